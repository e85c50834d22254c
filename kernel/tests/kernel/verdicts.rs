//! Evidence gives a verdict only on the question that it answers.

use abd_kernel::Verdict::{Open, Proved, Refuted, Unknown, Vacuous};
use abd_kernel::{
    AxiomId, Bound, Environment, Evidence, KernelError, ModelId, NodeId, Outcome, Proof, Range,
    Rule, TheoremId, Witness,
};

use crate::certificates::judge_last;
use crate::notation::{SIGNATURE, prove, table, term, theory, trees};
use crate::truck::{evidence, truck};

#[test]
fn each_kind_of_evidence_gives_its_verdict() {
    let theory = truck();
    let mut environment = Environment::new(&theory);
    let evidence = evidence(&mut environment);
    let judged = |question: usize| environment.judge(question, &evidence[question]).unwrap();
    let verdicts = [
        (0, Proved),
        (1, Open),
        (2, Refuted),
        (3, Vacuous),
        (4, Proved),
        (5, Refuted),
        (8, Refuted),
        (9, Unknown),
        (10, Refuted),
    ];
    for (question, verdict) in verdicts {
        assert_eq!(judged(question).outcome, Outcome::Verdict(verdict), "{question}");
    }
    let bound = |value: i64, is_strict| Some(Bound { value: value.into(), is_strict });
    let total = Range { lower: bound(39, true), upper: bound(60, false) };
    assert_eq!(judged(6).outcome, Outcome::Ranges(vec![total, Range::default()]));

    // The assumption and its axiom are used only through a lemma.
    assert_eq!([0, 1, 5].map(|question| judged(question).assumptions), [1, 0, 0]);
    assert_eq!(environment.axioms_used(evidence[0].theorems()), [AxiomId(0), AxiomId(2)]);
}

#[test]
fn no_other_pairing_of_question_and_evidence_is_accepted() {
    let theory = truck();
    let mut environment = Environment::new(&theory);
    let given = evidence(&mut environment);
    let mut offers: Vec<Evidence> = given
        .iter()
        .filter(|one| matches!(one, Evidence::Ranks(..) | Evidence::Difference(..)))
        .cloned()
        .collect();
    for id in (0..8).map(TheoremId) {
        offers.extend([
            Evidence::Proof(id),
            Evidence::Refutation(id),
            Evidence::Vacuity(id),
            Evidence::Shapes(vec![id]),
        ]);
    }
    let example =
        |model, node| Evidence::Example(Witness { model: ModelId(model), node: NodeId(node) });
    offers.extend([example(0, 0), example(0, 1), example(0, 2), example(0, 3), example(1, 0)]);
    for (question, own) in given.iter().enumerate() {
        // Either truck is an instance, and fails the limit of 39. Question 9 may not use the
        // axiom of stage 2, so it has no refutation.
        let others = if [2, 4, 9, 10].contains(&question) {
            vec![example(0, 1), example(0, 2)]
        } else {
            vec![]
        };
        for offer in &offers {
            let fits = offer == own || others.contains(offer);
            assert_eq!(environment.judge(question, offer).is_ok(), fits, "{question}: {offer:?}");
        }
    }
    assert!(environment.judge(6, &Evidence::Bounds(given[5].theorems().to_vec())).is_err());
    assert!(environment.judge(0, &given[6]).is_err());
    assert_eq!(
        environment.judge(given.len(), &Evidence::None),
        Err(KernelError::Missing("question"))
    );
}

/// The conjuncts of a theorem about each `A`, and the bounds that they give `m`.
const BOUNDS: &str = "
    (<= 1 (m ^0)) (< (m ^0) 2) => 1 <= m < 2
    (= 3 (m ^0)) => 3 <= m <= 3
    (= (m ^0) 3) (flag ^0) => 3 <= m <= 3
    (< (size ^0) (m ^0)) (< 1 (m ^0)) (<= 0 (m ^0)) => 1 < m
    (<= (m ^0) (size ^0)) (<= (size ^0) 1) => m
    (or (<= (m ^0) 1) (flag ^0)) => m
    (not (<= (m ^0) 1)) => m";

