//! Messages, and where one goes that is sent through a port (MAC-19 to MAC-21).

use std::collections::{BTreeMap, BTreeSet};

use abd_frontend::model::blocks::{ElementId, ExprKind, Kind, Role};
use abd_frontend::model::ledger::Construct;

use super::actions::{Statement, Term};
use super::chart::{Chart, StateId, Trigger};
use super::moment::{Moment, combinations, is_kept};
use crate::check::fits;
use crate::enumerate::{candidates, values_of_kind};
use crate::instance::{Outcome, objects, unsupported};
use crate::schema::{Sort, Types};
use crate::world::{Node, NodeId, Place, World};
use crate::{Limits, ObjectId, Value};

/// The most messages that a queue is followed with.
pub const CAPACITY: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Message {
    /// Its definition. A plain value has a payload of its kind here, and as its one feature.
    pub signal: ElementId,
    pub values: Vec<(ElementId, Vec<Value>)>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Queue {
    /// The oldest comes first.
    Holding(Vec<Message>),
    /// It was sent more than it is followed with.
    Flooded,
}

/// A machine that waits for signals, at a port or at its own object.
pub struct Listener {
    pub machine: StateId,
    pub port: Option<ObjectId>,
    /// Only what machines send arrives.
    pub has_queue: bool,
    /// The definitions whose signals some transition accepts there.
    pub signals: Types,
}

#[derive(Default)]
pub struct Wiring {
    pub listeners: Vec<Listener>,
    /// For each port that machines use, the ports that a message gets to from there.
    joined: BTreeMap<ObjectId, BTreeSet<ObjectId>>,
}

#[derive(Clone, Copy)]
struct End {
    port: ObjectId,
    /// The connection is in the port's owner.
    is_inside: bool,
}

impl Wiring {
    pub fn read(world: &mut World<'_>, chart: &Chart<'_>) -> Outcome<Self> {
        let schema = world.schema;
        let mut accepted: BTreeMap<_, Types> = BTreeMap::new();
        for transition in &chart.transitions {
            if let Trigger::Signal { types, port, .. } = &transition.trigger {
                let definitions = schema.model.ids().filter(|&id| schema.model[id].is_definition);
                let signals = definitions.filter(|&id| types.is_subset(&schema.generals(id)));
                let listener = (chart.machine_of(transition.source()), *port);
                accepted.entry(listener).or_default().extend(signals);
            } else if let Trigger::Plain { payload, .. } = transition.trigger {
                let listener = (chart.machine_of(transition.source()), None);
                accepted.entry(listener).or_default().insert(payload.key);
            }
        }
        let mut used: BTreeSet<_> = accepted.keys().filter_map(|it| it.1).collect();
        for statement in chart.statements() {
            if let Statement::Send(_, port) = statement {
                used.insert(*port);
            }
        }
        let links = if used.is_empty() { Vec::new() } else { links(world)? };
        let joined = used.iter().map(|&port| (port, joined_to(port, &links))).collect();
        let mut wiring = Self { listeners: Vec::new(), joined };
        for ((machine, port), signals) in accepted {
            let is_way_in =
                |it: &ObjectId| world.nodes[*it].parent == Some(0) && !used.contains(it);
            let senders = port.map(|it| &wiring.joined[&it]);
            let has_queue = senders.is_some_and(|it| !it.is_empty() && !it.iter().any(is_way_in));
            if has_queue && wiring.listeners.iter().any(|it| it.port == port) {
                return unsupported("two machines that listen at one port");
            }
            wiring.listeners.push(Listener { machine, port, has_queue, signals });
        }
        Ok(wiring)
    }

    /// The port whose queue gets a signal that is sent through `from`, if there is one.
    pub fn destination(&self, from: ObjectId, signal: ElementId) -> Outcome<Option<ObjectId>> {
        let mut listeners = Vec::from_iter(&self.listeners);
        listeners.retain(|it| it.port.is_some_and(|port| self.joined[&from].contains(&port)));
        listeners.retain(|it| it.signals.contains(&signal));
        match listeners[..] {
            [] => Ok(None),
            [only] => Ok(only.port.filter(|_| only.has_queue)),
            _ => unsupported("a message that could go to either of two ports"),
        }
    }
}

/// Each connection between ports, once in each direction.
fn links(world: &mut World<'_>) -> Outcome<Vec<[End; 2]>> {
    let schema = world.schema;
    let model = schema.model;
    for flow in model.ids().filter(|&id| model.construct(id) == Some(Construct::Flow)) {
        let mut steps = schema.end_paths(flow).into_iter().flatten();
        if steps.any(|&id| model[id].kind == Kind::Port || model[id].role == Role::End) {
            return unsupported("a flow through a port, where machines use ports");
        }
    }
    let mut found = Vec::new();
    for owner in world.reached.clone() {
        let node = &world.nodes[owner];
        let is_nested = node.parent.is_some_and(|it| world.is_port(it));
        if world.is_port(owner) && (is_nested || node.holders.len() > 1) {
            return unsupported("a port that is nested or bound, where machines use ports");
        }
        for slot in world.connections(owner) {
            let paths = slot.declarations.iter().flat_map(|&id| schema.end_paths(id));
            let mut steps = paths.flatten().chain(&slot.declarations);
            let is_counted = steps.any(|&id| model[id].multiplicity.is_some());
            let nodes = world.alternatives(owner, &slot)?;
            let mut ports = Vec::new();
            for end in world.end_slots(nodes[0]) {
                ports.extend(objects(&world.values(nodes[0], &end)?));
            }
            ports.retain(|&it| world.is_port(it));
            let end =
                |port: ObjectId| End { port, is_inside: world.nodes[port].parent == Some(owner) };
            match ports[..] {
                [a, b] if !is_counted && nodes.len() == 1 => {
                    found.extend([[end(a), end(b)], [end(b), end(a)]]);
                }
                _ => return unsupported("a connection that is not between two single ports"),
            }
        }
    }
    Ok(found)
}

/// A message that comes to a port on one side of its owner goes on by the other side.
fn joined_to(start: ObjectId, links: &[[End; 2]]) -> BTreeSet<ObjectId> {
    let mut found = BTreeSet::new();
    let mut pending = vec![(start, None)];
    while let Some((port, came_inside)) = pending.pop() {
        for [near, far] in links {
            let goes_on = near.port == port && Some(near.is_inside) != came_inside;
            if goes_on && far.port != start && found.insert(far.port) {
                pending.push((far.port, Some(far.is_inside)));
            }
        }
    }
    found
}

impl World<'_> {
    pub(super) fn is_port(&self, node: NodeId) -> bool {
        let mut types = self.nodes[node].types.iter();
        self.is_object(node) && types.any(|&id| self.schema.model[id].kind == Kind::Port)
    }

    pub(super) fn is_plain_value(&self, definition: ElementId) -> bool {
        let types = self.schema.generals(definition);
        let mut types = types.iter().map(|&id| &self.schema.model[id]);
        types.any(|it| it.scalar.is_some() || it.kind == Kind::Enumeration)
    }

    /// What a transition's name for a message stands for.
    pub(super) fn payload_of(&mut self, message: &Message) -> Outcome<Vec<Value>> {
        match self.schema.model[message.signal].scalar {
            Some(_) => Ok(message.values[0].1.clone()),
            None => Ok(vec![Value::Object(self.node_of(message)?)]),
        }
    }

    fn node_of(&mut self, message: &Message) -> Outcome<NodeId> {
        let types = self.schema.closure([message.signal]);
        self.add(Node { types, arguments: message.values.clone(), ..Node::default() })
    }

    /// What a `send` sends. Its values are those of this point in the step.
    pub(super) fn message(&mut self, payload: Term<'_>) -> Outcome<Message> {
        let ExprKind::New(signal, arguments) = &payload.expr.kind else {
            return unsupported("a `send` of something other than a `new`");
        };
        let mut values = Vec::new();
        for (feature, argument) in arguments {
            values.push((*feature, self.values_of(payload.frame, argument)?));
        }
        Ok(Message { signal: *signal, values })
    }

    /// The messages of one signal that the environment can send, and whether those are all.
    pub(super) fn any_messages(
        &mut self,
        signal: ElementId,
        limits: &Limits,
    ) -> Outcome<(Vec<Message>, bool)> {
        if let Some(kind) = self.schema.model[signal].scalar {
            let (mut values, are_all) = values_of_kind(Some(kind), limits);
            values.retain(|it| fits(it, kind) == Ok(true));
            let message = |value| Message { signal, values: vec![(signal, vec![value])] };
            return Ok((values.into_iter().map(message).collect(), are_all));
        }
        let node = self.node_of(&Message { signal, values: Vec::new() })?;
        let mut open = Vec::new();
        let mut has_all = true;
        for slot in self.nodes[node].slots.clone() {
            if slot.sort == Sort::Data && self.schema.fixing(&slot).is_empty() {
                let place = Place { node, key: slot.key() };
                let (values, are_all) = candidates(self, place, limits)?;
                has_all &= are_all;
                open.push((place, values));
            }
        }
        let mut found = Vec::new();
        for choice in combinations(&Moment::default(), &open, limits)? {
            let values = choice.values.into_iter().map(|(place, values)| (place.key, values));
            let message = Message { signal, values: values.collect() };
            if is_kept(self.check_message(&message))? {
                found.push(message);
            }
        }
        Ok((found, has_all))
    }

    fn check_message(&mut self, message: &Message) -> Outcome<()> {
        let node = self.node_of(message)?;
        for (key, values) in &message.values {
            self.check_data(node, &self.slot(Place { node, key: *key }), values)?;
        }
        self.check_assertions(node)
    }
}
