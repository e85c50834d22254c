//! One witness for a whole chain of specialisations.
//!
//! The kernel checks a node against all the axioms that it inherits, so a node for each link could be quadratic.
//! If `C` specialises `B` and `B` specialises `A`, an instance of `C` is also an instance of `A` and
//! of `B`. So where the links say the same of their instances, only the most specific link gets an
//! instance, and the kernel is asked to accept that instance for the others too.
//!
//! If the most specific link has no instance, halving finds the first link that has none. The links
//! before it share the instance of the last of them, and each later link is empty because its parent is.

use std::collections::BTreeMap;

use abd_kernel::{
    Environment, Evidence, Fact, KernelError, ModelId, Op, Proof, Query, Rule, Symbol, Term,
    TheoremId, Theory, Witness,
};
use abd_logic::{AxiomIndex, DerivedRules};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::ids::{Id, QuestionId};
use crate::outcome::{Answer, accepted};
use crate::threads::on_pool;

/// In a shorter chain each link gets an instance of its own, which is plainer to read.
const LEAST_LINKS: usize = 64;

/// The question whether a type has an instance.
#[derive(Clone, Copy)]
pub(crate) struct ChainLink {
    pub question: QuestionId,
    class: Symbol,
}

pub(crate) struct Chain {
    pub earlier: Vec<ChainLink>,
    most_specific: QuestionId,
}

impl Chain {
    fn questions(&self) -> impl DoubleEndedIterator<Item = QuestionId> {
        self.earlier.iter().map(|link| link.question).chain([self.most_specific])
    }

    /// The position of the last link that has an instance, with that instance.
    fn last_built(&self, answers: &[Answer]) -> Option<(usize, Witness)> {
        let built =
            self.questions().enumerate().filter_map(|(at, it)| match answers[it.0].evidence {
                Evidence::Example(witness) => Some((at, witness)),
                _ => None,
            });
        built.last()
    }

    fn first_empty(&self, answers: &[Answer]) -> Option<usize> {
        self.questions().position(|it| matches!(answers[it.0].evidence, Evidence::Vacuity(_)))
    }

    /// The link halfway between the last with an instance and the first with none, unless it has been tried.
    pub(crate) fn halfway(&self, answers: &[Answer]) -> Option<QuestionId> {
        let start = self.last_built(answers).map_or(0, |(at, _)| at + 1);
        let between = self.earlier.get(start..self.first_empty(answers)?)?;
        let question = between.get(between.len() / 2)?.question;
        answers[question.0].obstacle.is_none().then_some(question)
    }
}

/// The first supertype of a type.
fn parent(index: &AxiomIndex, class: Term) -> Option<Term> {
    index.about(class).supertypes.first().map(|supertype| supertype.class)
}

/// All that the axioms say of each instance of a type, apart from its first supertype.
fn all_but_parent(index: &AxiomIndex, class: Term) -> SmallVec<[Term; 4]> {
    let about = index.about(class);
    let supertypes = about.supertypes.iter().skip(1).map(|it| it.class);
    let case_splits = about.case_splits.iter().map(|it| it.union);
    supertypes.chain(case_splits).chain(about.descriptions.iter().map(|it| it.said)).collect()
}

/// For each type, the position of the one that follows it in a chain.
///
/// One type follows another if the axioms say the same of both, but for a supertype that is one step
/// lower. So it is with the as-designed types of a chain of definitions.
fn followers(index: &AxiomIndex, classes: &[Term]) -> Vec<Option<usize>> {
    // Each key has one follower and each follower one key, so no two chains meet.
    let mut by_key = FxHashMap::default();
    for (at, &class) in classes.iter().enumerate() {
        if let Some(grandparent) = parent(index, class).and_then(|above| parent(index, above)) {
            by_key.entry((grandparent, all_but_parent(index, class))).or_insert(at);
        }
    }
    if by_key.is_empty() {
        return vec![None; classes.len()];
    }
    classes
        .iter()
        .map(|&class| by_key.remove(&(parent(index, class)?, all_but_parent(index, class))))
        .collect()
}

