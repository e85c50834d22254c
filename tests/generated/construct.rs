//! The constructs that the generator writes.
//!
//! To add one, give it a line in the table and a method in `build/`. A test draws on one group of
//! the table, so that a few models bring most pairs of the group together.

use std::collections::BTreeSet;

use crate::build::Builder;

macro_rules! constructs {
    ($($group:ident { $($name:ident => $method:ident,)* } with [$($guest:ident),*])*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Construct {
            $($($name,)*)*
        }

        impl Construct {
            pub const ALL: &[Self] = &[$($(Self::$name,)*)*];
            $(pub const $group: &[Self] = &[$(Self::$name,)* $(Self::$guest,)*];)*

            /// Gives `None` if the construct does not fit here.
            pub fn add_to(self, builder: &mut Builder) -> Option<()> {
                match self {
                    $($(Self::$name => builder.$method(),)*)*
                }
            }
        }
    };
}

constructs! {
    GENERAL {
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
    } with []

    WIRING {
        ConnectionToCollection => connection_to_collection,
        ThreeEnds => three_ends,
        VariantConnection => variant_connection,
        EndType => end_type,
        BindPorts => bind_ports,
        BindReference => bind_reference,
        FlowOfValue => flow_of_value,
        FlowIntoMany => flow_into_many,
        FlowOfItem => flow_of_item,
        FlowOfPort => flow_of_port,
        FlowInInterface => flow_in_interface,
    } with [Connection, BindValue, Redefinition, Subsetting, Variation, FreeNumber, SatisfyByPart]

    FUNCTIONS {
        SequenceFunction => sequence_function,
        ComputedIndex => computed_index,
        Reduce => reduce,
        Selection => selection,
        OrderedParameter => ordered_parameter,
        DottedCall => dotted_call,
        Constructor => constructor,
        Cast => cast,
        EnumerationFeature => enumeration_feature,
        BoundCollection => bound_collection,
        Root => root,
    } with [Override, Redefinition, Subsetting, Variation, Assertion, OwnSatisfy]

    CASES {
        AnalysisResult => analysis_result,
        CaseCheck => case_check,
        CaseOutput => case_output,
        CaseCall => case_call,
        VerdictValue => verdict_value,
        OpenInput => open_input,
        CheckOfCollection => check_of_collection,
        DefinedCheck => defined_check,
        NestedCase => nested_case,
        ObjectiveOnResult => objective_on_result,
        CaseInPackage => case_in_package,
    } with [Override, Redefinition, Specialisation, Variation, FreeNumber, BindValue]

    REALS {
        IrrationalRoot => irrational_root,
        WholePower => whole_power,
        RootOfQuantity => root_of_quantity,
        Product => product,
        Logarithm => logarithm,
        Trigonometry => trigonometry,
        Angle => angle,
        GuardedFunction => guarded_function,
    } with [Override, Variation, FreeNumber, OwnSatisfy]

    VECTORS {
        VectorValue => vector_value,
        VectorOfNumbers => vector_of_numbers,
        VectorSum => vector_sum,
        ScaledVector => scaled_vector,
        InnerProduct => inner_product,
        Norm => norm,
        Component => component,
        SumOfVectors => sum_of_vectors,
        VectorOfAnyLength => vector_of_any_length,
        VectorParameter => vector_parameter,
    } with [Override, Redefinition, Variation, FreeNumber, BindValue, OwnSatisfy]

    STUDIES {
        StudyOfParts => study_of_parts,
        StudyWithOptionalPart => study_with_optional_part,
        StudyOfCollection => study_of_collection,
        StudyOfVariants => study_of_variants,
        StudyOfPackageParts => study_of_package_parts,
    } with [Override, Redefinition, Variation, FreeNumber, BindValue, OwnSatisfy]

    VARIANTS {
        VariationUsage => variation_usage,
        CountedVariants => counted_variants,
        AttributeVariation => attribute_variation,
        RequirementVariation => requirement_variation,
        VariantInheritsSatisfy => variant_inherits_satisfy,
        VariantRedefinesSatisfy => variant_redefines_satisfy,
        SatisfyInVariant => satisfy_in_variant,
    } with [Override, Redefinition, Assertion, BindValue, SatisfyByPart]

    DEFAULTS {
        ChainOfLinks => chain_of_links,
        LinkToInput => link_to_input,
        VariationOfDefault => variation_of_default,
        BindLiteral => bind_literal,
    } with [Override, Redefinition, Specialisation, Variation, BindValue, OwnSatisfy]
}

/// Asserts that these designs, each given by its constructs, have every construct of a group, and
/// this percentage of the pairs of those.
pub fn assert_coverage<'a>(
    group: &[Construct],
    designs: impl Iterator<Item = &'a BTreeSet<Construct>>,
    percent: usize,
) {
    let mut pairs = BTreeSet::new();
    for design in designs {
        for &first in design {
            pairs.extend(design.range(first..).map(|&second| (first, second)));
        }
    }
    pairs.retain(|(first, second)| group.contains(first) && group.contains(second));
    for &construct in group {
        assert!(pairs.remove(&(construct, construct)), "no design has {construct:?}");
    }
    let possible = group.len() * (group.len() - 1) / 2;
    eprintln!("{} constructs, and {} of their {possible} pairs", group.len(), pairs.len());
    assert!(pairs.len() * 100 >= possible * percent, "too few pairs of constructs are covered");
}
