//! Ports and flow properties: their directions, and the terminals at the end of a connector.

use rustc_hash::FxHashSet;

use super::Reader;
use super::stereotypes::features;
use super::xmi::{Link, Node};
use crate::base::reachable;
use crate::model::blocks::{Direction, ElementId, Kind, Path};

/// How many flow properties and nested ports one end of a connector may have.
const MAX_TERMINALS: usize = 1_000;

/// The tags of `~InterfaceBlock`, which is no XML name.
const CONJUGATES: [&str; 3] =
    ["tildeinterfaceblock", "_interfaceblock", "conjugatedinterfaceblock"];

/// A flow property or an atomic flow port, at one end of a connector.
#[derive(Clone)]
pub(super) struct Terminal {
    pub path: Path,
    /// How many steps of the path lead to the connector's end.
    pub depth: usize,
    /// As the connector sees it: `In` takes what the connector carries.
    pub direction: Direction,
}

impl Terminal {
    pub(super) fn property(&self) -> ElementId {
        self.path[self.path.len() - 1]
    }

    pub(super) fn sends(&self) -> bool {
        self.direction != Direction::In
    }

    pub(super) fn receives(&self) -> bool {
        self.direction != Direction::Out
    }

    /// Whether it is in a port inside the connector's end.
    pub(super) fn is_nested(&self) -> bool {
        self.path.len() > self.depth + 1
    }
}

/// The terminals at one end of a connector.
#[derive(Default)]
pub(super) struct Side {
    pub end: Path,
    pub terminals: Vec<Terminal>,
    /// It may have more terminals: it has no type, an abstract one, or one that is in no file given.
    pub is_open: bool,
}

fn turned(direction: Direction, is_turned: bool) -> Direction {
    match (direction, is_turned) {
        (Direction::In, true) => Direction::Out,
        (Direction::Out, true) => Direction::In,
        _ => direction,
    }
}

pub(super) fn is_port(node: Node) -> bool {
    node.metaclass() == "Port" || node.tag() != "ownedAttribute" && node.tag() != "ownedEnd"
}

