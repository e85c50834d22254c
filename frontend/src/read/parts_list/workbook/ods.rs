//! OpenDocument workbooks.
//!
//! A few bytes may repeat a cell a billion times, and the reader makes each of them. So the content
//! is first surveyed for its size. The survey also notes what the reader drops: merged cells,
//! indentation and percentages.

use std::io::Cursor;

use calamine::{Data, DataRef, Dimensions, Ods, Reader, Sheet};
use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashMap;

use super::text::{Format, MAX_COLUMNS, MAX_ROWS, Position, SheetText};
use super::{Book, MAX_BYTES, past_limit, too_large, unreadable};
use crate::base::input::FileError;

/// The most cells in the filled parts of all sheets, with the empty cells among them.
const MAX_CELLS: u64 = 20_000_000;
const MAX_DEPTH: usize = 256;

/// The usual step of indentation, in points.
const INDENT_POINTS: f64 = 10.0;
const POINTS: [(&str, f64); 4] =
    [("pt", 1.0), ("in", 72.0), ("cm", 72.0 / 2.54), ("mm", 7.2 / 2.54)];

#[derive(Default)]
struct SheetNotes {
    merged: Vec<Dimensions>,
    formats: FxHashMap<Position, Format>,
}

pub(super) struct Workbook<'a> {
    book: Ods<Cursor<&'a [u8]>>,
    /// In the order of the sheets.
    notes: Vec<SheetNotes>,
}

impl<'a> Workbook<'a> {
    pub(super) fn open(bytes: &'a [u8], content: &[u8]) -> Result<Self, FileError> {
        let notes = Survey::of(content)?;
        Ok(Self { book: Ods::new(Cursor::new(bytes)).map_err(unreadable)?, notes })
    }

    fn notes(&self, sheet: &str) -> Option<&SheetNotes> {
        self.notes.get(self.sheets().iter().position(|it| it.name == sheet)?)
    }
}

impl Book for Workbook<'_> {
    fn sheets(&self) -> &[Sheet] {
        self.book.sheets_metadata()
    }

    fn copy(&mut self, sheet: &str, rows: u32, text: &mut SheetText) -> Result<(), FileError> {
        let range = self.book.worksheet_range(sheet).map_err(unreadable)?;
        let notes = self.notes(sheet);
        let start = range.start().unwrap_or_default();
        for (row, column, cell) in range.used_cells() {
            let at = (start.0 + row as u32, start.1 + column as u32);
            if at.0 >= rows {
                break;
            }
            let value = match cell {
                Data::Float(number) => DataRef::Float(*number),
                Data::String(cell) => DataRef::SharedString(cell),
                Data::DateTimeIso(time) | Data::DurationIso(time) => {
                    DataRef::String(format!("date {time}"))
                }
                other => DataRef::String(other.to_string()),
            };
            let format = notes.and_then(|it| it.formats.get(&at)).copied().unwrap_or_default();
            text.put(at, &value, format)?;
        }
        Ok(())
    }

    fn merged_cells(&mut self, sheet: &str) -> Result<Vec<Dimensions>, FileError> {
        Ok(self.notes(sheet).map(|it| it.merged.clone()).unwrap_or_default())
    }
}

#[derive(Default)]
struct Survey {
    sheets: Vec<SheetNotes>,
    /// The indentation of each style, and the last style's name.
    indents: FxHashMap<Vec<u8>, u8>,
    style: Vec<u8>,
    /// The first column that each default style applies to, with its indentation.
    column_indents: Vec<(u64, u8)>,
    columns: u64,
    /// Where the next cell is, and how often its row is repeated.
    row: u64,
    column: u64,
    row_repeats: u64,
    /// How many cells the open one stands for.
    cell_repeats: u64,
    /// The widest row of this sheet, and how far down it is filled.
    width: u64,
    height: u64,
    /// Of the earlier sheets.
    cells: u64,
    bytes: u64,
}

fn attribute(element: &BytesStart<'_>, name: &str) -> Option<Vec<u8>> {
    let mut all = element.attributes();
    all.with_checks(false)
        .flatten()
        .find(|it| it.key.as_ref() == name.as_bytes())
        .map(|it| it.value.into_owned())
}

/// A count that is 1 unless it is given. One too large to read is past every limit.
fn count(element: &BytesStart<'_>, name: &str) -> u64 {
    let parse = |digits: Vec<u8>| String::from_utf8_lossy(&digits).parse().unwrap_or(u32::MAX);
    attribute(element, name).map_or(1, parse).into()
}

