//! Connections, and objects that are bound to be one. Neither puts a demand on counts or values, so
//! they are added once the nodes are built. Each end gets nodes of its own along its path, since the
//! samples are shared.

use abd_kernel::{Edge, Link, Node, NodeId, Op, Place, Rational, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Builder, LocalNodes};
use crate::compositional::unfolding::Unfolding;

/// One dot of a path: the member at this index among the fillers that have this type.
pub(super) struct Step<'p> {
    property: Symbol,
    class: Option<Symbol>,
    index: &'p Rational,
}

/// A property, or none for an identity, and the paths to its two ends.
type Wire<'p> = (Option<Symbol>, Vec<Step<'p>>, Vec<Step<'p>>);

impl<'p> Builder<'p> {
    /// The dots from `root` down to an individual.
    pub(super) fn steps(&self, root: Term, mut individual: Term) -> Option<Vec<Step<'p>>> {
        let p = self.p;
        let mut steps = Vec::new();
        while individual != root {
            let (Op::Dot, [set, index]) = p.view(individual) else { return None };
            let (fillers, class) = match *p.operands(&Op::And, set) {
                [fillers] => (fillers, None),
                [fillers, class] => (fillers, Some(p.as_named(class)?)),
                _ => return None,
            };
            let (Op::Fillers, &[owner, property]) = p.view(fillers) else { return None };
            steps.push(Step {
                property: p.as_named(property)?,
                class,
                index: p.as_number(*index)?,
            });
            individual = owner;
        }
        steps.reverse();
        Some(steps)
    }

    /// The edge that holds a step's member, and how many of that edge's members come before it.
    fn find(&self, node: NodeId, step: &Step<'_>, start: usize) -> Option<(usize, Rational)> {
        let mut before = step.index - &Rational::ONE;
        for (at, edge) in self.node(node).edges.iter().enumerate().skip(start) {
            if edge.properties.contains(&step.property)
                && step.class.is_none_or(|class| self.node(edge.node).types.contains(&class))
            {
                if before < edge.count {
                    return Some((at, before));
                }
                before = &before - &edge.count;
            }
        }
        None
    }

    /// The edge taken and the node reached at each step.
    pub(super) fn follow(
        &self,
        mut node: NodeId,
        steps: &[Step<'_>],
    ) -> Option<Vec<(u32, NodeId)>> {
        steps
            .iter()
            .map(|step| {
                let (at, _) = self.find(node, step, 0)?;
                node = self.node(node).edges[at].node;
                Some((at as u32, node))
            })
            .collect()
    }

    /// A copy of the node of `term`, with each link of the solution that plain paths from it lead to.
    pub(super) fn with_links(
        &mut self,
        unfolding: &Unfolding<'_>,
        term: Term,
        root: NodeId,
    ) -> NodeId {
        let mut held = unfolding.links.clone();
        held.retain(|&link| unfolding.solver.is_true(link));
        let held: Vec<_> = held.into_iter().filter_map(|link| self.wire(term, link)).collect();
        if held.is_empty() {
            return root;
        }
        let root = self.add(self.node(root).clone());
        self.add_links(root, held);
        root
    }

    /// A node with links that are said of `bound()`, if it has both ends of each.
    pub(in crate::compositional) fn linked(
        mut self,
        node: Node,
        links: &[Term],
    ) -> Option<(NodeId, LocalNodes)> {
        let root = self.add(node);
        let wires =
            links.iter().map(|&link| self.wire(self.p.bound(), link)).collect::<Option<_>>()?;
        self.add_links(root, wires).then(|| (root, self.finish()))
    }

    fn wire(&self, root: Term, link: Term) -> Option<Wire<'p>> {
        let p = self.p;
        let &[pair, property] = p.args(link) else { return None };
        let &[from, to] = p.args(pair) else { return None };
        Some((p.as_named(property), self.steps(root, from)?, self.steps(root, to)?))
    }

    /// Adds links to a node that nothing shares, and says whether each end was found.
    fn add_links(&mut self, root: NodeId, mut held: Vec<Wire<'p>>) -> bool {
        let mut tree = Tree {
            builder: self,
            root,
            own: FxHashSet::from_iter([root]),
            merged: FxHashMap::default(),
            added: Vec::new(),
            first_edges: FxHashMap::default(),
        };
        let mut is_complete = true;
        // Splitting an edge renumbers the others, so all are split before any address is kept.
        for (_, from, to) in &held {
            is_complete &= tree.locate(from).is_some();
            is_complete &= tree.locate(to).is_some();
        }
        // An identity has no symbol, and comes first, as it decides where the other links end.
        held.sort_by_key(|link| link.0.is_some());
        for (property, from, to) in &held {
            let Some((from, to)) = tree.locate(from).zip(tree.locate(to)) else { continue };
            match *property {
                Some(property) => tree.added.push((from, property, to)),
                None => tree.identify(from, to),
            }
        }
        tree.finish();
        is_complete
    }
}

