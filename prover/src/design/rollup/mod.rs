//! Summaries without a solver, for the classes that most of a large design is made of: fixed
//! numbers of parts, and values that are given an interval or are linear in the parts' values.
//!
//! Interval arithmetic gives the tightest bounds for those, and each proof is one weighted sum.
//! Every other class, and any that may have no instance, is left to a scene.

mod outline;
mod proofs;
mod values;

use abd_kernel::{Datum, Edge, Flaw, Node, Op, Proof, Term, Terms};

pub(super) use proofs::{Lemmas, lemmas};

use super::Known;
use super::build::Built;
use super::summary::{Draft, Summary};
use outline::Outline;
use values::Values;

/// A class whose values are worked out, and not yet proved.
pub(super) struct Rollup<'a> {
    known: Known<'a>,
    outline: Outline<'a>,
    values: Values,
}

impl<'a> Rollup<'a> {
    /// `None` if the class is not of that kind.
    pub fn of(t: &Terms<'_>, known: Known<'a>, class: Term) -> Option<Self> {
        let outline = Outline::read(t, known, class)?;
        let values = Values::work_out(t, known, &outline)?;
        Some(Self { known, outline, values })
    }

    /// An instance whose parts are their classes' samples.
    pub fn sample(&self, t: &Terms<'_>) -> (abd_kernel::NodeId, Built) {
        let types = self.outline.lineage.iter().filter_map(|one| t.as_named(one.class));
        let values = self.values.all.iter().filter_map(|value| match value.op {
            Op::Symbol(operator) => Some((operator, Datum::Number(value.sample.clone()))),
            _ => None,
        });
        let edges = self.outline.slots.iter().filter_map(|slot| {
            Some(Edge {
                node: slot.member.as_ref()?.sample,
                count: slot.least.clone(),
                properties: vec![t.as_named(slot.property)?],
                is_part: slot.is_part,
            })
        });
        self.known.stock.with(Node {
            types: types.collect(),
            values: values.collect(),
            edges: edges.collect(),
            links: Vec::new(),
        })
    }

    pub fn summarise(&self, p: &Proof<'_>) -> Result<Draft, Flaw> {
        let (sample, built) = self.sample(p);
        let summary = proofs::prove(p, self)?;
        let is_loose = self.values.is_loose;
        Ok(Draft(Summary { sample: Some(Ok(sample)), is_loose, ..summary }, built))
    }
}
