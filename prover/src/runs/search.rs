//! Whether a system reaches a formula: which method is tried when.

use abd_kernel::{Op, Proof, Term};
use rustc_hash::FxHashSet;

use super::concrete::Evaluator;
use super::explore::Explorer;
use super::guesses::{Known, bounds, in_each_state};
use super::ic3::{Finding, Ic3};
use super::oracle::{Oracle, Searched};
use super::system::{Kind, Run, State, System, with_doubts};
use super::walk::Walks;
use crate::limits::{Budget, FEW_STATES, MOST_LISTED_STATES, RunLimits};
use crate::options::Cancel;
use crate::outcome::UnknownReason;

pub(super) struct Search<'p> {
    p: &'p Proof<'p>,
    cancel: Cancel<'p>,
    pub system: &'p System,
    /// How many of the system's laws it may use.
    pub laws: usize,
    /// Those laws, and then the formulas that are found to be an invariant together.
    facts: Vec<Term>,
    explorer: Option<Explorer>,
    pub walks: Walks,
    /// Whether the facts list the values of the counters, once that has been tried.
    has_few_counts: Option<bool>,
    guessed: FxHashSet<Term>,
    /// Counts the steps that it takes.
    work: &'p Budget,
}

impl<'p> Search<'p> {
    pub(super) fn new(
        p: &'p Proof<'p>,
        cancel: Cancel<'p>,
        system: &'p System,
        laws: usize,
        work: &'p Budget,
    ) -> Self {
        let facts = system.laws[..laws].iter().map(|it| it.formula).collect();
        let walks = Walks::default();
        let mut search = Self {
            p,
            cancel,
            system,
            laws,
            facts,
            explorer: None,
            walks,
            has_few_counts: None,
            guessed: FxHashSet::default(),
            work,
        };
        let budget = &Budget::of_job(0);
        search.walks = Walks::of(search.known(budget)).unwrap_or_default();
        if search.may_be_listed(&[Kind::Discrete])
            && let Ok(Some(listed)) = search.known(budget).listed_states(&[Kind::Discrete])
        {
            search.facts.push(listed);
        } else {
            let pairs = search.known(budget).kept_pairs(search.walks.states().cloned().collect());
            search.facts.extend(pairs.unwrap_or_default());
        }
        search.add_guesses(bounds(p, system, p.truth(true)), budget);
        work.spend(budget.spent());
        search
    }

    /// Whether the walks saw few sets of values of the variables of some kinds.
    fn may_be_listed(&self, kinds: &[Kind]) -> bool {
        let mut seen = FxHashSet::default();
        self.walks.states().all(|state| {
            let values = self.system.variables.iter().zip(state);
            seen.insert(Vec::from_iter(
                values.filter(|it| kinds.contains(&it.0.kind)).map(|it| it.1),
            ));
            seen.len() <= MOST_LISTED_STATES
        })
    }

    pub(super) fn invariants(&self) -> &[Term] {
        &self.facts[self.laws..]
    }

    fn known<'k>(&'k self, budget: &'k Budget) -> Known<'k> {
        Known {
            p: self.p,
            cancel: self.cancel.within(budget),
            system: self.system,
            facts: &self.facts,
        }
    }

    /// A run to a state in which a formula can hold, or `None` once the invariants rule that out.
    pub(super) fn reach(&mut self, goal: Term, limits: RunLimits) -> Searched<Option<Run>> {
        let budget = &Budget::of_steps(limits.steps);
        let Self { p, system, .. } = *self;
        let evaluator = Evaluator { t: p, system, doubts: false };
        let found = match self.walks.run_to(&evaluator, with_doubts(p, goal, false)) {
            Some(run) if !limits.is_shortest || run.len() == 1 => Ok(Some(run)),
            Some(run) => self.reach_within(goal, limits, budget).or(Ok(Some(run))),
            None => self.reach_within(goal, limits, budget),
        };
        self.work.spend(budget.spent());
        found
    }

