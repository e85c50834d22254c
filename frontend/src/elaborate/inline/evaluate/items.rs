//! The operators for the first few values of a collection that nothing binds.
//!
//! With `attribute loads : Real[1..3]`, the values are `loads#(1)`, `loads#(2)` and `loads#(3)`, and
//! each is there if the size reaches its position. Of any later value nothing is known, so what is
//! said of those may be true or false, and an instance that has any rests on something opaque.

use abd_kernel::{Rational, Sort, Term};

use super::sequences::Leaf;
use super::{Evaluator, Fold, Polarity, Value};
use crate::base::source::Span;
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::blocks::ElementId;

impl<'a> Evaluator<'a> {
    /// The values of a bag that have operators, each where it is there.
    pub(super) fn first_values(&mut self, bag: &Value) -> Vec<Value> {
        let &Value::Bag { size, bounds, holder, feature, .. } = bag else { return Vec::new() };
        let count = self.survey.itemised.get(&feature).copied().unwrap_or(0);
        let mut values = Vec::new();
        for position in 1..=count.min(bounds.most.unwrap_or(count)) {
            let item = Value::Scalar(self.symbols.item(holder, feature, position));
            let t = self.terms();
            values.push(match position <= bounds.least {
                true => item,
                false => self.when(t.at_most(t.integer(position as i64), size), item),
            });
        }
        values
    }

    /// All the values of a bag, if they all have operators.
    pub(super) fn all_values(&mut self, bag: &Value, span: Span) -> Result<Vec<Value>> {
        let values = self.first_values(bag);
        match bag {
            Value::Bag { bounds, .. } if bounds.most == Some(values.len() as u64) => Ok(values),
            _ => members_of_bag(span),
        }
    }

    /// That all the values of a bag, or some value, make `leaf` true.
    pub(super) fn quantify_over_bag(
        &mut self,
        bag: &Value,
        fold: Fold,
        span: Span,
        leaf: &mut Leaf<'_, 'a>,
    ) -> Result<Term> {
        let values = self.first_values(bag);
        let (&Value::Bag { size, bounds, feature, .. }, false) = (bag, values.is_empty()) else {
            return members_of_bag(span);
        };
        let count = values.len();
        let first = self.fold(&Value::sequence(values), fold, span, leaf)?;
        if bounds.most == Some(count as u64) {
            return Ok(first);
        }
        // What the later values come to depends on the member of any collection around.
        if !self.context.binders.is_empty() {
            return Err(self.later_values(feature, count));
        }
        let name = format!("the later values{}", self.words.within_words(span));
        let rest = self.symbols.fresh_value(&name, Sort::Formula, span);
        self.context.contextual_reads += 1;
        let has_more = self.terms().at_most(self.terms().integer(count as i64 + 1), size);
        let logic = self.logic();
        Ok(match fold {
            Fold::Any => logic.any(vec![first, logic.both(has_more, rest)]),
            _ => logic.both(first, logic.implies(has_more, rest)),
        })
    }

    fn later_values(&self, feature: ElementId, count: usize) -> Reason {
        let what = format!("the values of `{}` after the first {count}", self.words.name(feature));
        Reason::new(what, self.model[feature].span)
    }

    /// What ties the operators of a bag's values to that of its sum.
    pub fn items_formula(&mut self, bag: &Value, span: Span) -> Result<Term> {
        let values = self.first_values(bag);
        let &Value::Bag { total, size, bounds, holder, feature } = bag else {
            return Ok(self.terms().truth(true));
        };
        let count = values.len();
        let tie = if self.terms().dimension(total).is_some() {
            let sum = self.sum(&Value::sequence(values), span)?;
            self.terms().equal(total, sum)
        } else {
            let first = self.symbols.item(holder, feature, 1);
            let t = self.terms();
            t.implies(t.equal(size, t.number_like(Rational::ONE, size)), t.equal(total, first))
        };
        if bounds.most == Some(count as u64) {
            return Ok(tie);
        }
        // No instance is shown that has more values than there are operators.
        let rest = self.absorb(self.later_values(feature, count))?;
        let is_short = self.terms().at_most(size, self.terms().integer(count as i64));
        let logic = self.logic();
        Ok(logic.both(logic.implies(is_short, tie), logic.any(vec![is_short, rest])))
    }

    /// That two sequences agree at each position where either has an operator.
    pub(super) fn same_items(&mut self, [a, b]: [&Value; 2], span: Span) -> Result<Term> {
        let count = self.first_values(a).len().max(self.first_values(b).len());
        let mut all = Vec::new();
        for position in 1..=count as i64 {
            let a = self.nth(a, position, span)?;
            let b = self.nth(b, position, span)?;
            if !a.is_null() && !b.is_null() {
                all.push(self.equal_values(&a, &b, Polarity::Positive, span)?);
            }
        }
        Ok(self.logic().all(all))
    }
}

pub(super) fn members_of_bag<T>(span: Span) -> Result<T> {
    unsupported("each of the values of an attribute that nothing binds", span)
}
