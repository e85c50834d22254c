//! Physical dimensions, as exponents of the base quantities.

/// How many base quantities there are.
const BASES: usize = 12;

/// A product of powers of the base quantities.
///
/// The bases, in order: length, mass, time, current, temperature, amount, luminous intensity, and
/// five that a theory may give to quantities of its own, such as currencies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Dimension(pub [i8; BASES]);

impl Dimension {
    /// The dimension of a pure number.
    pub const NONE: Self = Self([0; BASES]);
    /// The dimension of a mass.
    pub const MASS: Self = Self::base(1);

    /// The base quantity at `index`, which must be under 12.
    pub const fn base(index: usize) -> Self {
        let mut exponents = [0; BASES];
        exponents[index] = 1;
        Self(exponents)
    }

    /// The dimension of a product, unless an exponent overflows.
    pub fn times(mut self, other: Self) -> Option<Self> {
        for (mine, theirs) in self.0.iter_mut().zip(other.0) {
            *mine = mine.checked_add(theirs)?;
        }
        Some(self)
    }

    /// The dimension of a square root, unless an exponent is odd.
    pub(crate) fn half(self) -> Option<Self> {
        Some(Self(self.0.map(|exponent| exponent / 2))).filter(|half| half.power(2) == Some(self))
    }

    /// The dimension of a power, unless an exponent overflows.
    pub fn power(mut self, exponent: i8) -> Option<Self> {
        for mine in &mut self.0 {
            *mine = mine.checked_mul(exponent)?;
        }
        Some(self)
    }
}
