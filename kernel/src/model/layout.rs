//! Checks that a model is well formed, and indexes it.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Datum, Entry, Model, Node, NodeId, Place};
use crate::flaw::require;
use crate::{Flaw, Rational, Symbol, SymbolKind, Terms};

const ONE_VALUE: Flaw = Flaw::Expected("one value for each operator");

/// How a node stands in the unfolding.
#[derive(Clone, Debug, Default)]
pub(super) struct Standing {
    pub is_shared: bool,
    /// An owner and its edge to this node. An unshared node has at most one.
    pub owner: Option<(NodeId, u32)>,
    /// How many levels above itself its links and those of all it owns go.
    pub reach: u32,
    /// Each property with an edge that fills it, sorted.
    pub filled: Vec<(Symbol, u32)>,
}

#[derive(Debug)]
pub(super) struct Layout {
    pub model: Model,
    pub standings: Vec<Standing>,
    pub table: FxHashMap<(Symbol, Vec<Datum>), Datum>,
    /// The unshared sources of the links to each node.
    pub sources: FxHashMap<(Symbol, NodeId), Vec<NodeId>>,
    /// The properties with a link that `sources` does not hold.
    pub unindexed: FxHashSet<Symbol>,
    /// Up to the first node whose size is too large a number.
    sizes: OnceLock<Vec<Rational>>,
}

impl Layout {
    pub fn of(t: &Terms<'_>, mut model: Model) -> Result<Self, (Option<NodeId>, Flaw)> {
        if !(1..1 << 31).contains(&model.nodes.len()) {
            return Err((None, Flaw::Expected("a model with at least one node")));
        }
        let mut standings = Vec::with_capacity(model.nodes.len());
        for (id, node) in (0..).map(NodeId).zip(&mut model.nodes) {
            standings.push(standing(t, node, &standings).map_err(|flaw| (Some(id), flaw))?);
        }
        for (id, node) in model.nodes.iter().enumerate().rev() {
            for (at, edge) in (0..).zip(&node.edges) {
                let repeats = standings[id].is_shared || edge.count != Rational::ONE;
                let owned = &mut standings[edge.node.0 as usize];
                owned.is_shared |=
                    owned.owner.replace((NodeId(id as u32), at)).is_some() || repeats;
            }
        }
        let mut table = FxHashMap::default();
        for Entry { operator, arguments, value } in model.table.iter().cloned() {
            if *table.entry((operator, arguments)).or_insert_with(|| value.clone()) != value {
                return Err((None, ONE_VALUE));
            }
        }
        let (mut sources, mut unindexed) = (FxHashMap::default(), FxHashSet::default());
        for ((id, node), standing) in (0..).map(NodeId).zip(&model.nodes).zip(&standings) {
            if standing.owner.is_none() && standing.reach > 0 {
                return Err((Some(id), Flaw::Missing("owner for a link to start from")));
            }
            for link in &node.links {
                match link.target {
                    Place::Node(target) if !standing.is_shared => {
                        Vec::push(sources.entry((link.property, target)).or_default(), id);
                    }
                    _ => _ = unindexed.insert(link.property),
                }
            }
        }
        Ok(Self { model, standings, table, sources, unindexed, sizes: OnceLock::new() })
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.model.nodes[id.0 as usize]
    }

    pub fn standing(&self, id: NodeId) -> &Standing {
        &self.standings[id.0 as usize]
    }

    /// How many parts a node has, at every depth.
    pub fn size(&self, id: NodeId) -> Result<&Rational, Flaw> {
        let sizes = self.sizes.get_or_init(|| {
            let mut sizes = Vec::new();
            for node in &self.model.nodes {
                let parts = node.edges.iter().filter(|edge| edge.is_part);
                let size = parts.fold(Rational::ZERO, |size, edge| {
                    &size + &(&edge.count * &(&Rational::ONE + &sizes[edge.node.0 as usize]))
                });
                if size.bits() > Rational::MAX_BITS {
                    break;
                }
                sizes.push(size);
            }
            sizes
        });
        sizes.get(id.0 as usize).ok_or(Flaw::Limit("the size of a number"))
    }
}

/// Sorts a node's lists and checks them, given the standings of the nodes before it.
fn standing(t: &Terms<'_>, node: &mut Node, earlier: &[Standing]) -> Result<Standing, Flaw> {
    let is_part = |property| Ok(t.typing(t.named(property)).ok_or(Flaw::Missing("property"))?.2);
    let is_type = |&symbol: &Symbol| {
        matches!(t.declaration(symbol).map(|d| &d.kind), Some(SymbolKind::Type(_)))
    };
    require(node.types.iter().all(is_type), Flaw::Missing("type"))?;
    node.types.sort_unstable();
    node.types.dedup();
    node.values.sort_by_key(|value| value.0);
    require(node.values.is_sorted_by(|a, b| a.0 < b.0), ONE_VALUE)?;

    let mut standing = Standing::default();
    for (at, edge) in (0..).zip(&mut node.edges) {
        let owned = earlier
            .get(edge.node.0 as usize)
            .ok_or(Flaw::Expected("an edge to an earlier node"))?;
        let is_counted = edge.count.is_integer() && edge.count >= Rational::ONE;
        require(is_counted, Flaw::Expected("a whole count from 1 up"))?;
        standing.reach = standing.reach.max(owned.reach.saturating_sub(1));
        edge.properties.sort_unstable();
        edge.properties.dedup();
        for &property in &edge.properties {
            require(
                !is_part(property)? || edge.is_part,
                Flaw::Expected("a part edge for a part property"),
            )?;
            standing.filled.push((property, at));
        }
    }
    standing.filled.sort_unstable();
    node.links.sort_by_key(|link| link.property);
    for link in &node.links {
        require(!is_part(link.property)?, Flaw::Expected("a part edge for a part property"))?;
        if let Place::Path { up, .. } = link.target {
            standing.reach = standing.reach.max(up);
        }
    }
    Ok(standing)
}
