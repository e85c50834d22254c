//! The constructs that the generator writes.
//!
//! To add one, give it a line in the table and a method in `build/`.

use std::collections::BTreeSet;

use crate::build::Builder;

macro_rules! constructs {
    ($($name:ident => $method:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Construct {
            $($name,)*
        }

        impl Construct {
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            /// Gives `None` if the construct does not fit here.
            pub fn add_to(self, builder: &mut Builder) -> Option<()> {
                match self {
                    $(Self::$name => builder.$method(),)*
                }
            }
        }
    };
}

constructs! {
    Part => part,
    OptionalPart => optional_part,
    Collection => collection,
    UnboundedCollection => unbounded_collection,
    Subsetting => subsetting,
    Redefinition => redefinition,
    Specialisation => specialisation,
    Sequence => sequence,
    Variation => variation,
    Port => port,
    Item => item,
    Reference => reference,
    PackageUsage => package_usage,
    Value => value,
    Override => override_value,
    FreeNumber => free_number,
    Boolean => boolean,
    Enumeration => enumeration,
    Mass => mass,
    FreeMass => free_mass,
    Temperature => temperature,
    Formula => formula,
    Sum => sum,
    Tail => tail,
    OwnName => own_name,
    Calculation => calculation,
    BindValue => bind_value,
    BindChain => bind_chain,
    BindObjects => bind_objects,
    Assertion => assertion,
    ConstraintDefinition => constraint_definition,
    Connection => connection,
    OwnSatisfy => own_satisfy,
    InheritedSatisfy => inherited_satisfy,
    SatisfyInPart => satisfy_in_part,
    SatisfyInPort => satisfy_in_port,
    SatisfyByPart => satisfy_by_part,
    SatisfyByCollection => satisfy_by_collection,
    NegatedSatisfy => negated_satisfy,
    RequirementGroup => requirement_group,
}

/// Asserts that these designs, each given by its constructs, have every construct, and this
/// percentage of the pairs of constructs.
pub fn assert_coverage<'a>(designs: impl Iterator<Item = &'a BTreeSet<Construct>>, percent: usize) {
    let mut pairs = BTreeSet::new();
    for design in designs {
        for &first in design {
            pairs.extend(design.range(first..).map(|&second| (first, second)));
        }
    }
    let all = Construct::ALL;
    for &construct in all {
        assert!(pairs.remove(&(construct, construct)), "no design has {construct:?}");
    }
    let possible = all.len() * (all.len() - 1) / 2;
    eprintln!("{} constructs, and {} of their {possible} pairs", all.len(), pairs.len());
    assert!(pairs.len() * 100 >= possible * percent, "too few pairs of constructs are covered");
}
