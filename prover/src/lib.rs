//! Untrusted search for proofs and models. Whatever it finds goes through the kernel.
//!
//! This crate serves the `abd` package and is not a stable interface.

mod answer;
mod choices;
mod compat;
mod design;
mod equations;
mod finding;
pub mod general;
mod heirs;
mod smt;
mod steps;
mod told;

pub use answer::{Answer, Choice, Solution, UnknownReason};
#[doc(hidden)]
pub use compat::Obstacle;
pub use finding::Finding;

use abd_kernel::{Environment, Evidence, Fact, NodeId, Proof, Query, Sort, SymbolKind, Term};
use rayon::prelude::*;

/// With parts or values, and more axioms than this, a theory is beyond what the general prover could add to.
const MOST_AXIOMS_OF_DESIGNS: usize = 300;

/// What is left of a design goes to the general prover this many questions at a time, until as many
/// have spent their budgets. One cause most often stops them all.
const FALLBACK_BATCH: usize = 4;

/// Answers each question of the environment's theory, on the current rayon pool.
pub fn solve(library: Environment<'_>) -> Solution<'_> {
    let theory = library.theory();
    let answers = vec![Answer::default(); theory.questions().len()];
    let mut solution = Solution { library, answers };
    let (chains, mut is_put_off) = (heirs::chains(theory), vec![false; theory.questions().len()]);
    chains.iter().flat_map(|chain| &chain.earlier).for_each(|link| is_put_off[link.0] = true);
    let (later, first): (Vec<_>, Vec<_>) = (0..is_put_off.len()).partition(|&at| is_put_off[at]);
    solution.try_all(&first);
    solution.share_instances(&chains);
    if let left @ [_, ..] = &solution.unanswered(&later)[..] {
        solution.try_all(left);
    }
    explain_counterexamples(&solution.library, &mut solution.answers);
    solution
}

/// Runs the kernel's independent checks on the current rayon pool.
pub fn on_pool(count: usize, job: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().for_each(job);
}

/// Proves one goal from the theory's axioms and some facts, as a step of a written proof.
pub fn prove(proof: &Proof<'_>, hypotheses: &[Fact], goal: Term) -> Option<Fact> {
    design::prove(proof, hypotheses, goal).or_else(|| general::prove(proof, hypotheses, goal))
}

impl Solution<'_> {
    /// Gives these questions to each prover that suits the theory.
    fn try_all(&mut self, asked: &[usize]) {
        let theory = self.library.theory();
        let terms = theory.terms();
        let declares =
            |test: fn(&SymbolKind) -> bool| terms.declarations().iter().any(|d| test(&d.kind));
        let has_values =
            declares(|kind| matches!(kind, SymbolKind::Operator { result: Sort::Number(_), .. }));
        if has_values || declares(|kind| matches!(kind, SymbolKind::Property { is_part: true, .. }))
        {
            self.try_designs(asked);
            if theory.axioms().len() <= MOST_AXIOMS_OF_DESIGNS {
                self.try_general(asked, has_values, true);
            }
        } else {
            self.try_told_model(asked);
            self.try_general(asked, false, false);
            self.try_designs(asked);
        }
    }

    fn unanswered(&self, asked: &[usize]) -> Vec<usize> {
        asked
            .iter()
            .copied()
            .filter(|&index| self.answers[index].evidence == Evidence::None)
            .collect()
    }

    /// Takes an answer, unless it is as empty as an earlier one that says why.
    fn take(&mut self, index: usize, answer: Answer) {
        if answer.evidence != Evidence::None || self.answers[index].obstacle.is_none() {
            self.answers[index] = answer;
        }
    }

    fn try_told_model(&mut self, asked: &[usize]) {
        let (theory, t) = (self.library.theory(), self.library.theory().terms());
        let is_consistency = |query: &Query| *query == Query::Instance { subject: t.thing() };
        if let Some(&index) =
            asked.iter().find(|&&at| is_consistency(&theory.questions()[at].query))
            && let Some(model) = told::model(&self.library)
        {
            self.answers[index] = Finding::Example(model, NodeId(0)).record(&mut self.library);
        }
    }

    fn try_designs(&mut self, asked: &[usize]) {
        let left = self.unanswered(asked);
        if !left.is_empty() {
            let answers = design::answer(&mut self.library, &left);
            left.into_iter().zip(answers).for_each(|(index, answer)| self.take(index, answer));
        }
    }

    /// An assertion that is left is `given`, and an opaque value stops this prover as it did the other.
    fn try_general(&mut self, asked: &[usize], has_values: bool, is_fallback: bool) {
        let (theory, mut left) = (self.library.theory(), self.unanswered(asked));
        left.retain(|&index| {
            match (&theory.questions()[index].query, &self.answers[index].obstacle) {
                (Query::Claim { before: Some(_), .. }, _) | (_, Some(UnknownReason::Opaque(_)))
                    if has_values =>
                {
                    false
                }
                (query, _) => matches!(query, Query::Instance { .. } | Query::Claim { .. }),
            }
        });
        let prover = general::Prover::new(theory);
        let mut spent = 0;
        for batch in left.chunks(if is_fallback { FALLBACK_BATCH } else { usize::MAX }) {
            let find =
                |&index: &usize| prover.answer(&self.library, &theory.questions()[index].query);
            let findings: Vec<Finding> = batch.par_iter().map(find).collect();
            for (&index, finding) in batch.iter().zip(findings) {
                spent += usize::from(matches!(finding, Finding::Unknown(UnknownReason::Budget)));
                let answer = finding.record(&mut self.library);
                self.take(index, answer);
            }
            if spent >= FALLBACK_BATCH {
                break;
            }
        }
    }
}

fn explain_counterexamples(library: &Environment<'_>, answers: &mut [Answer]) {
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
