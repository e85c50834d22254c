//! The bounds of a number that depends on something non-linear: one for each choice of the clauses,
//! until no choice is left that goes past the widest.

use abd_kernel::{Fact, KernelError, Op, Rational, Term};
use abd_logic::DerivedRules;

use super::float::{near, shortest, sign};
use super::problem::{Kind, Premise, Problem, Region};
use super::search::GAP;
use super::{LOWER, UPPER, WORK, WORK_PER_STEP};
use crate::smt::simplex::DeltaRational;
use crate::smt::{Solver, Status};

/// How many choices are bounded one by one, and after how many the operands are bounded over all choices.
const MOST_CHOICES: usize = 40;
const CHOICES_BEFORE_OPERANDS: usize = 4;
const MOST_OPERANDS: usize = 24;
/// Once a solver's bounds have taken this much work, the rest are bounded only over all choices together.
const BOUNDING_WORK: u64 = 2 * WORK;
/// What a step of the kernel counts as.
const STEP_WORK: u64 = 4_000;

type Limit = Option<(DeltaRational, Fact)>;

/// What some premises say of a number.
enum Finding {
    /// The lemma that they clash.
    Clash(Fact),
    /// The lemma that they imply this bound.
    Bound(DeltaRational, Fact),
    Linear,
    Nothing,
}

fn is_tighter(value: &DeltaRational, than: &Limit, side: usize) -> bool {
    than.as_ref().is_none_or(|(other, _)| if side == UPPER { value < other } else { value > other })
}

/// Whether a bound says all but the same as a long one, in fewer digits.
fn is_plainer(value: &DeltaRational, than: &Limit) -> bool {
    than.as_ref().is_some_and(|(other, _)| {
        let [short, long] = [value, other].map(|it| near(&it.real.denominator()));
        long > 1e9 && short < long && (near(&value.real) / near(&other.real) - 1.0).abs() < 2e-5
    })
}

