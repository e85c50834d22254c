//! What each element takes from those that it specialises: its root feature, its ownership, its
//! value and its classes.

use super::{Category, Classes, CoreModel, ElementInfo, ObjectBinding, Ownership, just};
use crate::elaborate::Options;
use crate::model::blocks::{ElementId, HoleKind, Kind, Role, Scalar};
use crate::model::ledger::Construct;

impl CoreModel<'_> {
    pub(super) fn resolve_inheritance(&mut self, options: &Options) {
        self.aliased = self.aliased_usages();
        let aliases = self.bound_by_connectors();
        for id in self.order().to_vec() {
            let redefined: Classes = self.redefined(id).collect();
            let inherited = redefined.first().and_then(|&it| self[it].direction);
            self.infos[id].direction = self.model[id].direction.or(inherited);
            self.join_root_feature(id, &redefined, aliases.contains(&id));
            self.inherit_value(id, &redefined);
            self.inherit_classes(id, options.roots.contains(&id));
            self.inherit_restrictions(id);
        }
    }

    fn join_root_feature(&mut self, id: ElementId, redefined: &[ElementId], is_alias: bool) {
        let own = if is_alias { Ownership::Reference } else { self.stated_ownership(id) };
        // A property is a part property everywhere or nowhere, so a part cannot join any other.
        let part = redefined.iter().find(|&&other| self[other].ownership == Ownership::Part);
        let first = part.or(redefined.first().filter(|_| own != Ownership::Part));
        let feature = first.map_or(id, |&it| self[it].root_feature);
        let others = redefined.iter().flat_map(|&it| self.root_features(it));
        let others = sorted(others.filter(|&other| other != feature));
        for &root in others.iter().chain([&feature]).filter(|&&root| root != id) {
            self.redefinitions.entry(root).or_default().push(id);
        }
        if !others.is_empty() {
            self.joined.insert(id, others.into_vec());
        }
        self.infos[id].ownership = first.map_or(own, |&it| self[it].ownership);
        self.infos[id].root_feature = feature;
        let inherited = redefined.iter().flat_map(|&other| self[other].supersets.iter().copied());
        self.infos[id].supersets = sorted(inherited.chain(self.sibling_supersets(id)));
    }

    pub(super) fn stated_ownership(&self, id: ElementId) -> Ownership {
        let element = &self.model[id];
        let is_elsewhere = || {
            let is_held = |path: &Vec<ElementId>| !self.is_free_reference(path);
            let binding = element.value.as_ref().filter(|value| !value.is_default);
            self.foreign_supersets(id).any(is_held)
                || self[id].category.is_object()
                    && binding.is_some_and(|it| it.expr.path().as_ref().is_none_or(is_held))
                    && self.object_binding(id) == ObjectBinding::Foreign
        };
        match (self[id].category, element.kind) {
            _ if element.is_reference || element.role != Role::Member || is_elsewhere() => {
                Ownership::Reference
            }
            (Category::Part, Kind::Part | Kind::Occurrence) if element.direction.is_none() => {
                Ownership::Part
            }
            (Category::Object, _) => Ownership::Owned,
            _ => Ownership::Reference,
        }
    }

    fn inherit_value(&mut self, id: ElementId, redefined: &[ElementId]) {
        let value = self.model[id].value.as_deref();
        let binding = match value {
            Some(value) if !value.is_default => Some(id),
            _ => redefined.iter().find_map(|&other| self[other].binding),
        };
        self.infos[id].binding = binding;
        self.infos[id].value_sources = match value {
            Some(_) => just(id),
            // The choice of a variant takes the place of a default.
            None if binding.is_none()
                && self.model[id].is_variation
                && self[id].category == Category::Value =>
            {
                Classes::new()
            }
            None => self.merge(redefined.iter().map(|&other| &self[other].value_sources)),
        };
        for &other in redefined {
            self.infos[other].is_redefined = true;
            if let (Some(own), Some(inherited)) = (binding, self[other].binding)
                && own != inherited
            {
                self.infos[own].is_rebound = true;
                self.infos[inherited].is_rebound = true;
            }
        }
    }

    /// The generals that an element can inherit from.
    fn alike_generals(&self, id: ElementId) -> impl Iterator<Item = &ElementInfo> {
        let all = self.generals(id).iter().map(|&general| &self[general]);
        all.filter(move |general| general.category.is_like(self[id].category))
    }

    fn inherit_classes(&mut self, id: ElementId, is_root: bool) {
        let element = &self.model[id];
        let is_variation = self.variants(id).next().is_some();
        let declares_features = self.declares_features(id);
        // What behaviour does to a usage's members is said of the usage's own type.
        let has_behaviour = element
            .members
            .iter()
            .any(|&it| self.model.construct(it).is_some_and(Construct::may_write));
        let is_class = is_root
            || has_behaviour
            || is_variation
            || declares_features
            || !self[id].category.is_object()
            || !self.is_feature(id)
            || !element.holes.is_empty();
        let classes = if is_class {
            just(id)
        } else {
            self.merge(self.alike_generals(id).map(|it| &it.classes))
        };
        self.infos[id].definitions = if element.is_definition {
            classes.clone()
        } else {
            self.merge(self.alike_generals(id).map(|it| &it.definitions))
        };
        let is_seen_through = is_variation || !element.is_definition && !declares_features;
        self.infos[id].grounds = if is_seen_through {
            self.merge(self.alike_generals(id).map(|it| &it.grounds))
        } else {
            classes.clone()
        };
        self.infos[id].classes = classes;
        let own = (is_variation || element.role == Role::Variant).then_some(id);
        let inherited = self.alike_generals(id).flat_map(|it| it.choices.iter().copied());
        self.infos[id].choices = sorted(inherited.chain(own));
    }

    fn inherit_restrictions(&mut self, id: ElementId) {
        let element = &self.model[id];
        let own = (!element.holes.is_empty()).then_some(id);
        let holed = own.into_iter().chain(self.alike_generals(id).filter_map(|it| it.holed));
        // What spoils the meaning of an element outranks a missing type.
        self.infos[id].holed = holed.min_by_key(|&it| {
            self.model[it].holes.iter().all(|hole| hole.kind == HoleKind::MissingType)
        });
        self.infos[id].is_restricted =
            matches!(element.scalar, Some(Scalar::Integer | Scalar::Natural | Scalar::Positive))
                || !element.members.is_empty()
                || !element.holes.is_empty()
                || self.alike_generals(id).any(|general| general.is_restricted);
    }
}

fn sorted(ids: impl Iterator<Item = ElementId>) -> Classes {
    let mut all: Classes = ids.collect();
    all.sort_unstable();
    all.dedup();
    all
}
