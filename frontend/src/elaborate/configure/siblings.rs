//! The usages of objects in one owner, and how they share members.
//!
//! `part wheels[4]; part front :> wheels; ref lead = front;` has two slots. `front` and `lead` share
//! one, which is below the slot of `wheels`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::overrides::{OverriddenPaths, paths_under};
use super::wired::{Narrowings, Wired};
use super::{ConfigurationId, Openness, Survey};
use crate::base::hierarchy::{Hierarchy, reach};
use crate::elaborate::core::{Bounds, Classes, CoreModel, ObjectBinding, Ownership};
use crate::elaborate::flatten::{Feature, FlatClass};
use crate::model::blocks::ElementId;

/// A usage, together with those that are bound to just the same members.
pub struct Slot {
    pub feature: Feature,
    /// The root features of all the usages that share it.
    pub features: Classes,
    pub ownership: Ownership,
    pub bounds: Bounds,
    /// The classes of its members, with those of the slots that it subsets.
    pub classes: Classes,
    pub openness: Openness,
    /// The paths, from each of its members, to the defaults that a binding overrides.
    pub overridden: OverriddenPaths,
    /// The further classes of what its members hold.
    pub narrowed: Narrowings,
    /// It is a port that only stands for one further in.
    pub is_alias: bool,
    /// Its value lists its members, so it has none but those.
    pub is_listed: bool,
    /// The named types of its members, if its value gives each its own.
    pub members: Vec<ElementId>,
    /// Its value could not be read, so its members may be anything.
    pub is_unread: bool,
    /// It picks among the members of the slots above it, so it is distinct from none of them.
    pub is_loose: bool,
    /// A default gives it a type.
    pub is_defaulted: bool,
    /// The configuration of the members that no slot under it has.
    pub child: Option<ConfigurationId>,
    /// The configuration of each of `members`.
    pub member_children: Vec<ConfigurationId>,
    /// The slots that may give one of its members another configuration.
    pub rivals: Vec<usize>,
}

#[derive(Default)]
pub struct Siblings {
    pub slots: Vec<Slot>,
    /// Which slots subset which.
    pub hierarchy: Hierarchy,
}

/// Pairs of features, by their places among the usages of objects.
#[derive(Default)]
struct Links {
    equal: Vec<(usize, usize)>,
    subset: Vec<(usize, usize)>,
    /// The subsets that a sequence lists.
    listed: Vec<(usize, usize)>,
}

/// A usage of objects, with what its binding or its default says.
struct Usage<'f> {
    feature: &'f Feature,
    value: Option<ObjectBinding>,
}

