//! The defaults that a binding overrides.
//!
//! `bind wheel.m = x` gives this wheel its value, and leaves every other wheel its default. So an
//! override belongs to the owner that states it, and is handed down along its path.

mod search;

use std::cell::OnceCell;
use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::aliases::{Aliases, Way, end_of_links, through_result};
use super::outside::is_outside;
use super::ties::Ties;
use super::wiring::Wiring;
use crate::elaborate::core::{Category, Classes, CoreModel, ObjectBinding, Ownership};
use crate::elaborate::flatten::{FlatClass, FlatModel};
use crate::model::blocks::{ElementId, Kind, Path, is_outermost, mentions};
use search::Searched;

/// Paths of root features. Each leads to a value that loses its default, or to an object whose
/// values all do.
pub type OverriddenPaths = im::OrdSet<Path>;

/// What is left of each of these paths that starts at a root feature.
pub fn paths_under(all: &OverriddenPaths, feature: ElementId) -> Vec<&[ElementId]> {
    if all.is_empty() {
        return Vec::new();
    }
    all.range(vec![feature]..)
        .take_while(|path| path[0] == feature)
        .map(|path| &path[1..])
        .collect()
}

/// Beside the path to a value, it says that only a link is bound there, which gives other links nothing.
/// It is that path with its last step twice, and so leads nowhere.
fn link_mark(path: &[ElementId]) -> Path {
    path.iter().chain(path.last()).copied().collect()
}

struct DefaultOverride {
    owner: ElementId,
    /// The root features from the owner down to the default.
    path: Path,
    condition: Condition,
}

/// A binding that leads to a parameter with a default.
struct ParameterOverride {
    /// The owner of the parameter's constraint, if that has the binding too.
    owner: Option<ElementId>,
    /// The other end of the binding, and then any link that stands for the parameter.
    sources: Vec<Path>,
    /// Something gives the other end a value in some instance.
    may_apply: bool,
}

/// When an override applies.
enum Condition {
    Always,
    /// `=` fixes the value at this other end of a binding.
    Fixed(Path),
    /// Likewise, but not by way of the second path, which only stands for the default.
    FixedApartFrom([Path; 2]),
    /// The object at the second of these ends of a binding has a class that the first lacks.
    Unlike([Path; 2]),
}

pub struct Overrides<'a> {
    flat: &'a FlatModel<'a>,
    core: &'a CoreModel<'a>,
    /// By the first root feature on each path.
    by_feature: FxHashMap<ElementId, Vec<DefaultOverride>>,
    /// For each path, where those of its overrides are in `by_feature`.
    by_path: FxHashMap<Path, Vec<usize>>,
    /// Those of parameters, by the root features of the constraint and of the parameter.
    by_parameter: FxHashMap<[ElementId; 2], Vec<ParameterOverride>>,
    /// The root features whose defaults may be overridden along a path that cannot be followed down.
    pub(super) shared: FxHashSet<ElementId>,
    /// The bindings that may override a default in any instance, each with the value that it names.
    pub(super) untraced: Vec<(ElementId, ElementId)>,
    /// The root features that a sibling subsets.
    subsetted: FxHashSet<ElementId>,
    /// The root features of the objects that a binding or a connection gives further classes.
    joined: FxHashSet<ElementId>,
    ties: OnceLock<Ties>,
}

