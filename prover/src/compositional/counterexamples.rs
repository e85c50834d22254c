//! Counterexamples that many claims on one large design share.
//!
//! An instance of a wide assembly has an edge for each part, so one instance for each of many claims
//! would be quadratic. A claim is `open` once one instance fails it and one meets it. The sample does
//! one of the two, and each round then builds one instance that does the other for as many claims as
//! it can. The kernel evaluates the claims on each instance. A claim that is left is answered alone.
//!
//! ```text
//! claims  a.m <= 15,  b.m <= 15,  b.m >= 12,  where each m is from 10 to 20
//! sample  a.m = 10, b.m = 10    meets the first two, and fails the third
//! round   a.m = 20, b.m = 20    fails the first two, and meets the third
//! ```

use std::collections::BTreeMap;

use abd_kernel::{
    Datum, Environment, Evidence, KernelError, NodeId, Proof, Query, Symbol, Term, Terms, Theory,
    Witness,
};
use abd_logic::DerivedRules;
use rustc_hash::FxHashMap;

use super::build::{self, Builder, LocalNodes};
use super::claims::{Claim, FirstLook};
use super::replies::Reply;
use super::summary::root_plan;
use super::unfolding::{Plan, Unfolding, variable};
use super::{Context, Engine, Input, Replied, each};
use crate::ids::QuestionId;
use crate::limits::{SHARING_ROUNDS, SUMMARY_BUDGET};
use crate::outcome::{Cost, accepted};
use crate::smt::Status;

/// With fewer claims or fewer parts, each claim gets a counterexample of its own, which is plainer to read.
const LEAST_CLAIMS: usize = 16;
const LEAST_PARTS: i64 = 64;

/// That an instance meets a claim, or that it fails the claim.
#[derive(Clone, Copy)]
struct Wanted {
    question: QuestionId,
    holds: bool,
}

impl Wanted {
    /// The body that such an instance meets.
    fn body(self, theory: &Theory, t: &Terms<'_>) -> Term {
        let Query::Claim { assumption, goal, .. } = *self.question.query(theory) else {
            return t.truth(false);
        };
        let claim = t.implies(assumption, goal);
        if self.holds { claim } else { t.not(claim) }
    }
}

/// What one instance is to do, as far as it can.
struct Batch {
    subject: Term,
    wanted: Vec<Wanted>,
}

/// What became of a batch in one round.
enum Built {
    Instance(NodeId, LocalNodes),
    /// No two of its wishes go together.
    Apart,
    Failed,
}

/// What the instances so far show of a claim.
#[derive(Default)]
struct Shown {
    counterexample: Option<Witness>,
    can_hold: bool,
    cost: Cost,
}

impl Engine {
    /// The replies to those of the many claims on one large design that need no instance of their own.
    pub(super) fn share_counterexamples(
        &mut self,
        environment: &mut Environment<'_>,
        input: Input<'_>,
        asked: &[QuestionId],
        constants: &[(Symbol, Datum)],
    ) -> FxHashMap<usize, Replied> {
        let mut replies = FxHashMap::default();
        let mut shown: FxHashMap<usize, Shown> = FxHashMap::default();
        let mut batches = Vec::new();
        let context = self.context(environment, input);
        for (subject, claims) in crowds(context, asked) {
            let looks = each(&claims, |(_, claim)| {
                context.budgeted(|it| accepted(claim.first_look(&Proof::new(it.environment), it)))
            });
            let mut wanted = Vec::new();
            for ((question, _), (look, cost)) in claims.into_iter().zip(looks) {
                match look {
                    Ok(FirstLook::Decided(reply)) => {
                        replies.insert(question.0, ((reply, LocalNodes::default()), cost));
                    }
                    Ok(FirstLook::MayBeOpen) => {
                        shown.insert(question.0, Shown { cost, ..Shown::default() });
                        wanted.extend([false, true].map(|holds| Wanted { question, holds }));
                    }
                    Ok(FirstLook::Undecided) | Err(_) => {}
                }
            }
            if wanted.len() >= 2 * LEAST_CLAIMS {
                batches.push(Batch { subject, wanted });
            }
        }
        for round in 0..SHARING_ROUNDS {
            if batches.is_empty() || input.options.cancel.is_requested() {
                break;
            }
            let context = self.context(environment, input);
            let built = each(&batches, |batch| {
                context.budgeted(|it| if round == 0 { batch.sample(it) } else { batch.build(it) })
            });
            let mark = self.pool.mark();
            let mut nodes = Vec::new();
            for (batch, (built, cost)) in batches.into_iter().zip(built) {
                self.cost += cost;
                match built {
                    Built::Instance(node, local) => {
                        nodes.push((batch, Some(self.pool.add(local)(node))));
                    }
                    Built::Apart => {}
                    Built::Failed => nodes.push((batch, None)),
                }
            }
            self.pool.add_constants(constants.to_vec());
            batches = self.evaluate(environment, input, nodes, &mut shown);
            self.pool.undo(mark);
        }
        for (question, Shown { counterexample, can_hold, cost }) in shown {
            if let Some(witness) = counterexample.filter(|_| can_hold) {
                let reply = Reply::Evidence(Evidence::Example(witness));
                replies.insert(question, ((reply, LocalNodes::default()), cost));
            }
        }
        replies
    }

