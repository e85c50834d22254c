//! Variations that a type alone cannot tell apart: those whose variants differ in multiplicity, and
//! those of requirements.

use std::rc::Rc;

use abd_kernel::{Sort, Term};

use super::{Body, Instance, Outcome, Reading, Value, unsupported};
use crate::blocks::ElementId;
use crate::elaborate::Elaborator;
use crate::source::Span;

impl Elaborator<'_> {
    /// That a value is of this variant, or usage in a package, and has as many members as it says.
    pub(in crate::elaborate) fn is_chosen(
        &mut self,
        value: &Value,
        choice: ElementId,
        span: Span,
    ) -> Outcome<Term> {
        let (all, bounds) =
            (self.all_are(value, choice, span)?, self.catalog.chosen_bounds(choice));
        if bounds.is_vague || bounds.most == Some(u64::MAX) {
            return unsupported("a variant with a computed multiplicity", span);
        }
        if (bounds.least, bounds.most) == (1, None) {
            return self.is_inhabited(value, span).map(|inhabited| self.all(vec![inhabited, all]));
        }
        let (size, t) = (self.size(value, span)?, self.terms());
        let least = (bounds.least > 0).then(|| t.at_most(t.integer(bounds.least as i64), size));
        let most = bounds.most.map(|most| t.at_most(size, t.integer(most as i64)));
        Ok(self.all(
            [least, most, (bounds.most != Some(0)).then_some(all)].into_iter().flatten().collect(),
        ))
    }

    /// That the variation of requirements which `instance` is, or is in, has this variant.
    pub(in crate::elaborate) fn has_variant(
        &mut self,
        instance: &Rc<Instance>,
        variant: ElementId,
        span: Span,
    ) -> Outcome<Term> {
        let variation = self.model[variant].owner.filter(|&it| self.catalog.is_feature(it));
        let owner = variation.and_then(|variation| self.model[variation].owner);
        let is_holder = |it: &&Rc<Instance>| {
            owner.is_some_and(|owner| self.catalog.any_is_a(&it.classes, owner))
        };
        let (Some(variation), Some(holder)) =
            (variation, instance.outwards().find(is_holder).and_then(|it| it.term()))
        else {
            return unsupported(
                "a variation of requirements that no part of the subject has",
                span,
            );
        };
        let choice = self.unknown(vec![variation], Sort::Text, Some(holder));
        let is = |variant| self.terms().equal(choice, self.text(&self.qualified(variant)));
        let (is_some, is_this) =
            (self.any(self.catalog.variants(variation).map(is).collect()), is(variant));
        self.context.facts.push((is_some, self.model[variation].span));
        Ok(is_this)
    }

    /// A variation of requirements asks for whichever variant is chosen.
    pub(super) fn read_variants(
        &mut self,
        instance: &Rc<Instance>,
        variation: ElementId,
        span: Span,
    ) -> Outcome<Reading> {
        let mut reading = Reading::default();
        for variant in self.catalog.clone().variants(variation) {
            let mut frame = instance.frame().cloned().unwrap_or_default();
            frame.values.get_mut().clear();
            let classes = self.catalog.most_specific([&instance.classes[..], &[variant]].concat());
            let chosen = Rc::new(Instance {
                classes,
                parent: instance.parent.clone(),
                body: Body::Frame(Box::new(frame)),
            });
            let mut own = self.inline(span, |this| this.read_requirement(&chosen, span))?;
            if let Some(formula) = own.formula(self) {
                let is_chosen = self.has_variant(instance, variant, span)?;
                reading.required.push(self.implies(is_chosen, formula));
            }
            reading.has_prose |= own.has_prose;
            reading.texts.append(&mut own.texts);
        }
        reading.texts.dedup();
        Ok(reading)
    }
}