impl<'a> Overrides<'a> {
    pub(super) fn of(flat: &'a FlatModel<'a>, wiring: &Wiring) -> Self {
        let core = flat.core;
        let mut all = Self {
            flat,
            core,
            by_feature: FxHashMap::default(),
            by_path: FxHashMap::default(),
            by_parameter: FxHashMap::default(),
            shared: FxHashSet::default(),
            untraced: Vec::new(),
            subsetted: core
                .model
                .ids()
                .flat_map(|id| &core[id].supersets)
                .map(|&it| core[it].root_feature)
                .collect(),
            joined: joined_objects(core).chain(wiring.retyped.iter().copied()).collect(),
            ties: OnceLock::new(),
        };
        let aliases = OnceCell::new();
        // The two ends of an identity have the same classes, and so the same defaults.
        for id in core.model.ids().filter(|&id| !wiring.is_identity(id)) {
            if core[id].category.is_object() && core.is_feature(id) {
                all.note_usage(id);
            }
            if core[id].kind == Kind::Binding
                && let [first, second] = core.ends(id)[..]
            {
                for (near, far) in [(first, second), (second, first)] {
                    if near.last().is_some_and(|&it| core[it].category == Category::Value) {
                        all.note_value_binding(
                            id,
                            near,
                            far,
                            aliases.get_or_init(|| Aliases::of(core)),
                        );
                    } else {
                        all.note_object_binding(id, near, far);
                    }
                    if let Some(result) = through_result(core, near) {
                        let aliases = aliases.get_or_init(|| Aliases::of(core));
                        all.note_bound_result(id, &result, [far, near], aliases);
                    }
                }
            }
        }
        all
    }

    pub(super) fn ties(&self) -> &Ties {
        self.ties.get_or_init(|| Ties::of(self.core))
    }

    /// A usage that stands for another owner's objects gives them its own types.
    fn note_usage(&mut self, id: ElementId) {
        let core = self.core;
        let element = &core.model[id];
        let names_none =
            element.value.is_none() && element.subsets.is_empty() && element.references.is_none();
        if names_none || is_outside(core, id) {
            return;
        }
        let differs = |it: &ElementId| !core.implies(&core[*it].classes, &core[id].classes);
        let value =
            element.value.as_ref().filter(|_| core.object_binding(id) == ObjectBinding::Foreign);
        let target = value.and_then(|value| value.expr.path());
        if let (Some(value), None) = (value, &target) {
            let named = mentions(&value.expr).into_iter();
            for other in named.filter(|it| core[*it].category.is_object() && differs(it)) {
                self.shared.extend([id, other].map(|it| core[it].root_feature));
            }
        }
        for path in target.iter().chain(core.foreign_supersets(id)) {
            // A reference has no defaults for a part that joins it to override.
            let is_join = core[id].ownership == Ownership::Part && core.is_free_reference(path);
            if !is_join && path.last().is_some_and(differs) {
                self.shared.insert(core[id].root_feature);
                self.note(id, path, Condition::Always);
            }
        }
    }

    fn note_object_binding(&mut self, id: ElementId, near: &Path, far: &Path) {
        if near.is_empty() || far.is_empty() {
            return;
        }
        self.note_parameter(id, near, &[far]);
        if self.core.bound_siblings(id).is_none() {
            self.note(id, near, Condition::Unlike([near.clone(), far.clone()]));
        }
    }

    fn note_value_binding(&mut self, id: ElementId, near: &Path, far: &Path, aliases: &Aliases) {
        let core = self.core;
        let (Some(&own), Some(&other)) = (near.last(), far.last()) else { return };
        self.note_values(id, near, far);
        let ways = aliases.other_ways(self.flat, id, near, |it| self.ties().leads_to_default(it));
        for Way { origin, path, is_linked } in ways.all {
            match is_linked {
                // Two links that are bound give each other only what they are given.
                true => self.note_linked(origin, &path, [&end_of_links(core, far), near]),
                false => self.note_values(origin, &path, far),
            }
        }
        let [own, other] = [own, other].map(|it| core[it].root_feature);
        if ways.is_untraced && self.ties().may_override(own, other) {
            let targets = self.ties().defaults_beyond(own, other);
            self.untraced.extend(targets.into_iter().map(|target| (id, target)));
        }
    }

    /// With `calc c { fan.v }`, to bind `c` is to bind `fan.v`, which is `result`.
    fn note_bound_result(
        &mut self,
        id: ElementId,
        result: &Path,
        [far, link]: [&Path; 2],
        aliases: &Aliases,
    ) {
        let core = self.core;
        let far = end_of_links(core, &through_result(core, far).unwrap_or(far.clone()));
        self.note_linked(id, result, [&far, link]);
        let ways = aliases.other_ways(self.flat, id, result, |it| self.ties().leads_to_default(it));
        for Way { origin, path, .. } in ways.all {
            self.note_linked(origin, &path, [&far, link]);
        }
    }

