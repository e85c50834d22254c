//! A question's own axioms: those that its symbols lead to, the nearest first.
//!
//! An inclusion holds by itself while its narrow side is empty, so it waits for a symbol of that side.
//! An assertion waits for its individuals. A proof from these axioms stands in any case. A model of
//! them need not be one of the rest, and the kernel checks it against all.
//!
//! ```text
//! axioms  0: Car subtype (wheel some Wheel)   1: Wheel subtype Round   2: Boat subtype Vehicle
//! asked   can there be a Car?
//! own     0, since it waits for Car, and then 1, since axiom 0 speaks of Wheel
//! ```

use std::collections::VecDeque;

use abd_kernel::{AxiomId, Body, Op, Query, Sort, Symbol, SymbolKind, Term, Terms, Theory};
use abd_logic::{AxiomForm, Quantifier, Restriction};
use rustc_hash::FxHashSet;

/// How many subterms of a set are looked at for the symbols that it waits for.
const ANCHOR_TERMS: usize = 256;

/// An axiom, filed under a symbol that it waits for.
#[derive(Clone, Copy, Debug)]
struct Entry {
    symbol: Symbol,
    axiom: AxiomId,
    /// A disjointness of declared types calls for no instance, so it leads to no other axiom.
    leads_on: bool,
}

pub(crate) struct Relevance<'theory> {
    theory: &'theory Theory,
    /// Sorted by symbol.
    entries: Vec<Entry>,
    /// The axioms that wait for nothing.
    universal: Vec<AxiomId>,
    /// The axioms that say something even where every type and property is empty.
    assertions: Vec<AxiomId>,
}

/// How many terms a selection may take in: at first, and once it has met a part or a value.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    pub plain: usize,
    pub design: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Selection {
    /// Sorted.
    pub axioms: Vec<AxiomId>,
    /// What the question and those axioms speak of.
    pub symbols: FxHashSet<Symbol>,
    pub has_parts: bool,
    pub has_values: bool,
    /// They speak of a property or an individual, and not of types alone.
    pub has_relations: bool,
    /// More axioms were relevant than its reach allowed.
    pub is_cut: bool,
}

impl Selection {
    pub(crate) fn is_design(&self) -> bool {
        self.has_parts || self.has_values
    }
}

impl<'theory> Relevance<'theory> {
    pub(crate) fn of(theory: &'theory Theory) -> Self {
        let t = &theory.terms();
        let entries = Vec::with_capacity(theory.axioms().len());
        let mut relevance = Self { theory, entries, universal: Vec::new(), assertions: Vec::new() };
        let mut symbols = Vec::new();
        for (axiom, stated) in (0..).map(AxiomId).zip(theory.axioms()) {
            let form = AxiomForm::of(t, stated.formula);
            if matches!(form, AxiomForm::Member { .. } | AxiomForm::Link { .. } | AxiomForm::Other)
            {
                relevance.assertions.push(axiom);
            }
            symbols.clear();
            if !waits_for(t, stated.formula, &mut symbols) {
                relevance.universal.push(axiom);
                continue;
            }
            let leads_on = !matches!(form, AxiomForm::Disjoint(sets) if are_plain(t, sets));
            let entries = symbols.iter().map(|&symbol| Entry { symbol, axiom, leads_on });
            relevance.entries.extend(entries);
        }
        relevance.entries.sort_by_key(|entry| entry.symbol);
        relevance
    }

    pub(crate) fn assertion_count(&self) -> usize {
        self.assertions.len()
    }

    /// A question's own axioms. Those of consistency start from all that the theory asserts.
    pub(crate) fn select(&self, query: &Query, reach: Reach) -> Selection {
        let t = &self.theory.terms();
        let mut walk = Walk::new(self, t, reach);
        match *query {
            Query::Instance { subject } if *t.op(subject) == Op::Thing => {
                walk.take_all(&self.assertions);
            }
            Query::Claim { assumption, goal, .. } => walk.terms.extend([goal, assumption]),
            Query::Ranges { ref values, .. } => walk.terms.extend(values),
            Query::Instance { .. } | Query::Diagram { .. } | Query::Template { .. } => {}
        }
        walk.terms.push_back(query.subject());
        walk.finish()
    }

