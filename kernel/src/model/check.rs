//! Checks a model against every axiom and declaration of a theory.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::evaluate::{Evaluator, Truth, all};
use super::layout::Layout;
use super::occurrence::Occurrence;
use super::{Datum, Model, NodeId};
use crate::error::require;
use crate::intermediates::Intermediates;
use crate::jobs::{Runner, each, leave_all};
use crate::{
    AxiomId, Environment, KernelError, Op, Sort, Symbol, SymbolKind, Term, Terms, Theory, TypeRole,
    Witness,
};

/// How the checks of a model's nodes and axioms are shared out. Each share has its own budget.
const MOST_SHARES: usize = 16;
const LEAST_SHARE: usize = 2_000;
/// Once a type has this many axioms, those that can be are filed under a property instead.
const MANY_AXIOMS: usize = 64;

/// A model in which every axiom of a theory holds. Only `Environment::check_model` makes one.
#[derive(Debug)]
pub struct CheckedModel {
    pub(crate) environment: u64,
    layout: Layout,
    /// A number for the parts tree of each node, worked out when it is first needed.
    pub(crate) shapes: OnceLock<Vec<usize>>,
}

impl CheckedModel {
    pub fn model(&self) -> &Model {
        &self.layout.model
    }

    /// The value of a body, made in `t`, at every occurrence of a node.
    pub fn evaluate(&self, t: &Terms<'_>, node: NodeId, body: Term) -> Result<Datum, KernelError> {
        let mut evaluator = Evaluator::new(t, &self.layout);
        let x = evaluator.at.any_of(node)?;
        let value = evaluator.with(x, |evaluator| evaluator.value(body))?;
        evaluator.datum(value).ok_or(KernelError::Shared)
    }
}

/// Where a model falls short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Failure {
    /// `None` for an axiom that is not about each individual.
    pub node: Option<NodeId>,
    /// `None` for a malformed node, or a property outside its domain or range.
    pub axiom: Option<AxiomId>,
    pub flaw: KernelError,
}

/// The check of one node. It fails with the axiom that is broken, if there is one.
type NodeCheck = Result<(), (Option<AxiomId>, KernelError)>;

/// The axioms by where they can fail, so that a node is checked only against those of its types.
#[derive(Debug, Default)]
pub(crate) struct AxiomIndex {
    /// For each symbol, the axioms about each instance of it, or each pair in it.
    pub of_type: Vec<Vec<AxiomId>>,
    /// For each symbol, the disjointness axioms that list it, and at which position.
    pub apart: Vec<Vec<(AxiomId, usize)>>,
    of_everything: Vec<AxiomId>,
    /// For a crowded type or `Thing`, and a property, the inclusions that hold of whatever is at that end
    /// of none of the property's pairs.
    of_ends: FxHashMap<(Option<Symbol>, Symbol, End), Vec<AxiomId>>,
    /// The definitions whose one axiom gives them a supertype.
    pub(super) intermediates: Arc<Intermediates>,
    /// Those in `of_type` that are about pairs.
    pub subproperties: Vec<AxiomId>,
    pub others: Vec<AxiomId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum End {
    Owner,
    Filler,
}

impl AxiomIndex {
    fn of(theory: &Theory) -> Self {
        let t = theory.terms();
        let symbols = t.declarations().len();
        let mut index = Self {
            of_type: vec![vec![]; symbols],
            apart: vec![vec![]; symbols],
            ..Self::default()
        };
        for (id, axiom) in (0..).map(AxiomId).zip(theory.axioms()) {
            match t.view(axiom.formula) {
                (Op::Subtype, &[class, wide])
                    if t.as_named(class)
                        .map_or(*t.op(class) == Op::Thing, |it| index.is_crowded(it))
                        && let Some((property, end)) = restricted_end(&t, wide) =>
                {
                    index.of_ends.entry((t.as_named(class), property, end)).or_default().push(id);
                }
                (Op::Subtype | Op::Forall, &[class, _]) if t.sort(class) == Sort::TYPE => {
                    match t.as_named(class) {
                        Some(symbol) => index.of_type[symbol.0 as usize].push(id),
                        // Its members can be listed, which is quicker and sees their owners.
                        None if t.is_finite(class) => index.others.push(id),
                        None => index.of_everything.push(id),
                    }
                }
                (Op::Subtype, &[narrow, _]) if let Some(property) = t.as_named(narrow) => {
                    index.of_type[property.0 as usize].push(id);
                    index.subproperties.push(id);
                }
                (Op::Disjoint, sets) if let Some(listed) = listed_types(&t, sets) => {
                    for (symbol, position) in listed {
                        index.apart[symbol.0 as usize].push((id, position));
                    }
                }
                _ => index.others.push(id),
            }
        }
        let intermediates = Intermediates::new(symbols, |class| index.only_parent(theory, class));
        // The axioms below a top hold of themselves, so a node is held to the axiom of the top.
        for (class, top) in intermediates.tops() {
            index.of_type[class.0 as usize] = index.of_type[top.0 as usize].clone();
        }
        Self { intermediates: intermediates.into(), ..index }
    }

