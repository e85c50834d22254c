//! One witness for a whole chain of specialisations.
//!
//! A model's node lists all its types, so a node for each link of a long chain would be quadratic.
//! If `C` specialises `B` and `B` specialises `A`, an instance of `C` is also an instance of `A` and
//! of `B`. So where the links say the same of their instances, only the most specific link gets an
//! instance, and the kernel is asked to accept that instance for the others too.

use std::collections::BTreeMap;

use abd_kernel::{Environment, Evidence, ModelId, Op, Query, Sort, Symbol, Term, Theory, Witness};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::route::QuestionId;
use crate::{Answer, on_pool};

/// In a shorter chain each link gets an instance of its own, which is plainer to read.
const LEAST_LINKS: usize = 64;

/// The question whether a type has an instance.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub question: QuestionId,
    class: Symbol,
}

pub(crate) struct Chain {
    pub earlier: Vec<Link>,
    most_specific: QuestionId,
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
    let mut asked = Vec::new();
    for question in QuestionId::all(theory) {
        if let Query::Instance { subject } = *question.query(theory)
            && let Some(class) = t.as_named(subject)
        {
            asked.push(Link { question, class });
        }
    }
    if asked.len() < LEAST_LINKS {
        return Vec::new();
    }
    let told = told(theory);
    let above = |class: Symbol| told[class.0 as usize].first_supertype;
    // Each key has one follower and each follower one key, so no two chains meet.
    let mut followers = FxHashMap::default();
    for (at, &Link { class, .. }) in asked.iter().enumerate() {
        if let Some(wide) = above(class).and_then(above) {
            followers.entry((wide, &told[class.0 as usize].rest)).or_insert(at);
        }
    }
    let mut follower =
        |class: Symbol| followers.remove(&(above(class)?, &told[class.0 as usize].rest));
    let next: Vec<Option<usize>> =
        asked.iter().map(|&Link { class, .. }| follower(class)).collect();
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
        let most_specific = earlier.pop()?.question;
        earlier.retain(|link| !studied.contains(&link.class));
        (!earlier.is_empty()).then_some(Chain { earlier, most_specific })
    };
    (0..asked.len()).filter(|&at| is_first[at]).filter_map(chain).collect()
}

/// Answers for the earlier links of each chain, if the kernel accepts the witness of its most
/// specific link as an instance of each.
pub(crate) fn share(
    environment: &mut Environment<'_>,
    answers: &mut Vec<Answer>,
    chains: &[Chain],
) {
    let mut by_model: BTreeMap<ModelId, Vec<_>> = BTreeMap::new();
    for chain in chains {
        if let Evidence::Example(Witness { model, node }) = answers[chain.most_specific].evidence {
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
                answers[link.question].evidence = Evidence::Example(Witness { model, node });
            }
        }
    }
}
