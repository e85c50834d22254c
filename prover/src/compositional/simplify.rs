//! Gives the solver what a claim's bindings and calculations come to, where that is not linear.
//!
//! ```text
//! known   a = b + c,  a * d <= 10
//! claim   b * d + c * d <= 10
//! added   (b + c) * d = a * d, after which the claim is linear in the products
//! ```

use abd_kernel::{KernelError, Op, Term};

use super::unfolding::Unfolding;
use crate::rewrite;

/// Says whether the solver has learned anything.
pub(super) fn simplify(unfolding: &mut Unfolding<'_>, claim: Term) -> Result<bool, KernelError> {
    let p = unfolding.p;
    let mut numbers = unfolding.solver.products();
    numbers.retain(|&number| rewrite::is_beyond_linear(p, number));
    // Of linear arithmetic the solver knows all. An equation may still be one of sums or of sets.
    if numbers.is_empty() && *p.op(p.args(claim)[1]) != Op::Equal {
        return Ok(false);
    }
    let equations = rewrite::simplify(p, &unfolding.equations, claim, &numbers);
    for &equation in &equations {
        unfolding.solver.assert(equation)?;
    }
    Ok(!equations.is_empty())
}
