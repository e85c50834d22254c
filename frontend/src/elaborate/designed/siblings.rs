//! The usages of objects in one owner, and how they share members.

use rustc_hash::FxHashMap;

use super::Doubt;
use super::overlap::{Graph, reach};
use crate::blocks::{ElementId, Path};
use crate::elaborate::catalog::{Bounds, Catalog, Classes, Feature, Tenure, Tie, released_under};

/// A usage, together with those that are bound to just the same members.
pub struct Slot {
    pub feature: Feature,
    pub tenure: Tenure,
    pub bounds: Bounds,
    /// The classes of its members, with those of the slots that it subsets.
    pub classes: Classes,
    pub doubt: Doubt,
    /// The paths, from each of its members, to the defaults that a binding overrides.
    pub released: Vec<Path>,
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
    /// The as-designed type of the members that no slot under it has.
    pub child: Option<usize>,
}

#[derive(Default)]
pub struct Siblings {
    pub slots: Vec<Slot>,
    pub graph: Graph,
}

/// Pairs of features, by their places among the usages of objects.
#[derive(Default)]
struct Links {
    equal: Vec<(usize, usize)>,
    subset: Vec<(usize, usize)>,
    /// The subsets that a sequence lists.
    listed: Vec<(usize, usize)>,
}

impl Siblings {
    pub fn new(
        catalog: &Catalog<'_>,
        features: &[Feature],
        released: &[Path],
        has_defaults: bool,
    ) -> Self {
        let objects: Vec<_> =
            features.iter().filter(|it| catalog[it.id()].nature.is_object()).collect();
        if objects.is_empty() {
            return Self::default();
        }
        let giver =
            |it: &Feature| catalog.binding(it).or(catalog.default(it).filter(|_| has_defaults));
        let ties: Vec<_> =
            objects.iter().map(|it| giver(it).map(|giver| catalog.tie(giver))).collect();
        let links = Links::of(catalog, features, &objects, &ties);
        let pairs = links.equal.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).collect();
        let same = Graph::new(objects.len(), pairs).above;
        let (mut slots, mut places) =
            (Vec::with_capacity(objects.len()), vec![usize::MAX; objects.len()]);
        for first in 0..objects.len() {
            if places[first] == usize::MAX {
                let group =
                    if same[first].is_empty() { vec![first] } else { reach(&same, &[first]) };
                group.iter().for_each(|&member| places[member] = slots.len());
                slots.push(Slot::of(
                    catalog,
                    group.iter().map(|&it| (objects[it], &ties[it])).collect(),
                    released,
                ));
            }
        }
        let placed = |pairs: &[(usize, usize)]| {
            pairs.iter().map(|&(a, b)| (places[a], places[b])).collect::<Vec<_>>()
        };
        let listed = Graph::new(slots.len(), placed(&links.listed));
        let graph =
            Graph::new(slots.len(), [placed(&links.subset), placed(&links.listed)].concat());
        let mut siblings = Self { slots, graph };
        siblings.inherit(catalog, &listed);
        siblings
    }

    /// Passes types, bounds and doubts down from each slot to those that subset it.
    fn inherit(&mut self, catalog: &Catalog<'_>, listed: &Graph) {
        let mut is_reached = vec![false; self.slots.len()];
        // Whether a slot is, or is under, one that is listed in a sequence.
        let mut is_in_list = vec![false; self.slots.len()];
        for index in self.graph.downwards() {
            is_reached[index] = true;
            let above = || self.graph.above[index].iter().map(|&it| &self.slots[it]);
            is_in_list[index] = !listed.above[index].is_empty()
                || self.graph.above[index].iter().any(|&it| is_in_list[it]);
            let slot = &self.slots[index];
            let is_held_above = above().any(|it| it.tenure != Tenure::Reference || it.is_loose);
            let is_loose = slot.tenure == Tenure::Reference && is_held_above
                || !is_in_list[index]
                    && above()
                        .any(|it| it.is_listed || it.is_loose && it.tenure != Tenure::Reference);
            let classes = catalog.merge(above().map(|it| &it.classes).chain([&slot.classes]));
            let is_unsure = above().any(|it| it.is_unread || !it.members.is_empty());
            let doubt = above()
                .map(|it| it.doubt)
                .chain([slot.doubt])
                .chain(is_unsure.then_some(Doubt::All))
                .max();
            let most = above().map(|it| it.bounds.most).chain([slot.bounds.most]).flatten().min();
            let is_defaulted = slot.is_defaulted || above().any(|it| it.is_defaulted);
            let mut released: Vec<_> =
                above().chain([slot]).flat_map(|it| it.released.clone()).collect();
            released.sort_unstable();
            released.dedup();
            let slot = &mut self.slots[index];
            (slot.is_loose, slot.classes, slot.doubt) =
                (is_loose, classes, doubt.unwrap_or(Doubt::None));
            (slot.bounds.most, slot.is_defaulted, slot.released) = (most, is_defaulted, released);
        }
        for (slot, is_reached) in self.slots.iter_mut().zip(is_reached) {
            slot.is_unread |= !is_reached;
        }
    }

    /// Whether `distinct-parts` says nothing of a slot.
    pub fn is_silent(&self, index: usize) -> bool {
        let slot = &self.slots[index];
        slot.is_loose
            || slot.is_unread
            || slot.tenure == Tenure::Reference
            || slot.tenure == Tenure::Owned && self.graph.is_isolated(index)
    }

    pub fn parts(&self) -> impl Iterator<Item = (usize, &Slot)> {
        self.slots.iter().enumerate().filter(|(_, slot)| slot.tenure == Tenure::Part)
    }
}

