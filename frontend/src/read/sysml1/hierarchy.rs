//! Generalisation, and finding the features that a type has through it.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Reader;
use super::stereotypes::generals;
use super::xmi::Link;
use crate::base::Code;
use crate::model::blocks::{ElementId, HoleKind, Kind};

impl<'a> Reader<'a, '_> {
    pub(super) fn link_generals(&mut self) {
        let xmi = self.xmi;
        for (node, id) in self.declared.clone() {
            for general in generals(xmi, node) {
                self.link_general(id, general);
            }
        }
        let declared: Vec<ElementId> = self.declared.iter().map(|&(_, id)| id).collect();
        let order = self.cut_cycles(&declared);
        self.number_descendants(&order);
    }

    /// Numbers the tree of first supertypes so that each element's descendants are a range. A
    /// long chain then costs `has_feature` one step. `order` has supertypes first.
    fn number_descendants(&mut self, order: &[ElementId]) {
        let mut sizes: FxHashMap<Option<ElementId>, usize> = FxHashMap::default();
        let general = |id: ElementId| self.model[id].types.first().copied();
        for &id in order.iter().rev() {
            let size = sizes.entry(Some(id)).or_default();
            *size += 1;
            let size = *size;
            *sizes.entry(general(id)).or_default() += size;
        }
        let mut next_free: FxHashMap<Option<ElementId>, usize> = FxHashMap::default();
        for &id in order {
            let next = next_free.entry(general(id)).or_default();
            let range = *next..*next + sizes[&Some(id)];
            *next = range.end;
            next_free.insert(Some(id), range.start + 1);
            self.descendants.insert(id, range);
        }
    }

    /// Cuts and reports each cycle, and lists the elements with each one after its parents.
    pub(super) fn cut_cycles(&mut self, elements: &[ElementId]) -> Vec<ElementId> {
        let mut order = Vec::new();
        let mut is_done = FxHashMap::default();
        for &start in elements {
            if is_done.contains_key(&start) {
                continue;
            }
            is_done.insert(start, false);
            let mut stack = vec![(start, self.parents(start))];
            while let Some((id, pending)) = stack.last_mut() {
                let id = *id;
                match pending.pop().map(|parent| (parent, is_done.get(&parent))) {
                    Some((_, Some(true))) => {}
                    Some((parent, Some(false))) => self.cut(id, parent),
                    Some((parent, None)) => {
                        is_done.insert(parent, false);
                        stack.push((parent, self.parents(parent)));
                    }
                    None => {
                        is_done.insert(id, true);
                        order.push(id);
                        stack.pop();
                    }
                }
            }
        }
        order
    }

    fn parents(&self, id: ElementId) -> Vec<ElementId> {
        self.model.direct_generals(id).collect()
    }

    fn cut(&mut self, id: ElementId, parent: ElementId) {
        let element = &mut self.model[id];
        element.types.retain(|&other| other != parent);
        element.extras_mut().redefines.retain(|&other| other != parent);
        element.extras_mut().subsets.retain(|path| *path != [parent]);
        let span = element.span;
        let name = self.model.qualified_name(id);
        let message = format!("`{name}` specialises itself");
        self.diagnostics.push(Code::Cycle.error(span, message));
        self.add_hole(id, HoleKind::Error, span, "a cycle of specialisations".to_owned());
    }

    /// The element, then all that it takes features from, nearest first.
    pub(super) fn lineage(&self, id: ElementId) -> impl Iterator<Item = ElementId> {
        let mut pending = VecDeque::from([id]);
        let mut seen = FxHashSet::default();
        std::iter::from_fn(move || {
            let next = pending.pop_front()?;
            pending.extend(self.model.direct_generals(next).filter(|&it| seen.insert(it)));
            Some(next)
        })
    }

    /// Whether a classifier, or a property's type, owns or inherits the feature.
    pub(super) fn has_feature(&self, holder: ElementId, feature: ElementId) -> bool {
        let heirs = self.model[feature].owner.and_then(|owner| self.descendants.get(&owner));
        let mut ancestors = self.lineage(holder).filter_map(|it| self.descendants.get(&it));
        heirs.is_some_and(|heirs| ancestors.any(|ancestor| heirs.contains(&ancestor.start)))
    }

    /// The properties that it owns or inherits, nearest first.
    pub(super) fn features_of(&self, holder: ElementId) -> impl Iterator<Item = ElementId> {
        let members = self.lineage(holder).flat_map(|ancestor| &self.model[ancestor].members);
        members.copied().filter(|&member| {
            let element = &self.model[member];
            element.multiplicity.is_some()
                && !matches!(element.kind, Kind::Connection | Kind::Other)
        })
    }

    /// The nearest property with this name.
    pub(super) fn feature_named(&self, holder: ElementId, name: &str) -> Option<ElementId> {
        self.lineage(holder).find_map(|ancestor| self.named.get(&(ancestor, name)).copied())
    }

    fn link_general(&mut self, id: ElementId, general: Link<'a>) {
        match general {
            Link::Found(general) => {
                let Some(&general) = self.ids.get(&general) else { return };
                // A requirement is a usage, and a definition cannot specialise one.
                match (self.model[id].is_definition, self.model[general].is_definition) {
                    (_, true) => self.model[id].types.push(general),
                    (false, false) => self.model[id].extras_mut().subsets.push(vec![general]),
                    (true, false) => {}
                }
            }
            Link::Missing(missing) => {
                let what = self.report_missing("supertype", missing);
                match self.model[id].kind {
                    Kind::Part => self.add_hole(id, HoleKind::MissingType, missing.span, what),
                    Kind::Constraint => {
                        self.add_hole(id, HoleKind::Unsupported, missing.span, what)
                    }
                    Kind::Enumeration => self.add_unknown_literal(id, missing, what),
                    _ => {}
                }
            }
        }
    }
}
