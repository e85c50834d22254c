//! What the kernel makes of a built unit, whose unstated values are never zero.

use std::cell::Cell;

use abd_kernel::{
    AxiomId, Datum, Environment, Failure, KernelError, Model, NodeId, Verdict, certificate,
};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::generate::{Scope, filled, for_each, models, one_of, terms};
use crate::notation::{SIGNATURE, model, symbol, table, term, theory};
use crate::world::World;

/// The verdict, which a certificate must give again.
fn inspect(axioms: &str, nodes: &str) -> Option<Verdict> {
    let theory = theory(&format!("{SIGNATURE} {axioms}"));
    let environment = Environment::new(&theory);
    let t = theory.terms();
    let subject = term(&t, "A");
    let unit = model(&t, nodes);
    let verdict = environment.inspect(subject, unit.clone()).ok().map(|found| found.verdict());
    let lines = certificate::unit("u", subject, &unit) + "end\n";
    let verified =
        certificate::verify(&certificate::write(&environment, &[], &[]).replace("end\n", &lines));
    assert_eq!(verified.ok().map(|verified| verified.units[0].2), verdict, "{nodes}");
    verdict
}

const TOTAL: &str = "(axiom (forall A (= (m ^0) (sum (fillers ^0 p) (m ^0)))))
                     (staged (forall A (<= (m ^0) 5)) 1)";

const UNITS: &str = "
    (node B (m 2)) (node B (m 3)) (node A (part 0 1 p) (part 1 1 p)) => Proved
    (node B (m 2)) (node B (m 4)) (node A (part 0 1 p) (part 1 1 p)) => Refuted
    (node B (m 2)) (node B) (node A (part 0 1 p) (part 1 1 p)) => Unknown
    (node B (m 2)) (node A (m 2) (part 0 1 p)) => Proved
    (node B (m 2)) (node A (m 3) (part 0 1 p)) => Refuted
    (node B) (node A (m 6) (part 0 1 p)) => Refuted
    (node C (m 2)) (node A (part 0 1 p)) => Refuted
    (node B (m 2)) (node A (part 0 2 p)) => Proved
    (node B (m 2)) (node A (part 0 3 p)) => Refuted
    (node B (m 1/1000000)) (node A (m 1) (part 0 1000000 p)) => Proved
    (node B) (node A (m 4) (part 0 2 p)) => Unknown
    (node C (m 2)) (node A (part 0 2 p)) => Refuted
    (node B (m 1)) (node A B (part 0 2 p)) (node A (m 4) (part 1 2 p)) => Proved
    (node B (m 1)) (node A B (part 0 2 p)) (node A (part 1 3 p)) => Refuted
    (node B (m 1)) (node A B (m 3) (part 0 2 p)) (node C) (node A) => Refuted
    (node B) => Refuted";

/// Two edges to one node, a count that is none, and a link with no owner to start from.
const MALFORMED: &str = "
    (node B (m 2)) (node A (part 0 1 p) (part 0 1 p))
    (node B) (node A (part 0 2 p) (part 0 3 q))
    (node B) (node A (part 0 2 p)) (node A (part 0 1 p))
    (node B) (node A B (part 0 1 p)) (node A (part 1 2 p) (owns 0 1 r))
    (node B (m 2)) (node A (part 0 0 p))
    (node B (m 2)) (node A (part 0 -2 p))
    (node B (m 2)) (node A (part 0 3/2 p))
    (node A (path r 1))";

