//! The tree of a list that is an outline: by levels, by item numbers, or by indentation.

use rustc_hash::FxHashMap;

use super::super::forest::Whole;
use super::super::headings::Heading;
use super::super::table::Records;
use super::super::{Field, Role, is_blank};
use super::{Layout, is_numbering};
use crate::base::Code;
use crate::base::source::Diagnostic;

/// What some exports put before a level, or repeat in place of one.
const MARKS: [char; 6] = ['.', '*', '+', '_', '·', '>'];

/// Reads `2`, `2.0`, `L2`, `..2` or `..`.
pub(super) fn level(cell: &str) -> Option<u64> {
    let number = cell.trim_start_matches(MARKS).trim_start();
    if number.is_empty() {
        return Some(cell.chars().count() as u64).filter(|&marks| marks > 0);
    }
    let number = number.strip_prefix('L').unwrap_or(number);
    let (whole, fraction) = number.split_once(['.', ',']).unwrap_or((number, ""));
    let is_whole = fraction.bytes().all(|byte| byte == b'0');
    whole.parse::<u32>().ok().filter(|_| is_whole).map(u64::from)
}

/// The steps of `1.2.1`. Those of `1.0` are those of `1`, and `0` has none.
fn steps(cell: &str) -> Option<Vec<u32>> {
    let all = cell.trim_end_matches('.').split('.').map(|step| step.parse().ok());
    let mut steps: Vec<u32> = all.collect::<Option<_>>().filter(|_| is_numbering(cell))?;
    while steps.last() == Some(&0) {
        steps.pop();
    }
    Some(steps)
}

