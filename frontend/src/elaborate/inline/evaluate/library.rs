//! Indexing, and the library's functions on sequences.

use abd_kernel::{Op, Term};

use super::comparisons::named_type;
use super::{Evaluator, Fold, Polarity, Scope, Step, Value};
use crate::base::source::Span;
use crate::elaborate::reason::{Result, unsupported};
use crate::model::blocks::{Expr, Function};

/// The most numbers that `a..b` is written out to.
const MAX_RANGE: i64 = 10_000;
/// The most values whose least or greatest is written out as a choice.
const MAX_CHOICES: usize = 4;

impl Evaluator<'_> {
    pub(super) fn index(&mut self, base: &Expr, index: &Expr, scope: &Scope) -> Result<Value> {
        let base = self.evaluate(base, scope)?;
        let position = self.evaluate(index, scope)?;
        match self.whole_number(&position, index.span) {
            Some(position) => self.nth(&base, position, index.span),
            None => unsupported("an index that is not a constant", index.span),
        }
    }

    fn whole_number(&self, value: &Value, span: Span) -> Option<i64> {
        let &Value::Scalar(term) = value else { return None };
        self.math(span).whole_number(term)
    }

    fn nth(&mut self, value: &Value, position: i64, span: Span) -> Result<Value> {
        let nothing = Value::sequence(Vec::new());
        match value {
            _ if position < 1 => Ok(nothing),
            Value::When(condition, inner) => {
                self.nth(inner, position, span).map(|it| self.when(*condition, it))
            }
            Value::Many(many) => {
                self.indexed.insert(many.feature);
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
    ) -> Result<Value> {
        use Function::*;
        let Some((first, rest)) = operands.split_first() else {
            return unsupported("a call with no operand", span);
        };
        let value = self.evaluate(first, scope)?;
        let term = match (op, rest) {
            (Sum, []) => self.sum(&value, span)?,
            (Size, []) => self.size(&value, span)?,
            (NotEmpty, []) => self.is_inhabited(&value, span)?,
            (IsEmpty, []) => self.is_inhabited(&value, span).map(|it| self.logic().not(it))?,
            (AllTrue | AnyTrue, []) => {
                let fold = if op == AllTrue { Fold::All } else { Fold::Any };
                self.fold(&value, fold, span, &mut |this, item| {
                    this.truth(item, Polarity::Neither, span)
                })?
            }
            (Product, []) if let Some(items) = singles(&value) => {
                let factors = items.iter().map(|item| self.number(item, span).map(|it| it.1));
                let factors = factors.collect::<Result<_>>()?;
                self.math(span).multiply(factors)?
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
            (Tail, []) if let Some(items) = singles(&value) => {
                return Ok(Value::sequence(items.into_iter().skip(1).collect()));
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
            (Range, [last]) => {
                let last = self.evaluate(last, scope)?;
                return self.range(&value, &last, span);
            }
            _ => {
                let what =
                    format!("a sequence of no fixed length{}", self.words.within_words(span));
                return unsupported(what, span);
            }
        };
        Ok(Value::Scalar(term))
    }

    fn range(&mut self, first: &Value, last: &Value, span: Span) -> Result<Value> {
        match self.whole_number(first, span).zip(self.whole_number(last, span)) {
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
    fn includes(&mut self, all: &Value, wanted: &Value, is_in: bool, span: Span) -> Result<Term> {
        self.fold(wanted, Fold::All, span, &mut |this, one| {
            let found =
                this.fold(all, Fold::Any, span, &mut |this, item| match named_type(one) {
                    Some(class) => this.all_are(item, class, span),
                    None => this.equal_values(item, one, Polarity::Neither, span),
                })?;
            Ok(if is_in { found } else { this.logic().not(found) })
        })
    }

    /// The least or the greatest value. Of a collection it is a fresh operator, which is one of the
    /// values and bounds them all.
    fn extreme_of(&mut self, op: Function, value: &Value, span: Span) -> Result<Value> {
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
        Value::Many(many) if many.bounds.most == Some(many.bounds.least) => {
            many.bounds.least.try_into().ok()
        }
        _ => singles(value)?.len().try_into().ok(),
    }
}
