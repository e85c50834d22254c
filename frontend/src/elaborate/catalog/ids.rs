//! A list of elements that is cheap to copy. Nearly all are short, and those need no allocation.

use std::borrow::Borrow;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use crate::blocks::ElementId;

const FEW: usize = 3;

#[derive(Clone, Debug)]
pub enum Ids {
    Few(u8, [ElementId; FEW]),
    /// A thin pointer, which keeps the whole to two words.
    Many(Arc<Vec<ElementId>>),
}

impl Default for Ids {
    fn default() -> Self {
        Self::Few(0, [ElementId(0); FEW])
    }
}

impl From<[ElementId; 1]> for Ids {
    fn from([only]: [ElementId; 1]) -> Self {
        Self::Few(1, [only; FEW])
    }
}

impl FromIterator<ElementId> for Ids {
    fn from_iter<I: IntoIterator<Item = ElementId>>(ids: I) -> Self {
        let (mut ids, mut few) = (ids.into_iter(), [ElementId(0); FEW]);
        for used in 0..FEW {
            let Some(id) = ids.next() else { return Self::Few(used as u8, few) };
            few[used] = id;
        }
        match ids.next() {
            Some(id) => Self::Many(Arc::new(few.into_iter().chain([id]).chain(ids).collect())),
            None => Self::Few(FEW as u8, few),
        }
    }
}

impl Deref for Ids {
    type Target = [ElementId];
    #[inline]
    fn deref(&self) -> &[ElementId] {
        match self {
            Self::Few(used, few) => &few[..usize::from(*used)],
            Self::Many(many) => many,
        }
    }
}

impl Borrow<[ElementId]> for Ids {
    fn borrow(&self) -> &[ElementId] {
        self
    }
}

impl PartialEq for Ids {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for Ids {}

impl Hash for Ids {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (**self).hash(state);
    }
}
