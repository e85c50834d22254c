//! Units and quantities by name, with exact factors.
//!
//! The tables are static and hold only named units, each defined by earlier ones. Prefixed and
//! compound names are parsed on demand, so a run pays only for the names that it uses.

mod compound;
mod metric;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use compound::times;

pub use metric::Metric;

use abd_kernel::{Dimension, Rational};

use crate::base::Code;
use crate::base::source::{Diagnostic, Span};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unit {
    pub factor: Rational,
    /// Where its zero lies, in coherent SI units. Only temperature scales have one.
    pub offset: Rational,
    pub dimension: Dimension,
}

impl Unit {
    pub(crate) const ONE: Self = Self::linear(Rational::ONE, Dimension::NONE);

    /// A unit that counts from zero.
    pub(crate) const fn linear(factor: Rational, dimension: Dimension) -> Self {
        Self { factor, offset: Rational::ZERO, dimension }
    }
}

/// The symbol of each base dimension. Currencies have no fixed rate and a degree is an irrational
/// number of radians, so each is a base of its own.
const BASES: [&str; 12] = ["m", "kg", "s", "A", "K", "mol", "cd", "USD", "EUR", "GBP", "JPY", "°"];
const DOLLAR: usize = 7;
const DEGREE: usize = 11;

/// Each line is a coherent unit, a colon, and ISQ quantities that are measured in it.
const QUANTITIES: &str = include_str!("quantities.txt");

/// The unit or prefix with this name or symbol: `kg`, `kilo`, `millimetre`, `m/s²`, `watt hour`.
pub fn unit(name: &str) -> Option<Unit> {
    scale(name).or_else(|| prefix(name)).or_else(|| compound::parse(name.trim()))
}

/// The symbol of each named unit, and of the usual multiples of the metric ones.
pub(crate) fn symbols() -> impl Iterator<Item = String> {
    let multiples = table::METRIC
        .iter()
        .flat_map(|(names, _)| ["", "m", "k", "M"].map(|prefix| format!("{prefix}{}", names[0])));
    multiples.chain(table::PLAIN.iter().map(|(names, _)| names[0].to_owned()))
}

/// Whether this is a real unit that `unit` refuses, because it has no exact rational factor.
pub(crate) fn is_inexact(name: &str) -> bool {
    table::INEXACT.contains(&name)
}

/// `°C` or `°F`, if this names that unit: the step of a temperature scale, and not the scale.
pub(crate) fn difference_symbol(name: &str) -> Option<&'static str> {
    let mut steps = table::SCALES.iter().map(|&(_, step, _)| step);
    let names_step = |names: &[&str], step: &str| names[0] == step && names.contains(&name);
    // Most units are no degree, and are spared the search.
    let is_degree = name.starts_with('°') || name.starts_with("degree");
    steps.find(|&step| is_degree && table::PLAIN.iter().any(|(names, _)| names_step(names, step)))
}

/// For an amount in such a unit that stands where a temperature may be meant.
pub(crate) fn difference_warning(span: Span, symbol: &str) -> Diagnostic {
    let message = format!("`{symbol}` is a temperature difference, so 0 {symbol} is read as 0 K");
    let help = format!("for a temperature use the scale `{symbol}_abs`, and for a difference `K`");
    Code::Temperature.warning(span, message).with_help(help)
}

/// The dimension of an ISQ scalar type such as `MassValue`, or of a quantity such as `mass`.
pub fn quantity(name: &str) -> Option<Dimension> {
    if matches!(name, "CountValue" | "DimensionOneValue") {
        return Some(Dimension::NONE);
    }
    let first = name.chars().next().filter(char::is_ascii_alphabetic)?;
    let stem = if first.is_ascii_uppercase() { name.strip_suffix("Value")? } else { name };
    let wanted = format!("{}{}", first.to_ascii_lowercase(), stem.get(1..)?);
    let lines = QUANTITIES.lines().filter(|line| line.contains(&wanted));
    let (coherent, _) = lines
        .filter_map(|line| line.split_once(": "))
        .find(|(_, names)| names.split(' ').any(|known| known == wanted))?;
    Some(unit(coherent)?.dimension)
}

/// The dimension with degrees of arc taken out. ISQ gives angles no dimension, so this is what
/// to compare when asking whether a value suits its declared type.
pub(crate) fn without_degrees(mut dimension: Dimension) -> Dimension {
    dimension.0[DEGREE] = 0;
    dimension
}

pub(crate) const ANGLE_IN_DEGREES: Dimension = Dimension::base(DEGREE);

/// The power of degrees of arc in a dimension.
pub(crate) fn degrees(dimension: Dimension) -> i8 {
    dimension.0[DEGREE]
}

/// A dimension to the power of a fraction, if each of its exponents stays whole.
pub(crate) fn raised(mut dimension: Dimension, (top, bottom): (i64, i64)) -> Option<Dimension> {
    for exponent in &mut dimension.0 {
        let product = i64::from(*exponent).checked_mul(top).filter(|it| it % bottom == 0)?;
        *exponent = i8::try_from(product / bottom).ok()?;
    }
    Some(dimension)
}

