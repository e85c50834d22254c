//! Normal forms of numbers: sums of rational multiples of products of atoms.
//!
//! An atom is any number term that is not arithmetic. Sums over a type are linear, so their
//! bodies are taken apart too: `sum(S, 2 * f + c)` is `2 * sum(S, f) + c * count(S)`.
//! Dimensions play no part, because every number is in coherent SI units.

use std::collections::btree_map::{BTreeMap, Entry};

use rustc_hash::FxHashMap;

use crate::error::{Fuel, require};
use crate::list::List;
use crate::{KernelError, Op, Rational, Sort, Term, Terms};

/// How many atoms one normalisation may handle, counting each time that it does.
const MAX_WORK: u64 = 1 << 23;
const MAX_DEGREE: usize = 64;

/// Sorted atoms, and none for the constant term.
type Monomial = List<Term>;

/// A polynomial with no zero coefficient.
#[derive(Clone, Debug, Default)]
pub struct Polynomial(BTreeMap<Monomial, Rational>);

impl Polynomial {
    /// The normal form of a number term.
    pub fn of(t: &Terms<'_>, term: Term) -> Result<Self, KernelError> {
        Normaliser::new(t).normalise(term)
    }

    /// Each product of atoms with its coefficient. The constant term has no atoms, and is first.
    pub fn monomials(&self) -> impl ExactSizeIterator<Item = (&[Term], &Rational)> {
        self.0.iter().map(|(atoms, coefficient)| (&**atoms, coefficient))
    }

    /// Its value, if it has no atoms.
    pub fn constant(&self) -> Option<Rational> {
        match self.monomials().last() {
            None => Some(Rational::ZERO),
            Some((atoms, value)) => atoms.is_empty().then(|| value.clone()),
        }
    }

    /// Adds `coefficient * (left - right)`.
    pub fn add_product(
        &mut self,
        t: &Terms<'_>,
        coefficient: Term,
        left: Term,
        right: Term,
    ) -> Result<(), KernelError> {
        let mut normaliser = Normaliser::new(t);
        match t.as_number(coefficient) {
            Some(scale) => {
                normaliser.add(self, left, scale)?;
                normaliser.add(self, right, &-scale)
            }
            None => {
                let product = t.make(Op::Multiply, &[coefficient, t.difference(left, right)]);
                normaliser.add(self, product, &Rational::ONE)
            }
        }
    }
}

struct Normaliser<'a> {
    t: &'a Terms<'a>,
    /// The normal forms of sums and products, so that sharing cannot make the work exponential.
    known: FxHashMap<Term, Polynomial>,
    fuel: Fuel,
}

impl<'a> Normaliser<'a> {
    fn new(t: &'a Terms<'a>) -> Self {
        Self {
            t,
            known: FxHashMap::default(),
            fuel: Fuel::new(MAX_WORK, "the size of a polynomial"),
        }
    }

    fn normalise(&mut self, term: Term) -> Result<Polynomial, KernelError> {
        let mut normal = Polynomial::default();
        self.add(&mut normal, term, &Rational::ONE)?;
        Ok(normal)
    }

    /// Adds `scale * term` to `total`.
    fn add(
        &mut self,
        total: &mut Polynomial,
        term: Term,
        scale: &Rational,
    ) -> Result<(), KernelError> {
        let t = self.t;
        require(t.dimension(term).is_some(), KernelError::IllTyped)?;
        self.fuel.spend(scale.work()?)?;
        match t.view(term) {
            (Op::Number(number), _) => self.add_monomial(total, &[], scale * &number.0),
            // Neither of these two can repeat work on a shared operand.
            (Op::Add, operands) if operands.iter().all(|&one| !is_arithmetic(t.op(one))) => {
                for &operand in operands.iter() {
                    self.add(total, operand, scale)?;
                }
                Ok(())
            }
            (Op::Multiply, &[a, b]) if let Some(factor) = t.as_number(a) => {
                self.add(total, b, &(scale * factor))
            }
            (op @ (Op::Add | Op::Multiply), operands) => {
                if !self.known.contains_key(&term) {
                    let normal = self.combine(op, operands)?;
                    self.known.insert(term, normal);
                }
                let monomials = self.known[&term].monomials();
                for (atoms, c) in monomials {
                    self.add_monomial(total, atoms, scale * c)?;
                }
                Ok(())
            }
            (Op::Divide, &[a, b])
                if let Some(inverse) = t.as_number(b).and_then(Rational::inverse) =>
            {
                self.add(total, a, &(scale * &inverse))
            }
            // Taking a factor out of a sum under another binder would need its indexes shifted.
            (Op::Sum, &[class, body]) if t.loose(term) == 0 && !is_plain(t, body) => {
                for (atoms, c) in self.normalise(body)?.monomials() {
                    self.add_monomial(total, &summed(t, class, atoms)?, scale * c)?;
                }
                Ok(())
            }
            _ => self.add_monomial(total, &[term], scale.clone()),
        }
    }

