//! Where a path through a usage that stands for another really leads.
//!
//! With `ref part current = pump;`, the path `current.rate` leads to `pump.rate`. A value that
//! `=` gives one other value is a *link*: with `attribute bus = fan.volts;`, `bus` leads to `fan.volts`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::elaborate::core::{Category, Classes, CoreModel, ObjectBinding, Ownership};
use crate::elaborate::flatten::FlatModel;
use crate::model::blocks::{ElementId, Kind, Path, Role, enclosing};

/// The most ways from one path that may lead on to further ways.
const MAX_WAYS: usize = 64;

/// A path, with a declaration whose owner has it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Way {
    pub origin: ElementId,
    pub path: Path,
    /// It goes through a link.
    pub is_linked: bool,
}

#[derive(Default)]
pub(super) struct Ways {
    pub all: Vec<Way>,
    /// The path may lead to values that none of the ways reaches.
    pub is_untraced: bool,
}

#[derive(Default)]
pub(super) struct Aliases {
    /// For each root feature, the declarations that make it stand for a path from their owner.
    paths: FxHashMap<ElementId, Vec<(ElementId, Path)>>,
    /// The root features that may stand for objects which no such path names.
    untraced: FxHashSet<ElementId>,
    /// The root features that are links in some instance.
    links: FxHashSet<ElementId>,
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
            } else if core[id].binding == Some(id) && through_link(core, &[id], id).is_some() {
                all.links.insert(core[id].root_feature);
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

    /// The other ways to the end of a path that `origin` names. A link is followed only if its root
    /// feature `is_wanted`.
    pub(super) fn other_ways(
        &self,
        flat: &FlatModel<'_>,
        origin: ElementId,
        path: &Path,
        is_wanted: impl Fn(ElementId) -> bool,
    ) -> Ways {
        let core = flat.core;
        let mut found = Ways::default();
        let mut seen = FxHashSet::default();
        let mut way = Way { origin, path: path.clone(), is_linked: false };
        let mut forks = 0;
        for done in 0.. {
            let features = core.root_path(&way.path);
            found.is_untraced |= features.iter().any(|it| self.untraced.contains(it));
            let mut further = self.through_objects(flat, &way);
            if features.last().is_some_and(|&it| self.links.contains(&it) && is_wanted(it)) {
                add_links(flat, &way, &mut further);
            }
            found.is_untraced |= further.is_untraced;
            let mut next = further.all;
            next.retain(|it| (it.origin, &it.path) != (origin, path) && seen.insert(it.clone()));
            forks += usize::from(!next.is_empty());
            if forks > MAX_WAYS {
                found.is_untraced = true;
                break;
            }
            found.all.extend(next);
            let Some(waiting) = found.all.get(done) else { break };
            way = waiting.clone();
        }
        found
    }

    /// The ways that put in the place of one step what that step stands for.
    fn through_objects(&self, flat: &FlatModel<'_>, way: &Way) -> Ways {
        let core = flat.core;
        let path = &way.path;
        let mut found = Ways::default();
        for level in 0..path.len().saturating_sub(1) {
            let Some(aliases) = self.paths.get(&core[path[level]].root_feature) else { continue };
            let holders = special_holders(flat, way.origin, &path[..level]);
            for (alias, target) in aliases {
                let path = [&path[..level], target, &path[level + 1..]].concat();
                let further = |origin| Way { origin, path: path.clone(), ..*way };
                if let Some(origin) = holds_in(core, way.origin, *alias, &way.path[..level]) {
                    found.all.push(further(origin));
                } else if let Some(owner) = core.model[*alias].owner {
                    for (origin, _) in holders.iter().filter(|it| core.any_is_a(&it.1, owner)) {
                        found.add(origin.map(further));
                    }
                }
            }
        }
        found
    }
}

impl Ways {
    /// `None` is a way that no owner is known to have.
    fn add(&mut self, way: Option<Way>) {
        self.is_untraced |= way.is_none();
        self.all.extend(way);
    }
}

/// Where a path leads if the declaration `link` gives its last step one other value.
pub(super) fn through_link(
    core: &CoreModel<'_>,
    path: &[ElementId],
    link: ElementId,
) -> Option<Path> {
    let target = core.model[link].value.as_ref()?.expr.path()?;
    let is_calculated = core[*target.last()?].kind == Kind::Calculation;
    if core[*target.last()?].category != Category::Value && !is_calculated {
        return None;
    }
    let level = enclosing(core.model, link).position(|it| core.starts_at_feature(it, &target))?;
    let path = [&path[..path.len().saturating_sub(level + 1)], &target].concat();
    if is_calculated { through_result(core, &path) } else { Some(path) }
}

