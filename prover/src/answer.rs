//! What the prover hands back.

use std::fmt;

use abd_kernel::{Datum, Environment, Evidence, Symbol};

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

/// What stood in the way of an answer.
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
