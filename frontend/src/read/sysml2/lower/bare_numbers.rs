//! A number with no unit that is given to a quantity, or compared with one.
//!
//! It is an error. `mass = 75` is read as `75 [kg]` where that is the only mend: the model must
//! write no mass in another unit.

use abd_kernel::{Dimension, Rational};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use crate::base::source::{Diagnostic, Sources};
use crate::base::units::{self, Unit};
use crate::base::{Code, with_stack};
use crate::model::blocks::{
    BlockModel, ElementId, Expr, ExprKind, Function, Kind, Scalar, enclosing, expressions, walk,
};

/// How many definitions a unit of the model's own is followed through.
const MAX_ALIASES: usize = 8;

impl Lowering<'_, '_> {
    pub(crate) fn mend_bare_numbers(&mut self, first: usize, sources: &Sources) {
        let model = &*self.model;
        if !model.ids().any(|id| matches!(model[id].scalar, Some(Scalar::Quantity(_)))) {
            return;
        }
        let mut mender = Mender {
            model,
            declared: FxHashMap::default(),
            in_other_units: None,
            errors: Vec::new(),
        };
        let mut mended = Vec::new();
        for id in model.ids().skip(first) {
            let element = &model[id];
            let value = element.value.as_ref().map(|it| &it.expr);
            let result = element.result.as_deref();
            let is_suspect = value.is_some_and(is_numeral) || result.is_some();
            let is_checked = |it: ElementId| model[it].kind != Kind::Other;
            if !is_suspect
                || sources.file(element.span.file).is_library
                || !is_checked(id)
                || !enclosing(model, id).all(is_checked)
            {
                continue;
            }
            let value = value.and_then(|it| mender.given(id, it));
            let result = result.and_then(|it| mender.condition(it));
            if value.is_some() || result.is_some() {
                mended.push((id, value, result));
            }
        }
        self.diagnostics.append(&mut mender.errors);
        for (id, value, result) in mended {
            let element = &mut self.model[id];
            if let (Some(old), Some(new)) = (&mut element.value, value) {
                old.expr = new;
            }
            if let Some(new) = result {
                element.result = Some(Box::new(new));
            }
        }
    }
}

/// Whether it is a number other than 0, which fits any dimension.
fn is_numeral(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Number(number) => !number.is_zero(),
        ExprKind::Apply(Function::Negate, operands) => operands.iter().all(is_numeral),
        _ => false,
    }
}

struct Mender<'a> {
    model: &'a BlockModel,
    /// The dimension that each element's type gives it.
    declared: FxHashMap<ElementId, Option<Dimension>>,
    /// The dimensions that the model writes in a unit other than the coherent one.
    in_other_units: Option<FxHashSet<Dimension>>,
    errors: Vec<Diagnostic>,
}

