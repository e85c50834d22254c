//! Where a path through a usage that stands for another really leads.
//!
//! With `ref part current = pump;`, the path `current.rate` leads to `pump.rate`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::elaborate::core::{CoreModel, ObjectBinding, Ownership};
use crate::model::blocks::{ElementId, Kind, Path};

/// The most ways that are followed from one path.
const MAX_WAYS: usize = 64;

#[derive(Default)]
pub(super) struct Aliases {
    /// For each root feature, the declarations that make it stand for a path from their owner.
    paths: FxHashMap<ElementId, Vec<(ElementId, Path)>>,
    /// The root features that may stand for objects which no such path names.
    untraced: FxHashSet<ElementId>,
}

impl Aliases {
    pub(super) fn of(core: &CoreModel<'_>) -> Self {
        let mut all = Self::default();
        let is_reference = |id: ElementId| {
            core[id].category.is_object() && core[id].ownership == Ownership::Reference
        };
        for id in core.model.ids() {
            let element = &core.model[id];
            if let (Kind::Binding, &[a, b]) = (core[id].kind, &core.ends(id)[..]) {
                for (own, other) in [(a, b), (b, a)] {
                    if let Some(&usage) = own.last().filter(|&&it| is_reference(it)) {
                        all.note(core, id, usage, Some(other.clone()).filter(|_| own.len() == 1));
                    }
                }
            } else if let Some(value) =
                element.value.as_ref().filter(|_| core[id].category.is_object())
            {
                if !matches!(core.object_binding(id), ObjectBinding::Named(_)) {
                    all.note(core, id, id, value.expr.path());
                }
            } else if is_reference(id) && !element.subsets.is_empty() {
                all.note(core, id, id, None);
            }
        }
        all
    }

    /// Notes that the declaration `id` makes a usage stand for other objects.
    fn note(&mut self, core: &CoreModel<'_>, id: ElementId, usage: ElementId, path: Option<Path>) {
        let feature = core[usage].root_feature;
        let owner = core.model[id].owner;
        match path.filter(|path| owner.is_some_and(|it| core.starts_at_feature(it, path))) {
            Some(path) => self.paths.entry(feature).or_default().push((id, path)),
            None => _ = self.untraced.insert(feature),
        }
    }

    /// Whether a path may lead through objects that `other_ways` does not reach.
    pub(super) fn is_untraced(&self, core: &CoreModel<'_>, path: &[ElementId]) -> bool {
        path.iter().any(|&it| self.untraced.contains(&core[it].root_feature))
    }

    /// The other ways to the end of a path that `origin` names. Each comes with a declaration whose
    /// owner has that way.
    pub(super) fn other_ways(
        &self,
        core: &CoreModel<'_>,
        origin: ElementId,
        path: &Path,
    ) -> Vec<(ElementId, Path)> {
        let mut ways = vec![(origin, path.clone())];
        let mut done = 0;
        while let Some((origin, path)) = ways.get(done).filter(|_| ways.len() < MAX_WAYS).cloned() {
            done += 1;
            for level in 0..path.len().saturating_sub(1) {
                for (alias, target) in
                    self.paths.get(&core[path[level]].root_feature).into_iter().flatten()
                {
                    let Some(origin) = holds_in(core, origin, *alias, &path[..level]) else {
                        continue;
                    };
                    let way = (origin, [&path[..level], target, &path[level + 1..]].concat());
                    if !ways.contains(&way) {
                        ways.push(way);
                    }
                }
            }
        }
        ways.split_off(1)
    }
}

/// Of `origin` and `alias`, the one whose owner has both, where `way` leads to the alias's holder.
fn holds_in(
    core: &CoreModel<'_>,
    origin: ElementId,
    alias: ElementId,
    way: &[ElementId],
) -> Option<ElementId> {
    let outer = core.model[origin].owner?;
    let inner = core.model[alias].owner?;
    if core.is_a(way.last().copied().unwrap_or(outer), inner) {
        return Some(origin);
    }
    (way.is_empty() && core.is_a(inner, outer)).then_some(alias)
}
