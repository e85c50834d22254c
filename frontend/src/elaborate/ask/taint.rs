//! What depends on a value that could not be read.
//!
//! A value that nothing restricts cannot make a design unbuildable. With `a = re(x)` unread and
//! `b = a + 1`, the design can still be built, and only the claims on `a` and `b` lose their
//! counterexamples. An assertion on `b` would make the whole instance unsupported.

use abd_kernel::{Op, Symbol, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::elaborate::Resolved;
use crate::elaborate::configure::{ConfigurationId, Slot};
use crate::elaborate::core::Ownership;
use crate::elaborate::fact::{Affects, Fact, FactBody, Purpose, Subject};
use crate::elaborate::reason::Reason;
use crate::elaborate::signature::Signature;
use crate::model::blocks::ById;

#[derive(Default)]
pub struct Taint {
    /// The symbols whose values depend on an unknown value, each with the nearest reason.
    values: FxHashMap<Symbol, Reason>,
    /// The configurations that may hold an instance with an unknown value.
    holders: FxHashSet<ConfigurationId>,
    /// The properties whose members have the values of other objects, and not their types.
    types: FxHashMap<Symbol, Reason>,
    claims: FxHashMap<Subject, Reason>,
    /// The configurations that hold, at some depth, a part that may be another owner's.
    pub overcounted: FxHashSet<ConfigurationId>,
}

impl Taint {
    /// The taint, and a fact for each unknown value that a restriction can see.
    pub fn trace<'f>(
        resolved: Resolved<'_>,
        signature: &Signature<'_>,
        facts: impl Iterator<Item = &'f Fact> + Clone,
    ) -> (Self, Vec<Fact>) {
        let mut taint = Self::default();
        let mut unknown = Vec::new();
        let mut copies = Vec::new();
        for fact in facts.clone() {
            let FactBody::Unsupported(affects, reason) = &fact.body else { continue };
            match *affects {
                Affects::Existence => {}
                Affects::Values(symbol) => {
                    resolved.reporter.enter(reason);
                    unknown.push((symbol, reason, fact));
                }
                Affects::Types(symbol) => {
                    _ = taint.types.entry(symbol).or_insert_with(|| reason.clone())
                }
                Affects::Claims => {
                    _ = taint.claims.entry(fact.about).or_insert_with(|| reason.clone())
                }
                Affects::PartCount => copies.push(fact.about),
            }
        }
        let spoiled: Vec<_> = resolved
            .graph
            .ids()
            .filter(|&it| taint.claims.contains_key(&Subject::Configuration(it)))
            .collect();
        if let Some(&first) = spoiled.first() {
            let reason = taint.claims[&Subject::Configuration(first)].clone();
            for whole in resolved.graph.holders_of(spoiled) {
                taint.claims.entry(Subject::Configuration(whole)).or_insert_with(|| reason.clone());
            }
        }
        if !copies.is_empty() {
            taint.overcounted = resolved.graph.holders_of(configurations_of(resolved, &copies));
        }
        if unknown.is_empty() {
            return (taint, Vec::new());
        }

        let mut flow = Dependencies::of(signature, facts);
        let mut itemised: Vec<_> = resolved.survey.itemised.keys().copied().collect();
        itemised.extend(resolved.core.model.ids().filter(|&id| resolved.core.is_vector(id)));
        itemised.sort_unstable();
        for feature in itemised {
            for item in signature.items_of(feature) {
                flow.define(item, Vec::from_iter(signature.declared(feature)));
            }
        }
        let restricted = flow.sharers(spread(flow.restricted.clone(), &flow.inputs));
        let restricted: FxHashSet<_> = restricted.into_iter().map(|it| it.0).collect();
        let (seen, unseen): (Vec<_>, Vec<_>) =
            unknown.into_iter().partition(|it| restricted.contains(&it.0));
        let starts = unseen.iter().map(|it| (it.0, it.1)).collect();
        taint.values = spread(flow.sharers(starts), &flow.outputs)
            .into_iter()
            .map(|(it, reason)| (it, reason.clone()))
            .collect();

        let mut holders =
            configurations_of(resolved, &unseen.iter().map(|it| it.2.about).collect::<Vec<_>>());
        // What a reference or an unread usage holds has no configuration to look into.
        let is_untraced = |slot: &Slot| slot.ownership == Ownership::Reference || slot.is_unread;
        holders.extend(
            resolved
                .graph
                .ids()
                .filter(|&id| resolved.graph[id].siblings.slots.iter().any(is_untraced)),
        );
        taint.holders = resolved.graph.holders_of(holders);

        let widened = seen.into_iter().map(|(_, reason, fact)| Fact {
            body: FactBody::Unsupported(Affects::Existence, reason.clone()),
            ..*fact
        });
        (taint, widened.collect())
    }

    /// The operators whose values are not known, sorted.
    pub fn unknown_values(&self) -> Vec<Symbol> {
        let mut all: Vec<Symbol> = self.values.keys().copied().collect();
        all.sort_unstable();
        all
    }

    /// Something unsupported that these formulas about a configuration depend on.
    pub fn of(&self, terms: &Terms<'_>, id: ConfigurationId, formulas: &[Term]) -> Option<&Reason> {
        let mut found = self.claims.get(&Subject::Configuration(id));
        let symbols = || formulas.iter().flat_map(|&it| symbols_in(terms, it));
        if found.is_none() && self.holders.contains(&id) {
            found = symbols().find_map(|it| self.values.get(&it));
        }
        let mut subterms = formulas.iter().flat_map(|&it| terms.subterms(it));
        if found.is_none() && !self.types.is_empty() && subterms.any(|it| *terms.op(it) == Op::In) {
            found = symbols().find_map(|it| self.types.get(&it));
        }
        found
    }
}

