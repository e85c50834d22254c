//! An instance with all that follows from it: each object's types, what holds it, and its bindings.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use abd_frontend::model::blocks::{ElementId, Kind, Path, Role};

use crate::defaults::Alias;
use crate::flows::Flows;
use crate::instance::{Outcome, objects, unsupported};
use crate::machines::Moment;
use crate::schema::{Schema, Slot, Sort, Types};
use crate::{Failure, Instance, ObjectId, Rule, Value, Violation};

const MAX_NODES: usize = 200_000;

/// An object's id, or past the objects, one use of a constraint, a requirement or the like.
pub type NodeId = usize;

/// Where an expression is evaluated: in the body of `scope`, for this instance of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    pub node: NodeId,
    pub scope: ElementId,
}

/// One feature of one node, by the key of its slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub node: NodeId,
    pub key: ElementId,
}

#[derive(Clone, Default)]
pub struct Node {
    pub types: Types,
    /// Those of them that the ends of connections ask of it.
    pub asked: Types,
    pub slots: Vec<Rc<Slot>>,
    /// Each feature that it is a value of, with that feature's node.
    pub holders: Vec<(NodeId, Rc<Slot>)>,
    /// The node that first led to it.
    pub parent: Option<NodeId>,
    /// For each usage that it is an instance of, the instance of that usage's owner.
    pub outer: Vec<(ElementId, Frame)>,
    /// Where the instance states its features: an object or the constants, and a prefix.
    pub address: Option<(Option<ObjectId>, Path)>,
    pub arguments: Vec<(ElementId, Vec<Value>)>,
    /// The value that it stands for, when the constraints of a value's type are checked.
    pub this: Option<Value>,
    pub subject: Option<Value>,
    /// The usage that it stands for, as in `assert light`.
    pub base: Option<NodeId>,
    /// The root reaches it without a reference.
    pub is_owned: bool,
    /// The assumption `as-designed` would apply to it.
    pub is_designed: bool,
}

pub struct Binding {
    pub declaration: ElementId,
    pub owner: ObjectId,
    pub ends: [Vec<Place>; 2],
}

pub struct World<'a> {
    pub schema: &'a Schema<'a>,
    pub root: ElementId,
    pub instance: &'a Instance,
    pub nodes: Vec<Node>,
    /// The objects that the root reaches, nearest first.
    pub reached: Vec<ObjectId>,
    pub bindings: Vec<Binding>,
    /// Why some binding is not among `bindings`.
    pub unread_binding: Option<Failure>,
    pub aliases: Vec<Alias>,
    pub flows: Flows,
    /// The root is a nested usage, and something outside it may change its values.
    pub is_root_named_outside: bool,
    pub known: BTreeMap<Place, Vec<Value>>,
    /// The features whose values are being worked out.
    pub pending: BTreeSet<Place>,
    pub depth: usize,
    /// It is empty unless machines are run.
    pub now: Moment,
}

impl<'a> World<'a> {
    pub fn new(schema: &'a Schema<'a>, root: ElementId, instance: &'a Instance) -> Self {
        let mut world = Self {
            schema,
            root,
            instance,
            nodes: Vec::new(),
            reached: vec![0],
            bindings: Vec::new(),
            unread_binding: None,
            aliases: Vec::new(),
            flows: Flows::default(),
            is_root_named_outside: schema.is_named_outside(root),
            known: BTreeMap::new(),
            pending: BTreeSet::new(),
            depth: 0,
            now: Moment::default(),
        };
        for (id, object) in instance.objects.iter().enumerate() {
            let stated = object.types.iter().copied();
            let types = schema.closure(stated.chain((id == 0).then_some(root)));
            let slots = schema.slots(&types);
            let address = Some((Some(id), Path::new()));
            world.nodes.push(Node { types, slots, address, ..Node::default() });
        }
        // A link gives its target types, which may bring more links and bindings.
        loop {
            world.nodes.truncate(instance.objects.len());
            world.classify();
            world.read_bindings();
            let has_new_types = world.give_end_types();
            if !world.follow_links() && !has_new_types {
                return world;
            }
        }
    }

