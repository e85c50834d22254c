//! `a..b`. If `b` is computed, the range is written out up to the greatest that `b` can be, and each
//! number is there where `b` reaches it.

use super::{Evaluator, Scope, Value};
use crate::base::source::Span;
use crate::elaborate::reason::{Result, unsupported};
use crate::model::blocks::{Expr, ExprKind, Function};

/// The most numbers that a range is written out to.
const MAX_RANGE: i64 = 10_000;

impl Evaluator<'_> {
    pub(super) fn range(
        &mut self,
        first: &Value,
        end: &Expr,
        scope: &Scope,
        span: Span,
    ) -> Result<Value> {
        let last = self.evaluate(end, scope)?;
        let greatest = self.whole_number(&last, span).or_else(|| self.greatest(end, scope));
        let ends = self.whole_number(first, span).zip(greatest);
        let Some((first, greatest)) = ends.filter(|it| it.1.saturating_sub(it.0) < MAX_RANGE)
        else {
            return unsupported("a range that is long, or not between constants", span);
        };
        self.spend(greatest.saturating_sub(first).max(0) as usize, span)?;
        let (has_last, last) = self.position(&last, span)?;
        let t = self.terms();
        let numbers = (first..=greatest).map(|number| {
            let number = t.integer(number);
            self.when(t.at_most(number, last), Value::Scalar(number))
        });
        Ok(self.when(has_last, Value::sequence(numbers.collect())))
    }

    /// A number that an expression never exceeds, if its form gives one.
    fn greatest(&mut self, expr: &Expr, scope: &Scope) -> Option<i64> {
        let literal = |expr: &Expr| match &expr.kind {
            ExprKind::Number(number) => number.to_i64(),
            _ => None,
        };
        match &expr.kind {
            ExprKind::Apply(Function::Size, operands) => {
                let items = self.evaluate(operands.first()?, scope).ok()?;
                self.list(&items, expr.span).ok()?.len().try_into().ok()
            }
            ExprKind::Apply(Function::Subtract, operands) => {
                self.greatest(operands.first()?, scope)?.checked_sub(literal(operands.get(1)?)?)
            }
            ExprKind::Apply(Function::Add, operands) => operands
                .iter()
                .try_fold(0_i64, |sum, it| sum.checked_add(self.greatest(it, scope)?)),
            &(ExprKind::Element(id) | ExprKind::Member(_, id)) => {
                // An argument may take the place of a parameter's own value.
                self.model[id].owner.filter(|&it| self.core[it].category.is_object())?;
                literal(&self.model[self.core[id].binding?].value.as_ref()?.expr)
            }
            _ => literal(expr),
        }
    }
}
