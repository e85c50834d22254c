//! Which rules make something impossible. Rules are left out, many at a time and then fewer, for as
//! long as the kernel still accepts a proof from the rest.

use abd_kernel::{AxiomId, Datum, Term};

use super::{Condition, Probe, Rule, Space};
use crate::base::Error;
use crate::verdict::Verdict;

const MOST_ROUNDS: usize = 120;
/// Among more rules than this, no smaller conflict is sought.
const MOST_COMPARED: usize = 32;
/// Nor is one with more rules than this.
const MOST_IN_SMALLEST: usize = 4;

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
    /// No other set of the root's own rules is smaller.
    pub is_smallest: bool,
    /// How many of the rules are the root's own.
    own: usize,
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
            is_smallest: false,
            own: reduction.rules.len(),
        }
    });
    Ok(explanations.collect())
}

/// A conflict with the fewest rules, given one that has none to spare.
///
/// Each instance breaks some rules, and every conflict must have one of those. So the fewest rules
/// that include one from each instance so far are either the answer, or lead to another instance.
pub(crate) fn shrink(
    space: &mut Space,
    bodies: &[Term],
    known: Explanation,
) -> Result<Explanation, Error> {
    let Space { oracle, rules, .. } = space;
    let own: Vec<&Condition> =
        rules.conditions.iter().chain(rules.assertions.iter().map(|it| &it.1)).collect();
    if known.is_minimal && (known.own <= 1 || known.own == own.len()) {
        return Ok(Explanation { is_smallest: true, ..known });
    }
    if own.len() > MOST_COMPARED || known.own > MOST_IN_SMALLEST + 1 {
        return Ok(known);
    }
    let mut lax = oracle.without(&rules.assertions.iter().map(|it| it.0).collect::<Vec<_>>())?;
    lax.watched = own.iter().map(|it| it.body).collect();
    let mut broken: Vec<Vec<usize>> = Vec::new();
    for _ in 0..MOST_ROUNDS {
        let Some(mut tried) = (0..known.own).find_map(|most| hitting_set(&broken, &[], most))
        else {
            return Ok(Explanation { is_smallest: true, is_minimal: true, ..known });
        };
        tried.sort_unstable();
        let imposed: Vec<Term> = tried.iter().map(|&at| own[at].body).collect();
        let reply = lax.ask_one(Probe::meeting(&imposed, bodies))?;
        oracle.is_interrupted |= lax.is_interrupted;
        if reply.verdict == Verdict::Refuted {
            let of_parts = reply.axioms.iter().filter_map(|id| rules.others.get(id));
            let named = tried.iter().map(|&at| &own[at].rule).chain(of_parts).cloned().collect();
            let own = tried.len();
            return Ok(Explanation { rules: named, is_minimal: true, is_smallest: true, own });
        }
        let Some(example) = reply.example else { break };
        let is_met = |at: usize| example.values[at] == Some(Datum::Truth(true));
        broken.push((0..own.len()).filter(|&at| !is_met(at) && !tried.contains(&at)).collect());
    }
    Ok(known)
}

/// `chosen` and at most `more` other positions, such that each list has one of them.
fn hitting_set(lists: &[Vec<usize>], chosen: &[usize], more: usize) -> Option<Vec<usize>> {
    let missed = lists.iter().filter(|list| !list.iter().any(|it| chosen.contains(it)));
    let Some(shortest) = missed.min_by_key(|list| list.len()) else { return Some(chosen.to_vec()) };
    let more = more.checked_sub(1)?;
    shortest.iter().find_map(|&at| hitting_set(lists, &[chosen, &[at]].concat(), more))
}
