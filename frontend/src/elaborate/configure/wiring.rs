//! The flows and the bindings of objects that can be stated in full, each by its paths from the
//! object that holds it. `Effects` has the others.
//!
//! `interface : Lead connect supply.out to fan.in;`, where `Lead` has `flow feed.volts to draw.volts;`,
//! is a flow from `supply.out.volts` to `fan.in.volts`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::effects::contents;
use crate::base::reachable;
use crate::elaborate::core::{Category, CoreModel, ObjectBinding, Ownership};
use crate::elaborate::flatten::{Feature, FlatModel};
use crate::model::blocks::{ElementId, HoleKind, Kind, Path, Role, enclosing, holder};
use crate::model::ledger::Construct;

#[derive(Clone)]
pub struct Flow {
    pub id: ElementId,
    /// The connection that has it, or else the flow itself.
    pub origin: ElementId,
    pub holder: ElementId,
    pub source: Path,
    pub target: Path,
}

/// Two paths that lead to one object.
pub struct Identity {
    pub id: ElementId,
    pub holder: ElementId,
    /// The first only stands for the object, if either does.
    pub ends: [Path; 2],
}

#[derive(Default)]
pub struct Wiring {
    /// By the connection that has them, or else by the root feature that their targets start at.
    pub(super) flows: FxHashMap<ElementId, Vec<Flow>>,
    /// By the root feature that their first ends start at.
    pub(super) identities: FxHashMap<ElementId, Vec<Identity>>,
    /// The bindings, and the usages with a value, that are among the identities.
    identified: FxHashSet<ElementId>,
    /// Each flow that is stated, with the connection that has it, or else with itself.
    stated: FxHashSet<[ElementId; 2]>,
    /// The ports and the values that flows from more than one owner, or flows that are not stated, may reach.
    pub(super) shared_targets: FxHashSet<ElementId>,
    /// Some flow has an error, and so may reach anything.
    pub(super) has_lost_flow: bool,
    /// The root features on the way to anything that is given a value or a class.
    pub(super) reached: FxHashSet<ElementId>,
    /// The root features at the ends of connections that give them a further class with a value.
    pub(super) retyped: Vec<ElementId>,
    /// The owner and the path of each assignment, by each root feature on that path.
    assigned: FxHashMap<ElementId, Vec<(ElementId, Path)>>,
}

impl Wiring {
    pub(super) fn of(flat: &FlatModel<'_>) -> Self {
        let core = flat.core;
        let mut wiring = Self::default();
        for assignment in core.model.assignments() {
            let path = &assignment.target;
            let mut owners = enclosing(core.model, assignment.action)
                .filter(|&it| core[it].category.is_object());
            let Some(owner) = owners.find(|&it| core.way_down(it, path).is_some()) else {
                continue;
            };
            for step in core.root_path(path) {
                wiring.assigned.entry(step).or_default().push((owner, path.clone()));
            }
        }
        for id in core.model.ids().filter(|&id| !core.model[id].is_definition) {
            if let Some(identity) = identity_of(core, id) {
                wiring.identified.insert(id);
                wiring.reached.extend(identity.ends.iter().flatten());
                wiring.identities.entry(identity.ends[0][0]).or_default().push(identity);
            } else if core.model.construct(id) == Some(Construct::Flow) {
                wiring.add_flow(flat, id, id, |path| Some(path.clone()));
            } else if flat.is_stated_connection(id) {
                wiring.add_flows_in(flat, id);
            }
        }
        wiring.find_shared_targets(core);
        wiring.note_unstated_targets(flat);
        wiring
    }

    /// The flows, in source order.
    pub fn all_flows(&self) -> Vec<&Flow> {
        let mut all: Vec<_> = self.flows.values().flatten().collect();
        all.sort_by_key(|it| (it.origin, it.id));
        all
    }

    pub fn is_identity(&self, id: ElementId) -> bool {
        self.identified.contains(&id)
    }

    pub(super) fn is_stated(&self, flow: ElementId, origin: ElementId) -> bool {
        self.stated.contains(&[flow, origin])
    }

    fn add_flows_in(&mut self, flat: &FlatModel<'_>, connection: ElementId) {
        let core = flat.core;
        let ends = flat.connected(connection);
        for (end, path) in &ends {
            if let Some(&last) = path.last()
                && !core.implies(&core[last].classes, &end.classes)
            {
                self.reached.extend(core.root_path(path));
                let added =
                    end.classes.iter().filter(|&&it| !core.any_is_a(&core[last].classes, it));
                if added.flat_map(|&it| contents(core, it)).any(|it| core[it].binding.is_some()) {
                    self.retyped.push(core[last].root_feature);
                }
            }
        }
        if !flat.joins_every_pair(connection, &ends) {
            return;
        }
        for general in core.lineage_of(&[connection]) {
            for &flow in core.model[general]
                .members
                .iter()
                .filter(|&&it| core.model.construct(it) == Some(Construct::Flow))
            {
                self.add_flow(flat, flow, connection, |path| through_end(core, &ends, path));
            }
        }
    }

