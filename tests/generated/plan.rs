//! The strategy for models.
//!
//! A plan lists the constructs of each definition, with the choices that fill them in. Every plan
//! builds a valid model, so proptest may drop any step and lower any choice.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::build::build;
use crate::construct::Construct;
use crate::model::Model;

#[derive(Clone, Debug)]
pub struct Plan {
    pub definitions: Vec<Definition>,
    pub claims: Choices,
}

#[derive(Clone, Debug)]
pub struct Definition {
    /// How it comes to have the definition before it.
    pub link: Choices,
    pub steps: Vec<(Construct, Choices)>,
}

/// A supply of choices. A choice of zero is the simplest, and is all that an empty supply gives.
#[derive(Clone, Debug, Default)]
pub struct Choices(Vec<u8>);

impl Choices {
    pub fn below(&mut self, limit: usize) -> usize {
        usize::from(self.0.pop().unwrap_or(0)) * limit / 256
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == odds - 1
    }

    pub fn pick<T: Clone>(&mut self, all: &[T]) -> Option<T> {
        all.get(self.below(all.len())).cloned()
    }

    pub fn among<T: Copy, const N: usize>(&mut self, all: [T; N]) -> T {
        all[self.below(N)]
    }
}

pub fn choices(count: usize) -> impl Strategy<Value = Choices> {
    vec(any::<u8>(), count).prop_map(Choices)
}

/// Models that are made of these constructs.
pub fn models(constructs: Vec<Construct>) -> impl Strategy<Value = Model> {
    let steps = vec((select(constructs), choices(64)), 2..8);
    let definition = (choices(16), steps).prop_map(|(link, steps)| Definition { link, steps });
    (vec(definition, 2..5), choices(96))
        .prop_map(|(definitions, claims)| build(Plan { definitions, claims }))
}
