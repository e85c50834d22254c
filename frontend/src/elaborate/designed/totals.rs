//! Roll-ups that the model never wrote: one operator for each, defined on each as-designed part.
//!
//! A part with no parts and no value adds an unknown amount. An assembly with no such attribute
//! adds nothing of its own.

use abd_kernel::{Body, Dimension, Op, Sort, Symbol};
use rustc_hash::FxHashSet;

use super::overlap::reach;
use super::{Designed, Siblings};
use crate::blocks::ElementId;
use crate::elaborate::axioms::Site;
use crate::elaborate::catalog::{Catalog, Feature, Nature, Sorts};
use crate::elaborate::evaluate::Failure;
use crate::elaborate::symbols::Source;
use crate::elaborate::{Assumption, Elaborator, Reading, Rollup, RollupNote};

/// What one as-designed part brings to a total.
struct Share {
    index: usize,
    attribute: Option<Feature>,
    has_value: bool,
    has_parts: bool,
    /// An attribute of the roll-up's name that cannot be added, as it has another sort.
    misfit: Option<ElementId>,
}

/// The attribute that gives a roll-up its sort and its place, if any has its name.
pub(in crate::elaborate) fn first_summand(
    catalog: &Catalog<'_>,
    sorts: &Sorts,
    rollup: &Rollup,
) -> Option<(ElementId, Sort)> {
    let model = catalog.model;
    let is_owned = |id| model[id].owner.is_some_and(|it| catalog[it].nature == Nature::Block);
    let named = model.ids().filter(|&id| is_summand(catalog, id, rollup) && is_owned(id));
    let sorted = named.filter_map(|id| Some((id, sorts.of(catalog[id].family)?)));
    let numbers = sorted.filter(|(_, sort)| matches!(sort, Sort::Number(_)));
    // Where attributes of that name disagree, one with a value and a dimension decides.
    numbers.min_by_key(|&(id, sort)| (model[id].value.is_none(), sort == Sort::PURE_NUMBER))
}

fn is_summand(catalog: &Catalog<'_>, id: ElementId, rollup: &Rollup) -> bool {
    catalog[id].nature == Nature::Scalar && catalog.model[id].label() == Some(&rollup.name)
}

