//! Claims and ranges. Each starts from the summaries alone, and looks deeper only while the answer
//! is neither proved nor shown by an instance.

use abd_kernel::{Evidence, Fact, KernelError, NodeId, Op, Proof, Sort, Term, Terms, TheoremId};
use abd_logic::DerivedRules;

use super::build::{BuildFailure, Builder};
use super::unfolding::{Plan, Unfolding, is_opaque, variable};
use super::{Context, Reply};
use crate::smt::Status;
use crate::{UnknownReason, rewrite};

/// The depths that a claim is tried at, and how many individuals each try may unfold.
const DEPTHS: [usize; 7] = [0, 1, 2, 3, 5, 10, 40];
const CLAIM_BUDGET: usize = 1_500;
const RANGE_BUDGET: usize = 200;

pub(super) struct Claim {
    pub subject: Term,
    pub assumption: Term,
    pub goal: Term,
    pub before: Option<u32>,
}

/// What is known of a claim so far.
#[derive(Default)]
struct Progress {
    proof: Option<Fact>,
    counterexample: Option<Result<NodeId, UnknownReason>>,
}

enum Attempt {
    Decided(fn(TheoremId) -> Evidence, Fact),
    Undecided { could_deepen: bool, has_run_out: bool, uses_cone: bool, is_partial: bool },
}

fn is_unsatisfiable(unfolding: &mut Unfolding<'_>, formula: Term) -> Result<bool, KernelError> {
    Ok(matches!(unfolding.solver.check(&[formula])?, Status::Unsatisfiable(_)))
}

impl Claim {
    pub fn answer(
        &self,
        p: &Proof<'_>,
        context: Context<'_>,
        builder: &mut Builder<'_>,
    ) -> Result<Reply, KernelError> {
        let x = variable(p, 0);
        let member = p.is(x, self.subject);
        let theorem = |fact| p.finish(p.generalize(fact, member)?);
        let mut progress = Progress::default();
        let mut reason = UnknownReason::Incomplete("this claim");
        // An assertion's own subject has no summary without it.
        for depth in DEPTHS.into_iter().skip(usize::from(self.before.is_some())) {
            let plan = |uses_cone| Plan {
                depth,
                uses_cone,
                budget: CLAIM_BUDGET,
                before: self.before,
                ..Plan::default()
            };
            let mut attempt = self.attempt(p, context, &plan(true), &mut progress)?;
            if let Attempt::Undecided { is_partial: true, .. } = attempt {
                attempt = self.attempt(p, context, &plan(false), &mut progress)?;
            }
            let uses_cone = matches!(attempt, Attempt::Undecided { uses_cone: true, .. });
            let could_deepen = match attempt {
                Attempt::Decided(evidence, fact) => {
                    return Ok(Reply::Theorem(evidence, theorem(fact)?));
                }
                Attempt::Undecided { could_deepen, has_run_out, .. } => {
                    reason = if has_run_out { UnknownReason::Budget } else { reason };
                    could_deepen
                }
            };
            // An instance of a wide class costs more than a deeper look at a few of its axioms.
            if self.before.is_none() && depth == 0 && !(uses_cone && progress.proof.is_some()) {
                builder.allow_splits(false);
                if let Some(reply) = self.try_instances(p, builder, &mut progress, &theorem)? {
                    return Ok(reply);
                }
            }
            if !could_deepen {
                break;
            }
        }
        builder.allow_splits(true);
        if self.before.is_none()
            && progress.proof.is_none()
            && let Some(reply) = self.try_instances(p, builder, &mut progress, &theorem)?
        {
            return Ok(reply);
        }
        Ok(match (progress.proof, progress.counterexample) {
            (Some(proof), _) => Reply::Theorem(Evidence::Proof, theorem(proof)?),
            (_, Some(Ok(node))) => Reply::Example(node),
            (_, Some(Err(reason))) => Reply::Unknown(reason),
            (None, None) => Reply::Unknown(reason),
        })
    }

