//! Parts lists: built units and bills of materials, from CSV, from a workbook or from a model.
//!
//! A list may have millions of rows, so all its cells share one string. They stay text, because
//! only the design knows which columns hold numbers.

mod constants;
mod forest;
mod header;
mod headings;
mod individuals;
mod layout;
mod number;
mod sheet;
mod table;
#[cfg(test)]
mod tests;
mod workbook;

pub use forest::Forest;
pub use headings::{Override, Role, is_pieces};
pub use layout::{Design, TreeSource, TypeFacts};
pub use number::{Amount, Mark, is_blank, unit_named};

use std::path::Path;

use abd_kernel::Symbol;
use rustc_hash::FxHashMap;

use crate::base::source::{Diagnostic, FileId, Sources, Span};
use crate::base::{Code, input};
use crate::model::blocks::{BlockModel, ElementId};
use crate::model::problem::Problem;
use forest::Whole;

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
    /// The sheet of the workbook that it is from.
    pub sheet: Option<String>,
    pub tree: TreeSource,
    /// The row that names the columns.
    pub header: Span,
    separator: u8,
    /// One for each column.
    roles: Vec<Role>,
    /// For a column, the column that gives the unit of each of its cells.
    unit_columns: FxHashMap<usize, usize>,
    /// The columns in which a workbook holds a fraction as a number, and not as text.
    numeric_columns: Vec<usize>,
    /// For each row, whether its part number gives its type. Empty if none does.
    is_numbered: Vec<bool>,
    part_numbers: usize,
    /// Where each row belongs. Empty if the parents' serial numbers say.
    wholes: Vec<Whole>,
    /// For a row whose parts are listed under another row, that row.
    same_as: FxHashMap<u32, u32>,
    /// The column of each `Field`.
    fields: [Option<usize>; FIELDS],
    rows: Vec<Row>,
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<u32>,
    /// The rows with an error that is already reported.
    flawed: Vec<u32>,
}

/// What a user says of a list, where its own headings are not enough.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub sheet: Option<String>,
    pub columns: Vec<Override>,
}

/// Reads a decoded file of CSV, with no design to say what its words mean.
pub fn read(sources: &Sources, file: FileId, diagnostics: &mut Vec<Diagnostic>) -> PartsList {
    let list = table::read(sources, file, &[], diagnostics);
    layout::understand(list, sources, &[], &layout::NoDesign, &[], diagnostics)
}

/// Reads a file of CSV or a workbook. The list has no rows if its shape is in doubt.
pub fn load(
    path: &Path,
    options: &Options,
    design: &dyn Design,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> PartsList {
    let opened = input::load_bytes(path, sources)
        .and_then(|bytes| workbook::open(bytes, options).map_err(|fault| fault.at(path, sources)));
    let workbook::Table { text, sheet, numeric_columns, merged_columns } = match opened {
        Ok(table) => table,
        Err(fault) => {
            diagnostics.push(fault);
            return PartsList::default();
        }
    };
    let tail = sheet.as_ref().map_or(String::new(), |sheet| format!("!{sheet}"));
    let file = sources.add(format!("{}{tail}", path.display()), text, false);
    let list = table::read(sources, file, &options.columns, diagnostics);
    // A workbook's commas are not its author's.
    let usual_mark = list.usual_mark.filter(|_| sheet.is_none());
    let list = PartsList { usual_mark, sheet, numeric_columns, ..list };
    layout::understand(list, sources, &options.columns, design, &merged_columns, diagnostics)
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
        if field == Field::Type && self.is_numbered.get(row as usize) == Some(&true) {
            return self.cell(row, self.part_numbers);
        }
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

    /// The columns that say nothing of the list's structure.
    pub fn value_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.columns.len()).filter(|&column| self.role(column) == Role::Other)
    }

    pub fn role(&self, column: usize) -> Role {
        match self.roles.get(column) {
            Some(&role) => role,
            // A model's list has its fields first.
            None if column < FIELDS => Role::Ignored,
            None => Role::Other,
        }
    }

    pub fn column_of(&self, role: Role) -> Option<usize> {
        self.roles.iter().position(|&it| it == role)
    }

    /// The column that gives the unit of each cell in this one.
    pub fn unit_column(&self, column: usize) -> Option<usize> {
        self.unit_columns.get(&column).copied()
    }

    /// Whether the column's decimal points are those of a workbook's numbers, which nobody typed.
    pub fn is_numeric(&self, column: usize) -> bool {
        self.numeric_columns.contains(&column)
    }

    /// Whether its rows are parts that have serial numbers, as opposed to lines of a bill.
    pub fn has_serials(&self) -> bool {
        self.fields[Field::Serial as usize].is_some()
    }

    /// The cells of a column that are not blank.
    fn filled(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows().map(move |row| self.cell(row, column)).filter(|cell| !is_blank(cell))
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
