//! Expressions that are true or false: the connectives and the quantifiers.

use abd_kernel::{Sort, Term};

use super::{Evaluator, Fold, Polarity, Scope, Value};
use crate::base::source::Span;
use crate::base::with_stack;
use crate::elaborate::core::Category;
use crate::elaborate::reason::{Result, unsupported};
use crate::model::blocks::{Expr, ExprKind, Function, Kind};

impl Evaluator<'_> {
    pub fn formula(&mut self, expr: &Expr, scope: &Scope, polarity: Polarity) -> Result<Term> {
        let formula = with_stack(|| self.work_out_formula(expr, scope, polarity))?;
        self.within_limits(formula, expr.span)
    }

    /// As `formula`, but what is around an unsupported part can still be decided without it.
    pub(super) fn formula_or_opaque(
        &mut self,
        expr: &Expr,
        scope: &Scope,
        polarity: Polarity,
    ) -> Result<Term> {
        self.formula(expr, scope, polarity).or_else(|reason| self.absorb(reason))
    }

    fn work_out_formula(&mut self, expr: &Expr, scope: &Scope, polarity: Polarity) -> Result<Term> {
        use Function::*;
        let span = expr.span;
        let (function, operands) = match &expr.kind {
            ExprKind::Apply(function, operands) => (Some(*function), &operands[..]),
            _ => (None, &[][..]),
        };
        match (function, operands) {
            (Some(Not), [operand]) => self
                .formula(operand, scope, polarity.flipped())
                .map(|inner| self.logic().not(inner)),
            (Some(op @ (And | Or)), _) => {
                let all = operands.iter().map(|it| self.formula_or_opaque(it, scope, polarity));
                let all = all.collect::<Result<_>>()?;
                Ok(if op == And { self.logic().all(all) } else { self.logic().any(all) })
            }
            (Some(Implies), [condition, consequence]) => {
                let condition = self.formula_or_opaque(condition, scope, polarity.flipped())?;
                let consequence = self.formula_or_opaque(consequence, scope, polarity)?;
                Ok(self.logic().implies(condition, consequence))
            }
            (Some(If), [condition, then, otherwise]) if polarity != Polarity::Neither => {
                let condition = self.formula(condition, scope, Polarity::Neither)?;
                if let Some(truth) = self.logic().decide(condition) {
                    return self.formula(if truth { then } else { otherwise }, scope, polarity);
                }
                let then = self.formula(then, scope, polarity)?;
                let otherwise = self.formula(otherwise, scope, polarity)?;
                Ok(self.logic().conditional(condition, [then, otherwise]))
            }
            (Some(Xor), [a, b]) => {
                let a = self.formula(a, scope, Polarity::Neither)?;
                let b = self.formula(b, scope, Polarity::Neither)?;
                Ok(self.logic().not(self.terms().equal(a, b)))
            }
            (Some(Equal), [a, b]) => self.equality([a, b], scope, polarity, span),
            (Some(NotEqual), [a, b]) => self
                .equality([a, b], scope, polarity.flipped(), span)
                .map(|equal| self.logic().not(equal)),
            (Some(op @ (Less | LessOrEqual | Greater | GreaterOrEqual)), [a, b]) => {
                self.inequality(op, [a, b], scope, polarity, span)
            }
            (Some(op @ (ForAll | Exists)), [over, body]) => {
                let over = self.evaluate(over, scope)?;
                let lambda = Self::lambda(body)?;
                let fold = if op == ForAll { Fold::All } else { Fold::Any };
                self.fold(&over, fold, span, &mut |this, item| {
                    let (result, inside) = this.lambda_body(lambda, scope, item)?;
                    this.formula(result, &inside, polarity)
                })
            }
            (Some(Not | Implies | Xor | Equal | NotEqual | ForAll | Exists), _)
            | (Some(Less | LessOrEqual | Greater | GreaterOrEqual), _) => {
                unsupported("an operator with that many operands", span)
            }
            _ => {
                let value = self.locate(expr, scope)?;
                self.truth(&value, polarity, span)
            }
        }
    }

    pub(super) fn truth(&mut self, value: &Value, polarity: Polarity, span: Span) -> Result<Term> {
        let (guard, formula) = match value {
            Value::Instance(call) if self.is_frame_of(call, Kind::Calculation) => {
                let (result, scope, _) = self.result_of(call, span)?;
                return self.inline(span, |this| this.formula(result, &scope, polarity));
            }
            Value::Instance(frame) if frame.frame().is_some() => {
                if self.core[frame.classes[0]].category != Category::Inlined {
                    let what = format!("an object as a value{}", self.words.within_words(span));
                    return unsupported(what, span);
                }
                self.check_settled(frame, span)?;
                let formula = self.inline(span, |this| this.condition(frame, polarity, span))?;
                return formula.map_or_else(|| unsupported("a constraint in prose", span), Ok);
            }
            _ => self.scalar(value, span)?,
        };
        match self.terms().sort(formula) {
            Sort::Formula => Ok(self.logic().guarded(guard, formula, polarity)),
            _ => unsupported(
                format!("what is not a truth value{}", self.words.within_words(span)),
                span,
            ),
        }
    }
}