    /// `outside` gives the path from the owner of `origin` to each end of the flow.
    fn add_flow(
        &mut self,
        flat: &FlatModel<'_>,
        id: ElementId,
        origin: ElementId,
        outside: impl Fn(&Path) -> Option<Path>,
    ) {
        let core = flat.core;
        let element = &core.model[id];
        let Some(holder) = holder(core.model, origin).filter(|&it| core.is_structure(it)) else {
            return;
        };
        let [source, target] = core.ends(id)[..] else { return };
        let (Some(source), Some(target)) = (outside(source), outside(target)) else { return };
        // A number of flows to or from a collection need not reach each member.
        let are_single = source.iter().chain(&target).all(|&it| core[it].bounds.is_optional());
        let is_certain = element.holes.is_empty()
            && element.role != Role::Variant
            && !flat.is_altered(id)
            && !narrows_item(core, id, &source)
            && element
                .multiplicity
                .as_ref()
                .is_none_or(|it| are_single && core.stated_bounds(it).least > 0);
        let is_data = |path: &Path| {
            // A flow between two parts does not say which of their values it carries.
            core.starts_at_feature(holder, path)
                && path
                    .iter()
                    .all(|&it| core.is_feature(it) && core[it].category != Category::Inlined)
                && path.last().is_some_and(|&it| core[it].category != Category::Part)
        };
        if is_certain
            && is_data(&source)
            && is_data(&target)
            && core.way_down(holder, &target).is_some()
            && !self.is_assigned(core, holder, &target)
        {
            self.stated.insert([id, origin]);
            self.reached.extend(core.root_path(&target));
            let key = if id == origin { core[target[0]].root_feature } else { origin };
            self.flows.entry(key).or_default().push(Flow { id, origin, holder, source, target });
        }
    }

    /// Whether an assignment may write what a flow arrives at. The two are then not always equal.
    fn is_assigned(&self, core: &CoreModel<'_>, holder: ElementId, target: &Path) -> bool {
        // The second path starts at an object on the first, and one of them then runs along the other.
        let meets = |(outer, long): (ElementId, &Path), (inner, short): (ElementId, &Path)| {
            (0..long.len()).any(|depth| {
                let classes = &core[depth.checked_sub(1).map_or(outer, |it| long[it])].classes;
                let mut steps = long[depth..].iter().zip(short);
                steps.all(|(&a, &b)| core[a].root_feature == core[b].root_feature)
                    && classes.iter().any(|&it| core.is_a(it, inner) || core.is_a(inner, it))
            })
        };
        let near = target.iter().filter_map(|&it| self.assigned.get(&core[it].root_feature));
        near.flatten().any(|(owner, path)| {
            meets((holder, target), (*owner, path)) || meets((*owner, path), (holder, target))
        })
    }

    /// A collection of values holds just what its flows carry only if all those flows are stated.
    fn note_unstated_targets(&mut self, flat: &FlatModel<'_>) {
        let core = flat.core;
        let model = core.model;
        let is_flow = |&it: &ElementId| model.construct(it) == Some(Construct::Flow);
        let mut targets = Vec::new();
        for id in model.ids().filter(|&id| !model[id].is_definition) {
            if is_flow(&id) {
                self.has_lost_flow |= has_error(core, id);
                let is_in_connection =
                    model[id].owner.is_some_and(|it| core[it].kind == Kind::Connection);
                let is_counted = self.is_stated(id, id) && model[id].subsets.is_empty();
                if !is_in_connection && !is_counted {
                    targets.extend(core.ends(id).last().copied().cloned());
                }
            } else if core[id].kind == Kind::Connection {
                self.has_lost_flow |=
                    model[id].holes.iter().any(|it| it.kind != HoleKind::Unsupported);
                let ends = flat.connected(id);
                // A subset names some of the links of another connection.
                let is_counted = |it| self.is_stated(it, id) && model[id].subsets.is_empty();
                for flow in declared_in(core, id).filter(is_flow).filter(|&it| !is_counted(it)) {
                    let Some(&target) = core.ends(flow).last() else { continue };
                    targets.push(through_end(core, &ends, target).unwrap_or(target.clone()));
                }
            }
        }
        self.note_aliases(core);
        for step in targets.iter().filter_map(|path| path.last()) {
            let held = contents(core, *step).into_iter().chain([*step]);
            self.shared_targets.extend(
                held.filter(|&it| core[it].category == Category::Value)
                    .map(|it| core[it].root_feature),
            );
        }
    }

    /// What has a second name may be filled under that name too.
    fn note_aliases(&mut self, core: &CoreModel<'_>) {
        for id in core.model.ids().filter(|_| !self.flows.is_empty()) {
            let element = &core.model[id];
            let mut names: Vec<_> =
                element.subsets.iter().filter_map(|it| it.last().copied()).collect();
            if !names.is_empty() {
                names.push(id);
            }
            if core[id].kind == Kind::Binding {
                let ends = core.ends(id).into_iter().filter_map(|it| it.last().copied());
                let values: Vec<_> =
                    ends.filter(|&it| core[it].category == Category::Value).collect();
                if values.iter().all(|&it| {
                    core.model[it].owner.is_some_and(|owner| core[owner].category.is_object())
                }) {
                    names.extend(values);
                }
            }
            self.shared_targets.extend(names.into_iter().map(|it| core[it].root_feature));
        }
    }

