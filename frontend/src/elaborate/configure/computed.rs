//! What the actions, the flows and the bindings of a case may give a value. None is translated.

use super::effects::Finder;
use super::overrides::{Overrides, has_value};
use crate::elaborate::core::{Category, CoreModel};
use crate::model::blocks::{ElementId, Kind, Path, Role};

impl Finder<'_, '_> {
    pub(super) fn note_cases(&mut self) {
        let core = self.core;
        let model = core.model;
        for &assigned in model.assignments().iter().filter_map(|it| it.target.last()) {
            if model[assigned].owner.is_some_and(|it| core.is_case(it)) {
                self.found.written.insert(core[assigned].root_feature);
            }
        }
        for id in model.ids() {
            let targets = match self.flow_ends(id) {
                Some([_, target]) => vec![target],
                None => Vec::from_iter(binding_in_case(core, id).into_iter().flatten().cloned()),
            };
            for &target in targets.iter().filter_map(|path| path.last()) {
                self.note_computed(id, target);
            }
            self.note_bound_result(id);
        }
    }

    /// A binding to a calculation may override the default of its result.
    fn note_bound_result(&mut self, id: ElementId) {
        let core = self.core;
        if core[id].kind != Kind::Binding {
            return;
        }
        let ends = core.ends(id).into_iter().filter_map(|path| path.last());
        for &end in ends.filter(|&&it| core[it].kind == Kind::Calculation) {
            let returned = self.flat.feature_with_role(&[end], Role::Return);
            self.found
                .computed
                .extend(returned.filter(|it| it.default.is_some()).map(|it| it.root_feature));
        }
    }

    /// Notes that `origin` may give `target` a value, if either is in a case or that ends a default.
    pub(super) fn note_computed(&mut self, origin: ElementId, target: ElementId) {
        let core = self.core;
        let is_in_case = core.is_in_case(target) || core.is_in_case(origin);
        if core.is_in_frame(target) && (is_in_case || has_value(core, target, true)) {
            self.found.computed.insert(core[target].root_feature);
        }
    }
}

fn binding_in_case<'c>(core: &'c CoreModel<'_>, id: ElementId) -> Option<[&'c Path; 2]> {
    let is_in_case = core.model[id].owner.is_some_and(|it| core.is_case(it));
    if core[id].kind != Kind::Binding || !is_in_case {
        return None;
    }
    core.ends(id).try_into().ok()
}

/// The features of objects that a binding in a requirement, a constraint or a calculation may give a
/// value in place of a default. No use of that owner states the binding.
pub(super) fn bound_by_frame(
    core: &CoreModel<'_>,
    overrides: &Overrides<'_>,
    id: ElementId,
) -> Vec<Path> {
    let is_frame = |it: ElementId| {
        core[it].category == Category::Inlined
            && core[it].kind != Kind::Connection
            && !core.is_case(it)
    };
    if core[id].kind != Kind::Binding || !core.model[id].owner.is_some_and(is_frame) {
        return Vec::new();
    }
    let [first, second] = core.ends(id)[..] else { return Vec::new() };
    let gives = |&(end, other): &(&Path, &Path)| {
        let (Some(&near), Some(&far)) = (end.last(), other.last()) else { return false };
        !core.is_in_frame(near)
            && overrides.ties().may_override(core[near].root_feature, core[far].root_feature)
    };
    [(first, second), (second, first)].into_iter().filter(gives).map(|it| it.0.clone()).collect()
}

/// The features of objects that a binding in a case may give a value. It only reads a feature whose
/// other end is a value of the case that nothing else gives.
pub(super) fn bound_by_case(core: &CoreModel<'_>, id: ElementId) -> Vec<Path> {
    let (Some([first, second]), Some(case)) = (binding_in_case(core, id), core.model[id].owner)
    else {
        return Vec::new();
    };
    let only_reads = |path: &Path| {
        let [own] = path[..] else { return false };
        let mut declarations = core.redefinitions_of(core[own].root_feature).iter().chain([&own]);
        core.is_in_frame(own)
            && !core.has_actions(&[case])
            && declarations.all(|&it| core[it].binding.is_none())
    };
    let mut written = Vec::new();
    for (end, other) in [(first, second), (second, first)] {
        if end.last().is_some_and(|&it| !core.is_in_frame(it)) && !only_reads(other) {
            written.push(end.clone());
        }
    }
    written
}
