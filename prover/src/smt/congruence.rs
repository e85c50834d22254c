//! Congruence, by Ackermann's lemmas. One is added only when a solution gives two applications of
//! an operator equal arguments and different values.
//!
//! ```text
//! solution  a = 1, b = 1, f(a) = 0, f(b) = 1
//! lemma     a = b implies f(a) = f(b)
//! ```

use std::collections::hash_map::Entry;

use abd_kernel::{Datum, Fact, KernelError, Op, Sort, Term};
use abd_logic::{Derived, DerivedRules};
use rustc_hash::FxHashMap;

use super::Solver;

/// What an argument comes to in a solution.
#[derive(PartialEq, Eq, Hash)]
enum Argument {
    Value(Datum),
    /// An individual or a set, which is known to equal only itself.
    Term(Term),
}

impl Solver<'_> {
    /// Notes an atom that applies an operator to a number, a text or a formula.
    pub(super) fn note_application(&mut self, atom: Term) {
        let (op, args) = self.p.view(atom);
        let is_value =
            |&arg: &Term| matches!(self.p.sort(arg), Sort::Number(_) | Sort::Text | Sort::Formula);
        if matches!(op, Op::Symbol(_)) && args.iter().any(is_value) {
            self.applications.insert(atom);
        }
    }

    pub(super) fn congruences(&self) -> Result<Vec<Fact>, KernelError> {
        let mut first_of = FxHashMap::default();
        let mut lemmas = Vec::new();
        for &application in &self.applications {
            let (op, args) = self.p.view(application);
            let arguments: Vec<Argument> = args
                .iter()
                .map(|&arg| self.value(arg).map_or(Argument::Term(arg), Argument::Value))
                .collect();
            match first_of.entry((op, arguments)) {
                Entry::Vacant(place) => _ = place.insert(application),
                Entry::Occupied(first) if self.value(*first.get()) == self.value(application) => {}
                Entry::Occupied(first) => lemmas.push(self.congruence(*first.get(), application)?),
            }
        }
        // A lemma that is held and still seems broken rests on a value that the solver does not track.
        lemmas.retain(|&lemma| !self.lemmas.contains(&self.p.formula(lemma)));
        Ok(lemmas)
    }

    fn congruence(&self, one: Term, other: Term) -> Derived {
        let p = self.p;
        let pairs = p.args(one).iter().zip(p.args(other)).filter(|(a, b)| a != b);
        let equations: Vec<Term> = pairs.map(|(&a, &b)| p.equal(a, b)).collect();
        let assumed = equations.iter().map(|&it| p.assume(it)).collect::<Result<Vec<_>, _>>()?;
        let same = p.rewriting(&assumed, one, other)?;
        equations.iter().try_fold(same, |fact, &equation| p.discharge(fact, equation))
    }
}
