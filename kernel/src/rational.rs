//! Exact rationals. Nearly all of them fit a machine word, so those never allocate.
//!
//! The large ones are plain pairs of integers: `num-rational` compares and hashes by recursion on a
//! continued fraction, which a crafted number makes deep enough to overflow the stack.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::KernelError;
use crate::error::require;

/// An exact rational number.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

/// Always in lowest terms, and `Small` whenever that fits, so that equal numbers compare equal.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64, i64),
    Big(Box<(BigInt, BigInt)>),
}

impl Rational {
    pub const ZERO: Self = Self(Repr::Small(0, 1));
    pub const ONE: Self = Self(Repr::Small(1, 1));
    /// The most digits that `parse` reads, and the largest decimal exponent.
    pub const MAX_DIGITS: usize = 100_000;
    /// The most bits that a literal or the result of a calculation may take.
    pub const MAX_BITS: u64 = 1 << 20;

    /// `numerator / denominator`, for a positive denominator.
    fn reduced(numerator: i128, denominator: i128) -> Self {
        // Dividing wide integers is slow, and measurements are all short fractions.
        if let (Ok(top), Ok(bottom)) = (i64::try_from(numerator), i64::try_from(denominator)) {
            let (top, bottom) = lowest_terms(top, bottom);
            return Self(Repr::Small(top, bottom));
        }
        let (top, bottom) = lowest_terms(numerator, denominator);
        match (i64::try_from(top), i64::try_from(bottom)) {
            (Ok(top), Ok(bottom)) => Self(Repr::Small(top, bottom)),
            _ => Self::from_lowest(top.into(), bottom.into()),
        }
    }

    /// The same for large numbers.
    pub(crate) fn reduced_big(top: BigInt, bottom: BigInt) -> Self {
        if bottom.is_one() {
            return Self::from_lowest(top, bottom);
        }
        let common = gcd(&top, &bottom);
        Self::from_lowest(top / &common, bottom / &common)
    }

    fn from_lowest(top: BigInt, bottom: BigInt) -> Self {
        match (top.to_i64(), bottom.to_i64()) {
            (Some(top), Some(bottom)) => Self(Repr::Small(top, bottom)),
            _ => Self(Repr::Big(Box::new((top, bottom)))),
        }
    }

    pub(crate) fn big(&self) -> (BigInt, BigInt) {
        match &self.0 {
            Repr::Small(top, bottom) => ((*top).into(), (*bottom).into()),
            Repr::Big(fraction) => (**fraction).clone(),
        }
    }

    /// Both fractions, widened so that their cross products cannot overflow.
    fn small_pair(&self, other: &Self) -> Option<[i128; 4]> {
        match (&self.0, &other.0) {
            (&Repr::Small(a, b), &Repr::Small(c, d)) => Some([a, b, c, d].map(i128::from)),
            _ => None,
        }
    }

    /// Reads `-12`, `830/3`, `413.7`, `.5` or `1.5e-3`, within `MAX_DIGITS`.
    pub fn parse(text: &str) -> Option<Self> {
        if let Ok(whole) = text.parse::<i64>() {
            return Some(whole.into());
        }
        match text.split_once('/') {
            Some((top, bottom)) => Some(&Self::decimal(top)? * &Self::decimal(bottom)?.inverse()?),
            None => Self::decimal(text),
        }
    }

    /// Reads what `Display` writes. It has no exponent, so a short text cannot be a huge number.
    pub(crate) fn parse_fraction(text: &str) -> Option<Self> {
        if let Ok(whole) = text.parse::<i64>() {
            return Some(whole.into());
        }
        let short = Some(text).filter(|text| text.len() as u64 <= Self::MAX_BITS / 3)?;
        let (top, bottom) = short.split_once('/').unwrap_or((short, "1"));
        let bottom = bottom.parse().ok().filter(BigInt::is_positive)?;
        Some(Self::reduced_big(top.parse().ok()?, bottom))
    }

