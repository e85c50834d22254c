//! Evidence gives a verdict only on the question that it answers.

use abd_kernel::Verdict::{Open, Proved, Refuted, Unknown, Vacuous};
use abd_kernel::{
    AxiomId, Bound, Evidence, Example, Flaw, Library, ModelId, NodeId, Outcome, Range, TheoremId,
};

use crate::truck::{evidence, truck};

#[test]
fn each_kind_of_evidence_gives_its_verdict() {
    let theory = truck();
    let mut library = Library::new(&theory);
    let evidence = evidence(&mut library);
    let judged = |question: usize| library.judge(question, &evidence[question]).unwrap();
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
    assert_eq!(library.axioms_used(evidence[0].theorems()), [AxiomId(0), AxiomId(2)]);
}

#[test]
fn no_other_pairing_of_question_and_evidence_is_accepted() {
    let theory = truck();
    let mut library = Library::new(&theory);
    let given = evidence(&mut library);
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
        |model, node| Evidence::Example(Example { model: ModelId(model), node: NodeId(node) });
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
            assert_eq!(library.judge(question, offer).is_ok(), fits, "{question}: {offer:?}");
        }
    }
    assert!(library.judge(6, &Evidence::Bounds(given[5].theorems().to_vec())).is_err());
    assert!(library.judge(0, &given[6]).is_err());
    assert_eq!(library.judge(given.len(), &Evidence::None), Err(Flaw::Missing("question")));
}