    /// Records what holds each object, and says whether any of that is new.
    fn follow_links(&mut self) -> bool {
        let mut has_grown = false;
        let mut at = 0;
        while let Some(&holder) = self.reached.get(at) {
            for slot in self.nodes[holder].slots.clone() {
                if slot.sort != Sort::Objects {
                    continue;
                }
                let members = self.values(holder, &slot).unwrap_or_default();
                for member in objects(&members) {
                    has_grown |= self.is_object(member) && self.hold(holder, &slot, member);
                }
            }
            for &part in &self.instance.objects[holder].other_parts {
                has_grown |= self.reach(holder, part);
            }
            at += 1;
        }
        has_grown
    }

    fn reach(&mut self, holder: ObjectId, member: ObjectId) -> bool {
        let is_new = member != 0 && self.nodes[member].parent.is_none();
        if is_new {
            self.nodes[member].parent = Some(holder);
            self.reached.push(member);
        }
        is_new
    }

    fn hold(&mut self, holder: ObjectId, slot: &Rc<Slot>, member: ObjectId) -> bool {
        self.reach(holder, member);
        let outer = self.frames_around(holder, slot);
        let node = &mut self.nodes[member];
        if node.holders.iter().any(|it| it.0 == holder && it.1.declarations == slot.declarations) {
            return false;
        }
        node.holders.retain(|it| it.0 != holder || !slot.declarations.contains(&it.1.key()));
        node.holders.push((holder, slot.clone()));
        node.outer.extend(outer);
        node.types.extend(&slot.types);
        node.slots = self.schema.slots(&node.types);
        true
    }

    fn frames_around(&self, node: NodeId, slot: &Slot) -> Vec<(ElementId, Frame)> {
        let nested = slot.declarations.iter().filter(|&&id| !self.schema.is_in_package(id));
        nested.map(|&id| (id, self.frame_of(node, id))).collect()
    }

    /// The frame in which a declaration of one of the node's features is written.
    pub fn frame_of(&self, node: NodeId, declaration: ElementId) -> Frame {
        Frame { node, scope: self.schema.model[declaration].owner.unwrap_or(declaration) }
    }

    fn read_bindings(&mut self) {
        self.known.clear();
        self.bindings.clear();
        self.aliases.clear();
        self.flows = Flows::default();
        self.unread_binding = None;
        for owner in self.reached.clone() {
            for slot in self.statements(owner) {
                if slot.sort != Sort::Computed(Kind::Binding)
                    || self.schema.binds_behaviour(slot.key())
                {
                    continue;
                }
                match self.binding_ends(owner, &slot) {
                    Ok(ends) => {
                        self.bindings.push(Binding { declaration: slot.key(), owner, ends })
                    }
                    Err(failure) => self.unread_binding = Some(failure),
                }
            }
        }
        self.forget_values();
        self.read_aliases();
        self.read_flows();
        self.forget_values();
    }

    /// Values found so far did not know of the bindings or the flows. The nodes of usages must stay.
    fn forget_values(&mut self) {
        let first_use = self.instance.objects.len();
        self.known.retain(|_, values| objects(values).iter().any(|&node| node >= first_use));
    }

    pub fn binding_ends(&mut self, owner: ObjectId, slot: &Rc<Slot>) -> Outcome<[Vec<Place>; 2]> {
        let model = self.schema.model;
        let node = self.use_of(Some(owner), slot)?;
        let mut ends = Vec::new();
        for &end in slot.declarations.iter().flat_map(|&id| &model[id].members) {
            if model[end].role == Role::End {
                let Some(path) = &model[end].references else { break };
                ends.push(self.end_places(self.frame_of(node, end), path)?);
            }
        }
        let has_holes = slot.declarations.iter().any(|&id| !model[id].holes.is_empty());
        match ends.try_into() {
            Ok(ends) if !has_holes => Ok(ends),
            _ => unsupported("a binding without two ends"),
        }
    }