impl Siblings {
    pub(super) fn new(
        survey: &Survey<'_>,
        features: &FlatClass,
        wired: &Wired,
        has_defaults: bool,
    ) -> Self {
        let core = survey.flat.core;
        let mut usages = Vec::new();
        for feature in features.iter().filter(|it| core[it.id()].category.is_object()) {
            let source = if has_defaults { survey.value_source(feature) } else { feature.binding };
            usages.push(Usage { feature, value: source.map(|it| core.object_binding(it)) });
        }
        if usages.is_empty() {
            return Self::default();
        }
        let links = Links::of(core, features, &usages);
        let pairs = links.equal.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).collect();
        let same = Hierarchy::new(usages.len(), pairs).above;
        let mut slots = Vec::with_capacity(usages.len());
        let mut places = vec![usize::MAX; usages.len()];
        for first in 0..usages.len() {
            if places[first] == usize::MAX {
                let group =
                    if same[first].is_empty() { vec![first] } else { reach(&same, &[first]) };
                for &member in &group {
                    places[member] = slots.len();
                }
                slots.push(Slot::of(survey, group.iter().map(|&it| &usages[it]).collect(), wired));
            }
        }
        let edges = links.subset.iter().chain(&links.listed).map(|&(a, b)| (places[a], places[b]));
        let mut siblings = Self { hierarchy: Hierarchy::new(slots.len(), edges.collect()), slots };
        let listed = links.listed.iter().filter(|&&(a, b)| places[a] != places[b]);
        siblings.inherit(core, listed.map(|&(item, _)| places[item]).collect());
        siblings
    }

    /// Passes types, bounds and openness down from each slot to those that subset it. `in_list`
    /// starts as the slots that a sequence lists.
    fn inherit(&mut self, core: &CoreModel<'_>, mut in_list: FxHashSet<usize>) {
        let mut is_reached = vec![false; self.slots.len()];
        for at in self.hierarchy.downwards() {
            is_reached[at] = true;
            if self.hierarchy.above[at].iter().any(|wide| in_list.contains(wide)) {
                in_list.insert(at);
            }
            for &wide in &self.hierarchy.above[at] {
                if let Ok([slot, wide]) = self.slots.get_disjoint_mut([at, wide]) {
                    slot.inherit(core, wide, in_list.contains(&at));
                }
            }
        }
        // What is left is on a cycle of subsets.
        for (slot, is_reached) in self.slots.iter_mut().zip(is_reached) {
            slot.is_unread |= !is_reached;
        }
    }

    /// Whether `distinct-parts` says nothing of a slot.
    pub fn is_silent(&self, index: usize) -> bool {
        let slot = &self.slots[index];
        slot.is_loose
            || slot.is_unread
            || slot.ownership == Ownership::Reference
            || slot.ownership == Ownership::Owned && self.hierarchy.is_isolated(index)
    }

    pub fn parts(&self) -> impl Iterator<Item = (usize, &Slot)> {
        self.slots.iter().enumerate().filter(|(_, slot)| slot.ownership == Ownership::Part)
    }

    /// The root feature of each of these slots.
    pub fn features_at(&self, places: &[usize]) -> Vec<ElementId> {
        places.iter().map(|&at| self.slots[at].feature.root_feature).collect()
    }
}

impl Slot {
    /// Whether neither an upper bound nor a value says how many members it has.
    pub fn is_unbounded(&self) -> bool {
        let is_given =
            self.is_listed || self.is_unread || self.is_loose || !self.members.is_empty();
        self.bounds.most.is_none() && !self.bounds.is_vague && !is_given
    }

    /// The slot of usages that have the same members. It is named after the one that owns them.
    fn of(survey: &Survey<'_>, group: Vec<&Usage<'_>>, wired: &Wired) -> Self {
        let core = survey.flat.core;
        let first = group.iter().min_by_key(|it| {
            let is_alias =
                matches!(it.value, Some(ObjectBinding::Siblings(_) | ObjectBinding::Indexed(..)));
            (core[it.feature.root_feature].ownership as u8, is_alias, it.feature.root_feature)
        });
        let feature = first.unwrap_or(&group[0]).feature.clone();
        let mut slot = Self {
            ownership: core[feature.root_feature].ownership,
            feature,
            features: group.iter().map(|it| it.feature.root_feature).collect(),
            bounds: Bounds::ANY,
            classes: Classes::new(),
            openness: Openness::Closed,
            overridden: OverriddenPaths::new(),
            narrowed: Narrowings::new(),
            is_alias: false,
            is_listed: false,
            members: Vec::new(),
            is_unread: false,
            is_loose: false,
            is_defaulted: false,
            child: None,
            member_children: Vec::new(),
            rivals: Vec::new(),
        };
        for Usage { feature, value } in group {
            slot.bounds = slot.bounds.meet(feature.bounds);
            slot.classes = core.merge([&slot.classes, &feature.classes]);
            if survey.overrides.shared.contains(&feature.root_feature) {
                slot.openness = Openness::OpenValues;
            }
            slot.is_alias |= wired.aliases.contains(&feature.root_feature);
            slot.narrow(core, &wired.narrowed, feature.root_feature);
            for rest in paths_under(&wired.overridden, feature.root_feature) {
                if rest.is_empty() {
                    slot.openness = Openness::OpenValues;
                } else {
                    slot.overridden.insert(rest.to_vec());
                }
            }
            match value {
                Some(ObjectBinding::Siblings(all)) => slot.is_listed |= all.len() != 1,
                Some(ObjectBinding::Named(types)) if types.len() > 1 => {
                    slot.members.clone_from(types)
                }
                Some(ObjectBinding::Named(types)) => {
                    slot.is_defaulted |= feature.binding.is_none();
                    slot.classes = core.most_specific([&slot.classes[..], types].concat());
                }
                Some(ObjectBinding::Foreign | ObjectBinding::Unread) => slot.is_unread = true,
                Some(ObjectBinding::Indexed(..)) => slot.bounds.most = Some(1),
                None => {}
            }
        }
        slot
    }

