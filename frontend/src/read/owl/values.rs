//! The values of literals, and the value spaces of datatypes.
//!
//! Each family of values is laid along a number line, so that every range is an interval of one.
//! Floats go by their rank, and texts by the order in which they are met.

use std::ops::Bound::{self, Excluded, Included, Unbounded};

use abd_kernel::Rational;

use super::syntax::{OWL, RDF, XSD};

/// No value is in two families.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Family {
    Real,
    Float,
    Double,
    Boolean,
    Text,
    TaggedText,
    Uri,
}

/// The narrowest kind of number that a point is. Outside the reals, every point is an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum NumberKind {
    Integer,
    Decimal,
    Rational,
    Real,
}

impl NumberKind {
    pub(super) fn of(point: &Rational) -> Self {
        let digits = i32::try_from(point.denominator().bits()).unwrap_or(i32::MAX);
        match Rational::from(10).power(digits) {
            _ if point.is_integer() => Self::Integer,
            Some(scale) if (point * &scale).is_integer() => Self::Decimal,
            _ => Self::Rational,
        }
    }
}

/// The points of a family, up to a grade, between two bounds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Interval {
    pub family: Family,
    pub grade: NumberKind,
    pub bounds: (Bound<Rational>, Bound<Rational>),
}

/// The longest numeral that is read.
const MAX_DIGITS: usize = 1_000;

/// The rank of positive infinity. Negative zero is -1, and "not a number" comes last.
fn infinity(family: Family) -> i64 {
    match family {
        Family::Float => f32::INFINITY.to_bits().into(),
        _ => f64::INFINITY.to_bits() as i64,
    }
}

impl Interval {
    pub(super) fn whole(family: Family) -> Self {
        Self { family, grade: NumberKind::Integer, bounds: (Unbounded, Unbounded) }
    }

    fn between(family: Family, least: Rational, most: Rational) -> Self {
        Self { bounds: (Included(least), Included(most)), ..Self::whole(family) }
    }

    /// The value space of a built-in datatype.
    pub(super) fn of(datatype: &str) -> Option<Self> {
        let real = |grade, bounds| Self { family: Family::Real, grade, bounds };
        let integers = |bounds| real(NumberKind::Integer, bounds);
        let bits = |width, is_signed| {
            let size = Rational::from(2).power(width - i32::from(is_signed))?;
            let least = if is_signed { -&size } else { Rational::ZERO };
            Some(integers((Included(least), Excluded(size))))
        };
        let floats = |family| {
            Self::between(family, (-infinity(family) - 1).into(), (infinity(family) + 1).into())
        };
        Some(match (datatype.strip_prefix(OWL), datatype.strip_prefix(XSD).unwrap_or("")) {
            (Some("real"), _) => real(NumberKind::Real, (Unbounded, Unbounded)),
            (Some("rational"), _) => real(NumberKind::Rational, (Unbounded, Unbounded)),
            (_, "decimal") => real(NumberKind::Decimal, (Unbounded, Unbounded)),
            (_, "integer") => integers((Unbounded, Unbounded)),
            (_, "nonNegativeInteger") => integers((Included(Rational::ZERO), Unbounded)),
            (_, "positiveInteger") => integers((Excluded(Rational::ZERO), Unbounded)),
            (_, "nonPositiveInteger") => integers((Unbounded, Included(Rational::ZERO))),
            (_, "negativeInteger") => integers((Unbounded, Excluded(Rational::ZERO))),
            (_, "long") => bits(64, true)?,
            (_, "int") => bits(32, true)?,
            (_, "short") => bits(16, true)?,
            (_, "byte") => bits(8, true)?,
            (_, "unsignedLong") => bits(64, false)?,
            (_, "unsignedInt") => bits(32, false)?,
            (_, "unsignedShort") => bits(16, false)?,
            (_, "unsignedByte") => bits(8, false)?,
            (_, "float") => floats(Family::Float),
            (_, "double") => floats(Family::Double),
            (_, "boolean") => Self::between(Family::Boolean, Rational::ZERO, Rational::ONE),
            (_, "string") => Self::whole(Family::Text),
            (_, "anyURI") => Self::whole(Family::Uri),
            _ => return None,
        })
    }

