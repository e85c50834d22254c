//! Whether the unrelated definitions in a diagram are disjoint by the disjointness axioms.
//!
//! Two definitions are related if some type, either of them included, specialises both. One axiom
//! can divide thousands of definitions, so they are split into groups and never all paired.

use std::cell::LazyCell;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Diagram;
use crate::proof::reachable;
use crate::{AxiomId, Symbol, TypeRole};

/// In a group of up to this many, two definitions are first compared by their own supertypes.
const FEW: usize = 64;

/// A definition, and the position of it or of a supertype in each disjointness axiom.
pub(super) type Listed = (Symbol, BTreeMap<AxiomId, usize>);

impl Diagram<'_> {
    /// The definitions in the diagram, with where the disjointness axioms list them.
    pub(super) fn listed(&self) -> Vec<Listed> {
        let blocks =
            self.vertices.iter().flat_map(|vertex| vertex.blocks.iter().copied()).collect();
        let definitions = reachable(
            blocks,
            |_| &[],
            |block| self.axioms.of(block).role == Some(TypeRole::Definition),
        );
        let apart = &self.environment.axiom_index().apart;
        let positions = |block| {
            self.axioms.closure(vec![block]).into_iter().flat_map(|c| &apart[c.0 as usize]).copied()
        };

        definitions.into_iter().map(|block| (block, positions(block).collect())).collect()
    }

    /// The named assumptions of the disjointness axioms that list two of its definitions apart.
    pub(super) fn dividing_assumptions(&self, listed: &[Listed]) -> u64 {
        let axioms = self.environment.theory().axioms();
        let mut first = FxHashMap::default();
        let mut assumptions = 0;
        for (&axiom, &position) in listed.iter().flat_map(|one| &one.1) {
            if *first.entry(axiom).or_insert(position) != position {
                assumptions |= axioms[axiom.0 as usize].assumptions();
            }
        }
        assumptions
    }

    /// Two unrelated definitions in the diagram that no axiom lists as disjoint.
    pub fn undivided(&self) -> Option<[Symbol; 2]> {
        self.undivided_among(&self.listed())
    }

    pub(super) fn undivided_among(&self, listed: &[Listed]) -> Option<[Symbol; 2]> {
        let mut groups = vec![Vec::from_iter(listed)];
        while let Some(group) = groups.pop() {
            let axiom = most_dividing(&group);
            let position = |one: &&Listed| axiom.and_then(|axiom| one.1.get(&axiom).copied());
            let mut sorted = group.clone();
            sorted.sort_by_key(position);
            for part in sorted.chunk_by(|a, b| position(a) == position(b)) {
                if position(&part[0]).is_some() {
                    if part.len() > 1 {
                        groups.push(part.to_vec());
                    }
                    continue;
                }
                // What is above a definition is related to all that the definition is related to.
                let last = part[part.len() - 1].0;
                let is_central =
                    part.len() > FEW && group.iter().map(|it| &it.0).all(self.related(last));
                let is_above = self
                    .axioms
                    .is_in(self.axioms.closure(Vec::from_iter(is_central.then_some(last))));
                for unlisted in part.iter().filter(|it| !is_above(&it.0)) {
                    if let Some(other) = self.undivided_from(unlisted, &group) {
                        return Some([unlisted.0, other]);
                    }
                }
            }
        }
        None
    }

    /// Tells whether a type is related to this one.
    fn related(&self, class: Symbol) -> impl Fn(&Symbol) -> bool {
        let below = reachable(vec![class], |it| &self.axioms.of(it).subtypes, |_| true);
        self.axioms.is_in(self.axioms.closure(below))
    }

    /// The first of a group that is neither divided from `a` nor related to it.
    fn undivided_from(&self, a: &Listed, group: &[&Listed]) -> Option<Symbol> {
        let specialises =
            |(narrow, wide)| self.axioms.is_in(self.axioms.closure(vec![narrow]))(&wide);
        let is_related = LazyCell::new(|| self.related(a.0));
        let is_divided_or_related = |b: &Listed| {
            a.1.iter().any(|(axiom, at)| b.1.get(axiom).is_some_and(|other| other != at))
                || group.len() <= FEW && [(a.0, b.0), (b.0, a.0)].into_iter().any(specialises)
                || is_related(&b.0)
        };
        group.iter().find(|other| !is_divided_or_related(other)).map(|other| other.0)
    }
}

/// The axiom that lists the most of a group, among those that put two of it apart.
fn most_dividing(group: &[&Listed]) -> Option<AxiomId> {
    let mut tallies: FxHashMap<AxiomId, (usize, usize, bool)> = FxHashMap::default();
    for (&axiom, &position) in group.iter().flat_map(|one| &one.1) {
        let (listed, first, divides) = tallies.entry(axiom).or_insert((0, position, false));
        *listed += 1;
        *divides |= position != *first;
    }
    tallies
        .into_iter()
        .filter(|(_, tally)| tally.2)
        .max_by_key(|&(axiom, tally)| (tally.0, axiom))
        .map(|best| best.0)
}
