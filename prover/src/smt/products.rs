//! Products of variables, by linear lemmas. Each product is a variable of its own, which is fenced
//! in by its factors' bounds, and then by the planes through each solution that gets it wrong.
//!
//! ```text
//! 1 <= x <= 2 and 4 <= y <= 5   give   0 <= (x - 1) * (y - 4)   and three more like it
//! which is                             4 * x + y - 4 <= x * y,  linear in the variable for x * y
//! ```

use std::collections::BTreeSet;

use abd_kernel::{Fact, KernelError, Op, Rational, Rule, Term};
use abd_logic::{Derived, DerivedRules};

use super::simplex::{LOWER, UPPER};
use super::{CHECK_PLANES, Solver};

/// Planes through points with longer fractions than this only slow the search down.
const MOST_BITS: u64 = 256;
/// Bounds longer than this are not multiplied, or repeated squaring would never end.
const MOST_FACTOR_BITS: u64 = 8_192;
/// How many rounds of planes come before the search in `nonlinear`.
const FIRST_PLANES: usize = 2;
/// Past this many products, envelopes need so many open choices to be worth their work.
const FEW_PRODUCTS: usize = 12;
const MANY_CHOICES: usize = 6;
/// The most monomials that planes are tried on, once `nonlinear` has given up.
const MOST_PLANED: usize = 200;
/// Each substitution makes a further product, so there are only a few.
const MOST_SUBSTITUTIONS: usize = 6;

