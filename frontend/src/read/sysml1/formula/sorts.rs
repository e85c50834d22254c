//! The units of the terms in a constraint's body.
//!
//! Tools evaluate a body on bare numbers, and we on quantities. The two agree as long as a number
//! beside a quantity takes its unit, and different units never meet.

use super::Parsed;
use crate::base::units::{self, Unit};
use crate::model::blocks::{Elementary, Expr, ExprKind, Function};
use crate::read::sysml1::values::{is_multiple, quantity};

const MAX_UNIT_POWER: i8 = 8;

/// What is known of a term's values.
#[derive(Clone, PartialEq)]
pub(super) enum Sort {
    Truth,
    /// Made of numerals alone.
    Numeral,
    Measured(Unit),
    /// A number whose type gives no unit.
    Number,
    Other,
}

pub(super) type Term = (Expr, Sort);

/// Two numbers that are added or compared, in one unit.
pub(super) fn aligned(
    (left, left_sort): Term,
    (right, right_sort): Term,
) -> Parsed<(Vec<Expr>, Sort)> {
    Ok(match (left_sort, right_sort) {
        (Sort::Measured(one), Sort::Measured(other)) if one != other => {
            return Err("it mixes different units".to_owned());
        }
        (Sort::Measured(unit), Sort::Number) | (Sort::Number, Sort::Measured(unit))
            if is_multiple(&unit) =>
        {
            return Err("it mixes a unit with a bare number".to_owned());
        }
        (Sort::Measured(unit), Sort::Numeral) => {
            (vec![left, quantity(right, Some(&unit))], Sort::Measured(unit))
        }
        (Sort::Numeral, Sort::Measured(unit)) => {
            (vec![quantity(left, Some(&unit)), right], Sort::Measured(unit))
        }
        (sort @ Sort::Measured(_), _) | (Sort::Numeral, sort) | (_, sort @ Sort::Measured(_)) => {
            (vec![left, right], sort)
        }
        _ => (vec![left, right], Sort::Number),
    })
}

/// The sort of a function's value. A tool would take the sine of 30 degrees as that of 30 radians,
/// so a unit with any other size than 1, or with degrees, is refused.
pub(super) fn of_function(function: Elementary, argument: Sort) -> Option<Sort> {
    match (function, argument) {
        (Elementary::Radians, Sort::Measured(unit))
            if Some(&unit) == units::unit("degree").as_ref() =>
        {
            Some(Sort::Number)
        }
        (_, Sort::Truth | Sort::Other) => None,
        (_, Sort::Measured(unit)) if is_multiple(&unit) => None,
        (Elementary::Sqrt, Sort::Measured(unit)) => {
            Some(Sort::Measured(Unit { dimension: units::raised(unit.dimension, (1, 2))?, ..unit }))
        }
        (_, Sort::Measured(unit)) if unit != Unit::ONE => None,
        (_, Sort::Numeral) => Some(Sort::Numeral),
        _ => Some(Sort::Number),
    }
}

/// The sort of a product, a quotient or a power.
pub(super) fn product(function: Function, left: &Sort, (right, right_sort): &Term) -> Option<Sort> {
    let unit = match (function, left, right_sort, &right.kind) {
        (_, Sort::Numeral, Sort::Numeral, _) => return Some(Sort::Numeral),
        (Function::Power, Sort::Measured(base), ..) if *base == Unit::ONE => {
            return Some(Sort::Number);
        }
        (Function::Power, Sort::Measured(base), _, ExprKind::Number(power))
            if !power.is_integer() && !is_multiple(base) =>
        {
            Unit { dimension: units::raised(base.dimension, power.to_fraction()?)?, ..base.clone() }
        }
        (Function::Power, Sort::Measured(base), _, ExprKind::Number(power)) => {
            let power = i8::try_from(power.to_i64()?).ok().filter(|it| *it <= MAX_UNIT_POWER)?;
            units::times(&Unit::ONE, base, power)?
        }
        (Function::Power, Sort::Measured(_), ..) => return None,
        (_, Sort::Measured(unit), Sort::Numeral | Sort::Number, _)
        | (Function::Multiply, Sort::Numeral | Sort::Number, Sort::Measured(unit), _)
            if is_multiple(unit) =>
        {
            return Some(Sort::Measured(unit.clone()));
        }
        (_, Sort::Numeral | Sort::Number, Sort::Measured(unit), _) if is_multiple(unit) => {
            return None;
        }
        (Function::Power, ..) | (_, Sort::Number, ..) | (_, _, Sort::Number, _) => {
            return Some(Sort::Number);
        }
        _ => {
            let unit_of = |sort: &Sort| match sort {
                Sort::Measured(unit) => unit.clone(),
                _ => Unit::ONE,
            };
            let power = if function == Function::Divide { -1 } else { 1 };
            units::times(&unit_of(left), &unit_of(right_sort), power)?
        }
    };
    // A ratio of tonnes to kilograms is one number to a tool, and another to us.
    if is_multiple(&unit) { None } else { Some(Sort::Measured(unit)) }
}
