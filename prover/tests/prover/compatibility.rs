//! Code that was written against version 0.1.0 still compiles, and means the same.

use abd_kernel::{Evidence, Fact, Library, Proof, Runner, Term};
use abd_prover::general::{self, Prover};
use abd_prover::{Answer, Choice, Finding, Obstacle, Solution, on_pool, prove, solve};

use crate::read::ontology;

#[test]
fn earlier_names_stand_for_the_same_items() {
    type Prove = fn(&Proof<'_>, &[Fact], Term) -> Option<Fact>;

    let theory = ontology("SubClassOf(:A :B)", Some("SubClassOf(:A :B)"));
    let Solution { mut library, answers } = solve(Library::new(&theory));
    let Answer { evidence, obstacle, choices } = &answers[0];
    assert!(matches!(evidence, Evidence::Proof(_)));
    assert_eq!((obstacle, &choices[..]), (&None::<Obstacle>, &[] as &[Choice]));

    let finding = Prover::new(&theory).answer(&library, &theory.questions()[0].query);
    assert!(matches!(finding, Finding::Proof(_)));
    assert!(matches!(finding.record(&mut library).evidence, Evidence::Proof(_)));

    let proof = Proof::new(&library);
    for prove in [prove as Prove, general::prove] {
        assert!(prove(&proof, &[], theory.axioms()[0].formula).is_some());
    }
    let _: Runner<'_> = &on_pool;
}
