//! Lets a total that was worked out in floating point agree with the exact one.
//!
//! A list may give 11.094999999999999 for a mass that the design binds to a sum of 11.095. That cell
//! is then left out, and the kernel inspects the unit again with the value that it works out itself.

use abd_kernel::{Datum, Environment, Inspection, KernelError, NodeId, Op, Rational, Symbol, Term};

use super::rules::Rules;

/// Two numbers agree if they differ by less than one part in this many.
const PRECISION: i64 = 10_000_000_000_000;

/// A total that is left out may uncover the noise in the total above it, this many times.
const MAX_ROUNDS: usize = 64;

pub fn inspect_without_noise(
    environment: &Environment<'_>,
    rules: &Rules,
    mut inspection: Inspection,
) -> Result<Inspection, KernelError> {
    for _ in 0..MAX_ROUNDS {
        let mut noisy = Vec::new();
        for failure in inspection.failures().to_vec() {
            if let (KernelError::False, Some(node), Some(axiom)) =
                (failure.flaw, failure.node, failure.axiom)
                && let rule = &rules.all[axiom.0 as usize]
                && rule.requirement.is_none()
                && let Some(value) = noisy_value(rules, &mut inspection, node, rule.body)
            {
                noisy.push((node, value));
            }
        }
        if noisy.is_empty() {
            break;
        }
        let mut model = inspection.model().clone();
        for (node, value) in noisy {
            model.nodes[node.0 as usize].values.retain(|stated| stated.0 != value);
        }
        inspection = environment.inspect(rules.subject, model)?;
    }
    Ok(inspection)
}

/// The stated value that an equation gives, if the two sides differ only by noise.
fn noisy_value(
    rules: &Rules,
    inspection: &mut Inspection,
    node: NodeId,
    body: Term,
) -> Option<Symbol> {
    let t = &rules.theory.terms();
    let (left, right) = match t.view(body) {
        (Op::Implies, &[_, then]) => return noisy_value(rules, inspection, node, then),
        (Op::Equal, &[left, right]) => (left, right),
        _ => return None,
    };
    let (&Op::Symbol(value), &[owner]) = t.view(left) else { return None };
    let stated = inspection.model().nodes[node.0 as usize].values.iter().find(|it| it.0 == value);
    let (Op::Bound(0), Datum::Number(stated)) = (t.op(owner), stated?.1.clone()) else {
        return None;
    };
    let exact = match inspection.evaluate(t, node, right).ok()? {
        Datum::Number(exact) => exact,
        Datum::Irrational(exact) => exact.bounds().ok()?[0].clone(),
        _ => return None,
    };
    let size = |number: Rational| (-&number).max(number);
    let difference = size(&stated - &exact);
    let is_noise =
        difference < Rational::ONE && &difference * &Rational::from(PRECISION) < size(exact);
    is_noise.then_some(value)
}
