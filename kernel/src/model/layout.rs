//! Checks that a model is well formed, and indexes it.

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Datum, Entry, Model, Node, NodeId, Place};
use crate::error::require;
use crate::intermediates::Intermediates;
use crate::{KernelError, Rational, Symbol, SymbolKind, Terms};

const ONE_VALUE: KernelError = KernelError::Expected("one value for each operator");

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
    /// The numbers of the intermediates that it lists.
    intermediates: Box<[u32]>,
}

#[derive(Debug)]
pub(super) struct Layout {
    pub model: Model,
    pub standings: Vec<Standing>,
    intermediates: Arc<Intermediates>,
    /// Where `Model::table` has each constant, by its symbol, and each other value.
    constants: Vec<Option<u32>>,
    applications: FxHashMap<(Symbol, Vec<Datum>), u32>,
    sources: OnceLock<Sources>,
    edges_to: OnceLock<Vec<Vec<(NodeId, u32)>>>,
    /// Up to the first node whose size is too large a number.
    sizes: OnceLock<Vec<Rational>>,
}

/// The links, from their far ends. Few theories ask for them.
#[derive(Debug, Default)]
pub(super) struct Sources {
    /// The unshared sources of the links to each node.
    pub of: FxHashMap<(Symbol, NodeId), Vec<NodeId>>,
    /// The properties with a link that `of` does not hold.
    pub unindexed: FxHashSet<Symbol>,
}

impl Layout {
    pub(super) fn of(
        t: &Terms<'_>,
        intermediates: &Arc<Intermediates>,
        mut model: Model,
    ) -> Result<Self, (Option<NodeId>, KernelError)> {
        if !(1..1 << 31).contains(&model.nodes.len()) {
            return Err((None, KernelError::Expected("a model with at least one node")));
        }
        let mut standings = Vec::with_capacity(model.nodes.len());
        for (id, node) in (0..).map(NodeId).zip(&mut model.nodes) {
            let standing = standing(t, node, &standings).map_err(|error| (Some(id), error))?;
            let intermediates = intermediates.numbers(&node.types).into();
            standings.push(Standing { intermediates, ..standing });
        }
        for (id, node) in model.nodes.iter().enumerate().rev() {
            for (at, edge) in (0..).zip(&node.edges) {
                let repeats = standings[id].is_shared || edge.count != Rational::ONE;
                let owned = &mut standings[edge.node.0 as usize];
                owned.is_shared |=
                    owned.owner.replace((NodeId(id as u32), at)).is_some() || repeats;
            }
        }
        let mut constants = Vec::new();
        let mut applications = FxHashMap::default();
        for (at, Entry { operator, arguments, value }) in (0..).zip(&model.table) {
            let first = if arguments.is_empty() && t.declaration(*operator).is_some() {
                constants.resize(constants.len().max(operator.0 as usize + 1), None);
                *constants[operator.0 as usize].get_or_insert(at)
            } else {
                *applications.entry((*operator, arguments.clone())).or_insert(at)
            };
            if model.table[first as usize].value != *value {
                return Err((None, ONE_VALUE));
            }
        }
        if let Some(at) = standings.iter().position(|one| one.owner.is_none() && one.reach > 0) {
            return Err((
                Some(NodeId(at as u32)),
                KernelError::Missing("owner for a link to start from"),
            ));
        }

        Ok(Self {
            model,
            standings,
            intermediates: intermediates.clone(),
            constants,
            applications,
            sources: OnceLock::new(),
            edges_to: OnceLock::new(),
            sizes: OnceLock::new(),
        })
    }

    /// What the table gives an operator at these arguments.
    #[inline]
    pub(super) fn entry(&self, operator: Symbol, arguments: Vec<Datum>) -> Option<&Datum> {
        let at = if arguments.is_empty() {
            (*self.constants.get(operator.0 as usize)?)?
        } else {
            *self.applications.get(&(operator, arguments))?
        };
        Some(&self.model.table[at as usize].value)
    }

