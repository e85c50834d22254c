//! Exact real numbers: polynomials with rational coefficients in irrational *atoms*, such as `sqrt(2)`.
//!
//! Two numbers are equal if their difference cancels, and are ordered if an enclosure of their
//! difference excludes zero. Otherwise the comparison is `Inexact`, and shows nothing.
//!
//! ```text
//! (1 + sqrt(2)) * (1 - sqrt(2))   is -1, since a squared root is its argument
//! sqrt(2) < 3/2                   holds, since sqrt(2) - 3/2 is within [-0.086, -0.085]
//! sqrt(2) * sqrt(3) = sqrt(6)     is inexact
//! ```

mod functions;
mod interval;

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::Arc;

pub(crate) use interval::Interval;

use crate::error::require;
use crate::{KernelError, Rational};

/// How large a number may be when it is written out, and how deep its atoms may nest.
const MAX_SIZE: u64 = 1 << 16;
const MAX_NESTING: u32 = 64;
/// The highest whole power that is multiplied out.
const MAX_POWER: u64 = 1 << 12;
const TOO_LARGE: KernelError = KernelError::Limit("the size of a number");

/// A function of real numbers. Outside its domain, its value is any number at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum RealFunction {
    /// Of a number from 0 up. It halves a dimension, and the others take pure numbers.
    Sqrt,
    Exp,
    /// Of a positive number.
    Ln,
    Sin,
    Cos,
    Atan,
    /// Of a number from -1 to 1.
    Asin,
    /// `base, exponent`. A negative base takes a whole exponent, and 0 takes one from 0 up.
    Power,
}

/// What an atom stands for.
#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Irrational {
    Value(RealFunction, Real),
    Inverse(Real),
    /// The lower of two rationals. Nothing is known of it but that it is from one to the other,
    /// so it also serves as the unknown of a `Root`.
    Between(Rational, Rational),
    /// A value of `Between` these two rationals that makes this number zero.
    Root(Real, Rational, Rational),
}

/// All its fields follow from `meaning`.
#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Atom {
    size: u64,
    nesting: u32,
    enclosure: Interval,
    meaning: Irrational,
}

/// Atoms, each with a power other than 0.
type Monomial = BTreeMap<Arc<Atom>, i16>;
type Monomials = BTreeMap<Monomial, Rational>;

/// An exact real number. `==` compares forms, and `compare` compares values.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Real {
    constant: Rational,
    /// Not empty, with no empty monomial and no zero coefficient.
    rest: Option<Arc<Monomials>>,
}

type Calculated = Result<Real, KernelError>;

impl From<Rational> for Real {
    fn from(constant: Rational) -> Self {
        Self { constant, rest: None }
    }
}

impl From<i64> for Real {
    fn from(whole: i64) -> Self {
        Rational::from(whole).into()
    }
}

impl Real {
    pub fn as_rational(&self) -> Option<&Rational> {
        self.rest.is_none().then_some(&self.constant)
    }

    /// The rational that its monomials are added to.
    pub fn constant(&self) -> &Rational {
        &self.constant
    }

    /// Each coefficient, with its atoms and their powers.
    pub fn monomials(&self) -> impl Iterator<Item = (&Rational, Vec<(&Irrational, i16)>)> {
        self.each().map(|(atoms, c)| (c, atoms.iter().map(|(a, &n)| (&a.meaning, n)).collect()))
    }

    fn each(&self) -> impl Iterator<Item = (&Monomial, &Rational)> {
        self.rest.iter().flat_map(|rest| rest.iter())
    }

    fn atoms(&self) -> impl Iterator<Item = &Arc<Atom>> {
        self.each().flat_map(|(atoms, _)| atoms.keys())
    }

    /// What calculating with it costs, or an error if it is too large.
    #[inline]
    pub(crate) fn work(&self) -> Result<u64, KernelError> {
        let mut size = 0;
        for (atoms, coefficient) in self.each() {
            let sizes =
                atoms.iter().map(|(atom, power)| atom.size * u64::from(power.unsigned_abs()));
            size += coefficient.work()? + sizes.sum::<u64>();
        }
        require(size <= MAX_SIZE, TOO_LARGE)?;
        Ok(size + self.constant.work()?)
    }

    fn checked(constant: Rational, mut rest: Monomials) -> Calculated {
        rest.retain(|_, coefficient| !coefficient.is_zero());
        let constant = &constant + &rest.remove(&Monomial::new()).unwrap_or(Rational::ZERO);
        let number = Self { constant, rest: (!rest.is_empty()).then(|| Arc::new(rest)) };
        number.work().map(|_| number)
    }

