//! Why the kernel refuses something.

use std::cell::Cell;
use std::fmt;

/// The side condition that a term, a step, a model or a witness breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KernelError {
    /// A term's arguments do not have the sorts or the dimensions that its head takes.
    IllTyped,
    /// A term has a variable or a loose index where none may stand.
    NotClosed,
    /// An index names no such thing.
    Missing(&'static str),
    /// A step has the wrong number of premises or terms.
    Arity,
    /// A premise, a term or a witness is not what this describes.
    Expected(&'static str),
    /// A variable is generalised or substituted while a hypothesis speaks of it.
    VariableNotFresh,
    /// A proof still rests on a hypothesis.
    Undischarged,
    /// The premises do not give the goal by this rule.
    DoesNotFollow,
    /// A theorem or a model belongs to another environment.
    Foreign,
    /// The model does not satisfy it.
    False,
    /// Its truth rests on a dot term with no member, or on a value outside a function's domain.
    Undefined,
    /// Its truth could differ between the occurrences of a shared node.
    Shared,
    /// Its truth rests on this opaque operator.
    Opaque(crate::Symbol),
    /// Its truth rests on this value of a unit, which is neither stated nor derived.
    Unstated(crate::NodeId, crate::Symbol),
    /// Two real numbers are too close for their enclosures to tell apart.
    Inexact,
    /// This is past the kernel's limit.
    Limit(&'static str),
}

impl fmt::Display for KernelError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::IllTyped => out.write_str("a term is ill-typed"),
            Self::NotClosed => out.write_str("a term has a variable that nothing binds"),
            Self::Missing(what) => write!(out, "there is no such {what}"),
            Self::Arity => out.write_str("the rule takes another number of premises or terms"),
            Self::Expected(what) => write!(out, "expected {what}"),
            Self::VariableNotFresh => out.write_str("a hypothesis still speaks of the variable"),
            Self::Undischarged => out.write_str("a hypothesis is not discharged"),
            Self::DoesNotFollow => out.write_str("the goal does not follow by this rule"),
            Self::Foreign => out.write_str("it belongs to another environment"),
            Self::False => out.write_str("it is false in the model"),
            Self::Undefined => out.write_str("it rests on a missing member, a division by zero or a value outside a function's domain"),
            Self::Shared => out.write_str("it could tell two occurrences of a shared node apart"),
            Self::Opaque(_) => out.write_str("it rests on something that the theory cannot say"),
            Self::Unstated(..) => out.write_str("it rests on a value that is not stated"),
            Self::Inexact => out.write_str("it rests on two numbers that are too close to compare"),
            Self::Limit(what) => write!(out, "{what} is past the limit"),
        }
    }
}

impl std::error::Error for KernelError {}

/// The steps that are left to a check whose work could grow faster than its input.
#[derive(Debug)]
pub(crate) struct Fuel {
    left: Cell<u64>,
    of: &'static str,
}

impl Fuel {
    pub(crate) fn new(steps: u64, of: &'static str) -> Self {
        Self { left: Cell::new(steps), of }
    }

    /// Once it has failed, it always fails.
    #[inline]
    pub(crate) fn spend(&self, steps: u64) -> Result<(), KernelError> {
        self.left.set(self.left.get().saturating_sub(steps));
        require(self.left.get() > 0, KernelError::Limit(self.of))
    }
}

/// A side condition.
#[inline]
pub(crate) fn require(holds: bool, otherwise: KernelError) -> Result<(), KernelError> {
    if holds { Ok(()) } else { Err(otherwise) }
}
