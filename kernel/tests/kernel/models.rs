//! What the model checker accepts and refuses.

use abd_kernel::{AxiomId, Datum, Environment, Failure, NodeId, Rational};

use crate::notation::{SIGNATURE, accepted, example, model, table, term, theory, trees};

fn check(axiom: &str, nodes: &str) -> Result<(), Vec<Failure>> {
    let theory = theory(&format!("{SIGNATURE} (axiom {axiom})"));
    Environment::new(&theory).check_model(model(&theory.terms(), nodes)).map(drop)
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
    (node (path r 2)) (node (part 0 2 q)) (node (part 1 1 q)) => ok
    (node) (node (part 0 1 q)) (node (part 1 1 q) (path r 0 0 0)) => ok
    (node (path r 2)) (node (part 0 2 q)) => ! no such owner
    (node) (node A (part 0 1 p)) => ! false
    (node B) (node (part 0 1 p)) => ! false
    (node A (link s 0)) => ! false
    (node A (path s 1)) (node B (part 0 2 q)) (node (part 0 2 q)) => ! false";

#[test]
fn a_model_is_well_formed_and_keeps_to_the_declarations() {
    for (case, expected) in table(LAYOUTS) {
        accepted(case, check("true", case).map_err(|all| all[0].flaw), expected);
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
        accepted(case, check(case, RIVETS).map_err(|all| all[0].flaw), expected);
    }
}

/// Axioms that look back from a filler, each with a model.
const OWNERS: &str = "
    (subtype thing (max 1 (inverse r) thing)) in (node) (node (owns 0 3 r)) (node (owns 1 2 r)) => ok
    (subtype thing (max 0 (inverse r) thing)) in (node) (node (owns 0 3 r)) => ! false
    (subtype thing (max 0 (inverse r) thing)) in (node) (node (part 0 3 q)) => ok
    (subtype thing (max 1 (inverse r) thing)) in (node) (node (link r 0)) (node (link r 0)) => ! false
    (subtype thing (max 1 (inverse r) thing)) in (node) (node (owns 0 1 r)) (node (link r 0)) => ! false
    (subtype thing (max 1 (inverse r) thing)) in (node) (node (link r 0) (link r 0)) => ok
    ; Two occurrences of one node link to the same individual.
    (subtype thing (max 1 (inverse r) thing)) in (node) (node (link r 0)) (node (part 1 2)) => ! shared
    (subtype thing (max 1 (inverse r) thing)) in (node (path r 1)) (node (part 0 2)) => ! shared
    (subtype thing (only (inverse r) A)) in (node) (node A (owns 0 2 r)) (node (part 0 2 q)) => ok
    (subtype thing (only (inverse r) A)) in (node) (node A (owns 0 2 r)) (node (owns 0 2 r)) => ! false
    (subtype thing (only (inverse r) A)) in (node) (node A (link r 0)) (node (link r 0)) => ! false
    (subtype thing (max 2 r thing)) in (node) (node (owns 0 2 r) (part 0 1 q)) => ok
    (subtype thing (max 2 r thing)) in (node) (node (owns 0 2 r) (link r 1)) => ! false
    (subtype thing (only r A)) in (node A) (node (owns 0 2 r) (link r 1)) => ! false
    (subtype thing (min 1 (inverse r) thing)) in (node) (node (owns 0 2 r)) => ! false
    ; A shared node is checked under each of its owners.
    (subtype B (some (inverse r) A)) in (node B) (node A (owns 0 2 r)) (node A C (owns 0 1 r)) => ok
    (subtype B (some (inverse r) A)) in (node B) (node (owns 0 2 r)) (node A (owns 0 1 r)) => ! false
    (subtype B (some (inverse r) A)) in (node B) (node A (owns 0 2 r)) (node (owns 0 1 r)) => ! false
    (subtype B (some (inverse r) A)) in (node B) (node A (owns 0 2 r) (part 0 1 q)) => ! false
    (subtype B (some (inverse q) (some (inverse q) A))) in (node B) (node (part 0 2 q)) (node A (part 1 2 q)) => ! shared";

#[test]
fn a_filler_is_checked_with_each_owner_that_it_has() {
    for (case, expected) in table(OWNERS) {
        let (axiom, nodes) = case.split_once(" in ").unwrap();
        accepted(case, check(axiom, nodes).map_err(|all| all[0].flaw), expected);
    }
}

/// A type's later restrictions are filed under their properties.
#[test]
fn the_last_of_many_restrictions_on_a_type_is_checked() {
    let others = "(axiom (subtype A thing)) ".repeat(70);
    let last = "(axiom (subtype A (only r B))) (axiom (subtype A (only (inverse r) C)))";
    let theory = theory(&format!("{SIGNATURE} {others} {last}"));
    let environment = Environment::new(&theory);
    let t = &theory.terms();
    for (nodes, holds) in [
        ("(node B) (node A (link r 0))", true),
        ("(node) (node (link r 0))", true),
        ("(node) (node A (link r 0))", false),
        ("(node A) (node C (link r 0))", true),
        ("(node A) (node (link r 0))", false),
    ] {
        assert_eq!(environment.check_model(model(t, nodes)).is_ok(), holds, "{nodes}");
        let unit = environment.inspect(t.thing(), model(t, nodes)).unwrap();
        assert_eq!(unit.failures().is_empty(), holds, "{nodes}");
    }
}

/// Each axiom with the nodes at which it fails, where `None` is the model as a whole.
const PLACES: &str = "
    (subtype B C) => [Some(0)]
    (forall (not A) (< (m ^0) 0)) => [Some(0), Some(1)]
    (disjoint B C) => [Some(1)]
    (subtype p q) => [Some(2)]
    (subtype (fillers c p) C) => [None]";

#[test]
fn a_failure_names_its_node_and_its_axiom() {
    for (case, expected) in table(PLACES) {
        let failures = check(case, RIVETS).unwrap_err();
        assert!(failures.iter().all(|failure| failure.axiom == Some(AxiomId(0))), "{case}");
        let nodes = Vec::from_iter(failures.iter().map(|failure| failure.node.map(|node| node.0)));
        assert_eq!(format!("{nodes:?}"), expected, "{case}");
    }
}

#[test]
fn a_size_is_exact_however_large() {
    let theory = theory(SIGNATURE);
    let mut environment = Environment::new(&theory);
    let t = theory.terms();
    let levels: String = (0..30).map(|below| format!("(node (part {below} 10 q))")).collect();
    let top = example(&mut environment, &format!("(node) {levels}"));
    let size = Rational::parse(&format!("{}0", "1".repeat(30))).unwrap();
    assert_eq!(environment.evaluate(&t, top, term(&t, "(size ^0)")), Ok(Datum::Number(size)));
}

/// A whole, which is `c`. Its parts are nodes 0 and 1 and three of node 3, each with a part of its
/// own that links back to it. It owns node 4, and node 6 stands apart.
const ASSEMBLY: &str = "
    (node B (m 1) (link r 1)) (node B C (m 2) (name 'b) (flag true) (next @0))
    (node (path r 1)) (node C (m 3) (part 2 1 q)) (node B (m 4) (link r 1))
    (node A (part 1 1 p q) (part 0 1 p) (part 3 3 q) (owns 4 1 s) (link r 6))
    (node (m 5) (link s 4) A)
    (c @5) (gap 7 @5 @1)";

/// Each body with its value at the whole.
const VALUES: &str = "
    (size ^0) => 8
    (+ (* 2 3 4) (/ 1 2) (floor -1/2)) => 47/2
    (sum (fillers ^0 q) (m ^0)) => 11
    (twice (dot (fillers ^0 p) 1)) => 4
    (gap ^0 (dot (fillers ^0 p) 1)) => 7
    (gap (dot (fillers ^0 p) 1) ^0) => 0
    (name (dot (fillers ^0 p) 1)) => 'b
    (name ^0) => '
    (flag ^0) => false
    (next (dot (fillers ^0 p) 1)) => @0
    (case ^0 B A thing) => 2
    (case ^0 B nothing) => 0
    (if (flag ^0) 1 2) => 2
    (.1 (tuple (dot (fillers ^0 s) 1) ^0)) => @5
    (heavier ^0 ^0) => true
    (= 'a 'a) => true
    (= (flag ^0) true) => false
    (= (tuple ^0 ^0) (tuple c (dot (fillers c p) 1))) => false
    (< 1 1) => false
    (implies false hidden) => true
    (implies true false) => false
    (exists thing (= (m ^0) 5)) => true
    ; Members are in order of edge under one owner, and otherwise of node.
    (dot (fillers ^0 p) 2) => @0
    (dot (or (fillers ^0 p) (fillers ^0 r)) 1) => @0
    (dot (enum ^0 (dot (fillers ^0 s) 1)) 1) => @4
    (dot (or (fillers ^0 q) (fillers ^0 r)) 1) => ! shared
    (dot (fillers ^0 q) 2) => ! shared
    (dot (fillers ^0 q) 5) => ! a missing member
    (dot A 1) => ! a missing member
    (count (slice (fillers ^0 p) 2)) => 1
    (count (slice (fillers ^0 p) 3)) => 0
    (in ^0 (slice (enum c) 1)) => true
    (in ^0 (slice (enum c) 2)) => false
    ; Each way to list a set,
    (count nothing) => 0
    (count (enum ^0 c)) => 1
    (count (fillers ^0 parts)) => 5
    (count (fillers ^0 (or p q s))) => 6
    (count (fillers ^0 (and q (product A B)))) => 1
    (count (fillers ^0 (if (flag ^0) p q))) => 4
    (count (if (flag ^0) nothing (fillers ^0 p))) => 2
    (count (and C (fillers ^0 q))) => 4
    (dot (fillers ^0 identity) 1) => @5
    (dot (fillers ^0 (enum (tuple c (dot (fillers c s) 1)))) 1) => @4
    (dot (fillers ^0 (compose r s)) 1) => @4
    (dot (fillers (dot (fillers ^0 s) 1) (inverse (compose (inverse p) s))) 1) => @1
    (count (fillers (dot (fillers ^0 s) 1) (inverse s))) => 2
    (count (fillers (dot (fillers ^0 s) 1) (inverse parts))) => 0
    (count (fillers ^0 (inverse r))) => ! shared
    (count (fillers ^0 (compose q q))) => ! shared
    ; and to be in one.
    (in ^0 (and thing (not nothing) (or B A) (such (= ^0 c)) (enum c))) => true
    (in ^0 (if (flag ^0) A B)) => false
    (in ^0 (and (some q B) (only q C) (min 4 q C) (max 4 q C) (min 3 q C) (max 5 q C))) => true
    (in ^0 (or (some s C) (only p C) (min 5 q C) (max 3 q C) (exactly 3 q C) (exactly 5 q C))) => false
    (in ^0 (some (product B thing) C)) => false
    (in ^0 (some (not parts) B)) => true
    (in (tuple ^0 c) (and identity (product A A) (compose p (inverse p)))) => true
    (in (tuple ^0 c) (or parts r (product A B) (compose p r))) => false
    (in (dot (fillers ^0 s) 1) (fillers ^0 parts)) => false
    (in (dot (fillers ^0 s) 1) (fillers ^0 r)) => false
    (subtype (fillers ^0 p) (fillers ^0 parts)) => true
    (= (fillers ^0 p) (fillers ^0 parts)) => false
    (subtype (product A A A) (product A A thing)) => true
    (subtype (product A A B) (product A A C)) => false
    (disjoint A B (and C (not B))) => true
    (disjoint A (fillers ^0 p) C) => false
    (disjoint p s) => true
    (disjoint p q) => false
    ; Parts of shared parts are told apart by their owners.
    (forall (fillers ^0 q) (subtype (fillers ^0 (compose q r)) (enum ^0))) => true
    (forall (fillers ^0 q) (forall (fillers ^1 q) (disjoint (fillers ^0 q) (fillers ^1 q)))) => ! shared";

#[test]
fn each_head_has_its_value() {
    assert_values(ASSEMBLY, 5, VALUES);
}

fn assert_values(nodes: &str, at: u32, values: &str) {
    let theory = theory(SIGNATURE);
    let t = theory.terms();
    let checked = Environment::new(&theory).check_model(model(&t, nodes)).unwrap();
    for (case, expected) in table(values) {
        let value = checked.evaluate(&t, NodeId(at), term(&t, case));
        if let Some(value) = accepted(case, value, expected) {
            assert_eq!(value, trees(expected)[0].datum(), "{case}");
        }
    }
}

/// Each of two `A` has two pairs of `B`, and each of those has a part.
const TWINS: &str =
    "(node) (node B (part 0 1 q)) (node A (part 1 2 p) (part 1 2 q)) (node (part 2 2))";

#[test]
fn occurrences_differ_if_they_lie_along_different_edges() {
    let values = "
        (forall (fillers ^0 p) (forall (fillers ^1 q) (= ^0 ^1))) => false
        (forall (fillers ^0 p) (forall (fillers ^1 q) (disjoint (fillers ^0 q) (fillers ^1 q)))) => true
        (count (or (fillers ^0 p) (fillers ^0 q))) => 4
        (exists (fillers ^0 p) (exists B (= ^0 ^1))) => ! shared
        (exists B (= (count (or (fillers ^1 p) (enum ^0))) 3)) => ! shared
        (forall B (= (count (enum ^0 ^1)) 2)) => true
        (= (dot (enum ^0) 1) ^0) => true
        (count (fillers ^0 (inverse parts))) => ! shared
        ^0 => ! shared";
    assert_values(TWINS, 2, values);
}

#[test]
fn a_property_is_not_followed_back_if_a_shared_node_links_by_it() {
    let values = "(count (fillers ^0 (inverse r))) => ! shared
                  (count (fillers ^0 (inverse s))) => 0";
    assert_values("(node) (node (link r 0)) (node (part 1 2))", 2, values);
}

/// Long lists of members are compared in another way than short ones.
#[test]
fn one_member_outside_spoils_an_inclusion_of_many() {
    let edges = "(part 0 2 q r)".repeat(20);
    let values = "(subtype (fillers ^0 r) (fillers ^0 q)) => true
                  (subtype (fillers ^0 q) (fillers ^0 r)) => false
                  (subtype (fillers ^0 q) (or (fillers ^0 r) B)) => true
                  (subtype (fillers ^0 q) (or (fillers ^0 r) (fillers c r))) => ! a missing member";
    assert_values(&format!("(node) (node B) (node {edges} (part 1 1 q))"), 2, values);
}

#[test]
fn a_filler_counts_once_however_often_it_is_stated() {
    let nodes = "(node) (node (owns 0 1 r) (link r 0) (link r 0) (path r 0 0))";
    assert_values(nodes, 1, "(count (fillers ^0 r)) => 1");
}
