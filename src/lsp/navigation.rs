//! Definitions, references, the outline and completion, from the index of names.

use abd_analysis::base::one_line;
use abd_frontend::base::source::{FileId, Span};
use abd_frontend::read::index::{Category, Declaration, Referent, Texts};
use serde_json::{Value, json};

use super::documents::{Document, Documents};
use super::lines::Lines;
use super::places::Places;
use super::protocol::{Position, Range};
use crate::overlay::canonical;

/// The most completions in one answer. The editor asks again as more is typed.
const MOST_COMPLETIONS: usize = 500;

/// The deepest outline. A declaration that is further in is listed beside its owner.
const MOST_LEVELS: usize = 32;

const DETAIL_WIDTH: usize = 80;

/// The index, as seen from one open file.
pub struct Navigator<'a> {
    pub texts: &'a Texts,
    documents: &'a Documents,
    pub document: &'a Document,
    pub file: FileId,
    pub lines: Lines<'a>,
    pub places: Places<'a>,
}

impl<'a> Navigator<'a> {
    /// `None` for a file in a format that has no index.
    pub fn new(texts: &'a Texts, documents: &'a Documents, document: &'a Document) -> Option<Self> {
        let file = texts.files().find(|&id| {
            let source = texts.sources.file(id);
            *source.text == *document.text && canonical(source.name.as_ref()) == document.path
        })?;
        let places = Places::new(&texts.sources, texts.files());
        Some(Self { texts, documents, document, file, lines: Lines::new(&document.text), places })
    }

    pub fn offset(&self, position: Position) -> u32 {
        self.lines.offset(position) as u32
    }

    /// Of a span in this file.
    pub fn range(&self, span: Span) -> Range {
        self.lines.range(span.start as usize, span.end as usize)
    }

    /// Leaves out what is inside an archive, which an editor cannot open.
    fn locations(&self, spans: impl Iterator<Item = Span>) -> Value {
        let mut locations = Vec::new();
        for place in spans.filter_map(|span| self.places.span(span)) {
            if self.documents.at(&place.path).is_some() || place.path.is_file() {
                locations
                    .push(json!({"uri": self.documents.uri(&place.path), "range": place.range}));
            }
        }
        locations.into()
    }

    pub fn definition(&self, position: Position) -> Value {
        let index = self.texts.index();
        let offset = self.offset(position);
        let mut found = Vec::new();
        for reference in index.references_at(self.file, offset) {
            if let Referent::Declared(id) = reference.referent {
                found.push(id);
            }
        }
        if found.is_empty() {
            found.extend(index.declaration_at(self.file, offset));
        }
        self.locations(found.into_iter().map(|id| index.declarations[id].name_span))
    }

    /// A feature and the redefinitions that keep its name are one thing to a reader.
    pub fn references(&self, position: Position, with_declaration: bool) -> Value {
        let index = self.texts.index();
        let offset = self.offset(position);
        let declared = index.declaration_at(self.file, offset).map(Referent::Declared);
        let used = index.references_at(self.file, offset).map(|it| &it.referent).next();
        let Some(wanted) = used.or(declared.as_ref()) else { return Value::Null };
        let origin = |referent: &Referent| match *referent {
            Referent::Declared(id) => Some(index.origin(id)),
            Referent::Library(_) => None,
        };
        let wanted_origin = origin(wanted);
        let is_same =
            |it: &Referent| it == wanted || wanted_origin.is_some() && origin(it) == wanted_origin;
        let uses = index.references.iter().filter(|it| is_same(&it.referent)).map(|it| it.span);
        let declaration = wanted_origin.filter(|_| with_declaration);
        self.locations(
            declaration.map(|id| index.declarations[id].name_span).into_iter().chain(uses),
        )
    }

    pub fn outline(&self) -> Value {
        let declarations = &self.texts.index().declarations;
        // The symbols that are not yet finished, outermost first, each with its declaration.
        let mut open: Vec<(Span, Value)> = Vec::new();
        let mut top = Vec::new();
        let mut close_last = |open: &mut Vec<(Span, Value)>| {
            let Some((_, symbol)) = open.pop() else { return };
            let siblings = open.last_mut().and_then(|(_, owner)| owner["children"].as_array_mut());
            siblings.unwrap_or(&mut top).push(symbol);
        };
        for declaration in declarations.iter().filter(|it| it.head.file == self.file) {
            let Some(symbol) = self.symbol(declaration) else { continue };
            let own = declaration.extent;
            let encloses = |outer: Span| outer.start < own.start && own.end <= outer.end;
            while open.len() == MOST_LEVELS || open.last().is_some_and(|it| !encloses(it.0)) {
                close_last(&mut open);
            }
            open.push((own, symbol));
        }
        while !open.is_empty() {
            close_last(&mut open);
        }
        top.into()
    }

    fn symbol(&self, declaration: &Declaration) -> Option<Value> {
        let head = one_line(self.texts.sources.text(declaration.head), DETAIL_WIDTH);
        let (name, detail) = match declaration.category {
            Category::Unlisted => return None,
            _ if !declaration.name.trim().is_empty() => (declaration.name.as_str(), head.as_str()),
            Category::Statement if !head.is_empty() => (head.as_str(), ""),
            _ => return None,
        };
        let Declaration { extent, name_span, .. } = *declaration;
        let whole = Span {
            start: extent.start.min(name_span.start),
            end: extent.end.max(name_span.end),
            ..extent
        };
        Some(json!({
            "name": name,
            "detail": detail,
            "kind": kinds(declaration.category).symbol,
            "range": self.range(whole),
            "selectionRange": self.range(name_span),
            "children": [],
        }))
    }

    pub fn completion(&self, position: Position) -> Value {
        let found = self.texts.complete(self.file, self.offset(position));
        let range = self.range(found.typed);
        let is_quoted = self.texts.sources.text(found.typed).starts_with('\'');
        let items = found.words.iter().take(MOST_COMPLETIONS).enumerate().map(|(rank, word)| {
            let plain = word.text.trim_matches('\'');
            json!({
                "label": word.text,
                "kind": kinds(word.category).completion,
                "detail": one_line(&word.detail, DETAIL_WIDTH),
                "sortText": format!("{rank:03}"),
                "filterText": if is_quoted { format!("'{plain}") } else { plain.to_owned() },
                "textEdit": {"range": range, "newText": word.text},
            })
        });
        json!({"isIncomplete": found.words.len() > MOST_COMPLETIONS, "items": items.collect::<Vec<_>>()})
    }
}

/// The protocol's `SymbolKind` and `CompletionItemKind`, which choose an icon.
struct Kinds {
    symbol: u8,
    completion: u8,
}

fn kinds(category: Category) -> Kinds {
    let (symbol, completion) = match category {
        Category::Package => (4, 9),
        Category::Definition => (5, 7),
        Category::Value => (7, 10),
        Category::Part => (8, 5),
        Category::Statement => (11, 8),
        Category::Function => (12, 3),
        Category::Usage | Category::Unlisted => (13, 6),
        Category::Unit => (14, 11),
        Category::Keyword => (20, 14),
        Category::Variant => (22, 20),
    };
    Kinds { symbol, completion }
}
