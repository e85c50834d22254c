//! The first moments of an instance, and the steps from one moment to the next.
//!
//! Whatever may go several ways gives a list of all the ways.

use std::collections::{BTreeMap, BTreeSet};

use abd_frontend::model::blocks::{ElementId, Expr, Scalar};

use super::actions::Term;
use super::chart::{Chart, StateId, Transition, TransitionId, Trigger};
use super::firing::Goal;
use super::moment::{Moment, Variables, combinations, is_kept};
use super::ports::{CAPACITY, Message, Queue, Wiring};
use crate::instance::Outcome;
use crate::world::{Place, World};
use crate::{Limits, ObjectId, Value};

/// How far a step has come.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Progress {
    pub moment: Moment,
    pub is_doubtful: bool,
    /// They keep their values for the moment after the step (MAC-4).
    pub assigned_inputs: BTreeSet<Place>,
    /// What the judged assertion came to, each time that the step came to it (MAC-28).
    pub judged: BTreeSet<bool>,
}

/// Where each way of doing something ends.
pub type Ways = BTreeSet<Progress>;

pub enum Event {
    Signal(Message),
    /// It is for one transition alone.
    Own(TransitionId),
    Inputs,
}

/// An event that may come next, with the transitions that are enabled for it.
pub struct Offer {
    pub machine: Option<StateId>,
    pub event: Event,
    pub enabled: Vec<TransitionId>,
    /// Without the message, if that came from a queue.
    pub before: Progress,
}

/// The signal that a transition accepted, under the transition's name for it.
pub type Payload<'m> = Option<(Place, &'m Message)>;

pub struct Interpreter<'i, 'a> {
    pub world: &'i mut World<'a>,
    pub chart: &'i Chart<'a>,
    pub has_every_value: bool,
    limits: &'i Limits,
    pub(super) variables: Variables,
    pub(super) wiring: Wiring,
    /// What the environment can send, for each signal.
    messages: BTreeMap<ElementId, Vec<Message>>,
    /// The number of nodes, and the features' values, that are the same at every moment.
    timeless: (usize, BTreeMap<Place, Vec<Value>>),
}

impl<'i, 'a> Interpreter<'i, 'a> {
    pub fn new(
        world: &'i mut World<'a>,
        chart: &'i Chart<'a>,
        limits: &'i Limits,
    ) -> Outcome<Self> {
        let variables = Variables::read(world, chart, limits)?;
        let wiring = Wiring::read(world, chart)?;
        let mut known = world.known.clone();
        known.retain(|_, values| values.iter().all(|it| matches!(it, Value::Object(_))));
        let timeless = (world.nodes.len(), known);
        let mut has_every_value = !variables.lacks_values;
        let mut messages = BTreeMap::new();
        for &signal in wiring.listeners.iter().flat_map(|it| &it.signals) {
            let (found, are_all) = world.any_messages(signal, limits)?;
            has_every_value &= are_all;
            messages.insert(signal, found);
        }
        Ok(Self { world, chart, has_every_value, limits, variables, wiring, messages, timeless })
    }

