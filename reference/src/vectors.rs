//! Vectors (FUN-14 to FUN-17, and FUN-19). A vector is one value, and no sequence.

use std::cmp::Ordering;

use abd_frontend::model::blocks::{Elementary, Expr, ExprKind, Function, Scalar, VectorFunction};
use abd_kernel::Rational;

use crate::Value;
use crate::arithmetic::arithmetic;
use crate::instance::{Outcome, unsupported};
use crate::reals::order;
use crate::schema::{Schema, Types};

const ZERO: Value = Value::Number(Rational::ZERO);

impl Schema<'_> {
    pub fn is_three_vector(&self, types: &Types) -> bool {
        types.iter().any(|&id| self.model[id].scalar == Some(Scalar::ThreeVector))
    }

    /// The values of a feature with these types.
    pub fn typed(&self, types: &Types, values: Vec<Value>) -> Vec<Value> {
        if self.is_three_vector(types) { as_vector(values) } else { values }
    }

    /// FUN-15. With no values to look at, only the declaration says that a sum is of vectors.
    pub fn empty_sum(&self, operand: &Expr) -> Value {
        match operand.kind {
            ExprKind::Element(id) | ExprKind::Member(_, id)
                if self.is_three_vector(&self.generals(id)) =>
            {
                Value::Vector(vec![ZERO; 3])
            }
            _ => ZERO,
        }
    }
}

/// FUN-17. Three numbers stand for a vector where one is wanted.
pub fn as_vector(values: Vec<Value>) -> Vec<Value> {
    if values.len() == 3 && values.iter().all(Value::is_number) {
        return vec![Value::Vector(values)];
    }
    values
}

/// The operators of arithmetic, where some operand is a vector.
pub fn operate(function: Function, operands: &[Value]) -> Outcome<Value> {
    use Function::*;
    let mut lengths = Vec::new();
    for operand in operands {
        if let Value::Vector(components) = operand {
            lengths.push(components.len());
        }
    }
    let is_defined = match function {
        Add | Subtract | Negate => lengths == vec![lengths[0]; operands.len()],
        Multiply => lengths.len() == 1,
        Divide => operands[1..].iter().all(Value::is_number),
        _ => false,
    };
    if !is_defined {
        return unsupported("an operator that vectors do not have, or vectors of two lengths");
    }
    let component = |at: usize| {
        let pick = |operand: &Value| match operand {
            Value::Vector(components) => components[at].clone(),
            factor => factor.clone(),
        };
        arithmetic(function, &operands.iter().map(pick).collect::<Vec<_>>())
    };
    (0..lengths[0]).map(component).collect::<Outcome<_>>().map(Value::Vector)
}

/// A function of a missing vector has no value.
pub fn apply(function: VectorFunction, arguments: &[Vec<Value>]) -> Outcome<Option<Value>> {
    use VectorFunction::*;
    if let (Of | OfThree, [components]) = (function, arguments) {
        let fits = if function == Of { !components.is_empty() } else { components.len() == 3 };
        if !fits || !components.iter().all(Value::is_number) {
            return unsupported("a vector of the wrong components");
        }
        return Ok(Some(Value::Vector(components.clone())));
    }
    let mut vectors = Vec::new();
    for argument in arguments {
        match &as_vector(argument.clone())[..] {
            [] => return Ok(None),
            [Value::Vector(components)] => vectors.push(components.clone()),
            _ => return unsupported("a function of something other than one vector"),
        }
    }
    Ok(Some(match (function, &vectors[..]) {
        (Inner, [v, w]) => inner(v, w)?,
        (Norm, [v]) => square_root(inner(v, v)?)?,
        (Angle, [v, w]) => {
            let lengths =
                square_root(arithmetic(Function::Multiply, &[inner(v, v)?, inner(w, w)?])?);
            let cosine = arithmetic(Function::Divide, &[inner(v, w)?, lengths?])?;
            arithmetic(Function::Elementary(Elementary::Acos), &[cosine])?
        }
        (IsZero, [v]) => {
            Value::Boolean(v.iter().all(|it| order(it, &ZERO) == Some(Ordering::Equal)))
        }
        _ => return unsupported("a function of vectors with these operands"),
    }))
}

fn inner(v: &[Value], w: &[Value]) -> Outcome<Value> {
    if v.len() != w.len() {
        return unsupported("vectors of two lengths");
    }
    let mut products = Vec::new();
    for (a, b) in v.iter().zip(w) {
        products.push(arithmetic(Function::Multiply, &[a.clone(), b.clone()])?);
    }
    arithmetic(Function::Add, &products)
}

fn square_root(square: Value) -> Outcome<Value> {
    arithmetic(Function::Elementary(Elementary::Sqrt), &[square])
}
