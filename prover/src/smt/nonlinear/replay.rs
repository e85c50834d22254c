//! Turns the rows behind an answer into kernel steps. The facts rest on the premises as hypotheses.

use abd_kernel::{Fact, KernelError, Op, Rational, Real, RealFunction, Rule, Term};
use abd_logic::{Derived, DerivedRules};

use super::closed::{ClosedId, Origin, literal};
use super::float::{Number, magnitude, signed};
use super::problem::{NodeId, Problem, Relation, RowId, Why};
use super::{LOWER, UPPER};
use crate::threads::deep;

const NO_PROOF: KernelError = KernelError::DoesNotFollow;

impl Problem<'_> {
    /// `term` against a limit, as a bound on that side.
    fn compared(&self, term: Term, side: usize, limit: Rational, is_strict: bool) -> Term {
        let limit = self.p.number_like(limit, term);
        let sides = if side == LOWER { [limit, term] } else { [term, limit] };
        self.p.make(if is_strict { Op::Less } else { Op::AtMost }, &sides)
    }

    /// What a bound or a contradiction states.
    fn formula(&self, id: RowId) -> Term {
        let row = &self.rows[id];
        if row.entries.is_empty() {
            return self.p.truth(false);
        }
        let (node, side) = row.bounded();
        self.compared(self.nodes[node].term, side, row.limit(), row.is_strict())
    }

    /// A fact whose right side less its left side is the row.
    pub(super) fn fact(&mut self, id: RowId) -> Derived {
        if let Some(fact) = self.rows[id].fact {
            return Ok(fact);
        }
        let fact = deep(|| self.prove(id))?;
        self.rows[id].fact = Some(fact);
        Ok(fact)
    }

    fn prove(&mut self, id: RowId) -> Derived {
        let p = self.p;
        match self.rows[id].why.clone() {
            Why::Premise(formula) => p.assume(formula),
            Why::Proved(fact) => p.adding(self.formula(id), &[fact]),
            Why::Identity => p.state(Rule::Reflexivity, p.integer(0)),
            Why::Supposed => p.assume(self.formula(id)),
            Why::Refuted(supposed, contradiction) => {
                let denial = self.formula(supposed);
                let denied = p.refute(denial, self.fact(contradiction)?, p.not(denial))?;
                p.adding(self.formula(id), &[denied])
            }
            Why::Sum(sum, bounds) => self.prove_sum(id, &sum, &bounds),
            Why::Whole(bound) => {
                let (node, side) = self.rows[id].bounded();
                let term = self.nodes[node].term;
                let below = &self.rows[id].limit() - &Rational::from(i64::from(side == LOWER));
                let split = p.apply(Rule::Integer, &[], &[term, p.number_like(below, term)])?;
                let excluded =
                    p.adding(p.not(p.args(p.formula(split))[side]), &[self.fact(bound)?])?;
                p.propagate(self.formula(id), &[split, excluded])
            }
            Why::Product(first, second) => {
                p.apply(Rule::Multiply, &[self.fact(first)?, self.fact(second)?], &[])
            }
            Why::Square(node, point) => self.prove_square(node, point),
            Why::Monotone { bound, point, lower } => self.prove_monotone(id, bound, point, lower),
            Why::Line { curve, bounds, point } => self.prove_line(id, curve, bounds, point),
            Why::Closed(closed) => self.equation(closed),
            Why::Broken(row, used) => self.prove_broken(row, &used),
        }
    }

    fn prove_sum(&mut self, id: RowId, sum: &[(RowId, Number)], bounds: &[RowId]) -> Derived {
        let target = (!self.rows[id].entries.is_empty()).then(|| self.rows[id].bounded());
        let mut weights = Vec::from_iter(target.map(|_| Rational::ONE));
        let mut premises = Vec::new();
        for (row, weight) in sum {
            if !matches!(self.rows[*row].why, Why::Identity) {
                premises.push(self.fact(*row)?);
                weights.push(weight.exact.clone());
            }
        }
        let residue = self.residue(sum, target);
        for &bound in bounds {
            let (node, side) = self.rows[bound].bounded();
            if let Some(left) =
                residue.entries.get(&node).filter(|left| signed(left, side).sign().is_lt())
            {
                premises.push(self.fact(bound)?);
                weights.push(magnitude(left));
            }
        }
        match premises[..] {
            [stated] if self.p.formula(stated) == self.formula(id) => Ok(stated),
            _ => self.p.linear(self.formula(id), &premises, &weights),
        }
    }

    fn prove_square(&self, node: NodeId, point: Rational) -> Derived {
        let p = self.p;
        let halves = [LOWER, UPPER]
            .map(|side| self.compared(self.nodes[node].term, side, point.clone(), false));
        let square = |half| p.assume(half).and_then(|it| p.apply(Rule::Multiply, &[it, it], &[]));
        let above = square(halves[LOWER])?;
        let below = p.adding(p.formula(above), &[square(halves[UPPER])?])?;
        let cases = [
            p.adding(p.or(&halves), &[])?,
            p.discharge(above, halves[LOWER])?,
            p.discharge(below, halves[UPPER])?,
        ];
        p.propagate(p.formula(above), &cases)
    }

    fn prove_monotone(
        &mut self,
        id: RowId,
        bound: RowId,
        point: Rational,
        lower: Option<RowId>,
    ) -> Derived {
        let p = self.p;
        let (node, side) = self.rows[id].bounded();
        let (function, x) = self.curve(node).ok_or(NO_PROOF)?;
        let curve = self.nodes[node].term;
        let at_point = p.make(Op::Real(function), &[p.number_like(point, curve)]);
        let is_strict = self.rows[id].is_strict();
        // A strict bound is the negation of the comparison the other way round.
        let pair = if (side == UPPER) != is_strict { [curve, at_point] } else { [at_point, curve] };
        let stated =
            |[a, b]: [Term; 2]| if is_strict { p.not(p.at_most(a, b)) } else { p.at_most(a, b) };
        let mut premises = vec![
            p.apply(Rule::Monotone, &[], &pair)?,
            p.adding(stated(pair.map(|term| p.args(term)[0])), &[self.fact(bound)?])?,
        ];
        if function == RealFunction::Ln {
            debug_assert_eq!(p.args(curve)[0], self.nodes[x].term);
            premises.push(p.adding(p.domain(curve), &[self.fact(lower.ok_or(NO_PROOF)?)?])?);
            premises.push(p.adding(p.domain(at_point), &[])?);
        }
        let ordered = p.propagate(stated(pair), &premises)?;
        let enclosed =
            p.state(Rule::Calculate, self.compared(at_point, side, self.rows[id].limit(), false))?;
        p.adding(self.formula(id), &[ordered, enclosed])
    }

    fn prove_line(
        &mut self,
        id: RowId,
        curve: NodeId,
        bounds: [RowId; 2],
        point: Rational,
    ) -> Derived {
        let p = self.p;
        let (_, x) = self.curve(curve).ok_or(NO_PROOF)?;
        let mut premises = Vec::new();
        for (side, bound) in bounds.into_iter().enumerate() {
            let closed = self.compared(self.nodes[x].term, side, self.rows[bound].limit(), false);
            premises.push(p.adding(closed, &[self.fact(bound)?])?);
        }
        let row = &self.rows[id];
        let coefficient = |node| {
            row.entries
                .iter()
                .find(|it| it.0 == node)
                .map_or(Rational::ZERO, |it| it.1.exact.clone())
        };
        let term = self.nodes[curve].term;
        let [s, k, at, c] = [coefficient(curve), coefficient(x), point, -&row.constant.exact]
            .map(|it| p.number_like(it, term));
        p.apply(Rule::Line, &premises, &[term, s, k, at, c])
    }

    /// `node = its closed form`
    pub(super) fn equation(&mut self, id: ClosedId) -> Derived {
        if let Some(fact) = self.closed[id].fact {
            return Ok(fact);
        }
        let p = self.p;
        let node = self.closed[id].node;
        let term = self.nodes[node].term;
        let form = literal(p, &self.closed[id].value, term).ok_or(NO_PROOF)?;
        let goal = p.equal(term, form);
        let fact = match self.closed[id].origin.clone() {
            Origin::Fixed([lower, upper]) => {
                let at_most = p.adding(self.formula(upper), &[self.fact(upper)?])?;
                let at_least = p.adding(self.formula(lower), &[self.fact(lower)?])?;
                p.introduce(goal, p.conjunction(&[at_most, at_least])?)?
            }
            Origin::Operands(used) => {
                let equations = self.equations(&used)?;
                let operands: Vec<Term> =
                    equations.iter().map(|&it| p.args(p.formula(it))[1]).collect();
                let ground = p.make(p.op(term).clone(), &operands);
                let steps = [
                    p.rewriting(&equations, term, ground)?,
                    p.state(Rule::Calculate, p.equal(ground, form))?,
                ];
                p.linear(goal, &steps, &[Rational::ONE; 2])?
            }
            Origin::Equation(row, used) => {
                let own = self.rows[row].entries.iter().find(|it| it.0 == node);
                let scale = -&own.and_then(|it| it.1.exact.inverse()).ok_or(NO_PROOF)?;
                let (premises, weights) = self.substituted(row, &used, &scale)?;
                p.linear(goal, &premises, &weights)?
            }
            Origin::Chosen => return Err(NO_PROOF),
        };
        self.closed[id].fact = Some(fact);
        Ok(fact)
    }

    fn equations(&mut self, used: &[ClosedId]) -> Result<Vec<Fact>, KernelError> {
        used.iter().map(|&id| deep(|| self.equation(id))).collect()
    }

    /// The premises and weights that sum to a multiple of a row, with these closed forms for its nodes.
    fn substituted(
        &mut self,
        row: RowId,
        used: &[ClosedId],
        scale: &Rational,
    ) -> Result<(Vec<Fact>, Vec<Rational>), KernelError> {
        let mut premises = self.equations(used)?;
        premises.push(self.fact(row)?);
        let mut weights = Vec::new();
        for &id in used {
            let entry = self.rows[row].entries.iter().find(|it| it.0 == self.closed[id].node);
            weights.push(scale * &entry.ok_or(NO_PROOF)?.1.exact);
        }
        weights.push(scale.clone());
        Ok((premises, weights))
    }

    fn prove_broken(&mut self, row: RowId, used: &[ClosedId]) -> Derived {
        let p = self.p;
        let mut total = Real::from(self.rows[row].constant.exact.clone());
        for (&id, (_, coefficient)) in used.iter().zip(&self.rows[row].entries) {
            total = total.plus(&self.closed[id].value.times(&coefficient.exact.clone().into())?)?;
        }
        let is_over =
            total.compare(&0.into())?.is_gt() && self.rows[row].relation == Relation::Equal;
        let scale = signed(&Rational::ONE, usize::from(is_over));
        let (mut premises, mut weights) = self.substituted(row, used, &scale)?;
        let total = literal(p, &total.times(&scale.into())?, p.integer(1)).ok_or(NO_PROOF)?;
        premises.push(p.state(
            Rule::Calculate,
            self.compared(total, UPPER, Rational::ZERO, !self.rows[row].is_strict()),
        )?);
        weights.push(Rational::ONE);
        p.linear(p.truth(false), &premises, &weights)
    }
}
