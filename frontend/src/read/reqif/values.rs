//! The attribute values of an object or a specification, as text.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::Code;
use crate::base::reqif::{RESULTS, identifier, label, plain_text, reference};
use crate::base::source::Diagnostic;
use crate::base::xml::Element;

/// A few bytes of a file may refer to a long name or default, so the copies have a limit.
const MAX_COPIED_BYTES: usize = 1 << 30;

/// What a value takes beside its text.
const VALUE_BYTES: usize = 128;

/// The name of each attribute, with its value.
pub(super) type Values = Vec<(String, String)>;

type Table<'a, T> = FxHashMap<Cow<'a, str>, T>;

pub(super) struct Schema<'a> {
    types: Table<'a, Element<'a>>,
    /// The names of attribute definitions, and of the values of enumerations.
    attributes: Table<'a, Cow<'a, str>>,
    literals: Table<'a, Cow<'a, str>>,
    /// For a type, each of its attribute definitions that has a default, with that default.
    defaults: FxHashMap<usize, Vec<(Cow<'a, str>, Element<'a>)>>,
    room: usize,
}

impl<'a> Schema<'a> {
    pub(super) fn of(content: Element<'a>) -> Self {
        let named = |element| (identifier(element), label(element));
        let types = || content.listed("SPEC-TYPES");
        let literals = content.listed("DATATYPES").flat_map(|it| it.listed("SPECIFIED-VALUES"));
        let default = |it: Element<'a>| Some((identifier(it), it.listed("DEFAULT-VALUE").next()?));
        let defaults = |it: Element<'a>| {
            (it.index, it.listed("SPEC-ATTRIBUTES").filter_map(default).collect())
        };
        Self {
            types: types().map(|it| (identifier(it), it)).collect(),
            attributes: types().flat_map(|it| it.listed("SPEC-ATTRIBUTES")).map(named).collect(),
            literals: literals.map(named).collect(),
            defaults: types().map(defaults).collect(),
            room: MAX_COPIED_BYTES,
        }
    }

    pub(super) fn type_of(&self, element: Element<'_>) -> Option<Element<'a>> {
        self.types.get(&*reference(element, "TYPE")?).copied()
    }

    pub(super) fn spend(&mut self, bytes: usize, place: Element<'_>) -> Result<(), Diagnostic> {
        self.room = self.room.checked_sub(bytes).ok_or_else(|| {
            let limit = MAX_COPIED_BYTES >> 20;
            let message = format!("the objects hold more than the limit of {limit} MiB of text");
            Code::Limit.error(place.span(), message)
        })?;
        Ok(())
    }

    /// Those that it states, and then its type's defaults. An earlier export's results are left
    /// out, since they may be stale.
    pub(super) fn values(
        &mut self,
        element: Element<'a>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Values, Diagnostic> {
        let stated = element.listed("VALUES");
        let mut all: Vec<_> =
            stated.map(|it| (reference(it, "DEFINITION").unwrap_or_default(), it)).collect();
        let stated: FxHashSet<String> = all.iter().map(|it| it.0.clone()).collect();
        let defaults = self.type_of(element).and_then(|it| self.defaults.get(&it.index));
        let unstated = defaults.into_iter().flatten().filter(|it| !stated.contains(&*it.0));
        all.extend(unstated.map(|it| (it.0.to_string(), it.1)));

        let mut values = Values::new();
        for (definition, value) in all {
            let written = value.end_tag().end - value.start_tag().start;
            self.spend(VALUE_BYTES + definition.len() + written, element)?;
            let name = self.attributes.get(&*definition).map(|name| name.to_string());
            let name = name.unwrap_or_else(|| {
                let message = format!("the attribute `{definition}` is not defined in this file");
                diagnostics.push(Code::Unresolved.warning(value.span(), message));
                definition
            });
            self.spend(name.len(), element)?;
            let text = self.text(value)?;
            if !text.is_empty() && !RESULTS.contains(&&*name) {
                values.push((name, text));
            }
        }
        Ok(values)
    }

    fn text(&mut self, value: Element<'a>) -> Result<String, Diagnostic> {
        if let Some(text) = value.attribute("THE-VALUE") {
            return Ok(text.trim().to_owned());
        }
        if let Some(markup) = value.child("THE-VALUE") {
            return Ok(plain_text(markup));
        }
        let mut names = Vec::new();
        for literal in value.listed("VALUES").map(plain_text) {
            let name = self.literals.get(&*literal).map_or(literal.clone(), |it| it.to_string());
            self.spend(name.len(), value)?;
            names.push(name);
        }
        Ok(names.join(", "))
    }
}
