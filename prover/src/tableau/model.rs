//! Reads a model off a saturated branch.
//!
//! Each individual is an unshared node. Where a count was too large to list, a filler also has
//! *copies*: one shared node, owned as many times over as the count needs.

use abd_kernel::{
    Datum, Edge, Entry, Link, Model, Node, NodeId as ModelNode, Op, Place, Rational, Symbol, Term,
};
use rustc_hash::FxHashMap;

use super::clauses::Var;
use super::graph::NodeId;
use super::state::{Kind, Statement, Tableau};
use super::triggers::role;
use crate::threads::deep;

/// How many times, in all, a defined type may be worked out at an individual.
const MAX_DEFINED: usize = 20_000_000;

/// An individual of the branch, or with `true` its copy.
type Vertex = (NodeId, bool);

struct Reader<'r, 'a> {
    tableau: &'r Tableau<'a>,
    /// The true edges from each individual.
    edges: Vec<Vec<(NodeId, Term)>>,
    /// How many copies of a filler an owner has.
    copies: FxHashMap<(NodeId, NodeId), Rational>,
    defined: FxHashMap<(NodeId, Term), bool>,
    /// `None` while its own parts are being placed.
    placed: FxHashMap<Vertex, Option<ModelNode>>,
    order: Vec<Vertex>,
}

impl Tableau<'_> {
    /// A model for the kernel to check, and the node of an individual in it.
    pub(super) fn model(&mut self, subject: Term) -> Option<(Model, ModelNode)> {
        let mut individuals = self.graph.present.clone();
        individuals.retain(|&node| !self.graph.is_merged(node));
        individuals.sort_unstable();
        if individuals.len() * self.triggers.definitions.len() > MAX_DEFINED {
            return None;
        }
        let copies = individuals.iter().flat_map(|&owner| self.copies(owner)).collect();
        let mut edges = vec![Vec::new(); self.graph.nodes.len()];
        for statement in self.statements.iter().filter(|statement| statement.is_handled) {
            if let Kind::Edge(from, to, property) = statement.kind
                && !self.graph.is_merged(to)
            {
                edges[from].push((to, property));
            }
        }
        for edges in edges.iter_mut() {
            edges.sort_unstable();
        }

        let mut reader = Reader {
            tableau: self,
            edges,
            copies,
            defined: FxHashMap::default(),
            placed: FxHashMap::default(),
            order: Vec::new(),
        };
        for &node in individuals.iter() {
            reader.place((node, false))?;
        }
        let nodes = reader.order.clone().into_iter().map(|vertex| reader.node(vertex));
        let mut model = Model { nodes: nodes.collect::<Option<_>>()?, table: Vec::new() };
        reader.add_operators(&mut model);
        Some((model, reader.node_of(subject)?))
    }

    /// Whether the branch has a count that it did not list.
    pub(super) fn has_large_count(&self) -> bool {
        (0..self.statements.len()).any(|var| self.is_large(var))
    }

    fn is_large(&self, var: Var) -> bool {
        let Statement { holds, is_handled, .. } = self.statements[var];
        holds && is_handled && self.needed(var) > self.plan.listed
    }

    /// How many copies of which fillers make up an owner's large counts. It is greedy: it copies the
    /// filler that serves the most counts that are still short, as far as the bounds allow.
    fn copies(&mut self, owner: NodeId) -> Vec<((NodeId, NodeId), Rational)> {
        let mut labels: Vec<Var> = self.graph.nodes[owner].labels.iter().map(|l| l.1).collect();
        if !labels.iter().any(|&var| self.is_large(var)) {
            return Vec::new();
        }
        labels.retain(|&var| self.needed(var) > 1);
        // For each bound, how far it is from being met or broken. For each filler, its bounds.
        let mut room = Vec::new();
        let mut counted = std::collections::BTreeMap::<_, Vec<_>>::new();
        for (at, &var) in labels.iter().enumerate() {
            let is_lower = self.statements[var].holds;
            let mut members = self.members(var, usize::MAX);
            if !is_lower {
                members = self.candidates(var, usize::MAX);
                members.retain(|&node| self.may_count(var, node));
            }
            let taken = Rational::from(members.len() as i64 + i64::from(!is_lower));
            room.push((is_lower, &self.least(var) - &taken));
            for node in members {
                counted.entry(node).or_default().push(at);
            }
        }
        let mut copies = FxHashMap::<_, Rational>::default();
        loop {
            let options = counted.iter().filter_map(|(&node, bounds)| {
                let is_short = |at: &&usize| room[**at].0 && room[**at].1.sign().is_gt();
                let binding = bounds.iter().filter(|at| is_short(at) || !room[**at].0);
                let more = binding.map(|&at| room[at].1.clone()).min()?;
                let served = bounds.iter().filter(is_short).count();
                let is_witness = self.graph.nodes[node].generation > 0;
                let merit = (served, is_witness, std::cmp::Reverse(bounds.len()));
                (served > 0 && more.sign().is_gt()).then_some((merit, node, more))
            });
            let Some((_, node, more)) = options.max() else { return copies.into_iter().collect() };
            for &at in counted[&node].iter() {
                room[at].1 = &room[at].1 - &more;
            }
            let total = copies.entry((owner, node)).or_insert(Rational::ZERO);
            *total = &*total + &more;
        }
    }
}

