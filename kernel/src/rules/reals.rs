//! The real functions: calculation at a point, monotonicity, and lines that stay to one side of a curve.

use super::{Conclusion, exactly, sides};
use crate::error::{Fuel, require};
use crate::real::Interval;
use crate::{KernelError, MAX_DEPTH, Op, Rational, Real, RealFunction, Term, Terms};

/// How much one `calculate` may handle, counting a shared term each time.
const MAX_WORK: u64 = 1 << 20;

/// The value of a term of literals, arithmetic and functions. Terms nest `MAX_DEPTH` deep at most.
fn value(t: &Terms<'_>, term: Term, fuel: &Fuel) -> Result<Real, KernelError> {
    let (op, args) = t.view(term);
    let operands = args.iter().map(|&arg| value(t, arg, fuel)).collect::<Result<Vec<_>, _>>()?;
    let paid = |number: Real| fuel.spend(number.work()?).map(|()| number);
    paid(match (op, &operands[..]) {
        (Op::Number(number), _) => number.0.clone().into(),
        (Op::Add, _) => operands.iter().try_fold(Real::from(0), |sum, x| paid(sum.plus(x)?))?,
        (Op::Multiply, _) => {
            operands.iter().try_fold(Real::from(1), |all, x| paid(all.times(x)?))?
        }
        (Op::Divide, [a, b]) => a.over(b)?,
        (Op::Real(function), _) => {
            fuel.spend(MAX_DEPTH.into())?;
            function.at(&operands)?
        }
        _ => return Err(KernelError::Expected("a term of literals")),
    })
}

pub(super) fn calculate(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [] = exactly(premises)?;
    let [goal] = exactly(terms)?;
    let (op @ (Op::AtMost | Op::Less | Op::Equal), &[left, right]) = t.view(goal) else {
        return Err(KernelError::Expected("a comparison of numbers"));
    };
    let fuel = Fuel::new(MAX_WORK, "the work of a calculation");
    let order = value(t, left, &fuel)?.compare(&value(t, right, &fuel)?)?;
    let holds = if order.is_eq() { *op != Op::Less } else { order.is_lt() && *op != Op::Equal };
    require(holds, KernelError::DoesNotFollow)?;
    Ok(goal)
}

/// The function and the argument of `f(a)`.
fn application(t: &Terms<'_>, term: Term) -> Result<(RealFunction, Term), KernelError> {
    match t.view(term) {
        (&Op::Real(function), &[argument]) => Ok((function, argument)),
        _ => Err(KernelError::Expected("a function of one number")),
    }
}

pub(super) fn monotone(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    use RealFunction::{Asin, Atan, Exp, Ln, Sqrt};
    let [] = exactly(premises)?;
    let [first, second] = exactly(terms)?;
    let (function, a) = application(t, first)?;
    let (other, b) = application(t, second)?;
    let increases = function == other && matches!(function, Sqrt | Exp | Ln | Atan | Asin);
    require(increases, KernelError::Expected("one increasing function"))?;
    let domains = t.and(&[t.domain(first), t.domain(second)]);
    Ok(t.implies(domains, t.equal(t.at_most(a, b), t.at_most(first, second))))
}

pub(super) fn line(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [lower, upper] = exactly(premises)?;
    let [curve, scale, slope, point, least] = exactly(terms)?;
    let (function, argument) = application(t, curve)?;
    let [low, above] = sides(t, lower, &Op::AtMost, "a lower bound")?;
    let [below, high] = sides(t, upper, &Op::AtMost, "an upper bound")?;
    require(
        above == argument && below == argument,
        KernelError::Expected("bounds on the argument"),
    )?;
    let literal = |term| Interval::of(t.as_number(term).ok_or(KernelError::Expected("a literal"))?);
    let [s, k, p, c] = [literal(scale)?, literal(slope)?, literal(point)?, literal(least)?];
    let ends = [literal(low)?, literal(high)?];

    // What must not be negative, for each `x` in an interval.
    let excess = |x: &Interval| s.times(&function.values(x)?)?.plus(&k.times(x)?)?.minus(&c);
    if excess(&ends[0].hull(&ends[1])?)?.has_negative() {
        // By the mean value theorem, from the point out to each end.
        let at_point = excess(&p)?;
        for end in &ends {
            let stretch = end.hull(&p)?;
            let slopes = s.times(&function.slopes(&stretch)?)?.plus(&k)?;
            let change = slopes.times(&end.minus(&p)?.hull(&Interval::whole(0, 0))?)?;
            require(!at_point.plus(&change)?.has_negative(), KernelError::DoesNotFollow)?;
        }
    }
    let sum = [t.make(Op::Multiply, &[scale, curve]), t.make(Op::Multiply, &[slope, argument])];
    Ok(t.at_most(least, t.make(Op::Add, &sum)))
}

