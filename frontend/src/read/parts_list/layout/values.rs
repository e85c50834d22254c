//! Finds the unit of each measurement: in its heading, in a second row of the header, or in a
//! column of units.

use super::super::headings::{Heading, is_pieces};
use super::super::{Column, Role, header, is_blank};
use super::Layout;
use crate::base::source::Diagnostic;
use crate::base::text::letters;
use crate::base::{Code, units};

/// A longer heading is not searched for a unit.
const MAX_HEADING_BYTES: usize = 200;

const SEPARATORS: [char; 5] = [' ', '\n', '_', ',', '/'];

/// `kg`, for `[kg]` or `in kg`.
pub(super) fn bare(unit: &str) -> &str {
    let inside = |[open, close]: [char; 2]| unit.strip_prefix(open)?.strip_suffix(close);
    let unit = inside(['[', ']']).or(inside(['(', ')'])).unwrap_or(unit).trim();
    unit.strip_prefix("in ").or(unit.strip_prefix("in_")).unwrap_or(unit)
}

/// A heading, and what is left of it without the words that say that it is of each part.
fn plain_names(heading: &str) -> impl Iterator<Item = &str> {
    let first = heading.split_once([' ', '_']).filter(|it| letters(it.0) == "unit");
    let last = heading.rsplit_once([' ', '_']).filter(|it| letters(it.1) == "each");
    [Some(heading), first.map(|it| it.1), last.map(|it| it.0)].into_iter().flatten()
}

impl Layout<'_> {
    /// Takes a first row that holds only units, or the headings under a group's title.
    pub(super) fn read_second_header(&mut self) -> Result<(), Diagnostic> {
        if self.list.rows.is_empty() || self.list.flawed.first() == Some(&0) {
            return Ok(());
        }
        let mut changes = Vec::new();
        for (at, upper) in self.list.columns.iter().enumerate() {
            let cell = self.list.cell(0, at);
            let is_label = at == 0 && ["unit", "units"].contains(&&*letters(cell));
            if is_blank(bare(cell)) || is_label {
                continue;
            }
            let is_quantity = self.list.roles[at] == Role::Quantity
                || self.suggestions[at].is_some_and(|it| it.heading == Heading::Quantity);
            let unit = bare(cell).to_owned();
            let is_value = self.design.has_feature(&upper.name);
            let is_free = self.suggestions[at].is_none() && self.list.roles[at] == Role::Other;
            let lower = Column { span: upper.span, ..header::column(cell, self.list.header, "") };
            if is_quantity && is_pieces(&unit) {
                continue;
            } else if is_value && unit != "1" && self.design.measures(&upper.name, &unit) {
                if !upper.unit.is_empty() && upper.unit != unit {
                    return Err(self.fault(0, at, "is not the unit that the heading has"));
                }
                changes.push((at, Column { unit, ..upper.clone() }));
            } else if is_free && !is_value && self.read_heading(&lower).is_some() {
                changes.push((at, lower));
            } else if !is_free || is_value || units::unit(&unit).is_none() {
                return Ok(());
            }
        }
        if changes.is_empty() {
            return Ok(());
        }
        for (at, column) in changes {
            self.list.columns[at] = column;
        }
        self.list.rows.remove(0);
        for row in &mut self.list.flawed {
            *row -= 1;
        }
        Ok(())
    }

    /// Reads `mass / kg`, `Mass, kg`, `Mass in kg`, `mass_kg` and `Unit mass (in kg)`.
    pub(super) fn split_units(&mut self) {
        for at in Vec::from_iter(self.list.value_columns()) {
            if self.suggestions[at].is_none()
                && let Some(column) = self.read_heading(&self.list.columns[at])
            {
                self.list.columns[at] = column;
            }
        }
    }

    /// The column with its attribute and its unit apart, if it names an attribute.
    fn read_heading(&self, column: &Column) -> Option<Column> {
        let made = |name: &str, unit: &str| Column {
            name: name.into(),
            unit: unit.into(),
            span: column.span,
        };
        let heading = &*column.name;
        if let Some(name) = plain_names(heading).find(|name| self.design.has_feature(name)) {
            return Some(made(name, bare(&column.unit)));
        }
        if !column.unit.is_empty() || heading.len() > MAX_HEADING_BYTES {
            return None;
        }
        // The longest name wins, so `mass_flow_kg/s` is no mass.
        heading.rmatch_indices(SEPARATORS).find_map(|(at, _)| {
            let unit = bare(heading[at..].trim_start_matches(SEPARATORS));
            let mut names = plain_names(heading[..at].trim_end_matches(SEPARATORS));
            // Too many single letters and digits are pure numbers: `gap_1` is no gap.
            let is_unit =
                unit == "%" || unit.len() > 1 || !self.design.measures(&heading[..at], "1");
            names
                .find(|name| is_unit && self.design.measures(name, unit))
                .map(|name| made(name, unit))
        })
    }

    pub(super) fn choose_unit_columns(&mut self) -> Result<(), Diagnostic> {
        for at in 0..self.list.columns.len() {
            let is_given = self.list.roles[at] == Role::Unit;
            let is_plain = self.suggestions[at].is_some_and(|it| it.heading == Heading::Unit);
            let owner =
                if is_given || is_plain { self.owner_by_cells(at) } else { self.owner_by_name(at) };
            let Some(owner) = owner else {
                if is_given {
                    let message = format!("no column takes the units under `{}`", self.name(at));
                    return Err(Code::Input.error(self.list.columns[at].span, message));
                }
                continue;
            };
            if self.list.unit_columns.insert(owner, at).is_some() {
                let what = format!("is a second column of units for `{}`", self.name(owner));
                return Err(self.doubt(at, &what, Role::Unit));
            }
            self.claim(at, Role::Unit);
        }
        Ok(())
    }

    /// The column that `Mass unit` or `Unit of mass` speaks of.
    fn owner_by_name(&self, column: usize) -> Option<usize> {
        let name = letters(self.name(column));
        let after = ["units", "unit", "uom"].iter().find_map(|end| name.strip_suffix(end));
        let owner = after.or(name.strip_prefix("unitof"))?;
        if self.list.roles[column] != Role::Other || self.design.has_feature(self.name(column)) {
            return None;
        }
        let quantity = self.list.column_of(Role::Quantity);
        let mut values =
            self.list.value_columns().filter(|&at| self.design.has_feature(self.name(at)));
        let is_named = |at: &usize| letters(self.name(*at)) == owner;
        values
            .find(is_named)
            .or(quantity.filter(|at| is_named(at) || ["qty", "quantity"].contains(&owner)))
    }

    /// The column that a plain `Unit` speaks of. In a bill of materials that is mostly the quantity.
    fn owner_by_cells(&self, column: usize) -> Option<usize> {
        let list = &self.list;
        let first = list.filled(column).next()?;
        let quantity = list.column_of(Role::Quantity).or(list.column_of(Role::TotalQuantity));
        if list.filled(column).any(is_pieces) {
            return quantity;
        }
        let fits = |at: &usize| {
            list.roles[*at] == Role::Other && self.design.measures(self.name(*at), first)
        };
        let before = column.checked_sub(1);
        if let Some(before) = before.filter(fits) {
            return Some(before);
        }
        let lacking = |at: &usize| list.columns[*at].unit.is_empty() && fits(at);
        let lacking: Vec<usize> = list.value_columns().filter(lacking).collect();
        match lacking[..] {
            [only] if before != quantity => Some(only),
            [] if quantity.is_none() => list.value_columns().find(fits),
            _ if before == quantity || units::unit(&first.to_lowercase()).is_some() => quantity,
            _ => None,
        }
    }
}