impl Elaborator<'_> {
    pub(in crate::elaborate) fn declare_totals(&mut self) {
        for (rollup, summand) in self.options.rollups.iter().zip(self.summands.clone()) {
            let total = summand.map(|(id, sort)| {
                self.declare_value(&rollup.total_name(), sort, Body::Free, self.model[id].span)
            });
            self.designed.totals.push(total);
        }
    }

    /// The total that an attribute added by `Rollup::declare` stands for.
    pub(in crate::elaborate) fn total_named(&self, id: ElementId) -> Option<Symbol> {
        self.designed.totals[self.options.rollups.iter().position(|it| it.totals.contains(&id))?]
    }

    pub(in crate::elaborate) fn state_totals(&mut self) -> Vec<RollupNote> {
        let totals = self.designed.totals.clone();
        let all = self.options.rollups.iter().zip(totals);
        all.filter_map(|(rollup, total)| self.state_total(rollup, total?)).collect()
    }

    fn state_total(&mut self, rollup: &Rollup, total: Symbol) -> Option<RollupNote> {
        let own = self.applied(total, self.subject());
        let sort = self.terms().sort(own);
        let shares: Vec<_> =
            (0..self.designed.all.len()).filter_map(|it| self.share(it, rollup, sort)).collect();
        let first = shares.iter().find(|share| share.attribute.is_some())?.index;
        // A type that is past the limit has no share, and might have decided the reading.
        let is_partial = rollup.reading.is_none() && !self.catalog.can_list(0);
        let failure = is_partial.then(|| self.too_large(self.designed.all[first].span));
        let is_summed = shares.iter().any(|share| self.is_computed_from_parts(share));
        let reading =
            rollup.reading.unwrap_or(if is_summed { Reading::Total } else { Reading::Own });
        let (name, total_name) = (rollup.name.clone(), rollup.total_name());
        let mut note = RollupNote {
            name,
            total_name,
            reading,
            assemblies: Vec::new(),
            without_value: Vec::new(),
        };
        let t = self.terms();
        let of_parts =
            t.make(Op::Sum, &[t.parts_of(self.subject()), self.applied(total, t.bound())]);
        for Share { index, attribute, has_value, has_parts, misfit } in shares {
            let Designed { ref classes, term, span, is_open, .. } = self.designed.all[index];
            let is_open = is_open || !self.assumes(Assumption::ClosedParts);
            let named = (self.describe(classes), span);
            if let (Some(misfit), Some(&owner)) = (misfit, classes.first()) {
                let site = Site { owner, about: term, classes: classes.clone() };
                let what =
                    format!("a `{}` of another unit than the others in its total", rollup.name);
                let failure = Failure::Unsupported(what.into(), self.model[misfit].span);
                self.leave_gap(&site, Some(total), failure, Source::plumbing(span));
                note.without_value.push(named);
                continue;
            }
            let operator = attribute.and_then(|it| self.operator(it.family));
            let value = match (operator.map(|it| self.applied(it, self.subject())), reading) {
                (Some(stated), Reading::Own) if has_parts || is_open => {
                    Some(self.terms().make(Op::Add, &[stated, of_parts]))
                }
                (Some(stated), _) if has_value || !has_parts => Some(stated),
                _ => has_parts.then_some(of_parts),
            };
            match value {
                _ if let Some(failure) = &failure => {
                    self.always_opaque(term, failure, Source::plumbing(span))
                }
                Some(value) => {
                    self.always(term, self.terms().equal(own, value), Source::plumbing(span))
                }
                None if sort == Sort::Number(Dimension::MASS) => {
                    self.state_nonnegative(term, total, span)
                }
                None => {}
            }
            if has_value && has_parts {
                note.assemblies.push(named);
            } else if !has_value && value != Some(of_parts) {
                note.without_value.push(named);
            }
        }
        Some(note)
    }

    /// A part that fills two rival slots has the as-designed type of neither, and so no total.
    pub(super) fn doubt_totals(
        &mut self,
        index: usize,
        siblings: &Siblings,
        at: usize,
        rivals: &[usize],
    ) {
        if self.designed.totals.is_empty() || rivals.is_empty() || siblings.is_silent(at) {
            return;
        }
        let subsets = FxHashSet::from_iter(reach(&siblings.graph.below, &[at]));
        let is_beside = |it: &usize| !subsets.contains(it) && !siblings.is_silent(*it);
        let Designed { ref classes, term: about, .. } = self.designed.all[index];
        let Some(&owner) = classes.first().filter(|_| rivals.iter().any(is_beside)) else { return };
        let site = Site { owner, about, classes: classes.clone() };
        let span = self.model[siblings.slots[at].feature.id()].span;
        let what = "a roll-up over parts of different types that may be one part";
        for total in self.designed.totals.clone() {
            let failure = Failure::Unsupported(what.into(), span);
            self.note_gap(&site, total, failure, Source::plumbing(span));
        }
    }

    fn share(&self, index: usize, rollup: &Rollup, sort: Sort) -> Option<Share> {
        let designed =
            Some(&self.designed.all[index]).filter(|it| it.is_part && it.variants.is_empty())?;
        let features = self.catalog.features(&designed.classes)?;
        let is_named = |it: &&Feature| {
            let mut usages = it.declarations.iter().chain([&it.family]);
            usages.any(|&id| {
                self.model[id].label() == Some(&rollup.name)
                    && self.catalog[id].nature != Nature::Frame
            })
        };
        let fits = |it: &&Feature| {
            is_named(it)
                && self.catalog[it.id()].nature == Nature::Scalar
                && self.sorts.of(it.family) == Some(sort)
        };
        let is_defined = |it: &Feature| self.is_defined(&designed.classes, it);
        let attribute = features.iter().filter(fits).max_by_key(|it| is_defined(it)).cloned();
        let has_value = attribute.as_ref().is_some_and(is_defined);
        let has_parts = designed.siblings.parts().any(|(at, slot)| {
            slot.bounds.most != Some(0) && !self.is_empty_pattern(index, &designed.siblings, at)
        });
        let misfit = features.iter().filter(is_named).find(|it| !fits(it) && !has_value);
        Some(Share { index, attribute, has_value, has_parts, misfit: misfit.map(Feature::id) })
    }

    /// Whether an assembly's value is worked out from its parts, or left to an equation.
    fn is_computed_from_parts(&self, share: &Share) -> bool {
        let designed = &self.designed.all[share.index];
        let Some(attribute) =
            share.attribute.as_ref().filter(|_| share.has_parts && share.has_value)
        else {
            return false;
        };
        let named = self.named_in(&designed.classes, attribute);
        self.value_of(attribute).is_none()
            || designed.siblings.parts().any(|(_, slot)| named.contains(&slot.feature.family))
    }
}
