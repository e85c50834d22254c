//! An objective as a *cost*, which is to be least: its value, or the negation of that.
//!
//! A cost is an exact real number. The search aims at short decimals near it.

use std::cmp::Ordering;
use std::sync::Arc;

use abd_frontend::inspect::WrittenUnits;
use abd_kernel::{Datum, Op, Rational, Real, Term, Terms};

use super::{Direction, Figure};
use crate::base::{Interval, Rounding, Scale, exact, quantity};
use crate::space::{Example, Oracle, Probe, Quantity};
use crate::verdict::Verdict;

/// An irrational cost is rounded by at most this part of itself.
const ROUNDING: i64 = 1_000_000_000;
/// A fraction with more characters is shown as a decimal near it.
const LONGEST_SHOWN: usize = 12;

#[derive(Clone, Debug)]
pub(super) struct Goal {
    pub quantity: Quantity,
    pub direction: Direction,
    /// Its position among what the oracle watches.
    pub watched: usize,
    /// Its coherent unit, and the units that the model writes.
    pub unit: String,
    pub units: Arc<WrittenUnits>,
}

impl Goal {
    /// A cost as a value, or a value as a cost.
    pub(super) fn signed(&self, number: &Rational) -> Rational {
        if self.direction == Direction::Minimize { number.clone() } else { -number }
    }

    fn signed_real(&self, number: &Real) -> Option<Real> {
        number.times(&self.signed(&Rational::ONE).into()).ok()
    }

    /// The cost of an instance, or a decimal just above it if no formula can state it.
    pub(super) fn cost(&self, example: &Example) -> Option<Real> {
        match example.values[self.watched].as_ref()? {
            Datum::Number(value) => Some(self.signed(value).into()),
            Datum::Irrational(value) => {
                let cost = self.signed_real(value)?;
                // `above` and `below` rely on this.
                cost.bounds().ok()?;
                Some(if example.has_term[self.watched] { cost } else { above(&cost).into() })
            }
            _ => None,
        }
    }

    /// The unit that the model would write these costs in.
    pub(super) fn scale<'a>(&self, costs: impl IntoIterator<Item = &'a Real>) -> Scale {
        let values = costs.into_iter().map(|it| self.signed(&above(it)));
        let largest = Interval::point(values.max_by_key(size).unwrap_or(Rational::ZERO));
        Scale::of_value(&self.units, &self.quantity.text, &self.unit, &largest)
    }

    /// The cost of an instance, as its value.
    pub(super) fn value(&self, scale: &Scale, cost: &Real) -> Figure {
        let is_rounded = cost.as_rational().is_none();
        let value = self.signed(&above(cost));
        let shown = match is_rounded {
            true => format!("≈{}", scale.amount(&value, Rounding::Again)),
            false => scale.amount(&value, Rounding::Nearest),
        };
        let outer = scale.amount(&value, self.towards(Direction::Maximize));
        Figure { exact: exact(&value), shown, outer, is_rounded }
    }

    /// A cost that no instance is under, as a bound on the value.
    pub(super) fn bound(&self, scale: &Scale, floor: &Real) -> Figure {
        let value = self.signed(&below(floor));
        let outer = scale.amount(&value, self.towards(Direction::Minimize));
        Figure { exact: exact(&value), outer, ..self.value(scale, floor) }
    }

    /// How a value is rounded, so that its cost moves in this direction.
    fn towards(&self, direction: Direction) -> Rounding {
        if direction == self.direction { Rounding::Down } else { Rounding::Up }
    }

    /// A cost as its value in coherent units, with all its digits if they are few.
    fn in_words(&self, cost: &Real) -> String {
        let value = self.signed(&above(cost));
        let exact = exact(&value);
        if cost.as_rational().is_some() && !(exact.contains('/') && exact.len() > LONGEST_SHOWN) {
            return quantity(&value, &self.unit);
        }
        let blur = part(&size(&value), ROUNDING);
        let near = shortest(&(&value - &blur), &(&value + &blur));
        format!("≈{}", quantity(&near, &self.unit))
    }

    /// That the cost is at most a number, or if `is_strict` under it. The number is a rational, or
    /// comes from `cost`, so a formula can state it.
    pub(super) fn within(&self, t: &Terms<'_>, cost: &Real, is_strict: bool) -> Demand {
        let term = self.quantity.term;
        let limit = self.signed_real(cost).and_then(|it| abd_prover::literal(t, &it, term));
        let limit = limit.unwrap_or(Term::INVALID);
        let (sides, sign) = match self.direction {
            Direction::Minimize => ([term, limit], "<"),
            Direction::Maximize => ([limit, term], ">"),
        };
        let (op, equals) = if is_strict { (Op::Less, "") } else { (Op::AtMost, "=") };
        let words = format!("{} {sign}{equals} {}", self.quantity.text, self.in_words(cost));
        Demand { bodies: vec![t.make(op, &sides)], words: vec![words] }
    }
}

