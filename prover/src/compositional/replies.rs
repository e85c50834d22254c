//! The answer to each question, from the summaries: first as a reply, and then as evidence.

use abd_kernel::{
    AxiomId, Environment, Evidence, KernelError, NodeId, Proof, Query, Rule, SymbolKind, Term,
    Theorem, TheoremId, TypeRole, Witness,
};
use abd_logic::DerivedRules;
use rayon::prelude::*;

use super::build::{self, BuildFailure, Builder, LocalNodes};
use super::shapes::{self, Diagrams};
use super::{Context, Engine, Input, REFUSED, claims, optimum, ranges, unfolding};
use crate::ids::QuestionId;
use crate::outcome::{Answer, UnknownReason, accepted};

/// An answer whose theorem is not yet in the environment, and whose nodes are not yet checked.
pub(super) enum Reply {
    Evidence(Evidence),
    Theorem(fn(TheoremId) -> Evidence, Theorem),
    Example(NodeId),
    Difference(NodeId, NodeId),
    Ranks(Vec<u32>, Option<NodeId>),
    Unknown(UnknownReason),
}

impl Reply {
    pub(super) fn nodes(&mut self) -> Vec<&mut NodeId> {
        match self {
            Self::Example(node) | Self::Ranks(_, Some(node)) => vec![node],
            Self::Difference(one, other) => vec![one, other],
            _ => Vec::new(),
        }
    }
}

pub(super) fn reply(
    context: Context<'_>,
    query: &Query,
    diagrams: &Diagrams,
) -> (Reply, LocalNodes) {
    let p = &Proof::new(context.environment);
    let mut builder = Builder::new(p, context);
    let summary = context.summaries.get(query.subject());
    let empty = |before: Option<u32>| {
        summary.filter(|s| s.is_empty && before.is_none_or(|before| s.stage < before))
    };
    let reply = match *query {
        Query::Instance { .. } if let Some(empty) = empty(None) => {
            Ok(Reply::Evidence(Evidence::Vacuity(empty.theorems[0])))
        }
        Query::Claim { before, .. } if let Some(empty) = empty(before) => {
            Ok(Reply::Evidence(Evidence::Vacuity(empty.theorems[0])))
        }
        Query::Instance { subject } if let Some(sample) = context.sample(subject) => {
            Ok(sample.map_or_else(Reply::Unknown, Reply::Example))
        }
        Query::Instance { subject } => instance(p, context, &mut builder, subject),
        Query::Claim { subject, assumption, goal, before } => {
            claims::Claim::new(subject, assumption, goal, before).answer(p, context, &mut builder)
        }
        Query::Ranges { subject, ref values } => ranges::ranges(p, context, subject, values),
        Query::Diagram { subject } => diagrams
            .of_roots
            .get(&subject)
            .map_or(Ok(Reply::Unknown(REFUSED)), |it| Ok(it.reply(p, &mut builder))),
        Query::Template { subject } => {
            shapes::template(p, context, &mut builder, diagrams, subject)
        }
    };
    (accepted(reply).unwrap_or_else(Reply::Unknown), builder.finish())
}

/// An instance of a type that has no summary, or a proof that there is none.
fn instance(
    p: &Proof<'_>,
    context: Context<'_>,
    builder: &mut Builder<'_>,
    subject: Term,
) -> Result<Reply, KernelError> {
    let impossible = context.index.individuals.iter().find_map(|&(member, class)| {
        Some((
            p.is(member, class),
            context.summaries.get(class).filter(|summary| summary.is_empty)?.theorems[0],
        ))
    });
    let built = if context.options.is_search {
        optimum::instance(p, context, builder, subject)
    } else {
        builder.instance(&[subject], &[])
    };
    let contradiction = match (impossible, built) {
        (Some((stated, empty)), _) => {
            let id = (0..)
                .zip(p.environment().theory().axioms())
                .find(|(_, axiom)| axiom.formula == stated)
                .ok_or(KernelError::Missing("axiom"))?
                .0;
            let premises = [
                p.apply(Rule::Theorem(empty), &[], &[])?,
                p.apply(Rule::Axiom(AxiomId(id)), &[], &[])?,
            ];
            p.apply(Rule::Instantiate, &premises, &[])?
        }
        (_, Ok(node)) => return Ok(Reply::Example(node)),
        (_, Err(BuildFailure::Stuck(reason))) => return Ok(Reply::Unknown(reason)),
        (_, Err(BuildFailure::Impossible(contradiction))) => contradiction,
    };
    Ok(Reply::Theorem(
        Evidence::Vacuity,
        p.finish(p.generalize(contradiction, p.is(unfolding::variable(p, 0), subject))?)?,
    ))
}

impl Engine {
    /// Has the kernel check the nodes that the replies need, and turns them into answers.
    pub(super) fn publish(
        &self,
        environment: &mut Environment<'_>,
        input: Input<'_>,
        asked: &[QuestionId],
        mut replies: Vec<Reply>,
    ) -> Vec<Answer> {
        let wanted: Vec<NodeId> =
            replies.iter_mut().flat_map(|reply| reply.nodes()).map(|node| *node).collect();
        let assembly = build::assemble(self.context(environment, input), &wanted);
        let model = assembly.model.and_then(|model| environment.add_model(model).ok());
        let example = |node: NodeId| {
            Ok(Witness {
                node: assembly.places[node.0 as usize].clone()?,
                model: model.ok_or(REFUSED)?,
            })
        };
        let found: Vec<Result<Evidence, UnknownReason>> = replies
            .into_iter()
            .map(|reply| match reply {
                Reply::Evidence(evidence) => Ok(evidence),
                Reply::Theorem(wrap, theorem) => accepted(environment.add(theorem)).map(wrap),
                Reply::Example(node) => example(node).map(Evidence::Example),
                Reply::Difference(one, other) => {
                    Ok(Evidence::Difference(example(one)?, example(other)?.node))
                }
                Reply::Ranks(ranks, both) => {
                    Ok(Evidence::Ranks(ranks, both.and_then(|node| example(node).ok())))
                }
                Reply::Unknown(reason) => Err(reason),
            })
            .collect();
        let environment = &*environment;
        let t = environment.theory().terms();
        let is_variation = |kind: &_| *kind == SymbolKind::Type(TypeRole::Variation);
        let has_variations = t.declarations().iter().any(|it| is_variation(&it.kind));
        asked
            .par_iter()
            .zip(found)
            .map(|(&question, found)| {
                Answer::of(
                    found.and_then(|it| confirmed(environment, question, it, has_variations)),
                )
            })
            .collect()
    }
}

/// The evidence, unless it rests on a reading of the question that the kernel does not share.
fn confirmed(
    environment: &Environment<'_>,
    question: QuestionId,
    evidence: Evidence,
    has_variations: bool,
) -> Result<Evidence, UnknownReason> {
    let could_differ = match evidence {
        Evidence::Example(_) | Evidence::Difference(..) => true,
        Evidence::Shapes(_) => has_variations,
        _ => false,
    };
    if !could_differ {
        return Ok(evidence);
    }
    match environment.judge(question.0, &evidence) {
        Ok(_) => Ok(evidence),
        Err(KernelError::Opaque(symbol)) => Err(UnknownReason::Opaque(symbol)),
        Err(_) => Err(UnknownReason::Incomplete("whether an instance fails this")),
    }
}
