//! Arithmetic, which is exact wherever its operands and its result are rational.

use abd_frontend::model::blocks::Function;
use abd_kernel::Rational;

use crate::expression::{numbers, whole};
use crate::instance::{Outcome, unsupported};
use crate::{Value, reals, vectors};

const MAX_BITS: u64 = 100_000;

pub fn arithmetic(function: Function, operands: &[Value]) -> Outcome<Value> {
    if operands.iter().any(|it| matches!(it, Value::Vector(_))) {
        return vectors::operate(function, operands);
    }
    if let Ok(rationals) = numbers(operands)
        && let Some(result) = exact(function, &rationals)?
    {
        return Ok(Value::Number(result));
    }
    let result = reals::approximate(function, operands);
    result.map_or_else(|| unsupported("arithmetic with no defined result"), Ok)
}

fn exact(function: Function, operands: &[Rational]) -> Outcome<Option<Rational>> {
    use Function::*;
    if operands.iter().any(|operand| operand.bits() > MAX_BITS) {
        return unsupported("a number that is too long");
    }
    Ok(match (function, operands) {
        (Add, _) => Some(operands.iter().fold(Rational::ZERO, |sum, next| &sum + next)),
        (Multiply, _) => Some(operands.iter().fold(Rational::ONE, |product, next| &product * next)),
        (Subtract, [a, b]) => Some(a - b),
        (Negate, [a]) => Some(-a),
        (Divide, [a, b]) => b.inverse().map(|inverse| a * &inverse),
        (Remainder, [a, b]) if whole(a)? >= 0 && whole(b)? > 0 => {
            Some(Rational::from(whole(a)? % whole(b)?))
        }
        (Power, [a, b]) => reals::exact_power(a, b),
        (Elementary(function), [x]) => reals::exact_value(function, x),
        (Abs, [a]) => Some(a.clone().max(-a)),
        (Min, _) => operands.iter().min().cloned(),
        (Max, _) => operands.iter().max().cloned(),
        (Floor, [a]) => Some(a.floor()),
        (Round, [a]) => Rational::from(2).inverse().map(|half| (a + &half).floor()),
        _ => None,
    })
}
