//! What the kernel makes of a built unit, whose unstated values are never zero.

use abd_kernel::{AxiomId, Datum, Environment, Failure, KernelError, NodeId, Verdict, certificate};

use crate::notation::{SIGNATURE, model, symbol, table, term, theory};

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

/// For two members of one edge, whose `m` is unstated and need not be the same.
const BUNDLES: &str = "
    (axiom (forall B (= (m ^0) 1))) (axiom (forall A (< (sum (fillers ^0 p) (m ^0)) 2))) => Refuted
    (axiom (forall A (forall (fillers ^0 p) (= (m ^0) (m ^1))))) (axiom (forall B (< 6 (m ^0)))) => Proved
    (axiom (forall A (= (m (dot (fillers ^0 p) 1)) 1))) (axiom (forall B (< 1 (m ^0)))) => Unknown
    (axiom (forall A (= (m (dot (fillers ^0 p) 1)) 1))) (axiom (forall B (<= (m ^0) 1))) => Unknown
    (axiom (forall A (forall (fillers ^0 p) (forall (fillers ^1 p) (= ^0 ^1))))) => Unknown
    (axiom (forall A (forall (fillers ^0 p) (forall (fillers ^1 p) (= (m ^0) (m ^1)))))) => Unknown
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
    for malformed in ["(node B (m 2)) (node A (part 0 1 p) (part 0 1 p))", "(node A (path r 1))"] {
        assert_eq!(inspect(TOTAL, malformed), None);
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
