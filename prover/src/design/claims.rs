//! Claims and ranges. Each starts from the summaries alone, and looks deeper only while the answer
//! is neither proved nor shown by an instance.

use abd_kernel::{Evidence, Fact, KernelError, NodeId, Op, Proof, Sort, Term, Terms, TheoremId};

use super::build::{Builder, Unbuilt};
use super::scene::{Plan, Scene, is_opaque, variable};
use super::{Known, Reply};
use crate::smt::Status;
use crate::steps::{Step, Steps};
use crate::{UnknownReason, equations};

/// The depths that a claim is tried at, and how many sites each try may unfold.
const DEPTHS: [usize; 7] = [0, 1, 2, 3, 5, 10, 40];
const CLAIM_UNFOLDINGS: usize = 1_500;
const RANGE_UNFOLDINGS: usize = 200;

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

enum Look {
    Decided(fn(TheoremId) -> Evidence, Fact),
    Undecided { could_deepen: bool, has_run_out: bool, is_focused: bool, is_partial: bool },
}

fn is_unsatisfiable(scene: &mut Scene<'_>, formula: Term) -> Result<bool, KernelError> {
    Ok(matches!(scene.solver.check(&[formula])?, Status::Unsatisfiable(_)))
}

impl Claim {
    pub fn answer(
        &self,
        p: &Proof<'_>,
        known: Known<'_>,
        builder: &mut Builder<'_>,
    ) -> Result<Reply, KernelError> {
        let x = variable(p, 0);
        let member = p.is(x, self.subject);
        let theorem = |fact| p.finish(p.generalize(fact, member)?);
        let mut progress = Progress::default();
        let mut obstacle = UnknownReason::Incomplete("this claim");
        // An assertion's own subject has no summary without it.
        for depth in DEPTHS.into_iter().skip(usize::from(self.before.is_some())) {
            let plan = |is_focused| Plan {
                depth,
                is_focused,
                budget: CLAIM_UNFOLDINGS,
                before: self.before,
                ..Plan::default()
            };
            let mut look = self.look(p, known, &plan(true), &mut progress)?;
            if let Look::Undecided { is_partial: true, .. } = look {
                look = self.look(p, known, &plan(false), &mut progress)?;
            }
            let is_focused = matches!(look, Look::Undecided { is_focused: true, .. });
            let could_deepen = match look {
                Look::Decided(evidence, fact) => {
                    return Ok(Reply::Theorem(evidence, theorem(fact)?));
                }
                Look::Undecided { could_deepen, has_run_out, .. } => {
                    obstacle = if has_run_out { UnknownReason::Budget } else { obstacle };
                    could_deepen
                }
            };
            // An instance of a wide class costs more than a deeper look at a few of its axioms.
            if self.before.is_none() && depth == 0 && !(is_focused && progress.proof.is_some()) {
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
            (_, Some(Err(obstacle))) => Reply::Unknown(obstacle),
            (None, None) => Reply::Unknown(obstacle),
        })
    }

    /// What one scene shows. A proof under assumptions decides nothing yet, as they may never hold.
    fn look(
        &self,
        p: &Proof<'_>,
        known: Known<'_>,
        plan: &Plan,
        progress: &mut Progress,
    ) -> Result<Look, KernelError> {
        let x = variable(p, 0);
        let claim = p.open(p.implies(self.assumption, self.goal), x);
        let assumption = p.open(self.assumption, x);
        let mut scene = Scene::new(p, known, plan, x, vec![p.assume(p.is(x, self.subject))?])?;
        scene.watch(claim)?;
        scene.settle()?;
        fix_factors(&mut scene)?;
        if is_unsatisfiable(&mut scene, assumption)? {
            return Ok(Look::Decided(Evidence::Vacuity, scene.solver.proof_of(p.not(assumption))?));
        }
        if progress.proof.is_none() {
            progress.proof = self.prove(&mut scene, claim)?;
        }
        if progress.proof.is_none() && is_unsatisfiable(&mut scene, claim)? {
            return Ok(Look::Decided(Evidence::Refutation, scene.solver.proof_of(p.not(claim))?));
        }
        let (could_deepen, has_run_out) = (scene.could_deepen, scene.solver.has_run_out);
        let (is_focused, is_partial) = (scene.is_focused(), scene.is_partial());
        Ok(match progress.proof {
            Some(proof) if *p.op(assumption) == Op::True => Look::Decided(Evidence::Proof, proof),
            _ => Look::Undecided { could_deepen, has_run_out, is_focused, is_partial },
        })
    }

