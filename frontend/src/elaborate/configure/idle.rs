//! Connections that only say what is joined to what.
//!
//! ```text
//! interface def Plug { end a : Socket; end b : Socket; connect a.pins to b.pins; }
//! ```
//!
//! The inner connection has no flow and no rule, so the values of the pins are untouched. All that
//! it asks is that there be pins to join.

use super::effects::contents;
use super::wiring::declared_in;
use crate::base::reachable;
use crate::elaborate::core::{CoreModel, Ownership};
use crate::elaborate::flatten::{Feature, FlatModel};
use crate::model::blocks::{ElementId, Kind, Role};
use crate::model::ledger::Construct;

/// If a connection, with all that it holds, asks nothing of values: the features that it needs
/// members of, and that may have too few.
pub(super) fn needs_if_idle(flat: &FlatModel<'_>, connection: ElementId) -> Option<Vec<ElementId>> {
    let core = flat.core;
    let is_connection = |it: &ElementId| core[*it].kind == Kind::Connection;
    let inside = reachable(vec![connection], |it| {
        is_connection(&it).then(|| declared_in(core, it)).into_iter().flatten()
    });
    if inside.iter().any(|&it| is_rule(core, it) || core[it].is_rebound) {
        return None;
    }
    let mut needs = Vec::new();
    for inner in inside.into_iter().filter(is_connection) {
        let joined = flat.connected(inner);
        for feature in flat.features(&[inner]).iter().filter(|it| !is_connection(&it.id())) {
            match joined.iter().find(|it| it.0.root_feature == feature.root_feature) {
                Some((end, path)) => needs.extend(needs_of_end(flat, end, path)?),
                None if is_free(core, feature) => {}
                None => return None,
            }
        }
    }
    Some(needs)
}

/// Whether an element restricts or moves values, or is not read in full.
fn is_rule(core: &CoreModel<'_>, id: ElementId) -> bool {
    core[id].role == Role::Asserted
        || core[id].kind == Kind::Binding
        || core.model.construct(id) == Some(Construct::Flow)
        || core[id].holed.is_some()
}

/// Whether a feature that is joined to nothing can always have a value.
fn is_free(core: &CoreModel<'_>, feature: &Feature) -> bool {
    let mut held = feature.declarations.iter().flat_map(|&it| contents(core, it));
    held.all(|it| {
        !is_rule(core, it) && !core[it].is_rebound && core[it].ownership != Ownership::Part
    })
}

/// The steps to an end that may have too few members. `None` if the end asks for a further type, or
/// for more members than some declaration allows.
fn needs_of_end(flat: &FlatModel<'_>, end: &Feature, path: &[ElementId]) -> Option<Vec<ElementId>> {
    let core = flat.core;
    let last = *path.last()?;
    let linked = flat.linked(end);
    if !core[last].category.is_object()
        || !core.implies(&core[last].classes, &end.classes)
        || linked.is_vague
    {
        return None;
    }
    let mut needs = Vec::new();
    for &step in path.iter().filter(|&&it| core[it].role != Role::End) {
        let wanted = if step == last { linked.least.max(1) } else { 1 };
        let root = core[step].root_feature;
        let mut all = core.redefinitions_of(root).iter().chain([&root]).map(|&it| core[it].bounds);
        if all.any(|it| it.is_vague || it.most.is_some_and(|most| most < wanted)) {
            return None;
        }
        if core[step].bounds.least < wanted {
            needs.push(step);
        }
    }
    Some(needs)
}
