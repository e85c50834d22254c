//! What the actions, the flows and the bindings of a case may give a value. None is translated.

use super::effects::Finder;
use crate::elaborate::core::CoreModel;
use crate::model::blocks::{ElementId, Kind, Path};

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
        }
    }

    /// Notes that `origin` may give `target` a value, if either is in a case.
    pub(super) fn note_computed(&mut self, origin: ElementId, target: ElementId) {
        let core = self.core;
        if core.is_in_frame(target) && (core.is_in_case(target) || core.is_in_case(origin)) {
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
