//! The defaults that a binding overrides.
//!
//! `bind wheel.m = x` gives this wheel its value, and leaves every other wheel its default. So a
//! release belongs to the owner that states it, and is handed down along its path.

use rustc_hash::FxHashSet;

use super::paths::holder;
use super::{Catalog, Classes, Feature, Nature, Place, Tenure};
use crate::blocks::{ElementId, Path};

/// A chain of bindings through a recursive structure is followed this deep, which no term is.
const MAX_BOUND_PATH: usize = abd_kernel::MAX_DEPTH as usize;

/// Sorted paths of families. Each leads to a value that loses its default, or to an object whose
/// values all do.
pub type Released = Vec<Path>;

pub struct Release {
    pub owner: ElementId,
    pub families: Path,
    pub condition: Condition,
}

/// When a release applies.
pub enum Condition {
    Always,
    /// `=` fixes the value at this other end of a binding.
    Fixed(Path),
    /// The objects at these two ends of a binding have different classes.
    Unlike([Path; 2]),
}

impl Catalog<'_> {
    /// The families along a path that leads down from an owner, through objects that it holds.
    pub(super) fn way_down(&self, owner: ElementId, path: &[ElementId]) -> Option<Path> {
        let (_, through) = path.split_last()?;
        let is_held =
            |&it: &ElementId| self[it].tenure != Tenure::Reference && self[it].binding.is_none();
        let leads_down = matches!(self.place(owner, &path[..1]), Place::Sibling(_))
            && through.iter().all(is_held)
            && path.iter().all(|&it| self.is_feature(it));
        leads_down.then(|| path.iter().map(|&it| self[it].family).collect())
    }

    /// What the bindings of these classes release, and what their owners `handed` down.
    pub fn released(&self, classes: &Classes, features: &[Feature], handed: &[Path]) -> Vec<Path> {
        let stated = features.iter().filter_map(|it| self.survey.releases.get(&it.family));
        let applies = |it: &&Release| {
            self.any_is_a(classes, it.owner)
                && match &it.condition {
                    Condition::Always => true,
                    Condition::Fixed(source) => self.is_fixed(classes, source, handed),
                    Condition::Unlike(ends) => {
                        let [near, far] = ends.each_ref().map(|end| self.classes_at(classes, end));
                        near != far
                    }
                }
        };
        let own = stated.flatten().filter(applies).map(|it| &it.families);
        let mut all: Vec<_> = own.chain(handed).cloned().collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// Whether a binding overrides the default of a parameter, in an instance of these classes
    /// that holds its frame. `None` if that depends on what specialises or holds the instance.
    pub fn is_parameter_released(
        &self,
        classes: &Classes,
        parameter: [ElementId; 2],
    ) -> Option<bool> {
        let mut answer = Some(false);
        for release in self.survey.parameters.get(&parameter).into_iter().flatten() {
            let Condition::Fixed(source) = &release.condition else { continue };
            let Some(&last) = source.last() else { continue };
            let is_own = release.families.len() == 2 && self.any_is_a(classes, release.owner);
            if is_own && self.is_fixed(classes, source, &[]) {
                return Some(true);
            }
            let mut usages = self.survey.redefinitions_of(self[last].family).iter().chain([&last]);
            if usages.any(|&it| self[it].binding.is_some()) {
                answer = None;
            }
        }
        answer
    }

    /// Whether a design, apart from the owner that it comes from, may have lost an override of its
    /// defaults.
    pub fn may_lose_overrides(&self, id: ElementId) -> bool {
        let (survey, family) = (&self.survey, self[id].family);
        let is_bound_into = || {
            let mut releases = survey.releases.values().flatten();
            survey.shared.contains(&family) || releases.any(|it| it.families.contains(&family))
        };
        survey.borrowed.usages.contains(&id)
            || survey.borrowed.roots.contains(&id) && is_bound_into()
    }

    /// The classes of what is at the end of a path from an instance of these classes.
    fn classes_at(&self, classes: &Classes, path: &[ElementId]) -> Classes {
        path.iter().fold(classes.clone(), |classes, &step| match self.feature(&classes, step) {
            Some(feature) => self.classes_of(&feature),
            None => self[step].classes.clone(),
        })
    }

    /// Whether `=` gives the value at the end of a path, or one that bindings make equal to it.
    /// The owners of the instance have fixed the values at the paths `handed`.
    fn is_fixed(&self, classes: &Classes, start: &Path, handed: &[Path]) -> bool {
        let families =
            |path: &[ElementId]| path.iter().map(|&it| self[it].family).collect::<Path>();
        let mut seen = FxHashSet::from_iter([families(start)]);
        let mut pending = vec![start.clone()];
        while let Some(path) = pending.pop() {
            let key = families(&path);
            if self.is_given(classes, &path) || handed.binary_search(&key).is_ok() {
                return true;
            }
            // A binding at any level of the path may name the rest of it.
            for level in 0..path.len() {
                let holders = self.classes_at(classes, &path[..level]);
                for release in self.survey.releases.get(&key[level]).into_iter().flatten() {
                    if let Condition::Fixed(far) = &release.condition
                        && release.families == key[level..]
                        && self.any_is_a(&holders, release.owner)
                    {
                        let far = far.strip_prefix(&[release.owner]).unwrap_or(far);
                        let other = [&path[..level], far].concat();
                        if other.len() <= MAX_BOUND_PATH && seen.insert(families(&other)) {
                            pending.push(other);
                        }
                    }
                }
            }
        }
        false
    }

    /// Whether a path from an instance of these classes ends at a value that is given by `=`.
    fn is_given(&self, classes: &Classes, path: &[ElementId]) -> bool {
        let Some((&last, through)) = path.split_last() else { return false };
        if holder(self.model, last).is_some_and(|it| self[it].nature == Nature::Frame) {
            return false;
        }
        let holders = through.iter().try_fold(classes.clone(), |classes, &step| {
            self.feature(&classes, step).map(|it| self.classes_of(&it))
        });
        match holders.and_then(|classes| self.feature(&classes, last)) {
            Some(feature) => self.binding(&feature).is_some(),
            None => self[last].binding.is_some(),
        }
    }
}

/// What is left of each of these sorted paths that starts at a family.
pub fn released_under(all: &[Path], family: ElementId) -> impl Iterator<Item = &[ElementId]> {
    let first = all.partition_point(|path| path[0] < family);
    all[first..].iter().take_while(move |path| path[0] == family).map(|path| &path[1..])
}
