//! What a caller can ask of a search.

/// How `solve_with` searches. The default is what `solve` does.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub(crate) cancel: Cancel<'a>,
    pub(crate) uses_rollups: bool,
    pub(crate) uses_relations: bool,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self { cancel: Cancel::NEVER, uses_rollups: true, uses_relations: true }
    }
}

impl<'a> Options<'a> {
    /// Stops the search soon after `is_cancelled` first returns true. It is called often, and from
    /// every thread of the pool, so it should do no more than read a flag.
    pub fn cancel_when(self, is_cancelled: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self { cancel: Cancel(is_cancelled), ..self }
    }

    /// Keeps relations out of the summaries, so that a test can compare them with unfolding the parts.
    pub fn without_relations(self) -> Self {
        Self { uses_relations: false, ..self }
    }

    /// Leaves every class to the solver, so that a test can compare the fast path with that.
    pub fn without_rollups(self) -> Self {
        Self { uses_rollups: false, ..self }
    }
}

/// Asks whether to stop. An engine that is told to stop acts as if its budget were spent.
#[derive(Clone, Copy)]
pub(crate) struct Cancel<'a>(&'a (dyn Fn() -> bool + Sync));

impl Cancel<'_> {
    pub(crate) const NEVER: Self = Self(&|| false);

    pub(crate) fn is_requested(self) -> bool {
        (self.0)()
    }
}
