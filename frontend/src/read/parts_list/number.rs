//! Numbers and units as people type them. A number is read under each decimal mark in turn, so
//! that one which both can read, differently, is known to be ambiguous.

use std::num::IntErrorKind::{NegOverflow, PosOverflow};

use abd_kernel::{Dimension, Rational};

use crate::base::units::{self, Unit};

/// The longest unit that is tried in every letter case.
const MAX_RECASED: usize = 8;

const BLANKS: [&str; 12] =
    ["", "-", "–", "—", "?", "na", "n/a", "#n/a", "nan", "null", "none", "tbd"];
const CURRENCIES: [(&str, &str); 4] = [("$", "USD"), ("€", "EUR"), ("£", "GBP"), ("¥", "JPY")];
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// What stands between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Point,
    Comma,
}

impl Mark {
    pub const BOTH: [Self; 2] = [Self::Point, Self::Comma];

    pub fn character(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }
}

/// Whether a cell is one of the ways to write that there is no value.
pub fn is_blank(cell: &str) -> bool {
    BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(cell))
}

/// A cell, split into its number and the unit that it may carry.
#[derive(Clone, Copy, Debug)]
pub struct Amount<'a> {
    is_negative: bool,
    digits: &'a str,
    exponent: i32,
    pub unit: &'a str,
}

impl<'a> Amount<'a> {
    /// The most digits in a cell, and the largest power of ten.
    pub const MAX_DIGITS: usize = 1000;

    pub fn split(cell: &'a str) -> Option<Self> {
        let negated = (cell.strip_prefix(['-', '−', '–']))
            .or_else(|| cell.strip_prefix('(')?.strip_suffix(')'));
        let rest = negated.or(cell.strip_prefix('+')).unwrap_or(cell);
        let is_numeric =
            |c: char| c.is_ascii_digit() || c == '.' || c == ',' || SPACERS.contains(&c);
        let (before, rest) = rest.split_at(rest.find(is_numeric)?);
        let (digits, rest) = rest.split_at(rest.find(|c| !is_numeric(c)).unwrap_or(rest.len()));
        let (exponent, after) = exponent(rest).unwrap_or((0, rest));
        let after = after.trim().trim_start_matches('[').trim_end_matches(']');
        let currency =
            |sign: &str| CURRENCIES.iter().find(|pair| pair.0 == sign).map(|pair| pair.1);
        let unit = match before {
            "" => currency(after).unwrap_or(after),
            _ => currency(before).filter(|_| after.is_empty())?,
        };
        Some(Self { is_negative: negated.is_some(), digits: digits.trim(), exponent, unit })
    }

    /// Whether it has too many digits, or too large an exponent, to have a value.
    pub fn is_too_large(&self) -> bool {
        let digits = || self.digits.bytes().filter(u8::is_ascii_digit).count();
        self.exponent.unsigned_abs() as usize > Self::MAX_DIGITS
            || self.digits.len() > Self::MAX_DIGITS && digits() > Self::MAX_DIGITS
    }

    /// Whether it has this mark, as a decimal mark or between its thousands.
    pub fn has(&self, mark: Mark) -> bool {
        self.digits.contains(mark.character())
    }

    /// Its value, if it can be read with this decimal mark.
    pub fn value(&self, mark: Mark) -> Option<Rational> {
        let (whole, fraction) =
            self.digits.split_once(mark.character()).unwrap_or((self.digits, ""));
        if self.is_too_large()
            || !(are_digits(fraction) && (are_digits(whole) || is_grouped(whole)))
        {
            return None;
        }
        let mut digits = self.digits.bytes().filter(u8::is_ascii_digit).peekable();
        digits.peek()?;
        let add = |sum: i64, digit: u8| sum.checked_mul(10)?.checked_add((digit - b'0').into());
        let size = match digits.clone().try_fold(0, add) {
            Some(small) => small.into(),
            None => Rational::parse(&digits.map(char::from).collect::<String>())?,
        };
        let size = match self.exponent - fraction.len() as i32 {
            0 => size,
            power => &size * &Rational::from(10).power(power)?,
        };
        Some(if self.is_negative { -&size } else { size })
    }
}