    pub(super) fn sources(&self) -> &Sources {
        self.sources.get_or_init(|| {
            let mut sources = Sources::default();
            for (id, node) in (0..).map(NodeId).zip(&self.model.nodes) {
                for link in &node.links {
                    match link.target {
                        Place::Node(target) if !self.standing(id).is_shared => {
                            sources.of.entry((link.property, target)).or_default().push(id);
                        }
                        _ => _ = sources.unindexed.insert(link.property),
                    }
                }
            }
            sources
        })
    }

    /// Each owner of a node, with the position of its edge.
    pub(super) fn edges_to(&self, id: NodeId) -> &[(NodeId, u32)] {
        let all = self.edges_to.get_or_init(|| {
            let mut all = vec![Vec::new(); self.model.nodes.len()];
            for (owner, node) in (0..).map(NodeId).zip(&self.model.nodes) {
                for (at, edge) in (0..).zip(&node.edges) {
                    all[edge.node.0 as usize].push((owner, at));
                }
            }
            all
        });
        &all[id.0 as usize]
    }

    pub(super) fn node(&self, id: NodeId) -> &Node {
        &self.model.nodes[id.0 as usize]
    }

    /// Whether a node lists a declared type, or implies it.
    #[inline]
    pub(super) fn has(&self, id: NodeId, class: Symbol) -> bool {
        self.node(id).types.binary_search(&class).is_ok()
            || self.intermediates.is_implied(&self.standing(id).intermediates, class)
    }

    pub(super) fn standing(&self, id: NodeId) -> &Standing {
        &self.standings[id.0 as usize]
    }

    /// How many parts a node has, at every depth.
    pub(super) fn size(&self, id: NodeId) -> Result<&Rational, KernelError> {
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
        sizes.get(id.0 as usize).ok_or(KernelError::Limit("the size of a number"))
    }
}

/// Sorts a node's lists and checks them, given the standings of the nodes before it.
fn standing(t: &Terms<'_>, node: &mut Node, earlier: &[Standing]) -> Result<Standing, KernelError> {
    let is_part = |property| match t.declaration(property).map(|d| &d.kind) {
        Some(&SymbolKind::Property { is_part, .. }) => Ok(is_part),
        _ => Err(KernelError::Missing("property")),
    };
    let is_type = |&symbol: &Symbol| {
        matches!(t.declaration(symbol).map(|d| &d.kind), Some(SymbolKind::Type(_)))
    };
    require(node.types.iter().all(is_type), KernelError::Missing("type"))?;
    node.types.sort_unstable();
    node.types.dedup();
    node.values.sort_by_key(|value| value.0);
    require(node.values.is_sorted_by(|a, b| a.0 < b.0), ONE_VALUE)?;

    let mut standing = Standing::default();
    for (at, edge) in (0..).zip(&mut node.edges) {
        let owned = earlier
            .get(edge.node.0 as usize)
            .ok_or(KernelError::Expected("an edge to an earlier node"))?;
        let is_counted = edge.count.is_integer() && edge.count >= Rational::ONE;
        require(is_counted, KernelError::Expected("a whole count from 1 up"))?;
        standing.reach = standing.reach.max(owned.reach.saturating_sub(1));
        edge.properties.sort_unstable();
        edge.properties.dedup();
        for &property in &edge.properties {
            require(
                !is_part(property)? || edge.is_part,
                KernelError::Expected("a part edge for a part property"),
            )?;
            standing.filled.push((property, at));
        }
    }
    standing.filled.sort_unstable();
    node.links.sort_by_key(|link| link.property);
    for link in &node.links {
        require(
            !is_part(link.property)?,
            KernelError::Expected("a part edge for a part property"),
        )?;
        if let Place::Path { up, .. } = link.target {
            standing.reach = standing.reach.max(up);
        }
    }
    Ok(standing)
}