    fn decimal(text: &str) -> Option<Self> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = format!("{}{fraction}", whole.strip_prefix(['-', '+']).unwrap_or(whole));
        let exponent: i32 = exponent.parse().ok()?;
        let too_long = digits.len().max(exponent.unsigned_abs() as usize) > Self::MAX_DIGITS;
        if too_long || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let size = match digits.parse::<i64>() {
            Ok(small) => small.into(),
            Err(_) => Self::from_lowest(digits.parse().ok()?, BigInt::one()),
        };
        let value = &size * &Self::from(10).power(exponent - fraction.len() as i32)?;
        Some(if whole.starts_with('-') { -&value } else { value })
    }

    /// `1 / self`, unless this is zero.
    pub fn inverse(&self) -> Option<Self> {
        match self.0 {
            Repr::Small(0, _) => None,
            Repr::Small(top, bottom) => {
                let sign = i128::from(top.signum());
                Some(Self::reduced(sign * i128::from(bottom), sign * i128::from(top)))
            }
            Repr::Big(ref big) => Some(Self::from_lowest(big.0.signum() * &big.1, big.0.abs())),
        }
    }

    /// A whole power, unless it divides by zero. The caller bounds the exponent.
    pub fn power(&self, exponent: i32) -> Option<Self> {
        let base = if exponent < 0 { self.inverse()? } else { self.clone() };
        Some(match exponent.unsigned_abs() {
            small @ 0..=18 => (0..small).fold(Self::ONE, |product, _| &product * &base),
            large => Self::from_lowest(base.big().0.pow(large), base.big().1.pow(large)),
        })
    }

    /// The n-th root of a short number from 0 up, if that root is rational.
    pub(crate) fn root(&self, n: u32) -> Option<Self> {
        let (top, bottom) = Some(self).filter(|it| it.sign().is_ge() && it.bits() <= 4_096)?.big();
        let exact = |whole: BigInt| Some(whole.nth_root(n)).filter(|root| root.pow(n) == whole);
        Some(Self::from_lowest(exact(top)?, exact(bottom)?))
    }

    /// The greatest whole number that is not above this one.
    pub fn floor(&self) -> Self {
        match &self.0 {
            Repr::Small(top, bottom) => top.div_euclid(*bottom).into(),
            Repr::Big(big) => {
                let rounds_up = big.0.is_negative() && !big.1.is_one();
                Self::from_lowest(&big.0 / &big.1 - u8::from(rounds_up), BigInt::one())
            }
        }
    }

    /// The least whole number that is not below this one.
    pub fn ceil(&self) -> Self {
        -&(-self).floor()
    }

    /// The positive denominator, in lowest terms.
    pub fn denominator(&self) -> Self {
        match &self.0 {
            Repr::Small(_, bottom) => (*bottom).into(),
            Repr::Big(big) => Self::from_lowest(big.1.clone(), BigInt::one()),
        }
    }

    /// How this compares with zero.
    pub fn sign(&self) -> Ordering {
        match &self.0 {
            Repr::Small(top, _) => top.cmp(&0),
            Repr::Big(big) if big.0.is_negative() => Ordering::Less,
            Repr::Big(_) => Ordering::Greater,
        }
    }

    pub fn is_zero(&self) -> bool {
        self.sign().is_eq()
    }

    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Repr::Small(_, bottom) => *bottom == 1,
            Repr::Big(big) => big.1.is_one(),
        }
    }

    /// This number, if it is whole and fits.
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(whole, 1) => Some(whole),
            _ => None,
        }
    }

    /// The numerator and the denominator in lowest terms, if they fit.
    pub fn to_fraction(&self) -> Option<(i64, i64)> {
        match self.0 {
            Repr::Small(top, bottom) => Some((top, bottom)),
            Repr::Big(_) => None,
        }
    }

    /// An upper bound on the bits that the fraction takes, for callers that limit growth.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(..) => 128,
            Repr::Big(big) => big.0.bits() + big.1.bits(),
        }
    }

    /// What calculating with it costs, where a small number costs 1, or an error if it is too large.
    #[inline]
    pub(crate) fn work(&self) -> Result<u64, KernelError> {
        let Repr::Big(big) = &self.0 else { return Ok(1) };
        require(self.bits() <= Self::MAX_BITS, KernelError::Limit("the size of a number"))?;
        Ok(1 + self.bits() / 64 * big.1.bits().div_ceil(64) / 16)
    }
}