    /// The axioms that some symbols lead to.
    pub(crate) fn select_from(&self, symbols: &[Symbol], reach: Reach) -> Selection {
        let t = &self.theory.terms();
        let mut walk = Walk::new(self, t, reach);
        for &symbol in symbols {
            walk.meet(symbol);
        }
        walk.finish()
    }

    fn waiting_for(&self, symbol: Symbol) -> &[Entry] {
        let from = &self.entries[self.entries.partition_point(|entry| entry.symbol < symbol)..];
        &from[..from.partition_point(|entry| entry.symbol == symbol)]
    }
}

/// Whether each set is a declared type, a union of them, or an enumeration of constants.
fn are_plain(t: &Terms<'_>, sets: &[Term]) -> bool {
    sets.iter().all(|&set| match t.view(set) {
        (Op::Or | Op::Enumeration, each) => each.iter().all(|&one| t.as_named(one).is_some()),
        _ => t.as_named(set).is_some(),
    })
}

/// Lists the symbols that an axiom waits for, or says that it waits for none.
fn waits_for(t: &Terms<'_>, formula: Term, symbols: &mut Vec<Symbol>) -> bool {
    let mut anchors = Anchors { t, symbols, terms_left: ANCHOR_TERMS };
    match AxiomForm::of(t, formula) {
        AxiomForm::Inclusion { narrow, wide } => anchors.add(narrow) || anchors.add_outside(wide),
        AxiomForm::Invariant { class, .. } => anchors.add(class),
        AxiomForm::Equivalence([a, b]) => anchors.add(a) && anchors.add(b),
        AxiomForm::Disjoint(sets) => sets.iter().all(|&set| {
            anchors.terms_left = ANCHOR_TERMS + t.args(set).len();
            anchors.add(set)
        }),
        AxiomForm::Member { individual, .. } if let Some(constant) = t.as_named(individual) => {
            symbols.push(constant);
            true
        }
        AxiomForm::Link { owner, filler, .. }
            if let Some((owner, filler)) = t.as_named(owner).zip(t.as_named(filler)) =>
        {
            symbols.extend([owner, filler]);
            true
        }
        AxiomForm::Member { .. } | AxiomForm::Link { .. } | AxiomForm::Other => {
            symbols.extend(symbols_in(t, formula));
            !symbols.is_empty()
        }
    }
}

/// The symbols in a term.
pub(crate) fn symbols_in(t: &Terms<'_>, term: Term) -> impl Iterator<Item = Symbol> {
    t.subterms(term).filter_map(|inner| match t.op(inner) {
        Op::Symbol(symbol) => Some(*symbol),
        _ => None,
    })
}

/// Finds symbols of which one must be in use for a set to have a member.
struct Anchors<'a> {
    t: &'a Terms<'a>,
    symbols: &'a mut Vec<Symbol>,
    terms_left: usize,
}

impl Anchors<'_> {
    /// Adds those of a set, or adds nothing and says so.
    fn add(&mut self, set: Term) -> bool {
        if self.terms_left == 0 {
            return false;
        }
        self.terms_left -= 1;
        let t = self.t;
        let kept = self.symbols.len();
        let is_anchored = match t.view(set) {
            (&Op::Symbol(symbol), []) => {
                self.symbols.push(symbol);
                true
            }
            (Op::Nothing, _) => true,
            // The first operand is often a type that nearly everything has.
            (Op::And, operands) => operands.iter().rev().any(|&operand| self.add(operand)),
            (Op::Or | Op::Enumeration, operands) => operands.iter().all(|&one| self.add(one)),
            (Op::Inverse | Op::Compose, &[property, ..]) => self.add(property),
            _ => Restriction::of(t, set).is_some_and(|restriction| {
                restriction.least().is_some_and(|least| !least.is_zero())
                    && self.add(restriction.property)
            }),
        };
        if !is_anchored {
            self.symbols.truncate(kept);
        }
        is_anchored
    }

    /// The same for a set's complement.
    fn add_outside(&mut self, set: Term) -> bool {
        match Restriction::of(self.t, set) {
            Some(Restriction {
                property,
                quantifier: Quantifier::Only | Quantifier::Max(_),
                ..
            }) => self.add(property),
            _ => matches!(self.t.view(set), (Op::Not, &[operand]) if self.add(operand)),
        }
    }
}