    /// What one unfolding shows. A proof under assumptions decides nothing yet, as they may never hold.
    fn attempt(
        &self,
        p: &Proof<'_>,
        context: Context<'_>,
        plan: &Plan,
        progress: &mut Progress,
    ) -> Result<Attempt, KernelError> {
        let x = variable(p, 0);
        let claim = p.open(p.implies(self.assumption, self.goal), x);
        let assumption = p.open(self.assumption, x);
        let mut unfolding =
            Unfolding::new(p, context, plan, x, vec![p.assume(p.is(x, self.subject))?])?;
        unfolding.watch(claim)?;
        unfolding.settle()?;
        fix_factors(&mut unfolding)?;
        if is_unsatisfiable(&mut unfolding, assumption)? {
            return Ok(Attempt::Decided(
                Evidence::Vacuity,
                unfolding.solver.proof_of(p.not(assumption))?,
            ));
        }
        if progress.proof.is_none() {
            progress.proof = self.prove(&mut unfolding, claim)?;
        }
        if progress.proof.is_none() && is_unsatisfiable(&mut unfolding, claim)? {
            return Ok(Attempt::Decided(
                Evidence::Refutation,
                unfolding.solver.proof_of(p.not(claim))?,
            ));
        }
        let (could_deepen, has_run_out) = (unfolding.could_deepen, unfolding.solver.has_run_out);
        let (uses_cone, is_partial) = (unfolding.uses_cone(), unfolding.is_partial());
        Ok(match progress.proof {
            Some(proof) if *p.op(assumption) == Op::True => {
                Attempt::Decided(Evidence::Proof, proof)
            }
            _ => Attempt::Undecided { could_deepen, has_run_out, uses_cone, is_partial },
        })
    }

    fn prove(
        &self,
        unfolding: &mut Unfolding<'_>,
        claim: Term,
    ) -> Result<Option<Fact>, KernelError> {
        let p = unfolding.p;
        if is_unsatisfiable(unfolding, p.not(claim))? {
            return unfolding.solver.proof_of(claim).map(Some);
        }
        // The solver has no congruence, so an equation may still follow by rewriting.
        let (Op::Equal, &[left, right]) = p.view(p.args(claim)[1]) else { return Ok(None) };
        if unfolding.could_deepen || self.before.is_some() {
            return Ok(None);
        }
        rewrite::prove_equal(p, &unfolding.equations, left, right)
            .map(|fact| p.propagate(claim, &[fact]))
            .transpose()
    }

    /// Looks for the instances that would settle the verdict. A search that fails may end in a proof.
    fn try_instances(
        &self,
        p: &Proof<'_>,
        builder: &mut Builder<'_>,
        progress: &mut Progress,
        theorem: &dyn Fn(Fact) -> Result<abd_kernel::Theorem, KernelError>,
    ) -> Result<Option<Reply>, KernelError> {
        let (x, body) = (variable(p, 0), p.implies(self.assumption, self.goal));
        // An instance of which a body surely holds, or a proof that it never does.
        let mut seek =
            |wanted: Term| -> Result<Result<Result<NodeId, Fact>, UnknownReason>, KernelError> {
                let mut opaque = None;
                let sure = without_opaque(p, wanted, true, &mut opaque);
                Ok(match (builder.instance(&[self.subject], &[sure]), opaque) {
                    (Ok(node), _) => Ok(Ok(node)),
                    (Err(BuildFailure::Impossible(fact)), None) => {
                        let formula = p.open(wanted, x);
                        Ok(Err(p.refute(formula, fact, p.not(formula))?))
                    }
                    (Err(BuildFailure::Impossible(_)), Some(symbol)) => {
                        Err(UnknownReason::Opaque(symbol))
                    }
                    (Err(BuildFailure::Stuck(reason)), _) => Err(reason),
                })
            };
        if progress.proof.is_none() {
            match seek(p.not(body))? {
                Ok(Ok(node)) => progress.counterexample = Some(Ok(node)),
                Ok(Err(never)) => progress.proof = Some(p.propagate(p.open(body, x), &[never])?),
                Err(reason) => progress.counterexample = Some(Err(reason)),
            }
        }
        let Some(proof) = progress.proof else {
            return Ok(match (seek(body)?, &progress.counterexample) {
                (Ok(Err(never)), _) => Some(Reply::Theorem(Evidence::Refutation, theorem(never)?)),
                (Ok(Ok(_)), Some(Ok(node))) => Some(Reply::Example(*node)),
                _ => None,
            });
        };
        let applies =
            if *p.op(self.assumption) == Op::True { None } else { Some(seek(self.assumption)?) };
        Ok(match applies {
            Some(Ok(Err(never))) => Some(Reply::Theorem(Evidence::Vacuity, theorem(never)?)),
            Some(Err(_)) => None,
            _ => Some(Reply::Theorem(Evidence::Proof, theorem(proof)?)),
        })
    }
}

