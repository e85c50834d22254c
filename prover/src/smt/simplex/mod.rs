//! An exact, sparse simplex over bounded variables, after Dutertre and de Moura.
//!
//! A strict bound is a bound that is off by an infinitesimal. Every bound has the literal that set
//! it, so a conflict or an optimum comes with its Farkas coefficients.
//!
//! ```text
//! row     s = x + y
//! bounds  x <= 1,  y < 2, which is y <= 2 - delta,  3 <= s
//! check   Infeasible: the three bounds, each with weight 1, sum to 0 < 0
//! ```

mod crash;
mod dual;
mod optimum;
mod sparse;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use abd_kernel::Rational;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use dual::Maximum;

use super::Literal;
use sparse::Sparse;

pub(super) type Var = usize;
pub(super) const LOWER: usize = 0;
pub(super) const UPPER: usize = 1;

/// After this many pivots in one search, Bland's rule takes over, so that it ends.
const FREE_PIVOTS: usize = 64;
/// A row this long is mended by moving its variables, since each pivot would cost its length.
const LONG_ROW: usize = 16;

/// `real + delta * epsilon`
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct DeltaRational {
    pub real: Rational,
    pub delta: Rational,
}

impl DeltaRational {
    pub(super) const ZERO: Self = Self { real: Rational::ZERO, delta: Rational::ZERO };

    pub(super) fn plus(&self, other: &Self, scale: &Rational) -> Self {
        let delta = if other.delta.is_zero() {
            self.delta.clone()
        } else {
            &self.delta + &(&other.delta * scale)
        };
        Self { real: &self.real + &(&other.real * scale), delta }
    }

    /// `(self - other) / divisor`
    fn gap(&self, other: &Self, divisor: &Rational) -> Self {
        let scale = divisor.inverse().unwrap_or(Rational::ZERO);
        Self {
            real: &(&self.real - &other.real) * &scale,
            delta: &(&self.delta - &other.delta) * &scale,
        }
    }

    pub(super) fn negated(&self) -> Self {
        Self { real: -&self.real, delta: -&self.delta }
    }

    /// The greatest whole number that it is not under.
    pub(super) fn floor(&self) -> Rational {
        if self.delta.sign().is_lt() {
            &self.real.ceil() - &Rational::ONE
        } else {
            self.real.floor()
        }
    }

    pub(super) fn at(&self, epsilon: &Rational) -> Rational {
        &self.real + &(&self.delta * epsilon)
    }
}

#[derive(Clone, Debug)]
struct Limit {
    value: DeltaRational,
    reason: Literal,
}

/// A bound in an explanation: its literal, its side, and its positive weight.
pub(super) type Reason = (Literal, usize, Rational);

pub(super) enum Feasibility {
    Feasible,
    /// These bounds clash.
    Infeasible(Vec<Reason>),
    OutOfWork,
}

/// A basic variable that lies past its bound on one side.
struct Breach {
    basic: Var,
    row: usize,
    side: usize,
    limit: Limit,
}

/// How far a linear form can go, and the bounds that stop it there.
pub(super) struct Optimum {
    pub value: DeltaRational,
    pub reasons: Vec<Reason>,
}

#[derive(Clone, Debug)]
struct VarState {
    value: DeltaRational,
    limits: [Option<Limit>; 2],
    /// Its row, if it is basic.
    row: Option<usize>,
    /// The rows that it stands in. In a tableau, a basic variable stands in none.
    column: FxHashSet<usize>,
    /// Among sparse rows, its value is to be worked out again before it is read.
    is_stale: bool,
}

impl VarState {
    fn is_bounded(&self) -> bool {
        self.limits.iter().any(Option::is_some)
    }
}

#[derive(Clone, Debug)]
struct Row {
    basic: Var,
    entries: FxHashMap<Var, Rational>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Simplex {
    variables: Vec<VarState>,
    rows: Vec<Row>,
    /// Basic variables that may be out of bounds.
    suspects: BTreeSet<Var>,
    /// Basic variables that an equation has fixed since the last check.
    fixed: Vec<(Var, DeltaRational)>,
    /// The limits that were replaced, for undoing.
    replaced: Vec<(Var, usize, Option<Limit>)>,
    /// How many entries the rows have.
    entries: usize,
    /// What it takes to give up a tableau that fills, unless it is to be kept.
    sparse: Option<Sparse>,
    /// How many entries have been touched.
    pub work: u64,
}

/// The side of a variable that stops `coefficient * variable` from moving towards `side`.
pub(super) fn facing(side: usize, coefficient: &Rational) -> usize {
    side ^ usize::from(coefficient.sign().is_lt())
}

pub(super) fn magnitude(number: &Rational) -> Rational {
    if number.sign().is_lt() { -number } else { number.clone() }
}

/// Whether `value` lies past `limit` on that side.
pub(super) fn is_past<T: Ord>(value: &T, limit: &T, side: usize) -> bool {
    if side == UPPER { value > limit } else { value < limit }
}

impl Simplex {
    pub(super) fn add_variable(&mut self) -> Var {
        self.variables.push(VarState {
            value: DeltaRational::ZERO,
            limits: [None, None],
            row: None,
            column: FxHashSet::default(),
            is_stale: false,
        });
        self.variables.len() - 1
    }

