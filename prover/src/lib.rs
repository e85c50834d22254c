//! Untrusted search for proofs and models. Whatever it finds goes through the kernel.
//!
//! This crate serves the `abd` package and is not a stable interface.

mod answer;
mod choices;
mod design;
mod equations;
mod finding;
pub mod general;
mod smt;
mod steps;

pub use answer::{Answer, Choice, Obstacle, Solution};
pub use finding::Finding;

use abd_kernel::{Evidence, Fact, Library, Proof, Query, Sort, SymbolKind, Term, Theory};
use rayon::prelude::*;

/// Answers each of the theory's questions, on the current rayon pool.
pub fn solve(theory: &Theory) -> Solution<'_> {
    let mut library = Library::new(theory);
    let mut answers = design::answer_all(&mut library);
    answer_the_rest(&mut library, &mut answers);
    explain_counterexamples(&library, &mut answers);
    Solution { library, answers }
}

/// Proves one goal from the theory's axioms and some facts, as a step of a written proof.
pub fn prove(proof: &Proof<'_>, hypotheses: &[Fact], goal: Term) -> Option<Fact> {
    design::prove(proof, hypotheses, goal).or_else(|| general::prove(proof, hypotheses, goal))
}

/// Gives the general prover whatever the prover for designs left, and it could add to.
fn answer_the_rest(library: &mut Library<'_>, answers: &mut [Answer]) {
    let theory = library.theory();
    let has_values = theory.terms().declarations().iter().any(|declaration| {
        matches!(declaration.kind, SymbolKind::Operator { result: Sort::Number(_), .. })
    });
    let is_left =
        |&index: &usize| match (&theory.questions()[index].query, &answers[index].obstacle) {
            (_, None) | (Query::Claim { before: Some(_), .. }, _) => false,
            (_, Some(Obstacle::Opaque(_))) if has_values => false,
            (query, _) => matches!(query, Query::Instance { .. } | Query::Claim { .. }),
        };
    let (left, prover): (Vec<usize>, _) =
        ((0..answers.len()).filter(is_left).collect(), general::Prover::new(theory));
    let findings: Vec<Finding> = left
        .par_iter()
        .map(|&index| prover.answer(library, &theory.questions()[index].query))
        .collect();
    for (index, finding) in left.into_iter().zip(findings) {
        // With values, the first obstacle says more: the general prover does no arithmetic on them.
        if !(has_values && matches!(finding, Finding::Unknown(_))) {
            answers[index] = finding.record(library);
        }
    }
}

fn explain_counterexamples(library: &Library<'_>, answers: &mut [Answer]) {
    let (theory, mut definitions) = (library.theory(), None);
    for (question, answer) in theory.questions().iter().zip(answers) {
        if let (&Query::Claim { assumption, goal, .. }, &Evidence::Example(example)) =
            (&question.query, &answer.evidence)
            && let Ok(model) = library.model(example.model)
        {
            let definitions = definitions.get_or_insert_with(|| choices::Definitions::of(theory));
            answer.choices =
                definitions.choices(&theory.terms(), model, example.node, &[assumption, goal]);
        }
    }
}
