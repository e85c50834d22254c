//! Intervals with binary fractions for ends. Each result holds every value that its operands could give.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use crate::error::require;
use crate::{KernelError, Rational};

/// How many bits an end keeps.
const PRECISION: u64 = 128;
const MAX_EXPONENT: u64 = 1 << 15;

pub(crate) type Enclosure = Result<Interval, KernelError>;

/// The numbers from `low * 2^exponent` to `high * 2^exponent`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Interval {
    low: BigInt,
    high: BigInt,
    exponent: i64,
}

/// `top / bottom` rounded down, for a positive `bottom`.
fn floor(top: BigInt, bottom: &BigInt) -> BigInt {
    if top.is_negative() { (top - bottom + 1) / bottom } else { top / bottom }
}

impl Interval {
    /// Rounds outwards. A shift to the right rounds down.
    fn rounded(low: BigInt, high: BigInt, exponent: i64) -> Enclosure {
        let bits = low.bits().max(high.bits());
        let excess = bits.saturating_sub(PRECISION);
        let exponent = if bits == 0 { 0 } else { exponent + excess as i64 };
        require(
            exponent.unsigned_abs() <= MAX_EXPONENT,
            KernelError::Limit("the size of a number"),
        )?;
        Ok(Self { low: low >> excess, high: -(-high >> excess), exponent })
    }

    pub(crate) fn whole(low: i64, high: i64) -> Self {
        Self { low: low.into(), high: high.into(), exponent: 0 }
    }

    pub(crate) fn of(number: &Rational) -> Enclosure {
        let (top, bottom) = number.big();
        Self::rounded(top.clone(), top, 0)?.over(&Self::rounded(bottom.clone(), bottom, 0)?)
    }

    pub(crate) fn between(one: &Rational, other: &Rational) -> Enclosure {
        Self::of(one)?.hull(&Self::of(other)?)
    }

    /// The lower end and the upper end.
    pub(crate) fn ends(&self) -> [Rational; 2] {
        let top = self.exponent.max(0);
        let bottom = BigInt::one() << (top - self.exponent);
        [&self.low, &self.high].map(|end| Rational::reduced_big(end << top, bottom.clone()))
    }

    /// Each end as an interval.
    pub(super) fn points(&self) -> [Self; 2] {
        [&self.low, &self.high].map(|end| Self { low: end.clone(), high: end.clone(), ..*self })
    }

    /// The sign of all its members, if they have one.
    pub(crate) fn sign(&self) -> Option<Ordering> {
        let sign = self.low.cmp(&BigInt::ZERO);
        Some(sign).filter(|&sign| sign == self.high.cmp(&BigInt::ZERO))
    }

    pub(crate) fn has_negative(&self) -> bool {
        self.low.is_negative()
    }

    /// Some `k` with every member between `-2^k` and `2^k`.
    pub(super) fn magnitude(&self) -> i64 {
        match self.low.bits().max(self.high.bits()) {
            0 => -(MAX_EXPONENT as i64),
            bits => bits as i64 + self.exponent,
        }
    }

    /// The ends at an exponent that is no greater than its own.
    fn at(&self, exponent: i64) -> (BigInt, BigInt) {
        (&self.low << (self.exponent - exponent), &self.high << (self.exponent - exponent))
    }

    pub(crate) fn hull(&self, other: &Self) -> Enclosure {
        let exponent = self.exponent.min(other.exponent);
        let (a, b) = self.at(exponent);
        let (c, d) = other.at(exponent);
        Self::rounded(a.min(c), b.max(d), exponent)
    }

    pub(crate) fn plus(&self, other: &Self) -> Enclosure {
        let exponent = self.exponent.min(other.exponent);
        let (a, b) = self.at(exponent);
        let (c, d) = other.at(exponent);
        Self::rounded(a + c, b + d, exponent)
    }

    pub(crate) fn negated(&self) -> Self {
        Self { low: -&self.high, high: -&self.low, exponent: self.exponent }
    }

    pub(crate) fn minus(&self, other: &Self) -> Enclosure {
        self.plus(&other.negated())
    }

    pub(crate) fn times(&self, other: &Self) -> Enclosure {
        let (a, b, c, d) = (&self.low, &self.high, &other.low, &other.high);
        let mut products = [a * c, a * d, b * c, b * d];
        products.sort_unstable();
        let [low, _, _, high] = products;
        Self::rounded(low, high, self.exponent + other.exponent)
    }

    pub(super) fn squared(&self) -> Enclosure {
        let square = self.times(self)?;
        Ok(Self { low: square.low.max(BigInt::ZERO), ..square })
    }

    /// Times `2^power`.
    pub(super) fn shifted(&self, power: i64) -> Enclosure {
        Self::rounded(self.low.clone(), self.high.clone(), self.exponent + power)
    }

    pub(crate) fn over(&self, divisor: &Self) -> Enclosure {
        if divisor.high.is_negative() {
            return self.negated().over(&divisor.negated());
        }
        require(divisor.low.is_positive(), KernelError::Undefined)?;
        let shift = PRECISION as i64 + divisor.high.bits() as i64;
        let least = |top: BigInt| {
            let bottom = if top.is_negative() { &divisor.low } else { &divisor.high };
            floor(top << shift, bottom)
        };
        let exponent = self.exponent - divisor.exponent - shift;
        Self::rounded(least(self.low.clone()), -least(-&self.high), exponent)
    }

    pub(super) fn sqrt(&self) -> Enclosure {
        require(!self.has_negative(), KernelError::Undefined)?;
        let half = self.exponent.div_euclid(2) - PRECISION as i64;
        let (low, high) = self.at(2 * half);
        let above = if high.is_zero() { high } else { (high - 1u8).sqrt() + 1 };
        Self::rounded(low.sqrt(), above, half)
    }
}
