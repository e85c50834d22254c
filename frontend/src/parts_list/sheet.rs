//! Writes a parts list for individuals, which have values by name where a table has columns.

use abd_kernel::{Dimension, Rational};
use rustc_hash::FxHashMap;

use super::{Column, FIELDS, PartsList};
use crate::source::{Diagnostic, Span};
use crate::units;

pub struct Sheet<'a> {
    pub list: PartsList,
    diagnostics: &'a mut Vec<Diagnostic>,
    columns: FxHashMap<String, usize>,
    /// Those of the row that is being written.
    cells: Vec<String>,
}

impl<'a> Sheet<'a> {
    pub fn new(diagnostics: &'a mut Vec<Diagnostic>) -> Self {
        let unnamed = Column { name: String::new(), unit: String::new(), span: Span::default() };
        let (columns, fields) = (vec![unnamed; FIELDS], std::array::from_fn(Some));
        let list = PartsList { columns, fields, is_exact: true, ..PartsList::default() };
        Self { list, diagnostics, columns: FxHashMap::default(), cells: Vec::new() }
    }

    /// Adds to a cell of this row. Several references make a list, and two values no value.
    pub fn set(&mut self, name: &str, cell: &str, span: Span) {
        let column = *self.columns.entry(name.to_owned()).or_insert_with(|| {
            self.list.columns.push(Column { name: name.to_owned(), unit: String::new(), span });
            self.list.columns.len() - 1
        });
        self.cells.resize(self.cells.len().max(column + 1), String::new());
        let own = &mut self.cells[column];
        *own =
            if own.is_empty() || own == cell { cell.to_owned() } else { format!("{own};{cell}") };
    }

    /// Leaves this row's unit unknown.
    pub fn refuse(&mut self, span: Span, why: &str) {
        let message = format!("{why}, so its unit is not checked");
        self.diagnostics.push(Diagnostic::warning("unsupported", span, message));
        self.list.flawed.push(self.list.rows().end);
    }

    /// `fields` are the serial number, the parent, the slot and the type.
    pub fn end_row(&mut self, fields: [&str; 4], span: Span) {
        let values = self.cells.iter().skip(fields.len()).map(String::as_str);
        self.list.push(span, fields.into_iter().chain(values));
        self.cells.clear();
    }
}

/// A quantity as an exact list has it.
pub fn quantity(value: &Rational, dimension: Dimension) -> String {
    format!("{value} {}", units::symbol(dimension)).trim_end().to_owned()
}
