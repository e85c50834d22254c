//! Parts lists: built, serial-numbered units, with one row for each part.
//!
//! A list may have millions of rows, so all its cells share one string. They stay text, because
//! only the design knows which columns hold numbers.

mod constants;
mod forest;
mod header;
mod individuals;
mod number;
mod sheet;
mod table;
#[cfg(test)]
mod tests;

pub use forest::Forest;
pub use number::{Amount, Mark, is_blank, unit_named};
pub use table::read;

use abd_kernel::Symbol;

use crate::base::Code;
use crate::base::source::{Diagnostic, Sources, Span};
use crate::model::blocks::{BlockModel, ElementId};
use crate::model::problem::Problem;

/// The most faults of one kind that are reported for one list.
const MAX_FAULTS: usize = 1000;

/// Follows each serial number in a cell of a model's list, where any other character may be in one.
const SERIAL_END: char = '\0';

/// What a column says of a row's part, where that is not one of its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Serial,
    /// The serial number of its whole.
    Parent,
    /// The usage of its whole that it fills.
    Slot,
    Type,
    /// The serial numbers of the parts that it is connected to.
    Connections,
}

const FIELDS: usize = Field::Connections as usize + 1;

#[derive(Clone, Debug)]
pub struct Column {
    /// Its heading, without the unit.
    pub name: String,
    /// Empty if the heading has none.
    pub unit: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
struct Row {
    span: Span,
    /// Where its cells start and stop among all the list's.
    cells: [u32; 2],
}

#[derive(Debug, Default)]
pub struct PartsList {
    pub columns: Vec<Column>,
    /// It is made from a model's individuals, so each number is a fraction in coherent SI units, as
    /// in `1/3 kg`, and an empty cell says nothing.
    pub is_from_model: bool,
    /// The decimal mark that goes with the list's separator, if one does.
    pub usual_mark: Option<Mark>,
    /// The column of each `Field`.
    fields: [Option<usize>; FIELDS],
    rows: Vec<Row>,
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<u32>,
    /// The rows with an error that is already reported.
    flawed: Vec<u32>,
}

impl PartsList {
    /// The individuals of a root: those of the SysML `element`'s definitions, and a theory's that
    /// have a type that `is_root`.
    pub fn of_individuals(
        (model, sources, element): (&BlockModel, &Sources, Option<ElementId>),
        problem: &Problem,
        is_root: impl Fn(Symbol) -> bool,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut sheet = sheet::Sheet::new(diagnostics);
        if let Some(element) = element {
            individuals::list(model, sources, element, &mut sheet);
        }
        constants::list(problem, is_root, &mut sheet);
        sheet.finish()
    }

    pub fn rows(&self) -> std::ops::Range<u32> {
        0..self.rows.len() as u32
    }

    pub fn span(&self, row: u32) -> Span {
        self.rows[row as usize].span
    }

    pub fn cell(&self, row: u32, column: usize) -> &str {
        let [first, after] = self.rows[row as usize].cells.map(|at| at as usize);
        let Some(at) = Some(first + column).filter(|&at| at < after) else { return "" };
        let start = at.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start as usize..self.ends[at] as usize]
    }

    pub fn field(&self, row: u32, field: Field) -> &str {
        self.fields[field as usize].map_or("", |column| self.cell(row, column))
    }

    /// The serial numbers in a cell that may hold several.
    pub fn serials<'a>(&self, cell: &'a str) -> impl Iterator<Item = &'a str> {
        let separators: &[char] =
            if self.is_from_model { &[SERIAL_END] } else { &[',', ';', '|', ' ', '\n'] };
        cell.split(separators).filter(|it| !(it.is_empty() || !self.is_from_model && is_blank(it)))
    }

    /// Whether each column has a cell that is not empty.
    pub fn filled_columns(&self) -> Vec<bool> {
        let mut filled = vec![false; self.columns.len()];
        for (row, Row { cells: [first, after], .. }) in self.rows().zip(&self.rows) {
            for (column, is_filled) in filled.iter_mut().enumerate().take((after - first) as usize)
            {
                *is_filled = *is_filled || !self.cell(row, column).is_empty();
            }
        }
        filled
    }

    /// The columns that are no `Field`.
    pub fn value_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.columns.len()).filter(|&column| !self.fields.contains(&Some(column)))
    }

    fn push<'a>(&mut self, span: Span, cells: impl IntoIterator<Item = &'a str>) {
        let first = self.ends.len() as u32;
        for cell in cells {
            self.text += cell;
            self.ends.push(self.text.len() as u32);
        }
        self.rows.push(Row { span, cells: [first, self.ends.len() as u32] });
    }

    fn append(&mut self, other: Self) {
        let [rows, cells, text] =
            [self.rows.len(), self.ends.len(), self.text.len()].map(|size| size as u32);
        let moved = |row: &Row| Row { cells: row.cells.map(|at| at + cells), ..*row };
        self.rows.extend(other.rows.iter().map(moved));
        self.ends.extend(other.ends.iter().map(|end| end + text));
        self.flawed.extend(other.flawed.iter().map(|row| row + rows));
        self.text += &other.text;
    }
}

/// Reports the first faults, and says if there are more. A fault in each of a million rows is one
/// mistake, and listing them all would bury it.
pub fn report_some(faults: impl IntoIterator<Item = Diagnostic>, all: &mut Vec<Diagnostic>) {
    let mut faults = faults.into_iter();
    all.extend(faults.by_ref().take(MAX_FAULTS));
    if let Some(next) = faults.next() {
        let message = format!("there are more than {MAX_FAULTS} such faults; no more are listed");
        all.push(Diagnostic { code: Code::Limit.as_str(), message, help: None, ..next });
    }
}
