//! Formulas: the connectives, comparisons and tests of type.

use abd_kernel::{Dimension, Op, Rational, Sort, Term};

use super::{Body, Failure, Fold, Outcome, Scope, Value, unsupported};
use crate::blocks::{ElementId, Expr, ExprKind, Function, Role};
use crate::elaborate::catalog::Nature;
use crate::elaborate::catalog::paths::is_outermost;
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
                let value = self.evaluate(expr, scope)?;
                self.truth(&value, lean, span)
            }
        }
    }

    pub(super) fn truth(&mut self, value: &Value, lean: Lean, span: Span) -> Outcome<Term> {
        let (guard, formula) = match value {
            Value::Instance(frame) if frame.frame().is_some() => {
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

    fn guarded(&self, guard: Term, formula: Term, lean: Lean) -> Term {
        if lean == Lean::Positive {
            self.implies(guard, formula)
        } else {
            self.all(vec![guard, formula])
        }
    }

    fn equality(
        &mut self,
        sides: [&Expr; 2],
        scope: &Scope,
        lean: Lean,
        span: Span,
    ) -> Outcome<Term> {
        let variant =
            |expr: &Expr| expr.path()?.pop().filter(|&it| self.model[it].role == Role::Variant);
        let [a, b] = if variant(sides[0]).is_some() { [sides[1], sides[0]] } else { sides };
        let choice = variant(b);
        let (a, b) = (self.evaluate(a, scope)?, self.evaluate(b, scope)?);
        match (&a, choice) {
            (Value::Instance(it), Some(variant))
                if it.frame().is_some() && self.catalog[variant].nature == Nature::Frame =>
            {
                return self.has_variant(it, variant, span);
            }
            (_, Some(variant)) if self.catalog[variant].nature.is_object() => {
                return self.is_chosen(&a, variant, span);
            }
            _ => {}
        }
        if a.is_null() || b.is_null() {
            let other = if a.is_null() { &b } else { &a };
            return self.is_inhabited(other, span).map(|inhabited| self.not(inhabited));
        }
        if let Some((value, class)) =
            named_type(&b).map(|it| (&a, it)).or(named_type(&a).map(|it| (&b, it)))
        {
            let (inhabited, all) =
                (self.is_inhabited(value, span)?, self.all_are(value, class, span)?);
            return Ok(self.guarded(inhabited, all, lean));
        }
        if choice.is_some() && !matches!(a, Value::Scalar(_)) {
            let inhabited = self.is_inhabited(&a, span)?;
            let all = self.fold(&a, Fold::All, span, &mut |this, item| {
                this.equal_values(item, &b, lean, span)
            })?;
            return Ok(self.all(vec![inhabited, all]));
        }
        self.equal_values(&a, &b, lean, span)
    }

    pub(in crate::elaborate) fn equal_values(
        &mut self,
        a: &Value,
        b: &Value,
        lean: Lean,
        span: Span,
    ) -> Outcome<Term> {
        let is_fixed = |items: &[Value]| items.iter().all(|item| matches!(item, Value::Scalar(_)));
        match (a, b) {
            (Value::Sequence(a), Value::Sequence(b)) if is_fixed(a) && is_fixed(b) => {
                let pairs =
                    a.iter().zip(b.iter()).map(|(a, b)| self.equal_values(a, b, lean, span));
                let mut all = pairs.collect::<Outcome<Vec<_>>>()?;
                all.push(self.terms().truth(a.len() == b.len()));
                return Ok(self.all(all));
            }
            (Value::Instance(a), Value::Instance(b))
                if a.term().is_some() && a.term() == b.term() =>
            {
                return Ok(self.terms().truth(true));
            }
            (Value::Instance(object), _) if object.frame().is_none() => {
                return unsupported("a test of whether two objects are one", span);
            }
            _ => {}
        }
        let ((has_a, a), (has_b, b)) = (self.scalar(a, span)?, self.scalar(b, span)?);
        let equal = self.equation(a, b, span)?;
        let neither = self.all(vec![self.not(has_a), self.not(has_b)]);
        let both = self.guarded(self.all(vec![has_a, has_b]), equal, lean);
        Ok(if lean == Lean::Positive { both } else { self.any(vec![both, neither]) })
    }

    pub(in crate::elaborate) fn equation(&mut self, a: Term, b: Term, span: Span) -> Outcome<Term> {
        let mut sides = [a, b];
        self.align(&mut sides, span)?;
        if self.terms().dimension(sides[0]) == Some(Dimension::MASS) {
            self.context.mass_equations.push(sides);
        }
        Ok(self.terms().equal(sides[0], sides[1]))
    }

    fn inequality(
        &mut self,
        op: Function,
        sides: [&Expr; 2],
        scope: &Scope,
        lean: Lean,
        span: Span,
    ) -> Outcome<Term> {
        let is_rising = matches!(op, Function::Less | Function::LessOrEqual);
        let is_strict = matches!(op, Function::Less | Function::Greater);
        let compare = |this: &mut Self, a: &Value, b: &Value| {
            let ((has_a, a), (has_b, b)) = (this.number(a, span)?, this.number(b, span)?);
            let mut terms = [a, b];
            this.align(&mut terms, span)?;
            // To hold a mass to a negative limit is to mean that it may be negative.
            let is_negative =
                |&it: &Term| this.terms().as_number(it).is_some_and(|it| *it < Rational::ZERO);
            if this.terms().dimension(terms[0]) == Some(Dimension::MASS)
                && terms.iter().any(is_negative)
            {
                this.context.mass_equations.push(terms);
            }
            let limit = terms[1];
            if !is_rising {
                terms.reverse();
            }
            let formula = this.terms().make(if is_strict { Op::Less } else { Op::AtMost }, &terms);
            this.context.limits.insert(formula, limit);
            Ok(this.guarded(this.all(vec![has_a, has_b]), formula, lean))
        };
        // The greatest is under a limit if all are, and over it if any is.
        for (side, is_left) in [(sides[0], true), (sides[1], false)] {
            if let ExprKind::Apply(extreme @ (Function::Min | Function::Max), operands) = &side.kind
                && let [items] = &operands[..]
            {
                let (items, other) = (
                    self.evaluate(items, scope)?,
                    self.evaluate(sides[usize::from(is_left)], scope)?,
                );
                let needs_all = (*extreme == Function::Max) == (is_rising == is_left);
                let fold = if needs_all { Fold::All } else { Fold::Any };
                let inhabited = self.is_inhabited(&items, span)?;
                let formula = self.fold(&items, fold, span, &mut |this, item| match is_left {
                    true => compare(this, item, &other),
                    false => compare(this, &other, item),
                })?;
                return Ok(self.guarded(inhabited, formula, lean));
            }
        }
        let (a, b) = (self.evaluate(sides[0], scope)?, self.evaluate(sides[1], scope)?);
        compare(self, &a, &b)
    }

    pub(super) fn is_type(
        &mut self,
        value: &Expr,
        class: ElementId,
        scope: &Scope,
    ) -> Outcome<Term> {
        let tested = self.evaluate(value, scope)?;
        if !self.catalog[class].nature.is_object() || !is_outermost(self.model, class) {
            return unsupported(format!("a test for the type `{}`", self.name(class)), value.span);
        }
        self.all_are(&tested, class, value.span)
    }

    pub(super) fn all_are(&mut self, value: &Value, class: ElementId, span: Span) -> Outcome<Term> {
        let wanted = self.class(class);
        if self.model[class].role != Role::Variant {
            self.tested.insert(class);
        }
        self.fold(value, Fold::All, span, &mut |this, item| match item {
            Value::Instance(it) if this.catalog.any_is_a(&it.classes, class) => {
                Ok(this.terms().truth(true))
            }
            Value::Instance(it) if let Some(term) = it.term() => Ok(this.terms().is(term, wanted)),
            _ => unsupported("a test of the type of what is not in the subject", span),
        })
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

/// The variant, or the usage in a package, that a value just names.
pub(super) fn named_type(value: &Value) -> Option<ElementId> {
    let Value::Instance(instance) = value else { return None };
    match (&instance.body, &instance.parent, &instance.classes[..]) {
        (Body::Unplaced, None, &[class]) => Some(class),
        _ => None,
    }
}
