//! One diagram for all the roots that a theory asks about, so that many products on one platform do
//! not each draw the platform.
//!
//! Each property of a root depends only on which vertices the root reaches. So the vertices get their
//! marks once, and one pass finds the marks of 64 roots, with a bit for each root.
//!
//! ```text
//! vertices  Car and Van each hold a Frame, which holds a Bolt. Van holds a Bolt too
//! marks     Parents(Bolt) is on Frame and on Van, as two sides
//! so        Van reaches both sides and is no tree, and Car reaches one
//! ```

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::Diagram;
use crate::{AxiomId, Environment, KernelError, Query, Symbol};

/// What the diagram under one root is like.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Traits {
    pub has_cycle: bool,
    pub has_two_parents: bool,
    pub lacks_detail: bool,
    /// The named assumptions that its graph is read from, and those that divide its definitions.
    pub read: u64,
    pub dividing: u64,
}

#[derive(Debug)]
pub(crate) struct JointDiagram {
    pub roots: FxHashMap<Symbol, Traits>,
    /// No two definitions of any roots are undivided.
    pub is_divided: bool,
}

/// A root has one of the first three if it reaches a vertex with it. It has one of the others if it
/// reaches vertices with two different sides of it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Mark {
    Cycle,
    LacksDetail,
    Reads(u64),
    /// A side is the blocks of a whole that holds this block, or is that the block is the root's.
    Parents(Symbol),
    /// A side is a position in this disjointness axiom.
    Divides(AxiomId),
}

/// The vertices on each side of each mark. After the vertices come numbers for the roots themselves.
type Marks = BTreeMap<Mark, BTreeMap<usize, Vec<usize>>>;

impl Environment<'_> {
    pub(crate) fn joint_diagram(&self) -> Result<&JointDiagram, KernelError> {
        self.joint_diagram.get_or_init(|| self.draw_jointly()).as_ref().map_err(|&error| error)
    }

    fn draw_jointly(&self) -> Result<JointDiagram, KernelError> {
        let t = self.theory().terms();
        let asked = self.theory().questions().iter().filter_map(|question| match question.query {
            Query::Diagram { subject } => t.as_named(subject),
            _ => None,
        });
        let roots: Vec<Symbol> = asked.collect();
        let diagram = self.diagram_of(&roots)?;
        let listed = diagram.listed();
        let mut marks = diagram.marks(&listed);
        marks.retain(|mark, sides| sides.len() > usize::from(mark.needs_two_sides()));
        let axioms = self.theory().axioms();
        let mut traits = vec![Traits::default(); roots.len()];
        for (first, batch) in (0..).step_by(64).zip(traits.chunks_mut(64)) {
            let reach = diagram.reach(first..first + batch.len());
            for (&mark, sides) in &marks {
                let [mut once, mut twice] = [0u64; 2];
                for side in sides.values() {
                    let reaching = side.iter().fold(0, |all, &vertex| all | reach[vertex]);
                    twice |= once & reaching;
                    once |= reaching;
                }
                let mut marked = if mark.needs_two_sides() { twice } else { once };
                while let Some(root) = batch.get_mut(marked.trailing_zeros() as usize) {
                    marked &= marked - 1;
                    match mark {
                        Mark::Cycle => root.has_cycle = true,
                        Mark::LacksDetail => root.lacks_detail = true,
                        Mark::Reads(assumptions) => root.read |= assumptions,
                        Mark::Parents(_) => root.has_two_parents = true,
                        Mark::Divides(id) => root.dividing |= axioms[id.0 as usize].assumptions(),
                    }
                }
            }
        }
        let is_divided = diagram.undivided_among(&listed).is_none();
        Ok(JointDiagram { roots: roots.into_iter().zip(traits).collect(), is_divided })
    }
}

impl Mark {
    fn needs_two_sides(self) -> bool {
        matches!(self, Self::Parents(_) | Self::Divides(_))
    }
}

impl Diagram<'_> {
    fn marks(&self, listed: &[super::division::Listed]) -> Marks {
        let mut marks = Marks::new();
        let mut add = |mark, side, vertex| {
            marks.entry(mark).or_default().entry(side).or_default().push(vertex);
        };
        let mut wholes = FxHashMap::default();
        for (at, vertex) in self.vertices.iter().enumerate() {
            add(Mark::Reads(vertex.assumptions), 0, at);
            if !self.is_detailed(vertex) {
                add(Mark::LacksDetail, 0, at);
            }
            let whole = *wholes.entry(&vertex.blocks).or_insert(at);
            for &part in vertex.successors.iter().filter(|_| !vertex.is_choice) {
                for block in self.blocks_held(part) {
                    add(Mark::Parents(block), whole, at);
                }
            }
            for block in &vertex.blocks {
                let Ok(found) = listed.binary_search_by_key(block, |one| one.0) else { continue };
                for (&axiom, &position) in &listed[found].1 {
                    add(Mark::Divides(axiom), position, at);
                }
            }
        }
        for (own, &root) in (self.vertices.len()..).zip(&self.roots) {
            for &block in self.blocks(root) {
                add(Mark::Parents(block), usize::MAX, own);
            }
        }
        for vertex in self.turning_back() {
            add(Mark::Cycle, 0, vertex);
        }
        marks
    }

    /// The vertices from which a depth-first walk turns back to its own path. Each is on a cycle,
    /// and each cycle has one.
    fn turning_back(&self) -> Vec<usize> {
        let mut found = Vec::new();
        let mut is_met = vec![false; self.vertices.len()];
        let mut is_on_path = is_met.clone();
        let mut pending: Vec<_> = self.roots.iter().map(|&root| (root as usize, true)).collect();
        while let Some((vertex, is_entering)) = pending.pop() {
            if !is_entering {
                is_on_path[vertex] = false;
            } else if !std::mem::replace(&mut is_met[vertex], true) {
                is_on_path[vertex] = true;
                let next = self.vertices[vertex].successors.iter().map(|&it| it as usize);
                if next.clone().any(|it| is_on_path[it]) {
                    found.push(vertex);
                }
                pending.push((vertex, false));
                pending.extend(next.map(|it| (it, true)));
            }
        }
        found
    }

    /// For each vertex and then each root, a bit for each of these roots that reaches it or is it.
    fn reach(&self, batch: std::ops::Range<usize>) -> Vec<u64> {
        let mut reach = vec![0; self.vertices.len() + self.roots.len()];
        let mut pending = BTreeSet::new();
        for (bit, root) in batch.enumerate() {
            reach[self.vertices.len() + root] = 1 << bit;
            reach[self.roots[root] as usize] |= 1 << bit;
            pending.insert(self.roots[root]);
        }
        while let Some(whole) = pending.pop_first() {
            for &part in self.successors(whole) {
                let merged = reach[part as usize] | reach[whole as usize];
                if std::mem::replace(&mut reach[part as usize], merged) != merged {
                    pending.insert(part);
                }
            }
        }
        reach
    }
}
