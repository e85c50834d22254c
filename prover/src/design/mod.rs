//! The prover for designs: theories whose axioms each speak of one individual and what it holds.
//!
//! It first summarises every class that the questions reach, parts before wholes, and then answers
//! the questions from those summaries. The jobs of each wave are independent, and their results are
//! taken in a fixed order, so the outcome is the same on any number of threads.

mod build;
mod claims;
mod index;
mod recursion;
mod scene;
mod schedule;
mod shapes;
mod summary;
mod venn;

use abd_kernel::{
    Evidence, Example, Fact, Flaw, Library, NodeId, Op, Proof, Query, Rule, Term, Theorem,
    TheoremId,
};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::steps::Steps;
use crate::{Answer, Obstacle};
use build::{Builder, Built, Stock, Unbuilt};
pub(crate) use index::is_plain_tree;
use index::{Index, is_class};
use schedule::Group;
use summary::{Draft, Summary};

/// What a step that the kernel refuses comes to. It is a limit of the kernel, or a fault here.
const REFUSED: Obstacle = Obstacle::Incomplete("a problem of this form");

/// What the jobs of one wave share.
#[derive(Clone, Copy)]
struct Known<'a> {
    library: &'a Library<'a>,
    index: &'a Index,
    summaries: &'a FxHashMap<Term, Summary>,
    stock: &'a Stock,
    scheduled: &'a FxHashSet<Term>,
    wants_shapes: bool,
}

impl Known<'_> {
    /// Whether a class has a summary, or will get one.
    fn is_scheduled(&self, class: Term) -> bool {
        self.scheduled.contains(&class)
    }
}

/// An answer whose theorem is not yet in the library, and whose nodes are not yet checked.
enum Reply {
    Evidence(Evidence),
    Theorem(fn(TheoremId) -> Evidence, Theorem),
    Example(NodeId),
    Difference(NodeId, NodeId),
    Ranks(Vec<u32>, Option<NodeId>),
    Unknown(Obstacle),
}

#[derive(Default)]
struct Designs {
    index: Index,
    summaries: FxHashMap<Term, Summary>,
    stock: Stock,
    scheduled: FxHashSet<Term>,
    wants_shapes: bool,
}

/// Runs a job for each item, on the pool if there are enough to pay for it.
fn each<T: Sync, R: Send>(items: &[T], job: impl Fn(&T) -> R + Sync + Send) -> Vec<R> {
    if items.len() < 8 {
        items.iter().map(job).collect()
    } else {
        items.par_iter().map(job).collect()
    }
}

/// Answers the questions with these indexes, as far as it can.
pub(crate) fn answer(library: &mut Library<'_>, asked: &[usize]) -> Vec<Answer> {
    let theory = library.theory();
    let t = theory.terms();
    let questions: Vec<_> = asked.iter().map(|&index| &theory.questions()[index]).collect();
    let wants_shapes =
        questions.iter().any(|question| matches!(question.query, Query::Template { .. }));
    let mut designs = Designs { index: Index::of(theory), wants_shapes, ..Designs::default() };
    let summarised =
        questions.iter().filter(|question| !matches!(question.query, Query::Diagram { .. }));
    let subjects: Vec<Term> = summarised.map(|question| question.query.subject()).collect();
    let mut roots: Vec<Term> =
        subjects.iter().flat_map(|subject| t.operands(&Op::And, subject)).copied().collect();
    roots.extend(designs.index.individuals.iter().map(|individual| individual.1));
    roots.retain(|&class| t.as_named(class).is_some());
    let waves = schedule::waves(theory, &designs.index, &roots);
    designs.scheduled =
        waves.iter().flatten().flat_map(|group| group.classes.iter().copied()).collect();
    waves.iter().for_each(|wave| designs.summarise(library, wave));

    let known = designs.known(library);
    let replies = each(&questions, |question| reply(known, &question.query));
    let replies = replies.into_iter().map(|(mut reply, built)| {
        let relocate = designs.stock.add(built);
        reply.nodes().into_iter().for_each(|node| *node = relocate(*node));
        reply
    });
    let replies = replies.collect();
    designs.publish(library, asked, replies)
}