    /// The supertype of a definition, if no other axiom is filed under that definition.
    fn only_parent(&self, theory: &Theory, class: Symbol) -> Option<Symbol> {
        let at = class.0 as usize;
        let (&[id], []) = (&self.of_type[at][..], &self.apart[at][..]) else { return None };
        let t = theory.terms();
        let is_definition = t.declaration(class)?.kind == SymbolKind::Type(TypeRole::Definition);
        match t.view(theory.axioms()[id.0 as usize].formula) {
            (Op::Subtype, &[_, wide]) if is_definition => t.as_named(wide),
            _ => None,
        }
    }

    /// Whether it would cost much to check one more axiom at each instance of a type.
    fn is_crowded(&self, class: Symbol) -> bool {
        self.of_type[class.0 as usize].len() >= MANY_AXIOMS
    }

    /// The axioms that the pairs from `x` make apply, each with the end that it applies to.
    pub(super) fn about_ends(
        &self,
        evaluator: &mut Evaluator<'_>,
        x: Occurrence,
    ) -> Result<Vec<(Occurrence, AxiomId)>, KernelError> {
        let mut found = Vec::new();
        if self.of_ends.is_empty() {
            return Ok(found);
        }
        let mut pairs = pairs_from(evaluator, x)?;
        pairs.sort_unstable();
        let at = &evaluator.at;
        let crowded = |end| {
            let types = at.layout.node(at.node_of(end)).types.iter().copied();
            types.filter(|&class| self.is_crowded(class)).map(Some).chain([None])
        };
        let at_end = |key| self.of_ends.get(&key).into_iter().flatten();
        let own = Vec::from_iter(crowded(x));
        for alike in pairs.chunk_by(|a, b| a.0 == b.0) {
            at.spend(own.len())?;
            let owned = own.iter().flat_map(|&class| at_end((class, alike[0].0, End::Owner)));
            found.extend(owned.map(|&id| (x, id)));
            for &(property, y) in alike {
                at.spend(at.layout.node(at.node_of(y)).types.len())?;
                for &id in crowded(y).flat_map(|class| at_end((class, property, End::Filler))) {
                    at.spend(1)?;
                    // A filler that many nodes link to is left to the first of them.
                    let sources = at.layout.sources().of.get(&(property, at.node_of(y)));
                    if sources.is_none_or(|sources| sources[0] == at.node_of(x)) {
                        found.push((y, id));
                    }
                }
            }
        }
        Ok(found)
    }

    /// The other axioms about each instance that can apply to a node of these types.
    pub(super) fn about(&self, types: &[Symbol]) -> impl Iterator<Item = &AxiomId> {
        types.iter().flat_map(|class| &self.of_type[class.0 as usize]).chain(&self.of_everything)
    }