    fn reach_within(
        &mut self,
        goal: Term,
        limits: RunLimits,
        budget: &Budget,
    ) -> Searched<Option<Run>> {
        let Self { p, system, .. } = *self;
        let [may, must] = [true, false].map(|it| with_doubts(p, goal, it));
        let Some(example) = self.example(may, budget)? else { return Ok(None) };
        let parameters = system.literals(p, &example, |it| it.kind == Kind::Parameter);
        let is_exploring_first = !limits.is_shortest || !system.has(Kind::Free);
        if is_exploring_first && let Some(run) = self.explore(&parameters, must, FEW_STATES) {
            return Ok(Some(run));
        }
        if system.has(Kind::Counter) {
            self.bound_counters(may, limits, budget);
            if self.example(may, budget)?.is_none() {
                return Ok(None);
            }
        }

        let evaluator = Evaluator { t: p, system, doubts: false };
        let mut depth = None;
        let doubt = match self.ic3(may, true, limits, budget, &mut depth) {
            Ok(Finding::Invariant(clauses)) => {
                self.facts.extend(clauses);
                return Ok(None);
            }
            Ok(Finding::Path(states)) => match (evaluator.run(&states), states.last()) {
                (Ok(_), Some(last)) if evaluator.truth(must, last) == Some(false) => {
                    evaluator.doubt_in(goal, last)
                }
                (Ok(run), _) => return Ok(Some(run)),
                (Err(doubt), _) => doubt,
            },
            Err(_) => None,
        };
        if let Some(doubt) =
            doubt.filter(|_| self.explorer.as_ref().is_some_and(Explorer::is_complete))
        {
            return Err(UnknownReason::Opaque(doubt));
        }
        if let Some(doubt) = doubt {
            match self.ic3(must, false, limits, budget, &mut None) {
                Ok(Finding::Path(states)) if let Ok(run) = evaluator.run(&states) => {
                    return Ok(Some(run));
                }
                Ok(Finding::Invariant(_)) => return Err(UnknownReason::Opaque(doubt)),
                _ => {}
            }
        }
        if let Some(run) = self.explore(&parameters, must, limits.values / system.variables.len()) {
            return Ok(Some(run));
        }
        let has_doubts = system.transition(p, true) != system.transition(p, false);
        let explored = self.explorer.as_ref().and_then(Explorer::depth).filter(|_| !has_doubts);
        Err(match (doubt, depth.max(explored)) {
            (Some(doubt), _) => UnknownReason::Opaque(doubt),
            (None, Some(depth)) => UnknownReason::Depth(depth),
            (None, None) => UnknownReason::Budget,
        })
    }

    /// Adds what can be said of the counters: their values if those are few, or else the bounds that
    /// a goal suggests. A question about a state tries no guess that has failed before.
    fn bound_counters(&mut self, goal: Term, limits: RunLimits, budget: &Budget) {
        let Self { p, system, .. } = *self;
        if self.has_few_counts.is_none() {
            let kinds = [Kind::Discrete, Kind::Counter];
            let listed = self
                .may_be_listed(&kinds)
                .then(|| self.known(budget).listed_states(&kinds).ok())
                .flatten()
                .flatten();
            self.has_few_counts = Some(listed.is_some());
            self.facts.extend(listed);
        }
        if self.has_few_counts == Some(true) {
            return;
        }
        let plain = bounds(p, system, goal);
        let own = p.operands(&Op::And, &goal).iter().map(|&it| p.not(it));
        let mut guesses: Vec<_> =
            own.chain(plain.clone()).chain(in_each_state(p, system, &plain)).collect();
        guesses.retain(|&it| self.guessed.insert(it) || limits.is_shortest);
        self.add_guesses(guesses, budget);
    }

    /// Adds the guesses that are an invariant. The walks rule most of them out at no cost.
    fn add_guesses(&mut self, mut guesses: Vec<Term>, budget: &Budget) {
        let evaluator = Evaluator { t: self.p, system: self.system, doubts: true };
        guesses.retain(|&guess| {
            self.walks.states().all(|it| evaluator.truth(guess, it) != Some(false))
        });
        let kept = self.known(budget).kept_guesses(guesses);
        self.facts.extend(kept.unwrap_or_default());
    }

    /// A state that the facts allow, in which a formula holds.
    fn example(&self, formula: Term, budget: &Budget) -> Searched<Option<State>> {
        let mut oracle = Oracle::supposing(self.p, self.cancel.within(budget), &self.facts, false)?;
        oracle.can_hold(&[formula])?.then(|| oracle.state(self.system, |it| it.old)).transpose()
    }

    fn ic3(
        &self,
        bad: Term,
        doubts: bool,
        limits: RunLimits,
        budget: &Budget,
        depth: &mut Option<usize>,
    ) -> Searched<Finding> {
        let mut ic3 = Ic3::new(self.known(budget), bad, doubts, limits.questions)?;
        let found = ic3.search();
        *depth = ic3.depth();
        found
    }

    /// Goes on from the states that are known, if they are for the same parameters.
    fn explore(&mut self, parameters: &[Term], goal: Term, most: usize) -> Option<Run> {
        let budget = &Budget::of_job(0);
        let earlier = self.explorer.take().filter(|it| it.parameters == parameters);
        let known = self.known(budget);
        let mut explorer = earlier.or_else(|| Explorer::new(known, parameters.to_vec()).ok())?;
        let states = explorer.find(known, &self.facts[..self.laws], goal, most);
        self.explorer = Some(explorer);
        Evaluator { t: self.p, system: self.system, doubts: false }.run(&states.ok()??).ok()
    }
}
