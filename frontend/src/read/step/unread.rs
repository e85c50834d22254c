//! The instances that are not read: each entity is listed as not checked, and one that could add
//! parts or change a count leaves that count unknown.

use std::collections::BTreeMap;

use abd_kernel::Rational;
use rustc_hash::FxHashSet;

use super::data::{Data, Item};
use super::parts::Elements;
use super::schema;
use super::syntax::Instance;
use crate::base::Code;
use crate::base::source::{Diagnostic, Span};
use crate::model::blocks::{
    BlockModel, Element, ElementId, Expr, ExprKind, Hole, HoleKind, Kind, Multiplicity,
};
use crate::model::ledger::Construct;
use crate::model::plcs::own;

/// The most entities named by the warning about those that are not read.
const MAX_NAMED: usize = 8;

/// Words in the names of the entities that say what an assembly is made of.
const STRUCTURAL_WORDS: [&str; 5] = ["USAGE", "ASSEMBLY", "COMPONENT", "ALTERNATE", "SUBSTITUT"];

/// These relate two parts, and put neither inside the other.
const OTHER_RELATIONSHIPS: [&str; 3] =
    ["MAKE_FROM_RELATIONSHIP", "PRODUCT_VERSION_RELATIONSHIP", "SUPPLIED_PART_RELATIONSHIP"];

/// The entities of an instance that are not read.
pub(super) fn entities(instance: &Instance) -> impl Iterator<Item = &str> {
    let own = Some(&*instance.entity).filter(|it| !it.is_empty() && !schema::is_known(it));
    own.into_iter().chain(instance.others.iter().map(|other| &*other.entity))
}

pub(super) fn account(
    data: &Data,
    parts: &Elements,
    model: &mut BlockModel,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut first_places: BTreeMap<&str, Span> = BTreeMap::new();
    let mut replaceable = FxHashSet::default();
    let items: Vec<Item<'_>> = data.items().collect();
    for item in &items {
        for entity in entities(item) {
            first_places.entry(entity).or_insert(item.span);
            for id in affected(*item, entity, parts, model) {
                loosen(model, id, format!("#{} {entity}", item.number), item.span);
                if entity.contains("ALTERNATE") {
                    replaceable.insert(id);
                }
            }
        }
    }
    // A usage may hold the alternate, which need not have the components of the part that it names.
    for &id in parts.values().flatten() {
        if model[id].types.iter().any(|it| replaceable.contains(it)) {
            let span = model[id].span;
            let what = "a component that has an alternate".to_owned();
            model[id].types.clear();
            model[id].extras_mut().holes.push(Hole { kind: HoleKind::MissingType, span, what });
        }
    }
    for (entity, &span) in &first_places {
        leave_aside(model, None, format!("instances of {entity}"), span);
    }
    list_properties(data, parts, model);
    diagnostics.extend(warning(&first_places));
}

/// The definitions and usages whose parts an unread entity of an instance could change.
fn affected(item: Item<'_>, entity: &str, parts: &Elements, model: &BlockModel) -> Vec<ElementId> {
    if &*item.entity == "NEXT_ASSEMBLY_USAGE" {
        return parts.get(&item.number).cloned().unwrap_or_default();
    }
    let named: Vec<_> = item.references().iter().filter_map(|number| parts.get(number)).collect();
    let mut elements: Vec<ElementId> = named.iter().copied().flatten().copied().collect();
    let only_describes = entity.ends_with("_ASSIGNMENT") || entity.contains("PROPERTY");
    if entity.contains("EFFECTIVITY") {
        elements.retain(|&id| !model[id].is_definition);
        return elements;
    }
    if only_describes || OTHER_RELATIONSHIPS.contains(&entity) {
        return Vec::new();
    }
    // These have the whole as their fourth parameter, and say nothing of what is in the component.
    let is_usage = entity.ends_with("_USAGE") || entity == "ASSEMBLY_COMPONENT_RELATIONSHIP";
    if is_usage && item.others.is_empty() && item.follow(4).is_some() {
        let whole = item.follow(3).and_then(|whole| parts.get(&whole.number));
        return whole.cloned().unwrap_or_default();
    }
    let is_structural = named.len() > 1
        || STRUCTURAL_WORDS.iter().any(|word| entity.contains(word))
        || elements.iter().any(|&id| !model[id].is_definition);
    if is_structural { elements } else { Vec::new() }
}

/// A definition may then have more parts, and a usage any count.
fn loosen(model: &mut BlockModel, id: ElementId, what: String, span: Span) {
    let element = &mut model[id];
    if element.is_definition {
        element.extras_mut().holes.push(Hole { kind: HoleKind::MissingType, span, what });
        return;
    }
    let lower = Expr { kind: ExprKind::Number(Rational::ZERO), span };
    element.multiplicity = Some(Box::new(Multiplicity { lower, upper: None }));
    element.extras_mut().holes.push(Hole { kind: HoleKind::Unsupported, span, what });
}

/// The properties of parts, such as masses.
fn list_properties(data: &Data, parts: &Elements, model: &mut BlockModel) {
    for property in data.all("ASSIGNED_PROPERTY") {
        let owner = property.follow(3).and_then(|it| parts.get(&it.number)?.first());
        let name = property.string(1).or_else(|| Some(property.classes().next()?.name));
        if let Some(&owner) = owner.filter(|_| name.as_deref() != Some(own::MULTIPLICITY)) {
            let name = name.unwrap_or_else(|| format!("#{}", property.number));
            leave_aside(model, Some(owner), format!("property {name}"), property.span);
        }
    }
}

fn leave_aside(model: &mut BlockModel, owner: Option<ElementId>, name: String, span: Span) {
    let name = Some(name.into());
    let id = model.add(Element { kind: Kind::Other, name, owner, span, ..Element::default() });
    model.set_construct(id, Construct::Unsupported);
}

fn warning(first_places: &BTreeMap<&str, Span>) -> Option<Diagnostic> {
    let first = *first_places.values().min()?;
    let mut names: Vec<&str> = first_places.keys().copied().take(MAX_NAMED).collect();
    if first_places.len() > MAX_NAMED {
        names.push("and others");
    }
    let message = format!("instances of these entities are not read: {}", names.join(", "));
    Some(Code::Unsupported.warning(first, message))
}
