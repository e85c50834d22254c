//! What may arrive at each port that a machine listens on.
//!
//! A port with no connection gets any signal at any step. A connected port has a queue, which holds
//! what the model's machines have sent to it. Where the senders are not all known, it gets any
//! signal too, but no run that needs one is shown.

use std::collections::BTreeMap;

use abd_kernel::{Sort, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::program::{Accepted, Action, Message, Program};
use super::scene::Scene;
use super::statements::signal_of;
use super::timing::atoms_in;
use crate::base::reachable;
use crate::elaborate::Resolved;
use crate::elaborate::configure::contents;
use crate::elaborate::core::CoreModel;
use crate::elaborate::inline::evaluate::Evaluator;
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::Assumption;
use crate::model::blocks::behaviour::{Behaviour, Transition, Trigger};
use crate::model::blocks::{ElementId, Kind, Path, Role};
use crate::model::ledger::Construct;

/// How many messages a queue holds. A run that sends more is not shown.
pub const QUEUE_LENGTH: usize = 3;

pub enum Inlet {
    Open,
    Doubtful(Reason),
    Queue(Queue),
}

pub struct Queue {
    /// The ports whose messages it gets.
    pub senders: Vec<Path>,
    pub signals: Vec<ElementId>,
    /// The root features of the values that are read from its messages.
    pub fields: Vec<ElementId>,
    /// For each position, whether it holds each signal, and then each field's value.
    pub slots: Vec<Vec<Term>>,
    /// That a message has found it full, after which its messages are not known.
    pub has_overflowed: Term,
}

impl Queue {
    pub fn gets(&self, message: &Message) -> bool {
        self.senders.contains(&message.port) && self.signals.contains(&message.signal)
    }
}

/// The connections of the whole model, as far as ports are concerned.
#[derive(Default)]
pub struct Links {
    /// The root features of each path at an end, by the last of them.
    ends: FxHashMap<ElementId, Vec<Path>>,
    /// The ports that a link reaches in a way that is not followed.
    tangled: FxHashMap<ElementId, Reason>,
}

/// The two ends of a connection or a binding that every owner has, between single features of its own.
fn plain_ends(resolved: Resolved<'_>, id: ElementId) -> Option<[Path; 2]> {
    let Resolved { core, flat, .. } = resolved;
    let owner = core.model[id].owner?;
    let ends = all_ends(resolved, id);
    let is_stated = match core[id].kind {
        Kind::Connection => flat.is_stated_connection(id),
        Kind::Binding => {
            core.is_feature(id) && !flat.is_altered(id) && core.model[id].multiplicity.is_none()
        }
        _ => false,
    };
    let is_single = |path: &Path| {
        core.way_down(owner, path).is_some() && path.iter().all(|&it| core[it].bounds.is_single())
    };
    let [first, second] = &ends[..] else { return None };
    (is_stated && ends.iter().all(is_single))
        .then(|| [core.root_path(first), core.root_path(second)])
}

fn all_ends(Resolved { core, flat, .. }: Resolved<'_>, id: ElementId) -> Vec<Path> {
    let is_transfer =
        matches!(core.model.construct(id), Some(Construct::Flow | Construct::Message));
    match core[id].kind {
        _ if core.model[id].is_definition => Vec::new(),
        Kind::Connection => flat.connected(id).into_iter().map(|it| it.1).collect(),
        kind if kind == Kind::Binding || is_transfer => {
            core.ends(id).into_iter().cloned().collect()
        }
        _ => Vec::new(),
    }
}

impl Links {
    pub fn of(resolved: Resolved<'_>) -> Self {
        let core = resolved.core;
        let model = core.model;
        let mut links = Self::default();
        let mut neighbours: FxHashMap<ElementId, Vec<ElementId>> = FxHashMap::default();
        let mut tangled = Vec::new();
        for id in model.ids() {
            let is_plain = plain_ends(resolved, id);
            if let Some([first, second]) =
                is_plain.as_ref().map(|it| it.each_ref().map(|it| it[it.len() - 1]))
            {
                neighbours.entry(first).or_default().push(second);
                neighbours.entry(second).or_default().push(first);
            }
            // A flow between the ends of a connection only says what that connection carries.
            let is_own = |path: &Path| path.first().is_some_and(|&it| core[it].role != Role::End);
            let mut ends: Vec<_> = all_ends(resolved, id).into_iter().filter(is_own).collect();
            if core[id].kind == Kind::Port && core[id].role != Role::End {
                let element = &model[id];
                let named = element
                    .value
                    .iter()
                    .filter_map(|it| it.expr.path())
                    .chain(element.references.clone())
                    .chain(element.subsets.iter().cloned());
                ends.extend(named.flat_map(|path| [path, vec![id]]));
            }
            for path in ends.iter().map(|it| core.root_path(it)) {
                let Some(&last) = path.last() else { continue };
                // A binding of a value in a port sends no message.
                let is_silent = core[id].kind == Kind::Binding && core[last].kind != Kind::Port;
                let ports =
                    path.iter().copied().filter(|&it| core[it].kind == Kind::Port && !is_silent);
                tangled.extend(
                    ports.filter(|&it| is_plain.is_none() || it != last).map(|it| (it, id)),
                );
                links.ends.entry(last).or_default().push(path);
            }
        }
        for (port, link) in tangled {
            if links.tangled.contains_key(&port) {
                continue;
            }
            let reason = Reason::new("the messages that this link carries", model[link].span);
            for reached in
                reachable(vec![port], |it| neighbours.get(&it).into_iter().flatten().copied())
            {
                links.tangled.entry(reached).or_insert_with(|| reason.clone());
            }
        }
        links
    }

    /// Whether an owner of a scene's head may connect the port at this path from the head.
    fn is_reached_from_outside(&self, port: &Path) -> bool {
        let mut ends = port.last().and_then(|it| self.ends.get(it)).into_iter().flatten();
        ends.any(|it| it.len() > port.len() && it.ends_with(port))
    }

    fn is_linked(&self, port: ElementId) -> bool {
        self.ends.contains_key(&port)
    }
}

pub fn accepts(core: &CoreModel<'_>, accepted: &Accepted, signal: &[ElementId]) -> bool {
    !accepted.classes.is_empty() && core.implies(signal, &accepted.classes)
}

/// The values that a program reads from a payload, each with its root feature. A payload that is
/// itself one value has none.
pub fn payload_values(
    eval: &Evaluator<'_>,
    program: &Program<'_>,
    edge: usize,
) -> Vec<(Option<ElementId>, Term)> {
    let edge = &program.edges[edge];
    let Some(accepted) = &edge.accepted else { return Vec::new() };
    let mut terms = Vec::from_iter(edge.guard.as_ref().ok().copied());
    Action::walk(&edge.effect, &mut |it| terms.extend(it.terms()));
    let field = |atom: Term| {
        let path = &eval.state_values.get(&atom)?.path;
        let at = path.iter().position(|&it| it == accepted.payload)?;
        Some((path.get(at + 1).map(|&it| eval.core[it].root_feature), atom))
    };
    atoms_in(eval.terms(), terms).into_iter().filter_map(field).collect()
}

pub struct Switchboard<'s, 'a> {
    pub resolved: Resolved<'a>,
    pub links: &'s Links,
    pub scene: &'s Scene,
    pub programs: &'s [Program<'a>],
    pub read: &'s FxHashSet<(usize, ElementId)>,
}

