//! What a counterexample chose: the counts, values and variants that the claim rests on and the
//! theory does not fix. This is for people, and nothing checks it.

use std::collections::{BTreeSet, VecDeque};

use abd_kernel::{
    Datum, Edge, Environment, Evidence, Model, ModelId, Node, NodeId, Op, Query, Rational, Symbol,
    SymbolKind, Term, Terms, Theory, TypeRole, Witness,
};
use abd_logic::{AxiomForm, Quantifier, Restriction};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::outcome::{Answer, Choice};

const MOST_CHOICES: usize = 200;
/// An implementation that is itself the answer is shown in full, up to this.
const MOST_SHOWN: usize = 100_000;
const NODES_PER_CHOICE: usize = 100;

/// Adds its choices to each answer that is a counterexample.
pub(crate) fn explain_counterexamples(environment: &Environment<'_>, answers: &mut [Answer]) {
    let theory = environment.theory();
    let t = &theory.terms();
    let mut definitions = None;
    let mut nodes: FxHashMap<ModelId, Nodes> = FxHashMap::default();
    // Many limits on one total have one counterexample, and the same choices bear on each.
    let mut known = FxHashMap::default();
    for (question, answer) in theory.questions().iter().zip(answers) {
        if let Query::Claim { assumption, goal, .. } = question.query
            && let Evidence::Example(witness) = answer.evidence
            && let Ok(model) = environment.model(witness.model)
        {
            let definitions = definitions.get_or_insert_with(|| Definitions::of(theory));
            let relevant = Relevant::to(t, &[assumption, goal]);
            let key = (witness.model, witness.node, relevant.order.clone(), relevant.all_parts);
            let choices = known.entry(key).or_insert_with(|| {
                let nodes = nodes.entry(witness.model).or_default();
                definitions.choices(t, (model, nodes), witness.node, relevant, MOST_CHOICES)
            });
            answer.choices.clone_from(choices);
        }
    }
}

/// The choices of an instance that bear on some bodies.
pub fn choices_of(environment: &Environment<'_>, witness: Witness, bodies: &[Term]) -> Vec<Choice> {
    let theory = environment.theory();
    let t = &theory.terms();
    match environment.model(witness.model) {
        Ok(model) if !bodies.is_empty() => Definitions::of(theory).choices(
            t,
            (model, &mut Nodes::default()),
            witness.node,
            Relevant::to(t, bodies),
            MOST_SHOWN,
        ),
        _ => Vec::new(),
    }
}

/// What the axioms of each type say of its instances' own values and counts.
#[derive(Default)]
struct Definitions {
    /// For a type: each operator with the term that it equals.
    equations: FxHashMap<Symbol, Vec<(Symbol, Term)>>,
    /// For a type: each property with a bound on its count, and whether that is a lower and an upper one.
    counts: FxHashMap<Symbol, Vec<(Symbol, Rational, [bool; 2])>>,
    /// For a property: those that it is stated to lie within.
    supersets: FxHashMap<Symbol, Vec<Symbol>>,
}

/// The operators, properties and types that a claim rests on, and whether it counts all parts.
#[derive(Default)]
struct Relevant {
    symbols: FxHashSet<Symbol>,
    /// The same, in the order that they were met.
    order: Vec<Symbol>,
    all_parts: bool,
    seen: FxHashSet<Term>,
}

/// All that a node leaves to choose, by symbol, so that a claim on one part of a wide node reads only that.
struct Freedom {
    variants: Vec<Symbol>,
    /// The terms that each defined operator equals.
    equations: BySymbol<Vec<Term>>,
    /// The positions of the edges that fill each property.
    edges: BySymbol<Vec<usize>>,
    counts: BySymbol<Rational>,
    values: BySymbol<Datum>,
}

type BySymbol<T> = FxHashMap<Symbol, T>;
/// The nodes of one model that have been looked at.
type Nodes = FxHashMap<NodeId, Freedom>;

impl Relevant {
    fn to(t: &Terms<'_>, claim: &[Term]) -> Self {
        let mut relevant = Self::default();
        for &term in claim {
            relevant.add(t, term);
        }
        relevant
    }

