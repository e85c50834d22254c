//! Drafts a parts list for individuals, which have values by name where a table has columns, and
//! may speak of a part long after they have stated it.

use std::collections::BTreeMap;

use abd_kernel::{Dimension, Rational};
use rustc_hash::FxHashMap;

use super::{Column, FIELDS, Field, PartsList, SERIAL_END};
use crate::base::source::{Diagnostic, Span};
use crate::base::{Code, units};

/// An index into a sheet's rows.
pub(super) type RowId = usize;

pub(super) struct Sheet<'a> {
    /// With the columns and the flawed rows. The cells come at the finish.
    list: PartsList,
    diagnostics: &'a mut Vec<Diagnostic>,
    columns: FxHashMap<String, usize>,
    /// Each row's place, and its cells by their columns.
    rows: Vec<(Span, BTreeMap<usize, String>)>,
}

impl<'a> Sheet<'a> {
    pub(super) fn new(diagnostics: &'a mut Vec<Diagnostic>) -> Self {
        let unnamed = Column { name: String::new(), unit: String::new(), span: Span::default() };
        let columns = vec![unnamed; FIELDS];
        let fields = std::array::from_fn(Some);
        let list = PartsList { columns, fields, is_from_model: true, ..PartsList::default() };
        Self { list, diagnostics, columns: FxHashMap::default(), rows: Vec::new() }
    }

    /// Adds a part in a slot of its whole, or with `None` a unit.
    pub(super) fn add(
        &mut self,
        serial: &str,
        place: Option<(RowId, &str)>,
        class: &str,
        span: Span,
    ) -> RowId {
        let (parent, slot) = place.map_or(("", ""), |(whole, slot)| (self.serial(whole), slot));
        let fields = [
            (Field::Serial, serial),
            (Field::Parent, parent),
            (Field::Slot, slot),
            (Field::Type, class),
        ];
        let cells = fields.map(|(field, cell)| (field as usize, cell.to_owned()));
        self.rows.push((span, cells.into()));
        self.rows.len() - 1
    }

    pub(super) fn serial(&self, row: RowId) -> &str {
        &self.rows[row].1[&(Field::Serial as usize)]
    }

    pub(super) fn measurement(&self, row: RowId, name: &str) -> Option<&str> {
        self.rows[row].1.get(self.columns.get(name)?).map(String::as_str)
    }

    pub(super) fn measure(&mut self, row: RowId, name: &str, cell: &str, span: Span) {
        let column = self.column(name, span);
        if self.rows[row].1.entry(column).or_insert_with(|| cell.to_owned()) != cell {
            self.refuse(row, span, &format!("`{name}` has two values"));
        }
    }

    /// Adds to what a reference holds. With an empty `serial`, it only says that it is given.
    pub(super) fn refer(&mut self, row: RowId, name: &str, serial: &str, span: Span) {
        let column = self.column(name, span);
        self.list_in(row, column, serial);
    }

    pub(super) fn connect(&mut self, from: RowId, to: RowId) {
        let serial = self.serial(to).to_owned();
        self.list_in(from, Field::Connections as usize, &serial);
    }

    fn list_in(&mut self, row: RowId, column: usize, serial: &str) {
        self.rows[row].1.entry(column).or_default().extend(serial.chars().chain([SERIAL_END]));
    }

    fn column(&mut self, name: &str, span: Span) -> usize {
        *self.columns.entry(name.to_owned()).or_insert_with(|| {
            self.list.columns.push(Column { name: name.to_owned(), unit: String::new(), span });
            self.list.columns.len() - 1
        })
    }

    /// Leaves a row's unit unknown.
    pub(super) fn refuse(&mut self, row: RowId, span: Span, why: &str) {
        let message = format!("{why}, so its unit is not checked");
        self.diagnostics.push(Code::Unsupported.warning(span, message));
        self.list.flawed.push(row as u32);
    }

    pub(super) fn finish(mut self) -> PartsList {
        for (span, cells) in &self.rows {
            let width = cells.last_key_value().map_or(0, |(last, _)| last + 1);
            self.list.push(*span, (0..width).map(|at| cells.get(&at).map_or("", String::as_str)));
        }
        self.list
    }
}

/// A quantity as a model's list has it.
pub(super) fn quantity(value: &Rational, dimension: Dimension) -> String {
    format!("{value} {}", units::symbol(dimension)).trim_end().to_owned()
}
