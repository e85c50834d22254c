//! The best value of one objective: a bound that the kernel proves, and an instance that reaches it.
//!
//! The prover's bound is most often reached at once. Otherwise the gap between the bound and the
//! best instance is halved, until it closes, is negligible, or the prover cannot tell.

use abd_kernel::{Bound, Datum, Op, Rational, Term, Terms};

use super::Direction;
use crate::base::{Error, quantity};
use crate::check::names::unit_of;
use crate::space::{Example, Oracle, Probe, Quantity, Reply};
use crate::verdict::{self, Verdict};

const MOST_ROUNDS: usize = 80;
/// After this many rounds in which the prover could not tell, the gap is left open.
const MOST_UNDECIDED: usize = 4;
/// A gap under this part of the values is negligible.
const PRECISION: i64 = 1_000_000;
/// An objective that can pass its first value by this factor is taken to be unbounded.
const FAR: i64 = 1_000_000_000_000;

/// An objective as a *cost*, which is to be least: its value, or the negation of that.
#[derive(Clone, Debug)]
pub(super) struct Goal {
    pub quantity: Quantity,
    pub direction: Direction,
    /// Its position among what the oracle watches.
    pub watched: usize,
}

impl Goal {
    /// A cost as a value, or a value as a cost.
    pub(super) fn signed(&self, number: &Rational) -> Rational {
        if self.direction == Direction::Minimize { number.clone() } else { -number }
    }

    pub(super) fn cost(&self, example: &Example) -> Option<Rational> {
        match &example.values[self.watched] {
            Some(Datum::Number(value)) => Some(self.signed(value)),
            _ => None,
        }
    }

    pub(super) fn describe(&self, t: &Terms<'_>, cost: &Rational) -> String {
        quantity(&self.signed(cost), &unit_of(t, self.quantity.term))
    }

    /// That the cost is at most a number, or if `is_strict` under it.
    pub(super) fn within(&self, t: &Terms<'_>, cost: &Rational, is_strict: bool) -> Demand {
        let term = self.quantity.term;
        let limit = t.number_like(self.signed(cost), term);
        let (sides, sign) = match self.direction {
            Direction::Minimize => ([term, limit], "<"),
            Direction::Maximize => ([limit, term], ">"),
        };
        let (op, equals) = if is_strict { (Op::Less, "") } else { (Op::AtMost, "=") };
        let words = format!("{} {sign}{equals} {}", self.quantity.text, self.describe(t, cost));
        Demand { bodies: vec![t.make(op, &sides)], words: vec![words] }
    }
}

/// Bodies that an instance is to meet, and the same in words.
#[derive(Clone, Debug, Default)]
pub(super) struct Demand {
    pub bodies: Vec<Term>,
    pub words: Vec<String>,
}

impl Demand {
    pub(super) fn and(&self, more: &Self) -> Self {
        Self {
            bodies: [&self.bodies[..], &more.bodies].concat(),
            words: [&self.words[..], &more.words].concat(),
        }
    }

    pub(super) fn probe(&self) -> Probe {
        Probe::meeting(&self.bodies, &[])
    }

    pub(super) fn keep(&self, oracle: &mut Oracle, verdict: Verdict) {
        oracle.keep(&self.words, &self.probe(), verdict);
    }
}

#[derive(Clone, Debug)]
pub(super) struct Optimised {
    /// Whether anything meets the demand.
    pub feasible: Reply,
    pub best: Option<(Rational, Example)>,
    /// No instance costs less.
    pub bound: Option<Bound>,
    /// The reply that gave the bound.
    pub bounded_by: Option<Reply>,
    /// Why the gap is open.
    pub reason: Option<String>,
    pub is_unbounded: bool,
}

impl Optimised {
    pub(super) fn verdict(&self) -> Verdict {
        verdict::of_optimum(
            self.feasible.verdict,
            self.best.as_ref().map(|it| &it.0),
            self.bound.as_ref(),
        )
    }

    fn take_example(&mut self, goal: &Goal, reply: &Reply) {
        if let Some(example) = &reply.example
            && let Some(cost) = goal.cost(example)
            && self.best.as_ref().is_none_or(|best| cost < best.0)
        {
            self.best = Some((cost, example.clone()));
            self.feasible = reply.clone();
        }
    }

    fn take_bound(&mut self, bound: Bound, reply: &Reply) {
        let key = |bound: &Bound| (bound.value.clone(), bound.is_strict);
        if self.bound.as_ref().is_none_or(|old| key(old) < key(&bound)) {
            self.bound = Some(bound);
            self.bounded_by = Some(reply.clone());
        }
    }

