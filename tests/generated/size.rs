//! Keeps a model small enough for all its implementations to be listed.

use crate::model::{Form, Model, Sort, Value};

const MAX_IMPLEMENTATIONS: usize = 96;
const MAX_OBJECTS: usize = 14;

/// Upper estimates, for one object with all that it holds.
struct Size {
    implementations: usize,
    objects: usize,
}

pub fn is_small(model: &Model) -> bool {
    let mut classes = 0..model.classes.len();
    classes.all(|class| model.classes[class].form == Form::Body || size(model, &[class]).is_some())
}

/// Gives `None` for what is too large.
fn size(model: &Model, classes: &[usize]) -> Option<Size> {
    let mut total = Size { implementations: 0, objects: 0 };
    let variants = model.variation(classes).map(|it| model.variants(it)).unwrap_or_default();
    if variants.is_empty() || variants.iter().any(|it| classes.contains(it)) {
        total = size_as_chosen(model, classes)?;
    } else {
        for variant in variants {
            let own = size_as_chosen(model, &[classes, &[variant]].concat())?;
            total.implementations += own.implementations;
            total.objects = total.objects.max(own.objects);
        }
    }
    (total.implementations <= MAX_IMPLEMENTATIONS && total.objects <= MAX_OBJECTS).then_some(total)
}

fn size_as_chosen(model: &Model, classes: &[usize]) -> Option<Size> {
    let mut total = Size { implementations: 1, objects: 1 };
    for attribute in model.attributes(classes) {
        total.implementations *= values(model, classes, &attribute.name, attribute.sort)?;
    }
    for held in model.held(classes) {
        let member = size(model, &held.classes)?;
        if held.is_alias {
            continue;
        }
        let most = held.range.most.unwrap_or(held.range.least).max(held.range.least);
        let counts = held.range.least..=most;
        let fillings = counts.map(|count| member.implementations.pow(count as u32)).sum();
        total.implementations = total.implementations.checked_mul(fillings)?;
        total.objects += most * member.objects;
    }
    Some(total)
}

/// Gives `None` if two unrelated defaults cancel, since the attribute may then have any value.
fn values(model: &Model, classes: &[usize], name: &str, sort: Sort) -> Option<usize> {
    let mut defaults = Vec::new();
    let mut choices = None;
    for (class, attribute) in model.declared_attributes(classes) {
        match attribute.value {
            _ if attribute.name != name => {}
            Value::None => {}
            Value::Default(_) => defaults.push(class),
            Value::Variants(ref variants) => choices = Some(variants.len()),
            Value::Fixed(_) | Value::Formula(_) => return Some(1),
        }
    }
    if choices.is_some() {
        return choices;
    }
    if defaults.is_empty() {
        return Some(match sort {
            Sort::Integer => 3,
            Sort::Boolean | Sort::Enumeration => 2,
            // A `bind` or an assertion gives these their value.
            Sort::Real | Sort::Mass | Sort::Temperature | Sort::Inexact => 1,
            Sort::Vector | Sort::Force => return None,
        });
    }
    let overrides_all = |&own: &usize| defaults.iter().all(|it| model.lineage(&[own]).contains(it));
    defaults.iter().any(overrides_all).then_some(1)
}
