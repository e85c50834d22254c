//! The greatest and the least value of a linear form, from values within the bounds.

use abd_kernel::Rational;

use super::{DeltaRational, FREE_PIVOTS, Optimum, Simplex, UPPER, Var, facing};

impl Simplex {
    /// From values within the bounds, pushes a form as far as it goes towards `side`. Gives
    /// `None` if nothing stops it, or if the work runs out.
    pub(crate) fn optimise(
        &mut self,
        form: &[(Var, Rational)],
        side: usize,
        most_work: u64,
    ) -> Option<Optimum> {
        let goal = self.add_row(form);
        let row = self.rows.len() - 1;
        let found = self.push_row(row, side, most_work).map(|()| Optimum {
            value: self.value(goal).clone(),
            reasons: self.blockers(row, side),
        });
        self.retire(goal);
        self.rows.pop();
        self.variables.pop();
        found
    }

    /// Stops keeping up a goal, which is a row with no bounds of its own.
    pub(in crate::smt) fn retire(&mut self, goal: Var) {
        let Some(row) = self.variables[goal].row else { return };
        for var in std::mem::take(&mut self.rows[row].entries).into_keys() {
            self.variables[var].column.remove(&row);
        }
    }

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
                let (step, blocker) = self
                    .room(var, facing(side, coefficient), round > FREE_PIVOTS)
                    .filter(|_| self.work <= most_work)?;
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