/// For two members of one edge, whose `m` is unstated and need not be the same.
const BUNDLES: &str = "
    (axiom (forall B (= (m ^0) 1))) (axiom (forall A (< (sum (fillers ^0 p) (m ^0)) 2))) => Refuted
    (axiom (forall A (forall (fillers ^0 p) (= (m ^0) (m ^1))))) (axiom (forall B (< 6 (m ^0)))) => Proved
    (axiom (forall A (= (m (dot (fillers ^0 p) 1)) 1))) (axiom (forall B (< 1 (m ^0)))) => Unknown
    (axiom (forall A (= (m (dot (fillers ^0 p) 1)) 1))) (axiom (forall B (<= (m ^0) 1))) => Unknown
    (axiom (forall A (forall (fillers ^0 p) (forall (fillers ^1 p) (= ^0 ^1))))) => Unknown
    (axiom (forall A (forall (fillers ^0 p) (forall (fillers ^1 p) (= (m ^0) (m ^1)))))) => Unknown
    (axiom (forall A (exists (fillers ^0 p) (= (m ^0) 1)))) (axiom (forall B (<= (m ^0) 1))) => Unknown
    (axiom (forall A (forall (slice (fillers ^0 p) 2) (= (m ^0) 1)))) (axiom (forall B (< 1 (m ^0)))) => Unknown
    (axiom (forall A (forall (fillers ^0 p) (forall (fillers ^1 p) (implies (= ^0 ^1) (= (m ^0) 1)))))) => Unknown
    (axiom (forall A (= (sum (fillers ^0 p) (m ^0)) 2))) (axiom (forall B (<= (m ^0) 1))) => Unknown
    (axiom (subtype A (max 1 p B))) => Refuted
    (axiom (subtype A (min 3 p B))) => Refuted
    (axiom (forall A (= (size ^0) 1))) => Refuted
    (axiom (subtype B C)) => Refuted
    (axiom (forall B (= (m ^0) (m (dot (fillers ^0 (inverse p)) 1))))) (axiom (forall B (< 7 (m ^0)))) => Refuted";

const AXIOMS: &str = "
    (axiom (forall B (= (m ^0) 0))) => Proved
    (staged (forall B (= (m ^0) 0)) 1) => Unknown
    (axiom (forall B (<= (m ^0) 0))) => Unknown
    (axiom (forall B (not (flag ^0)))) => Unknown
    (axiom (forall B (= (m ^0) (m ^0)))) => Unknown
    (axiom (forall B (or (= (m ^0) 1) (= (m ^0) 2)))) => Unknown
    (axiom (forall B (implies (flag ^0) (= (m ^0) 1)))) (axiom (forall B (< (m ^0) 1))) => Unknown
    (axiom (forall A (forall (such (flag ^0)) (= (m ^0) 1)))) (axiom (forall B (< (m ^0) 1))) => Unknown
    (axiom (forall B (= (twice ^0) 4))) => Unknown
    (axiom (forall B (= (gap ^0 ^0) 0))) => Unknown
    (axiom (forall B (= (m ^0) 1))) (axiom (forall B (= (m ^0) 2))) => Refuted
    (axiom (forall A (forall (fillers ^0 p) (= (m ^1) (m ^0))))) (axiom (forall B (< 6 (m ^0)))) => Proved
    (axiom (forall B (and (< 0 (m ^0)) (= (m ^0) 1)))) => Proved
    (axiom (forall B (implies (in ^0 B) (= 1 (m ^0))))) => Proved
    (axiom (forall B (implies (in ^0 C) (= 1 (m ^0))))) (axiom (forall B (< 1 (m ^0)))) => Unknown
    (axiom (forall A (forall B (= (m ^0) 1)))) => Unknown
    (axiom (forall B (= (m (next ^0)) 1))) => Unknown
    (axiom (forall A (= (fillers ^0 p) B))) => Proved
    (axiom (forall B (= (tuple ^0 ^0) (tuple ^0 (dot (fillers ^0 (inverse p)) 1))))) => Refuted
    (axiom (forall (not A) (in ^0 B))) => Proved
    (axiom (forall (not A) (in ^0 C))) => Refuted
    (axiom (forall B hidden)) => Unknown
    (axiom (forall B hidden)) (axiom (subtype B C)) => Refuted
    (axiom (disjoint A (or B C) B)) => Refuted
    (axiom (subtype p q)) => Refuted";

#[test]
fn a_total_is_derived_and_a_missing_value_decides_nothing() {
    for (nodes, expected) in table(UNITS) {
        assert_eq!(format!("{:?}", inspect(TOTAL, nodes).unwrap()), expected, "{nodes}");
    }
    for malformed in MALFORMED.trim().lines() {
        assert_eq!(inspect(TOTAL, malformed), None, "{malformed}");
    }
}

#[test]
fn only_an_equation_that_has_to_hold_gives_a_value() {
    for (axioms, expected) in table(AXIOMS) {
        let verdict = inspect(axioms, "(node B) (node A (m 7) (part 0 1 p))").unwrap();
        assert_eq!(format!("{verdict:?}"), expected, "{axioms}");
    }
}