/// The distance from the cost of an instance down to a bound.
pub(super) fn gap(scale: &Scale, cost: &Real, floor: &Real) -> Figure {
    let gap = &above(cost) - &below(floor);
    let scale = scale.of_differences();
    Figure {
        exact: exact(&gap),
        shown: scale.amount(&gap, Rounding::Nearest),
        outer: scale.amount(&gap, Rounding::Up),
        is_rounded: false,
    }
}

/// Bodies that an instance is to meet, and the same in words.
#[derive(Clone, Debug, Default)]
pub(super) struct Demand {
    pub bodies: Vec<Term>,
    pub words: Vec<String>,
}

impl Demand {
    pub(super) fn and(&self, more: &Self) -> Self {
        Self {
            bodies: [&self.bodies[..], &more.bodies].concat(),
            words: [&self.words[..], &more.words].concat(),
        }
    }

    pub(super) fn probe(&self) -> Probe {
        Probe::meeting(&self.bodies, &[])
    }

    pub(super) fn keep(&self, oracle: &mut Oracle, verdict: Verdict) {
        oracle.keep(&self.words, &self.probe(), verdict);
    }
}

/// Whether one cost is surely less than another.
pub(super) fn is_less(one: &Real, other: &Real) -> bool {
    one.compare(other).is_ok_and(Ordering::is_lt)
}

/// A cost if it is rational, and otherwise a short decimal just above it.
pub(super) fn above(cost: &Real) -> Rational {
    outside(cost, 1)
}

/// Likewise just below it.
pub(super) fn below(cost: &Real) -> Rational {
    outside(cost, -1)
}

fn outside(cost: &Real, sign: i64) -> Rational {
    if let Some(rational) = cost.as_rational() {
        return rational.clone();
    }
    let [low, high] = cost.bounds().unwrap_or([Rational::ZERO, Rational::ZERO]);
    let end = if sign > 0 { high } else { -&low };
    &shortest(&end, &(&end + &part(&size(&end), ROUNDING))) * &sign.into()
}

pub(super) fn size(number: &Rational) -> Rational {
    number.clone().max(-number)
}

pub(super) fn part(number: &Rational, of: i64) -> Rational {
    number * &Rational::from(of).inverse().unwrap_or(Rational::ONE)
}

/// The decimal with the fewest digits that is over `low` and at most `high`.
pub(super) fn shortest(low: &Rational, high: &Rational) -> Rational {
    if low >= high {
        return high.clone();
    }
    let mut step = Rational::ONE;
    while step <= size(high) {
        step = &step * &Rational::from(10);
    }
    loop {
        let multiple = &(high * &step.inverse().unwrap_or(Rational::ONE)).floor() * &step;
        if multiple > *low {
            return multiple;
        }
        step = part(&step, 10);
    }
}

/// A short decimal near the middle of an interval.
pub(super) fn middle(low: &Rational, high: &Rational) -> Rational {
    let third = part(&(high - low), 3);
    shortest(&(low + &third), &(high - &third))
}
