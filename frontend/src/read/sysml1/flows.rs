//! The flows that a connector implies, between the matching flow properties of its ends.

use rustc_hash::FxHashMap;

use super::Reader;
use super::xmi::Node;
use crate::model::blocks::{Direction, Element, ElementId, Extras, Kind, Path, Role};
use crate::model::ledger::Construct;

/// A flow property at one end of a connector.
struct Terminal {
    path: Path,
    property: ElementId,
    /// As seen from the connector: `In` takes what the connector carries.
    direction: Direction,
}

impl<'a> Reader<'a, '_> {
    pub(super) fn read_flows(&mut self) {
        let nodes: FxHashMap<_, _> = self.properties.iter().map(|&(node, id)| (id, node)).collect();
        for (node, owner) in self.declared.clone() {
            for connector in node.all("ownedConnector") {
                let Some(&id) = self.ids.get(&connector) else { continue };
                if self.model[id].kind != Kind::Connection {
                    continue;
                }
                let members = self.model[id].members.iter();
                let paths = members.filter_map(|&end| self.model[end].references.as_ref());
                let ends: Vec<_> = paths.map(|path| self.terminals(path, &nodes)).collect();
                for (at, targets) in ends.iter().enumerate() {
                    let others = ends[..at].iter().chain(&ends[at + 1..]).flatten();
                    let sources: Vec<_> =
                        others.filter(|it| it.direction != Direction::In).collect();
                    for target in targets.iter().filter(|it| it.direction != Direction::Out) {
                        if let Some(source) = self.matching(&sources, target, &nodes) {
                            self.add_flow(connector, owner, [source, target]);
                        }
                    }
                }
            }
        }
    }

    fn terminals(&self, end: &Path, nodes: &FxHashMap<ElementId, Node<'a>>) -> Vec<Terminal> {
        let is_port = |step: &ElementId| self.model[*step].kind == Kind::Port;
        let is_conjugated =
            |step: &&ElementId| nodes.get(step).is_some_and(|it| it.is("isConjugated"));
        // The block's own port passes inwards what it receives, and so sends it to the connector.
        let turns = end.iter().filter(is_conjugated).count()
            + usize::from(end.first().is_some_and(is_port));
        let mut found = Vec::new();
        for property in end.last().into_iter().flat_map(|&role| self.features_of(role)) {
            let flow =
                nodes.get(&property).and_then(|&it| self.stereotypes.find(it, "flowproperty"));
            let Some(flow) = flow else { continue };
            let direction = match (flow.field("direction"), turns % 2 == 1) {
                (Some("in"), false) | (Some("out"), true) => Direction::In,
                (Some("out"), false) | (Some("in"), true) => Direction::Out,
                _ => Direction::InOut,
            };
            found.push(Terminal { path: [end, &[property][..]].concat(), property, direction });
        }
        found
    }

    /// SysML matches flow properties by type, and then by name.
    fn matching<'t>(
        &self,
        sources: &[&'t Terminal],
        target: &Terminal,
        nodes: &FxHashMap<ElementId, Node<'a>>,
    ) -> Option<&'t Terminal> {
        let type_name = |it: &Terminal| self.xmi.link(nodes[&it.property], "type")?.name();
        let name = |it: &Terminal| nodes[&it.property].name();
        let likeness =
            |it: &&Terminal| (type_name(it) == type_name(target), name(it) == name(target));
        sources.iter().copied().max_by_key(likeness)
    }

    fn add_flow(&mut self, connector: Node<'a>, owner: ElementId, ends: [&Terminal; 2]) {
        let span = connector.span();
        let flow = self.add_aside(owner, span, Construct::Flow);
        for end in ends {
            let extras = Extras::referencing(end.path.clone());
            self.add_member(flow, span, Element { role: Role::End, extras, ..Element::default() });
        }
    }
}