/// A proof of `goal` from facts about one individual, with no summaries to draw on.
pub(crate) fn prove(p: &Proof<'_>, facts: &[Fact], goal: Term) -> Option<Fact> {
    let designs = Designs { index: Index::of(p.library().theory()), ..Designs::default() };
    let known = designs.known(p.library());
    if let (Op::Forall, &[class, body]) = p.view(goal) {
        let x = scene::variable(p, 0);
        let member = p.assume(p.is(x, class)).ok()?;
        let proved =
            claims::prove_about(p, known, x, &[facts, &[member]].concat(), p.open(body, x))
                .ok()??;
        return p.generalize(proved, p.is(x, class)).ok();
    }
    let typed = facts.iter().filter_map(|&fact| match p.view(p.formula(fact)) {
        (Op::In, &[member, class]) if is_class(p, class) => Some(member),
        _ => None,
    });
    let mut roots = typed.chain([scene::variable(p, 0)]).take(8);
    roots.find_map(|root| claims::prove_about(p, known, root, facts, goal).ok()?)
}

impl Designs {
    fn known<'a>(&'a self, library: &'a Library<'a>) -> Known<'a> {
        let Self { index, summaries, stock, scheduled, wants_shapes } = self;
        Known { library, index, summaries, stock, scheduled, wants_shapes: *wants_shapes }
    }

    fn summarise(&mut self, library: &mut Library<'_>, wave: &[Group]) {
        let known = self.known(library);
        let drafts = each(wave, |group| -> Result<Vec<Draft>, Flaw> {
            if group.is_recursive {
                return recursion::summarise_together(known, &group.classes);
            }
            Ok(vec![summary::summarise(
                &Proof::new(known.library),
                known,
                group.classes[0],
                &summary::root_plan(),
                &[],
            )?])
        });
        for (group, drafts) in wave.iter().zip(drafts) {
            for (&class, draft) in group.classes.iter().zip(drafts.unwrap_or_default()) {
                self.summaries.extend(
                    draft.publish(library, &mut self.stock).map(|summary| (class, summary)),
                );
            }
            for class in group.classes.iter().filter(|_| group.is_recursive) {
                if self.summaries.get(class).is_some_and(|summary| !summary.is_empty) {
                    let (sample, built) = summary::late_sample(self.known(library), *class);
                    let sample = sample.map(self.stock.add(built));
                    self.summaries
                        .entry(*class)
                        .and_modify(|summary| summary.sample = Some(sample));
                }
            }
        }
    }

    /// Has the kernel check the nodes that the replies need, and turns them into answers.
    fn publish(
        &self,
        library: &mut Library<'_>,
        asked: &[usize],
        mut replies: Vec<Reply>,
    ) -> Vec<Answer> {
        let wanted: Vec<NodeId> =
            replies.iter_mut().flat_map(|reply| reply.nodes()).map(|node| *node).collect();
        let assembly = build::assemble(self.known(library), &wanted);
        let model = assembly.model.and_then(|model| library.add_model(model).ok());
        let example = |node: NodeId| {
            Ok(Example {
                node: assembly.places[node.0 as usize].clone()?,
                model: model.ok_or(REFUSED)?,
            })
        };
        let evidence = |reply| match reply {
            Reply::Evidence(evidence) => Ok(evidence),
            Reply::Theorem(wrap, theorem) => library.add(theorem).map(wrap).or(Err(REFUSED)),
            Reply::Example(node) => example(node).map(Evidence::Example),
            Reply::Difference(one, other) => {
                Ok(Evidence::Difference(example(one)?, example(other)?.node))
            }
            Reply::Ranks(ranks, both) => {
                Ok(Evidence::Ranks(ranks, both.and_then(|node| example(node).ok())))
            }
            Reply::Unknown(obstacle) => Err(obstacle),
        };
        let found: Vec<Result<Evidence, Obstacle>> = replies.into_iter().map(evidence).collect();
        let answer = |(question, found): (usize, Result<Evidence, Obstacle>)| {
            // The builder's reading of a body can differ from the kernel's, which is the one that counts.
            let checked = found.and_then(|evidence| match evidence {
                Evidence::Example(_) | Evidence::Difference(..) | Evidence::Shapes(_) => {
                    match library.judge(question, &evidence) {
                        Ok(_) => Ok(evidence),
                        Err(Flaw::Opaque(symbol)) => Err(Obstacle::Opaque(symbol)),
                        Err(_) => Err(Obstacle::Incomplete("whether an instance fails this")),
                    }
                }
                _ => Ok(evidence),
            });
            checked.map_or_else(
                |obstacle| Answer { obstacle: Some(obstacle), ..Answer::default() },
                |evidence| Answer { evidence, ..Answer::default() },
            )
        };
        asked.iter().copied().zip(found).map(answer).collect()
    }
}

