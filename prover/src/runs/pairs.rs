//! Invariants about two values at a time, such as "the signal is not green while a `Raise` waits".
//!
//! Each such clause that holds of all the sample states is a guess. A step that breaks a guess gives
//! one more sample, until no step breaks any. What is left says most of what a protocol keeps to.

use abd_kernel::{Datum, Sort, Term};

use super::guesses::Known;
use super::oracle::Searched;
use super::system::{Kind, State, has_value};
use crate::limits::{MOST_PAIR_ROUNDS, MOST_PAIRED_VALUES, MOST_PAIRS};
use crate::outcome::UnknownReason;

/// A formula, with a bit for each sample that says whether it holds there.
struct Column {
    formula: Term,
    holds: Vec<u64>,
}

impl Column {
    fn is_stronger_than(&self, other: &Self) -> bool {
        self.holds.iter().zip(&other.holds).all(|(a, b)| a & !b == 0) && self.holds != other.holds
    }
}

impl Known<'_> {
    /// The clauses of two literals that are an invariant together.
    pub(super) fn kept_pairs(self, mut samples: Vec<State>) -> Searched<Vec<Term>> {
        for _ in 0..MOST_PAIR_ROUNDS {
            let mut guesses = self.pairs(&samples).ok_or(UnknownReason::Budget)?;
            let breaking = self.sift(&mut guesses)?;
            if breaking.is_empty() {
                return Ok(guesses);
            }
            samples.extend(breaking);
        }
        Err(UnknownReason::Budget)
    }

    /// For each value of each discrete variable: that the variable has it, and that it has not.
    fn columns(self, samples: &[State]) -> Vec<[Column; 2]> {
        let Self { p, system, .. } = self;
        let mut columns = Vec::new();
        for (at, variable) in system.variables.iter().enumerate() {
            let is_truth = p.sort(variable.old) == Sort::Formula;
            let mut values = Vec::from_iter(is_truth.then_some(&Datum::Truth(true)));
            for sample in samples.iter().filter(|_| !is_truth && variable.kind == Kind::Discrete) {
                if !values.contains(&&sample[at]) {
                    values.push(&sample[at]);
                }
            }
            for value in values.into_iter().filter(|_| variable.kind != Kind::Free) {
                let has = has_value(p, variable.old, value);
                columns.push([(has, true), (p.not(has), false)].map(|(formula, wanted)| {
                    let bit =
                        |bits: u64, it: &State| bits << 1 | u64::from((it[at] == *value) == wanted);
                    let holds = samples.chunks(64).map(|it| it.iter().fold(0, bit)).collect();
                    Column { formula, holds }
                }));
            }
        }
        columns
    }

    /// The clauses that hold of all the samples, unless they are too many. A value that goes with
    /// an earlier value in every sample is only tied to that one, and a clause that follows from two
    /// others is left out. So the invariant of an arbiter grows with its clients' own states, and
    /// only the arbiter's states are told apart in pairs.
    fn pairs(self, samples: &[State]) -> Option<Vec<Term>> {
        let p = self.p;
        let columns = self.columns(samples);
        let mut clauses = Vec::new();
        let mut leaders: Vec<&Column> = Vec::new();
        for own in Some(&columns).filter(|it| it.len() <= MOST_PAIRED_VALUES)? {
            if let Some(never) = own.iter().position(|it| it.holds.iter().all(|&it| it == 0)) {
                clauses.push(own[1 - never].formula);
            } else if let Some(twin) = leaders.iter().find(|it| it.holds == own[0].holds) {
                clauses.push(p.implies(twin.formula, own[0].formula));
                clauses.push(p.implies(own[0].formula, twin.formula));
            } else {
                leaders.extend(own);
            }
        }
        // Each leader stands next to its negation.
        let row = |a: &&Column| Vec::from_iter(leaders.iter().map(|b| a.is_stronger_than(b)));
        let implies: Vec<_> = leaders.iter().map(row).collect();
        for (a, row) in implies.iter().enumerate() {
            let weaker: Vec<_> = (0..row.len()).filter(|&it| row[it]).collect();
            for &b in weaker.iter().filter(|&&b| b > a) {
                if weaker.iter().all(|&between| !implies[between][b]) {
                    clauses.push(p.or(&[leaders[a ^ 1].formula, leaders[b].formula]));
                }
            }
        }
        Some(clauses).filter(|it| it.len() <= MOST_PAIRS)
    }
}