impl Terms<'_> {
    /// What must hold for a quotient or a real function to have its usual value.
    pub fn domain(&self, term: Term) -> Term {
        let zero = |like| self.number_like(Rational::ZERO, like);
        match self.view(term) {
            (Op::Divide, &[_, b]) => self.not(self.equal(b, zero(b))),
            (Op::Real(RealFunction::Sqrt), &[a]) => self.at_most(zero(a), a),
            (Op::Real(RealFunction::Ln), &[a]) => self.less(zero(a), a),
            (Op::Real(RealFunction::Asin), &[a]) => {
                self.and(&[self.at_most(self.integer(-1), a), self.at_most(a, self.integer(1))])
            }
            (Op::Real(RealFunction::Power), &[a, b]) => self.or(&[
                self.less(zero(a), a),
                self.and(&[self.equal(a, zero(a)), self.at_most(zero(b), b)]),
                self.and(&[self.less(a, zero(a)), self.equal(self.make(Op::Floor, &[b]), b)]),
            ]),
            _ => self.truth(true),
        }
    }

    /// What holds of the value of a real function.
    pub(super) fn real_characterisation(&self, term: Term) -> Option<Term> {
        use RealFunction::*;
        let [zero, one, two] = [0, 1, 2].map(|whole| self.integer(whole));
        let of = |function, a| self.make(Op::Real(function), &[a]);
        let times = |a, b| self.make(Op::Multiply, &[a, b]);
        let minus = |a| times(self.integer(-1), a);
        let holds = match self.view(term) {
            (Op::Real(Sqrt), &[a]) => self.and(&[
                self.at_most(self.number_like(Rational::ZERO, term), term),
                self.equal(times(term, term), a),
            ]),
            (Op::Real(Exp), &[a]) => {
                self.and(&[self.less(zero, term), self.equal(of(Ln, term), a)])
            }
            (Op::Real(Ln), &[a]) => self.equal(of(Exp, term), a),
            (Op::Real(Sin | Cos), &[a]) => {
                let squares = [Sin, Cos].map(|wave| times(of(wave, a), of(wave, a)));
                let is_on_circle = self.equal(self.make(Op::Add, &squares), one);
                self.and(&[
                    self.at_most(self.integer(-1), term),
                    self.at_most(term, one),
                    is_on_circle,
                ])
            }
            (Op::Real(Atan), _) => {
                let right_angle = times(two, of(Atan, one));
                self.and(&[self.less(minus(right_angle), term), self.less(term, right_angle)])
            }
            (Op::Real(Asin), &[a]) => {
                let cosine = of(Sqrt, self.difference(one, times(a, a)));
                let half_tangent = self.make(Op::Divide, &[a, self.make(Op::Add, &[one, cosine])]);
                self.equal(term, times(two, of(Atan, half_tangent)))
            }
            (Op::Real(Power), &[a, b]) => {
                let power_of = |base| of(Exp, times(b, of(Ln, base)));
                let half = self.make(Op::Floor, &[self.make(Op::Divide, &[b, two])]);
                let is_even = self.equal(times(two, half), b);
                let is_negative = self.less(a, zero);
                let cases = [
                    (self.less(zero, a), power_of(a)),
                    (self.and(&[self.equal(a, zero), self.equal(b, zero)]), one),
                    (self.and(&[self.equal(a, zero), self.less(zero, b)]), zero),
                    (self.and(&[is_negative, is_even]), power_of(minus(a))),
                    (self.and(&[is_negative, self.not(is_even)]), minus(power_of(minus(a)))),
                ];
                self.and(&cases.map(|(case, value)| self.implies(case, self.equal(term, value))))
            }
            _ => return None,
        };
        Some(self.implies(self.domain(term), holds))
    }
}