    fn find_shared_targets(&mut self, core: &CoreModel<'_>) {
        let mut depths = FxHashMap::default();
        for flow in self.flows.values().flatten() {
            let path = core.root_path(&flow.target);
            for (depth, &step) in
                path.iter().enumerate().filter(|it| core[*it.1].category != Category::Part)
            {
                if *depths.entry(step).or_insert(depth) != depth {
                    self.shared_targets.insert(step);
                }
            }
        }
        // A chain of bound ports may lead from one target to another.
        let mut bound: FxHashMap<ElementId, Vec<ElementId>> = FxHashMap::default();
        for identity in self.identities.values().flatten() {
            let [a, b] = identity.ends.each_ref().map(|end| end[end.len() - 1]);
            bound.entry(a).or_default().push(b);
            bound.entry(b).or_default().push(a);
        }
        for &port in bound.keys().filter(|it| depths.contains_key(it)) {
            let same = reachable(vec![port], |it| bound[&it].iter().copied());
            if bound[&port].contains(&port) || same[1..].iter().any(|it| depths.contains_key(it)) {
                self.shared_targets.insert(port);
            }
        }
    }
}

/// The members of a connection, and of all that it specialises.
pub(super) fn declared_in(
    core: &CoreModel<'_>,
    connection: ElementId,
) -> impl Iterator<Item = ElementId> {
    core.lineage_of(&[connection]).into_iter().flat_map(|it| core.model[it].members.iter().copied())
}

/// Whether an error was reported in an element, or in one of its own members.
pub(super) fn has_error(core: &CoreModel<'_>, id: ElementId) -> bool {
    let mut holes =
        core.model[id].members.iter().chain([&id]).flat_map(|&it| &core.model[it].holes);
    holes.any(|hole| hole.kind == HoleKind::Error)
}

/// Whether a flow names a type for its item that the item at its source need not have.
fn narrows_item(core: &CoreModel<'_>, flow: ElementId, source: &Path) -> bool {
    let Some(&sent) = source.last().filter(|&&it| core[it].kind == Kind::Item) else {
        return false;
    };
    let mut payloads =
        declared_in(core, flow).filter(|&it| core[it].role != Role::End).map(|it| &core.model[it]);
    payloads.any(|payload| {
        !payload.members.is_empty()
            || !payload.holes.is_empty()
            || payload.types.iter().any(|&class| {
                core[class].category.is_object() && !core.any_is_a(&core[sent].classes, class)
            })
    })
}

/// A path that starts at an end of a connection, as a path from the connection's owner.
pub(super) fn through_end(
    core: &CoreModel<'_>,
    ends: &[(Feature, Path)],
    path: &[ElementId],
) -> Option<Path> {
    let (&first, rest) = path.split_first()?;
    let (_, outside) = ends.iter().find(|(end, _)| end.root_feature == core[first].root_feature)?;
    Some([outside, rest].concat())
}

/// The identity that a binding, or a usage that is bound to a path, states of single objects.
fn identity_of(core: &CoreModel<'_>, id: ElementId) -> Option<Identity> {
    let model = core.model;
    let element = &model[id];
    if !core.is_feature(id) || !element.holes.is_empty() {
        return None;
    }
    let (holder, near, far) = if core[id].kind == Kind::Binding {
        let [near, far] = core.ends(id)[..] else { return None };
        let is_plain = element
            .members
            .iter()
            .chain([&id])
            .all(|&it| model[it].multiplicity.is_none() && model[it].holes.is_empty());
        (
            element.owner.filter(|_| is_plain && core.bound_siblings(id).is_none())?,
            near.clone(),
            far.clone(),
        )
    } else {
        let far = element.value.as_ref().filter(|it| !it.is_default)?.expr.path()?;
        let mut near = vec![id];
        let mut owners = enclosing(model, id);
        let holder = owners.find(|&owner| {
            let is_found = core.starts_at_feature(owner, &far);
            if !is_found {
                near.insert(0, owner);
            }
            is_found
        })?;
        (Some(holder).filter(|_| core.object_binding(id) == ObjectBinding::Foreign)?, near, far)
    };
    let is_single = |path: &Path| {
        path.iter().all(|&it| core[it].category.is_object() && core[it].bounds.is_single())
    };
    if !core.is_structure(holder)
        || !is_single(&near)
        || !is_single(&far)
        || core[*far.last()?].binding.is_some()
    {
        return None;
    }
    let mut ends = [core.way_down(holder, &near)?, core.way_down(holder, &far)?];
    // A part is no link, and an outer port stands for an inner one.
    ends.sort_by_key(|path| {
        (std::cmp::Reverse(core[path[path.len() - 1]].ownership as u8), path.len())
    });
    let is_linkable = core[*ends[0].last()?].ownership != Ownership::Part;
    let is_nested = ends[0].starts_with(&ends[1]) || ends[1].starts_with(&ends[0]);
    (is_linkable && !is_nested).then_some(Identity { id, holder, ends })
}
