//! The orders in which regions, transitions and machines may take their turns in one step.
//!
//! The standard gives them no order. Only those that touch a common value are tried in each order.

use std::collections::{BTreeMap, BTreeSet};

use abd_kernel::{Term, Terms};

use super::course::{Course, MAX_COURSES, Runner};
use super::ports::Inlet;
use super::program::Action;
use super::timing::atoms_in;
use crate::base::reachable;
use crate::base::source::Span;
use crate::elaborate::reason::{Result, unsupported};

/// The atoms that a turn may touch.
#[derive(Default)]
pub struct Footprint {
    reads: BTreeSet<Term>,
    /// With the value, if it is always the same literal.
    writes: BTreeMap<Term, Option<Term>>,
}

impl Footprint {
    fn write(&mut self, atom: Term, literal: Option<Term>) {
        let known = self.writes.entry(atom).or_insert(literal);
        *known = literal.filter(|_| *known == literal);
    }

    fn read(&mut self, t: &Terms<'_>, terms: impl IntoIterator<Item = Term>) {
        self.reads.extend(atoms_in(t, terms));
    }

    fn disturbs(&self, other: &Self) -> bool {
        self.writes.iter().any(|(atom, own)| {
            let differs = other.writes.get(atom).is_some_and(|it| it.is_none() || it != own);
            differs || other.reads.contains(atom)
        })
    }
}

impl Runner<'_, '_> {
    /// What entering a state may touch.
    pub fn entering(&self, state: usize) -> Footprint {
        let mut found = Footprint::default();
        self.note_entry(&mut found, state);
        found
    }

    /// What leaving a state may touch.
    pub fn leaving(&self, state: usize) -> Footprint {
        let mut found = Footprint::default();
        for (at, own) in self.program.states.iter().enumerate() {
            if self.program.chart.holds(state, at) {
                found.write(own.flag, None);
                self.note_actions(&mut found, &own.exit);
            }
        }
        found
    }

    /// What taking a transition may touch.
    pub fn taking(&self, edge: usize) -> Footprint {
        let chart = &self.program.chart;
        let own = &chart.edges[edge];
        let left = chart.left_by(own).unwrap_or(0);
        let mut found = self.leaving(left);
        self.note_actions(&mut found, &self.program.edges[edge].effect);
        let is_beside = |&it: &usize| chart.states[it].parent == chart.states[left].parent;
        if let Some(entered) = own.target.and_then(|it| chart.outwards(it).find(is_beside)) {
            self.note_entry(&mut found, entered);
        }
        found
    }

    fn note_entry(&self, found: &mut Footprint, state: usize) {
        let program = self.program;
        for (at, own) in program.states.iter().enumerate() {
            if program.chart.holds(state, at) {
                found.write(own.flag, None);
                self.note_actions(found, &own.entry);
            }
        }
        for (edge, own) in program.chart.edges.iter().zip(&program.edges) {
            if edge.source.is_none() && program.chart.holds(state, edge.home) {
                found.read(self.eval.terms(), own.guard.as_ref().ok().copied());
                self.note_actions(found, &own.effect);
            }
        }
    }

    fn note_actions(&self, found: &mut Footprint, actions: &[Action]) {
        let t = self.eval.terms();
        Action::walk(actions, &mut |action| match action {
            &Action::Assign { target, value, .. } => {
                found.write(target, Some(value).filter(|&it| atoms_in(t, [it]).is_empty()));
                found.read(t, [value]);
            }
            Action::Unread(_, stand_ins) => {
                for &(atom, _) in stand_ins {
                    found.write(atom, None);
                }
            }
            Action::Send(message) => {
                found.read(t, action.terms());
                for inlet in self.inlets.values() {
                    if let Inlet::Queue(queue) = inlet
                        && queue.gets(message)
                    {
                        found.write(queue.has_overflowed, None);
                    }
                }
            }
            _ => found.read(t, action.terms()),
        });
    }
}

/// The courses after each turn has been taken. `take` is given the position of a turn.
pub fn in_any_order(
    mut courses: Vec<Course>,
    turns: &[Footprint],
    span: Span,
    take: &mut dyn FnMut(Vec<Course>, usize) -> Result<Vec<Course>>,
) -> Result<Vec<Course>> {
    let clash = |a: usize, b: usize| turns[a].disturbs(&turns[b]) || turns[b].disturbs(&turns[a]);
    let mut taken = BTreeSet::new();
    for first in 0..turns.len() {
        if taken.contains(&first) {
            continue;
        }
        let rivals = reachable(vec![first], |a| (0..turns.len()).filter(move |&b| clash(a, b)));
        let rivals = BTreeSet::from_iter(rivals);
        taken.extend(rivals.iter().copied());
        // The courses so far, by the turns that they have yet to take.
        let mut waiting = BTreeMap::from([(rivals.clone(), courses)]);
        for _ in &rivals {
            let mut next: BTreeMap<_, Vec<Course>> = BTreeMap::new();
            for (left, so_far) in waiting {
                for &turn in &left {
                    let rest = left.iter().copied().filter(|&it| it != turn).collect();
                    let known = next.entry(rest).or_default();
                    for course in take(so_far.clone(), turn)? {
                        if !known.iter().any(|it| it.is_like(&course)) {
                            known.push(course);
                        }
                    }
                }
            }
            if next.values().map(|it| it.len().max(1)).sum::<usize>() > MAX_COURSES {
                return unsupported("a step that can go in so many ways", span);
            }
            waiting = next;
        }
        courses = waiting.into_values().flatten().collect();
    }
    Ok(courses)
}
