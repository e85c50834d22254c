//! Finds a parts list's header among titles and empty rows. Whichever separator makes a line name
//! the serial numbers and one more field is the file's.

use super::table::{Records, tidy};
use super::{Column, FIELDS, Field, Mark, PartsList};
use crate::base::Code;
use crate::base::source::{Diagnostic, FileId, Span};
use crate::base::text::letters;

/// How many lines are searched for the header, and how long it may be.
const MAX_LINES: usize = 1000;
const MAX_HEADER_BYTES: usize = 1 << 20;

/// Each separator, with the decimal mark that spreadsheets use beside it.
const SEPARATORS: [(u8, Option<Mark>); 4] =
    [(b',', Some(Mark::Point)), (b';', Some(Mark::Comma)), (b'\t', None), (b'|', None)];

/// The headings of each `Field`, as `letters` gives them. An earlier one wins.
const HEADINGS: [&[&str]; FIELDS] = [
    &["id", "serial", "serialnumber", "serialno", "sn"],
    &["parent", "parentid", "parentserial", "parentserialnumber", "parentserialno", "parentsn"],
    &["slot", "usage", "position"],
    &["type", "definition", "parttype"],
    &["connectedto", "connections"],
];

pub(super) struct Header {
    /// With columns, and no rows.
    pub list: PartsList,
    pub separator: u8,
    /// Where the rows start.
    pub end: usize,
}

pub(super) fn find(file: FileId, text: &str) -> Result<Header, Diagnostic> {
    let starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1));
    let found = starts.take(MAX_LINES).find_map(|start| {
        let head = &text[..text.floor_char_boundary(start + MAX_HEADER_BYTES)];
        SEPARATORS.iter().find_map(|&separator| header_at(file, head, start, separator))
    });
    let header = found.ok_or_else(|| {
        let help = "a parts list starts with a row such as: id,parent,slot,type,mass [kg]";
        let (code, rows) = match text.lines().nth(MAX_LINES) {
            Some(_) => (Code::Limit, format!("none of the first {MAX_LINES} rows")),
            None => (Code::Input, "no row".to_owned()),
        };
        let message = format!("{rows} names the columns `id`, and `parent` or `type`");
        code.error(Span { file, start: 0, end: 0 }, message).with_help(help)
    })?;
    let columns = &header.list.columns;
    let is_twin = |at: &usize| {
        let name = letters(&columns[*at].name);
        header.list.fields.iter().flatten().any(|&field| letters(&columns[field].name) == name)
    };
    let twin = header.list.value_columns().find(is_twin);
    twin.map(|at| (columns[at].span, format!("two columns are named `{}`", columns[at].name)))
        .map_or(Ok(header), |(span, message)| Err(Code::Input.error(span, message)))
}

fn header_at(
    file: FileId,
    text: &str,
    start: usize,
    (separator, usual_mark): (u8, Option<Mark>),
) -> Option<Header> {
    let mut records = Records::new(file, text, start, separator);
    let span = records.advance(text.len())?;
    let columns: Vec<Column> = records.cells().map(|cell| column(cell, span, text)).collect();
    let names: Vec<String> = columns.iter().map(|column| letters(&column.name)).collect();
    let position = |heading: &&str| names.iter().position(|name| name == heading);
    let fields = HEADINGS.map(|headings| headings.iter().find_map(position));
    let has = |field: Field| fields[field as usize].is_some();
    (has(Field::Serial) && (has(Field::Parent) || has(Field::Type))).then(|| Header {
        list: PartsList { columns, fields, usual_mark, ..PartsList::default() },
        separator,
        end: span.end as usize,
    })
}

/// Reads `mass`, `mass [kg]` or `mass (kg)`.
pub(super) fn column(heading: &str, row: Span, text: &str) -> Column {
    let bracketed = |[open, close]: [char; 2]| heading.strip_suffix(close)?.split_once(open);
    let (name, unit) = bracketed(['[', ']']).or(bracketed(['(', ')'])).unwrap_or((heading, ""));
    // The search is for the caret alone, so a long header does without it.
    let line = text.get(row.start as usize..row.end as usize).filter(|line| line.len() < 1 << 12);
    let start = line.and_then(|line| line.rfind(heading)).map(|at| row.start + at as u32);
    let span = start.map_or(row, |start| Span { start, end: start + heading.len() as u32, ..row });
    Column { name: tidy(name).to_owned(), unit: tidy(unit).to_owned(), span }
}