    /// Checks that no two of a node's types are listed as disjoint.
    pub(super) fn keeps_apart(&self, evaluator: &Evaluator<'_>, types: &[Symbol]) -> NodeCheck {
        let mut listed: Vec<_> =
            types.iter().flat_map(|class| &self.apart[class.0 as usize]).collect();
        evaluator.at.spend(listed.len()).map_err(|error| (None, error))?;
        listed.sort_unstable();
        match listed.windows(2).find(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1) {
            Some(pair) => Err((Some(pair[0].0), KernelError::False)),
            None => Ok(()),
        }
    }
}

/// The end of a property's pairs that an `only` or a `max` restricts. All else has that type.
fn restricted_end(t: &Terms<'_>, class: Term) -> Option<(Symbol, End)> {
    let property = match t.view(class) {
        (Op::Only, &[property, _]) => property,
        (Op::Max, &[most, property, _]) if t.as_number(most)?.sign().is_ge() => property,
        _ => return None,
    };
    match t.view(property) {
        (Op::Inverse, &[inverted]) => Some((t.as_named(inverted)?, End::Filler)),
        _ => Some((t.as_named(property)?, End::Owner)),
    }
}

/// Each declared type with its position, if every set is one or a union of them.
fn listed_types(t: &Terms<'_>, sets: &[Term]) -> Option<Vec<(Symbol, usize)>> {
    let each = sets
        .iter()
        .enumerate()
        .flat_map(|(at, set)| t.operands(&Op::Or, set).iter().map(move |&one| (one, at)));
    each.map(|(one, at)| Some((t.as_named(one).filter(|_| t.sort(one) == Sort::TYPE)?, at)))
        .collect()
}

impl Environment<'_> {
    pub(crate) fn axiom_index(&self) -> &AxiomIndex {
        self.axiom_index.get_or_init(|| AxiomIndex::of(self.theory()))
    }

    /// Does now what the first check of a model or a diagram would have to do first.
    pub fn index_axioms(&self) {
        self.axiom_index();
    }

    /// Checks a model, or gives the first failure at each node that has one.
    pub fn check_model(&self, model: Model) -> Result<CheckedModel, Vec<Failure>> {
        self.check_model_by(model, &leave_all)
    }

    /// The same, with a large model's shares of the work run by `runner`.
    pub fn check_model_by(
        &self,
        model: Model,
        runner: Runner<'_>,
    ) -> Result<CheckedModel, Vec<Failure>> {
        let layout = Layout::of(&self.theory().terms(), &self.axiom_index().intermediates, model)
            .map_err(|(node, error)| vec![Failure { node, axiom: None, flaw: error }])?;
        let checks = layout.standings.len() + self.axiom_index().others.len();
        let share = checks.div_ceil(MOST_SHARES).max(LEAST_SHARE);
        let check = |at: usize| self.check_share(&layout, at * share..checks.min((at + 1) * share));
        let failures = each(runner, checks.div_ceil(share), check).concat();
        if !failures.is_empty() {
            return Err(failures);
        }
        Ok(CheckedModel { environment: self.identity, layout, shapes: OnceLock::new() })
    }

    /// Some of the checks of a model: one for each node, and then one for each other axiom.
    fn check_share(&self, layout: &Layout, checks: Range<usize>) -> Vec<Failure> {
        let t = self.theory().terms();
        let mut evaluator = Evaluator::new(&t, layout);
        checks.filter_map(|check| self.failure_of(&mut evaluator, check)).collect()
    }

    fn failure_of(&self, evaluator: &mut Evaluator<'_>, check: usize) -> Option<Failure> {
        evaluator.at.forget();
        if let Some(other) = check.checked_sub(evaluator.at.layout.standings.len()) {
            let id = self.axiom_index().others[other];
            let checked = is_true(evaluator.holds(self.theory().axioms()[id.0 as usize].formula));
            return checked.err().map(|flaw| Failure { node: None, axiom: Some(id), flaw });
        }
        let node = NodeId(check as u32);
        let checked = self.check_node(evaluator, node);
        checked.err().map(|(axiom, flaw)| Failure { node: Some(node), axiom, flaw })
    }