/// The edges that lead from the root of a tree to one individual.
type Address = Vec<u32>;

/// How far below an individual a link to it is looked for.
const MAX_LINK_DEPTH: usize = 8;
/// So many edges are quicker to scan than to index.
const FEW_EDGES: usize = 32;

/// A node whose links are being added, with the nodes under it that it does not share.
struct Tree<'t, 'p> {
    builder: &'t mut Builder<'p>,
    root: NodeId,
    own: FxHashSet<NodeId>,
    /// Each individual that has been replaced, with the one that it is.
    merged: FxHashMap<Address, Address>,
    /// The new links, each from an individual, by a property, to an individual.
    added: Vec<(Address, Symbol, Address)>,
    /// For each node with many edges, the first edge that fills each property.
    first_edges: FxHashMap<NodeId, FxHashMap<Symbol, usize>>,
}

impl Tree<'_, '_> {
    fn node_mut(&mut self, node: NodeId) -> &mut Node {
        let local = &mut self.builder.local_nodes;
        &mut local.nodes[(node.0 - local.first) as usize]
    }

    /// The node at an address, which no other individual has.
    fn own_node(&mut self, address: &[u32]) -> NodeId {
        let mut node = self.root;
        for &at in address {
            let mut child = self.builder.node(node).edges[at as usize].node;
            if !self.own.contains(&child) {
                child = self.builder.add(self.builder.node(child).clone());
                self.own.insert(child);
                self.node_mut(node).edges[at as usize].node = child;
            }
            node = child;
        }
        node
    }

    /// The individual that an address stands for, once bound objects are one.
    fn current(&self, mut address: Address) -> Address {
        while let Some(same) = self.merged.get(&address) {
            address.clone_from(same);
        }
        address
    }

