//! Products, quotients and real functions. The clauses choose which comparisons hold, and this module
//! refutes that choice, finds it an exact solution, or bounds a number under it.
//!
//! The search uses floats. Only the rows that an answer needs are proved, and those in exact arithmetic.
//!
//! ```text
//! chosen   1 <= x <= 2,   y = x * ln(x),   1.4 < y
//! lemma    1 <= x and x <= 2 and y = x * ln(x) and 1.4 < y   implies   false
//! ```

mod balance;
mod bounds;
mod characterise;
mod closed;
mod contract;
mod cuts;
mod dive;
mod float;
mod implicant;
mod linear_program;
mod pieces;
mod problem;
mod relax;
mod replay;
mod search;
mod solution;

use abd_kernel::{Fact, KernelError, Op, Real, Rule, Term};
use abd_logic::{Derived, DerivedRules};
use rustc_hash::{FxHashMap, FxHashSet};

pub use closed::literal;
use implicant::Atoms;
use problem::{Kind, Premise, Problem, Region, RowId};
use search::Found;

use super::simplex::{LOWER, UPPER};
use super::{Literal, Solver};
use crate::outcome::UnknownReason;

/// The work that one search of the clauses may spend here, and how many choices it may bring.
const WORK: u64 = 60_000_000;
const MOST_CHOICES: usize = 400;
/// How much of that work makes one step of a job's budget.
const WORK_PER_STEP: u64 = 8;
/// After this many choices, what holds whatever is chosen is handed to the simplex.
const CHOICES_BEFORE_SHARING: usize = 4;
const MOST_SHARED: usize = 64;

/// A value to try for an atom: `each`, times the value of a count if there is one.
#[derive(Clone)]
pub(crate) struct Preferred {
    pub each: Real,
    pub count: Option<Term>,
}

/// The last problem that a bound was sought in. A copy of a solver starts without it.
#[derive(Default)]
struct LastProblem<'p>(Option<Box<(Problem<'p>, Region)>>);

impl Clone for LastProblem<'_> {
    fn clone(&self) -> Self {
        Self(None)
    }
}

#[derive(Clone, Default)]
pub(super) struct Nonlinear<'p> {
    /// The facts that a solution must meet. It meets a lemma in any case.
    pub facts: Vec<Literal>,
    assumed: Vec<Literal>,
    /// How many of the solver's monomials have been looked through for functions.
    scanned: usize,
    functions: Vec<Term>,
    /// What characterises each atom, which matters only where the atom does.
    about: FxHashMap<Term, Vec<Literal>>,
    identities: FxHashSet<Term>,
    atoms: FxHashMap<Term, Atoms>,
    /// The atoms that comparisons connect to something non-linear, as of so many facts.
    entangled: (usize, FxHashSet<Term>),
    last: LastProblem<'p>,
    /// The values that differ from those of the simplex.
    pub solution: FxHashMap<Term, Real>,
    preferred: FxHashMap<Term, Preferred>,
    /// The operands that the simplex has bounded over all choices, and the work of all the bounds so far.
    operands: FxHashSet<Term>,
    bounding_work: u64,
    choices: usize,
    work: u64,
    pub has_given_up: bool,
    /// It gave up with every value known to the limit of its precision.
    is_too_close: bool,
}

impl Nonlinear<'_> {
    pub(super) fn has_functions(&self) -> bool {
        !self.functions.is_empty() || !self.preferred.is_empty()
    }
}

impl<'p> Solver<'p> {
    /// Prepares for a search under these assumptions.
    pub(super) fn begin_search(&mut self, assumed: &[Literal]) -> Result<(), KernelError> {
        self.nonlinear.assumed = assumed.to_vec();
        self.nonlinear.solution.clear();
        self.nonlinear.choices = 0;
        self.nonlinear.work = 0;
        self.nonlinear.has_given_up = false;
        self.nonlinear.is_too_close = false;
        self.characterise_functions()
    }

    pub(crate) fn prefer_values(&mut self, values: Vec<(Term, Preferred)>) {
        self.nonlinear.preferred = values.into_iter().collect();
    }

    /// Why the last check was left undecided.
    pub(crate) fn obstacle(&self) -> UnknownReason {
        if self.nonlinear.is_too_close { UnknownReason::TOO_CLOSE } else { UnknownReason::Budget }
    }

