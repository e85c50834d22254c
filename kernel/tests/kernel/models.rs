//! What the model checker accepts and refuses.

use abd_kernel::{Datum, Flaw, Library, Rational};

use crate::notation::{SIGNATURE, accepted, example, model, table, term, theory};

fn check(axiom: &str, nodes: &str) -> Result<(), Flaw> {
    let theory = theory(&format!("{SIGNATURE} (axiom {axiom})"));
    let checked = Library::new(&theory).check_model(model(&theory.terms(), nodes));
    checked.map(drop).map_err(|failures| failures[0].flaw)
}

const LAYOUTS: &str = "
    (node B) (node A (part 0 3 p s) (link r 1)) => ok
    (c @0) => ! at least one node
    (node p) => ! no such type
    (node) (node (part 0 1 A)) => ! no such property
    (node (link m 0)) => ! no such property
    (node (part 0 1 q)) => ! an earlier node
    (node) (node (part 0 0 q)) => ! a whole count
    (node) (node (part 0 3/2 q)) => ! a whole count
    (node) (node (owns 0 1 q)) => ! a part edge
    (node (link q 0)) => ! a part edge
    (node (m 1) (m 2)) => ! one value
    (node) (gap 1 @0 @0) (gap 2 @0 @0) => ! one value
    (node (link r 1)) => ! no such node
    (node) (node (part 0 2 q) (link r 0)) => ! shared
    (node) (node (part 0 1 q) (part 0 1 q) (link r 0)) => ! shared
    (node) (node (part 0 1 q)) (node (part 1 2 q) (link r 0)) => ! shared
    (node (path r 1 1)) (node (part 0 2 q) (part 0 1 q)) => ok
    (node (path r 1 0)) (node (part 0 2 q)) => ! shared
    (node (path r 1 1)) (node (part 0 2 q)) => ! no such edge
    (node (path r 2)) (node (part 0 2 q)) => ! no such owner
    (node) (node A (part 0 1 p)) => ! false
    (node B) (node (part 0 1 p)) => ! false
    (node A (link s 0)) => ! false
    (node A (path s 1)) (node B (part 0 2 q)) (node (part 0 2 q)) => ! false";

#[test]
fn a_model_is_well_formed_and_keeps_to_the_declarations() {
    for (case, expected) in table(LAYOUTS) {
        accepted(case, check("true", case), expected);
    }
}

/// An `A`, which is `c`, with a billion equal parts and one of its own kind.
const RIVETS: &str = "(node B (m 2)) (node B C (m 5) (flag 3))
                      (node A (part 0 1000000000 p q) (part 1 1 p)) (c @2)";

const AXIOMS: &str = "
    (subtype A (exactly 1000000001 p B)) => ok
    (subtype A (max 1000000000 p B)) => ! false
    (= (sum (fillers c p) (m ^0)) 2000000005) => ok
    (= (count (or (fillers c p) (fillers c q))) (size c)) => ok
    (forall B (< (m ^0) 5)) => ! false
    (forall (not A) (<= 2 (m ^0))) => ok
    (exists B (= (m ^0) 3)) => ! false
    (subtype q p) => ok
    (subtype p q) => ! false
    (disjoint A (or B C)) => ok
    (disjoint B C) => ! false
    (disjoint A A) => ! false
    (disjoint (fillers c q) (and (fillers c p) C)) => ok
    (disjoint (fillers c q) (fillers c p)) => ! false
    ; One node is not one individual.
    (forall (fillers c q) (forall (fillers c q) (= ^0 ^1))) => ! shared
    (forall (fillers c q) (= (count (or (fillers c q) (enum ^0))) 1000000001)) => ! shared
    (= (dot (fillers c q) 1) (dot (fillers c q) 2)) => ! shared
    (forall (fillers c q) (= ^0 ^0)) => ok
    (in (dot (fillers c p) 1000000001) C) => ok
    ; What a model leaves unsaid decides nothing.
    (in (dot (fillers c r) 1) B) => ! a missing member
    (not (in (dot (fillers c r) 1) B)) => ! a missing member
    (= (/ 1 (m c)) 0) => ! division by zero
    (= (next c) c) => ! a missing member
    (not hidden) => ! cannot say
    (or hidden true) => ok
    (and hidden false) => ! false
    (forall C (flag ^0)) => ! ill-typed";

#[test]
fn axioms_are_checked_without_unfolding() {
    for (case, expected) in table(AXIOMS) {
        accepted(case, check(case, RIVETS), expected);
    }
}

#[test]
fn a_size_is_exact_however_large() {
    let theory = theory(SIGNATURE);
    let (mut library, t) = (Library::new(&theory), theory.terms());
    let levels: String = (0..30).map(|below| format!("(node (part {below} 10 q))")).collect();
    let top = example(&mut library, &format!("(node) {levels}"));
    let size = Rational::parse(&format!("{}0", "1".repeat(30))).unwrap();
    assert_eq!(library.evaluate(&t, top, term(&t, "(size ^0)")), Ok(Datum::Number(size)));
}