    /// The world as it is at a moment.
    pub fn at(&mut self, moment: &Moment) -> &mut World<'a> {
        self.world.nodes.truncate(self.timeless.0);
        self.world.known.clone_from(&self.timeless.1);
        self.world.now.clone_from(moment);
        self.world
    }

    pub(super) fn receiving(
        &mut self,
        moment: &Moment,
        payload: Payload<'_>,
    ) -> Outcome<&mut World<'a>> {
        let world = self.at(moment);
        if let Some((name, message)) = payload {
            let values = world.payload_of(message)?;
            world.known.insert(name, values);
        }
        Ok(world)
    }

    pub fn evaluate(&mut self, moment: &Moment, expr: &Expr) -> Outcome<Vec<Value>> {
        self.at(moment).evaluate(expr)
    }

    pub(super) fn holds(
        &mut self,
        term: Option<Term<'_>>,
        at: &Moment,
        payload: Payload<'_>,
    ) -> Outcome<bool> {
        let Some(Term { frame, expr }) = term else { return Ok(true) };
        self.receiving(at, payload)?.truth(frame, expr, None)
    }

    pub(super) fn is_active(&self, state: StateId, moment: &Moment) -> bool {
        moment.active.contains(&self.chart.states[state].node)
    }

    /// MAC-9 and MAC-18.
    pub fn first_moments(&mut self) -> Outcome<Vec<Progress>> {
        let chart = self.chart;
        let open = [&self.variables.constants[..], &self.variables.inputs[..]].concat();
        let mut found = Vec::new();
        for chosen in combinations(&Moment::default(), &open, self.limits)? {
            let mut moment = chosen.clone();
            for [place, source] in self.variables.started.clone() {
                let world = self.at(&chosen);
                let values = world.values_at(&[source])?;
                moment.values.insert(place, values);
            }
            let before = Progress { moment, ..Progress::default() };
            let enter =
                |this: &mut Self, machine, so_far| this.enter(machine, Goal::Starts, so_far);
            for first in self.in_any_order(&chart.machines(), before, &enter)? {
                let world = self.at(&first.moment);
                if is_kept(world.check_moment(chart).and_then(|()| world.check()))? {
                    found.push(first);
                }
            }
        }
        Ok(found)
    }

    pub fn forget_inputs(&self, after: &mut Progress) {
        for (input, _) in &self.variables.inputs {
            if !after.assigned_inputs.remove(input) {
                after.moment.values.remove(input);
            }
        }
    }

    /// What a step may end in: the moment with any inputs that break no rule (MAC-4 and MAC-5).
    pub fn with_any_inputs(&mut self, moment: &Moment) -> Outcome<Vec<Moment>> {
        let chart = self.chart;
        let mut found = Vec::new();
        let mut open = self.variables.inputs.clone();
        open.retain(|it| !moment.values.contains_key(&it.0));
        for next in combinations(moment, &open, self.limits)? {
            if is_kept(self.at(&next).check_moment(chart))? {
                found.push(next);
            }
        }
        Ok(found)
    }

    /// MAC-14, MAC-19 and MAC-20.
    pub fn offers(&mut self, moment: &Moment) -> Outcome<Vec<Offer>> {
        let chart = self.chart;
        let unchanged = Progress { moment: moment.clone(), ..Progress::default() };
        let offer =
            |machine, event, enabled| Offer { machine, event, enabled, before: unchanged.clone() };
        let mut offers = vec![offer(None, Event::Inputs, Vec::new())];
        for (id, transition) in chart.transitions.iter().enumerate() {
            let condition = match transition.trigger {
                Trigger::Signal { .. } | Trigger::Plain { .. } => continue,
                Trigger::Change(condition) => Some(condition),
                Trigger::None | Trigger::Time => None,
            };
            if transition.sources.iter().all(|&it| self.is_active(it, moment))
                && self.holds(condition, moment, None)?
                && self.holds(transition.guard, moment, None)?
            {
                let machine = chart.machine_of(transition.source());
                match offers.iter_mut().find(|it| self.shares_event(it, id)) {
                    Some(shared) => shared.enabled.push(id),
                    None => offers.push(offer(Some(machine), Event::Own(id), vec![id])),
                }
            }
        }
        for at in 0..self.wiring.listeners.len() {
            let listener = &self.wiring.listeners[at];
            let machine = listener.machine;
            let port = listener.port;
            let queue = port.filter(|_| listener.has_queue).map(|it| (it, moment.queues.get(&it)));
            let mut before = unchanged.clone();
            let mut is_taken_out = false;
            let messages = match queue {
                Some((_, None)) => Vec::new(),
                Some((port, Some(Queue::Holding(waiting)))) => {
                    is_taken_out = true;
                    before.moment.queues.remove(&port);
                    for message in &waiting[1..] {
                        before.enqueue(port, message.clone());
                    }
                    waiting[..1].to_vec()
                }
                None | Some((_, Some(Queue::Flooded))) => {
                    before.is_doubtful = queue.is_some();
                    listener.signals.iter().flat_map(|it| self.messages[it].clone()).collect()
                }
            };
            for message in messages {
                let enabled = self.enabled(machine, port, &message, moment)?;
                if is_taken_out || !enabled.is_empty() {
                    let event = Event::Signal(message);
                    offers.push(Offer {
                        machine: Some(machine),
                        event,
                        enabled,
                        before: before.clone(),
                    });
                }
            }
        }
        self.put_completions_first(&mut offers);
        Ok(offers)
    }

    /// In SysML v1, a change event is for each transition of a machine that names it.
    fn shares_event(&self, offer: &Offer, id: TransitionId) -> bool {
        let chart = self.chart;
        let Event::Own(other) = offer.event else { return false };
        let [a, b] = [id, other].map(|it| &chart.transitions[it]);
        chart.states[a.source()].is_uml
            && offer.machine == Some(chart.machine_of(a.source()))
            && matches!((&a.trigger, &b.trigger), (Trigger::Change(a), Trigger::Change(b)) if a.expr.span == b.expr.span)
    }

    /// In SysML v1, a transition with no trigger from a state with none inside comes before any
    /// event. One with a guard may have missed its turn.
    fn put_completions_first(&self, offers: &mut Vec<Offer>) {
        let chart = self.chart;
        let completions = offers.iter().filter(|it| self.has_no_trigger(it));
        for id in completions.flat_map(|it| it.enabled.clone()).collect::<Vec<_>>() {
            let Transition { sources, guard, .. } = &chart.transitions[id];
            let mut states = sources.iter().map(|&it| &chart.states[it]);
            if !states.all(|it| it.is_uml && it.children.is_empty()) {
                continue;
            }
            offers.retain_mut(|it| {
                let waits =
                    it.machine == Some(chart.machine_of(sources[0])) && !self.has_no_trigger(it);
                it.before.is_doubtful |= waits;
                !waits || guard.is_some()
            });
        }
    }

    fn has_no_trigger(&self, offer: &Offer) -> bool {
        matches!(offer.event, Event::Own(id) if matches!(self.chart.transitions[id].trigger, Trigger::None))
    }

    fn enabled(
        &mut self,
        machine: StateId,
        arrives_at: Option<ObjectId>,
        message: &Message,
        moment: &Moment,
    ) -> Outcome<Vec<TransitionId>> {
        let chart = self.chart;
        let generals = self.world.schema.generals(message.signal);
        let mut found = Vec::new();
        for (id, transition) in chart.transitions.iter().enumerate() {
            let kind = self.world.schema.model[message.signal].scalar;
            let (port, payload, fits) = match &transition.trigger {
                Trigger::Signal { types, port, payload } => {
                    (*port, *payload, types.is_subset(&generals))
                }
                Trigger::Plain { kind: accepted, payload } => {
                    (None, *payload, kind.is_some_and(|it| accepts_kind(*accepted, it)))
                }
                _ => continue,
            };
            if fits
                && port == arrives_at
                && chart.machine_of(transition.source()) == machine
                && transition.sources.iter().all(|&it| self.is_active(it, moment))
                && self.holds(transition.guard, moment, Some((payload, message)))?
            {
                found.push(id);
            }
        }
        Ok(found)
    }

    /// Each way in which an event can run to completion (MAC-15 to MAC-18).
    pub fn take(&mut self, offer: &Offer) -> Outcome<Ways> {
        let chart = self.chart;
        if offer.enabled.is_empty() {
            return Ok([offer.before.clone()].into());
        }
        let can_join = |set: &[TransitionId], id| set.iter().all(|&it| chart.are_apart(it, id));
        let source = |id: TransitionId| chart.transitions[id].source();
        let is_passed_over =
            |set: &[TransitionId], id| set.iter().any(|&it| chart.holds(source(it), source(id)));
        // In SysML v1 an inner state has priority, and every region gets the event.
        let is_uml = chart.states[source(offer.enabled[0])].is_uml;
        let mut enabled = offer.enabled.clone();
        enabled.retain(|&id| !is_uml || !offer.enabled.iter().any(|&it| is_passed_over(&[id], it)));
        let mut sets = vec![Vec::new()];
        for &id in &enabled {
            let larger = sets.iter().filter(|set| can_join(set, id));
            sets.extend(larger.map(|set| [&set[..], &[id]].concat()).collect::<Vec<_>>());
        }
        let message = if let Event::Signal(message) = &offer.event { Some(message) } else { None };
        let mut found = BTreeSet::new();
        for set in &sets[1..] {
            let mut before = offer.before.clone();
            let is_partial = enabled.iter().any(|&id| can_join(set, id));
            if is_partial && is_uml {
                continue;
            }
            before.is_doubtful |= is_partial;
            before.is_doubtful |= offer.enabled.iter().any(|&id| is_passed_over(set, id));
            before.is_doubtful |= set.iter().any(|&id| self.may_wait(id, &offer.before.moment));
            let fire = |this: &mut Self, id, so_far| this.fire(id, message, so_far);
            found.extend(self.in_any_order(set, before, &fire)?);
        }
        Ok(found)
    }

    /// MAC-16. In SysML v1 a guard makes no difference.
    fn may_wait(&self, id: TransitionId, moment: &Moment) -> bool {
        let Transition { sources, trigger, guard, .. } = &self.chart.transitions[id];
        let mut states = self.chart.states.iter().enumerate();
        matches!(trigger, Trigger::None)
            && (guard.is_none() || self.chart.states[sources[0]].is_uml)
            && states.any(|(at, state)| {
                let is_inside = sources.iter().any(|&it| self.chart.holds(it, at));
                is_inside && state.children.is_empty() && self.is_active(at, moment)
            })
    }
}

/// MAC-14.
fn accepts_kind(accepted: Scalar, sent: Scalar) -> bool {
    use Scalar::*;
    accepted == sent || matches!((accepted, sent), (Real | Integer, Integer | Natural | Positive))
}

impl Progress {
    /// MAC-19 and MAC-20.
    pub(super) fn enqueue(&mut self, port: ObjectId, message: Message) {
        match self.moment.queues.entry(port).or_insert(Queue::Holding(Vec::new())) {
            Queue::Holding(waiting) if waiting.len() < CAPACITY => waiting.push(message),
            full => {
                *full = Queue::Flooded;
                self.is_doubtful = true;
            }
        }
    }
}
