//! An XML file as a tree of places in its text, so that a writer can change a part and keep the rest.
//!
//! No entity is expanded beyond XML's own five, and nothing is fetched.

use std::borrow::Cow;
use std::fmt::Display;
use std::ops::Range;

use quick_xml::Reader;
use quick_xml::escape::{EscapeError, unescape};
use quick_xml::events::Event;
use quick_xml::events::attributes::Attributes;

use super::Code;
use super::source::{Diagnostic, FileId, Span};

/// Real files nest about 20 elements deep.
pub(crate) const MAX_DEPTH: usize = 1000;
const MAX_ELEMENTS: usize = 20_000_000;

pub(crate) struct Tree<'a> {
    pub text: &'a str,
    file: FileId,
    /// In the order of their start tags.
    entries: Vec<Entry>,
}

struct Entry {
    start_tag: Range<u32>,
    /// Empty for an element such as `<a/>`.
    end_tag: Range<u32>,
    /// The first entry that is not inside this one.
    next: u32,
    depth: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    tree: &'a Tree<'a>,
    /// Its number in the file.
    pub index: usize,
}

pub(crate) fn malformed(span: Span, why: impl Display) -> Diagnostic {
    Code::Syntax.error(span, format!("cannot read this XML: {why}"))
}

fn unescaped(text: &str, span: Span) -> Result<Cow<'_, str>, Diagnostic> {
    unescape(text).map_err(|error| match error {
        EscapeError::UnrecognizedEntity(_, name) => {
            malformed(span, format!("`&{name};` is not one of XML's own entities"))
        }
        other => malformed(span, other),
    })
}

/// What is between the brackets of a start tag, and the length of the name that it starts with.
fn inside(tag: &str) -> (&str, usize) {
    let inside = &tag[1..tag.len() - 1];
    let inside = inside.strip_suffix('/').unwrap_or(inside);
    (inside, inside.find(|c: char| c.is_ascii_whitespace()).unwrap_or(inside.len()))
}

fn attributes(tag: &str) -> Attributes<'_> {
    let (inside, name_length) = inside(tag);
    let mut attributes = Attributes::new(inside, name_length);
    // The library's check for repeated names is quadratic.
    attributes.with_checks(false);
    attributes
}

impl<'a> Tree<'a> {
    pub(crate) fn parse(text: &'a str, file: FileId) -> Result<Self, Diagnostic> {
        let mut tree = Self { text, file, entries: Vec::new() };
        // The library would pass over a byte-order mark, and not count it.
        let body = text.trim_start_matches('\u{feff}');
        let mut reader = Reader::from_str(body);
        let mut open: Vec<usize> = Vec::new();
        let mut end = text.len() - body.len();
        loop {
            let event = reader.read_event();
            let start = end;
            end = text.len() - body.len() + reader.buffer_position() as usize;
            end = text.ceil_char_boundary(end.clamp(start, text.len()));
            let span = Span { file, start: start as u32, end: end as u32 };
            match event.map_err(|error| malformed(span, error))? {
                Event::Start(_) => open.push(tree.add(span, open.len())?),
                Event::Empty(_) => _ = tree.add(span, open.len())?,
                Event::End(_) => {
                    let at = open.pop().ok_or_else(|| malformed(span, "this tag ends nothing"))?;
                    tree.entries[at].next = tree.entries.len() as u32;
                    tree.entries[at].end_tag = span.start..span.end;
                }
                Event::GeneralRef(_) => _ = unescaped(&text[start..end], span)?,
                Event::Eof if !open.is_empty() => {
                    return Err(malformed(span, "the file ends before its elements do"));
                }
                Event::Eof if tree.entries.is_empty() => {
                    return Err(malformed(span, "it has no elements"));
                }
                Event::Eof => return Ok(tree),
                _ => {}
            }
        }
    }

