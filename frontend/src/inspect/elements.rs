//! Which element of the block model stands at a place, and that element in words.
//!
//! A place in XMI holds only an XML tag, so a report shows the element instead.

use std::collections::BTreeMap;

use crate::base::source::{Sources, Span};
use crate::model::blocks::{BlockModel, ElementId, Expr, Kind, expressions};
use crate::model::wording::Wording;

pub struct Elements<'a> {
    words: Wording<'a>,
    /// The place of each declaration, expression and hole, with its element.
    places: BTreeMap<Span, ElementId>,
}

/// How many places before a given one, or generals of an element, are looked at.
const MAX_NEIGHBOURS: usize = 16;

impl<'a> Elements<'a> {
    pub fn new(model: &'a BlockModel, sources: &'a Sources) -> Self {
        let mut places = BTreeMap::new();
        for id in model.ids() {
            places.entry(model[id].span).or_insert(id);
        }
        for id in model.ids() {
            for expr in expressions(model, id) {
                places.entry(expr.span).or_insert(id);
            }
            for hole in &model[id].holes {
                places.entry(hole.span).or_insert(id);
            }
        }
        Self { words: Wording { model, sources }, places }
    }

    fn at(&self, span: Span) -> Option<ElementId> {
        let before = self.places.range(..=Span { end: u32::MAX, ..span }).rev();
        let holds = |place: &Span| place.file == span.file && place.end >= span.end;
        let around = before.take(MAX_NEIGHBOURS).find(|(place, _)| holds(place));
        self.places.get(&span).or(around.map(|(_, id)| id)).copied()
    }

    /// The qualified name of the element that a place is in, or of its nearest owner with a name.
    pub fn name_at(&self, span: Span) -> Option<String> {
        Some(self.words.model.qualified_name(self.at(span)?)).filter(|name| !name.is_empty())
    }

    /// The documentation of the element at a place.
    pub fn documentation_at(&self, span: Span) -> Option<&'a str> {
        self.words.model[self.at(span)?].extras().text.as_deref()
    }

    /// The name and the documentation of the nearest definitions that the element at a place is of.
    pub fn definitions_at(&self, span: Span) -> Vec<(&'a str, Option<&'a str>)> {
        let model = self.words.model;
        let mut lineage = Vec::from_iter(self.at(span));
        for next in 0..MAX_NEIGHBOURS {
            let Some(&id) = lineage.get(next) else { break };
            for general in model.direct_generals(id).take(MAX_NEIGHBOURS) {
                if !lineage.contains(&general) {
                    lineage.push(general);
                }
            }
        }
        let definitions = lineage.into_iter().filter(|&id| model[id].is_definition);
        definitions.map(|id| (self.words.name(id), model[id].extras().text.as_deref())).collect()
    }

    /// The declaration at a place, much as SysML v2 would write it: `Car::wheels : Wheel[4]`.
    pub fn declaration_at(&self, span: Span) -> Option<String> {
        let id = self.at(span)?;
        let words = self.words;
        let element = &words.model[id];
        let owner = element.owner.filter(|&it| words.model[it].kind != Kind::Package);
        let mut text = match (owner, element.label()) {
            (Some(owner), Some(name)) => format!("{}::{name}", words.name(owner)),
            (Some(owner), None) => {
                format!("a {} in {}", noun(element.kind), words.name(owner))
            }
            (None, _) => words.name(id).to_owned(),
        };
        if !element.types.is_empty() {
            let sign = if element.is_definition { ":>" } else { ":" };
            text += &format!(" {sign} {}", words.describe(&element.types));
        }
        if let Some(bounds) = &element.multiplicity {
            let lower = words.quote(&bounds.lower);
            let upper = bounds.upper.as_ref().map_or("*".to_owned(), |it| words.quote(it));
            text +=
                &if lower == upper { format!("[{lower}]") } else { format!("[{lower}..{upper}]") };
        }
        for path in &element.subsets {
            text += &format!(" :> {}", words.dotted(path));
        }
        if let Some(value) = &element.value {
            text += &format!(" = {}", words.quote(&value.expr));
        }
        let ends = element.members.iter().filter_map(|&it| words.model[it].references.as_ref());
        let ends: Vec<String> = ends.map(|path| words.dotted(path)).collect();
        if !ends.is_empty() {
            text += &format!(", between {}", ends.join(" and "));
        }
        let result: Option<&Expr> = element.result.as_deref();
        Some(text + &result.map_or(String::new(), |it| format!(" {{ {} }}", words.quote(it))))
    }
}

fn noun(kind: Kind) -> &'static str {
    match kind {
        Kind::Constraint => "constraint",
        Kind::Binding => "binding",
        Kind::Connection => "connection",
        Kind::Part => "part",
        Kind::Port => "port",
        _ => "declaration",
    }
}
