//! Changes to an XML file that leave every other byte of it as it was.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::base::xml::{Element, Tree};

/// An element that is to be added.
pub(super) struct New {
    name: String,
    attributes: String,
    children: Vec<New>,
    /// Its content, if that is not other new elements.
    markup: String,
}

/// Text as an attribute's value or an element's content. XML cannot hold most control characters.
pub(super) fn escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\t' | '\n' | '\r' => escaped += &format!("&#{};", c as u32),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(c),
        }
    }
    escaped
}

impl New {
    pub(super) fn named(name: impl Into<String>) -> Self {
        let name = name.into();
        Self { name, attributes: String::new(), children: Vec::new(), markup: String::new() }
    }

    pub(super) fn with(mut self, attribute: &str, value: &str) -> Self {
        self.attributes += &format!(" {attribute}=\"{}\"", escaped(value));
        self
    }

    pub(super) fn holding(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    pub(super) fn with_markup(self, markup: String) -> Self {
        Self { markup, ..self }
    }

    fn write(&self, prefix: &str, depth: usize, out: &mut String) {
        let Self { name, attributes, children, markup } = self;
        *out += &format!("{}<{prefix}{name}{attributes}", new_line(depth));
        if children.is_empty() && markup.is_empty() {
            return out.push_str("/>");
        }
        out.push('>');
        *out += markup;
        for child in children {
            child.write(prefix, depth + 1, out);
        }
        if !children.is_empty() {
            *out += &new_line(depth);
        }
        *out += &format!("</{prefix}{name}>");
    }
}

fn new_line(depth: usize) -> String {
    format!("\n{}", "  ".repeat(depth))
}

pub(super) struct Edits<'a> {
    text: &'a str,
    /// Each with what takes its place. No two overlap.
    replaced: Vec<(Range<usize>, String)>,
    /// For each element, by its number, the children that come after its own.
    appended: BTreeMap<usize, (Element<'a>, Vec<New>)>,
}

impl<'a> Edits<'a> {
    pub(super) fn new(tree: &Tree<'a>) -> Self {
        Self { text: tree.text, replaced: Vec::new(), appended: BTreeMap::new() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.replaced.is_empty() && self.appended.is_empty()
    }

    /// Where the white space before a position starts.
    fn before_space(&self, position: usize) -> usize {
        self.text[..position].trim_ascii_end().len()
    }

    pub(super) fn replace(&mut self, place: Range<usize>, text: String) {
        self.replaced.push((place, text));
    }

    pub(super) fn remove(&mut self, element: Element<'_>) {
        let start = self.before_space(element.start_tag().start);
        self.replace(start..element.end_tag().end, String::new());
    }

    pub(super) fn set(&mut self, element: Element<'_>, attribute: &str, value: &str) {
        let (prefix, name) = element.qualified_name();
        let after_name = element.start_tag().start + "<".len() + prefix.len() + name.len();
        match element.attribute_place(attribute) {
            Some(place) => self.replace(place, escaped(value)),
            None => self
                .replace(after_name..after_name, New::named("").with(attribute, value).attributes),
        }
    }

    /// Adds items to the child of `parent` that is named `list`. A missing list is made, before
    /// the first child that has one of the `later` names.
    pub(super) fn extend(
        &mut self,
        parent: Element<'a>,
        list: &str,
        later: &[&str],
        items: Vec<New>,
    ) {
        if items.is_empty() {
            return;
        }
        if let Some(list) = parent.child(list) {
            return self.append(list, items);
        }
        let list = New::named(list).holding(items);
        let Some(next) = parent.children().find(|it| later.contains(&it.name())) else {
            return self.append(parent, vec![list]);
        };
        let mut text = String::new();
        list.write(parent.qualified_name().0, next.depth(), &mut text);
        let at = self.before_space(next.start_tag().start);
        self.replace(at..at, text);
    }

    fn append(&mut self, parent: Element<'a>, items: Vec<New>) {
        self.appended.entry(parent.index).or_insert((parent, Vec::new())).1.extend(items);
    }

    pub(super) fn apply(mut self) -> String {
        for (parent, items) in std::mem::take(&mut self.appended).into_values() {
            let (prefix, name) = parent.qualified_name();
            let mut text = String::new();
            for item in items {
                item.write(prefix, parent.depth() + 1, &mut text);
            }
            let end = parent.end_tag();
            if end.is_empty() {
                let closed = format!(">{text}{}</{prefix}{name}>", new_line(parent.depth()));
                self.replace(end.start - "/>".len()..end.start, closed);
            } else {
                let at = self.before_space(end.start);
                self.replace(at..at, text);
            }
        }
        self.replaced.sort_by_key(|(place, _)| (place.start, place.end));
        let mut out = String::with_capacity(self.text.len());
        let mut copied = 0;
        for (place, text) in self.replaced {
            out += &self.text[copied..place.start];
            out += &text;
            copied = place.end;
        }
        out + &self.text[copied..]
    }
}
