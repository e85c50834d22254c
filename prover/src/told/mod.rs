//! The model that an ontology spells out: its named individuals as they are asserted, and for each
//! filler that is lacking, a shared sample of its type.
//!
//! That is a model of most parts lists and trees of definitions, and offering it to the kernel costs
//! far less than a search. It makes no choices, and if it is refused nothing is lost.

mod schema;

use std::cell::Cell;

use abd_kernel::{
    Body, CheckedModel, Datum, Edge, Entry, Library, Link, Model, Node, NodeId, Op, Place,
    Rational, Sort, Symbol, SymbolKind, Term, Terms, Theory,
};
use rustc_hash::FxHashMap;

use crate::on_pool;
use crate::steps::deep;
use schema::{Demand, Schema, named};

/// How many types and fillers may be handled, for each axiom. Samples can multiply without end.
const WORK_SHARE: usize = 200;
/// An axiom that is not about a declared type may be checked at every node. Past this many such
/// checks, a refusal would cost more than the search.
const MOST_CHECKS: usize = 20_000_000;

/// That model, if the kernel accepts it.
pub(crate) fn model(library: &Library<'_>) -> Option<CheckedModel> {
    library.check_model_by(draft(library.theory())?, &on_pool).ok()
}

struct Drafter<'a> {
    t: &'a Terms<'a>,
    schema: Schema,
    /// One for each constant. A link names its target by its index here.
    individuals: Vec<Node>,
    /// Each after those that it owns.
    samples: Vec<Node>,
    /// The sample of each list of types, or `None` while it is being made.
    sampled: FxHashMap<Vec<Symbol>, Option<NodeId>>,
    work_left: Cell<usize>,
}

fn draft(theory: &Theory) -> Option<Model> {
    let t = &theory.terms();
    let is_constant = |kind: &SymbolKind| matches!(kind, SymbolKind::Operator { parameters, result: Sort::INDIVIDUAL, body: Body::Free } if parameters.is_empty());
    let declared = (0..).map(Symbol).zip(t.declarations());
    let constants: Vec<Symbol> =
        declared.filter(|(_, it)| is_constant(&it.kind)).map(|(symbol, _)| symbol).collect();
    let (schema, samples, sampled) = Default::default();
    // A model needs some individual.
    let individuals = vec![Node::default(); constants.len().max(1)];
    let work_left = Cell::new(WORK_SHARE * (theory.axioms().len() + individuals.len()));
    let mut drafter = Drafter { t, schema, individuals, samples, sampled, work_left };
    let general = drafter.read(theory, &constants)?;
    drafter.spread_types()?;
    for at in 0..drafter.individuals.len() {
        let (types, links) = (&drafter.individuals[at].types, &drafter.individuals[at].links);
        let lacking = drafter.lacking(types, links)?;
        drafter.individuals[at].edges = drafter.fill(lacking)?;
    }

    let Drafter { samples, individuals: mut nodes, .. } = drafter;
    let node = |index: u32| NodeId(samples.len() as u32 + index);
    for link in nodes.iter_mut().flat_map(|node| &mut node.links) {
        link.target = Place::Node(node(target(link) as u32));
    }
    let entry =
        |(at, operator)| Entry { operator, arguments: Vec::new(), value: Datum::Node(node(at)) };
    let table = (0..).zip(constants).map(entry).collect();
    nodes.splice(..0, samples);
    (general * nodes.len() <= MOST_CHECKS).then_some(Model { nodes, table })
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
    /// Takes in the assertions and the schema, and counts the inclusions that are neither.
    fn read(&mut self, theory: &Theory, constants: &[Symbol]) -> Option<usize> {
        let (t, mut general) = (self.t, 0);
        let mut indexes = vec![None; t.declarations().len()];
        (0..).zip(constants).for_each(|(at, symbol)| indexes[symbol.0 as usize] = Some(at));
        let index_of = |term: Term| -> Option<u32> { indexes[t.as_named(term)?.0 as usize] };
        for axiom in theory.axioms() {
            match t.view(axiom.formula) {
                (Op::In, &[member, class]) if let Some(at) = index_of(member) => {
                    self.individuals[at as usize].types.extend(named(t, &class));
                }
                (Op::In, &[pair, property]) if let (Op::Tuple, &[from, to]) = t.view(pair) => {
                    let (property, target) =
                        (t.as_named(property)?, Place::Node(NodeId(index_of(to)?)));
                    self.individuals[index_of(from)? as usize]
                        .links
                        .push(Link { property, target });
                }
                (Op::Subtype, &[narrow, wide]) => match t.as_named(narrow) {
                    Some(narrow) => self.schema.add(t, narrow, wide),
                    None => general += 1,
                },
                _ => {}
            }
        }
        Some(general)
    }

    /// The declared types in the domain of a property, or in its range.
    fn end_types(&self, property: Symbol, end: usize, types: &mut Vec<Symbol>) {
        let kind = self.t.declaration(property).map(|declaration| &declaration.kind);
        if let Some(&SymbolKind::Property { domain, range, .. }) = kind {
            types.extend(named(self.t, &[domain, range][end]));
        }
    }

    /// Adds to each link its superproperties, and to each individual the types that follow.
    fn spread_types(&mut self) -> Option<()> {
        let (mut nodes, mut properties) = (std::mem::take(&mut self.individuals), Vec::new());
        for from in 0..nodes.len() {
            for at in 0..nodes[from].links.len() {
                let link = nodes[from].links[at].clone();
                properties.splice(.., [link.property]);
                self.schema.close(&mut properties);
                self.spend(properties.len())?;
                for &property in &properties {
                    self.end_types(property, 0, &mut nodes[from].types);
                    self.end_types(property, 1, &mut nodes[target(&link)].types);
                    if property != link.property {
                        nodes[from].links.push(Link { property, ..link.clone() });
                    }
                }
            }
            nodes[from].links.sort_unstable_by_key(|link| (link.property, target(link)));
            nodes[from].links.dedup();
        }
        for node in &mut nodes {
            self.schema.close(&mut node.types);
            self.spend(node.types.len())?;
        }
        let mut pending: Vec<usize> = (0..nodes.len()).filter(|_| self.schema.has_only).collect();
        while let Some(from) = pending.pop() {
            let only = self.schema.about(&nodes[from].types).flat_map(|said| &said.only);
            let typed = only.flat_map(|&(property, class)| {
                linked(&nodes[from].links, property).iter().map(move |link| (target(link), class))
            });
            for (to, class) in typed.collect::<Vec<_>>() {
                self.spend(1)?;
                if nodes[to].types.binary_search(&class).is_err() {
                    nodes[to].types.push(class);
                    self.schema.close(&mut nodes[to].types);
                    pending.push(to);
                }
            }
        }
        self.individuals = nodes;
        Some(())
    }

    fn spend(&self, work: usize) -> Option<()> {
        self.work_left.get().checked_sub(work).map(|left| self.work_left.set(left))
    }

    /// What an individual of these types must have, beyond these links.
    fn lacking(&self, types: &[Symbol], links: &[Link]) -> Option<Vec<Lack>> {
        let mut only: Vec<_> =
            self.schema.about(types).flat_map(|said| &said.only).copied().collect();
        only.sort_unstable();
        let mut demands: Vec<&Demand> =
            self.schema.about(types).flat_map(|said| &said.demands).collect();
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
            self.end_types(property, 1, &mut types);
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