/// A formula that implies this one (or with `holds` false, that it implies), with nothing opaque.
fn without_opaque(
    t: &Terms<'_>,
    formula: Term,
    holds: bool,
    found: &mut Option<abd_kernel::Symbol>,
) -> Term {
    let Some(symbol) = opaque_in(t, formula) else { return formula };
    *found = Some(symbol);
    match t.view(formula) {
        (op @ (Op::And | Op::Or | Op::Not | Op::Implies), operands) => {
            let is_flipped = |at| *op == Op::Not || *op == Op::Implies && at == 0;
            let each: Vec<Term> = (0..)
                .zip(operands)
                .map(|(at, &one)| without_opaque(t, one, holds != is_flipped(at), found))
                .collect();
            t.make(op.clone(), &each)
        }
        _ => t.truth(!holds),
    }
}

fn opaque_in(t: &Terms<'_>, term: Term) -> Option<abd_kernel::Symbol> {
    t.subterms(term).find_map(|it| is_opaque(t, it))
}

/// Makes products linear wherever the equations give a factor a constant value.
fn fix_factors(unfolding: &mut Unfolding<'_>) -> Result<(), KernelError> {
    let factors = unfolding.solver.factors();
    if factors.is_empty() {
        return Ok(());
    }
    let values = rewrite::constants(unfolding.p, &unfolding.equations, &factors);
    values.into_iter().flatten().try_for_each(|value| unfolding.solver.assert(value))
}

/// Bounds on each of the bodies.
pub(super) fn ranges(
    p: &Proof<'_>,
    context: Context<'_>,
    subject: Term,
    values: &[Term],
) -> Result<Reply, KernelError> {
    let is_own = |&value: &Term| matches!(p.view(value), (Op::Symbol(_) | Op::Size, &[owner]) if owner == p.bound() && !is_defined(p, value));
    match context.summaries.get(subject) {
        Some(summary) if summary.is_empty => return Ok(Reply::Evidence(Evidence::None)),
        Some(summary) if !summary.is_loose && values.iter().all(is_own) => {
            return Ok(Reply::Evidence(Evidence::Bounds(summary.theorems.clone())));
        }
        _ => {}
    }
    let x = variable(p, 0);
    let (member, terms): (_, Vec<Term>) =
        (p.is(x, subject), values.iter().map(|&value| p.open(value, x)).collect());
    let mut facts = Vec::new();
    for (depth, uses_cone) in [(0, true), (8, true), (0, false), (8, false)] {
        let plan = Plan { depth, uses_cone, budget: RANGE_BUDGET, ..Plan::default() };
        let mut unfolding = Unfolding::new(p, context, &plan, x, vec![p.assume(member)?])?;
        terms.iter().try_for_each(|&term| unfolding.watch(term))?;
        unfolding.settle()?;
        if depth == 0 && unfolding.is_loose && unfolding.could_deepen {
            continue;
        }
        let found = terms.iter().map(|&term| unfolding.solver.bounds(term));
        let found = found.collect::<Result<Vec<_>, _>>()?;
        if !unfolding.is_partial() || found.iter().all(|bounds| bounds.exact.is_some()) {
            facts.extend(found.into_iter().flat_map(|bounds| bounds.facts));
            break;
        }
    }
    let all = p.generalize(p.conjunction(&facts)?, member)?;
    Ok(Reply::Theorem(|id| Evidence::Bounds(vec![id]), p.finish(all)?))
}

fn is_defined(t: &Terms<'_>, value: Term) -> bool {
    t.meaning(t.open(value, t.variable(0, Sort::INDIVIDUAL))).is_some()
}

/// A proof of `goal` from facts about one individual, as a step of a written proof.
pub(super) fn prove_about(
    p: &Proof<'_>,
    context: Context<'_>,
    root: Term,
    facts: &[Fact],
    goal: Term,
) -> Result<Option<Fact>, KernelError> {
    for depth in DEPTHS {
        let plan = Plan { depth, budget: CLAIM_BUDGET, ..Plan::default() };
        let mut unfolding = Unfolding::new(p, context, &plan, root, facts.to_vec())?;
        unfolding.watch(goal)?;
        unfolding.settle()?;
        if is_unsatisfiable(&mut unfolding, p.not(goal))? {
            return unfolding.solver.proof_of(goal).map(Some);
        }
        if !unfolding.could_deepen {
            break;
        }
    }
    Ok(None)
}
