//! Looks for a contradiction where a guess fails, among the few axioms that speak of that place.
//!
//! A tableau for the whole ontology would make every part before it reached the one that clashes.
//!
//! ```text
//! failure  the sample Bolt, below Wheel, below the individual car, is both a Bolt and a Nut
//! symbols  car, the types of those three nodes, and the properties of the two edges
//! axioms   those that speak of nothing else
//! ```

use std::collections::VecDeque;

use abd_kernel::{
    AxiomId, Environment, Failure, NodeId, Op, Place, Symbol, Term, Terms, Theorem, Theory,
};
use abd_logic::AxiomForm;
use rustc_hash::FxHashSet;

use super::{Guess, target};
use crate::limits::{NEIGHBOURHOODS, Turns};
use crate::options::Cancel;
use crate::relevance::{Reach, Relevance, Selection, symbols_in};

/// How many terms of the axioms about the failing node are followed, for each node of a try.
const TERMS_PER_NODE: usize = 32;

/// The theorem that nothing exists, from ever larger neighbourhoods of a failure.
pub(super) fn refute(
    environment: &Environment<'_>,
    relevance: &Relevance<'_>,
    guess: &Guess,
    failure: Failure,
    cancel: Cancel<'_>,
) -> Option<Theorem> {
    let theory = environment.theory();
    let t = &theory.terms();
    let broken = failure.axiom.map(|id| theory.axioms()[id.0 as usize].formula);
    let mut spoken_of: Vec<Symbol> = broken.iter().flat_map(|&it| symbols_in(t, it)).collect();
    spoken_of.truncate(NEIGHBOURHOODS[NEIGHBOURHOODS.len() - 1].0);
    let mut centre = Vec::from_iter(failure.node);
    if centre.is_empty() {
        centre.extend(spoken_of.iter().filter_map(|&symbol| guess.node_of(symbol)));
    }
    let types = centre.iter().flat_map(|node| &guess.model.nodes[node.0 as usize].types);
    let types: Vec<Symbol> = types.copied().collect();
    // A disjointness is taken in for the two of its sets that the node is in, and not for the rest.
    if broken.is_some_and(|formula| *t.op(formula) == Op::Disjoint) && failure.node.is_some() {
        spoken_of.clear();
    }
    let graph = Graph::of(guess);
    let depth = centre.first().map_or(0, |&node| graph.depth(node));
    for (size, levels) in NEIGHBOURHOODS {
        let terms = TERMS_PER_NODE * size;
        let mut symbols =
            relevance.select_from(&types, Reach { plain: terms, design: terms }).symbols;
        symbols.extend(&spoken_of);
        graph.add_symbols(&centre, size, &mut symbols);
        let selection =
            Selection { axioms: axioms_within(theory, &symbols), symbols, ..Selection::default() };
        let turns = Turns { listed_from: depth.saturating_sub(levels), ..Turns::FOCUSED };
        if let Some(theorem) = crate::tableau::refute(environment, &selection, turns, cancel) {
            return Some(theorem);
        }
    }
    None
}

/// A guess, with its edges and links from their far ends.
struct Graph<'a> {
    guess: &'a Guess,
    owners: Vec<Option<(NodeId, usize)>>,
    /// Each link's target, source and property, sorted.
    sources: Vec<(NodeId, NodeId, Symbol)>,
}

impl<'a> Graph<'a> {
    fn of(guess: &'a Guess) -> Self {
        let mut sources = Vec::new();
        for (source, node) in (0..).map(NodeId).zip(&guess.model.nodes) {
            let links = node.links.iter().filter(|link| matches!(link.target, Place::Node(_)));
            sources.extend(links.map(|link| (NodeId(target(link) as u32), source, link.property)));
        }
        sources.sort_unstable();
        Self { guess, owners: guess.owners(), sources }
    }

    /// How many owners a node has above it.
    fn depth(&self, node: NodeId) -> u32 {
        let owner = |node: &NodeId| Some(self.owners[node.0 as usize]?.0);
        std::iter::successors(owner(&node), owner).count() as u32
    }

