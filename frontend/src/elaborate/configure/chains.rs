//! Defaults at the far end of a chain of bindings whose start is not followed.
//!
//! With `part boost[0..1] { bind v = high; }`, the default of `v` holds only where `boost` is absent.
//! So does the default of `w`, after `bind w = v`. Both are left unknown.

use rustc_hash::{FxHashMap, FxHashSet};

use super::effects::{Finder, contents};
use super::opaque::has_default;
use crate::elaborate::core::{Category, CoreModel};
use crate::model::blocks::{ElementId, Kind, Path, Role, enclosing};

/// The end of a binding that may or may not get a value from it.
pub(super) struct LooseEnd {
    /// Where the path is named.
    pub origin: ElementId,
    pub path: Path,
    pub what: &'static str,
}

const SOMETIMES: &str = "a default that a binding in an optional part or a variant may override";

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

/// For each root feature, the bindings that end at it, each with its other end.
type Bindings = FxHashMap<ElementId, Vec<(ElementId, Path)>>;

fn bindings_by_end(core: &CoreModel<'_>) -> Bindings {
    let mut all = Bindings::default();
    let mut add = |id, near: &Path, far: &Path| {
        if let Some(&last) = near.last() {
            all.entry(core[last].root_feature).or_default().push((id, far.clone()));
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

    /// Leaves unknown each default at these ends, at the ends that outlive their bindings, and at
    /// whatever is bound to either.
    pub(super) fn note_loose_ends(&mut self, mut pending: Vec<LooseEnd>) {
        let core = self.core;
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
                self.leave_unknown(origin, &path, what, false);
            }
            for feature in held.into_iter().filter(|&it| core.is_feature(it)) {
                let further = bindings.remove(&core[feature].root_feature).unwrap_or_default();
                pending.extend(further.into_iter().map(|(origin, path)| LooseEnd {
                    origin,
                    path,
                    what,
                }));
            }
        }
    }
}