impl Reply {
    fn nodes(&mut self) -> Vec<&mut NodeId> {
        match self {
            Self::Example(node) | Self::Ranks(_, Some(node)) => vec![node],
            Self::Difference(one, other) => vec![one, other],
            _ => Vec::new(),
        }
    }
}

fn reply(known: Known<'_>, query: &Query) -> (Reply, Built) {
    let p = &Proof::new(known.library);
    let mut builder = Builder::new(p, known);
    let summary = known.summaries.get(&query.subject());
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
        Query::Instance { .. }
            if let Some(sample) = summary.and_then(|summary| summary.sample.clone()) =>
        {
            Ok(sample.map_or_else(Reply::Unknown, Reply::Example))
        }
        Query::Instance { subject } => instance(p, known, &mut builder, subject),
        Query::Claim { subject, assumption, goal, before } => {
            claims::Claim { subject, assumption, goal, before }.answer(p, known, &mut builder)
        }
        Query::Ranges { subject, ref values } => claims::ranges(p, known, subject, values),
        Query::Diagram { subject } => shapes::diagram(p, &mut builder, subject),
        Query::Template { subject } => shapes::template(p, known, &mut builder, subject),
    };
    (reply.unwrap_or(Reply::Unknown(REFUSED)), builder.finish())
}

/// An instance of a type that has no summary, or a proof that there is none.
fn instance(
    p: &Proof<'_>,
    known: Known<'_>,
    builder: &mut Builder<'_>,
    subject: Term,
) -> Result<Reply, Flaw> {
    let impossible = known.index.individuals.iter().find_map(|&(member, class)| {
        Some((
            p.is(member, class),
            known.summaries.get(&class).filter(|summary| summary.is_empty)?.theorems[0],
        ))
    });
    let contradiction = match (impossible, builder.instance(&[subject], &[])) {
        (Some((stated, empty)), _) => {
            let id = (0..)
                .zip(p.library().theory().axioms())
                .find(|(_, axiom)| axiom.formula == stated)
                .ok_or(Flaw::Missing("axiom"))?
                .0;
            let premises = [
                p.apply(Rule::Theorem(empty), &[], &[])?,
                p.apply(Rule::Axiom(abd_kernel::AxiomId(id)), &[], &[])?,
            ];
            p.apply(Rule::Instantiate, &premises, &[])?
        }
        (_, Ok(node)) => return Ok(Reply::Example(node)),
        (_, Err(Unbuilt::Stuck(obstacle))) => return Ok(Reply::Unknown(obstacle)),
        (_, Err(Unbuilt::Impossible(contradiction))) => contradiction,
    };
    Ok(Reply::Theorem(
        Evidence::Vacuity,
        p.finish(p.generalize(contradiction, p.is(scene::variable(p, 0), subject))?)?,
    ))
}
