//! The canonical model of an ontology: its named individuals as they are asserted, and for each
//! filler that is lacking, a shared sample of its type.
//!
//! That is a model of most parts lists and trees of definitions, and offering it to the kernel costs
//! far less than a search. Where the kernel refuses it, it is repaired. Where it cannot be repaired,
//! the tableau looks there for a contradiction.
//!
//! ```text
//! axioms  Cart subtype (has exactly 4 Wheel),  c : Cart,  w : Wheel,  (c, w) : has
//! model   c has a link to w, and an edge to 3 copies of one sample Wheel
//! ```

mod focus;
mod individuals;
mod repair;
mod schema;

use std::sync::atomic::{AtomicUsize, Ordering};

use abd_kernel::{
    Datum, Edge, Entry, Environment, Link, Model, Node, NodeId, Place, Rational, Symbol,
    SymbolKind, Term, Terms, Theory,
};
use abd_logic::declared_conjuncts;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::limits::{GUESS_CHECKS, GUESS_OCCURRENCES, GUESS_SHARE, REPAIRS};
use crate::options::Cancel;
use crate::outcome::{Finding, UnknownReason};
use crate::relevance::Relevance;
use crate::threads::{deep, on_pool};
use individuals::Individuals;
use repair::{Repairs, Site};
use schema::{Demand, Schema};

/// How many axioms or individuals make one job.
const CHUNK: usize = 4_096;

const NO_MODEL: UnknownReason = UnknownReason::Incomplete("this without a search");

/// A model that the kernel has not checked yet.
struct Guess {
    model: Model,
    /// The types that each sample was made for. The samples are the first nodes.
    sampled: Vec<Vec<Symbol>>,
    /// The constant of each further node, sorted.
    constants: Vec<Symbol>,
}

impl Guess {
    fn site(&self, node: NodeId) -> Site {
        match self.sampled.get(node.0 as usize) {
            Some(types) => Site::Sample(types.clone()),
            None => Site::Individual(node.0 - self.sampled.len() as u32),
        }
    }

    fn node_of(&self, constant: Symbol) -> Option<NodeId> {
        Some(NodeId((self.sampled.len() + self.constants.binary_search(&constant).ok()?) as u32))
    }

    /// For each node, the first that has an edge to it, with the position of that edge.
    fn owners(&self) -> Vec<Option<(NodeId, usize)>> {
        let mut owners = vec![None; self.model.nodes.len()];
        for (owner, node) in (0..).map(NodeId).zip(&self.model.nodes) {
            for (at, edge) in node.edges.iter().enumerate() {
                owners[edge.node.0 as usize].get_or_insert((owner, at));
            }
        }
        owners
    }
}

/// Whether the theory is consistent, if a guess shows that or shows where it is not.
pub(crate) fn decide<'r>(
    environment: &Environment<'_>,
    relevance: &dyn Fn() -> &'r Relevance<'r>,
    cancel: Cancel<'_>,
) -> Finding {
    let theory = environment.theory();
    let mut repairs = Repairs::default();
    for _ in 0..=REPAIRS {
        let (guess, ()) =
            rayon::join(|| build(theory, &repairs, cancel), || environment.index_axioms());
        let Some(guess) = guess else { break };
        let failures = match environment.check_model_by(guess.model, &on_pool) {
            Ok(model) => return Finding::Example(model, NodeId(0)),
            Err(failures) => failures,
        };
        // The kernel keeps what it refuses, and a copy would slow down each guess that it accepts.
        let Some(guess) = build(theory, &repairs, cancel) else { break };
        if let Err(failure) = repairs.mend(theory, &guess, &failures) {
            return focus::refute(environment, relevance(), &guess, failure, cancel)
                .map_or(Finding::Unknown(NO_MODEL), Finding::Vacuity);
        }
    }
    Finding::Unknown(NO_MODEL)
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
        self.left
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left: usize| {
                left.checked_sub(work)
            })
            .ok()
            .map(drop)
    }

    /// Threads that spent each step would wait for each other.
    fn spend_when_large(&self, work: &mut usize) -> Option<()> {
        if *work < CHUNK { Some(()) } else { self.spend(std::mem::take(work)) }
    }
}

