//! A product of any number of pure numbers, in terms of sums, as the kernel has no such product.
//!
//! It is zero if a factor is, and otherwise the exponential of the sum of the logarithms, with its sign.

use abd_kernel::{Op, Rational, RealFunction, Term, Terms};

/// What one factor adds to each of three sums.
pub(crate) const SUMMANDS: [fn(&Terms<'_>, Term) -> Term; 3] = [
    |t, x| one_if(t, t.equal(x, t.integer(0))),
    |t, x| one_if(t, t.less(x, t.integer(0))),
    |t, x| {
        let size = t.make(Op::If, &[t.less(x, t.integer(0)), negated(t, x), x]);
        let logarithm = t.make(Op::Real(RealFunction::Ln), &[size]);
        t.make(Op::If, &[t.equal(x, t.integer(0)), t.integer(0), logarithm])
    },
];

/// The product, from the sums of the `SUMMANDS`.
pub(crate) fn from_sums(t: &Terms<'_>, [zeros, negatives, logarithm]: [Term; 3]) -> Term {
    let size = t.make(Op::Real(RealFunction::Exp), &[logarithm]);
    let half = t.number_like(Rational::from(2).inverse().unwrap_or(Rational::ONE), negatives);
    let pairs = t.make(Op::Floor, &[t.make(Op::Multiply, &[half, negatives])]);
    let is_even = t.at_most(negatives, t.make(Op::Multiply, &[t.integer(2), pairs]));
    let signed = t.make(Op::If, &[is_even, size, negated(t, size)]);
    t.make(Op::If, &[t.less(t.integer(0), zeros), t.integer(0), signed])
}

fn one_if(t: &Terms<'_>, condition: Term) -> Term {
    t.make(Op::If, &[condition, t.integer(1), t.integer(0)])
}

fn negated(t: &Terms<'_>, number: Term) -> Term {
    t.make(Op::Multiply, &[t.integer(-1), number])
}