    /// The number that is one new atom, which is made from `self`.
    fn atom(&self, meaning: Irrational, enclosure: Interval) -> Calculated {
        let nesting = 1 + self.atoms().map(|atom| atom.nesting).max().unwrap_or(0);
        require(nesting <= MAX_NESTING, TOO_LARGE)?;
        let atom = Arc::new(Atom { size: 1 + self.work()?, nesting, enclosure, meaning });
        Self::monomial([(atom, 1)].into(), Rational::ONE)
    }

    fn monomial(atoms: Monomial, coefficient: Rational) -> Calculated {
        Self::checked(Rational::ZERO, [(atoms, coefficient)].into())
    }

    fn enclosure(&self) -> Result<Interval, KernelError> {
        let mut sum = Interval::of(&self.constant)?;
        for (atoms, coefficient) in self.each() {
            let mut product = Interval::of(coefficient)?;
            for (atom, &power) in atoms {
                let step = if power > 0 { Interval::times } else { Interval::over };
                for _ in 0..power.unsigned_abs() {
                    product = step(&product, &atom.enclosure)?;
                }
            }
            sum = sum.plus(&product)?;
        }
        Ok(sum)
    }

    /// A rational at or under it, and one at or over it.
    pub fn bounds(&self) -> Result<[Rational; 2], KernelError> {
        match self.as_rational() {
            Some(exact) => Ok([exact.clone(), exact.clone()]),
            None => Ok(self.enclosure()?.ends()),
        }
    }

    #[inline]
    pub fn plus(&self, other: &Self) -> Calculated {
        let constant = &self.constant + &other.constant;
        if self.rest.is_none() && other.rest.is_none() {
            return Ok(constant.into());
        }
        let mut rest = Monomials::new();
        for (atoms, coefficient) in self.each().chain(other.each()) {
            let sum = rest.entry(atoms.clone()).or_insert(Rational::ZERO);
            *sum = &*sum + coefficient;
        }
        Self::checked(constant, rest)
    }

    pub fn minus(&self, other: &Self) -> Calculated {
        self.plus(&other.scaled(&(-1).into())?)
    }

    fn scaled(&self, factor: &Rational) -> Calculated {
        let rest = self.each().map(|(atoms, coefficient)| (atoms.clone(), coefficient * factor));
        Self::checked(&self.constant * factor, rest.collect())
    }

    #[inline]
    pub fn times(&self, other: &Self) -> Calculated {
        if self.rest.is_none() && other.rest.is_none() {
            return Ok((&self.constant * &other.constant).into());
        }
        require(self.each().count() * other.each().count() <= 1 << 10, TOO_LARGE)?;
        let irrational = Self { constant: Rational::ZERO, rest: other.rest.clone() };
        let mut sum = self.scaled(&other.constant)?.plus(&irrational.scaled(&self.constant)?)?;
        for (mine, a) in self.each() {
            for (theirs, b) in other.each() {
                sum = sum.plus(&Self::product(mine.iter().chain(theirs), a * b)?)?;
            }
        }
        Ok(sum)
    }

