//! Decides formulas without quantifiers: CDCL over an exact simplex, with branching on whole
//! numbers, bound propagation, linearised products, equality of texts, congruence, and branch and cut over choices.
//!
//! It knows nothing of parts. Whatever is not logic or arithmetic is an *atom*, about which the caller
//! asserts facts. Kernel steps are made only for the clauses that an answer turns out to need.
//!
//! ```text
//! assert  0 <= count(S),  2 * count(S) <= 5
//! check   [3 <= count(S)]   Unsatisfiable([0])
//! bounds  count(S)          0 <= count(S) and count(S) <= 2, as a count is whole
//! ```

mod congruence;
mod encode;
mod guide;
mod intervals;
mod mip;
mod nonlinear;
mod optimise;
mod products;
mod project;
mod refine;
mod replay;
mod search;
mod simplex;
#[cfg(test)]
mod tests;

use std::collections::{BTreeSet, BinaryHeap};
use std::sync::Arc;

use abd_kernel::{Datum, Fact, KernelError, Op, Polynomial, Proof, Rational, Real, Sort, Term};
use abd_logic::DerivedRules;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use encode::atoms;
pub use mip::Count;
pub(crate) use nonlinear::Preferred;
pub use nonlinear::literal;
use simplex::{Simplex, Var};

use crate::options::Cancel;

/// The work that one question to the solver may take, beside a share for each of its variables.
const WORK: u64 = 3_000_000;
const WORK_SHARE: u64 = 1_000;
/// A look at every proposition is charged one step for this many.
const PROPOSITIONS_PER_STEP: usize = 8;
/// How often products may be linearised anew in one check.
const CHECK_PLANES: usize = 16;

/// Twice a variable's number, plus one if it is negated.
type Literal = usize;
type ClauseId = usize;

/// A comparison as `scale * var + constant` against zero.
#[derive(Clone, Debug)]
struct Comparison {
    var: Var,
    scale: Rational,
    constant: Rational,
}

#[derive(Clone, Debug)]
struct Proposition {
    term: Term,
    comparison: Option<Comparison>,
    /// Whether some formula needs it to be true, and to be false. Only then does its value bind.
    matters: [bool; 2],
    is_compound: bool,
    value: Option<bool>,
    last_value: bool,
    level: usize,
    reason: Option<ClauseId>,
    activity: u64,
    /// The proof of its value, once that is settled and has been asked for.
    fact: Option<Fact>,
}

#[derive(Clone, Debug)]
enum Source {
    Proved(Fact),
    /// It ties a compound formula to its operands, which the kernel knows by itself.
    Definition,
    /// The weights of its literals' negations, and then settled literals with theirs.
    Farkas(Vec<(Literal, Rational)>, Vec<(Literal, Rational)>),
    /// The clauses that it was resolved from, and the settled literals that were left out.
    Learned(Vec<ClauseId>, Vec<Literal>),
}

#[derive(Clone, Debug)]
struct Clause {
    literals: Vec<Literal>,
    source: Source,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Satisfiable,
    /// The positions of some assumptions that cannot all hold. With none, the facts clash.
    Unsatisfiable(Vec<usize>),
    /// The budget ran out.
    Undecided,
}

#[derive(Clone)]
pub(crate) struct Solver<'p> {
    p: &'p Proof<'p>,
    cancel: Cancel<'p>,
    propositions: Vec<Proposition>,
    numbers: FxHashMap<Term, usize>,
    clauses: Vec<Clause>,
    watchers: Vec<Vec<ClauseId>>,
    trail: Vec<Literal>,
    /// For each decision, the length of the trail and the simplex's mark before it.
    levels: Vec<(usize, usize)>,
    /// How much of the trail the clauses have seen, and the simplex.
    propagated: usize,
    bounded: usize,
    undecided: BinaryHeap<(u64, std::cmp::Reverse<usize>)>,
    /// A clause that is false with no decision made.
    refuted: Option<ClauseId>,
    simplex: Simplex,
    /// The variable of each product of atoms, and those products in the order they came.
    vars: FxHashMap<Vec<Term>, Var>,
    monomials: Vec<(Vec<Term>, Var)>,
    forms: FxHashMap<Vec<(Var, Rational)>, Var>,
    /// The lemmas that have been added, so that none is added twice.
    lemmas: FxHashSet<Term>,
    /// How many of the monomials have had their factors' bounds multiplied.
    enveloped: usize,
    epsilon: Rational,
    most_work: u64,
    /// How much of the work has been charged to the job's budget.
    charged: u64,
    /// Some check was left undecided.
    pub has_run_out: bool,
    /// `None` while bounds are sought, which hold whatever the products are.
    planes_left: Option<usize>,
    /// The equation that gives each atom as another, or as a product.
    aliases: FxHashMap<Term, Fact>,
    substitutions: usize,
    nonlinear: nonlinear::Nonlinear<'p>,
    /// Formulas that the search tries first, while they are undecided.
    hints: Vec<Term>,
    guide: guide::Guide,
    /// The propositions that equate two texts, and the value of each text in the last solution.
    text_equations: Vec<usize>,
    texts: FxHashMap<Term, Arc<str>>,
    /// The atoms that apply an operator to values.
    applications: BTreeSet<Term>,
    conditionals: intervals::Conditionals<'p>,
    /// From this many conditionals on, bounds are propagated through them.
    many_conditionals: usize,
    /// From this many values on, their bounds are sought together.
    many_values: usize,
    /// The disjunctions that list the variants of one thing.
    choices: FxHashSet<Term>,
    /// The counts of the optional parts that no formula splits on.
    optional_parts: FxHashSet<Term>,
    /// How many facts have been asserted.
    facts: usize,
    /// The numbers of facts, propositions and monomials at some time, and whether those made a linear program.
    linear_at: ([usize; 3], bool),
    /// The last mixed-integer program, and the work that all of them have taken.
    relaxation: Option<Box<mip::Relaxation>>,
    relaxation_work: u64,
    /// How long a program is searched as a whole, before its cores are.
    plain_nodes: usize,
    /// The length from which a program's row is priced before it is imposed.
    dense_row: usize,
    /// Whether a count may eliminate. A test compares that with the search.
    uses_tables: bool,
    /// It serves a check, and not a search among implementations.
    pub is_routine: bool,
    /// It makes a first try at an optimum.
    pub is_brief: bool,
}

