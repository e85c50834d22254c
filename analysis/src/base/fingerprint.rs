//! Hashes of what a formula says, by the names in it. Unlike a term's handle, a fingerprint stays
//! the same when the rest of the model changes, so two runs can be compared.
//!
//! Baselines store them, so the way that they are computed must not change.

use abd_kernel::{Body, Op, Query, Symbol, SymbolKind, Term, Terms, Theory};
use rustc_hash::{FxHashMap, FxHashSet};
use sha2::{Digest, Sha256};

pub type Fingerprint = u128;

pub fn of_text(text: &str) -> Fingerprint {
    combine(text, [])
}

pub fn combine(head: &str, parts: impl IntoIterator<Item = Fingerprint>) -> Fingerprint {
    let mut hasher = Sha256::new().chain_update((head.len() as u64).to_be_bytes());
    hasher.update(head);
    for part in parts {
        hasher.update(part.to_be_bytes());
    }
    hasher.finalize()[..16].iter().fold(0, |hash, &byte| hash << 8 | Fingerprint::from(byte))
}

pub struct Fingerprints<'theory> {
    terms: Terms<'theory>,
    known: FxHashMap<Term, Fingerprint>,
    hidden: FxHashSet<Symbol>,
}

impl<'theory> Fingerprints<'theory> {
    pub fn new(theory: &'theory Theory) -> Self {
        Self::hiding(theory, FxHashSet::default())
    }

    /// Fingerprints that depend on neither the names nor the definitions of some symbols.
    pub fn hiding(theory: &'theory Theory, hidden: FxHashSet<Symbol>) -> Self {
        Self { terms: theory.terms(), known: FxHashMap::default(), hidden }
    }

    pub fn query(&mut self, query: &Query) -> Fingerprint {
        let (head, bodies) = match query {
            Query::Instance { .. } => ("instance", Vec::new()),
            Query::Claim { assumption, goal, .. } => ("claim", vec![*assumption, *goal]),
            Query::Ranges { values, .. } => ("ranges", values.clone()),
            Query::Diagram { .. } => ("diagram", Vec::new()),
            Query::Template { .. } => ("template", Vec::new()),
        };
        combine(head, [query.subject()].into_iter().chain(bodies).map(|term| self.term(term)))
    }

    pub fn term(&mut self, term: Term) -> Fingerprint {
        if let Some(&known) = self.known.get(&term) {
            return known;
        }
        let (head, parts) = self.split(term);
        // Definitions may build on each other to any depth.
        let hash = stacker::maybe_grow(64 << 10, 4 << 20, || {
            combine(&head, parts.into_iter().map(|part| self.term(part)))
        });
        self.known.insert(term, hash);
        hash
    }

    /// The fingerprint that a term would have with another literal in place of `number`.
    pub fn with_number(&mut self, term: Term, number: Term, other: &Op) -> Fingerprint {
        let mut changed = FxHashMap::from_iter([(number, of_text(&format!("{other:?}")))]);
        self.changed(term, &mut changed)
    }

    fn changed(&mut self, term: Term, changed: &mut FxHashMap<Term, Fingerprint>) -> Fingerprint {
        if let Some(&known) = changed.get(&term) {
            return known;
        }
        let (head, parts) = self.split(term);
        let hash = stacker::maybe_grow(64 << 10, 4 << 20, || {
            combine(&head, parts.into_iter().map(|part| self.changed(part, changed)))
        });
        changed.insert(term, hash);
        hash
    }

    /// A term's head, and its arguments with what it abbreviates.
    pub fn split(&self, term: Term) -> (String, Vec<Term>) {
        let (op, args) = self.terms.view(term);
        let (head, definition) = match *op {
            Op::Symbol(symbol) if self.hidden.contains(&symbol) => ("symbol".to_owned(), None),
            Op::Symbol(symbol) => self.symbol(symbol),
            _ => (format!("{op:?}"), None),
        };
        (head, args.iter().copied().chain(definition).collect())
    }

    /// A symbol's name, and the term that it abbreviates.
    fn symbol(&self, symbol: Symbol) -> (String, Option<Term>) {
        let declaration = &self.terms.declarations()[symbol.0 as usize];
        let name = &*declaration.name;
        let (name, definition) = match declaration.kind {
            SymbolKind::Operator { body: Body::Defined(body), .. } => (name, Some(body)),
            // Its name ends with its place, which moves whenever a line is added above it.
            SymbolKind::Operator { body: Body::Opaque, .. } => {
                (name.rsplit_once(" (").map_or(name, |(construct, _)| construct), None)
            }
            _ => (name, None),
        };
        (format!("symbol {name}"), definition)
    }
}
