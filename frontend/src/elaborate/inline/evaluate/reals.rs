//! Roots, powers, logarithms and trigonometry, in terms of the kernel's real functions.

use abd_kernel::{Dimension, Op, Rational, Real, RealFunction, Sort, Term};

use super::arithmetic::{Arithmetic, describe};
use crate::base::{Code, units};
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::blocks::Elementary;

impl Arithmetic<'_> {
    pub(super) fn elementary(&self, function: Elementary, operands: &[Term]) -> Result<Term> {
        use RealFunction::{Asin, Atan, Cos, Exp, Ln, Sin};
        let &[x] = operands else { return self.pi_times(1, 1) };
        let in_degrees = self.t.dimension(x) == Some(units::ANGLE_IN_DEGREES);
        let of = |function, x| self.real(function, &[x]);
        match function {
            Elementary::Sqrt => return self.sqrt(x),
            // What is in degrees already needs no reading as a number of them.
            Elementary::Radians if in_degrees => return self.pure(x),
            _ => {}
        }
        let x = self.pure(x)?;
        match function {
            Elementary::Exp => of(Exp, x),
            Elementary::Ln => of(Ln, x),
            Elementary::Log10 => self.divide(of(Ln, x)?, of(Ln, self.t.integer(10))?),
            Elementary::Sin => of(Sin, x),
            Elementary::Cos => of(Cos, x),
            Elementary::Tan => self.divide(of(Sin, x)?, of(Cos, x)?),
            Elementary::Cot => self.divide(of(Cos, x)?, of(Sin, x)?),
            Elementary::Asin => of(Asin, x),
            Elementary::Acos => self.add(vec![self.pi_times(1, 2)?, self.negate(of(Asin, x)?)?]),
            Elementary::Atan => of(Atan, x),
            Elementary::Radians => self.multiply(vec![x, self.pi_times(1, 180)?]),
            Elementary::Degrees => self.divide(x, self.pi_times(1, 180)?),
            Elementary::Sqrt | Elementary::Pi => {
                unsupported("a call with these operands", self.span)
            }
        }
    }

    /// Whether factors look like `angle * pi / 180`. Its writer means radians, and it would be read as degrees.
    pub(super) fn converts_by_hand(&self, factors: &[Term]) -> bool {
        let t = self.t;
        let is_pi = |&it: &Term| {
            t.view(it).0 == &Op::Real(RealFunction::Atan) && t.args(it) == [t.integer(1)]
        };
        let has_pi = |it: &Term| {
            t.sort(*it) == Sort::PURE_NUMBER && t.operands(&Op::Multiply, it).iter().any(is_pi)
        };
        factors.iter().any(|&it| t.dimension(it).is_some_and(|it| units::degrees(it) > 0))
            && factors.iter().any(has_pi)
    }

    fn pi_times(&self, top: i64, bottom: i64) -> Result<Term> {
        let t = self.t;
        let eighth_of_a_turn = t.make(Op::Real(RealFunction::Atan), &[t.integer(1)]);
        self.multiply(vec![self.divide(t.integer(4 * top), t.integer(bottom))?, eighth_of_a_turn])
    }

    /// A function of pure numbers, which is worked out if they are literals and it is rational.
    fn real(&self, function: RealFunction, arguments: &[Term]) -> Result<Term> {
        let t = self.t;
        let term = t.make(Op::Real(function), arguments);
        let literals = arguments.iter().map(|&it| t.as_number(it).cloned().map(Real::from));
        let value =
            literals.collect::<Option<Vec<_>>>().and_then(|literals| function.at(&literals).ok());
        Ok(value
            .as_ref()
            .and_then(Real::as_rational)
            .map_or(term, |it| t.number_like(it.clone(), term)))
    }

    /// An argument that may have no dimension. An angle is taken in radians.
    pub(super) fn pure(&self, term: Term) -> Result<Term> {
        let sort = self.t.sort(term);
        match sort {
            Sort::Number(found) if units::without_degrees(found) == Dimension::NONE => {
                self.in_angular_unit(term, Dimension::NONE)
            }
            Sort::Number(_) if !self.has_guess => {
                let message = format!(
                    "this takes a bare number or an angle, and is given {}",
                    describe(sort)
                );
                let help = "divide the value by its unit, as in `power / 1 [W]`";
                self.reporter.report(Code::Dimension.error(self.span, message).with_help(help));
                Err(Reason::Error(self.span))
            }
            _ => self.coerce(term, Sort::PURE_NUMBER, None),
        }
    }

    /// A term with its degrees turned into radians, or the other way, so as to have a dimension.
    pub(super) fn in_angular_unit(&self, term: Term, wanted: Dimension) -> Result<Term> {
        let t = self.t;
        let found = t.dimension(term).ok_or_else(|| self.reporter.too_deep(self.span))?;
        let surplus = i16::from(units::degrees(found)) - i16::from(units::degrees(wanted));
        let per_degree =
            self.divide(self.pi_times(1, 180)?, t.number(Rational::ONE, units::ANGLE_IN_DEGREES))?;
        (0..surplus.abs()).try_fold(term, |term, _| match surplus > 0 {
            true => self.multiply(vec![term, per_degree]),
            false => self.divide(term, per_degree),
        })
    }

    fn sqrt(&self, x: Term) -> Result<Term> {
        let found = self.t.dimension(x).unwrap_or_default();
        let x = if units::degrees(found) % 2 == 0 {
            x
        } else {
            self.in_angular_unit(x, units::without_degrees(found))?
        };
        match self.real(RealFunction::Sqrt, &[x])? {
            Term::INVALID => {
                unsupported(format!("the square root of {}", describe(self.t.sort(x))), self.span)
            }
            root => Ok(root),
        }
    }

    /// A power that is not a product of a few factors.
    pub(super) fn real_power(&self, base: Term, exponent: Term) -> Result<Term> {
        let t = self.t;
        let exponent = self.pure(exponent)?;
        let fraction = t.as_number(exponent).and_then(Rational::to_fraction);
        if let Some((top @ -8..=8, 2)) = fraction
            && let Ok(root) = self.sqrt(base)
        {
            return self.power(root, t.integer(top));
        }
        let dimension = t.dimension(base).unwrap_or_default();
        if dimension == Dimension::NONE {
            return self.real(RealFunction::Power, &[base, exponent]);
        }
        let Some(raised) = fraction.and_then(|fraction| units::raised(dimension, fraction)) else {
            return unsupported(format!("this power of {}", describe(t.sort(base))), self.span);
        };
        let size = self.divide(base, t.number(Rational::ONE, dimension))?;
        self.multiply(vec![
            t.number(Rational::ONE, raised),
            self.real(RealFunction::Power, &[size, exponent])?,
        ])
    }
}