impl Reader<'_, '_> {
    /// Each filler of an individual, with the properties that it fills and whether it is a part.
    fn fillers(&self, owner: NodeId) -> Vec<(NodeId, Vec<Symbol>, bool)> {
        let t = self.tableau.t;
        let each = self.edges[owner].chunk_by(|a, b| a.0 == b.0).map(|edges| {
            let properties = edges.iter().filter_map(|edge| t.as_named(edge.1)).collect();
            (edges[0].0, properties, edges.iter().any(|edge| *t.op(edge.1) == Op::Parts))
        });
        each.collect()
    }

    /// Puts a vertex in order, after all that it owns. Fails if it would own itself.
    fn place(&mut self, vertex: Vertex) -> Option<()> {
        if let Some(known) = self.placed.get(&vertex) {
            return known.map(drop);
        }
        self.placed.insert(vertex, None);
        for (filler, _, is_part) in self.fillers(vertex.0) {
            let has_copies = self.copies.contains_key(&(vertex.0, filler));
            if is_part {
                deep(|| self.place((filler, vertex.1)))?;
            }
            if has_copies {
                deep(|| self.place((filler, true)))?;
            }
        }
        self.placed.insert(vertex, Some(ModelNode(self.order.len() as u32)));
        self.order.push(vertex);
        Some(())
    }

    fn at(&self, vertex: Vertex) -> Option<ModelNode> {
        *self.placed.get(&vertex)?
    }

    fn node_of(&self, term: Term) -> Option<ModelNode> {
        let graph = &self.tableau.graph;
        self.at((graph.representative(*graph.by_term.get(&term)?), false))
    }

    fn node(&mut self, (owner, is_copy): Vertex) -> Option<Node> {
        let Tableau { t, triggers, graph, .. } = self.tableau;
        let stated = graph.nodes[owner].labels.iter().map(|label| label.0);
        let mut types: Vec<Term> =
            stated.filter(|c| !triggers.definitions.contains_key(c)).collect();
        types.extend(triggers.definitions.keys().filter(|&&class| self.has_type(owner, class)));
        let types = types.into_iter().filter_map(|class| t.as_named(class)).collect();
        let mut node = Node { types, ..Node::default() };
        for (filler, properties, is_part) in self.fillers(owner) {
            let edge = |node, count| Edge { node, count, properties: properties.clone(), is_part };
            if is_part {
                node.edges.push(edge(self.at((filler, is_copy))?, Rational::ONE));
            } else {
                let target = Place::Node(self.at((filler, false))?);
                node.links.extend(
                    properties.iter().map(|&property| Link { property, target: target.clone() }),
                );
            }
            if let Some(count) = self.copies.get(&(owner, filler)) {
                node.edges.push(edge(self.at((filler, true))?, count.clone()));
            }
        }
        Some(node)
    }

