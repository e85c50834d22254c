//! The features that behaviour may write. They lose their defaults.

use abd_frontend::blocks::{ElementId, Kind, Path, Role};
use abd_frontend::ledger::Construct;

use crate::schema::{Schema, Slot};
use crate::world::{NodeId, Place, World};

/// An assignment, the target of a flow, or what a time slice redefines.
pub struct Write {
    /// The element in whose scope `target` is named.
    writer: ElementId,
    target: Path,
}

impl Schema<'_> {
    pub fn find_writes(&self) -> Vec<Write> {
        let model = self.model;
        let mut writes = Vec::new();
        for assignment in model.assignments() {
            writes.push(Write { writer: assignment.action, target: assignment.target.clone() });
        }
        for writer in model.ids() {
            let ends = self.end_paths(writer);
            if model.construct(writer) == Some(Construct::Flow) {
                writes.extend(ends.last().map(|&end| Write { writer, target: end.clone() }));
            } else if self.binds_behaviour(writer) {
                writes.extend(ends.iter().map(|&end| Write { writer, target: end.clone() }));
            } else if model.construct(writer) == Some(Construct::Portion) {
                self.add_redefined(writer, writer, &[], &mut writes);
            }
        }
        // What reaches an end of a connection reaches whatever is connected there.
        let mut connected = Vec::new();
        for write in writes.iter().filter(|it| model[it.target[0]].role == Role::End) {
            for writer in model.ids().filter(|&id| model[id].role == Role::End) {
                if let Some(path) = &model[writer].references
                    && self.generals(writer).contains(&write.target[0])
                {
                    connected.push(Write { writer, target: [path, &write.target[1..]].concat() });
                }
            }
        }
        writes.extend(connected);
        writes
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
                    writes.push(Write { writer, target });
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

    fn is_in_behaviour(&self, id: ElementId) -> bool {
        let element = &self.model[id];
        element.kind == Kind::Other || element.owner.is_some_and(|it| self.is_in_behaviour(it))
    }
}

impl World<'_> {
    /// Whether behaviour may write a feature, or an object that it is inside.
    pub fn is_written(&self, place: Place) -> bool {
        let holders = self.ancestry(place.node).flat_map(|it| self.nodes[it].holders.clone());
        let mut features = holders.chain([(place.node, self.slot(place))]);
        features.any(|(node, slot)| {
            self.schema.writes.iter().any(|it| self.leads_to(it.writer, &it.target, node, &slot))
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
            Some(&step) if schema.is_in_behaviour(step) => true,
            Some(step) if schema.is_in_package(*step) => types.contains(step),
            Some(_) => {
                let mut holders = self.nodes[node].holders.iter();
                holders.any(|(holder, slot)| self.leads_to(writer, before, *holder, slot))
            }
        }
    }
}
