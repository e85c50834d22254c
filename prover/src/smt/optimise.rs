//! The tightest bounds that the facts put on a number, with their proofs.

use abd_kernel::{Fact, KernelError, Op, Polynomial, Rational, Term};
use abd_logic::DerivedRules;

use super::refine::Refined;
use super::search::Halt;
use super::simplex::{DeltaRational, LOWER, Optimum, UPPER, is_past};
use super::{Proposition, Solver, Status};

/// How many better solutions are sought for one bound, before the relaxed one has to do.
const ROUNDS: usize = 200;

/// What is proved of a number: one equation with a literal, or a bound on each side that has one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bounds {
    pub facts: Vec<Fact>,
    /// Its value, if it has only one.
    pub exact: Option<Rational>,
}

/// How far a number can go on one side.
pub(crate) struct Best {
    /// That it goes no further.
    pub bound: Option<Fact>,
    /// That it goes as far as in the best solution that was found.
    pub reached: Option<Term>,
}

/// Where a climb to better solutions ended.
struct Climb {
    bound: Option<(DeltaRational, Fact)>,
    best: Option<DeltaRational>,
}

impl Solver<'_> {
    /// One side of a number. Later searches are led to the solution that reaches it.
    pub(crate) fn best(&mut self, term: Term, is_maximized: bool) -> Result<Best, KernelError> {
        let side = if is_maximized { UPPER } else { LOWER };
        self.bound_conditionals()?;
        self.envelop_products()?;
        self.renew_budget(None);
        self.prefer(&[])?;
        let Climb { bound, best } = self.climb(term, side)?;
        let linear = bound.as_ref().map(|it| it.0.clone());
        let bound = self.tightened(term, side, bound)?;
        // The climb took each product for a variable of its own, so it may have gone too far.
        let best = best.filter(|_| linear.as_ref() == bound.as_ref().map(|it| &it.0));
        let reached = best.filter(|it| it.delta.is_zero());
        self.guide.keep_lead();
        Ok(Best {
            bound: bound.map(|it| it.1),
            reached: reached.map(|it| self.keeps_to(term, &it, side ^ 1)),
        })
    }

    /// The bounds of a number. They are not meaningful if the facts clash.
    pub(crate) fn bounds(&mut self, term: Term) -> Result<Bounds, KernelError> {
        self.bound_conditionals()?;
        self.envelop_products()?;
        self.renew_budget(None);
        self.prefer(&[])?;
        let p = self.p;
        let lowest = self.relaxed_optimum(term, LOWER)?;
        if let Some(Optimum { value, reasons }) = &lowest
            && reasons.iter().all(|reason| *self.op_of(reason.0) == Op::Equal)
        {
            // Equations alone fix it, so they sum to the equation that says so.
            let weighted = reasons.iter().map(|reason| (reason.0, -&self.weight(reason))).collect();
            let goal = p.equal(term, p.number_like(value.real.clone(), term));
            return Ok(Bounds {
                facts: vec![self.by_farkas(goal, Vec::new(), weighted)?],
                exact: Some(value.real.clone()),
            });
        }
        let [mut lower, mut upper] = [self.bound(term, LOWER)?, self.bound(term, UPPER)?];
        let has_run_out = self.simplex.work > self.most_work;
        for (side, held) in [(LOWER, &mut lower), (UPPER, &mut upper)] {
            let mut others = Vec::new();
            // The search on one side may have left the other without even its relaxed bound.
            if has_run_out && held.is_none() {
                self.renew_budget(None);
                others.extend(self.relaxed_bound(term, side)?);
            }
            if has_run_out || held.is_none() {
                others.extend(self.propagated_bound(term, side)?);
            }
            for other in others {
                if held.as_ref().is_none_or(|held| is_past(&held.0, &other.0, side)) {
                    *held = Some(other);
                }
            }
        }
        if lower
            .as_ref()
            .map(|it| &it.0)
            .is_some_and(|low| upper.as_ref().is_some_and(|it| it.0 == *low))
        {
            return self.paired(term, [lower, upper]);
        }
        let tightened = [self.tightened(term, LOWER, lower)?, self.tightened(term, UPPER, upper)?];
        self.paired(term, tightened)
    }

    pub(super) fn paired(
        &self,
        term: Term,
        ends: [Option<(DeltaRational, Fact)>; 2],
    ) -> Result<Bounds, KernelError> {
        let p = self.p;
        match ends {
            [Some((low, lower)), Some((high, upper))] if low == high => {
                let goal = p.equal(term, p.number_like(low.real.clone(), term));
                Ok(Bounds {
                    facts: vec![p.introduce(goal, p.conjunction(&[upper, lower])?)?],
                    exact: Some(low.real),
                })
            }
            found => Ok(Bounds {
                facts: found.into_iter().flatten().map(|(_, fact)| fact).collect(),
                exact: None,
            }),
        }
    }

    /// That `term` does not go past `value` on that side.
    pub(super) fn keeps_to(&self, term: Term, value: &DeltaRational, side: usize) -> Term {
        let limit = self.p.number_like(value.real.clone(), term);
        let op = if value.delta.is_zero() { Op::AtMost } else { Op::Less };
        self.p.make(op, &if side == UPPER { [term, limit] } else { [limit, term] })
    }

    /// The optimum within the bounds that stand now, and those that stop it.
    pub(super) fn optimum(
        &mut self,
        term: Term,
        side: usize,
    ) -> Result<Option<Optimum>, KernelError> {
        let (form, constant) = self.form(&Polynomial::of(self.p, term)?);
        let found = self.simplex.optimise(&form, side, self.most_work);
        self.charge();
        Ok(found.map(|mut optimum| {
            optimum.value.real = &optimum.value.real + &constant;
            optimum
        }))
    }

    /// The optimum within the bounds that hold with no decision made.
    fn relaxed_optimum(&mut self, term: Term, side: usize) -> Result<Option<Optimum>, KernelError> {
        self.backtrack(0);
        match self.propagate(true) {
            Ok(()) => return self.optimum(term, side),
            Err(Halt::Conflict(id)) => self.learn(id),
            Err(Halt::Budget) => {}
        }
        Ok(None)
    }

    pub(super) fn relaxed_bound(
        &mut self,
        term: Term,
        side: usize,
    ) -> Result<Option<(DeltaRational, Fact)>, KernelError> {
        let Some(Optimum { value, reasons }) = self.relaxed_optimum(term, side)? else {
            return Ok(None);
        };
        let weighted = reasons.iter().map(|reason| (reason.0, self.weight(reason))).collect();
        let fact =
            self.by_farkas(self.keeps_to(term, &value, side), vec![Rational::ONE], weighted)?;
        Ok(Some((value, fact)))
    }

    pub(super) fn bound(
        &mut self,
        term: Term,
        side: usize,
    ) -> Result<Option<(DeltaRational, Fact)>, KernelError> {
        Ok(self.climb(term, side)?.bound)
    }

    /// Whether any values within the settled bounds are a solution, so that the relaxed optimum is one.
    fn is_linear_program(&mut self) -> bool {
        let state = [self.facts, self.propositions.len(), self.monomials.len()];
        if self.linear_at.0 != state {
            self.charge_scans(1);
            let is_settled = |it: &Proposition| {
                let is_equation = it.comparison.is_some() && *self.p.op(it.term) == Op::Equal;
                it.matters == [false; 2]
                    || it.level == 0 && it.value.is_some_and(|holds| holds || !is_equation)
            };
            let is_real = |(atoms, var): &(Vec<Term>, _)| match atoms[..] {
                [atom] if self.p.is_whole_atom(atom) => self.simplex.is_fixed_whole(*var),
                [atom] => !matches!(self.p.op(atom), Op::Real(_) | Op::Divide),
                _ => false,
            };
            let is_linear = self.text_equations.is_empty()
                && self.applications.is_empty()
                && self.propositions.iter().all(is_settled)
                && self.monomials.iter().all(is_real);
            self.linear_at = (state, is_linear);
        }
        self.linear_at.1
    }

    /// Climbs from solution to better solution, until it is proved that there is none.
    fn climb(&mut self, term: Term, side: usize) -> Result<Climb, KernelError> {
        let relaxed = self.relaxed_bound(term, side)?;
        if self.is_linear_program() {
            return Ok(Climb { best: relaxed.as_ref().map(|it| it.0.clone()), bound: relaxed });
        }
        self.charge_scans(1);
        if self.must_stop() {
            return Ok(Climb { bound: relaxed, best: None });
        }
        self.follow_corner(side)?;
        let has_many_choices = self.has_many_choices();
        // A check bounds many totals, and most of those need no program.
        if !has_many_choices || self.is_routine {
            if !has_many_choices && !self.has_many_conditions() {
                return self.climb_within(term, side, relaxed);
            }
            let brief = self.briefly(|this| this.climb_within(term, side, relaxed.clone()))?;
            if let (climb, false) = brief {
                return Ok(climb);
            }
        }
        self.round_presences()?;
        let relaxed = self.bound_by_relaxation(term, side)?.or(relaxed);
        self.climb_within(term, side, relaxed)
    }

    /// The same, given a bound that ends the climb if it is reached.
    fn climb_within(
        &mut self,
        term: Term,
        side: usize,
        relaxed: Option<(DeltaRational, Fact)>,
    ) -> Result<Climb, KernelError> {
        let mut best: Option<DeltaRational> = None;
        for _ in 0..ROUNDS {
            let limit = best.as_ref().map(|best| self.keeps_to(term, best, side));
            match (
                self.search_under(limit.map(|limit| self.p.not(limit)).as_slice())?,
                limit.zip(best.clone()),
            ) {
                (Status::Satisfiable, _) => {}
                (Status::Unsatisfiable(_), Some((limit, best))) => {
                    let bound = Some((best.clone(), self.proof_of(limit)?));
                    return Ok(Climb { bound, best: Some(best) });
                }
                _ => break,
            }
            let Some(Optimum { value, .. }) = self.optimum(term, side)? else { break };
            match self.refine()? {
                Refined::GaveUp => break,
                Refined::RuledOut => {}
                Refined::Solution => best = Some(value),
            }
            let is_reached = best.as_ref() == relaxed.as_ref().map(|it| &it.0);
            if best.is_some() && (is_reached || self.was_too_brief()) {
                break;
            }
        }
        Ok(Climb { bound: relaxed, best })
    }
}