pub(crate) fn is_currency(dimension: Dimension) -> bool {
    (DOLLAR..DEGREE).any(|base| dimension == Dimension::base(base))
}

/// The dimension as AIM-D tells metrics apart: each currency is a cost, and an angle a length.
pub(crate) fn as_metric(mut dimension: Dimension) -> Dimension {
    for base in DOLLAR + 1..=DEGREE {
        let power = std::mem::take(&mut dimension.0[base]);
        let into = if base == DEGREE { 0 } else { DOLLAR };
        dimension.0[into] = dimension.0[into].saturating_add(power);
    }
    dimension
}

/// The coherent SI unit of a dimension: `kg`, `W`, `m/s^2`, and nothing for a pure number.
pub fn symbol(dimension: Dimension) -> String {
    const NAMED: [&str; 11] = ["N", "Pa", "J", "W", "C", "V", "F", "Ω", "Wb", "T", "H"];
    let powers = || {
        let mass_first = [1, 0].into_iter().chain(2..BASES.len());
        mass_first.map(|base| (BASES[base], i16::from(dimension.0[base])))
    };
    if powers().filter(|&(_, power)| power != 0).count() > 1 {
        let fits = |name: &&str| unit(name).is_some_and(|named| named.dimension == dimension);
        if let Some(name) = NAMED.into_iter().find(fits) {
            return name.to_owned();
        }
    }
    let side = |sign: i16| -> Vec<String> {
        let written = |(base, power): (&str, i16)| match power * sign {
            // No unit has a power of 128, so the lowest one is written above the line.
            -127..=0 | 128 => None,
            1 => Some(base.to_owned()),
            size => Some(format!("{base}^{size}")),
        };
        powers().filter_map(written).collect()
    };
    let above = side(1);
    let below = side(-1);
    let top = if above.is_empty() { "1".to_owned() } else { above.join("*") };
    match below.as_slice() {
        [] => above.join("*"),
        [one] => format!("{top}/{one}"),
        several => format!("{top}/({})", several.join("*")),
    }
}

/// A number and its unit, as a text has them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Amount {
    pub number: Rational,
    pub symbol: String,
    pub unit: Unit,
}

/// A symbol for a unit that has lost its name, such as `mm`.
pub(crate) fn name_of(wanted: &Unit) -> Option<String> {
    if wanted.dimension == Dimension::NONE {
        return None;
    }
    let metric = table::METRIC.iter().flat_map(|(names, _)| {
        ["k", "m", "c", "M", "G", "μ", "n", ""].map(|prefix| format!("{prefix}{}", names[0]))
    });
    let plain = table::PLAIN.iter().map(|(names, _)| names[0].to_owned());
    let mut names = std::iter::once(symbol(wanted.dimension)).chain(metric).chain(plain);
    names.find(|name| unit(name).as_ref() == Some(wanted))
}

/// A temperature scale whose zero is not absolute zero.
fn scale(name: &str) -> Option<Unit> {
    let (_, step, zero) = table::SCALES.iter().find(|(names, ..)| names.contains(&name))?;
    Some(Unit { offset: Rational::parse(zero)?, ..unit(step)? })
}

fn prefix(name: &str) -> Option<Unit> {
    let &(.., base, power) = table::PREFIXES.iter().find(|(long, ..)| *long == name)?;
    Some(Unit::linear(Rational::from(base).power(power)?, Dimension::NONE))
}

/// One named unit, with or without a prefix. A whole name wins: `min` is no milli-inch.
fn simple(name: &str) -> Option<Unit> {
    if let Some(base) = BASES.iter().position(|symbol| *symbol == name) {
        return Some(Unit::linear(Rational::ONE, Dimension::base(base)));
    }
    let plain = || table::PLAIN.iter().find(|(names, _)| names.contains(&name));
    let metric = || table::METRIC.iter().find(|(names, _)| names.contains(&name));
    match metric().or_else(plain) {
        Some((_, definition)) => defined(definition),
        None => prefixed(name),
    }
}

/// A prefix's symbol goes only with a unit's symbol: `kW` and `kilowatt`, but not `kwatt`.
fn prefixed(name: &str) -> Option<Unit> {
    table::PREFIXES.iter().find_map(|&(long, symbols, base, power)| {
        let after_long = name.strip_prefix(long);
        let after_symbol = symbols.iter().find_map(|symbol| name.strip_prefix(symbol));
        after_long.or(after_symbol)?;
        let (_, definition) = table::METRIC.iter().find(|(names, _)| {
            after_symbol == Some(names[0]) || after_long.is_some_and(|rest| names.contains(&rest))
        })?;
        let unit = defined(definition)?;
        Some(Unit::linear(&unit.factor * &Rational::from(base).power(power)?, unit.dimension))
    })
}

/// A definition from the tables: a number, a space, and a compound symbol.
fn defined(definition: &str) -> Option<Unit> {
    let (amount, symbols) = definition.split_once(' ')?;
    let unit = compound::parse(symbols)?;
    Some(Unit::linear(&Rational::parse(amount)? * &unit.factor, unit.dimension))
}
