//! Bounds on the values of a subject: from its summary, from the few axioms that bear on them, or from all.

use std::collections::BTreeMap;

use abd_kernel::{Evidence, Fact, KernelError, Op, Proof, Query, Sort, Term, Terms};
use abd_logic::DerivedRules;
use rustc_hash::FxHashMap;

use super::build::LocalNodes;
use super::unfolding::{Plan, Unfolding, variable};
use super::{Context, Replied, Reply, each};
use crate::ids::QuestionId;
use crate::limits::RANGE_BUDGET;
use crate::outcome::{STOPPED, accepted};

/// How deep the parts are unfolded where their summaries lose too much.
const DEEP: usize = 8;
/// With this many questions about one wide class, up to so many share each unfolding of it.
const MANY_QUESTIONS: usize = 16;
const MOST_TOGETHER: usize = 256;

/// Bounds on each of the bodies.
pub(super) fn ranges(
    p: &Proof<'_>,
    context: Context<'_>,
    subject: Term,
    values: &[Term],
) -> Result<Reply, KernelError> {
    if let Some(reply) = by_few_axioms(p, context, subject, values)? {
        return Ok(reply);
    }
    let found = first_of(p, context, subject, values, false)?;
    found.ok_or(KernelError::DoesNotFollow)
}

/// The reply, unless it takes all the axioms of a wide class.
fn by_few_axioms(
    p: &Proof<'_>,
    context: Context<'_>,
    subject: Term,
    values: &[Term],
) -> Result<Option<Reply>, KernelError> {
    let is_own = |&value: &Term| match p.view(value) {
        (Op::Symbol(_) | Op::Size, &[owner]) => owner == p.bound() && !is_defined(p, value),
        _ => false,
    };
    match context.summaries.get(subject) {
        Some(summary) if summary.is_empty => Ok(Some(Reply::Evidence(Evidence::None))),
        Some(summary) if !summary.is_loose && values.iter().all(is_own) => {
            Ok(Some(Reply::Evidence(Evidence::Bounds(summary.theorems.clone()))))
        }
        _ => first_of(p, context, subject, values, true),
    }
}

fn is_defined(t: &Terms<'_>, value: Term) -> bool {
    t.meaning(t.open(value, t.variable(0, Sort::INDIVIDUAL))).is_some()
}

/// Whether the head of a number is a function, or a product or a quotient that is no plain multiple.
fn is_nonlinear(t: &Terms<'_>, number: Term) -> bool {
    let varies = |it: &&Term| t.as_number(**it).is_none();
    match t.view(number) {
        (Op::Multiply, factors) => factors.iter().filter(varies).count() > 1,
        (Op::Divide, [_, divisor]) => varies(&divisor),
        (op, _) => matches!(op, Op::Real(_)),
    }
}

/// The reply of a shallow unfolding, or else of a deep one.
fn first_of(
    p: &Proof<'_>,
    context: Context<'_>,
    subject: Term,
    values: &[Term],
    uses_cone: bool,
) -> Result<Option<Reply>, KernelError> {
    for depth in [0, DEEP] {
        let plan = Plan { depth, uses_cone, budget: RANGE_BUDGET, ..Plan::default() };
        if let Some(mut replies) = within(p, context, &plan, subject, &[values])? {
            return Ok(replies.pop());
        }
    }
    Ok(None)
}

/// A reply for each list of bodies, unless another plan could give tighter bounds.
fn within(
    p: &Proof<'_>,
    context: Context<'_>,
    plan: &Plan,
    subject: Term,
    lists: &[&[Term]],
) -> Result<Option<Vec<Reply>>, KernelError> {
    let x = variable(p, 0);
    let member = p.is(x, subject);
    let mut unfolding = Unfolding::new(p, context, plan, x, vec![p.assume(member)?])?;
    for &value in lists.iter().copied().flatten() {
        unfolding.watch(p.open(value, x))?;
    }
    unfolding.settle()?;
    // Conditions on a class may leave only values that lie in the gaps of its summary.
    let is_narrowed = unfolding.has_gaps && *p.op(subject) == Op::And;
    let is_vague = unfolding.is_loose || is_narrowed || context.options.is_search;
    if plan.depth == 0 && is_vague && unfolding.could_deepen {
        return Ok(None);
    }
    // The non-linear bounds of one solver share a budget, so each question needs a solver of its own.
    if lists.len() > 1 && unfolding.solver.products().iter().any(|&it| is_nonlinear(p, it)) {
        return Ok(None);
    }
    let mut replies = Vec::new();
    for values in lists {
        let mut facts: Vec<Fact> = Vec::new();
        let numbers = Vec::from_iter(values.iter().map(|&value| p.open(value, x)));
        for (&number, known) in numbers.iter().zip(unfolding.solver.attained_bounds(&numbers)?) {
            let bounds = known.map_or_else(|| unfolding.solver.bounds(number), Ok)?;
            if unfolding.is_partial() && bounds.exact.is_none() {
                return Ok(None);
            }
            facts.extend(bounds.facts);
        }
        let all = p.generalize(p.conjunction(&facts)?, member)?;
        replies.push(Reply::Theorem(|id| Evidence::Bounds(vec![id]), p.finish(all)?));
    }
    Ok(Some(replies))
}

/// The replies to many questions about one wide class, such as the margins of its claims. A rule about
/// its total bears on each part, so each question alone would unfold the whole class.
pub(super) fn together(context: Context<'_>, asked: &[QuestionId]) -> FxHashMap<usize, Replied> {
    let mut crowds: BTreeMap<Term, Vec<(usize, &[Term])>> = BTreeMap::new();
    let is_on = context.options.shares_work && !context.options.is_search;
    for question in asked.iter().filter(|_| is_on) {
        if let Query::Ranges { subject, values } = question.query(context.environment.theory()) {
            crowds.entry(*subject).or_default().push((question.0, values));
        }
    }
    crowds.retain(|&subject, all| all.len() >= MANY_QUESTIONS && context.is_wide(subject));
    let mut replies = FxHashMap::default();
    let t = &context.environment.theory().terms();
    let is_linear = |&value: &Term| !t.subterms(value).any(|it| is_nonlinear(t, it));
    for (subject, mut questions) in crowds {
        questions.retain(|it| it.1.iter().all(is_linear));
        let first = each(&questions, |&(_, values)| {
            context.budgeted(|it| {
                accepted(by_few_axioms(&Proof::new(it.environment), it, subject, values))
            })
        });
        let mut left = Vec::new();
        for (question, (found, cost)) in questions.into_iter().zip(first) {
            match found {
                Ok(Some(reply)) => {
                    _ = replies.insert(question.0, ((reply, LocalNodes::default()), cost))
                }
                Ok(None) => left.push(question),
                Err(_) => {}
            }
        }
        let batches: Vec<_> = left.chunks(MOST_TOGETHER).collect();
        let found = each(&batches, |batch| {
            context.budgeted(|context| {
                let lists: Vec<_> = batch.iter().map(|it| it.1).collect();
                let plan = Plan { budget: RANGE_BUDGET * lists.len(), ..Plan::default() };
                let found =
                    within(&Proof::new(context.environment), context, &plan, subject, &lists);
                // The later bounds would be wider than a budget of their own gives.
                accepted(if context.options.cancel.is_requested() { Err(STOPPED) } else { found })
            })
        });
        for (batch, (found, mut cost)) in batches.into_iter().zip(found) {
            for (&(question, _), reply) in batch.iter().zip(found.into_iter().flatten().flatten()) {
                replies
                    .insert(question, ((reply, LocalNodes::default()), std::mem::take(&mut cost)));
            }
        }
    }
    replies
}
