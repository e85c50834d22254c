//! Units and dimensions. A unit is folded into its amount, so none is left in a term.

use super::{Failure, Outcome, Scope, Step, Value, unsupported};
use crate::blocks::{ElementId, Expr, ExprKind, Scalar, Unit};
use crate::elaborate::Elaborator;
use crate::elaborate::catalog::Nature;
use crate::elaborate::catalog::paths::is_outermost;
use crate::source::Span;
use crate::units;
use abd_kernel::{Dimension, Rational, Sort, Term};

/// How many other names a unit with an offset may be reached through.
const MAX_ALIASES: usize = 100;

impl Elaborator<'_> {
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
                    &self.model[id].value.as_ref()?.expr
                }
                _ => return None,
            };
        }
        None
    }

    pub(super) fn quantity(&mut self, amount: &Expr, unit: &Expr, scope: &Scope) -> Outcome<Value> {
        // The usual case, which need not leave its amount and its unit in the theory as terms.
        if let (ExprKind::Number(number), ExprKind::Unit(unit)) = (&amount.kind, &unit.kind) {
            let value = &(number * &unit.factor) + &unit.offset;
            return self.constant(value, unit.dimension, amount.span);
        }
        let value = self.evaluate(amount, scope)?;
        let measure = match self.scale(unit) {
            Some(unit) => {
                [unit.factor, unit.offset].map(|it| self.terms().number(it, unit.dimension))
            }
            None => {
                let size = self.evaluate(unit, scope)?;
                let Value::Scalar(size) = size else {
                    return unsupported(format!("the unit `{}`", self.quote(unit)), unit.span);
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
            let is_declared = |it| matches!(it, Scalar::Quantity(it) if Sort::Number(it) == sort);
            self.context.has_guess |= !self.catalog[id].scalar.is_some_and(is_declared);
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
}
