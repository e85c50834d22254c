//! Connections. They put no demand on counts or values, so they are added once the nodes are built.
//! Each end gets nodes of its own along its path, since the samples are shared.

use abd_kernel::{Edge, Link, Node, NodeId, Op, Place, Rational, Symbol, Term};
use rustc_hash::FxHashSet;

use super::Builder;
use crate::compositional::unfolding::Unfolding;

/// One dot of a path: the member at this index among the fillers that have this type.
pub(super) struct Step<'p> {
    property: Symbol,
    class: Option<Symbol>,
    index: &'p Rational,
}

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
    fn find(&self, node: NodeId, step: &Step<'_>) -> Option<(usize, Rational)> {
        let mut before = step.index - &Rational::ONE;
        for (at, edge) in self.node(node).edges.iter().enumerate() {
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
                let (at, _) = self.find(node, step)?;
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
        let p = self.p;
        let held =
            unfolding.links.iter().filter(|&&link| unfolding.solver.is_true(link)).filter_map(
                |&link| {
                    let ends = p.args(p.args(link)[0]);
                    let property = p.as_named(p.args(link)[1])?;
                    Some((property, self.steps(term, ends[0])?, self.steps(term, ends[1])?))
                },
            );
        let held: Vec<_> = held.collect();
        if held.is_empty() {
            return root;
        }
        let root = self.add(self.node(root).clone());
        let mut own = FxHashSet::default();
        for steps in held.iter().flat_map(|(_, from, to)| [from, to]) {
            self.isolate(root, steps, &mut own);
        }
        for (property, from, to) in held {
            let Some((from, to)) = self.follow(root, &from).zip(self.follow(root, &to)) else {
                continue;
            };
            let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
            let target = Place::Path {
                up: (from.len() - shared) as u32,
                down: to[shared..].iter().map(|step| step.0).collect(),
            };
            let source = self.own_node(from.last().map_or(root, |step| step.1));
            let link = Link { property, target };
            if !source.links.contains(&link) {
                source.links.push(link);
            }
        }
        root
    }

    fn own_node(&mut self, node: NodeId) -> &mut Node {
        &mut self.local_nodes.nodes[(node.0 - self.local_nodes.first) as usize]
    }

    /// Gives each individual along a path an edge and a node of its own.
    fn isolate(&mut self, mut node: NodeId, steps: &[Step<'_>], own: &mut FxHashSet<NodeId>) {
        for step in steps {
            let Some((at, before)) = self.find(node, step) else { return };
            let edge = self.node(node).edges[at].clone();
            if own.contains(&edge.node) {
                node = edge.node;
                continue;
            }
            let copy = self.add(self.node(edge.node).clone());
            own.insert(copy);
            let after = &(&edge.count - &before) - &Rational::ONE;
            let pieces =
                [(edge.node, before), (copy, Rational::ONE), (edge.node, after)].into_iter();
            let pieces = pieces.filter(|piece| !piece.1.is_zero()).map(|(node, count)| Edge {
                node,
                count,
                ..edge.clone()
            });
            self.own_node(node).edges.splice(at..=at, pieces);
            node = copy;
        }
    }
}
