//! Bound propagation over the linear facts, and through conditionals such as `max` and `min`.
//!
//! Where conditionals feed each other, as the starts of a schedule do, clause learning would try each
//! way through them. An interval takes one pass, and a bound on each conditional leaves the rest to the simplex.
//!
//! ```text
//! facts   1 <= a <= 2,  1 <= b <= 3,  start = max(a, b)
//! lemmas  a <= max(a, b),  b <= max(a, b),  1 <= max(a, b),  max(a, b) <= 3
//! ```

use std::collections::VecDeque;

use abd_kernel::{Fact, KernelError, Op, Polynomial, Proof, Rational, Rule, Term};
use abd_logic::{Derived, DerivedRules};
use rustc_hash::FxHashMap;

use super::Solver;
use super::simplex::{LOWER, UPPER, facing, is_past, magnitude};
use crate::threads::deep;

/// With fewer conditionals that depend on numbers, clause learning does as well.
pub(super) const MANY_CONDITIONALS: usize = 12;
/// How often each entry of a row may be read, on average. A cycle of rows can tighten a bound without end.
const READINGS: usize = 32;
/// A longer row waits until the short ones have no more to say.
const SHORT_ROW: usize = 8;
const MOST_BITS: u64 = 4_096;

/// What a solver keeps of the last propagation.
#[derive(Clone, Default)]
pub(super) struct Conditionals {
    /// How many of the monomials have been looked at, and the conditionals among those.
    seen: usize,
    all: Vec<Term>,
    /// For each side, the conditions that hold where each value is at that end of its interval.
    corners: [Vec<Term>; 2],
}

/// Multiples of monomials, and a constant.
#[derive(Clone)]
struct Form {
    multiples: Vec<(Term, Rational)>,
    constant: Rational,
}

enum Row {
    /// A fact, whose sides differ by a form that is at most zero once it is multiplied by the sign.
    Fact { fact: Fact, sign: Rational, form: Form },
    /// A conditional, with its two branches.
    Cases { conditional: Term, branches: [Form; 2], extreme: Option<Extreme> },
}

/// A maximum has each operand for a lower bound, and a minimum has each for an upper bound.
#[derive(Clone, Copy)]
struct Extreme {
    side: usize,
    lemmas: [Fact; 2],
}

/// A position among the bounds, with its weight in a sum.
type Inputs = Vec<(usize, Rational)>;

struct Bound {
    term: Term,
    side: usize,
    value: Rational,
    row: usize,
    /// What it rests on, for each branch of a conditional that it needs. A fact has just the first.
    inputs: [Option<Inputs>; 2],
    fact: Option<Fact>,
}

struct Propagation<'p> {
    p: &'p Proof<'p>,
    rows: Vec<Row>,
    bounds: Vec<Bound>,
    /// The position of the tightest bound on each side of a monomial.
    tightest: FxHashMap<(Term, usize), usize>,
}

impl Solver<'_> {
    /// Bounds the conditionals, if there are many and some are new.
    pub(super) fn bound_conditionals(&mut self) -> Result<(), KernelError> {
        let p = self.p;
        let Conditionals { seen, all, .. } = &mut self.conditionals;
        let known = all.len();
        let atoms = self.monomials[*seen..].iter().filter(|it| it.0.len() == 1).map(|it| it.0[0]);
        all.extend(atoms.filter(|&atom| depends_on_numbers(p, atom)));
        *seen = self.monomials.len();
        if all.len() == known || all.len() < self.many_conditionals {
            return Ok(());
        }
        let all = all.clone();
        let mut propagation = Propagation::new(p, &self.settled_comparisons()?, &all)?;
        for row in &propagation.rows {
            if let Row::Cases { extreme: Some(Extreme { lemmas, .. }), .. } = *row {
                lemmas.into_iter().try_for_each(|lemma| self.assert_bound(lemma))?;
            }
        }
        // A bound from one operand alone would be tightened again at each later conditional.
        for needs_both in [true, false] {
            self.simplex.work += propagation.run(needs_both) as u64;
        }
        for side in [LOWER, UPPER] {
            for &conditional in &all {
                if let Some(&at) = propagation.tightest.get(&(conditional, side)) {
                    self.assert_bound(propagation.prove(at)?)?;
                }
            }
            let each = all.iter().filter_map(|&it| propagation.condition_at(it, side));
            self.conditionals.corners[side] = each.collect();
        }
        Ok(())
    }

    fn assert_bound(&mut self, lemma: Fact) -> Result<(), KernelError> {
        if self.lemmas.insert(self.p.formula(lemma)) { self.assert(lemma) } else { Ok(()) }
    }

    /// Whether the propagation has found a branch for some conditionals, to lead a search with.
    pub(crate) fn has_corners(&self) -> bool {
        self.conditionals.corners.iter().any(|corner| !corner.is_empty())
    }

    /// Leads the next search to the branches that the conditionals take at one end of their intervals.
    pub(super) fn follow_corner(&mut self, side: usize) -> Result<(), KernelError> {
        let corner = self.conditionals.corners[side].clone();
        if corner.is_empty() { Ok(()) } else { self.follow(&corner) }
    }
}

