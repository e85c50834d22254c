//! Streams XML into a flat table of elements that borrows from the text.
//!
//! Most of a file is diagrams and settings inside `xmi:Extension`. Those stream past, but for the
//! two facts kept only there. No entity is expanded beyond XML's own five.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::Event;
use quick_xml::events::attributes::Attributes;

use crate::base::Code;
use crate::base::source::{Diagnostic, FileId, Span};
use crate::base::xml::{MAX_DEPTH, malformed};

#[derive(Debug, Default)]
pub(super) struct Element<'a> {
    pub prefix: &'a str,
    pub tag: &'a str,
    /// XMI's own are named `xmi:id`, `xmi:idref` and `xmi:type`, whatever their prefix was.
    pub attributes: Vec<(&'a str, Cow<'a, str>)>,
    pub text: String,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    pub span: Span,
}

impl Element<'_> {
    pub(super) fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| *key == name).map(|(_, value)| value.as_ref())
    }
}

#[derive(Debug, Default)]
pub(super) struct Document<'a> {
    /// In document order, from the root.
    pub elements: Vec<Element<'a>>,
    /// Enterprise Architect's documentation, by the id of what it describes.
    pub notes: Vec<(String, String)>,
}

pub(super) fn parse(text: &str, file: FileId) -> Result<Document<'_>, Diagnostic> {
    let mut reader = Reader::from_str(text);
    let mut builder = Builder::default();
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event();
        let end = reader.buffer_position() as usize;
        let span = Span { file, start: start as u32, end: end as u32 };
        let source = text.get(start..end).unwrap_or_default();
        match event.map_err(|error| malformed(span, error))? {
            Event::Start(_) => builder.open(source, span)?,
            Event::Empty(_) => {
                builder.open(source, span)?;
                builder.close();
            }
            Event::End(_) => builder.close(),
            Event::Text(_) => builder.text(source),
            Event::CData(data) => builder.text(&String::from_utf8_lossy(&data)),
            Event::GeneralRef(_) if builder.extension_depth == 0 => {
                builder.text(&unescape(source).map_err(|error| malformed(span, error))?);
            }
            Event::Eof => return builder.finish(span),
            _ => {}
        }
    }
}

#[derive(Default)]
struct Builder<'a> {
    document: Document<'a>,
    open: Vec<usize>,
    /// How many elements are open in an extension, itself included.
    extension_depth: usize,
    /// The id that an extension is now describing.
    described: Option<String>,
}

impl<'a> Builder<'a> {
    fn open(&mut self, source: &'a str, span: Span) -> Result<(), Diagnostic> {
        let inside = source.trim_start_matches('<').trim_end_matches(['>', '/']);
        let name = inside.split(|c: char| c.is_ascii_whitespace()).next().unwrap_or_default();
        let (prefix, tag) = name.split_once(':').unwrap_or(("", name));
        let read = || {
            let attributes = attributes(inside, name.len(), span)?;
            Ok(Element { prefix, tag, attributes, span, ..Element::default() })
        };
        if self.extension_depth > 0 || tag == "Extension" {
            self.extension_depth += 1;
            if matches!(tag, "referenceExtension" | "element" | "properties") {
                self.keep_from_extension(read()?);
            }
            return Ok(());
        }
        if self.open.len() == MAX_DEPTH {
            let message = format!("elements nest deeper than the limit of {MAX_DEPTH}");
            return Err(Code::Limit.error(span, message));
        }
        let index = self.document.elements.len();
        let parent = self.open.last().copied();
        match parent {
            Some(parent) => self.document.elements[parent].children.push(index),
            None if index > 0 => return Err(malformed(span, "it has a second root element")),
            None => {}
        }
        self.document.elements.push(Element { parent, ..read()? });
        self.open.push(index);
        Ok(())
    }

    fn keep_from_extension(&mut self, element: Element<'a>) {
        match (element.tag, self.extension_depth, self.open.last()) {
            ("referenceExtension", 2, Some(&link)) => {
                self.document.elements[link].attributes.extend(element.attributes);
            }
            ("element", 3, _) => self.described = element.attribute("xmi:idref").map(Into::into),
            ("properties", 4, _) => {
                let note = element.attribute("documentation").map(String::from);
                self.document.notes.extend(self.described.take().zip(note));
            }
            _ => {}
        }
    }

    fn close(&mut self) {
        match self.extension_depth {
            0 => drop(self.open.pop()),
            _ => self.extension_depth -= 1,
        }
    }

    fn text(&mut self, text: &str) {
        if let (0, Some(&index)) = (self.extension_depth, self.open.last()) {
            let kept = &mut self.document.elements[index].text;
            kept.push_str(if kept.is_empty() { text.trim_start() } else { text });
        }
    }

    fn finish(self, span: Span) -> Result<Document<'a>, Diagnostic> {
        if self.document.elements.is_empty() {
            Err(malformed(span, "it has no elements"))
        } else if self.open.is_empty() {
            Ok(self.document)
        } else {
            Err(malformed(span, "the file ends before its elements do"))
        }
    }
}

fn attributes(
    tag: &str,
    name_length: usize,
    span: Span,
) -> Result<Vec<(&str, Cow<'_, str>)>, Diagnostic> {
    let mut found = Vec::new();
    // The library's check for repeated names is quadratic.
    for attribute in Attributes::new(tag, name_length).with_checks(false) {
        let attribute = attribute.map_err(|error| malformed(span, error))?;
        let key = str::from_utf8(attribute.key.0).map_err(|error| malformed(span, error))?;
        let key = match key.split_once(':') {
            Some((_, "id")) => "xmi:id",
            Some((_, "idref")) => "xmi:idref",
            Some((_, "type")) => "xmi:type",
            _ => key,
        };
        found.push((key, attribute.unescape_value().map_err(|error| malformed(span, error))?));
    }
    Ok(found)
}