    /// A new variable that equals a linear form.
    pub(super) fn add_row(&mut self, form: &[(Var, Rational)]) -> Var {
        let basic = self.add_passing_row(form);
        if let Some(sparse) = &mut self.sparse {
            sparse.note(basic, form);
        }
        basic
    }

    /// The same, for a variable that is soon of no use.
    fn add_passing_row(&mut self, form: &[(Var, Rational)]) -> Var {
        let basic = self.add_variable();
        for (var, coefficient) in form {
            self.variables[basic].value = self.value(basic).plus(self.value(*var), coefficient);
        }
        self.write_row(basic, form);
        if form.iter().any(|entry| self.variables[entry.0].is_stale) {
            self.mark_stale(basic);
        }
        basic
    }

    fn write_row(&mut self, basic: Var, form: &[(Var, Rational)]) {
        let row = self.rows.len();
        self.rows.push(Row { basic, entries: FxHashMap::default() });
        self.variables[basic].row = Some(row);
        self.work += form.len() as u64;
        for (var, coefficient) in form {
            match self.variables[*var].row.filter(|_| !self.is_sparse()) {
                Some(source) => self.add_multiple(row, source, coefficient),
                None => self.add_entry(row, *var, coefficient.clone()),
            }
        }
    }

    fn add_entry(&mut self, row: usize, var: Var, amount: Rational) {
        let entry = self.rows[row].entries.entry(var).or_insert(Rational::ZERO);
        *entry = &*entry + &amount;
        self.work += long_work(entry);
        if entry.is_zero() {
            self.remove_entry(row, var);
        } else {
            self.entries += usize::from(self.variables[var].column.insert(row));
        }
    }

    fn remove_entry(&mut self, row: usize, var: Var) -> Option<Rational> {
        self.entries -= usize::from(self.variables[var].column.remove(&row));
        self.rows[row].entries.remove(&var)
    }

    fn add_multiple(&mut self, row: usize, source: usize, scale: &Rational) {
        let entries = std::mem::take(&mut self.rows[source].entries);
        self.work += entries.len() as u64;
        for (&var, coefficient) in &entries {
            self.add_entry(row, var, coefficient * scale);
        }
        self.rows[source].entries = entries;
    }

    pub(super) fn value(&self, var: Var) -> &DeltaRational {
        &self.variables[var].value
    }

    /// Whether the bounds of a variable leave it just one value, which is whole.
    pub(super) fn is_fixed_whole(&self, var: Var) -> bool {
        let [Some(lower), Some(upper)] = &self.variables[var].limits else { return false };
        lower.value == upper.value && lower.value.real.is_integer() && lower.value.delta.is_zero()
    }

    pub(super) fn mark(&self) -> usize {
        self.replaced.len()
    }

    pub(super) fn undo(&mut self, mark: usize) {
        self.fixed.clear();
        for (var, side, limit) in self.replaced.drain(mark..).rev() {
            self.variables[var].limits[side] = limit;
        }
    }

    /// Bounds a variable. An equation's bound is kept in favour of an equal one, as it proves more.
    pub(super) fn limit(
        &mut self,
        var: Var,
        side: usize,
        value: DeltaRational,
        reason: Literal,
        is_equation: bool,
    ) -> Result<(), Vec<Reason>> {
        let variable = &mut self.variables[var];
        if let Some(old) = &variable.limits[side]
            && !is_past(&old.value, &value, side)
            && !(is_equation && old.value == value)
        {
            return Ok(());
        }
        if let Some(other) = &variable.limits[side ^ 1]
            && is_past(&other.value, &value, side)
        {
            return Err(vec![
                (reason, side, Rational::ONE),
                (other.reason, side ^ 1, Rational::ONE),
            ]);
        }
        let is_out = is_past(&variable.value, &value, side);
        let old = variable.limits[side].replace(Limit { value: value.clone(), reason });
        self.replaced.push((var, side, old));
        if is_equation && side == UPPER && variable.row.is_some() {
            self.fixed.push((var, value.clone()));
        }
        match variable.row {
            Some(_) if is_out || variable.is_stale => _ = self.suspects.insert(var),
            None if is_out => self.shift(var, &value.gap(self.value(var), &Rational::ONE)),
            _ => {}
        }
        Ok(())
    }

