//! Prices for dense rows, after Lagrange.
//!
//! A limit on a total is a row on every column. Once it binds, each pivot costs its whole length. So
//! it first stays out of the tableau, and its total is charged to the objective. At the right price
//! the optimum of the sparse rows nearly meets it, and few dense pivots are left.
//!
//! ```text
//! wanted  the greatest value, with mass <= 300
//! priced  value - 0 mass has mass 520,  value - 8 mass has 240,  value - 6.25 mass has 303
//! ```

use std::collections::BTreeMap;

use abd_kernel::Rational;

use crate::smt::simplex::{Simplex, UPPER, Var};

/// How often the price of each of several rows is set in turn, and how many prices are tried each time.
const MOST_TURNS: usize = 6;
const MOST_TRIES: usize = 12;
/// A price is a whole number of steps, so that the fractions stay short. The first has this many.
const FIRST_STEPS: i64 = 256;

pub(super) type Terms = Vec<(Var, Rational)>;

/// `form <= bound`
pub(super) struct DenseRow {
    pub form: Terms,
    pub bound: Rational,
    /// How near its bound is near enough.
    tolerance: Rational,
    step: Rational,
    steps: i64,
}

pub(super) struct Prices {
    objective: Terms,
    pub rows: Vec<DenseRow>,
    most_work: u64,
}

fn sizes(form: &Terms) -> impl Iterator<Item = Rational> {
    form.iter().map(|it| it.1.clone().max(-&it.1))
}

fn total_size(form: &Terms) -> Rational {
    sizes(form).fold(Rational::ZERO, |sum, it| &sum + &it)
}

/// The greatest power of two that is not over a positive number.
fn power_of_two(number: &Rational) -> Rational {
    let two = Rational::from(2);
    let half = two.inverse().unwrap_or(Rational::ONE);
    let mut power = Rational::ONE;
    while power <= *number {
        power = &power * &two;
    }
    while power > *number {
        power = &power * &half;
    }
    power
}

impl DenseRow {
    pub(super) fn is_priced(&self) -> bool {
        self.steps > 0
    }

    fn excess(&self, simplex: &Simplex) -> Rational {
        let terms = self.form.iter().map(|(var, it)| it * &simplex.value(*var).real);
        terms.fold(-&self.bound, |sum, it| &sum + &it)
    }

    fn is_settled(&self, excess: &Rational) -> bool {
        *excess <= self.tolerance && (!self.is_priced() || -excess <= self.tolerance)
    }
}

impl Prices {
    /// No form is empty.
    pub(super) fn new(objective: Terms, rows: Vec<(Terms, Rational)>, most_work: u64) -> Self {
        let size = total_size(&objective);
        let rows = rows.into_iter().map(|(form, bound)| {
            let whole = &total_size(&form) * &FIRST_STEPS.into();
            let step = power_of_two(&(&size * &whole.inverse().unwrap_or(Rational::ONE)));
            let tolerance = sizes(&form).max().unwrap_or(Rational::ZERO);
            DenseRow { form, bound, tolerance, step, steps: 0 }
        });
        Self { rows: rows.collect(), objective, most_work }
    }

    /// The objective, less the price of each total.
    pub(super) fn charged(&self) -> Terms {
        let mut sums = BTreeMap::from_iter(self.objective.iter().cloned());
        for row in self.rows.iter().filter(|it| it.is_priced()) {
            let price = &row.step * &row.steps.into();
            for (var, coefficient) in &row.form {
                let sum = sums.entry(*var).or_insert(Rational::ZERO);
                *sum = &*sum - &(coefficient * &price);
            }
        }
        sums.into_iter().filter(|it| !it.1.is_zero()).collect()
    }

    /// Moves the prices until each row is nearly met. The simplex is at the maximum of the charged
    /// objective, before and after. `None` if there is no such maximum, or if the work runs out.
    pub(super) fn settle(&mut self, simplex: &mut Simplex) -> Option<()> {
        let turns = if self.rows.len() == 1 { 1 } else { MOST_TURNS };
        for at in (0..turns).flat_map(|_| 0..self.rows.len()).collect::<Vec<_>>() {
            self.settle_row(simplex, at)?;
        }
        Some(())
    }

    /// A total falls as its price rises, so false position finds the price.
    fn settle_row(&mut self, simplex: &mut Simplex, at: usize) -> Option<()> {
        let mut too_low: Option<(i64, Rational)> = None;
        let mut too_high: Option<(i64, Rational)> = None;
        // A row that has a price already needs only a small change.
        let mut stride =
            if self.rows[at].is_priced() { self.rows[at].steps / 16 + 1 } else { FIRST_STEPS };
        for _ in 0..MOST_TRIES {
            let row = &mut self.rows[at];
            let excess = row.excess(simplex);
            if row.is_settled(&excess) {
                break;
            }
            let end = if excess.sign().is_gt() { &mut too_low } else { &mut too_high };
            *end = Some((row.steps, excess));
            row.steps = match (&too_low, &too_high) {
                (Some((low, _)), Some((high, _))) if high - low <= 1 => break,
                (Some((low, over)), Some((high, under))) => {
                    let share = over * &(over - under).inverse()?;
                    let rise = (&share * &(high - low).into()).floor().to_i64()?;
                    // Staying off the ends keeps one of them from standing still.
                    let margin = (high - low) / 16 + 1;
                    (low + rise).max(low + margin).min(high - margin)
                }
                (Some(_), None) => row.steps.checked_add(stride)?,
                _ => (row.steps - stride).max(0),
            };
            stride = stride.saturating_mul(3);
            simplex.optimise(&self.charged(), UPPER, self.most_work)?;
        }
        Some(())
    }
}
