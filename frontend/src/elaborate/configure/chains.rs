//! Defaults at the far end of a chain of bindings whose start is not followed.
//!
//! With `part boost[0..1] { bind v = high; }`, the default of `v` holds only where `boost` is absent.
//! So does the default of `w`, after `bind w = v`. Both are left unknown.

use rustc_hash::{FxHashMap, FxHashSet};

use super::aliases::{through_link, through_result};
use super::effects::{Finder, contents};
use super::opaque::has_default;
use crate::elaborate::core::{Category, CoreModel, Ownership, just};
use crate::model::blocks::{ElementId, Kind, Path, Role, enclosing};

/// The end of a binding that may or may not get a value from it.
pub(super) struct LooseEnd {
    /// Where the path is named.
    pub origin: ElementId,
    pub path: Path,
    pub what: &'static str,
}

const SOMETIMES: &str = "a default that a binding in an optional part or a variant may override";

const LINKED: &str = "a default that `=` equates with the target of a flow or an assignment";

/// Whether an end of a binding outlives the binding, which is in a usage that may be absent.
fn outlives(core: &CoreModel<'_>, binding: ElementId, end: &Path) -> bool {
    let may_be_absent = |id: ElementId| {
        let bounds = core[id].bounds;
        core[id].role == Role::Variant
            || core.is_feature(id) && bounds.is_stated && bounds.least == 0
    };
    let owners = || enclosing(core.model, binding);
    let level = owners().position(|it| core.starts_at_feature(it, end));
    level.is_some_and(|level| owners().take(level).any(may_be_absent))
}

/// A binding, or a value that is one path, as it is seen from one of its ends.
struct Binding {
    id: ElementId,
    /// What `plain_path` makes of that end.
    near: Option<Path>,
    far: Path,
}

/// For each root feature, the bindings that end at it.
type Bindings = FxHashMap<ElementId, Vec<Binding>>;

/// The root features of a path, unless it leads through an object that may have another name.
fn plain_path(core: &CoreModel<'_>, path: &[ElementId]) -> Option<Path> {
    let is_plain = |&it: &ElementId| {
        core[it].category.is_object()
            && core[it].ownership != Ownership::Reference
            && core[it].bounds.is_optional()
            && !core.is_aliased(it)
    };
    path.iter().rev().skip(1).all(is_plain).then(|| core.root_path(path))
}

/// Whether two results of `plain_path`, which may start at different owners, may lead to one value.
fn may_meet(a: &Option<Path>, b: &Option<Path>) -> bool {
    a.as_ref().zip(b.as_ref()).is_none_or(|(a, b)| a.ends_with(b) || b.ends_with(a))
}

fn bindings_by_end(core: &CoreModel<'_>) -> Bindings {
    let mut all = Bindings::default();
    let mut add = |id, near: &Path, far: &Path| {
        if let Some(&last) = near.last() {
            all.entry(core[last].root_feature).or_default().push(Binding {
                id,
                near: plain_path(core, near),
                far: far.clone(),
            });
        }
    };
    for id in core.model.ids() {
        let value = core.model[id].value.as_ref().filter(|it| !it.is_default);
        if core[id].kind == Kind::Binding
            && let [first, second] = core.ends(id)[..]
        {
            add(id, first, second);
            add(id, second, first);
        } else if let Some(path) = value.and_then(|it| it.expr.path()) {
            add(id, &vec![id], &path);
            add(id, &path, &vec![id]);
        } else if let Some(path) = through_result(core, &[id]) {
            add(id, &vec![id], &path);
        }
    }
    all
}

impl Finder<'_, '_> {
    /// Whether nothing but one binding can give this end a value. Flows give values to `carried`.
    fn is_free(&self, end: &Path, bindings: &Bindings, carried: &FxHashSet<ElementId>) -> bool {
        let core = self.core;
        let Some(&last) = end.last() else { return true };
        let root = core[last].root_feature;
        let mut usages = core.redefinitions_of(root).iter().chain([&root]);
        core[last].category == Category::Value
            && bindings.get(&root).is_none_or(|it| it.len() <= 1)
            && usages.all(|&it| core[it].binding.is_none() && !core.model[it].is_variation)
            && !carried.contains(&root)
            && !self.found.written.contains(&root)
    }

