//! Flows, taken apart into the attributes that they reach.
//!
//! `flow boiler.sent to bath.got` becomes one `Stream` for each attribute that both items have.

use std::collections::BTreeSet;
use std::rc::Rc;

use abd_frontend::model::blocks::{Direction, ElementId, Kind, Role};
use abd_frontend::model::ledger::Construct;

use crate::instance::{Outcome, objects, unsupported};
use crate::schema::{Slot, Sort};
use crate::world::{NodeId, Place, World};
use crate::{Assumption, Failure, ObjectId, Rule, Value};

/// What one flow brings to one attribute.
#[derive(Clone)]
pub struct Stream {
    flow: ElementId,
    owner: NodeId,
    presence: Presence,
    sources: Vec<Place>,
    target: Place,
}

/// In each case the target loses its default.
#[derive(Clone, Copy, PartialEq)]
enum Presence {
    Carried,
    /// The instance need not have the flow.
    Absent,
    /// The model does not say which source reaches the target, or whether any does.
    Unsure,
}

#[derive(Default)]
pub struct Flows {
    streams: Vec<Stream>,
    /// The flows that were taken apart. Any other counts as behaviour that writes its target.
    read: BTreeSet<ElementId>,
    unread: Vec<(ElementId, Failure)>,
}

impl Flows {
    pub fn is_read(&self, flow: ElementId) -> bool {
        self.read.contains(&flow) && self.unread.iter().all(|it| it.0 != flow)
    }

    pub fn reaches(&self, place: Place) -> bool {
        self.streams.iter().any(|it| it.target == place)
    }
}

