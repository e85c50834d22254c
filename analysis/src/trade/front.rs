//! The Pareto front of several objectives.
//!
//! Each point is the best in the objectives' order among the instances that no earlier point
//! covers. So no instance is better than it in one objective and as good in the rest. The front is
//! complete once the kernel proves that no instance is left.

use abd_kernel::{Op, Real};

use super::Shortfall;
use super::cost::{Demand, Goal, above, is_less, part};
use super::optimum::{Optimised, optimise};
use crate::base::{Error, counted};
use crate::space::{Example, Oracle};
use crate::verdict::{self, Verdict};

/// Into how many steps a front that is not finite is cut, for a sample of its points.
const SAMPLE_STEPS: i64 = 8;

pub(super) struct Found {
    pub costs: Vec<Real>,
    pub example: Example,
    /// Whether it is known to be on the front. Otherwise it is the nearest that was found.
    pub efficient: Verdict,
}

impl Found {
    fn dominates(&self, other: &Self) -> bool {
        let mut pairs = self.costs.iter().zip(&other.costs);
        self.costs != other.costs && pairs.all(|(own, other)| own == other || is_less(own, other))
    }
}

pub(super) struct Frontier {
    /// Sorted by their costs.
    pub points: Vec<Found>,
    pub complete: Verdict,
    pub reason: Option<String>,
}

/// The search for one point.
struct Sought {
    point: Option<Found>,
    /// The search for the last objective that was tried.
    last: Optimised,
}

/// The best instance by the goal at `first`, and among those by the next, and so on. `known` is
/// the optimum of that first goal, if it has been sought.
fn best_in_order(
    oracle: &mut Oracle,
    goals: &[Goal],
    first: usize,
    mut demand: Demand,
    known: Option<&Optimised>,
) -> Result<Sought, Error> {
    let mut at = first;
    let mut last = match known {
        Some(known) => known.clone(),
        None => optimise(oracle, &goals[at], &demand)?,
    };
    let mut best = None;
    loop {
        last.keep(oracle, &goals[at], &demand);
        best = last.best.clone().or(best);
        let next = (at + 1) % goals.len();
        match last.cost() {
            Some(cost) if last.verdict() == Verdict::Proved && next != first => {
                demand = demand.and(&goals[at].within(oracle.terms(), cost, false));
            }
            _ => break,
        }
        at = next;
        last = optimise(oracle, &goals[at], &demand)?;
    }
    let point = best.and_then(|best| {
        let costs = goals.iter().map(|goal| goal.cost(&best.example)).collect::<Option<_>>()?;
        // A cost that is only a bound would cover instances that the point does not.
        let is_exact = goals.iter().all(|goal| best.example.has_term[goal.watched]);
        let efficient = verdict::of_doubted(last.verdict(), !is_exact);
        Some(Found { costs, example: best.example, efficient })
    });
    Ok(Sought { point, last })
}

/// That an instance is better than each point in some objective. None that is left is better in
/// the first, and with two objectives the last point says it all.
fn uncovered(oracle: &Oracle, goals: &[Goal], points: &[Found]) -> Demand {
    let t = oracle.terms();
    let mut demand = Demand::default();
    let skipped = if goals.len() == 2 { points.len().saturating_sub(1) } else { 0 };
    for point in &points[skipped..] {
        let mut better = Demand::default();
        for (goal, cost) in goals.iter().zip(&point.costs).skip(1) {
            better = better.and(&goal.within(t, cost, true));
        }
        let any =
            if let [only] = better.bodies[..] { only } else { t.make(Op::Or, &better.bodies) };
        demand.bodies.push(any);
        demand.words.push(better.words.join(" or "));
    }
    demand
}

/// `optima` are those of each goal alone.
pub(super) fn find(
    oracle: &mut Oracle,
    goals: &[Goal],
    demand: &Demand,
    optima: &[Optimised],
    most: usize,
) -> Result<Frontier, Error> {
    let mut points = Vec::new();
    let stopped = loop {
        let rest = demand.and(&uncovered(oracle, goals, &points));
        let known = optima.first().filter(|_| points.is_empty());
        let Sought { point, last } = best_in_order(oracle, goals, 0, rest, known)?;
        match point {
            Some(_) if points.len() == most => break None,
            Some(point) if point.efficient == Verdict::Proved => points.push(point),
            Some(point) if points.is_empty() && last.shortfall != Shortfall::Unbounded => {
                points.push(point);
                break Some(last);
            }
            _ => break Some(last),
        }
        oracle.host.observer.found(&counted(points.len(), "point"));
    };
    let is_left = stopped.as_ref().map_or(Verdict::Proved, |it| it.feasible.verdict);
    let complete = verdict::of_enumeration(is_left == Verdict::Refuted);
    let reason = match stopped {
        _ if complete == Verdict::Proved => None,
        None => Some(format!("it has more than {most} points (--limit allows more)")),
        Some(it) if it.shortfall == Shortfall::Unbounded => {
            Some("an objective is unbounded".to_owned())
        }
        Some(it) => Some(it.reason.unwrap_or_else(|| {
            "it seems not to be finite, so these points are a sample".to_owned()
        })),
    };
    if complete != Verdict::Proved && !points.is_empty() && points.len() < most {
        sample(oracle, goals, demand, optima, &mut points)?;
    }
    let is_kept: Vec<bool> =
        points.iter().map(|point| !points.iter().any(|it| it.dominates(point))).collect();
    let kept = points.into_iter().zip(is_kept).filter(|it| it.1);
    let mut points: Vec<Found> = kept.map(|it| it.0).collect();
    points.sort_by_cached_key(|it| it.costs.iter().map(above).collect::<Vec<_>>());
    points.dedup_by(|a, b| a.costs == b.costs);
    points.truncate(most);
    Ok(Frontier { points, complete, reason })
}

/// Adds the best instance for each other goal, and those for limits on that goal at even steps.
fn sample(
    oracle: &mut Oracle,
    goals: &[Goal],
    demand: &Demand,
    optima: &[Optimised],
    points: &mut Vec<Found>,
) -> Result<(), Error> {
    for at in 1..goals.len() {
        let sought = best_in_order(oracle, goals, at, demand.clone(), optima.get(at))?;
        let Some(end) = sought.point.filter(|_| sought.last.shortfall != Shortfall::Unbounded)
        else {
            continue;
        };
        let mut limit = above(&end.costs[at]);
        let step = part(&(&above(&points[0].costs[at]) - &limit), SAMPLE_STEPS);
        points.push(end);
        for _ in 1..SAMPLE_STEPS {
            limit = &limit + &step;
            let within = goals[at].within(oracle.terms(), &limit.clone().into(), false);
            points.extend(best_in_order(oracle, goals, 0, demand.and(&within), None)?.point);
        }
    }
    Ok(())
}