    /// The features at an end of a binding. A literal of an enumeration gets a node that has its value.
    fn end_places(&mut self, frame: Frame, path: &[ElementId]) -> Outcome<Vec<Place>> {
        let model = self.schema.model;
        let is_literal = |&id: &ElementId| {
            model[id].role == Role::Variant
                && model[id].owner.is_some_and(|owner| model[owner].kind == Kind::Enumeration)
        };
        let Some(key) = path.last().copied().filter(is_literal) else {
            return self.places(frame, path);
        };
        let arguments = vec![(key, self.variant_value(None, key)?)];
        let node = self.add(Node { arguments, ..Node::default() })?;
        Ok(vec![Place { node, key }])
    }

    /// An object's features, and the statements in packages that are about it.
    pub fn statements(&self, object: ObjectId) -> Vec<Rc<Slot>> {
        let node = &self.nodes[object];
        let mut slots = node.slots.clone();
        for (id, named) in &self.schema.statements {
            // One that names no object restricts only the open values of packages.
            let matters = matches!(self.schema.model[*id].kind, Kind::Satisfy | Kind::Binding)
                || !self.instance.constants.is_empty();
            if !named.is_disjoint(&node.types) || named.is_empty() && object == 0 && matters {
                slots.push(self.schema.slot_of(vec![*id]));
            }
        }
        slots
    }

    pub fn is_object(&self, node: NodeId) -> bool {
        node < self.instance.objects.len()
    }

    pub fn add(&mut self, mut node: Node) -> Outcome<NodeId> {
        if self.nodes.len() > MAX_NODES {
            return unsupported("an evaluation that is too long");
        }
        node.slots = self.schema.slots(&node.types);
        self.nodes.push(node);
        Ok(self.nodes.len() - 1)
    }

    /// A new instance of a usage that the instance has no object for, in `holder` or in a package.
    pub fn use_of(&mut self, holder: Option<NodeId>, slot: &Rc<Slot>) -> Outcome<NodeId> {
        let mut node = Node { types: slot.types.clone(), parent: holder, ..Node::default() };
        node.address = Some((None, Path::new()));
        if let Some(holder) = holder {
            node.outer = self.frames_around(holder, slot);
            node.address = self.nodes[holder].address.clone();
        }
        node.address = node.address.filter(|_| slot.sort != Sort::Objects);
        if let Some((_, path)) = &mut node.address {
            path.push(slot.key());
        }
        let id = self.add(node)?;
        for &declaration in &slot.declarations {
            let Some(path) = &self.schema.model[declaration].references else { continue };
            let owner = holder.filter(|_| !self.schema.is_in_package(declaration));
            let frame = self.frame_of(owner.unwrap_or(id), declaration);
            let [base] = objects(&self.follow(frame, path)?)[..] else {
                return unsupported("a reference to no usage, or to several");
            };
            let Node { types, outer, .. } = self.nodes[base].clone();
            let node = &mut self.nodes[id];
            node.types.extend(types);
            node.outer.extend(outer);
            node.slots = self.schema.slots(&node.types);
            node.base = Some(base);
        }
        self.take_chosen_variant(id)?;
        Ok(id)
    }

    /// The node, the one that led to it, and so on.
    pub fn ancestry(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&it| self.nodes[it].parent)
    }

    pub fn require(
        &self,
        holds: bool,
        rule: Rule,
        declaration: ElementId,
        node: NodeId,
    ) -> Outcome<()> {
        if holds {
            return Ok(());
        }
        let object = self.ancestry(node).find(|&it| self.is_object(it)).unwrap_or(0);
        Err(Failure::Violation(Violation { rule, declaration, object, apart: None }))
    }

    pub fn parts(&mut self, object: ObjectId) -> Outcome<BTreeSet<ObjectId>> {
        let mut parts = BTreeSet::from_iter(self.instance.objects[object].other_parts.clone());
        for slot in self.nodes[object].slots.clone() {
            if slot.is_part {
                self.require_inside(object, &slot)?;
                parts.extend(objects(&self.values(object, &slot)?));
            }
        }
        if parts.iter().any(|&part| !self.is_object(part)) {
            return unsupported("a part that is bound to something in a package");
        }
        Ok(parts)
    }

    pub fn part_count(&mut self) -> Outcome<usize> {
        let mut found = BTreeSet::new();
        let mut pending = vec![0];
        while let Some(object) = pending.pop() {
            if found.insert(object) {
                pending.extend(self.parts(object)?);
            }
        }
        Ok(found.len() - 1)
    }
}
