//! The best value of one objective: a bound that the kernel proves, and an instance that reaches it.
//!
//! The prover's bound is most often reached in a brief search. If not, the result of that search
//! stands while a full one runs. The gap between the bound and the best instance is then narrowed,
//! until it closes, is negligible, or the prover cannot tell.

use abd_kernel::{Rational, Real};

use super::cost::{Demand, Goal, above, below, is_less, middle, part, shortest, size};
use super::{Direction, Shortfall};
use crate::base::Error;
use crate::space::{Example, Oracle, Probe, Reply};
use crate::verdict::{self, Floor, Verdict};

const MOST_ROUNDS: usize = 80;
/// After this many targets of which the prover could not tell, the gap is left open.
const MOST_UNDECIDED: usize = 3;
/// A gap under this part of the values is negligible.
const PRECISION: i64 = 1_000_000;
/// The first targets lie within these parts of the values from the bound, which is often nearly tight.
const LEAPS: [i64; 2] = [1_000, 2 * PRECISION];
/// How many better instances are sought once the gap is negligible.
const LAST_TRIES: usize = 3;
/// An objective that can pass its first value by this factor is taken to be unbounded.
const FAR: i64 = 1_000_000_000_000;

const UNCHECKED: &str = "the kernel has checked an implementation that is a million million times \
    better than the first, and has not checked that there is no bound";

/// An instance that costs at most this.
#[derive(Clone, Debug)]
pub(super) struct Best {
    pub cost: Real,
    pub example: Example,
}

#[derive(Clone, Debug)]
pub(super) struct Optimised {
    /// Whether anything meets the demand.
    pub feasible: Reply,
    pub best: Option<Best>,
    pub floor: Option<Floor>,
    /// The reply that gave the floor.
    pub bounded_by: Option<Reply>,
    /// What is left if the gap stays open.
    pub shortfall: Shortfall,
    /// Why the prover could not tell.
    pub reason: Option<String>,
}

impl Optimised {
    pub(super) fn verdict(&self) -> Verdict {
        verdict::of_optimum(self.feasible.verdict, self.cost(), self.floor.as_ref())
    }

    pub(super) fn cost(&self) -> Option<&Real> {
        self.best.as_ref().map(|it| &it.cost)
    }

    fn take_example(&mut self, goal: &Goal, reply: &Reply) {
        if let Some(example) = &reply.example
            && let Some(cost) = goal.cost(example)
            && self.cost().is_none_or(|best| is_less(&cost, best))
        {
            self.best = Some(Best { cost, example: example.clone() });
            self.feasible = reply.clone();
        }
    }

    fn take_floor(&mut self, floor: Floor, reply: &Reply) {
        let is_higher = |old: &Floor| {
            is_less(&old.value, &floor.value) || old.value == floor.value && floor.is_strict
        };
        if self.floor.as_ref().is_none_or(is_higher) {
            self.floor = Some(floor);
            self.bounded_by = Some(reply.clone());
        }
    }

    /// Takes in the replies of a search for the best instance and its bound.
    fn take_best(&mut self, goal: &Goal, [feasible, bounded]: [&Reply; 2]) {
        self.reason.clone_from(&feasible.reason);
        if feasible.verdict == Verdict::Refuted {
            self.feasible = feasible.clone();
            self.floor = None;
            self.bounded_by = None;
            return;
        }
        self.take_example(goal, feasible);
        if feasible.example.is_some() && self.best.is_none() {
            self.reason =
                Some("the objective has no value in the implementation that was found".into());
        }
        let is_maximized = goal.direction == Direction::Maximize;
        if let Some(bound) = if is_maximized { &bounded.range.upper } else { &bounded.range.lower }
        {
            let value = goal.signed(&bound.value).into();
            self.take_floor(Floor { value, is_strict: bound.is_strict }, bounded);
        }
    }

    /// Tells the host of the best so far.
    fn tell(&self, oracle: &Oracle, goal: &Goal) {
        if let Some(cost) = self.cost() {
            let shown = goal.value(&goal.scale([cost]), cost).shown;
            oracle.host.observer.found(&format!("{} = {shown}", goal.quantity.text));
        }
    }

    /// Has the certificate show the bound and the best instance.
    pub(super) fn keep(&self, oracle: &mut Oracle, goal: &Goal, demand: &Demand) {
        if self.feasible.verdict == Verdict::Refuted {
            return demand.keep(oracle, Verdict::Refuted);
        }
        if let Some(cost) = self.cost() {
            demand.and(&goal.within(oracle.terms(), cost, false)).keep(oracle, Verdict::Proved);
        }
        if let Some(Floor { value, is_strict }) = &self.floor {
            let better = goal.within(oracle.terms(), value, !is_strict);
            demand.and(&better).keep(oracle, Verdict::Refuted);
        }
    }
}