    /// Lemmas against the comparisons that are chosen, or none if they have a solution, which is then
    /// held. `None` if it could find neither.
    pub(super) fn refute_or_solve(&mut self) -> Result<Option<Vec<Fact>>, KernelError> {
        self.nonlinear.choices += 1;
        let (premises, mut lemmas) = self.implicant(usize::MAX)?;
        let mut solution = FxHashMap::default();
        let mut is_solved = true;
        for component in self.components(&premises, None)? {
            if self.nonlinear.choices > MOST_CHOICES || self.nonlinear.work > WORK {
                return Ok(None);
            }
            let mut problem = Problem::new(self.p, self.cancel, &component)?;
            problem.most_work = (WORK - self.nonlinear.work) / 2;
            problem.preferred = self.preferred_in(&problem)?;
            let hint = self.hint(&problem);
            let mut region = Region::default();
            let found = (problem.widen(&mut region))
                .and_then(|()| problem.close(&mut region))
                .and_then(|()| problem.solve(&region, &hint));
            self.nonlinear.work += problem.work;
            self.cancel.spend(problem.work / WORK_PER_STEP);
            match found {
                Ok(Found::Solution(values)) => solution.extend(values),
                Err(contradiction) if let Ok(lemma) = self.lemma(&mut problem, contradiction) => {
                    lemmas.push(lemma);
                    if self.nonlinear.choices == CHOICES_BEFORE_SHARING {
                        lemmas.extend(self.shared_bounds()?);
                    }
                    return Ok(Some(lemmas));
                }
                Ok(_) if !problem.is_spent() => {
                    self.nonlinear.is_too_close =
                        (0..problem.nodes.len()).all(|it| problem.is_narrow(&region, it));
                    is_solved = false;
                }
                _ => is_solved = false,
            }
        }
        if !is_solved {
            return Ok(None);
        }
        self.nonlinear.solution = solution;
        Ok(Some(Vec::new()))
    }

    /// The preferred values of a problem's atoms, with each count as the simplex has it.
    fn preferred_in(&self, problem: &Problem<'_>) -> Result<FxHashMap<usize, Real>, KernelError> {
        let mut values = FxHashMap::default();
        for (id, node) in problem.nodes.iter().enumerate() {
            if let Some(Preferred { each, count }) = self.nonlinear.preferred.get(&node.term) {
                let count = count.map_or(Ok(1.into()), |count| self.real(count))?;
                values.insert(id, each.times(&count)?);
            }
        }
        Ok(values)
    }

    /// The simplex's value for each atom of a problem.
    fn hint(&self, problem: &Problem<'_>) -> Vec<f64> {
        let value = |term: Term| {
            let var = self.vars.get(&[term][..])?;
            Some(float::near(&self.simplex.value(*var).at(&self.epsilon)))
        };
        problem.nodes.iter().map(|node| value(node.term).unwrap_or(f64::NAN)).collect()
    }

    /// The bounds that the operands have whatever is chosen. The simplex may refute many choices with one.
    fn shared_bounds(&mut self) -> Result<Vec<Fact>, KernelError> {
        let (premises, _) = self.implicant(self.nonlinear.assumed.len())?;
        let mut problem = Problem::new(self.p, self.cancel, &premises)?;
        problem.most_work = WORK / 16;
        let mut region = Region::default();
        let mut rows = Vec::from_iter(problem.widen(&mut region).err());
        self.cancel.spend(problem.work / WORK_PER_STEP);
        for (node, bounds) in problem.nodes.iter().zip(&region.bounds) {
            if !node.users.is_empty() && !matches!(node.kind, Kind::Product(..)) {
                rows.extend(bounds.iter().flatten());
            }
        }
        Ok(rows
            .into_iter()
            .take(MOST_SHARED)
            .filter_map(|row| self.lemma(&mut problem, row).ok())
            .collect())
    }

    /// That the premises which a row rests on imply it, apart from those that are settled.
    fn lemma(&mut self, problem: &mut Problem<'_>, row: RowId) -> Derived {
        let fact = problem.fact(row)?;
        self.without_premises(fact)
    }

    fn without_premises(&mut self, mut fact: Fact) -> Derived {
        let p = self.p;
        let mut proofs = Vec::new();
        let mut open = Vec::new();
        for &premise in p.hypotheses(fact).iter() {
            match self.known_literal(premise).filter(|&it| self.is_settled(it)) {
                Some(literal) => {
                    proofs.push((premise, p.propagate(premise, &[self.settled_fact(literal)?])?))
                }
                None => open.push(premise),
            }
        }
        let all = p.make(Op::And, &open);
        for (at, &premise) in open.iter().enumerate() {
            proofs.push((premise, p.conjunct(p.assume(all)?, at)?));
        }
        // One at a time, as a long chain of implications would nest too deep.
        for (premise, proof) in proofs {
            fact = p.apply(Rule::Apply, &[p.discharge(fact, premise)?, proof], &[])?;
        }
        if open.is_empty() { Ok(fact) } else { p.discharge(fact, all) }
    }

    fn is_settled(&self, literal: Literal) -> bool {
        self.truth(literal) == Some(true) && self.propositions[literal / 2].level == 0
    }

    /// Asserts what follows from the facts, and so puts no demand on a solution.
    pub(super) fn assert_lemma(&mut self, lemma: Fact) -> Result<(), KernelError> {
        self.lemmas.insert(self.p.formula(lemma));
        self.assert(lemma)
    }

    /// The problem of some premises, with its first region. The last one is kept, as values are bounded in turn.
    fn problem_of(
        &mut self,
        premises: &[Premise],
    ) -> Result<Box<(Problem<'p>, Region)>, KernelError> {
        match self.nonlinear.last.0.take() {
            Some(last) if last.0.premises.iter().map(|it| &it.0).eq(premises) => Ok(last),
            _ => {
                let problem = Problem::new(self.p, self.cancel, premises)?;
                self.cancel.spend(problem.work / WORK_PER_STEP);
                Ok(Box::new((problem, Region::default())))
            }
        }
    }
}
