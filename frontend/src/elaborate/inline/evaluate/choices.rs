//! Variations that a type alone cannot tell apart: those whose variants differ in multiplicity, and
//! those of requirements.

use std::rc::Rc;

use abd_kernel::{Sort, Term};

use super::value::Body;
use super::{Contract, Evaluator, Instance, Value};
use crate::base::source::Span;
use crate::elaborate::reason::{Result, unsupported};
use crate::model::blocks::ElementId;

impl Evaluator<'_> {
    /// That a value is of this variant, or usage in a package, and has as many members as it says.
    pub fn is_chosen(&mut self, value: &Value, choice: ElementId, span: Span) -> Result<Term> {
        let all = self.all_are(value, choice, span)?;
        let bounds = self.core.chosen_bounds(choice);
        if bounds.is_vague || bounds.most == Some(u64::MAX) {
            return unsupported("a variant with a computed multiplicity", span);
        }
        if (bounds.least, bounds.most) == (1, None) {
            return self
                .is_inhabited(value, span)
                .map(|inhabited| self.logic().both(inhabited, all));
        }
        let size = self.size(value, span)?;
        let t = self.terms();
        let least = (bounds.least > 0).then(|| t.at_most(t.integer(bounds.least as i64), size));
        let most = bounds.most.map(|most| t.at_most(size, t.integer(most as i64)));
        let types = Some(all).filter(|_| bounds.most != Some(0));
        Ok(self.logic().all([least, most, types].into_iter().flatten().collect()))
    }

    /// That the variation of requirements which `instance` is, or is in, has this variant.
    pub fn has_variant(
        &mut self,
        instance: &Rc<Instance>,
        variant: ElementId,
        span: Span,
    ) -> Result<Term> {
        let variation = self.model[variant].owner.filter(|&it| self.core.is_feature(it));
        let owner = variation.and_then(|variation| self.model[variation].owner);
        let is_holder =
            |it: &&Rc<Instance>| owner.is_some_and(|owner| self.core.any_is_a(&it.classes, owner));
        let holder = instance.outwards().find(is_holder).and_then(|it| it.term());
        let (Some(variation), Some(holder)) = (variation, holder) else {
            return unsupported(
                "a variation of requirements that no part of the subject has",
                span,
            );
        };
        let choice = self.symbols.unknown(vec![variation], Sort::Text, Some(holder));
        let is = |variant| self.terms().equal(choice, self.text(&self.words.qualified(variant)));
        let is_some = self.logic().any(self.core.variants(variation).map(is).collect());
        let is_this = is(variant);
        self.context.conditions.push((is_some, self.model[variation].span));
        Ok(is_this)
    }

    /// A variation of requirements asks for whichever variant is chosen.
    pub(super) fn read_variants(
        &mut self,
        instance: &Rc<Instance>,
        variation: ElementId,
        span: Span,
    ) -> Result<Contract> {
        let mut contract = Contract::default();
        for variant in self.core.variants(variation) {
            let mut frame = instance.frame().cloned().unwrap_or_default();
            frame.values.get_mut().clear();
            let classes = self.core.narrowed(&instance.classes, variant);
            let chosen = Rc::new(Instance {
                classes,
                parent: instance.parent.clone(),
                body: Body::Frame(Box::new(frame)),
            });
            let mut own = self.inline(span, |this| this.read_requirement(&chosen, span))?;
            if let Some(formula) = own.formula(self.logic()) {
                let is_chosen = self.has_variant(instance, variant, span)?;
                contract.required.push(self.logic().implies(is_chosen, formula));
            }
            contract.has_prose |= own.has_prose;
            contract.texts.append(&mut own.texts);
        }
        contract.texts.dedup();
        Ok(contract)
    }
}