/// A connection, by the place that declares it and the paths of its ends.
type Wire = (usize, [Path; 2]);

/// A transition that listens on a port, by the positions of its program and its edge.
type Listener<'s> = (usize, usize, &'s Accepted);

impl<'s> Switchboard<'s, '_> {
    pub fn inlets(&self, eval: &mut Evaluator<'_>) -> BTreeMap<Path, Inlet> {
        let mut listeners: BTreeMap<Path, Vec<Listener<'s>>> = BTreeMap::new();
        for (at, program) in self.programs.iter().enumerate() {
            for (edge, accepted) in program.edges.iter().enumerate() {
                if let Some(accepted @ Accepted { port: Some(Ok(port)), .. }) = &accepted.accepted {
                    listeners.entry(port.clone()).or_default().push((at, edge, accepted));
                }
            }
        }
        let wires = if listeners.is_empty() { Vec::new() } else { self.wires() };
        let mut inlets = BTreeMap::new();
        for port in listeners.keys() {
            let inlet = self.inlet(eval, port, &wires, &listeners).unwrap_or_else(Inlet::Doubtful);
            inlets.insert(port.clone(), inlet);
        }
        inlets
    }

    fn wires(&self) -> Vec<Wire> {
        let mut wires = Vec::new();
        for (at, place) in self.scene.places.iter().enumerate() {
            for member in self.resolved.core.all_members(&place.instance.classes) {
                let ends = plain_ends(self.resolved, member);
                wires.extend(ends.map(|ends| (at, ends.map(|it| [&place.path[..], &it].concat()))));
            }
        }
        wires
    }

    /// The other ports that a message can go to or come from. It goes through a port only from the
    /// inside of that port's owner to the outside, or back.
    fn peers(wires: &[Wire], port: &Path) -> Vec<Path> {
        let found = reachable(vec![(port, usize::MAX)], |(at, level)| {
            let mut next = Vec::new();
            for (place, [first, second]) in wires.iter().filter(|it| it.0 != level) {
                next.extend(
                    [(first, second), (second, first)]
                        .iter()
                        .filter(|it| it.0 == at)
                        .map(|it| (it.1, *place)),
                );
            }
            next
        });
        let mut peers: Vec<_> =
            found.into_iter().map(|it| it.0.clone()).filter(|it| it != port).collect();
        peers.sort();
        peers.dedup();
        peers
    }

    fn messages(&self) -> Vec<&'s Message> {
        let actions = self.programs.iter().flat_map(Program::actions);
        actions
            .filter_map(|it| if let Action::Send(message) = it { Some(message) } else { None })
            .collect()
    }

    fn inlet(
        &self,
        eval: &mut Evaluator<'_>,
        port: &Path,
        wires: &[Wire],
        all: &BTreeMap<Path, Vec<Listener<'s>>>,
    ) -> Result<Inlet> {
        let Resolved { core, options, .. } = self.resolved;
        let span = core.model[port[port.len() - 1]].span;
        let senders = Self::peers(wires, port);
        let net = || senders.iter().chain([port]);
        if !options.assumes(Assumption::ClosedBehaviour) {
            return Ok(Inlet::Open);
        }
        // A port inside a port is connected when the outer port is.
        for path in net() {
            let (&last, outer) = path.split_last().unwrap_or((&port[0], &[]));
            if let Some(reason) = self.links.tangled.get(&last) {
                return Err(reason.clone());
            }
            if outer.iter().any(|&it| core[it].kind == Kind::Port && self.links.is_linked(it)) {
                return unsupported("the messages at a port inside a connected port", span);
            }
        }
        let messages = self.messages();
        let is_used =
            |path: &Path| all.contains_key(path) || messages.iter().any(|it| it.port == *path);
        let is_boundary = |path: &Path| path.len() == 1 && !is_used(path);
        let is_open = senders.is_empty() || net().any(is_boundary);
        let is_reached = net().any(|it| self.links.is_reached_from_outside(it));
        if is_reached && (self.scene.is_held || !is_open) {
            return unsupported("the messages that an owner's connection brings", span);
        }
        if is_open {
            return Ok(Inlet::Open);
        }
        let listeners = &all[port];
        if listeners.iter().any(|it| self.programs[it.0].chart.is_uml) {
            return unsupported("what is sent to this port", span);
        }
        self.check_senders(port, &senders, listeners)?;

        let mut signals = Vec::new();
        let mut fields = BTreeMap::new();
        for message in messages.iter().filter(|it| senders.contains(&it.port)) {
            let takes = |it: &&Listener<'_>| accepts(core, it.2, &[message.signal]);
            let rivals = Self::peers(wires, &message.port).into_iter().filter(|it| it != port);
            let is_contested = rivals.filter_map(|it| all.get(&it)).flatten().any(|it| takes(&it));
            // A usage may hold a signal that is more special than its type.
            let is_vague = !core.model[message.signal].is_definition
                && listeners.iter().any(|it| !takes(&it) && may_be(core, message.signal, it.2));
            if is_vague || is_contested && listeners.iter().any(|it| takes(&it)) {
                return unsupported("which port gets a message", span);
            }
            for &(program, edge, _) in listeners.iter().filter(takes) {
                signals.push(message.signal);
                for (field, atom) in payload_values(eval, &self.programs[program], edge) {
                    match message.arguments.iter().find(|it| Some(it.0) == field) {
                        Some(given) => fields.insert(given.0, eval.terms().sort(atom)),
                        None => return unsupported("a value that a message is not given", span),
                    };
                }
            }
        }
        signals.sort_unstable();
        signals.dedup();
        Ok(Inlet::Queue(self.queue(eval, port, senders.clone(), signals, &fields)))
    }

    /// Refuses a port that may get a message from anything but the statements that are read, or lose one.
    fn check_senders(
        &self,
        port: &Path,
        senders: &[Path],
        listeners: &[Listener<'_>],
    ) -> Result<()> {
        let Resolved { core, graph, .. } = self.resolved;
        let places = &self.scene.places;
        let span = core.model[port[port.len() - 1]].span;
        let is_known = |path: &[ElementId]| {
            let place = places.iter().find(|it| it.path == path);
            place.and_then(|it| it.configuration).is_some_and(|it| graph[it].is_final)
        };
        let has_known_owners = |path: &Path| (0..path.len()).all(|depth| is_known(&path[..depth]));
        let is_one_machine =
            listeners.iter().all(|it| it.0 == listeners[0].0 && !it.2.classes.is_empty());
        if !is_one_machine || !senders.iter().all(has_known_owners) {
            return unsupported("the messages at this port", span);
        }
        for &class in &self.scene.head().instance.classes {
            for id in contents(core, class) {
                if self.may_take(id, port) {
                    return unsupported("what this may accept", core.model[id].span);
                }
                let Some(Behaviour::Send { payload, .. }) = core.model.behaviour(id) else {
                    continue;
                };
                let signal = payload.as_ref().and_then(signal_of);
                let matters = signal
                    .is_none_or(|signal| listeners.iter().any(|it| may_be(core, signal, it.2)));
                if matters && !self.read.iter().any(|it| it.1 == id) {
                    return unsupported("what this sends", core.model[id].span);
                }
            }
        }
        Ok(())
    }

    /// Whether an action that waits, or a state that is not read, may take a port's messages.
    fn may_take(&self, id: ElementId, port: &Path) -> bool {
        let core = self.resolved.core;
        let listens = |it: &Transition| match &it.trigger {
            Some(Trigger::Signal { port: Some(own), .. }) => {
                own.path().is_none_or(|it| core.root_path(&it).last() == port.last())
            }
            _ => false,
        };
        let is_read = || {
            let mut states = self.programs.iter().flat_map(|it| &it.chart.states);
            states.any(|it| core.any_is_a(&it.declarations, id))
        };
        match core.model.behaviour(id) {
            Some(Behaviour::Wait) => true,
            Some(Behaviour::State(state)) => state.transitions.iter().any(listens) && !is_read(),
            _ => false,
        }
    }

    fn queue(
        &self,
        eval: &mut Evaluator<'_>,
        port: &Path,
        senders: Vec<Path>,
        signals: Vec<ElementId>,
        fields: &BTreeMap<ElementId, Sort>,
    ) -> Queue {
        let words = self.resolved.core.words;
        let span = words.model[port[port.len() - 1]].span;
        let name = words.dotted(port);
        let mut value =
            |what: String, sort| eval.symbols.fresh_value(&format!("{name} ({what})"), sort, span);
        let mut slots = Vec::new();
        for position in 1..=QUEUE_LENGTH {
            let columns = signals
                .iter()
                .map(|&it| (it, Sort::Formula))
                .chain(fields.iter().map(|it| (*it.0, *it.1)));
            slots.push(
                columns
                    .map(|(id, sort)| value(format!("{} {position}", words.name(id)), sort))
                    .collect(),
            );
        }
        let has_overflowed = value("overflow".to_owned(), Sort::Formula);
        Queue { senders, signals, fields: fields.keys().copied().collect(), slots, has_overflowed }
    }
}

/// Whether what a definition or a usage stands for may be a signal that is accepted.
fn may_be(core: &CoreModel<'_>, signal: ElementId, accepted: &Accepted) -> bool {
    let is_usage = !core.model[signal].is_definition;
    accepts(core, accepted, &[signal])
        || is_usage && core.implies(&accepted.classes, core.generals(signal))
}
