//! The elements of a ReqIF file that both its reader and its writer look for.

use std::borrow::Cow;
use std::fmt::Write;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::Event;

use super::text::single_spaced;
use super::xml::Element;

/// The attributes that an export gives each requirement.
pub(crate) const RESULTS: [&str; 5] =
    ["abd.Verdict", "abd.Margin", "abd.CheckedOn", "abd.Expression", "abd.Remarks"];

/// The description of an export's own data type is this, and then the version of the format.
pub(crate) const EXPORT_MARK: &str = "abd-export ";
pub(crate) const VERSION: u32 = 1;

/// The relation that an export writes for a decomposition.
pub(crate) const DERIVED_FROM: &str = "derived from";

/// Elements of XHTML that start and end a line.
const BLOCKS: [&str; 17] = [
    "div",
    "p",
    "br",
    "hr",
    "li",
    "tr",
    "dt",
    "dd",
    "pre",
    "blockquote",
    "caption",
    "h1",
    "h2",
    "h3",
    "h4",
    "h5",
    "h6",
];

/// The identifier of something that an export adds. Two keys never give the same one.
pub(crate) fn own_identifier(kind: &str, key: &str) -> String {
    let mut identifier = format!("abd-{kind}-");
    for byte in key.bytes() {
        match byte {
            b'.' | b'-' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => identifier.push(byte.into()),
            _ => _ = write!(identifier, "_{byte:02X}"),
        }
    }
    identifier
}

pub(crate) fn content(root: Element<'_>) -> Option<Element<'_>> {
    root.child("CORE-CONTENT")?.child("REQ-IF-CONTENT")
}

pub(crate) fn identifier(element: Element<'_>) -> Cow<'_, str> {
    element.attribute("IDENTIFIER").unwrap_or_default()
}

/// What a person calls it. Some tools give only an identifier.
pub(crate) fn label(element: Element<'_>) -> Cow<'_, str> {
    let name = element.attribute("LONG-NAME").filter(|it| !it.trim().is_empty());
    name.unwrap_or_else(|| identifier(element))
}

/// The identifier in a child such as `<TYPE><SPEC-OBJECT-TYPE-REF>t1</…></TYPE>`.
pub(crate) fn reference(element: Element<'_>, role: &'static str) -> Option<String> {
    element.listed(role).next().map(plain_text)
}

/// The text in an element. Of XHTML it keeps the lines, and leaves out what is struck out.
pub(crate) fn plain_text(element: Element<'_>) -> String {
    let markup = element.markup();
    if !markup.contains(['<', '&']) {
        return single_spaced(markup);
    }
    let mut reader = Reader::from_str(markup);
    reader.config_mut().expand_empty_elements = true;
    let mut lines = Vec::new();
    let mut line = String::new();
    let mut struck = 0usize;
    loop {
        let (name, is_start) = match reader.read_event() {
            Ok(Event::Start(tag)) => (tag.local_name().as_ref().to_vec(), true),
            Ok(Event::End(tag)) => (tag.local_name().as_ref().to_vec(), false),
            Ok(Event::Eof) | Err(_) => break,
            Ok(event) => {
                let text = String::from_utf8_lossy(&event);
                match event {
                    _ if struck > 0 => {}
                    Event::Text(_) | Event::CData(_) => line += &text,
                    Event::GeneralRef(_) => {
                        line += &unescape(&format!("&{text};")).unwrap_or_default();
                    }
                    _ => {}
                }
                continue;
            }
        };
        match &*String::from_utf8_lossy(&name) {
            "del" | "s" | "strike" if is_start => struck += 1,
            "del" | "s" | "strike" => struck -= 1,
            // Without it, ten to the third would be 103.
            "sup" if is_start && struck == 0 => line.push('^'),
            "td" | "th" => line.push(' '),
            name if BLOCKS.contains(&name) => lines.push(single_spaced(&std::mem::take(&mut line))),
            _ => {}
        }
    }
    lines.push(single_spaced(&line));
    lines.retain(|line| !line.is_empty());
    lines.join("\n")
}
