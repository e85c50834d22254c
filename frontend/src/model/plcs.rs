//! The PLCS vocabulary that the STEP reader and the STEP exporter must agree on.

use super::requirements::{Class, Identifier};

pub(crate) const SCHEMA: &str = "AP239_PRODUCT_LIFE_CYCLE_SUPPORT_ARM_LF";
pub(crate) const STANDARD_LIBRARY: &str = "urn:plcs:rdl:std";
pub(crate) const OWN_LIBRARY: &str = "urn:abd:rdl";
pub(crate) const PARTY: &str = "ORGANIZATION_OR_PERSON_IN_ORGANIZATION_ASSIGNMENT";
/// An export's description has this and then `VERSION`, the version of what it adds to AP239.
pub(crate) const EXPORT_MARK: &str = "abd-export ";
pub(crate) const VERSION: u32 = 1;

/// The classes of `OWN_LIBRARY`, and the properties that an export adds.
pub(crate) mod own {
    pub(crate) const NAME: &str = "Qualified_name";
    pub(crate) const ID: &str = "Local_id";
    pub(crate) const NAME_AS_ID: &str = "Identified_by_name";
    pub(crate) const EXTERNAL: &str = "External_requirement";
    pub(crate) const INTERNAL: &str = "Internal_requirement";
    pub(crate) const OPEN: &str = "Open_part";
    pub(crate) const EXPRESSION: &str = "abd:expression";
    pub(crate) const STATEMENT: &str = "abd:statement";
    pub(crate) const THEORY: &str = "abd:theory";
    pub(crate) const MULTIPLICITY: &str = "abd:multiplicity";
}

/// The identifier that the templates make of an id when nothing more is known of it.
pub(crate) fn plain_identifier(value: &str, is_of_version: bool) -> Identifier {
    let name = if is_of_version {
        "Progression_identification_code"
    } else {
        "Requirement_identification_code"
    };
    let class = Some(Class { name: name.into(), library: Some(STANDARD_LIBRARY.into()) });
    Identifier { value: value.into(), is_of_version, class, owner: None }
}
