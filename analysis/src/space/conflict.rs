//! Which rules make something impossible. Rules are left out, many at a time and then fewer, for as
//! long as the kernel still accepts a proof from the rest.

use abd_kernel::{AxiomId, Term};

use super::{Condition, Probe, Rule, Space};
use crate::base::Error;
use crate::verdict::Verdict;

const MOST_ROUNDS: usize = 120;

/// Bodies that no instance meets under the conditions.
pub(crate) struct Impossibility {
    pub bodies: Vec<Term>,
    /// What the proof of that rests on.
    pub axioms: Vec<AxiomId>,
    /// Whether the root's assertions may be named, beside the conditions.
    pub names_assertions: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Explanation {
    pub rules: Vec<Rule>,
    /// Without any one of the root's own rules here, some instance meets the rest.
    pub is_minimal: bool,
}

struct Reduction<'a> {
    bodies: &'a [Term],
    /// The assertions that stay in force and are not named.
    background: Vec<Term>,
    rules: Vec<&'a Condition>,
    /// How many of the first rules are known to be needed.
    needed: usize,
    /// How many rules are left out next.
    step: usize,
    axioms: Vec<AxiomId>,
    is_minimal: bool,
}

impl Reduction<'_> {
    fn left_out(&self) -> std::ops::Range<usize> {
        self.needed..self.rules.len().min(self.needed + self.step)
    }

    fn probe(&self) -> Probe {
        let kept = self.rules.iter().enumerate().filter(|(at, _)| !self.left_out().contains(at));
        let rules: Vec<Term> =
            kept.map(|(_, it)| it.body).chain(self.background.iter().copied()).collect();
        Probe::meeting(&rules, self.bodies)
    }
}

pub(crate) fn explain(space: &mut Space, all: &[Impossibility]) -> Result<Vec<Explanation>, Error> {
    let Space { oracle, rules, .. } = space;
    // As axioms the assertions could not be left out one by one.
    let mut lax = oracle.without(&rules.assertions.iter().map(|it| it.0).collect::<Vec<_>>())?;
    let mut reductions = Vec::new();
    for Impossibility { bodies, axioms, names_assertions } in all {
        let assertions = rules.assertions.iter();
        let mut own: Vec<&Condition> = rules.conditions.iter().collect();
        let mut background = Vec::new();
        if *names_assertions {
            own.extend(assertions.filter(|it| axioms.contains(&it.0)).map(|it| &it.1));
        } else {
            background.extend(assertions.map(|it| it.1.body));
        }
        let step = own.len().div_ceil(2);
        let axioms = axioms.clone();
        reductions.push(Reduction {
            bodies,
            background,
            rules: own,
            needed: 0,
            step,
            axioms,
            is_minimal: true,
        });
    }
    for _ in 0..MOST_ROUNDS {
        let mut open: Vec<_> =
            reductions.iter_mut().filter(|it| it.needed < it.rules.len()).collect();
        if open.is_empty() || lax.is_interrupted {
            break;
        }
        let replies = lax.ask(&open.iter().map(|it| it.probe()).collect::<Vec<_>>())?;
        for (reduction, reply) in open.iter_mut().zip(replies) {
            let left_out = reduction.left_out();
            if reply.verdict == Verdict::Refuted {
                reduction.rules.drain(left_out);
                reduction.axioms = reply.axioms;
            } else if left_out.len() > 1 {
                reduction.step = left_out.len().div_ceil(2);
            } else {
                reduction.is_minimal &= reply.verdict == Verdict::Proved;
                reduction.needed += 1;
                reduction.step = (reduction.rules.len() - reduction.needed).div_ceil(2);
            }
        }
    }
    oracle.is_interrupted |= lax.is_interrupted;
    let explanations = reductions.into_iter().zip(all).map(|(reduction, asked)| {
        let of_parts = reduction.axioms.iter().filter_map(|id| rules.others.get(id));
        let own = reduction.rules.iter().map(|it| &it.rule);
        Explanation {
            rules: own.chain(of_parts.filter(|_| asked.names_assertions)).cloned().collect(),
            is_minimal: reduction.is_minimal && reduction.needed == reduction.rules.len(),
        }
    });
    Ok(explanations.collect())
}
