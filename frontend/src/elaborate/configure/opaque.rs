//! Connections whose effect on what they join cannot be worked out. Only a flow between two of a
//! connection's own ends is followed, so anything else in it leaves those ends unknown.

use super::effects::{Effect, Finder, has_values};
use super::wiring::{declared_in, has_error, through_end};
use crate::base::reachable;
use crate::elaborate::core::{Category, CoreModel};
use crate::model::blocks::{ElementId, HoleKind, Kind, Path, Role};
use crate::model::ledger::Construct;

const UNREAD: &str = "what a connection does to its ends";
const BOUND: &str = "a default that a connection binds";

impl Finder<'_, '_> {
    pub(super) fn note_inside(&mut self, id: ElementId) {
        let core = self.core;
        let ends = self.flat.connected(id);
        if ends.is_empty() {
            return;
        }
        let lineage = core.lineage_of(&[id]);
        let all_ends = self.flat.features(&[id]);
        let all_ends = all_ends.iter().filter(|it| core[it.id()].role == Role::End);
        let is_flow = |it| core.model.construct(it) == Some(Construct::Flow);
        let may_clash = all_ends.count() > ends.len() && acts(core, id)
            || lineage.iter().any(|&it| has_error(core, it))
            || declared_in(core, id).any(|member| {
                is_flow(member) && has_error(core, member)
                    || core[member].kind == Kind::Connection
                        && core[member].role != Role::Variant
                        && acts(core, member)
            });
        let mut holes = lineage.iter().flat_map(|&it| &core.model[it].holes);
        if may_clash || holes.any(|hole| hole.kind == HoleKind::MissingType) {
            for (_, path) in &ends {
                self.leave_unknown(id, path, UNREAD, may_clash);
            }
        }
        for binding in declared_in(core, id).filter(|&it| core[it].kind == Kind::Binding) {
            for path in core.ends(binding).into_iter().filter_map(|it| through_end(core, &ends, it))
            {
                if path.last().is_some_and(|&it| has_default(core, it)) {
                    self.leave_unknown(id, &path, BOUND, false);
                }
            }
        }
    }

    /// `bind link.a = port;` gives a connection its end from outside.
    pub(super) fn note_bound_end(&mut self, id: ElementId) {
        let core = self.core;
        let [first, second] = core.ends(id)[..] else { return };
        for (near, far) in [(first, second), (second, first)] {
            if let [.., connection, end] = near[..]
                && core[end].role == Role::End
                && acts(core, connection)
            {
                self.leave_unknown(id, far, UNREAD, true);
            }
        }
    }

    fn leave_unknown(
        &mut self,
        origin: ElementId,
        path: &Path,
        what: &'static str,
        may_clash: bool,
    ) {
        let Some(target) = self.structural_target(path) else { return };
        if has_values(self.core, target)
            && let Some(owner) = self.override_defaults(origin, path)
        {
            self.add(owner, Effect { origin, what, target: (!may_clash).then_some(target) });
        }
    }
}

/// Whether a connection, or one inside it, has a flow, a binding, or an end with values of its own.
fn acts(core: &CoreModel<'_>, connection: ElementId) -> bool {
    let inside = reachable(vec![connection], |it| {
        let is_connection = core[it].kind == Kind::Connection;
        is_connection.then(|| declared_in(core, it)).into_iter().flatten()
    });
    inside.into_iter().any(|it| match core[it].role {
        Role::End => core[it].definitions.iter().any(|&class| has_values(core, class)),
        _ => core[it].kind == Kind::Binding || core.model.construct(it) == Some(Construct::Flow),
    })
}

fn has_default(core: &CoreModel<'_>, id: ElementId) -> bool {
    let root = core[id].root_feature;
    let mut all = core.redefinitions_of(root).iter().chain([&root]);
    core[id].category == Category::Value
        && all.any(|&it| core.model[it].value.as_ref().is_some_and(|it| it.is_default))
}