    /// Has the kernel check each batch's instance and evaluate its claims. Gives the next round's batches.
    fn evaluate(
        &self,
        environment: &mut Environment<'_>,
        input: Input<'_>,
        batches: Vec<(Batch, Option<NodeId>)>,
        shown: &mut FxHashMap<usize, Shown>,
    ) -> Vec<Batch> {
        let nodes: Vec<NodeId> = batches.iter().filter_map(|it| it.1).collect();
        let assembly = build::assemble(self.context(environment, input), &nodes);
        let theory = environment.theory();
        let mut failed = Vec::new();
        let mut next = Vec::new();
        for (Batch { subject, wanted }, node) in batches {
            let node = node.and_then(|node| assembly.places[node.0 as usize].clone().ok());
            let mut left = wanted.clone();
            if let Some((node, model)) = node.zip(assembly.model.as_ref()) {
                let values = each(&wanted, |it| {
                    let t = &theory.terms();
                    model.evaluate(t, node, it.body(theory, t))
                });
                left.clear();
                for (one, value) in wanted.iter().zip(values) {
                    match (value == Ok(Datum::Truth(true)), one.holds) {
                        (true, true) => shown.entry(one.question.0).or_default().can_hold = true,
                        (true, false) => failed.push((one.question, node)),
                        (false, _) => left.push(*one),
                    }
                }
            }
            if left.len() < wanted.len() {
                next.extend((left.len() > 1).then_some(Batch { subject, wanted: left }));
            } else if left.len() >= LEAST_CLAIMS {
                // A few claims that are hard to build for must not cost the others their instance.
                let halves = left.chunks(left.len().div_ceil(2));
                next.extend(halves.map(|half| Batch { subject, wanted: half.to_vec() }));
            }
        }
        let needed = assembly.model.filter(|_| !failed.is_empty());
        if let Some(model) = needed.and_then(|model| environment.add_model(model).ok()) {
            for (question, node) in failed {
                shown.entry(question.0).or_default().counterexample = Some(Witness { model, node });
            }
        }
        next
    }
}

/// The claims on each large design that has many.
fn crowds(context: Context<'_>, asked: &[QuestionId]) -> BTreeMap<Term, Vec<(QuestionId, Claim)>> {
    let mut crowds: BTreeMap<Term, Vec<_>> = BTreeMap::new();
    for &question in asked.iter().filter(|_| context.options.shares_work) {
        if let Query::Claim { subject, assumption, goal, before: None } =
            *question.query(context.environment.theory())
        {
            let claim = Claim::new(subject, assumption, goal, None);
            crowds.entry(subject).or_default().push((question, claim));
        }
    }
    crowds.retain(|&subject, claims| {
        let Some(Ok(sample)) = context.sample(subject) else { return false };
        claims.len() >= LEAST_CLAIMS
            && (*context.pool.size(sample) >= LEAST_PARTS.into() || context.is_wide(subject))
    });
    crowds
}

impl Batch {
    fn sample(&self, context: Context<'_>) -> Built {
        match context.sample(self.subject) {
            Some(Ok(sample)) => Built::Instance(sample, context.pool.job()),
            _ => Built::Apart,
        }
    }

    fn build(&self, context: Context<'_>) -> Built {
        let p = &Proof::new(context.environment);
        let plan = Plan { budget: SUMMARY_BUDGET * self.wanted.len(), ..root_plan() };
        let Ok(bodies) = accepted(self.compatible(p, context, &plan)) else { return Built::Failed };
        if bodies.len() < 2 {
            return Built::Apart;
        }
        let mut builder = Builder::new(p, context).with_plan(plan);
        match builder.instance(&[self.subject], &[p.and(&bodies)]) {
            Ok(node) => Built::Instance(node, builder.finish()),
            Err(_) => Built::Failed,
        }
    }

    /// The bodies of as many of the wishes as one solution meets, by the summaries of the parts.
    fn compatible(
        &self,
        p: &Proof<'_>,
        context: Context<'_>,
        plan: &Plan,
    ) -> Result<Vec<Term>, KernelError> {
        let x = variable(p, 0);
        let mut unfolding =
            Unfolding::new(p, context, plan, x, vec![p.assume(p.is(x, self.subject))?])?;
        let mut bodies = Vec::new();
        let mut formulas = Vec::new();
        for wanted in &self.wanted {
            let body = wanted.body(context.environment.theory(), p);
            bodies.push(body);
            formulas.push(p.open(body, x));
            unfolding.watch(p.open(body, x))?;
        }
        unfolding.settle()?;
        if unfolding.solver.check_preferring(&[], &formulas)? != Status::Satisfiable {
            return Ok(Vec::new());
        }
        let met = bodies.into_iter().zip(formulas).filter(|it| unfolding.solver.is_met(it.1));
        Ok(met.map(|it| it.0).collect())
    }
}