    /// Follows some dots, through edges and links, and gives each member an edge of its own.
    fn locate(&mut self, steps: &[Step<'_>]) -> Option<Address> {
        let mut address = Address::new();
        for step in steps {
            let node = self.own_node(&address);
            let start = self.first_edge(node, step.property);
            if let Some((at, before)) = self.builder.find(node, step, start) {
                address.push(self.isolate(node, at, before));
            } else {
                let link =
                    self.builder.node(node).links.iter().find(|it| it.property == step.property)?;
                address = target_of(&address, link)?;
            }
            address = self.current(address);
        }
        Some(address)
    }

    /// Where to start looking for the fillers of a property.
    fn first_edge(&mut self, node: NodeId, property: Symbol) -> usize {
        let edges = &self.builder.node(node).edges;
        if edges.len() <= FEW_EDGES {
            return 0;
        }
        let firsts = self.first_edges.entry(node).or_insert_with(|| {
            let backwards = edges.iter().enumerate().rev();
            backwards
                .flat_map(|(at, edge)| edge.properties.iter().map(move |&it| (it, at)))
                .collect()
        });
        firsts.get(&property).copied().unwrap_or(edges.len())
    }

    /// Splits an edge around the member that has `before` others before it.
    fn isolate(&mut self, node: NodeId, at: usize, before: Rational) -> u32 {
        if self.builder.node(node).edges[at].count == Rational::ONE {
            return at as u32;
        }
        // The edges only move up, so `first_edges` still says where to start.
        let edge = self.builder.node(node).edges[at].clone();
        let place = at + usize::from(!before.is_zero());
        let after = &(&edge.count - &before) - &Rational::ONE;
        let counts = [before, Rational::ONE, after].into_iter().filter(|count| !count.is_zero());
        self.node_mut(node)
            .edges
            .splice(at..=at, counts.map(|count| Edge { count, ..edge.clone() }));
        place as u32
    }

    /// Makes two individuals one. A part stays, and otherwise the one that is further in.
    fn identify(&mut self, a: Address, b: Address) {
        if a.starts_with(&b) || b.starts_with(&a) {
            return;
        }
        let mut pair = [a, b];
        pair.sort_by_cached_key(|address| {
            let (&last, owner) = address.split_last().unwrap_or((&0, &[]));
            let owner = self.own_node(owner);
            (self.builder.node(owner).edges[last as usize].is_part, address.len())
        });
        let [gone, kept] = pair;
        self.merge(gone, kept);
    }

    /// Lets `kept` stand for `gone`, and likewise for each object that both hold by one property.
    fn merge(&mut self, gone: Address, kept: Address) {
        let old = self.own_node(&gone);
        let old = self.builder.node(old).clone();
        let new = self.own_node(&kept);
        let node = self.node_mut(new);
        node.types
            .extend(old.types.iter().filter(|it| !node.types.contains(it)).collect::<Vec<_>>());
        for (at, edge) in (0..).zip(&old.edges).filter(|it| it.1.count == Rational::ONE) {
            let edges = &self.builder.node(new).edges;
            let same = edges
                .iter()
                .position(|it| it.count == Rational::ONE && it.properties == edge.properties);
            if let Some(same) = same.filter(|_| !edge.is_part && gone.len() < MAX_LINK_DEPTH) {
                let inner = [&gone, &kept]
                    .into_iter()
                    .zip([at, same as u32])
                    .map(|(it, at)| self.current([&it[..], &[at]].concat()));
                if let [gone, kept] = &inner.collect::<Vec<_>>()[..]
                    && gone != kept
                {
                    self.merge(gone.clone(), kept.clone());
                }
            }
        }
        self.merged.insert(gone, kept);
    }

    /// Writes the links. An individual that is replaced stays as an object that fills no property.
    fn finish(mut self) {
        let mut gone: Vec<_> = self.merged.keys().cloned().collect();
        gone.sort_unstable();
        let mut tops: Vec<_> = gone.iter().filter(|it| it.len() > 1).map(|it| it[0]).collect();
        tops.dedup();
        for top in tops {
            self.lift_links(vec![top]);
        }
        for address in gone {
            let Some((&last, owner)) = address.split_last() else { continue };
            if !self.merged.contains_key(owner) {
                let node = self.own_node(owner);
                for property in
                    std::mem::take(&mut self.node_mut(node).edges[last as usize].properties)
                {
                    self.added.push((owner.to_vec(), property, address.clone()));
                }
            }
        }
        for (from, property, to) in std::mem::take(&mut self.added) {
            let [from, to] = [from, to].map(|it| self.current(it));
            let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
            let target =
                Place::Path { up: (from.len() - shared) as u32, down: to[shared..].to_vec() };
            let link = Link { property, target };
            let source = self.own_node(&from);
            if !self.builder.node(source).links.contains(&link) {
                self.node_mut(source).links.push(link);
            }
        }
    }

    /// Adds again each link at or under an address that starts or ends at a replaced individual.
    fn lift_links(&mut self, address: Address) {
        let node = address
            .iter()
            .fold(self.root, |node, &at| self.builder.node(node).edges[at as usize].node);
        let Node { edges, links, .. } = self.builder.node(node).clone();
        let is_gone = self.merged.contains_key(&address);
        for link in links {
            let Some(target) = target_of(&address, &link) else { continue };
            if !is_gone && !self.merged.contains_key(&target) {
                continue;
            }
            if !is_gone {
                let node = self.own_node(&address);
                self.node_mut(node).links.retain(|it| *it != link);
            }
            self.added.push((address.clone(), link.property, target));
        }
        for (at, edge) in (0..).zip(edges) {
            if edge.count == Rational::ONE && address.len() < MAX_LINK_DEPTH {
                self.lift_links([&address[..], &[at]].concat());
            }
        }
    }
}

/// Where a link of the individual at an address leads, if that is in the same tree.
fn target_of(address: &[u32], link: &Link) -> Option<Address> {
    let Place::Path { up, down } = &link.target else { return None };
    Some([&address[..address.len().checked_sub(*up as usize)?], down].concat())
}
