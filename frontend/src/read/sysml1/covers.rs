//! Covering generalisation sets that leave out a subtype of their supertype.
//!
//! With `Craft` covered by `Car` and `Boat`, an instance of a third subtype `Raft` is also a car or a
//! boat. The named assumptions give it no type but its own, so the set cannot just be asserted.

use rustc_hash::FxHashSet;

use super::Reader;
use super::generalisation_sets::is_any_of;
use super::readings::or_unsupported;
use super::xmi::Node;
use crate::model::blocks::{Cover, ElementId, ExprKind, HoleKind, Role, subtree};
use crate::model::ledger::Construct;

type Classes = FxHashSet<ElementId>;

/// The blocks that one generalisation set names, if it is covering or disjoint.
pub(super) struct SetEnds<'a> {
    pub node: Node<'a>,
    pub generals: Vec<ElementId>,
    pub subtypes: Vec<ElementId>,
    pub is_covering: bool,
}

impl<'a> Reader<'a, '_> {
    /// This looks at all that the subtypes hold, so it comes after every other pass.
    pub(super) fn settle_covers(&mut self) {
        for (set, cover) in std::mem::take(&mut self.open_covers) {
            let outside = self.heirs_outside(cover.general, &cover.subtypes);
            let inherited = self.ancestors(outside.iter().copied());
            let possible = self.possible_types(&cover);
            let is_apart = possible.intersection(&inherited).all(|&it| self.has_no_stake(it));
            if is_apart && cover.subtypes.iter().any(|&it| self.is_free_to_add(it, &cover, set)) {
                for &class in possible.difference(&self.ancestors([cover.general])) {
                    self.model.set_unsorted_subtype(class);
                }
                self.leave_aside(set, Some(cover.general), Construct::Assertion);
                self.model.add_cover(cover);
                continue;
            }
            let formula = is_any_of(&cover.subtypes, cover.span);
            self.model.add_implied(cover.general, or_unsupported(formula, Cover::REASON.into()));
            for heir in outside {
                self.add_hole(heir, HoleKind::Unsupported, cover.span, Cover::REASON.into());
            }
        }
    }

    /// The heirs of `general` that are none of these subtypes.
    pub(super) fn heirs_outside(
        &self,
        general: ElementId,
        subtypes: &[ElementId],
    ) -> Vec<ElementId> {
        let is_outside = |&id: &ElementId| {
            id != general
                && self.lineage(id).any(|it| it == general)
                && !self.lineage(id).any(|it| subtypes.contains(&it))
        };
        self.declared.iter().map(|it| it.1).filter(is_outside).collect()
    }

    fn ancestors(&self, classes: impl IntoIterator<Item = ElementId>) -> Classes {
        classes.into_iter().flat_map(|it| self.lineage(it)).collect()
    }

    /// Each type that the set may give an instance, through the sets that cover its subtypes too.
    fn possible_types(&self, cover: &Cover) -> Classes {
        let own = self.ancestors([cover.general]);
        let mut found = self.ancestors(cover.subtypes.iter().copied());
        let mut waiting: Vec<_> = self.sets.iter().filter(|it| it.is_covering).collect();
        while let Some(at) = waiting
            .iter()
            .position(|set| set.generals.iter().any(|it| found.contains(it) && !own.contains(it)))
        {
            found.extend(self.ancestors(waiting.swap_remove(at).subtypes.iter().copied()));
        }
        found
    }

    /// Whether a block has no default and no object, which a further type could change.
    fn has_no_stake(&self, class: ElementId) -> bool {
        let is_bare = |&id: &ElementId| {
            let element = &self.model[id];
            element.multiplicity.is_none()
                || self.is_value(id)
                    && element.value.is_none()
                    && element.redefines.is_empty()
                    && !self.redefined_roots.contains(&id)
        };
        self.model[class].holes.is_empty() && self.model[class].members.iter().all(is_bare)
    }

    /// Whether any instance of the supertype stays an instance when it is given this subtype too.
    fn is_free_to_add(&self, subtype: ElementId, cover: &Cover, own_set: Node<'a>) -> bool {
        let own = self.ancestors([cover.general]);
        let is_in_other_set = |class: &ElementId| {
            let mut others = self.sets.iter().filter(|it| it.node != own_set);
            others.any(|set| set.generals.contains(class) || set.subtypes.contains(class))
        };
        // The set's own rule of disjointness holds, as the instance has none of the other subtypes.
        let is_its_own = |&id: &ElementId| self.model[id].span != cover.span;
        self.lineage(subtype).filter(|it| !own.contains(it)).all(|class| {
            let mut inside =
                subtree(self.model, class).into_iter().filter(is_its_own).map(|it| &self.model[it]);
            let mut members = self.model[class].members.iter().copied().filter(is_its_own);
            (class == subtype || !cover.subtypes.contains(&class))
                && !is_in_other_set(&class)
                && inside.all(|it| it.holes.is_empty() && it.role != Role::Asserted)
                && members.all(|it| self.asks_nothing(it))
        })
    }

    /// Whether a member is behaviour, a value that nothing ties to another, or may be left empty.
    fn asks_nothing(&self, id: ElementId) -> bool {
        let element = &self.model[id];
        let Some(bounds) = &element.multiplicity else {
            return matches!(
                self.model.construct(id),
                Some(Construct::StateMachine | Construct::Action)
            );
        };
        let is_optional = matches!(&bounds.lower.kind, ExprKind::Number(least) if least.is_zero());
        element.redefines.is_empty()
            && (is_optional && element.value.is_none()
                || self.is_value(id) && element.subsets.is_empty())
    }
}