    fn check_node(&self, evaluator: &mut Evaluator<'_>, node: NodeId) -> NodeCheck {
        for x in evaluator.at.standing_for(node).map_err(|error| (None, error))? {
            match self.check_individual(evaluator, x) {
                // Each occurrence of a shared node is a member of one of the edges to that node.
                Err((_, KernelError::Shared)) if evaluator.at.owner(x).is_err() => {
                    for y in evaluator.at.by_owner(node).map_err(|error| (None, error))? {
                        self.check_individual(evaluator, y)?;
                    }
                }
                checked => checked?,
            }
        }
        Ok(())
    }

    fn check_individual(&self, evaluator: &mut Evaluator<'_>, x: Occurrence) -> NodeCheck {
        let t = evaluator.t;
        let index = self.axiom_index();
        let types = &evaluator.at.layout.node(evaluator.at.node_of(x)).types;
        is_true(properties_are_typed(evaluator, x)).map_err(|error| (None, error))?;
        if !index.subproperties.is_empty() {
            for (property, y) in pairs_from(evaluator, x).map_err(|error| (None, error))? {
                for &id in &index.of_type[property.0 as usize] {
                    let wide = t.args(self.theory().axioms()[id.0 as usize].formula)[1];
                    is_true(evaluator.contains(wide, &[x, y]))
                        .map_err(|error| (Some(id), error))?;
                }
            }
        }

        index.keeps_apart(evaluator, types)?;
        let ends = index.about_ends(evaluator, x).map_err(|error| (None, error))?;
        for (x, id) in index.about(types).map(|&id| (x, id)).chain(ends) {
            let (op, args) = t.view(self.theory().axioms()[id.0 as usize].formula);
            let holds = evaluator.contains(args[0], &[x]).and_then(|applies| match op {
                _ if !applies => Ok(true),
                Op::Forall => evaluator.with(x, |evaluator| evaluator.holds(args[1])),
                _ => evaluator.contains(args[1], &[x]),
            });
            is_true(holds).map_err(|error| (Some(id), error))?;
        }
        Ok(())
    }

    /// The value of a body, made in `t`, at every occurrence of a witness's node.
    pub fn evaluate(
        &self,
        t: &Terms<'_>,
        witness: Witness,
        body: Term,
    ) -> Result<Datum, KernelError> {
        self.checked_model(witness.model)?.evaluate(t, witness.node, body)
    }
}

pub(super) fn is_true(truth: Truth) -> Result<(), KernelError> {
    require(truth?, KernelError::False)
}

/// Each declared property with each filler that `x` has for it, by an edge or a link.
fn pairs_from(
    evaluator: &mut Evaluator<'_>,
    x: Occurrence,
) -> Result<Vec<(Symbol, Occurrence)>, KernelError> {
    let node = evaluator.at.layout.node(evaluator.at.node_of(x));
    let mut pairs = Vec::new();
    for (at, edge) in (0..).zip(&node.edges) {
        let owned = evaluator.at.owned(x, at);
        let member = evaluator.at.member(owned);
        pairs.extend(edge.properties.iter().map(|&property| (property, member)));
    }
    for link in &node.links {
        pairs.push((link.property, evaluator.at.follow(x, &link.target)?));
    }
    Ok(pairs)
}

/// Whether each edge and link of `x` keeps to its property's domain and range.
pub(super) fn properties_are_typed(evaluator: &mut Evaluator<'_>, x: Occurrence) -> Truth {
    let t = evaluator.t;
    all(pairs_from(evaluator, x)?, |(property, y)| {
        let (domain, range, _) =
            t.typing(t.named(property)).ok_or(KernelError::Missing("property"))?;
        Ok(evaluator.contains(domain, &[x])? && evaluator.contains(range, &[y])?)
    })
}
