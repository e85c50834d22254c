//! One record for each name, whichever files, pieces and spellings it comes in.
//!
//! The threads that parse also look the names up, so the one that builds the theory need not.

use std::hash::BuildHasher;
use std::ops::Deref;
use std::sync::{Mutex, OnceLock, PoisonError};

use abd_kernel::Term;
use bumpalo::Bump;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::Entity;

/// Threads wait for each other only within one of so many tables.
const TABLES: usize = 64;

/// A name in full.
pub(super) struct Iri<'a> {
    pub full: &'a str,
    /// The first entity that it was found to name. Few name a second.
    pub entity: OnceLock<(Entity, Term)>,
}

impl Deref for Iri<'_> {
    type Target = str;
    fn deref(&self) -> &str {
        self.full
    }
}

pub(super) struct Names<'a>([Mutex<HashTable<&'a Iri<'a>>>; TABLES]);

impl<'a> Names<'a> {
    pub fn with_room_for(names: usize) -> Self {
        Self(std::array::from_fn(|_| HashTable::with_capacity(names / TABLES).into()))
    }

    /// The record of a name. A new one goes into `arena`.
    pub fn of(&self, full: &'a str, arena: &'a Bump) -> &'a Iri<'a> {
        let hash = FxBuildHasher.hash_one(full);
        // The tables themselves use the lowest bits and the highest.
        let table = &self.0[(hash >> 40) as usize % TABLES];
        let mut table = table.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = table.entry(hash, |it| it.full == full, |it| FxBuildHasher.hash_one(it.full));
        entry.or_insert_with(|| arena.alloc(Iri { full, entity: OnceLock::new() })).get()
    }
}
