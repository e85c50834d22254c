//! Which terms, declarations, axioms and questions are well formed.

use abd_kernel::{Axiom, Op, Query, Sort, Symbol, Term, Terms, TheoryBuilder};

use crate::notation::{SIGNATURE, accepted, table, term, theory, try_theory};

/// Each term with one of the same sort, or `!`.
const TERMS: &str = "
    (m x) => u
    (m u) => !
    (m x y) => !
    (A x) => !
    (p x) => !
    (x y) => !
    (and A (not X)) => X
    (or p P) => P
    (and A p) => !
    (and u v) => !
    and => !
    (not f g) => !
    (implies X Y) => !
    (forall A (flag ^0)) => f
    (forall p f) => !
    (exists A u) => !
    (in pair p) => f
    (in x p) => !
    (in pair A) => !
    (= x u) => !
    (= u 1kg) => !
    (<= (kg x) 1kg) => f
    (< (kg x) 0) => !
    (< x y) => !
    (subtype A p) => !
    (subtype x y) => !
    disjoint => !
    (enum pair (tuple x y)) => P
    (enum pair x) => !
    (enum u) => !
    (product A B) => P
    (product A) => !
    (product A p) => !
    (product p p) => !
    (such u) => !
    (fillers x A) => !
    (some P X) => X
    (only X P) => !
    (min 0 r X) => X
    (min -1 r X) => !
    (max 1/2 r X) => !
    (max u r X) => !
    (exactly 1kg r X) => !
    (exactly 1 P X) => !
    (min 1 (not r) X) => !
    (min 1 (and (product A B) (inverse r)) X) => X
    (min 1 (compose r (product A B)) X) => !
    (inverse A) => !
    (compose p A) => !
    (tuple x) => !
    (tuple x pair) => !
    (tuple pair pair) => !
    (.1 pair) => x
    (.2 pair) => !
    (.0 x) => !
    (dot A 1) => x
    (dot A 0) => !
    (dot p 1) => !
    (slice A u) => !
    (slice A 0) => !
    (case x A B) => u
    (case x) => !
    (case pair A) => !
    (case x p) => !
    (case x A p) => !
    (case pair p) => !
    (if f A B) => X
    (if u A B) => !
    (if f u 1kg) => !
    (+ 1kg (kg x)) => 1kg
    (+ 1kg 1) => !
    (* 2 1kg) => 1kg
    (* 2 x) => !
    (/ 2kg 1kg) => u
    (floor 1kg) => !
    (sum (fillers x r) (kg ^0)) => 1kg
    (sum (fillers x r) f) => !
    (count A) => !
    (count r) => !
    (count (or (enum x) A)) => !
    (count (and A (enum x))) => u
    (count (if f nothing A)) => !
    (count (fillers x P)) => !
    (count (not nothing)) => !
    (size pair) => !
    (not (not (size pair))) => !";

#[test]
fn each_head_takes_its_own_sorts() {
    let theory = theory(SIGNATURE);
    let t = theory.terms();
    for (case, like) in table(TERMS) {
        let expected = if like == "!" { Sort::Invalid } else { t.sort(term(&t, like)) };
        assert_eq!(t.sort(term(&t, case)), expected, "{case}");
    }
    let empty = [Sort::Tuple(0), Sort::Set(0), Sort::Invalid].map(|sort| Op::Variable(0, sort));
    for op in empty.into_iter().chain([Op::Invalid, Op::Symbol(Symbol(u32::MAX))]) {
        assert_eq!(t.make(op, &[]), Term::INVALID);
    }
}

const THEORIES: &str = "
    (axiom (forall A (flag ^0))) => ok
    (axiom (flag ^0)) => ! nothing binds
    (axiom (flag x)) => ! nothing binds
    (axiom A) => ! ill-typed
    (property e X A) => ! nothing binds
    (property e A p) => ! ill-typed
    (operator e type) => ! ill-typed
    (operator e number type) => ! ill-typed
    (ask claim A (flag ^0) true) => ok
    (ask claim A (flag ^1) true) => ! nothing binds
    (ask claim A true f) => ! nothing binds
    (ask claim A true 1) => ! ill-typed
    (ask instance (fillers ^0 p)) => ! nothing binds
    (ask template p) => ! ill-typed
    (ask ranges A (kg ^0)) => ok
    (ask ranges A (flag ^0)) => ! ill-typed
    (ask ranges A (m x)) => ! nothing binds
    (ask diagram (and A B)) => ! a declared type";

#[test]
fn a_theory_is_closed_and_well_typed() {
    for (case, expected) in table(THEORIES) {
        accepted(case, try_theory(&format!("{SIGNATURE} {case}")).map(drop), expected);
    }
}

#[test]
fn questions_are_numbered_in_order() {
    let mut theory = TheoryBuilder::default();
    let query = Query::Instance { subject: theory.thing() };
    assert_eq!(["a", "b"].map(|name| theory.ask(name, query.clone())), [Ok(0), Ok(1)]);
}

#[test]
fn a_reopened_theory_keeps_its_handles() {
    let theory = theory(&format!("{SIGNATURE} (axiom (subtype A B))"));
    let axiom = theory.axioms()[0].formula;
    for (builder, axioms) in [(theory.signature(), 0), (theory.clone().reopen(), 1)] {
        assert_eq!(builder.axioms().len(), axioms);
        assert_eq!(term(&builder.finish().terms(), "(subtype A B)"), axiom);
    }
}

/// Adding an axiom may move the recent terms into the theory's own store.
#[test]
fn a_term_keeps_its_handle_as_its_theory_grows() {
    let mut builder = theory(SIGNATURE).reopen();
    let formulas = |t: &Terms<'_>, round: i64| {
        let class = term(t, ["A", "B", "C"][round as usize]);
        let size = term(t, "(size c)");
        let bounds = (0..1_100).map(|at| t.at_most(t.integer(10_000 * round + at), size));
        t.and(&Vec::from_iter(bounds.chain([t.subtype(class, class)])))
    };
    let made = [0, 1, 2].map(|round| {
        let formula = formulas(&builder, round);
        builder.axiom(Axiom { name: "".into(), formula, assumption: None, stage: 0 }).unwrap();
        formula
    });
    let theory = builder.finish();
    assert_eq!([0, 1, 2].map(|round| formulas(&theory.terms(), round)), made);
    assert_eq!(theory.terms().subterms(made[0]).count(), 2 * 1_100 + 5);
}

#[test]
fn a_builder_lists_each_assumption_once() {
    let mut builder = TheoryBuilder::default();
    let indexes = ["a", "b", "a"].map(|name| builder.assumption(name).unwrap());
    assert_eq!((indexes, builder.assumptions()), ([0, 1, 0], &["a".into(), "b".into()][..]));
}