    fn note_values(&mut self, id: ElementId, near: &Path, far: &Path) {
        let core = self.core;
        self.note_parameter(id, near, &[far]);
        match core.common_owner(id, [near, far]) {
            Some((owner, [near, far])) if let Some(path) = core.way_down(owner, &near) => {
                self.insert(owner, path, Condition::Fixed(far))
            }
            _ => self.note(id, near, Condition::Fixed(far.clone())),
        }
    }

    /// With `bus = fan.v`, to bind `bus` is to bind `fan.v`. There `link` is `bus`.
    fn note_linked(&mut self, id: ElementId, near: &Path, [far, link]: [&Path; 2]) {
        let core = self.core;
        self.note_parameter(id, near, &[far, link]);
        match [far, link].map(|other| core.common_owner(id, [near, other])) {
            [Some((owner, [near, far])), Some((same, [_, link]))]
                if owner == same
                    && let Some(path) = core.way_down(owner, &near) =>
            {
                self.insert(owner, path, Condition::FixedApartFrom([far, link]))
            }
            _ => self.note(id, near, Condition::FixedApartFrom([far.clone(), link.clone()])),
        }
    }

    /// Notes that the declaration `id` binds a path to the first of `sources`, if the path ends at
    /// a parameter with a default.
    fn note_parameter(&mut self, id: ElementId, near: &Path, sources: &[&Path]) {
        let core = self.core;
        let &[.., frame, own] = &near[..] else { return };
        if core[frame].category != Category::Inlined
            || core[own].binding.is_some()
            || core[own].value_sources.is_empty()
        {
            return;
        }
        let ends = sources.iter().filter_map(|path| path.last()).chain([&own]);
        let ends: Vec<_> = ends.map(|&it| core[it].root_feature).collect();
        let stated = ParameterOverride {
            owner: core.model[id].owner.filter(|_| near.len() == 2),
            sources: sources.iter().map(|&path| path.clone()).collect(),
            may_apply: self.ties().may_be_given(ends[0], &ends[1..]),
        };
        let key = [frame, own].map(|it| core[it].root_feature);
        self.by_parameter.entry(key).or_default().push(stated);
    }

    fn insert(&mut self, owner: ElementId, path: Path, condition: Condition) {
        let all = self.by_feature.entry(path[0]).or_default();
        self.by_path.entry(path.clone()).or_default().push(all.len());
        all.push(DefaultOverride { owner, path, condition });
    }

    /// Notes that the declaration `id` may override the defaults at the end of a path.
    fn note(&mut self, id: ElementId, path: &Path, condition: Condition) {
        let core = self.core;
        let (owner, way) = match path[..] {
            [first, ref rest @ ..] if is_outermost(core.model, id) => (Some(first), rest),
            _ => (core.model[id].owner, &path[..]),
        };
        if let Some(owner) = owner.filter(|&it| core[it].category.is_object())
            && let Some(path) = core.way_down(owner, way)
        {
            return self.insert(owner, path, condition);
        }
        let may_differ = match condition {
            Condition::Always => true,
            Condition::Fixed(_) | Condition::FixedApartFrom(_) => false,
            Condition::Unlike([near, far]) => {
                near.last().map(|&it| &core[it].classes) != far.last().map(|&it| &core[it].classes)
            }
        };
        if may_differ && let Some(&last) = path.last() {
            self.shared.insert(core[last].root_feature);
        }
    }

    /// Takes away, in each instance of `owner`, the defaults at the end of a path of root features.
    pub(super) fn add(&mut self, owner: ElementId, path: Path) {
        self.insert(owner, path, Condition::Always);
    }

    pub(super) fn leads_through(&self, feature: ElementId) -> bool {
        self.shared.contains(&feature)
            || self.subsetted.contains(&feature)
            || self.by_feature.values().flatten().any(|it| it.path.contains(&feature))
    }