    /// The values of a family that a facet allows.
    pub(super) fn of_facet(facet: &str, family: Family, point: Rational) -> Option<Self> {
        let mut low = point.clone();
        let mut high = point;
        let mut ends = (Unbounded, Unbounded);
        if family != Family::Real {
            let rank = low.to_i64()?;
            let last = infinity(family);
            if !matches!(family, Family::Float | Family::Double) || rank > last {
                return None;
            }
            // The two zeros are different values that compare as equal.
            if matches!(rank, -1 | 0) {
                low = (-1).into();
                high = Rational::ZERO;
            }
            ends.1 = Included(last.into());
        }
        match facet.strip_prefix(XSD)? {
            "minInclusive" => ends.0 = Included(low),
            "minExclusive" => ends.0 = Excluded(high),
            "maxInclusive" => ends.1 = Included(high),
            "maxExclusive" => ends.1 = Excluded(low),
            _ => return None,
        }
        let grade = if family == Family::Real { NumberKind::Real } else { NumberKind::Integer };
        Some(Self { family, grade, bounds: ends })
    }

    pub(super) fn holds(&self, point: &Rational, grade: NumberKind) -> bool {
        grade <= self.grade && std::ops::RangeBounds::contains(&self.bounds, point)
    }
}

/// A literal's value, before texts are given points.
pub(super) enum Value {
    Point(Family, Rational),
    Text(Family, String),
}

impl Value {
    /// `None` if the datatype is not supported, or the text is not one of its forms.
    pub(super) fn of(text: &str, datatype: Option<&str>, language: &str) -> Option<Self> {
        let Some(datatype) = datatype else {
            return Some(match language {
                "" => Self::Text(Family::Text, text.to_owned()),
                _ => Self::Text(
                    Family::TaggedText,
                    format!("{text}@{}", language.to_ascii_lowercase()),
                ),
            });
        };
        if datatype.strip_prefix(RDF) == Some("PlainLiteral") {
            let (text, language) = text.rsplit_once('@')?;
            return Self::of(text, None, language);
        }
        let space = Interval::of(datatype)?;
        let point = match space.family {
            Family::Real => number(text, space.grade)
                .filter(|point| space.holds(point, NumberKind::of(point)))?,
            Family::Float | Family::Double => rank(text, space.family)?.into(),
            Family::Boolean => i64::from(
                ["false", "true", "0", "1"].iter().position(|&form| form == text)? % 2 == 1,
            )
            .into(),
            family => return Some(Self::Text(family, text.to_owned())),
        };
        Some(Self::Point(space.family, point))
    }
}

fn number(text: &str, grade: NumberKind) -> Option<Rational> {
    let digits = |text: &str| {
        let is_numeral = text.len() <= MAX_DIGITS && text.bytes().all(|byte| byte.is_ascii_digit());
        Rational::parse(text).filter(|_| is_numeral)
    };
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let size = match (grade, unsigned.split_once(['.', '/'])) {
        (NumberKind::Integer | NumberKind::Decimal, None) => digits(unsigned)?,
        (NumberKind::Decimal, Some((whole, fraction))) if unsigned.contains('.') => {
            &digits(&[whole, fraction].concat())?
                * &Rational::from(10).power(-(fraction.len() as i32))?
        }
        (NumberKind::Rational, Some((above, below))) if unsigned.contains('/') => {
            &digits(above)? * &digits(below)?.inverse()?
        }
        _ => return None,
    };
    Some(if text.starts_with('-') { -&size } else { size })
}

fn rank(text: &str, family: Family) -> Option<i64> {
    let is_numeral = text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte));
    let size = match (text, family) {
        ("NaN", _) => return Some(infinity(family) + 1),
        ("INF" | "+INF" | "-INF", _) => infinity(family),
        _ if !is_numeral => return None,
        (_, Family::Float) => text.parse::<f32>().ok()?.abs().to_bits().into(),
        _ => text.parse::<f64>().ok()?.abs().to_bits() as i64,
    };
    Some(if text.starts_with('-') { -size - 1 } else { size })
}
