//! Finding the element that a user names.

use crate::model::blocks::{BlockModel, Element, ElementId, Kind};

/// How alike two names must be for one to be suggested for the other.
const NEAR: f64 = 0.8;

/// Why a name picks out no one element.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NotFound {
    /// Nothing has it. This is the qualified name of something with a name like it.
    Missing { near: Option<String> },
    /// Each of these has it.
    Ambiguous(Vec<ElementId>),
}

/// The definition or usage with this qualified name, tail of one, or XMI id.
///
/// A full name wins over a tail, a structure over a requirement or a behaviour, and a definition or
/// a usage in a package over a nested usage.
pub fn find(model: &BlockModel, name: &str) -> Result<ElementId, NotFound> {
    if let Some(id) = model.ids().find(|&id| model[id].external_id.as_deref() == Some(name)) {
        return Ok(id);
    }
    let wanted = segments(name);
    let is_named = |&id: &ElementId| {
        let element = &model[id];
        // A `satisfy` only borrows the name of its requirement.
        !matches!(element.kind, Kind::Package | Kind::Satisfy) && element.label().is_some()
    };
    let ranked: Vec<_> = (model.ids().filter(is_named))
        .filter_map(|id| Some((rank(model, id, is_whole_name(model, id, &wanted)?), id)))
        .collect();
    let Some(best) = ranked.iter().map(|pair| pair.0).max() else {
        let last = wanted.last().map_or(String::new(), |last| last.to_lowercase());
        let likeness = |id: ElementId| {
            strsim::jaro_winkler(&model[id].label().unwrap_or_default().to_lowercase(), &last)
        };
        let near = model.ids().filter(is_named).map(|id| (likeness(id), id));
        let near = near.filter(|pair| pair.0 > NEAR).min_by(|a, b| b.0.total_cmp(&a.0));
        return Err(NotFound::Missing { near: near.map(|(_, id)| model.qualified_name(id)) });
    };
    match ranked.iter().filter(|pair| pair.0 == best).map(|pair| pair.1).collect::<Vec<_>>()[..] {
        [only] => Ok(only),
        ref several => Err(NotFound::Ambiguous(several.to_vec())),
    }
}

fn rank(model: &BlockModel, id: ElementId, is_whole: bool) -> [bool; 3] {
    let element = &model[id];
    let is_structure = matches!(
        element.kind,
        Kind::Part | Kind::Item | Kind::Plain | Kind::Occurrence | Kind::Connection
    );
    let is_outer = element.owner.is_none_or(|owner| model[owner].kind == Kind::Package);
    [is_whole, is_structure, element.is_definition || is_outer]
}

/// Whether `wanted` is all of an element's qualified name, and `None` if it is not even its tail.
fn is_whole_name(model: &BlockModel, id: ElementId, wanted: &[&str]) -> Option<bool> {
    let outwards = std::iter::successors(Some(&model[id]), |inner| Some(&model[inner.owner?]));
    let mut named = outwards.filter(|element| element.label().is_some());
    let has = |element: &Element, name: &str| {
        [&element.name, &element.short_name].iter().any(|own| own.as_deref() == Some(name))
    };
    let is_tail = wanted.iter().rev().all(|name| named.next().is_some_and(|next| has(next, name)));
    is_tail.then(|| named.next().is_none())
}

/// Splits at each `::` outside quotes, and drops the quotes.
fn segments(mut name: &str) -> Vec<&str> {
    let mut found = Vec::new();
    loop {
        let quoted = name.strip_prefix('\'').and_then(|inner| {
            inner.split_once("'::").or_else(|| Some((inner.strip_suffix('\'')?, "")))
        });
        let (first, rest) = quoted.or_else(|| name.split_once("::")).unwrap_or((name, ""));
        found.push(first);
        if rest.is_empty() {
            return found;
        }
        name = rest;
    }
}
