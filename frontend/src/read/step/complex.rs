//! Complex instances. Part 21 writes one as a list of entities, each with only the parameters
//! that it declares itself. Put together in the order of inheritance, they are a simple instance.

use super::schema;
use super::syntax::Record;

/// An entity, with the number of parameters that it declares itself.
type Layer = (&'static str, usize);

const PRODUCT: Layer = ("PRODUCT", 3);
const VERSION: Layer = ("PRODUCT_VERSION", 3);
const VIEW: Layer = ("PRODUCT_VIEW_DEFINITION", 6);
const RELATIONSHIP: Layer = ("VIEW_DEFINITION_RELATIONSHIP", 5);
const ITEM: Layer = ("REPRESENTATION_ITEM", 1);
const UNIT: Layer = ("UNIT", 2);

/// Each entity that is read and has supertypes, after those. An instance of several is read as
/// the first.
const LINEAGES: &[&[Layer]] = &[
    &[
        RELATIONSHIP,
        ("VIEW_DEFINITION_USAGE", 0),
        ("ASSEMBLY_COMPONENT_RELATIONSHIP", 2),
        ("NEXT_ASSEMBLY_USAGE", 0),
    ],
    &[PRODUCT, ("PART", 0)],
    &[VERSION, ("PART_VERSION", 0)],
    &[VIEW, ("PART_VIEW_DEFINITION", 0)],
    &[PRODUCT, ("REQUIREMENT", 0)],
    &[VERSION, ("REQUIREMENT_VERSION", 0)],
    &[VIEW, ("REQUIREMENT_VIEW_DEFINITION", 0)],
    &[RELATIONSHIP, ("REQUIREMENT_COLLECTION_RELATIONSHIP", 0)],
    &[RELATIONSHIP, ("TRACING_RELATIONSHIP", 0)],
    &[("PRODUCT_VERSION_RELATIONSHIP", 4), ("REQUIREMENT_VERSION_RELATIONSHIP", 0)],
    &[PRODUCT, ("DOCUMENT", 0)],
    &[VERSION, ("DOCUMENT_VERSION", 0)],
    &[VIEW, ("DOCUMENT_DEFINITION", 0), ("DIGITAL_DOCUMENT_DEFINITION", 1)],
    &[VIEW, ("DOCUMENT_DEFINITION", 0)],
    &[("CLASS", 3), ("EXTERNAL_CLASS", 1)],
    &[ITEM, ("MEASURE_ITEM", 0), ("VALUE_WITH_UNIT", 2), ("NUMERICAL_ITEM_WITH_UNIT", 0)],
    &[ITEM, ("STRING_REPRESENTATION_ITEM", 1)],
    &[UNIT, ("MASS_UNIT", 0)],
    &[UNIT, ("LENGTH_UNIT", 0)],
    &[UNIT, ("CONTEXT_DEPENDENT_UNIT", 0)],
];

/// The simple instance that these records make, and those that are left over. There is at least
/// one record.
pub(super) fn flatten(mut records: Vec<Record>) -> Result<(Record, Vec<Record>), String> {
    records.sort_by(|one, other| one.entity.cmp(&other.entity));
    if let Some(pair) = records.windows(2).find(|pair| pair[0].entity == pair[1].entity) {
        return Err(format!("this complex instance has {} twice", pair[0].entity));
    }
    let leaf = |lineage: &[Layer]| lineage[lineage.len() - 1].0;
    let Some(lineage) = LINEAGES.iter().find(|it| position(&records, leaf(it)).is_some()) else {
        let at = records.iter().position(|it| schema::is_known(&it.entity)).unwrap_or(0);
        return Ok((records.remove(at), records));
    };
    let entity = leaf(lineage);
    let mut values = Vec::new();
    for &(layer, wanted) in *lineage {
        let own = match position(&records, layer) {
            Some(at) => records.remove(at).values,
            None if wanted == 0 => continue,
            None => {
                return Err(format!(
                    "this complex instance of {entity} lacks its supertype {layer}"
                ));
            }
        };
        if own.len() != wanted {
            let noun = if own.len() == 1 { "parameter" } else { "parameters" };
            return Err(format!("{layer} has {} {noun} here, and should have {wanted}", own.len()));
        }
        values.extend(own);
    }
    Ok((Record { entity: entity.into(), values }, records))
}

fn position(records: &[Record], entity: &str) -> Option<usize> {
    records.iter().position(|record| *record.entity == *entity)
}
