//! Follows bindings and links from a value, to find whether something gives that value.

use rustc_hash::FxHashSet;

use super::{Condition, OverriddenPaths, Overrides, has_value, link_mark};
use crate::elaborate::configure::aliases::{through_link, through_result};
use crate::elaborate::core::{Category, Classes, ObjectBinding, Ownership};
use crate::model::blocks::{ElementId, Kind, Path, Role, holder};

/// A chain of bindings through a recursive structure is followed this deep, which no term is.
const MAX_BOUND_PATH: usize = abd_kernel::MAX_DEPTH as usize;

/// The paths of root features from which a search in one instance has found nothing. Without them, each
/// of many parts that are bound to one value would go through all the others.
#[derive(Default)]
pub(super) struct Searched {
    unfixed: FxHashSet<Path>,
    unlinked: FxHashSet<Path>,
}

impl Overrides<'_> {
    /// Whether `=` gives the value at the end of the first path, or one that bindings make equal to
    /// it other than through the other paths. A link only passes a value on.
    /// The owners of the instance have fixed the values at the paths `handed`. `None` is "in some
    /// instances".
    pub(super) fn is_fixed(
        &self,
        classes: &Classes,
        paths: &[Path],
        handed: &OverriddenPaths,
        searched: &mut Searched,
    ) -> Option<bool> {
        let core = self.core;
        let mut answer = Some(false);
        let mut seen = FxHashSet::from_iter(paths.iter().map(|it| core.root_path(it)));
        let mut pending = paths[..1].to_vec();
        while let Some(path) = pending.pop() {
            let key = core.root_path(&path);
            if searched.unfixed.contains(&key) {
                continue;
            }
            let is_given = self.is_given(classes, &path);
            let named = (is_given == Some(true)).then(|| self.link_at(classes, &path)).flatten();
            let is_given = if named.is_some() { Some(false) } else { is_given };
            if is_given == Some(true) || handed.contains(&key) && !handed.contains(&link_mark(&key))
            {
                return Some(true);
            }
            answer = answer.and(is_given);
            // What a link names is tried first, as that is most often given.
            let named = named.filter(|it| it.len() <= MAX_BOUND_PATH);
            let others = self.bound_to(classes, &path, &key, true).into_iter().chain(named);
            pending.extend(others.filter(|it| seen.insert(core.root_path(it))));
        }
        if answer == Some(false) && paths.len() == 1 {
            searched.unfixed.extend(seen);
        }
        answer
    }

    /// Whether bindings alone lead from `source` to a link. That overrides the default at `own`,
    /// unless the link leads back to it.
    pub(super) fn meets_link(
        &self,
        classes: &Classes,
        source: &Path,
        own: &[ElementId],
        handed: &OverriddenPaths,
        searched: &mut Searched,
    ) -> bool {
        // `is_fixed` asks for the ties at the first link that it meets.
        if self.ties.get().is_none() {
            return false;
        }
        let mut seen = FxHashSet::default();
        let mut has_links = false;
        let mut pending = vec![source.clone()];
        while let Some(path) = pending.pop() {
            let key = self.core.root_path(&path);
            if searched.unlinked.contains(&key) || !seen.insert(key.clone()) {
                continue;
            }
            let named = self
                .link_at(classes, &path)
                .filter(|_| self.is_given(classes, &path) == Some(true));
            has_links |= named.is_some();
            if handed.contains(&key) || named.is_some_and(|it| !self.leads_to(classes, &it, own)) {
                return true;
            }
            pending.extend(self.bound_to(classes, &path, &key, false));
        }
        if !has_links {
            searched.unlinked.extend(seen);
        }
        false
    }

    /// The other ends of the bindings of a path, whose root features are `key`. With `has_links`,
    /// also those of the bindings of the links to it.
    fn bound_to(&self, classes: &Classes, path: &Path, key: &Path, has_links: bool) -> Vec<Path> {
        let mut others = Vec::new();
        // A binding at any level of the path may name the rest of it.
        for level in 0..path.len() {
            let Some(places) = self.by_path.get(&key[level..]) else { continue };
            let holders = self.flat.classes_at(classes, &path[..level]);
            for stated in places.iter().map(|&at| &self.by_feature[&key[level]][at]) {
                if let (Condition::Fixed(far), _) | (Condition::FixedApartFrom([far, _]), true) =
                    (&stated.condition, has_links)
                    && self.core.any_is_a(&holders, stated.owner)
                {
                    let far = far.strip_prefix(&[stated.owner]).unwrap_or(far);
                    others.push([&path[..level], far].concat());
                }
            }
        }
        others.retain(|it| it.len() <= MAX_BOUND_PATH);
        others
    }

    /// The value that the end of a path only names, if it may bear on a default.
    fn link_at(&self, classes: &Classes, path: &Path) -> Option<Path> {
        let core = self.core;
        let (&last, steps) = path.split_last()?;
        let named = through_result(core, path).or_else(|| {
            let feature = self.flat.feature(&self.flat.classes_at(classes, steps), last)?;
            through_link(core, path, feature.binding?)
        })?;
        self.ties().leads_to_default(core[last].root_feature).then_some(named)
    }

    /// Whether links and bindings lead from a path to these root features.
    fn leads_to(&self, classes: &Classes, start: &Path, goal: &[ElementId]) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![start.clone()];
        while let Some(path) = pending.pop() {
            let key = self.core.root_path(&path);
            if key == goal {
                return true;
            }
            if path.len() <= MAX_BOUND_PATH && seen.insert(key.clone()) {
                pending.extend(self.bound_to(classes, &path, &key, false));
                pending.extend(self.link_at(classes, &path));
            }
        }
        false
    }

    /// Whether a path from an instance of these classes ends at a value that is given by `=`. `None` if
    /// that depends on a variant, on a subset, a connection, or on what a usage stands for.
    fn is_given(&self, classes: &Classes, path: &[ElementId]) -> Option<bool> {
        let core = self.core;
        let Some((&last, through)) = path.split_last() else { return Some(false) };
        if core[last].kind == Kind::Calculation || core[last].role == Role::Variant {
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
                || self.joined.contains(&feature.root_feature)
                || feature
                    .binding
                    .is_some_and(|it| !matches!(core.object_binding(it), ObjectBinding::Named(_)))
                || core[feature.root_feature].ownership == Ownership::Reference;
            holders = feature.classes;
        }
        let binding = self.flat.feature(&holders, last).map_or(core[last].binding, |it| it.binding);
        let is_given = binding.is_some() || core.model[last].is_variation;
        let is_given_elsewhere = core
            .redefinitions_of(core[last].root_feature)
            .iter()
            .any(|&it| core[it].binding.is_some());
        let mut wider = core.model[last].subsets.iter().filter_map(|path| path.last());
        let is_in_doubt = may_vary && is_given_elsewhere
            || wider.any(|&it| core.is_feature(it) && has_value(core, it, false));
        Some(is_given).filter(|_| is_given || !is_in_doubt)
    }
}
