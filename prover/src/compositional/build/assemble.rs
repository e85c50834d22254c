//! Puts every instance that an answer needs into one model, which the kernel checks once.
//!
//! The axioms of a design are each about one individual, so instances can stand side by side. A
//! node that the kernel refuses is left out, with all that rest on it, and the rest are tried again.

use std::collections::BTreeMap;

use abd_kernel::{CheckedModel, Datum, Entry, KernelError, Model, Node, NodeId, Place, Symbol};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::compositional::{Context, REFUSED};
use crate::outcome::UnknownReason;
use crate::threads::on_pool;

/// Each try leaves out every node that failed, so a second nearly always passes.
const TRIES: usize = 4;
/// No real link goes this far up.
const EXEMPLAR: u32 = u32::MAX;

/// A class, and which copy of its sample.
type Exemplar = (Symbol, u32);

/// A link to a copy of a class's sample that stands alone, to be resolved here.
pub(super) fn exemplar(class: Symbol, copy: u32) -> Place {
    Place::Path { up: EXEMPLAR, down: vec![class.0, copy] }
}

fn as_exemplar(place: &Place) -> Option<Exemplar> {
    match place {
        Place::Path { up: EXEMPLAR, down } => Some((Symbol(down[0]), down[1])),
        _ => None,
    }
}

/// The checked model, if there is one, and what became of each node of the pool.
pub(in crate::compositional) struct Assembly {
    pub model: Option<CheckedModel>,
    pub places: Vec<Result<NodeId, UnknownReason>>,
}

struct Assembler<'a> {
    context: Context<'a>,
    nodes: &'a [Node],
    /// Why a node cannot be used.
    rejected: FxHashMap<NodeId, UnknownReason>,
}

pub(in crate::compositional) fn assemble(context: Context<'_>, wanted: &[NodeId]) -> Assembly {
    let mut assembler =
        Assembler { context, nodes: &context.pool.0.nodes, rejected: FxHashMap::default() };
    let mut fatal = REFUSED;
    for _ in 0..TRIES {
        assembler.spread_rejections();
        let Some((model, origins)) = assembler.model(wanted) else { break };
        let failures = match context.environment.check_model_by(model, &on_pool) {
            Ok(model) => {
                let mut places = assembler.places(&fatal);
                for (at, origin) in origins.iter().enumerate().rev() {
                    places[origin.0 as usize] = Ok(NodeId(at as u32));
                }
                return Assembly { model: Some(model), places };
            }
            Err(failures) => failures,
        };
        if let Some(general) = failures.iter().find(|failure| failure.node.is_none()) {
            fatal = reason_of(general.flaw);
            break;
        }
        let failed = failures.iter().filter_map(|failure| {
            Some((origins[failure.node?.0 as usize], reason_of(failure.flaw)))
        });
        assembler.rejected.extend(failed);
    }
    Assembly { model: None, places: assembler.places(&fatal) }
}

fn reason_of(error: KernelError) -> UnknownReason {
    match error {
        KernelError::Opaque(symbol) => UnknownReason::Opaque(symbol),
        KernelError::Undefined => UnknownReason::Incomplete(
            "a value of a missing part, a division by zero, or a function outside its domain",
        ),
        KernelError::Inexact => UnknownReason::TOO_CLOSE,
        _ => UnknownReason::Incomplete("whether an instance meets every axiom"),
    }
}