/// Whether an atom is a conditional that compares numbers, and chooses between more than literals.
fn depends_on_numbers(p: &Proof<'_>, atom: Term) -> bool {
    let (Op::If, [condition, branches @ ..]) = p.view(atom) else { return false };
    matches!(p.op(*condition), Op::AtMost | Op::Less)
        && branches.iter().any(|&branch| p.as_number(branch).is_none())
}

/// A goal about a conditional, from what `derive` makes of each branch's condition and equation.
fn by_cases(
    p: &Proof<'_>,
    goal: Term,
    conditional: Term,
    derive: impl Fn(usize, [Fact; 2]) -> Derived,
) -> Derived {
    let &[condition, then, other] = p.args(conditional) else { return Err(KernelError::IllTyped) };
    let meaning = p.apply(Rule::Characterize, &[], &[conditional])?;
    let mut premises = Vec::new();
    for (at, (condition, branch)) in
        [(condition, then), (p.not(condition), other)].into_iter().enumerate()
    {
        premises.push(p.supposing(condition, |holds| {
            derive(at, [holds, p.propagate(p.equal(conditional, branch), &[meaning, holds])?])
        })?);
    }
    p.propagate(goal, &premises)
}

impl Extreme {
    fn of(p: &Proof<'_>, conditional: Term) -> Result<Option<Self>, KernelError> {
        let &[condition, then, other] = p.args(conditional) else { return Ok(None) };
        let side = match p.args(condition) {
            compared if compared == [other, then] => LOWER,
            compared if compared == [then, other] => UPPER,
            _ => return Ok(None),
        };
        let weights = [Rational::ONE, sign_of(side), Rational::ONE];
        let lemma = |own, operand| {
            let goal = keeps_to(p, conditional, operand, side);
            by_cases(p, goal, conditional, |at, [condition, equation]| {
                let count = if at == own { 1 } else { 2 };
                p.linear(goal, &[equation, condition][..count], &weights[..=count])
            })
        };
        Ok(Some(Self { side, lemmas: [lemma(0, then)?, lemma(1, other)?] }))
    }
}

fn keeps_to(p: &Proof<'_>, term: Term, limit: Term, side: usize) -> Term {
    if side == UPPER { p.at_most(term, limit) } else { p.at_most(limit, term) }
}

fn sign_of(side: usize) -> Rational {
    Rational::from(if side == UPPER { 1 } else { -1 })
}

impl Form {
    /// `left - right`
    fn of(p: &Proof<'_>, left: Term, right: Term) -> Result<Self, KernelError> {
        let mut difference = Polynomial::default();
        difference.add_product(p, p.integer(1), left, right)?;
        let mut form = Self { multiples: Vec::new(), constant: Rational::ZERO };
        for (atoms, coefficient) in difference.monomials() {
            match *atoms {
                [] => form.constant = coefficient.clone(),
                [atom] => form.multiples.push((atom, coefficient.clone())),
                _ => form.multiples.push((p.make(Op::Multiply, atoms), coefficient.clone())),
            }
        }
        Ok(form)
    }

    fn negated(&self) -> Self {
        let multiples = self.multiples.iter().map(|(term, factor)| (*term, -factor)).collect();
        Self { multiples, constant: -&self.constant }
    }
}

