//! One run-to-completion step, carried out on terms.
//!
//! A step leaves its source, runs the transition's effect, and enters its target. With
//! `exit assign n := n + 1` and `do assign m := n`, the course ends with `n + 1` for both `n` and `m`.

use std::collections::BTreeMap;

use abd_kernel::{Op, Rational, Sort, Term, Terms};
use rustc_hash::FxHashMap;

use super::chart::Edge;
use super::order::in_any_order;
use super::ports::{Inlet, QUEUE_LENGTH, Queue};
use super::program::{Action, Message, Program};
use super::timing::atoms_in;
use crate::base::source::Span;
use crate::elaborate::inline::evaluate::{Evaluator, Logic};
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::blocks::Path;
use crate::model::blocks::behaviour::{History, Route};

/// How many ways one step may go, and how many steps one event may make.
pub const MAX_COURSES: usize = 256;

#[derive(Clone, Default)]
pub struct Course {
    /// What must hold before the step, for it to go this way.
    pub guards: Vec<Term>,
    /// The value that each atom has been given so far.
    pub store: BTreeMap<Term, Term>,
    /// What stands for each value of the payload.
    pub aliases: Vec<(Term, Term)>,
    /// The atoms that assignments have written so far.
    pub assigned: Vec<Term>,
    /// Each atom that was read as it was before the step, with how many had been assigned by then.
    pub reads: Vec<(Term, usize)>,
}

impl Course {
    pub fn value_of(&self, atom: Term) -> Term {
        self.store.get(&atom).copied().unwrap_or(atom)
    }

    /// Whether it goes the same way as another, under the same conditions.
    pub fn is_like(&self, other: &Self) -> bool {
        self.store == other.store && self.guards == other.guards
    }

    /// What a term comes to at this point of the step.
    pub fn read(&mut self, t: &Terms<'static>, term: Term) -> Term {
        let atoms = atoms_in(t, [term]);
        self.reads.extend(atoms.iter().map(|&it| (it, self.assigned.len())));
        // A payload is as it was before the step, when its message was still first in its queue.
        let stored = atoms.iter().filter_map(|it| Some((*it, *self.store.get(it)?)));
        t.replace(term, &Vec::from_iter(stored.chain(self.aliases.iter().copied())))
    }

    fn write(&mut self, t: &Terms<'static>, condition: Term, atom: Term, value: Term) {
        self.store.insert(atom, Logic(t).conditional(condition, [value, self.value_of(atom)]));
    }

    /// Takes the first message from a queue.
    pub fn pop(&mut self, t: &Terms<'static>, queue: &Queue) {
        for (at, slot) in queue.slots.iter().enumerate() {
            for (column, &atom) in slot.iter().enumerate() {
                self.store
                    .insert(atom, queue.slots.get(at + 1).map_or(blank(t, atom), |it| it[column]));
            }
        }
    }
}

/// What an empty place in a queue holds.
pub fn blank(t: &Terms<'static>, atom: Term) -> Term {
    match t.sort(atom) {
        Sort::Formula => t.truth(false),
        Sort::Text => t.make(Op::Text("".into()), &[]),
        _ => t.number_like(Rational::ZERO, atom),
    }
}

/// The opaque formulas that guard the steps which the model may not allow. A proof must cover such a
/// step, as its formula may be true. No model can be checked against one, so no such step is shown.
#[derive(Default)]
pub struct Doubts(FxHashMap<String, Term>);

impl Doubts {
    pub fn about(&mut self, eval: &mut Evaluator<'_>, reason: &Reason) -> Term {
        let reporter = eval.reporter;
        let make = || reporter.quietly(|| eval.symbols.opaque(reason));
        *self.0.entry(reporter.place_of(reason)).or_insert_with(make)
    }
}

/// Which states are entered inside a state, in place of its first ones.
#[derive(Default)]
struct Way {
    states: Vec<usize>,
    /// The state whose history it ends at.
    history: Option<(usize, History)>,
    /// It lies inside a deep history, so each state is entered as it was left.
    is_recalled: bool,
}

