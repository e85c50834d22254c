//! Equational reasoning: egg finds the equalities, and each step of its explanation is replayed.
//!
//! An e-graph serves one goal. It grows in rounds until the goal is met, nothing changes, or its
//! budget of steps is spent. Associativity and commutativity are never rewrites: numbers and sets
//! are merged when their normal forms agree.
//!
//! ```text
//! known   x = a + b,  y = c
//! goal    floor(x + y) = floor(a + (c + b))
//! merged  x + y with a + (c + b) by their normal forms, and then the two floors by congruence
//! ```

mod fold;
mod graph;
mod laws;
mod linear;
mod matching;
mod pairs;
mod replay;
#[cfg(test)]
mod tests;

use abd_kernel::{Fact, Op, Proof, Sort, Term};

use graph::{Graph, Reason};
use matching::Universals;
use replay::Replay;

/// Proves `left = right`.
///
/// `known` may hold equations of any sort, equations under `forall`, the memberships that let those
/// be instantiated, and the conditions of `if` terms or their negations. Anything else is ignored.
pub(crate) fn prove_equal(
    proof: &Proof<'_>,
    known: &[Fact],
    left: Term,
    right: Term,
) -> Option<Fact> {
    if proof.sort(proof.equal(left, right)) != Sort::Formula || !is_whole(proof, &[left, right]) {
        return None;
    }
    let mut graph = saturate(proof, known, &[left, right], |graph| graph.are_equal(left, right));
    Replay::new(&mut graph).equate(left, right)
}

/// For each wanted term, `term = literal` if the equations fix it. `known` is as for `prove_equal`.
pub(crate) fn constants(proof: &Proof<'_>, known: &[Fact], wanted: &[Term]) -> Vec<Option<Fact>> {
    let goals: Vec<Term> = wanted.iter().copied().filter(|&t| is_whole(proof, &[t])).collect();
    let are_fixed = |graph: &Graph<'_>| goals.iter().all(|&term| graph.literal(term).is_some());
    let mut graph = saturate(proof, known, &goals, are_fixed);
    let literals: Vec<Option<Term>> = wanted.iter().map(|&term| graph.literal(term)).collect();
    let mut replay = Replay::new(&mut graph);
    // Proofs that start at the literal share their first steps.
    let mut fix = |term, literal| {
        let fact = replay.equate(literal, term)?;
        replay.restate(&[fact], term, literal)
    };
    wanted.iter().zip(literals).map(|(&term, literal)| fix(term, literal?)).collect()
}

fn is_whole(proof: &Proof<'_>, terms: &[Term]) -> bool {
    terms.iter().all(|&term| proof.sort(term) != Sort::Invalid && proof.loose(term) == 0)
}

fn saturate<'p>(
    proof: &'p Proof<'p>,
    known: &[Fact],
    goals: &[Term],
    is_done: impl Fn(&Graph<'p>) -> bool,
) -> Graph<'p> {
    let mut graph = Graph::new(proof);
    for &goal in goals.iter() {
        graph.add(goal);
    }
    for &fact in known {
        match proof.view(proof.formula(fact)) {
            (Op::Equal, &[left, right]) => graph.merge(left, right, Reason::Known(fact)),
            _ => graph.note_condition(fact),
        }
    }
    let universals = Universals::read(&mut graph, known);
    graph.grant_budget();
    let stages: [&dyn Fn(&mut Graph<'p>); 5] = [
        &fold::simplify,
        &|graph| universals.instantiate(graph),
        &laws::rewrite,
        &fold::simplify,
        &linear::merge_normal_forms,
    ];
    let mut idle = 0;
    for stage in stages.iter().cycle() {
        let before = graph.settle();
        if is_done(&graph) || idle == stages.len() || !graph.spend(1) {
            break;
        }
        stage(&mut graph);
        idle = if graph.settle() == before { idle + 1 } else { 0 };
    }
    graph
}
