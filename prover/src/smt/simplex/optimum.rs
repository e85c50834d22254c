//! The greatest and the least value of a linear form, from values within the bounds.

use abd_kernel::Rational;

use super::sparse::{Clash, Mended};
use super::{
    Breach, DeltaRational, FREE_PIVOTS, Optimum, Simplex, UPPER, Var, VarState, facing, long_work,
    magnitude,
};

impl Simplex {
    /// From values within the bounds, pushes a form as far as it goes towards `side`. Gives
    /// `None` if nothing stops it, or if the work runs out.
    pub(crate) fn optimise(
        &mut self,
        form: &[(Var, Rational)],
        side: usize,
        most_work: u64,
    ) -> Option<Optimum> {
        let patience = most_work.min(self.patience());
        let found = match self.is_sparse() {
            true => self.optimise_sparse(form, side, patience),
            false => self.optimise_tableau(form, side, patience),
        };
        if found.is_some() || self.work > most_work || self.work <= patience {
            return found;
        }
        self.thin(form, side);
        self.optimise_sparse(form, side, most_work)
    }

    fn optimise_tableau(
        &mut self,
        form: &[(Var, Rational)],
        side: usize,
        most_work: u64,
    ) -> Option<Optimum> {
        self.add_passing_row(form);
        let is_stopped = self.push_row(self.rows.len() - 1, side, most_work).is_some();
        let found = is_stopped.then(|| self.last_row_as_optimum(side));
        self.drop_last_row();
        found
    }

    fn last_row_as_optimum(&self, side: usize) -> Optimum {
        let row = self.rows.len() - 1;
        Optimum {
            value: self.value(self.rows[row].basic).clone(),
            reasons: self.blockers(row, side),
        }
    }

    /// Takes back a passing row, whose variable is still basic.
    fn drop_last_row(&mut self) {
        self.retire(self.variables.len() - 1);
        self.rows.pop();
        self.variables.pop();
    }

    /// Stops keeping up a goal, which is a row with no bounds of its own.
    pub(in crate::smt) fn retire(&mut self, goal: Var) {
        let Some(row) = self.variables[goal].row else { return };
        for var in std::mem::take(&mut self.rows[row].entries).into_keys() {
            self.variables[var].column.remove(&row);
            self.entries -= 1;
        }
    }

    /// Among sparse rows each single step could cost the whole chain. So the form is asked to go as far
    /// as the last clash of bounds would let it. Either it can, or a new clash stops it sooner.
    fn optimise_sparse(
        &mut self,
        form: &[(Var, Rational)],
        side: usize,
        most_work: u64,
    ) -> Option<Optimum> {
        let Mended::All = self.mend_all(most_work, Clash::Furthest) else { return None };
        self.add_passing_row(form);
        let row = self.rows.len() - 1;
        self.substitute(row, |_| true);
        if self.movers(row, side).next().is_none() {
            let optimum = self.last_row_as_optimum(side);
            self.drop_last_row();
            return Some(optimum);
        }
        // As it was stated, the row leads to the nearest variables first.
        self.drop_last_row();
        let goal = self.add_passing_row(form);
        self.work += self.variables.len() as u64;
        let mut stop = self.stop_of_every_ray(goal, side, most_work)?;
        loop {
            let optimum = self.optimum_at(&stop, goal, side)?;
            match self.demand(goal, side, optimum.value.clone(), most_work) {
                Mended::All => return Some(optimum),
                Mended::Stuck(breach) => stop = breach,
                Mended::OutOfWork => return None,
            }
        }
    }

    /// Mends the bounds while `goal`, which has none, is held at `value` or further towards `side`.
    fn demand(&mut self, goal: Var, side: usize, value: DeltaRational, most_work: u64) -> Mended {
        let mark = self.mark();
        // The goal has no other bound to clash with, and this one is in no explanation.
        _ = self.limit(goal, side ^ 1, value, 0, false);
        let mended = self.mend_all(most_work, Clash::Furthest);
        self.undo(mark);
        mended
    }