/// A breadth-first search from terms to their symbols, and from symbols to their axioms.
struct Walk<'a> {
    relevance: &'a Relevance<'a>,
    t: &'a Terms<'a>,
    reach: Reach,
    /// How many terms and axioms have been taken in.
    steps: usize,
    terms: VecDeque<Term>,
    entries: VecDeque<&'a [Entry]>,
    seen_terms: FxHashSet<Term>,
    seen_axioms: FxHashSet<AxiomId>,
    selection: Selection,
}

impl<'a> Walk<'a> {
    fn new(relevance: &'a Relevance<'a>, t: &'a Terms<'a>, reach: Reach) -> Self {
        Self {
            relevance,
            t,
            reach,
            steps: 0,
            terms: VecDeque::new(),
            entries: VecDeque::new(),
            seen_terms: FxHashSet::default(),
            seen_axioms: FxHashSet::default(),
            selection: Selection::default(),
        }
    }

    fn finish(mut self) -> Selection {
        self.follow();
        self.take_all(&self.relevance.universal);
        self.follow();
        self.selection.axioms.sort_unstable();
        self.selection
    }

    fn steps_left(&self) -> usize {
        let most = if self.selection.is_design() { self.reach.design } else { self.reach.plain };
        most.saturating_sub(self.steps)
    }

    /// As many of some items as there are steps left for.
    fn within_reach<'i, T>(&mut self, items: &'i [T]) -> &'i [T] {
        let count = items.len().min(self.steps_left());
        self.selection.is_cut |= count < items.len();
        &items[..count]
    }

    fn follow(&mut self) {
        while !self.terms.is_empty() || !self.entries.is_empty() {
            if self.steps_left() == 0 {
                self.selection.is_cut = true;
                return;
            }
            self.steps += 1;
            if let Some(term) = self.terms.pop_front() {
                self.visit(term);
            } else if let Some([entry, rest @ ..]) = self.entries.pop_front() {
                self.entries.push_front(rest);
                self.take(entry.axiom, entry.leads_on);
            }
        }
    }

    fn take_all(&mut self, axioms: &[AxiomId]) {
        for &axiom in self.within_reach(axioms) {
            self.take(axiom, true);
        }
    }

    fn take(&mut self, axiom: AxiomId, leads_on: bool) {
        if self.seen_axioms.insert(axiom) {
            self.selection.axioms.push(axiom);
            if leads_on {
                self.terms.push_back(self.relevance.theory.axioms()[axiom.0 as usize].formula);
            }
        }
    }

    fn visit(&mut self, term: Term) {
        if !self.seen_terms.insert(term) {
            return;
        }
        let (op, args) = self.t.view(term);
        match *op {
            Op::Parts | Op::Size => self.selection.has_parts = true,
            Op::Symbol(symbol) => self.meet(symbol),
            _ => {}
        }
        let args = self.within_reach(args);
        self.terms.extend(args);
    }

    fn meet(&mut self, symbol: Symbol) {
        if !self.selection.symbols.insert(symbol) {
            return;
        }
        self.entries.push_back(self.relevance.waiting_for(symbol));
        match self.t.declaration(symbol).map(|declaration| &declaration.kind) {
            Some(&SymbolKind::Property { domain, range, is_part }) => {
                self.selection.has_relations = true;
                self.selection.has_parts |= is_part;
                self.terms.extend([domain, range]);
            }
            Some(SymbolKind::Operator { result, body, .. }) => {
                self.selection.has_relations |= *result == Sort::INDIVIDUAL;
                self.selection.has_values |= matches!(result, Sort::Number(_));
                if let Body::Defined(body) = *body {
                    self.terms.push_back(body);
                }
            }
            Some(SymbolKind::Type(_)) | None => {}
        }
    }
}
