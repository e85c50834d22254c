//! Office Open XML workbooks, whose cells are read as a stream.

use std::io::Cursor;

use calamine::{DataRef, Dimensions, Reader, Sheet, Style, Xlsx};
use memchr::memmem;
use rustc_hash::FxHashSet;

use super::text::{Format, Position, SheetText};
use super::{Book, unreadable};
use crate::base::input::FileError;

/// What a workbook's bytes may hold. Each takes another pass over a sheet, which most are spared.
#[derive(Default)]
pub(super) struct Hints {
    merges_rows: bool,
    has_formulas: bool,
    lacks_results: bool,
    /// It asks to be worked out when it is opened. A script that writes it stores 0 for each result.
    is_uncalculated: bool,
}

impl Hints {
    pub(super) fn note(&mut self, entry: &[u8]) {
        let after = |start: &'static str| {
            memmem::find_iter(entry, start).map(move |at| &entry[at + start.len()..])
        };
        let is_in_one_row = |rest: &[u8]| {
            let range = String::from_utf8_lossy(&rest[..rest.len().min(40)]).into_owned();
            let ends =
                range.strip_prefix(" ref=\"").and_then(|it| it.split_once('"')?.0.split_once(':'));
            ends.is_some_and(|(a, b)| {
                a.trim_start_matches(char::is_alphabetic)
                    == b.trim_start_matches(char::is_alphabetic)
            })
        };
        self.merges_rows |=
            after("mergeCell").any(|rest| !rest.starts_with(b"s") && !is_in_one_row(rest));
        let has_result = |rest: &[u8]| rest.starts_with(b"<v>") && !rest.starts_with(b"<v><");
        for rest in after("</f>").chain(after(":f>")) {
            self.has_formulas = true;
            self.lacks_results |= !has_result(rest);
        }
        self.is_uncalculated |=
            after("fullCalcOnLoad=\"").any(|rest| matches!(rest.first(), Some(b'1' | b't')));
    }
}

pub(super) struct Workbook<'a> {
    book: Xlsx<Cursor<&'a [u8]>>,
    hints: Hints,
}

impl<'a> Workbook<'a> {
    pub(super) fn open(bytes: &'a [u8], hints: Hints) -> Result<Self, FileError> {
        Ok(Self { book: Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?, hints })
    }

    /// The formulas that were never worked out, as a script leaves them. They are no empty cells.
    fn uncalculated(&mut self, sheet: &str, rows: u32) -> Result<FxHashSet<Position>, FileError> {
        let mut found = FxHashSet::default();
        let Hints { has_formulas, lacks_results, is_uncalculated, .. } = self.hints;
        if !(lacks_results || has_formulas && is_uncalculated) {
            return Ok(found);
        }
        let mut cells = self.book.worksheet_cells_reader(sheet).map_err(unreadable)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(unreadable)?
            && cell.pos.0 < rows
        {
            let is_placeholder = match &cell.value {
                DataRef::Empty => true,
                DataRef::Float(number) => is_uncalculated && *number == 0.0,
                DataRef::Int(number) => is_uncalculated && *number == 0,
                DataRef::String(text) => is_uncalculated && text.is_empty(),
                _ => false,
            };
            if cell.formula.is_some() && is_placeholder {
                found.insert(cell.pos);
            }
        }
        Ok(found)
    }
}

fn format(style: &Style) -> Format {
    // A sign in quotation marks, or after a backslash, is only shown.
    let scales =
        |code: &str| code.replace("\\%", "").split('"').step_by(2).any(|it| it.contains('%'));
    Format {
        indent: style.alignment.as_ref().and_then(|it| it.indent).unwrap_or(0),
        is_percentage: style.number_format.as_ref().is_some_and(|it| scales(&it.format_code)),
    }
}

impl Book for Workbook<'_> {
    fn sheets(&self) -> &[Sheet] {
        self.book.sheets_metadata()
    }

    fn copy(&mut self, sheet: &str, rows: u32, text: &mut SheetText) -> Result<(), FileError> {
        let uncalculated = self.uncalculated(sheet, rows)?;
        let mut cells = self.book.worksheet_cells_reader(sheet).map_err(unreadable)?;
        let formats: Vec<Format> = cells.styles().iter().map(format).collect();
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(unreadable)?
            && cell.get_position().0 < rows
        {
            let at = cell.get_position();
            let format = formats.get(style).copied().unwrap_or_default();
            if uncalculated.contains(&at) {
                text.put(at, &DataRef::SharedString("a formula with no result"), format)?;
            } else {
                text.put(at, cell.get_value(), format)?;
            }
        }
        Ok(())
    }

    fn merged_cells(&mut self, sheet: &str) -> Result<Vec<Dimensions>, FileError> {
        if !self.hints.merges_rows {
            return Ok(Vec::new());
        }
        self.book.merge_cells_by_sheet_name(sheet).map_err(unreadable)
    }
}
