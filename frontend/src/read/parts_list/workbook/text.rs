//! Writes a sheet's cells as CSV.

use std::collections::BTreeMap;
use std::fmt::Write;

use calamine::{DataRef, Dimensions};
use rustc_hash::FxHashMap;

use super::{MAX_BYTES, Table, input_error, past_limit, too_large};
use crate::base::input::FileError;

/// The size of a sheet, in the programs that write them.
pub(super) const MAX_ROWS: u32 = 1 << 20;
pub(super) const MAX_COLUMNS: u32 = 1 << 14;

/// The most cells that lie under merged ones.
const MAX_COVERED: usize = 10_000_000;

/// What a cell's format says of its meaning.
#[derive(Clone, Copy, Default)]
pub(super) struct Format {
    pub indent: u8,
    /// It shows 0.5 as 50%.
    pub is_percentage: bool,
}

/// A row and a column, counting from 0.
pub(super) type Position = (u32, u32);

#[derive(Default)]
pub(super) struct SheetText {
    table: Table,
    /// The last cell that was written.
    last: Option<Position>,
    /// For the first cell of each merged range that is to be repeated, its last row.
    merged: FxHashMap<Position, u32>,
    /// The next cell of each such range, with the place of its text and the range's last row.
    covered: BTreeMap<Position, (std::ops::Range<usize>, u32)>,
    repeats: usize,
    width: usize,
}

impl SheetText {
    /// The text of each of the `merged` ranges is repeated on all the rows of that range.
    pub(super) fn new(merged: &[Dimensions]) -> Self {
        Self { merged: merged.iter().map(|it| (it.start, it.end.0)).collect(), ..Self::default() }
    }

    pub(super) fn put(
        &mut self,
        at: Position,
        value: &DataRef<'_>,
        format: Format,
    ) -> Result<(), FileError> {
        if *value == DataRef::Empty {
            return Ok(());
        }
        self.repeat_up_to(at)?;
        // A covered cell may keep a value that nobody sees.
        if self.last == Some(at) && self.repeats > 0 {
            return Ok(());
        }
        self.move_to(at)?;
        let start = self.table.text.len();
        let text = &mut self.table.text;
        let quoted = |text: &mut String, cell: &str| write_text(text, cell, format.indent);
        match value {
            DataRef::String(cell) | DataRef::DateTimeIso(cell) | DataRef::DurationIso(cell) => {
                quoted(text, cell)
            }
            DataRef::SharedString(cell) => quoted(text, cell),
            DataRef::Bool(truth) => quoted(text, &truth.to_string()),
            DataRef::Int(number) => quoted(text, &number.to_string()),
            DataRef::Error(error) => quoted(text, &error.to_string()),
            // No such text is a number, so a mass that was taken for a date is an error.
            DataRef::DateTime(time) => quoted(text, &format!("date {}", time.as_f64())),
            DataRef::Float(number) => {
                text.extend(std::iter::repeat_n(' ', format.indent.into()));
                write_number(text, if format.is_percentage { number * 100.0 } else { *number });
                let is_new = !self.table.numeric_columns.contains(&(at.1 as usize));
                if is_new && text[start..].contains('.') {
                    self.table.numeric_columns.push(at.1 as usize);
                }
                text.extend(format.is_percentage.then_some('%'));
            }
            DataRef::Empty => {}
        }
        if let Some(&last_row) = self.merged.get(&at) {
            self.covered.insert((at.0 + 1, at.1), (start..self.table.text.len(), last_row));
        }
        Ok(())
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }

    pub(super) fn finish(mut self) -> Result<Table, FileError> {
        self.repeat_up_to((u32::MAX, u32::MAX))?;
        Ok(self.table)
    }

    fn repeat_up_to(&mut self, end: Position) -> Result<(), FileError> {
        while let Some(next) = self.covered.first_entry().filter(|next| *next.key() <= end) {
            let (at, (text, last_row)) = next.remove_entry();
            self.repeats += 1;
            if self.repeats > MAX_COVERED {
                return Err(past_limit(format!("{MAX_COVERED} merged cells")));
            }
            self.move_to(at)?;
            self.table.text.extend_from_within(text.clone());
            if at.0 < last_row {
                self.covered.insert((at.0 + 1, at.1), (text, last_row));
            }
        }
        Ok(())
    }

    fn move_to(&mut self, at: Position) -> Result<(), FileError> {
        if at.0 >= MAX_ROWS || at.1 >= MAX_COLUMNS {
            return Err(past_limit(format!("{MAX_ROWS} rows or {MAX_COLUMNS} columns")));
        }
        if self.last.is_some_and(|last| last >= at) {
            return Err(input_error(format!("the cells are out of order at row {}", at.0 + 1)));
        }
        let text = &mut self.table.text;
        if text.len() as u64 > MAX_BYTES {
            return Err(too_large());
        }
        self.width = self.width.max(at.1 as usize + 1);
        let last = self.last.replace(at).unwrap_or_default();
        let commas = if last.0 == at.0 { at.1 - last.1 } else { at.1 };
        text.extend(std::iter::repeat_n('\n', (at.0 - last.0) as usize));
        text.extend(std::iter::repeat_n(',', commas as usize));
        Ok(())
    }
}

/// A line break becomes a space, so that lines are rows.
fn write_text(text: &mut String, cell: &str, indent: u8) {
    let needs_quotes = cell.bytes().any(|byte| b",\"\n\r".contains(&byte));
    text.extend(needs_quotes.then_some('"'));
    text.extend(std::iter::repeat_n(' ', indent.into()));
    if needs_quotes {
        *text += &cell.replace('"', "\"\"").replace(['\n', '\r'], " ");
        text.push('"');
    } else {
        *text += cell;
    }
}

/// To the 15 digits that a spreadsheet shows. `1.234` is written `1.2340`, which is no thousand.
fn write_number(text: &mut String, number: f64) {
    let start = text.len();
    _ = write!(text, "{number}");
    if text.len() - start > 16 && number.fract() != 0.0 {
        let shown = format!("{number:.14e}").parse().unwrap_or(number);
        text.truncate(start);
        _ = write!(text, "{shown}");
    }
    let digits = text[start..].trim_start_matches('-');
    if digits.split_once('.').is_some_and(|(whole, fraction)| whole != "0" && fraction.len() == 3) {
        text.push('0');
    }
}
