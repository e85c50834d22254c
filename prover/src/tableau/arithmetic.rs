//! Comparisons of values, which the solver for arithmetic decides once nothing else is to be done.
//!
//! A count in a comparison ties the two together. The solver proposes a number, the tableau takes a
//! side on it, and that goes on until they agree.

use std::collections::{BTreeMap, BTreeSet};

use abd_kernel::{Datum, Op, Rational, Term};

use super::lemmas::Reason;
use super::normal::{AtLeast, Signed, bounded, counted_by, whole_number};
use super::state::{Kind, Tableau};
use crate::outcome::accepted;
use crate::smt::{Solver, Status, atoms};

/// The steps that a call of the solver counts for, and each formula in it.
const CALL_STEPS: u64 = 50_000;
const FORMULA_STEPS: u64 = 1_000;

#[derive(Default)]
pub(super) struct Arithmetic {
    /// For each count, the numbers that the branch says it reaches or does not.
    thresholds: BTreeMap<Term, BTreeSet<Rational>>,
    /// The last solution.
    pub values: Vec<(Term, Datum)>,
}

impl Tableau<'_> {
    /// Has the true comparisons solved. Says whether that added a lemma.
    pub(super) fn check_comparisons(&mut self) -> bool {
        let t = self.t;
        self.clauses.steps += self.statements.len() as u64;
        let mut said: Vec<Signed> = (self.statements.iter().enumerate())
            .filter(|(var, one)| {
                matches!(one.kind, Kind::Atom) && !one.is_atomic && self.clauses.is_true(*var)
            })
            .map(|(_, one)| (one.formula, one.holds))
            .collect();
        if said.is_empty() {
            return false;
        }
        let mut found = Vec::new();
        if said.iter().any(|one| atoms(t, one.0, &mut found).is_err()) {
            return false;
        }
        found.sort_unstable();
        found.dedup();
        let counts: Vec<Term> =
            found.iter().copied().filter(|&atom| counted_by(t, atom).is_some()).collect();
        let mut is_new = false;
        for &count in &counts {
            is_new |= self.adopt_thresholds(count);
        }
        if is_new {
            return true;
        }
        for &count in &counts {
            for least in self.arithmetic.thresholds[&count].clone() {
                let reaches = t.at_most(whole_number(t, least), count);
                said.push((reaches, self.is_stated((reaches, true))));
            }
        }
        self.clauses.steps += CALL_STEPS + FORMULA_STEPS * said.len() as u64;
        let formulas: Vec<Term> =
            said.iter().map(|&(f, holds)| if holds { f } else { t.not(f) }).collect();
        let mut solver = Solver::new(t, self.cancel.unmetered());
        let status = accepted(solver.check(&formulas));
        self.clauses.steps += solver.work();
        match status {
            Ok(Status::Unsatisfiable(core)) => {
                let clash: Vec<Term> = core.into_iter().map(|at| formulas[at]).collect();
                self.forbid(&clash, Reason::Arithmetic(clash.clone().into()))
            }
            Ok(Status::Satisfiable) => {
                let values = found.into_iter().filter_map(|atom| Some((atom, solver.value(atom)?)));
                self.arithmetic.values = values.collect();
                let proposed = counts
                    .into_iter()
                    .filter_map(|count| Some((count, solver.number(count).ok()?)));
                for (count, number) in proposed {
                    let more = &number + &Rational::ONE;
                    is_new |= self.add_threshold(count, number);
                    is_new |= self.add_threshold(count, more);
                }
                is_new
            }
            _ => false,
        }
    }

    /// The restriction whose fillers a term counts.
    fn restricts(&self, count: Term) -> Option<AtLeast> {
        let t = self.t;
        AtLeast::of(t, bounded(t, Op::Min, t.integer(1), counted_by(t, count)?)?)
    }

    /// Takes the bounds that an owner already has on a count. Says whether one is new.
    fn adopt_thresholds(&mut self, count: Term) -> bool {
        let Some(counted) = self.restricts(count) else {
            return self.add_threshold(count, Rational::ZERO);
        };
        let owner = self.node(counted.owner);
        let labels = self.graph.nodes[owner].labels.iter();
        let bounds =
            labels.filter_map(|label| AtLeast::of(self.t, self.statements[label.1].formula));
        let alike = bounds
            .filter(|bound| (bound.property, bound.class) == (counted.property, counted.class));
        let numbers: Vec<Rational> =
            alike.map(|bound| bound.least).chain([Rational::ZERO]).collect();
        let mut is_new = false;
        for least in numbers {
            is_new |= self.add_threshold(count, least);
        }
        is_new
    }

    /// Makes every branch say whether a count reaches a number. Says whether that is new.
    fn add_threshold(&mut self, count: Term, least: Rational) -> bool {
        let t = self.t;
        let reaches = t.at_most(whole_number(t, least.clone()), count);
        let is_new = least.is_integer()
            && least.sign().is_ge()
            && self.arithmetic.thresholds.entry(count).or_default().insert(least);
        if is_new {
            self.lemma(&[], &[(reaches, false), (reaches, true)], Reason::Tautology);
        }
        is_new
    }
}
