//! The Pareto front of several objectives.
//!
//! Each point is the best in the objectives' order among the instances that no earlier point
//! covers. So no instance is better than it in one objective and as good in the rest. The front is
//! complete once the kernel proves that no instance is left.

use abd_kernel::{Op, Rational};

use super::optimum::{Demand, Goal, Optimised, optimise, part};
use crate::base::Error;
use crate::space::{Example, Oracle};
use crate::verdict::{self, Verdict};

/// Into how many steps a front that is not finite is cut, for a sample of its points.
const SAMPLE_STEPS: i64 = 8;

pub(super) struct Frontier {
    /// Sorted by their costs.
    pub points: Vec<(Vec<Rational>, Example)>,
    pub complete: Verdict,
    pub reason: Option<String>,
}

enum Sought {
    Point(Vec<Rational>, Example),
    /// The search for one objective, which did not end in an optimum.
    Stopped(Box<Optimised>),
}

/// The best instance by the first goal, and among those by the second, and so on.
fn best_in_order(
    oracle: &mut Oracle,
    goals: &[Goal],
    order: &[usize],
    mut demand: Demand,
) -> Result<Sought, Error> {
    let mut last = None;
    for &at in order {
        let found = optimise(oracle, &goals[at], &demand)?;
        let (Verdict::Proved, Some((cost, example))) = (found.verdict(), found.best.clone()) else {
            if found.verdict() == Verdict::Refuted {
                found.keep(oracle, &goals[at], &demand);
            }
            return Ok(Sought::Stopped(Box::new(found)));
        };
        found.keep(oracle, &goals[at], &demand);
        demand = demand.and(&goals[at].within(oracle.terms(), &cost, false));
        last = Some(example);
    }
    let point = last
        .and_then(|it| Some((goals.iter().map(|goal| goal.cost(&it)).collect::<Option<_>>()?, it)));
    let (costs, example) = point.ok_or_else(|| Error::new("an objective has no value"))?;
    Ok(Sought::Point(costs, example))
}

/// That an instance is better than each point in some objective. None that is left is better in
/// the first, and with two objectives the last point says it all.
fn uncovered(oracle: &Oracle, goals: &[Goal], points: &[(Vec<Rational>, Example)]) -> Demand {
    let t = oracle.terms();
    let mut demand = Demand::default();
    let skipped = if goals.len() == 2 { points.len().saturating_sub(1) } else { 0 };
    for (costs, _) in &points[skipped..] {
        let better = goals.iter().zip(costs).skip(1).map(|(goal, cost)| goal.within(t, cost, true));
        let better = better.fold(Demand::default(), |all, one| all.and(&one));
        demand.bodies.push(if let [only] = better.bodies[..] {
            only
        } else {
            t.make(Op::Or, &better.bodies)
        });
        demand.words.push(better.words.join(" or "));
    }
    demand
}

pub(super) fn find(
    oracle: &mut Oracle,
    goals: &[Goal],
    demand: &Demand,
    most: usize,
) -> Result<Frontier, Error> {
    let order: Vec<usize> = (0..goals.len()).collect();
    let mut points = Vec::new();
    let stopped = loop {
        let rest = demand.and(&uncovered(oracle, goals, &points));
        match best_in_order(oracle, goals, &order, rest)? {
            Sought::Point(..) if points.len() == most => break None,
            Sought::Point(costs, example) => points.push((costs, example)),
            Sought::Stopped(found) => break Some(found),
        }
    };
    let complete =
        verdict::of_absence(stopped.as_ref().map_or(Verdict::Unknown, |it| it.feasible.verdict));
    let complete = if complete == Verdict::Proved { complete } else { Verdict::Unknown };
    let reason = match stopped {
        _ if complete == Verdict::Proved => None,
        None => Some(format!("it has more than {most} points (--limit allows more)")),
        Some(found) if found.is_unbounded => Some("an objective is unbounded".to_owned()),
        Some(found) => Some(found.reason.unwrap_or_else(|| {
            "it seems not to be finite, so these points are a sample".to_owned()
        })),
    };
    if complete != Verdict::Proved && !points.is_empty() && points.len() < most {
        sample(oracle, goals, demand, &mut points)?;
    }
    points.sort_by(|a, b| a.0.cmp(&b.0));
    points.dedup_by(|a, b| a.0 == b.0);
    points.truncate(most);
    Ok(Frontier { points, complete, reason })
}

/// Adds the best instance for each other goal, and those for limits on that goal at even steps.
fn sample(
    oracle: &mut Oracle,
    goals: &[Goal],
    demand: &Demand,
    points: &mut Vec<(Vec<Rational>, Example)>,
) -> Result<(), Error> {
    let order: Vec<usize> = (0..goals.len()).collect();
    for at in 1..goals.len() {
        let mut turned = order.clone();
        turned.rotate_left(at);
        let Sought::Point(costs, example) = best_in_order(oracle, goals, &turned, demand.clone())?
        else {
            continue;
        };
        let step = part(&(&points[0].0[at] - &costs[at]), SAMPLE_STEPS);
        let mut limit = costs[at].clone();
        points.push((costs, example));
        for _ in 1..SAMPLE_STEPS {
            limit = &limit + &step;
            let limited = demand.and(&goals[at].within(oracle.terms(), &limit, false));
            if let Sought::Point(costs, example) = best_in_order(oracle, goals, &order, limited)? {
                points.push((costs, example));
            }
        }
    }
    Ok(())
}
