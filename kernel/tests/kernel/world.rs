//! A model with every individual written out, as `docs/certificates.md` says a model unfolds.

use std::collections::BTreeSet;

use abd_kernel::{Datum, Edge, Model, Node, NodeId, Place, Rational, Symbol};

const MAX_INDIVIDUALS: usize = 12;

pub struct Individual {
    pub node: usize,
    /// Its owner, and the owner's edge.
    pub owner: Option<(usize, usize)>,
}

pub struct World {
    pub model: Model,
    pub individuals: Vec<Individual>,
    /// Who fills which property of whom. `None` is `Parts`.
    pub pairs: BTreeSet<(Option<Symbol>, usize, usize)>,
}

impl World {
    /// The unfolding, unless it is too large or a link has no single target.
    pub fn unfold(model: &Model) -> Option<Self> {
        let edges = || model.nodes.iter().flat_map(|node| &node.edges);
        let is_root = |&node: &usize| edges().all(|edge| edge.node.0 as usize != node);
        let roots = (0..model.nodes.len()).filter(is_root);
        let individuals = roots.map(|node| Individual { node, owner: None }).collect();
        let mut world = Self { model: model.clone(), individuals, pairs: BTreeSet::new() };
        let mut x = 0;
        while x < world.individuals.len() {
            for (at, edge) in model.nodes[world.individuals[x].node].edges.iter().enumerate() {
                for _ in 0..edge.count.to_i64()? {
                    let y = Some(world.individuals.len()).filter(|&y| y < MAX_INDIVIDUALS)?;
                    world
                        .individuals
                        .push(Individual { node: edge.node.0 as usize, owner: Some((x, at)) });
                    world.pairs.extend(edge.properties.iter().map(|&p| (Some(p), x, y)));
                    if edge.is_part {
                        world.pairs.insert((None, x, y));
                    }
                }
            }
            x += 1;
        }
        for x in 0..world.individuals.len() {
            for link in &model.nodes[world.individuals[x].node].links {
                world.pairs.insert((Some(link.property), x, world.follow(x, &link.target)?));
            }
        }
        Some(world)
    }

    /// The same world as a model with a node for each individual, in the order of their nodes.
    pub fn written_out(&self) -> Model {
        let mut order = Vec::from_iter(0..self.individuals.len());
        order.sort_by_key(|&x| self.individuals[x].node);
        let id = |x: usize| NodeId(order.iter().position(|&y| y == x).unwrap() as u32);
        let rename = |datum: &mut Datum| {
            if let Datum::Node(node) = datum {
                node.0 =
                    order.partition_point(|&x| self.individuals[x].node < node.0 as usize) as u32;
            }
        };
        let mut model = Model { nodes: Vec::new(), ..self.model.clone() };
        for &x in &order {
            let mut node = Node { edges: Vec::new(), ..self.node(x).clone() };
            for (y, individual) in self.individuals.iter().enumerate() {
                if let Some((_, at)) = individual.owner.filter(|owner| owner.0 == x) {
                    let edge = self.node(x).edges[at].clone();
                    node.edges.push(Edge { node: id(y), count: Rational::ONE, ..edge });
                }
            }
            for link in &mut node.links {
                link.target = Place::Node(id(self.follow(x, &link.target).unwrap()));
            }
            node.values.iter_mut().for_each(|value| rename(&mut value.1));
            model.nodes.push(node);
        }
        for entry in &mut model.table {
            entry.arguments.iter_mut().chain([&mut entry.value]).for_each(rename);
        }
        model
    }

    fn follow(&self, from: usize, place: &Place) -> Option<usize> {
        match place {
            Place::Node(node) => self.unshared(*node),
            Place::Path { up, down } => {
                let top = (0..*up).try_fold(from, |x, _| Some(self.individuals[x].owner?.0))?;
                down.iter().try_fold(top, |x, &edge: &u32| {
                    self.only(|y| y.owner == Some((x, edge as usize)))
                })
            }
        }
    }

    fn only(&self, test: impl Fn(&Individual) -> bool) -> Option<usize> {
        let mut found = (0..self.individuals.len()).filter(|&x| test(&self.individuals[x]));
        found.next().filter(|_| found.next().is_none())
    }

    pub fn unshared(&self, node: NodeId) -> Option<usize> {
        self.only(|individual| individual.node == node.0 as usize)
    }

    pub fn node(&self, x: usize) -> &Node {
        &self.model.nodes[self.individuals[x].node]
    }

    /// Puts a type's members in order: by edge if they have one owner, and otherwise by node.
    pub fn order(&self, members: &mut [usize]) {
        let owner = |x: usize| self.individuals[x].owner;
        let owners: BTreeSet<_> = members.iter().map(|&x| owner(x).map(|owner| owner.0)).collect();
        if owners.len() == 1 && !owners.contains(&None) {
            members.sort_by_key(|&x| owner(x))
        } else {
            members.sort_by_key(|&x| self.individuals[x].node)
        }
    }
}
