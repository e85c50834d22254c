//! Between floats, which guide the search, and the rationals that proofs hold.

use abd_kernel::{Rational, Real, RealFunction};

use super::{LOWER, UPPER};

/// How many decimal digits a rounded bound keeps.
pub(super) const DIGITS: i32 = 14;
/// A bound outside these sizes is weakened or dropped.
const TINY: f64 = 1e-100;
const HUGE: f64 = 1e100;

/// A rational, with the float that is nearest to it.
#[derive(Clone, Debug)]
pub(super) struct Number {
    pub exact: Rational,
    pub near: f64,
}

impl From<Rational> for Number {
    fn from(exact: Rational) -> Self {
        Self { near: near(&exact), exact }
    }
}

/// 1 for a lower bound and -1 for an upper one, as in `x - lower >= 0` and `-x + upper >= 0`.
pub(super) fn sign(side: usize) -> f64 {
    if side == LOWER { 1.0 } else { -1.0 }
}

pub(super) fn signed(number: &Rational, side: usize) -> Rational {
    if side == LOWER { number.clone() } else { -number }
}

pub(super) fn magnitude(number: &Rational) -> Rational {
    if number.sign().is_lt() { -number } else { number.clone() }
}

pub(super) fn near(number: &Rational) -> f64 {
    if let Some((top, bottom)) = number.to_fraction() {
        return top as f64 / bottom as f64;
    }
    let text = number.to_string();
    let (top, bottom) = text.split_once('/').unwrap_or((&text, "1"));
    let leading = |digits: &str| {
        let kept = digits.len().min(22);
        (digits[..kept].parse().unwrap_or(f64::NAN), (digits.len() - kept) as i32)
    };
    let (top, above) = leading(top);
    let (bottom, below) = leading(bottom);
    top / bottom * 10f64.powi(above - below)
}

pub(super) fn near_real(number: &Real) -> Option<f64> {
    number.bounds().ok().map(|[low, _]| near(&low))
}

fn fraction(top: i64, bottom: i64) -> Option<Rational> {
    Some(&Rational::from(top) * &Rational::from(bottom).inverse()?)
}

/// `digits * 10^exponent`
fn decimal(digits: f64, exponent: i32) -> Option<Rational> {
    match exponent {
        -18..=0 => fraction(digits as i64, 10i64.pow(exponent.unsigned_abs())),
        _ => Some(&Rational::from(digits as i64) * &Rational::from(10).power(exponent)?),
    }
}

/// A decimal of so many digits that is no tighter than `value`, as a bound on that side.
pub(super) fn rounded(value: f64, side: usize, digits: i32) -> Option<Rational> {
    let outwards = -sign(side) * value;
    let outwards = match outwards {
        0.0 => return Some(Rational::ZERO),
        _ if outwards.is_nan() || outwards > HUGE => return None,
        _ if outwards < -HUGE => -HUGE,
        _ if outwards.abs() >= TINY => outwards,
        ..0.0 => return Some(Rational::ZERO),
        _ => TINY,
    };
    let exponent = outwards.abs().log10().floor() as i32 + 1 - digits;
    let scaled = outwards * 10f64.powi(-exponent);
    Some(signed(&decimal((scaled + 4e-15 * scaled.abs()).ceil(), exponent)?, side ^ 1))
}

/// The short fraction that a float seems to stand for, or else a decimal close to it.
pub(super) fn snapped(value: f64) -> Option<Rational> {
    let mut rest = value;
    let mut last = [1.0_f64, 0.0];
    let mut before = [0.0_f64, 1.0];
    while value.abs() < 1e9 && last[1] < 1e7 {
        let whole = rest.floor();
        let next: [f64; 2] = [0, 1].map(|at| whole * last[at] + before[at]);
        if (next[0] / next[1] - value).abs() <= 1e-12 * value.abs() && next[1] < 1e7 {
            return fraction(next[0] as i64, next[1] as i64);
        }
        before = last;
        last = next;
        rest = 1.0 / (rest - whole);
    }
    let blur = 1e-13 * value.abs();
    shortest(value - blur, value + blur)
}

/// The decimal with the fewest digits from `low` to `high`.
pub(super) fn shortest(low: f64, high: f64) -> Option<Rational> {
    let size = low.abs().max(high.abs());
    if low <= 0.0 && 0.0 <= high {
        return Some(Rational::ZERO);
    }
    if !(TINY..HUGE).contains(&size) {
        return None;
    }
    let first = size.log10().floor() as i32;
    (first - 15..=first).rev().find_map(|exponent| {
        let unit = 10f64.powi(exponent);
        let digits = ((low + high) / 2.0 / unit).round();
        (low..=high).contains(&(digits * unit)).then(|| decimal(digits, exponent))?
    })
}

pub(super) fn value(function: RealFunction, x: f64) -> f64 {
    match function {
        RealFunction::Exp => x.exp(),
        RealFunction::Ln => x.ln(),
        RealFunction::Sin => x.sin(),
        RealFunction::Cos => x.cos(),
        RealFunction::Atan => x.atan(),
        _ => f64::NAN,
    }
}

/// The least and the greatest value from `low` to `high`, no tighter than the kernel finds them.
pub(super) fn values(function: RealFunction, [low, high]: [f64; 2]) -> [f64; 2] {
    let [first, last] = [low, high].map(|end| value(function, end));
    let mut range = [first.min(last), first.max(last)];
    let slope = match function {
        RealFunction::Sin => f64::cos,
        RealFunction::Cos => |x: f64| -x.sin(),
        _ => return range,
    };
    for side in [LOWER, UPPER] {
        let has_no_turn = sign(side) * slope(low) > 1e-9 || sign(side) * slope(high) < -1e-9;
        if high - low > 2.999 || !has_no_turn {
            range[side] = -sign(side);
        }
    }
    range
}

/// The same for the derivative.
pub(super) fn slopes(function: RealFunction, ends: [f64; 2]) -> [f64; 2] {
    let [low, high] = ends;
    match function {
        RealFunction::Ln => [1.0 / high, 1.0 / low],
        RealFunction::Sin => values(RealFunction::Cos, ends),
        RealFunction::Cos => {
            let [least, most] = values(RealFunction::Sin, ends);
            [-most, -least]
        }
        RealFunction::Atan => {
            let nearest = if low <= 0.0 && 0.0 <= high { 0.0 } else { low.abs().min(high.abs()) };
            [low.abs().max(high.abs()), nearest].map(|x| 1.0 / (1.0 + x * x))
        }
        _ => values(function, ends),
    }
}
