//! Connections whose effect on what they join cannot be worked out. Only a flow between two of a
//! connection's own ends is followed, so anything else in it leaves those ends unknown.

use rustc_hash::FxHashSet;

use super::chains::LooseEnd;
use super::effects::{Effect, Finder, has_values};
use super::idle::needs_if_idle;
use super::overrides::has_value;
use super::wiring::{declared_in, has_error, through_end};
use crate::base::reachable;
use crate::elaborate::core::{Category, CoreModel};
use crate::model::blocks::{ElementId, HoleKind, Kind, Path, Role, subtree};
use crate::model::ledger::Construct;

const UNREAD: &str = "what a connection does to its ends";
const LOST: &str = "what a binding or a flow with an error reaches";
const JOINED: &str = "the members that an inner connection needs";
const BOUND: &str = "a default that a connection binds";

impl Finder<'_, '_> {
    pub(super) fn note_inside(&mut self, id: ElementId, families: &FxHashSet<ElementId>) {
        let core = self.core;
        let ends = self.flat.connected(id);
        if ends.is_empty() {
            return;
        }
        let lineage = core.lineage_of(&[id]);
        let all_ends = self.flat.features(&[id]);
        let all_ends = all_ends.iter().filter(|it| core[it.id()].role == Role::End);
        let is_flow = |it| core.model.construct(it) == Some(Construct::Flow);
        let inner = declared_in(core, id)
            .filter(|&it| core[it].kind == Kind::Connection && core[it].role != Role::Variant);
        let unfollowed = inner.chain(Some(id).filter(|_| all_ends.count() > ends.len()));
        let needs: Option<Vec<_>> = unfollowed
            .filter(|&it| acts(core, it))
            .map(|it| needs_if_idle(self.flat, it))
            .collect();
        let holes = || lineage.iter().flat_map(|&it| &core.model[it].holes);
        let may_clash = needs.is_none()
            || holes().any(|hole| hole.kind == HoleKind::Unsupported)
            || lineage.iter().any(|&it| has_error(core, it))
            || core[id].definitions.iter().any(|it| families.contains(it))
            || declared_in(core, id).any(|member| hides_links(core, member))
            || declared_in(core, id).any(|member| is_flow(member) && has_error(core, member));
        for needed in needs.into_iter().flatten().flatten() {
            for (_, path) in &ends {
                if let Some((owner, _)) = self.locate(id, path) {
                    self.add(owner, Effect { origin: id, what: JOINED, target: Some(needed) });
                }
            }
        }
        if may_clash || holes().any(|hole| hole.kind == HoleKind::MissingType) {
            for (_, path) in &ends {
                self.leave_unknown(id, path, UNREAD, may_clash);
            }
        }
        for flow in declared_in(core, id).filter(|&it| is_flow(it)) {
            // The connection's own attribute is no value of an object, and so has no unknown to stand for it.
            if let Some([own]) = core.ends(flow).last().map(|it| &it[..])
                && has_default(core, *own)
                && let Some(owner) = core.model[id].owner
            {
                self.found.written.insert(core[*own].root_feature);
                self.add(owner, Effect { origin: flow, what: UNREAD, target: None });
            }
        }
    }

    /// What the bindings in a connection reach through its ends.
    pub(super) fn ends_bound_inside(&self, id: ElementId) -> Vec<LooseEnd> {
        let core = self.core;
        let ends = self.flat.connected(id);
        let bindings = declared_in(core, id).filter(|&it| core[it].kind == Kind::Binding);
        let paths = bindings.flat_map(|it| core.ends(it));
        let outside = paths.filter_map(|it| through_end(core, &ends, it));
        outside.map(|path| LooseEnd { origin: id, path, what: BOUND }).collect()
    }

    /// A binding or a flow with an error may give a value to anything that its owner holds.
    pub(super) fn note_lost_link(&mut self, id: ElementId) {
        let core = self.core;
        let is_link =
            core[id].kind == Kind::Binding || core.model.construct(id) == Some(Construct::Flow);
        // A binding that has both its ends is lost to those ends only.
        let has_ends = core[id].kind == Kind::Binding && core.ends(id).len() == 2;
        if !is_link || has_ends || !has_error(core, id) {
            return;
        }
        let Some(owner) = core.model[id].owner.filter(|&it| core[it].category.is_object()) else {
            return;
        };
        for feature in self.flat.features(&[owner]).iter() {
            self.leave_unknown(id, &vec![feature.id()], LOST, true);
        }
    }

    /// A value that is bound to a feature of the library, or that `::>` makes one with another.
    pub(super) fn note_unread_equality(&mut self, id: ElementId) {
        let core = self.core;
        let element = &core.model[id];
        let is_value =
            |path: &Path| path.last().is_some_and(|&it| core[it].category == Category::Value);
        if let (Kind::Binding, &[only]) = (core[id].kind, &core.ends(id)[..])
            && is_value(only)
        {
            self.leave_unknown(id, only, "a binding to a feature of the library", false);
        }
        if let Some(other) = element.references.as_ref().filter(|it| is_value(it))
            && element.role == Role::Member
            && core[id].category == Category::Value
        {
            const REFERENCE: &str = "an attribute that references another";
            if core[id].value_sources.is_empty() {
                self.leave_unknown(id, &vec![id], REFERENCE, false);
            } else {
                self.leave_unknown(
                    id,
                    other,
                    REFERENCE,
                    has_value(core, other[other.len() - 1], false),
                );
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

    /// Leaves unknown the values at the end of a path, and each default that is bound to one.
    pub(super) fn leave_unknown(
        &mut self,
        origin: ElementId,
        path: &Path,
        what: &'static str,
        may_clash: bool,
    ) {
        self.unknown_ends.push(LooseEnd { origin, path: path.clone(), what });
        self.leave_end_unknown(origin, path, what, may_clash);
    }

    pub(super) fn leave_end_unknown(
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

/// Whether a part or an item in a connection holds a flow or a binding.
fn hides_links(core: &CoreModel<'_>, member: ElementId) -> bool {
    let is_link =
        |it| core[it].kind == Kind::Binding || core.model.construct(it) == Some(Construct::Flow);
    matches!(core.model[member].kind, Kind::Part | Kind::Item)
        && core[member].role != Role::End
        && subtree(core.model, member).into_iter().any(is_link)
}

/// The abstract connections, and the variations, of which some specialisation adds a flow.
pub(super) fn families_with_flows(core: &CoreModel<'_>) -> FxHashSet<ElementId> {
    let model = core.model;
    let flows = |id| {
        declared_in(core, id).filter(|&it| model.construct(it) == Some(Construct::Flow)).count()
    };
    let mut families = FxHashSet::default();
    for id in model.ids().filter(|&id| {
        core[id].kind == Kind::Connection
            && (model[id].is_definition || core[id].role == Role::Variant)
    }) {
        let own = flows(id);
        let open = core
            .lineage_of(&[id])
            .into_iter()
            .filter(|&it| model[it].is_abstract || model[it].is_variation);
        families.extend(open.filter(|&it| own > 0 && flows(it) < own));
    }
    families
}

pub(super) fn has_default(core: &CoreModel<'_>, id: ElementId) -> bool {
    let root = core[id].root_feature;
    let mut all = core.redefinitions_of(root).iter().chain([&root]);
    core[id].category == Category::Value
        && all.any(|&it| core.model[it].value.as_ref().is_some_and(|it| it.is_default))
}
