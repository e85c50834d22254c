//! A first basis for sparse rows, from the propagation of bounds.
//!
//! Each variable is made basic in the row that gives it its tightest bound. In a chain or a schedule,
//! that basis is most often feasible, and optimal too. It is only a guess, so floats will do.
//!
//! ```text
//! rows    1 <= b - a,  3 <= c - a,  1 <= c - b,  and 0 <= a
//! bounds  1 <= b by the first row, and 3 <= c by the second
//! basis   b and c, with a and those two rows at their bounds
//! ```

use std::collections::VecDeque;

use abd_kernel::Rational;

use super::{LONG_ROW, LOWER, Simplex, UPPER, Var, facing};

/// How many bounds may be found for each variable. A cycle could tighten one for ever.
const BOUNDS_PER_VARIABLE: usize = 16;
/// The part of a bound by which another must be tighter.
const TOLERANCE: f64 = 1e-11;

struct Bound {
    var: Var,
    side: usize,
    value: f64,
    /// The row that gives it, unless it is the variable's own.
    row: Option<usize>,
    premises: Vec<usize>,
    consequences: Vec<usize>,
    /// It or a premise has been tightened, so nothing more is drawn from it. That keeps a long chain
    /// from being gone through once for each of its links.
    is_outdated: bool,
}

#[derive(Default)]
struct Propagation {
    /// The short rows, each as a form that is zero, and those that each variable stands in.
    rows: Vec<Vec<(Var, f64)>>,
    columns: Vec<Vec<usize>>,
    /// Each comes after its premises.
    bounds: Vec<Bound>,
    tightest: Vec<[Option<usize>; 2]>,
    /// The bounds to draw from. Those of a variable in many rows wait until there are no others.
    pending: [VecDeque<usize>; 2],
    work: u64,
}

fn float(number: &Rational) -> f64 {
    number.to_fraction().map_or(f64::NAN, |(top, bottom)| top as f64 / bottom as f64)
}

impl Propagation {
    fn of(simplex: &Simplex) -> Self {
        let count = simplex.variables.len();
        let columns = vec![Vec::new(); count];
        let mut this = Self { columns, tightest: vec![[None; 2]; count], ..Self::default() };
        for (at, row) in simplex.rows.iter().enumerate() {
            let mut form = Vec::new();
            if row.entries.len() <= LONG_ROW && simplex.variables[row.basic].is_bounded() {
                form.extend(row.entries.iter().map(|(&var, it)| (var, float(it))));
                form.push((row.basic, -1.0));
            }
            for &(var, _) in &form {
                this.columns[var].push(at);
            }
            this.rows.push(form);
        }
        for (var, variable) in simplex.variables.iter().enumerate() {
            for side in [LOWER, UPPER] {
                if let Some(limit) = &variable.limits[side] {
                    this.offer(var, side, float(&limit.value.real), None, Vec::new());
                }
            }
        }
        while let Some(bound) = this.pending.iter_mut().find_map(VecDeque::pop_front) {
            if this.bounds.len() > BOUNDS_PER_VARIABLE * count {
                break;
            }
            this.draw_from(bound);
        }
        this
    }

    fn draw_from(&mut self, bound: usize) {
        let Bound { var, side, is_outdated: false, .. } = self.bounds[bound] else { return };
        for at in 0..self.columns[var].len() {
            let row = self.columns[var][at];
            let own = self.rows[row].iter().find(|entry| entry.0 == var).map_or(0.0, |it| it.1);
            // The last entry is the row's own variable, which stands in no other row.
            for at in 0..self.rows[row].len() - 1 {
                let (other, coefficient) = self.rows[row][at];
                if other != var {
                    let is_opposed = (own > 0.0) == (coefficient > 0.0);
                    self.derive(row, (other, coefficient), side ^ usize::from(is_opposed));
                }
            }
        }
    }