impl Layout<'_> {
    /// Each row is in the nearest row above it whose level is one less.
    pub(super) fn by_levels(&self, column: usize) -> Result<Vec<Whole>, Diagnostic> {
        let mut wholes = Vec::with_capacity(self.list.rows.len());
        let mut top = None;
        // The last row of each level, from the top down.
        let mut path: Vec<u32> = Vec::new();
        for row in self.list.rows() {
            let cell = self.list.cell(row, column);
            let Some(level) = level(cell) else {
                if !self.is_note(row) {
                    return Err(self.fault(row, column, "is no level"));
                }
                wholes.push(Whole::Note);
                continue;
            };
            let Some(depth) = level.checked_sub(*top.get_or_insert(level)) else {
                let fault = self.fault(row, column, "is a level above that of the first row");
                return Err(fault.with_help("list each whole before its parts"));
            };
            if depth > path.len() as u64 {
                return Err(self.fault(row, column, "is more than one level below the row above"));
            }
            path.truncate(depth as usize);
            wholes.push(path.last().map_or(Whole::None, |&whole| Whole::Row(whole)));
            path.push(row);
        }
        Ok(wholes)
    }

    /// `1.2.1` is in `1.2`. The numbers may start again at the row of another unit.
    pub(super) fn by_items(&self, column: usize) -> Result<Vec<Whole>, Diagnostic> {
        let mut wholes = vec![Whole::Note; self.list.rows.len()];
        let mut unit: FxHashMap<Vec<u32>, u32> = FxHashMap::default();
        for row in self.list.rows() {
            let cell = self.list.cell(row, column);
            let is_unit = || self.is_of_root(self.list.field(row, Field::Type));
            let item = match steps(cell) {
                Some(item) => item,
                None if is_blank(cell) && is_unit() => Vec::new(),
                None if self.is_note(row) => continue,
                None => return Err(self.fault(row, column, "is no item number")),
            };
            if unit.contains_key(&item) {
                if item.len() > 1 || !is_unit() {
                    let help = "a spreadsheet turns 1.10 into 1.1, unless the column is text";
                    return Err(self
                        .fault(row, column, "is the number of an earlier row")
                        .with_help(help));
                }
                self.join_items(column, &std::mem::take(&mut unit), &mut wholes)?;
            }
            unit.insert(item, row);
        }
        self.join_items(column, &unit, &mut wholes)?;
        Ok(wholes)
    }

    fn join_items(
        &self,
        column: usize,
        items: &FxHashMap<Vec<u32>, u32>,
        wholes: &mut [Whole],
    ) -> Result<(), Diagnostic> {
        let mut orphans = Vec::new();
        for (item, &row) in items {
            wholes[row as usize] = match item.split_last() {
                // `0.1` is in `0`.
                Some((_, [0])) if let Some(&whole) = items.get(&[][..]) => Whole::Row(whole),
                Some((_, above)) if let Some(&whole) = items.get(above) => Whole::Row(whole),
                None | Some((_, [])) => Whole::None,
                Some(_) => {
                    orphans.push(row);
                    Whole::Unknown
                }
            };
        }
        match orphans.into_iter().min() {
            Some(row) => Err(self.fault(row, column, "is under an item that no row has")),
            None => Ok(()),
        }
    }

    /// The column whose cells are indented, with the tree that they give.
    pub(super) fn by_indentation(&self) -> Result<Option<(usize, Vec<Whole>)>, Diagnostic> {
        let roles = [Role::Type, Role::PartNumber, Role::Serial, Role::Slot];
        let mut columns: Vec<usize> =
            roles.iter().filter_map(|&it| self.list.column_of(it)).collect();
        columns.extend([Heading::Name, Heading::PartNumber].map(|it| self.headed(it)).concat());
        let mut found: Option<(usize, Vec<Whole>)> = None;
        for column in columns {
            let widths = self.indentations(column);
            let mut filled = widths.iter().flatten();
            let first = filled.next();
            if filled.all(|width| Some(width) == first) {
                continue;
            }
            let wholes = self.by_widths(column, &widths)?;
            if let Some((other, _)) = found.as_ref().filter(|found| found.1 != wholes) {
                let message = format!(
                    "the columns `{}` and `{}` are indented differently",
                    self.name(*other),
                    self.name(column)
                );
                return Err(Code::Ambiguous.error(self.list.columns[column].span, message));
            }
            found.get_or_insert((column, wholes));
        }
        Ok(found)
    }

    /// Of each row's cell, unless that is empty. The list keeps no padding, so this reads its text.
    fn indentations(&self, column: usize) -> Vec<Option<usize>> {
        let list = &self.list;
        let text = &self.sources.file(list.header.file).text;
        let mut records =
            Records::new(list.header.file, text, list.header.end as usize, list.separator);
        let mut widths = Vec::with_capacity(list.rows.len());
        for row in list.rows() {
            while records.advance(text.len()).is_some_and(|span| span.start < list.span(row).start)
            {
            }
            let is_counted = !list.cell(row, column).is_empty() && !self.is_note(row);
            widths.push(is_counted.then(|| records.indentation(column)));
        }
        widths
    }

    fn by_widths(&self, column: usize, widths: &[Option<usize>]) -> Result<Vec<Whole>, Diagnostic> {
        let mut wholes = Vec::with_capacity(widths.len());
        // The rows that the next may be in, each with its width.
        let mut path: Vec<(usize, u32)> = Vec::new();
        for (row, &width) in self.list.rows().zip(widths) {
            let Some(width) = width else {
                if !self.is_note(row) {
                    return Err(self.fault(row, column, "has no indentation to place this row by"));
                }
                wholes.push(Whole::Note);
                continue;
            };
            let depth = path.partition_point(|above| above.0 < width);
            if path.get(depth).is_some_and(|beside| beside.0 != width) {
                return Err(self.fault(
                    row,
                    column,
                    "is indented like none of the rows that it could be beside",
                ));
            }
            path.truncate(depth);
            wholes.push(path.last().map_or(Whole::None, |whole| Whole::Row(whole.1)));
            path.push((width, row));
        }
        Ok(wholes)
    }
}