    /// Moves a non-basic variable, and the basic ones with it.
    fn shift(&mut self, var: Var, step: &DeltaRational) {
        self.variables[var].value = self.value(var).plus(step, &Rational::ONE);
        self.work += 1 + long_work(&self.value(var).real);
        if self.is_sparse() {
            return self.invalidate(var);
        }
        let column = std::mem::take(&mut self.variables[var].column);
        self.work += column.len() as u64;
        for &row in &column {
            let Row { basic, entries } = &self.rows[row];
            self.variables[*basic].value = self.variables[*basic].value.plus(step, &entries[&var]);
            self.work += long_work(&self.variables[*basic].value.real);
            if self.breach(*basic).is_some() {
                self.suspects.insert(*basic);
            }
        }
        self.variables[var].column = column;
    }

    /// The side on which a variable is out of bounds, and that bound.
    fn breach(&self, var: Var) -> Option<(usize, &Limit)> {
        let VarState { value, limits, .. } = &self.variables[var];
        [LOWER, UPPER].into_iter().find_map(|side| {
            Some((side, limits[side].as_ref().filter(|limit| is_past(value, &limit.value, side))?))
        })
    }

    fn breach_of(&self, basic: Var) -> Option<Breach> {
        let row = self.variables[basic].row?;
        let (side, limit) = self.breach(basic)?;
        Some(Breach { basic, row, side, limit: limit.clone() })
    }

    /// The first basic variable that is out of bounds. It stays a suspect until it is mended.
    fn next_breach(&mut self) -> Option<Breach> {
        loop {
            if let Some(breach) = self.breach_of(*self.suspects.first()?) {
                self.work += self.rows[breach.row].entries.len() as u64;
                return Some(breach);
            }
            self.suspects.pop_first();
        }
    }

    /// The bounds that clash, if nothing can mend a breach.
    fn clash(&self, breach: &Breach) -> Vec<Reason> {
        let mut reasons = self.blockers(breach.row, breach.side ^ 1);
        reasons.push((breach.limit.reason, breach.side, Rational::ONE));
        reasons
    }

    /// Moves a variable of a row until the row is at `target`, and makes that variable basic.
    fn pivot_to(&mut self, row: usize, entering: Var, target: &DeltaRational) {
        let Row { basic, entries } = &self.rows[row];
        let basic = *basic;
        self.shift(entering, &target.gap(self.value(basic), &entries[&entering]));
        self.variables[basic].value = target.clone();
        self.pivot(row, entering);
    }

    fn can_move(&self, var: Var, side: usize) -> bool {
        let variable = &self.variables[var];
        variable.limits[side].as_ref().is_none_or(|limit| limit.value != variable.value)
    }

    fn pivot(&mut self, row: usize, entering: Var) {
        let leaving = std::mem::replace(&mut self.rows[row].basic, entering);
        let inverse = self.remove_entry(row, entering).and_then(|old| old.inverse());
        let inverse = inverse.unwrap_or(Rational::ONE);
        let scale = -&inverse;
        for coefficient in self.rows[row].entries.values_mut() {
            *coefficient = &*coefficient * &scale;
            self.work += 1 + long_work(coefficient);
        }
        self.add_entry(row, leaving, inverse);
        self.variables[leaving].row = None;
        self.variables[leaving].is_stale = false;
        self.variables[entering].row = Some(row);
        self.suspects.insert(entering);
        if self.is_sparse() {
            return;
        }
        self.entries -= self.variables[entering].column.len();
        for other in std::mem::take(&mut self.variables[entering].column) {
            if let Some(coefficient) = self.rows[other].entries.remove(&entering) {
                self.add_multiple(other, row, &coefficient);
            }
        }
    }

    /// The bounds that stop a row from moving towards `side`.
    fn blockers(&self, row: usize, side: usize) -> Vec<Reason> {
        let mut reasons: Vec<Reason> = self.rows[row]
            .entries
            .iter()
            .filter_map(|(&var, coefficient)| {
                let side = facing(side, coefficient);
                Some((
                    self.variables[var].limits[side].as_ref()?.reason,
                    side,
                    magnitude(coefficient),
                ))
            })
            .collect();
        reasons.sort_unstable();
        reasons
    }

    /// The variables that can move a row towards `side`.
    fn movers(&self, row: usize, side: usize) -> impl Iterator<Item = Var> {
        let entries = self.rows[row].entries.iter();
        entries.filter(move |&(&var, c)| self.can_move(var, facing(side, c))).map(|(&var, _)| var)
    }

