//! A table by number that takes room only where it is used.

/// Neighbours in the text are most often asked about together.
const PAGE: usize = 64;

pub(crate) struct Paged<T>(Vec<Option<Box<[Option<T>; PAGE]>>>);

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

    pub fn slot(&mut self, at: impl Into<usize>) -> &mut Option<T> {
        let at = at.into();
        if self.0.len() <= at / PAGE {
            self.0.resize_with(at / PAGE + 1, || None);
        }
        &mut self.0[at / PAGE].get_or_insert_with(|| Box::new([const { None }; PAGE]))[at % PAGE]
    }
}
