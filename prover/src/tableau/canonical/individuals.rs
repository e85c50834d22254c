//! The named individuals, with the types and the links that are asserted or plainly follow.

use abd_kernel::{Axiom, Link, Node, NodeId, Op, Place, Symbol, Term, Terms, Theory};
use abd_logic::{AxiomForm, Quantifier, Restriction, declared_conjuncts};
use rayon::prelude::*;

use super::repair::Repairs;
use super::schema::{Schema, inverted};
use super::{Budget, CHUNK, linked, target};
use crate::tableau::triggers::names_individual;

/// What some axioms assert, with each individual as its index among the constants.
#[derive(Default)]
struct Asserted {
    types: Vec<(u32, Symbol)>,
    links: Vec<(u32, Symbol, u32)>,
    /// The two sides of each inclusion.
    inclusions: Vec<[Term; 2]>,
}

pub(super) struct Individuals {
    pub constants: Vec<Symbol>,
    /// One for each constant, or one if there is none. A link names its target by its index here.
    pub nodes: Vec<Node>,
    pub schema: Schema,
    /// How many inclusions are checked at every node.
    pub general: usize,
}

impl Individuals {
    pub(super) fn of(theory: &Theory, repairs: &Repairs, budget: &Budget<'_>) -> Option<Self> {
        let t = &theory.terms();

        let mut constants = Vec::new();
        let mut indexes = vec![None; t.declarations().len()];
        for at in (0..indexes.len()).filter(|&at| names_individual(t, Symbol(at as u32))) {
            indexes[at] = Some(constants.len() as u32);
            constants.push(Symbol(at as u32));
        }
        let chunks = theory.axioms().par_chunks(CHUNK);
        let mut asserted: Vec<_> =
            chunks.map(|it| Asserted::by(&theory.terms(), it, &indexes)).collect::<Option<_>>()?;
        let mut schema = Schema::default();
        let mut general = 0;
        for &[narrow, wide] in asserted.iter().flat_map(|some| &some.inclusions) {
            match t.as_named(narrow) {
                Some(narrow) => schema.add(t, narrow, wide),
                None if restricts_pairs(t, narrow, wide) => {}
                None => {
                    general += 1;
                    if let Some((narrow, wide)) = inverted(t, narrow).zip(t.as_named(wide)) {
                        schema.add_inverse(narrow, wide);
                    }
                }
            }
        }
        repairs.declare_stand_ins(t, &mut schema);
        asserted.push(Asserted { types: repairs.types_of_individuals(), ..Asserted::default() });
        asserted
            .par_iter_mut()
            .try_for_each(|some| some.spread(&theory.terms(), &schema, budget))?;
        let mut nodes = Vec::new();
        (0..constants.len().max(1))
            .into_par_iter()
            .map(|_| Node::default())
            .collect_into_vec(&mut nodes);
        // Each share looks through all that is asserted, so they are few.
        let share = nodes.len().div_ceil(64).max(CHUNK);
        nodes.par_chunks_mut(share).enumerate().try_for_each(|(at, nodes)| {
            for some in asserted.iter() {
                some.describe((at * share) as u32, nodes);
            }
            let mut work = 0;
            for node in nodes {
                node.links.sort_unstable_by_key(|link| (link.property, target(link)));
                node.links.dedup();
                schema.close(&mut node.types);
                work += node.types.len();
                budget.spend_when_large(&mut work)?;
            }
            budget.spend(work)
        })?;
        let mut individuals = Self { constants, nodes, schema, general };
        individuals.follow_only(budget)?;
        Some(individuals)
    }

    /// Gives each filler the types that all the fillers of its owner have.
    fn follow_only(&mut self, budget: &Budget<'_>) -> Option<()> {
        let Self { nodes, schema, .. } = self;
        let mut pending: Vec<usize> = (0..nodes.len()).filter(|_| schema.has_only).collect();
        while let Some(from) = pending.pop() {
            let only = schema.about(&nodes[from].types).flat_map(|said| &said.only);
            let typed = only.flat_map(|&(property, class)| {
                linked(&nodes[from].links, property).iter().map(move |link| (target(link), class))
            });
            for (to, class) in typed.collect::<Vec<_>>() {
                budget.spend(1)?;
                if nodes[to].types.binary_search(&class).is_err() {
                    nodes[to].types.push(class);
                    schema.close(&mut nodes[to].types);
                    pending.push(to);
                }
            }
        }
        Some(())
    }
}

/// Whether the kernel checks an inclusion only at the ends of some property's pairs.
fn restricts_pairs(t: &Terms<'_>, narrow: Term, wide: Term) -> bool {
    let quantifier = Restriction::of(t, wide).map(|restriction| restriction.quantifier);
    *t.op(narrow) == Op::Thing && matches!(quantifier, Some(Quantifier::Only | Quantifier::Max(_)))
}

impl Asserted {
    /// `None` if a pair is not of two constants in a declared property.
    fn by(t: &Terms<'_>, axioms: &[Axiom], indexes: &[Option<u32>]) -> Option<Self> {
        let index_of = |term: Term| -> Option<u32> { indexes[t.as_named(term)?.0 as usize] };
        let mut found = Self::default();
        for axiom in axioms {
            match AxiomForm::of(t, axiom.formula) {
                AxiomForm::Link { owner: from, filler: to, property } => {
                    found.links.push((index_of(from)?, t.as_named(property)?, index_of(to)?));
                }
                AxiomForm::Member { individual, class } if let Some(at) = index_of(individual) => {
                    found.types.extend(declared_conjuncts(t, &class).map(|class| (at, class)));
                }
                AxiomForm::Inclusion { narrow, wide } => found.inclusions.push([narrow, wide]),
                _ => {}
            }
        }
        Some(found)
    }

    /// Adds to each link its superproperties and its inverses, and to its ends their types. Then sorts by individual.
    fn spread(&mut self, t: &Terms<'_>, schema: &Schema, budget: &Budget<'_>) -> Option<()> {
        let mut properties = Vec::new();
        let mut work = 0;
        for at in 0..self.links.len() {
            let (from, stated, to) = self.links[at];
            properties.clear();
            properties.push(stated);
            let backwards = schema.close_pair(&mut properties);
            work += properties.len() + backwards.len();
            budget.spend_when_large(&mut work)?;
            let forwards = properties.iter().map(|&property| (from, property, to));
            for link in forwards.chain(backwards.into_iter().map(|property| (to, property, from))) {
                for (end, class) in [link.0, link.2].into_iter().zip(super::ends(t, link.1)?) {
                    self.types.extend(declared_conjuncts(t, &class).map(|class| (end, class)));
                }
                if link != (from, stated, to) {
                    self.links.push(link);
                }
            }
        }
        self.types.sort_by_key(|typed| typed.0);
        self.links.sort_by_key(|link| link.0);
        budget.spend(work)
    }

    /// Adds what it says of these nodes, of which the first has this index.
    fn describe(&self, first: u32, nodes: &mut [Node]) {
        let types = &self.types[self.types.partition_point(|typed| typed.0 < first)..];
        for &(at, class) in types {
            let Some(node) = nodes.get_mut((at - first) as usize) else { break };
            node.types.push(class);
        }
        let links = &self.links[self.links.partition_point(|link| link.0 < first)..];
        for &(at, property, to) in links {
            let Some(node) = nodes.get_mut((at - first) as usize) else { break };
            node.links.push(Link { property, target: Place::Node(NodeId(to)) });
        }
    }
}