    /// With `shown = fan.volts`, what flows to `shown` or is assigned to it reaches `fan.volts`.
    pub(super) fn note_written_links(&mut self) {
        let core = self.core;
        let mut links = Vec::new();
        for flow in self.wiring.all_flows() {
            let Some((&last, steps)) = flow.target.split_last() else { continue };
            if core[last].binding.is_some() || core[last].is_redefined {
                let holders = self.flat.classes_at(&just(flow.holder), steps);
                let link = self.flat.feature(&holders, last).and_then(|it| it.binding);
                links.extend(link.map(|link| (flow.origin, &flow.target, link)));
            }
        }
        for assignment in core.model.assignments() {
            let link = assignment.target.last().and_then(|&it| core[it].binding);
            links.extend(link.map(|link| (assignment.action, &assignment.target, link)));
        }
        for (origin, target, link) in links {
            let path = through_link(core, target, link);
            self.loose_ends.extend(path.map(|path| LooseEnd { origin, path, what: LINKED }));
        }
    }

    /// Leaves unknown each default at the loose ends, at the ends that outlive their bindings, and at
    /// whatever is bound to either.
    pub(super) fn note_loose_ends(&mut self) {
        let core = self.core;
        let mut pending = std::mem::take(&mut self.loose_ends);
        let known: FxHashSet<_> =
            self.unknown_ends.iter().map(|it| (it.origin, it.path.clone())).collect();
        pending.append(&mut self.unknown_ends);
        let mut outliving = Vec::new();
        for id in core.model.ids().filter(|&it| core[it].kind == Kind::Binding) {
            let [first, second] = core.ends(id)[..] else { continue };
            let ends = [(first, second), (second, first)].into_iter();
            outliving.extend(ends.filter(|it| outlives(core, id, it.0)).map(|it| (id, it)));
        }
        if pending.is_empty() && outliving.is_empty() {
            return;
        }
        let mut bindings = bindings_by_end(core);
        let targets = core.model.ids().filter_map(|it| self.flow_ends(it)?[1].last().copied());
        let carried =
            targets.flat_map(|it| contents(core, it)).map(|it| core[it].root_feature).collect();
        for (origin, (near, far)) in outliving {
            let value = near.last().and_then(|&it| core.model[core[it].binding?].value.as_ref());
            let has_own_value = value.is_some_and(|it| it.expr.path().is_none());
            if !has_own_value && !self.is_free(far, &bindings, &carried) {
                pending.push(LooseEnd { origin, path: near.clone(), what: SOMETIMES });
            }
        }
        let mut seen = FxHashSet::default();
        while let Some(LooseEnd { origin, path, what }) = pending.pop() {
            let Some(&last) = path.last().filter(|_| seen.insert((origin, path.clone()))) else {
                continue;
            };
            let held = contents(core, last);
            if held.iter().any(|&it| has_default(core, it)) {
                self.note_computed(origin, last);
                if !known.contains(&(origin, path.clone())) {
                    self.leave_end_unknown(origin, &path, what, false);
                }
            }
            let plain = plain_path(core, &path);
            for feature in held.into_iter().filter(|&it| core.is_feature(it)) {
                let Some(all) = bindings.get_mut(&core[feature].root_feature) else { continue };
                // What a connector's own ends reach is a loose end of each of its usages.
                let is_onward = |it: &mut Binding| {
                    it.id != origin
                        && (feature != last || may_meet(&plain, &it.near))
                        && it.far.first().is_none_or(|&it| core[it].role != Role::End)
                };
                let further = all.extract_if(.., is_onward);
                pending.extend(further.map(|it| LooseEnd { origin: it.id, path: it.far, what }));
            }
        }
    }
}