    /// A row that shows `goal` to be bounded. With every bound at zero, the goal can leave zero
    /// just when it has no bound. The values must be within the bounds, and are kept.
    fn stop_of_every_ray(&mut self, goal: Var, side: usize, most_work: u64) -> Option<Breach> {
        let take = |value: &mut DeltaRational| std::mem::replace(value, DeltaRational::ZERO);
        let saved: Vec<DeltaRational> = self.numbers_mut().map(take).collect();
        let real = Rational::from(if side == UPPER { 1 } else { -1 });
        let mended =
            self.demand(goal, side, DeltaRational { real, delta: Rational::ZERO }, most_work);
        for (number, old) in self.numbers_mut().zip(saved) {
            *number = old;
        }
        if let Mended::Stuck(breach) = mended { Some(breach) } else { None }
    }

    /// The value and the bounds of each variable.
    fn numbers_mut(&mut self) -> impl Iterator<Item = &mut DeltaRational> {
        self.variables.iter_mut().flat_map(|VarState { value, limits, .. }| {
            limits.iter_mut().flatten().map(|limit| &mut limit.value).chain([value])
        })
    }

    /// How far the other bounds of a row that could not be mended let `goal` go.
    fn optimum_at(&mut self, stop: &Breach, goal: Var, side: usize) -> Option<Optimum> {
        let entries = self.rows[stop.row].entries.iter();
        let blockers = entries.map(|(&var, it)| (var, facing(stop.side ^ 1, it), magnitude(it)));
        let mut bounds: Vec<_> = blockers.chain([(stop.basic, stop.side, Rational::ONE)]).collect();
        let own = bounds.iter().position(|bound| bound.0 == goal)?;
        let scale = bounds.swap_remove(own).2.inverse()?;
        let mut optimum = Optimum { value: DeltaRational::ZERO, reasons: Vec::new() };
        for (var, own_side, weight) in bounds {
            let limit = self.variables[var].limits[own_side].as_ref()?;
            let weight = &weight * &scale;
            let signed = if own_side == side { weight.clone() } else { -&weight };
            optimum.value = optimum.value.plus(&limit.value, &signed);
            optimum.reasons.push((limit.reason, own_side, weight));
            self.work += 1 + long_work(&optimum.value.real);
        }
        optimum.reasons.sort_unstable();
        Some(optimum)
    }

    /// Gives `None` if nothing stops the row, or if the work runs out.
    pub(super) fn push_row(&mut self, row: usize, side: usize, most_work: u64) -> Option<()> {
        for round in 0.. {
            self.work += self.rows[row].entries.len() as u64;
            let mut movers: Vec<Var> = self.movers(row, side).collect();
            movers.sort_unstable();
            movers.truncate(if round > FREE_PIVOTS { 1 } else { usize::MAX });
            if movers.is_empty() {
                break;
            }
            for var in movers {
                let Some(coefficient) = self.rows[row].entries.get(&var) else { continue };
                let stop = self.room(var, facing(side, coefficient), round > FREE_PIVOTS);
                self.work += self.variables[var].column.len() as u64;
                let (step, blocker) = stop.filter(|_| self.work <= most_work)?;
                self.shift(var, &step);
                if let Some(blocking_row) = self.variables[blocker].row {
                    self.pivot(blocking_row, var);
                }
            }
        }
        Some(())
    }

    /// How far a non-basic variable can move towards `side`, and the variable whose bound stops it.
    /// A tie goes to the shortest row, which is the cheapest to pivot, unless Bland's rule is on.
    fn room(&self, var: Var, side: usize, is_bland: bool) -> Option<(DeltaRational, Var)> {
        let moved = self.variables[var]
            .column
            .iter()
            .map(|&row| (self.rows[row].basic, &self.rows[row].entries[&var]));
        let stops = moved.chain([(var, &Rational::ONE)]).filter_map(|(other, coefficient)| {
            let limit = self.variables[other].limits[facing(side, coefficient)].as_ref()?;
            Some((limit.value.gap(self.value(other), coefficient), other))
        });
        let cost = |stop: Var| {
            (
                self.variables[stop]
                    .row
                    .filter(|_| !is_bland)
                    .map(|row| self.rows[row].entries.len()),
                stop,
            )
        };
        stops.min_by(|a, b| {
            if side == UPPER { a.0.cmp(&b.0) } else { b.0.cmp(&a.0) }
                .then_with(|| cost(a.1).cmp(&cost(b.1)))
        })
    }
}
