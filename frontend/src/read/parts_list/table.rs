//! Reads a parts list from CSV as spreadsheets save it.
//!
//! The text is cut at line breaks and the pieces are read in parallel. A cut may fall inside a
//! quoted cell: then the piece before it runs over, and the next is read again from there.

use rayon::prelude::*;

use super::header::{self, Header};
use super::headings::Override;
use super::{Column, PartsList, report_some};
use crate::base::Code;
use crate::base::source::{Diagnostic, FileId, Sources, Span};
use crate::base::text::letters;

/// The most rows in a list, with its titles, its header and its empty rows.
pub(super) const MAX_ROWS: usize = 10_000_000;

const PIECE_BYTES: usize = 1 << 18;

/// Reads the cells of a decoded file. It has no rows if it has too many, or no header.
pub(super) fn read(
    sources: &Sources,
    file: FileId,
    overrides: &[Override],
    diagnostics: &mut Vec<Diagnostic>,
) -> PartsList {
    let text = &sources.file(file).text;
    if let Some(start) = past_the_last_row(text) {
        let message = format!("this list has more than the limit of {MAX_ROWS} rows");
        let fault = Code::Limit.error(Span { file, start, end: start }, message);
        diagnostics.push(fault.with_help("split it into several lists, each of whole units"));
        return PartsList::default();
    }
    read_in_pieces(text, file, overrides, PIECE_BYTES, diagnostics)
}

/// Where the first line starts that is one too many.
fn past_the_last_row(text: &str) -> Option<u32> {
    // Counting is many times faster than finding, and is all that nearly any list needs.
    if text.len() <= MAX_ROWS || text.bytes().filter(|&byte| byte == b'\n').count() < MAX_ROWS {
        return None;
    }
    let start = text.match_indices('\n').nth(MAX_ROWS - 1)?.0 + 1;
    (start < text.len()).then_some(start as u32)
}

pub(super) fn read_in_pieces(
    text: &str,
    file: FileId,
    overrides: &[Override],
    piece_bytes: usize,
    diagnostics: &mut Vec<Diagnostic>,
) -> PartsList {
    let header = match header::find(file, text, overrides) {
        Ok(header) => header,
        Err(fault) => {
            diagnostics.push(fault);
            return PartsList::default();
        }
    };
    let next_cut = |&cut: &usize| {
        let from = cut + piece_bytes;
        Some(from + 1 + text.as_bytes().get(from..)?.iter().position(|&byte| byte == b'\n')?)
    };
    let cuts: Vec<usize> = std::iter::successors(Some(header.list.header.end as usize), next_cut)
        .chain([text.len()])
        .collect();
    let piece = |start, stop| Piece::read(&header, file, text, start, stop);
    let mut pieces: Vec<Piece> = cuts.par_windows(2).map(|cut| piece(cut[0], cut[1])).collect();
    for at in 1..pieces.len() {
        if pieces[at - 1].end > cuts[at] {
            pieces[at] = piece(pieces[at - 1].end, cuts[at + 1]);
        }
    }
    if let Some(span) = pieces.iter().find_map(|piece| piece.other_header) {
        let fault = Code::Input.error(span, "this header differs from the first one");
        diagnostics.push(fault.with_help("give each list a file of its own, or the same columns"));
        return PartsList::default();
    }
    report_some(pieces.iter_mut().flat_map(|piece| piece.faults.drain(..)), diagnostics);
    let mut list = header.list;
    list.rows.reserve(pieces.iter().map(|piece| piece.list.rows.len()).sum());
    list.ends.reserve(pieces.iter().map(|piece| piece.list.ends.len()).sum());
    for piece in pieces {
        list.append(piece.list);
    }
    list
}

#[derive(Default)]
struct Piece {
    list: PartsList,
    faults: Vec<Diagnostic>,
    /// The first repeated header under which the cells would mean something else.
    other_header: Option<Span>,
    /// Where its last row ends.
    end: usize,
}

