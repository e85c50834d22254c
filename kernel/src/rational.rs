//! Exact rationals. Nearly all of them fit a machine word, so those never allocate.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

/// An exact rational number.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

/// Always in lowest terms, and `Small` whenever that fits, so that equal numbers compare equal.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64, i64),
    Big(Box<BigRational>),
}

impl Rational {
    pub const ZERO: Self = Self(Repr::Small(0, 1));
    pub const ONE: Self = Self(Repr::Small(1, 1));
    /// The most digits that `parse` reads, and the largest decimal exponent.
    pub const MAX_DIGITS: usize = 100_000;

    /// `numerator / denominator`, for a positive denominator.
    fn reduced(numerator: i128, denominator: i128) -> Self {
        let (mut top, mut bottom) = (numerator, denominator);
        if bottom != 1 {
            let (mut common, mut rest) = (bottom, (top % bottom).abs());
            while rest != 0 {
                (common, rest) = (rest, common % rest);
            }
            (top, bottom) = (top / common, bottom / common);
        }
        match (i64::try_from(top), i64::try_from(bottom)) {
            (Ok(top), Ok(bottom)) => Self(Repr::Small(top, bottom)),
            _ => Self::from_big(BigRational::new_raw(top.into(), bottom.into())),
        }
    }

    fn from_big(value: BigRational) -> Self {
        match (value.numer().to_i64(), value.denom().to_i64()) {
            (Some(top), Some(bottom)) => Self(Repr::Small(top, bottom)),
            _ => Self(Repr::Big(Box::new(value))),
        }
    }

    fn big(&self) -> BigRational {
        match &self.0 {
            Repr::Small(top, bottom) => BigRational::new_raw((*top).into(), (*bottom).into()),
            Repr::Big(value) => (**value).clone(),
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
            Err(_) => Self::from_big(digits.parse::<BigInt>().ok()?.into()),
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
            Repr::Big(ref value) => Some(Self::from_big(value.recip())),
        }
    }

    /// A whole power, unless it divides by zero. The caller bounds the exponent.
    pub fn power(&self, exponent: i32) -> Option<Self> {
        let base = if exponent < 0 { self.inverse()? } else { self.clone() };
        Some(match exponent.checked_abs()? {
            small @ 0..=18 => (0..small).fold(Self::ONE, |product, _| &product * &base),
            large => Self::from_big(base.big().pow(large)),
        })
    }

    /// The greatest whole number that is not above this one.
    pub fn floor(&self) -> Self {
        match &self.0 {
            Repr::Small(top, bottom) => top.div_euclid(*bottom).into(),
            Repr::Big(value) => Self::from_big(value.floor()),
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
            Repr::Big(value) => Self::from_big(value.denom().clone().into()),
        }
    }

    /// How this compares with zero.
    pub fn sign(&self) -> Ordering {
        match &self.0 {
            Repr::Small(top, _) => top.cmp(&0),
            Repr::Big(value) if value.is_negative() => Ordering::Less,
            Repr::Big(_) => Ordering::Greater,
        }
    }

    pub fn is_zero(&self) -> bool {
        self.sign().is_eq()
    }

    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Repr::Small(_, bottom) => *bottom == 1,
            Repr::Big(value) => value.is_integer(),
        }
    }

    /// This number, if it is whole and fits.
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(whole, 1) => Some(whole),
            _ => None,
        }
    }

    /// An upper bound on the bits that the fraction takes, for callers that limit growth.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(..) => 128,
            Repr::Big(value) => value.numer().bits() + value.denom().bits(),
        }
    }
}

impl From<i64> for Rational {
    fn from(whole: i64) -> Self {
        Self(Repr::Small(whole, 1))
    }
}

impl Add for &Rational {
    type Output = Rational;
    fn add(self, other: Self) -> Rational {
        match self.small_pair(other) {
            Some([a, b, c, d]) => Rational::reduced(a * d + c * b, b * d),
            None => Rational::from_big(self.big() + other.big()),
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
        match self.small_pair(other) {
            Some([a, b, c, d]) => Rational::reduced(a * c, b * d),
            None => Rational::from_big(self.big() * other.big()),
        }
    }
}

impl Neg for &Rational {
    type Output = Rational;
    fn neg(self) -> Rational {
        match self.0 {
            Repr::Small(top, bottom) if top != i64::MIN => Rational(Repr::Small(-top, bottom)),
            _ => Rational::from_big(-self.big()),
        }
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        match self.small_pair(other) {
            Some([a, b, c, d]) => (a * d).cmp(&(c * b)),
            None => self.big().cmp(&other.big()),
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
            Repr::Big(value) => write!(out, "{value}"),
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