    /// A product of powers of atoms, with each squared root replaced by its argument.
    fn product<'a>(
        factors: impl Iterator<Item = (&'a Arc<Atom>, &'a i16)>,
        coefficient: Rational,
    ) -> Calculated {
        let mut atoms = Monomial::new();
        for (atom, power) in factors {
            let total = atoms.entry(atom.clone()).or_default();
            *total += power;
            require(u64::from(total.unsigned_abs()) <= MAX_POWER, TOO_LARGE)?;
        }
        let mut squares = Vec::new();
        for (atom, power) in &mut atoms {
            if let Irrational::Value(RealFunction::Sqrt, argument) = &atom.meaning
                && power.abs() >= 2
            {
                squares.push(argument.power((*power / 2).into())?);
                *power %= 2;
            }
        }
        atoms.retain(|_, power| *power != 0);
        squares.iter().try_fold(Self::monomial(atoms, coefficient)?, |all, one| all.times(one))
    }

    /// A whole power, by squaring.
    fn power(&self, exponent: i64) -> Calculated {
        require(exponent.unsigned_abs() <= MAX_POWER, TOO_LARGE)?;
        let power = match exponent {
            ..0 => Self::from(1).over(&self.power(-exponent)?)?,
            0 => 1.into(),
            1 => self.clone(),
            _ => {
                let half = self.power(exponent / 2)?;
                half.times(&half)?.times(&self.power(exponent % 2)?)?
            }
        };
        power.work().map(|_| power)
    }

    /// The rational `k` with `self = k * other`, if their forms show one.
    fn ratio(&self, other: &Self) -> Option<Rational> {
        let ratio = self.each().next()?.1 * &other.each().next()?.1.inverse()?;
        Some(ratio).filter(|ratio| other.scaled(ratio).as_ref() == Ok(self))
    }

    pub fn over(&self, divisor: &Self) -> Calculated {
        if let Some(divisor) = divisor.as_rational() {
            return self.times(&divisor.inverse().ok_or(KernelError::Undefined)?.into());
        }
        let enclosure = Interval::whole(1, 1).over(&divisor.enclosure()?)?;
        if let Some(ratio) = self.ratio(divisor) {
            return Ok(ratio.into());
        }
        self.times(&match divisor.as_monomial() {
            Some((atoms, coefficient)) => Self::monomial(
                atoms.iter().map(|(atom, power)| (atom.clone(), -power)).collect(),
                coefficient.inverse().ok_or(KernelError::Undefined)?,
            )?,
            None => divisor.atom(Irrational::Inverse(divisor.clone()), enclosure)?,
        })
    }

    fn as_monomial(&self) -> Option<(&Monomial, &Rational)> {
        self.each().next().filter(|_| self.constant.is_zero() && self.each().count() == 1)
    }

    pub fn floor(&self) -> Calculated {
        let [low, high] = self.bounds()?.map(|end| end.floor());
        require(low == high, KernelError::Inexact)?;
        Ok(low.into())
    }

    #[inline]
    pub fn compare(&self, other: &Self) -> Result<Ordering, KernelError> {
        if self.rest == other.rest {
            return Ok(self.constant.cmp(&other.constant));
        }
        let difference = self.minus(other)?;
        match difference.enclosure()?.sign() {
            Some(sign) => Ok(sign),
            None if difference.vanishes_by_root_in(&difference) => Ok(Ordering::Equal),
            None => Err(KernelError::Inexact),
        }
    }

    /// Whether it is a multiple of what some root in `within` makes zero.
    fn vanishes_by_root_in(&self, within: &Self) -> bool {
        within.atoms().any(|atom| match &atom.meaning {
            Irrational::Value(_, inner) | Irrational::Inverse(inner) => {
                self.vanishes_by_root_in(inner)
            }
            Irrational::Between(..) => false,
            Irrational::Root(zero, low, high) => {
                let root = Self::monomial([(atom.clone(), 1)].into(), Rational::ONE);
                let zero = root.and_then(|root| zero.substituted([low, high], &root));
                zero.is_ok_and(|zero| self.ratio(&zero).is_some())
            }
        })
    }

    /// `Irrational::Between`
    pub fn between(low: &Rational, high: &Rational) -> Calculated {
        require(low < high, KernelError::Expected("a lower end and then an upper end"))?;
        let meaning = Irrational::Between(low.clone(), high.clone());
        Self::from(high - low).atom(meaning, Interval::between(low, high)?)
    }

    /// `Irrational::Root`. Each atom was enclosed for every value of the unknown, so this number is
    /// continuous in the unknown, and is zero somewhere if its sign changes.
    pub fn root(&self, low: &Rational, high: &Rational) -> Calculated {
        let enclosure = Self::between(low, high)?.enclosure()?;
        let sign_at =
            |end: &Rational| self.substituted([low, high], &end.clone().into())?.compare(&0.into());
        require(sign_at(low)? != sign_at(high)?, KernelError::Expected("a change of sign"))?;
        self.atom(Irrational::Root(self.clone(), low.clone(), high.clone()), enclosure)
    }

    /// With `value` for `Between` these ends, wherever that is outside a root.
    fn substituted(&self, ends: [&Rational; 2], value: &Self) -> Calculated {
        let mut sum = Self::from(self.constant.clone());
        for (atoms, coefficient) in self.each() {
            let mut product = Self::from(coefficient.clone());
            for (atom, &power) in atoms {
                let factor = match &atom.meaning {
                    Irrational::Between(low, high) if [low, high] == ends => value.clone(),
                    Irrational::Value(f, inner) => f.at(&[inner.substituted(ends, value)?])?,
                    Irrational::Inverse(inner) => inner.substituted(ends, value)?.power(-1)?,
                    _ => Self::monomial([(atom.clone(), 1)].into(), Rational::ONE)?,
                };
                product = product.times(&factor.power(power.into())?)?;
            }
            sum = sum.plus(&product)?;
        }
        Ok(sum)
    }

    /// With each whole multiple of a logarithm taken out as a power.
    fn exp(&self) -> Calculated {
        let mut product = Self::from(1);
        let mut rest = Monomials::new();
        for (atoms, coefficient) in self.each() {
            match (argument_of(RealFunction::Ln, atoms), coefficient.to_i64()) {
                (Some(base), Some(power @ -256..=256)) => {
                    product = product.times(&base.power(power)?)?
                }
                _ => _ = rest.insert(atoms.clone(), coefficient.clone()),
            }
        }
        match Self::checked(self.constant.clone(), rest)? {
            rest if rest == 0.into() => Ok(product),
            rest => product.times(&rest.value_of(RealFunction::Exp)?),
        }
    }

    /// With a power of a rational taken out as a multiple, so that `ln(1000) / ln(10)` is 3.
    fn ln(&self) -> Calculated {
        if let Some((atoms, &Rational::ONE)) = self.as_monomial()
            && let Some(exponent) = argument_of(RealFunction::Exp, atoms)
        {
            return Ok(exponent.clone());
        }
        let Some(number) = self.as_rational().filter(|number| number.sign().is_gt()) else {
            return self.value_of(RealFunction::Ln);
        };
        match number.cmp(&Rational::ONE) {
            Ordering::Equal => Ok(0.into()),
            Ordering::Less => self.power(-1)?.ln()?.scaled(&(-1).into()),
            _ => match [2, 3, 5, 7, 11, 13, 17, 19, 23]
                .into_iter()
                .find_map(|n| Some((n, number.root(n)?)))
            {
                Some((n, root)) => Self::from(root).ln()?.scaled(&i64::from(n).into()),
                None => self.value_of(RealFunction::Ln),
            },
        }
    }

    /// The angle from 0 to 359 that it is, if it is a whole number of degrees. `atan(1)` is 45.
    fn degrees(&self) -> Option<i64> {
        if *self == 0.into() {
            return Some(0);
        }
        let (atoms, coefficient) = self.as_monomial()?;
        argument_of(RealFunction::Atan, atoms).filter(|tangent| **tangent == 1.into())?;
        Some((coefficient * &45.into()).to_i64()?.rem_euclid(360))
    }

    fn value_of(&self, function: RealFunction) -> Calculated {
        self.atom(Irrational::Value(function, self.clone()), function.values(&self.enclosure()?)?)
    }
}

