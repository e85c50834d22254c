//! Encloses the real functions and their slopes. Each argument is first made small, and then a series is summed.

use std::cmp::Ordering::{Greater, Less};

use super::RealFunction;
use super::interval::{Enclosure, Interval};
use crate::KernelError;
use crate::error::require;

/// A series takes an argument within `2^SMALL` of zero, so each of its terms gains 8 bits.
const SMALL: i64 = -8;
const TERMS: i64 = 16;
/// How often an argument may be halved. Undoing each halving loses up to two bits.
const MAX_HALVINGS: i64 = 48;

fn whole(number: i64) -> Interval {
    Interval::whole(number, number)
}

/// The series from 1 whose n-th term is the term before it times `x * a / b`. `ratio(n)` gives
/// `(a, b)`, with `|a| <= b`. So each term is under half the last, and no less than all that follow.
fn series(x: &Interval, ratio: impl Fn(i64) -> (i64, i64)) -> Enclosure {
    require(x.magnitude() <= SMALL, KernelError::Inexact)?;
    let mut term = whole(1);
    let mut sum = whole(1);
    for n in 1..=TERMS {
        let (a, b) = ratio(n);
        term = term.times(x)?.times(&whole(a))?.over(&whole(b))?;
        sum = sum.plus(&term)?;
    }
    sum.plus(&term.times(&Interval::whole(-1, 1))?)
}

/// `x / 2^k`, small enough for a series, and `k`.
fn halved(x: &Interval) -> Result<(Interval, i64), KernelError> {
    let halvings = (x.magnitude() - SMALL).max(0);
    require(halvings <= MAX_HALVINGS, KernelError::Limit("the size of a number"))?;
    Ok((x.shifted(-halvings)?, halvings))
}

/// By `exp(2x) = exp(x)^2`.
fn exp(x: &Interval) -> Enclosure {
    let (small, halvings) = halved(x)?;
    (0..halvings).try_fold(series(&small, |n| (1, n))?, |value, _| value.squared())
}

/// By `ln(x) = 2 ln(sqrt(x))`, and `ln(x) = 2 (z + z^3 / 3 + ...)` for `z = (x - 1) / (x + 1)`.
fn ln(x: &Interval) -> Enclosure {
    require(x.sign() == Some(Greater), KernelError::Undefined)?;
    let mut root = x.clone();
    for halvings in 0..MAX_HALVINGS {
        let z = root.minus(&whole(1))?.over(&root.plus(&whole(1))?)?;
        let square = z.squared()?;
        if square.magnitude() <= SMALL {
            let sum = series(&square, |n| (2 * n - 1, 2 * n + 1))?;
            return z.times(&sum)?.shifted(halvings + 1);
        }
        root = root.sqrt()?;
    }
    Err(KernelError::Inexact)
}

/// By `atan(x) = 2 atan(x / (1 + sqrt(1 + x^2)))`. Five halvings leave `tan(pi / 64)` at most.
fn atan(x: &Interval) -> Enclosure {
    let mut small = x.clone();
    for _ in 0..5 {
        small = small.over(&small.squared()?.plus(&whole(1))?.sqrt()?.plus(&whole(1))?)?;
    }
    small.times(&series(&small.squared()?, |n| (1 - 2 * n, 2 * n + 1))?)?.shifted(5)
}

/// The sine and the cosine, by `sin(2x) = 2 sin(x) cos(x)` and `cos(2x) = 1 - 2 sin(x)^2`.
fn sin_cos(x: &Interval) -> Result<(Interval, Interval), KernelError> {
    let (small, halvings) = halved(x)?;
    let square = small.squared()?;
    let mut sin = small.times(&series(&square, |n| (-1, 2 * n * (2 * n + 1)))?)?;
    let mut cos = series(&square, |n| (-1, 2 * n * (2 * n - 1)))?;
    for _ in 0..halvings {
        (sin, cos) = (sin.times(&cos)?.shifted(1)?, whole(1).minus(&sin.squared()?.shifted(1)?)?);
    }
    Ok((sin, cos))
}

/// The values of the sine or the cosine. Their turning points are over 3 apart, so an interval
/// no longer than that has no peak if it starts by falling or ends by rising.
fn wave(function: RealFunction, x: &Interval) -> Enclosure {
    let [start, end] = x.points();
    if whole(3).minus(&end.minus(&start)?)?.has_negative() {
        return Ok(Interval::whole(-1, 1));
    }
    let value_and_slope = |point| {
        let (sin, cos) = sin_cos(point)?;
        Ok(if function == RealFunction::Sin { (sin, cos) } else { (cos, sin.negated()) })
    };
    let (first, first_slope) = value_and_slope(&start)?;
    let (last, last_slope) = value_and_slope(&end)?;
    let mut values = first.hull(&last)?;
    for (turn, towards, away) in [(1, Greater, Less), (-1, Less, Greater)] {
        if start != end && first_slope.sign() != Some(away) && last_slope.sign() != Some(towards) {
            values = values.hull(&whole(turn))?;
        }
    }
    Ok(values)
}

impl RealFunction {
    /// The values that it takes on an interval, all of which must be in its domain.
    pub(crate) fn values(self, x: &Interval) -> Enclosure {
        let increasing = match self {
            Self::Sqrt => return x.sqrt(),
            Self::Sin | Self::Cos => return wave(self, x),
            Self::Exp => exp,
            Self::Ln => ln,
            Self::Atan => atan,
            Self::Asin | Self::Power => return Err(KernelError::Expected("a basic function")),
        };
        let [start, end] = x.points();
        increasing(&start)?.hull(&increasing(&end)?)
    }

    /// The values that its derivative takes on an interval inside its domain.
    pub(crate) fn slopes(self, x: &Interval) -> Enclosure {
        match self {
            Self::Exp => self.values(x),
            Self::Ln => whole(1).over(x),
            Self::Sin => Self::Cos.values(x),
            Self::Cos => Ok(Self::Sin.values(x)?.negated()),
            Self::Atan => whole(1).over(&x.squared()?.plus(&whole(1))?),
            Self::Sqrt | Self::Asin | Self::Power => {
                Err(KernelError::Expected("a smooth function"))
            }
        }
    }
}
