//! Claims. Each starts from the summaries alone, and looks deeper only while the answer
//! is neither proved nor shown by an instance.

use abd_kernel::{Evidence, Fact, KernelError, NodeId, Op, Proof, Term, Terms, TheoremId};
use abd_logic::DerivedRules;

use super::build::{BuildFailure, Builder};
use super::conjuncts::{self, Rest};
use super::simplify::simplify;
use super::unfolding::{Plan, Unfolding, is_opaque, variable};
use super::{Context, Reply};
use crate::limits::{CLAIM_BUDGET, DEPTHS};
use crate::outcome::UnknownReason;
use crate::rewrite;
use crate::smt::Status;

pub(super) struct Claim {
    subject: Term,
    assumption: Term,
    /// What is left of the goal.
    goal: Term,
    before: Option<u32>,
    /// Each earlier goal, with what was left of it.
    narrowed: Vec<(Term, Rest)>,
}

/// What a fact shows of a claim.
#[derive(Clone, Copy)]
enum Shown {
    Proof,
    Refutation,
    Vacuity,
}

/// What the summaries, and the few axioms that bear on a claim, show of it.
pub(super) enum FirstLook {
    Decided(Reply),
    MayBeOpen,
    /// It is best taken apart, or has a proof under its assumptions, or no instance can show that it fails.
    Undecided,
}

/// What is known of a claim so far.
#[derive(Default)]
struct Progress {
    proof: Option<Fact>,
    counterexample: Option<Result<NodeId, UnknownReason>>,
}

/// The result of a search for an instance of which a body holds.
enum Sought {
    Instance(NodeId),
    /// A proof that the body holds of no instance.
    Never(Fact),
    Unknown(UnknownReason),
}

/// What one unfolding shows of a claim.
enum Attempt {
    Decided(Shown, Fact),
    Undecided { could_deepen: bool, has_run_out: bool, uses_cone: bool, is_partial: bool },
}

pub(super) fn is_unsatisfiable(
    unfolding: &mut Unfolding<'_>,
    formula: Term,
) -> Result<bool, KernelError> {
    Ok(matches!(unfolding.solver.check(&[formula])?, Status::Unsatisfiable(_)))
}

impl Claim {
    pub(super) fn new(subject: Term, assumption: Term, goal: Term, before: Option<u32>) -> Self {
        Self { subject, assumption, goal, before, narrowed: Vec::new() }
    }

    fn body(&self, t: &Terms<'_>) -> Term {
        t.implies(self.assumption, self.goal)
    }

    fn plan(&self, depth: usize, uses_cone: bool) -> Plan {
        Plan { depth, uses_cone, budget: CLAIM_BUDGET, before: self.before, ..Plan::default() }
    }

    pub(super) fn first_look(
        &self,
        p: &Proof<'_>,
        context: Context<'_>,
    ) -> Result<FirstLook, KernelError> {
        if conjuncts::is_long(p, self.goal) {
            return Ok(FirstLook::Undecided);
        }
        let mut progress = Progress::default();
        Ok(match self.attempt(p, context, &self.plan(0, true), &mut progress)? {
            Attempt::Decided(shown, fact) => FirstLook::Decided(self.reply(p, shown, fact)?),
            _ if progress.proof.is_some() || opaque_in(p, self.body(p)).is_some() => {
                FirstLook::Undecided
            }
            Attempt::Undecided { .. } => FirstLook::MayBeOpen,
        })
    }

