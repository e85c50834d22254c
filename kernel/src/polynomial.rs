//! Normal forms of numbers: sums of rational multiples of products of atoms.
//!
//! An atom is any number term that is not arithmetic. Sums over a type are linear, so their
//! bodies are taken apart too: `sum(S, 2 * f + c)` is `2 * sum(S, f) + c * count(S)`.
//! Dimensions play no part, because every number is in coherent SI units.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::flaw::require;
use crate::list::List;
use crate::{Flaw, Op, Rational, Term, Terms};

/// How many products of two monomials one multiplication may form.
const MAX_PRODUCTS: usize = 1 << 20;
const MAX_DEGREE: usize = 64;
/// How many bits a product of numbers may take.
pub(crate) const MAX_BITS: u64 = 1 << 22;

/// Sorted atoms, and none for the constant term.
type Monomial = List<Term>;

/// A polynomial with no zero coefficient.
#[derive(Clone, Debug, Default)]
pub struct Polynomial(BTreeMap<Monomial, Rational>);

/// The normal forms of deep subterms, so that sharing cannot make the work exponential.
type Known = FxHashMap<Term, Polynomial>;

impl Polynomial {
    /// The normal form of a number term.
    pub fn of(t: &Terms<'_>, term: Term) -> Result<Self, Flaw> {
        Self::normalise(t, term, &mut Known::default())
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
    ) -> Result<(), Flaw> {
        let known = &mut Known::default();
        match t.as_number(coefficient) {
            Some(scale) => {
                self.add(t, left, scale, known)?;
                self.add(t, right, &-scale, known)
            }
            None => {
                let product = t.make(Op::Multiply, &[coefficient, t.difference(left, right)]);
                self.add(t, product, &Rational::ONE, known)
            }
        }
    }

    fn normalise(t: &Terms<'_>, term: Term, known: &mut Known) -> Result<Self, Flaw> {
        let mut normal = Self::default();
        normal.add(t, term, &Rational::ONE, known)?;
        Ok(normal)
    }

    /// Adds `scale * term`.
    fn add(
        &mut self,
        t: &Terms<'_>,
        term: Term,
        scale: &Rational,
        known: &mut Known,
    ) -> Result<(), Flaw> {
        require(t.dimension(term).is_some(), Flaw::IllTyped)?;
        let compound = match t.view(term) {
            (Op::Number(number), _) => return self.add_monomial(&[], scale, &number.0),
            _ if known.contains_key(&term) => None,
            (Op::Add, operands) => {
                let mut sum = Self::default();
                operands
                    .iter()
                    .try_for_each(|&operand| sum.add(t, operand, &Rational::ONE, known))?;
                Some(sum)
            }
            (Op::Multiply, [first, rest @ ..]) => {
                let mut product = Self::normalise(t, *first, known)?;
                for &factor in rest {
                    product = product.times(&Self::normalise(t, factor, known)?)?;
                }
                Some(product)
            }
            (Op::Divide, &[a, b])
                if let Some(inverse) = t.as_number(b).and_then(Rational::inverse) =>
            {
                return self.add(t, a, &(scale * &inverse), known);
            }
            // Taking a factor out of a sum under another binder would need its indexes shifted.
            (Op::Sum, &[class, body]) if t.loose(term) == 0 => {
                for (atoms, coefficient) in Self::normalise(t, body, known)?.monomials() {
                    self.add_monomial(&summed(t, class, atoms)?, scale, coefficient)?;
                }
                return Ok(());
            }
            _ => return self.add_monomial(&[term], scale, &Rational::ONE),
        };
        known.extend(compound.map(|normal| (term, normal)));
        known[&term]
            .monomials()
            .try_for_each(|(atoms, factor)| self.add_monomial(atoms, scale, factor))
    }

    /// Adds `a * b` times the product of the sorted atoms.
    fn add_monomial(&mut self, atoms: &[Term], a: &Rational, b: &Rational) -> Result<(), Flaw> {
        require(a.bits() + b.bits() <= MAX_BITS, Flaw::Limit("the size of a number"))?;
        let coefficient = self.0.entry(atoms.into()).or_insert(Rational::ZERO);
        *coefficient = &*coefficient + &(a * b);
        if coefficient.is_zero() {
            self.0.remove(&List::from(atoms));
        }
        Ok(())
    }

    fn times(&self, other: &Self) -> Result<Self, Flaw> {
        require(
            self.0.len().saturating_mul(other.0.len()) <= MAX_PRODUCTS,
            Flaw::Limit("a product"),
        )?;
        let mut product = Self::default();
        for (mine, a) in self.monomials() {
            for (theirs, b) in other.monomials() {
                let mut atoms = [mine, theirs].concat();
                require(atoms.len() <= MAX_DEGREE, Flaw::Limit("the degree of a polynomial"))?;
                atoms.sort_unstable();
                product.add_monomial(&atoms, a, b)?;
            }
        }
        Ok(product)
    }
}

/// The sorted atoms of `sum(class, product of atoms)`, with the factors that do not vary outside.
fn summed(t: &Terms<'_>, class: Term, atoms: &[Term]) -> Result<Vec<Term>, Flaw> {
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