/// The long chains. The index is asked for only if the theory could have one.
pub(crate) fn chains<'a>(theory: &Theory, index: impl FnOnce() -> &'a AxiomIndex) -> Vec<Chain> {
    let t = theory.terms();
    let mut asked = Vec::new();
    let mut classes = Vec::new();
    let mut studied = FxHashSet::default();
    for question in QuestionId::all(theory.questions()) {
        let query = question.query(theory);
        let Some(class) = t.as_named(query.subject()) else { continue };
        if let Query::Instance { subject } = *query {
            asked.push(ChainLink { question, class });
            classes.push(subject);
        } else {
            studied.insert(class);
        }
    }
    if asked.len() < LEAST_LINKS {
        return Vec::new();
    }
    let index = index();
    let next = followers(index, &classes);
    let mut is_first = vec![true; asked.len()];
    for &at in next.iter().flatten() {
        is_first[at] = false;
    }
    let mut chains = Vec::new();
    for first in (0..asked.len()).filter(|&at| is_first[at]) {
        let links = std::iter::successors(Some(first), |&at| next[at]);
        if links.clone().count() < LEAST_LINKS {
            continue;
        }
        let mut earlier: Vec<ChainLink> = links.map(|at| asked[at]).collect();
        let Some(last) = earlier.pop() else { continue };
        // A type that is asked more about is shown by an instance of its own, unless that takes many checks.
        let mut inherited = 0;
        earlier.retain(|link| {
            let above = parent(index, t.named(link.class));
            inherited +=
                usize::from(above.is_some_and(|it| !index.about(it).descriptions.is_empty()));
            !studied.contains(&link.class) || inherited > LEAST_LINKS
        });
        if !earlier.is_empty() {
            chains.push(Chain { earlier, most_specific: last.question });
        }
    }
    chains
}

/// Answers for the earlier links of each chain, if the kernel accepts the witness of its last
/// link with one as an instance of each.
pub(crate) fn share(environment: &mut Environment<'_>, answers: &mut [Answer], chains: &[Chain]) {
    let mut by_model: BTreeMap<ModelId, Vec<_>> = BTreeMap::new();
    for chain in chains {
        if let Some((last @ 1.., Witness { model, node })) = chain.last_built(answers) {
            by_model.entry(model).or_default().push((node, &chain.earlier[..last]));
        }
    }
    for (model, witnesses) in by_model {
        let Ok(mut model) = environment.model(model).cloned() else { continue };
        for &(node, earlier) in &witnesses {
            model.nodes[node.0 as usize].types.extend(earlier.iter().map(|link| link.class));
        }
        let Ok(checked) = environment.check_model_by(model, &on_pool) else { continue };
        let Ok(model) = environment.add_model(checked) else { continue };
        for (node, earlier) in witnesses {
            for link in earlier {
                answers[link.question.0].evidence = Evidence::Example(Witness { model, node });
            }
        }
    }
}

/// Answers for the links after the first that has no instance, if the parent of that link has none either.
pub(crate) fn inherit_emptiness(
    environment: &mut Environment<'_>,
    index: &AxiomIndex,
    answers: &mut [Answer],
    chain: &Chain,
    prove: impl Fn(&Proof<'_>, Term) -> Option<Fact>,
) -> Option<()> {
    let t = environment.theory().terms();
    let (first, later) = chain.earlier.get(chain.first_empty(answers)?..)?.split_first()?;
    let above = parent(index, t.named(first.class))?;
    let theorem = {
        let p = &Proof::new(environment);
        accepted(p.finish(prove(p, p.make(Op::Forall, &[above, p.truth(false)]))?)).ok()?
    };
    let mut empty = FxHashMap::from_iter([(above, environment.add(theorem).ok()?)]);
    for link in later {
        let lineage = std::iter::successors(Some(t.named(link.class)), |&it| parent(index, it));
        let unproved = lineage.take_while(|it| !empty.contains_key(it));
        // Types may specialise each other in a cycle.
        let unproved: Vec<Term> = unproved.take(index.subject_count()).collect();
        for &class in unproved.iter().rev() {
            let theorem = *empty.get(&parent(index, class)?)?;
            empty.insert(class, accepted(empty_below(environment, index, class, theorem)).ok()?);
        }
        answers[link.question.0] = Answer::of(Ok(Evidence::Vacuity(empty[&t.named(link.class)])));
    }
    Some(())
}

/// That a type has no instance, from the theorem that its parent has none.
fn empty_below(
    environment: &mut Environment<'_>,
    index: &AxiomIndex,
    class: Term,
    of_parent: TheoremId,
) -> Result<TheoremId, KernelError> {
    let above = index.about(class).supertypes.first().ok_or(KernelError::Missing("supertype"))?;
    let theorem = {
        let p = &Proof::new(environment);
        let stated = p.apply(Rule::Axiom(above.axiom), &[], &[])?;
        let within = p.sets(p.subtype(class, above.class), &[stated])?;
        let empty = p.apply(Rule::Theorem(of_parent), &[], &[])?;
        p.finish(p.for_any(class, |member| p.instantiate(empty, p.subsume(member, within)?))?)?
    };
    environment.add(theorem)
}
