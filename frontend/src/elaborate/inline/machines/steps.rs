//! The steps of one machine: for each event, each set of transitions that may take it together.

use abd_kernel::Term;

use super::course::{Course, MAX_COURSES, Runner};
use super::order::in_any_order;
use super::ports::{Inlet, Queue, accepts, payload_values};
use super::program::Accepted;
use crate::elaborate::reason::{Result, unsupported};
use crate::model::blocks::behaviour::{Route, Trigger};
use crate::model::blocks::{ElementId, Scalar};

/// One way in which an event can be taken.
pub struct Reaction {
    pub course: Course,
    pub event: String,
    pub is_timed: bool,
    pub edges: Vec<usize>,
}

/// An event, with the transitions that wait for it.
pub struct Event<'e> {
    name: String,
    pub edges: Vec<usize>,
    /// That it can come.
    pub arrival: Term,
    /// The queue that it is the first message of.
    queue: Option<&'e Queue>,
    /// What stands for each value that the transitions read from it.
    aliases: Vec<(Term, Term)>,
}

impl<'r> Runner<'r, '_> {
    pub fn events(&mut self) -> Vec<Event<'r>> {
        let program = self.program;
        let always = self.eval.terms().truth(true);
        let mut events: Vec<Event<'r>> = Vec::new();
        let mut seen: Vec<&Accepted> = Vec::new();
        for (at, edge) in program.chart.edges.iter().enumerate().filter(|it| it.1.source.is_some())
        {
            let Some(own) = &program.edges[at].accepted else {
                let name = self.trigger_text(at);
                let name = if edge.trigger.is_some() { name } else { "(no event)".to_owned() };
                // In UML several transitions may wait for one change event.
                let change = |edge: usize| match program.chart.edges[edge].trigger {
                    Some(Trigger::Change(condition)) if program.chart.is_uml => {
                        Some(condition.span)
                    }
                    _ => None,
                };
                let is_same = |it: &&mut Event<'_>| {
                    change(at).is_some()
                        && it.edges.first().is_some_and(|&it| change(it) == change(at))
                };
                if let Some(same) = events.iter_mut().find(is_same) {
                    same.edges.push(at);
                    continue;
                }
                events.push(Event {
                    name,
                    edges: vec![at],
                    arrival: always,
                    queue: None,
                    aliases: Vec::new(),
                });
                continue;
            };
            let inlet = port_of(own).and_then(|it| self.inlets.get(it));
            let on_port = seen.iter().filter(|it| port_of(it) == port_of(own));
            if let (Some(Inlet::Queue(queue)), 0) = (inlet, on_port.clone().count()) {
                for (column, &signal) in queue.signals.iter().enumerate() {
                    let name = self.eval.core.words.name(signal);
                    events.push(self.event(
                        own,
                        &[signal],
                        name,
                        queue.slots[0][column],
                        Some(queue),
                    ));
                }
            }
            if on_port.clone().any(|it| it.classes == own.classes && it.name == own.name) {
                continue;
            }
            seen.push(own);
            let arrival = match (inlet, &own.port) {
                (Some(Inlet::Doubtful(reason)), _) | (_, Some(Err(reason))) => {
                    self.doubts.about(self.eval, reason)
                }
                (Some(Inlet::Queue(queue)), _) => {
                    let doubt = self.doubt("a message after a queue has overflowed", 0);
                    self.eval.logic().both(queue.has_overflowed, doubt)
                }
                _ => always,
            };
            events.push(self.event(own, &own.classes, &own.name, arrival, None));
            for &signal in
                program.joint_signals.iter().filter(|&&it| accepts(self.eval.core, own, &[it]))
            {
                let event =
                    self.event(own, &[signal], self.eval.core.words.name(signal), arrival, None);
                if events.iter().all(|it| it.edges != event.edges || it.queue.is_some()) {
                    events.push(event);
                }
            }
        }
        events
    }

    /// The trigger of a transition, in the source's words.
    pub fn trigger_text(&self, edge: usize) -> String {
        let words = self.eval.core.words;
        match (self.program.chart.edges[edge].trigger, &self.program.edges[edge].accepted) {
            (_, Some(accepted)) => accepted.name.clone(),
            (Some(Trigger::Change(condition)), _) => format!("when {}", words.quote(condition)),
            (Some(Trigger::Time(words)), _) => words.clone(),
            _ => String::new(),
        }
    }

    /// A signal of some classes, at the port where `like` is accepted.
    fn event(
        &self,
        like: &Accepted,
        classes: &[ElementId],
        name: &str,
        arrival: Term,
        queue: Option<&'r Queue>,
    ) -> Event<'r> {
        let program = self.program;
        let takes = |it: &Accepted| {
            let is_namesake = classes.is_empty() && it.classes.is_empty() && it.name == name;
            let is_wider = it.classes.is_empty() && includes(it.scalar, like.scalar);
            port_of(it) == port_of(like)
                && (is_namesake || is_wider || accepts(self.eval.core, it, classes))
        };
        let mut edges = Vec::from_iter(0..program.edges.len());
        edges.retain(|&it| program.edges[it].accepted.as_ref().is_some_and(takes));
        let read: Vec<_> =
            edges.iter().flat_map(|&it| payload_values(self.eval, program, it)).collect();
        let t = self.eval.terms();
        let mut aliases = Vec::new();
        for &(field, atom) in &read {
            let stored = queue.and_then(|queue| {
                let column = queue.fields.iter().position(|&it| Some(it) == field)?;
                Some(queue.slots[0][queue.signals.len() + column])
            });
            let first = read.iter().find(|it| it.0 == field).map_or(atom, |it| it.1);
            let whole = like.value.filter(|&it| t.sort(it) == t.sort(atom) && field.is_none());
            aliases.push((atom, stored.or(whole).unwrap_or(first)));
        }
        Event { name: name.to_owned(), edges, arrival, queue, aliases }
    }

    /// That a transition may be enabled, and that it is sure to be, when an event has come.
    pub fn enabling(&self, event: &Event<'_>, edge: usize) -> [Term; 2] {
        let logic = self.eval.logic();
        let sources = self.program.chart.edges[edge].sources();
        let is_active = logic.all(sources.map(|it| self.program.states[it].flag).collect());
        match self.program.edges[edge].guard {
            Ok(guard) => [logic.both(is_active, logic.0.replace(guard, &event.aliases)); 2],
            Err(_) => [is_active, logic.0.truth(false)],
        }
    }

    /// That a transition is enabled.
    pub fn enabled(&mut self, event: &Event<'_>, edge: usize) -> Term {
        let program = self.program;
        let chart = &program.chart;
        let own = &chart.edges[edge];
        let source = own.source.unwrap_or(0);
        let mut all = vec![self.enabling(event, edge)[0]];
        if let Err(reason) = &program.edges[edge].guard {
            all.push(self.doubts.about(self.eval, reason));
        }
        // With no trigger, it may be meant to wait until the states in its source are done.
        let is_inner_leaf = |&it: &usize| {
            own.sources().any(|source| it != source && chart.holds(source, it))
                && chart.states[it].children.is_empty()
        };
        let busy: Vec<_> = (0..chart.states.len())
            .filter(is_inner_leaf)
            .map(|it| program.states[it].flag)
            .collect();
        if own.trigger.is_none() && (own.guard.is_none() || chart.is_uml) && !busy.is_empty() {
            let doubt = self
                .doubt("leaving a state with no trigger, while a state in it is active", source);
            let logic = self.eval.logic();
            all.push(logic.any(vec![logic.not(logic.any(busy)), doubt]));
        }
        self.eval.logic().all(all)
    }

    /// That a transition is not enabled.
    fn disabled(&mut self, event: &Event<'_>, edge: usize) -> Term {
        let [may, _] = self.enabling(event, edge);
        let doubt = self.program.edges[edge]
            .guard
            .as_ref()
            .err()
            .map(|it| self.doubts.about(self.eval, it));
        let logic = self.eval.logic();
        logic.any(std::iter::once(logic.not(may)).chain(doubt).collect())
    }

    /// Whether two transitions leave states in different regions.
    fn are_apart(&self, a: usize, b: usize) -> bool {
        let chart = &self.program.chart;
        let [a, b] = [a, b].map(|it| chart.left_by(&chart.edges[it]).unwrap_or(0));
        chart.are_orthogonal(a, b)
    }

    pub fn reactions(&mut self, event: &Event<'_>) -> Result<Vec<Reaction>> {
        let chart = &self.program.chart;
        let mut sets: Vec<Vec<usize>> = vec![Vec::new()];
        for &edge in &event.edges {
            let fitting = sets.iter().filter(|set| set.iter().all(|&it| self.are_apart(it, edge)));
            let larger: Vec<_> = fitting.map(|set| [&set[..], &[edge]].concat()).collect();
            sets.extend(larger);
            if sets.len() > MAX_COURSES + event.edges.len() {
                let span = self.eval.model[chart.edges[edge].id].span;
                return unsupported("an event that so many regions take", span);
            }
        }
        let findings = self.program.findings();
        let mut reactions = Vec::new();
        // A message that no transition takes is dropped.
        for set in sets.into_iter().filter(|it| !it.is_empty() || event.queue.is_some()) {
            let is_timed =
                set.iter().any(|&it| matches!(chart.edges[it].trigger, Some(Trigger::Time(_))));
            let mut course = Course { aliases: event.aliases.clone(), ..Course::default() };
            course.guards = self.conditions(event, &set);
            course.store.extend(findings.iter().map(|&it| (it, self.eval.terms().truth(false))));
            if let Some(queue) = event.queue {
                course.pop(self.eval.terms(), queue);
            }
            let turns: Vec<_> = set.iter().map(|&it| self.taking(it)).collect();
            let span = self.span_of(0);
            for course in in_any_order(vec![course], &turns, span, &mut |so_far, at| {
                self.fire(so_far, set[at])
            })? {
                reactions.push(Reaction {
                    course,
                    event: event.name.clone(),
                    is_timed,
                    edges: set.clone(),
                });
            }
        }
        Ok(reactions)
    }

    /// In UML a state that is complete is left before any other event is taken. A guard there is
    /// judged only once, so it is doubtful whether one that holds now has priority.
    pub fn no_completion(&mut self, event: &Event<'_>) -> Vec<Term> {
        let program = self.program;
        let mut all = Vec::new();
        for (at, edge) in program.chart.edges.iter().enumerate() {
            let Some(source) = edge.source.filter(|_| edge.trigger.is_none()) else { continue };
            let mut states = edge.sources().map(|it| &program.chart.states[it]);
            if states.any(|it| it.has_activity || !it.children.is_empty()) {
                continue;
            }
            let mut any = vec![self.disabled(event, at)];
            if edge.guard.is_some() || edge.route == Route::Branch {
                any.push(
                    self.doubt("an event while a transition with no trigger is enabled", source),
                );
            }
            all.push(self.eval.logic().any(any));
        }
        all
    }

    /// That just these transitions take an event.
    fn conditions(&mut self, event: &Event<'_>, set: &[usize]) -> Vec<Term> {
        let chart = &self.program.chart;
        let source = |edge: usize| chart.edges[edge].source.unwrap_or(0);
        let mut all = vec![event.arrival];
        all.extend(set.iter().map(|&it| self.enabled(event, it)));
        if chart.is_uml && set.iter().any(|&it| chart.edges[it].trigger.is_some()) {
            all.extend(self.no_completion(event));
        }
        for &other in event.edges.iter().filter(|it| !set.contains(it)) {
            let could_join = set.iter().all(|&it| self.are_apart(it, other));
            let is_inner = set
                .iter()
                .any(|&it| source(it) != source(other) && chart.holds(source(it), source(other)));
            // SysML v2 does not say that each region gets an event, or that an inner state has priority.
            let doubt = match (could_join, is_inner) {
                (false, false) => continue,
                _ if chart.is_uml || set.is_empty() => None,
                (true, _) => Some("an event that only some of the regions take"),
                (false, true) => Some("an event that a state takes while a state in it could"),
            };
            let mut any = vec![self.disabled(event, other)];
            any.extend(doubt.map(|it| self.doubt(it, source(other))));
            all.push(self.eval.logic().any(any));
        }
        all
    }
}

/// Whether each number of the second type is one of the first.
fn includes(wide: Option<Scalar>, narrow: Option<Scalar>) -> bool {
    let order = [Scalar::Positive, Scalar::Natural, Scalar::Integer, Scalar::Real];
    let rank = |scalar| order.iter().position(|&it| Some(it) == scalar);
    rank(narrow).is_some() && rank(narrow) <= rank(wide)
}

fn port_of(accepted: &Accepted) -> Option<&Vec<ElementId>> {
    accepted.port.as_ref()?.as_ref().ok()
}
