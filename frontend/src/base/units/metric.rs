//! AIM-D's dimensional metrics. Two quantities are of one type when they have the same metric.

use std::fmt;

use abd_kernel::{Dimension, Sort};

use crate::base::units;

/// The names that a theory may give a value's metric, beside those of the ISQ, each with its unit.
/// `Count` is the paper's enumeration, and `Ratio` its non-dimensional unit.
const PRIMITIVE: [(&str, &str); 8] = [
    ("Length", "m"),
    ("Time", "s"),
    ("Voltage", "V"),
    ("Cost", "USD"),
    ("Ratio", ""),
    ("Mass", "kg"),
    ("Temperature", "K"),
    ("Amperage", "A"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Metric {
    Measured(Dimension),
    /// A whole number of things.
    Count,
    Truth,
    Text,
}

fn dimension_of(unit: &str) -> Dimension {
    units::unit(unit).map_or(Dimension::NONE, |unit| unit.dimension)
}

impl Metric {
    pub(crate) fn of(sort: Sort, is_whole: bool) -> Option<Self> {
        match sort {
            Sort::PURE_NUMBER if is_whole => Some(Self::Count),
            Sort::Number(dimension) => Some(Self::Measured(units::as_metric(dimension))),
            Sort::Formula => Some(Self::Truth),
            Sort::Text => Some(Self::Text),
            _ => None,
        }
    }

    /// The dimension of the primitive metric with this name.
    pub(crate) fn primitive(name: &str) -> Option<Dimension> {
        PRIMITIVE.iter().find(|(known, _)| *known == name).map(|(_, unit)| dimension_of(unit))
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Measured(dimension) => {
                let symbol = units::symbol(dimension);
                let name = PRIMITIVE.iter().find(|(_, unit)| *unit == symbol);
                out.write_str(&name.map_or(symbol, |(name, _)| name.to_lowercase()))
            }
            Self::Count => out.write_str("count"),
            Self::Truth => out.write_str("boolean"),
            Self::Text => out.write_str("text"),
        }
    }
}
