//! What a configuration says of the objects that it holds: their own configurations,
//! `single-valued`, `distinct-parts` and `closed-parts`.

use abd_kernel::Rational;

use super::Assumer;
use crate::base::hierarchy::{Separation, Separations};
use crate::elaborate::configure::{ConfigurationId, Siblings, Slot};
use crate::elaborate::core::{CoreModel, Count, ObjectBinding};
use crate::elaborate::fact::{Affects, Basis, Comparison, FactBody, Subject};
use crate::elaborate::reason::Reason;
use crate::model::Assumption;

impl Assumer<'_> {
    /// Says which configuration each variant, and each member of each slot, has.
    pub(super) fn link_children(&mut self, id: ConfigurationId) {
        let own = &self.graph[id];
        if !own.variants.is_empty() {
            let cases = own.variants.iter().map(|it| Subject::Configuration(it.1)).collect();
            let basis = if own.are_variants_narrowed {
                Basis::declared(own.span).under(Assumption::AsDesigned)
            } else {
                Basis::plumbing(own.span)
            };
            self.emit(id, FactBody::Partition(cases), basis);
        }
        for slot in own.siblings.slots.iter().filter(|slot| !slot.is_listed) {
            let Some(child) = slot.child else { continue };
            let element = &self.core.model[slot.feature.id()];
            // A clash between choices has to show the declarations that made them.
            let basis = match element.value {
                _ if slot.is_defaulted => {
                    Basis::declared(element.span).under(Assumption::AsDesigned)
                }
                Some(_) => Basis::declared(element.span),
                None => Basis::plumbing(element.span),
            };
            let feature = slot.feature.root_feature;
            let body = if slot.members.is_empty() {
                FactBody::AllOfType {
                    feature,
                    except: own.siblings.features_at(&slot.rivals),
                    of: Subject::Configuration(child),
                }
            } else {
                FactBody::MemberTypes(
                    feature,
                    slot.member_children.iter().copied().map(Subject::Configuration).collect(),
                )
            };
            self.emit(id, body, basis);
        }
    }

    /// A usage that the model treats as a collection elsewhere, but not here, has one member.
    pub(super) fn single_valued(&mut self, id: ConfigurationId) {
        let core = self.core;
        let Siblings { slots, hierarchy } = &self.graph[id].siblings;
        for (at, slot) in slots.iter().enumerate() {
            let feature = slot.feature.root_feature;
            if !slot.bounds.is_stated
                && !slot.feature.has_value
                && hierarchy.below[at].is_empty()
                && core.is_unsized_subset(feature)
                && core[feature].count == Count::Free
                && core[feature].is_widened
                && core
                    .redefinitions_of(feature)
                    .iter()
                    .any(|&it| core.model[it].multiplicity.is_some())
            {
                let basis =
                    Basis::declared(core.model[feature].span).under(Assumption::SingleValued);
                self.emit(id, FactBody::Count(feature, Comparison::Exactly, Rational::ONE), basis);
            }
        }
    }

    pub(super) fn distinct_parts(&mut self, id: ConfigurationId) {
        let own = &self.graph[id];
        let Siblings { slots, hierarchy } = &own.siblings;
        if slots.len() < 2 || !self.options.assumes(Assumption::DistinctParts) {
            return;
        }
        let basis = Basis::plumbing(own.span).under(Assumption::DistinctParts);
        let is_silent: Vec<_> = (0..slots.len()).map(|at| own.siblings.is_silent(at)).collect();
        let is_leaf = |at: usize| !is_silent[at] && hierarchy.below[at].is_empty();
        // One list says it of all the slots that nothing subsets.
        let mut found: Vec<Separation> =
            vec![(0..slots.len()).filter(|&at| is_leaf(at)).map(|at| vec![at]).collect()];
        if (0..slots.len()).any(|at| !is_silent[at] && !is_leaf(at)) {
            let Separations { found: others, unfinished } = hierarchy.separations(&is_silent);
            if !unfinished.is_empty() {
                self.emit(
                    id,
                    FactBody::Unsupported(Affects::Existence, Reason::Limit(own.span)),
                    basis,
                );
            }
            found.extend(
                others.into_iter().filter(|it| {
                    !it.iter().all(|union| matches!(union[..], [only] if is_leaf(only)))
                }),
            );
        }
        // References may be one object, but two instance specifications are two.
        let is_instance =
            |&at: &usize| is_silent[at] && self.core.model.is_held_instance(slots[at].feature.id());
        found.push((0..slots.len()).filter(is_instance).map(|at| vec![at]).collect());
        for unions in found.into_iter().filter(|unions| unions.len() > 1) {
            let unions = unions.iter().map(|union| own.siblings.features_at(union)).collect();
            self.emit(id, FactBody::Disjoint(unions), basis);
        }
    }

    pub(super) fn closed_parts(&mut self, id: ConfigurationId) {
        let core = self.core;
        let own = &self.graph[id];
        let Siblings { slots, hierarchy } = &own.siblings;
        if !own.is_closed || !own.variants.is_empty() {
            return self.waive(
                id,
                Assumption::ClosedParts,
                "it may have parts that are not declared",
            );
        }
        let parts: Vec<_> =
            own.siblings.parts().map(|(_, slot)| slot.feature.root_feature).collect();
        if own.key.is_part || !parts.is_empty() {
            self.emit(
                id,
                FactBody::OnlyParts(parts),
                Basis::plumbing(own.span).under(Assumption::ClosedParts),
            );
        }
        for (at, slot) in own.siblings.parts().filter(|(_, slot)| slot.is_unbounded()) {
            let feature = slot.feature.root_feature;
            let basis =
                Basis::declared(core.model[slot.feature.id()].span).under(Assumption::ClosedParts);
            if hierarchy.below[at].iter().any(|&it| adds_members(core, &slots[it])) {
                let subsets = own.siblings.features_at(&hierarchy.below[at]);
                let up_to = Some(slot.bounds.least)
                    .filter(|&it| it > self.least_in_subsets(&own.siblings, at));
                self.emit(id, FactBody::OnlySubsets { feature, subsets, up_to }, basis);
            } else if own.is_empty_pattern(core, at) {
                self.emit(id, FactBody::Count(feature, Comparison::AtMost, Rational::ZERO), basis);
            }
        }
    }

    /// How many members the subsets of a slot are known to have together.
    fn least_in_subsets(&self, siblings: &Siblings, at: usize) -> u64 {
        let mut largest = 0;
        let mut together: u64 = 0;
        for &subset in &siblings.hierarchy.below[at] {
            let least = siblings.slots[subset].bounds.least;
            largest = largest.max(least);
            if self.options.assumes(Assumption::DistinctParts)
                && !siblings.is_silent(subset)
                && siblings.hierarchy.below[subset].is_empty()
            {
                together = together.saturating_add(least);
            }
        }
        largest.max(together)
    }
}

/// A subset that only picks among members, or names the one at some position, adds none.
fn adds_members(core: &CoreModel<'_>, subset: &Slot) -> bool {
    let binding = subset.feature.binding.map(|it| core.object_binding(it));
    !subset.is_loose && !matches!(binding, Some(ObjectBinding::Indexed(..)))
}