impl Solver<'_> {
    /// Tightens a bound that was found with each product and function as a variable of its own.
    pub(in crate::smt) fn tightened(
        &mut self,
        term: Term,
        side: usize,
        mut held: Limit,
    ) -> Result<Limit, KernelError> {
        if !self.is_entangled(term)? {
            return Ok(held);
        }
        let mut widest: Option<DeltaRational> = None;
        let mut work = WORK / 2;
        for round in 0..MOST_CHOICES {
            let is_spent = self.nonlinear.bounding_work > BOUNDING_WORK;
            if round == CHOICES_BEFORE_OPERANDS
                || is_spent
                    && round < CHOICES_BEFORE_OPERANDS
                    && (round > 1 || self.open_choices() > 0)
            {
                held = self.over_all_choices(term, side, held)?;
                if is_spent {
                    break;
                }
            } else if is_spent && round > CHOICES_BEFORE_OPERANDS {
                break;
            }
            self.renew_budget(None);
            let limit = widest.as_ref().map(|widest| self.keeps_to(term, widest, side));
            match (
                self.search_under(limit.map(|it| self.p.not(it)).as_slice())?,
                limit.zip(widest.take()),
            ) {
                (Status::Satisfiable, earlier) => widest = earlier.map(|it| it.1),
                (Status::Unsatisfiable(_), Some((limit, widest))) => {
                    return Ok(Some((widest, self.proof_of(limit)?)));
                }
                _ => break,
            }
            let (premises, mut lemmas) = self.implicant_for(usize::MAX, Some(term))?;
            let value = match self.bound_under(&premises, term, side, &mut work)? {
                Finding::Clash(lemma) => {
                    lemmas.push(lemma);
                    None
                }
                Finding::Bound(value, lemma) => {
                    lemmas.push(lemma);
                    Some(value)
                }
                Finding::Linear if let Some(optimum) = self.optimum(term, side)? => {
                    Some(optimum.value)
                }
                _ => break,
            };
            let is_better = |value: &DeltaRational| {
                is_tighter(value, &held, side)
                    || self.nonlinear.has_functions() && is_plainer(value, &held)
            };
            if value.as_ref().is_some_and(|value| !is_better(value)) {
                break;
            }
            widest = value.or(widest);
            for lemma in lemmas {
                self.assert_lemma(lemma)?;
            }
        }
        Ok(held)
    }

    /// `term = a term of literals`, if the facts give it one irrational value.
    pub(crate) fn closed_form(&mut self, term: Term) -> Result<Option<Fact>, KernelError> {
        self.renew_budget(None);
        if !self.nonlinear.has_functions() || self.search_under(&[])? != Status::Satisfiable {
            return Ok(None);
        }
        let (premises, _) = self.implicant_for(0, Some(term))?;
        let mut found = self.closed_under(&premises, term)?;
        if found.is_none() {
            let (premises, _) = self.implicant_for(usize::MAX, Some(term))?;
            found = self.closed_under(&premises, term)?;
        }
        let Some(fact) = found else { return Ok(None) };
        let equation = self.p.formula(fact);
        let lemma = self.without_premises(fact)?;
        self.assert_lemma(lemma)?;
        self.renew_budget(None);
        match self.search_under(&[self.p.not(equation)])? {
            Status::Unsatisfiable(_) => self.proof_of(equation).map(Some),
            _ => Ok(None),
        }
    }

    fn closed_under(
        &mut self,
        premises: &[Premise],
        term: Term,
    ) -> Result<Option<Fact>, KernelError> {
        let Some(component) = self.components(premises, Some(term))?.pop() else { return Ok(None) };
        let mut problem = Problem::new(self.p, self.cancel, &component)?;
        problem.most_work = WORK / 16;
        let node = problem.node(term)?;
        let mut region = Region::default();
        let is_feasible =
            problem.widen(&mut region).and_then(|()| problem.close(&mut region)).is_ok();
        self.cancel.spend(problem.work / WORK_PER_STEP);
        Ok(region.closed[node]
            .filter(|_| is_feasible)
            .and_then(|closed| problem.equation(closed).ok()))
    }

    fn is_entangled(&mut self, term: Term) -> Result<bool, KernelError> {
        self.characterise_functions()?;
        if !self.nonlinear.has_functions()
            && self.monomials.iter().all(|(atoms, _)| atoms.len() == 1)
        {
            return Ok(self.atoms_of(term)?.is_nonlinear);
        }
        if self.nonlinear.entangled.0 != self.nonlinear.facts.len() {
            let comparisons = self.propositions.iter().filter(|it| it.comparison.is_some());
            let comparisons: Vec<Term> = comparisons.map(|it| it.term).collect();
            let labels = self.connect(&comparisons)?;
            let mut is_reached = vec![false; labels.len()];
            for (&label, comparison) in labels.iter().zip(&comparisons) {
                is_reached[label] |= self.nonlinear.atoms[comparison].is_nonlinear;
            }
            let reached = labels.iter().zip(&comparisons).filter(|it| is_reached[*it.0]);
            let atoms =
                reached.flat_map(|it| self.nonlinear.atoms[it.1].all.iter().copied()).collect();
            self.nonlinear.entangled = (self.nonlinear.facts.len(), atoms);
        }
        let atoms = self.atoms_of(term)?.clone();
        Ok(atoms.is_nonlinear
            || atoms.all.iter().any(|atom| self.nonlinear.entangled.1.contains(atom)))
    }

    /// A bound from what is settled, once the simplex has bounded each operand over all the choices.
    fn over_all_choices(
        &mut self,
        term: Term,
        side: usize,
        held: Limit,
    ) -> Result<Limit, KernelError> {
        self.backtrack(0);
        self.nonlinear.assumed.clear();
        let (premises, _) = self.implicant_for(0, Some(term))?;
        let component = self.components(&premises, Some(term))?.pop().unwrap_or_default();
        let mut problem = Problem::new(self.p, self.cancel, &component)?;
        problem.node(term)?;
        self.cancel.spend(problem.work / WORK_PER_STEP);
        let is_linear = |it: &&super::problem::Node| matches!(it.kind, Kind::Atom | Kind::Sum(_));
        for operand in problem
            .nodes
            .iter()
            .filter(|it| !it.users.is_empty())
            .filter(is_linear)
            .take(MOST_OPERANDS)
        {
            if self.nonlinear.operands.len() >= 4 * MOST_OPERANDS
                || !self.nonlinear.operands.insert(operand.term)
            {
                continue;
            }
            for side in [LOWER, UPPER] {
                self.renew_budget(None);
                if let Some((_, fact)) = self.bound(operand.term, side)? {
                    self.lemmas.remove(&self.p.formula(fact));
                    self.assert(fact)?;
                }
            }
        }
        self.renew_budget(None);
        self.search_under(&[])?;
        let (premises, _) = self.implicant_for(0, Some(term))?;
        Ok(match self.bound_under(&premises, term, side, &mut (WORK / 4))? {
            Finding::Bound(value, fact) if is_tighter(&value, &held, side) => Some((value, fact)),
            _ => held,
        })
    }

    fn bound_under(
        &mut self,
        premises: &[Premise],
        term: Term,
        side: usize,
        work: &mut u64,
    ) -> Result<Finding, KernelError> {
        let Some(component) = self.components(premises, Some(term))?.pop() else {
            return Ok(Finding::Linear);
        };
        let mut held = self.problem_of(&component)?;
        let (problem, region) = &mut *held;
        let before = problem.work;
        let steps = self.p.steps();
        let is_spent = self.nonlinear.bounding_work > BOUNDING_WORK;
        problem.most_work = before + if is_spent { WORK / 30 } else { *work / 2 };
        let node = problem.node(term)?;
        let narrowed = (problem.widen(region))
            .and_then(|()| problem.close(region))
            .and_then(|()| if is_spent { Ok(false) } else { problem.tighten_pieces(region, node) })
            .and_then(|is_tight| {
                if is_tight {
                    problem.most_work = problem.most_work.min(problem.work + WORK / 60);
                }
                problem.tighten(region, (node, side), GAP)
            });
        *work = work.saturating_sub(problem.work - before).max(WORK / 100);
        self.nonlinear.bounding_work += problem.work - before;
        self.cancel.spend((problem.work - before) / WORK_PER_STEP);
        if let Err(contradiction) = narrowed {
            return Ok(self.lemma(problem, contradiction).map_or(Finding::Nothing, Finding::Clash));
        }
        let Some((value, fact)) = shortened(problem, region, node, side) else {
            return Ok(Finding::Nothing);
        };
        let stated = self.p.adding(self.keeps_to(term, &value, side), &[fact])?;
        self.nonlinear.bounding_work += STEP_WORK * (self.p.steps() - steps) as u64;
        self.nonlinear.last.0 = Some(held);
        Ok(Finding::Bound(value, self.without_premises(stated)?))
    }
}

/// A node's bound, with no more digits than tell a reader something, and the fact that implies it.
fn shortened(
    problem: &mut Problem<'_>,
    region: &Region,
    node: usize,
    side: usize,
) -> Option<(DeltaRational, Fact)> {
    let bound = region.bounds[node][side]?;
    let fact = problem.fact(bound).ok()?;
    let row = &problem.rows[bound];
    let exact = row.limit();
    let [low, high] = problem.interval(region, node);
    let size = near(&exact).abs();
    let blur = (1e-9 * size).max(1e-5 * size.min(high - low));
    let ends = [0.01, 1.0].map(|share| near(&exact) - sign(side) * share * blur);
    let is_long =
        row.is_rounded || exact.to_fraction().is_none() && problem.fixed(region, node).is_none();
    let short =
        shortest(ends[0].min(ends[1]), ends[0].max(ends[1])).filter(|_| is_long && size > 0.0);
    let is_strict = short.is_none() && *problem.p.op(problem.p.formula(fact)) == Op::Less;
    let delta = Rational::from(i64::from(is_strict) * sign(side) as i64);
    Some((DeltaRational { real: short.unwrap_or(exact), delta }, fact))
}
