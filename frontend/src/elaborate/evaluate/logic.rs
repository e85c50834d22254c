//! Formulas: the connectives and the quantifiers, with constants folded.

use abd_kernel::{Op, Sort, Term};

use super::{Failure, Fold, Outcome, Scope, Value, unsupported};
use crate::blocks::{Expr, ExprKind, Function, Kind};
use crate::elaborate::{Elaborator, with_stack};
use crate::source::Span;

/// Which way a formula counts in an axiom. A comparison with a missing value is false in a claim,
/// and in an axiom is whichever restricts less.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lean {
    Positive,
    Negative,
    Neither,
}

impl Lean {
    pub fn flipped(self) -> Self {
        match self {
            Self::Positive => Self::Negative,
            Self::Negative => Self::Positive,
            Self::Neither => Self::Neither,
        }
    }
}

impl Elaborator<'_> {
    pub(in crate::elaborate) fn formula(
        &mut self,
        expr: &Expr,
        scope: &Scope,
        lean: Lean,
    ) -> Outcome<Term> {
        let formula = with_stack(|| self.work_out_formula(expr, scope, lean))?;
        self.within_limits(formula, expr.span)
    }

    /// As `formula`, but what is around an unsupported part can still be decided without it.
    pub(super) fn formula_or_opaque(
        &mut self,
        expr: &Expr,
        scope: &Scope,
        lean: Lean,
    ) -> Outcome<Term> {
        self.formula(expr, scope, lean).or_else(|failure| self.absorb(failure))
    }

    /// An opaque formula in place of a failure. Under a binder it would have to depend on what is
    /// bound, so there the failure stands.
    pub(in crate::elaborate) fn absorb(&mut self, failure: Failure) -> Outcome<Term> {
        if matches!(failure, Failure::Outer(_)) || !self.context.binders.is_empty() {
            return Err(failure);
        }
        self.context.has_opaque = true;
        self.context.contextual_reads += 1;
        Ok(self.opaque(&failure))
    }

    fn work_out_formula(&mut self, expr: &Expr, scope: &Scope, lean: Lean) -> Outcome<Term> {
        use Function::*;
        let span = expr.span;
        let (function, operands) = match &expr.kind {
            ExprKind::Apply(function, operands) => (Some(*function), &operands[..]),
            _ => (None, &[][..]),
        };
        match (function, operands) {
            (Some(Not), [operand]) => {
                self.formula(operand, scope, lean.flipped()).map(|inner| self.not(inner))
            }
            (Some(op @ (And | Or)), _) => {
                let all = operands.iter().map(|it| self.formula_or_opaque(it, scope, lean));
                let all = all.collect::<Outcome<_>>()?;
                Ok(if op == And { self.all(all) } else { self.any(all) })
            }
            (Some(Implies), [condition, consequence]) => {
                let condition = self.formula_or_opaque(condition, scope, lean.flipped())?;
                let consequence = self.formula_or_opaque(consequence, scope, lean)?;
                Ok(self.implies(condition, consequence))
            }
            (Some(If), [condition, then, otherwise]) if lean != Lean::Neither => {
                let condition = self.formula(condition, scope, Lean::Neither)?;
                if let Some(truth) = self.decide(condition) {
                    return self.formula(if truth { then } else { otherwise }, scope, lean);
                }
                let then = self.formula(then, scope, lean)?;
                let otherwise = self.formula(otherwise, scope, lean)?;
                Ok(self.conditional(condition, [then, otherwise]))
            }
            (Some(Xor), [a, b]) => {
                let (a, b) = (
                    self.formula(a, scope, Lean::Neither)?,
                    self.formula(b, scope, Lean::Neither)?,
                );
                Ok(self.not(self.terms().equal(a, b)))
            }
            (Some(Equal), [a, b]) => self.equality([a, b], scope, lean, span),
            (Some(NotEqual), [a, b]) => {
                self.equality([a, b], scope, lean.flipped(), span).map(|equal| self.not(equal))
            }
            (Some(op @ (Less | LessOrEqual | Greater | GreaterOrEqual)), [a, b]) => {
                self.inequality(op, [a, b], scope, lean, span)
            }
            (Some(op @ (ForAll | Exists)), [over, body]) => {
                let (over, lambda) = (self.evaluate(over, scope)?, Self::lambda(body)?);
                let fold = if op == ForAll { Fold::All } else { Fold::Any };
                self.fold(&over, fold, span, &mut |this, item| {
                    let (result, inside) = this.lambda_body(lambda, scope, item)?;
                    this.formula(result, &inside, lean)
                })
            }
            (Some(Not | Implies | Xor | Equal | NotEqual | ForAll | Exists), _)
            | (Some(Less | LessOrEqual | Greater | GreaterOrEqual), _) => {
                unsupported("an operator with that many operands", span)
            }
            _ => {
                let value = self.locate(expr, scope)?;
                self.truth(&value, lean, span)
            }
        }
    }

    pub(super) fn truth(&mut self, value: &Value, lean: Lean, span: Span) -> Outcome<Term> {
        let (guard, formula) = match value {
            Value::Instance(call) if self.is_frame_of(call, Kind::Calculation) => {
                let (result, scope, _) = self.result_of(call, span)?;
                return self.inline(span, |this| this.formula(result, &scope, lean));
            }
            Value::Instance(frame) if frame.frame().is_some() => {
                self.check_settled(frame, span)?;
                let formula = self.inline(span, |this| this.condition(frame, lean, span))?;
                return formula.map_or_else(|| unsupported("a constraint in prose", span), Ok);
            }
            _ => self.scalar(value, span)?,
        };
        match self.terms().sort(formula) {
            Sort::Formula => Ok(self.guarded(guard, formula, lean)),
            _ => unsupported(format!("what is not a truth value{}", self.within_words(span)), span),
        }
    }

    pub(super) fn guarded(&self, guard: Term, formula: Term, lean: Lean) -> Term {
        if lean == Lean::Positive {
            self.implies(guard, formula)
        } else {
            self.all(vec![guard, formula])
        }
    }

    /// The truth value of a formula about literals.
    pub(in crate::elaborate) fn decide(&self, formula: Term) -> Option<bool> {
        let t = self.terms();
        let each = |all: &[Term]| all.iter().map(|&it| self.decide(it)).collect::<Option<Vec<_>>>();
        match t.view(formula) {
            (Op::True, _) => Some(true),
            (Op::False, _) => Some(false),
            (Op::Not, &[inner]) => self.decide(inner).map(|truth| !truth),
            (Op::And, all) => Some(!each(all)?.contains(&false)),
            (Op::Or, all) => Some(each(all)?.contains(&true)),
            (Op::Equal, &[a, b]) if matches!((t.op(a), t.op(b)), (Op::Text(_), Op::Text(_))) => {
                Some(a == b)
            }
            (op @ (Op::Equal | Op::AtMost | Op::Less), &[a, b]) => {
                let order = t.as_number(a)?.cmp(t.as_number(b)?);
                Some(if order.is_eq() {
                    *op != Op::Less
                } else {
                    order.is_lt() && *op != Op::Equal
                })
            }
            _ => None,
        }
    }

    pub(in crate::elaborate) fn all(&self, mut formulas: Vec<Term>) -> Term {
        let t = self.terms();
        formulas.retain(|&it| *t.op(it) != Op::True);
        formulas.dedup();
        if formulas.iter().any(|&it| *t.op(it) == Op::False) {
            t.truth(false)
        } else {
            t.and(&formulas)
        }
    }

    pub(in crate::elaborate) fn any(&self, mut formulas: Vec<Term>) -> Term {
        let t = self.terms();
        formulas.retain(|&it| *t.op(it) != Op::False);
        if formulas.iter().any(|&it| *t.op(it) == Op::True) {
            t.truth(true)
        } else {
            t.or(&formulas)
        }
    }

    pub(in crate::elaborate) fn not(&self, formula: Term) -> Term {
        match self.terms().view(formula) {
            (Op::True, _) => self.terms().truth(false),
            (Op::False, _) => self.terms().truth(true),
            (Op::Not, &[inner]) => inner,
            _ => self.terms().not(formula),
        }
    }

    pub(in crate::elaborate) fn implies(&self, condition: Term, consequence: Term) -> Term {
        match (self.terms().op(condition), self.terms().op(consequence)) {
            (Op::True, _) | (_, Op::True) => consequence,
            _ => self.terms().implies(condition, consequence),
        }
    }
}