#[test]
fn a_bound_is_a_conjunct_that_compares_the_value_with_a_literal() {
    for (case, expected) in table(BOUNDS) {
        let theory =
            theory(&format!("{SIGNATURE} (axiom (forall A (and {case}))) (ask ranges A (m ^0))"));
        let mut environment = Environment::new(&theory);
        let evidence = Evidence::Bounds(vec![prove(&mut environment, "(by axiom 0)")]);
        let Ok(Outcome::Ranges(ranges)) = judge_last(&environment, &evidence) else {
            panic!("{case}")
        };
        let sign = |bound: &Bound| if bound.is_strict { "<" } else { "<=" };
        let lower = ranges[0].lower.iter().map(|bound| format!("{} {} ", bound.value, sign(bound)));
        let upper = ranges[0].upper.iter().map(|bound| format!(" {} {}", sign(bound), bound.value));
        assert_eq!(String::from_iter(lower.chain(["m".into()]).chain(upper)), expected, "{case}");
    }
}

#[test]
fn a_verdict_lists_each_assumption_once_however_often_it_is_used() {
    let axioms = "(assumed (forall A true) a) (assumed (forall B true) b) (assumed true c)";
    let theory = theory(&format!("{SIGNATURE} {axioms} (ask ranges A)"));
    let mut environment = Environment::new(&theory);
    let mut cite =
        |steps| prove(&mut environment, &format!("(by propagate {steps} : (forall A true))"));
    let theorems =
        vec![cite("(by axiom 0) (by axiom 0)"), cite("(by axiom 2) (by axiom 0) (by theorem 0)")];
    assert_eq!(environment.theorem(theorems[0]).unwrap().assumptions(), 0b001);
    assert_eq!(environment.judge(0, &Evidence::Bounds(theorems)).unwrap().assumptions, 0b101);
}

#[test]
fn a_stored_proof_has_just_the_steps_that_it_needs_and_can_be_read_again() {
    let theory = theory(SIGNATURE);
    let mut environment = Environment::new(&theory);
    let proof = Proof::new(&environment);
    let step = |text| trees(text)[0].fact(&proof).unwrap();
    step("(by reflexivity : (m y))");
    let theorem = proof.finish(step("(by discharge (flag x) : (flag x))")).unwrap();
    assert_eq!(proof.steps(), 3);
    drop(proof);
    let id = environment.add(theorem).unwrap();

    let proof = Proof::new(&environment);
    let [first, last] = &proof.replay(id).unwrap()[..] else { panic!("not two steps") };
    assert_eq!((last.rule, &last.premises[..]), (Rule::Discharge, &[first.fact][..]));
    assert_eq!(proof.formula(last.fact), term(&proof, "(implies (flag x) (flag x))"));
}

#[test]
fn an_environment_that_keeps_no_proofs_gives_the_same_verdicts() {
    let theory = truck();
    let [kept, forgotten] =
        [Environment::new(&theory), Environment::without_proofs(&theory)].map(|mut environment| {
            let evidence = evidence(&mut environment);
            let judged =
                Vec::from_iter((0..).zip(&evidence).map(|(at, one)| environment.judge(at, one)));
            let can_replay = Proof::new(&environment).replay(TheoremId(0)).is_ok();
            (judged, environment.axioms_used(evidence[0].theorems()), can_replay)
        });
    assert_eq!((kept.0, kept.1), (forgotten.0, forgotten.1));
    assert!(kept.2 && !forgotten.2);
}

#[test]
fn each_axiom_that_a_long_chain_of_theorems_rests_on_is_listed_once() {
    let theory = theory(&"(axiom true)".repeat(41));
    let mut environment = Environment::new(&theory);
    let last = (1..40).fold(prove(&mut environment, "(by axiom 0)"), |earlier, at| {
        let premises = format!("(by axiom {at}) (by axiom {at}) (by theorem {})", earlier.0);
        prove(&mut environment, &format!("(by propagate {premises} : true)"))
    });
    assert_eq!(environment.axioms_used(&[last]), Vec::from_iter((0..40).map(AxiomId)));
}
