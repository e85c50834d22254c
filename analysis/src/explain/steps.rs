//! A theorem's kernel steps as numbered lines, in full. A step that only rearranges what is known
//! is folded into those that use it.

use abd_kernel::{AxiomId, Fact, Op, Proof, ReplayedStep, Rule, Term, TheoremId};
use rustc_hash::FxHashMap;

/// A step that would be folded keeps its line if it draws on more than this.
const MAX_FOLDED_GROUNDS: usize = 6;

/// What a line rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ground {
    Axiom(AxiomId),
    Lemma(TheoremId),
    /// An earlier line, counting from 1.
    Line(usize),
}

pub struct Line {
    pub formula: Term,
    pub rule: Rule,
    pub methods: Vec<&'static str>,
    pub grounds: Vec<Ground>,
    /// The lines of the suppositions that it depends on, other than a variable's type.
    pub supposing: Vec<usize>,
}

/// The kind of reasoning in a step, or `None` for plain logic.
pub fn method(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::OneWhole => "a part's having one whole",
        Rule::Induction => "induction over parts",
        Rule::CountDistinct | Rule::CountCovered | Rule::CountSubtype | Rule::Unique => "counting",
        Rule::SumOne | Rule::SumSplit | Rule::SumCompare => "summing",
        Rule::Linear | Rule::Multiply => "arithmetic",
        _ => return None,
    })
}

/// The lines of a replayed theorem. The last states it.
pub fn lines(proof: &Proof<'_>, steps: &[ReplayedStep]) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    let mut grounds_of: FxHashMap<Fact, Vec<Ground>> = FxHashMap::default();
    let mut suppositions: FxHashMap<Term, usize> = FxHashMap::default();
    for (at, &ReplayedStep { rule, ref premises, fact }) in steps.iter().enumerate() {
        let formula = proof.formula(fact);
        let mut grounds: Vec<Ground> = match rule {
            Rule::Axiom(id) => vec![Ground::Axiom(id)],
            Rule::Theorem(id) => vec![Ground::Lemma(id)],
            Rule::Assume => Vec::from_iter(suppositions.get(&formula).copied().map(Ground::Line)),
            _ => premises.iter().flat_map(|premise| &grounds_of[premise]).copied().collect(),
        };
        grounds.sort_unstable();
        grounds.dedup();
        if at + 1 == steps.len() || deserves_a_line(rule, grounds.len()) {
            let hypotheses = proof.hypotheses(fact);
            let supposed =
                hypotheses.iter().filter(|&&one| rule != Rule::Assume && !is_typing(proof, one));
            let mut supposing: Vec<usize> =
                supposed.filter_map(|one| suppositions.get(one).copied()).collect();
            supposing.sort_unstable();
            lines.push(Line {
                formula,
                rule,
                methods: Vec::from_iter(method(rule)),
                grounds,
                supposing,
            });
            grounds = vec![Ground::Line(lines.len())];
            if rule == Rule::Assume {
                suppositions.insert(formula, lines.len());
            }
        }
        grounds_of.insert(fact, grounds);
    }
    lines
}

fn deserves_a_line(rule: Rule, grounds: usize) -> bool {
    match rule {
        Rule::Assume => grounds == 0,
        // From one thing, these only say it in other words.
        Rule::Propagate | Rule::Rewrite | Rule::Sets | Rule::Linear => grounds > 1,
        Rule::Generalize
        | Rule::Instantiate
        | Rule::ForallSubtype
        | Rule::Subsume
        | Rule::Choose
        | Rule::Dot => grounds > 0,
        _ => grounds > MAX_FOLDED_GROUNDS || method(rule).is_some() && grounds > 0,
    }
}

/// Whether a formula is `x : A`, for a variable.
pub fn is_typing(proof: &Proof<'_>, formula: Term) -> bool {
    matches!(proof.view(formula), (Op::In, &[member, _]) if matches!(proof.op(member), Op::Variable(..)))
}

/// A claim with no assumption is `forall x : S, (true implies goal)`, which reads better without.
pub fn plain(proof: &Proof<'_>, formula: Term) -> Term {
    match proof.view(formula) {
        (Op::Implies, &[condition, goal]) if condition == proof.truth(true) => goal,
        (Op::Not, &[denied]) => proof.not(plain(proof, denied)),
        (Op::Forall, &[class, body]) => match plain(proof, body) {
            closed if class == proof.thing() && proof.loose(closed) == 0 => closed,
            body => proof.make(Op::Forall, &[class, body]),
        },
        _ => formula,
    }
}
