//! What a caller can ask of a search.

use crate::limits::Budget;

/// Two questions about one type that are best answered together: the bounds of one number, and an
/// instance, which is then made to have the best value of that number.
#[derive(Clone, Copy, Debug)]
pub struct Aim {
    /// The positions of the questions in the theory.
    pub instance: usize,
    pub ranges: usize,
    /// Only this side of the number is bounded.
    pub is_maximized: bool,
    /// The search gets a small part of its budget. `Statistics::was_too_brief` tells if it needed more.
    pub is_brief: bool,
}

/// How `solve_with` searches. The default is what `solve` does.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub(crate) cancel: Cancel<'a>,
    pub(crate) uses_rollups: bool,
    pub(crate) uses_relations: bool,
    pub(crate) splits_claims: bool,
    pub(crate) uses_ancestries: bool,
    pub(crate) guesses_models: bool,
    pub(crate) shares_work: bool,
    pub(crate) skips_detail: bool,
    pub(crate) is_search: bool,
    pub(crate) aim: Option<Aim>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            cancel: Cancel::NEVER,
            uses_rollups: true,
            uses_relations: true,
            splits_claims: true,
            uses_ancestries: true,
            guesses_models: true,
            shares_work: true,
            skips_detail: true,
            is_search: false,
            aim: None,
        }
    }
}

impl<'a> Options<'a> {
    /// Stops the search soon after `is_cancelled` first returns true. It is called often, and from
    /// every thread of the pool, so it should do no more than read a flag.
    pub fn cancel_when(self, is_cancelled: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self { cancel: Cancel { is_cancelled, budget: None }, ..self }
    }

    /// For one round of a search among the implementations of a design. Each question puts its own
    /// conditions on the design, so the design's summary would be of no use, and is not made.
    pub fn for_search(self, aim: Option<Aim>) -> Self {
        Self { is_search: true, aim, ..self }
    }

    /// Keeps relations out of the summaries, so that a test can compare them with unfolding the parts.
    pub fn without_relations(self) -> Self {
        Self { uses_relations: false, ..self }
    }

    /// Leaves every class to the solver, so that a test can compare the fast path with that.
    pub fn without_rollups(self) -> Self {
        Self { uses_rollups: false, ..self }
    }

    /// Takes each claim whole, so that a test can compare a proof by conjuncts with that.
    pub fn without_splitting(self) -> Self {
        Self { splits_claims: false, ..self }
    }

    /// Has each claim and each summary prove all its subject's supertypes, so that a test can compare shared theorems with that.
    pub fn without_ancestries(self) -> Self {
        Self { uses_ancestries: false, ..self }
    }

    /// Gives each design its own diagram and each claim its own counterexample, so that a test can
    /// compare the shared ones with those.
    pub fn without_sharing(self) -> Self {
        Self { shares_work: false, ..self }
    }

    /// Has each summary bound every value and unfold every overlap, and each claim take in all that
    /// may bear on it, so that a test can compare the briefer work with that.
    pub fn in_full_detail(self) -> Self {
        Self { skips_detail: false, ..self }
    }

    /// Leaves consistency to the tableau, so that a test can compare the canonical model with that.
    pub fn without_canonical_model(self) -> Self {
        Self { guesses_models: false, ..self }
    }
}

/// Asks whether to stop: because the caller says so, or because the job's budget is spent.
#[derive(Clone, Copy)]
pub(crate) struct Cancel<'a> {
    is_cancelled: &'a (dyn Fn() -> bool + Sync),
    budget: Option<&'a Budget>,
}

impl<'a> Cancel<'a> {
    pub(crate) const NEVER: Self = Self { is_cancelled: &|| false, budget: None };

    /// The same for one job, whose steps are charged to this budget.
    pub(crate) fn within(self, budget: &'a Budget) -> Self {
        Self { budget: Some(budget), ..self }
    }

    /// The same for work that its caller charges.
    pub(crate) fn unmetered(self) -> Self {
        Self { budget: None, ..self }
    }

    pub(crate) fn is_requested(self) -> bool {
        self.budget.is_some_and(Budget::is_spent) || (self.is_cancelled)()
    }

    pub(crate) fn spend(self, steps: u64) {
        if let Some(budget) = self.budget {
            budget.spend(steps);
        }
    }
}