    pub(super) fn answer(
        mut self,
        p: &Proof<'_>,
        context: Context<'_>,
        builder: &mut Builder<'_>,
    ) -> Result<Reply, KernelError> {
        let mut progress = Progress::default();
        let mut reason = UnknownReason::Incomplete("this claim");
        // An assertion's own subject has no summary without it.
        for depth in DEPTHS.into_iter().skip(usize::from(self.before.is_some())) {
            if context.options.splits_claims && progress.proof.is_none() {
                self.narrow(p, context, &self.plan(depth, true))?;
            }
            let plan = |uses_cone| self.plan(depth, uses_cone);
            let mut attempt = self.attempt(p, context, &plan(true), &mut progress)?;
            if let Attempt::Undecided { is_partial: true, .. } = attempt {
                attempt = self.attempt(p, context, &plan(false), &mut progress)?;
            }
            let uses_cone = matches!(attempt, Attempt::Undecided { uses_cone: true, .. });
            let could_deepen = match attempt {
                Attempt::Decided(shown, fact) => return self.reply(p, shown, fact),
                Attempt::Undecided { could_deepen, has_run_out, .. } => {
                    if has_run_out {
                        reason = UnknownReason::Budget;
                    }
                    could_deepen
                }
            };
            // An instance of a wide class costs more than a deeper look at a few of its axioms.
            if self.before.is_none() && depth == 0 && !(uses_cone && progress.proof.is_some()) {
                builder.allow_splits(false);
                if let Some(reply) = self.try_instances(p, builder, &mut progress)? {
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
            && let Some(reply) = self.try_instances(p, builder, &mut progress)?
        {
            return Ok(reply);
        }
        Ok(match (progress.proof, progress.counterexample) {
            (Some(proof), _) => self.reply(p, Shown::Proof, proof)?,
            (_, Some(Ok(node))) => Reply::Example(node),
            (_, Some(Err(reason))) => Reply::Unknown(reason),
            (None, None) => Reply::Unknown(reason),
        })
    }

    /// Takes out of a goal with many conjuncts those that can be proved apart.
    fn narrow(
        &mut self,
        p: &Proof<'_>,
        context: Context<'_>,
        plan: &Plan,
    ) -> Result<(), KernelError> {
        if !matches!(p.op(self.goal), Op::And | Op::Implies) {
            return Ok(());
        }
        let x = variable(p, 0);
        let assumption = p.open(self.assumption, x);
        let facts = [p.assume(p.is(x, self.subject))?, p.assume(assumption)?];
        if let Some(mut rest) = conjuncts::rest(p, context, plan, &facts, p.open(self.goal, x))? {
            rest.suffices = rest.suffices.map(|it| p.discharge(it, assumption)).transpose()?;
            self.narrowed.push((self.goal, rest));
            self.goal = p.close(rest.formula, x);
        }
        Ok(())
    }

    /// What one unfolding shows. A proof under assumptions decides nothing yet, as they may never hold.
    fn attempt(
        &self,
        p: &Proof<'_>,
        context: Context<'_>,
        plan: &Plan,
        progress: &mut Progress,
    ) -> Result<Attempt, KernelError> {
        // A wide class may have an assertion for each part, and few of those can be decided.
        if self.before.is_some() && !plan.is_trial && context.is_wide(self.subject) {
            let mut tried = Progress::default();
            let trial =
                self.attempt(p, context, &Plan { is_trial: true, ..plan.clone() }, &mut tried)?;
            if matches!(trial, Attempt::Undecided { .. }) && tried.proof.is_none() {
                return Ok(trial);
            }
        }
        let x = variable(p, 0);
        let claim = p.open(self.body(p), x);
        let assumption = p.open(self.assumption, x);
        let mut unfolding =
            Unfolding::new(p, context, plan, x, vec![p.assume(p.is(x, self.subject))?])?;
        unfolding.watch(claim)?;
        unfolding.settle()?;
        fix_factors(&mut unfolding)?;
        let has_instance =
            *p.op(assumption) == Op::True && matches!(context.sample(self.subject), Some(Ok(_)));
        if !has_instance && is_unsatisfiable(&mut unfolding, assumption)? {
            return Ok(Attempt::Decided(
                Shown::Vacuity,
                unfolding.solver.proof_of(p.not(assumption))?,
            ));
        }
        if progress.proof.is_none() {
            progress.proof = self.prove(&mut unfolding, claim)?;
        }
        // An assertion need not be decided, so one spent budget is enough for it.
        let is_given_up = self.before.is_some() && unfolding.solver.has_run_out;
        if progress.proof.is_none() && !is_given_up && is_unsatisfiable(&mut unfolding, claim)? {
            return Ok(Attempt::Decided(
                Shown::Refutation,
                unfolding.solver.proof_of(p.not(claim))?,
            ));
        }
        // Tight summaries leave little for a deeper look to decide about an assertion.
        let is_tight = !(unfolding.is_loose || unfolding.lacks_summary || unfolding.has_gaps);
        let is_enough = self.before.is_some() && is_tight && plan.depth > 1;
        let could_deepen = unfolding.could_deepen && !is_enough && !is_given_up;
        let has_run_out = unfolding.solver.has_run_out;
        let uses_cone = unfolding.uses_cone();
        let is_partial = unfolding.is_partial();
        Ok(match progress.proof {
            Some(proof) if *p.op(assumption) == Op::True => Attempt::Decided(Shown::Proof, proof),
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
        if unfolding.could_deepen || self.before.is_some() {
            return Ok(None);
        }
        if simplify(unfolding, claim)? && is_unsatisfiable(unfolding, p.not(claim))? {
            return unfolding.solver.proof_of(claim).map(Some);
        }
        Ok(None)
    }

    /// Looks for the instances that would settle the verdict. A search that fails may end in a proof.
    fn try_instances(
        &self,
        p: &Proof<'_>,
        builder: &mut Builder<'_>,
        progress: &mut Progress,
    ) -> Result<Option<Reply>, KernelError> {
        let body = self.body(p);
        if progress.proof.is_none() {
            match self.seek(p, builder, p.not(body))? {
                Sought::Instance(node) => progress.counterexample = Some(Ok(node)),
                Sought::Never(never) => {
                    progress.proof = Some(p.propagate(p.open(body, variable(p, 0)), &[never])?);
                }
                Sought::Unknown(reason) => progress.counterexample = Some(Err(reason)),
            }
        }
        let Some(proof) = progress.proof else {
            if let Some(Ok(node)) = progress.counterexample
                && builder.is_met_by_sample(self.subject, body)
            {
                return Ok(Some(Reply::Example(node)));
            }
            return Ok(match (self.seek(p, builder, body)?, &progress.counterexample) {
                (Sought::Never(never), _) => Some(self.reply(p, Shown::Refutation, never)?),
                (Sought::Instance(_), Some(Ok(node))) => Some(Reply::Example(*node)),
                _ => None,
            });
        };
        if *p.op(self.assumption) != Op::True {
            match self.seek(p, builder, self.assumption)? {
                Sought::Instance(_) => {}
                Sought::Never(never) => return self.reply(p, Shown::Vacuity, never).map(Some),
                Sought::Unknown(_) => return Ok(None),
            }
        }
        self.reply(p, Shown::Proof, proof).map(Some)
    }

    /// Looks for an instance of which a body holds, whatever its opaque operators mean.
    fn seek(
        &self,
        p: &Proof<'_>,
        builder: &mut Builder<'_>,
        wanted: Term,
    ) -> Result<Sought, KernelError> {
        let mut opaque = None;
        let sufficient = without_opaque(p, wanted, true, &mut opaque);
        Ok(match (builder.instance(&[self.subject], &[sufficient]), opaque) {
            (Ok(node), _) => Sought::Instance(node),
            (Err(BuildFailure::Impossible(absurdity)), None) => {
                let formula = p.open(wanted, variable(p, 0));
                Sought::Never(p.refute(formula, absurdity, p.not(formula))?)
            }
            (Err(BuildFailure::Impossible(_)), Some(symbol)) => {
                Sought::Unknown(UnknownReason::Opaque(symbol))
            }
            (Err(BuildFailure::Stuck(reason)), _) => Sought::Unknown(reason),
        })
    }

    /// The reply whose theorem says of each instance what a fact says of `variable(p, 0)`.
    fn reply(&self, p: &Proof<'_>, shown: Shown, mut fact: Fact) -> Result<Reply, KernelError> {
        for &(goal, rest) in self.narrowed.iter().rev() {
            let claim = p.open(p.implies(self.assumption, goal), variable(p, 0));
            let (whole, step) = match shown {
                Shown::Proof => (claim, rest.suffices),
                Shown::Refutation => (p.not(claim), rest.follows),
                Shown::Vacuity => break,
            };
            fact = p.propagate(whole, &Vec::from_iter(step.into_iter().chain([fact])))?;
        }
        let evidence: fn(TheoremId) -> Evidence = match shown {
            Shown::Proof => Evidence::Proof,
            Shown::Refutation => Evidence::Refutation,
            Shown::Vacuity => Evidence::Vacuity,
        };
        let member = p.is(variable(p, 0), self.subject);
        Ok(Reply::Theorem(evidence, p.finish(p.generalize(fact, member)?)?))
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
pub(super) fn fix_factors(unfolding: &mut Unfolding<'_>) -> Result<(), KernelError> {
    let factors = unfolding.solver.factors();
    if factors.is_empty() {
        return Ok(());
    }
    let values = rewrite::constants(unfolding.p, &unfolding.equations, &factors);
    for value in values.into_iter().flatten() {
        unfolding.solver.assert(value)?;
    }
    Ok(())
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
