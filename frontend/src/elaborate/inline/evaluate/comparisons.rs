//! Equations, inequalities and tests of type, whose operands may be missing or several.

use abd_kernel::{Dimension, Op, Rational, Term};

use super::value::Body;
use super::{Evaluator, Fold, Polarity, Scope, Value};
use crate::base::source::Span;
use crate::elaborate::core::Category;
use crate::elaborate::reason::{Result, unsupported};
use crate::model::blocks::{ElementId, Expr, ExprKind, Function, Role, is_outermost};

impl Evaluator<'_> {
    pub(super) fn equality(
        &mut self,
        sides: [&Expr; 2],
        scope: &Scope,
        polarity: Polarity,
        span: Span,
    ) -> Result<Term> {
        let variant =
            |expr: &Expr| expr.path()?.pop().filter(|&it| self.model[it].role == Role::Variant);
        let [a, b] = if variant(sides[0]).is_some() { [sides[1], sides[0]] } else { sides };
        let choice = variant(b);
        let a = self.evaluate(a, scope)?;
        let b = self.evaluate(b, scope)?;
        match (&a, choice) {
            (Value::Instance(it), Some(variant))
                if it.frame().is_some() && self.core[variant].category == Category::Inlined =>
            {
                return self.has_variant(it, variant, span);
            }
            (_, Some(variant)) if self.core[variant].category.is_object() => {
                return self.is_chosen(&a, variant, span);
            }
            _ => {}
        }
        if a.is_null() || b.is_null() {
            let other = if a.is_null() { &b } else { &a };
            return self.is_inhabited(other, span).map(|inhabited| self.logic().not(inhabited));
        }
        if let Some((value, class)) =
            named_type(&b).map(|it| (&a, it)).or(named_type(&a).map(|it| (&b, it)))
        {
            let inhabited = self.is_inhabited(value, span)?;
            let all = self.all_are(value, class, span)?;
            return Ok(self.logic().guarded(inhabited, all, polarity));
        }
        if choice.is_some() && !matches!(a, Value::Scalar(_)) {
            let inhabited = self.is_inhabited(&a, span)?;
            let all = self.fold(&a, Fold::All, span, &mut |this, item| {
                this.equal_values(item, &b, polarity, span)
            })?;
            return Ok(self.logic().both(inhabited, all));
        }
        let is_list = |it: &Value| match it {
            Value::Sequence(_) => true,
            Value::Bag { bounds, .. } => bounds.is_stated,
            _ => false,
        };
        let is_fixed = |it: &Value| matches!(it, Value::Sequence(all) if all.iter().all(|it| matches!(it, Value::Scalar(_))));
        if is_list(&a) && is_list(&b) && !(is_fixed(&a) && is_fixed(&b)) {
            return self.equal_sequences([&a, &b], span);
        }
        if polarity == Polarity::Positive
            && let Some(formula) = self.asserted_agreement(sides, [&a, &b], scope, span)?
        {
            return Ok(formula);
        }
        // Two collections could as well be compared as sequences.
        let [a, b] = match [self.is_at_most_one(&a, span), self.is_at_most_one(&b, span)] {
            [true, false] => [a, self.agreed(b, sides[1].span)?],
            [false, true] => [self.agreed(a, sides[0].span)?, b],
            _ => [a, b],
        };
        self.equal_values(&a, &b, polarity, span)
    }

    pub fn equal_values(
        &mut self,
        a: &Value,
        b: &Value,
        polarity: Polarity,
        span: Span,
    ) -> Result<Term> {
        let is_fixed = |items: &[Value]| items.iter().all(|item| matches!(item, Value::Scalar(_)));
        match (a, b) {
            (Value::Vector(_), Value::Vector(_) | Value::Sequence(_))
            | (Value::Sequence(_), Value::Vector(_)) => return self.equal_vectors([a, b], span),
            (vector @ Value::Vector(_), other) | (other, vector @ Value::Vector(_))
                if let (guard, other @ Value::Vector(_)) = self.where_present(other, span)? =>
            {
                let equal = self.equal_vectors([vector, &other], span)?;
                return Ok(self.logic().guarded(guard, equal, polarity));
            }
            (Value::Sequence(a), Value::Sequence(b)) if is_fixed(a) && is_fixed(b) => {
                let pairs =
                    a.iter().zip(b.iter()).map(|(a, b)| self.equal_values(a, b, polarity, span));
                let mut all = pairs.collect::<Result<Vec<_>>>()?;
                all.push(self.terms().truth(a.len() == b.len()));
                return Ok(self.logic().all(all));
            }
            (Value::Instance(a), Value::Instance(b))
                if a.term().is_some() && a.term() == b.term() =>
            {
                return Ok(self.terms().truth(true));
            }
            (Value::Instance(a), Value::Instance(b))
                if a.frame().is_none() && self.context.is_claim =>
            {
                return self.same_object([a, b], span);
            }
            (choice @ Value::OneOf(_), one @ Value::Instance(object))
            | (one @ Value::Instance(object), choice @ Value::OneOf(_))
                if object.frame().is_none() && self.context.is_claim =>
            {
                return self.fold(choice, Fold::Any, span, &mut |this, item| {
                    this.equal_values(item, one, polarity, span)
                });
            }
            (Value::Instance(object), _) if object.frame().is_none() => {
                return unsupported("a test of whether two objects are one", span);
            }
            _ => {}
        }
        let ((has_a, a), (has_b, b)) = (self.scalar(a, span)?, self.scalar(b, span)?);
        let equal = self.equation(a, b, span)?;
        let neither = self.logic().all(vec![self.logic().not(has_a), self.logic().not(has_b)]);
        let both = self.logic().guarded(self.logic().both(has_a, has_b), equal, polarity);
        Ok(if polarity == Polarity::Positive {
            both
        } else {
            self.logic().any(vec![both, neither])
        })
    }

    pub fn equation(&mut self, a: Term, b: Term, span: Span) -> Result<Term> {
        let mut sides = [a, b];
        self.math(span).align(&mut sides)?;
        if self.terms().dimension(sides[0]) == Some(Dimension::MASS) {
            self.context.masses.equations.push(sides);
        }
        Ok(self.terms().equal(sides[0], sides[1]))
    }

    /// Compares two values, of which either may be missing.
    fn compare(
        &mut self,
        op: Function,
        [a, b]: [&Value; 2],
        polarity: Polarity,
        span: Span,
    ) -> Result<Term> {
        let (has_a, a) = self.number(a, span)?;
        let (has_b, b) = self.number(b, span)?;
        let mut terms = [a, b];
        self.math(span).align(&mut terms)?;
        // To hold a mass to a negative limit is to mean that it may be negative.
        let t = self.symbols.terms();
        if t.dimension(terms[0]) == Some(Dimension::MASS)
            && terms.iter().filter_map(|&it| t.as_number(it)).any(|it| *it < Rational::ZERO)
        {
            self.context.masses.equations.push(terms);
        }
        let limit = terms[1];
        if matches!(op, Function::Greater | Function::GreaterOrEqual) {
            terms.reverse();
        }
        let is_strict = matches!(op, Function::Less | Function::Greater);
        let formula = t.make(if is_strict { Op::Less } else { Op::AtMost }, &terms);
        self.context.limits.insert(formula, limit);
        Ok(self.logic().guarded(self.logic().both(has_a, has_b), formula, polarity))
    }

    pub(super) fn inequality(
        &mut self,
        op: Function,
        sides: [&Expr; 2],
        scope: &Scope,
        polarity: Polarity,
        span: Span,
    ) -> Result<Term> {
        let is_rising = matches!(op, Function::Less | Function::LessOrEqual);
        // The greatest is under a limit if all are, and over it if any is.
        for (side, is_left) in [(sides[0], true), (sides[1], false)] {
            if let ExprKind::Apply(extreme @ (Function::Min | Function::Max), operands) = &side.kind
                && let [items] = &operands[..]
            {
                let items = self.evaluate(items, scope)?;
                let other = self.evaluate(sides[usize::from(is_left)], scope)?;
                let needs_all = (*extreme == Function::Max) == (is_rising == is_left);
                let fold = if needs_all { Fold::All } else { Fold::Any };
                let inhabited = self.is_inhabited(&items, span)?;
                let formula = self.fold(&items, fold, span, &mut |this, item| match is_left {
                    true => this.compare(op, [item, &other], polarity, span),
                    false => this.compare(op, [&other, item], polarity, span),
                })?;
                return Ok(self.logic().guarded(inhabited, formula, polarity));
            }
        }
        let a = self.evaluate(sides[0], scope)?;
        let a = self.agreed(a, sides[0].span)?;
        let b = self.evaluate(sides[1], scope)?;
        let b = self.agreed(b, sides[1].span)?;
        self.compare(op, [&a, &b], polarity, span)
    }

    pub(super) fn is_type(
        &mut self,
        value: &Expr,
        class: ElementId,
        scope: &Scope,
    ) -> Result<Term> {
        let tested = self.evaluate(value, scope)?;
        if !self.core[class].category.is_object()
            || !is_outermost(self.model, class) && self.model[class].role != Role::Variant
            || self.context.is_claim && self.model.is_unsorted_subtype(class)
        {
            return unsupported(
                format!("a test for the type `{}`", self.words.name(class)),
                value.span,
            );
        }
        self.all_are(&tested, class, value.span)
    }

    /// That each value is of a definition, and of no definition that specialises it.
    pub(super) fn has_type(&mut self, test: &Expr, scope: &Scope) -> Result<Term> {
        let core = self.core;
        let span = test.span;
        let ExprKind::IsType(value, class) = &test.kind else {
            self.evaluate(test, scope)?;
            return unsupported("this test of a type", span);
        };
        if !self.model[*class].is_definition || self.model[*class].is_abstract {
            let name = self.words.name(*class);
            return unsupported(format!("a test for exactly the type `{name}`"), span);
        }
        let is_of_class = self.is_type(value, *class, scope)?;
        self.spend(self.model.ids().len() / 64, span)?;
        let mut subtypes: Vec<_> = self.model.ids().collect();
        subtypes.retain(|&it| core.model[it].is_definition && core.generals(it).contains(class));
        let tested = self.evaluate(value, scope)?;
        let is_no_more = self.fold(&tested, Fold::All, span, &mut |this, item| {
            let mut tests = Vec::new();
            for &subtype in &subtypes {
                tests.push(match item {
                    // A frame has no classes but its own.
                    Value::Instance(it) if it.frame().is_some() => {
                        this.terms().truth(core.any_is_a(&it.classes, subtype))
                    }
                    _ => this.all_are(item, subtype, span)?,
                });
            }
            Ok(this.logic().not(this.logic().any(tests)))
        })?;
        Ok(self.logic().both(is_of_class, is_no_more))
    }

    /// Notes that something with these classes is tested for another.
    fn note_tested(&mut self, classes: &[ElementId], wanted: ElementId) {
        if self.model[wanted].role == Role::Variant {
            return;
        }
        let definitions = self.core.definitions_of(classes);
        if definitions.is_empty() {
            self.tested.entry(None).or_default().insert(wanted);
        }
        for &definition in definitions.iter() {
            self.tested.entry(Some(definition)).or_default().insert(wanted);
        }
    }

    pub(super) fn all_are(&mut self, value: &Value, class: ElementId, span: Span) -> Result<Term> {
        let wanted = self.symbols.class(class);
        self.fold(value, Fold::All, span, &mut |this, item| match item {
            Value::Instance(it) if this.core.any_is_a(&it.classes, class) => {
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
