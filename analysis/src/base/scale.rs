//! Figures for a person: in a unit that the model wrote, and to four significant digits.
//!
//! A bound is rounded outwards, so it stays true. A single value that is rounded has `≈` before it.

use abd_frontend::inspect::{WrittenUnit, WrittenUnits};
use abd_kernel::{Bound, Rational};

use super::number::prefixed;
use super::{Interval, exact};

const DIGITS: i32 = 4;

/// A single value with no more digits than this is shown as it is, such as a limit of `1999.99`.
const EXACT_DIGITS: i32 = 6;

/// The powers of ten that are written out. Any other value has an exponent, as `5.972e24` has.
const PLAIN_POWERS: std::ops::Range<i32> = -6..15;

/// A count is exact up to this many digits.
const COUNT_DIGITS: i32 = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rounding {
    Down,
    Nearest,
    /// To the nearest, of a value that is not exact to begin with. It gets no `≈` here.
    Again,
    Up,
}

/// The unit in which a value is shown.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scale {
    symbol: String,
    factor: Rational,
    offset: Rational,
}

impl Default for Scale {
    /// Of a pure number.
    fn default() -> Self {
        Self { symbol: String::new(), factor: Rational::ONE, offset: Rational::ZERO }
    }
}

impl From<WrittenUnit> for Scale {
    fn from(WrittenUnit { symbol, unit, .. }: WrittenUnit) -> Self {
        Self { symbol, factor: unit.factor, offset: unit.offset }
    }
}

impl Scale {
    /// A coherent SI unit, or the multiple of it that suits this range.
    pub fn coherent(unit: &str, range: &Interval) -> Self {
        let size = size_of(range);
        let (scaled, symbol) = prefixed(&size, unit);
        let factor = scaled.inverse().map_or(Rational::ONE, |inverse| &size * &inverse);
        Self { symbol, factor, offset: Rational::ZERO }
    }

    /// For a value with this name and range, whose coherent unit is `unit`.
    pub fn of_value(units: &WrittenUnits, name: &str, unit: &str, range: &Interval) -> Self {
        let written = units.for_value(name, unit, &size_of(range));
        written.map_or_else(|| Self::coherent(unit, range), Self::from)
    }

    /// For a limit on such a value.
    pub fn of_limit(units: &WrittenUnits, name: &str, unit: &str, limit: &Interval) -> Self {
        let written = units.for_limit(name, unit, &size_of(limit));
        written.map_or_else(|| Self::coherent(unit, limit), Self::from)
    }

    /// Whether it counts from a zero of its own, so that a share of a value on it means nothing.
    pub fn has_offset(&self) -> bool {
        !self.offset.is_zero()
    }

    /// For the difference of two values on this scale.
    pub fn of_differences(&self) -> Self {
        match self.symbol.strip_suffix("_abs") {
            _ if !self.has_offset() => self.clone(),
            Some(step) => Self { symbol: step.to_owned(), offset: Rational::ZERO, ..self.clone() },
            None => Self { symbol: "K".to_owned(), ..Self::default() },
        }
    }

    /// `2.022 kg` or `≈276.7 kg`, of a value in coherent units.
    pub fn amount(&self, value: &Rational, rounding: Rounding) -> String {
        let number = self.number(value, rounding);
        if self.symbol.is_empty() { number } else { format!("{number} {}", self.symbol) }
    }

    fn number(&self, value: &Rational, rounding: Rounding) -> String {
        let scaled = &(value - &self.offset) * &self.factor.inverse().unwrap_or(Rational::ONE);
        figure(&scaled, rounding, self.symbol.is_empty())
    }

    /// `413.7 kg`, `40 to 60 kg`, `at least 80 kg`.
    pub fn range(&self, range: &Interval) -> String {
        let from = |bound: &Bound| {
            let words = if bound.is_strict { "over" } else { "at least" };
            format!("{words} {}", self.amount(&bound.value, Rounding::Down))
        };
        let to = |bound: &Bound| {
            let words = if bound.is_strict { "under" } else { "at most" };
            format!("{words} {}", self.amount(&bound.value, Rounding::Up))
        };
        match (&range.0.lower, &range.0.upper) {
            (None, None) => "no bound proved".to_owned(),
            (Some(low), None) => from(low),
            (None, Some(high)) => to(high),
            (Some(low), Some(high)) if low.is_strict || high.is_strict => {
                format!("{} and {}", from(low), to(high))
            }
            (Some(low), Some(high)) if low == high => self.amount(&low.value, Rounding::Nearest),
            (Some(low), Some(high)) => {
                let from = self.number(&low.value, Rounding::Down);
                format!("{from} to {}", self.amount(&high.value, Rounding::Up))
            }
        }
    }
}

/// The end of a range that is further from zero.
fn size_of(range: &Interval) -> Rational {
    let ends = range.min().into_iter().chain(range.max());
    ends.max_by_key(|&end| end.clone().max(-end)).cloned().unwrap_or(Rational::ZERO)
}

fn figure(value: &Rational, rounding: Rounding, is_pure: bool) -> String {
    if value.is_zero() {
        return "0".to_owned();
    }
    let power = power_of(value);
    if is_pure && value.is_integer() && power < COUNT_DIGITS {
        return exact(value);
    }
    let is_plain = PLAIN_POWERS.contains(&power);
    let is_short = shifted(value, EXACT_DIGITS - 1 - power).is_integer();
    let digits = if is_short && rounding == Rounding::Nearest { EXACT_DIGITS } else { DIGITS };
    // No digit before the point is lost, as the zeros in its place would look exact.
    let places = if is_plain { (digits - 1 - power).max(0) } else { digits - 1 - power };
    let whole = shifted(value, places);
    let rounded = match rounding {
        Rounding::Down => whole.floor(),
        Rounding::Up => whole.ceil(),
        Rounding::Nearest | Rounding::Again => {
            shifted(&(&shifted(&whole, 1) + &Rational::from(5)), -1).floor()
        }
    };
    let sign = if rounding == Rounding::Nearest && rounded != whole { "≈" } else { "" };
    match is_plain {
        true => format!("{sign}{}", exact(&shifted(&rounded, -places))),
        false => format!("{sign}{}e{power}", exact(&shifted(&rounded, -places - power))),
    }
}

fn shifted(value: &Rational, places: i32) -> Rational {
    value * &Rational::from(10).power(places).unwrap_or(Rational::ONE)
}

/// The power of ten of a value's first digit.
fn power_of(value: &Rational) -> i32 {
    let size = value.clone().max(-value);
    let digits = |of: &Rational| i32::try_from(of.floor().to_string().len()).unwrap_or(i32::MAX);
    if size >= Rational::ONE {
        return digits(&size) - 1;
    }
    let power = -digits(&size.inverse().unwrap_or(Rational::ONE));
    power + i32::from(shifted(&size, -power) >= Rational::from(10))
}
