//! The model that an ontology spells out: its named individuals as they are asserted, and for each
//! filler that is lacking, a shared sample of its type.
//!
//! That is a model of most parts lists and trees of definitions, and offering it to the kernel costs
//! far less than a search. It makes no choices, and if it is refused nothing is lost.

mod individuals;
mod schema;

use std::sync::atomic::{AtomicUsize, Ordering};

use abd_kernel::{
    CheckedModel, Datum, Edge, Entry, Environment, Link, Model, Node, NodeId, Place, Rational,
    Symbol, SymbolKind, Term, Terms, Theory,
};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::on_pool;
use crate::steps::deep;
use individuals::Individuals;
use schema::{Demand, Schema, named};

/// How many axioms or individuals make one job.
const CHUNK: usize = 4_096;
/// How many types and fillers may be handled, for each axiom. Samples can multiply without end.
const WORK_SHARE: usize = 200;
/// An axiom that is not about a declared type may be checked at every node. Past this many such
/// checks, a refusal would cost more than the search.
const MOST_CHECKS: usize = 20_000_000;

/// That model, if the kernel accepts it.
pub(crate) fn model(environment: &Environment<'_>) -> Option<CheckedModel> {
    let (model, ()) = rayon::join(|| draft(environment.theory()), || environment.index_axioms());
    environment.check_model_by(model?, &on_pool).ok()
}

/// The work that is left. Only the total counts, so the order of spending does not matter.
struct Budget(AtomicUsize);

impl Budget {
    fn spend(&self, work: usize) -> Option<()> {
        let less = |left: usize| left.checked_sub(work);
        self.0.fetch_update(Ordering::Relaxed, Ordering::Relaxed, less).ok().map(drop)
    }

    /// Threads that spent each step would wait for each other.
    fn spend_when_large(&self, work: &mut usize) -> Option<()> {
        if *work < CHUNK { Some(()) } else { self.spend(std::mem::take(work)) }
    }
}

struct Drafter<'a> {
    t: Terms<'a>,
    schema: &'a Schema,
    individuals: &'a [Node],
    budget: &'a Budget,
    /// What is not yet taken from the budget.
    work: usize,
    /// Each after those that it owns.
    samples: Vec<Node>,
    /// The sample of each list of types, or `None` while it is being made.
    sampled: FxHashMap<Vec<Symbol>, Option<NodeId>>,
}

fn draft(theory: &Theory) -> Option<Model> {
    let size = theory.axioms().len() + theory.terms().declarations().len();
    let budget = &Budget((WORK_SHARE * size).into());
    let Individuals { constants, mut nodes, schema, general } = Individuals::of(theory, budget)?;
    let drafter = || {
        let (t, (work, samples, sampled)) = (theory.terms(), Default::default());
        Drafter { t, schema: &schema, individuals: &nodes, budget, work, samples, sampled }
    };
    let lacking = nodes.par_chunks(CHUNK).enumerate().map(|(chunk, some)| {
        let (mut drafter, mut found) = (drafter(), Vec::new());
        for (at, node) in (chunk * CHUNK..).zip(some) {
            let lacks = drafter.lacking(&node.types, &node.links)?;
            found.extend((!lacks.is_empty()).then_some((at, lacks)));
        }
        budget.spend(drafter.work).map(|()| found)
    });
    let (lacking, mut drafter) = (lacking.collect::<Option<Vec<_>>>()?, drafter());
    let filled = lacking.into_iter().flatten().map(|(at, lacks)| Some((at, drafter.fill(lacks)?)));
    let (filled, samples) = (filled.collect::<Option<Vec<_>>>()?, drafter.samples);
    filled.into_iter().for_each(|(at, edges)| nodes[at].edges = edges);

    let node = |index: usize| NodeId((samples.len() + index) as u32);
    let entry =
        |(at, &operator)| Entry { operator, arguments: Vec::new(), value: Datum::Node(node(at)) };
    let table = constants.par_iter().with_min_len(CHUNK).enumerate().map(entry).collect();
    if !samples.is_empty() {
        for link in nodes.iter_mut().flat_map(|node| &mut node.links) {
            link.target = Place::Node(node(target(link)));
        }
        nodes.splice(..0, samples);
    }
    (general * nodes.len() <= MOST_CHECKS).then_some(Model { nodes, table })
}