impl World<'_> {
    pub fn read_flows(&mut self) {
        for owner in self.reached.clone() {
            for flow in self.flow_slots(owner) {
                let outcome = self.read_flow(owner, &flow, Presence::Carried);
                self.note_flow(&flow, outcome);
            }
            for connection in self.connections(owner) {
                let nodes = self.alternatives(owner, &connection).unwrap_or_default();
                for &node in &nodes {
                    if !self.end_slots(node).iter().all(|end| self.names_objects(end)) {
                        continue;
                    }
                    for flow in self.flow_slots(node) {
                        let outcome = self
                            .presence(owner, &connection, node, nodes.len())
                            .and_then(|presence| self.read_flow(node, &flow, presence));
                        self.note_flow(&flow, outcome);
                    }
                }
            }
        }
    }

    fn note_flow(&mut self, flow: &Slot, outcome: Outcome<()>) {
        self.flows.read.extend(&flow.declarations);
        if let Err(failure) = outcome {
            for &id in &flow.declarations {
                self.flows.unread.push((id, failure.clone()));
            }
        }
    }

    /// The flows of a node between attributes, items or ports, outside behaviour.
    fn flow_slots(&self, node: NodeId) -> Vec<Rc<Slot>> {
        let schema = self.schema;
        let mut slots = self.nodes[node].slots.clone();
        slots.retain(|slot| {
            if schema.model.construct(slot.key()) != Some(Construct::Flow) {
                return false;
            }
            let ends = self.flow_ends(slot);
            let mut steps = ends.iter().flat_map(|end| end.1);
            let is_part = |path: &[ElementId]| {
                path.last().is_some_and(|&last| schema.slot_of(vec![last]).kind == Kind::Part)
            };
            ends.len() == 2 && !steps.any(|&it| schema.is_in_behaviour(it)) && !is_part(ends[1].1)
        });
        slots
    }

    /// Each end of a flow, with its path.
    fn flow_ends(&self, flow: &Slot) -> Vec<(ElementId, &[ElementId])> {
        let model = self.schema.model;
        let mut ends = Vec::new();
        for &id in flow.declarations.iter().flat_map(|&id| &model[id].members) {
            if let (Role::End, Some(path)) = (model[id].role, &model[id].references)
                && !path.is_empty()
            {
                ends.push((id, &path[..]));
            }
        }
        ends
    }

    fn presence(
        &mut self,
        owner: ObjectId,
        connection: &Rc<Slot>,
        node: NodeId,
        alternatives: usize,
    ) -> Outcome<Presence> {
        if self.may_be_absent(owner, connection)? || !self.is_linked(node)? {
            return Ok(Presence::Absent);
        }
        let is_sure = alternatives == 1 && self.joins_all(owner, connection, node)?;
        Ok(if is_sure { Presence::Carried } else { Presence::Unsure })
    }

    fn read_flow(&mut self, owner: NodeId, flow: &Rc<Slot>, mut presence: Presence) -> Outcome<()> {
        let schema = self.schema;
        let ends: Vec<_> = self.flow_ends(flow).iter().map(|it| (it.0, it.1.to_vec())).collect();
        let [(source_end, from), (target_end, to)] = &ends[..] else { return Ok(()) };
        let node = self.use_of(Some(owner), flow)?;
        let sources = self.places(self.frame_of(node, *source_end), from)?;
        let targets = self.places(self.frame_of(node, *target_end), to)?;
        if self.may_be_absent(owner, flow)? {
            presence = Presence::Absent;
        } else if presence == Presence::Carried
            && self.may_be_many(owner, from)
            && self.may_be_many(owner, to)
        {
            presence = Presence::Unsure;
        }
        // An owner's own port passes outwards what its parts send.
        let is_own_port = self.is_object(owner) && schema.slot_of(vec![to[0]]).kind == Kind::Port;
        let mut is_turned = is_own_port;
        for &step in &to[..to.len() - 1] {
            is_turned ^= self.is_conjugated(&schema.slot_of(vec![step]));
        }
        for target in targets {
            let sources = sources.clone();
            self.carry(Stream { flow: flow.key(), owner, presence, sources, target }, is_turned)?;
        }
        Ok(())
    }

    /// Whether a path may go through several objects.
    fn may_be_many(&self, owner: NodeId, path: &[ElementId]) -> bool {
        let schema = self.schema;
        let mut steps = path.to_vec();
        if let Ok(first) = self.place(owner, path[0]) {
            for id in schema.fixing(&self.slot(first)) {
                steps.extend(schema.model[id].references.iter().flatten());
            }
        }
        steps.retain(|&step| schema.model[step].role != Role::End);
        let mut slots = steps.iter().map(|&step| schema.slot_of(vec![step]));
        slots.any(|slot| slot.sort == Sort::Objects && schema.is_collection(&slot.declarations))
    }

    fn is_conjugated(&self, slot: &Slot) -> bool {
        slot.types.iter().any(|&id| self.schema.model.is_conjugated(id))
    }

    /// `is_turned` says whether `in` and `out` have changed places on the way to the target.
    fn carry(&mut self, stream: Stream, is_turned: bool) -> Outcome<()> {
        let slot = self.slot(stream.target);
        if stream.sources.iter().any(|&it| self.slot(it).sort != slot.sort) {
            return unsupported("a flow between a value and an object");
        }
        match slot.sort {
            Sort::Data => {
                self.flows.streams.push(stream);
                return Ok(());
            }
            Sort::Objects => {}
            _ => return unsupported("a flow to a computation"),
        }
        let is_turned = is_turned ^ self.is_conjugated(&slot);
        let senders = objects(&self.values_at(&stream.sources)?);
        for receiver in objects(&self.values_at(&[stream.target])?) {
            if !self.is_object(receiver) {
                return unsupported("a flow to an object that is outside the instance");
            }
            for feature in self.nodes[receiver].slots.clone() {
                if self.is_carried(&feature, slot.kind, is_turned)
                    && let Some(inner) = self.narrowed(&stream, &senders, receiver, &feature)
                {
                    self.nested(|world| world.carry(inner, is_turned))?;
                }
            }
        }
        Ok(())
    }

    fn is_carried(&self, feature: &Slot, carrier: Kind, is_turned: bool) -> bool {
        let model = self.schema.model;
        let inwards = if is_turned { Direction::Out } else { Direction::In };
        let direction = feature.declarations.iter().find_map(|&id| model[id].direction);
        match feature.sort {
            Sort::Objects if feature.kind == Kind::Port => true,
            Sort::Objects | Sort::Data if carrier == Kind::Port => {
                direction == Some(inwards) || direction == Some(Direction::InOut)
            }
            Sort::Objects => !feature.is_reference,
            _ => feature.sort == Sort::Data,
        }
    }

    /// The part of a stream of objects that reaches one feature, if the senders have that feature.
    fn narrowed(
        &self,
        stream: &Stream,
        senders: &[NodeId],
        receiver: NodeId,
        feature: &Slot,
    ) -> Option<Stream> {
        let schema = self.schema;
        let mut presence = stream.presence;
        let mut sources = Vec::new();
        for &node in senders {
            let slots = &self.nodes[node].slots;
            let shares =
                |it: &&Rc<Slot>| it.declarations.iter().any(|id| feature.declarations.contains(id));
            if let Some(same) = slots.iter().find(shares) {
                sources.push(Place { node, key: same.key() });
                continue;
            }
            // Unrelated definitions may mean one feature by one name.
            let label = schema.model[feature.key()].label();
            slots.iter().find(|it| schema.model[it.key()].label() == label)?;
            presence = Presence::Unsure;
        }
        if feature.sort == Sort::Objects && schema.is_collection(&feature.declarations) {
            presence = Presence::Unsure;
        }
        if stream.presence == Presence::Absent {
            presence = Presence::Absent;
        }
        let target = Place { node: receiver, key: feature.key() };
        Some(Stream { presence, sources, target, ..*stream })
    }

    /// The values that flows bring to some attributes that are bound together, if any do.
    pub fn carried_to(&mut self, group: &[Place]) -> Outcome<Option<Vec<Value>>> {
        let mut streams = self.flows.streams.clone();
        streams.retain(|it| it.presence == Presence::Carried && group.contains(&it.target));
        if streams.is_empty() || !self.schema.assumes(Assumption::SteadyFlows) {
            return Ok(None);
        }
        let sources: Vec<_> = streams.iter().flat_map(|it| it.sources.clone()).collect();
        if self.schema.is_collection(&self.slot(group[0]).declarations) {
            return self.values_at(&sources).map(Some);
        }
        for source in sources {
            if let Some(first) = self.values_at(&[source])?.into_iter().next() {
                return Ok(Some(vec![first]));
            }
        }
        Ok(None)
    }

    pub fn check_flows(&mut self) -> Outcome<()> {
        if !self.schema.assumes(Assumption::SteadyFlows) {
            return Ok(());
        }
        let failures: Vec<_> = self.flows.unread.iter().map(|it| it.1.clone()).collect();
        if let Some(gap) = failures.iter().find(|it| matches!(it, Failure::Unstated(_))) {
            return Err(gap.clone());
        }
        let streams = self.flows.streams.clone();
        for stream in streams.iter().filter(|it| it.presence == Presence::Carried) {
            let holds = self.is_steady(stream)?;
            self.require(
                holds,
                Rule::Assumption(Assumption::SteadyFlows),
                stream.flow,
                stream.owner,
            )?;
        }
        if streams.iter().any(|it| it.presence == Presence::Unsure) {
            return unsupported("a flow that does not say which value reaches which");
        }
        failures.into_iter().next().map_or(Ok(()), Err)
    }

    fn is_steady(&mut self, stream: &Stream) -> Outcome<bool> {
        let mut held = self.values_at(&[stream.target])?;
        if self.schema.is_collection(&self.slot(stream.target).declarations) {
            let mut carried =
                self.carried_to(&self.bound_group(stream.target))?.unwrap_or_default();
            held.sort();
            carried.sort();
            return Ok(held == carried);
        }
        let mut is_equal = true;
        for sent in self.values_at(&stream.sources)? {
            for value in &held {
                is_equal &= self.are_equal(&sent, value)?;
            }
        }
        Ok(is_equal)
    }
}
