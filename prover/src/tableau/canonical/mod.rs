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
use abd_logic::declared_conjuncts;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::deep;
use crate::on_pool;
use crate::options::Cancel;
use individuals::Individuals;
use schema::{Demand, Schema};

/// How many axioms or individuals make one job.
const CHUNK: usize = 4_096;
/// How many types and fillers may be handled, for each axiom. Samples can multiply without end.
const WORK_SHARE: usize = 200;
/// An axiom that is not about a declared type may be checked at every node. Past this many such
/// checks, a refusal would cost more than the search.
const MOST_CHECKS: usize = 20_000_000;

/// That model, if the kernel accepts it.
pub(crate) fn model(environment: &Environment<'_>, cancel: Cancel<'_>) -> Option<CheckedModel> {
    let (model, ()) =
        rayon::join(|| build(environment.theory(), cancel), || environment.index_axioms());
    environment.check_model_by(model?, &on_pool).ok()
}

/// The work that is left. Only the total counts, so the order of spending does not matter.
struct Budget<'a> {
    left: AtomicUsize,
    cancel: Cancel<'a>,
}

impl Budget<'_> {
    fn spend(&self, work: usize) -> Option<()> {
        if self.cancel.is_requested() {
            return None;
        }
        let less = |left: usize| left.checked_sub(work);
        self.left.fetch_update(Ordering::Relaxed, Ordering::Relaxed, less).ok().map(drop)
    }

    /// Threads that spent each step would wait for each other.
    fn spend_when_large(&self, work: &mut usize) -> Option<()> {
        if *work < CHUNK { Some(()) } else { self.spend(std::mem::take(work)) }
    }
}

struct ModelBuilder<'a> {
    t: Terms<'a>,
    schema: &'a Schema,
    individuals: &'a [Node],
    budget: &'a Budget<'a>,
    /// What is not yet taken from the budget.
    work: usize,
    /// Each after those that it owns.
    samples: Vec<Node>,
    /// The sample of each list of types, or `None` while it is being made.
    sampled: FxHashMap<Vec<Symbol>, Option<NodeId>>,
}

fn build(theory: &Theory, cancel: Cancel<'_>) -> Option<Model> {
    let size = theory.axioms().len() + theory.terms().declarations().len();
    let budget = &Budget { left: (WORK_SHARE * size).into(), cancel };
    let Individuals { constants, mut nodes, schema, general } = Individuals::of(theory, budget)?;
    let builder = || {
        let (t, (work, samples, sampled)) = (theory.terms(), Default::default());
        ModelBuilder { t, schema: &schema, individuals: &nodes, budget, work, samples, sampled }
    };
    let missing_of = nodes.par_chunks(CHUNK).enumerate().map(|(chunk, some)| {
        let (mut builder, mut found) = (builder(), Vec::new());
        for (at, node) in (chunk * CHUNK..).zip(some) {
            let missing_lists = builder.missing_of(&node.types, &node.links)?;
            found.extend((!missing_lists.is_empty()).then_some((at, missing_lists)));
        }
        budget.spend(builder.work).map(|()| found)
    });
    let (missing_of, mut builder) = (missing_of.collect::<Option<Vec<_>>>()?, builder());
    let filled = missing_of
        .into_iter()
        .flatten()
        .map(|(at, missing_lists)| Some((at, builder.fill(missing_lists)?)));
    let (filled, samples) = (filled.collect::<Option<Vec<_>>>()?, builder.samples);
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
type MissingFillers = (Vec<Symbol>, Vec<Symbol>, Rational);

impl ModelBuilder<'_> {
    fn spend(&mut self, work: usize) -> Option<()> {
        self.work += work;
        self.budget.spend_when_large(&mut self.work)
    }

    /// What an individual of these types must have, beyond these links.
    fn missing_of(&mut self, types: &[Symbol], links: &[Link]) -> Option<Vec<MissingFillers>> {
        let (mut only, mut demands) = (Vec::new(), Vec::<&Demand>::new());
        for said in self.schema.about(types) {
            only.extend_from_slice(&said.only);
            demands.extend(&said.demands);
        }
        only.sort_unstable();
        // A filler of a narrow type counts towards a wide one too.
        demands.sort_by_key(|demand| demand.types.is_empty());
        self.spend(only.len() + demands.len())?;
        let mut missing_lists: Vec<MissingFillers> = Vec::new();
        let mut filling: FxHashMap<(Symbol, Option<Symbol>), Vec<usize>> = FxHashMap::default();
        for Demand { property, count, types: wanted } in demands {
            let fits = |types: &[Symbol]| wanted.iter().all(|it| types.binary_search(it).is_ok());
            let fillers = linked(links, *property).iter();
            self.spend(fillers.len())?;
            let linked = fillers.filter(|link| fits(&self.individuals[target(link)].types)).count();
            let made = filling.get(&(*property, wanted.first().copied())).into_iter().flatten();
            let missing = (made
                .map(|&at| &missing_lists[at])
                .filter(|missing_fillers| fits(&missing_fillers.1)))
            .fold(count - &Rational::from(linked as i64), |missing, missing_fillers| {
                &missing - &missing_fillers.2
            });
            if missing.sign().is_gt() {
                let missing_fillers =
                    self.missing_fillers(&only, *property, wanted.clone(), missing);
                self.spend(missing_fillers.0.len() * (1 + missing_fillers.1.len()))?;
                for &property in &missing_fillers.0 {
                    for class in missing_fillers.1.iter().copied().map(Some).chain([None]) {
                        filling.entry((property, class)).or_default().push(missing_lists.len());
                    }
                }
                missing_lists.push(missing_fillers);
            }
        }
        Some(missing_lists)
    }

    /// Fillers of a property, with all that follows from their owner's sorted `only`.
    fn missing_fillers(
        &self,
        only: &[(Symbol, Symbol)],
        property: Symbol,
        mut types: Vec<Symbol>,
        count: Rational,
    ) -> MissingFillers {
        let mut properties = vec![property];
        self.schema.close(&mut properties);
        for &property in &properties {
            types.extend(
                ends(&self.t, property)
                    .iter()
                    .flat_map(|ends| declared_conjuncts(&self.t, &ends[1])),
            );
            let from = only[only.partition_point(|it| it.0 < property)..].iter();
            types.extend(from.take_while(|it| it.0 == property).map(|it| it.1));
        }
        self.schema.close(&mut types);
        (properties, types, count)
    }

    fn fill(&mut self, missing_lists: Vec<MissingFillers>) -> Option<Vec<Edge>> {
        let edge = |(properties, types, count): MissingFillers| {
            Some(Edge { node: self.sample(types)?, count, properties, is_part: false })
        };
        missing_lists.into_iter().map(edge).collect()
    }

    /// `None` if the types must hold themselves, which takes a cycle of links.
    fn sample(&mut self, types: Vec<Symbol>) -> Option<NodeId> {
        if let Some(&known) = self.sampled.get(&types) {
            return known;
        }
        self.sampled.insert(types.clone(), None);
        let missing_of = self.missing_of(&types, &[])?;
        let edges = deep(|| self.fill(missing_of))?;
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
