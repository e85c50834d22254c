//! Cartesian vectors. A vector is one value with a term for each component, and is never a sequence.

use std::rc::Rc;

use abd_kernel::Term;

use super::{Evaluator, Fold, Scope, Value};
use crate::base::source::Span;
use crate::elaborate::core::Category;
use crate::elaborate::reason::{Result, unsupported};
use crate::model::blocks::{
    ElementId, Elementary, Expr, Function, Scalar, VectorFunction, mentions,
};

impl Evaluator<'_> {
    /// The sequence that `#` picks from. For a vector, that is its components.
    pub(super) fn indexable(&mut self, base: &Expr, scope: &Scope) -> Result<Value> {
        let value = self.evaluate(base, scope)?;
        let (guard, present) = self.where_present(&value, base.span)?;
        if let Value::Vector(components) = present {
            let components = components.iter().map(|&it| Value::Scalar(it)).collect();
            return Ok(self.when(guard, Value::sequence(components)));
        }
        // One scalar stands for a whole value of a library type, which may be a vector or an array.
        let core = self.core;
        let may_have_components = |id: &ElementId| match core[*id].scalar {
            Some(Scalar::Opaque | Scalar::ThreeVector) => true,
            None => core[*id].category == Category::Value && core[*id].bounds.is_optional(),
            Some(_) => false,
        };
        let is_one = matches!(present, Value::Scalar(_) | Value::OneOf(_))
            && self.is_at_most_one(&present, base.span);
        // So does the object that stands for such a value with attributes of the model's own.
        let is_extended =
            matches!(&present, Value::Instance(it) if it.classes.iter().any(may_have_components));
        if is_extended || is_one && mentions(base).iter().any(may_have_components) {
            let within = self.words.within_words(base.span);
            return unsupported(
                format!("a component of a value of unknown length{within}"),
                base.span,
            );
        }
        Ok(value)
    }

    /// The formula that says a value is there, and the value where it is.
    pub(super) fn where_present(&mut self, value: &Value, span: Span) -> Result<(Term, Value)> {
        let t = self.terms();
        let (guard, inner) = match value {
            Value::When(condition, inner) => (*condition, Value::clone(inner)),
            Value::Many(many) if many.bounds.is_optional() => {
                (t.inhabited(many.set), self.member(many, t.first(many.set))?)
            }
            _ => return Ok((t.truth(true), value.clone())),
        };
        let (more, only) = self.inline(span, |this| this.where_present(&inner, span))?;
        Ok((self.logic().both(guard, more), only))
    }

    /// One of two vectors, by a condition.
    pub(super) fn either_vector(
        &mut self,
        condition: Term,
        sides: [&Value; 2],
        span: Span,
    ) -> Result<Value> {
        let mut components = Vec::new();
        for mut pair in self.paired(sides, span)? {
            self.math(span).align(&mut pair)?;
            components.push(self.logic().conditional(condition, [pair[0], pair[1]]));
        }
        Ok(Value::Vector(components.into()))
    }

    /// A vector attribute as its operators hold it.
    pub(super) fn stored_vector(&mut self, holder: Term, feature: ElementId) -> Value {
        let positions = 1..=u64::from(self.core[feature].components.unwrap_or(0));
        Value::Vector(positions.map(|at| self.symbols.item(holder, feature, at)).collect())
    }

    /// A value as a vector, if it is a sequence of as many numbers as the vector `id` has components.
    pub(super) fn as_vector(&mut self, value: Value, id: ElementId, span: Span) -> Result<Value> {
        match &value {
            Value::Sequence(items)
                if self.core[id].components.map(usize::from) == Some(items.len())
                    && items.iter().all(|it| matches!(it, Value::Scalar(_))) =>
            {
                self.components(&value, span).map(Value::Vector)
            }
            _ => Ok(value),
        }
    }

    /// The components of a vector, or the numbers of a sequence that stands for one.
    pub(super) fn components(&mut self, value: &Value, span: Span) -> Result<Rc<[Term]>> {
        let items = match value {
            Value::Vector(components) => return Ok(components.clone()),
            Value::Sequence(items) if !items.is_empty() => items.to_vec(),
            Value::Many(_) | Value::Bag { .. }
                if let Some(items) = self.sure_items(value, span)? =>
            {
                items
            }
            _ => {
                return unsupported(
                    format!("this as a vector{}", self.words.within_words(span)),
                    span,
                );
            }
        };
        let mut components =
            items.iter().map(|item| self.sure_number(item, span)).collect::<Result<Vec<_>>>()?;
        self.math(span).align(&mut components)?;
        Ok(components.into())
    }

    fn sure_number(&mut self, value: &Value, span: Span) -> Result<Term> {
        let (guard, term) = self.number(value, span)?;
        match self.logic().decide(guard) {
            Some(true) => Ok(term),
            _ => unsupported("a vector of what may be missing", span),
        }
    }

    fn paired(&mut self, [a, b]: [&Value; 2], span: Span) -> Result<Vec<Vec<Term>>> {
        let a = self.components(a, span)?;
        let b = self.components(b, span)?;
        if a.len() != b.len() {
            return unsupported("vectors of different lengths", span);
        }
        Ok(a.iter().zip(b.iter()).map(|(&a, &b)| vec![a, b]).collect())
    }

    pub(super) fn equal_vectors(&mut self, sides: [&Value; 2], span: Span) -> Result<Term> {
        let pairs = self.paired(sides, span)?;
        let equations = pairs.iter().map(|pair| self.equation(pair[0], pair[1], span));
        let equations = equations.collect::<Result<_>>()?;
        Ok(self.logic().all(equations))
    }

    /// An operator of which some operand is a vector.
    pub(super) fn vector_arithmetic(
        &mut self,
        function: Function,
        operands: &[Value],
        span: Span,
    ) -> Result<Value> {
        let is_vector = |value: &Value| matches!(value, Value::Vector(_));
        let each: Vec<Vec<Term>> = match (function, operands) {
            (Function::Add | Function::Multiply, [first, second, rest @ ..])
                if !rest.is_empty() =>
            {
                let start = self.on_values(function, &[first.clone(), second.clone()], span)?;
                return rest.iter().try_fold(start, |all, next| {
                    self.on_values(function, &[all, next.clone()], span)
                });
            }
            (Function::Add | Function::Subtract, [a, b]) => self.paired([a, b], span)?,
            (Function::Negate, [Value::Vector(v)]) => v.iter().map(|&it| vec![it]).collect(),
            (Function::Multiply | Function::Divide, [Value::Vector(v), x])
            | (Function::Multiply, [x, Value::Vector(v)])
                if !is_vector(x) =>
            {
                let x = self.sure_number(x, span)?;
                v.iter().map(|&it| vec![it, x]).collect()
            }
            _ => {
                return unsupported(
                    format!("this operator on a vector{}", self.words.within_words(span)),
                    span,
                );
            }
        };
        let math = self.math(span);
        each.into_iter()
            .map(|operands| math.apply(function, operands))
            .collect::<Result<_>>()
            .map(Value::Vector)
    }

    pub(super) fn on_vectors(
        &mut self,
        function: VectorFunction,
        operands: &[Expr],
        scope: &Scope,
        span: Span,
    ) -> Result<Value> {
        let mut guards = Vec::new();
        let mut values = Vec::new();
        for operand in operands {
            let value = self.evaluate(operand, scope)?;
            match self.where_present(&value, span)? {
                (guard, vector @ Value::Vector(_)) if function != VectorFunction::IsZero => {
                    guards.push(guard);
                    values.push(vector);
                }
                _ => values.push(value),
            }
        }
        let result = self.vector_function(function, &values, span)?;
        Ok(self.when(self.logic().all(guards), result))
    }

    fn vector_function(
        &mut self,
        function: VectorFunction,
        values: &[Value],
        span: Span,
    ) -> Result<Value> {
        let term = match (function, values) {
            (VectorFunction::Of, [numbers]) => {
                return self.components(numbers, span).map(Value::Vector);
            }
            (VectorFunction::OfThree, [numbers]) => {
                let components = self.components(numbers, span)?;
                if components.len() != 3 {
                    self.context.has_misfit = true;
                    return unsupported("a three-vector with another number of components", span);
                }
                return Ok(Value::Vector(components));
            }
            (VectorFunction::Inner, [a, b]) => self.inner([a, b], span)?,
            (VectorFunction::Norm, [v]) => self.norm(v, span)?,
            (VectorFunction::Angle, [a, b]) => {
                let inner = self.inner([a, b], span)?;
                let lengths = vec![self.norm(a, span)?, self.norm(b, span)?];
                let math = self.math(span);
                math.elementary(Elementary::Acos, &[math.divide(inner, math.multiply(lengths)?)?])?
            }
            (VectorFunction::IsZero, [v]) => {
                let zeros = vec![self.terms().integer(0); self.components(v, span)?.len()];
                self.equal_vectors([v, &Value::Vector(zeros.into())], span)?
            }
            _ => return unsupported("a function with these operands", span),
        };
        Ok(Value::Scalar(term))
    }

    fn inner(&mut self, sides: [&Value; 2], span: Span) -> Result<Term> {
        let pairs = self.paired(sides, span)?;
        let math = self.math(span);
        math.add(pairs.into_iter().map(|pair| math.multiply(pair)).collect::<Result<_>>()?)
    }

    fn norm(&mut self, vector: &Value, span: Span) -> Result<Term> {
        let square = self.inner([vector, vector], span)?;
        self.math(span).elementary(Elementary::Sqrt, &[square])
    }

    /// The sum of any number of three-vectors.
    pub(super) fn vector_sum(&mut self, vectors: &Value, span: Span) -> Result<Value> {
        let mut sums = Vec::new();
        for position in 0..3 {
            sums.push(self.fold(vectors, Fold::Sum, span, &mut |_, item| match item {
                Value::Vector(components) if components.len() == 3 => Ok(components[position]),
                _ => unsupported("a sum of what are not all three-vectors", span),
            })?);
        }
        Ok(Value::Vector(sums.into()))
    }
}
