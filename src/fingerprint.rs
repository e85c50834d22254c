//! Hashes of what a formula says, by the names in it. Unlike a term's handle, a fingerprint stays
//! the same when the rest of the model changes, so two runs can be compared.

use abd_kernel::{Body, Op, Query, Symbol, SymbolKind, Term, Terms, Theory};
use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

pub type Fingerprint = u128;

pub fn of_text(text: &str) -> Fingerprint {
    combine(text, [])
}

fn combine(head: &str, parts: impl IntoIterator<Item = Fingerprint>) -> Fingerprint {
    let mut hasher = Sha256::new().chain_update((head.len() as u64).to_be_bytes());
    hasher.update(head);
    parts.into_iter().for_each(|part| hasher.update(part.to_be_bytes()));
    hasher.finalize()[..16].iter().fold(0, |hash, &byte| hash << 8 | Fingerprint::from(byte))
}

pub struct Fingerprints<'theory> {
    terms: Terms<'theory>,
    known: FxHashMap<Term, Fingerprint>,
}

impl<'theory> Fingerprints<'theory> {
    pub fn new(theory: &'theory Theory) -> Self {
        Self { terms: theory.terms(), known: FxHashMap::default() }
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
        let (op, args) = self.terms.view(term);
        let (head, definition) = match *op {
            Op::Symbol(symbol) => self.symbol(symbol),
            _ => (format!("{op:?}"), None),
        };
        let parts: Vec<Term> = args.iter().copied().chain(definition).collect();
        // Definitions may build on each other to any depth.
        let hash = stacker::maybe_grow(64 << 10, 4 << 20, || {
            combine(&head, parts.into_iter().map(|part| self.term(part)))
        });
        self.known.insert(term, hash);
        hash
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
