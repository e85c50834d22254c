//! The defaults that a binding overrides.
//!
//! `bind wheel.m = x` gives this wheel its value, and leaves every other wheel its default. So an
//! override belongs to the owner that states it, and is handed down along its path.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::aliases::Aliases;
use super::wiring::Wiring;
use crate::elaborate::core::{Category, Classes, CoreModel, ObjectBinding, Ownership};
use crate::elaborate::flatten::{FlatClass, FlatModel};
use crate::model::blocks::{ElementId, Kind, Path, Role, holder, is_outermost, mentions};

/// A chain of bindings through a recursive structure is followed this deep, which no term is.
const MAX_BOUND_PATH: usize = abd_kernel::MAX_DEPTH as usize;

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

struct DefaultOverride {
    owner: ElementId,
    /// The root features from the owner down to the default.
    path: Path,
    condition: Condition,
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
    /// Those of parameters, by the root features of the constraint and of the parameter.
    by_parameter: FxHashMap<[ElementId; 2], Vec<DefaultOverride>>,
    /// The root features whose defaults may be overridden along a path that cannot be followed down.
    pub(super) shared: FxHashSet<ElementId>,
    /// The bindings that may override a default in any instance, each with the value that it names.
    pub(super) untraced: Vec<(ElementId, ElementId)>,
    /// The root features that a sibling subsets.
    subsetted: FxHashSet<ElementId>,
}

