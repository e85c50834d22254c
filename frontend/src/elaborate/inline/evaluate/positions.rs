//! What depends on the order of a sequence that has a known greatest length.
//!
//! Such a sequence is written out as items, each with the formula that says it is there and the term
//! for its position. In `(a, winch.m, b)`, the position of `b` is `2 + (if notEmpty(winch) 1 else 0)`.

use abd_kernel::{Op, Sort, Term};

use super::value::Many;
use super::{Evaluator, Polarity, Value};
use crate::base::source::Span;
use crate::elaborate::reason::{Reason, Result, unsupported};

/// The most members of a usage that are written out, and the most items that may be missing.
const MAX_MEMBERS: u64 = 64;
/// The most values that a computed position may choose among.
const MAX_ALTERNATIVES: usize = 1024;

pub(super) struct Item {
    pub guard: Term,
    /// It counts from 1, and means nothing where the item is missing.
    pub position: Term,
    /// A scalar or an instance.
    pub value: Value,
}

impl Evaluator<'_> {
    pub(super) fn list(&mut self, value: &Value, span: Span) -> Result<Vec<Item>> {
        let mut guarded = Vec::new();
        let has_gaps = self.add_items(value, self.terms().truth(true), &mut guarded, span)?;
        let t = self.terms();
        let mut sure = 1;
        let mut unsure = Vec::new();
        let mut items = Vec::new();
        for (guard, value) in guarded {
            let position = self.math(span).add([&unsure[..], &[t.integer(sure)]].concat())?;
            if !has_gaps || *t.op(guard) == Op::True {
                sure += 1;
            } else if unsure.len() < MAX_MEMBERS as usize {
                unsure.push(self.logic().or_zero(guard, t.integer(1)));
            } else {
                return self.too_long_to_list(span);
            }
            items.push(Item { guard, position, value });
        }
        Ok(items)
    }

    /// The items of a value, if it has a fixed number of them that can be listed, and some.
    pub(super) fn sure_items(&mut self, value: &Value, span: Span) -> Result<Option<Vec<Value>>> {
        let items = match self.list(value, span) {
            Err(Reason::Unsupported(..)) => return Ok(None),
            listed => listed?,
        };
        let is_fixed = items.iter().all(|it| *self.terms().op(it.guard) == Op::True);
        Ok((is_fixed && !items.is_empty()).then(|| items.into_iter().map(|it| it.value).collect()))
    }

    /// Adds the items of a value, and tells whether one may be missing while a later one is there.
    fn add_items(
        &mut self,
        value: &Value,
        guard: Term,
        items: &mut Vec<(Term, Value)>,
        span: Span,
    ) -> Result<bool> {
        match value {
            Value::Scalar(_) | Value::Instance(_) => items.push((guard, value.clone())),
            Value::When(condition, inner) => {
                let guard = self.logic().both(guard, *condition);
                return self.inline(span, |this| this.add_items(inner, guard, items, span));
            }
            Value::Sequence(all) | Value::OneOf(all) => {
                self.spend(1 + all.len() / 8, span)?;
                for one in all.iter() {
                    self.add_items(one, guard, items, span)?;
                }
                return Ok(true);
            }
            Value::Bag { .. } => {
                for one in self.all_values(value, span)? {
                    self.add_items(&one, guard, items, span)?;
                }
            }
            Value::Many(many) if let Some(most @ 0..=MAX_MEMBERS) = many.bounds.most => {
                let mut has_gaps = false;
                for position in 1..=most as i64 {
                    let (is_there, member) = self.member_at(many, position)?;
                    has_gaps |= !matches!(member, Value::Scalar(_) | Value::Instance(_));
                    let guard = self.logic().both(guard, is_there);
                    self.inline(span, |this| this.add_items(&member, guard, items, span))?;
                }
                return Ok(has_gaps);
            }
            Value::Vector(_) => return unsupported("a vector as a sequence", span),
            Value::Many(_) | Value::AnyOf(..) => return self.too_long_to_list(span),
        }
        Ok(false)
    }

    fn too_long_to_list<T>(&self, span: Span) -> Result<T> {
        let within = self.words.within_words(span);
        unsupported(format!("a sequence that may have over {MAX_MEMBERS} values{within}"), span)
    }

    /// A member of a usage by its position, with the formula that says there is one.
    fn member_at(&mut self, many: &Many, position: i64) -> Result<(Term, Value)> {
        self.indexed.insert(many.feature);
        let t = self.terms();
        let is_there = match many.bounds.least >= position as u64 {
            true => t.truth(true),
            false => t.at_most(t.integer(position), t.count(many.set)),
        };
        Ok((is_there, self.member(many, t.make(Op::Dot, &[many.set, t.integer(position)]))?))
    }

    /// The value at a constant position.
    pub(super) fn nth(&mut self, value: &Value, position: i64, span: Span) -> Result<Value> {
        match value {
            _ if position < 1 => return Ok(Value::sequence(Vec::new())),
            Value::When(condition, inner) => {
                return self.nth(inner, position, span).map(|it| self.when(*condition, it));
            }
            Value::Many(many) => {
                let (is_there, member) = self.member_at(many, position)?;
                if matches!(member, Value::Scalar(_) | Value::Instance(_)) {
                    return Ok(self.when(is_there, member));
                }
            }
            Value::Bag { .. } => {
                if let Some(item) = self.first_values(value).get(position as usize - 1) {
                    return Ok(item.clone());
                }
            }
            Value::Sequence(all) => {
                let is_single = |it: &Value| matches!(it, Value::Scalar(_) | Value::Instance(_));
                if let Some(first) = all.get(..position as usize)
                    && first.iter().all(is_single)
                {
                    return Ok(all[position as usize - 1].clone());
                }
            }
            _ => {}
        }
        self.at(value, self.terms().integer(position), span)
    }

    /// The value at any position.
    pub(super) fn at(&mut self, value: &Value, position: Term, span: Span) -> Result<Value> {
        let found = self.keep(value, span, &mut |this, own| this.terms().equal(own, position))?;
        if found.len() > MAX_ALTERNATIVES {
            let what = format!("a computed index into over {MAX_ALTERNATIVES} values");
            return unsupported(what, span);
        }
        Ok(Value::one_of(found))
    }

    /// The items whose positions meet a condition.
    pub(super) fn keep(
        &mut self,
        value: &Value,
        span: Span,
        condition: &mut dyn FnMut(&Self, Term) -> Term,
    ) -> Result<Vec<Value>> {
        let mut kept = Vec::new();
        for Item { guard, position, value } in self.list(value, span)? {
            let is_kept = condition(self, position);
            match self.logic().decide(is_kept) {
                Some(false) => {}
                Some(true) => kept.push(self.when(guard, value)),
                None => kept.push(self.when(self.logic().both(guard, is_kept), value)),
            }
        }
        Ok(kept)
    }

    /// A value as a position, with the formula that says it is there.
    pub(super) fn position(&mut self, value: &Value, span: Span) -> Result<(Term, Term)> {
        let (guard, term) = self.number(value, span)?;
        if self.terms().sort(term) != Sort::PURE_NUMBER {
            return unsupported("an index that has a dimension", span);
        }
        Ok((guard, term))
    }

    /// That two sequences have equal values in the same order.
    pub(super) fn equal_sequences(&mut self, [a, b]: [&Value; 2], span: Span) -> Result<Term> {
        let left = self.list(a, span)?;
        let right = self.list(b, span)?;
        self.spend(left.len().saturating_mul(right.len()) / 8, span)?;
        let mut all = vec![self.same_size([a, b], span)?];
        for one in &left {
            for other in &right {
                let is_level = self.terms().equal(one.position, other.position);
                let mut conditions = vec![one.guard, other.guard];
                match self.logic().decide(is_level) {
                    Some(false) => continue,
                    Some(true) => {}
                    None => conditions.push(is_level),
                }
                let equal = self.equal_values(&one.value, &other.value, Polarity::Neither, span)?;
                all.push(self.logic().implies(self.logic().all(conditions), equal));
            }
        }
        Ok(self.logic().all(all))
    }

    /// The one scalar among alternatives that exclude each other, with the formula that says there is
    /// one. They are halved, so that the term is shallow.
    pub(super) fn chosen(&mut self, alternatives: &[Value], span: Span) -> Result<(Term, Term)> {
        self.spend(1, span)?;
        if let [only] = alternatives {
            return self.inline(span, |this| this.scalar(only, span));
        }
        let (first, second) = alternatives.split_at(alternatives.len() / 2);
        let (is_first, a) = self.chosen(first, span)?;
        let (is_second, b) = self.chosen(second, span)?;
        let mut pair = [a, b];
        self.math(span).align(&mut pair)?;
        let logic = self.logic();
        Ok((logic.any(vec![is_first, is_second]), logic.conditional(is_first, pair)))
    }
}
