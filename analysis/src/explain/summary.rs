//! The few lines of a proof that a person would write down. A search proves most things under
//! suppositions that it later withdraws. This keeps the plain statements that hold outright, and
//! folds all else into their reasons.

use abd_kernel::{Fact, Op, Proof, ReplayedStep, Rule, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::steps::{Ground, Line, is_typing, method, plain};

/// The most statements kept of one lemma: the last ones.
const MAX_STATEMENTS: usize = 24;

/// A statement with more terms than this is no help to a reader.
const MAX_TERMS: usize = 80;

pub fn lines(proof: &Proof<'_>, steps: &[ReplayedStep]) -> Vec<Line> {
    let Some(last) = steps.last() else { return Vec::new() };
    let kept = statements(proof, steps, proof.formula(last.fact));
    let by_fact: FxHashMap<Fact, &ReplayedStep> =
        steps.iter().map(|step| (step.fact, step)).collect();
    let mut lines = Vec::new();
    let mut numbers = FxHashMap::default();
    for step in steps.iter().filter(|step| kept.contains(&step.fact)) {
        let (grounds, methods) = reasons(proof, step, &by_fact, &numbers);
        let is_restatement =
            step.fact == last.fact && methods.is_empty() && grounds == [Ground::Line(lines.len())];
        if !is_restatement {
            let formula = proof.formula(step.fact);
            lines.push(Line { formula, rule: step.rule, methods, grounds, supposing: Vec::new() });
            numbers.insert(content(proof, step.fact), lines.len());
        }
    }
    lines
}

/// What a step says, and the types of the variables that it says it of.
type Content = (Term, Vec<Term>);

fn content(proof: &Proof<'_>, fact: Fact) -> Content {
    let typings =
        proof.hypotheses(fact).iter().copied().filter(|&one| is_typing(proof, one)).collect();
    (plain(proof, proof.formula(fact)), typings)
}

/// The steps that get a line: the last, the statements before it, and what those take as given.
fn statements(proof: &Proof<'_>, steps: &[ReplayedStep], theorem: Term) -> FxHashSet<Fact> {
    let is_outright = |fact| proof.hypotheses(fact).iter().all(|&one| is_typing(proof, one));
    let proved = steps.iter().filter(|step| step.rule != Rule::Assume && is_outright(step.fact));
    let known: FxHashSet<Term> = proved.map(|step| proof.formula(step.fact)).collect();
    let holds = |fact| {
        proof.hypotheses(fact).iter().all(|one| is_typing(proof, *one) || known.contains(one))
    };

    let mut seen = FxHashSet::from_iter([(plain(proof, theorem), Vec::new())]);
    let worthy = steps.iter().filter(|step| says_something(proof, step) && holds(step.fact));
    let new: Vec<Fact> =
        worthy.map(|step| step.fact).filter(|&fact| seen.insert(content(proof, fact))).collect();
    let mut kept: FxHashSet<Fact> = new.into_iter().rev().take(MAX_STATEMENTS).collect();

    let mut taken: FxHashSet<Term> =
        kept.iter().flat_map(|&fact| proof.hypotheses(fact).to_vec()).collect();
    taken.retain(|&one| is_typing(proof, one));
    let assumed = steps
        .iter()
        .filter(|step| step.rule == Rule::Assume && taken.remove(&proof.formula(step.fact)));
    kept.extend(assumed.map(|step| step.fact).chain(steps.last().map(|step| step.fact)));
    kept
}

fn says_something(proof: &Proof<'_>, step: &ReplayedStep) -> bool {
    let formula = plain(proof, proof.formula(step.fact));
    let is_telling = match proof.view(formula) {
        (Op::Forall, &[_, body]) => is_statement(proof, body),
        _ => is_statement(proof, formula),
    };
    match step.rule {
        _ if proof.hypotheses(step.fact).contains(&formula) => false,
        // It is the model's own statement, whatever its form.
        Rule::Instantiate if !matches!(proof.op(formula), Op::Not) => is_readable(proof, formula),
        Rule::Subsume | Rule::Generalize | Rule::Propagate | Rule::Rewrite | Rule::Sets => {
            is_telling && !step.premises.is_empty() && is_readable(proof, formula)
        }
        rule => method(rule).is_some() && is_telling && is_readable(proof, formula),
    }
}

/// Whether a formula says that something is so, and is no clause of a search.
fn is_statement(proof: &Proof<'_>, formula: Term) -> bool {
    match proof.view(formula) {
        (Op::In, &[member, set]) => {
            !matches!(proof.op(set), Op::Thing | Op::Nothing)
                && proof.args(member).first() != Some(&set)
        }
        (Op::Equal, [a, b]) if a == b => false,
        (Op::Equal | Op::AtMost | Op::Less, sides) => {
            sides.iter().any(|&side| proof.as_number(side).is_none())
        }
        (Op::Subtype | Op::Disjoint | Op::Exists | Op::Forall | Op::Symbol(_), _) => true,
        _ => false,
    }
}

/// Whether it is short, and has none of the regions that a search cuts overlapping parts into.
fn is_readable(proof: &Proof<'_>, formula: Term) -> bool {
    let is_slot = |&set: &Term| *proof.op(proof.operands(&Op::Not, &set)[0]) == Op::Fillers;
    let mut pending = vec![formula];
    for _ in 0..MAX_TERMS {
        match pending.pop().map(|term| proof.view(term)) {
            None => return true,
            Some((Op::And, sets)) if sets.iter().any(is_slot) => return false,
            Some((_, args)) => pending.extend(args),
        }
    }
    false
}

/// What a step rests on through the steps that have no line, and the methods that those use.
fn reasons(
    proof: &Proof<'_>,
    step: &ReplayedStep,
    by_fact: &FxHashMap<Fact, &ReplayedStep>,
    numbers: &FxHashMap<Content, usize>,
) -> (Vec<Ground>, Vec<&'static str>) {
    let mut grounds = Vec::new();
    let mut methods = Vec::new();
    let mut pending = vec![step];
    let mut seen = FxHashSet::default();
    while let Some(step) = pending.pop() {
        match (step.rule, numbers.get(&content(proof, step.fact))) {
            // Everything rests on the first line, which takes the instance.
            (Rule::Assume, None | Some(1)) => {}
            (Rule::Axiom(id), _) => grounds.push(Ground::Axiom(id)),
            (Rule::Theorem(id), _) => grounds.push(Ground::Lemma(id)),
            (_, Some(&number)) => grounds.push(Ground::Line(number)),
            (rule, None) => {
                methods.extend(method(rule));
                pending.extend(
                    step.premises.iter().filter(|&&one| seen.insert(one)).map(|one| by_fact[one]),
                );
            }
        }
    }
    grounds.sort_unstable();
    grounds.dedup();
    methods.sort_unstable();
    methods.dedup();
    (grounds, methods)
}