#[test]
fn a_value_is_worked_out_for_all_the_members_of_an_edge_or_for_none() {
    for (axioms, expected) in table(BUNDLES) {
        let verdict = inspect(axioms, "(node B) (node A (m 7) (part 0 2 p))").unwrap();
        assert_eq!(format!("{verdict:?}"), expected, "{axioms}");
    }
}

/// A unit in which some node has several occurrences, and no node has two edges to it.
fn units_with_counts() -> impl Strategy<Value = Model> {
    models().prop_filter("it has no counts, or is no tree", |model| {
        let mut owned =
            Vec::from_iter(model.nodes.iter().flat_map(|it| &it.edges).map(|it| it.node));
        owned.sort_unstable();
        owned.is_sorted_by(|a, b| a < b)
            && World::unfold(model).is_some_and(|it| it.individuals.len() > model.nodes.len())
    })
}

/// An axiom that may give `m` a value, at an individual or at its fillers.
fn equations() -> impl Strategy<Value = String> {
    let under = |kind, binders| terms(kind, 1, Scope { binders, has_variables: false });
    let condition = prop_oneof![Just("true".to_owned()), under('c', 2)];
    let parts = (one_of("thing|A|B"), under('P', 0), condition, under('i', 2), under('n', 2));
    parts.prop_map(|(class, property, condition, owner, value)| {
        let equation = format!("(implies {condition} (= (m {owner}) {value}))");
        format!("(forall {class} (forall (fillers ^0 (or identity {property})) {equation}))")
    })
}

#[test]
fn a_unit_with_counts_has_no_other_verdict_than_its_unfolding() {
    let [proved, refuted] = [Cell::new(0), Cell::new(0)];
    let rules = one_of("true|(forall thing (<= (m ^i) 2))|(forall B ^f)|(forall A ^a)|%f")
        .prop_flat_map(|form| filled(form, 1, Scope { binders: 0, has_variables: false }));
    let units = vec((units_with_counts(), any::<[bool; 4]>()), 4);
    for_each(400, (equations(), rules, units), |(equation, rule, units)| {
        let theory = theory(&format!("{SIGNATURE} (axiom {equation}) (axiom {rule})"));
        let environment = Environment::new(&theory);
        let t = theory.terms();
        let verdict = |unit| environment.inspect(t.thing(), unit).unwrap().verdict();
        for (mut unit, is_measured) in units {
            for (node, is_measured) in unit.nodes.iter_mut().zip(is_measured) {
                node.values.retain(|value| is_measured || value.0 != symbol(&t, "m"));
            }
            let found = verdict(unit.clone());
            let tally = match found {
                Verdict::Proved => &proved,
                Verdict::Refuted => &refuted,
                _ => continue,
            };
            let unfolded = World::unfold(&unit).unwrap().written_out();
            assert_eq!(found, verdict(unfolded), "{equation} and {rule} in {unit:?}");
            tally.set(tally.get() + 1);
        }
    });
    println!("units with counts: {proved:?} proved, {refuted:?} refuted");
    assert!(proved.get() >= 50 && refuted.get() >= 50);
}

#[test]
fn an_inspection_names_each_failure_and_keeps_what_it_derived() {
    let theory = theory(&format!("{SIGNATURE} {TOTAL}"));
    let environment = Environment::new(&theory);
    let t = theory.terms();
    let unit = model(&t, "(node B (m 6)) (node A (part 0 1 p))");
    let mut found = environment.inspect(term(&t, "A"), unit.clone()).unwrap();
    let whole = NodeId(1);
    let too_heavy =
        Failure { node: Some(whole), axiom: Some(AxiomId(1)), flaw: KernelError::False };
    assert_eq!((found.failures(), found.model()), (&[too_heavy][..], &unit));
    let mut value = |body| found.evaluate(&t, whole, term(&t, body));
    assert_eq!(value("(kg ^0)"), Err(KernelError::Unstated(whole, symbol(&t, "kg"))));
    assert_eq!(value("(m ^0)"), Ok(Datum::Number(6.into())));
    assert_eq!(environment.inspect(term(&t, "p"), unit).err(), Some(KernelError::IllTyped));
}