impl<'a> Reader<'a, '_> {
    /// An interface with flow properties, whether or not it has the stereotype.
    pub(super) fn is_flow_specification(&self, node: Node<'a>) -> bool {
        node.metaclass() == "Interface"
            && (self.stereotypes.has(node, "flowspecification")
                || features(node).any(|it| self.stereotypes.has(it, "flowproperty")))
    }

    /// What a `~InterfaceBlock` is the conjugate of, if it does not repeat the features itself.
    fn original(&self, block: Node<'a>) -> Option<Node<'a>> {
        let application = CONJUGATES.iter().find_map(|it| self.stereotypes.find(block, it))?;
        if features(block).next().is_some() {
            return None;
        }
        let original = self.xmi.target(application, "original")?;
        Some(self.xmi.target(original, "base_Class").unwrap_or(original))
    }

    /// The type from which a property has its features.
    pub(super) fn type_link(&self, property: Node<'a>) -> Option<Link<'a>> {
        let link = self.xmi.link(property, "type")?;
        Some(link.found().and_then(|it| self.original(it)).map_or(link, Link::Found))
    }

    /// The type of a property, or of the nearest that it narrows.
    pub(super) fn held_type(&self, property: ElementId) -> Option<Link<'a>> {
        let mut properties = self.lineage(property).filter_map(|it| self.nodes.get(&it));
        properties.find_map(|&node| self.type_link(node))
    }

    /// Whether a port relays one kind of thing itself, and has no flow properties for it.
    pub(super) fn is_atomic(&self, port: Node<'a>, id: ElementId) -> bool {
        if self.model[id].redefines.iter().any(|&it| self.model.is_atomic_port(it)) {
            return true;
        }
        let lists_flows = |held: Node<'a>| {
            held.metaclass() == "Interface"
                || self.kinds.get(&held) == Some(&Kind::Port)
                || features(held).any(|it| self.stereotypes.has(it, "flowproperty"))
        };
        self.stereotypes.has(port, "flowproperty")
            || self.stereotypes.has(port, "flowport")
                && !self.held_type(id).is_some_and(|link| match link {
                    Link::Found(held) => lists_flows(held),
                    Link::Missing(missing) => missing.metaclass == Some("Interface"),
                })
    }

    pub(super) fn read_directions(&mut self) {
        for (node, id) in self.properties.clone() {
            let on_port = self.stereotypes.find(node, "flowport");
            let on_port = on_port.filter(|_| self.model.is_atomic_port(id));
            let application = on_port.or_else(|| self.stereotypes.find(node, "flowproperty"));
            let is_conjugated = self.is_conjugated(node);
            if let Some(application) = application.filter(|_| self.model[id].direction.is_none()) {
                let written = application.field("direction").map(str::to_ascii_lowercase);
                let direction = match written.as_deref() {
                    Some("in") => Direction::In,
                    Some("out") => Direction::Out,
                    _ => Direction::InOut,
                };
                self.directions.insert(id, direction);
            } else if let Some(&inherited) =
                self.model[id].redefines.iter().find_map(|it| self.directions.get(it))
            {
                self.directions.insert(id, inherited);
            } else if is_conjugated {
                self.model.set_conjugated(id);
            }
        }
    }

    /// Before UML had the flag, SysML had it on the flow port. Rhapsody calls it reversed.
    fn is_conjugated(&self, port: Node<'a>) -> bool {
        let is_flagged = |it: Node| it.is("isConjugated") || it.is("isReversed");
        let has_conjugate_type =
            self.xmi.target(port, "type").is_some_and(|it| self.original(it).is_some());
        (is_flagged(port) || self.stereotypes.applied(port).any(is_flagged)) != has_conjugate_type
    }

    fn turns(&self, port: ElementId) -> bool {
        let mut chain =
            std::iter::successors(Some(port), |&it| self.model[it].redefines.first().copied());
        let typed = chain.find(|&it| !self.model[it].types.is_empty());
        typed.is_some_and(|it| self.model.is_conjugated(it))
    }

    /// The properties that a holder has, less those that others of them redefine.
    pub(super) fn current_features(&self, holder: ElementId) -> Vec<ElementId> {
        let mut all: Vec<_> = self.features_of(holder).collect();
        let hidden: FxHashSet<_> =
            all.iter().flat_map(|&it| &self.model[it].redefines).copied().collect();
        all.retain(|it| !hidden.contains(it));
        all
    }

    /// A path with each step as the step before it has that feature.
    pub(super) fn current_path(&self, owner: ElementId, path: &[ElementId]) -> Path {
        let mut current = Path::new();
        for &step in path {
            let holder = current.last().copied().unwrap_or(owner);
            let root = self.root_of(step);
            if self.redefined_roots.contains(&root) {
                let mut all = self.current_features(holder).into_iter();
                current.push(all.find(|&it| self.root_of(it) == root).unwrap_or(step));
            } else {
                current.push(step);
            }
        }
        current
    }

    /// The first property in a chain of redefinitions.
    pub(super) fn root_of(&self, mut property: ElementId) -> ElementId {
        while let Some(&earlier) = self.model[property].redefines.first() {
            property = earlier;
        }
        property
    }

    pub(super) fn root_path(&self, path: &[ElementId]) -> Path {
        path.iter().map(|&step| self.root_of(step)).collect()
    }

    pub(super) fn is_port(&self, id: ElementId) -> bool {
        self.model[id].kind == Kind::Port || self.model.is_atomic_port(id)
    }

    /// Whether it holds numbers, truth values, texts or literals, and no objects.
    pub(super) fn is_value(&self, id: ElementId) -> bool {
        self.model[id].kind == Kind::Enumeration || self.value_types.contains_key(&id)
    }

    /// Whether its type, or a supertype of that, is in a file that was not given.
    pub(super) fn has_missing_type(&self, property: ElementId) -> bool {
        self.held_type(property).is_some_and(|it| self.supertypes(it).is_open)
    }

    fn may_have_more_features(&self, port: ElementId) -> bool {
        let is_abstract = match self.held_type(port) {
            Some(Link::Found(node)) => {
                self.ids.get(&node).is_some_and(|&it| self.model[it].is_abstract)
            }
            _ => false,
        };
        is_abstract || self.held_type(port).is_none() || self.has_missing_type(port)
    }

    /// The terminals at `end`, which is empty for the owner itself. A block's own port passes inwards
    /// what it receives, so its terminals are turned. `None` if there are too many.
    pub(super) fn side(&self, owner: ElementId, end: &Path, is_turned: bool) -> Option<Side> {
        let mut side = Side { end: end.clone(), ..Side::default() };
        let turns = end.iter().filter(|&&it| self.turns(it)).count();
        let mut pending = vec![(end.clone(), is_turned != (turns % 2 == 1))];
        let mut budget = MAX_TERMINALS;
        while let Some((path, is_turned)) = pending.pop() {
            budget = budget.checked_sub(1)?;
            let last = path.last().copied().unwrap_or(owner);
            if let Some(&direction) = self.directions.get(&last) {
                let direction = turned(direction, is_turned);
                side.terminals.push(Terminal { path, depth: end.len(), direction });
                continue;
            }
            let is_port = self.model[last].kind == Kind::Port && !path.is_empty();
            side.is_open |= is_port && self.may_have_more_features(last);
            for feature in self.current_features(last).into_iter().rev() {
                let is_held = if self.is_port(feature) {
                    is_port && !path.contains(&feature)
                } else {
                    self.directions.contains_key(&feature)
                };
                if is_held {
                    pending
                        .push(([&path[..], &[feature]].concat(), is_turned != self.turns(feature)));
                }
            }
        }
        Some(side)
    }

    /// Makes what flows an item of its holder's own, for a reference would have no values to carry.
    /// One whose type holds it again stays a reference.
    pub(super) fn own_item(&mut self, property: ElementId) {
        let root = self.root_of(property);
        if !self.model[property].is_reference || !self.tried_items.insert(property) {
            return;
        }
        let inner = |it: ElementId| {
            let members = self.model[it].members.iter().copied();
            let held =
                members.filter(|&it| !self.model[it].is_reference || it == root || it == property);
            self.model.direct_generals(it).chain(held)
        };
        let contents = reachable(self.model[property].types.clone(), inner);
        let has_values = contents.iter().any(|&it| self.is_value(it));
        if has_values && !contents.contains(&root) && !contents.contains(&property) {
            let chain: Vec<_> =
                reachable(vec![property], |it| self.model[it].redefines.iter().copied());
            for id in chain {
                self.model[id].kind = Kind::Item;
                self.model[id].is_reference = false;
            }
        }
    }
}
