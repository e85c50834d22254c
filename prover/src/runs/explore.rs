//! Breadth-first search of the states, for one choice of the parameters.
//!
//! With no free variable it finds a shortest run. A free variable keeps its value for as long as the
//! laws allow, so the search then sees only some of the states.

use std::rc::Rc;

use abd_kernel::Term;
use rustc_hash::FxHashSet;

use super::concrete::Evaluator;
use super::guesses::Known;
use super::oracle::{Oracle, Searched};
use super::system::{Kind, State, has_value};
use crate::limits::{MOST_FIRST_STATES, MOST_REPAIRS};

pub(super) struct Explorer {
    /// That the parameters have their values.
    pub parameters: Vec<Term>,
    /// Each state, after the one that it was reached from.
    states: Vec<(Rc<State>, Option<usize>)>,
    seen: FxHashSet<Rc<State>>,
    expanded: usize,
    repairs: usize,
    /// It has every first state, and has lost no step.
    is_faithful: bool,
}

impl Explorer {
    pub(super) fn new(known: Known<'_>, parameters: Vec<Term>) -> Searched<Self> {
        let Known { p, system, .. } = known;
        let mut oracle = Oracle::supposing(p, known.cancel, known.facts, false)?;
        oracle.suppose(p.and(&[system.initial(p, false), p.and(&parameters)]))?;
        let is_faithful = parameters.is_empty() && !system.has(Kind::Free);
        let mut explorer = Self {
            parameters,
            states: Vec::new(),
            seen: FxHashSet::default(),
            expanded: 0,
            repairs: 0,
            is_faithful,
        };
        while oracle.can_hold(&[])? {
            if explorer.states.len() == MOST_FIRST_STATES {
                explorer.is_faithful = false;
                break;
            }
            let state = oracle.state(system, |it| it.old)?;
            oracle
                .suppose(p.not(p.and(&system.literals(p, &state, |it| it.kind != Kind::Free))))?;
            if !explorer.add(state, None) {
                break;
            }
        }
        Ok(explorer)
    }

    fn add(&mut self, state: State, from: Option<usize>) -> bool {
        let state = Rc::new(state);
        let is_new = self.seen.insert(state.clone());
        if is_new {
            self.states.push((state, from));
        }
        is_new
    }

    /// Whether it has seen every state that can be reached without an opaque formula.
    pub(super) fn is_complete(&self) -> bool {
        self.is_faithful && self.expanded == self.states.len()
    }

    /// The length of the runs of which it has seen all, if it sees all.
    pub(super) fn depth(&self) -> Option<usize> {
        let last = self.expanded.checked_sub(1).filter(|_| self.is_faithful)?;
        Some(self.path_to(last).len() - 1)
    }

    /// The states on the way to the first of `most` states in which a formula can hold.
    pub(super) fn find(
        &mut self,
        known: Known<'_>,
        laws: &[Term],
        goal: Term,
        most: usize,
    ) -> Searched<Option<Vec<State>>> {
        let Known { p, system, .. } = known;
        let evaluator = Evaluator { t: p, system, doubts: false };
        let mut oracle = Oracle::supposing(p, known.cancel, laws, false)?;
        oracle.questions_left = MOST_REPAIRS;
        let law = p.and(laws);
        let mut at = 0;
        while at < self.states.len() && !known.cancel.is_requested() {
            let state = self.states[at].0.clone();
            let holds = match evaluator.truth(goal, &state) {
                Some(truth) => truth,
                None => {
                    oracle.can_hold(&[system.literals(p, &state, |_| true), vec![goal]].concat())?
                }
            };
            if holds {
                return Ok(Some(self.path_to(at)));
            }
            if at == self.expanded && self.states.len() < most {
                self.expanded += 1;
                for command in &system.moves {
                    let Some(next) = evaluator.apply(command, &state) else {
                        self.is_faithful &= evaluator.truth(command.guard, &state) == Some(false);
                        continue;
                    };
                    let truth = evaluator.truth(law, &next);
                    self.is_faithful &= truth.is_some();
                    if truth == Some(true) {
                        self.add(next, Some(at));
                    } else if system.has(Kind::Free) && self.repairs < MOST_REPAIRS / 2 {
                        self.repairs += 1;
                        let fixed = command
                            .updates
                            .iter()
                            .map(|it| it.0)
                            .chain(command.kept.iter().copied());
                        let fixed: Vec<_> = fixed
                            .map(|it| has_value(p, system.variables[it].old, &next[it]))
                            .collect();
                        if oracle.can_hold(&fixed)? {
                            self.add(oracle.state(system, |it| it.old)?, Some(at));
                        }
                    }
                }
            }
            at += 1;
        }
        Ok(None)
    }

    fn path_to(&self, last: usize) -> Vec<State> {
        let back = std::iter::successors(Some(last), |&it| self.states[it].1);
        let mut path: Vec<_> = back.map(|it| State::clone(&self.states[it].0)).collect();
        path.reverse();
        path
    }
}
