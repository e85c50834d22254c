//! Unfolds abbreviations and folds constants, and proves each such step.

use abd_kernel::{Body, Fact, Op, Polynomial, Proof, Rational, Rule, Sort, SymbolKind, Term};
use abd_logic::DerivedRules;
use rustc_hash::FxHashSet;

use super::graph::{Graph, Reason};

/// Simplifies each term, and again whenever one of its arguments becomes a literal.
pub(super) fn simplify(graph: &mut Graph<'_>) {
    let t = graph.proof;
    for term in graph.whole_terms() {
        graph.unsettle(term);
    }
    while let Some(term) = graph.next_unsettled()
        && graph.spend(1 + t.args(term).len())
    {
        if let Some(&(truth, fact)) = graph.conditions.get(&term) {
            graph.merge(term, t.truth(truth), Reason::Condition(fact));
        }
        if let Some(meaning) = abbreviated(t, term) {
            graph.merge(term, meaning, Reason::Unfold);
        }
        if let (Op::Sum, &[class, body]) = t.view(term) {
            let unfolded = t.bind(Op::Sum, summand(t), class, unfold_within(t, body).0);
            graph.merge(term, unfolded, Reason::UnfoldSum);
        }
        if graph.literal(term).is_none()
            && let Some((simpler, value)) = fold(graph, term)
        {
            graph.merge(term, value, Reason::Fold(simpler));
        }
    }
}

/// What a whole term abbreviates.
fn abbreviated(t: &Proof<'_>, term: Term) -> Option<Term> {
    let abbreviates = match t.op(term) {
        Op::Symbol(symbol) => matches!(
            t.declaration(*symbol)?.kind,
            SymbolKind::Operator { body: Body::Defined(_), .. }
        ),
        op => matches!(op, Op::Project(_) | Op::Case),
    };
    abbreviates.then(|| t.meaning(term))?
}

/// The variable that a sum's body is opened with.
fn summand(t: &Proof<'_>) -> Term {
    t.variable(u32::MAX, Sort::INDIVIDUAL)
}

/// A sum's body, opened, with its outermost abbreviations unfolded, and those abbreviations.
fn unfold_within(t: &Proof<'_>, body: Term) -> (Term, Vec<(Term, Term)>) {
    let opened = t.open(body, summand(t));
    let mut pending = vec![opened];
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    while let Some(term) = pending.pop() {
        match abbreviated(t, term) {
            Some(meaning) => found.push((term, meaning)),
            None => pending.extend(t.args(term).iter().filter(|&&arg| seen.insert(arg))),
        }
    }
    (t.replace(opened, &found), found)
}

/// Proves that a sum equals the one with its body unfolded.
pub(super) fn prove_unfolded_sum(t: &Proof<'_>, sum: Term) -> Option<Fact> {
    let &[class, body] = t.args(sum) else { return None };
    let opened = t.open(body, summand(t));
    let (unfolded, abbreviations) = unfold_within(t, body);
    let mut premises = vec![t.apply(Rule::Reflexivity, &[], &[opened]).ok()?];
    for (abbreviation, _) in abbreviations {
        premises.push(t.apply(Rule::Unfold, &[], &[abbreviation]).ok()?);
    }
    let each = t.apply(Rule::Rewrite, &premises, &[t.equal(opened, unfolded)]).ok()?;
    let all = t.apply(Rule::Generalize, &[each], &[summand(t), class]).ok()?;
    t.apply(Rule::SumCompare, &[all], &[]).ok()
}

