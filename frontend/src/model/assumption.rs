//! The named assumptions.

/// What bridges SysML's open world and an engineer's closed one. Each is on unless it is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assumption {
    AsDesigned,
    ClosedParts,
    DistinctParts,
    SingleValued,
    DisjointBlocks,
    NonnegativeMass,
    SteadyFlows,
    NamedFunctions,
    ClosedBehaviour,
}

impl Assumption {
    pub const ALL: [Self; 9] = [
        Self::AsDesigned,
        Self::ClosedParts,
        Self::DistinctParts,
        Self::SingleValued,
        Self::DisjointBlocks,
        Self::NonnegativeMass,
        Self::SteadyFlows,
        Self::NamedFunctions,
        Self::ClosedBehaviour,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::AsDesigned => "as-designed",
            Self::ClosedParts => "closed-parts",
            Self::DistinctParts => "distinct-parts",
            Self::SingleValued => "single-valued",
            Self::DisjointBlocks => "disjoint-blocks",
            Self::NonnegativeMass => "nonnegative-mass",
            Self::SteadyFlows => "steady-flows",
            Self::NamedFunctions => "named-functions",
            Self::ClosedBehaviour => "closed-behaviour",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::AsDesigned => "each part has just its declared types, so their defaults hold",
            Self::ClosedParts => "there are no parts but those declared",
            Self::DistinctParts => "sibling parts share no member unless the model says so",
            Self::SingleValued => "a subsetting usage with no multiplicity has one value",
            Self::DisjointBlocks => "unrelated definitions share no instance",
            Self::NonnegativeMass => "a mass that nothing defines is at least zero",
            Self::SteadyFlows => "the two ends of a flow have equal values",
            Self::NamedFunctions => {
                "a calculation `ln`, `log10` or `exp` with no body is that function"
            }
            Self::ClosedBehaviour => "only the model's own actions assign values and send messages",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|assumption| assumption.name() == name)
    }
}
