//! A theorem's kernel steps as the lines that a person would write. A step that only rearranges
//! what is known is folded into those that use it.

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
    pub grounds: Vec<Ground>,
    /// The lines of the suppositions that it depends on, other than a variable's type.
    pub supposing: Vec<usize>,
}

/// What a step does, or `None` for one that is only bookkeeping.
pub fn wording(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::Assume => "supposed",
        Rule::Generalize => "as it was any instance",
        Rule::Instantiate | Rule::Subsume => "applying",
        Rule::Propagate => "by logic",
        Rule::Rewrite => "by substituting equals",
        Rule::Sets => "by the algebra of sets",
        Rule::Choose | Rule::Dot => "as there is such a member",
        Rule::OneWhole => "as a part has one whole",
        Rule::Induction => "by induction over parts",
        Rule::CountDistinct | Rule::CountCovered | Rule::CountSubtype => "by counting",
        Rule::Unique => "as there is at most one",
        Rule::SumOne => "as a sum of one member",
        Rule::SumSplit => "by splitting the sum",
        Rule::SumCompare => "by summing over the members",
        Rule::Linear | Rule::Multiply => "by arithmetic",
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
            lines.push(Line { formula, rule, grounds, supposing });
            grounds = vec![Ground::Line(lines.len())];
            suppositions.extend((rule == Rule::Assume).then_some((formula, lines.len())));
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
        _ => grounds > MAX_FOLDED_GROUNDS || wording(rule).is_some() && grounds > 0,
    }
}

/// Whether a formula is `x : A`, for a variable.
pub fn is_typing(proof: &Proof<'_>, formula: Term) -> bool {
    matches!(proof.view(formula), (Op::In, &[member, _]) if matches!(proof.op(member), Op::Variable(..)))
}
