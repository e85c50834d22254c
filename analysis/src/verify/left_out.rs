//! The claims of a model that a certificate does not answer.

use abd_frontend::model::problem::{ClaimKind, QuestionId};
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::certified::Certified;
use crate::base::Location;
use crate::check::{Declaration, Report};
use crate::pipeline::FrozenProblem;
use crate::verdict::Verdict;

#[derive(Serialize)]
pub struct LeftOut {
    pub name: String,
    pub subject: String,
    /// `informal`, `unsupported` or `missing`.
    pub why: &'static str,
    /// That of a new check, if there was one, and otherwise `informal` or `unknown`.
    pub verdict: Verdict,
    #[serde(flatten)]
    pub location: Location,
}

impl LeftOut {
    pub fn prose(Declaration { text, location }: Declaration, subject: &str) -> Self {
        let subject = subject.to_owned();
        Self { name: text, subject, why: "informal", verdict: Verdict::Informal, location }
    }
}

/// The claims of `shown` must have the numbers of the model's questions.
pub fn of(frozen: &FrozenProblem, shown: &Certified, report: Option<&Report>) -> Vec<LeftOut> {
    let answered: FxHashSet<QuestionId> = shown.claims.iter().map(|claim| claim.question).collect();
    unanswered(frozen, shown, report, |question| answered.contains(&question))
}

/// For a certificate of some other statement, whose claims only names can match.
pub fn by_name(frozen: &FrozenProblem, shown: &Certified) -> Vec<LeftOut> {
    let names: FxHashSet<&str> = shown.claims.iter().map(|claim| &*claim.name).collect();
    unanswered(frozen, shown, None, |at| names.contains(&*frozen.theory.questions()[at].name))
}

fn unanswered(
    frozen: &FrozenProblem,
    shown: &Certified,
    report: Option<&Report>,
    is_answered: impl Fn(QuestionId) -> bool,
) -> Vec<LeftOut> {
    let drawn = shown.designs.iter().filter(|design| design.structure.is_some());
    let drawn: FxHashSet<&str> = drawn.map(|design| &*design.name).collect();
    let is_drawn = |design: usize| drawn.contains(&*frozen.problem.designs[design].name);
    let mut left_out = Vec::new();
    for (at, claim) in frozen.problem.claims.iter().enumerate() {
        let why = match claim.kind {
            ClaimKind::Informal => "informal",
            ClaimKind::Unsupported(_) => "unsupported",
            ClaimKind::Formal { question, .. } | ClaimKind::Unprovable(question)
                if is_answered(question) =>
            {
                continue;
            }
            ClaimKind::Structure(_) if claim.design.is_some_and(is_drawn) => continue,
            _ => "missing",
        };
        let verdict = crate::verdict::of_unanswered(&claim.kind);
        left_out.push(LeftOut {
            name: claim.name.clone(),
            subject: claim.subject.clone(),
            why,
            verdict: report.map_or(verdict, |report| report.claims[at].verdict),
            location: Location::new(&frozen.workspace.sources, claim.span),
        });
    }
    left_out.sort_by_key(|claim| claim.verdict.rank());
    left_out
}