pub struct Runner<'r, 'a> {
    pub eval: &'r mut Evaluator<'a>,
    pub doubts: &'r mut Doubts,
    pub inlets: &'r BTreeMap<Path, Inlet>,
    pub program: &'r Program<'a>,
}

impl Runner<'_, '_> {
    pub fn span_of(&self, state: usize) -> Span {
        self.eval.model[self.program.chart.states[state].declarations[0]].span
    }

    pub fn doubt(&mut self, what: &str, state: usize) -> Term {
        let reason = Reason::new(what, self.span_of(state));
        self.doubts.about(self.eval, &reason)
    }

    /// The ways in which the machine can start.
    pub fn start(&mut self, courses: Vec<Course>) -> Result<Vec<Course>> {
        self.enter(courses, 0, &Way::default())
    }

    /// The ways in which a transition can go.
    pub fn fire(&mut self, mut courses: Vec<Course>, edge: usize) -> Result<Vec<Course>> {
        let chart = &self.program.chart;
        let own = &chart.edges[edge];
        let (Some(source), Some(left)) = (own.source, chart.left_by(own)) else {
            return Ok(Vec::new());
        };
        let always = self.eval.terms().truth(true);
        let is_internal = own.route == Route::Internal;
        if !is_internal {
            courses = self.leave(courses, left, source)?;
        }
        for course in &mut courses {
            self.run(course, &self.program.edges[edge].effect, always);
        }
        if is_internal {
            return Ok(courses);
        }
        self.descend(courses, chart.states[left].parent.unwrap_or(0), own)
    }

    /// Enters the states from just inside `outer` down to the targets of a transition.
    fn descend(
        &mut self,
        mut courses: Vec<Course>,
        outer: usize,
        edge: &Edge<'_>,
    ) -> Result<Vec<Course>> {
        if edge.target.is_none() {
            self.remember(&mut courses, outer, None);
            return Ok(courses);
        }
        let chart = &self.program.chart;
        let states = edge.targets().flat_map(|it| chart.outwards(it).take_while(|&it| it != outer));
        let history = edge.target.zip(edge.to_history);
        self.go_on(courses, outer, &Way { states: states.collect(), history, is_recalled: false })
    }

    /// Notes which state in a state is the last to have been active.
    fn remember(&self, courses: &mut [Course], state: usize, last: Option<usize>) {
        for &child in &self.program.chart.states[state].children {
            let Some(was_last) = self.program.states[child].was_last else { return };
            for course in &mut *courses {
                course.store.insert(was_last, self.eval.terms().truth(last == Some(child)));
            }
        }
    }

    /// Enters the state in a state that was active last. Leaves in `courses` those in which none was.
    fn recall(
        &mut self,
        courses: &mut Vec<Course>,
        state: usize,
        history: History,
    ) -> Result<Vec<Course>> {
        let program = self.program;
        let way = Way { is_recalled: history == History::Deep, ..Way::default() };
        let mut found = Vec::new();
        for &child in &program.chart.states[state].children {
            let Some(was_last) = program.states[child].was_last else { continue };
            let logic = self.eval.logic();
            let mut taken = courses.clone();
            for (course, rest) in taken.iter_mut().zip(&mut *courses) {
                course.guards.push(course.value_of(was_last));
                rest.guards.push(logic.not(rest.value_of(was_last)));
            }
            for all in [&mut taken, &mut *courses] {
                all.retain(|it| it.guards.iter().all(|&it| logic.decide(it) != Some(false)));
            }
            found.extend(self.enter(taken, child, &way)?);
        }
        Ok(found)
    }