impl<'p> Solver<'p> {
    pub(crate) fn new(p: &'p Proof<'p>, cancel: Cancel<'p>) -> Self {
        Self {
            p,
            cancel,
            propositions: Vec::new(),
            numbers: FxHashMap::default(),
            clauses: Vec::new(),
            watchers: Vec::new(),
            trail: Vec::new(),
            levels: Vec::new(),
            propagated: 0,
            bounded: 0,
            undecided: BinaryHeap::new(),
            refuted: None,
            simplex: Simplex::adaptive(),
            vars: FxHashMap::default(),
            monomials: Vec::new(),
            forms: FxHashMap::default(),
            lemmas: FxHashSet::default(),
            enveloped: 0,
            epsilon: Rational::ONE,
            most_work: 0,
            charged: 0,
            has_run_out: false,
            planes_left: None,
            aliases: FxHashMap::default(),
            substitutions: 0,
            nonlinear: nonlinear::Nonlinear::default(),
            hints: Vec::new(),
            guide: guide::Guide::default(),
            text_equations: Vec::new(),
            texts: FxHashMap::default(),
            applications: BTreeSet::new(),
            conditionals: intervals::Conditionals::default(),
            many_conditionals: intervals::MANY_CONDITIONALS,
            many_values: intervals::MANY_VALUES,
            choices: FxHashSet::default(),
            optional_parts: FxHashSet::default(),
            facts: 0,
            linear_at: ([0; 3], false),
            relaxation: None,
            relaxation_work: 0,
            plain_nodes: mip::PLAIN_NODES,
            dense_row: mip::DENSE_ROW,
            uses_tables: true,
            is_routine: false,
            is_brief: false,
        }
    }

    pub(crate) fn assert(&mut self, fact: Fact) -> Result<(), KernelError> {
        self.backtrack(0);
        let literal = self.literal(self.p.formula(fact))?;
        if !self.lemmas.contains(&self.p.formula(fact)) {
            self.nonlinear.facts.push(literal);
        }
        if let (Op::Equal, &[atom, other]) = self.p.view(self.p.formula(fact))
            && matches!(
                (self.p.op(atom), self.p.op(other)),
                (Op::Symbol(_), Op::Symbol(_) | Op::Multiply | Op::Divide | Op::Real(_))
            )
        {
            self.aliases.entry(atom).or_insert(fact);
        }
        self.facts += 1;
        self.add_clause(vec![literal], Source::Proved(fact));
        Ok(())
    }

    /// Whether the facts can hold together with these formulas. If so, `value` reads how.
    pub(crate) fn check(&mut self, assumed: &[Term]) -> Result<Status, KernelError> {
        self.check_preferring(assumed, &[])
    }

    /// As `check`, with a solution that meets each of some further formulas if those before it let it.
    pub(crate) fn check_preferring(
        &mut self,
        assumed: &[Term],
        preferred: &[Term],
    ) -> Result<Status, KernelError> {
        self.bound_conditionals()?;
        self.envelop_products()?;
        self.renew_budget(Some(CHECK_PLANES));
        self.prefer(preferred)?;
        self.follow_corner(simplex::UPPER)?;
        self.charge_scans(1);
        let status = if self.has_many_choices() || self.has_many_conditions() {
            self.search_among_choices(assumed)?
        } else {
            self.search_under(assumed)?
        };
        self.charge();
        if status == Status::Undecided
            && self.is_out_of_work()
            && self.bound_conditionals_after_all()?
        {
            return self.check_preferring(assumed, preferred);
        }
        self.has_run_out |= status == Status::Undecided;
        Ok(status)
    }

    /// Charges the job's budget with the work since the last charge.
    fn charge(&mut self) {
        self.cancel.spend(self.simplex.work.saturating_sub(self.charged));
        self.charged = self.simplex.work;
    }

