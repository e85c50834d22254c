//! Products and quotients of units, written in symbols (`J/(kg⋅K)`) or in words (`joule per
//! kilogram kelvin`).

use super::simple;
use crate::base::units::Unit;

/// Longer than any real name. It bounds the work and the nesting.
const MAX_NAME_BYTES: usize = 200;
/// Far larger than any real factor. A power of a power would otherwise take minutes to work out.
const MAX_FACTOR_BITS: u64 = 1 << 16;
const TIMES: [char; 3] = ['*', '⋅', '·'];
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";

pub(super) fn parse(name: &str) -> Option<Unit> {
    if name.is_empty() || name.len() > MAX_NAME_BYTES {
        return None;
    }
    simple(name).or_else(|| if name.contains(' ') { words(name) } else { symbols(name) })
}

/// `product * unit ^ power`, unless its dimension or its factor would be too large.
pub(crate) fn times(product: &Unit, unit: &Unit, power: i8) -> Option<Unit> {
    if product.factor.bits() + unit.factor.bits() * u64::from(power.unsigned_abs())
        > MAX_FACTOR_BITS
    {
        return None;
    }
    let dimension = product.dimension.times(unit.dimension.power(power)?)?;
    Some(Unit::linear(&product.factor * &unit.factor.power(power.into())?, dimension))
}

/// Factors from left to right, as in an expression. Brackets do not nest.
fn symbols(mut rest: &str) -> Option<Unit> {
    let mut product = Unit::ONE;
    let mut sign = 1;
    loop {
        let (unit, after) = match rest.strip_prefix('(') {
            Some(inner) => {
                let (group, after) = inner.split_once(')')?;
                (symbols(group)?, after)
            }
            None => {
                let ends = |c| TIMES.contains(&c) || "/^".contains(c) || SUPERSCRIPTS.contains(c);
                let (name, after) = rest.split_at(rest.find(ends).unwrap_or(rest.len()));
                (if name == "1" { Unit::ONE } else { simple(name)? }, after)
            }
        };
        let end = after.find(|c| c == '/' || TIMES.contains(&c)).unwrap_or(after.len());
        product = times(&product, &unit, exponent(&after[..end])?.checked_mul(sign)?)?;
        let mut tail = after[end..].chars();
        let Some(operator) = tail.next() else { return Some(product) };
        sign = if operator == '/' { -1 } else { 1 };
        rest = tail.as_str();
    }
}

/// Nothing, `^-2` or `⁻²`.
fn exponent(text: &str) -> Option<i8> {
    if text.is_empty() {
        return Some(1);
    }
    if let Some(digits) = text.strip_prefix('^') {
        return digits.parse().ok();
    }
    let lowered = |c| "0123456789-".chars().nth(SUPERSCRIPTS.chars().position(|high| high == c)?);
    text.chars().map(lowered).collect::<Option<String>>()?.parse().ok()
}

/// Everything after a `per` divides.
fn words(name: &str) -> Option<Unit> {
    let all: Vec<&str> = name.split(' ').collect();
    let mut rest = all.as_slice();
    let mut product = Unit::ONE;
    let mut sign = 1;
    while !rest.is_empty() {
        if let ["per", after @ ..] = rest {
            rest = after;
            sign = -1;
        }
        let (before, named) = match rest {
            ["square", after @ ..] => (2, after),
            ["cubic", after @ ..] => (3, after),
            _ => (1, rest),
        };
        let (unit, after) = (1..=named.len())
            .rev()
            .find_map(|count| Some((simple(&named[..count].join(" "))?, &named[count..])))?;
        let (power, after) = power_in_words(after)?;
        product = times(&product, &unit, power.checked_mul(before * sign)?)?;
        rest = after;
    }
    Some(product)
}

fn power_in_words<'a>(words: &'a [&'a str]) -> Option<(i8, &'a [&'a str])> {
    Some(match words {
        ["squared", after @ ..] => (2, after),
        ["cubed", after @ ..] => (3, after),
        ["to", "the", "fourth", "power", after @ ..] => (4, after),
        ["to", "the", "power", "minus", size, after @ ..] => {
            (size.parse::<i8>().ok()?.checked_neg()?, after)
        }
        ["to", "the", "power", size, after @ ..] => (size.parse().ok()?, after),
        _ => (1, words),
    })
}