/// The configurations whose instances are of one of these subjects.
fn configurations_of(
    Resolved { core, graph, .. }: Resolved<'_>,
    subjects: &[Subject],
) -> Vec<ConfigurationId> {
    let subjects: FxHashSet<_> = subjects.iter().copied().collect();
    let mut is_under = ById::filled(core.model, false);
    for &id in core.order() {
        is_under[id] = subjects.contains(&Subject::Class(id))
            || core.generals(id).iter().any(|&it| is_under[it]);
    }
    let all = graph.ids();
    all.filter(|&id| {
        subjects.contains(&Subject::Configuration(id))
            || graph[id].key.classes.iter().any(|&it| is_under[it])
    })
    .collect()
}

type Edges = FxHashMap<Symbol, Vec<Symbol>>;

/// How the facts tie the symbols together.
#[derive(Default)]
struct Dependencies {
    /// From each symbol to those in its definition.
    inputs: Edges,
    /// From each symbol to those that it helps to define.
    outputs: Edges,
    subsets: Edges,
    supersets: Edges,
    /// The symbols that a restriction names.
    restricted: Vec<(Symbol, ())>,
}

impl Dependencies {
    fn of<'f>(signature: &Signature<'_>, facts: impl Iterator<Item = &'f Fact>) -> Self {
        let mut found = Self::default();
        for fact in facts {
            for pair in fact.body.subsets() {
                if let [Some(narrow), Some(wide)] = pair.map(|it| signature.declared(it)) {
                    found.subsets.entry(wide).or_default().push(narrow);
                    found.supersets.entry(narrow).or_default().push(wide);
                }
            }
            match fact.body {
                FactBody::Holds(body, Purpose::Restriction) => found
                    .restricted
                    .extend(symbols_in(signature.terms(), body).into_iter().map(|it| (it, ()))),
                FactBody::Holds(body, Purpose::Definition(defined)) => {
                    found.define(defined, symbols_in(signature.terms(), body))
                }
                FactBody::Total { total, own, .. } => found.define(total, Vec::from_iter(own)),
                _ => {}
            }
        }
        found
    }

    fn define(&mut self, defined: Symbol, used: Vec<Symbol>) {
        for &symbol in &used {
            self.outputs.entry(symbol).or_default().push(defined);
        }
        self.inputs.entry(defined).or_default().extend(used);
    }

    /// The subsets of these, and the supersets of those, which may have members in common with them.
    fn sharers<M: Copy>(&self, marked: Vec<(Symbol, M)>) -> Vec<(Symbol, M)> {
        let around = spread(spread(marked, &self.subsets), &self.supersets);
        spread(around, &self.subsets)
    }
}

/// These symbols and all that they lead to, each once and with the mark of the nearest start.
fn spread<M: Copy>(mut found: Vec<(Symbol, M)>, edges: &Edges) -> Vec<(Symbol, M)> {
    let mut seen = FxHashSet::default();
    let mut next = 0;
    found.retain(|it| seen.insert(it.0));
    while let Some(&(symbol, mark)) = found.get(next) {
        let others = edges.get(&symbol).into_iter().flatten();
        found.extend(others.filter(|&&other| seen.insert(other)).map(|&other| (other, mark)));
        next += 1;
    }
    found
}

fn symbols_in(terms: &Terms<'_>, formula: Term) -> Vec<Symbol> {
    let symbol = |term| if let Op::Symbol(symbol) = terms.op(term) { Some(*symbol) } else { None };
    terms.subterms(formula).filter_map(symbol).collect()
}
