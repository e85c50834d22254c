//! A path through a collection that is used as one value, as in `4 * motors.mass`.
//!
//! It is a fresh operator, which has the value of some member. So a proof holds whichever member
//! is meant, and a proviso lets only those instances be shown in which all the members agree.

use abd_kernel::Sort;

use super::{Evaluator, Fold, Value};
use crate::base::source::Span;
use crate::elaborate::reason::{Reason, Result};

impl Evaluator<'_> {
    /// The value that the members of a collection agree on. Any other value is left as it is.
    pub(super) fn agreed(&mut self, value: Value, span: Span) -> Result<Value> {
        let Value::Many(many) = &value else { return Ok(value) };
        let is_plural = many.bounds.is_stated && !many.bounds.is_optional();
        // Under a binder, the operator would have to depend on what is bound.
        if !is_plural || many.steps.is_empty() || !self.context.binders.is_empty() {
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
        let mut is_common = |fold| {
            self.fold(&value, fold, span, &mut |this, item| {
                let (_, term) = this.scalar(item, span)?;
                this.equation(term, common, span)
            })
        };
        let is_of_some = is_common(Fold::Any)?;
        let is_of_all = is_common(Fold::All)?;
        let inhabited = self.is_inhabited(&value, span)?;
        let is_of_some = self.logic().implies(inhabited, is_of_some);
        self.context.conditions.push((is_of_some, span));
        let what = format!("a collection as one value{within}, unless its members agree");
        let proviso = self.proviso(is_of_all, Reason::new(what, span))?;
        self.context.provisos.push((proviso, span));
        Ok(self.when(inhabited, Value::Scalar(common)))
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
