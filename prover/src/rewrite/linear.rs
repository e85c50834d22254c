//! Merges numbers whose normal forms agree, given the equalities that the graph has so far.
//!
//! Each equality is a row of a linear system over products of atoms. Gaussian elimination leaves
//! each class a remainder, and classes with one remainder are equal by one `Linear` step.

use std::collections::BTreeMap;

use abd_kernel::{Op, Polynomial, Rational, Term};
use rustc_hash::FxHashMap;

use super::graph::{Graph, Reason};

/// Products of atoms with their coefficients.
type Row = BTreeMap<Vec<Term>, Rational>;
/// Multiples of pivots, by their indexes.
type Multiples = Vec<(usize, Rational)>;

/// `(first - second - taken) * scale`, whose last coefficient is 1.
struct Pivot {
    row: Row,
    equal: (Term, Term),
    taken: Multiples,
    scale: Rational,
}

#[derive(Default)]
struct System {
    pivots: Vec<Pivot>,
    /// The pivot that eliminates each product.
    eliminating: FxHashMap<Vec<Term>, usize>,
}

pub(super) fn merge_normal_forms(graph: &mut Graph<'_>) {
    add_products(graph);
    graph.settle();
    let t = graph.proof;
    let mut system = System::default();
    let mut leaders = Vec::new();
    for (term, leader) in
        numbers(graph).into_iter().map(|n| (n, graph.leader(n))).collect::<Vec<_>>()
    {
        if term == leader {
            leaders.push(term);
        } else {
            system.insert(graph, term, leader);
        }
    }
    let mut seen = FxHashMap::default();
    for leader in leaders {
        let Some((remainder, _)) = system.reduce(graph, leader) else { continue };
        let other = match remainder.last_key_value() {
            None => t.number_like(Rational::ZERO, leader),
            Some((atoms, value)) if atoms.is_empty() => t.number_like(value.clone(), leader),
            _ => *seen.entry((t.sort(leader), remainder)).or_insert(leader),
        };
        if !graph.are_equal(leader, other)
            && let Some((_, taken)) = system.reduce(graph, t.difference(leader, other))
        {
            let sources = system.sources(taken);
            graph.spend(sources.len());
            graph.merge(leader, other, Reason::Linear(sources));
        }
    }
}

fn numbers(graph: &Graph<'_>) -> Vec<Term> {
    let mut terms = graph.whole_terms();
    terms.retain(|&term| graph.proof.dimension(term).is_some());
    terms
}

/// Adds each product in a normal form, and again with equals for its atoms, so that congruence
/// gives the rows that multiplying an equation would.
fn add_products(graph: &mut Graph<'_>) {
    let t = graph.proof;
    let is_compound = |term| matches!(t.op(term), Op::Add | Op::Multiply | Op::Divide | Op::Sum);
    let definitions = graph.members_with(is_compound);
    for term in numbers(graph).into_iter().filter(|&term| is_compound(term)) {
        let Ok(normal) = Polynomial::of(t, term) else { continue };
        for (atoms, _) in normal.monomials() {
            if !graph.spend(atoms.len()) {
                return;
            }
            for &atom in atoms.iter() {
                graph.add(atom);
            }
            let leaders: Vec<Term> = atoms.iter().map(|&atom| graph.leader(atom)).collect();
            let expanded: Vec<Term> = leaders
                .iter()
                .map(|&leader| {
                    graph.literal(leader).or(definitions.get(&leader).copied()).unwrap_or(leader)
                })
                .collect();
            for factors in [atoms, &leaders, &expanded].into_iter().filter(|_| atoms.len() > 1) {
                if let Ok(product) = t.try_make(Op::Multiply, factors) {
                    graph.add(product);
                }
            }
        }
    }
}

impl System {
    /// Adds the equality of two terms.
    fn insert(&mut self, graph: &mut Graph<'_>, first: Term, second: Term) -> Option<()> {
        let (mut row, taken) = self.reduce(graph, graph.proof.difference(first, second))?;
        let (last, coefficient) = row.last_key_value().filter(|last| !last.0.is_empty())?;
        let scale = coefficient.inverse()?;
        self.eliminating.insert(last.clone(), self.pivots.len());
        for value in row.values_mut() {
            *value = &*value * &scale;
        }
        self.pivots.push(Pivot { row, equal: (first, second), taken, scale });
        Some(())
    }

    /// What is left of a term when these multiples of the pivots are taken from it.
    fn reduce(&self, graph: &mut Graph<'_>, term: Term) -> Option<(Row, Multiples)> {
        if !graph.spend(1) {
            return None;
        }
        let normal = Polynomial::of(graph.proof, term).ok()?;
        let mut row: Row = normal.monomials().map(|(atoms, c)| (atoms.into(), c.clone())).collect();
        let mut remainder = Row::new();
        let mut taken = Vec::new();
        while let Some((atoms, coefficient)) = row.pop_last() {
            match self.eliminating.get(&atoms) {
                _ if coefficient.is_zero() => {}
                None => _ = remainder.insert(atoms, coefficient),
                Some(&at) => {
                    let weight = coefficient.bits() as usize / 128;
                    if !graph.spend(self.pivots[at].row.len() * weight.max(1)) {
                        return None;
                    }
                    for (other, factor) in self.pivots[at].row.iter().rev().skip(1) {
                        let held = row.entry(other.clone()).or_insert(Rational::ZERO);
                        *held = &*held - &(&coefficient * factor);
                    }
                    taken.push((at, coefficient));
                }
            }
        }
        Some((remainder, taken))
    }

    /// The same sum of pivots, as multiples of the equalities that they came from.
    fn sources(&self, multiples: Multiples) -> Vec<(Term, Term, Rational)> {
        let mut owed = BTreeMap::from_iter(multiples);
        let mut sources = Vec::new();
        while let Some((at, multiple)) = owed.pop_last() {
            let Pivot { equal, taken, scale, .. } = &self.pivots[at];
            let multiple = &multiple * scale;
            if !multiple.is_zero() {
                for (earlier, factor) in taken {
                    let held = owed.entry(*earlier).or_insert(Rational::ZERO);
                    *held = &*held - &(&multiple * factor);
                }
                sources.push((equal.0, equal.1, multiple));
            }
        }
        sources
    }
}
