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
use abd_logic::DerivedRules;

use crate::limits::SIMPLIFICATIONS;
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

/// Proves an equation, or an inclusion of sets, under any number of `forall`s.
///
/// `known` is as for `prove_equal`, and may hold inclusions of properties too. An inclusion is read as
/// the equation `narrow or wide = wide`, over which the laws distribute.
pub(crate) fn prove(proof: &Proof<'_>, known: &[Fact], goal: Term) -> Option<Fact> {
    let mut known = known.to_vec();
    for at in 0..known.len() {
        if let (Op::Subtype, &[narrow, wide]) = proof.view(proof.formula(known[at]))
            && proof.sort(narrow) == Sort::PROPERTY
        {
            let absorbed = proof.equal(proof.union(&[narrow, wide]), wide);
            known.extend(proof.sets(absorbed, &[known[at]]).ok());
        }
    }
    prove_under(proof, &mut known, goal, 0)
}

/// The first of the variables for a goal's quantifiers. Written proofs number theirs from 0.
const FIRST_VARIABLE: u32 = 1 << 30;

fn prove_under(proof: &Proof<'_>, known: &mut Vec<Fact>, goal: Term, depth: u32) -> Option<Fact> {
    match proof.view(goal) {
        (Op::Forall, &[class, body]) => {
            let variable = proof.variable(FIRST_VARIABLE + depth, Sort::INDIVIDUAL);
            let member = proof.is(variable, class);
            known.push(proof.assume(member).ok()?);
            let each = prove_under(proof, known, proof.open(body, variable), depth + 1)?;
            proof.generalize(each, member).ok()
        }
        (Op::Equal, &[left, right]) => prove_equal(proof, known, left, right),
        (Op::Subtype, &[narrow, wide]) => {
            let absorbed = prove_equal(proof, known, proof.union(&[narrow, wide]), wide)?;
            proof.sets(goal, &[absorbed]).ok()
        }
        _ => None,
    }
}

/// Equations that put a goal, and some other numbers, in terms of what they are bound to.
///
/// Each is about a term that linear arithmetic takes as a whole. With `a = b + c` known and `a * d`
/// among the numbers, one is `(b + c) * d = a * d`. `known` is as for `prove_equal`.
pub(crate) fn simplify(
    proof: &Proof<'_>,
    known: &[Fact],
    goal: Term,
    numbers: &[Term],
) -> Vec<Fact> {
    let mut goals = [&[goal], numbers].concat();
    goals.retain(|&term| is_whole(proof, &[term]));
    let mut graph = saturate(proof, known, &goals, |graph| graph.literal(goal).is_some());
    let mut pairs = Vec::from_iter(graph.literal(goal).map(|truth| (goal, truth)));
    if pairs.is_empty() {
        let beyond = graph.whole_terms().into_iter().filter(|&term| is_beyond_linear(proof, term));
        pairs.extend(beyond.map(|term| (term, graph.leader(term))).filter(|pair| pair.0 != pair.1));
        pairs.truncate(SIMPLIFICATIONS);
    }
    let mut replay = Replay::new(&mut graph);
    pairs.into_iter().filter_map(|(term, simpler)| replay.equate(term, simpler)).collect()
}

/// Whether a term is a number that depends on other numbers, and not linearly.
pub(crate) fn is_beyond_linear(proof: &Proof<'_>, term: Term) -> bool {
    let (op, args) = proof.view(term);
    let unknowns = args
        .iter()
        .filter(|&&arg| proof.dimension(arg).is_some() && proof.as_number(arg).is_none());
    proof.dimension(term).is_some()
        && match op {
            Op::Add | Op::If | Op::Sum => false,
            Op::Multiply => unknowns.count() > 1,
            Op::Divide => proof.as_number(args[1]).is_none(),
            _ => unknowns.count() > 0,
        }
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