/// The sine of a multiple of 30 or 45 degrees, from 0 up. Each is half a square root.
fn exact_sine(degrees: i64) -> Option<Calculated> {
    let acute = (degrees % 180).min(180 - degrees % 180);
    let square = [0, 30, 45, 60, 90].iter().position(|&angle| angle == acute)? as i64;
    let divisor = if degrees % 360 < 180 { 2 } else { -2 };
    Some(RealFunction::Sqrt.at(&[square.into()]).and_then(|root| root.over(&divisor.into())))
}

/// The `x` of a monomial that is just `function(x)`.
fn argument_of(function: RealFunction, atoms: &Monomial) -> Option<&Real> {
    match atoms.first_key_value().map(|(atom, power)| (&atom.meaning, power, atoms.len())) {
        Some((Irrational::Value(found, argument), 1, 1)) if *found == function => Some(argument),
        _ => None,
    }
}

impl RealFunction {
    /// Its value, which is `Undefined` unless the arguments are shown to be in its domain.
    pub fn at(self, arguments: &[Real]) -> Calculated {
        let zero = Real::from(0);
        let one = Real::from(1);
        match (self, arguments) {
            (Self::Sqrt, [x]) => match x.as_rational().and_then(|number| number.root(2)) {
                Some(root) => Ok(root.into()),
                None => x.value_of(self),
            },
            (Self::Exp, [x]) => x.exp(),
            (Self::Ln, [x]) => x.ln(),
            (Self::Sin, [x]) if let Some(sine) = x.degrees().and_then(exact_sine) => sine,
            (Self::Cos, [x]) if let Some(sine) = x.degrees().and_then(|it| exact_sine(it + 90)) => {
                sine
            }
            (Self::Atan, [x]) if *x == zero => Ok(zero),
            (Self::Sin | Self::Cos | Self::Atan, [x]) => x.value_of(self),
            (Self::Asin, [x]) => {
                let cosine = Self::Sqrt.at(&[one.minus(&x.times(x)?)?])?;
                Self::Atan.at(&[x.over(&one.plus(&cosine)?)?])?.scaled(&2.into())
            }
            (Self::Power, [base, exponent]) => {
                match exponent.as_rational().and_then(Rational::to_i64) {
                    Some(whole @ -256..=256) => base.power(whole),
                    _ if *base == zero && exponent.compare(&zero)?.is_gt() => Ok(zero),
                    _ => exponent.times(&base.ln()?)?.exp(),
                }
            }
            _ => Err(KernelError::Arity),
        }
    }
}
