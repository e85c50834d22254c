//! What is asked of a sequence: each value's member, its sum, its size, or one value of it.

use std::rc::Rc;

use abd_kernel::{Op, Rational, Sort, Term};

use super::logic::named_type;
use super::value::Many;
use super::{Instance, Lean, Outcome, Scope, Step, Value, unsupported};
use crate::blocks::{ElementId, Expr, ExprKind, Function};
use crate::elaborate::Elaborator;
use crate::source::Span;

/// The most numbers that `a..b` is written out to.
const MAX_RANGE: i64 = 10_000;
/// The most values whose least or greatest is written out as a choice.
const MAX_CHOICES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fold {
    All,
    Any,
    Sum,
}

/// Makes a term of one value: a scalar or an instance, or in a sum also a bag.
type Leaf<'f, 'a> = dyn FnMut(&mut Elaborator<'a>, &Value) -> Outcome<Term> + 'f;

impl<'a> Elaborator<'a> {
    pub(super) fn when(&self, condition: Term, value: Value) -> Value {
        match self.decide(condition) {
            Some(true) => value,
            Some(false) => Value::sequence(Vec::new()),
            None => Value::When(condition, Rc::new(value)),
        }
    }

    pub(in crate::elaborate) fn map(&mut self, value: &Value, step: &Step) -> Outcome<Value> {
        match (value, step) {
            (Value::Sequence(items), _) => {
                let items = items.iter().map(|item| self.map(item, step));
                Ok(Value::sequence(items.collect::<Outcome<_>>()?))
            }
            (Value::When(condition, inner), _) => {
                self.map(inner, step).map(|inner| self.when(*condition, inner))
            }
            (Value::Many(many), _) => {
                let mut many = Many::clone(many);
                many.steps.push(step.clone());
                Ok(Value::Many(Rc::new(many)))
            }
            (Value::Instance(it), &Step::Member(id, span)) => self.read(it, id, span),
            (Value::Instance(it), Step::Narrow(more)) if it.term().is_some() => {
                let classes = self.catalog.merge([&it.classes, more]);
                Ok(Value::Instance(Rc::new(Instance { classes, ..Instance::clone(it) })))
            }
            (_, &Step::Variant(variant)) => {
                let is_chosen = self.all_are(value, variant, self.model[variant].span)?;
                self.map(value, &Step::Narrow([variant].into())).map(|it| self.when(is_chosen, it))
            }
            (_, Step::Narrow(_)) => Ok(value.clone()),
            (_, &Step::Member(id, span)) => {
                unsupported(format!("`{}` of a plain value", self.name(id)), span)
            }
            (Value::Bag { .. }, Step::Collect(lambda, _) | Step::Select(lambda, ..)) => {
                members_of_bag(self.model[*lambda].span)
            }
            (_, Step::Collect(lambda, scope)) => {
                let (result, inside) = self.lambda_body(*lambda, scope, value)?;
                self.evaluate(result, &inside)
            }
            (_, Step::Select(lambda, scope, is_kept)) => {
                let (result, inside) = self.lambda_body(*lambda, scope, value)?;
                let test = self.formula(result, &inside, Lean::Neither)?;
                Ok(self.when(if *is_kept { test } else { self.not(test) }, value.clone()))
            }
            (Value::Bag { .. }, &Step::Measure(_, span)) => members_of_bag(span),
            (_, &Step::Measure(unit, span)) => self.measure(value, unit, span),
        }
    }

    pub(super) fn lambda(expr: &Expr) -> Outcome<ElementId> {
        match expr.kind {
            ExprKind::Lambda(lambda) => Ok(lambda),
            ExprKind::Error => Err(super::Failure::Error(expr.span)),
            _ => unsupported("a function that is not written in place", expr.span),
        }
    }

    pub(super) fn lambda_body(
        &mut self,
        lambda: ElementId,
        outside: &Scope,
        argument: &Value,
    ) -> Outcome<(&'a Expr, Scope)> {
        let element = &self.model[lambda];
        self.spend(1, element.span)?;
        match (&element.result, self.hole_in(&[lambda])) {
            (_, Some(failure)) => Err(failure),
            (Some(result), _) => Ok((result, self.enter_lambda(lambda, outside, argument)?)),
            (None, _) => unsupported("a function with no result", element.span),
        }
    }

    /// What one member of a collection comes to.
    fn member(&mut self, many: &Many, term: Term) -> Outcome<Value> {
        let object =
            Instance::object(many.classes.clone(), Some(many.owner.clone()), term, many.is_owned);
        many.steps.iter().try_fold(Value::Instance(object), |value, step| self.map(&value, step))
    }

    pub(in crate::elaborate) fn fold(
        &mut self,
        value: &Value,
        fold: Fold,
        span: Span,
        leaf: &mut Leaf<'_, 'a>,
    ) -> Outcome<Term> {
        match value {
            Value::Sequence(items) => {
                self.spend(items.len() / 8, span)?;
                let terms = items.iter().map(|item| self.fold(item, fold, span, leaf));
                let terms = terms.collect::<Outcome<_>>()?;
                match fold {
                    Fold::All => Ok(self.all(terms)),
                    Fold::Any => Ok(self.any(terms)),
                    Fold::Sum => self.add(terms, span),
                }
            }
            &Value::When(condition, ref inner) => {
                let term = self.fold(inner, fold, span, leaf)?;
                Ok(match fold {
                    Fold::All => self.implies(condition, term),
                    Fold::Any => self.all(vec![condition, term]),
                    Fold::Sum => self.conditional(
                        condition,
                        [term, self.terms().number_like(Rational::ZERO, term)],
                    ),
                })
            }
            Value::Many(many) => self.fold_members(many, fold, span, leaf),
            Value::Bag { .. } if fold != Fold::Sum => members_of_bag(span),
            _ => leaf(self, value),
        }
    }

    fn fold_members(
        &mut self,
        many: &Many,
        fold: Fold,
        span: Span,
        leaf: &mut Leaf<'_, 'a>,
    ) -> Outcome<Term> {
        let variable =
            self.terms().variable(self.context.binders.len() as u32 + 1, Sort::INDIVIDUAL);
        self.context.binders.push(variable);
        let body = self.inline(span, |this| {
            let value = this.member(many, variable)?;
            this.fold(&value, fold, span, leaf)
        });
        self.context.binders.pop();
        let (body, t) = (body?, self.terms());
        Ok(match (fold, t.op(body)) {
            (Fold::All, Op::True) => body,
            (Fold::Any, Op::True) if many.bounds.least > 0 => body,
            (Fold::Any, Op::True) => t.inhabited(many.set),
            (Fold::All, _) => t.bind(Op::Forall, variable, many.set, body),
            (Fold::Any, _) => t.bind(Op::Exists, variable, many.set, body),
            (Fold::Sum, _) => t.bind(Op::Sum, variable, many.set, body),
        })
    }

    pub(in crate::elaborate) fn sum(&mut self, value: &Value, span: Span) -> Outcome<Term> {
        self.fold(value, Fold::Sum, span, &mut |this, item| {
            let item =
                if let Value::Bag { total, .. } = *item { &Value::Scalar(total) } else { item };
            let (guard, term) = this.number(item, span)?;
            Ok(this.conditional(guard, [term, this.terms().number_like(Rational::ZERO, term)]))
        })
    }

    pub(in crate::elaborate) fn size(&mut self, value: &Value, span: Span) -> Outcome<Term> {
        self.fold(value, Fold::Sum, span, &mut |this, item| match *item {
            Value::Bag { size, .. } => Ok(size),
            _ => Ok(this.terms().integer(1)),
        })
    }

    pub(super) fn is_inhabited(&mut self, value: &Value, span: Span) -> Outcome<Term> {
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
    ) -> Outcome<bool> {
        let mut all_have = true;
        self.fold(value, Fold::All, span, &mut |this, item| {
            all_have &=
                matches!(item, Value::Instance(it) if this.catalog.implies(&it.classes, classes));
            Ok(this.terms().truth(true))
        })?;
        Ok(all_have)
    }

    /// The one scalar or instance of a value, with the formula that says it is there.
    pub(in crate::elaborate) fn optional(
        &mut self,
        value: &Value,
        span: Span,
    ) -> Outcome<(Term, Value)> {
        let t = self.terms();
        let (guard, inner) = match value {
            Value::Scalar(_) | Value::Instance(_) => return Ok((t.truth(true), value.clone())),
            Value::When(condition, inner) => (*condition, Value::clone(inner)),
            Value::Many(many) if many.bounds.is_optional() => {
                (t.inhabited(many.set), self.member(many, t.first(many.set))?)
            }
            Value::Many(many) if !many.bounds.is_stated => {
                (t.equal(t.count(many.set), t.integer(1)), self.member(many, t.first(many.set))?)
            }
            &Value::Bag { total, size, bounds } if !bounds.is_stated => {
                (t.equal(size, t.integer(1)), Value::Scalar(total))
            }
            _ => {
                return unsupported(
                    format!("a collection as one value in `{}`", self.quote(span)),
                    span,
                );
            }
        };
        let (more, only) = self.inline(span, |this| this.optional(&inner, span))?;
        Ok((self.all(vec![guard, more]), only))
    }

    pub(super) fn index(&mut self, base: &Expr, index: &Expr, scope: &Scope) -> Outcome<Value> {
        let (base, position) = (self.evaluate(base, scope)?, self.evaluate(index, scope)?);
        match self.whole_number(&position) {
            Some(position) => self.nth(&base, position, index.span),
            None => unsupported("an index that is not a constant", index.span),
        }
    }

    fn whole_number(&self, value: &Value) -> Option<i64> {
        let &Value::Scalar(term) = value else { return None };
        self.terms()
            .as_number(term)
            .filter(|_| self.terms().sort(term) == Sort::PURE_NUMBER)?
            .to_i64()
    }

    fn nth(&mut self, value: &Value, position: i64, span: Span) -> Outcome<Value> {
        let nothing = Value::sequence(Vec::new());
        match value {
            _ if position < 1 => Ok(nothing),
            Value::When(condition, inner) => {
                self.nth(inner, position, span).map(|it| self.when(*condition, it))
            }
            Value::Many(many) => {
                let t = self.terms();
                let is_there = match many.bounds.least >= position as u64 {
                    true => t.truth(true),
                    false => t.at_most(t.integer(position), t.count(many.set)),
                };
                match self.member(many, t.make(Op::Dot, &[many.set, t.integer(position)]))? {
                    only @ (Value::Scalar(_) | Value::Instance(_)) => Ok(self.when(is_there, only)),
                    _ => unsupported("an index into a collection of collections", span),
                }
            }
            _ => match singles(value) {
                Some(items) => Ok(items.get(position as usize - 1).cloned().unwrap_or(nothing)),
                None => unsupported("an index into a sequence of no fixed length", span),
            },
        }
    }

    pub(super) fn on_sequence(
        &mut self,
        op: Function,
        operands: &[Expr],
        scope: &Scope,
        span: Span,
    ) -> Outcome<Value> {
        use Function::*;
        let Some((first, rest)) = operands.split_first() else {
            return unsupported("a call with no operand", span);
        };
        let value = self.evaluate(first, scope)?;
        let term = match (op, rest) {
            (Sum, []) => self.sum(&value, span)?,
            (Size, []) => self.size(&value, span)?,
            (NotEmpty, []) => self.is_inhabited(&value, span)?,
            (IsEmpty, []) => self.is_inhabited(&value, span).map(|it| self.not(it))?,
            (AllTrue | AnyTrue, []) => {
                let fold = if op == AllTrue { Fold::All } else { Fold::Any };
                self.fold(&value, fold, span, &mut |this, item| {
                    this.truth(item, Lean::Neither, span)
                })?
            }
            (Product, []) if let Some(items) = singles(&value) => {
                let factors = items.iter().map(|item| self.number(item, span).map(|it| it.1));
                let factors = factors.collect::<Outcome<_>>()?;
                self.multiply(factors, span)?
            }
            (Includes | Excludes, [wanted]) => {
                let wanted = self.evaluate(wanted, scope)?;
                self.includes(&value, &wanted, op == Includes, span)?
            }
            (Min | Max, []) => return self.extreme_of(op, &value, span),
            (Head, []) => return self.nth(&value, 1, span),
            (Last, []) if let Some(length) = fixed_length(&value) => {
                return self.nth(&value, length, span);
            }
            (Collect, [body]) => {
                return self.map(&value, &Step::Collect(Self::lambda(body)?, scope.clone()));
            }
            (Select | Reject, [body]) => {
                return self
                    .map(&value, &Step::Select(Self::lambda(body)?, scope.clone(), op == Select));
            }
            (Otherwise, [other]) => {
                let (inhabited, other) =
                    (self.is_inhabited(&value, span)?, self.evaluate(other, scope)?);
                let value = self.optional(&value, span).map_or(value, |(_, only)| only);
                return self.either(inhabited, [value, other], span);
            }
            (Range, [last]) => {
                let last = self.evaluate(last, scope)?;
                return self.range(&value, &last, span);
            }
            _ => {
                return unsupported(
                    format!("`{}` on a sequence of no fixed length", self.quote(span)),
                    span,
                );
            }
        };
        Ok(Value::Scalar(term))
    }

    fn range(&mut self, first: &Value, last: &Value, span: Span) -> Outcome<Value> {
        match self.whole_number(first).zip(self.whole_number(last)) {
            Some((first, last)) if last.saturating_sub(first) < MAX_RANGE => {
                self.spend(last.saturating_sub(first).max(0) as usize, span)?;
                Ok(Value::sequence(
                    (first..=last).map(|it| Value::Scalar(self.terms().integer(it))).collect(),
                ))
            }
            _ => unsupported("a range that is long, or not between constants", span),
        }
    }

    /// Whether all of `wanted` is in a sequence, or else whether none of it is.
    fn includes(&mut self, all: &Value, wanted: &Value, is_in: bool, span: Span) -> Outcome<Term> {
        self.fold(wanted, Fold::All, span, &mut |this, one| {
            let found =
                this.fold(all, Fold::Any, span, &mut |this, item| match named_type(one) {
                    Some(class) => this.all_are(item, class, span),
                    None => this.equal_values(item, one, Lean::Neither, span),
                })?;
            Ok(if is_in { found } else { this.not(found) })
        })
    }

    /// The least or the greatest value. Of a collection it is a fresh operator, which is one of the
    /// values and bounds them all.
    fn extreme_of(&mut self, op: Function, value: &Value, span: Span) -> Outcome<Value> {
        let is_constant = |it: &Value| matches!(it, &Value::Scalar(term) if self.terms().as_number(term).is_some());
        if let Some(items) =
            singles(value).filter(|it| it.len() <= MAX_CHOICES || it.iter().all(is_constant))
        {
            let mut best = None;
            for item in &items {
                let (_, term) = self.number(item, span)?;
                best = Some(best.map_or(Ok(term), |best| self.extreme(op, [best, term], span))?);
            }
            return Ok(Value::sequence(best.map(Value::Scalar).into_iter().collect()));
        }
        if !self.context.binders.is_empty() {
            return unsupported(
                "the least or greatest of a collection, for each member of another",
                span,
            );
        }
        let (total, inhabited) = (self.sum(value, span)?, self.is_inhabited(value, span)?);
        let extreme = self.fresh_value(&self.quote(span), self.terms().sort(total), span);
        let mut relate = |fold, relation: Op| {
            self.fold(value, fold, span, &mut |this, item| {
                let mut pair = [this.number(item, span)?.1, extreme];
                this.align(&mut pair, span)?;
                pair.rotate_left(usize::from(op == Function::Min));
                Ok(this.terms().make(relation.clone(), &pair))
            })
        };
        let (bounds_all, is_one) = (relate(Fold::All, Op::AtMost)?, relate(Fold::Any, Op::Equal)?);
        self.context.contextual_reads += 1;
        self.context.facts.extend([(bounds_all, span), (self.implies(inhabited, is_one), span)]);
        Ok(self.when(inhabited, Value::Scalar(extreme)))
    }
}

fn members_of_bag<T>(span: Span) -> Outcome<T> {
    unsupported("each of the values of an attribute that nothing binds", span)
}

/// The scalars and instances of a sequence that has nothing else.
fn singles(value: &Value) -> Option<Vec<Value>> {
    match value {
        Value::Scalar(_) | Value::Instance(_) => Some(vec![value.clone()]),
        Value::Sequence(items) => {
            Some(items.iter().map(singles).collect::<Option<Vec<_>>>()?.concat())
        }
        _ => None,
    }
}

fn fixed_length(value: &Value) -> Option<i64> {
    match value {
        Value::Many(many) if many.bounds.most == Some(many.bounds.least) => {
            many.bounds.least.try_into().ok()
        }
        _ => singles(value)?.len().try_into().ok(),
    }
}