/// Where a path to a calculation, or to its result, leads if the calculation's body only names a value.
pub(super) fn through_result(core: &CoreModel<'_>, path: &[ElementId]) -> Option<Path> {
    follow(named_by_body(core, path), |it| named_by_body(core, it))
        .find(|it| core[it[it.len() - 1]].category == Category::Value)
}

/// The paths that `next` leads through, until one comes again or is deeper than any term.
fn follow(
    first: Option<Path>,
    next: impl FnMut(&Path) -> Option<Path>,
) -> impl Iterator<Item = Path> {
    let mut seen = FxHashSet::default();
    std::iter::successors(first, next)
        .take_while(move |it| it.len() <= abd_kernel::MAX_DEPTH.into() && seen.insert(it.clone()))
}

fn named_by_body(core: &CoreModel<'_>, whole: &[ElementId]) -> Option<Path> {
    let model = core.model;
    let path = match whole {
        [steps @ .., last] if core[*last].role == Role::Return => steps,
        _ => whole,
    };
    let &calculation = path.last().filter(|&&it| core[it].kind == Kind::Calculation)?;
    let lineage = core.lineage_of(&[calculation]);
    // A result that is named by its own name is an ordinary link.
    let returned = |it: ElementId| {
        let own = model[it].members.iter().find(|&&it| core[it].role == Role::Return)?;
        let value = model[*own].value.as_ref().filter(|it| !it.is_default && path == whole)?;
        Some(&value.expr)
    };
    let (body, result) = lineage
        .iter()
        .find_map(|&it| Some((it, model[it].result.as_deref().or_else(|| returned(it))?)))?;
    let mut target = result.path().filter(|it| !it.is_empty())?;
    let mut owners = std::iter::once(body).chain(enclosing(core.model, body));
    let level = owners.position(|it| core.starts_at_feature(it, &target))?;
    if level == 0 {
        // The usage may give the parameter its argument.
        let mut members = lineage.iter().flat_map(|&it| &core.model[it].members);
        target[0] = members.find(|&&it| core.is_a(it, target[0])).copied().unwrap_or(target[0]);
    }
    Some([&path[..path.len().saturating_sub(level)], &target].concat())
}

/// The path to the value that a chain of links, as they are declared, ends at.
pub(super) fn end_of_links(core: &CoreModel<'_>, path: &Path) -> Path {
    let next = |path: &Path| through_link(core, path, core[*path.last()?].binding?);
    follow(Some(path.clone()), next).last().unwrap_or_else(|| path.clone())
}

/// Adds the ways through the link at the end of a way, or through those that specialisations put there.
fn add_links(flat: &FlatModel<'_>, way: &Way, found: &mut Ways) {
    let core = flat.core;
    let Some((&last, steps)) = way.path.split_last() else { return };
    let mut links = Vec::new();
    if let Some(link) = core[last].binding {
        links.push((Some(way.origin), link));
    } else if steps.is_empty() {
        for link in heirs(core, last).filter(|&it| core[it].binding == Some(it)) {
            links.extend(holds_in(core, way.origin, link, &[]).map(|it| (Some(it), link)));
        }
    } else {
        let declared = (Some(way.origin), flat.classes_at(&Classes::new(), steps));
        for (origin, classes) in
            special_holders(flat, way.origin, steps).into_iter().chain([declared])
        {
            links.extend(flat.feature(&classes, last).and_then(|it| Some((origin, it.binding?))));
        }
    }
    for (origin, link) in links {
        if let Some(path) = through_link(core, &way.path, link) {
            found.add(origin.map(|origin| Way { origin, path, is_linked: true }));
        }
    }
}

/// The classes that redefinitions and variants of some steps give the object at their end. Each comes
/// with a declaration whose owner always has those classes there, if there is one.
fn special_holders(
    flat: &FlatModel<'_>,
    origin: ElementId,
    steps: &[ElementId],
) -> Vec<(Option<ElementId>, Classes)> {
    let core = flat.core;
    let mut found = Vec::new();
    for (level, &step) in steps.iter().enumerate() {
        let classes = |usage: ElementId| flat.classes_at(&core[usage].classes, &steps[level + 1..]);
        for heir in heirs(core, step) {
            // One in a specialisation of an earlier step is found from that step.
            let holder = holds_in(core, origin, heir, &steps[..level]);
            found.extend(holder.map(|it| (Some(it), classes(heir))));
        }
        let variants = core[step].choices.iter().flat_map(|&it| core.variants(it));
        found.extend(variants.map(|it| (None, classes(it))));
    }
    found
}

/// The usages that redefine a usage.
fn heirs<'c>(core: &'c CoreModel<'_>, id: ElementId) -> impl Iterator<Item = ElementId> + 'c {
    let all =
        if core[id].is_redefined { core.redefinitions_of(core[id].root_feature) } else { &[] };
    all.iter().copied().filter(move |&it| it != id && core.is_a(it, id))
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