    /// Takes on the further classes at each path that starts at one of its features.
    fn narrow(&mut self, core: &CoreModel<'_>, all: &Narrowings, feature: ElementId) {
        if all.is_empty() {
            return;
        }
        for (path, classes) in all.range(vec![feature]..).take_while(|it| it.0[0] == feature) {
            let known = if path.len() == 1 {
                &mut self.classes
            } else {
                self.narrowed.entry(path[1..].to_vec()).or_default()
            };
            *known = core.merge([&*known, classes]);
        }
    }

    /// Takes on what holds of the members of a slot that this one subsets.
    fn inherit(&mut self, core: &CoreModel<'_>, wide: &Self, is_in_list: bool) {
        let is_held = wide.ownership != Ownership::Reference;
        self.is_loose |= self.ownership == Ownership::Reference && (is_held || wide.is_loose);
        self.is_loose |= !is_in_list && (wide.is_listed || wide.is_loose && is_held);
        self.classes = core.merge([&wide.classes, &self.classes]);
        let is_unsure = wide.is_unread || !wide.members.is_empty();
        self.openness = if is_unsure { Openness::Open } else { self.openness.max(wide.openness) };
        self.bounds.most = self.bounds.meet(wide.bounds).most;
        self.is_defaulted |= wide.is_defaulted;
        self.overridden.extend(wide.overridden.iter().cloned());
        for (path, classes) in &wide.narrowed {
            let known = self.narrowed.entry(path.clone()).or_default();
            *known = core.merge([&*known, classes]);
        }
    }
}

impl Links {
    fn of(core: &CoreModel<'_>, features: &FlatClass, usages: &[Usage<'_>]) -> Self {
        let place = |id: ElementId| {
            usages.binary_search_by_key(&core[id].root_feature, |it| it.feature.root_feature).ok()
        };
        let mut links = Self::default();
        let mut picked = FxHashMap::default();
        for (at, Usage { feature, value }) in usages.iter().enumerate() {
            for &id in &feature.declarations {
                links.equal.extend(place(id).filter(|&same| same != at).map(|same| (at, same)));
                links
                    .subset
                    .extend(core[id].supersets.iter().filter_map(|&it| Some((at, place(it)?))));
            }
            match value {
                Some(ObjectBinding::Siblings(all)) if all.len() == 1 => {
                    links.equal.extend(place(all[0]).map(|it| (at, it)))
                }
                Some(ObjectBinding::Siblings(all)) => {
                    links.listed.extend(all.iter().filter_map(|&it| Some((place(it)?, at))))
                }
                &Some(ObjectBinding::Indexed(all, position)) if let Some(all) = place(all) => {
                    let item = usages[all].value.as_ref().and_then(|it| it.item_at(core, position));
                    let first = *picked.entry((all, position)).or_insert(at);
                    links.equal.push((at, item.and_then(place).unwrap_or(first)));
                    links.subset.push((at, all));
                }
                _ => {}
            }
        }
        let bound = features.iter().filter_map(|feature| core.bound_siblings(feature.id()));
        links.equal.extend(bound.filter_map(|[a, b]| place(a).zip(place(b))));
        links
    }
}