impl Mender<'_> {
    fn declared(&mut self, id: ElementId) -> Option<Dimension> {
        let model = self.model;
        if let Some(Scalar::Quantity(dimension)) = model[id].scalar {
            return Some(dimension);
        }
        if let Some(&known) = self.declared.get(&id) {
            return known;
        }
        let found = with_stack(|| model.direct_generals(id).find_map(|it| self.declared(it)));
        self.declared.insert(id, found);
        found
    }

    /// The declared dimension of a feature, or of a sum of features.
    fn dimension_of(&mut self, expr: &Expr) -> Option<Dimension> {
        use Function::{Abs, Add, Max, Min, Negate, Subtract, Sum};
        match &expr.kind {
            ExprKind::Element(id) | ExprKind::Member(_, id) => self.declared(*id),
            ExprKind::Apply(Add | Subtract | Negate | Abs | Sum | Min | Max, operands) => {
                with_stack(|| operands.iter().find_map(|it| self.dimension_of(it)))
            }
            _ => None,
        }
    }

    /// The mended value of `id`.
    fn given(&mut self, id: ElementId, value: &Expr) -> Option<Expr> {
        let dimension = self.declared(id).filter(|_| is_numeral(value))?;
        let name = self.model[id].label().unwrap_or("this");
        let symbol = units::symbol(dimension);
        self.mend(
            value,
            dimension,
            format!("`{name}` takes a value in {symbol}, and is given a bare number"),
        )
    }

    /// A condition with its comparisons mended, if any is.
    fn condition(&mut self, expr: &Expr) -> Option<Expr> {
        use Function::*;
        let ExprKind::Apply(function, operands) = &expr.kind else { return None };
        let mended: Vec<_> = match (function, &operands[..]) {
            (And | Or | Xor | Not | Implies, _) => {
                with_stack(|| operands.iter().map(|it| self.condition(it)).collect())
            }
            (Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual, [left, right]) => {
                vec![self.compared(left, right), self.compared(right, left)]
            }
            _ => return None,
        };
        if mended.iter().all(Option::is_none) {
            return None;
        }
        let operands =
            mended.into_iter().zip(operands).map(|(new, old)| new.unwrap_or_else(|| old.clone()));
        Some(Expr { kind: ExprKind::Apply(*function, operands.collect()), span: expr.span })
    }

    fn compared(&mut self, number: &Expr, other: &Expr) -> Option<Expr> {
        if !is_numeral(number) {
            return None;
        }
        let dimension = self.dimension_of(other)?;
        let symbol = units::symbol(dimension);
        self.mend(number, dimension, format!("this mixes a value in {symbol} with a bare number"))
    }

    fn mend(&mut self, number: &Expr, dimension: Dimension, message: String) -> Option<Expr> {
        let model = self.model;
        // A temperature is seldom meant in kelvins, even where the model names no other scale.
        let is_temperature = units::unit("K").is_some_and(|it| it.dimension == dimension);
        if dimension == Dimension::NONE
            || is_temperature
            || self.in_other_units.get_or_insert_with(|| in_other_units(model)).contains(&dimension)
        {
            return None;
        }
        let span = number.span;
        let help = format!(
            "write its unit. It is checked as if that were `[{}]`",
            units::symbol(dimension)
        );
        self.errors.push(Code::Dimension.error(span, message).with_help(help));
        let unit =
            Expr { kind: ExprKind::Unit(Box::new(Unit::linear(Rational::ONE, dimension))), span };
        Some(Expr { kind: ExprKind::Quantity(Box::new(number.clone()), Box::new(unit)), span })
    }
}

fn in_other_units(model: &BlockModel) -> FxHashSet<Dimension> {
    let mut found = FxHashSet::default();
    for expr in model.ids().flat_map(|id| expressions(model, id)) {
        walk(expr, &mut |inner| {
            if let ExprKind::Quantity(_, unit) = &inner.kind
                && let Some((dimension, false)) = measure(model, unit, MAX_ALIASES)
            {
                found.insert(dimension);
            }
        });
    }
    found
}

/// The dimension of a unit, and whether the unit is made of coherent ones alone.
fn measure(model: &BlockModel, unit: &Expr, aliases: usize) -> Option<(Dimension, bool)> {
    let inner = |it: &Expr| with_stack(|| measure(model, it, aliases));
    match &unit.kind {
        ExprKind::Unit(unit) => Some((unit.dimension, unit.factor == Rational::ONE)),
        ExprKind::Number(number) => Some((Dimension::NONE, *number == Rational::ONE)),
        ExprKind::Quantity(_, unit) => Some((inner(unit)?.0, false)),
        ExprKind::Element(id) => {
            measure(model, &model[*id].value.as_ref()?.expr, aliases.checked_sub(1)?)
        }
        ExprKind::Apply(function, operands) => {
            let [left, right] = &operands[..] else { return None };
            let (left, is_coherent) = inner(left)?;
            let (base, (factor, is_factor_coherent), power) = match function {
                Function::Multiply => (left, inner(right)?, 1),
                Function::Divide => (left, inner(right)?, -1),
                Function::Power => (Dimension::NONE, (left, true), exponent(right)?),
                _ => return None,
            };
            let [base, factor] = [base, factor].map(|it| Unit::linear(Rational::ONE, it));
            Some((
                units::times(&base, &factor, power)?.dimension,
                is_coherent && is_factor_coherent,
            ))
        }
        _ => None,
    }
}

fn exponent(expr: &Expr) -> Option<i8> {
    match &expr.kind {
        ExprKind::Number(number) => i8::try_from(number.to_i64()?).ok(),
        ExprKind::Apply(Function::Negate, operands) => exponent(operands.first()?)?.checked_neg(),
        _ => None,
    }
}
