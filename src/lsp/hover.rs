//! What is shown for the name or the claim under the pointer. It is plain text, so that nothing in
//! a model can become a link or an image.

use abd_analysis::base::one_line;
use abd_frontend::base::source::Span;
use abd_frontend::read::index::{Category, Declaration, Referent};
use serde_json::{Value, json};

use super::model::{Model, State};
use super::navigation::Navigator;
use super::protocol::Position;

const HEAD_WIDTH: usize = 200;
const DOCUMENTATION_WIDTH: usize = 600;
const MOST_NOTES: usize = 8;

pub fn hover(navigator: &Navigator<'_>, model: &Model, position: Position) -> Value {
    let index = navigator.texts.index();
    let offset = navigator.offset(position);
    let declared = index.declaration_at(navigator.file, offset);
    let used = index.references_at(navigator.file, offset).next();
    // In `:>> mass` the name is the new feature's, and in `satisfy r` it is the requirement's.
    let is_feature = |&id: &usize| index.declarations[id].category != Category::Statement;
    let mut paragraphs = Vec::new();
    let target = match (declared.filter(is_feature), used.map(|it| &it.referent)) {
        (Some(id), _) | (None, Some(&Referent::Declared(id))) => Some(id),
        (None, Some(Referent::Library(name))) => {
            paragraphs.push(format!("{name}\nin the standard library"));
            None
        }
        (None, None) => declared,
    };

    let name = target.map(|id| index.qualified_name(id));
    let declaration = target.map(|id| &index.declarations[id]);
    let head = declaration.and_then(|it| navigator.places.span(it.head));
    if let Some((declaration, name)) = declaration.zip(name.as_deref()) {
        paragraphs.push(describe(navigator, declaration, name));
        paragraphs.extend(declaration.documentation.map(|span| documentation(navigator, span)));
    }
    let ranges = model.ranges.as_ref().zip(head.as_ref());
    if let Some(lines) = ranges.and_then(|(all, it)| all.get(&(it.path.clone(), it.range.start))) {
        paragraphs.push(format!("Proved:\n{}", lines.join("\n")));
    }
    let mut notes = model.notes.iter().filter(|note| {
        let is_here =
            *note.place.path == navigator.document.path && note.place.range.holds(position);
        let is_at_head = head.as_ref().is_some_and(|head| {
            head.path == note.place.path && head.range.start == note.place.range.start
        });
        is_here || is_at_head || name.as_ref().is_some_and(|it| !it.is_empty() && *it == note.name)
    });
    paragraphs.extend(notes.by_ref().take(MOST_NOTES).map(|note| note.text.clone()));
    match notes.count() {
        0 => {}
        rest => paragraphs.push(format!("and {rest} more")),
    }
    if paragraphs.is_empty() {
        return Value::Null;
    }
    if model.state != State::Ready || model.ranges.is_none() {
        paragraphs.push("Proofs are still under way.".to_owned());
    }
    json!({"contents": {"kind": "plaintext", "value": paragraphs.join("\n\n")}})
}

fn describe(navigator: &Navigator<'_>, declaration: &Declaration, name: &str) -> String {
    let quote = |span| one_line(navigator.texts.sources.text(span), HEAD_WIDTH);
    let mut lines = vec![name.to_owned()];
    lines.extend(Some(quote(declaration.head)).filter(|head| head != name));
    if !declaration.types.is_empty() {
        let types: Vec<_> = declaration.types.iter().copied().map(quote).collect();
        lines.push(format!("type: {}", types.join(", ")));
    }
    let is_usage = matches!(declaration.category, Category::Part | Category::Value)
        && !navigator.texts.is_theory(declaration.head.file);
    match declaration.multiplicity {
        Some(span) => lines.push(format!("multiplicity: {}", quote(span))),
        None if is_usage => lines.push("multiplicity: not stated".to_owned()),
        None => {}
    }
    lines.join("\n")
}

/// A `doc` comment, without its stars.
fn documentation(navigator: &Navigator<'_>, span: Span) -> String {
    let comment = navigator.texts.sources.text(span);
    let lines = comment.trim_start_matches("/*").trim_end_matches("*/").lines();
    let words: Vec<_> = lines.map(|line| line.trim_start().trim_start_matches('*')).collect();
    one_line(&words.join(" "), DOCUMENTATION_WIDTH)
}
