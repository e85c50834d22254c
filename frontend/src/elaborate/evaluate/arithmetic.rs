//! Numbers, units and dimensions. Constants are folded, so no unit is left in a term.

use std::cmp::Ordering;

use abd_kernel::{Dimension, Op, Rational, Sort, Term};

use super::{Failure, Lean, Outcome, Scope, Step, Value, unsupported};
use crate::blocks::{ElementId, Expr, ExprKind, Function, Scalar, Unit};
use crate::elaborate::Elaborator;
use crate::elaborate::catalog::paths::is_outermost;
use crate::elaborate::catalog::{Nature, own_unit};
use crate::source::Span;
use crate::units;

/// The most bits in a constant that is worked out.
const MAX_BITS: u64 = 1 << 20;
/// The highest power of a value that is not a constant.
const MAX_EXPONENT: u64 = 32;
/// How many other names a unit with an offset may be reached through.
const MAX_ALIASES: usize = 100;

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

    pub(super) fn unit(&mut self, unit: &Unit, span: Span) -> Outcome<Value> {
        match unit.offset.is_zero() {
            true => self.constant(unit.factor.clone(), unit.dimension, span),
            false => unsupported("a temperature scale as part of another unit", span),
        }
    }

    /// The temperature scale that a unit is, or is another name for.
    fn scale(&self, expr: &Expr) -> Option<Unit> {
        let mut expr = expr;
        for _ in 0..MAX_ALIASES {
            expr = match &expr.kind {
                ExprKind::Unit(unit) => return Some((**unit).clone()),
                &ExprKind::Element(id) if is_outermost(self.model, id) => {
                    match &self.model[id].value {
                        Some(value) => &value.expr,
                        None => {
                            return own_unit(&self.model[id])
                                .filter(|_| self.catalog[id].scalar == Some(Scalar::Unit));
                        }
                    }
                }
                _ => return None,
            };
        }
        None
    }

    pub(super) fn quantity(&mut self, amount: &Expr, unit: &Expr, scope: &Scope) -> Outcome<Value> {
        let value = self.evaluate(amount, scope)?;
        let measure = match self.scale(unit) {
            Some(unit) => {
                [unit.factor, unit.offset].map(|it| self.terms().number(it, unit.dimension))
            }
            None => {
                let size = self.evaluate(unit, scope)?;
                let Value::Scalar(size) = size else {
                    return unsupported(format!("the unit `{}`", self.quote(unit.span)), unit.span);
                };
                self.number(&Value::Scalar(size), unit.span)?;
                [size, self.terms().number_like(Rational::ZERO, size)]
            }
        };
        self.map(&value, &Step::Measure(measure, amount.span))
    }

    pub(super) fn measure(
        &mut self,
        amount: &Value,
        [size, offset]: [Term; 2],
        span: Span,
    ) -> Outcome<Value> {
        let (_, amount) = self.number(amount, span)?;
        if self.terms().dimension(amount) != Some(Dimension::NONE) {
            // `(a + b) [mm]` only says what unit to show a length in.
            if self.terms().sort(amount) == self.terms().sort(size)
                && self.terms().as_number(offset).is_some_and(Rational::is_zero)
            {
                return Ok(Value::Scalar(amount));
            }
            return unsupported("a unit on a value that has a dimension already", span);
        }
        let scaled = self.multiply(vec![amount, size], span)?;
        self.add(vec![scaled, offset], span).map(Value::Scalar)
    }

    /// The one scalar of a value, with the formula that says it is there.
    pub(in crate::elaborate) fn scalar(
        &mut self,
        value: &Value,
        span: Span,
    ) -> Outcome<(Term, Term)> {
        match self.optional(value, span)? {
            (guard, Value::Scalar(term)) => Ok((guard, term)),
            (guard, Value::Instance(it))
                if self.is_frame_of(&it, crate::blocks::Kind::Calculation) =>
            {
                let result = self.calculate(&it, span)?;
                let (inner, term) = self.inline(span, |this| this.scalar(&result, span))?;
                Ok((self.all(vec![guard, inner]), term))
            }
            (guard, frame @ Value::Instance(_)) if matches!(&frame, Value::Instance(it) if it.frame().is_some()) => {
                Ok((guard, self.truth(&frame, Lean::Neither, span)?))
            }
            _ => unsupported(format!("an object as a value in `{}`", self.quote(span)), span),
        }
    }

    pub(super) fn number(&mut self, value: &Value, span: Span) -> Outcome<(Term, Term)> {
        let (guard, term) = self.scalar(value, span)?;
        match self.terms().sort(term) {
            Sort::Number(_) => Ok((guard, term)),
            Sort::Invalid => Err(self.too_deep(span)),
            _ => unsupported(format!("what is not a number in `{}`", self.quote(span)), span),
        }
    }

    fn is_bare_zero(&self, term: Term) -> bool {
        self.terms().sort(term) == Sort::PURE_NUMBER
            && self.terms().as_number(term).is_some_and(Rational::is_zero)
    }

    /// Checks that terms have one sort, and gives it to each bare 0 among them.
    pub(super) fn align(&mut self, terms: &mut [Term], span: Span) -> Outcome<()> {
        let Some(&model) = terms.iter().find(|&&it| !self.is_bare_zero(it)) else { return Ok(()) };
        let sort = self.terms().sort(model);
        terms.iter_mut().try_for_each(|term| {
            *term = self
                .with_sort(*term, sort)
                .ok_or_else(|| self.mismatch(sort, self.terms().sort(*term), None, span))?;
            Ok(())
        })
    }

    fn with_sort(&self, term: Term, sort: Sort) -> Option<Term> {
        match sort {
            Sort::Number(dimension) if self.is_bare_zero(term) => {
                Some(self.terms().number(Rational::ZERO, dimension))
            }
            _ => (self.terms().sort(term) == sort).then_some(term),
        }
    }

    /// Checks a value against the declared type of the usage that it is given to.
    pub(super) fn suit(&mut self, value: Value, id: ElementId, span: Span) -> Outcome<Value> {
        let (Nature::Scalar, Some(Scalar::Quantity(declared))) =
            (self.catalog[id].nature, self.catalog[id].scalar)
        else {
            return Ok(value);
        };
        match value {
            Value::Scalar(term)
                if self.terms().dimension(term).map(units::without_degrees) == Some(declared)
                    && !self.is_bare_zero(term) =>
            {
                Ok(value)
            }
            Value::Scalar(term)
                if self.is_bare_zero(term)
                    && self.sorts.of(self.catalog[id].family) != Some(Sort::Number(declared)) =>
            {
                Ok(value)
            }
            Value::Scalar(term) => {
                self.assign(term, Sort::Number(declared), id, span).map(Value::Scalar)
            }
            Value::Sequence(items) => {
                let items = items.iter().map(|item| self.suit(item.clone(), id, span));
                Ok(Value::Sequence(items.collect::<Outcome<_>>()?))
            }
            other => Ok(other),
        }
    }

    /// A term as a value of the usage `id`, which has this sort.
    pub(in crate::elaborate) fn assign(
        &mut self,
        term: Term,
        sort: Sort,
        id: ElementId,
        span: Span,
    ) -> Outcome<Term> {
        self.with_sort(term, sort).ok_or_else(|| {
            self.context.has_guess |= !matches!(self.catalog[id].scalar, Some(Scalar::Quantity(it)) if Sort::Number(it) == sort);
            self.mismatch(sort, self.terms().sort(term), Some(id), span)
        })
    }

    fn mismatch(
        &mut self,
        wanted: Sort,
        found: Sort,
        target: Option<ElementId>,
        span: Span,
    ) -> Failure {
        let describe = |sort| match sort {
            Sort::PURE_NUMBER => "a bare number".to_owned(),
            Sort::Number(dimension) => format!("a value in {}", units::symbol(dimension)),
            Sort::Formula => "a truth value".to_owned(),
            _ => "a text".to_owned(),
        };
        let (first, second) = (describe(wanted), describe(found));
        let is_error = match (wanted, found) {
            (Sort::Number(a), Sort::Number(b)) => {
                units::without_degrees(a) != units::without_degrees(b)
            }
            (Sort::Invalid, _) | (_, Sort::Invalid) => return self.too_deep(span),
            _ => false,
        };
        match target.map(|id| self.name(id)) {
            _ if !is_error || self.context.has_guess => {
                Failure::Unsupported(format!("{second} in place of {first}").into(), span)
            }
            Some(name) => self.error(
                "dimension",
                span,
                format!("`{name}` takes {first}, and is given {second}"),
            ),
            None => self.error("dimension", span, format!("this mixes {first} with {second}")),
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
        if let (Ok((has_then, a)), Ok((has_otherwise, b))) =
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