/// The domain and the range of a property.
fn ends(t: &Terms<'_>, property: Symbol) -> Option<[Term; 2]> {
    match t.declaration(property)?.kind {
        SymbolKind::Property { domain, range, .. } => Some([domain, range]),
        _ => None,
    }
}

fn target(link: &Link) -> usize {
    match link.target {
        Place::Node(node) => node.0 as usize,
        Place::Path { .. } => 0,
    }
}

/// Fillers that are still to be made: the properties that they fill, their types, and how many.
type Lack = (Vec<Symbol>, Vec<Symbol>, Rational);

impl Drafter<'_> {
    fn spend(&mut self, work: usize) -> Option<()> {
        self.work += work;
        self.budget.spend_when_large(&mut self.work)
    }

    /// What an individual of these types must have, beyond these links.
    fn lacking(&mut self, types: &[Symbol], links: &[Link]) -> Option<Vec<Lack>> {
        let (mut only, mut demands) = (Vec::new(), Vec::<&Demand>::new());
        for said in self.schema.about(types) {
            only.extend_from_slice(&said.only);
            demands.extend(&said.demands);
        }
        only.sort_unstable();
        // A filler of a narrow type counts towards a wide one too.
        demands.sort_by_key(|demand| demand.types.is_empty());
        self.spend(only.len() + demands.len())?;
        let mut lacks: Vec<Lack> = Vec::new();
        let mut filling: FxHashMap<(Symbol, Option<Symbol>), Vec<usize>> = FxHashMap::default();
        for Demand { property, count, types: wanted } in demands {
            let fits = |types: &[Symbol]| wanted.iter().all(|it| types.binary_search(it).is_ok());
            let fillers = linked(links, *property).iter();
            self.spend(fillers.len())?;
            let linked = fillers.filter(|link| fits(&self.individuals[target(link)].types)).count();
            let made = filling.get(&(*property, wanted.first().copied())).into_iter().flatten();
            let missing = (made.map(|&at| &lacks[at]).filter(|lack| fits(&lack.1)))
                .fold(count - &Rational::from(linked as i64), |missing, lack| &missing - &lack.2);
            if missing.sign().is_gt() {
                let lack = self.lack(&only, *property, wanted.clone(), missing);
                self.spend(lack.0.len() * (1 + lack.1.len()))?;
                for &property in &lack.0 {
                    for class in lack.1.iter().copied().map(Some).chain([None]) {
                        filling.entry((property, class)).or_default().push(lacks.len());
                    }
                }
                lacks.push(lack);
            }
        }
        Some(lacks)
    }

    /// Fillers of a property, with all that follows from their owner's sorted `only`.
    fn lack(
        &self,
        only: &[(Symbol, Symbol)],
        property: Symbol,
        mut types: Vec<Symbol>,
        count: Rational,
    ) -> Lack {
        let mut properties = vec![property];
        self.schema.close(&mut properties);
        for &property in &properties {
            types.extend(ends(&self.t, property).iter().flat_map(|ends| named(&self.t, &ends[1])));
            let from = only[only.partition_point(|it| it.0 < property)..].iter();
            types.extend(from.take_while(|it| it.0 == property).map(|it| it.1));
        }
        self.schema.close(&mut types);
        (properties, types, count)
    }

    fn fill(&mut self, lacks: Vec<Lack>) -> Option<Vec<Edge>> {
        let edge = |(properties, types, count): Lack| {
            Some(Edge { node: self.sample(types)?, count, properties, is_part: false })
        };
        lacks.into_iter().map(edge).collect()
    }

    /// `None` if the types must hold themselves, which takes a cycle of links.
    fn sample(&mut self, types: Vec<Symbol>) -> Option<NodeId> {
        if let Some(&known) = self.sampled.get(&types) {
            return known;
        }
        self.sampled.insert(types.clone(), None);
        let lacking = self.lacking(&types, &[])?;
        let edges = deep(|| self.fill(lacking))?;
        let id = Some(NodeId(self.samples.len() as u32));
        *self.sampled.get_mut(&types)? = id;
        self.samples.push(Node { types, edges, ..Node::default() });
        id
    }
}

/// Those of some sorted links that are of a property.
fn linked(links: &[Link], property: Symbol) -> &[Link] {
    let from = &links[links.partition_point(|link| link.property < property)..];
    &from[..from.partition_point(|link| link.property == property)]
}
