//! Real functions, where their values are rational. An irrational value is unsupported.

use abd_frontend::model::blocks::Elementary;
use abd_kernel::Rational;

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

pub fn power(base: &Rational, exponent: &Rational) -> Option<Rational> {
    let (top, bottom) = exponent.to_fraction()?;
    let root = if bottom == 1 { base.clone() } else { root(base, bottom)? };
    root.power(i8::try_from(top).ok()?.into())
}

pub fn value(function: Elementary, x: &Rational) -> Option<Rational> {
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