    /// The sum or the product of one or more operands.
    fn combine(&mut self, op: &Op, operands: &[Term]) -> Result<Polynomial, KernelError> {
        let mut total = self.normalise(operands[0])?;
        for &operand in &operands[1..] {
            if *op == Op::Add {
                self.add(&mut total, operand, &Rational::ONE)?;
                continue;
            }
            let left = std::mem::take(&mut total);
            let right = self.normalise(operand)?;
            for (mine, a) in left.monomials() {
                for (theirs, b) in right.monomials() {
                    let mut atoms = [mine, theirs].concat();
                    atoms.sort_unstable();
                    self.add_monomial(&mut total, &atoms, a * b)?;
                }
            }
        }
        Ok(total)
    }

    /// Adds `factor` times the product of the sorted atoms.
    fn add_monomial(
        &self,
        total: &mut Polynomial,
        atoms: &[Term],
        factor: Rational,
    ) -> Result<(), KernelError> {
        require(atoms.len() <= MAX_DEGREE, KernelError::Limit("the degree of a polynomial"))?;
        self.fuel.spend(atoms.len() as u64 + factor.work()?)?;
        match total.0.entry(atoms.into()) {
            Entry::Vacant(_) if factor.is_zero() => {}
            Entry::Vacant(place) => _ = place.insert(factor),
            Entry::Occupied(mut held) => {
                let sum = held.get() + &factor;
                self.fuel.spend(sum.work()? - 1)?;
                _ = if sum.is_zero() { held.remove() } else { held.insert(sum) };
            }
        }
        Ok(())
    }
}

fn is_arithmetic(op: &Op) -> bool {
    matches!(op, Op::Add | Op::Multiply | Op::Divide | Op::Sum)
}

/// Whether a sum of this body is in normal form: it is a count, or sums an atom of each member.
fn is_plain(t: &Terms<'_>, body: Term) -> bool {
    let is_one = t.as_number(body) == Some(&Rational::ONE) && t.sort(body) == Sort::PURE_NUMBER;
    is_one || t.loose(body) > 0 && !is_arithmetic(t.op(body))
}

/// The sorted atoms of `sum(class, product of atoms)`, with the factors that do not vary outside.
fn summed(t: &Terms<'_>, class: Term, atoms: &[Term]) -> Result<Vec<Term>, KernelError> {
    let (inner, mut outer): (Vec<Term>, Vec<Term>) =
        atoms.iter().partition(|&&atom| t.loose(atom) > 0);
    let body = match inner[..] {
        [] => t.integer(1),
        [only] => only,
        _ => t.try_make(Op::Multiply, &inner)?,
    };
    outer.push(t.try_make(Op::Sum, &[class, body])?);
    outer.sort_unstable();
    Ok(outer)
}

impl Terms<'_> {
    /// Whether an atom is a whole number in every model: a floor, a size, a count or a sum of those.
    pub fn is_whole_atom(&self, mut atom: Term) -> bool {
        while let (Op::Sum, &[_, body]) = self.view(atom) {
            atom = body;
        }
        matches!(self.op(atom), Op::Floor | Op::Size)
            || self.as_number(atom).is_some_and(Rational::is_integer)
    }
}