impl Assembler<'_> {
    fn places(&self, otherwise: &UnknownReason) -> Vec<Result<NodeId, UnknownReason>> {
        (0..self.nodes.len() as u32)
            .map(|id| Err(self.rejected.get(&NodeId(id)).unwrap_or(otherwise).clone()))
            .collect()
    }

    fn sample(&self, class: Symbol) -> Result<NodeId, UnknownReason> {
        let sample = self.context.sample(self.context.environment.theory().terms().named(class));
        sample.unwrap_or(Err(UnknownReason::Incomplete("a cycle of references")))
    }

    /// Rejects each node that owns, or links to, one that is rejected or missing.
    fn spread_rejections(&mut self) {
        if self.rejected.is_empty() && self.nodes.iter().all(|node| node.links.is_empty()) {
            return;
        }
        let mut users: Vec<Vec<NodeId>> = vec![Vec::new(); self.nodes.len()];
        for (id, node) in (0..).map(NodeId).zip(self.nodes) {
            for edge in node.edges.iter() {
                users[edge.node.0 as usize].push(id);
            }
            for (class, _) in node.links.iter().filter_map(|link| as_exemplar(&link.target)) {
                match self.sample(class) {
                    Ok(sample) => users[sample.0 as usize].push(id),
                    Err(reason) => _ = self.rejected.insert(id, reason),
                }
            }
        }
        let mut pending: Vec<NodeId> = self.rejected.keys().copied().collect();
        pending.sort_unstable();
        while let Some(node) = pending.pop() {
            for &user in &users[node.0 as usize] {
                if !self.rejected.contains_key(&user) {
                    self.rejected.insert(user, self.rejected[&node].clone());
                    pending.push(user);
                }
            }
        }
    }

    /// The model of the wanted nodes that are sound, and the pool's node behind each of its own.
    fn model(&self, wanted: &[NodeId]) -> Option<(Model, Vec<NodeId>)> {
        let t = self.context.environment.theory().terms();
        let mut individuals: BTreeMap<Symbol, Exemplar> = BTreeMap::new();
        for &(member, class) in &self.context.index.individuals {
            let member = t.as_named(member)?;
            let class = t.as_named(class)?;
            individuals.entry(member).or_insert((class, u32::MAX - member.0));
        }
        let (mut origins, mut exemplars) =
            self.needed(wanted, individuals.values().copied().collect())?;
        let numbers: FxHashMap<NodeId, NodeId> =
            origins.iter().copied().zip((0..).map(NodeId)).collect();
        for sample in exemplars.values_mut() {
            origins.push(std::mem::replace(sample, NodeId(origins.len() as u32)));
        }
        let mut nodes: Vec<Node> = {
            let all = self.nodes;
            origins.par_iter().with_min_len(1_000).map(|id| all[id.0 as usize].clone()).collect()
        };
        let Context { index, shortcuts, .. } = self.context;
        for node in &mut nodes {
            if !shortcuts.is_empty() {
                shortcuts.complete(&t, index, &mut node.types);
            }
            for edge in node.edges.iter_mut() {
                edge.node = numbers[&edge.node];
            }
            for link in &mut node.links {
                if let Some(key) = as_exemplar(&link.target) {
                    link.target = Place::Node(exemplars[&key]);
                }
            }
        }
        let named =
            individuals.into_iter().map(|(member, key)| (member, Datum::Node(exemplars[&key])));
        let constants = named.chain(self.context.pool.0.constants.iter().cloned());
        let table = constants
            .map(|(operator, value)| Entry { operator, arguments: Vec::new(), value })
            .collect();
        (!nodes.is_empty()).then_some((Model { nodes, table }, origins))
    }

    /// The nodes that these lead to, each after all that it owns, and the sample of each exemplar.
    fn needed(
        &self,
        wanted: &[NodeId],
        mut linked: Vec<Exemplar>,
    ) -> Option<(Vec<NodeId>, BTreeMap<Exemplar, NodeId>)> {
        let mut order = Vec::new();
        let mut exemplars = BTreeMap::new();
        let mut is_met = vec![false; self.nodes.len()];
        let sound = wanted.iter().rev().filter(|node| !self.rejected.contains_key(node));
        let mut pending: Vec<(NodeId, bool)> = sound.map(|&node| (node, false)).collect();
        while !pending.is_empty() || !linked.is_empty() {
            for key in linked.drain(..) {
                let sample =
                    self.sample(key.0).ok().filter(|sample| !self.rejected.contains_key(sample))?;
                if exemplars.insert(key, sample).is_none() {
                    pending.push((sample, false));
                }
            }
            while let Some((id, is_ready)) = pending.pop() {
                let node = &self.nodes[id.0 as usize];
                if is_ready {
                    order.push(id);
                    linked.extend(node.links.iter().filter_map(|link| as_exemplar(&link.target)));
                } else if !std::mem::replace(&mut is_met[id.0 as usize], true) {
                    pending.push((id, true));
                    pending.extend(node.edges.iter().rev().map(|edge| (edge.node, false)));
                }
            }
        }
        Some((order, exemplars))
    }
}
