//! The block model: what every SysML reader produces, and the elaborator consumes.
//!
//! It is one table of elements with every name resolved, and with every relationship that a
//! format leaves implicit written out. Specialisation, subsetting and redefinition have no cycles:
//! a reader reports a cycle and cuts it.

mod element;
mod expr;

pub use element::*;
pub use expr::*;

use std::ops::{Index, IndexMut};

/// An index into a `BlockModel`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ElementId(pub u32);

/// Every element of the model, in source order, each owner before its members.
#[derive(Clone, Debug, Default)]
pub struct BlockModel {
    elements: Vec<Element>,
}

impl BlockModel {
    /// Adds an element, and lists it among its owner's members.
    pub fn add(&mut self, element: Element) -> ElementId {
        let id = ElementId(self.elements.len() as u32);
        if let Some(owner) = element.owner {
            self[owner].members.push(id);
        }
        self.elements.push(element);
        id
    }

    /// Makes room for this many more elements.
    pub(crate) fn reserve(&mut self, more: usize) {
        self.elements.reserve(more);
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = ElementId> + use<> {
        (0..self.elements.len() as u32).map(ElementId)
    }

    /// The names from the outermost package down, joined by `::`. Unnamed owners are skipped.
    pub fn qualified_name(&self, id: ElementId) -> String {
        let chain = std::iter::successors(Some(id), |&inner| self[inner].owner);
        let mut names: Vec<&str> = chain.filter_map(|link| self[link].label()).collect();
        names.reverse();
        names.join("::")
    }
}

impl Index<ElementId> for BlockModel {
    type Output = Element;
    fn index(&self, id: ElementId) -> &Element {
        &self.elements[id.0 as usize]
    }
}

impl IndexMut<ElementId> for BlockModel {
    fn index_mut(&mut self, id: ElementId) -> &mut Element {
        &mut self.elements[id.0 as usize]
    }
}