    fn add(&mut self, t: &Terms<'_>, term: Term) {
        let mut pending = vec![term];
        while let Some(next) = pending.pop() {
            match t.op(next) {
                Op::Symbol(symbol) => _ = self.insert(*symbol),
                Op::Parts | Op::Size => self.all_parts = true,
                _ => {}
            }
            pending.extend(t.args(next).iter().filter(|&&arg| self.seen.insert(arg)));
        }
    }

    /// Whether it is new.
    fn insert(&mut self, symbol: Symbol) -> bool {
        let is_new = self.symbols.insert(symbol);
        self.order.extend(is_new.then_some(symbol));
        is_new
    }

    /// The relevant keys of a table, sorted. It looks through the shorter of the two.
    fn among<T>(&self, table: &BySymbol<T>) -> Vec<Symbol> {
        let mut found: Vec<Symbol> = if table.len() < self.order.len() {
            table.keys().copied().filter(|it| self.symbols.contains(it)).collect()
        } else {
            self.order.iter().copied().filter(|it| table.contains_key(it)).collect()
        };
        found.sort_unstable();
        found
    }
}

impl Freedom {
    /// The positions of the edges that fill a relevant property.
    fn relevant_edges(&self, relevant: &Relevant) -> BTreeSet<usize> {
        relevant.among(&self.edges).iter().flat_map(|it| &self.edges[it]).copied().collect()
    }

    /// The node's own choices that bear on a claim. What those follow from becomes relevant too.
    fn choices(&self, t: &Terms<'_>, node: &Node, relevant: &mut Relevant) -> Vec<(Symbol, Datum)> {
        let mut defined = relevant.among(&self.equations);
        while let Some(operator) = defined.pop() {
            let known = relevant.order.len();
            for &definition in &self.equations[&operator] {
                relevant.add(t, definition);
            }
            defined.extend(
                relevant.order[known..].iter().filter(|it| self.equations.contains_key(it)),
            );
        }
        // Whatever a relevant collection holds is relevant under its own name too.
        let mut edges = self.relevant_edges(relevant);
        while let Some(at) = edges.pop_first() {
            for &property in &node.edges[at].properties {
                if relevant.insert(property) {
                    edges.extend(self.edges[&property].iter().filter(|&&later| later > at));
                }
            }
        }
        let mut counted = relevant.among(&self.counts);
        if relevant.all_parts {
            counted = self.counts.keys().copied().collect();
            counted.sort_unstable();
        }
        let variants = self.variants.iter().map(|&variant| (variant, Datum::Truth(true)));
        let counts = counted.into_iter().map(|it| (it, Datum::Number(self.counts[&it].clone())));
        let values = relevant.among(&self.values).into_iter();
        variants.chain(counts).chain(values.map(|it| (it, self.values[&it].clone()))).collect()
    }
}

impl Definitions {
    fn of(theory: &Theory) -> Self {
        let t = &theory.terms();
        let mut found = Self::default();
        for axiom in theory.axioms() {
            if let AxiomForm::Inclusion { narrow: class, wide: said }
            | AxiomForm::Invariant { class, body: said } = AxiomForm::of(t, axiom.formula)
                && let Some(class) = t.as_named(class)
            {
                for &conjunct in t.operands(&Op::And, &said) {
                    found.add(t, class, conjunct);
                }
            }
        }
        found
    }

    fn add(&mut self, t: &Terms<'_>, class: Symbol, conjunct: Term) -> Option<()> {
        if let Some(restriction) = Restriction::of(t, conjunct) {
            let (count, sides) = match restriction.quantifier {
                Quantifier::Min(count) => (count, [true, false]),
                Quantifier::Max(count) => (count, [false, true]),
                Quantifier::Exactly(count) => (count, [true, true]),
                Quantifier::Only | Quantifier::Some => return None,
            };
            let property = t.as_named(restriction.property)?;
            self.counts.entry(class).or_default().push((property, count.clone(), sides));
        }
        match t.view(conjunct) {
            (Op::Equal, &[value, definition])
                if let (Op::Symbol(operator), &[owner]) = t.view(value)
                    && owner == t.bound() =>
            {
                self.equations.entry(class).or_default().push((*operator, definition));
            }
            (Op::Subtype, &[narrow, wide]) => {
                let narrow = filled_property(t, narrow)?;
                self.supersets.entry(narrow).or_default().push(filled_property(t, wide)?);
            }
            _ => {}
        }
        Some(())
    }

