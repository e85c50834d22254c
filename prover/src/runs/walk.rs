//! Walks through the states, which go far deeper than a breadth-first search of the same cost.
//!
//! They show most states to be reachable at once, and give the samples that invariants are guessed from.

use std::hash::BuildHasher;
use std::rc::Rc;

use abd_kernel::Term;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::concrete::Evaluator;
use super::guesses::Known;
use super::oracle::{Oracle, Searched};
use super::system::{Kind, Run, State};
use crate::limits::{MOST_WALK_STEPS, WALK_STEPS_PER_MOVE};

#[derive(Default)]
pub(super) struct Walks {
    /// Each state, with the state and the move that first led to it.
    visits: Vec<(Rc<State>, Option<[usize; 2]>)>,
}

impl Walks {
    /// Every other walk takes the move that was taken least so far. The rest take any move.
    pub(super) fn of(known: Known<'_>) -> Searched<Self> {
        let Known { p, system, .. } = known;
        let mut oracle = Oracle::supposing(p, known.cancel, known.facts, false)?;
        if !oracle.can_hold(&[system.initial(p, false)])? {
            return Ok(Self::default());
        }
        let first = Rc::new(oracle.state(system, |it| it.old)?);
        let mut seen = FxHashMap::from_iter([(first.clone(), 0)]);
        let mut visits = vec![(first, None)];
        let evaluator = Evaluator { t: p, system, doubts: false };
        let law = p.and(known.facts);
        let moves = &system.moves;
        let mut uses = vec![0; moves.len()];
        let mut at = 0;
        for step in 0..MOST_WALK_STEPS.min(WALK_STEPS_PER_MOVE * moves.len()) {
            let length = 4 * moves.len();
            let is_fair = (step / length).is_multiple_of(2);
            at = if step.is_multiple_of(length) { 0 } else { at };
            let state = visits[at].0.clone();
            let is_enabled = |&it: &usize| evaluator.truth(moves[it].guard, &state) == Some(true);
            let rank = |&it: &usize| (if is_fair { uses[it] } else { 0 }, scrambled(step, it));
            let Some(taken) = (0..moves.len()).filter(is_enabled).min_by_key(rank) else {
                at = 0;
                continue;
            };
            uses[taken] += 1;
            let next = evaluator.apply(&moves[taken], &state);
            if let Some(next) = next.filter(|it| evaluator.truth(law, it) == Some(true)) {
                at = *seen.entry(Rc::new(next)).or_insert_with_key(|next| {
                    visits.push((next.clone(), Some([at, taken])));
                    visits.len() - 1
                });
            }
        }
        Ok(Self { visits })
    }

    pub(super) fn states(&self) -> impl Iterator<Item = &State> {
        self.visits.iter().map(|it| &*it.0)
    }

    /// A run to the first state that was seen in which a formula holds.
    pub(super) fn run_to(&self, evaluator: &Evaluator<'_>, goal: Term) -> Option<Run> {
        self.run(evaluator, self.states().position(|it| evaluator.truth(goal, it) == Some(true))?)
    }

    /// A run to a state that was seen, or to one that differs from such a state in its free variables.
    pub(super) fn run_near(&self, evaluator: &Evaluator<'_>, last: &State) -> Option<Run> {
        let variables = &evaluator.system.variables;
        let is_near = |state: &State| {
            variables
                .iter()
                .enumerate()
                .all(|(at, it)| it.kind == Kind::Free || state[at] == last[at])
        };
        let at = self.states().position(is_near)?;
        let mut run = self.run(evaluator, at)?;
        let seen = &self.visits[at].0;
        if **seen != *last {
            run.push((evaluator.command(Some(seen), last)?.label.clone(), last.clone()));
        }
        Some(run)
    }

    fn run(&self, evaluator: &Evaluator<'_>, mut at: usize) -> Option<Run> {
        let mut run = Run::new();
        while let (state, Some([earlier, taken])) = &self.visits[at] {
            run.push((evaluator.system.moves[*taken].label.clone(), State::clone(state)));
            at = *earlier;
        }
        run.extend(evaluator.run(std::slice::from_ref(&*self.visits[0].0)).ok()?);
        run.reverse();
        Some(run)
    }
}

/// A number that looks random, and is the same on every run.
fn scrambled(step: usize, position: usize) -> u64 {
    let once = FxBuildHasher.hash_one((step as u64, position as u64));
    FxBuildHasher.hash_one(once ^ (once >> 29))
}
