//! `reduce` and `product`, which combine the values of a sequence from the left.

use abd_kernel::{Op, Sort, Term};

use super::positions::Item;
use super::{Evaluator, Fold, Polarity, Scope, Value};
use crate::base::source::Span;
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::blocks::{Expr, ExprKind, Function};

/// The most values that may be missing from a sequence that is combined one by one. Each doubles the term.
const MAX_UNSURE: usize = 8;

impl Evaluator<'_> {
    pub(super) fn reduce(
        &mut self,
        value: &Value,
        reducer: &Expr,
        scope: &Scope,
        span: Span,
    ) -> Result<Value> {
        let term = match self.operator_of(reducer) {
            Some(Function::Add) => self.sum(value, span)?,
            Some(Function::Multiply) => self.product(value, span)?,
            Some(op @ (Function::Min | Function::Max)) => return self.extreme_of(op, value, span),
            Some(op @ (Function::And | Function::Or)) => {
                let fold = if op == Function::And { Fold::All } else { Fold::Any };
                self.fold(value, fold, span, &mut |this, item| {
                    this.truth(item, Polarity::Neither, span)
                })?
            }
            _ => return self.reduce_in_order(value, reducer, scope, span),
        };
        let inhabited = self.is_inhabited(value, span)?;
        Ok(self.when(inhabited, Value::Scalar(term)))
    }

    /// The library function that a reducer names, or that it only applies to its two parameters.
    /// A lambda may have them in either order, so the caller may use only a function that commutes.
    fn operator_of(&self, reducer: &Expr) -> Option<Function> {
        let lambda = match reducer.kind {
            ExprKind::Function(function) => return Some(function),
            ExprKind::Lambda(lambda) if self.core.hole_in(&[lambda]).is_none() => lambda,
            _ => return None,
        };
        let ExprKind::Apply(function, operands) = &self.model[lambda].result.as_ref()?.kind else {
            return None;
        };
        let mut named = Vec::new();
        for operand in operands {
            let ExprKind::Element(id) = operand.kind else { return None };
            named.push(id);
        }
        named.sort_unstable();
        (named.len() == 2 && named == self.lambda_parameters(lambda)).then_some(*function)
    }

    pub(super) fn product(&mut self, value: &Value, span: Span) -> Result<Term> {
        let mut factors = Vec::new();
        let items = match self.list(value, span) {
            Err(Reason::Unsupported(..)) => return self.product_by_logarithms(value, span),
            listed => listed?,
        };
        for Item { guard, value, .. } in items {
            let (is_there, factor) = self.number(&value, span)?;
            let guard = self.logic().both(guard, is_there);
            let t = self.terms();
            if *t.op(guard) != Op::True && t.sort(factor) != Sort::PURE_NUMBER {
                return unsupported("a product of quantities that may be missing", span);
            }
            factors.push(self.logic().conditional(guard, [factor, t.integer(1)]));
        }
        self.math(span).multiply(factors)
    }

    fn reduce_in_order(
        &mut self,
        value: &Value,
        reducer: &Expr,
        scope: &Scope,
        span: Span,
    ) -> Result<Value> {
        let items = self.list(value, span)?;
        let unsure = items.iter().filter(|it| *self.terms().op(it.guard) != Op::True).count();
        if unsure > MAX_UNSURE {
            let what = format!("`reduce` of over {MAX_UNSURE} values that may be missing");
            return unsupported(what, span);
        }
        let mut items = items.into_iter();
        let Some(Item { guard: mut has_any, value: mut so_far, .. }) = items.next() else {
            return Ok(Value::sequence(Vec::new()));
        };
        for Item { guard, value, .. } in items {
            let combined = self.combine(reducer, [so_far.clone(), value.clone()], scope, span)?;
            // A product has another dimension than its factors, which is no fault of the model.
            self.context.has_guess |= unsure > 0;
            let next = self.pick(has_any, [combined, value], span)?;
            so_far = self.pick(guard, [next, so_far], span)?;
            has_any = self.logic().any(vec![has_any, guard]);
        }
        Ok(self.when(has_any, so_far))
    }

    fn pick(
        &mut self,
        condition: Term,
        [then, otherwise]: [Value; 2],
        span: Span,
    ) -> Result<Value> {
        match self.logic().decide(condition) {
            Some(true) => Ok(then),
            _ => self.either(condition, [then, otherwise], span),
        }
    }

    fn combine(
        &mut self,
        reducer: &Expr,
        pair: [Value; 2],
        scope: &Scope,
        span: Span,
    ) -> Result<Value> {
        use Function::{Divide, Power, Remainder, Subtract};
        if let ExprKind::Function(function @ (Subtract | Divide | Power | Remainder)) = reducer.kind
        {
            let (has_first, first) = self.number(&pair[0], span)?;
            let (has_second, second) = self.number(&pair[1], span)?;
            let term = self.math(span).apply(function, vec![first, second])?;
            let term = self.within_limits(term, span)?;
            return Ok(self.when(self.logic().both(has_first, has_second), Value::Scalar(term)));
        }
        let (result, inside) = self.function_body(Self::lambda(reducer)?, scope, &pair)?;
        self.evaluate(result, &inside)
    }
}
