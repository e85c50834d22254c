//! A path through a collection that is used as one value, as in `4 * motors.mass`.
//!
//! It is a fresh operator, which has the value of some member. So a proof holds whichever member
//! is meant, and a proviso lets only those instances be shown in which all the members agree.

use abd_kernel::{Sort, Term};

use super::{Evaluator, Fold, Polarity, Scope, Value};
use crate::base::source::Span;
use crate::elaborate::reason::{Reason, Result};
use crate::model::blocks::{Expr, ExprKind, Function, Role};

/// The most members that are named one by one.
const FEW: u64 = 8;

impl Evaluator<'_> {
    /// The value that the members of a collection agree on. Any other value is left as it is.
    pub(super) fn agreed(&mut self, value: Value, span: Span) -> Result<Value> {
        if !self.may_agree(&value) {
            return Ok(value);
        }
        let Some(sort) = self.sort_of_members(&value, span)? else { return Ok(value) };
        let within = self.words.within_words(span);
        // Each use of one path means the same member.
        let path = self.fold(&value, Fold::Any, span, &mut |this, item| {
            let (_, term) = this.scalar(item, span)?;
            Ok(this.terms().equal(term, term))
        })?;
        let common = *self.common_values.entry(path).or_insert_with(|| {
            self.symbols.fresh_value(&format!("the common value{within}"), sort, span)
        });
        // Each quantifier doubles the regions of a collection, so a few members are named instead.
        let is_few = matches!(&value, Value::Many(it) if it.bounds.most.is_some_and(|n| n <= FEW));
        let named = if is_few { self.sure_items(&value, span)? } else { None };
        let members = named.map_or_else(|| value.clone(), Value::sequence);
        let mut is_common = |fold| {
            self.fold(&members, fold, span, &mut |this, item| {
                let (_, term) = this.scalar(item, span)?;
                this.equation(term, common, span)
            })
        };
        let is_of_some = is_common(Fold::Any)?;
        let is_of_all = is_common(Fold::All)?;
        let inhabited = self.is_inhabited(&value, span)?;
        let is_of_some = self.logic().implies(inhabited, is_of_some);
        self.context.conditions.push((is_of_some, span));
        let proviso = self.unless_agreed(is_of_all, span)?;
        self.context.provisos.push((proviso, span));
        Ok(self.when(inhabited, Value::Scalar(common)))
    }

    /// The formula of an assertion that is just `points.n == 2`. The other side is the common value,
    /// so it needs no operator, and an instance is easier to find.
    pub(super) fn asserted_agreement(
        &mut self,
        sides: [&Expr; 2],
        values: [&Value; 2],
        scope: &Scope,
        span: Span,
    ) -> Result<Option<Term>> {
        let is_whole = self.model[scope.home].result.as_ref().is_some_and(|it| {
            matches!(&it.kind, ExprKind::Apply(Function::Equal, all) if std::ptr::eq(&all[0], sides[0]))
        });
        let (path, one) = match values {
            [path, one @ Value::Scalar(_)] | [one @ Value::Scalar(_), path] => (path, one),
            _ => return Ok(None),
        };
        if !is_whole || self.core[scope.home].role != Role::Asserted || !self.may_agree(path) {
            return Ok(None);
        }
        let mut is_equal = |fold| {
            self.fold(path, fold, span, &mut |this, item| {
                this.equal_values(item, one, Polarity::Positive, span)
            })
        };
        let is_of_some = is_equal(Fold::Any)?;
        let is_of_all = is_equal(Fold::All)?;
        let inhabited = self.is_inhabited(path, span)?;
        let proviso = self.unless_agreed(is_of_all, span)?;
        Ok(Some(self.logic().both(self.logic().implies(inhabited, is_of_some), proviso)))
    }

    fn may_agree(&self, value: &Value) -> bool {
        let Value::Many(many) = value else { return false };
        let is_plural = many.bounds.is_stated && !many.bounds.is_optional();
        // Under a binder, the operator would have to depend on what is bound.
        is_plural && !many.steps.is_empty() && self.context.binders.is_empty()
    }

    fn unless_agreed(&mut self, agreement: Term, span: Span) -> Result<Term> {
        let within = self.words.within_words(span);
        let what = format!("a collection as one value{within}, unless its members agree");
        self.proviso(agreement, Reason::new(what, span))
    }

    /// The sort of the members, if all of them are scalars of one sort.
    fn sort_of_members(&mut self, value: &Value, span: Span) -> Result<Option<Sort>> {
        let mut sorts = Vec::new();
        self.fold(value, Fold::All, span, &mut |this, item| {
            sorts.push(match *item {
                Value::Scalar(term) => Some(this.terms().sort(term)),
                _ => None,
            });
            Ok(this.terms().truth(true))
        })?;
        sorts.dedup();
        Ok(if let [only] = sorts[..] { only } else { None })
    }
}