impl Row {
    fn multiples(&self) -> impl Iterator<Item = &(Term, Rational)> {
        let forms = match self {
            Self::Fact { form, .. } => std::slice::from_ref(form),
            Self::Cases { branches, .. } => branches,
        };
        forms.iter().flat_map(|form| &form.multiples)
    }
}

impl<'p> Propagation<'p> {
    fn new(p: &'p Proof<'p>, facts: &[Fact], conditionals: &[Term]) -> Result<Self, KernelError> {
        let mut rows = Vec::new();
        for &fact in facts {
            let [left, right] = p.sides(fact)?;
            let form = Form::of(p, left, right)?;
            if *p.op(p.formula(fact)) == Op::Equal {
                rows.push(Row::Fact { fact, sign: (-1).into(), form: form.negated() });
            }
            rows.push(Row::Fact { fact, sign: Rational::ONE, form });
        }
        for &conditional in conditionals {
            let zero = p.number_like(Rational::ZERO, conditional);
            let branch = |at: usize| Form::of(p, p.args(conditional)[at], zero);
            let extreme = Extreme::of(p, conditional)?;
            rows.push(Row::Cases { conditional, branches: [branch(1)?, branch(2)?], extreme });
        }
        Ok(Self { p, rows, bounds: Vec::new(), tightest: FxHashMap::default() })
    }

    /// Tightens bounds until none changes or the work is spent, and gives that work.
    fn run(&mut self, needs_both: bool) -> usize {
        let lengths = Vec::from_iter(self.rows.iter().map(|row| 1 + row.multiples().count()));
        let mut readers: FxHashMap<Term, Vec<usize>> = FxHashMap::default();
        let mut queues = [VecDeque::new(), VecDeque::new()];
        for (at, row) in self.rows.iter().enumerate() {
            for &(term, _) in row.multiples() {
                readers.entry(term).or_default().push(at);
            }
            queues[usize::from(lengths[at] > SHORT_ROW)].push_back(at);
        }
        let mut is_queued = vec![true; self.rows.len()];
        let most_work = READINGS * lengths.iter().sum::<usize>();
        let mut work = 0;
        while work < most_work
            && let Some(row) = queues.iter_mut().find_map(VecDeque::pop_front)
        {
            work += lengths[row];
            for bound in self.consequences(row, needs_both) {
                work += bound.inputs.iter().flatten().map(Vec::len).sum::<usize>();
                for &reader in readers.get(&bound.term).into_iter().flatten() {
                    work += 1;
                    if !std::mem::replace(&mut is_queued[reader], true) {
                        queues[usize::from(lengths[reader] > SHORT_ROW)].push_back(reader);
                    }
                }
                self.tightest.insert((bound.term, bound.side), self.bounds.len());
                self.bounds.push(bound);
            }
            is_queued[row] = false;
        }
        work
    }

    /// One end of a form without one of its monomials, with the bounds that give that end.
    fn end(&self, form: &Form, side: usize, without: Option<Term>) -> Option<(Rational, Inputs)> {
        let mut value = form.constant.clone();
        let mut inputs = Inputs::new();
        for (term, factor) in form.multiples.iter().filter(|it| Some(it.0) != without) {
            let &at = self.tightest.get(&(*term, facing(side, factor)))?;
            value = &value + &(factor * &self.bounds[at].value);
            inputs.push((at, magnitude(factor)));
        }
        Some((value, inputs))
    }