    /// Adds the symbols of the centre, of all that owns it, and of up to `size` nodes near those.
    fn add_symbols(&self, centre: &[NodeId], size: usize, symbols: &mut FxHashSet<Symbol>) {
        let nodes = &self.guess.model.nodes;
        let mut seen: FxHashSet<NodeId> = centre.iter().copied().collect();
        let mut pending = VecDeque::from_iter(centre.iter().copied());
        for mut node in centre.iter().copied() {
            while let Some((owner, at)) = self.owners[node.0 as usize] {
                symbols.extend(&nodes[owner.0 as usize].edges[at].properties);
                if seen.insert(owner) {
                    pending.push_back(owner);
                }
                node = owner;
            }
        }
        let most = seen.len() + size - 1;
        while let Some(id) = pending.pop_front() {
            let node = &nodes[id.0 as usize];
            symbols.extend(&node.types);
            let position = (id.0 as usize).checked_sub(self.guess.sampled.len());
            symbols.extend(position.and_then(|at| self.guess.constants.get(at)));
            for (neighbour, property) in self.neighbours(id) {
                if seen.len() < most && seen.insert(neighbour) {
                    pending.push_back(neighbour);
                }
                if seen.contains(&neighbour) {
                    symbols.insert(property);
                }
            }
        }
    }

    /// What a node links to, what links to it, and what it owns, each with the property.
    fn neighbours(&self, id: NodeId) -> Vec<(NodeId, Symbol)> {
        let node = &self.guess.model.nodes[id.0 as usize];
        let mut found = Vec::new();
        for link in &node.links {
            let other = match link.target {
                Place::Node(other) => Some(other),
                Place::Path { .. } => self.owners[id.0 as usize].map(|owner| owner.0),
            };
            found.extend(other.map(|other| (other, link.property)));
        }
        let sources = self.sources[self.sources.partition_point(|link| link.0 < id)..].iter();
        found.extend(sources.take_while(|link| link.0 == id).map(|link| (link.1, link.2)));
        for edge in &node.edges {
            found.extend(edge.properties.iter().map(|&property| (edge.node, property)));
        }
        found
    }
}

/// The axioms that say something of these symbols alone.
fn axioms_within(theory: &Theory, symbols: &FxHashSet<Symbol>) -> Vec<AxiomId> {
    let t = &theory.terms();
    let mut vocabulary = Vocabulary { t, symbols, known: Vec::new() };
    let mut axioms = Vec::new();
    for (id, axiom) in (0..).map(AxiomId).zip(theory.axioms()) {
        let is_within = match AxiomForm::of(t, axiom.formula) {
            AxiomForm::Inclusion { narrow, wide } => {
                vocabulary.covers(narrow)
                    && t.operands(&Op::And, &wide).iter().any(|&it| vocabulary.covers(it))
            }
            AxiomForm::Disjoint(sets) => {
                let touched =
                    |set: &&Term| t.operands(&Op::Or, set).iter().any(|&it| vocabulary.covers(it));
                sets.iter().filter(touched).count() > 1
            }
            _ => vocabulary.covers(axiom.formula),
        };
        if is_within {
            axioms.push(id);
        }
    }
    axioms
}

struct Vocabulary<'a> {
    t: &'a Terms<'a>,
    symbols: &'a FxHashSet<Symbol>,
    /// For each term, by its index.
    known: Vec<Option<bool>>,
}

impl Vocabulary<'_> {
    /// Whether it has each symbol of a term.
    fn covers(&mut self, term: Term) -> bool {
        if let Some(&Some(known)) = self.known.get(term.index()) {
            return known;
        }
        let (op, args) = self.t.view(term);
        let has_head = !matches!(op, Op::Symbol(symbol) if !self.symbols.contains(symbol));
        let is_covered = has_head && args.iter().all(|&arg| self.covers(arg));
        if self.known.len() <= term.index() {
            self.known.resize(2 * term.index() + 1, None);
        }
        self.known[term.index()] = Some(is_covered);
        is_covered
    }
}