    /// Has the certificate show the bound and the best instance.
    pub(super) fn keep(&self, oracle: &mut Oracle, goal: &Goal, demand: &Demand) {
        if self.feasible.verdict == Verdict::Refuted {
            return demand.keep(oracle, Verdict::Refuted);
        }
        if let Some((cost, _)) = &self.best {
            demand.and(&goal.within(oracle.terms(), cost, false)).keep(oracle, Verdict::Proved);
        }
        if let Some(Bound { value, is_strict }) = &self.bound {
            demand
                .and(&goal.within(oracle.terms(), value, !is_strict))
                .keep(oracle, Verdict::Refuted);
        }
    }
}

fn size(number: &Rational) -> Rational {
    number.clone().max(-number)
}

pub(super) fn part(number: &Rational, of: i64) -> Rational {
    number * &Rational::from(of).inverse().unwrap_or(Rational::ONE)
}

/// A short decimal in the middle half of an interval.
pub(super) fn middle(low: &Rational, high: &Rational) -> Rational {
    let quarter = part(&(high - low), 4);
    let from = low + &quarter;
    let mut step = Rational::ONE;
    while step < quarter {
        step = &step * &Rational::from(10);
    }
    while step > quarter && !quarter.is_zero() {
        step = part(&step, 10);
    }
    let centre = &from + &quarter;
    &(&centre * &step.inverse().unwrap_or(Rational::ONE)).floor() * &step
}

pub(super) fn optimise(
    oracle: &mut Oracle,
    goal: &Goal,
    demand: &Demand,
) -> Result<Optimised, Error> {
    let bounding = Probe { bounds_of: Some(goal.quantity.term), ..demand.probe() };
    let replies = oracle.ask(&[demand.probe(), bounding])?;
    let mut found = Optimised {
        feasible: replies[0].clone(),
        best: None,
        bound: None,
        bounded_by: None,
        reason: replies[0].reason.clone(),
        is_unbounded: false,
    };
    if found.feasible.verdict == Verdict::Refuted {
        return Ok(found);
    }
    found.take_example(goal, &replies[0]);
    let range = &replies[1].range;
    let bound = if goal.direction == Direction::Minimize { &range.lower } else { &range.upper };
    if let Some(Bound { value, is_strict }) = bound {
        found.take_bound(Bound { value: goal.signed(value), is_strict: *is_strict }, &replies[1]);
    }
    narrow(oracle, goal, demand, &mut found)?;
    Ok(found)
}

fn narrow(
    oracle: &mut Oracle,
    goal: &Goal,
    demand: &Demand,
    found: &mut Optimised,
) -> Result<(), Error> {
    // The costs up to which the prover could not tell, and whether it could not tell if the best is best.
    let mut undecided: Vec<Rational> = Vec::new();
    let mut doubted_best = None;
    for round in 0..MOST_ROUNDS {
        if found.verdict() == Verdict::Proved
            || oracle.is_interrupted
            || undecided.len() >= MOST_UNDECIDED
        {
            break;
        }
        let best = found.best.as_ref().map(|it| it.0.clone());
        if let Some(best) = &best {
            let text = &goal.quantity.text;
            oracle
                .host
                .observer
                .found(&format!("{text} = {}", goal.describe(oracle.terms(), best)));
        }
        let floor = undecided.iter().chain(found.bound.as_ref().map(|it| &it.value)).max();
        let target = match (&found.bound, &best, floor) {
            (Some(Bound { value, is_strict: false }), ..) if round == 0 => value.clone(),
            (_, None, _) => break,
            (_, Some(best), None) => best - &(&size(best).max(Rational::ONE) * &FAR.into()),
            (_, Some(best), Some(floor)) => {
                let scale = size(best).max(size(floor));
                let negligible =
                    part(&if floor.is_zero() { Rational::ONE } else { scale }, PRECISION);
                if best - floor <= negligible && round > 0 {
                    break;
                }
                if round == 0 {
                    floor + &part(&negligible.min(best - floor), 2)
                } else {
                    middle(floor, best)
                }
            }
        };
        let mut limits = vec![(target, false)];
        if round > 0 && best != doubted_best {
            limits.extend(best.clone().map(|best| (best, true)));
        }
        let t = oracle.terms();
        let probes: Vec<Probe> = limits
            .iter()
            .map(|(cost, is_strict)| demand.and(&goal.within(t, cost, *is_strict)).probe())
            .collect();
        let had_floor = floor.is_some();
        for ((cost, is_strict), reply) in limits.into_iter().zip(oracle.ask(&probes)?) {
            found.take_example(goal, &reply);
            match reply.verdict {
                Verdict::Refuted => {
                    found.take_bound(Bound { value: cost, is_strict: !is_strict }, &reply)
                }
                Verdict::Proved => found.is_unbounded |= !had_floor && !is_strict,
                _ if is_strict => doubted_best = Some(cost),
                _ => undecided.push(cost),
            }
            found.reason = reply.reason.or(found.reason.take());
        }
        if found.is_unbounded {
            break;
        }
    }
    Ok(())
}