    /// Offers the bound that a row puts on one of its entries, if the others all have the bound needed.
    fn derive(&mut self, row: usize, (var, own): (Var, f64), side: usize) -> Option<()> {
        let mut value = 0.0;
        let mut premises = Vec::new();
        for &(other, coefficient) in self.rows[row].iter().filter(|entry| entry.0 != var) {
            self.work += 1;
            let factor = -coefficient / own;
            let premise = self.current(other, side ^ usize::from(factor < 0.0))?;
            value += factor * self.bounds[premise].value;
            premises.push(premise);
        }
        self.offer(var, side, value, Some(row), premises);
        Some(())
    }

    fn current(&self, var: Var, side: usize) -> Option<usize> {
        self.tightest[var][side].filter(|&bound| !self.bounds[bound].is_outdated)
    }

    fn offer(
        &mut self,
        var: Var,
        side: usize,
        value: f64,
        row: Option<usize>,
        premises: Vec<usize>,
    ) {
        let old = self.tightest[var][side];
        let is_better = old.map(|old| &self.bounds[old]).is_none_or(|old| {
            let gain = if side == UPPER { old.value - value } else { value - old.value };
            let margin = TOLERANCE * old.value.abs();
            if old.is_outdated { gain >= -margin } else { gain > margin }
        });
        if !is_better || !value.is_finite() {
            return;
        }
        let new = self.bounds.len();
        for &premise in &premises {
            self.bounds[premise].consequences.push(new);
        }
        let consequences = Vec::new();
        self.bounds.push(Bound {
            var,
            side,
            value,
            row,
            premises,
            consequences,
            is_outdated: false,
        });
        self.tightest[var][side] = Some(new);
        self.pending[usize::from(self.columns[var].len() > LONG_ROW)].push_back(new);
        let mut outdated = Vec::from_iter(old);
        while let Some(bound) = outdated.pop() {
            self.bounds[bound].is_outdated = true;
            outdated.append(&mut self.bounds[bound].consequences);
        }
    }

    /// The bounds to build the basis from: those that the goal's rests on, and then the rest, with
    /// the goal's side first.
    fn in_order(&self, goal: &[(Var, Rational)], side: usize) -> Vec<&Bound> {
        let mut is_needed = vec![false; self.bounds.len()];
        for bound in goal.iter().filter_map(|(var, it)| self.current(*var, facing(side, it))) {
            is_needed[bound] = true;
        }
        for (at, bound) in self.bounds.iter().enumerate().rev() {
            for &premise in &bound.premises {
                is_needed[premise] |= is_needed[at];
            }
        }
        let mut all = Vec::from_iter(is_needed.into_iter().zip(&self.bounds));
        all.retain(|(_, bound)| !bound.is_outdated);
        all.sort_by_key(|&(is_needed, bound)| (!is_needed, !is_needed && bound.side != side));
        all.into_iter().map(|(_, bound)| bound).collect()
    }
}

impl Simplex {
    /// From the rows as they were stated, makes a basis that should take a goal far towards `side`.
    /// It leaves the values of the basic variables to be worked out.
    pub(super) fn crash(&mut self, goal: &[(Var, Rational)], side: usize) {
        let propagation = Propagation::of(self);
        self.work += propagation.work + propagation.bounds.len() as u64;
        // A variable is placed once it is basic, or is sure not to become so. That rules out a cycle.
        let mut is_placed = vec![false; self.variables.len()];
        for bound in propagation.in_order(goal, side) {
            let Some(row) = bound.row else { continue };
            let premises = || bound.premises.iter().map(|&it| &propagation.bounds[it]);
            let is_ready = premises().all(|it| is_placed[it.var] || it.row.is_none());
            if is_placed[bound.var] || is_placed[self.rows[row].basic] || !is_ready {
                continue;
            }
            self.pivot(row, bound.var);
            is_placed[bound.var] = true;
            for &Bound { var, side, .. } in premises() {
                let variable = &mut self.variables[var];
                if !std::mem::replace(&mut is_placed[var], true)
                    && let Some(limit) = &variable.limits[side]
                {
                    variable.value = limit.value.clone();
                }
            }
        }
    }
}
