//! Tables by number that take room only where they are used.
//!
//! Things that are used together are most often numbered together. A hash table would scatter them,
//! and in a large design nearly every look-up would miss the processor's cache.

use abd_kernel::Term;

const PAGE: usize = 64;

/// A sparse array.
#[derive(Debug)]
pub struct Paged<T>(Vec<Option<Box<[Option<T>; PAGE]>>>);

impl<T> Default for Paged<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Paged<T> {
    pub fn get(&self, at: impl Into<usize>) -> Option<&T> {
        let at = at.into();
        self.0.get(at / PAGE)?.as_ref()?[at % PAGE].as_ref()
    }

    /// The place with this number, which is made if need be.
    pub fn slot(&mut self, at: impl Into<usize>) -> &mut Option<T> {
        let at = at.into();
        if self.0.len() <= at / PAGE {
            self.0.resize_with(at / PAGE + 1, || None);
        }
        &mut self.0[at / PAGE].get_or_insert_with(|| Box::new([const { None }; PAGE]))[at % PAGE]
    }
}

/// A table by term. Few of a page's terms are keys, so the values are kept beside the pages.
#[derive(Debug)]
pub struct TermMap<V> {
    places: Paged<u32>,
    values: Vec<V>,
}

impl<V> Default for TermMap<V> {
    fn default() -> Self {
        Self::with_capacity(0)
    }
}

impl<V> TermMap<V> {
    pub fn with_capacity(keys: usize) -> Self {
        Self { places: Paged::default(), values: Vec::with_capacity(keys) }
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub fn get(&self, key: Term) -> Option<&V> {
        Some(&self.values[*self.places.get(key.index())? as usize])
    }

    pub fn get_mut(&mut self, key: Term) -> Option<&mut V> {
        Some(&mut self.values[*self.places.get(key.index())? as usize])
    }

    /// The value of a key, which is made if it had none.
    pub fn or_insert_with(&mut self, key: Term, make: impl FnOnce() -> V) -> &mut V {
        let place = self.places.slot(key.index()).get_or_insert_with(|| {
            self.values.push(make());
            (self.values.len() - 1) as u32
        });
        &mut self.values[*place as usize]
    }
}
