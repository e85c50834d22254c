//! Arithmetic and choices between values, with constants folded.

use std::cmp::Ordering;

use abd_kernel::{Dimension, Op, Rational, Sort, Term};

use super::{Failure, Lean, Outcome, Scope, Value, unsupported};
use crate::blocks::{Expr, Function, Kind};
use crate::elaborate::Elaborator;
use crate::source::Span;

/// The most bits in a constant that is worked out.
const MAX_BITS: u64 = Rational::MAX_BITS;
/// The highest power of a value that is not a constant.
const MAX_EXPONENT: u64 = 32;

impl Elaborator<'_> {
    pub(super) fn constant(
        &mut self,
        number: Rational,
        dimension: Dimension,
        span: Span,
    ) -> Outcome<Value> {
        self.check_size(number.bits(), span)?;
        Ok(Value::Scalar(self.terms().number(number, dimension)))
    }

    fn check_size(&mut self, bits: u64, span: Span) -> Outcome<()> {
        match bits > MAX_BITS {
            true => Err(self.error(
                "limit",
                span,
                format!("this comes to a number of over {MAX_BITS} bits"),
            )),
            false => Ok(()),
        }
    }

    /// The one scalar of a value, with the formula that says it is there.
    pub(in crate::elaborate) fn scalar(
        &mut self,
        value: &Value,
        span: Span,
    ) -> Outcome<(Term, Term)> {
        match self.optional(value, span)? {
            (guard, Value::Scalar(term)) => Ok((guard, term)),
            (guard, Value::Instance(it)) if self.is_frame_of(&it, Kind::Calculation) => {
                let result = self.calculate(&it, span)?;
                let (inner, term) = self.inline(span, |this| this.scalar(&result, span))?;
                Ok((self.all(vec![guard, inner]), term))
            }
            (guard, Value::Instance(it)) if it.frame().is_some() => {
                Ok((guard, self.truth(&Value::Instance(it), Lean::Neither, span)?))
            }
            _ => unsupported(format!("an object as a value{}", self.within_words(span)), span),
        }
    }

    pub(super) fn number(&mut self, value: &Value, span: Span) -> Outcome<(Term, Term)> {
        let (guard, term) = self.scalar(value, span)?;
        match self.terms().sort(term) {
            Sort::Number(_) => Ok((guard, term)),
            Sort::Invalid => Err(self.too_deep(span)),
            _ => unsupported(format!("what is not a number{}", self.within_words(span)), span),
        }
    }

    pub(super) fn arithmetic(
        &mut self,
        op: Function,
        operands: &[Expr],
        scope: &Scope,
        span: Span,
    ) -> Outcome<Value> {
        let (mut guards, mut terms) = (Vec::new(), Vec::new());
        for operand in operands {
            let value = self.evaluate(operand, scope)?;
            let (guard, term) = self.number(&value, operand.span)?;
            guards.push(guard);
            terms.push(term);
        }
        let term = match (op, &terms[..]) {
            (Function::Add, _) => self.add(terms, span)?,
            (Function::Multiply, _) => self.multiply(terms, span)?,
            (Function::Negate, &[a]) => self.negate(a, span)?,
            (Function::Subtract, &[a, b]) => {
                let negated = self.negate(b, span)?;
                self.add(vec![a, negated], span)?
            }
            (Function::Divide, &[a, b]) => self.divide(a, b, span)?,
            (Function::Power, &[base, exponent]) => self.power(base, exponent, span)?,
            (Function::Min | Function::Max, &[a, b]) => self.extreme(op, [a, b], span)?,
            (Function::Abs, &[a]) => {
                let negated = self.negate(a, span)?;
                self.extreme(Function::Max, [a, negated], span)?
            }
            (Function::Floor, &[a]) => self.floor(a, span)?,
            (Function::Round, &[a]) => {
                let half = self.divide(self.terms().integer(1), self.terms().integer(2), span)?;
                self.floor(a, span)?;
                let raised = self.add(vec![a, half], span)?;
                self.floor(raised, span)?
            }
            (Function::Remainder, &[a, b]) => self.modulo(a, b, span)?,
            _ => return unsupported("an operator with that many operands", span),
        };
        Ok(self.when(self.all(guards), Value::Scalar(term)))
    }

    pub(super) fn add(&mut self, mut terms: Vec<Term>, span: Span) -> Outcome<Term> {
        self.align(&mut terms, span)?;
        let t = self.terms();
        let dimension = terms.first().and_then(|&it| t.dimension(it)).unwrap_or_default();
        let numbers = terms.iter().filter_map(|&it| t.as_number(it));
        let constant = numbers.fold(Rational::ZERO, |sum, number| &sum + number);
        terms.retain(|&it| t.as_number(it).is_none());
        let bits = constant.bits();
        if !constant.is_zero() || terms.is_empty() {
            terms.insert(0, t.number(constant, dimension));
        }
        let sum = if let [only] = terms[..] { only } else { t.make(Op::Add, &terms) };
        self.check_size(bits, span).map(|()| sum)
    }

    pub(super) fn multiply(&mut self, terms: Vec<Term>, span: Span) -> Outcome<Term> {
        let (mut constant, mut dimension, mut rest) = (Rational::ONE, Dimension::NONE, Vec::new());
        let mut whole = Dimension::NONE;
        for term in terms {
            let own = self.terms().dimension(term).ok_or_else(|| self.too_deep(span))?;
            whole = whole.times(own).ok_or_else(|| self.too_high(span))?;
            match self.terms().as_number(term) {
                Some(number) => {
                    constant = &constant * number;
                    dimension = dimension.times(own).ok_or_else(|| self.too_high(span))?;
                    self.check_size(constant.bits(), span)?;
                }
                None => rest.push(term),
            }
        }
        if constant != Rational::ONE || dimension != Dimension::NONE || rest.is_empty() {
            rest.insert(0, self.terms().number(constant, dimension));
        }
        Ok(if let [only] = rest[..] { only } else { self.terms().make(Op::Multiply, &rest) })
    }

    fn too_high(&mut self, span: Span) -> Failure {
        self.error("limit", span, format!("this raises a dimension past the power {}", i8::MAX))
    }

    fn negate(&mut self, term: Term, span: Span) -> Outcome<Term> {
        self.multiply(vec![self.terms().integer(-1), term], span)
    }

    fn divide(&mut self, a: Term, b: Term, span: Span) -> Outcome<Term> {
        let per = self
            .terms()
            .dimension(b)
            .and_then(|it| it.power(-1))
            .ok_or_else(|| self.too_high(span))?;
        match self.terms().as_number(b).map(Rational::inverse) {
            Some(Some(inverse)) => self.multiply(vec![a, self.terms().number(inverse, per)], span),
            Some(None) => unsupported("a division by zero", span),
            None => Ok(self.terms().make(Op::Divide, &[a, b])),
        }
    }

    fn power(&mut self, base: Term, exponent: Term, span: Span) -> Outcome<Term> {
        let t = self.terms();
        let whole = t
            .as_number(exponent)
            .filter(|_| t.sort(exponent) == Sort::PURE_NUMBER)
            .and_then(Rational::to_i64);
        let Some(exponent) = whole else {
            return unsupported("a power that is not a whole number", span);
        };
        let (times, dimension) = (exponent.unsigned_abs(), t.dimension(base).unwrap_or_default());
        let product = match t.as_number(base).cloned() {
            Some(number) if dimension == Dimension::NONE => {
                self.check_size(number.bits().max(1).saturating_mul(times), span)?;
                let power = i32::try_from(times).ok().and_then(|times| number.power(times));
                power.map_or(Term::INVALID, |power| self.terms().number(power, dimension))
            }
            _ if times > MAX_EXPONENT => {
                return unsupported(format!("a power over {MAX_EXPONENT}"), span);
            }
            _ => self.multiply(vec![base; times as usize], span)?,
        };
        if exponent < 0 { self.divide(self.terms().integer(1), product, span) } else { Ok(product) }
    }

    pub(super) fn extreme(
        &mut self,
        op: Function,
        mut pair: [Term; 2],
        span: Span,
    ) -> Outcome<Term> {
        self.align(&mut pair, span)?;
        let is_ordered = self.terms().at_most(pair[0], pair[1]);
        if op == Function::Max {
            pair.reverse();
        }
        Ok(self.conditional(is_ordered, pair))
    }

    pub(super) fn conditional(&self, condition: Term, [then, otherwise]: [Term; 2]) -> Term {
        match self.decide(condition) {
            Some(false) => otherwise,
            None if then != otherwise => self.terms().make(Op::If, &[condition, then, otherwise]),
            _ => then,
        }
    }

    fn floor(&mut self, term: Term, span: Span) -> Outcome<Term> {
        let t = self.terms();
        match t.as_number(term) {
            _ if t.sort(term) != Sort::PURE_NUMBER => {
                unsupported("the rounding of a quantity", span)
            }
            Some(number) => Ok(t.number(number.floor(), Dimension::NONE)),
            None => Ok(t.make(Op::Floor, &[term])),
        }
    }

    /// Languages differ on the remainder of a negative number, so it must be known not to be one.
    fn modulo(&mut self, a: Term, b: Term, span: Span) -> Outcome<Term> {
        let t = self.terms();
        let is_natural = |it: Term| match t.view(it) {
            (Op::Sum, &[_, body]) => body == t.integer(1),
            _ => t.as_number(it).is_some_and(|number| number.sign() != Ordering::Less),
        };
        if !is_natural(a) || !is_natural(b) {
            return unsupported("the remainder of what may be negative", span);
        }
        let quotient = self.divide(a, b, span)?;
        let whole = self.floor(quotient, span)?;
        let taken = self.multiply(vec![self.terms().integer(-1), b, whole], span)?;
        self.add(vec![a, taken], span)
    }

    pub(super) fn choose(
        &mut self,
        condition: &Expr,
        branches: [&Expr; 2],
        scope: &Scope,
    ) -> Outcome<Value> {
        let span = branches[1].span;
        let condition = self.formula(condition, scope, Lean::Neither)?;
        // Only the branch that is taken is read, so a recursion on constants comes to an end.
        if let Some(truth) = self.decide(condition) {
            return self.evaluate(branches[usize::from(!truth)], scope);
        }
        let (then, otherwise) =
            (self.evaluate(branches[0], scope)?, self.evaluate(branches[1], scope)?);
        self.either(condition, [then, otherwise], span)
    }

    pub(super) fn either(
        &mut self,
        condition: Term,
        [then, otherwise]: [Value; 2],
        span: Span,
    ) -> Outcome<Value> {
        if self.is_at_most_one(&then, span)
            && self.is_at_most_one(&otherwise, span)
            && let (Ok((has_then, a)), Ok((has_otherwise, b))) =
                (self.scalar(&then, span), self.scalar(&otherwise, span))
        {
            let mut pair = [a, b];
            self.align(&mut pair, span)?;
            let guard = self.conditional(condition, [has_then, has_otherwise]);
            return Ok(self.when(guard, Value::Scalar(self.conditional(condition, pair))));
        }
        Ok(Value::sequence(vec![
            self.when(condition, then),
            self.when(self.not(condition), otherwise),
        ]))
    }
}
