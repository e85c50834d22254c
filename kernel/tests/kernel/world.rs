//! A model with every individual written out, as `docs/certificates.md` says a model unfolds.

use std::collections::BTreeSet;

use abd_kernel::{Model, Node, NodeId, Place, Symbol};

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
