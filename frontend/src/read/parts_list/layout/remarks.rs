//! Rows that look like remarks, and would change what the rows below them mean.

use super::super::headings::is_pieces;
use super::super::{Field, Role, is_blank};
use super::Layout;
use super::values::bare;
use crate::base::source::Diagnostic;

fn is_number(cell: &str) -> bool {
    cell.trim_start_matches(['+', '-', '.', ',']).starts_with(|it: char| it.is_ascii_digit())
}

impl Layout<'_> {
    pub(super) fn refuse_telling_remarks(&self) -> Result<(), Diagnostic> {
        let list = &self.list;
        if list.fields[Field::Type as usize].is_none() {
            return Ok(());
        }
        let is_part = |row: u32| {
            [Field::Type, Field::Slot, Field::Parent]
                .iter()
                .any(|&it| !list.field(row, it).is_empty())
        };
        let Some(last) = list.rows().rev().find(|&row| is_part(row)) else { return Ok(()) };
        let first = list.rows().find(|&row| is_part(row)).unwrap_or(last);
        for row in (0..last).filter(|&row| !is_part(row)) {
            self.refuse_units(row)?;
            if row > first
                && !list.wholes.is_empty()
                && !self.is_of_root(list.field(row + 1, Field::Type))
            {
                self.refuse_title(row)?;
            }
        }
        Ok(())
    }

    /// Words with no number, under a measurement or a quantity, may be other units.
    fn refuse_units(&self, row: u32) -> Result<(), Diagnostic> {
        let list = &self.list;
        let is_numeric = |&at: &usize| match list.roles[at] {
            Role::Quantity | Role::TotalQuantity => true,
            Role::Other => {
                let unit = &*list.columns[at].unit;
                self.design.measures(self.name(at), if unit.is_empty() { "1" } else { unit })
            }
            _ => false,
        };
        let numeric: Vec<usize> = (0..list.columns.len()).filter(is_numeric).collect();
        if numeric.iter().any(|&at| is_number(list.cell(row, at))) {
            return Ok(());
        }
        for at in numeric {
            let unit = bare(list.cell(row, at));
            if !is_blank(unit) && unit != list.columns[at].unit && !is_pieces(unit) {
                let fault = self.fault(row, at, "may change what the numbers below it mean");
                return Err(fault.with_help("give each column one unit, and remove this row"));
            }
        }
        Ok(())
    }

    /// `Stool 2` in the middle of a bill may start another unit.
    fn refuse_title(&self, row: u32) -> Result<(), Diagnostic> {
        for at in 0..self.list.columns.len() {
            let word = self.list.cell(row, at).split([' ', ':']).next().unwrap_or_default();
            if !word.is_empty() && self.is_of_root(word) {
                let fault = self.fault(row, at, "may be the title of another unit");
                return Err(
                    fault.with_help("give each unit a row with its type, or remove this row")
                );
            }
        }
        Ok(())
    }
}