impl<'a> Overrides<'a> {
    pub(super) fn of(flat: &'a FlatModel<'a>, wiring: &Wiring) -> Self {
        let core = flat.core;
        let mut all = Self {
            flat,
            core,
            by_feature: FxHashMap::default(),
            by_parameter: FxHashMap::default(),
            shared: FxHashSet::default(),
            untraced: Vec::new(),
            subsetted: core
                .model
                .ids()
                .flat_map(|id| &core[id].supersets)
                .map(|&it| core[it].root_feature)
                .collect(),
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
                    all.note_binding(id, near, far);
                    if near.last().is_some_and(|&it| core[it].category == Category::Value) {
                        let aliases = aliases.get_or_init(|| Aliases::of(core));
                        for (origin, way) in aliases.other_ways(core, id, near) {
                            all.note_values(origin, &way, far, None);
                        }
                        if aliases.is_untraced(core, near) && may_override(core, near, far) {
                            all.untraced.extend(near.last().map(|&target| (id, target)));
                        }
                    }
                }
            }
        }
        all
    }

    /// A usage that stands for another owner's objects gives them its own types.
    fn note_usage(&mut self, id: ElementId) {
        let core = self.core;
        let differs = |it: &ElementId| !core.implies(&core[*it].classes, &core[id].classes);
        let value = core.model[id]
            .value
            .as_ref()
            .filter(|_| core.object_binding(id) == ObjectBinding::Foreign);
        let target = value.and_then(|value| value.expr.path());
        if let (Some(value), None) = (value, &target)
            && let Some(first) = mentions(&value.expr).first().filter(|it| differs(it))
        {
            self.shared.extend([core[id].root_feature, core[*first].root_feature]);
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

    fn note_binding(&mut self, id: ElementId, near: &Path, far: &Path) {
        let core = self.core;
        let (Some(&own), Some(_)) = (near.last(), far.last()) else { return };
        if let (&[.., frame, _], Some(owner)) = (&near[..], core.model[id].owner)
            && core[frame].category == Category::Inlined
            && core[own].binding.is_none()
            && !core[own].value_sources.is_empty()
        {
            let all =
                self.by_parameter.entry([frame, own].map(|it| core[it].root_feature)).or_default();
            all.push(DefaultOverride {
                owner,
                path: core.root_path(near),
                condition: Condition::Fixed(far.clone()),
            });
        }
        if core[own].category == Category::Value {
            self.note_values(id, near, far, None);
            // With `bus = fan.v`, to bind `bus` is to bind `fan.v`.
            let bound = core[own].binding.and_then(|it| core.model[it].value.as_ref()?.expr.path());
            if let Some(bound) = bound {
                self.note_values(id, &[&near[..near.len() - 1], &bound].concat(), far, Some(near));
            }
        } else if core.bound_siblings(id).is_none() {
            self.note(id, near, Condition::Unlike([near.clone(), far.clone()]));
        }
    }

    /// `link` is the end of the binding, if that is only bound to `near` by `=`.
    fn note_values(&mut self, id: ElementId, near: &Path, far: &Path, link: Option<&Path>) {
        let core = self.core;
        match (core.common_owner(id, [near, far]), link) {
            (Some((owner, [near, far])), None) if let Some(path) = core.way_down(owner, &near) => {
                self.insert(owner, path, Condition::Fixed(far))
            }
            (_, None) => self.note(id, near, Condition::Fixed(far.clone())),
            (_, Some(link)) => {
                self.note(id, near, Condition::FixedApartFrom([far.clone(), link.clone()]))
            }
        }
    }

    fn insert(&mut self, owner: ElementId, path: Path, condition: Condition) {
        self.by_feature.entry(path[0]).or_default().push(DefaultOverride {
            owner,
            path,
            condition,
        });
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
        for stated in
            features.iter().filter_map(|it| self.by_feature.get(&it.root_feature)).flatten()
        {
            if !self.core.any_is_a(classes, stated.owner) {
                continue;
            }
            let applies = match &stated.condition {
                Condition::Always => Some(true),
                Condition::Fixed(source) => {
                    self.is_fixed(classes, std::slice::from_ref(source), handed)
                }
                Condition::FixedApartFrom(paths) => self.is_fixed(classes, paths, handed),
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
            if applies != Some(false) {
                all.insert(stated.path.clone());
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
            let Condition::Fixed(source) = &stated.condition else { continue };
            let Some(&last) = source.last() else { continue };
            let is_own = stated.path.len() == 2 && core.any_is_a(classes, stated.owner);
            if is_own
                && self.is_fixed(classes, std::slice::from_ref(source), &OverriddenPaths::new())
                    == Some(true)
            {
                return Some(true);
            }
            let mut usages = core.redefinitions_of(core[last].root_feature).iter().chain([&last]);
            if usages.any(|&it| core[it].binding.is_some()) {
                answer = None;
            }
        }
        answer
    }

    /// Whether `=` gives the value at the end of the first path, or one that bindings make equal to
    /// it other than through the other paths.
    /// The owners of the instance have fixed the values at the paths `handed`. `None` is "in some
    /// instances".
    fn is_fixed(
        &self,
        classes: &Classes,
        paths: &[Path],
        handed: &OverriddenPaths,
    ) -> Option<bool> {
        let core = self.core;
        let mut answer = Some(false);
        let mut seen = FxHashSet::from_iter(paths.iter().map(|it| core.root_path(it)));
        let mut pending = paths[..1].to_vec();
        while let Some(path) = pending.pop() {
            let key = core.root_path(&path);
            let is_given = self.is_given(classes, &path);
            if is_given == Some(true) || handed.contains(&key) {
                return Some(true);
            }
            answer = answer.and(is_given);
            // A binding at any level of the path may name the rest of it.
            for level in 0..path.len() {
                let holders = self.flat.classes_at(classes, &path[..level]);
                for stated in self.by_feature.get(&key[level]).into_iter().flatten() {
                    if let Condition::Fixed(far) = &stated.condition
                        && stated.path == key[level..]
                        && core.any_is_a(&holders, stated.owner)
                    {
                        let far = far.strip_prefix(&[stated.owner]).unwrap_or(far);
                        let other = [&path[..level], far].concat();
                        if other.len() <= MAX_BOUND_PATH && seen.insert(core.root_path(&other)) {
                            pending.push(other);
                        }
                    }
                }
            }
        }
        answer
    }

    /// Whether a path from an instance of these classes ends at a value that is given by `=`. `None` if
    /// that depends on a variant, on a subset, or on what a reference stands for.
    fn is_given(&self, classes: &Classes, path: &[ElementId]) -> Option<bool> {
        let core = self.core;
        let Some((&last, through)) = path.split_last() else { return Some(false) };
        if core[last].kind == Kind::Calculation {
            return Some(true);
        }
        if holder(core.model, last).is_some_and(|it| core[it].category == Category::Inlined) {
            // A parameter that only names a value passes that value on.
            let value = core[last].binding.and_then(|it| core.model[it].value.as_ref());
            let is_computed =
                value.is_some_and(|it| core.is_in_case(last) || it.expr.path().is_none());
            return Some(core[last].role == Role::Return || is_computed);
        }
        let mut holders = classes.clone();
        let mut may_vary = false;
        for &step in through {
            let Some(feature) = self.flat.feature(&holders, step) else {
                return Some(core[last].binding.is_some());
            };
            may_vary |= core.undecided(&feature.classes).is_some()
                || self.subsetted.contains(&feature.root_feature)
                || core[feature.root_feature].ownership == Ownership::Reference;
            holders = feature.classes;
        }
        let binding = self.flat.feature(&holders, last).map_or(core[last].binding, |it| it.binding);
        let is_given = binding.is_some() || core.model[last].is_variation;
        let is_given_elsewhere = core
            .redefinitions_of(core[last].root_feature)
            .iter()
            .any(|&it| core[it].binding.is_some());
        Some(is_given).filter(|_| is_given || !(may_vary && is_given_elsewhere))
    }
}

/// Whether one end of a binding has a default in some instance, and the other a value by `=`.
fn may_override(core: &CoreModel<'_>, near: &Path, far: &Path) -> bool {
    near.last().is_some_and(|&it| has_value(core, it, true))
        && far.last().is_some_and(|&it| has_value(core, it, false))
}

/// Whether some declaration of a feature gives it a default, or else a value by `=`.
pub(super) fn has_value(core: &CoreModel<'_>, id: ElementId, is_default: bool) -> bool {
    let feature = core[id].root_feature;
    let mut all = core.redefinitions_of(feature).iter().chain([&feature]);
    all.any(|&it| core.model[it].value.as_ref().is_some_and(|it| it.is_default == is_default))
}
