//! A table by class.
//!
//! Classes that are used together are most often declared together. A hash table would scatter
//! them, and in a large design nearly every look-up would miss the processor's cache.

use abd_kernel::Term;

/// How many terms share a page of places.
const PAGE: usize = 1 << 10;

#[derive(Debug)]
pub(super) struct ByClass<V> {
    /// For each term, one more than its place in `values`, or 0.
    pages: Vec<Option<Box<[u32; PAGE]>>>,
    values: Vec<V>,
}

impl<V> Default for ByClass<V> {
    fn default() -> Self {
        Self::with_capacity(0)
    }
}

impl<V> ByClass<V> {
    pub fn with_capacity(classes: usize) -> Self {
        Self { pages: Vec::new(), values: Vec::with_capacity(classes) }
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    fn place(&self, class: Term) -> Option<usize> {
        let page = self.pages.get(class.index() / PAGE)?.as_ref()?;
        (page[class.index() % PAGE] as usize).checked_sub(1)
    }

    pub fn get(&self, class: Term) -> Option<&V> {
        Some(&self.values[self.place(class)?])
    }

    pub fn get_mut(&mut self, class: Term) -> Option<&mut V> {
        self.place(class).map(|place| &mut self.values[place])
    }

    /// Its value, which is this one if it had none.
    pub fn or_insert_with(&mut self, class: Term, make: impl FnOnce() -> V) -> &mut V {
        let (page, offset) = (class.index() / PAGE, class.index() % PAGE);
        if self.pages.len() <= page {
            self.pages.resize(page + 1, None);
        }
        let place = &mut self.pages[page].get_or_insert_with(|| Box::new([0; PAGE]))[offset];
        if *place == 0 {
            self.values.push(make());
            *place = self.values.len() as u32;
        }
        &mut self.values[*place as usize - 1]
    }
}