/// A term with equals for its arguments, and what that simplifies to.
fn fold(graph: &Graph<'_>, term: Term) -> Option<(Term, Term)> {
    let t = graph.proof;
    let (op, args) = t.view(term);
    let args: Vec<Term> = args
        .iter()
        .map(|&arg| match op {
            Op::Equal | Op::AtMost | Op::Less => graph.leader(arg),
            _ => graph.literal(arg).unwrap_or(arg),
        })
        .collect();
    let simpler = t.make(op.clone(), &args);
    let truth = |term: Term| [false, true].into_iter().find(|&value| t.truth(value) == term);
    let value = match (op, &args[..]) {
        (Op::Add | Op::Multiply | Op::Divide | Op::Sum, _) => {
            t.number_like(Polynomial::of(t, simpler).ok()?.constant()?, term)
        }
        (Op::Floor, &[a]) => t.number_like(t.as_number(a)?.floor(), term),
        (Op::If, &[condition, then, other]) => [other, then][usize::from(truth(condition)?)],
        (Op::Equal, &[a, b]) if a == b => t.truth(true),
        (Op::Equal, &[a, b]) if t.dimension(a).is_none() => {
            graph.literal(a).and(graph.literal(b)).map(|_| t.truth(false))?
        }
        (Op::Equal, &[a, b]) => t.truth(excess(t, a, b)?.is_zero()),
        (Op::AtMost, &[a, b]) => t.truth(excess(t, a, b)?.sign().is_le()),
        (Op::Less, &[a, b]) => t.truth(excess(t, a, b)?.sign().is_lt()),
        (Op::Not, &[a]) => t.truth(!truth(a)?),
        (Op::And | Op::Or | Op::Implies, _) if t.sort(term) == Sort::Formula => {
            // One operand with the deciding value settles it, and otherwise it takes them all.
            let deciding = *op != Op::And;
            let flips = |at: usize| *op == Op::Implies && at == 0;
            let values: Vec<Option<bool>> =
                (0..args.len()).map(|at| Some(truth(args[at])? != flips(at))).collect();
            let is_decided = values.contains(&Some(deciding));
            (is_decided || !values.contains(&None)).then(|| t.truth(is_decided == deciding))?
        }
        _ => return None,
    };
    Some((simpler, value))
}

/// `a - b`, if that is a constant.
fn excess(t: &Proof<'_>, a: Term, b: Term) -> Option<Rational> {
    Polynomial::of(t, t.difference(a, b)).ok()?.constant()
}

/// Proves `term = value`, for a pair that `fold` gave or two sets with one normal form.
pub(super) fn prove_folded(t: &Proof<'_>, term: Term, value: Term) -> Option<Fact> {
    let goal = t.equal(term, value);
    let premises = match (t.view(term), t.sort(term)) {
        ((Op::If, _), _) => vec![t.apply(Rule::Characterize, &[], &[term]).ok()?],
        ((Op::Floor, _), _) => return prove_floor(t, term, value),
        (_, Sort::Number(_)) => return t.apply(Rule::Linear, &[], &[goal]).ok(),
        (_, Sort::Set(_)) => return t.apply(Rule::Sets, &[], &[goal]).ok(),
        ((Op::Equal | Op::AtMost | Op::Less, &[a, b]), _) => {
            Vec::from_iter(prove_comparison(t, term, [a, b], value == t.truth(true)))
        }
        _ => Vec::new(),
    };
    t.apply(Rule::Propagate, &premises, &[goal]).ok()
}

/// Proves a comparison or its negation. One between truth values needs no proof.
fn prove_comparison(t: &Proof<'_>, formula: Term, [a, b]: [Term; 2], holds: bool) -> Option<Fact> {
    let step = match (t.op(formula), t.sort(a)) {
        (Op::Equal, _) if a == b => t.apply(Rule::Reflexivity, &[], &[a]),
        (_, Sort::Text) => t.apply(Rule::Characterize, &[], &[formula]),
        (Op::Equal, _) if holds => t.apply(Rule::Linear, &[], &[formula]),
        (Op::Equal, _) => {
            let sign = t.integer(excess(t, a, b)?.sign() as i64);
            t.apply(Rule::Linear, &[], &[t.not(formula), sign])
        }
        _ => {
            let goal = if holds { formula } else { t.not(formula) };
            t.apply(Rule::Linear, &[], &[goal, t.integer(1)])
        }
    };
    step.ok()
}

/// Proves `floor(literal) = whole`: it is a whole number, and neither neighbour is near enough.
fn prove_floor(t: &Proof<'_>, floor: Term, whole: Term) -> Option<Fact> {
    let near = |by: i64| Some(t.number_like(t.as_number(whole)? + &by.into(), whole));
    let bounds = t.apply(Rule::Characterize, &[], &[floor]).ok()?;
    let one = t.integer(1);
    let excluded = [(whole, t.at_most(near(1)?, floor)), (near(-1)?, t.at_most(floor, near(-1)?))];
    let mut premises = Vec::new();
    for (position, (split, too_far)) in (0..).zip(excluded) {
        let bound = t.apply(Rule::Conjunct, &[bounds], &[t.integer(position)]).ok()?;
        premises.push(t.apply(Rule::Linear, &[bound], &[t.not(too_far), one, one]).ok()?);
        premises.push(t.apply(Rule::Integer, &[], &[floor, split]).ok()?);
    }
    let goal = t.equal(floor, whole);
    let both = t.apply(Rule::Propagate, &premises, &[t.meaning(goal)?]).ok()?;
    t.introduce(goal, both).ok()
}
