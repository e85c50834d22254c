//! Arithmetic, by explicit coefficients on normal forms. Numbers range over the reals.

use super::{Conclusion, exactly};
use crate::error::require;
use crate::{KernelError, Op, Polynomial, Rational, Term, Terms};

/// `left op right`, with `op` one of `AtMost`, `Less` and `Equal`.
struct Comparison {
    left: Term,
    op: Op,
    right: Term,
}

/// The comparison that `formula` states, or that its negation does.
fn comparison(
    t: &Terms<'_>,
    mut formula: Term,
    mut holds: bool,
) -> Result<Comparison, KernelError> {
    while let (Op::Not, &[operand]) = t.view(formula) {
        formula = operand;
        holds = !holds;
    }
    match (t.view(formula), holds) {
        ((op @ (Op::AtMost | Op::Less | Op::Equal), &[left, right]), true)
            if t.dimension(left).is_some() =>
        {
            Ok(Comparison { left, op: op.clone(), right })
        }
        ((Op::AtMost, &[right, left]), false) => Ok(Comparison { left, op: Op::Less, right }),
        ((Op::Less, &[right, left]), false) => Ok(Comparison { left, op: Op::AtMost, right }),
        _ => Err(KernelError::Expected("a comparison of numbers")),
    }
}

pub(super) fn linear(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let (goal, coefficients) = terms.split_first().ok_or(KernelError::Arity)?;
    let proves_equation = *t.op(*goal) == Op::Equal;
    let denied =
        if proves_equation || *t.op(*goal) == Op::False { &[] } else { t.operands(&Op::Or, goal) };
    require(coefficients.len() == denied.len() + premises.len(), KernelError::Arity)?;
    let stated = denied.iter().map(|&f| (f, false)).chain(premises.iter().map(|&f| (f, true)));

    // The sum of each `coefficient * (left - right)`, which the comparisons put at or under zero.
    let mut sum = Polynomial::default();
    let mut is_strict = false;
    for ((formula, holds), &coefficient) in stated.zip(coefficients) {
        let Comparison { left, op, right } = comparison(t, formula, holds)?;
        let is_positive = t.as_number(coefficient).is_some_and(|c| c.sign().is_gt());
        require(
            op == Op::Equal || is_positive,
            KernelError::Expected("a positive literal coefficient"),
        )?;
        require(op == Op::Equal || !proves_equation, KernelError::Expected("only equations"))?;
        is_strict |= op == Op::Less;
        sum.add_product(t, coefficient, left, right)?;
    }
    if proves_equation {
        let Comparison { left, right, .. } = comparison(t, *goal, true)?;
        sum.add_product(t, t.integer(-1), left, right)?;
    }
    let follows = match sum.constant().ok_or(KernelError::DoesNotFollow)?.sign() {
        std::cmp::Ordering::Equal => is_strict || proves_equation,
        sign => sign.is_gt() && !proves_equation,
    };
    require(follows, KernelError::DoesNotFollow)?;
    Ok(*goal)
}

pub(super) fn trichotomy(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [] = exactly(premises)?;
    let [a, b] = exactly(terms)?;
    Ok(t.or(&[t.less(a, b), t.equal(a, b), t.less(b, a)]))
}

pub(super) fn integer(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [] = exactly(premises)?;
    let [value, bound] = exactly(terms)?;
    let below = t
        .as_number(bound)
        .filter(|k| k.is_integer())
        .ok_or(KernelError::Expected("a whole literal"))?;
    let is_whole = Polynomial::of(t, value)?.monomials().all(|(atoms, coefficient)| {
        coefficient.is_integer() && atoms.iter().all(|&atom| t.is_whole_atom(atom))
    });
    require(is_whole, KernelError::Expected("a whole-valued term"))?;
    let above = t.number_like(below + &Rational::ONE, bound);
    Ok(t.or(&[t.at_most(value, bound), t.at_most(above, value)]))
}

pub(super) fn multiply(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [first, second] = exactly(premises)?;
    let [] = exactly(terms)?;
    let factors = [comparison(t, first, true)?, comparison(t, second, true)?];
    let product = t.make(Op::Multiply, &factors.each_ref().map(|c| t.difference(c.right, c.left)));
    let op = if factors.iter().all(|factor| factor.op == Op::Less) { Op::Less } else { Op::AtMost };
    Ok(t.make(op, &[t.number_like(Rational::ZERO, product), product]))
}
