//! Literal values, as the cells of a list would have them.

use abd_kernel::Rational;

use crate::base::units::{self, Unit};
use crate::model::blocks::{BlockModel, ElementId, Expr, ExprKind, Function, Kind, Multiplicity};
use crate::read::parts_list::sheet::quantity;

/// A quantity is in its coherent unit.
pub(super) fn cell(model: &BlockModel, expr: &Expr) -> Option<String> {
    let is_enumeration = |id: ElementId| model[id].kind == Kind::Enumeration;
    match &expr.kind {
        &ExprKind::Element(id) if model[id].owner.is_some_and(is_enumeration) => {
            model[id].label().map(str::to_owned)
        }
        ExprKind::Boolean(truth) => Some(truth.to_string()),
        ExprKind::String(text) => Some(text.to_string()),
        _ => amount(expr).map(|it| quantity(&it.factor, it.dimension)),
    }
}

/// Whether a multiplicity allows this many. One that is no literal allows none.
pub(super) fn allows(bounds: &Multiplicity, count: usize) -> bool {
    let number = |bound| usize::try_from(amount(bound)?.factor.to_i64()?).ok();
    number(&bounds.lower).is_some_and(|least| least <= count)
        && bounds.upper.as_ref().is_none_or(|it| number(it).is_some_and(|most| count <= most))
}

/// Whether a multiplicity allows no more than this many.
pub(super) fn is_at_most(bounds: &Multiplicity, count: i64) -> bool {
    bounds.upper.as_ref().and_then(amount).is_some_and(|most| most.factor <= count.into())
}

/// A number, a unit, or a product or quotient of them.
fn amount(expr: &Expr) -> Option<Unit> {
    let pure = |factor| Unit { factor, offset: Rational::ZERO, dimension: Default::default() };
    match &expr.kind {
        ExprKind::Number(number) => Some(pure(number.clone())),
        ExprKind::Unit(unit) => Some((**unit).clone()),
        ExprKind::Quantity(number, unit) => {
            let unit = amount(unit)?;
            let scaled = units::times(&amount(number)?, &unit, 1)?;
            Some(Unit { factor: &scaled.factor + &unit.offset, ..scaled })
        }
        ExprKind::Apply(function, operands) => match (function, &operands[..]) {
            (Function::Negate, [only]) => {
                let is_on_a_scale =
                    |unit: &Expr| amount(unit).is_some_and(|it| !it.offset.is_zero());
                let is_plain =
                    !matches!(&only.kind, ExprKind::Quantity(_, unit) if is_on_a_scale(unit));
                units::times(&pure((-1).into()), &amount(only)?, 1).filter(|_| is_plain)
            }
            (Function::Multiply, [a, b]) => units::times(&amount(a)?, &amount(b)?, 1),
            (Function::Divide, [a, b]) => units::times(&amount(a)?, &amount(b)?, -1),
            (Function::Power, [a, b]) => {
                let power = i8::try_from(amount(b)?.factor.to_i64()?).ok()?;
                units::times(&pure(Rational::ONE), &amount(a)?, power)
            }
            _ => None,
        },
        _ => None,
    }
}
