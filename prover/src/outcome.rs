//! What the prover hands back.

use std::fmt;
use std::time::{Duration, Instant};

use abd_kernel::{
    CheckedModel, Datum, Environment, Evidence, KernelError, NodeId, Symbol, Theorem, Witness,
};

use crate::limits::Budget;

/// The theorems and models that were found, and an answer to each of the theory's questions.
#[derive(Debug)]
pub struct Solution<'theory> {
    pub library: Environment<'theory>,
    pub answers: Vec<Answer>,
}

/// Evidence for the kernel to judge, with remarks for people that nothing checks.
#[derive(Clone, Debug, Default)]
pub struct Answer {
    pub evidence: Evidence,
    /// Why there is no evidence.
    pub obstacle: Option<UnknownReason>,
    /// For a counterexample: what it chose where the theory leaves a choice that the claim rests on.
    pub choices: Vec<Choice>,
}

impl Answer {
    pub(crate) fn of(found: Result<Evidence, UnknownReason>) -> Self {
        match found {
            Ok(evidence) => Self { evidence, ..Self::default() },
            Err(reason) => Self { obstacle: Some(reason), ..Self::default() },
        }
    }
}

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum UnknownReason {
    /// Every model would need this opaque operator, which stands for an unsupported construct.
    Opaque(Symbol),
    /// A budget of steps ran out.
    Budget,
    /// The search ended with neither a proof nor a model. The text says what it could not handle.
    Incomplete(&'static str),
    /// A theory spells out a proof of it, and a step of that fails.
    WrittenProof,
    /// A budget ran out, and no run of up to this many steps is a counterexample.
    Depth(usize),
}

/// The error with which a derivation stops once its job is to stop.
pub(crate) const STOPPED: KernelError = KernelError::Limit("the search");

impl UnknownReason {
    #[doc(hidden)]
    pub const TOO_CLOSE: Self = Self::Incomplete("between numbers that are too close to call");

    /// What a step that the kernel rejects comes to. Only a limit excuses such a step. Any other is a
    /// bug in the prover, and panics where debug assertions are on.
    #[track_caller]
    pub(crate) fn of_rejected_step(error: KernelError) -> Self {
        match error {
            STOPPED => Self::Budget,
            KernelError::Limit(_) => Self::Incomplete("a problem past the kernel's limits"),
            // A term that would nest too deep is made as an ill-typed one.
            KernelError::IllTyped => Self::Incomplete("terms that nest this deep"),
            _ if cfg!(debug_assertions) => {
                panic!("the kernel rejected a step of the prover: {error}")
            }
            _ => Self::Incomplete("this, as the kernel rejected one of its steps, which is a bug"),
        }
    }
}

/// What a derivation gave, unless the kernel rejected a step of it.
#[track_caller]
pub(crate) fn accepted<T>(derived: Result<T, KernelError>) -> Result<T, UnknownReason> {
    match derived {
        Ok(found) => Ok(found),
        Err(error) => Err(UnknownReason::of_rejected_step(error)),
    }
}

impl fmt::Display for UnknownReason {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Opaque(_) => out.write_str("a construct is unsupported"),
            Self::WrittenProof => out.write_str("its written proof fails"),
            Self::Budget => out.write_str("the search ran out of its budget of steps"),
            Self::Depth(steps) => {
                write!(out, "the states are too many, and no run of up to {steps} steps breaks it")
            }
            Self::Incomplete(what) => write!(out, "the prover does not decide {what}"),
        }
    }
}

/// One thing that a counterexample fixes and the theory does not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice {
    /// The properties from the subject down to whatever it is about.
    pub path: Vec<Symbol>,
    /// A property, for the count of its fillers; an operator, for its value; or a variant's type.
    pub symbol: Symbol,
    pub value: Datum,
}

/// What a search found, before it is in the environment. Searches share the environment, so they
/// cannot add to it: each hands back a finding, and these are recorded in the order of the questions.
///
/// Each case but the last is the `Evidence` of the same name.
#[derive(Debug)]
#[allow(clippy::large_enum_variant, reason = "a box would change the type of a public field")]
pub enum Finding {
    Proof(Theorem),
    Refutation(Theorem),
    Vacuity(Theorem),
    Example(CheckedModel, NodeId),
    Unknown(UnknownReason),
}

impl Finding {
    /// Adds it to the environment that it was found in.
    pub fn record(self, environment: &mut Environment<'_>) -> Answer {
        let evidence = match self {
            Self::Proof(theorem) => environment.add(theorem).map(Evidence::Proof),
            Self::Refutation(theorem) => environment.add(theorem).map(Evidence::Refutation),
            Self::Vacuity(theorem) => environment.add(theorem).map(Evidence::Vacuity),
            Self::Example(model, node) => {
                environment.add_model(model).map(|model| Evidence::Example(Witness { model, node }))
            }
            Self::Unknown(reason) => return Answer::of(Err(reason)),
        };
        Answer::of(accepted(evidence))
    }
}

/// A solution, with how it was reached.
#[derive(Debug)]
#[non_exhaustive]
pub struct Solved<'theory> {
    pub solution: Solution<'theory>,
    pub statistics: Statistics,
    /// What each engine did with each question that it got, in the order of the engines' turns.
    pub attempts: Vec<Attempt>,
}

/// One engine's work on one question.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Attempt {
    /// A position among the theory's questions, or `None` for work that the questions share.
    pub question: Option<usize>,
    pub engine: &'static str,
    pub cost: Cost,
    /// Why the engine stopped with no answer.
    pub reason: Option<UnknownReason>,
}

/// The steps are the same on every run. The time is for people, and decides nothing.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Cost {
    pub steps: u64,
    pub time: Duration,
}

impl Cost {
    /// Runs a job that charges its steps to this budget.
    pub(crate) fn of<T>(budget: &Budget, job: impl FnOnce() -> T) -> (T, Self) {
        let start = Instant::now();
        let found = job();
        (found, Self { steps: budget.spent(), time: start.elapsed() })
    }
}

impl std::ops::AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        self.steps += other.steps;
        self.time += other.time;
    }
}

/// Which methods did the work. The counts are the same on any number of threads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The classes that interval arithmetic was enough for.
    pub rolled_up_classes: usize,
    /// The classes that were summarised by unfolding them for the solver.
    pub unfolded_classes: usize,
    /// A brief search for an optimum ran out, and a full one may do better.
    pub was_too_brief: bool,
}

/// The search was stopped by `Options::cancel_when`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cancelled;

impl fmt::Display for Cancelled {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("the search was cancelled")
    }
}

impl std::error::Error for Cancelled {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_stopped_search_is_a_spent_budget() {
        assert_eq!(UnknownReason::of_rejected_step(STOPPED), UnknownReason::Budget);
        for error in [KernelError::Limit("the size of a number"), KernelError::IllTyped] {
            assert_ne!(UnknownReason::of_rejected_step(error), UnknownReason::Budget);
        }
    }

    #[test]
    #[cfg(debug_assertions)]
    #[should_panic = "the kernel rejected a step"]
    fn a_rejected_step_is_a_bug() {
        UnknownReason::of_rejected_step(KernelError::DoesNotFollow);
    }
}
