//! Rows that pivots leave alone, so that a chain of equations does not fill the tableau.
//!
//! With `t1 = t0 + d1`, `t2 = t1 + d2` and so on, each `t` would be written over all the `d` before
//! it. But a row whose basic variable has no bounds decides nothing. So it is parked as it stands,
//! and is brought up to date only if that variable gets a bound.
//!
//! A parked row names only variables that were not basic when it was parked. So it depends on no
//! row that was parked before it.

use std::collections::BTreeMap;

use abd_kernel::Rational;

use super::{DeltaRational, Simplex, Var};

impl Simplex {
    pub(super) fn park(&mut self, row: usize) {
        let turn = self.parked.last_key_value().map_or(0, |(last, _)| last + 1);
        self.parked.insert(turn, row);
        self.rows[row].parked = Some(turn);
        for var in self.rows[row].entries.keys() {
            self.variables[*var].column.remove(&row);
        }
    }

    pub(super) fn unpark(&mut self, var: Var) {
        let Some(row) = self.variables[var].row else { return };
        let Some(turn) = self.rows[row].parked.take() else { return };
        self.parked.remove(&turn);
        let form = std::mem::take(&mut self.rows[row].entries);
        self.fill(row, form);
    }

    pub(super) fn unpark_all(&mut self) {
        while let Some((_, &row)) = self.parked.last_key_value() {
            self.unpark(self.rows[row].basic);
        }
    }

    /// Writes a form over the variables that are not basic into an empty row, and gives the row its value.
    pub(super) fn fill(&mut self, row: usize, form: impl IntoIterator<Item = (Var, Rational)>) {
        let mut value = DeltaRational::ZERO;
        let mut waiting: BTreeMap<usize, Rational> = BTreeMap::new();
        let mut terms = Vec::from_iter(form);
        loop {
            for (var, coefficient) in terms {
                let source = self.variables[var].row;
                if let Some(turn) = source.and_then(|it| self.rows[it].parked) {
                    let scale = waiting.entry(turn).or_insert(Rational::ZERO);
                    *scale = &*scale + &coefficient;
                    continue;
                }
                value = value.plus(self.value(var), &coefficient);
                match source {
                    Some(source) => self.add_multiple(row, source, &coefficient),
                    None => self.add_entry(row, var, coefficient),
                }
            }
            let Some((turn, scale)) = waiting.pop_first() else { break };
            let entries = &self.rows[self.parked[&turn]].entries;
            self.work += entries.len() as u64;
            terms = entries.iter().map(|(&var, it)| (var, it * &scale)).collect();
        }
        self.variables[self.rows[row].basic].value = value;
    }

    /// Gives each parked row's variable its present value.
    pub(super) fn evaluate_parked(&mut self) {
        if !std::mem::take(&mut self.has_moved) {
            return;
        }
        for &row in self.parked.values().rev() {
            let row = &self.rows[row];
            self.work += row.entries.len() as u64;
            let mut value = DeltaRational::ZERO;
            for (&var, coefficient) in &row.entries {
                value = value.plus(&self.variables[var].value, coefficient);
            }
            self.variables[row.basic].value = value;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Feasibility, LOWER, UPPER};
    use super::*;

    fn bound(simplex: &mut Simplex, var: Var, side: usize, value: i64, is_equation: bool) {
        let value = DeltaRational { real: value.into(), delta: Rational::ZERO };
        assert!(simplex.limit(var, side, value, 0, is_equation).is_ok());
    }

    /// Times from 0, each 1 to 2 after the last.
    fn chain(length: usize) -> (Simplex, Vec<Var>) {
        let mut simplex = Simplex::default();
        let times: Vec<Var> = (0..=length).map(|_| simplex.add_variable()).collect();
        let mut zeros = vec![times[0]];
        for pair in times.windows(2) {
            let lag = simplex.add_variable();
            bound(&mut simplex, lag, LOWER, 1, false);
            bound(&mut simplex, lag, UPPER, 2, false);
            let form = [(pair[0], Rational::ONE), (lag, Rational::ONE), (pair[1], (-1).into())];
            zeros.push(simplex.add_row(&form));
        }
        for zero in zeros {
            bound(&mut simplex, zero, LOWER, 0, true);
            bound(&mut simplex, zero, UPPER, 0, true);
        }
        assert!(matches!(simplex.check(u64::MAX), Feasibility::Feasible));
        (simplex, times)
    }

    fn keeps_its_lags(simplex: &Simplex, times: &[Var]) -> bool {
        times.windows(2).all(|pair| {
            let lag = &simplex.value(pair[1]).real - &simplex.value(pair[0]).real;
            Rational::ONE <= lag && lag <= 2.into()
        })
    }

    #[test]
    fn a_chain_ten_times_as_long_takes_under_fifteen_times_the_steps() {
        assert!(chain(3_000).0.work < 15 * chain(300).0.work);
    }

    #[test]
    fn each_time_in_a_chain_has_its_range_and_can_be_bounded() {
        for at in [1, 17, 100, 199, 200] {
            let (mut simplex, times) = chain(200);
            assert!(!simplex.parked.is_empty() && keeps_its_lags(&simplex, &times));
            let latest = 2 * at as i64;
            let found = simplex.optimise(&[(times[at], Rational::ONE)], UPPER, u64::MAX).unwrap();
            assert_eq!(found.value.real, latest.into());
            assert!(keeps_its_lags(&simplex, &times));
            bound(&mut simplex, times[at], UPPER, at as i64, false);
            assert!(matches!(simplex.check(u64::MAX), Feasibility::Feasible));
            assert!(keeps_its_lags(&simplex, &times));
            bound(&mut simplex, times[at - 1], LOWER, at as i64 - 1, false);
            let after = simplex.add_row(&[(times[200], Rational::ONE)]);
            bound(&mut simplex, after, LOWER, 401 - at as i64, false);
            assert!(matches!(simplex.check(u64::MAX), Feasibility::Infeasible(_)));
        }
    }
}
