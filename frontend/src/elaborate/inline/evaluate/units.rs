//! Units and declared dimensions. A unit is folded into its amount, so none is left in a term.

use abd_kernel::{Dimension, Rational, Sort, Term};

use super::{Evaluator, Scope, Step, Value};
use crate::base::source::Span;
use crate::base::units;
use crate::base::units::Unit;
use crate::elaborate::core::Category;
use crate::elaborate::reason::{Result, unsupported};
use crate::model::blocks::{ElementId, Expr, ExprKind, Scalar, is_outermost};

/// How many other names a unit with an offset may be reached through.
const MAX_ALIASES: usize = 100;

fn mentions_pure_unit(unit: &Expr) -> bool {
    match &unit.kind {
        ExprKind::Unit(unit) => unit.dimension == Dimension::NONE,
        ExprKind::Apply(_, operands) => operands.iter().any(mentions_pure_unit),
        _ => false,
    }
}

impl Evaluator<'_> {
    pub(super) fn unit(&self, unit: &Unit, span: Span) -> Result<Value> {
        if !unit.offset.is_zero() {
            return unsupported("a temperature scale as part of another unit", span);
        }
        self.math(span).constant(unit.factor.clone(), unit.dimension).map(Value::Scalar)
    }

    /// The unit that an expression is, or is another name for.
    pub(super) fn scale<'e>(&'e self, mut expr: &'e Expr) -> Option<&'e Unit> {
        for _ in 0..MAX_ALIASES {
            expr = match expr.kind {
                ExprKind::Unit(ref unit) => return Some(unit),
                ExprKind::Element(id) if is_outermost(self.model, id) => {
                    &self.model[id].value.as_ref()?.expr
                }
                _ => return None,
            };
        }
        None
    }

    pub(super) fn quantity(&mut self, amount: &Expr, unit: &Expr, scope: &Scope) -> Result<Value> {
        self.context.has_radians |= mentions_pure_unit(unit);
        // The usual case, which need not leave its amount and its unit in the theory as terms.
        if let (ExprKind::Number(number), ExprKind::Unit(unit)) = (&amount.kind, &unit.kind) {
            let value = &(number * &unit.factor) + &unit.offset;
            return self.math(amount.span).constant(value, unit.dimension).map(Value::Scalar);
        }
        let value = self.evaluate(amount, scope)?;
        let measure = match self.scale(unit) {
            Some(unit) => [&unit.factor, &unit.offset]
                .map(|it| self.terms().number(it.clone(), unit.dimension)),
            None => {
                let size = self.evaluate(unit, scope)?;
                let Value::Scalar(size) = size else {
                    return unsupported(
                        format!("the unit `{}`", self.words.quote(unit)),
                        unit.span,
                    );
                };
                self.number(&Value::Scalar(size), unit.span)?;
                [size, self.terms().number_like(Rational::ZERO, size)]
            }
        };
        self.map(&value, &Step::Measure(measure, amount.span))
    }

    pub(super) fn measure(
        &mut self,
        amount: &Value,
        [size, offset]: [Term; 2],
        span: Span,
    ) -> Result<Value> {
        let (_, amount) = self.number(amount, span)?;
        if self.terms().dimension(amount) != Some(Dimension::NONE) {
            // `(a + b) [mm]` only says what unit to show a length in.
            if self.terms().sort(amount) == self.terms().sort(size)
                && self.terms().as_number(offset).is_some_and(Rational::is_zero)
            {
                return Ok(Value::Scalar(amount));
            }
            return unsupported("a unit on a value that has a dimension already", span);
        }
        let scaled = self.math(span).multiply(vec![amount, size])?;
        self.math(span).add(vec![scaled, offset]).map(Value::Scalar)
    }

    /// Checks a value against the declared dimension of the usage that it is given to.
    pub(super) fn check_dimension(
        &mut self,
        value: Value,
        id: ElementId,
        span: Span,
    ) -> Result<Value> {
        if self.core.is_vector(id) {
            return self.as_vector(value, id, span);
        }
        let (Category::Value, Some(Scalar::Quantity(declared))) =
            (self.core[id].category, self.core[id].scalar)
        else {
            return Ok(value);
        };
        match value {
            Value::Scalar(term) => {
                let sort = Sort::Number(declared);
                // An angle may be in degrees, and then a bare 0 is left to take that dimension.
                let is_kept = if self.math(span).is_bare_zero(term) {
                    self.sorts.of(self.core[id].root_feature) != Some(sort)
                } else {
                    self.terms().dimension(term).map(units::without_degrees) == Some(declared)
                };
                if is_kept {
                    Ok(value)
                } else {
                    self.assign(term, sort, id, span).map(Value::Scalar)
                }
            }
            Value::Sequence(items) => {
                let items = items.iter().map(|item| self.check_dimension(item.clone(), id, span));
                Ok(Value::Sequence(items.collect::<Result<_>>()?))
            }
            other => Ok(other),
        }
    }

    /// A term as a value of the usage `id`, which has this sort.
    pub(super) fn assign(&self, term: Term, sort: Sort, id: ElementId, span: Span) -> Result<Term> {
        let mut math = self.math(span);
        math.has_guess |=
            !matches!(self.core[id].scalar, Some(Scalar::Quantity(it)) if Sort::Number(it) == sort);
        math.coerce(term, sort, Some(self.words.name(id)))
    }
}
