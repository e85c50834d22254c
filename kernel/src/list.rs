//! An immutable list that needs no allocation when it is short, as most argument lists are.

use std::ops::Deref;

#[derive(Clone, Debug)]
pub(crate) enum List<T> {
    Few(u8, [T; 5]),
    Many(Box<[T]>),
}

impl<T: Copy + Default> From<&[T]> for List<T> {
    #[inline(always)]
    fn from(items: &[T]) -> Self {
        let few: [T; 5] = std::array::from_fn(|at| items.get(at).copied().unwrap_or_default());
        if items.len() <= few.len() {
            Self::Few(items.len() as u8, few)
        } else {
            Self::Many(items.into())
        }
    }
}

impl<T: Copy + Default> FromIterator<T> for List<T> {
    #[inline]
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut items = items.into_iter();
        let mut few = [T::default(); 5];
        for used in 0..few.len() {
            match items.next() {
                Some(item) => few[used] = item,
                None => return Self::Few(used as u8, few),
            }
        }
        Self::Many(few.into_iter().chain(items).collect())
    }
}

impl<T> Deref for List<T> {
    type Target = [T];
    #[inline]
    fn deref(&self) -> &[T] {
        match self {
            Self::Few(used, few) => &few[..usize::from(*used)],
            Self::Many(many) => many,
        }
    }
}

impl<T: PartialEq> PartialEq for List<T> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl<T: Eq> Eq for List<T> {}

impl<T: Ord> PartialOrd for List<T> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: Ord> Ord for List<T> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        (**self).cmp(other)
    }
}
