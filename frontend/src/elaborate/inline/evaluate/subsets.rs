//! An attribute that subsets another attribute of the same object.
//!
//! Of a collection that nothing binds, only the sum and the size are known. So it is known to have
//! a given value only where it has just one.

use std::rc::Rc;

use abd_kernel::Term;

use super::{Evaluator, Instance, Value};
use crate::base::source::Span;
use crate::elaborate::reason::{Reason, Result};
use crate::model::blocks::ElementId;

impl Evaluator<'_> {
    pub const SUBSET: &'static str = "an attribute that subsets another";

    /// That the values of `narrow` are among those of `wide`. Unless `is_firm`, a proof may not
    /// use that, and it only chooses the instances that are shown.
    pub fn subset_formula(
        &mut self,
        [narrow, wide]: [ElementId; 2],
        holder: &Rc<Instance>,
        is_firm: bool,
        span: Span,
    ) -> Result<Term> {
        let [own_sort, wide_sort] =
            [narrow, wide].map(|it| self.sorts.of(self.core[it].root_feature));
        let own = self.read(holder, narrow, span)?;
        let has_own = self.is_inhabited(&own, span)?;
        let is_empty = self.logic().not(has_own);
        let reason = Reason::new(Self::SUBSET, span);
        if own_sort != wide_sort {
            return self.proviso(is_empty, reason);
        }
        let all = self.read(holder, wide, span)?;
        let has_any = self.is_inhabited(&all, span)?;
        let is_listed = |it: &Value| !matches!(it, Value::Bag { .. });
        if is_firm && is_listed(&own) && is_listed(&all) {
            return self.includes(&all, &own, true, span);
        }
        let (knows_own, own) = self.known_values(own);
        let (knows_all, all) = self.known_values(all);
        let is_among = self.includes(&all, &own, true, span)?;
        let is_among = self.logic().all(vec![knows_own, knows_all, is_among]);
        let proviso = self.proviso(self.logic().any(vec![is_empty, is_among]), reason)?;
        if !is_firm {
            return Ok(proviso);
        }
        Ok(self.logic().both(self.logic().implies(has_own, has_any), proviso))
    }

    /// A condition, and the values of an attribute where that condition holds.
    fn known_values(&self, value: Value) -> (Term, Value) {
        let t = self.terms();
        match value {
            Value::Bag { total, size, .. } => (t.equal(size, t.integer(1)), Value::Scalar(total)),
            listed => (t.truth(true), listed),
        }
    }
}
