//! How each element is accounted for. An element that fits no case is unsupported, so that a
//! forgotten construct gives `unknown`.

use super::{Category, CoreModel};
use crate::model::blocks::{Element, ElementId, Kind, Role};
use crate::model::ledger::Construct;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Treatment {
    Attribute,
    /// A definition or a usage of objects.
    Object,
    Assertion,
    Binding,
    Connection,
    Requirement,
    Calculation,
    /// It restricts no instance.
    Ignored(Ignored),
    /// It goes in the ledger. `Effects` has what it may do to instances.
    NotChecked(Construct),
    /// It may say anything of its owner.
    Unsupported,
}

/// Why an element restricts no instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ignored {
    /// A package, metadata, a view or a derivation.
    Organisation,
    /// It is read where an expression or a requirement uses it.
    ReadWhereUsed,
    Prose,
    /// A `satisfy`, which is a goal.
    Claim,
    /// It has no value that an expression could read.
    NoData,
    /// It only gives its owner a feature.
    Declaration,
    /// A connection that its owner need not have.
    Optional,
}

impl CoreModel<'_> {
    pub fn treatment(&self, id: ElementId) -> Treatment {
        let info = &self[id];
        match (info.category, info.kind) {
            (Category::Value, _) => Treatment::Attribute,
            (Category::Part | Category::Object, _) => Treatment::Object,
            (Category::Ignored, _) => self.treatment_outside_theory(id),
            (Category::Inlined, Kind::Constraint) if info.role == Role::Asserted => {
                Treatment::Assertion
            }
            (Category::Inlined, Kind::Constraint) => Treatment::Ignored(Ignored::ReadWhereUsed),
            (Category::Inlined, Kind::Satisfy) => Treatment::Ignored(Ignored::Claim),
            (Category::Inlined, Kind::Binding) => Treatment::Binding,
            (Category::Inlined, Kind::Connection) => Treatment::Connection,
            (Category::Inlined, Kind::Requirement) => Treatment::Requirement,
            (Category::Inlined, Kind::Calculation) => Treatment::Calculation,
            (
                Category::Inlined,
                Kind::Package
                | Kind::Part
                | Kind::Item
                | Kind::Port
                | Kind::Attribute
                | Kind::Enumeration
                | Kind::Plain
                | Kind::Occurrence
                | Kind::Derivation
                | Kind::Other,
            ) => Treatment::Unsupported,
        }
    }

    fn treatment_outside_theory(&self, id: ElementId) -> Treatment {
        // Every field is named, so that a new one does not compile until some pass reads it.
        let Element {
            kind,
            // `core` reads these.
            is_definition: _,
            owner: _,
            members: _,
            role: _,
            direction: _,
            is_variation: _,
            is_reference: _,
            types: _,
            scalar: _,
            multiplicity: _,
            // `configure` and `inline` read these.
            is_abstract: _,
            is_negated: _,
            value: _,
            result: _,
            extras: _,
            // These restrict no instance.
            name: _,
            span: _,
            is_individual: _,
            is_temperature_difference: _,
            is_any_number: _,
            is_complex: _,
        } = self.model[id];
        match (self.model.construct(id), kind) {
            (Some(Construct::Metadata | Construct::View), _)
            | (None, Kind::Package | Kind::Derivation) => Treatment::Ignored(Ignored::Organisation),
            (Some(Construct::Restated), _) => Treatment::Ignored(Ignored::Declaration),
            (Some(construct), _) => Treatment::NotChecked(construct),
            (None, Kind::Other) => Treatment::Unsupported,
            // An occurrence with no data, or a usage that only names behaviour.
            (None, _) => Treatment::Ignored(Ignored::NoData),
        }
    }
}
