//! What each question cost the prover. This is for people, and no verdict rests on it.

use std::time::Duration;

use abd_kernel::Query;

use super::CheckedAnswers;

/// One engine's work on one question.
#[derive(Debug)]
#[non_exhaustive]
pub struct Effort<'a> {
    /// The kind and the name of the question, or `None` for the summaries that the questions share.
    pub question: Option<(&'static str, &'a str)>,
    pub engine: &'static str,
    pub steps: u64,
    pub time: Duration,
    /// Why the engine stopped with no answer.
    pub reason: Option<String>,
}

impl CheckedAnswers<'_> {
    /// The shared work, and then each question's attempts in the order that they were made.
    pub fn efforts(&self) -> Vec<Effort<'_>> {
        let questions = self.environment.theory().questions();
        let mut attempts = Vec::from_iter(&self.attempts);
        attempts.sort_by_key(|attempt| attempt.question);
        let each = attempts.into_iter().map(|attempt| Effort {
            question: attempt.question.map(|at| (kind(&questions[at].query), &*questions[at].name)),
            engine: attempt.engine,
            steps: attempt.cost.steps,
            time: attempt.cost.time,
            reason: attempt.reason.as_ref().map(ToString::to_string),
        });
        each.collect()
    }
}

fn kind(query: &Query) -> &'static str {
    match query {
        Query::Instance { .. } => "instance",
        Query::Claim { .. } => "claim",
        Query::Ranges { .. } => "ranges",
        Query::Diagram { .. } => "diagram",
        Query::Template { .. } => "template",
    }
}