    /// Works out a type that a definition may hold.
    fn has_type(&mut self, node: NodeId, class: Term) -> bool {
        let Tableau { t, triggers, graph, clauses, .. } = self.tableau;
        match t.view(class) {
            (Op::Thing, _) => true,
            (Op::Not, &[operand]) => !self.has_type(node, operand),
            (Op::And, operands) => operands.iter().all(|&one| self.has_type(node, one)),
            (Op::Or, operands) => operands.iter().any(|&one| self.has_type(node, one)),
            (Op::Enumeration, members) => {
                let named = members.iter().filter_map(|member| graph.by_term.get(member));
                named.map(|&member| graph.representative(member)).any(|member| member == node)
            }
            (Op::Some, &[p, c]) => !self.count(node, p, c, true).is_zero(),
            (Op::Only, &[p, c]) => self.count(node, p, c, false).is_zero(),
            (op @ (Op::Min | Op::Max | Op::Exactly), &[k, p, c]) => {
                let order = Some(&self.count(node, p, c, true)).cmp(&t.as_number(k));
                (*op == Op::Max || order.is_ge()) && (*op == Op::Min || order.is_le())
            }
            _ if let Some(&known) = self.defined.get(&(node, class)) => known,
            _ if let Some([inclusion, _]) = triggers.definitions.get(&class) => {
                let [_, body] = inclusion.sets(t, t.environment().theory());
                let has = deep(|| self.has_type(node, body));
                self.defined.insert((node, class), has);
                has
            }
            _ => (self.tableau.find((t.is(graph.nodes[node].term, class), true)))
                .is_some_and(|lit| clauses.holds(lit)),
        }
    }

    /// How many fillers have a type, or lack it.
    fn count(&mut self, owner: NodeId, property: Term, class: Term, wanted: bool) -> Rational {
        let Tableau { t, graph, .. } = self.tableau;
        let mut total = Rational::ZERO;
        let Some(role) = role(t, property) else { return total };
        for &(filler, _) in &graph.successors(owner, role).fillers {
            if !graph.is_merged(filler) && self.has_type(filler, class) == wanted {
                let copies = self.copies.get(&(owner, filler)).filter(|_| role.1);
                total = &(&total + &Rational::ONE) + copies.unwrap_or(&Rational::ZERO);
            }
        }
        total
    }

    /// States the constants, and the other operators wherever the branch speaks of them.
    fn add_operators(&self, model: &mut Model) {
        let Tableau { t, graph, statements, clauses, .. } = self.tableau;
        let individuals = graph.nodes.iter().map(|node| (node.term, self.datum(node.term)));
        let truths = (statements.iter().enumerate())
            .filter(|&(var, statement)| {
                matches!(statement.kind, Kind::Atom) && clauses.is_true(var)
            })
            .map(|(_, statement)| (statement.formula, Some(Datum::Truth(true))));
        // What is said of a merged individual is said of the older one too, and more besides.
        let is_merged = |arg| graph.by_term.get(arg).is_some_and(|&node| graph.is_merged(node));
        let values = (self.tableau.arithmetic.values.iter())
            .filter(|(term, _)| !t.args(*term).iter().any(is_merged))
            .map(|(term, value)| (*term, Some(value.clone())));
        for (term, value) in individuals.chain(truths).chain(values) {
            let ((&Op::Symbol(operator), args), Some(value)) = (t.view(term), value) else {
                continue;
            };
            match args.iter().map(|&arg| self.datum(arg)).collect::<Option<Vec<_>>>() {
                Some(arguments) if let [Datum::Node(owner)] = arguments[..] => {
                    let values = &mut model.nodes[owner.0 as usize].values;
                    if values.iter().all(|stated| stated.0 != operator) {
                        values.push((operator, value));
                    }
                }
                Some(arguments) => model.table.push(Entry { operator, arguments, value }),
                None => {}
            }
        }
    }

    fn datum(&self, term: Term) -> Option<Datum> {
        match self.tableau.t.op(term) {
            Op::Number(number) => Some(Datum::Number(number.0.clone())),
            Op::Text(text) => Some(Datum::Text(text.clone())),
            _ => self.node_of(term).map(Datum::Node),
        }
    }
}
