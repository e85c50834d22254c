//! Finds a parts list's header among titles and empty rows. Whichever separator makes a line name
//! known columns is the file's.

use super::headings::{Heading, Override, Suggestion};
use super::table::{Records, tidy};
use super::{Column, Mark, PartsList};
use crate::base::Code;
use crate::base::source::{Diagnostic, FileId, Span};

/// How many lines are searched for the header, and how long it may be.
pub(super) const MAX_LINES: usize = 1000;
const MAX_HEADER_BYTES: usize = 1 << 20;

/// Each separator, with the decimal mark that spreadsheets use beside it.
const SEPARATORS: [(u8, Option<Mark>); 4] =
    [(b',', Some(Mark::Point)), (b';', Some(Mark::Comma)), (b'\t', None), (b'|', None)];

/// How much a row looks like a header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Likeness {
    /// It has so many known headings and no two together, as `Part no,TR-1,Name,Trolley` has too.
    Scattered(usize),
    Sure,
}

pub(super) struct Header {
    /// With columns, and no rows.
    pub list: PartsList,
    pub likeness: Likeness,
    /// The columns by which a row is known to repeat it.
    pub known: Vec<usize>,
}

/// The first row that is surely a header, or else the likeliest.
pub(super) fn find(file: FileId, text: &str, overrides: &[Override]) -> Result<Header, Diagnostic> {
    let starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1));
    let mut best: Option<Header> = None;
    for start in starts.take(MAX_LINES) {
        let head = &text[..text.floor_char_boundary(start + MAX_HEADER_BYTES)];
        for separator in SEPARATORS {
            let Some(header) = header_at(file, head, start, separator, overrides) else { continue };
            if header.likeness == Likeness::Sure {
                return Ok(header);
            }
            if best.as_ref().is_none_or(|best| best.likeness < header.likeness) {
                best = Some(header);
            }
        }
    }
    best.ok_or_else(|| {
        let help = "a parts list starts with a row such as `Level,Part number,Qty` or \
            `id,parent,type,mass [kg]`; name other headings with --column 'HEADING=ROLE'";
        let (code, rows) = match text.lines().nth(MAX_LINES) {
            Some(_) => (Code::Limit, format!("none of the first {MAX_LINES} rows")),
            None => (Code::Input, "no row".to_owned()),
        };
        let message = format!("{rows} names the columns of a parts list");
        code.error(Span { file, start: 0, end: 0 }, message).with_help(help)
    })
}

fn header_at(
    file: FileId,
    text: &str,
    start: usize,
    (separator, usual_mark): (u8, Option<Mark>),
    overrides: &[Override],
) -> Option<Header> {
    // A heading may hold a line break only inside quotation marks.
    let line = text[start..].split('\n').next()?;
    if !line.contains([char::from(separator), '"']) {
        return None;
    }
    let mut records = Records::new(file, text, start, separator);
    let span = records.advance(text.len())?;
    let columns: Vec<Column> = records.cells().map(|cell| column(cell, span, text)).collect();
    let (likeness, known) = judge(&columns, overrides)?;
    let list = PartsList { columns, usual_mark, separator, header: span, ..PartsList::default() };
    Some(Header { list, likeness, known })
}

/// `None` unless some column could say what the parts are.
fn judge(columns: &[Column], overrides: &[Override]) -> Option<(Likeness, Vec<usize>)> {
    use Heading::{Id, Item, Name, Parent, PartNumber, Serial, Type};
    let suggestions: Vec<Option<Suggestion>> = columns.iter().map(Suggestion::of).collect();
    let first = |wanted: &[Heading]| {
        suggestions.iter().position(|it| it.is_some_and(|it| wanted.contains(&it.heading)))
    };
    let serial = first(&[Id, Serial]);
    let others = [first(&[Parent]), first(&[Type])];
    if serial.is_some() && others != [None; 2] {
        return Some((Likeness::Sure, others.into_iter().chain([serial]).flatten().collect()));
    }
    let is_named = |at: usize| overrides.iter().any(|it| it.names(&columns[at]));
    let filled: Vec<usize> =
        (0..columns.len()).filter(|&at| !columns[at].name.is_empty()).collect();
    let mut known = filled.clone();
    known.retain(|&at| suggestions[at].is_some() || is_named(at));
    let names_parts = first(&[Type, PartNumber, Name, Item]).is_some();
    if filled.len() < 2 || !(names_parts || known.iter().any(|&at| is_named(at))) {
        return None;
    }
    let is_known = |at: &usize| known.binary_search(at).is_ok();
    let has_neighbours = filled.windows(2).any(|pair| pair.iter().all(is_known));
    Some((if has_neighbours { Likeness::Sure } else { Likeness::Scattered(known.len()) }, known))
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
