//! The two kinds of index that the search passes around.

use std::ops::Index;

use abd_frontend::model::problem::Design;

use super::demands::Demand;

/// An index into `Problem::designs`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DesignId(pub usize);

impl Index<DesignId> for Vec<Design> {
    type Output = Design;

    fn index(&self, id: DesignId) -> &Design {
        &self[id.0]
    }
}

/// An index into a run's demands, which are sorted by design.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DemandId(pub usize);

impl DemandId {
    pub fn all(demands: &[Demand]) -> impl Iterator<Item = Self> + use<> {
        (0..demands.len()).map(Self)
    }
}

impl Index<DemandId> for [Demand] {
    type Output = Demand;

    fn index(&self, id: DemandId) -> &Demand {
        &self[id.0]
    }
}