    /// Leaves a state, after whatever is active in it. `source` is known to be active.
    fn leave(
        &mut self,
        mut courses: Vec<Course>,
        state: usize,
        source: usize,
    ) -> Result<Vec<Course>> {
        let program = self.program;
        let own = &program.chart.states[state];
        if own.is_parallel {
            let turns: Vec<_> = own.children.iter().map(|&it| self.leaving(it)).collect();
            let span = self.span_of(state);
            courses = in_any_order(courses, &turns, span, &mut |so_far, at| {
                self.leave(so_far, own.children[at], source)
            })?;
        } else {
            // Beside a state that is known to be active, no other is.
            let known = own.children.iter().find(|&&it| program.chart.holds(it, source));
            for &child in known.map_or(&own.children[..], std::slice::from_ref) {
                courses = self.leave(courses, child, source)?;
            }
        }
        let flag = program.states[state].flag;
        let [always, never] = [true, false].map(|it| self.eval.terms().truth(it));
        for course in &mut courses {
            let is_active =
                if program.chart.holds(state, source) { always } else { course.value_of(flag) };
            self.run(course, &program.states[state].exit, is_active);
            course.store.insert(flag, never);
        }
        Ok(courses)
    }

    /// Enters a state, and then those in it that are on the `way`, or else its first ones.
    fn enter(&mut self, mut courses: Vec<Course>, state: usize, way: &Way) -> Result<Vec<Course>> {
        let program = self.program;
        let own = &program.chart.states[state];
        let always = self.eval.terms().truth(true);
        let span = self.span_of(state);
        if courses.len() > MAX_COURSES {
            return unsupported("a state that can be entered in so many ways", span);
        }
        if let Some(parent) = own.parent {
            self.remember(&mut courses, parent, Some(state));
        }
        for course in &mut courses {
            course.store.insert(program.states[state].flag, always);
            self.run(course, &program.states[state].entry, always);
        }
        if own.is_parallel {
            let turns: Vec<_> = own.children.iter().map(|&it| self.entering(it)).collect();
            return in_any_order(courses, &turns, span, &mut |so_far, at| {
                self.enter(so_far, own.children[at], way)
            });
        }
        self.go_on(courses, state, way)
    }

    /// Enters one of the states in an active state that is not parallel.
    fn go_on(&mut self, mut courses: Vec<Course>, state: usize, way: &Way) -> Result<Vec<Course>> {
        let chart = &self.program.chart;
        if let Some(&next) = chart.states[state].children.iter().find(|it| way.states.contains(it))
        {
            return self.enter(courses, next, way);
        }
        if way.is_recalled {
            let found = self.recall(&mut courses, state, History::Deep)?;
            return Ok([found, courses].concat());
        }
        let Some((_, history)) = way.history.filter(|it| it.0 == state) else {
            return self.enter_first(courses, state, None);
        };
        let found = self.recall(&mut courses, state, history)?;
        let has_default =
            chart.edges.iter().any(|it| it.home == state && it.from_history == Some(history));
        Ok([found, self.enter_first(courses, state, has_default.then_some(history))?].concat())
    }

    /// Takes each start of a state that may be enabled. If none is, no state in it is active.
    fn enter_first(
        &mut self,
        mut courses: Vec<Course>,
        state: usize,
        from: Option<History>,
    ) -> Result<Vec<Course>> {
        let program = self.program;
        let always = self.eval.terms().truth(true);
        let edges = program.chart.edges.iter().enumerate();
        let starts: Vec<_> = edges
            .filter(|it| it.1.source.is_none() && it.1.home == state && it.1.from_history == from)
            .collect();
        let mut found = Vec::new();
        // With no start, the model does not say which state comes first.
        for &child in program.chart.states[state].children.iter().filter(|_| starts.is_empty()) {
            let doubt = self.doubt("the first state of a machine that has no start", state);
            let mut taken = courses.clone();
            for course in &mut taken {
                course.guards.push(doubt);
            }
            found.extend(self.enter(taken, child, &Way::default())?);
        }
        let before = courses.clone();
        for (at, edge) in starts {
            let mut taken = before.clone();
            for (course, rest) in taken.iter_mut().zip(&mut courses) {
                let [holds, fails] = match &program.edges[at].guard {
                    Ok(guard) => {
                        let holds = course.read(self.eval.terms(), *guard);
                        [holds, self.eval.logic().not(holds)]
                    }
                    Err(reason) => [self.doubts.about(self.eval, reason); 2],
                };
                course.guards.push(holds);
                rest.guards.push(fails);
                rest.reads.clone_from(&course.reads);
                self.run(course, &program.edges[at].effect, always);
            }
            found.extend(self.descend(taken, state, edge)?);
        }
        self.remember(&mut courses, state, None);
        found.extend(courses);
        let logic = self.eval.logic();
        found.retain(|course| course.guards.iter().all(|&it| logic.decide(it) != Some(false)));
        Ok(found)
    }