    fn add(&mut self, span: Span, depth: usize) -> Result<usize, Diagnostic> {
        let at = self.entries.len();
        if depth == MAX_DEPTH {
            let message = format!("elements nest deeper than the limit of {MAX_DEPTH}");
            return Err(Code::Limit.error(span, message));
        }
        if at == MAX_ELEMENTS {
            let message = format!("this file has more than the limit of {MAX_ELEMENTS} elements");
            return Err(Code::Limit.error(span, message));
        }
        if depth == 0 && at > 0 {
            return Err(malformed(span, "it has a second root element"));
        }
        for attribute in attributes(&self.text[span.start as usize..span.end as usize]) {
            let attribute = attribute.map_err(|error| malformed(span, error))?;
            unescaped(&String::from_utf8_lossy(&attribute.value), span)?;
        }
        self.entries.push(Entry {
            start_tag: span.start..span.end,
            end_tag: span.end..span.end,
            next: at as u32 + 1,
            depth: depth as u32,
        });
        Ok(at)
    }

    pub(crate) fn root(&self) -> Element<'_> {
        Element { tree: self, index: 0 }
    }
}

impl<'a> Element<'a> {
    fn entry(self) -> &'a Entry {
        &self.tree.entries[self.index]
    }

    pub(crate) fn start_tag(self) -> Range<usize> {
        self.entry().start_tag.start as usize..self.entry().start_tag.end as usize
    }

    /// Empty for an element such as `<a/>`.
    pub(crate) fn end_tag(self) -> Range<usize> {
        self.entry().end_tag.start as usize..self.entry().end_tag.end as usize
    }

    /// Of its start tag.
    pub(crate) fn span(self) -> Span {
        let Range { start, end } = self.entry().start_tag;
        Span { file: self.tree.file, start, end }
    }

    pub(crate) fn depth(self) -> usize {
        self.entry().depth as usize
    }

    /// Its prefix with the colon, and its name.
    pub(crate) fn qualified_name(self) -> (&'a str, &'a str) {
        let (inside, length) = inside(&self.tree.text[self.start_tag()]);
        let whole = &inside[..length];
        whole.split_at(whole.find(':').map_or(0, |colon| colon + 1))
    }

    pub(crate) fn name(self) -> &'a str {
        self.qualified_name().1
    }

    /// Where an attribute's value is, between its quotation marks.
    pub(crate) fn attribute_place(self, name: &str) -> Option<Range<usize>> {
        let mut all = attributes(&self.tree.text[self.start_tag()]).flatten();
        let Cow::Borrowed(value) = all.find(|it| it.key.0 == name.as_bytes())?.value else {
            return None;
        };
        let start = value.as_ptr().addr() - self.tree.text.as_ptr().addr();
        Some(start..start + value.len())
    }

    pub(crate) fn attribute(self, name: &str) -> Option<Cow<'a, str>> {
        unescape(&self.tree.text[self.attribute_place(name)?]).ok()
    }

    pub(crate) fn children(self) -> impl Iterator<Item = Self> {
        let inner = move |index| {
            (index < self.entry().next as usize).then_some(Self { tree: self.tree, index })
        };
        std::iter::successors(inner(self.index + 1), move |it| inner(it.entry().next as usize))
    }

    /// All the elements inside it, each before its own.
    pub(crate) fn descendants(self) -> impl Iterator<Item = Self> {
        (self.index + 1..self.entry().next as usize).map(move |index| Self { index, ..self })
    }

    pub(crate) fn child(self, name: &str) -> Option<Self> {
        self.children().find(|it| it.name() == name)
    }

    /// The children of each child that has this name.
    pub(crate) fn listed(self, name: &'a str) -> impl Iterator<Item = Self> {
        self.children().filter(move |it| it.name() == name).flat_map(Self::children)
    }

    /// Its content as it is written.
    pub(crate) fn markup(self) -> &'a str {
        &self.tree.text[self.start_tag().end..self.end_tag().start]
    }
}