/// A fraction with a positive denominator, by Euclid's algorithm.
fn lowest_terms<T: Signed + Copy>(top: T, bottom: T) -> (T, T) {
    let mut common = bottom;
    let mut rest = (top % bottom).abs();
    while !rest.is_zero() {
        (common, rest) = (rest, common % rest);
    }
    (top / common, bottom / common)
}

/// The greatest common divisor, by Lehmer's method. `b` is positive.
fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (mut a, mut b) = (b.clone(), (a % b).abs());
    while !b.is_zero() {
        // Euclid's steps on the leading bits give a matrix of determinant 1 or -1, which keeps the
        // divisors whether or not those steps were the right ones.
        let dropped = a.bits().saturating_sub(126);
        let leading = |whole: &BigInt| (whole >> dropped).to_i128().unwrap_or(0);
        let [mut x, mut y] = [[leading(&a), 1, 0], [leading(&b), 0, 1]];
        while y[0] > if dropped == 0 { 0 } else { 1 << 64 } {
            let quotient = x[0] / y[0];
            (x, y) = (y, [0, 1, 2].map(|at| x[at] - quotient * y[at]));
        }
        let [first, second] = [x, y].map(|row| (&a * row[1] + &b * row[2]).abs());
        (a, b) = (first.clone().max(second.clone()), first.min(second));
        if !b.is_zero() {
            (a, b) = (b.clone(), a % b);
        }
    }
    a
}

impl From<i64> for Rational {
    fn from(whole: i64) -> Self {
        Self(Repr::Small(whole, 1))
    }
}

impl Add for &Rational {
    type Output = Rational;
    fn add(self, other: Self) -> Rational {
        if let Some(sum) = self.to_i64().zip(other.to_i64()).and_then(|(a, b)| a.checked_add(b)) {
            return sum.into();
        }
        match self.small_pair(other) {
            Some([a, b, c, d]) => Rational::reduced(a * d + c * b, b * d),
            None => {
                let (a, b) = self.big();
                let (c, d) = other.big();
                Rational::reduced_big(a * &d + c * &b, b * d)
            }
        }
    }
}

impl Sub for &Rational {
    type Output = Rational;
    fn sub(self, other: Self) -> Rational {
        self + &-other
    }
}

impl Mul for &Rational {
    type Output = Rational;
    fn mul(self, other: Self) -> Rational {
        if let Some(product) = self.to_i64().zip(other.to_i64()).and_then(|(a, b)| a.checked_mul(b))
        {
            return product.into();
        }
        match self.small_pair(other) {
            Some([a, b, c, d]) => Rational::reduced(a * c, b * d),
            None => {
                let (a, b) = self.big();
                let (c, d) = other.big();
                // Each fraction is in lowest terms, and one of the two is most often short.
                let (first, second) = (gcd(&a, &d), gcd(&c, &b));
                Rational::from_lowest((a / &first) * (c / &second), (b / second) * (d / first))
            }
        }
    }
}

impl Neg for &Rational {
    type Output = Rational;
    fn neg(self) -> Rational {
        match self.0 {
            Repr::Small(top, bottom) if top != i64::MIN => Rational(Repr::Small(-top, bottom)),
            _ => Rational::from_lowest(-self.big().0, self.big().1),
        }
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        match self.small_pair(other) {
            Some([a, b, c, d]) => (a * d).cmp(&(c * b)),
            None => {
                let (a, b) = self.big();
                let (c, d) = other.big();
                (a * d).cmp(&(c * b))
            }
        }
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// `12` or `830/3`.
impl fmt::Display for Rational {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(whole, 1) => write!(out, "{whole}"),
            Repr::Small(top, bottom) => write!(out, "{top}/{bottom}"),
            Repr::Big(big) if big.1.is_one() => write!(out, "{}", big.0),
            Repr::Big(big) => write!(out, "{}/{}", big.0, big.1),
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
