//! Operators whose operands may be missing: arithmetic, and choices between values.

use abd_kernel::{Sort, Term};

use super::{Evaluator, Polarity, Scope, Value};
use crate::base::source::Span;
use crate::elaborate::reason::{Result, unsupported};
use crate::model::blocks::{Expr, Function, Kind};

impl Evaluator<'_> {
    /// The one scalar of a value, with the formula that says it is there.
    pub fn scalar(&mut self, value: &Value, span: Span) -> Result<(Term, Term)> {
        match self.optional(value, span)? {
            (guard, Value::Scalar(term)) => Ok((guard, term)),
            (guard, Value::Instance(it)) if self.is_frame_of(&it, Kind::Calculation) => {
                let result = self.calculate(&it, span)?;
                let (inner, term) = self.inline(span, |this| this.scalar(&result, span))?;
                Ok((self.logic().both(guard, inner), term))
            }
            (guard, Value::Instance(it)) if it.frame().is_some() => {
                Ok((guard, self.truth(&Value::Instance(it), Polarity::Neither, span)?))
            }
            _ => {
                unsupported(format!("an object as a value{}", self.words.within_words(span)), span)
            }
        }
    }

    pub(super) fn number(&mut self, value: &Value, span: Span) -> Result<(Term, Term)> {
        let (guard, term) = self.scalar(value, span)?;
        match self.terms().sort(term) {
            Sort::Number(_) => Ok((guard, term)),
            Sort::Invalid => Err(self.reporter.too_deep(span)),
            _ => {
                unsupported(format!("what is not a number{}", self.words.within_words(span)), span)
            }
        }
    }

    pub(super) fn arithmetic(
        &mut self,
        function: Function,
        operands: &[Expr],
        scope: &Scope,
        span: Span,
    ) -> Result<Value> {
        let mut values =
            operands.iter().map(|it| self.evaluate(it, scope)).collect::<Result<Vec<_>>>()?;
        if values.iter().any(|value| matches!(value, Value::Vector(_))) {
            return self.vector_arithmetic(function, &values, span);
        }
        // The dimension of the power depends on the exponent, so that must be a constant.
        if let (Function::Power, &[Value::Scalar(base), Value::Scalar(exponent)]) =
            (function, &values[..])
            && self.terms().sort(base) != Sort::PURE_NUMBER
            && self.terms().as_number(exponent).is_none()
        {
            let before = std::mem::replace(&mut self.context.wants_constants, true);
            let constant = self.evaluate(&operands[1], scope);
            self.context.wants_constants = before;
            values[1] = constant?;
        }
        self.on_numbers(function, values.iter().zip(operands.iter().map(|it| it.span)), span)
    }

    pub(super) fn on_values(
        &mut self,
        function: Function,
        values: &[Value],
        span: Span,
    ) -> Result<Value> {
        if values.iter().any(|value| matches!(value, Value::Vector(_))) {
            return self.vector_arithmetic(function, values, span);
        }
        self.on_numbers(function, values.iter().map(|value| (value, span)), span)
    }

    fn on_numbers<'v>(
        &mut self,
        function: Function,
        operands: impl Iterator<Item = (&'v Value, Span)>,
        span: Span,
    ) -> Result<Value> {
        let mut guards = Vec::new();
        let mut terms = Vec::new();
        for (value, place) in operands {
            let value = self.agreed(value.clone(), place)?;
            let (guard, term) = self.number(&value, place)?;
            guards.push(guard);
            terms.push(term);
        }
        let term = self.math(span).apply(function, terms)?;
        Ok(self.when(self.logic().all(guards), Value::Scalar(term)))
    }

    pub(super) fn choose(
        &mut self,
        condition: &Expr,
        branches: [&Expr; 2],
        scope: &Scope,
    ) -> Result<Value> {
        let span = branches[1].span;
        let condition = self.formula(condition, scope, Polarity::Neither)?;
        // Only the branch that is taken is read, so a recursion on constants comes to an end.
        if let Some(truth) = self.logic().decide(condition) {
            return self.evaluate(branches[usize::from(!truth)], scope);
        }
        let then = self.evaluate(branches[0], scope)?;
        let otherwise = self.evaluate(branches[1], scope)?;
        self.either(condition, [then, otherwise], span)
    }

    pub(super) fn either(
        &mut self,
        condition: Term,
        [then, otherwise]: [Value; 2],
        span: Span,
    ) -> Result<Value> {
        if let (Value::Vector(_), Value::Vector(_)) = (&then, &otherwise) {
            return self.either_vector(condition, [&then, &otherwise], span);
        }
        if self.is_at_most_one(&then, span)
            && self.is_at_most_one(&otherwise, span)
            && let (Ok((has_then, a)), Ok((has_otherwise, b))) =
                (self.scalar(&then, span), self.scalar(&otherwise, span))
        {
            let mut pair = [a, b];
            self.math(span).align(&mut pair)?;
            let guard = self.logic().conditional(condition, [has_then, has_otherwise]);
            return Ok(self.when(guard, Value::Scalar(self.logic().conditional(condition, pair))));
        }
        Ok(Value::one_of(vec![
            self.when(condition, then),
            self.when(self.logic().not(condition), otherwise),
        ]))
    }
}
