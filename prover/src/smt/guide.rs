//! The decisions that a search makes before it chooses for itself: a solution of the mixed-integer
//! program, then the caller's preferences, and then the hints about products.

use abd_kernel::{KernelError, Term};

use super::{Literal, Solver};

#[derive(Clone, Debug, Default)]
pub(super) struct Guide {
    /// The preferences are the last of these.
    literals: Vec<Literal>,
    preferences: usize,
    /// New preferences leave what comes before them.
    keeps_lead: bool,
    /// How many of the literals, and of the hints, need no further look.
    passed: [usize; 2],
    /// What `passed` goes back to when each decision is undone.
    saved: Vec<[usize; 2]>,
}

impl Guide {
    pub(super) fn restart(&mut self) {
        self.passed = [0; 2];
        self.saved.fill([0; 2]);
    }

    pub(super) fn keep_lead(&mut self) {
        self.keeps_lead = true;
    }

    pub(super) fn is_pending(&self) -> bool {
        self.passed[0] < self.literals.len()
    }

    pub(super) fn note_decision(&mut self) {
        self.saved.push(self.passed.map(|count| count.saturating_sub(1)));
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        self.passed = self.saved[level];
        self.saved.truncate(level);
    }
}

impl Solver<'_> {
    fn literals(&mut self, formulas: &[Term]) -> Result<Vec<Literal>, KernelError> {
        self.backtrack(0);
        self.guide.restart();
        formulas.iter().map(|&formula| self.literal(formula)).collect()
    }

    /// Replaces the preferences, and the rest of the guide unless that is to be kept.
    pub(super) fn prefer(&mut self, formulas: &[Term]) -> Result<(), KernelError> {
        let literals = self.literals(formulas)?;
        let lead = self.guide.literals.len() - self.guide.preferences;
        self.guide.literals.truncate(if self.guide.keeps_lead { lead } else { 0 });
        self.guide.literals.extend(literals);
        self.guide.preferences = formulas.len();
        Ok(())
    }

    /// Replaces what comes before the preferences.
    pub(super) fn follow(&mut self, formulas: &[Term]) -> Result<(), KernelError> {
        let literals = self.literals(formulas)?;
        let earlier = self.guide.literals.len() - self.guide.preferences;
        self.guide.literals.splice(..earlier, literals);
        Ok(())
    }

    /// The next literal of the guide that nothing has decided, and that no bound rules out.
    pub(super) fn next_guided(&mut self) -> Option<Literal> {
        while let Some(&literal) = self.guide.literals.get(self.guide.passed[0]) {
            self.guide.passed[0] += 1;
            let is_allowed = self.bound_of(literal).is_none_or(|bound| {
                bound.sides.iter().all(|&side| self.simplex.allows(bound.var, side, &bound.value))
            });
            if is_allowed && self.truth(literal).is_none() {
                return Some(literal);
            }
        }
        None
    }

    pub(super) fn next_hint(&mut self) -> Option<Literal> {
        while let Some(hint) = self.hints.get(self.guide.passed[1]) {
            self.guide.passed[1] += 1;
            if let Some(&number) = self.numbers.get(hint)
                && self.propositions[number].value.is_none()
            {
                return Some(2 * number);
            }
        }
        None
    }
}