pub(super) fn optimise(
    oracle: &mut Oracle,
    goal: &Goal,
    demand: &Demand,
) -> Result<Optimised, Error> {
    let is_maximized = goal.direction == Direction::Maximize;
    let ask = |oracle: &mut Oracle, is_brief| {
        oracle.ask_best(demand.probe(), goal.quantity.term, is_maximized, is_brief)
    };
    let [feasible, bounded] = ask(oracle, true)?;
    let mut found = Optimised {
        feasible: feasible.clone(),
        best: None,
        floor: None,
        bounded_by: None,
        shortfall: Shortfall::Undecided,
        reason: None,
    };
    found.take_best(goal, [&feasible, &bounded]);
    if bounded.was_too_brief && found.verdict() == Verdict::Unknown {
        found.tell(oracle, goal);
        found.take_best(goal, ask(oracle, false)?.each_ref());
    }
    if found.verdict() == Verdict::Refuted {
        return Ok(found);
    }
    let mut narrowing = Narrowing::new(found);
    for _ in 0..MOST_ROUNDS {
        if !narrowing.go_on(oracle, goal, demand)? {
            break;
        }
    }
    Ok(narrowing.finish())
}

struct Narrowing {
    found: Optimised,
    /// The prover's own bound, which may be tight where a refuted target is not.
    first: Option<Floor>,
    rounds: usize,
    /// The leaps that are still to be tried, the next last.
    leaps: Vec<i64>,
    /// The targets of which the prover could not tell.
    undecided: Vec<Rational>,
    /// A best cost of which the prover could not tell whether any is less.
    doubted: Option<Real>,
    last_tries: usize,
}

/// What the gap between two costs is measured against.
fn scale(low: &Rational, high: &Rational) -> Rational {
    if low.is_zero() { Rational::ONE } else { size(low).max(size(high)) }
}

fn is_negligible(low: &Rational, high: &Rational) -> bool {
    high - low <= part(&scale(low, high), PRECISION)
}

impl Narrowing {
    fn new(found: Optimised) -> Self {
        Self {
            first: found.floor.clone(),
            found,
            rounds: 0,
            leaps: LEAPS.into_iter().rev().collect(),
            undecided: Vec::new(),
            doubted: None,
            last_tries: 0,
        }
    }

    /// The cost below which no instance is worth seeking.
    fn low(&self) -> Option<Rational> {
        let floor = self.found.floor.as_ref().map(|it| below(&it.value));
        self.undecided.iter().cloned().chain(floor).max()
    }

    /// The cost to seek an instance within next, unless the gap is negligible.
    fn target(&mut self) -> Option<Rational> {
        if let (0, Some(Floor { value, is_strict: false })) = (self.rounds, &self.first) {
            return Some(below(value));
        }
        let high = above(self.found.cost()?);
        let Some(low) = self.low() else {
            return Some(&high - &(&size(&high).max(Rational::ONE) * &FAR.into()));
        };
        if is_negligible(&low, &high) {
            return None;
        }
        let half = middle(&low, &high);
        let leap = self.leaps.pop().map(|it| &low + &part(&scale(&low, &high), it));
        Some(leap.filter(|it| *it < half).map_or(half, |it| shortest(&low, &it)))
    }

    /// Asks for an instance within a target, and for any that is better than the best. Says
    /// whether another round may help.
    fn go_on(&mut self, oracle: &mut Oracle, goal: &Goal, demand: &Demand) -> Result<bool, Error> {
        self.found.tell(oracle, goal);
        if self.found.verdict() == Verdict::Proved
            || oracle.is_interrupted
            || self.undecided.len() >= MOST_UNDECIDED
        {
            return Ok(false);
        }
        let had_floor = self.low().is_some();
        let target = self.target();
        self.last_tries += usize::from(target.is_none());
        let mut limits = Vec::from_iter(target.map(|it| (Real::from(it), false)));
        if self.found.cost() != self.doubted.as_ref() && self.last_tries <= LAST_TRIES {
            limits.extend(self.found.cost().map(|best| (best.clone(), true)));
        }
        if limits.is_empty() {
            return Ok(false);
        }
        let t = oracle.terms();
        let probes: Vec<Probe> = limits
            .iter()
            .map(|(cost, is_strict)| demand.and(&goal.within(t, cost, *is_strict)).probe())
            .collect();
        for ((cost, is_strict), reply) in limits.into_iter().zip(oracle.ask(&probes)?) {
            self.found.take_example(goal, &reply);
            if self.rounds > 0 && !is_strict && reply.verdict != Verdict::Proved {
                self.leaps.clear();
            }
            match reply.verdict {
                Verdict::Refuted => {
                    self.found.take_floor(Floor { value: cost, is_strict: !is_strict }, &reply)
                }
                Verdict::Proved if !had_floor && !is_strict => {
                    self.found.shortfall = Shortfall::Unbounded
                }
                Verdict::Proved => {}
                _ if is_strict => self.doubted = Some(cost),
                _ => self.undecided.push(below(&cost)),
            }
            self.found.reason = reply.reason.or(self.found.reason.take());
        }
        self.rounds += 1;
        Ok(self.found.shortfall != Shortfall::Unbounded)
    }

    fn finish(mut self) -> Optimised {
        if let (Some(floor), Some(cost)) = (&self.found.floor, self.found.cost())
            && is_negligible(&below(&floor.value), &above(cost))
        {
            let is_tight = self.first.is_some_and(|it| it.is_strict && it.value == floor.value);
            self.found.shortfall =
                if is_tight { Shortfall::NotReached } else { Shortfall::Enclosed };
            self.found.reason = None;
        } else if self.found.shortfall == Shortfall::Unbounded {
            self.found.reason = Some(UNCHECKED.to_owned());
        }
        self.found
    }
}
