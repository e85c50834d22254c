//! The features that behaviour may write. They lose their defaults.

use abd_frontend::model::blocks::{Direction, ElementId, Kind, Path, Role};
use abd_frontend::model::ledger::Construct;

use crate::schema::{Schema, Slot};
use crate::world::{NodeId, Place, World};

/// An assignment, the target of a flow, or what a time slice redefines.
pub struct Write {
    /// The element in whose scope `target` is named.
    writer: ElementId,
    target: Path,
    /// The flow that it comes from, if any.
    flow: Option<ElementId>,
}

impl Write {
    fn new(writer: ElementId, target: Path) -> Self {
        Self { writer, target, flow: None }
    }
}

impl Schema<'_> {
    pub fn find_writes(&self) -> Vec<Write> {
        let model = self.model;
        let mut writes = Vec::new();
        for assignment in model.assignments().iter().filter(|_| !self.runs_machines) {
            writes.push(Write::new(assignment.action, assignment.target.clone()));
        }
        for (action, name) in model.named_writes() {
            let features = model.ids().filter(|&id| model[id].label() == Some(name));
            writes.extend(features.map(|id| Write::new(*action, vec![id])));
        }
        for writer in model.ids() {
            let ends = self.end_paths(writer);
            if model.construct(writer) == Some(Construct::Flow) {
                let flow = Some(writer);
                writes.extend(ends.last().map(|&end| Write { writer, target: end.clone(), flow }));
            } else if self.binds_behaviour(writer) {
                writes.extend(ends.iter().map(|&end| Write::new(writer, end.clone())));
            } else if model[writer].kind == Kind::Binding && self.is_in_case(writer) {
                // CAS-5: an end takes a value unless the other is an open feature of the case.
                let is_open = |end: &Path| matches!(end[..], [only] if self.is_in_case(only) && model[only].value.is_none());
                if !ends.iter().any(|end| is_open(end)) {
                    let outside =
                        ends.iter().filter(|end| end.len() > 1 || !self.is_in_case(end[0]));
                    writes.extend(outside.map(|&end| Write::new(writer, end.clone())));
                }
            } else if model.construct(writer) == Some(Construct::Portion) {
                let whole = model[writer].subsets.first().cloned().unwrap_or_default();
                self.add_redefined(writer, writer, &whole, &mut writes);
            } else if let Some(target) = self.output_argument(writer) {
                writes.push(Write::new(writer, target));
            }
        }
        // What reaches an end of a connection reaches whatever is connected there.
        let mut connected = Vec::new();
        for write in writes.iter().filter(|it| model[it.target[0]].role == Role::End) {
            for writer in model.ids().filter(|&id| model[id].role == Role::End) {
                if let Some(path) = &model[writer].references
                    && self.generals(writer).contains(&write.target[0])
                {
                    let target = [path, &write.target[1..]].concat();
                    connected.push(Write { writer, target, flow: write.flow });
                }
            }
        }
        writes.extend(connected);
        writes
    }

    pub fn only_flows_write(&self) -> bool {
        self.writes.iter().all(|it| it.flow.is_some())
    }

    /// What an action's `out` or `inout` parameter is given.
    fn output_argument(&self, id: ElementId) -> Option<Path> {
        let element = &self.model[id];
        let is_output = |it: &ElementId| {
            matches!(self.model[*it].direction, Some(Direction::Out | Direction::InOut))
        };
        let path = element.references.clone().or_else(|| element.value.as_ref()?.expr.path())?;
        (!path.is_empty() && self.is_in_behaviour(id) && self.generals(id).iter().any(is_output))
            .then_some(path)
    }

    /// Whether something outside a nested usage binds, connects, writes or subsets it.
    pub fn is_named_outside(&self, root: ElementId) -> bool {
        let model = self.model;
        if model[root].is_definition || self.is_in_package(root) {
            return false;
        }
        let names = self.slot_of(vec![root]).types.clone();
        let is_root = |step: &ElementId| names.contains(step) && !model[*step].is_definition;
        let is_named = model.ids().filter(|&id| id != root).any(|id| {
            let mut paths = self.end_paths(id).into_iter().chain(&model[id].subsets);
            paths.any(|path| path.iter().any(is_root))
        });
        is_named || self.writes.iter().any(|write| write.target.iter().any(is_root))
    }

    fn add_redefined(
        &self,
        writer: ElementId,
        owner: ElementId,
        prefix: &[ElementId],
        writes: &mut Vec<Write>,
    ) {
        for &member in &self.model[owner].members {
            for &redefined in &self.model[member].redefines {
                let target = [prefix, &[redefined]].concat();
                self.add_redefined(writer, member, &target, writes);
                if self.model[member].value.is_some() {
                    writes.push(Write::new(writer, target));
                }
            }
        }
    }

    pub fn end_paths(&self, id: ElementId) -> Vec<&Path> {
        let members = self.model[id].members.iter().map(|&member| &self.model[member]);
        let ends = members.filter(|member| member.role == Role::End);
        ends.filter_map(|end| end.references.as_ref()).filter(|path| !path.is_empty()).collect()
    }

    /// Whether this is a binding with a feature of an action or the like at one end.
    pub fn binds_behaviour(&self, id: ElementId) -> bool {
        let mut steps = self.end_paths(id).into_iter().flatten();
        self.model[id].kind == Kind::Binding && steps.any(|&step| self.is_in_behaviour(step))
    }

    pub fn is_in_behaviour(&self, id: ElementId) -> bool {
        let element = &self.model[id];
        element.kind == Kind::Other || element.owner.is_some_and(|it| self.is_in_behaviour(it))
    }
}

impl World<'_> {
    /// Whether behaviour may write a feature, or an object that it is inside.
    pub fn is_written(&self, place: Place) -> bool {
        if self.schema.writes.is_empty() {
            return false;
        }
        let holders = self.ancestry(place.node).flat_map(|it| self.nodes[it].holders.clone());
        let mut features = holders.chain([(place.node, self.slot(place))]);
        let mut writes = Vec::from_iter(&self.schema.writes);
        writes.retain(|it| !it.flow.is_some_and(|flow| self.flows.is_read(flow)));
        features.any(|(node, slot)| {
            writes.iter().any(|it| self.leads_to(it.writer, &it.target, node, &slot))
        })
    }

    /// Whether a path may end in this feature of this node.
    fn leads_to(&self, writer: ElementId, path: &[ElementId], node: NodeId, slot: &Slot) -> bool {
        let schema = self.schema;
        let Some((last, before)) = path.split_last() else { return false };
        if !slot.declarations.contains(last) {
            return false;
        }
        let types = &self.nodes[node].types;
        match before.last() {
            None => {
                // An action in a specialisation writes nothing in the general type.
                let mut scopes = std::iter::successors(Some(writer), |&it| schema.model[it].owner);
                let owner = schema.model[*last].owner.unwrap_or(*last);
                let scope = scopes.find(|&it| {
                    !schema.is_in_behaviour(it) && schema.generals(it).contains(&owner)
                });
                scope.is_none_or(|it| types.contains(&it))
            }
            // A parameter may be given any object.
            Some(&step) if schema.is_in_behaviour(step) || schema.is_in_case(step) => true,
            Some(step) if schema.is_in_package(*step) => types.contains(step),
            Some(_) => {
                let mut holders = self.nodes[node].holders.iter();
                holders.any(|(holder, slot)| self.leads_to(writer, before, *holder, slot))
            }
        }
    }
}