    /// The same, and then whether the job is to stop.
    fn must_stop(&mut self) -> bool {
        self.charge();
        self.cancel.is_requested()
    }

    /// Whether the last question to the solver has spent its own budget, and the job still has some.
    fn is_out_of_work(&mut self) -> bool {
        self.simplex.work > self.most_work && !self.must_stop()
    }

    /// Counts the work of so many looks at every proposition.
    fn charge_scans(&mut self, scans: usize) {
        self.simplex.work += (scans * self.size() / PROPOSITIONS_PER_STEP) as u64;
    }

    /// How many propositions it has.
    pub(crate) fn size(&self) -> usize {
        self.propositions.len()
    }

    /// The steps that it has taken.
    pub(crate) fn work(&self) -> u64 {
        self.simplex.work
    }

    fn renew_budget(&mut self, planes: Option<usize>) {
        self.planes_left = planes;
        self.hints.clear();
        self.guide.restart();
        let work = if self.must_stop() { 0 } else { WORK + WORK_SHARE * self.size() as u64 };
        self.most_work = self.simplex.work + work;
    }

    fn search_under(&mut self, assumed: &[Term]) -> Result<Status, KernelError> {
        self.backtrack(0);
        let literals =
            assumed.iter().map(|&formula| self.literal(formula)).collect::<Result<Vec<_>, _>>()?;
        self.search(&literals)
    }

    /// A proof of `goal`, just after `check` found that its negation alone cannot hold.
    pub(crate) fn proof_of(&mut self, goal: Term) -> Result<Fact, KernelError> {
        if let Some(contradiction) = self.contradiction()? {
            return self.p.propagate(goal, &[contradiction]);
        }
        self.backtrack(0);
        let literal = self.literal(goal)?;
        let settled = self.settled_fact(literal)?;
        self.p.propagate(goal, &[settled])
    }

    /// The value of a number in the solution. An atom that nothing mentions is zero.
    pub(crate) fn real(&self, term: Term) -> Result<Real, KernelError> {
        let mut sum = Real::from(0);
        for (atoms, coefficient) in Polynomial::of(self.p, term)?.monomials() {
            let mut product = Real::from(coefficient.clone());
            for atom in atoms {
                product = match self.nonlinear.solution.get(atom) {
                    Some(value) => product.times(value)?,
                    None => product.times(&self.monomial_value(&[*atom]).into())?,
                };
            }
            sum = sum.plus(&product)?;
        }
        Ok(sum)
    }

    /// The same, of a number that must be rational.
    pub(crate) fn number(&self, term: Term) -> Result<Rational, KernelError> {
        self.real(term)?.as_rational().cloned().ok_or(KernelError::Inexact)
    }

    fn monomial_value(&self, atoms: &[Term]) -> Rational {
        self.vars
            .get(atoms)
            .map_or(Rational::ZERO, |&var| self.simplex.value(var).at(&self.epsilon))
    }

    /// Whether a formula that is an atom is true in the solution.
    pub(crate) fn is_true(&self, atom: Term) -> bool {
        self.numbers.get(&atom).is_some_and(|&number| self.propositions[number].value == Some(true))
    }

    /// Whether a formula that was assumed or preferred is true in the solution.
    pub(crate) fn is_met(&self, formula: Term) -> bool {
        self.known_literal(formula).is_some_and(|literal| self.truth(literal) == Some(true))
    }

    /// The value of an atom in the solution, unless it is an individual.
    pub(crate) fn value(&self, atom: Term) -> Option<Datum> {
        match self.p.sort(atom) {
            Sort::Formula => Some(Datum::Truth(self.is_true(atom))),
            Sort::Number(_) => self.real(atom).ok().map(Datum::from),
            Sort::Text => Some(Datum::Text(self.text(atom))),
            _ => None,
        }
    }

    /// Each product of one or more atoms that has a variable.
    pub(crate) fn products(&self) -> Vec<Term> {
        let each = self.monomials.iter().map(|(atoms, _)| match atoms[..] {
            [atom] => atom,
            _ => self.p.make(Op::Multiply, atoms),
        });
        each.collect()
    }

    /// The atoms that stand in products, whose values would make those linear.
    pub(crate) fn factors(&self) -> Vec<Term> {
        let products = self.monomials.iter().filter(|(atoms, _)| atoms.len() > 1);
        let mut factors: Vec<Term> =
            products.flat_map(|(atoms, _)| atoms.iter().copied()).collect();
        factors.sort_unstable();
        factors.dedup();
        factors
    }

    fn op_of(&self, literal: Literal) -> &'p Op {
        self.p.op(self.propositions[literal / 2].term)
    }

    fn term_of(&self, literal: Literal) -> Term {
        let term = self.propositions[literal / 2].term;
        if literal & 1 == 0 { term } else { self.p.not(term) }
    }

    fn truth(&self, literal: Literal) -> Option<bool> {
        self.propositions[literal / 2].value.map(|value| value == (literal & 1 == 0))
    }
}
