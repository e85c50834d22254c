//! What the facts say of a few numbers, with the other atoms projected away.
//!
//! ```text
//! facts   wet = 1.1 * dry + fuel,  0 <= fuel <= 5
//! faces   of [dry, wet]:  0 <= wet - 1.1 * dry  and  wet - 1.1 * dry <= 5
//! ```

use abd_kernel::{Bound, Fact, KernelError, Op, Polynomial, Rational, Term};
use abd_logic::DerivedRules;

use super::optimise::Bounds;
use super::search::Halt;
use super::simplex::{DeltaRational, Feasibility, LOWER, Optimum, UPPER};
use super::{Literal, Solver};

/// The reason for the bounds that hold the first number still. Those after it count down.
const HELD: Literal = Literal::MAX;

impl Solver<'_> {
    /// A copy, whose facts may rest on one more hypothesis.
    pub(crate) fn assuming(&self, hypothesis: Term) -> Result<Self, KernelError> {
        let mut copy = self.clone();
        copy.charge_scans(32);
        copy.assert(self.p.assume(hypothesis)?)?;
        copy.enveloped = 0;
        Ok(copy)
    }

    /// The inequalities that some formula mentions, and that are not settled.
    pub(crate) fn open_inequalities(&self) -> Vec<Term> {
        let open = self.propositions.iter().filter(|it| it.value.is_none() || it.level > 0);
        let compared =
            open.filter(|it| it.comparison.is_some() && *self.p.op(it.term) != Op::Equal);
        compared.map(|it| it.term).collect()
    }

    /// The equations between a text and a literal that some formula mentions.
    pub(crate) fn literal_equations(&self, text: Term) -> Vec<Term> {
        let is_wanted = |&formula: &Term| match self.p.view(formula) {
            (Op::Equal, sides) => {
                sides.contains(&text)
                    && sides.iter().any(|&it| matches!(self.p.op(it), Op::Text(_)))
            }
            _ => false,
        };
        self.propositions.iter().map(|it| it.term).filter(is_wanted).collect()
    }

    /// Settles a comparison, if the settled bounds decide it.
    pub(crate) fn settle(&mut self, comparison: Term) -> Result<(), KernelError> {
        self.renew_budget(None);
        for formula in [comparison, self.p.not(comparison)] {
            self.probe(formula)?;
        }
        Ok(())
    }

    /// Whether a formula clashes with the facts, with no further choice made. If so, `proof_of`
    /// proves its negation. Unlike `check`, it costs only what the formula touches.
    pub(crate) fn rules_out(&mut self, formula: Term) -> Result<bool, KernelError> {
        self.renew_budget(None);
        while self.refuted.is_none() && self.probe(formula)? {}
        let literal = self.literal(formula)?;
        Ok(self.refuted.is_some() || self.truth(literal) == Some(false))
    }

    /// Tries a formula alone, and says whether that led to a conflict, from which it has learned.
    fn probe(&mut self, formula: Term) -> Result<bool, KernelError> {
        self.backtrack(0);
        let literal = self.literal(formula)?;
        let mut outcome = self.propagate(false);
        if outcome.is_ok() && self.truth(literal).is_none() {
            self.decide(literal);
            outcome = self.propagate(true);
        }
        let has_clashed = matches!(outcome, Err(Halt::Conflict(_)));
        if let Err(Halt::Conflict(id)) = outcome {
            self.learn(id);
        }
        self.backtrack(0);
        Ok(has_clashed)
    }

    /// As `bounds`, with no search unless a conditional value or a choice could make them tighter.
    pub(crate) fn quick_bounds(
        &mut self,
        number: Term,
        has_choices: bool,
    ) -> Result<Bounds, KernelError> {
        if has_choices || self.monomials.iter().any(|(atoms, _)| *self.p.op(atoms[0]) == Op::If) {
            return self.bounds(number);
        }
        match [self.relaxed_bound(number, LOWER)?, self.relaxed_bound(number, UPPER)?] {
            [Some(lower), Some(upper)] if lower.0 == upper.0 => self.bounds(number),
            ends => Ok(Bounds {
                facts: ends.into_iter().flatten().map(|end| end.1).collect(),
                exact: None,
            }),
        }
    }

    /// Linear relations between some numbers: for each, what bounds it while the earlier ones are
    /// held in the middle of their ranges. Those include every equation that ties them.
    pub(crate) fn faces(&mut self, numbers: &[Term]) -> Result<Vec<Fact>, KernelError> {
        if numbers.len() < 2 {
            return Ok(Vec::new());
        }
        self.envelop_products()?;
        self.renew_budget(None);
        self.backtrack(0);
        if self.propagate(true).is_err() {
            return Ok(Vec::new());
        }
        let numbers = self.with_powers(numbers);
        let mark = self.simplex.mark();
        let directions = self.directions(&numbers);
        self.simplex.undo(mark);
        let mut facts = Vec::new();
        for pair in directions? {
            match pair {
                [Some(lower), Some(upper)] if lower == upper => {
                    facts.extend(self.bounds(lower)?.facts)
                }
                _ => {
                    for (side, direction) in [LOWER, UPPER].into_iter().zip(pair) {
                        let Some(direction) = direction else { continue };
                        facts.extend(self.relaxed_bound(direction, side)?.map(|bound| bound.1));
                    }
                }
            }
        }
        Ok(facts)
    }

    /// The powers of the numbers that formulas mention, and then the numbers.
    fn with_powers(&self, numbers: &[Term]) -> Vec<Term> {
        let mut all = Vec::new();
        for (atoms, _) in &self.monomials {
            if atoms.len() > 1
                && numbers.contains(&atoms[0])
                && atoms.iter().all(|&it| it == atoms[0])
            {
                all.push(self.p.make(Op::Multiply, atoms));
            }
        }
        all.extend(numbers);
        all
    }

    /// For each number and side, the number less the multiples of the earlier ones that stop it.
    fn directions(&mut self, numbers: &[Term]) -> Result<Vec<[Option<Term>; 2]>, KernelError> {
        let mut directions = Vec::new();
        for (at, &number) in numbers.iter().enumerate() {
            let ends = [self.optimum(number, LOWER)?, self.optimum(number, UPPER)?];
            directions.push(
                [LOWER, UPPER]
                    .map(|side| self.direction(number, ends[side].as_ref()?, numbers, side)),
            );
            let ends = ends.map(|end| end.map(|it| it.value.real));
            let real = match ends {
                [Some(lower), Some(upper)] if lower == upper => continue,
                [Some(lower), Some(upper)] => {
                    &(&lower + &upper) * &Rational::from(2).inverse().unwrap_or(Rational::ONE)
                }
                [Some(lower), None] => &lower + &Rational::ONE,
                [None, Some(upper)] => &upper - &Rational::ONE,
                [None, None] => Rational::ONE,
            };
            let (form, _) = self.form(&Polynomial::of(self.p, number)?);
            let [(var, _)] = form[..] else { continue };
            for side in [LOWER, UPPER] {
                let value = DeltaRational { real: real.clone(), delta: Rational::ZERO };
                if self.simplex.limit(var, side, value, HELD - at, false).is_err() {
                    return Ok(directions);
                }
            }
            if !matches!(self.simplex.check(self.most_work), Feasibility::Feasible) {
                break;
            }
        }
        Ok(directions)
    }

    /// `None` if no held number stops it on that side.
    fn direction(
        &self,
        number: Term,
        end: &Optimum,
        numbers: &[Term],
        side: usize,
    ) -> Option<Term> {
        let p = self.p;
        let mut terms = vec![number];
        for (reason, held_side, weight) in &end.reasons {
            if let Some(&held) = numbers.get(HELD - reason) {
                let slope = if *held_side == side { -weight } else { weight.clone() };
                let slope = p.number_like(slope, p.make(Op::Divide, &[number, held]));
                terms.push(p.make(Op::Multiply, &[slope, held]));
            }
        }
        (terms.len() > 1).then(|| p.make(Op::Add, &terms))
    }

    /// How far each number can move from the solution, without the equations that are let go. Every
    /// other comparison keeps its truth. The solution is lost.
    pub(crate) fn room(
        &mut self,
        numbers: &[Term],
        is_let_go: impl Fn(Term) -> bool,
    ) -> Result<Option<Vec<[Option<Bound>; 2]>>, KernelError> {
        let settled = self.levels.first().map_or(self.trail.len(), |level| level.0);
        let mut kept = self.trail[settled..].to_vec();
        kept.retain(|&literal| !is_let_go(self.propositions[literal / 2].term));
        self.backtrack(0);
        self.renew_budget(None);
        for literal in kept {
            self.decide(literal);
        }
        let mut room = Vec::new();
        if self.propagate(true).is_ok() {
            for &number in numbers {
                let ends = [self.optimum(number, LOWER)?, self.optimum(number, UPPER)?];
                room.push(ends.map(|end| {
                    end.map(|it| Bound {
                        is_strict: !it.value.delta.is_zero(),
                        value: it.value.real,
                    })
                }));
            }
        }
        self.backtrack(0);
        Ok((room.len() == numbers.len()).then_some(room))
    }
}