    /// What the owners of a configuration override in it, and what its own bindings do. Those that
    /// are overridden in only some of its instances are put in `uncertain` too.
    pub(super) fn within(
        &self,
        classes: &Classes,
        handed: &OverriddenPaths,
        features: &FlatClass,
        uncertain: &mut Vec<ElementId>,
    ) -> OverriddenPaths {
        let mut all = handed.clone();
        if self.by_feature.is_empty() {
            return all;
        }
        let searched = &mut Searched::default();
        for stated in
            features.iter().filter_map(|it| self.by_feature.get(&it.root_feature)).flatten()
        {
            if !self.core.any_is_a(classes, stated.owner) {
                continue;
            }
            let applies = match &stated.condition {
                Condition::Always => Some(true),
                Condition::Fixed(source) => {
                    match self.is_fixed(classes, std::slice::from_ref(source), handed, searched) {
                        Some(true) => Some(true),
                        is_fixed
                            if !self.meets_link(
                                classes,
                                source,
                                &stated.path,
                                handed,
                                searched,
                            ) =>
                        {
                            is_fixed
                        }
                        None => Some(true),
                        Some(false) => {
                            if all.insert(stated.path.clone()).is_none() && stated.path.len() > 1 {
                                all.insert(link_mark(&stated.path));
                            }
                            continue;
                        }
                    }
                }
                Condition::FixedApartFrom(paths) => self.is_fixed(classes, paths, handed, searched),
                Condition::Unlike(ends) => {
                    let [near, far] = ends.each_ref().map(|end| self.flat.classes_at(classes, end));
                    Some(!self.core.implies(&near, &far))
                }
            };
            if applies.is_none() {
                let Some((&last, way)) = stated.path.split_last() else { continue };
                let feature = self.flat.feature(&self.flat.classes_at(classes, way), last);
                let Some(default) = feature.and_then(|it| it.default) else { continue };
                uncertain.push(default);
            }
            if applies != Some(false) && all.insert(stated.path.clone()).is_some() {
                all.remove(&link_mark(&stated.path));
            }
        }
        all
    }

    /// Whether a binding overrides the default of a parameter, in an instance of these classes
    /// that holds its constraint. `None` if that depends on what specialises or holds the instance.
    pub fn overrides_parameter(
        &self,
        classes: &Classes,
        parameter: [ElementId; 2],
    ) -> Option<bool> {
        let core = self.core;
        let mut answer = Some(false);
        for stated in self.by_parameter.get(&parameter).into_iter().flatten() {
            let handed = OverriddenPaths::new();
            let searched = &mut Searched::default();
            if stated.owner.is_some_and(|it| core.any_is_a(classes, it))
                && (self.is_fixed(classes, &stated.sources, &handed, searched) == Some(true)
                    || matches!(&stated.sources[..], [source] if self.meets_link(classes, source, &parameter, &handed, searched)))
            {
                return Some(true);
            }
            if stated.may_apply {
                answer = None;
            }
        }
        answer
    }
}

/// The root features at the ends of bindings that lack a class of the other end.
fn joined_objects(core: &CoreModel<'_>) -> impl Iterator<Item = ElementId> {
    let bindings = core.model.ids().filter(|&id| core[id].kind == Kind::Binding);
    let pairs = bindings.filter_map(|id| {
        let [first, second] = core.ends(id)[..] else { return None };
        Some([&core[*first.last()?], &core[*second.last()?]])
    });
    pairs
        .flat_map(|[a, b]| [(a, b), (b, a)])
        .filter(|(own, other)| {
            own.category.is_object() && !core.implies(&own.classes, &other.classes)
        })
        .map(|(own, _)| own.root_feature)
}

/// Whether some declaration of a feature gives it a default, or else a value by `=`.
pub(super) fn has_value(core: &CoreModel<'_>, id: ElementId, is_default: bool) -> bool {
    let feature = core[id].root_feature;
    let mut all = core.redefinitions_of(feature).iter().chain([&feature]);
    all.any(|&it| core.model[it].value.as_ref().is_some_and(|it| it.is_default == is_default))
}
