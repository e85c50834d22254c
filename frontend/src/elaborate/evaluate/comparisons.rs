//! Equations, inequalities and tests of type, whose operands may be missing or several.

use abd_kernel::{Dimension, Op, Rational, Term};

use super::{Body, Fold, Lean, Outcome, Scope, Value, unsupported};
use crate::blocks::{ElementId, Expr, ExprKind, Function, Role};
use crate::elaborate::Elaborator;
use crate::elaborate::catalog::Nature;
use crate::elaborate::catalog::paths::is_outermost;
use crate::source::Span;

impl Elaborator<'_> {
    pub(super) fn equality(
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

    pub(super) fn inequality(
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

    /// Notes that something with these classes is tested for another.
    fn note_tested(&mut self, classes: &[ElementId], wanted: ElementId) {
        if self.model[wanted].role == Role::Variant {
            return;
        }
        let definitions =
            self.catalog.merge(classes.iter().map(|&it| &self.catalog[it].definitions));
        if definitions.is_empty() {
            self.tested.entry(None).or_default().insert(wanted);
        }
        for &definition in definitions.iter() {
            self.tested.entry(Some(definition)).or_default().insert(wanted);
        }
    }

    pub(super) fn all_are(&mut self, value: &Value, class: ElementId, span: Span) -> Outcome<Term> {
        let wanted = self.class(class);
        self.fold(value, Fold::All, span, &mut |this, item| match item {
            Value::Instance(it) if this.catalog.any_is_a(&it.classes, class) => {
                Ok(this.terms().truth(true))
            }
            Value::Instance(it) if let Some(term) = it.term() => {
                this.note_tested(&it.classes, class);
                Ok(this.terms().is(term, wanted))
            }
            _ => unsupported("a test of the type of what is not in the subject", span),
        })
    }
}

/// The variant, or the usage in a package, that a value just names.
pub(super) fn named_type(value: &Value) -> Option<ElementId> {
    if let Value::AnyOf(_, one) = value {
        return named_type(one);
    }
    let Value::Instance(instance) = value else { return None };
    match (&instance.body, &instance.parent, &instance.classes[..]) {
        (Body::Unplaced, None, &[class]) => Some(class),
        _ => None,
    }
}