struct ModelBuilder<'a> {
    t: Terms<'a>,
    schema: &'a Schema,
    repairs: &'a Repairs,
    individuals: &'a [Node],
    budget: &'a Budget<'a>,
    /// What is not yet taken from the budget.
    work: usize,
    /// Each after those that it owns.
    samples: Vec<Node>,
    /// The sample of each list of types with each list of properties back to its owner, or `None`
    /// while it is being made.
    sampled: FxHashMap<[Vec<Symbol>; 2], Option<NodeId>>,
}

fn build(theory: &Theory, repairs: &Repairs, cancel: Cancel<'_>) -> Option<Guess> {
    let steps = GUESS_SHARE * (theory.axioms().len() + theory.terms().declarations().len());
    let budget = &Budget { left: steps.into(), cancel };
    let guess = build_within(theory, repairs, budget);
    // How far the threads of a failed guess had got depends on timing.
    let left = if guess.is_some() { budget.left.load(Ordering::Relaxed) } else { steps };
    cancel.spend((steps - left) as u64);
    guess
}

fn build_within(theory: &Theory, repairs: &Repairs, budget: &Budget<'_>) -> Option<Guess> {
    let Individuals { constants, mut nodes, schema, general } =
        Individuals::of(theory, repairs, budget)?;
    let builder = || ModelBuilder {
        t: theory.terms(),
        schema: &schema,
        repairs,
        individuals: &nodes,
        budget,
        work: 0,
        samples: Vec::new(),
        sampled: FxHashMap::default(),
    };
    let missing = nodes.par_chunks(CHUNK).enumerate().map(|(chunk, some)| {
        let mut builder = builder();
        let mut found = Vec::new();
        for (at, node) in (chunk * CHUNK..).zip(some) {
            let groups = builder.missing(&node.types, &node.links)?;
            if !groups.is_empty() {
                found.push((at, groups));
            }
        }
        budget.spend(builder.work).map(|()| found)
    });
    let missing = missing.collect::<Option<Vec<_>>>()?;
    let mut builder = builder();
    let filled =
        missing.into_iter().flatten().map(|(at, groups)| Some((at, builder.fill(groups)?)));
    let filled = filled.collect::<Option<Vec<_>>>()?;
    budget.spend(builder.work)?;
    let ModelBuilder { samples, sampled: by_types, .. } = builder;
    let mut sampled = vec![Vec::new(); samples.len()];
    for ([types, _], sample) in by_types {
        sampled[sample?.0 as usize] = types;
    }
    for (at, edges) in filled {
        nodes[at].edges = edges;
    }

    let node = |index: usize| NodeId((samples.len() + index) as u32);
    let table = constants
        .par_iter()
        .with_min_len(CHUNK)
        .enumerate()
        .map(|(at, &operator)| Entry {
            operator,
            arguments: Vec::new(),
            value: Datum::Node(node(at)),
        })
        .collect();
    if !samples.is_empty() {
        for link in nodes.iter_mut().flat_map(|node| &mut node.links) {
            link.target = Place::Node(node(target(link)));
        }
        nodes.splice(..0, samples);
    }
    if general * nodes.len() > GUESS_CHECKS
        || occurrences(&nodes, sampled.len()) > GUESS_OCCURRENCES
    {
        return None;
    }
    repairs.remove_stand_ins(&theory.terms(), &mut nodes);
    Some(Guess { model: Model { nodes, table }, sampled, constants })
}