    /// The choices under an example's node that bear on a claim, the nearest first.
    fn choices(
        &self,
        t: &Terms<'_>,
        (model, nodes): (&Model, &mut Nodes),
        root: NodeId,
        mut relevant: Relevant,
        most: usize,
    ) -> Vec<Choice> {
        let mut found = Vec::new();
        let mut pending = VecDeque::from([(root, Vec::new())]);
        let mut visits = 0;
        while let Some((id, path)) = pending
            .pop_front()
            .filter(|_| found.len() < most && visits < most.saturating_mul(NODES_PER_CHOICE))
        {
            let node = &model.nodes[id.0 as usize];
            let freedom = nodes.entry(id).or_insert_with(|| self.freedom(t, node));
            let own = freedom.choices(t, node, &mut relevant);
            found.extend(own.into_iter().map(|(symbol, value)| Choice {
                path: path.clone(),
                symbol,
                value,
            }));
            visits += 1 + path.len() / 8;
            let mut bearing = freedom.relevant_edges(&relevant);
            if relevant.all_parts {
                bearing.extend((0..node.edges.len()).filter(|&at| node.edges[at].is_part));
            }
            for edge in bearing.into_iter().map(|at| &node.edges[at]) {
                let narrowest = edge
                    .properties
                    .iter()
                    .find(|&&property| !self.has_narrower(edge, property))
                    .or(edge.properties.last());
                pending.push_back((edge.node, path.iter().chain(narrowest).copied().collect()));
            }
        }
        let mut seen = FxHashSet::default();
        found.retain(|choice| {
            seen.insert((choice.path.clone(), choice.symbol, choice.value.clone()))
        });
        found
    }

    /// Whether an edge also fills a property that lies within this one.
    fn has_narrower(&self, edge: &Edge, wide: Symbol) -> bool {
        edge.properties
            .iter()
            .filter_map(|narrow| self.supersets.get(narrow))
            .any(|all| all.contains(&wide))
    }

    fn freedom(&self, t: &Terms<'_>, node: &Node) -> Freedom {
        let mut equations: BySymbol<Vec<Term>> = BySymbol::default();
        for &(operator, definition) in
            node.types.iter().filter_map(|class| self.equations.get(class)).flatten()
        {
            equations.entry(operator).or_default().push(definition);
        }
        let is_variant = |class: &Symbol| {
            t.declaration(*class).is_some_and(|d| d.kind == SymbolKind::Type(TypeRole::Variant))
        };
        let variants = node.types.iter().copied().filter(is_variant).collect();

        let mut edges: BySymbol<Vec<usize>> = BySymbol::default();
        let mut counts: BySymbol<(Rational, [bool; 2])> = BySymbol::default();
        for (at, edge) in node.edges.iter().enumerate() {
            for &property in &edge.properties {
                edges.entry(property).or_default().push(at);
                let count = &mut counts.entry(property).or_insert((Rational::ZERO, [false; 2])).0;
                *count = &*count + &edge.count;
            }
        }
        for link in &node.links {
            let count = &mut counts.entry(link.property).or_insert((Rational::ZERO, [false; 2])).0;
            *count = &*count + &Rational::ONE;
        }
        for (property, bound, sides) in
            node.types.iter().filter_map(|class| self.counts.get(class)).flatten()
        {
            let (count, is_tight) =
                counts.entry(*property).or_insert((Rational::ZERO, [true, false]));
            for side in 0..2 {
                is_tight[side] |= sides[side] && bound == count;
            }
        }
        counts.retain(|_, (_, is_tight)| *is_tight != [true; 2]);
        // A count that is only the total of narrower ones adds nothing to them.
        counts.retain(|&property, _| {
            let is_own = |&at: &usize| !self.has_narrower(&node.edges[at], property);
            edges.get(&property).is_none_or(|holding| holding.iter().any(is_own))
        });
        let counts = counts.into_iter().map(|(property, (count, _))| (property, count)).collect();
        let values = node.values.iter().filter(|it| !equations.contains_key(&it.0));
        let values = values.cloned().collect();
        Freedom { variants, equations, edges, counts, values }
    }
}

/// The declared property of a set of anyone's fillers.
fn filled_property(t: &Terms<'_>, set: Term) -> Option<Symbol> {
    let (Op::Fillers, &[_, property]) = t.view(set) else { return None };
    t.as_named(property)
}