impl Solver<'_> {
    /// A monomial as its first atom, and the product of the rest.
    fn factors_of(&self, atoms: &[Term]) -> Option<[Term; 2]> {
        match atoms {
            [] | [_] => None,
            &[first, second] => Some([first, second]),
            [first, rest @ ..] => Some([*first, self.p.make(Op::Multiply, rest)]),
        }
    }

    /// Multiplies the bounds of each new product's factors, as McCormick did.
    pub(super) fn envelop_products(&mut self) -> Result<(), KernelError> {
        self.characterise_functions()?;
        if self.enveloped == self.monomials.len() {
            return Ok(());
        }
        let skips_envelopes = self.skips_envelopes();
        let facts = self.nonlinear.facts.len();
        while let Some((atoms, _)) = self.monomials.get(self.enveloped) {
            self.enveloped += 1;
            let first = atoms[0];
            let factors = self.factors_of(atoms);
            if skips_envelopes {
                if let Some(factors) = factors.filter(|_| self.nonlinear.has_functions()) {
                    self.substitute_aliases(factors)?;
                }
                continue;
            }
            self.renew_budget(None);
            let Some(factors) = factors else {
                self.envelop_quotient(first)?;
                continue;
            };
            self.substitute_aliases(factors)?;
            let mut bounds = [Vec::new(), Vec::new()];
            for (factor, found) in factors.into_iter().zip(&mut bounds) {
                for side in [LOWER, UPPER] {
                    let bound = self.relaxed_bound(factor, side)?;
                    found.extend(
                        bound
                            .filter(|(value, _)| value.real.bits() <= MOST_FACTOR_BITS)
                            .map(|(_, fact)| fact),
                    );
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
        self.nonlinear.facts.truncate(facts);
        Ok(())
    }

    /// Whether `nonlinear` is to do without envelopes. They are slow on many products, and pay
    /// only where they let the simplex rule out many choices at once.
    fn skips_envelopes(&self) -> bool {
        let products = self.monomials.iter().filter(|(atoms, _)| atoms.len() > 1);
        let is_hard = self.nonlinear.has_functions()
            || products.clone().count() > FEW_PRODUCTS
            || products.clone().any(|(atoms, _)| atoms.len() > 2);
        is_hard
            && (self.open_choices() < MANY_CHOICES
                || products.filter(|it| it.0.len() > 3).count() > FEW_PRODUCTS)
    }

    /// Lemmas against the values, or none if they lead to a solution. `None` if the budget is spent.
    /// Planes are exact and quick on a few products, and go on where `nonlinear` gives up.
    pub(super) fn linearise_products(&mut self) -> Result<Option<Vec<Fact>>, KernelError> {
        let Some(left) = self.planes_left else { return Ok(Some(Vec::new())) };
        let has_functions = self.nonlinear.has_functions();
        let is_right = |(atoms, _): &(Vec<Term>, _)| {
            atoms.len() == 1
                || &self.monomial_value(&atoms[..1]) * &self.monomial_value(&atoms[1..])
                    == self.monomial_value(atoms)
        };
        if !has_functions && self.monomials.iter().all(is_right) {
            return Ok(Some(Vec::new()));
        }
        if !has_functions
            && left + FIRST_PLANES > CHECK_PLANES
            && !self.skips_envelopes()
            && let Some(lemmas) = self.by_planes(left)?
        {
            return Ok(Some(lemmas));
        }
        if (has_functions || !self.nonlinear.has_given_up)
            && let Some(lemmas) = self.refute_or_solve()?
        {
            return Ok(Some(lemmas));
        }
        self.nonlinear.has_given_up = true;
        let lemmas = self.order_products()?;
        if !lemmas.is_empty() {
            return Ok(Some(lemmas));
        }
        if has_functions || self.monomials.len() > MOST_PLANED {
            Ok(None)
        } else {
            self.by_planes(left)
        }
    }

    /// The new lemmas on the sign of each product, and on the order of two that share a factor or are
    /// squares. They need no bounds, as all else here does.
    fn order_products(&self) -> Result<Vec<Fact>, KernelError> {
        let p = self.p;
        let pairs =
            self.monomials.iter().filter_map(|(atoms, _)| <[Term; 2]>::try_from(&atoms[..]).ok());
        let pairs: Vec<[Term; 2]> = pairs.take(FEW_PRODUCTS + 1).collect();
        if pairs.len() > FEW_PRODUCTS {
            return Ok(Vec::new());
        }
        let mut products = pairs.clone();
        for (at, &[a, b]) in pairs.iter().enumerate() {
            for &[c, d] in &pairs[..at] {
                if a == b && c == d {
                    products.push([p.difference(a, c), p.make(Op::Add, &[a, c])]);
                }
                let ways = [[a, b, c, d], [a, b, d, c], [b, a, c, d], [b, a, d, c]];
                let shared = ways.into_iter().find(|way| way[0] == way[2]);
                products.extend(
                    shared.map(|[factor, one, _, other]| [p.difference(one, other), factor]),
                );
            }
        }
        let mut lemmas = Vec::new();
        for factors in
            products.into_iter().filter(|it| !it.contains(&Term::INVALID)).take(3 * FEW_PRODUCTS)
        {
            let zero = factors.map(|factor| p.number_like(Rational::ZERO, factor));
            let strict = |at: usize| [p.less(factors[at], zero[at]), p.less(zero[at], factors[at])];
            for [first, second] in
                strict(0).into_iter().flat_map(|first| strict(1).map(|second| [first, second]))
            {
                lemmas.push(
                    p.supposing_all(&[first, second], |both| p.apply(Rule::Multiply, &both, &[]))?,
                );
            }
            lemmas.extend(self.planes(factors, [Rational::ZERO, Rational::ZERO])?);
        }
        lemmas.retain(|&lemma| !self.lemmas.contains(&p.formula(lemma)));
        Ok(lemmas)
    }

    /// Lemmas against each product whose value is not that of its factors.
    fn by_planes(&mut self, left: usize) -> Result<Option<Vec<Fact>>, KernelError> {
        let mut lemmas = Vec::new();
        for (atoms, _) in &self.monomials {
            let Some(factors) = self.factors_of(atoms) else { continue };
            let values = [self.monomial_value(&atoms[..1]), self.monomial_value(&atoms[1..])];
            if &values[0] * &values[1] != self.monomial_value(atoms) {
                if left == 0 || values.iter().any(|value| value.bits() > MOST_BITS) {
                    return Ok(None);
                }
                lemmas.extend(self.planes(factors, values)?);
            }
        }
        if !lemmas.is_empty() {
            self.planes_left = Some(left - 1);
            lemmas.extend(self.pin_factors(left / 2)?);
        }
        Ok(Some(lemmas))
    }

    /// Has the search try next with all factors but one of each product held at their values, which
    /// makes everything linear. A quotient is left free, and otherwise the factors take turns.
    fn pin_factors(&mut self, turn: usize) -> Result<Vec<Fact>, KernelError> {
        let p = self.p;
        let mut pinned = BTreeSet::new();
        let mut lemmas = Vec::new();
        for (atoms, _) in self.monomials.iter().rev().filter(|(atoms, _)| atoms.len() > 1) {
            let mut free: Vec<Term> =
                atoms.iter().copied().filter(|atom| !pinned.contains(atom)).collect();
            let turn = turn % free.len().max(1);
            free.rotate_left(turn);
            free.sort_by_key(|&atom| *p.op(atom) != Op::Divide);
            pinned.extend(free.into_iter().skip(1));
        }
        for (atoms, _) in &self.monomials {
            let Some(factors) = self.factors_of(atoms) else { continue };
            let factor = factors[usize::from(!pinned.contains(&atoms[0]))];
            lemmas.push(self.pin(factor, p.number_like(self.number(factor)?, factor), factors)?);
        }
        let held = pinned
            .into_iter()
            .map(|atom| p.equal(atom, p.number_like(self.monomial_value(&[atom]), atom)));
        self.hints = held.collect();
        Ok(lemmas)
    }

    /// Multiplies an equation for one factor by the other, so that equal products are seen to be.
    fn substitute_aliases(&mut self, [a, b]: [Term; 2]) -> Result<(), KernelError> {
        let p = self.p;
        for (factor, other) in [(a, b), (b, a)] {
            if let Some(&equation) =
                self.aliases.get(&factor).filter(|_| self.substitutions < MOST_SUBSTITUTIONS)
            {
                self.substitutions += 1;
                let [left, right] =
                    p.sides(equation)?.map(|side| p.make(Op::Multiply, &[side, other]));
                self.assert(p.apply(Rule::Linear, &[equation], &[p.equal(left, right), other])?)?;
            }
        }
        Ok(())
    }

    /// A quotient's divisor is not zero if its bounds say so, and then the quotient lies between
    /// those of the bounds.
    fn envelop_quotient(&mut self, quotient: Term) -> Result<(), KernelError> {
        let p = self.p;
        let (Op::Divide, &[dividend, divisor]) = p.view(quotient) else {
            return Ok(());
        };
        let is_zero = p.equal(divisor, p.number_like(Rational::ZERO, divisor));
        for (side, sign) in [(LOWER, 1), (UPPER, -1)] {
            let Some((bottom, fact)) = self.relaxed_bound(divisor, side)? else { continue };
            if let Ok(is_not_zero) =
                p.linear(p.not(is_zero), &[fact], &[sign.into(), Rational::ONE])
            {
                self.assert(is_not_zero)?;
            }
            for plane in self.planes([quotient, divisor], [Rational::ZERO, bottom.real.clone()])? {
                self.assert(plane)?;
            }
            for top_side in [LOWER, UPPER] {
                let Some(((top, _), inverse)) =
                    self.relaxed_bound(dividend, top_side)?.zip(bottom.real.inverse())
                else {
                    continue;
                };
                for plane in
                    self.planes([quotient, divisor], [&top.real * &inverse, bottom.real.clone()])?
                {
                    self.assert(plane)?;
                }
            }
        }
        Ok(())
    }

    /// `factor = value implies product = value * the other factor`
    fn pin(&self, factor: Term, value: Term, [a, b]: [Term; 2]) -> Derived {
        let p = self.p;
        let other = if factor == a { b } else { a };
        let pinned = p.equal(factor, value);
        let times = |by| p.make(Op::Multiply, &[by, other]);
        let goal = p.equal(times(factor), times(value));
        p.discharge(p.apply(Rule::Linear, &[p.assume(pinned)?], &[goal, other])?, pinned)
    }

    /// The sign of `(a - x) * (b - y)` in each quadrant around the point `(x, y)`.
    fn planes(&self, factors: [Term; 2], point: [Rational; 2]) -> Result<Vec<Fact>, KernelError> {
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