    /// The bounds that a row gives, and that are tighter than those at hand.
    fn consequences(&self, row: usize, needs_both: bool) -> Vec<Bound> {
        let mut found = Vec::new();
        match &self.rows[row] {
            Row::Fact { form, .. } => {
                let is_free =
                    |it: &&(Term, _)| !self.tightest.contains_key(&(it.0, facing(LOWER, &it.1)));
                let free = Vec::from_iter(form.multiples.iter().filter(is_free).take(2));
                // Each bound from a long row costs its whole length, so that row only gives a first one.
                let targets = match free[..] {
                    [] if form.multiples.len() <= SHORT_ROW => form.multiples.iter().collect(),
                    [_] => free,
                    _ => Vec::new(),
                };
                for (term, factor) in targets {
                    if let Some(((rest, inputs), inverse)) =
                        self.end(form, LOWER, Some(*term)).zip(factor.inverse())
                    {
                        let value = -&(&rest * &inverse);
                        found.push((*term, facing(UPPER, factor), value, [Some(inputs), None]));
                    }
                }
            }
            Row::Cases { conditional, branches, extreme } => {
                for side in [LOWER, UPPER] {
                    let is_convex = extreme.is_some_and(|it| it.side == side);
                    let (value, inputs) =
                        match branches.each_ref().map(|it| self.end(it, side, None)) {
                            [Some(a), Some(b)] => match (is_convex, is_past(&a.0, &b.0, side)) {
                                (true, true) => (b.0, [None, Some(b.1)]),
                                (true, false) => (a.0, [Some(a.1), None]),
                                (false, is_further) => {
                                    (if is_further { a.0 } else { b.0 }, [Some(a.1), Some(b.1)])
                                }
                            },
                            _ if needs_both || !is_convex => continue,
                            [Some(a), None] => (a.0, [Some(a.1), None]),
                            [None, Some(b)] => (b.0, [None, Some(b.1)]),
                            [None, None] => continue,
                        };
                    found.push((*conditional, side, value, inputs));
                }
            }
        }
        let bounds = found.into_iter();
        let bounds = bounds.map(|(term, side, value, inputs)| Bound {
            term,
            side,
            value,
            row,
            inputs,
            fact: None,
        });
        bounds.filter(|bound| self.is_tighter(bound)).collect()
    }

    fn is_tighter(&self, bound: &Bound) -> bool {
        let held = self.tightest.get(&(bound.term, bound.side)).map(|&at| &self.bounds[at].value);
        bound.value.bits() <= MOST_BITS
            && held.is_none_or(|held| is_past(held, &bound.value, bound.side))
    }

    fn prove(&mut self, at: usize) -> Derived {
        if let Some(fact) = self.bounds[at].fact {
            return Ok(fact);
        }
        let p = self.p;
        let mut sums = [Vec::new(), Vec::new()];
        for (inputs, sum) in self.bounds[at].inputs.clone().into_iter().zip(&mut sums) {
            for (input, weight) in inputs.into_iter().flatten() {
                sum.push((deep(|| self.prove(input))?, weight));
            }
        }
        let Bound { term, side, ref value, row, ref inputs, .. } = self.bounds[at];
        let goal = keeps_to(p, term, p.number_like(value.clone(), term), side);
        let add_up = |own_weight, first: (Fact, Rational), rest: &[(Fact, Rational)]| {
            let (premises, weights): (Vec<_>, Vec<_>) = [first].iter().chain(rest).cloned().unzip();
            p.linear(goal, &premises, &[vec![own_weight], weights].concat())
        };
        let fact = match &self.rows[row] {
            Row::Fact { fact, sign, form } => {
                let own = form.multiples.iter().find(|it| it.0 == term);
                let own = own.ok_or(KernelError::Missing("monomial"))?;
                add_up(magnitude(&own.1), (*fact, sign.clone()), &sums[0])?
            }
            Row::Cases { extreme: Some(extreme), .. } if extreme.side == side => {
                let branch = usize::from(inputs[0].is_none());
                add_up(Rational::ONE, (extreme.lemmas[branch], Rational::ONE), &sums[branch])?
            }
            Row::Cases { .. } => by_cases(p, goal, term, |branch, [_, equation]| {
                add_up(Rational::ONE, (equation, sign_of(side)), &sums[branch])
            })?,
        };
        Ok(*self.bounds[at].fact.insert(fact))
    }

    /// The condition of a conditional or its negation, as the ends of its two sides have it.
    fn condition_at(&self, conditional: Term, side: usize) -> Option<Term> {
        let p = self.p;
        let condition = p.args(conditional)[0];
        let end = |&term: &Term| {
            let form = Form::of(p, term, p.number_like(Rational::ZERO, term)).ok()?;
            Some(self.end(&form, side, None)?.0)
        };
        let order = end(&p.args(condition)[0])?.cmp(&end(&p.args(condition)[1])?);
        let holds = order.is_lt() || order.is_eq() && *p.op(condition) == Op::AtMost;
        Some(if holds { condition } else { p.not(condition) })
    }
}
