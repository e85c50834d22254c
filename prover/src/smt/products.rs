//! Products of unknowns, by linear lemmas. Each product is an unknown of its own, which is fenced
//! in by its factors' bounds, and then by the planes through each solution that gets it wrong.

use abd_kernel::{Fact, Flaw, Op, Rational, Rule, Term};

use super::Solver;
use super::simplex::{LOWER, UPPER};
use crate::steps::{Step, Steps};

/// Planes through points with longer fractions than this only slow the search down.
const MOST_BITS: u64 = 256;

impl Solver<'_> {
    /// A monomial as its first leaf, and the product of the rest.
    fn factors_of(&self, leaves: &[Term]) -> Option<[Term; 2]> {
        match leaves {
            [] | [_] => None,
            &[first, second] => Some([first, second]),
            [first, rest @ ..] => Some([*first, self.p.make(Op::Multiply, rest)]),
        }
    }

    /// Multiplies the bounds of each new product's factors, as McCormick did.
    pub(super) fn envelop_products(&mut self) -> Result<(), Flaw> {
        while let Some((leaves, _)) = self.monomials.get(self.enveloped) {
            self.enveloped += 1;
            let Some(factors) = self.factors_of(leaves) else { continue };
            self.renew_budget(0);
            let mut bounds = [Vec::new(), Vec::new()];
            for (factor, found) in factors.into_iter().zip(&mut bounds) {
                for side in [LOWER, UPPER] {
                    found.extend(self.relaxed_bound(factor, side)?.map(|(_, fact)| fact));
                }
                if let [lower, upper] = found[..]
                    && let ([value, _], [_, other]) = (self.p.sides(lower)?, self.p.sides(upper)?)
                    && value == other
                {
                    self.assert(self.pin(factor, value, factors)?)?;
                }
            }
            for &first in &bounds[0] {
                for &second in &bounds[1] {
                    self.assert(self.p.apply(Rule::Multiply, &[first, second], &[])?)?;
                }
            }
            for plane in self.planes(factors, [Rational::ZERO, Rational::ZERO])? {
                self.assert(plane)?;
            }
        }
        Ok(())
    }

    /// Lemmas against each product whose value is not that of its factors, unless there are such
    /// products and the budget for them is spent.
    pub(super) fn linearise_products(&mut self) -> Result<Option<Vec<Fact>>, Flaw> {
        let mut lemmas = Vec::new();
        for (leaves, _) in &self.monomials {
            let Some(factors) = self.factors_of(leaves) else { continue };
            let values = [self.monomial_value(&leaves[..1]), self.monomial_value(&leaves[1..])];
            if &values[0] * &values[1] == self.monomial_value(leaves) {
                continue;
            }
            if self.planes_left == 0 || values.iter().any(|value| value.bits() > MOST_BITS) {
                return Ok(None);
            }
            for (&factor, value) in factors.iter().zip(&values) {
                lemmas.push(self.pin(
                    factor,
                    self.p.number_like(value.clone(), factor),
                    factors,
                )?);
            }
            lemmas.extend(self.planes(factors, values)?);
        }
        self.planes_left -= usize::from(!lemmas.is_empty());
        Ok(Some(lemmas))
    }

    /// `factor = value implies product = value * the other factor`
    fn pin(&self, factor: Term, value: Term, [a, b]: [Term; 2]) -> Step {
        let (p, other) = (self.p, if factor == a { b } else { a });
        let (pinned, times) = (p.equal(factor, value), |by| p.make(Op::Multiply, &[by, other]));
        let goal = p.equal(times(factor), times(value));
        p.discharge(p.apply(Rule::Linear, &[p.assume(pinned)?], &[goal, other])?, pinned)
    }

    /// The sign of `(a - x) * (b - y)` in each quadrant around the point `(x, y)`.
    fn planes(&self, factors: [Term; 2], point: [Rational; 2]) -> Result<Vec<Fact>, Flaw> {
        let p = self.p;
        let halves = |at: usize| {
            let value = p.number_like(point[at].clone(), factors[at]);
            [p.at_most(factors[at], value), p.at_most(value, factors[at])]
        };
        let quadrants =
            halves(0).into_iter().flat_map(|first| halves(1).map(|second| [first, second]));
        quadrants
            .map(|[first, second]| {
                let product =
                    p.apply(Rule::Multiply, &[p.assume(first)?, p.assume(second)?], &[])?;
                p.discharge(p.discharge(product, second)?, first)
            })
            .collect()
    }
}
