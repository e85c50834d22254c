//! Indexing, and the library's functions on sequences.

use std::rc::Rc;

use abd_kernel::{Op, Term};

use super::comparisons::named_type;
use super::positions::Item;
use super::{Evaluator, Fold, Polarity, Scope, Step, Value};
use crate::base::source::Span;
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::blocks::{Expr, Function};

/// The most values whose least or greatest is written out as a choice.
const MAX_CHOICES: usize = 4;

impl Evaluator<'_> {
    pub(super) fn index(&mut self, base: &Expr, index: &Expr, scope: &Scope) -> Result<Value> {
        let base = self.indexable(base, scope)?;
        let position = self.evaluate(index, scope)?;
        if let Some(position) = self.whole_number(&position, index.span) {
            return self.nth(&base, position, index.span);
        }
        let (guard, position) = self.position(&position, index.span)?;
        self.at(&base, position, index.span).map(|found| self.when(guard, found))
    }

    pub(super) fn whole_number(&self, value: &Value, span: Span) -> Option<i64> {
        let &Value::Scalar(term) = value else { return None };
        self.math(span).whole_number(term)
    }

    pub(super) fn on_sequence(
        &mut self,
        op: Function,
        operands: &[Expr],
        scope: &Scope,
        span: Span,
    ) -> Result<Value> {
        use Function::*;
        let Some((first, rest)) = operands.split_first() else {
            return unsupported("a call with no operand", span);
        };
        let value = self.evaluate(first, scope)?;
        let term = match (op, rest) {
            (Sum, []) => match self.sum(&value, span) {
                Err(reason @ Reason::Unsupported(..)) => {
                    return self.vector_sum(&value, span).or(Err(reason));
                }
                sum => sum?,
            },
            (Size, []) => self.size(&value, span)?,
            (NotEmpty, []) => self.is_inhabited(&value, span)?,
            (IsEmpty, []) => self.is_inhabited(&value, span).map(|it| self.logic().not(it))?,
            (AllTrue | AnyTrue, []) => {
                let fold = if op == AllTrue { Fold::All } else { Fold::Any };
                self.fold(&value, fold, span, &mut |this, item| {
                    this.truth(item, Polarity::Neither, span)
                })?
            }
            (Product, []) => self.product(&value, span)?,
            (Reduce, [reducer]) => return self.reduce(&value, reducer, scope, span),
            (Convert, [unit]) => return self.convert(value, unit, scope),
            (IncludesOnly, [other]) => {
                let other = self.evaluate(other, scope)?;
                let has_all = self.includes(&value, &other, true, span)?;
                let has_only = self.includes(&other, &value, true, span)?;
                self.logic().both(has_all, has_only)
            }
            (SequenceEqual, [other]) => {
                let other = self.evaluate(other, scope)?;
                self.equal_sequences([&value, &other], span)?
            }
            (Intersection | Excluding, [other]) => {
                let other = Rc::new(self.evaluate(other, scope)?);
                return self.map(&value, &Step::Among(other, op == Intersection, span));
            }
            (Subsequence | ExcludingAt, [_, ..]) => return self.cut(op, &value, rest, scope, span),
            (Includes | Excludes, [wanted]) => {
                let wanted = self.evaluate(wanted, scope)?;
                self.includes(&value, &wanted, op == Includes, span)?
            }
            (Min | Max, []) => return self.extreme_of(op, &value, span),
            (Head, []) => return self.nth(&value, 1, span),
            (Last, []) if let Some(length) = fixed_length(&value) => {
                return self.nth(&value, length, span);
            }
            (Last, []) => {
                let size = self.size(&value, span)?;
                return self.at(&value, size, span);
            }
            (Tail, []) => {
                let second = self.terms().integer(2);
                let kept =
                    self.keep(&value, span, &mut |this, it| this.terms().at_most(second, it));
                return kept.map(Value::sequence);
            }
            (Collect, [body]) => {
                return self.map(&value, &Step::Collect(Self::lambda(body)?, scope.clone()));
            }
            (Select | Reject, [body]) => {
                return self
                    .map(&value, &Step::Select(Self::lambda(body)?, scope.clone(), op == Select));
            }
            (Otherwise, [other]) => {
                let inhabited = self.is_inhabited(&value, span)?;
                let other = self.evaluate(other, scope)?;
                let value = match self.is_at_most_one(&value, span) {
                    true => self.optional(&value, span)?.1,
                    false => value,
                };
                return self.either(inhabited, [value, other], span);
            }
            (Range, [last]) => return self.range(&value, last, scope, span),
            _ => {
                let what =
                    format!("a function with these operands{}", self.words.within_words(span));
                return unsupported(what, span);
            }
        };
        Ok(Value::Scalar(term))
    }

    /// The values from one position to another, or all the others.
    fn cut(
        &mut self,
        op: Function,
        value: &Value,
        ends: &[Expr],
        scope: &Scope,
        span: Span,
    ) -> Result<Value> {
        let mut positions = Vec::new();
        for end in ends {
            let position = self.evaluate(end, scope)?;
            let (guard, position) = self.position(&position, end.span)?;
            if self.logic().decide(guard) != Some(true) {
                return unsupported("a position that may be missing", end.span);
            }
            positions.push(position);
        }
        let first = positions[0];
        let is_inside = op == Function::Subsequence;
        let last = positions.get(1).copied().or(Some(first).filter(|_| !is_inside));
        // The library would repeat the values between ends that are the wrong way round.
        let is_ordered =
            |last| self.logic().decide(self.terms().at_most(first, last)) == Some(true);
        if !is_inside && last.is_some_and(|last| last != first && !is_ordered(last)) {
            return unsupported("`excludingAt` with ends that may be out of order", span);
        }
        let kept = self.keep(value, span, &mut |this, position| {
            let t = this.terms();
            let before_last = last.map_or(t.truth(true), |last| t.at_most(position, last));
            let is_between = this.logic().both(t.at_most(first, position), before_last);
            if is_inside { is_between } else { this.logic().not(is_between) }
        });
        kept.map(Value::sequence)
    }

    /// Whether all of `wanted` is in a sequence, or else whether none of it is.
    pub(super) fn includes(
        &mut self,
        all: &Value,
        wanted: &Value,
        is_in: bool,
        span: Span,
    ) -> Result<Term> {
        self.fold(wanted, Fold::All, span, &mut |this, one| {
            let found =
                this.fold(all, Fold::Any, span, &mut |this, item| match named_type(one) {
                    Some(class) => this.all_are(item, class, span),
                    None => this.equal_values(item, one, Polarity::Neither, span),
                })?;
            Ok(if is_in { found } else { this.logic().not(found) })
        })
    }

    fn extreme_of_items(&mut self, op: Function, items: &[Item], span: Span) -> Result<Value> {
        let mut best = None;
        for item in items {
            let (is_there, term) = self.number(&item.value, span)?;
            let logic = self.logic();
            let guard = logic.both(item.guard, is_there);
            best = Some(match best {
                None => (guard, term),
                Some((has_any, so_far)) => {
                    let mut pair = [so_far, term];
                    self.math(span).align(&mut pair)?;
                    let both = self.math(span).extreme(op, pair)?;
                    let next = logic.conditional(has_any, [both, pair[1]]);
                    (logic.any(vec![has_any, guard]), logic.conditional(guard, [next, pair[0]]))
                }
            });
        }
        let best = best.map(|(guard, term)| self.when(guard, Value::Scalar(term)));
        Ok(Value::sequence(Vec::from_iter(best)))
    }

    /// The least or the greatest value. Of a collection it is a fresh operator, which is one of the
    /// values and bounds them all.
    pub(super) fn extreme_of(&mut self, op: Function, value: &Value, span: Span) -> Result<Value> {
        let is_constant = |it: &Value| match *it {
            Value::Scalar(term) => self.terms().as_number(term).is_some(),
            _ => false,
        };
        if let Some(items) =
            singles(value).filter(|it| it.len() <= MAX_CHOICES || it.iter().all(is_constant))
        {
            let mut best = None;
            for item in &items {
                let (_, term) = self.number(item, span)?;
                best =
                    Some(best.map_or(Ok(term), |best| self.math(span).extreme(op, [best, term]))?);
            }
            return Ok(Value::sequence(best.map(Value::Scalar).into_iter().collect()));
        }
        if !self.context.binders.is_empty() {
            if let Ok(items) = self.list(value, span)
                && items.len() <= MAX_CHOICES
            {
                return self.extreme_of_items(op, &items, span);
            }
            let what = "the least or greatest of a collection, for each member of another";
            return unsupported(what, span);
        }
        let total = self.sum(value, span)?;
        let inhabited = self.is_inhabited(value, span)?;
        let name = format!("the extreme{}", self.words.within_words(span));
        let extreme = self.symbols.fresh_value(&name, self.terms().sort(total), span);
        let mut relate = |fold, relation: Op| {
            self.fold(value, fold, span, &mut |this, item| {
                let mut pair = [this.number(item, span)?.1, extreme];
                this.math(span).align(&mut pair)?;
                pair.rotate_left(usize::from(op == Function::Min));
                Ok(this.terms().make(relation.clone(), &pair))
            })
        };
        let bounds_all = relate(Fold::All, Op::AtMost)?;
        let is_one = relate(Fold::Any, Op::Equal)?;
        self.context.contextual_reads += 1;
        let is_one = self.logic().implies(inhabited, is_one);
        self.context.conditions.extend([(bounds_all, span), (is_one, span)]);
        Ok(self.when(inhabited, Value::Scalar(extreme)))
    }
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
        Value::Many(many)
            if many.steps.is_empty() && many.bounds.most == Some(many.bounds.least) =>
        {
            many.bounds.least.try_into().ok()
        }
        _ => singles(value)?.len().try_into().ok(),
    }
}
