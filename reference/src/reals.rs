//! Real functions. A value that is not found to be rational is a float, with a bound on its error.
//!
//! Two numbers that those bounds cannot tell apart are taken to be equal. They then agree to about
//! 14 digits, and `abd` decides such a comparison only if they are equal (FUN-13).

use std::cmp::Ordering;
use std::f64::consts::PI;

use abd_frontend::base::units;
use abd_frontend::model::blocks::{Elementary, Function};
use abd_kernel::{Dimension, Rational};

use crate::Value;

/// The relative error of one operation on floats, with room to spare.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// A result with a larger error than this says too little, as `1 / sin(pi)` does.
const MAX_ERROR: f64 = 1e-6;

/// A float and a bound on its error. They are kept as bits, so that a `Value` can be a key.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Inexact([u64; 2]);

impl Inexact {
    fn new(value: f64, error: f64) -> Self {
        Self([value, error + value.abs() * ROUNDING].map(f64::to_bits))
    }

    pub(crate) fn between(low: &Rational, high: &Rational) -> Self {
        let [low, high] = [low, high].map(to_float);
        Self::new(f64::midpoint(low, high), (high - low) / 2.0)
    }

    pub(crate) fn of(value: &Value) -> Option<Self> {
        match value {
            Value::Number(number) => Some(Self::new(to_float(number), 0.0)),
            Value::Inexact(number) => Some(*number),
            _ => None,
        }
    }

    pub fn value(self) -> f64 {
        f64::from_bits(self.0[0])
    }

    fn error(self) -> f64 {
        f64::from_bits(self.0[1])
    }

    /// The error is how far the result moves when each operand is moved by its own error.
    fn apply(operands: &[Self], function: impl Fn(&[f64]) -> f64) -> Option<Self> {
        let point: Vec<_> = operands.iter().map(|it| it.value()).collect();
        let value = function(&point);
        let mut error = 0.0;
        for (at, operand) in operands.iter().enumerate() {
            let [below, above] = [-1.0, 1.0].map(|side| {
                let mut moved = point.clone();
                moved[at] += side * operand.error();
                (function(&moved) - value).abs()
            });
            // `max` passes over a side that is outside the domain.
            error += below.max(above).max(0.0);
        }
        let is_useful = value.is_finite() && error <= MAX_ERROR * value.abs().max(1.0);
        is_useful.then(|| Self::new(value, error))
    }
}

impl std::fmt::Debug for Inexact {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "about {}", self.value())
    }
}

fn to_float(number: &Rational) -> f64 {
    let text = number.to_string();
    let (top, bottom) = text.split_once('/').unwrap_or((&text, "1"));
    let [top, bottom] = [top, bottom].map(|it| it.parse().unwrap_or(f64::NAN));
    top / bottom
}

/// Gives `None` unless both are numbers.
pub fn order(a: &Value, b: &Value) -> Option<Ordering> {
    if let (Value::Number(a), Value::Number(b)) = (a, b) {
        return Some(a.cmp(b));
    }
    let (a, b) = (Inexact::of(a)?, Inexact::of(b)?);
    if (a.value() - b.value()).abs() <= a.error() + b.error() {
        return Some(Ordering::Equal);
    }
    a.value().partial_cmp(&b.value())
}

/// FUN-9. The table of units gives degrees a dimension, and here every angle is in radians.
pub fn in_radians(number: Value, dimension: Dimension) -> Value {
    let degree = units::unit("degree").map_or(Dimension::NONE, |it| it.dimension);
    let power: i8 = dimension.0.iter().zip(degree.0).map(|(a, b)| a * b).sum();
    let inexact = Inexact::of(&number).filter(|_| power != 0);
    let convert = |x: &[f64]| x[0] * (PI / 180.0).powi(power.into());
    inexact.and_then(|it| Inexact::apply(&[it], convert)).map_or(number, Value::Inexact)
}

/// Gives `None` outside the function's domain.
pub fn approximate(function: Function, operands: &[Value]) -> Option<Value> {
    use Function::*;
    let numbers: Vec<_> = operands.iter().map(Inexact::of).collect::<Option<_>>()?;
    let by_order = |a: &&Value, b: &&Value| order(a, b).unwrap_or(Ordering::Equal);
    let result = match (function, &numbers[..]) {
        (Add, _) => Inexact::apply(&numbers, |x| x.iter().sum()),
        (Multiply, _) => Inexact::apply(&numbers, |x| x.iter().product()),
        (Subtract, [_, _]) => Inexact::apply(&numbers, |x| x[0] - x[1]),
        (Divide, [_, _]) => Inexact::apply(&numbers, |x| x[0] / x[1]),
        (Power, [_, _]) => Inexact::apply(&numbers, |x| x[0].powf(x[1])),
        (Negate, [_]) => Inexact::apply(&numbers, |x| -x[0]),
        (Abs, [_]) => Inexact::apply(&numbers, |x| x[0].abs()),
        (Min, _) => return operands.iter().min_by(by_order).cloned(),
        (Max, _) => return operands.iter().max_by(by_order).cloned(),
        (Floor | Round, [x]) => {
            let shift = if function == Round { 0.5 } else { 0.0 };
            let floor = (x.value() + shift + x.error()).floor();
            return (floor.abs() < 1e9).then(|| Value::Number((floor as i64).into()));
        }
        (Elementary(function), [] | [_]) => {
            Inexact::apply(&numbers, |x| elementary(function, *x.first().unwrap_or(&f64::NAN)))
        }
        _ => None,
    };
    result.map(Value::Inexact)
}

fn elementary(function: Elementary, x: f64) -> f64 {
    use Elementary::*;
    match function {
        Pi => PI,
        Sqrt => x.sqrt(),
        Exp => x.exp(),
        Ln => x.ln(),
        Log10 => x.log10(),
        Sin => x.sin(),
        Cos => x.cos(),
        Tan => x.tan(),
        Cot => x.cos() / x.sin(),
        Asin => x.asin(),
        Acos => x.acos(),
        Atan => x.atan(),
        Radians => x.to_radians(),
        Degrees => x.to_degrees(),
    }
}

/// The rational whose n-th power is `number`, found by trial among small fractions.
fn root(number: &Rational, n: i64) -> Option<Rational> {
    let (top, bottom) = number.to_fraction().filter(|(top, _)| *top >= 0)?;
    let exponent = u32::try_from(n).ok()?;
    let whole_root = |whole: i64| {
        let guess = (whole as f64).powf(1.0 / n as f64).round() as i64;
        (guess.checked_pow(exponent) == Some(whole)).then(|| Rational::from(guess))
    };
    Some(&whole_root(top)? * &whole_root(bottom)?.inverse()?)
}

pub fn exact_power(base: &Rational, exponent: &Rational) -> Option<Rational> {
    let (top, bottom) = exponent.to_fraction()?;
    let root = if bottom == 1 { base.clone() } else { root(base, bottom)? };
    root.power(i8::try_from(top).ok()?.into())
}

pub fn exact_value(function: Elementary, x: &Rational) -> Option<Rational> {
    use Elementary::*;
    match (function, x.to_i64()) {
        (Sqrt, _) => root(x, 2),
        (Log10, _) => (-18..=18)
            .find(|&n| Rational::from(10).power(n).as_ref() == Some(x))
            .map(|n| i64::from(n).into()),
        (Exp | Cos, Some(0)) => Some(Rational::ONE),
        (Sin | Tan | Asin | Atan | Radians | Degrees, Some(0)) | (Ln | Acos, Some(1)) => {
            Some(Rational::ZERO)
        }
        _ => None,
    }
}
