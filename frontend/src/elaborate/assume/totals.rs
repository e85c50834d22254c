//! Roll-ups that the model never wrote: one operator for each, defined on each configuration.
//!
//! A part with no parts and no value adds an unknown amount. An assembly with no such attribute
//! adds nothing of its own.

use abd_kernel::{Dimension, Sort, Symbol};
use rustc_hash::FxHashSet;

use super::Assumer;
use crate::base::hierarchy::reach;
use crate::elaborate::configure::ConfigurationId;
use crate::elaborate::core::Category;
use crate::elaborate::fact::{Affects, Basis, FactBody};
use crate::elaborate::flatten::Feature;
use crate::elaborate::reason::Reason;
use crate::elaborate::{Reading, Rollup, RollupNote};
use crate::model::Assumption;
use crate::model::blocks::ElementId;

/// What one configuration of a part brings to a total.
struct Share<'a> {
    id: ConfigurationId,
    attribute: Option<&'a Feature>,
    has_value: bool,
    has_parts: bool,
    /// An attribute of the roll-up's name that cannot be added, and why.
    misfit: Option<(ElementId, &'static str)>,
}

impl<'a> Assumer<'a> {
    pub(super) fn total(&mut self, rollup: &Rollup, total: Symbol) -> Option<RollupNote> {
        let signature = self.signature;
        let sort = signature.terms().sort(signature.applied(total, signature.subject));
        let shares: Vec<_> =
            signature.used.iter().filter_map(|&id| self.share(id, rollup, sort)).collect();
        shares.iter().find(|share| share.attribute.is_some())?;
        let is_summed = shares.iter().any(|share| self.is_computed_from_parts(share));
        let reading =
            rollup.reading.unwrap_or(if is_summed { Reading::Total } else { Reading::Own });
        // A configuration that is past a limit has no share, and might have decided the reading.
        let unfinished = signature.used.iter().find_map(|&id| self.graph[id].unfinished.clone());
        let unfinished = unfinished.filter(|_| rollup.reading.is_none());

        let mut assemblies = Vec::new();
        let mut without_value = Vec::new();
        for Share { id, attribute, has_value, has_parts, misfit } in shares {
            let own = &self.graph[id];
            let basis = Basis::plumbing(own.span);
            let named = (self.core.words.describe(&own.key.classes), own.span);
            self.note_shared_parts(id, total);
            if let Some((misfit, why)) = misfit {
                let what = format!("a `{}` {why}", rollup.name);
                let reason = Reason::new(what, self.core.model[misfit].span);
                signature.reporter.explain(&reason);
                self.emit(id, FactBody::Unsupported(Affects::Values(total), reason), basis);
                without_value.push(named);
                continue;
            }
            let may_have_parts =
                has_parts || !own.is_closed || !self.options.assumes(Assumption::ClosedParts);
            let stated = attribute.and_then(|it| signature.declared(it.root_feature));
            let stated = stated.filter(|_| reading == Reading::Own || has_value || !has_parts);
            let adds_parts = stated.is_none() || reading == Reading::Own && may_have_parts;
            if let Some(reason) = unfinished.clone() {
                self.emit(id, FactBody::Unsupported(Affects::Existence, reason), basis);
            } else if stated.is_some() || has_parts {
                self.emit(id, FactBody::Total { total, own: stated, adds_parts }, basis);
            } else if sort == Sort::Number(Dimension::MASS) {
                self.emit(
                    id,
                    FactBody::Nonnegative(total),
                    Basis::declared(own.span).under(Assumption::NonnegativeMass),
                );
            }
            if has_value && has_parts {
                assemblies.push(named);
            } else if !has_value && (stated.is_some() || !has_parts) {
                without_value.push(named);
            }
        }
        Some(RollupNote {
            name: rollup.name.clone(),
            total_name: rollup.total_name(),
            reading,
            assemblies,
            without_value,
        })
    }

    /// A part that fills two rival slots has the configuration of neither, and so no total.
    fn note_shared_parts(&mut self, id: ConfigurationId, total: Symbol) {
        let siblings = &self.graph[id].siblings;
        for (at, slot) in siblings.slots.iter().enumerate() {
            if slot.rivals.is_empty() || siblings.is_silent(at) {
                continue;
            }
            let subsets = FxHashSet::from_iter(reach(&siblings.hierarchy.below, &[at]));
            if slot.rivals.iter().any(|&it| !subsets.contains(&it) && !siblings.is_silent(it)) {
                let span = self.core.model[slot.feature.id()].span;
                let reason = Reason::new(
                    "a roll-up over parts of different types that may be one part",
                    span,
                );
                self.emit(
                    id,
                    FactBody::Unsupported(Affects::Values(total), reason),
                    Basis::plumbing(span),
                );
            }
        }
    }

    fn share(&self, id: ConfigurationId, rollup: &Rollup, sort: Sort) -> Option<Share<'a>> {
        let core = self.core;
        let own = &self.graph[id];
        if !own.key.is_part || !own.variants.is_empty() || own.unfinished.is_some() {
            return None;
        }
        let named = own.features.iter().filter(|it| {
            let mut usages = it.declarations.iter().chain([&it.root_feature]);
            usages.any(|&id| {
                core.model[id].has_name(&rollup.name) && core[id].category != Category::Inlined
            })
        });
        let (fitting, misfits): (Vec<_>, Vec<_>) = named.partition(|it| {
            core[it.id()].category == Category::Value
                && self.sorts.of(it.root_feature) == Some(sort)
        });
        let is_defined = |it: &Feature| self.inlined.equated.is_defined(core, &own.key.classes, it);
        let second = fitting.get(1).map(|it| (it.id(), "beside another of that name, in a total"));
        let attribute = fitting.into_iter().max_by_key(|it| is_defined(it));
        let has_value = attribute.is_some_and(is_defined);
        let has_parts = own
            .siblings
            .parts()
            .any(|(at, slot)| slot.bounds.most != Some(0) && !own.is_empty_pattern(core, at));
        let misfit = misfits.first().filter(|_| !has_value);
        let misfit =
            misfit.map(|it| (it.id(), "of another unit than the others in its total")).or(second);
        Some(Share { id, attribute, has_value, has_parts, misfit })
    }

    /// Whether an assembly's value is worked out from its parts, or left to an equation.
    fn is_computed_from_parts(&self, share: &Share<'_>) -> bool {
        let own = &self.graph[share.id];
        let Some(attribute) = share.attribute.filter(|_| share.has_parts && share.has_value) else {
            return false;
        };
        let named = self.survey.named_in(&own.key.classes, attribute);
        self.survey.value_of(attribute).is_none()
            || own.siblings.parts().any(|(_, slot)| named.contains(&slot.feature.root_feature))
    }
}
