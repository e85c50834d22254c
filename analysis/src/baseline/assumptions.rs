//! Whether a claim can still be proved from the assumptions that a baseline records. The prover
//! takes the first proof that it finds, and that may use more than it needs.

use std::collections::BTreeMap;

use abd_frontend::model::problem::{Claim, ClaimKind, QuestionId, Structure};
use abd_kernel::{KernelError, Theory};
use rustc_hash::FxHashSet;

use crate::base::Error;
use crate::pipeline::{CheckedAnswers, FrozenProblem};
use crate::verdict::Verdict;

/// Those of these claims, by index, that are proved with no more than the assumptions beside each.
pub fn still_proved<'a>(
    frozen: &FrozenProblem,
    claims: impl Iterator<Item = (usize, &'a [String])>,
) -> Result<FxHashSet<usize>, Error> {
    let mut by_assumptions: BTreeMap<&[String], Vec<(usize, QuestionId)>> = BTreeMap::new();
    for (at, allowed) in claims {
        if let Some(question) = question(frozen, &frozen.problem.claims[at]) {
            by_assumptions.entry(allowed).or_default().push((at, question));
        }
    }
    let mut proved = FxHashSet::default();
    for (allowed, claims) in by_assumptions {
        let Ok(theory) = weakened(&frozen.theory, allowed, &claims) else { continue };
        let answers = CheckedAnswers::of_theory(&theory, &frozen.workspace.host)?;
        for (question, &(at, _)) in claims.iter().enumerate() {
            if answers.verdict(question) == Verdict::Proved {
                proved.insert(at);
            }
        }
    }
    Ok(proved)
}

/// The question whose proof proves a claim. A diagram is left out: with fewer axioms it may be
/// another graph.
fn question(frozen: &FrozenProblem, claim: &Claim) -> Option<QuestionId> {
    match claim.kind {
        ClaimKind::Formal { question, .. } => Some(question),
        ClaimKind::Structure(Structure::Template) => {
            Some(frozen.problem.designs[claim.design?].details.as_ref()?.template)
        }
        _ => None,
    }
}

/// The theory without the axioms of any other assumption, and with only these claims' questions.
fn weakened(
    theory: &Theory,
    allowed: &[String],
    claims: &[(usize, QuestionId)],
) -> Result<Theory, KernelError> {
    let mut builder = theory.signature();
    let mut is_allowed = Vec::new();
    for name in theory.assumptions() {
        builder.assumption(name)?;
        is_allowed.push(allowed.iter().any(|other| **name == *other));
    }
    for axiom in theory.axioms() {
        if axiom.assumption.is_none_or(|at| is_allowed[usize::from(at)]) {
            builder.axiom(axiom.clone())?;
        }
    }
    for &(_, question) in claims {
        let question = &theory.questions()[question];
        builder.ask(&question.name, question.query.clone())?;
    }
    Ok(builder.finish())
}
