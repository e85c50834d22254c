//! Which symbols can change over time, and which of them anything depends on.

use abd_kernel::{Op, Sort, Symbol, SymbolKind, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::reachable;
use crate::elaborate::Resolved;
use crate::elaborate::core::Category;
use crate::elaborate::fact::{Fact, FactBody, Purpose};
use crate::elaborate::signature::Signature;
use crate::model::blocks::{ElementId, Kind};

pub fn symbols_in(t: &Terms<'_>, term: Term) -> Vec<Symbol> {
    let symbol = |it| if let Op::Symbol(symbol) = t.op(it) { Some(*symbol) } else { None };
    t.subterms(term).filter_map(symbol).collect()
}

/// The values that a formula or a number is made of by logic and arithmetic alone.
pub fn atoms_in(t: &Terms<'_>, terms: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let is_value = |&it: &Term| matches!(t.sort(it), Sort::Formula | Sort::Number(_) | Sort::Text);
    let is_compound = |term| match t.view(term) {
        (Op::Symbol(_) | Op::Invalid, _) => false,
        (_, operands) => operands.iter().all(is_value),
    };
    let operands = |term| if is_compound(term) { t.args(term).to_vec() } else { Vec::new() };
    let mut all = reachable(terms.into_iter().collect(), operands);
    all.retain(|&it| !is_compound(it));
    all.sort_unstable();
    all.dedup();
    all
}

/// The symbols in the definitions of each symbol.
pub struct Definitions {
    inputs: FxHashMap<Symbol, Vec<Symbol>>,
    /// The symbols in the facts that may rule out some values.
    restricted: Vec<Symbol>,
}

impl Definitions {
    pub fn of(t: &Terms<'_>, facts: &[Fact]) -> Self {
        let mut found = Self { inputs: FxHashMap::default(), restricted: Vec::new() };
        for fact in facts {
            let FactBody::Holds(body, purpose) = fact.body else { continue };
            // A type such as `Natural` restricts what its value is worked out from.
            let is_bound = t.operands(&Op::And, &body).iter().any(|&it| *t.op(it) == Op::AtMost);
            match purpose {
                Purpose::Definition(defined) if !is_bound => {
                    found.inputs.entry(defined).or_default().extend(symbols_in(t, body))
                }
                _ => found.restricted.extend(symbols_in(t, body)),
            }
        }
        found
    }

    /// These symbols, and all that their definitions lead to.
    pub fn behind(&self, symbols: Vec<Symbol>) -> FxHashSet<Symbol> {
        reachable(symbols, |it| self.inputs.get(&it).into_iter().flatten().copied())
            .into_iter()
            .collect()
    }

    /// The symbols that a restriction or one of these symbols depends on. The definition of any
    /// other symbol can be met at every moment, so a run need not hold it.
    pub fn live(&self, mut read: Vec<Symbol>) -> FxHashSet<Symbol> {
        read.extend(&self.restricted);
        self.behind(read)
    }
}

/// Whether an attribute is `constant`, or is a choice of the design that nothing assigns to.
pub fn is_settled(Resolved { core, survey, .. }: Resolved<'_>, id: ElementId) -> bool {
    let is_choice =
        |&it: &ElementId| core.model[it].is_variation && core.model[it].kind != Kind::Enumeration;
    core.redefinition_chain(id).any(|it| core.model.is_constant(it))
        || !survey.effects.changing.contains(&core[id].root_feature)
            && core.lineage_of(&[id]).iter().any(is_choice)
}

pub struct Timing {
    /// The root feature of each attribute's operator.
    pub features: FxHashMap<Symbol, ElementId>,
    /// The operators that may change in some object.
    varying: FxHashSet<Symbol>,
    /// The properties whose objects may change over time.
    pub replaced: FxHashSet<Symbol>,
}

impl Timing {
    pub fn of(
        resolved: Resolved<'_>,
        signature: &Signature<'_>,
        definitions: &Definitions,
    ) -> Self {
        let Resolved { core, graph, survey, .. } = resolved;
        let values = core.model.ids().filter(|&it| core[it].category == Category::Value);
        let features: FxHashMap<_, _> =
            values.filter_map(|it| Some((signature.declared(it)?, it))).collect();
        let mut has_value: FxHashMap<ElementId, bool> = FxHashMap::default();
        for own in signature.used.iter().map(|&it| &graph[it]) {
            let defaults: FxHashSet<_> = own.defaults.iter().copied().collect();
            for feature in own.features.iter() {
                *has_value.entry(feature.root_feature).or_insert(true) &= feature.binding.is_some()
                    || feature.default.is_some_and(|it| defaults.contains(&it));
            }
        }
        let is_constant =
            |symbol: &Symbol| features.get(symbol).is_some_and(|&it| is_settled(resolved, it));
        let written = survey.effects.writers.iter().filter_map(|it| it.path.last().copied());
        // What passes through a port, and what a reference names, may come and go.
        let is_passing = |&it: &ElementId| {
            core.is_feature(it)
                && !core[it].bounds.is_single()
                && (core.direction(it).is_some() || core.model[it].is_reference)
        };
        let objects = written
            .chain(core.model.ids().filter(is_passing).map(|it| core[it].root_feature))
            .filter(|&it| core[it].category.is_object());
        let replaced: FxHashSet<_> = objects.filter_map(|it| signature.declared(it)).collect();
        let mut free = Vec::from_iter(replaced.iter().copied());
        for (symbol, declaration) in (0..).map(Symbol).zip(signature.terms().declarations()) {
            let SymbolKind::Operator { parameters, .. } = &declaration.kind else { continue };
            let is_given = match features.get(&symbol) {
                Some(id) => {
                    has_value.get(id).copied().unwrap_or(core[*id].binding.is_some())
                        && !survey.effects.changing.contains(id)
                }
                None => parameters.is_empty(),
            };
            if !is_given && !is_constant(&symbol) {
                free.push(symbol);
            }
        }
        let mut outputs: FxHashMap<Symbol, Vec<Symbol>> = FxHashMap::default();
        for (defined, inputs) in definitions.inputs.iter().filter(|it| !is_constant(it.0)) {
            for &input in inputs {
                outputs.entry(input).or_default().push(*defined);
            }
        }
        let varying = reachable(free, |it| outputs.get(&it).into_iter().flatten().copied());
        Self { features, varying: varying.into_iter().collect(), replaced }
    }

    pub fn may_change(&self, t: &Terms<'_>, term: Term) -> bool {
        symbols_in(t, term).iter().any(|it| self.varying.contains(it))
    }
}
