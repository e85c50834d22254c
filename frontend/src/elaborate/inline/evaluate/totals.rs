//! What follows from two collections having the same members, and can be said without naming them.

use abd_kernel::{Sort, Term};

use super::{Evaluator, Fold, Step, Value};
use crate::base::source::Span;
use crate::elaborate::core::{Category, Classes};
use crate::elaborate::reason::{Reason, Result};

impl Evaluator<'_> {
    /// That each number which the members of `a` have adds up to the same in `a` and in `b`.
    pub fn same_totals(&mut self, [a, b]: [&Value; 2], span: Span) -> Result<Term> {
        let mut classes = Classes::new();
        self.fold(a, Fold::All, span, &mut |this, item| {
            if let Value::Instance(it) = item {
                classes.clone_from(&it.classes);
            }
            Ok(this.terms().truth(true))
        })?;
        let mut all = Vec::new();
        for feature in self.features(&classes, span)?.iter() {
            let is_number = self.core[feature.id()].category == Category::Value
                && feature.bounds.is_single()
                && matches!(self.sorts.of(feature.root_feature), Some(Sort::Number(_)));
            if !is_number {
                continue;
            }
            let step = Step::Member(feature.id(), span);
            let sums = [a, b].map(|it| self.map(it, &step).and_then(|it| self.sum(&it, span)));
            match sums {
                [Ok(a), Ok(b)] if self.terms().sort(a) == self.terms().sort(b) => {
                    all.push(self.terms().equal(a, b));
                }
                // The caller already counts the members' values as unknown.
                [Ok(_) | Err(Reason::Unsupported(..)), Ok(_) | Err(Reason::Unsupported(..))] => {}
                [Err(reason), _] | [_, Err(reason)] => return Err(reason),
            }
        }
        Ok(self.logic().all(all))
    }
}
