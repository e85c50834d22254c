//! Summaries without a solver, for the classes that most of a large design is made of: fixed
//! numbers of parts, and values that are literals, have an interval, or are linear in the parts'.
//!
//! Interval arithmetic gives the tightest bounds for those, and each proof is one weighted sum.
//! Every other class, and any that may have no instance, is left to an unfolding.
//!
//! ```text
//! axioms     a Car has exactly 4 wheels, and mass = 100 + sum(wheels.mass)
//! summary    8 <= mass <= 10, for a Wheel
//! outline    one slot: wheels, with 4 members of Wheel
//! values     mass = 100 * 1 + 4 * [8, 10] = [132, 140]
//! ```

mod outline;
mod proofs;
#[cfg(test)]
mod tests;
mod values;
mod wires;

use abd_kernel::{Datum, Edge, KernelError, Node, NodeId, Op, Proof, Symbol, Term, Terms};
use rustc_hash::FxHashMap;

pub(super) use outline::free_value;
pub(super) use proofs::{Lemmas, lemmas};

use super::Context;
use super::build::{Builder, LocalNodes, NodePool};
use super::interface::Path;
use super::summary::{PendingSummary, Summary, Value, key};
use outline::Outline;
use values::{Atom, Values};

/// A class whose values are worked out, and not yet proved.
pub(super) struct Rollup<'a> {
    context: Context<'a>,
    outline: Outline<'a>,
    values: Values,
}

impl<'a> Rollup<'a> {
    /// `None` if the class is not of that kind.
    pub(super) fn of(t: &Terms<'_>, context: Context<'a>, class: Term) -> Option<Self> {
        let outline = Outline::read(t, context, class)?;
        let values = Values::work_out(t, context, &outline)?;
        Some(Self { context, outline, values })
    }

    /// Whether two values that an owner may read vary together, which intervals cannot say.
    pub(super) fn relates_shared_values(&self) -> bool {
        let mut sources = Vec::new();
        for value in &self.values.all {
            let Op::Symbol(operator) = value.op else { continue };
            for &source in &value.varying {
                sources.push((self.common_source(source), operator));
            }
        }
        sources.sort_unstable();
        sources.dedup();
        let is_shared = |it: &&(_, Symbol)| self.context.shared().contains(&Path::own(it.1));
        let mut together = sources.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1);
        together.any(|group| group.iter().filter(is_shared).count() > 1)
    }

    /// The related values of one part count as one source.
    fn common_source(&self, source: Atom) -> Atom {
        match source {
            Atom::Total(slot, Some(operator))
                if self.outline.slots[slot]
                    .member
                    .as_ref()
                    .is_some_and(|it| it.summary.is_related(operator)) =>
            {
                Atom::Count(slot)
            }
            _ => source,
        }
    }

    /// An instance whose parts are their classes' samples, but for the ends of its wires. There is none
    /// if those lack an end of a connection, or if the wires are more than a roll-up can take.
    pub(super) fn sample(&self, t: &Proof<'_>) -> Option<(NodeId, LocalNodes)> {
        if self.outline.links.is_empty() && self.outline.wires.is_empty() {
            return Some(self.context.pool.with(self.node(t, &FxHashMap::default())));
        }
        let mut builder = Builder::new(t, self.context);
        let has_wires = !self.outline.wires.is_empty();
        let wired =
            if has_wires { self.wired_members(t, &mut builder)? } else { FxHashMap::default() };
        builder.linked(self.node(t, &wired), &self.outline.links)
    }

    /// `wired` has the members that are not their classes' samples, by their slots.
    fn node(&self, t: &Terms<'_>, wired: &FxHashMap<usize, NodeId>) -> Node {
        let types = self.outline.lineage.iter().filter_map(|one| t.as_named(one.class));
        let values = self.values.all.iter().filter_map(|value| match value.op {
            Op::Symbol(operator) => Some((operator, Datum::Number(value.sample.clone()))),
            _ => None,
        });
        let filled = self.outline.slots.iter().enumerate().filter(|it| !it.1.least.is_zero());
        let edges = filled.filter_map(|(at, slot)| {
            let sample = slot.member.as_ref().map_or(NodePool::BLANK, |member| member.sample);
            Some(Edge {
                node: wired.get(&at).copied().unwrap_or(sample),
                count: slot.least.clone(),
                properties: vec![t.as_named(slot.property)?],
                is_part: slot.is_part,
            })
        });
        Node {
            types: types.collect(),
            values: values.chain(self.outline.settings.iter().cloned()).collect(),
            edges: edges.collect(),
            links: Vec::new(),
        }
    }

    pub(super) fn summarise(&self, p: &Proof<'_>) -> Result<PendingSummary, KernelError> {
        let (sample, local_nodes) = self.sample(p).ok_or(KernelError::Missing("end"))?;
        let mut summary = proofs::prove(p, self)?;
        // To list a value that is no number is to have an unfolding unfold the class when it is read.
        let listed = |it: &(_, _)| Value { op: Op::Symbol(it.0), limits: [None, None] };
        summary.values.extend(self.outline.settings.iter().map(listed));
        summary.values.sort_by_key(|value| key(&value.op));
        let is_loose = self.values.is_loose;
        let mut members = self.outline.slots.iter().filter_map(|slot| slot.member.as_ref());
        summary.has_gaps = self.values.has_gaps || members.any(|member| member.summary.has_gaps);
        Ok(PendingSummary(
            Summary { sample: Some(Ok(sample)), is_loose, leaves_parts_free: true, ..summary },
            local_nodes,
        ))
    }
}
