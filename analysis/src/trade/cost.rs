//! An objective as a *cost*, which is to be least: its value, or the negation of that.
//!
//! A cost is an exact real number. The search aims at short decimals near it.

use std::cmp::Ordering;

use abd_kernel::{Datum, Op, Rational, Real, Term, Terms};

use super::{Direction, Figure};
use crate::base::{exact, quantity};
use crate::check::names::unit_of;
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

    /// A cost as a value. `round` gives the rational that stands for an irrational cost.
    pub(super) fn figure(
        &self,
        t: &Terms<'_>,
        cost: &Real,
        round: fn(&Real) -> Rational,
    ) -> Figure {
        let value = self.signed(&round(cost));
        let is_rounded = cost.as_rational().is_none();
        let unit = unit_of(t, self.quantity.term);
        let exact = exact(&value);
        let shown = if is_rounded || exact.contains('/') && exact.len() > LONGEST_SHOWN {
            let blur = part(&size(&value), ROUNDING);
            let near = shortest(&(&value - &blur), &(&value + &blur));
            format!("≈{}", quantity(&near, &unit))
        } else {
            quantity(&value, &unit)
        };
        Figure { exact, shown, is_rounded }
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
        let shown = self.figure(t, cost, above).shown;
        let words = format!("{} {sign}{equals} {shown}", self.quantity.text);
        Demand { bodies: vec![t.make(op, &sides)], words: vec![words] }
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