    /// Runs actions where a condition holds.
    fn run(&mut self, course: &mut Course, actions: &[Action], condition: Term) {
        for action in actions {
            let t = self.eval.terms();
            let logic = Logic(t);
            match action {
                &Action::Assign { target, value, .. } => {
                    let value = course.read(t, value);
                    course.write(t, condition, target, value);
                    course.assigned.push(target);
                }
                Action::If(test, then, otherwise) => {
                    let holds = course.read(t, *test);
                    let [taken, skipped] =
                        [holds, logic.not(holds)].map(|it| logic.both(condition, it));
                    self.run(course, then, taken);
                    self.run(course, otherwise, skipped);
                }
                Action::Require(test) => {
                    let holds = course.read(t, *test);
                    course.guards.push(logic.implies(condition, holds));
                }
                &Action::Assert { formula, was_met, has_failed } => {
                    let fails = logic.not(course.read(t, formula));
                    course.write(t, condition, was_met, t.truth(true));
                    course.write(t, condition, has_failed, fails);
                }
                Action::Unread(_, stand_ins) => {
                    for &(atom, stand_in) in stand_ins {
                        course.write(t, condition, atom, stand_in);
                    }
                }
                Action::Send(message) => self.send(course, message, condition),
                Action::Doubt(reason) => self.doubt_where(course, condition, reason),
            }
        }
    }

    fn doubt_where(&mut self, course: &mut Course, condition: Term, reason: &Reason) {
        if self.eval.logic().decide(condition) != Some(false) {
            let doubt = self.doubts.about(self.eval, reason);
            let logic = self.eval.logic();
            course.guards.push(logic.any(vec![logic.not(condition), doubt]));
        }
    }

    fn send(&mut self, course: &mut Course, message: &Message, condition: Term) {
        for (port, inlet) in self.inlets {
            if let Inlet::Queue(queue) = inlet
                && queue.senders.contains(&message.port)
                && let Some(signal) = queue.signals.iter().position(|&it| it == message.signal)
            {
                let is_full = push(self.eval.terms(), course, queue, (message, signal), condition);
                let what = format!("over {QUEUE_LENGTH} messages that wait at one port");
                let reason = Reason::new(what, self.eval.model[port[port.len() - 1]].span);
                self.doubt_where(course, is_full, &reason);
            }
        }
    }
}

/// Puts a message in the first empty place of a queue. Gives the condition that there is none.
fn push(
    t: &Terms<'static>,
    course: &mut Course,
    queue: &Queue,
    (message, signal): (&Message, usize),
    condition: Term,
) -> Term {
    let logic = Logic(t);
    let mut given = vec![(signal, t.truth(true))];
    for &(field, value) in &message.arguments {
        let column = queue.fields.iter().position(|&it| it == field);
        given.extend(column.map(|it| (queue.signals.len() + it, course.read(t, value))));
    }
    let mut is_waiting = condition;
    for slot in &queue.slots {
        let is_taken =
            logic.any(slot[..queue.signals.len()].iter().map(|&it| course.value_of(it)).collect());
        for &(column, value) in &given {
            course.write(t, logic.both(is_waiting, logic.not(is_taken)), slot[column], value);
        }
        is_waiting = logic.both(is_waiting, is_taken);
    }
    course.write(t, is_waiting, queue.has_overflowed, t.truth(true));
    is_waiting
}
