//! Parts that cannot take just any values within their summaries' bounds.
//!
//! Such a part is built first, anywhere within the room that its whole leaves it. The whole is then
//! solved again, with that part pinned to the values that it turned out to have.
//!
//! ```text
//! wanted  mass > 19, of two parts that each weigh 6 or 10
//! room    9 < mass <= 10, for the first part
//! pinned  mass = 10
//! ```

use abd_kernel::{Bound, Datum, Op, Term};
use rustc_hash::FxHashSet;

use super::{Builder, Refinement};
use crate::compositional::summary::{LOWER, UPPER};
use crate::compositional::unfolding::{IndividualId, Unfolding};

/// Each pin has the whole solved again.
const MOST_PINS: usize = 1_024;

#[derive(Default)]
pub(super) struct Pins {
    /// That each pinned part has its values.
    pub formulas: Vec<Term>,
    pub individuals: Vec<IndividualId>,
}

impl Builder<'_> {
    /// Builds a part within its room. `preferred` are all the soft constraints, and `kept` those that still hold.
    pub(super) fn pin(
        &mut self,
        unfolding: &mut Unfolding<'_>,
        id: IndividualId,
        pins: &mut Pins,
        preferred: &FxHashSet<Term>,
        kept: &mut Vec<Term>,
    ) -> Result<(), Refinement> {
        let p = self.p;
        let term = unfolding.individuals[id].term;
        let classes = unfolding.individuals[id].classes.clone();
        let failure = || Refinement::Unfold(term, classes.clone());
        if pins.individuals.contains(&id) || pins.individuals.len() >= MOST_PINS {
            return Err(failure());
        }
        let targets = self.targets(unfolding, id);
        let mut bodies = Vec::new();
        let mut numbers = Vec::new();
        for (body, value) in &targets {
            match value {
                Datum::Number(_) | Datum::Irrational(_) => numbers.push(p.open(*body, term)),
                _ => bodies.push(self.has_value(*body, value)),
            }
        }
        kept.retain(|&it| !p.mentions(it, term));
        let held: FxHashSet<Term> = kept.iter().chain(&pins.formulas).copied().collect();
        let is_let_go = |it| preferred.contains(&it) && !held.contains(&it);
        let room = unfolding.solver.room(&numbers, is_let_go)?.ok_or_else(failure)?;
        for (number, ends) in numbers.into_iter().zip(room) {
            bodies.extend(self.within(p.close(number, term), ends));
        }
        let node = self.instance(&classes, &bodies).or(Err(failure()))?;
        let mut exact = Vec::new();
        for (body, _) in targets {
            let value = self.read(node, p.bound(), body).ok_or_else(failure)?;
            exact.push(self.has_value(body, &value));
        }
        // No formula pins a root.
        if exact.contains(&p.truth(false)) {
            return Err(failure());
        }
        pins.formulas.extend(exact.iter().map(|&body| p.open(body, term)));
        pins.individuals.push(id);
        self.found.insert((classes, exact), Ok(node));
        Ok(())
    }

    /// The comparisons that keep a number between two ends.
    fn within(&self, number: Term, ends: [Option<Bound>; 2]) -> Vec<Term> {
        let p = self.p;
        if let [Some(lower), Some(upper)] = &ends
            && lower.value == upper.value
        {
            return vec![p.equal(number, p.number_like(lower.value.clone(), number))];
        }
        let mut comparisons = Vec::new();
        for (side, end) in [LOWER, UPPER].into_iter().zip(ends) {
            let Some(Bound { value, is_strict }) = end else { continue };
            let limit = p.number_like(value, number);
            let sides = if side == UPPER { [number, limit] } else { [limit, number] };
            comparisons.push(p.make(if is_strict { Op::Less } else { Op::AtMost }, &sides));
        }
        comparisons
    }
}
