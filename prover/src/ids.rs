//! Positions in lists, each kind with a type of its own so that two kinds cannot be mixed up.

/// Declares a type of position, which can index any `Vec`.
macro_rules! id_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) struct $name(pub usize);

        impl $crate::ids::Id for $name {
            #[inline]
            fn at(position: usize) -> Self {
                Self(position)
            }
        }

        impl<T> std::ops::Index<$name> for Vec<T> {
            type Output = T;

            #[inline]
            fn index(&self, id: $name) -> &T {
                &self.as_slice()[id.0]
            }
        }

        impl<T> std::ops::IndexMut<$name> for Vec<T> {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self.as_mut_slice()[id.0]
            }
        }
    };
}
pub(crate) use id_type;

pub(crate) trait Id: Sized {
    fn at(position: usize) -> Self;

    /// The position that the next item of a list will have.
    fn after<T>(list: &[T]) -> Self {
        Self::at(list.len())
    }

    /// Each position of a list, as long as it is now.
    fn all<T>(list: &[T]) -> Positions<Self> {
        (0..list.len()).map(Self::at)
    }
}

pub(crate) type Positions<I> = std::iter::Map<std::ops::Range<usize>, fn(usize) -> I>;

id_type! {
    /// A position among a theory's questions, and so among the answers.
    QuestionId
}

impl QuestionId {
    pub(crate) fn query(self, theory: &abd_kernel::Theory) -> &abd_kernel::Query {
        &theory.questions()[self.0].query
    }
}
