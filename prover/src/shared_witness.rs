//! One witness for a whole chain of specialisations.
//!
//! A model's node lists all its types, so a node for each link of a long chain would be quadratic.
//! If `C` specialises `B` and `B` specialises `A`, an instance of `C` is also an instance of `A` and
//! of `B`. So where the links say the same of their instances, only the most specific link gets an
//! instance, and the kernel is asked to accept that instance for the others too.

use std::collections::BTreeMap;

use abd_kernel::{Environment, Evidence, ModelId, Query, Symbol, Term, Theory, Witness};
use abd_logic::AxiomIndex;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::ids::{Id, QuestionId};
use crate::outcome::Answer;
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
    // A type that is asked more about gets an instance of its own in any case.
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
    let next = followers(index(), &classes);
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
        earlier.retain(|link| !studied.contains(&link.class));
        if !earlier.is_empty() {
            chains.push(Chain { earlier, most_specific: last.question });
        }
    }
    chains
}

/// Answers for the earlier links of each chain, if the kernel accepts the witness of its most
/// specific link as an instance of each.
pub(crate) fn share(environment: &mut Environment<'_>, answers: &mut [Answer], chains: &[Chain]) {
    let mut by_model: BTreeMap<ModelId, Vec<_>> = BTreeMap::new();
    for chain in chains {
        if let Evidence::Example(Witness { model, node }) = answers[chain.most_specific.0].evidence
        {
            by_model.entry(model).or_default().push((node, &chain.earlier));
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
