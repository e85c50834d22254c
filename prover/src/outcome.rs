//! What the prover hands back.

use std::fmt;

use abd_kernel::{CheckedModel, Datum, Environment, Evidence, NodeId, Symbol, Theorem, Witness};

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
}

impl fmt::Display for UnknownReason {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Opaque(_) => out.write_str("a construct is unsupported"),
            Self::WrittenProof => out.write_str("its written proof fails"),
            Self::Budget => out.write_str("the search ran out of its budget of steps"),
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
        Answer::of(evidence.or(Err(UnknownReason::Budget)))
    }
}

/// A solution, with how it was reached.
#[derive(Debug)]
#[non_exhaustive]
pub struct Solved<'theory> {
    pub solution: Solution<'theory>,
    pub statistics: Statistics,
}

/// Which methods did the work. The counts are the same on any number of threads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The classes that interval arithmetic was enough for.
    pub rolled_up_classes: usize,
    /// The classes that were summarised by unfolding them for the solver.
    pub unfolded_classes: usize,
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
