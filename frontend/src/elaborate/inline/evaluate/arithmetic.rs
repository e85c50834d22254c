//! Arithmetic on terms, with constants folded and dimensions checked.

use abd_kernel::{Dimension, Op, Rational, Sort, Term, Terms};

use super::Logic;
use crate::base::Code;
use crate::base::source::Span;
use crate::base::units;
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::elaborate::reporter::Reporter;
use crate::model::blocks::Function;

/// The most bits in a constant that is worked out.
const MAX_BITS: u64 = Rational::MAX_BITS;
/// The highest power of a value that is written as a product.
const MAX_EXPONENT: u64 = 32;

/// Arithmetic for one expression.
pub struct Arithmetic<'e> {
    pub t: &'e Terms<'static>,
    pub reporter: &'e Reporter<'e>,
    /// A dimension was guessed, so a mismatch may be no fault of the model.
    pub has_guess: bool,
    pub has_radians: bool,
    pub span: Span,
}

impl Arithmetic<'_> {
    pub fn apply(&self, function: Function, operands: Vec<Term>) -> Result<Term> {
        match (function, &operands[..]) {
            (Function::Add, _) => self.add(operands),
            (Function::Multiply | Function::Divide, _) if self.converts_by_hand(&operands) => {
                unsupported("`pi` as a factor of an angle that has its unit already", self.span)
            }
            (Function::Multiply, _) => self.multiply(operands),
            (Function::Negate, &[a]) => self.negate(a),
            (Function::Subtract, &[a, b]) => self.add(vec![a, self.negate(b)?]),
            (Function::Divide, &[a, b]) => self.divide(a, b),
            (Function::Power, &[base, exponent]) => self.power(base, exponent),
            (Function::Min | Function::Max, &[a, b]) => self.extreme(function, [a, b]),
            (Function::Abs, &[a]) => self.extreme(Function::Max, [a, self.negate(a)?]),
            (Function::Floor, &[a]) => self.floor(a),
            (Function::Round, &[a]) => {
                self.floor(a)?;
                let half = self.divide(self.t.integer(1), self.t.integer(2))?;
                self.floor(self.add(vec![a, half])?)
            }
            (Function::Remainder, &[a, b]) => self.modulo(a, b),
            (Function::Elementary(function), _) => self.elementary(function, &operands),
            _ => unsupported("an operator with that many operands", self.span),
        }
    }

    pub fn constant(&self, number: Rational, dimension: Dimension) -> Result<Term> {
        self.check_size(number.bits())?;
        Ok(self.t.number(number, dimension))
    }

    fn check_size(&self, bits: u64) -> Result<()> {
        if bits > MAX_BITS {
            let message = format!("this comes to a number of over {MAX_BITS} bits");
            return Err(self.reporter.error(Code::Limit, self.span, message));
        }
        Ok(())
    }

    pub fn add(&self, mut terms: Vec<Term>) -> Result<Term> {
        self.align(&mut terms)?;
        let t = self.t;
        let dimension = terms.first().and_then(|&it| t.dimension(it)).unwrap_or_default();
        let numbers = terms.iter().filter_map(|&it| t.as_number(it));
        let constant = numbers.fold(Rational::ZERO, |sum, number| &sum + number);
        terms.retain(|&it| t.as_number(it).is_none());
        if !constant.is_zero() || terms.is_empty() {
            terms.insert(0, self.constant(constant, dimension)?);
        }
        Ok(if let [only] = terms[..] { only } else { t.make(Op::Add, &terms) })
    }

    pub fn multiply(&self, terms: Vec<Term>) -> Result<Term> {
        let mut constant = Rational::ONE;
        let mut of_constant = Dimension::NONE;
        let mut of_whole = Dimension::NONE;
        let mut rest = Vec::new();
        for term in terms {
            let own = self.t.dimension(term).ok_or_else(|| self.reporter.too_deep(self.span))?;
            of_whole = of_whole.times(own).ok_or_else(|| self.too_high())?;
            match self.t.as_number(term) {
                Some(number) => {
                    constant = &constant * number;
                    of_constant = of_constant.times(own).ok_or_else(|| self.too_high())?;
                    self.check_size(constant.bits())?;
                }
                None => rest.push(term),
            }
        }
        if constant != Rational::ONE || of_constant != Dimension::NONE || rest.is_empty() {
            rest.insert(0, self.t.number(constant, of_constant));
        }
        Ok(if let [only] = rest[..] { only } else { self.t.make(Op::Multiply, &rest) })
    }

    fn too_high(&self) -> Reason {
        let message = format!("this raises a dimension past the power {}", i8::MAX);
        self.reporter.error(Code::Limit, self.span, message)
    }

    pub(super) fn negate(&self, term: Term) -> Result<Term> {
        self.multiply(vec![self.t.integer(-1), term])
    }

    pub(super) fn divide(&self, a: Term, b: Term) -> Result<Term> {
        let per = self.t.dimension(b).and_then(|it| it.power(-1)).ok_or_else(|| self.too_high())?;
        match self.t.as_number(b).map(Rational::inverse) {
            Some(Some(inverse)) => self.multiply(vec![a, self.t.number(inverse, per)]),
            Some(None) => unsupported("a division by zero", self.span),
            None => Ok(self.t.make(Op::Divide, &[a, b])),
        }
    }

    /// The value of a term that is a whole number with no dimension.
    pub fn whole_number(&self, term: Term) -> Option<i64> {
        self.t.as_number(term).filter(|_| self.t.sort(term) == Sort::PURE_NUMBER)?.to_i64()
    }

    pub(super) fn power(&self, base: Term, exponent: Term) -> Result<Term> {
        let t = self.t;
        let Some(exponent) = self.whole_number(exponent) else {
            return self.real_power(base, exponent);
        };
        let times = exponent.unsigned_abs();
        let product = match t.as_number(base) {
            Some(number) if t.sort(base) == Sort::PURE_NUMBER => {
                self.check_size(number.bits().max(1).saturating_mul(times))?;
                let power = i32::try_from(times).ok().and_then(|times| number.power(times));
                power.map_or(Term::INVALID, |power| t.number(power, Dimension::NONE))
            }
            _ if times > MAX_EXPONENT => return self.real_power(base, t.integer(exponent)),
            _ => self.multiply(vec![base; times as usize])?,
        };
        if exponent < 0 { self.divide(t.integer(1), product) } else { Ok(product) }
    }

    pub fn extreme(&self, function: Function, mut pair: [Term; 2]) -> Result<Term> {
        self.align(&mut pair)?;
        let is_ordered = self.t.at_most(pair[0], pair[1]);
        if function == Function::Max {
            pair.reverse();
        }
        Ok(Logic(self.t).conditional(is_ordered, pair))
    }

    fn floor(&self, term: Term) -> Result<Term> {
        match self.t.as_number(term) {
            _ if self.t.sort(term) != Sort::PURE_NUMBER => {
                unsupported("the rounding of a quantity", self.span)
            }
            Some(number) => Ok(self.t.number(number.floor(), Dimension::NONE)),
            None => Ok(self.t.make(Op::Floor, &[term])),
        }
    }

    /// Languages differ on the remainder of a negative number, so it must be known not to be one.
    fn modulo(&self, a: Term, b: Term) -> Result<Term> {
        let t = self.t;
        let is_natural = |it: Term| match t.view(it) {
            (Op::Sum, &[_, body]) => body == t.integer(1),
            _ => t.as_number(it).is_some_and(|number| *number >= Rational::ZERO),
        };
        if !is_natural(a) || !is_natural(b) {
            return unsupported("the remainder of what may be negative", self.span);
        }
        let whole = self.floor(self.divide(a, b)?)?;
        self.add(vec![a, self.multiply(vec![t.integer(-1), b, whole])?])
    }

    pub fn is_bare_zero(&self, term: Term) -> bool {
        self.t.sort(term) == Sort::PURE_NUMBER
            && self.t.as_number(term).is_some_and(Rational::is_zero)
    }

    /// Whether a term is a number with no unit, where it could be meant in the degrees that another has.
    fn is_bare_beside(&self, term: Term, other: Term) -> bool {
        let has_degrees = |it| self.t.dimension(it).is_some_and(|it| units::degrees(it) != 0);
        !self.has_radians
            && self.t.as_number(term).is_some()
            && !has_degrees(term)
            && has_degrees(other)
    }

    /// Checks that terms have one sort, and gives it to each bare 0 among them.
    pub fn align(&self, terms: &mut [Term]) -> Result<()> {
        let Some(&first) = terms.iter().find(|&&it| !self.is_bare_zero(it)) else { return Ok(()) };
        // A bare number beside an angle in degrees must not make the angle radians.
        let first =
            terms.iter().copied().find(|&it| self.is_bare_beside(first, it)).unwrap_or(first);
        for term in terms {
            *term = self.coerce(*term, self.t.sort(first), None)?;
        }
        Ok(())
    }

    /// A term as one of a sort. `target` is the name of what it is given to.
    pub fn coerce(&self, term: Term, wanted: Sort, target: Option<&str>) -> Result<Term> {
        let found = self.t.sort(term);
        let is_error = match (wanted, found) {
            (Sort::Number(dimension), _) if self.is_bare_zero(term) => {
                return Ok(self.t.number(Rational::ZERO, dimension));
            }
            _ if wanted == found => return Ok(term),
            (Sort::Invalid, _) | (_, Sort::Invalid) => {
                return Err(self.reporter.too_deep(self.span));
            }
            (Sort::Number(a), Sort::Number(b))
                if units::without_degrees(a) == units::without_degrees(b)
                    && !self.is_bare_beside(term, self.t.number(Rational::ONE, a)) =>
            {
                return self.in_angular_unit(term, a);
            }
            (Sort::Number(a), Sort::Number(b)) => {
                units::without_degrees(a) != units::without_degrees(b)
            }
            _ => false,
        };
        let [wanted, found] = [wanted, found].map(describe);
        if !is_error || self.has_guess {
            return unsupported(format!("{found} in place of {wanted}"), self.span);
        }
        let message = match target {
            Some(name) => format!("`{name}` takes {wanted}, and is given {found}"),
            None => format!("this mixes {wanted} with {found}"),
        };
        Err(self.reporter.error(Code::Dimension, self.span, message))
    }
}

pub(super) fn describe(sort: Sort) -> String {
    match sort {
        Sort::PURE_NUMBER => "a bare number".to_owned(),
        Sort::Number(dimension) => format!("a value in {}", units::symbol(dimension)),
        Sort::Formula => "a truth value".to_owned(),
        _ => "a text".to_owned(),
    }
}
