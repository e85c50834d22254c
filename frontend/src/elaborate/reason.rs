//! Why something is not translated, and the budget whose end is one such reason.

use std::sync::Arc;

use crate::base::source::Span;
use crate::model::blocks::{ElementId, Hole, HoleKind};

/// Why an expression has no term, or a declaration no axiom.
#[derive(Clone, Debug)]
pub enum Reason {
    /// The theory cannot say this.
    Unsupported(Arc<str>, Span),
    /// An error here is already reported.
    Error(Span),
    /// A `Budget` ran out here.
    Limit(Span),
    /// The expression speaks of this owner further out, so it must be stated of that owner.
    Outer(ElementId),
}

pub type Result<T> = std::result::Result<T, Reason>;

impl Reason {
    pub fn new(what: impl Into<Arc<str>>, span: Span) -> Self {
        Self::Unsupported(what.into(), span)
    }

    pub fn of_hole(hole: &Hole) -> Self {
        match hole.kind {
            HoleKind::Error => Self::Error(hole.span),
            HoleKind::MissingType | HoleKind::Unsupported => Self::new(&*hole.what, hole.span),
        }
    }
}

pub fn unsupported<T>(what: impl Into<Arc<str>>, span: Span) -> Result<T> {
    Err(Reason::new(what, span))
}

/// A number of steps. Running out gives a `Reason`, so no limit can cut a list in silence.
pub struct Budget(usize);

impl Budget {
    pub fn new(steps: usize) -> Self {
        Self(steps)
    }

    pub fn spend(&mut self, steps: usize, span: Span) -> Result<()> {
        let left = self.0.checked_sub(steps);
        self.0 = left.unwrap_or(0);
        left.map(drop).ok_or(Reason::Limit(span))
    }
}