    /// Solves each new equation for a variable that has no bounds, the shortest first. Left outside
    /// the basis, such variables pass a long row's breach from one to the next, at a pivot each.
    fn solve_equations(&mut self, most_work: u64) {
        let mut fixed = std::mem::take(&mut self.fixed);
        fixed.sort_by_key(|(basic, _)| {
            self.variables[*basic].row.map(|row| self.rows[row].entries.len())
        });
        for (basic, value) in fixed {
            if self.is_overfull() || self.work > most_work {
                return;
            }
            let Some(row) = self.variables[basic].row else { continue };
            self.work += self.rows[row].entries.len() as u64;
            let entries = self.rows[row].entries.keys().map(|&var| (var, &self.variables[var]));
            let free = entries.filter(|(_, it)| it.row.is_none() && !it.is_bounded());
            let Some((entering, _)) = free.min_by_key(|(var, it)| (it.column.len(), *var)) else {
                continue;
            };
            if self.is_sparse() {
                self.isolate(row, &[entering]);
            }
            if self.rows[row].entries.contains_key(&entering) {
                self.pivot_to(row, entering, &value);
            }
        }
    }

    /// Finds values within all the bounds, or the bounds that clash.
    pub(super) fn check(&mut self, most_work: u64) -> Feasibility {
        if self.is_sparse() && !self.is_overfull() {
            return self.check_sparse(most_work);
        }
        let patience = self.patience();
        self.solve_equations(most_work.min(patience));
        let mut pivots = 0;
        let mut swept = FxHashSet::default();
        while !self.is_overfull() && self.work <= patience {
            let Some(breach) = self.next_breach() else { return Feasibility::Feasible };
            if self.work > most_work {
                return Feasibility::OutOfWork;
            }
            let Breach { row, side, ref limit, .. } = breach;
            let is_bland = pivots > FREE_PIVOTS + 2 * self.rows.len();
            let movers = self.movers(row, side ^ 1);
            let entering = if is_bland {
                movers.min()
            } else {
                movers.min_by_key(|&var| (self.cost(var), var))
            };
            let Some(entering) = entering else {
                return Feasibility::Infeasible(self.clash(&breach));
            };
            let is_bounded = self.variables[entering].is_bounded();
            if is_bounded && self.rows[row].entries.len() > LONG_ROW && swept.insert(row) {
                self.sweep(row, side ^ 1, &limit.value);
                continue;
            }
            self.pivot_to(row, entering, &limit.value);
            pivots += 1;
        }
        self.thin(&[], LOWER);
        self.check_sparse(most_work)
    }

    /// How many bounds a variable has, and then how many rows a pivot on it would change.
    fn cost(&self, var: Var) -> (usize, usize) {
        let VarState { limits, column, .. } = &self.variables[var];
        (limits.iter().flatten().count(), column.len())
    }

    /// Moves a row's variables within their own bounds until it reaches `target`.
    fn sweep(&mut self, row: usize, side: usize, target: &DeltaRational) {
        let mut movers: Vec<Var> = self.movers(row, side).collect();
        movers.sort_unstable();
        for var in movers {
            let coefficient = &self.rows[row].entries[&var];
            let towards = facing(side, coefficient);
            let mut step = target.gap(self.value(self.rows[row].basic), coefficient);
            if let Some(room) = self.own_room(var, towards) {
                step = if is_past(&step, &room, towards) { room } else { step };
            }
            self.shift(var, &step);
        }
    }

    /// The step that takes a variable to its bound on one side, if it has one.
    fn own_room(&self, var: Var, side: usize) -> Option<DeltaRational> {
        let VarState { value, limits, .. } = &self.variables[var];
        Some(limits[side].as_ref()?.value.gap(value, &Rational::ONE))
    }

    /// The largest size up to 1 that the infinitesimal can take with every bound still met.
    pub(super) fn epsilon(&self) -> Rational {
        let mut epsilon = Rational::ONE;
        for VarState { value, limits: [lower, upper], .. } in &self.variables {
            let pairs = [
                lower.as_ref().map(|l| (&l.value, value)),
                upper.as_ref().map(|u| (value, &u.value)),
            ];
            for (low, high) in
                pairs.into_iter().flatten().filter(|(low, high)| low.delta > high.delta)
            {
                let room = (&low.delta - &high.delta)
                    .inverse()
                    .map(|inverse| &(&high.real - &low.real) * &inverse);
                epsilon =
                    room.filter(|room| room.sign().is_gt() && *room < epsilon).unwrap_or(epsilon);
            }
        }
        epsilon
    }
}

/// What a calculation costs beyond one step, if its result is a long number. Most of that is the
/// greatest common divisor, which takes many divisions.
fn long_work(number: &Rational) -> u64 {
    let bits = number.bits().saturating_sub(Rational::ONE.bits());
    let allocations = if number.to_fraction().is_some() { 0 } else { 16 };
    allocations + bits / 2 + bits * bits / 8_192
}