/// How many ways there are down from the named individuals to samples that link to their owners.
fn occurrences(nodes: &[Node], samples: usize) -> usize {
    let mut below = vec![0_usize; samples];
    let mut total = 0_usize;
    for (at, node) in nodes.iter().enumerate() {
        let each = node.edges.iter().map(|edge| below[edge.node.0 as usize]);
        let ways = each.fold(0, usize::saturating_add);
        if at >= samples {
            total = total.saturating_add(ways);
        } else if !node.links.is_empty() {
            below[at] = ways.saturating_add(1);
        }
    }
    total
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

/// Fillers that are still to be made.
struct MissingFillers {
    properties: Vec<Symbol>,
    /// The properties from each back to its owner.
    backwards: Vec<Symbol>,
    types: Vec<Symbol>,
    count: Rational,
}

impl ModelBuilder<'_> {
    fn spend(&mut self, work: usize) -> Option<()> {
        self.work += work;
        self.budget.spend_when_large(&mut self.work)
    }

    /// What an individual of these types must have, beyond these links.
    fn missing(&mut self, types: &[Symbol], links: &[Link]) -> Option<Vec<MissingFillers>> {
        let mut only = Vec::new();
        let mut demands = Vec::<&Demand>::new();
        for said in self.schema.about(types) {
            only.extend_from_slice(&said.only);
            demands.extend(&said.demands);
        }
        only.sort_unstable();
        // A filler of a narrow type counts towards a wide one too.
        demands.sort_by_key(|demand| demand.types.is_empty());
        self.spend(only.len() + demands.len())?;
        let mut groups: Vec<MissingFillers> = Vec::new();
        let mut filling: FxHashMap<(Symbol, Option<Symbol>), Vec<usize>> = FxHashMap::default();
        for Demand { property, count, types: wanted } in demands {
            let fits = |types: &[Symbol]| wanted.iter().all(|it| types.binary_search(it).is_ok());
            let fillers = linked(links, *property).iter();
            self.spend(fillers.len())?;
            // A sample has many owners, and each is guessed to fit.
            let is_owner = |link: &Link| matches!(link.target, Place::Path { .. });
            let linked = fillers
                .filter(|link| is_owner(link) || fits(&self.individuals[target(link)].types))
                .count();
            let made = filling.get(&(*property, wanted.first().copied())).into_iter().flatten();
            let missing = (made.map(|&at| &groups[at]).filter(|group| fits(&group.types)))
                .fold(count - &Rational::from(linked as i64), |missing, group| {
                    &missing - &group.count
                });
            if missing.sign().is_gt() {
                let group = self.describe_fillers(&only, *property, wanted.clone(), missing);
                self.spend(group.properties.len() * (1 + group.types.len()))?;
                for &property in &group.properties {
                    for class in group.types.iter().copied().map(Some).chain([None]) {
                        filling.entry((property, class)).or_default().push(groups.len());
                    }
                }
                groups.push(group);
            }
        }
        Some(groups)
    }

    /// Fillers of a property, with all that follows from their owner's sorted `only`.
    fn describe_fillers(
        &self,
        only: &[(Symbol, Symbol)],
        property: Symbol,
        mut types: Vec<Symbol>,
        count: Rational,
    ) -> MissingFillers {
        let mut properties = vec![property];
        let backwards = self.schema.close_pair(&mut properties);
        for [domain, _] in backwards.iter().filter_map(|&property| ends(&self.t, property)) {
            types.extend(declared_conjuncts(&self.t, &domain));
        }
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
        MissingFillers { properties, backwards, types, count }
    }

    fn fill(&mut self, groups: Vec<MissingFillers>) -> Option<Vec<Edge>> {
        groups
            .into_iter()
            .map(|MissingFillers { properties, backwards, types, count }| {
                Some(Edge {
                    node: self.sample([types, backwards])?,
                    count,
                    properties,
                    is_part: false,
                })
            })
            .collect()
    }

    /// `None` if the types must hold themselves, which takes a cycle of links.
    fn sample(&mut self, key: [Vec<Symbol>; 2]) -> Option<NodeId> {
        if let Some(&known) = self.sampled.get(&key) {
            return known;
        }
        self.sampled.insert(key.clone(), None);
        let [wanted, backwards] = &key;
        let mut types = wanted.clone();
        types.extend(self.repairs.types_of(&Site::Sample(wanted.clone())));
        if types.len() > wanted.len() {
            self.schema.close(&mut types);
        }
        let owner = Place::Path { up: 1, down: Vec::new() };
        let links: Vec<Link> =
            backwards.iter().map(|&property| Link { property, target: owner.clone() }).collect();
        let missing = self.missing(&types, &links)?;
        let edges = deep(|| self.fill(missing))?;
        let id = Some(NodeId(self.samples.len() as u32));
        *self.sampled.get_mut(&key)? = id;
        self.samples.push(Node { types, edges, links, ..Node::default() });
        id
    }
}

/// Those of some sorted links that are of a property.
fn linked(links: &[Link], property: Symbol) -> &[Link] {
    let from = &links[links.partition_point(|link| link.property < property)..];
    &from[..from.partition_point(|link| link.property == property)]
}
