//! Exact numbers as people and scripts read them: `413.7`, or `830/3` where no decimal is exact.

use abd_frontend::base::notation::decimal;
use abd_kernel::{Bound, Range, Rational, Real};
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

/// The most places in a rounded decimal.
const MAX_PLACES: usize = 50;

pub fn exact(value: &Rational) -> String {
    decimal(value).unwrap_or_else(|| value.to_string())
}

/// `413.7 kg` or `400 kJ`. A fraction is followed by a decimal near it: `830/3 (≈276.667) kg`.
pub fn quantity(value: &Rational, unit: &str) -> String {
    let (value, unit) = prefixed(value, unit);
    let mut text = exact(&value);
    if text.contains('/') {
        text += &format!(" (≈{})", exact(&rounded(&value)));
    }
    if !unit.is_empty() {
        text += &format!(" {unit}");
    }
    text
}

/// `≈1.41421`, for a value that no fraction states.
pub fn approximate(value: &Real) -> String {
    value
        .bounds()
        .map_or("an irrational number".to_owned(), |[low, _]| format!("≈{}", exact(&rounded(&low))))
}

/// A large value in the multiple of its unit that an engineer would use.
pub(super) fn prefixed(value: &Rational, unit: &str) -> (Rational, String) {
    let prefixes = [("G", 1_000_000_000), ("M", 1_000_000), ("k", 1000)];
    let (prefix, size) = prefixes
        .into_iter()
        .find(|&(_, size): &(&str, i64)| {
            ["J", "W", "N", "Pa", "V", "Ω"].contains(&unit)
                && value.clone().max(-value) >= size.into()
        })
        .unwrap_or(("", 1));
    let factor = Rational::from(size).inverse().unwrap_or(Rational::ONE);
    (value * &factor, format!("{prefix}{unit}"))
}

/// To six significant digits, or to a whole number if that has more.
fn rounded(value: &Rational) -> Rational {
    let ten = Rational::from(10);
    let size = value.clone().max(-value);
    let mut scale = Rational::ONE;
    let enough = Rational::from(100_000);
    for _ in 0..MAX_PLACES {
        if &size * &scale >= enough {
            break;
        }
        scale = &scale * &ten;
    }
    nearest(value, &scale)
}

/// The nearest multiple of `1 / scale`.
fn nearest(value: &Rational, scale: &Rational) -> Rational {
    let inverse = |of: &Rational| of.inverse().unwrap_or(Rational::ZERO);
    &(&(value * scale) + &inverse(&Rational::from(2))).floor() * &inverse(scale)
}

/// The size of `part` beside `whole`, to a tenth of a percent.
pub fn percentage(part: &Rational, whole: &Rational) -> Option<String> {
    let share = &(part * &whole.inverse()?) * &Rational::from(100);
    let share = nearest(&(-&share).max(share), &Rational::from(10));
    Some(if share.is_zero() { "under 0.1%".to_owned() } else { format!("{}%", exact(&share)) })
}

/// Bounds that the kernel checked.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Interval(pub Range);

impl Interval {
    /// Of a count, which needs no proof to be at least zero.
    pub fn of_count(range: &Range) -> Self {
        let zero = Bound { value: Rational::ZERO, is_strict: false };
        Self(Range { lower: range.lower.clone().or(Some(zero)), upper: range.upper.clone() })
    }

    pub fn closed(min: Option<Rational>, max: Option<Rational>) -> Self {
        let bound = |value| Bound { value, is_strict: false };
        Self(Range { lower: min.map(bound), upper: max.map(bound) })
    }

    pub fn point(value: Rational) -> Self {
        Self::closed(Some(value.clone()), Some(value))
    }

    pub fn negated(&self) -> Self {
        let turn = |it: &Option<Bound>| it.clone().map(|it| Bound { value: -&it.value, ..it });
        Self(Range { lower: turn(&self.0.upper), upper: turn(&self.0.lower) })
    }

    pub fn shifted(&self, by: &Rational) -> Self {
        let shift = |it: &Option<Bound>| it.clone().map(|it| Bound { value: &it.value + by, ..it });
        Self(Range { lower: shift(&self.0.lower), upper: shift(&self.0.upper) })
    }

    pub fn between(min: i64, max: i64) -> Self {
        Self::closed(Some(min.into()), Some(max.into()))
    }

    /// `4`, `4..6` or `0..*`.
    pub fn multiplicity(&self) -> String {
        let [min, max] = [self.min(), self.max()].map(|end| end.map_or("*".to_owned(), exact));
        if min == max { min } else { format!("{min}..{max}") }
    }

    /// Bounds on the product of two amounts, neither of which can be negative.
    pub fn times(&self, other: &Self) -> Self {
        let ends = [self.min().zip(other.min()), self.max().zip(other.max())];
        let [min, max] = ends.map(|end| end.map(|(a, b)| a * b));
        Self::closed(min, max)
    }

    pub fn min(&self) -> Option<&Rational> {
        self.0.lower.as_ref().map(|bound| &bound.value)
    }

    pub fn max(&self) -> Option<&Rational> {
        self.0.upper.as_ref().map(|bound| &bound.value)
    }

    /// Its one value, if it has only one.
    pub fn only(&self) -> Option<&Rational> {
        self.min().filter(|_| self.min() == self.max())
    }

    pub fn is_unbounded(&self) -> bool {
        self.0 == Range::default()
    }

    /// `413.7 kg`, `40 to 60 kg`, `at least 80 kg`.
    pub fn describe(&self, unit: &str) -> String {
        let side = |bound: &Bound, words: [&str; 2]| {
            format!("{} {}", words[usize::from(bound.is_strict)], quantity(&bound.value, unit))
        };
        let from = |bound| side(bound, ["at least", "over"]);
        let to = |bound| side(bound, ["at most", "under"]);
        match (&self.0.lower, &self.0.upper) {
            (None, None) => "no bound proved".to_owned(),
            (Some(low), None) => from(low),
            (None, Some(high)) => to(high),
            (Some(low), Some(high)) if low.is_strict || high.is_strict => {
                format!("{} and {}", from(low), to(high))
            }
            (Some(low), Some(high)) if low == high => quantity(&low.value, unit),
            (Some(low), Some(high)) => {
                let from = quantity(&low.value, unit);
                let to = quantity(&high.value, unit);
                let shared = format!(" {}", prefixed(&high.value, unit).1);
                format!("{} to {to}", from.strip_suffix(&shared).unwrap_or(&from))
            }
        }
    }
}

/// `{"min": "4", "max": "*"}`, with `"min_excluded": true` where the bound itself is ruled out.
impl Serialize for Interval {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut map = out.serialize_map(None)?;
        let ends = [("min", "min_excluded", &self.0.lower), ("max", "max_excluded", &self.0.upper)];
        for (key, excluded, bound) in ends {
            let text = bound.as_ref().map_or_else(|| "*".to_owned(), |bound| exact(&bound.value));
            map.serialize_entry(key, &text)?;
            if bound.as_ref().is_some_and(|bound| bound.is_strict) {
                map.serialize_entry(excluded, &true)?;
            }
        }
        map.end()
    }
}
