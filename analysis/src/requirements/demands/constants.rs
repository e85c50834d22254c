//! The design's constants, which a decomposition may rely on.
//!
//! With `margin = 1.2` and `total = margin * (bus.m + payload.m)`, two shares of 50 kg are enough
//! for a total of 120 kg. A value that a share could have limited is no constant, so that a part
//! with no share is still noticed.

use abd_frontend::inspect::{FixedValue, Parameter, fixed_values, parameters};
use abd_kernel::{Op, Sort, Symbol, SymbolKind, Term, Terms, Theory};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Demands, Predicate, has_room};

/// A value is not spelt out if the ways down to the parts that have it take more steps than this.
const MAX_STEPS: usize = 32;

/// How many of its parts' values one decomposition may rely on.
const MAX_OF_PARTS: usize = 64;

/// Some fixed values, as a body on the subject of a decomposition.
#[derive(Clone, Debug)]
pub struct Constants {
    pub body: Term,
    pub parameters: Vec<Parameter>,
}

pub(super) struct FixedValues {
    /// Two operators are in one set if the laws tie their values together.
    ties: UnionFind<usize>,
    /// By the set of each value's operator.
    by_tie: FxHashMap<usize, Vec<FixedValue>>,
}

impl FixedValues {
    fn of(theory: &Theory) -> Self {
        let t = theory.terms();
        let fixed = fixed_values(theory);
        let mut ties = UnionFind::new(t.declarations().len());
        for axiom in theory.axioms().iter().filter(|_| !fixed.is_empty()) {
            let operators = operators(&t, axiom.formula);
            for pair in operators.windows(2) {
                ties.union(pair[0].0 as usize, pair[1].0 as usize);
            }
        }
        let mut by_tie: FxHashMap<usize, Vec<FixedValue>> = FxHashMap::default();
        for value in fixed {
            by_tie.entry(ties.find(value.operator.0 as usize)).or_default().push(value);
        }
        Self { ties, by_tie }
    }

    /// The values that the laws tie to a body.
    fn near(&self, t: &Terms<'_>, body: Term) -> Vec<FixedValue> {
        let operators = operators(t, body).into_iter();
        let mut ties: Vec<_> = operators.map(|it| self.ties.find(it.0 as usize)).collect();
        ties.sort_unstable();
        ties.dedup();
        ties.iter().filter_map(|it| self.by_tie.get(it)).flatten().copied().collect()
    }
}

impl Demands<'_> {
    /// All the constants of a decomposition, and then only its pure numbers, if those are fewer.
    pub(super) fn constants(&mut self, whole: Predicate, shares: &[Term]) -> Vec<Constants> {
        if self.fixed.is_none() {
            let theory = std::mem::take(&mut self.problem.theory).finish();
            self.fixed = Some(FixedValues::of(&theory));
            self.problem.theory = theory.reopen();
        }
        let near = self.fixed.as_ref().map(|it| it.near(&self.problem.theory, whole.body));
        let near = near.unwrap_or_default();
        if near.is_empty() {
            return Vec::new();
        }
        let kept = self.kept(whole, shares, &near);
        let t = &self.problem.theory;
        let mut numbers = kept.clone();
        numbers.retain(|it| it.0 == Sort::PURE_NUMBER);
        let mut sets = if numbers.len() < kept.len() { vec![kept, numbers] } else { vec![kept] };
        sets.retain(|set| !set.is_empty());
        let mut found = Vec::new();
        for set in sets {
            let body = t.and(&Vec::from_iter(set.iter().map(|it| it.1)));
            if has_room(t, body) {
                found.push(Constants { body, parameters: values(t, body) });
            }
        }
        found
    }

    /// The sort and the equation of each of these values that is a constant of the decomposition.
    fn kept(&mut self, whole: Predicate, shares: &[Term], all: &[FixedValue]) -> Vec<(Sort, Term)> {
        if self.places(whole.design).is_none() {
            return Vec::new();
        }
        let places = &self.places[&whole.design];
        let t = &self.problem.theory;
        let shared: Vec<_> = shares.iter().flat_map(|&it| values(t, it)).collect();
        let shared_sorts: Vec<_> = shared.iter().filter_map(|it| sort_of(t, it.value?)).collect();
        let mut limited = FxHashSet::default();
        for &body in shares.iter().chain([&whole.body]) {
            note_limited(t, body, &mut limited);
        }
        let mut own = Vec::new();
        let mut of_parts = Vec::new();
        for value in all {
            let Some(sort) = sort_of(t, value.operator) else { continue };
            let is_own = places.is_whole(value.class);
            let may_be_share = shared_sorts.contains(&sort) || of_parts.len() > MAX_OF_PARTS;
            if !is_own && (may_be_share || !places.is_held_at_most(value.class, MAX_STEPS)) {
                continue;
            }
            let Some(equation) = places.lift(t, value.class, value.equation) else { continue };
            let is_constant = |it: &Parameter| {
                let has_share = shared.iter().any(|other| other.path == it.path);
                !limited.contains(it) && (is_own || sort == Sort::PURE_NUMBER || has_share)
            };
            if values(t, equation).iter().all(is_constant) {
                let list = if is_own { &mut own } else { &mut of_parts };
                list.push((sort, equation));
            }
        }
        if of_parts.len() <= MAX_OF_PARTS {
            own.append(&mut of_parts);
        }
        own
    }
}

/// Adds each value that some comparison in a body speaks of alone.
fn note_limited(t: &Terms<'_>, body: Term, limited: &mut FxHashSet<Parameter>) {
    let mut pending = vec![body];
    let mut seen = FxHashSet::default();
    while let Some(formula) = pending.pop() {
        match t.view(formula) {
            (Op::And | Op::Or | Op::Not | Op::Implies, parts) => {
                pending.extend(parts.iter().filter(|&&it| seen.insert(it)));
            }
            _ => {
                if let [only] = &values(t, formula)[..] {
                    limited.insert(only.clone());
                }
            }
        }
    }
}

fn values(t: &Terms<'_>, body: Term) -> Vec<Parameter> {
    let mut all = parameters(t, body);
    all.retain(|it| it.value.is_some());
    all
}

fn operators(t: &Terms<'_>, formula: Term) -> Vec<Symbol> {
    let operator = |term| match *t.op(term) {
        Op::Symbol(symbol) => sort_of(t, symbol).map(|_| symbol),
        _ => None,
    };
    t.subterms(formula).filter_map(operator).collect()
}

fn sort_of(t: &Terms<'_>, operator: Symbol) -> Option<Sort> {
    match t.declaration(operator)?.kind {
        SymbolKind::Operator { result, .. } => Some(result),
        _ => None,
    }
}