impl Survey {
    fn of(content: &[u8]) -> Result<Vec<SheetNotes>, FileError> {
        let mut survey = Self::default();
        let mut reader = quick_xml::Reader::from_reader(content);
        reader.config_mut().expand_empty_elements = true;
        let mut depth = 0;
        loop {
            let before = reader.buffer_position();
            match reader.read_event().map_err(unreadable)? {
                Event::Start(element) => {
                    depth += 1;
                    if depth > MAX_DEPTH {
                        return Err(past_limit(format!("{MAX_DEPTH} nested elements")));
                    }
                    survey.open(&element)?;
                }
                Event::End(element) => {
                    depth -= 1;
                    survey.close(element.name().as_ref());
                }
                Event::Eof => return Ok(survey.sheets),
                _ => {}
            }
            survey.grow(reader.buffer_position() - before)?;
        }
    }

    /// Counts bytes of the open cell, once for each of its copies.
    fn grow(&mut self, bytes: u64) -> Result<(), FileError> {
        self.bytes = self.bytes.saturating_add(bytes.saturating_mul(self.cell_repeats));
        if self.bytes > MAX_BYTES { Err(too_large()) } else { Ok(()) }
    }

    fn open(&mut self, element: &BytesStart<'_>) -> Result<(), FileError> {
        match element.name().as_ref() {
            b"style:style" => self.style = attribute(element, "style:name").unwrap_or_default(),
            b"style:paragraph-properties"
                if let Some(margin) = attribute(element, "fo:margin-left") =>
            {
                let margin = String::from_utf8_lossy(&margin);
                let in_points = |(unit, size): &(&str, f64)| {
                    Some(margin.strip_suffix(unit)?.parse::<f64>().ok()? * size)
                };
                let steps = POINTS.iter().find_map(in_points).unwrap_or(0.0) / INDENT_POINTS;
                self.indents.insert(self.style.clone(), steps.round() as u8);
            }
            b"table:table" if attribute(element, "table:name").is_some() => {
                self.sheets.push(SheetNotes::default());
                self.cells += self.width * self.height;
                self.column_indents.clear();
                [self.row, self.columns, self.width, self.height] = [0; 4];
            }
            b"table:table-column" => {
                let indent = self.indent(element, "table:default-cell-style-name");
                self.column_indents.push((self.columns, indent.unwrap_or(0)));
                self.columns += count(element, "table:number-columns-repeated");
            }
            b"table:table-row" => {
                self.row_repeats = count(element, "table:number-rows-repeated");
                self.column = 0;
            }
            b"table:table-cell" | b"table:covered-table-cell" => self.open_cell(element)?,
            b"text:s" => self.grow(count(element, "text:c"))?,
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, name: &[u8]) {
        match name {
            b"table:table-row" => self.row += self.row_repeats,
            b"table:table-cell" | b"table:covered-table-cell" => self.cell_repeats = 0,
            _ => {}
        }
    }

    fn indent(&self, element: &BytesStart<'_>, name: &str) -> Option<u8> {
        attribute(element, name).map(|style| self.indents.get(&style).copied().unwrap_or(0))
    }

    fn open_cell(&mut self, element: &BytesStart<'_>) -> Result<(), FileError> {
        let columns = self.column..self.column + count(element, "table:number-columns-repeated");
        let rows = self.row..self.row + self.row_repeats;
        self.column = columns.end;
        let mut all = element.attributes();
        let holds_a_value = |name: &[u8]| {
            name.starts_with(b"office:")
                || name == b"table:formula"
                || name.starts_with(b"calcext:")
        };
        if !all.with_checks(false).flatten().any(|it| holds_a_value(it.key.as_ref())) {
            return Ok(());
        }
        if rows.end > MAX_ROWS.into() || columns.end > MAX_COLUMNS.into() {
            return Err(past_limit(format!("{MAX_ROWS} rows or {MAX_COLUMNS} columns")));
        }
        self.width = self.width.max(columns.end);
        // A row that is repeated no times is still read.
        self.height = rows.end.max(self.height + u64::from(rows.is_empty()));
        if self.cells + self.width * self.height > MAX_CELLS {
            return Err(past_limit(format!("{MAX_CELLS} cells")));
        }
        self.cell_repeats = self.row_repeats.max(1) * (columns.end - columns.start);

        let of_column = self.column_indents
            [..self.column_indents.partition_point(|it| it.0 <= columns.start)]
            .last();
        let indent =
            self.indent(element, "table:style-name").or(of_column.map(|it| it.1)).unwrap_or(0);
        let is_percentage =
            attribute(element, "office:value-type").is_some_and(|it| it == b"percentage");
        let Some(sheet) = self.sheets.last_mut() else { return Ok(()) };
        let start = (rows.start as u32, columns.start as u32);
        let spanned = count(element, "table:number-rows-spanned").min(MAX_ROWS.into()) as u32;
        if spanned > 1 {
            sheet.merged.push(Dimensions { start, end: (start.0 + spanned - 1, start.1) });
        }
        if indent > 0 || is_percentage {
            for row in rows {
                let format = Format { indent, is_percentage };
                sheet
                    .formats
                    .extend(columns.clone().map(|column| ((row as u32, column as u32), format)));
            }
        }
        Ok(())
    }
}
