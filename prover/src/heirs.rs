//! One instance for a whole chain of specialisations.
//!
//! An instance lists all its types, so one for each link of a long chain would be quadratic. Where
//! the links say the same of their instances, the last one's, the *heir's*, can have them all.

use std::collections::BTreeMap;

use abd_kernel::{Evidence, ModelId, Op, Query, Sort, Symbol, Term, Theory, Witness};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Solution, on_pool};

/// In a shorter chain each link gets an instance of its own, which is plainer to read.
const LEAST_LINKS: usize = 64;

/// The questions for an instance of each link of a chain, with its type.
pub(crate) struct Chain {
    pub earlier: Vec<(usize, Symbol)>,
    heir: usize,
}

/// What the axioms say of each instance of a type.
#[derive(Clone, Default)]
struct Told {
    first_supertype: Option<Symbol>,
    rest: Vec<Term>,
}

fn told(theory: &Theory) -> Vec<Told> {
    let t = theory.terms();
    let mut all = vec![Told::default(); t.declarations().len()];
    for axiom in theory.axioms() {
        if let (Op::Subtype | Op::Forall, &[class, said]) = t.view(axiom.formula)
            && let Some(class) = t.as_named(class).filter(|_| t.sort(class) == Sort::TYPE)
        {
            let own = &mut all[class.0 as usize];
            match t.as_named(said).filter(|_| t.sort(said) == Sort::TYPE) {
                wide @ Some(_) if own.first_supertype.is_none() => own.first_supertype = wide,
                _ => own.rest.push(said),
            }
        }
    }
    all
}

/// The long chains. One type follows another if the same is told of it, but for a supertype that
/// is one step lower. So it is with the as-designed types of a chain of definitions.
pub(crate) fn chains(theory: &Theory) -> Vec<Chain> {
    let t = theory.terms();
    let asked = theory.questions().iter().enumerate().filter_map(|(at, it)| match it.query {
        Query::Instance { subject } => Some((at, t.as_named(subject)?)),
        _ => None,
    });
    let asked: Vec<(usize, Symbol)> = asked.collect();
    if asked.len() < LEAST_LINKS {
        return Vec::new();
    }
    let told = told(theory);
    let above = |class: Symbol| told[class.0 as usize].first_supertype;
    // Each key has one follower and each follower one key, so no two chains meet.
    let mut followers = FxHashMap::default();
    for (at, &(_, class)) in asked.iter().enumerate() {
        if let Some(wide) = above(class).and_then(above) {
            followers.entry((wide, &told[class.0 as usize].rest)).or_insert(at);
        }
    }
    let mut follower =
        |class: Symbol| followers.remove(&(above(class)?, &told[class.0 as usize].rest));
    let next: Vec<Option<usize>> = asked.iter().map(|&(_, class)| follower(class)).collect();
    let mut is_first = vec![true; asked.len()];
    next.iter().flatten().for_each(|&at| is_first[at] = false);
    // A type that is asked more about gets an instance of its own in any case.
    let others = theory.questions().iter().filter(|it| !matches!(it.query, Query::Instance { .. }));
    let studied: FxHashSet<Symbol> =
        others.filter_map(|it| t.as_named(it.query.subject())).collect();
    let chain = |first: usize| {
        let links = std::iter::successors(Some(first), |&at| next[at]);
        links.clone().nth(LEAST_LINKS - 1)?;
        let mut earlier: Vec<_> = links.map(|at| asked[at]).collect();
        let heir = earlier.pop()?.0;
        earlier.retain(|link| !studied.contains(&link.1));
        (!earlier.is_empty()).then_some(Chain { earlier, heir })
    };
    (0..asked.len()).filter(|&at| is_first[at]).filter_map(chain).collect()
}

impl Solution<'_> {
    /// Answers for the earlier links of each chain, if the kernel accepts its heir as one of each.
    pub(crate) fn share_instances(&mut self, chains: &[Chain]) {
        let mut by_model: BTreeMap<ModelId, Vec<_>> = BTreeMap::new();
        for chain in chains {
            if let Evidence::Example(Witness { model, node }) = self.answers[chain.heir].evidence {
                by_model.entry(model).or_default().push((node, &chain.earlier));
            }
        }
        for (model, heirs) in by_model {
            let Ok(mut model) = self.library.model(model).cloned() else { continue };
            for &(node, earlier) in &heirs {
                model.nodes[node.0 as usize].types.extend(earlier.iter().map(|link| link.1));
            }
            let Ok(checked) = self.library.check_model_by(model, &on_pool) else { continue };
            let Ok(model) = self.library.add_model(checked) else { continue };
            for (node, earlier) in heirs {
                for &(question, _) in earlier {
                    self.answers[question].evidence = Evidence::Example(Witness { model, node });
                }
            }
        }
    }
}