/// The `e-3` at the start of a text, and what follows it.
fn exponent(text: &str) -> Option<(i32, &str)> {
    let rest = text.strip_prefix(['e', 'E'])?;
    let after =
        rest.trim_start_matches(['-', '+']).trim_start_matches(|c: char| c.is_ascii_digit());
    match rest[..rest.len() - after.len()].parse::<i32>() {
        Ok(exponent) => Some((exponent, after)),
        Err(error) => {
            matches!(error.kind(), PosOverflow | NegOverflow).then_some((i32::MAX, after))
        }
    }
}

fn are_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether it is digits in thousands, with one separator throughout.
fn is_grouped(whole: &str) -> bool {
    let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) else { return false };
    let mut groups = whole.split(separator);
    groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'))
        && groups.all(|group| group.len() == 3 && are_digits(group))
}

/// The unit of this dimension that a name stands for, or what is wrong with the name. Headings get
/// recased, so a name that is no such unit is tried in other letter cases: `KG` can only be `kg`.
pub fn unit_named(name: &str, dimension: Dimension) -> Result<Unit, String> {
    let fitting = |name: &str| lookup(name).filter(|unit| unit.dimension == dimension);
    if let Some(unit) = fitting(name) {
        return Ok(unit);
    }
    let mut found: Vec<(String, Unit)> = Vec::new();
    for other in recasings(name) {
        let is_new = |unit: &Unit| found.iter().all(|(_, known)| known != unit);
        found.extend(fitting(&other).filter(is_new).map(|unit| (other, unit)));
    }
    match (&found[..], units::symbol(dimension).as_str()) {
        ([(_, only)], _) => Ok(only.clone()),
        ([(one, _), (other, _), ..], _) => Err(format!("`{name}` could be `{one}` or `{other}`")),
        ([], _) if let Some(unit) = singulars(name).iter().find_map(|it| fitting(it)) => Ok(unit),
        ([], _) if lookup(name).is_none() => Err(format!("no unit is named `{name}`")),
        ([], "") => Err(format!("this value has no unit, and is given in `{name}`")),
        ([], wanted) => Err(format!("`{name}` cannot be converted to `{wanted}`")),
    }
}

/// What `Grams` or `inches` may be the plural of. Few symbols take one: `ms` is no metres.
fn singulars(name: &str) -> Vec<String> {
    let name = name.to_lowercase();
    let stems = [name.strip_suffix('s'), name.strip_suffix("es")].into_iter().flatten();
    stems
        .filter(|stem| stem.len() > 3 || ["kg", "hr", "day", "amp"].contains(stem))
        .map(Into::into)
        .collect()
}

fn lookup(name: &str) -> Option<Unit> {
    let pure = |factor| Unit { factor, offset: Rational::ZERO, dimension: Dimension::NONE };
    match name {
        "-" | "1" => Some(pure(Rational::ONE)),
        "%" => Rational::from(100).inverse().map(pure),
        // A measured temperature is a reading on the scale, and no difference.
        "°C" | "°F" => units::unit(&format!("{name}_abs")),
        _ => units::unit(CURRENCIES.iter().find(|pair| pair.0 == name).map_or(name, |pair| pair.1)),
    }
}

fn recasings(name: &str) -> Vec<String> {
    if name.len() > MAX_RECASED {
        return vec![name.to_lowercase()];
    }
    let recased = |uppers: u32| {
        let case = |(at, c): (usize, char)| match uppers >> at & 1 {
            0 => c.to_ascii_lowercase(),
            _ => c.to_ascii_uppercase(),
        };
        name.chars().enumerate().map(case).collect()
    };
    (0..1 << name.chars().count()).map(recased).collect()
}
