//! Opening and closing binders, and substitution, apart from the rules that use them.

use abd_kernel::Term;

use crate::notation::{SIGNATURE, table, term, theory, trees};

/// Each with the term that it gives, or `!`.
const CASES: &str = "
    open (exists A (= ^0 ^1)) x => (exists A (= ^0 x))
    open (exists (fillers ^0 r) (flag ^0)) x => (exists (fillers x r) (flag ^0))
    open (flag y) x => (flag y)
    open (flag ^1) x => !
    open (flag ^0) ^0 => !
    open true u => !
    close (exists (fillers x r) (= ^0 x)) x => (exists (fillers ^0 r) (= ^0 ^1))
    close (= (next c) y) (next c) => (= ^0 y)
    close (flag ^0) x => !
    close true u => !
    replace (= x y) x y y x => (= y x)
    replace (and (flag (next c)) f) c x f g => (and (flag (next x)) g)
    replace (flag x) u v => (flag x)
    replace true x u => !
    replace (flag x) x ^0 => !
    replace (flag ^0) ^0 x => !
    mentions (exists A (flag x)) x => true
    mentions (and (flag x) (flag y)) x => true
    mentions (flag (next c)) c => true
    mentions x x => true
    mentions (exists A (flag y)) x => false
    mentions c (next c) => false
    meaning (subtype (fillers x r) A) => (forall (fillers x r) (in ^0 A))
    meaning (subtype (fillers ^0 r) A) => !";

#[test]
fn only_a_whole_term_of_the_same_sort_is_put_for_another() {
    let theory = theory(SIGNATURE);
    let t = theory.terms();
    for (case, expected) in table(CASES) {
        let (operation, terms) = case.split_once(' ').unwrap();
        let terms = Vec::from_iter(trees(terms).iter().map(|tree| tree.term(&t)));
        let result = match (operation, &terms[..]) {
            ("open", &[body, individual]) => t.open(body, individual),
            ("close", &[term, individual]) => t.close(term, individual),
            ("mentions", &[term, part]) => t.truth(t.mentions(term, part)),
            ("meaning", &[term]) => t.meaning(term).unwrap_or(Term::INVALID),
            (_, terms) => {
                let pairs = terms[1..].chunks(2).map(|pair| (pair[0], pair[1]));
                t.replace(terms[0], &Vec::from_iter(pairs))
            }
        };
        let expected = if expected == "!" { Term::INVALID } else { term(&t, expected) };
        assert_eq!(result, expected, "{case}");
    }
}

/// Written out, each of these terms would have more than 2^100 leaves.
#[test]
fn a_shared_subterm_is_walked_once() {
    let theory = theory(SIGNATURE);
    let t = theory.terms();
    let tower = |leaf, width, levels| {
        (0..levels).fold(term(&t, leaf), |below, _| t.and(&vec![below; width]))
    };
    for (width, levels) in [(2, 150), (2_000, 10)] {
        let opened = t.open(tower("(flag ^0)", width, levels), term(&t, "x"));
        assert_eq!(opened, tower("(flag x)", width, levels));
    }
}