impl Piece {
    /// Reads the rows that start from `start` and before `stop`.
    fn read(header: &Header, file: FileId, text: &str, start: usize, stop: usize) -> Self {
        let mut records = Records::new(file, text, start, header.list.separator);
        let mut piece = Self { end: start, ..Self::default() };
        let list = &header.list;
        while let Some(span) = records.advance(stop) {
            piece.end = span.end as usize;
            let is_heading = |&at: &usize| records.cell(at) == list.columns[at].name;
            if records.cells().all(str::is_empty) {
                continue;
            }
            // Lists that were joined, or printed in pages, repeat their header.
            if header.known.iter().all(is_heading) {
                let differs = |(cell, first): (&str, &Column)| {
                    let column = header::column(cell, span, text);
                    letters(&column.name) != letters(&first.name) || column.unit != first.unit
                };
                if records.cells().zip(&list.columns).any(differs) {
                    piece.other_header.get_or_insert(span);
                }
                continue;
            }
            if let Some(fault) = records.fault(header, span) {
                piece.faults.push(fault);
                piece.list.flawed.push(piece.list.rows().end);
            }
            piece.list.push(span, records.cells());
        }
        piece
    }
}

/// The records of a text, from some place on.
pub(super) struct Records<'a> {
    file: FileId,
    text: &'a str,
    start: usize,
    reader: csv::Reader<&'a [u8]>,
    record: csv::StringRecord,
}

impl<'a> Records<'a> {
    pub(super) fn new(file: FileId, text: &'a str, start: usize, separator: u8) -> Self {
        let mut builder = csv::ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(separator);
        let reader = builder.from_reader(&text.as_bytes()[start..]);
        Self { file, text, start, reader, record: csv::StringRecord::new() }
    }

    fn offset(&self) -> usize {
        self.start + self.reader.position().byte() as usize
    }

    /// Moves to the next record if it starts before `stop`, and gives its place.
    pub(super) fn advance(&mut self, stop: usize) -> Option<Span> {
        let start = self.text.len() - self.text[self.offset()..].trim_start_matches('\n').len();
        // Text in memory, cut at ASCII separators, can fail neither to be read nor to be UTF-8.
        let has_more = start < stop && self.reader.read_record(&mut self.record).unwrap_or(false);
        has_more.then(|| Span { file: self.file, start: start as u32, end: self.offset() as u32 })
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &str> {
        self.record.iter().map(tidy)
    }

    /// How many white spaces stand before the text of a cell.
    pub(super) fn indentation(&self, column: usize) -> usize {
        let cell = self.record.get(column).unwrap_or_default();
        cell.chars().take_while(|c| c.is_whitespace()).count()
    }

    fn cell(&self, column: usize) -> &str {
        self.record.get(column).map_or("", tidy)
    }

    /// What would shift this record's cells, or hide other records in it.
    fn fault(&self, header: &Header, span: Span) -> Option<Diagnostic> {
        let width = header.list.columns.len();
        let separator = char::from(header.list.separator);
        let holds_a_row =
            |cell: &str| cell.contains('\n') && cell.matches(separator).count() + 1 >= width;
        let (message, help) =
            if self.record.as_slice().contains('\n') && self.record.iter().any(holds_a_row) {
                ("a quoted cell runs on over other rows".to_owned(), "close its quotation mark")
            } else if self.record.len() > width && !self.cells().skip(width).all(str::is_empty) {
                let message =
                    format!("this row has {} cells, and the header {width}", self.record.len());
                (message, "put quotation marks around a cell that holds the separator")
            } else {
                return None;
            };
        Some(Code::Input.error(span, message).with_help(help))
    }
}

/// A cell without its padding, or the quotes that a space or a `="007"` formula leaves in it.
pub(super) fn tidy(cell: &str) -> &str {
    let is_plain = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii_alphanumeric);
    if is_plain(cell.as_bytes().first()) && is_plain(cell.as_bytes().last()) {
        return cell;
    }
    let cell =
        cell.trim_matches(|c: char| c.is_whitespace() || "\u{feff}\u{200b}\u{1a}".contains(c));
    let opened = cell.strip_prefix('"').or_else(|| cell.strip_prefix("=\""));
    opened.and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
}
