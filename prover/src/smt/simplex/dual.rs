//! The dual simplex, which keeps an optimum while bounds are added, and what branch and cut reads
//! from its tableau.

use abd_kernel::Rational;

use super::{
    Breach, DeltaRational, FREE_PIVOTS, Feasibility, LOWER, Reason, Simplex, UPPER, Var, facing,
    magnitude,
};

pub(in crate::smt) enum Maximum {
    Reached,
    /// These bounds clash.
    Infeasible(Vec<Reason>),
    /// Nothing stops the goal, or the work ran out.
    Unknown,
}

impl Simplex {
    /// Raises `goal`, a row with no bounds of its own, as far as the bounds let it.
    pub(in crate::smt) fn maximise(&mut self, goal: Var, most_work: u64) -> Maximum {
        let Some(row) = self.variables[goal].row else { return Maximum::Unknown };
        self.work += self.rows[row].entries.len() as u64;
        let mut is_dual_feasible = true;
        for var in self.movers(row, UPPER).collect::<Vec<_>>() {
            let side = facing(UPPER, &self.rows[row].entries[&var]);
            match self.own_room(var, side) {
                Some(room) => self.shift(var, &room),
                None => is_dual_feasible = false,
            }
        }
        if is_dual_feasible {
            return self.mend_optimally(row, most_work);
        }
        match self.check(most_work) {
            Feasibility::Infeasible(reasons) => Maximum::Infeasible(reasons),
            Feasibility::Feasible if self.push_row(row, UPPER, most_work).is_some() => {
                Maximum::Reached
            }
            _ => Maximum::Unknown,
        }
    }

    /// Mends each broken bound by the pivot that costs the objective least.
    fn mend_optimally(&mut self, objective: usize, most_work: u64) -> Maximum {
        let mut pivots = 0;
        while let Some(breach) = self.next_breach() {
            let Breach { row, side, ref limit, .. } = breach;
            if self.work > most_work {
                return Maximum::Unknown;
            }
            let is_bland = pivots > FREE_PIVOTS + 8 * self.rows.len();
            let entering = self.movers(row, side ^ 1).min_by_key(|&var| {
                let fill = if is_bland { 0 } else { self.variables[var].column.len() };
                (self.ratio(objective, row, var), fill, var)
            });
            let Some(entering) = entering else { return Maximum::Infeasible(self.clash(&breach)) };
            self.pivot_to(row, entering, &limit.value);
            pivots += 1;
        }
        Maximum::Reached
    }

    /// What the objective loses for each unit that `var` moves a row.
    fn ratio(&self, objective: usize, row: usize, var: Var) -> Rational {
        match (self.rows[objective].entries.get(&var), self.rows[row].entries[&var].inverse()) {
            (Some(cost), Some(inverse)) => magnitude(&(cost * &inverse)),
            _ => Rational::ZERO,
        }
    }

    /// The bounds that stop a row from rising.
    pub(in crate::smt) fn stops(&self, goal: Var) -> Vec<Reason> {
        self.variables[goal].row.map_or(Vec::new(), |row| self.blockers(row, UPPER))
    }

    /// The least that `goal` loses for each unit that `var` moves towards `side`, if it can move.
    pub(in crate::smt) fn penalty(&mut self, goal: Var, var: Var, side: usize) -> Option<Rational> {
        let (Some(objective), Some(row)) = (self.variables[goal].row, self.variables[var].row)
        else {
            return Some(Rational::ZERO);
        };
        self.work += self.rows[row].entries.len() as u64;
        self.movers(row, side).map(|mover| self.ratio(objective, row, mover)).min()
    }

    /// The bounds whose sum rounds to Gomory's cut from the row of `sign * basic`, unless there
    /// are more than `most`.
    pub(in crate::smt) fn gomory(
        &mut self,
        basic: Var,
        sign: &Rational,
        most: usize,
    ) -> Option<Vec<Reason>> {
        let row = &self.rows[self.variables[basic].row?];
        self.work += row.entries.len() as u64;
        let mut reasons = Vec::new();
        for (&var, coefficient) in row.entries.iter().filter(|entry| !entry.1.is_integer()) {
            let side = [LOWER, UPPER].into_iter().find(|&side| !self.can_move(var, side))?;
            let signed = coefficient * sign;
            let weight =
                if side == UPPER { &signed - &signed.floor() } else { &signed.ceil() - &signed };
            reasons.push((self.variables[var].limits[side].as_ref()?.reason, side, weight));
            if reasons.len() > most {
                return None;
            }
        }
        reasons.sort_unstable();
        Some(reasons)
    }

    /// Whether a variable's bounds leave it this value.
    pub(in crate::smt) fn allows(&self, var: Var, side: usize, value: &DeltaRational) -> bool {
        let other = self.variables[var].limits[side ^ 1].as_ref();
        other.is_none_or(|other| !super::is_past(&other.value, value, side))
    }
}
