//! The questions of a search among implementations: an instance that meets some conditions, and the
//! one with the best value of a number.
//!
//! One unfolding gives both the bound on that number and the instance that reaches it.
//!
//! ```text
//! asked    the least mass of a Bike with cost <= 1100, and such a Bike
//! proved   forall x : Bike with cost <= 1100,  16.3 <= x.mass
//! built    a Bike with cost <= 1100 and mass <= 16.3, led by the solution that met the bound
//! ```

use abd_kernel::{Evidence, Fact, KernelError, NodeId, Op, Proof, Query, Term};
use abd_logic::DerivedRules;

use super::Context;
use super::build::{BuildFailure, Builder, LocalNodes};
use super::replies::Reply;
use super::summary::root_plan;
use super::unfolding::{Plan, Unfolding, variable};
use crate::limits::{SEARCH_BUDGET, SEARCH_DEPTH};
use crate::options::Aim;
use crate::outcome::accepted;

/// The replies to the two questions of an aim.
pub(super) struct Aimed {
    pub ranges: Reply,
    /// `None` leaves the question to the ordinary search for an instance.
    pub instance: Option<(NodeId, LocalNodes)>,
    pub was_too_brief: bool,
}

/// Unfolds each part whose summary leaves a value open.
pub(super) fn deep_plan() -> Plan {
    Plan { opens_root: true, depth: SEARCH_DEPTH, budget: SEARCH_BUDGET, ..Plan::default() }
}

/// The deep plan if the summaries of the root's parts lose too much, and otherwise the root's plan.
/// A summary hides how its choices trade one value against another, and which values they skip.
fn unfold<'p>(
    p: &'p Proof<'p>,
    context: Context<'p>,
    [shallow, deep]: &'p [Plan; 2],
    member: Fact,
    watched: Option<Term>,
) -> Result<(Unfolding<'p>, &'p Plan), KernelError> {
    let unfold_by = |plan: &'p Plan| {
        let mut unfolding = Unfolding::new(p, context, plan, variable(p, 0), vec![member])?;
        if let Some(term) = watched {
            unfolding.watch(term)?;
        }
        unfolding.settle()?;
        Ok((unfolding, plan))
    };
    let (unfolding, plan) = unfold_by(shallow)?;
    let has_conditions = *p.op(p.sides(member)?[1]) == Op::And;
    if unfolding.could_deepen && (unfolding.is_loose || unfolding.hides_choices && has_conditions) {
        return unfold_by(deep);
    }
    Ok((unfolding, plan))
}

/// An instance of a type. A contradiction comes under the hypothesis that `variable(p, 0)` is one.
pub(super) fn instance(
    p: &Proof<'_>,
    context: Context<'_>,
    builder: &mut Builder<'_>,
    subject: Term,
) -> Result<NodeId, BuildFailure> {
    let member = p.assume(p.is(variable(p, 0), subject))?;
    let plans = [root_plan(), deep_plan()];
    let (unfolding, plan) = unfold(p, context, &plans, member, None)?;
    match builder.sample(unfolding, plan, &[member]) {
        // The deep problem may be too large, where building one part at a time is not.
        Err(BuildFailure::Stuck(_)) if plan.depth > 0 => builder.instance(&[subject], &[]),
        found => found,
    }
}

pub(super) fn answer(context: Context<'_>, aim: Aim) -> Aimed {
    let found = accepted(bound_and_build(context, aim));
    found.unwrap_or_else(|reason| Aimed {
        ranges: Reply::Unknown(reason),
        instance: None,
        was_too_brief: false,
    })
}

fn bound_and_build(context: Context<'_>, aim: Aim) -> Result<Aimed, KernelError> {
    let query = context.environment.theory().questions().get(aim.ranges).map(|it| &it.query);
    let Some(Query::Ranges { subject, values }) = query else {
        return Err(KernelError::Missing("question"));
    };
    let p = &Proof::new(context.environment);
    let x = variable(p, 0);
    let term = p.open(*values.first().ok_or(KernelError::Missing("value"))?, x);
    let member = p.assume(p.is(x, *subject))?;
    let plans = [root_plan(), deep_plan()];
    let (mut unfolding, plan) = unfold(p, context, &plans, member, Some(term))?;

    unfolding.solver.is_brief = aim.is_brief;
    let best = unfolding.solver.best(term, aim.is_maximized)?;
    let was_too_brief = unfolding.solver.was_too_brief();
    let bounds = p.conjunction(best.bound.as_slice())?;
    let theorem = p.finish(p.generalize(bounds, p.formula(member))?)?;
    let ranges = Reply::Theorem(|id| Evidence::Bounds(vec![id]), theorem);
    let Some(reached) = best.reached else {
        return Ok(Aimed { ranges, instance: None, was_too_brief });
    };

    let reached = p.assume(reached)?;
    unfolding.solver.assert(reached)?;
    let mut builder = Builder::new(p, context);
    let node = builder.sample(unfolding, plan, &[member, reached]).ok();
    Ok(Aimed { ranges, instance: node.map(|node| (node, builder.finish())), was_too_brief })
}