    fn prove(&self, scene: &mut Scene<'_>, claim: Term) -> Result<Option<Fact>, KernelError> {
        let p = scene.p;
        if is_unsatisfiable(scene, p.not(claim))? {
            return scene.solver.proof_of(claim).map(Some);
        }
        // The solver has no congruence, so an equation may still follow by rewriting.
        let (Op::Equal, &[left, right]) = p.view(p.args(claim)[1]) else { return Ok(None) };
        if scene.could_deepen || self.before.is_some() {
            return Ok(None);
        }
        equations::prove_equal(p, &scene.equations, left, right)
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
                let sure = surely(p, wanted, true, &mut opaque);
                Ok(match (builder.instance(&[self.subject], &[sure]), opaque) {
                    (Ok(node), _) => Ok(Ok(node)),
                    (Err(Unbuilt::Impossible(fact)), None) => {
                        Ok(Err(deny(p, fact, p.open(wanted, x))?))
                    }
                    (Err(Unbuilt::Impossible(_)), Some(symbol)) => {
                        Err(UnknownReason::Opaque(symbol))
                    }
                    (Err(Unbuilt::Stuck(obstacle)), _) => Err(obstacle),
                })
            };
        if progress.proof.is_none() {
            match seek(p.not(body))? {
                Ok(Ok(node)) => progress.counterexample = Some(Ok(node)),
                Ok(Err(never)) => progress.proof = Some(p.propagate(p.open(body, x), &[never])?),
                Err(obstacle) => progress.counterexample = Some(Err(obstacle)),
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

/// `not formula`, from `false` under it.
fn deny(p: &Proof<'_>, contradiction: Fact, formula: Term) -> Step {
    p.propagate(p.not(formula), &[p.discharge(contradiction, formula)?])
}

/// A formula that implies this one (or with `holds` false, that it implies), with nothing opaque.
fn surely(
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
                .map(|(at, &one)| surely(t, one, holds != is_flipped(at), found))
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
fn fix_factors(scene: &mut Scene<'_>) -> Result<(), KernelError> {
    let factors = scene.solver.factors();
    if factors.is_empty() {
        return Ok(());
    }
    let values = equations::constants(scene.p, &scene.equations, &factors);
    values.into_iter().flatten().try_for_each(|value| scene.solver.assert(value))
}

/// Bounds on each of the bodies.
pub(super) fn ranges(
    p: &Proof<'_>,
    known: Known<'_>,
    subject: Term,
    values: &[Term],
) -> Result<Reply, KernelError> {
    let is_own = |&value: &Term| matches!(p.view(value), (Op::Symbol(_) | Op::Size, &[owner]) if owner == p.bound() && !is_defined(p, value));
    match known.summaries.get(subject) {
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
    for (depth, is_focused) in [(0, true), (8, true), (0, false), (8, false)] {
        let plan = Plan { depth, is_focused, budget: RANGE_UNFOLDINGS, ..Plan::default() };
        let mut scene = Scene::new(p, known, &plan, x, vec![p.assume(member)?])?;
        terms.iter().try_for_each(|&term| scene.watch(term))?;
        scene.settle()?;
        if depth == 0 && scene.is_loose && scene.could_deepen {
            continue;
        }
        let found = terms.iter().map(|&term| scene.solver.bounds(term));
        let found = found.collect::<Result<Vec<_>, _>>()?;
        if !scene.is_partial() || found.iter().all(|bounds| bounds.exact.is_some()) {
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
    known: Known<'_>,
    root: Term,
    facts: &[Fact],
    goal: Term,
) -> Result<Option<Fact>, KernelError> {
    for depth in DEPTHS {
        let plan = Plan { depth, budget: CLAIM_UNFOLDINGS, ..Plan::default() };
        let mut scene = Scene::new(p, known, &plan, root, facts.to_vec())?;
        scene.watch(goal)?;
        scene.settle()?;
        if is_unsatisfiable(&mut scene, p.not(goal))? {
            return scene.solver.proof_of(goal).map(Some);
        }
        if !scene.could_deepen {
            break;
        }
    }
    Ok(None)
}
