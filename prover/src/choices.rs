//! What a counterexample chose: the counts, values and variants that the claim rests on and the
//! theory does not fix. This is for people, and nothing checks it.

use std::collections::VecDeque;

use abd_kernel::{
    Datum, Edge, Environment, Evidence, Model, Node, NodeId, Op, Query, Rational, Symbol,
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
    let mut definitions = None;
    for (question, answer) in theory.questions().iter().zip(answers) {
        if let Query::Claim { assumption, goal, .. } = question.query
            && let Evidence::Example(witness) = answer.evidence
            && let Ok(model) = environment.model(witness.model)
        {
            let definitions = definitions.get_or_insert_with(|| Definitions::of(theory));
            answer.choices = definitions.choices(
                &theory.terms(),
                model,
                witness.node,
                &[assumption, goal],
                MOST_CHOICES,
            );
        }
    }
}

/// The choices of an instance that bear on some bodies.
pub fn choices_of(environment: &Environment<'_>, witness: Witness, bodies: &[Term]) -> Vec<Choice> {
    let theory = environment.theory();
    match environment.model(witness.model) {
        Ok(model) if !bodies.is_empty() => Definitions::of(theory).choices(
            &theory.terms(),
            model,
            witness.node,
            bodies,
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
    all_parts: bool,
    seen: FxHashSet<Term>,
}

impl Relevant {
    fn add(&mut self, t: &Terms<'_>, term: Term) {
        let mut pending = vec![term];
        while let Some(next) = pending.pop() {
            match t.op(next) {
                Op::Symbol(symbol) => _ = self.symbols.insert(*symbol),
                Op::Parts | Op::Size => self.all_parts = true,
                _ => {}
            }
            pending.extend(t.args(next).iter().filter(|&&arg| self.seen.insert(arg)));
        }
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
        model: &Model,
        root: NodeId,
        claim: &[Term],
        most: usize,
    ) -> Vec<Choice> {
        let mut relevant = Relevant::default();
        let mut found = Vec::new();
        for &term in claim.iter() {
            relevant.add(t, term);
        }
        let mut pending = VecDeque::from([(root, Vec::new())]);
        let mut visits = 0;
        while let Some((id, path)) = pending
            .pop_front()
            .filter(|_| found.len() < most && visits < most.saturating_mul(NODES_PER_CHOICE))
        {
            let node = &model.nodes[id.0 as usize];
            let own = self.own_choices(t, node, &mut relevant);
            found.extend(own.into_iter().map(|(symbol, value)| Choice {
                path: path.clone(),
                symbol,
                value,
            }));
            visits += 1 + path.len() / 8;
            let bears = |edge: &&Edge| {
                edge.is_part && relevant.all_parts
                    || edge.properties.iter().any(|p| relevant.symbols.contains(p))
            };
            for edge in node.edges.iter().filter(bears) {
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

    fn own_choices(
        &self,
        t: &Terms<'_>,
        node: &Node,
        relevant: &mut Relevant,
    ) -> Vec<(Symbol, Datum)> {
        let mut equations: Vec<(Symbol, Term)> = node
            .types
            .iter()
            .filter_map(|class| self.equations.get(class))
            .flatten()
            .copied()
            .collect();
        let defined: FxHashSet<Symbol> = equations.iter().map(|equation| equation.0).collect();
        let mut before = usize::MAX;
        while std::mem::replace(&mut before, equations.len()) != equations.len() {
            equations.retain(|&(operator, definition)| {
                let is_relevant = relevant.symbols.contains(&operator);
                if is_relevant {
                    relevant.add(t, definition);
                }
                !is_relevant
            });
        }
        let is_variant = |class: &&Symbol| {
            t.declaration(**class).is_some_and(|d| d.kind == SymbolKind::Type(TypeRole::Variant))
        };
        let mut found: Vec<_> = node
            .types
            .iter()
            .filter(is_variant)
            .map(|&variant| (variant, Datum::Truth(true)))
            .collect();

        let mut counts: FxHashMap<Symbol, (Rational, [bool; 2])> = FxHashMap::default();
        for edge in &node.edges {
            // Whatever a relevant collection holds is relevant under its own name too.
            if edge.properties.iter().any(|property| relevant.symbols.contains(property)) {
                relevant.symbols.extend(&edge.properties);
            }
            for &property in &edge.properties {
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
        let mut free: Vec<_> =
            counts.into_iter().filter(|(_, (_, is_tight))| *is_tight != [true; 2]).collect();
        // A count that is only the total of narrower ones adds nothing to them.
        free.retain(|&(property, _)| {
            let mut holding =
                node.edges.iter().filter(|edge| edge.properties.contains(&property)).peekable();
            holding.peek().is_none() || holding.any(|edge| !self.has_narrower(edge, property))
        });
        free.sort();
        let counted = free
            .into_iter()
            .filter(|(property, _)| relevant.all_parts || relevant.symbols.contains(property));
        found.extend(counted.map(|(property, (count, _))| (property, Datum::Number(count))));
        found.extend(
            node.values
                .iter()
                .filter(|(operator, _)| {
                    relevant.symbols.contains(operator) && !defined.contains(operator)
                })
                .cloned(),
        );
        found
    }
}

/// The declared property of a set of anyone's fillers.
fn filled_property(t: &Terms<'_>, set: Term) -> Option<Symbol> {
    let (Op::Fillers, &[_, property]) = t.view(set) else { return None };
    t.as_named(property)
}
