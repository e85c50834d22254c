//! The solver, set up for formulas about a system's states.

use abd_kernel::{Datum, Fact, Op, Polynomial, Proof, Rule, Sort, Term};
use abd_logic::DerivedRules;
use rustc_hash::FxHashSet;

use super::system::{State, System, Variable, primed};
use crate::options::Cancel;
use crate::outcome::{UnknownReason, accepted};
use crate::smt::{Solver, Status};

pub(super) type Searched<T> = Result<T, UnknownReason>;

#[derive(Clone)]
pub(super) struct Oracle<'p> {
    p: &'p Proof<'p>,
    solver: Solver<'p>,
    /// Each number that a fact says is whole, with its floor.
    whole: Vec<(Term, Term)>,
    seen: FxHashSet<Term>,
    /// How many more questions it answers.
    pub questions_left: usize,
    switches: u32,
}

impl<'p> Oracle<'p> {
    pub(super) fn new(p: &'p Proof<'p>, cancel: Cancel<'p>, facts: &[Fact]) -> Searched<Self> {
        let mut oracle = Self {
            p,
            solver: Solver::new(p, cancel),
            whole: Vec::new(),
            seen: FxHashSet::default(),
            questions_left: usize::MAX,
            switches: 0,
        };
        oracle.add_all(facts)?;
        Ok(oracle)
    }

    pub(super) fn add_all(&mut self, facts: &[Fact]) -> Searched<()> {
        let p = self.p;
        for &fact in facts {
            if let (Op::Equal, &[floor, number]) = p.view(p.formula(fact))
                && p.view(floor) == (&Op::Floor, &[number][..])
                && matches!(p.op(number), Op::Symbol(_))
            {
                self.whole.push((number, floor));
            }
        }
        facts.iter().try_for_each(|&it| self.add(it))
    }

    pub(super) fn suppose_all(&mut self, formulas: &[Term]) -> Searched<()> {
        let facts: Result<Vec<_>, _> = formulas.iter().map(|&it| self.p.assume(it)).collect();
        self.add_all(&accepted(facts)?)
    }

    /// One that takes formulas to hold of a state, and with `has_step` of the next state too.
    pub(super) fn supposing(
        p: &'p Proof<'p>,
        cancel: Cancel<'p>,
        formulas: &[Term],
        has_step: bool,
    ) -> Searched<Self> {
        let later = formulas.iter().filter(|_| has_step).map(|&it| primed(p, it));
        let facts: Result<Vec<_>, _> =
            formulas.iter().copied().chain(later).map(|it| p.assume(it)).collect();
        Self::new(p, cancel, &accepted(facts)?)
    }

    fn add(&mut self, fact: Fact) -> Searched<()> {
        accepted(self.solver.assert(fact))?;
        self.explain(self.p.formula(fact))
    }

    pub(super) fn suppose(&mut self, formula: Term) -> Searched<()> {
        self.add(accepted(self.p.assume(formula))?)
    }

    /// A new truth value, with which a question can turn some formulas on.
    pub(super) fn switch(&mut self) -> Term {
        self.switches += 1;
        self.p.variable(self.switches, Sort::Formula)
    }

    /// A switch for one formula.
    pub(super) fn optional(&mut self, formula: Term) -> Searched<Term> {
        let switch = self.switch();
        self.suppose(self.p.implies(switch, formula))?;
        Ok(switch)
    }

    /// Tells the solver what it does not know by itself of the terms in a formula.
    fn explain(&mut self, formula: Term) -> Searched<()> {
        let p = self.p;
        let mut pending = vec![formula];
        while let Some(term) = pending.pop() {
            if p.loose(term) > 0 || !self.seen.insert(term) {
                continue;
            }
            pending.extend(p.args(term));
            match p.view(term) {
                (Op::If | Op::Floor | Op::Divide, _) if p.sort(term) != Sort::Formula => {
                    let fact = accepted(p.apply(Rule::Characterize, &[], &[term]))?;
                    accepted(self.solver.assert(fact))?;
                }
                (Op::Equal, &[a, b]) if a == b => {
                    let fact = accepted(p.apply(Rule::Reflexivity, &[], &[a]))?;
                    accepted(self.solver.assert(fact))?;
                }
                (Op::AtMost | Op::Less, &[a, b]) if !self.whole.is_empty() => {
                    self.split(p.difference(a, b))?
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// No whole difference is between -1 and 0, or between 0 and 1. Branching on one number at a time
    /// would take as many steps to find that as the numbers have values.
    fn split(&mut self, difference: Term) -> Searched<()> {
        let p = self.p;
        let whole = p.replace(difference, &self.whole);
        let atoms = Polynomial::of(p, whole)
            .map_or(0, |it| it.monomials().filter(|it| !it.0.is_empty()).count());
        for below in [-1, 0].into_iter().filter(|_| atoms > 1) {
            // The kernel refuses a difference that is not whole.
            if let Ok(fact) = p.apply(Rule::Integer, &[], &[whole, p.integer(below)]) {
                accepted(self.solver.assert(fact))?;
            }
        }
        Ok(())
    }

    /// `None` if the formulas can hold together, and otherwise the positions of some that cannot.
    pub(super) fn clash(&mut self, formulas: &[Term]) -> Searched<Option<Vec<usize>>> {
        self.questions_left = self.questions_left.checked_sub(1).ok_or(UnknownReason::Budget)?;
        for &formula in formulas {
            self.explain(formula)?;
        }
        match accepted(self.solver.check(formulas))? {
            Status::Satisfiable => Ok(None),
            Status::Unsatisfiable(core) => Ok(Some(core)),
            Status::Undecided => Err(UnknownReason::Budget),
        }
    }

    pub(super) fn can_hold(&mut self, formulas: &[Term]) -> Searched<bool> {
        Ok(self.clash(formulas)?.is_none())
    }

    pub(super) fn prove(&mut self, goal: Term) -> Searched<Fact> {
        if self.can_hold(&[self.p.not(goal)])? {
            return Err(UnknownReason::Incomplete("this invariant"));
        }
        accepted(self.solver.proof_of(goal))
    }

    /// The old or the new state in the last solution.
    pub(super) fn state(&self, system: &System, side: fn(&Variable) -> Term) -> Searched<State> {
        let value = |variable| {
            self.solver.value(side(variable)).filter(|it| !matches!(it, Datum::Irrational(_)))
        };
        let state: Option<State> = system.variables.iter().map(value).collect();
        state.ok_or(UnknownReason::Incomplete("a run through irrational numbers"))
    }
}
