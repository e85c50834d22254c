//! A table with one entry for each element.

use std::ops::{Index, IndexMut};

use crate::model::blocks::{BlockModel, ElementId};

pub(crate) struct ById<T>(Vec<T>);

impl<T: Clone> ById<T> {
    pub(crate) fn filled(model: &BlockModel, entry: T) -> Self {
        Self(vec![entry; model.ids().len()])
    }
}

impl<T> FromIterator<T> for ById<T> {
    fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
        Self(entries.into_iter().collect())
    }
}

impl<T> Index<ElementId> for ById<T> {
    type Output = T;
    fn index(&self, id: ElementId) -> &T {
        &self.0[usize::from(id)]
    }
}

impl<T> IndexMut<ElementId> for ById<T> {
    fn index_mut(&mut self, id: ElementId) -> &mut T {
        &mut self.0[usize::from(id)]
    }
}
