//! Bound propagation over linear facts, and through conditionals such as `max` and `min`.
//!
//! Each bound remembers what it follows from, and is proved only when it is asked for.

use std::collections::VecDeque;

use abd_kernel::{Fact, KernelError, Op, Polynomial, Proof, Rational, Rule, Term};
use abd_logic::{Derived, DerivedRules};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::smt::simplex::{DeltaRational, LOWER, UPPER, facing, is_past, magnitude};
use crate::threads::deep;

/// How often each entry of a row may be read, on average. A cycle of rows can tighten a bound without end.
const READINGS: usize = 32;
/// A longer row waits until the short ones have no more to say.
const SHORT_ROW: usize = 8;
const MOST_BITS: u64 = 4_096;

/// Multiples of monomials, and a constant.
#[derive(Clone)]
struct Form {
    multiples: Vec<(Term, Rational)>,
    constant: Rational,
}

#[derive(Clone)]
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

#[derive(Clone)]
struct Bound {
    term: Term,
    side: usize,
    value: Rational,
    row: usize,
    /// The bounds that it follows from, for each branch of a conditional. A fact has just the first list.
    inputs: [Inputs; 2],
    /// The operand that gives an extreme this bound.
    operand: usize,
    fact: Option<Fact>,
}

#[derive(Clone)]
pub(super) struct Propagation<'p> {
    p: &'p Proof<'p>,
    rows: Vec<Row>,
    bounds: Vec<Bound>,
    /// The position of the tightest bound on each side of a monomial.
    tightest: FxHashMap<(Term, usize), usize>,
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

    fn of_number(p: &Proof<'_>, number: Term) -> Result<Self, KernelError> {
        Self::of(p, number, p.number_like(Rational::ZERO, number))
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
    pub(super) fn new(
        p: &'p Proof<'p>,
        facts: &[Fact],
        conditionals: &[Term],
    ) -> Result<Self, KernelError> {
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
            let branch = |at: usize| Form::of_number(p, p.args(conditional)[at]);
            let extreme = Extreme::of(p, conditional)?;
            rows.push(Row::Cases { conditional, branches: [branch(1)?, branch(2)?], extreme });
        }
        Ok(Self { p, rows, bounds: Vec::new(), tightest: FxHashMap::default() })
    }

    /// Tightens bounds until none changes or the work is spent, and gives that work.
    pub(super) fn run(&mut self, needs_both: bool) -> usize {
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
                work += bound.inputs.iter().map(Vec::len).sum::<usize>();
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
                        found.push((
                            *term,
                            facing(UPPER, factor),
                            value,
                            [inputs, Inputs::new()],
                            0,
                        ));
                    }
                }
            }
            Row::Cases { conditional, branches, extreme } => {
                for side in [LOWER, UPPER] {
                    let is_convex = extreme.is_some_and(|it| it.side == side);
                    let ends = branches.each_ref().map(|it| self.end(it, side, None));
                    let operand = match &ends {
                        [Some(a), Some(b)] => usize::from(is_past(&a.0, &b.0, side) == is_convex),
                        _ if needs_both || !is_convex => continue,
                        [first, _] => usize::from(first.is_none()),
                    };
                    let Some(value) = ends[operand].as_ref().map(|end| end.0.clone()) else {
                        continue;
                    };
                    let inputs = ends.map(|end| end.map(|it| it.1).unwrap_or_default());
                    found.push((*conditional, side, value, inputs, operand));
                }
            }
        }
        let bounds = found.into_iter();
        let bounds = bounds.map(|(term, side, value, inputs, operand)| Bound {
            term,
            side,
            value,
            row,
            inputs,
            operand,
            fact: None,
        });
        bounds.filter(|bound| self.is_tighter(bound)).collect()
    }

    fn is_tighter(&self, bound: &Bound) -> bool {
        let held = self.limit(bound.term, bound.side);
        bound.value.bits() <= MOST_BITS
            && held.is_none_or(|held| is_past(held, &bound.value, bound.side))
    }

    pub(super) fn limit(&self, term: Term, side: usize) -> Option<&Rational> {
        self.tightest.get(&(term, side)).map(|&at| &self.bounds[at].value)
    }

    /// The end of a number's interval on one side, with its proof.
    pub(super) fn bound(
        &mut self,
        term: Term,
        side: usize,
    ) -> Result<Option<(DeltaRational, Fact)>, KernelError> {
        let p = self.p;
        let Some((real, inputs)) = self.end(&Form::of_number(p, term)?, side, None) else {
            return Ok(None);
        };
        let mut premises = Vec::new();
        let mut weights = vec![Rational::ONE];
        for (input, weight) in inputs {
            premises.push(self.prove(input)?);
            weights.push(weight);
        }
        let goal = keeps_to(p, term, p.number_like(real.clone(), term), side);
        let fact = p.linear(goal, &premises, &weights)?;
        Ok(Some((DeltaRational { real, delta: Rational::ZERO }, fact)))
    }

    pub(super) fn lemmas_of_extremes(&self) -> Vec<Fact> {
        let extremes = self.rows.iter().filter_map(|row| match row {
            Row::Cases { extreme, .. } => *extreme,
            Row::Fact { .. } => None,
        });
        extremes.flat_map(|extreme| extreme.lemmas).collect()
    }

    /// Comparisons that hold each input where it takes some monomials to one side. The first monomial
    /// that an input bears on decides.
    pub(super) fn inputs_at_their_ends(
        &self,
        terms: impl Iterator<Item = Term>,
        side: usize,
    ) -> Vec<Term> {
        let p = self.p;
        let mut seen = FxHashSet::default();
        let mut held = Vec::new();
        for term in terms {
            let mut pending = Vec::from_iter(self.tightest.get(&(term, side)).copied());
            while let Some(at) = pending.pop() {
                let Bound { term, side, ref value, ref inputs, .. } = self.bounds[at];
                if seen.insert(term) {
                    pending.extend(inputs.iter().flatten().map(|input| input.0));
                    if inputs.iter().all(Vec::is_empty) {
                        held.push(keeps_to(p, term, p.number_like(value.clone(), term), side ^ 1));
                    }
                }
            }
        }
        held
    }

    fn prove(&mut self, at: usize) -> Derived {
        if let Some(fact) = self.bounds[at].fact {
            return Ok(fact);
        }
        let p = self.p;
        let mut sums = [Vec::new(), Vec::new()];
        for (inputs, sum) in self.bounds[at].inputs.clone().into_iter().zip(&mut sums) {
            for (input, weight) in inputs {
                sum.push((deep(|| self.prove(input))?, weight));
            }
        }
        let Bound { term, side, ref value, row, operand, .. } = self.bounds[at];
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
                add_up(Rational::ONE, (extreme.lemmas[operand], Rational::ONE), &sums[operand])?
            }
            Row::Cases { .. } => by_cases(p, goal, term, |branch, [_, equation]| {
                add_up(Rational::ONE, (equation, sign_of(side)), &sums[branch])
            })?,
        };
        Ok(*self.bounds[at].fact.insert(fact))
    }

    /// The condition of each conditional or its negation, as the ends of its two sides have it.
    pub(super) fn corner(&self, conditionals: &[Term], side: usize) -> Vec<Term> {
        conditionals.iter().filter_map(|&it| self.condition_at(it, side)).collect()
    }

    fn condition_at(&self, conditional: Term, side: usize) -> Option<Term> {
        let p = self.p;
        let condition = p.args(conditional)[0];
        let end = |&term: &Term| {
            let form = Form::of_number(p, term).ok()?;
            Some(self.end(&form, side, None)?.0)
        };
        let order = end(&p.args(condition)[0])?.cmp(&end(&p.args(condition)[1])?);
        let holds = order.is_lt() || order.is_eq() && *p.op(condition) == Op::AtMost;
        Some(if holds { condition } else { p.not(condition) })
    }
}