impl Slot {
    /// Whether neither an upper bound nor a value says how many members it has.
    pub fn is_unbounded(&self) -> bool {
        let is_given =
            self.is_listed || self.is_unread || self.is_loose || !self.members.is_empty();
        self.bounds.most.is_none() && !self.bounds.is_vague && !is_given
    }

    fn of(catalog: &Catalog<'_>, group: Vec<(&Feature, &Option<Tie>)>, released: &[Path]) -> Self {
        let rank = |(feature, tie): &&(&Feature, &Option<Tie>)| {
            (
                catalog[feature.family].tenure as u8,
                matches!(tie, Some(Tie::Siblings(_) | Tie::Indexed(..))),
                feature.family,
            )
        };
        let feature = group.iter().min_by_key(rank).unwrap_or(&group[0]).0.clone();
        let (tenure, bounds, classes) =
            (catalog[feature.family].tenure, Bounds::ANY, Classes::default());
        let (doubt, members, child) = (Doubt::None, Vec::new(), None);
        let [is_listed, is_unread, is_loose, is_defaulted] = [false; 4];
        let mut slot = Self {
            feature,
            tenure,
            bounds,
            classes,
            doubt,
            released: Vec::new(),
            is_listed,
            members,
            is_unread,
            is_loose,
            is_defaulted,
            child,
        };
        for (feature, tie) in group {
            slot.bounds = slot.bounds.meet(catalog.bounds_of(feature));
            slot.classes = catalog.merge([&slot.classes, &catalog.classes_of(feature)]);
            if catalog.survey.shared.contains(&feature.family) {
                slot.doubt = Doubt::Values;
            }
            for rest in released_under(released, feature.family) {
                match rest {
                    [] => slot.doubt = Doubt::Values,
                    _ => slot.released.push(rest.to_vec()),
                }
            }
            match tie {
                Some(Tie::Siblings(all)) => slot.is_listed |= all.len() != 1,
                Some(Tie::Named(types)) if types.len() > 1 => slot.members.clone_from(types),
                Some(Tie::Named(types)) => {
                    slot.is_defaulted |= catalog.binding(feature).is_none();
                    slot.classes = catalog.most_specific([&slot.classes[..], types].concat());
                }
                Some(Tie::Foreign | Tie::Unread) => slot.is_unread = true,
                Some(Tie::Indexed(..)) => slot.bounds.most = Some(1),
                None => {}
            }
        }
        slot
    }
}

impl Links {
    fn of(
        catalog: &Catalog<'_>,
        features: &[Feature],
        objects: &[&Feature],
        ties: &[Option<Tie>],
    ) -> Self {
        let place =
            |id: ElementId| objects.binary_search_by_key(&catalog[id].family, |it| it.family).ok();
        let (mut links, mut picked) = (Self::default(), FxHashMap::default());
        for (index, (feature, tie)) in objects.iter().zip(ties).enumerate() {
            for &id in feature.declarations.iter() {
                links.equal.extend(place(id).map(|same| (index, same)));
                links.subset.extend(
                    catalog[id].supersets.iter().filter_map(|&it| Some((index, place(it)?))),
                );
            }
            match tie {
                Some(Tie::Siblings(all)) if all.len() == 1 => {
                    links.equal.extend(place(all[0]).map(|it| (index, it)))
                }
                Some(Tie::Siblings(all)) => {
                    links.listed.extend(all.iter().filter_map(|&it| Some((place(it)?, index))))
                }
                &Some(Tie::Indexed(all, position)) if let Some(all) = place(all) => {
                    let is_single = |it: &ElementId| catalog.bounds(*it).is_single();
                    let listed = match &ties[all] {
                        Some(Tie::Siblings(listed)) => {
                            listed.get(..position as usize).filter(|it| it.iter().all(is_single))
                        }
                        _ => None,
                    };
                    let same = listed.and_then(|listed| place(*listed.last()?));
                    links.equal.push((
                        index,
                        same.unwrap_or(*picked.entry((all, position)).or_insert(index)),
                    ));
                    links.subset.push((index, all));
                }
                _ => {}
            }
        }
        let bound = features.iter().filter_map(|feature| catalog.bound_siblings(feature.id()));
        links.equal.extend(bound.filter_map(|[a, b]| place(a).zip(place(b))));
        links
    }
}
