//! What is asked of a sequence: each value's member, its sum, its size, or one value of it.

use std::rc::Rc;

use abd_kernel::{Op, Sort, Term};

use super::value::Many;
use super::{Evaluator, Instance, Polarity, Scope, Step, Value};
use crate::base::source::Span;
use crate::elaborate::core::just;
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::blocks::{ElementId, Expr, ExprKind, Kind};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fold {
    All,
    Any,
    Sum,
}

/// Makes a term of one value: a scalar or an instance, or in a sum also a bag.
pub(super) type Leaf<'f, 'a> = dyn FnMut(&mut Evaluator<'a>, &Value) -> Result<Term> + 'f;

impl<'a> Evaluator<'a> {
    pub(super) fn when(&self, condition: Term, value: Value) -> Value {
        match self.logic().decide(condition) {
            Some(true) => value,
            Some(false) => Value::sequence(Vec::new()),
            None => Value::When(condition, Rc::new(value)),
        }
    }

    pub fn map(&mut self, value: &Value, step: &Step) -> Result<Value> {
        match (value, step) {
            (Value::Sequence(items), _) => {
                let items = items.iter().map(|item| self.map(item, step));
                let mut items: Vec<_> = items.collect::<Result<_>>()?;
                items.retain(|item| !item.is_null());
                Ok(Value::sequence(items))
            }
            (Value::OneOf(all), _) => {
                let span =
                    self.context.root.as_ref().map_or(Span::default(), |it| self.model[it.0].span);
                let all = all.iter().map(|one| self.inline(span, |this| this.map(one, step)));
                Ok(Value::one_of(all.collect::<Result<_>>()?))
            }
            (Value::When(condition, inner), _) => {
                self.map(inner, step).map(|inner| self.when(*condition, inner))
            }
            (Value::AnyOf(usage, one), _) => {
                Ok(Value::AnyOf(*usage, Rc::new(self.map(one, step)?)))
            }
            (Value::Many(many), _) => {
                let mut many = Many::clone(many);
                many.steps.push(step.clone());
                Ok(Value::Many(Rc::new(many)))
            }
            (Value::Instance(it), &Step::Member(id, span)) => self.read(it, id, span),
            (Value::Instance(it), Step::Narrow(more)) if it.term().is_some() => {
                let classes = self.core.merge([&it.classes, more]);
                Ok(Value::Instance(Rc::new(Instance { classes, ..Instance::clone(it) })))
            }
            (_, &Step::Variant(variant)) => {
                let is_chosen = self.all_are(value, variant, self.model[variant].span)?;
                self.map(value, &Step::Narrow(just(variant))).map(|it| self.when(is_chosen, it))
            }
            (_, Step::Narrow(_)) => Ok(value.clone()),
            (Value::Instance(it), &Step::Result(span))
                if self.is_frame_of(it, Kind::Calculation) =>
            {
                self.calculate(it, span)
            }
            (_, Step::Result(_)) => Ok(value.clone()),
            (_, Step::Call(arguments, span)) => self.called_with(value, arguments, *span),
            (Value::Instance(it), Step::During(layers, around, span)) if it.term().is_some() => {
                Ok(Value::Instance(self.during(it, layers.clone(), Some(around.clone()), *span)))
            }
            (_, &Step::During(.., span)) => unsupported("this value during a time slice", span),
            (Value::Bag { .. }, Step::Collect(lambda, _) | Step::Select(lambda, ..)) => {
                let all = self.all_values(value, self.model[*lambda].span)?;
                self.map(&Value::sequence(all), step)
            }
            (
                Value::Bag { .. },
                &(Step::Member(_, span)
                | Step::Measure(_, span)
                | Step::Among(.., span)
                | Step::Cast(_, span)),
            ) => {
                let all = self.all_values(value, span)?;
                self.map(&Value::sequence(all), step)
            }
            (Value::Vector(_), &Step::Member(_, span)) => unsupported("a member of a vector", span),
            (&Value::Scalar(term), &Step::Member(id, span)) => {
                self.member_of_literal(term, id, span)
            }
            (_, Step::Among(others, is_kept, span)) => {
                let test = self.includes(others, value, *is_kept, *span)?;
                Ok(self.when(test, value.clone()))
            }
            (_, &Step::Cast(scalar, span)) => self.cast_scalar(value, scalar, span),
            (_, Step::Collect(lambda, scope)) => {
                let (result, inside) = self.lambda_body(*lambda, scope, value)?;
                self.evaluate(result, &inside)
            }
            (_, Step::Select(lambda, scope, is_kept)) => {
                let (result, inside) = self.lambda_body(*lambda, scope, value)?;
                let test = self.formula(result, &inside, Polarity::Neither)?;
                Ok(self.when(if *is_kept { test } else { self.logic().not(test) }, value.clone()))
            }
            (_, &Step::Measure(unit, span)) => self.measure(value, unit, span),
        }
    }

    pub(super) fn lambda(expr: &Expr) -> Result<ElementId> {
        match expr.kind {
            ExprKind::Lambda(function) | ExprKind::Element(function) => Ok(function),
            ExprKind::Error => Err(Reason::Error(expr.span)),
            _ => unsupported("this function as an argument", expr.span),
        }
    }

    pub(super) fn lambda_body(
        &mut self,
        lambda: ElementId,
        outside: &Scope,
        argument: &Value,
    ) -> Result<(&'a Expr, Scope)> {
        self.function_body(lambda, outside, std::slice::from_ref(argument))
    }

    /// The result of a lambda or of a named calculation, and its scope with these arguments.
    pub(super) fn function_body(
        &mut self,
        lambda: ElementId,
        outside: &Scope,
        arguments: &[Value],
    ) -> Result<(&'a Expr, Scope)> {
        let element = &self.model[lambda];
        self.spend(1, element.span)?;
        if element.label().is_some() {
            return self.named_body(lambda, outside, arguments);
        }
        match (&element.result, self.core.hole_in(&[lambda])) {
            (_, Some(reason)) => Err(reason),
            (Some(result), _) => Ok((result, self.enter_lambda(lambda, outside, arguments)?)),
            (None, _) => unsupported("a function with no result", element.span),
        }
    }

    /// What one member of a collection comes to.
    pub(super) fn member(&mut self, many: &Many, term: Term) -> Result<Value> {
        let object =
            Instance::object(many.classes.clone(), Some(many.owner.clone()), term, many.is_owned);
        many.steps.iter().try_fold(Value::Instance(object), |value, step| self.map(&value, step))
    }

    pub fn fold(
        &mut self,
        value: &Value,
        fold: Fold,
        span: Span,
        leaf: &mut Leaf<'_, 'a>,
    ) -> Result<Term> {
        match value {
            Value::Sequence(items) | Value::OneOf(items) => {
                let is_choice = matches!(value, Value::OneOf(_));
                self.spend(usize::from(is_choice) + items.len() / 8, span)?;
                let terms = items.iter().map(|item| self.fold(item, fold, span, leaf));
                let terms = terms.collect::<Result<_>>()?;
                match fold {
                    Fold::All => Ok(self.logic().all(terms)),
                    Fold::Any => Ok(self.logic().any(terms)),
                    Fold::Sum => self.math(span).add(terms),
                }
            }
            &Value::When(condition, ref inner) => {
                let term = self.fold(inner, fold, span, leaf)?;
                Ok(match fold {
                    Fold::All => self.logic().implies(condition, term),
                    Fold::Any => self.logic().both(condition, term),
                    Fold::Sum => self.logic().or_zero(condition, term),
                })
            }
            Value::Many(many) => self.fold_members(many, fold, span, leaf),
            &Value::AnyOf(usage, _) => {
                let name = self.words.name(usage);
                unsupported(format!("all the members of `{name}`, a usage in a package"), span)
            }
            Value::Bag { .. } if fold != Fold::Sum => {
                self.quantify_over_bag(value, fold, span, leaf)
            }
            _ => leaf(self, value),
        }
    }

    fn fold_members(
        &mut self,
        many: &Many,
        fold: Fold,
        span: Span,
        leaf: &mut Leaf<'_, 'a>,
    ) -> Result<Term> {
        let variable =
            self.terms().variable(self.context.binders.len() as u32 + 1, Sort::INDIVIDUAL);
        self.context.binders.push(variable);
        let known = self.context.conditions.len();
        let body = self.inline(span, |this| {
            let value = this.member(many, variable)?;
            this.fold(&value, fold, span, leaf)
        });
        self.context.binders.pop();
        // What holds of a fresh operator of the member holds for each member.
        for (condition, _) in &mut self.context.conditions[known..] {
            let t = self.symbols.terms();
            if t.subterms(*condition).any(|it| it == variable) {
                *condition = t.bind(Op::Forall, variable, many.set, *condition);
            }
        }
        let body = body?;
        let t = self.terms();
        Ok(match (fold, t.op(body)) {
            (Fold::All, Op::True) => body,
            (Fold::Any, Op::True) if many.bounds.least > 0 => body,
            (Fold::Any, Op::True) => t.inhabited(many.set),
            (Fold::All, _) => t.bind(Op::Forall, variable, many.set, body),
            (Fold::Any, _) => t.bind(Op::Exists, variable, many.set, body),
            (Fold::Sum, _) => t.bind(Op::Sum, variable, many.set, body),
        })
    }

    pub fn sum(&mut self, value: &Value, span: Span) -> Result<Term> {
        self.fold(value, Fold::Sum, span, &mut |this, item| {
            let item =
                if let Value::Bag { total, .. } = *item { &Value::Scalar(total) } else { item };
            let (guard, term) = this.number(item, span)?;
            Ok(this.logic().or_zero(guard, term))
        })
    }

    pub fn size(&mut self, value: &Value, span: Span) -> Result<Term> {
        self.fold(value, Fold::Sum, span, &mut |this, item| match *item {
            Value::Bag { size, .. } => Ok(size),
            _ => Ok(this.terms().integer(1)),
        })
    }

    pub fn is_inhabited(&mut self, value: &Value, span: Span) -> Result<Term> {
        match *value {
            Value::Bag { size, .. } => Ok(self.terms().at_most(self.terms().integer(1), size)),
            _ => self.fold(value, Fold::Any, span, &mut |this, _| Ok(this.terms().truth(true))),
        }
    }

    /// Whether each value is known to have these classes.
    pub(super) fn all_have(
        &mut self,
        value: &Value,
        classes: &[ElementId],
        span: Span,
    ) -> Result<bool> {
        let mut all_have = true;
        self.fold(value, Fold::All, span, &mut |this, item| {
            all_have &=
                matches!(item, Value::Instance(it) if this.core.implies(&it.classes, classes));
            Ok(this.terms().truth(true))
        })?;
        Ok(all_have)
    }

    /// Whether a value is known never to be several. `optional` also takes a usage with no stated
    /// bounds, as it is there only where it has just one value.
    pub fn is_at_most_one(&mut self, value: &Value, span: Span) -> bool {
        match value {
            Value::Scalar(_) | Value::Instance(_) => true,
            Value::When(_, inner) => self.is_at_most_one(inner, span),
            Value::OneOf(all) => all.iter().all(|one| {
                self.inline(span, |this| Ok(this.is_at_most_one(one, span))).unwrap_or(false)
            }),
            Value::Many(many) if many.bounds.is_optional() => {
                let only = self.member(many, self.terms().first(many.set));
                only.and_then(|it| self.inline(span, |this| Ok(this.is_at_most_one(&it, span))))
                    .unwrap_or(false)
            }
            _ => false,
        }
    }

    /// The one scalar or instance of a value, with the formula that says it is there.
    pub fn optional(&mut self, value: &Value, span: Span) -> Result<(Term, Value)> {
        let t = self.terms();
        let (guard, inner) = match value {
            Value::Scalar(_) | Value::Instance(_) => return Ok((t.truth(true), value.clone())),
            Value::AnyOf(_, one) => (t.truth(true), Value::clone(one)),
            Value::When(condition, inner) => (*condition, Value::clone(inner)),
            Value::Many(many) if many.bounds.is_optional() => {
                (t.inhabited(many.set), self.member(many, t.first(many.set))?)
            }
            Value::Many(many) if !many.bounds.is_stated => {
                (t.equal(t.count(many.set), t.integer(1)), self.member(many, t.first(many.set))?)
            }
            Value::OneOf(all) => {
                let (guard, term) = self.chosen(all, span)?;
                (guard, Value::Scalar(term))
            }
            &Value::Bag { total, size, bounds, .. } if !bounds.is_stated => {
                (t.equal(size, t.integer(1)), Value::Scalar(total))
            }
            _ => {
                let what = format!("a collection as one value{}", self.words.within_words(span));
                return unsupported(what, span);
            }
        };
        let (more, only) = self.inline(span, |this| this.optional(&inner, span))?;
        Ok((self.logic().both(guard, more), only))
    }
}
