//! What the solver gains from bound propagation.
//!
//! Where conditionals feed each other, as the starts of a schedule do, clause learning would try each
//! way through them. An interval takes one pass, and a bound on each conditional leaves the rest to the simplex.
//! Likewise a few solutions show the intervals of many values to be tight, with no search for each.
//!
//! ```text
//! facts     1 <= a <= 2,  1 <= b <= 3,  start = max(a, b)
//! lemmas    a <= max(a, b),  b <= max(a, b),  1 <= max(a, b),  max(a, b) <= 3
//! solution  a = 2, b = 3, start = 3, which attains three upper bounds
//! ```

mod propagation;

use abd_kernel::{Fact, KernelError, Op, Proof, Term};

use super::optimise::Bounds;
use super::simplex::{DeltaRational, LOWER, UPPER};
use super::{Solver, Status};
use propagation::Propagation;

/// With fewer conditionals that depend on numbers, the lemmas are kept for when a search has failed.
/// They can mislead a search that would do without them.
pub(super) const MANY_CONDITIONALS: usize = 64;
/// With fewer than this, no search fails for want of propagation.
const SEVERAL: usize = 4;
/// With fewer values, each may as well have searches of its own.
pub(super) const MANY_VALUES: usize = 32;
/// How many solutions are sought for the ends of many values.
const ROUNDS: usize = 6;

/// What a solver keeps of the last propagation.
#[derive(Clone, Default)]
pub(super) struct Conditionals<'p> {
    /// How many of the monomials have been looked at, and the conditionals among those.
    seen: usize,
    all: Vec<Term>,
    /// How many of the conditionals have had their lemmas.
    bounded: usize,
    /// For each side, the conditions that hold where each value is at that end of its interval.
    corners: [Vec<Term>; 2],
    /// The intervals to fall back on, once a search for a bound has failed.
    intervals: Option<Box<Propagation<'p>>>,
}

impl<'p> Solver<'p> {
    fn propagated(&mut self) -> Result<Propagation<'p>, KernelError> {
        let facts = self.settled_comparisons()?;
        let mut propagation = Propagation::new(self.p, &facts, &self.conditionals.all)?;
        // A bound from one operand alone would be tightened again at each later conditional.
        for needs_both in [true, false] {
            self.simplex.work += propagation.run(needs_both) as u64;
        }
        Ok(propagation)
    }

    /// Bounds the conditionals, if there are many and some are new.
    pub(super) fn bound_conditionals(&mut self) -> Result<(), KernelError> {
        self.bound_conditionals_from(self.many_conditionals).map(drop)
    }

    /// The same for a few, after a search has spent its budget. It tells whether there were any.
    pub(super) fn bound_conditionals_after_all(&mut self) -> Result<bool, KernelError> {
        self.bound_conditionals_from(SEVERAL)
    }

    fn bound_conditionals_from(&mut self, least: usize) -> Result<bool, KernelError> {
        let p = self.p;
        let Conditionals { seen, all, bounded, .. } = &mut self.conditionals;
        let atoms = self.monomials[*seen..].iter().filter(|it| it.0.len() == 1).map(|it| it.0[0]);
        all.extend(atoms.filter(|&atom| depends_on_numbers(p, atom)));
        *seen = self.monomials.len();
        if all.len() == *bounded || all.len() < least {
            return Ok(false);
        }
        *bounded = all.len();
        let all = all.clone();
        let mut propagation = self.propagated()?;
        let mut lemmas = propagation.lemmas_of_extremes();
        for side in [LOWER, UPPER] {
            for &conditional in &all {
                lemmas.extend(propagation.bound(conditional, side)?.map(|it| it.1));
            }
            self.conditionals.corners[side] = propagation.corner(&all, side);
        }
        lemmas.retain(|&lemma| self.lemmas.insert(p.formula(lemma)));
        lemmas.into_iter().try_for_each(|lemma| self.assert(lemma))?;
        Ok(true)
    }

    /// The end of a number's interval, if conditionals may have kept a search from a bound.
    pub(super) fn propagated_bound(
        &mut self,
        term: Term,
        side: usize,
    ) -> Result<Option<(DeltaRational, Fact)>, KernelError> {
        if self.conditionals.all.len() < SEVERAL {
            return Ok(None);
        }
        let mut intervals = match self.conditionals.intervals.take() {
            Some(kept) => kept,
            None => Box::new(self.propagated()?),
        };
        let bound = intervals.bound(term, side);
        self.conditionals.intervals = Some(intervals);
        bound
    }

    /// Whether the propagation has found a branch for some conditionals, to lead a search with.
    pub(crate) fn has_corners(&self) -> bool {
        self.conditionals.corners.iter().any(|corner| !corner.is_empty())
    }

    /// Leads the next search to the branches that the conditionals take at one end of their intervals.
    pub(super) fn follow_corner(&mut self, side: usize) -> Result<(), KernelError> {
        let corner = self.conditionals.corners[side].clone();
        if corner.is_empty() { Ok(()) } else { self.follow(&corner) }
    }

    /// For each of many atoms, its interval if solutions attain both its ends. `bounds` has to find the rest.
    pub(crate) fn attained_bounds(
        &mut self,
        atoms: &[Term],
    ) -> Result<Vec<Option<Bounds>>, KernelError> {
        let is_plain = || {
            self.choices.is_empty()
                && !self.nonlinear.has_functions()
                && self.monomials.iter().all(|(atoms, _)| atoms.len() == 1)
        };
        if atoms.len() < self.many_values || !is_plain() {
            return Ok(vec![None; atoms.len()]);
        }
        self.bound_conditionals()?;
        let mut propagation = self.propagated()?;
        let attained = self.attained_ends(&propagation, atoms)?;
        let mut all = Vec::new();
        for (&atom, ends) in atoms.iter().zip(attained) {
            let mut end = |side| propagation.bound(atom, side);
            all.push(match ends {
                [true, true] => Some(self.paired(atom, [end(LOWER)?, end(UPPER)?])?),
                _ => None,
            });
        }
        Ok(all)
    }

    /// Whether some solution has each atom at each end of its interval.
    fn attained_ends(
        &mut self,
        propagation: &Propagation<'_>,
        atoms: &[Term],
    ) -> Result<Vec<[bool; 2]>, KernelError> {
        let mut attained = vec![[false; 2]; atoms.len()];
        for side in [UPPER, LOWER].into_iter().cycle().take(ROUNDS) {
            // The later values most often follow from the earlier ones.
            let wanted = atoms.iter().zip(&attained).rev().filter(|it| !it.1[side]).map(|it| *it.0);
            let inputs = propagation.inputs_at_their_ends(wanted, side);
            if inputs.is_empty() {
                continue;
            }
            self.renew_budget(None);
            self.prefer(&[inputs, propagation.corner(&self.conditionals.all, side)].concat())?;
            if self.search_under(&[])? != Status::Satisfiable {
                break;
            }
            for (&atom, ends) in atoms.iter().zip(&mut attained) {
                let value = self.monomial_value(&[atom]);
                for side in [LOWER, UPPER] {
                    ends[side] |= propagation.limit(atom, side) == Some(&value);
                }
            }
        }
        Ok(attained)
    }
}

/// Whether an atom is a conditional that compares numbers, and chooses between more than literals.
fn depends_on_numbers(p: &Proof<'_>, atom: Term) -> bool {
    let (Op::If, [condition, branches @ ..]) = p.view(atom) else { return false };
    matches!(p.op(*condition), Op::AtMost | Op::Less)
        && branches.iter().any(|&branch| p.as_number(branch).is_none())
}
