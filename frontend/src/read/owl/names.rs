//! One entity for each name, whichever files, pieces and spellings it comes in.
//!
//! The threads that parse also look the names up, so the one that builds the theory need not.

use std::hash::BuildHasher;
use std::ops::Deref;
use std::sync::{Mutex, OnceLock, PoisonError};

use abd_kernel::Term;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

use super::Entity;

/// A name in full, for one spelling of it in one piece.
pub(super) struct Iri<'a> {
    pub full: &'a str,
    /// An earlier record of the same name, whose entity is the one that counts.
    earlier: OnceLock<&'a Iri<'a>>,
    entity: OnceLock<(Entity, Term)>,
}

impl<'a> Iri<'a> {
    pub(super) fn new(full: &'a str) -> Self {
        Self { full, earlier: OnceLock::new(), entity: OnceLock::new() }
    }

    /// The first entity that it was found to name. Few name a second.
    #[inline]
    pub(super) fn entity(&self) -> &OnceLock<(Entity, Term)> {
        &self.earlier.get().map_or(self, |earlier| earlier).entity
    }
}

impl Deref for Iri<'_> {
    type Target = str;
    fn deref(&self) -> &str {
        self.full
    }
}

pub(super) struct Names<'a>(Mutex<HashTable<&'a Iri<'a>>>);

impl<'a> Names<'a> {
    pub(super) fn with_room_for(names: usize) -> Self {
        Self(HashTable::with_capacity(names).into())
    }

    /// Ties each of a piece's records to the first of its name. A lock for each would cost more
    /// than parsing it.
    pub(super) fn register(&self, records: &[&'a Iri<'a>]) {
        let hash = |record: &&Iri<'_>| FxBuildHasher.hash_one(record.full);
        let hashes: Vec<u64> = records.iter().map(hash).collect();
        let mut table = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for (&record, own) in records.iter().zip(hashes) {
            match table.entry(own, |it| it.full == record.full, hash) {
                Entry::Occupied(first) => _ = record.earlier.set(first.get()),
                Entry::Vacant(free) => _ = free.insert(record),
            }
        }
    }
}
