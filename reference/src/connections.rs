//! Connections: what each one joins, the types that its ends give, and its assertions.

use std::rc::Rc;

use abd_frontend::model::blocks::{ElementId, Kind, Role};

use crate::instance::{Outcome, objects, unsupported};
use crate::schema::{Slot, Sort, Types};
use crate::world::{NodeId, World};
use crate::{Failure, ObjectId, Value};

/// An end of a connection, with all that is connected there.
struct End {
    slot: Rc<Slot>,
    members: Vec<Value>,
    /// The most members that its path allows.
    most: Option<usize>,
}

impl World<'_> {
    /// The connections that an object has, or that a package states of it.
    pub fn connections(&self, owner: ObjectId) -> Vec<Rc<Slot>> {
        let mut slots = self.statements(owner);
        slots.retain(|slot| slot.sort == Sort::Computed(Kind::Connection));
        slots
    }

    /// One that may be absent restricts nothing, since no instance says that it is there.
    pub fn may_be_absent(&mut self, owner: NodeId, slot: &Rc<Slot>) -> Outcome<bool> {
        let bounds = self.bounds(owner, slot)?;
        Ok(bounds.iter().all(|it| it.lower == 0) && !bounds.is_empty())
    }

    /// A node for each variant of a connection, or else the connection's one node.
    pub fn alternatives(&mut self, owner: ObjectId, slot: &Rc<Slot>) -> Outcome<Vec<NodeId>> {
        let schema = self.schema;
        let mut nodes = Vec::new();
        for variant in slot.types.iter().flat_map(|&id| schema.variants(id)) {
            let chosen = schema.slot_of([&slot.declarations[..], &[variant]].concat());
            nodes.push(self.use_of(Some(owner), &chosen)?);
        }
        if nodes.is_empty() {
            nodes = objects(&self.values(owner, slot)?);
        }
        Ok(nodes)
    }

    pub fn end_slots(&self, node: NodeId) -> Vec<Rc<Slot>> {
        let mut slots = self.nodes[node].slots.clone();
        slots.retain(|slot| self.schema.has_role(slot, Role::End));
        slots
    }

    fn ends(&mut self, node: NodeId) -> Outcome<Vec<End>> {
        let mut ends = Vec::new();
        for slot in self.end_slots(node) {
            if self.names_objects(&slot) {
                let members = self.values(node, &slot)?;
                let most = self.most_at_end(node, &slot)?;
                ends.push(End { slot, members, most });
            }
        }
        Ok(ends)
    }

    fn most_at_end(&mut self, node: NodeId, end: &Slot) -> Outcome<Option<usize>> {
        let model = self.schema.model;
        let mut declarations = end.declarations.iter();
        let found = declarations.find_map(|&id| Some((id, model[id].references.as_ref()?)));
        let Some((id, path)) = found else { return Ok(Some(1)) };
        let mut most = Some(1);
        for length in 1..=path.len() {
            if !self.schema.is_collection(&path[length - 1..length]) {
                continue;
            }
            let places = self.places(self.frame_of(node, id), &path[..length])?;
            let Some(&place) = places.first() else { break };
            let bounds = self.bounds(place.node, &self.slot(place))?;
            let upper = bounds.iter().filter_map(|it| it.upper).min();
            most = most.zip(upper).map(|(so_far, upper)| upper.saturating_mul(so_far));
        }
        Ok(most)
    }

    /// Whether a connection links every member of each end to every member of the others.
    pub fn joins_all(&mut self, owner: ObjectId, slot: &Rc<Slot>, node: NodeId) -> Outcome<bool> {
        let model = self.schema.model;
        let mut collections = self.ends(node)?;
        collections.retain(|end| end.most.is_none_or(|most| most > 1));
        let [collection] = &collections[..] else { return Ok(collections.is_empty()) };
        let mut bounds = self.bounds(owner, slot)?;
        bounds.extend(self.bounds(node, &collection.slot)?);
        bounds.retain(|it| model[it.declaration].multiplicity.is_some());
        let links = bounds.iter().filter_map(|it| it.upper).min();
        Ok(links.is_none_or(|links| collection.most.is_some_and(|most| most <= links)))
    }

    /// Whether something is at each end.
    pub fn is_linked(&mut self, node: NodeId) -> Outcome<bool> {
        Ok(self.ends(node)?.iter().all(|end| !end.members.is_empty()))
    }

    fn asked_types(&self, end: &Slot) -> Types {
        let definitions = end.types.iter().filter(|&&id| self.schema.model[id].is_definition);
        definitions.copied().collect()
    }

    /// Gives each connected object the type of its end, and says whether any of that is new.
    pub fn give_end_types(&mut self) -> bool {
        let mut has_grown = false;
        for owner in self.reached.clone() {
            for slot in self.connections(owner) {
                // `check_connection` meets the same failure, and reports it.
                for end in self.sure_ends(owner, &slot).unwrap_or_default() {
                    let types = self.asked_types(&end.slot);
                    for member in objects(&end.members) {
                        if self.is_object(member) && !types.is_subset(&self.nodes[member].asked) {
                            let node = &mut self.nodes[member];
                            node.asked.extend(&types);
                            node.types.extend(&types);
                            node.slots = self.schema.slots(&node.types);
                            has_grown = true;
                        }
                    }
                }
            }
        }
        has_grown
    }

    /// The ends of a connection, if it surely links each of their members.
    fn sure_ends(&mut self, owner: ObjectId, slot: &Rc<Slot>) -> Outcome<Vec<End>> {
        if self.may_be_absent(owner, slot)? {
            return Ok(Vec::new());
        }
        let [node] = self.alternatives(owner, slot)?[..] else { return Ok(Vec::new()) };
        if !self.is_linked(node)? || !self.joins_all(owner, slot, node)? {
            return Ok(Vec::new());
        }
        self.ends(node)
    }

    /// No instance says which variant of a connection it has, so any one will do.
    pub fn check_connection(&mut self, owner: ObjectId, slot: &Rc<Slot>) -> Outcome<()> {
        if self.may_be_absent(owner, slot)? {
            return Ok(());
        }
        let mut outcome = Ok(());
        for node in self.alternatives(owner, slot)? {
            match self.check_links(owner, slot, node) {
                Err(Failure::Violation(_)) if matches!(outcome, Err(Failure::Unsupported(_))) => {}
                Err(failure @ (Failure::Violation(_) | Failure::Unsupported(_))) => {
                    outcome = Err(failure);
                }
                other => return other,
            }
        }
        outcome
    }

    fn check_links(&mut self, owner: ObjectId, slot: &Rc<Slot>, node: NodeId) -> Outcome<()> {
        let model = self.schema.model;
        let has_rules = self.nodes[node].types.iter().any(|&id| self.has_assertions(id));
        let is_counted =
            |end: &Slot| end.declarations.iter().any(|&id| model[id].multiplicity.is_some());
        let slots = self.end_slots(node);
        if !has_rules && slots.iter().all(|it| !is_counted(it) && self.asked_types(it).is_empty()) {
            return self.check_use(node);
        }
        let ends = self.ends(node)?;
        for end in ends.iter().filter(|end| is_counted(&end.slot)) {
            if end.members.len() != 1 || !self.allows_one(node, &end.slot)? {
                return unsupported("what the multiplicities of ends say of counts");
            }
        }
        if !self.is_linked(node)? {
            return Ok(());
        }
        for end in &ends {
            let types = self.asked_types(&end.slot);
            if objects(&end.members).iter().any(|&it| !types.is_subset(&self.nodes[it].types)) {
                return unsupported("the type of an end that need not be linked");
            }
        }
        self.check_use(node)?;
        if !has_rules {
            return Ok(());
        }
        if !self.joins_all(owner, slot, node)? {
            return unsupported("the assertions of a connection that need not join every pair");
        }
        let Some(many) = ends.iter().find(|end| end.members.len() > 1) else {
            return self.check_link(node);
        };
        for member in &many.members {
            let mut link = self.nodes[node].clone();
            link.arguments.push((many.slot.key(), vec![member.clone()]));
            let link = self.add(link)?;
            self.check_link(link)?;
        }
        Ok(())
    }

    fn check_link(&mut self, link: NodeId) -> Outcome<()> {
        self.check_assertions(link)?;
        let mut inner = self.nodes[link].slots.clone();
        inner.retain(|slot| slot.sort == Sort::Computed(Kind::Connection));
        let has_rules = |id: &ElementId| self.has_assertions(*id);
        if inner.iter().flat_map(|slot| &slot.types).any(has_rules) {
            return unsupported("the assertions of a connection inside a connection");
        }
        Ok(())
    }

    fn allows_one(&mut self, node: NodeId, slot: &Rc<Slot>) -> Outcome<bool> {
        Ok(self.bounds(node, slot)?.iter().all(|it| it.lower <= 1 && it.upper != Some(0)))
    }
}
