//! The entities of AP239 that are read, and the check of each instance against its entity.
//!
//! `$` is taken for any parameter, since the PLCS templates leave mandatory ones unset.

use super::syntax::{Instance, Value};
use crate::base::Code;

/// Each entity with its parameters, inherited ones first: `s` is a string, `n` a number, `w` an
/// enumeration value and `?` anything. `#END` is a reference to an entity whose name ends so,
/// and `(#END)` a set of those.
const ENTITIES: &[(&str, &str)] = &[
    ("ASSIGNED_PROPERTY", "s s s #"),
    ("CALENDAR_DATE", "n n n"),
    ("CLASS", "s s s"),
    ("CLASSIFICATION_ASSIGNMENT", "# (#) s"),
    ("CONTEXT_DEPENDENT_UNIT", "s w"),
    ("DATE_OR_DATE_TIME_ASSIGNMENT", "# s (#)"),
    ("DATE_TIME", "#CALENDAR_DATE #LOCAL_TIME"),
    ("DIGITAL_DOCUMENT_DEFINITION", "s s s #_CONTEXT (#_CONTEXT) #DOCUMENT_VERSION (#)"),
    ("DOCUMENT", "s s s"),
    ("DOCUMENT_DEFINITION", "s s s #_CONTEXT (#_CONTEXT) #DOCUMENT_VERSION"),
    ("DOCUMENT_VERSION", "s s #DOCUMENT"),
    ("EXTERNAL_CLASS", "s s s #EXTERNAL_CLASS_LIBRARY"),
    ("EXTERNAL_CLASS_LIBRARY", "s s"),
    ("IDENTIFICATION_ASSIGNMENT", "s s s (#)"),
    ("LENGTH_UNIT", "s w"),
    ("LOCAL_TIME", "n n n #TIME_OFFSET"),
    ("MASS_UNIT", "s w"),
    ("NEXT_ASSEMBLY_USAGE", "s s s #_DEFINITION #_DEFINITION #_WITH_UNIT s"),
    ("NUMERICAL_ITEM_WITH_UNIT", "s #UNIT ?"),
    ("ORGANIZATION", "s s"),
    ("ORGANIZATION_OR_PERSON_IN_ORGANIZATION_ASSIGNMENT", "#ORGANIZATION s (#)"),
    ("PART", "s s s"),
    ("PART_VERSION", "s s #PART"),
    ("PART_VIEW_DEFINITION", "s s s #_CONTEXT (#_CONTEXT) #PART_VERSION"),
    ("PERSON", "s s ? ? ?"),
    ("PERSON_IN_ORGANIZATION", "#PERSON #ORGANIZATION s"),
    ("PRODUCT_CATEGORY", "s s s"),
    ("PRODUCT_CATEGORY_ASSIGNMENT", "#PRODUCT_CATEGORY (#)"),
    ("PROPERTY_REPRESENTATION", "s #PROPERTY #REPRESENTATION s"),
    ("REPRESENTATION", "s s s #_CONTEXT (#)"),
    ("REPRESENTATION_CONTEXT", "s s"),
    ("REQUIREMENT", "s s s"),
    ("REQUIREMENT_ASSIGNMENT", "s s #REQUIREMENT_VIEW_DEFINITION #"),
    (
        "REQUIREMENT_COLLECTION_RELATIONSHIP",
        "s s s #REQUIREMENT_VIEW_DEFINITION #REQUIREMENT_VIEW_DEFINITION",
    ),
    ("REQUIREMENT_SOURCE", "s s # #REQUIREMENT_VIEW_DEFINITION"),
    ("REQUIREMENT_VERSION", "s s #REQUIREMENT"),
    ("REQUIREMENT_VERSION_RELATIONSHIP", "s s #REQUIREMENT_VERSION #REQUIREMENT_VERSION"),
    ("REQUIREMENT_VIEW_DEFINITION", "s s s #_CONTEXT (#_CONTEXT) #REQUIREMENT_VERSION"),
    ("STRING_REPRESENTATION_ITEM", "s s"),
    ("TIME_OFFSET", "n n w"),
    ("TRACING_RELATIONSHIP", "s s s #REQUIREMENT_VIEW_DEFINITION #REQUIREMENT_VIEW_DEFINITION"),
    ("UNIT", "s w"),
    ("VALUE_WITH_UNIT", "#UNIT ?"),
    ("VIEW_DEFINITION_CONTEXT", "s s s"),
];

fn signature(entity: &str) -> Option<&'static str> {
    ENTITIES.iter().find(|(name, _)| *name == entity).map(|(_, signature)| *signature)
}

pub(super) fn is_known(entity: &str) -> bool {
    signature(entity).is_some()
}

/// A diagnostic's code, and what is wrong with an instance. `entity_of` names the others.
pub(super) fn fault<'a>(
    instance: &Instance,
    entity_of: &impl Fn(u64) -> Option<&'a str>,
) -> Option<(Code, String)> {
    let references = instance.references();
    if let Some(missing) = references.into_iter().find(|&number| entity_of(number).is_none()) {
        return Some((Code::Unresolved, format!("refers to #{missing}, which is not in the file")));
    }
    let kinds: Vec<&str> = signature(&instance.entity)?.split(' ').collect();
    let found = instance.values.len();
    let wanted = kinds.len();
    if found != wanted {
        let noun = if found == 1 { "parameter" } else { "parameters" };
        return Some((Code::Schema, format!("has {found} {noun}, and should have {wanted}")));
    }
    let wrong = instance
        .values
        .iter()
        .zip(&kinds)
        .position(|(value, kind)| !fits(value, kind, entity_of))?;
    Some((
        Code::Schema,
        format!("should have {} as parameter {}", describe(kinds[wrong]), wrong + 1),
    ))
}

fn fits<'a>(value: &Value, kind: &str, entity_of: &impl Fn(u64) -> Option<&'a str>) -> bool {
    match (value, kind) {
        (Value::Unset, _) | (_, "?") => true,
        (Value::Text(_), "s") | (Value::Number(_), "n") | (Value::Word(_), "w") => true,
        (Value::List(members), _) if kind.starts_with('(') => {
            members.iter().all(|member| fits(member, kind.trim_matches(['(', ')']), entity_of))
        }
        // An entity that is not read may be a subtype of the one that is wanted.
        (&Value::Reference(number), _) if let Some(ending) = kind.strip_prefix('#') => {
            entity_of(number).is_some_and(|entity| entity.ends_with(ending) || !is_known(entity))
        }
        _ => false,
    }
}

fn describe(kind: &str) -> String {
    match kind {
        "s" => "a string".to_owned(),
        "n" => "a number".to_owned(),
        "w" => "an enumeration value".to_owned(),
        "#" => "a reference".to_owned(),
        "#_CONTEXT" => "a reference to a context".to_owned(),
        "#_DEFINITION" => "a reference to a view definition".to_owned(),
        "#_WITH_UNIT" => "a reference to a value with a unit".to_owned(),
        _ if kind.starts_with('(') => "a set of references".to_owned(),
        _ => format!("a reference to an instance of {}", &kind[1..]),
    }
}
