//! What is written with logarithms: the calculations that stand for them by name, and the product of a
//! collection that is too long to list.

use std::rc::Rc;

use abd_kernel::{Op, RealFunction, Sort, Term, Terms};

use super::{Evaluator, Fold, Instance, Value};
use crate::base::products;
use crate::base::source::Span;
use crate::elaborate::reason::{Result, unsupported};
use crate::model::Assumption;
use crate::model::blocks::{Direction, Elementary, Role};

impl Evaluator<'_> {
    /// The value of a calculation with no body, if `named-functions` gives it one.
    pub(super) fn named_function(
        &mut self,
        call: &Rc<Instance>,
        span: Span,
    ) -> Result<Option<Value>> {
        let core = self.core;
        let [class] = call.classes[..] else { return Ok(None) };
        let Some(function) = Elementary::named_by(self.model, class) else { return Ok(None) };
        if !self.options.assumes(Assumption::NamedFunctions)
            || core.hole_in(&[class]).is_some()
            || core.lineage_of(&call.classes).len() != 1
            || call.frame().is_none_or(|frame| frame.is_provisional)
        {
            return Ok(None);
        }
        let is_input =
            |&&id: &&_| core.direction(id) == Some(Direction::In) && core[id].role != Role::Return;
        let Some(&parameter) = self.model[class].members.iter().find(is_input) else {
            return Ok(None);
        };
        let is_further = |given: &_| *given != core[parameter].root_feature;
        if call.frame().is_some_and(|frame| frame.values.borrow().keys().any(is_further)) {
            return Ok(None);
        }
        let argument = self.read(call, parameter, span)?;
        let (guard, argument) = self.number(&argument, span)?;
        let value = self.math(span).elementary(function, &[argument])?;
        let is_assumed = self.symbols.assumed(Assumption::NamedFunctions, self.model[class].span);
        // The axiom of the assumption takes the first branch, so a proof cites it. No model can take the second.
        let t = self.terms();
        let undefined = t.make(Op::Real(RealFunction::Ln), &[t.integer(0)]);
        Ok(Some(self.when(guard, Value::Scalar(t.make(Op::If, &[is_assumed, value, undefined])))))
    }

    pub(super) fn product_by_logarithms(&mut self, values: &Value, span: Span) -> Result<Term> {
        let mut sums = [Term::INVALID; 3];
        for (sum, summand) in sums.iter_mut().zip(products::SUMMANDS) {
            *sum = self.sum_of(values, span, summand)?;
        }
        Ok(products::from_sums(self.terms(), sums))
    }

    fn sum_of(
        &mut self,
        values: &Value,
        span: Span,
        each: fn(&Terms<'_>, Term) -> Term,
    ) -> Result<Term> {
        self.fold(values, Fold::Sum, span, &mut |this, item| {
            if matches!(item, Value::Bag { .. }) {
                return unsupported("the product of values that are known only by their sum", span);
            }
            let (guard, x) = this.number(item, span)?;
            if this.terms().sort(x) != Sort::PURE_NUMBER {
                return unsupported("a product of any number of quantities", span);
            }
            Ok(this.logic().or_zero(guard, each(this.terms(), x)))
        })
    }
}
