//! Chooses what gives the tree of parts: parents, item numbers, levels or indentation, in that
//! order. Levels that are not chosen must agree with the tree.

use rustc_hash::FxHashMap;

use super::super::forest::Whole;
use super::super::headings::Heading;
use super::super::{Field, Role, is_blank};
use super::outline::level;
use super::{Layout, TreeSource, TypeFacts, is_numbering};
use crate::base::Code;
use crate::base::source::Diagnostic;
use crate::base::text::letters;

const TOTALS: [&str; 7] = ["total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt"];

/// A numbering of rows starts no higher. Serial numbers may be consecutive too.
const MAX_FIRST_ROW: u64 = 10;

const TREE_HELP: &str = "add a column `Level` or `Parent`, or name the column that says so, as in \
    --column 'HEADING=level'";

impl Layout<'_> {
    pub(super) fn choose_tree(&mut self) -> Result<(), Diagnostic> {
        let levels = self.levels_column();
        let parents = self.find_parents(levels.is_some())?;
        let items = self.items_column();
        self.choose_serials(parents.map(|it| it.key), levels.or(items).is_some(), items);
        if let Some(parents) = parents {
            self.claim(parents.column, Role::Parent);
            self.list.tree = TreeSource::Column(parents.column);
            if self.list.roles[parents.key] == Role::Serial {
                self.check_levels_of_serials(parents)?;
            } else {
                self.read_by_key(parents, levels)?;
            }
        } else if let Some(items) = items {
            self.claim(items, Role::Item);
            self.list.tree = TreeSource::Column(items);
            self.list.wholes = self.by_items(items)?;
            self.check_levels(levels.filter(|&at| at != items), &self.list.wholes.clone())?;
            self.settle_tops(false)?;
        } else if let Some(levels) = levels {
            self.read_by_levels(levels)?;
        } else {
            self.read_without_a_column()?;
        }
        for at in [Heading::Id, Heading::Item].map(|it| self.headed(it)).concat() {
            if self.list.filled(at).all(is_numbering) {
                self.claim(at, Role::Numbering);
            }
        }
        self.refuse_untyped()
    }

    fn levels_column(&self) -> Option<usize> {
        let mut all = self.candidates(Role::Level, &[Heading::Level, Heading::Tier]).into_iter();
        all.find(|&at| self.is_filled(at))
    }

    /// The first column with numbers such as `1.2`. The level `1.0` is no such number.
    fn items_column(&self) -> Option<usize> {
        let all = self.candidates(Role::Item, &[Heading::Item, Heading::Id, Heading::Level]);
        all.into_iter().find(|&at| {
            let is_nested = |cell: &str| is_numbering(cell) && level(cell).is_none();
            let is_item = |row| {
                let cell = self.list.cell(row, at);
                is_numbering(cell) || is_blank(cell) || self.is_note(row)
            };
            self.list.roles[at] == Role::Item
                || self.list.filled(at).any(is_nested) && self.list.rows().all(is_item)
        })
    }

    /// `key` is the column that the parents are found in.
    fn choose_serials(&mut self, key: Option<usize>, is_outline: bool, items: Option<usize>) {
        let all = self.candidates(Role::Serial, &[Heading::Id, Heading::Serial]);
        let is_row_number = |at: usize| {
            let is_id = self.suggestions[at].is_some_and(|it| it.heading == Heading::Id);
            let is_needed = all.len() == 1
                && (self.list.column_of(Role::Connections).is_some()
                    || !is_outline && key.is_none() && self.are_all_units());
            is_id && (Some(at) == items || !is_needed && self.counts_rows(at))
        };
        let is_serial = |&at: &usize| {
            !is_row_number(at)
                && (self.is_filled(at) || key.is_none() && !is_outline && self.are_all_units())
        };
        let chosen =
            key.filter(|key| all.contains(key)).or_else(|| all.iter().copied().find(is_serial));
        if let Some(at) = chosen {
            self.claim(at, Role::Serial);
        }
    }

    /// Whether a column goes 1, 2, 3 or 10, 20, 30, perhaps starting again for each unit.
    fn counts_rows(&self, column: usize) -> bool {
        let mut numbers = self.list.filled(column).map(|cell| cell.parse::<u64>().ok());
        let Some(first) = numbers.next().flatten().filter(|&it| it <= MAX_FIRST_ROW) else {
            return false;
        };
        let mut last = first;
        numbers.all(|number| {
            let follows = [first, last + 1, last + 10].map(Some).contains(&number);
            last = number.unwrap_or(last);
            follows
        })
    }

    pub(super) fn read_by_levels(&mut self, levels: usize) -> Result<(), Diagnostic> {
        self.claim(levels, Role::Level);
        self.list.tree = TreeSource::Column(levels);
        self.list.wholes = self.by_levels(levels)?;
        let top = self.list.filled(levels).find_map(level);
        self.settle_tops(top == Some(0))
    }

    /// Fails unless each row's level is one more than its whole's.
    pub(super) fn check_levels(
        &mut self,
        levels: Option<usize>,
        wholes: &[Whole],
    ) -> Result<(), Diagnostic> {
        let Some(at) = levels else { return Ok(()) };
        let of = |row| level(self.list.cell(row, at));
        for (row, whole) in self.list.rows().zip(wholes) {
            if let Whole::Row(whole) = *whole
                && let (Some(own), Some(above)) = (of(row), of(whole))
                && own != above + 1
            {
                let what = format!("is not one more than the level of this row's whole, {above}");
                let help = format!("mend the list, or say --column '{}=ignore'", self.name(at));
                return Err(self.fault(row, at, &what).with_help(help));
            }
        }
        if self.list.filled(at).all(|cell| level(cell).is_some()) {
            self.claim(at, Role::Level);
        }
        Ok(())
    }

    fn read_without_a_column(&mut self) -> Result<(), Diagnostic> {
        if self.are_all_units() && (self.list.has_serials() || self.design.levels() == 0) {
            return Ok(());
        }
        if let Some((column, wholes)) = self.by_indentation()? {
            self.list.tree = TreeSource::Indentation(column);
            self.list.wholes = wholes;
            return self.settle_tops(false);
        }
        // A tyre has no parts, so whatever else is in a list of tyres is a wrong unit.
        if self.design.levels() == 0 || self.are_all_units() {
            return Ok(());
        }
        let facts = self.facts(self.list.rows());
        let has = |test: fn(&TypeFacts) -> bool| facts.iter().any(test);
        // An empty column of parents says that each row is a unit.
        if self.list.has_serials()
            && (!has(|it| it.is_root) || !self.headed(Heading::Parent).is_empty())
        {
            return Ok(());
        }
        if has(|it| it.is_root || it.has_parts) || self.design.levels() > 1 {
            let message = "no column says which of these parts are in which";
            return Err(Code::Ambiguous.error(self.list.header, message).with_help(TREE_HELP));
        }
        self.list.tree = TreeSource::Flat;
        let whole = |row| if self.is_note(row) { Whole::Note } else { Whole::None };
        self.list.wholes = self.list.rows().map(whole).collect();
        self.settle_tops(false)
    }

    /// What is known of each type that these rows name.
    fn facts(&self, rows: impl Iterator<Item = u32>) -> Vec<TypeFacts> {
        let mut known = FxHashMap::default();
        for cell in rows.map(|row| self.list.field(row, Field::Type)).filter(|it| !it.is_empty()) {
            known.entry(cell).or_insert_with(|| self.design.type_named(cell));
        }
        known.into_values().flatten().collect()
    }

    fn are_all_units(&self) -> bool {
        self.facts(self.list.rows()).iter().all(|it| it.is_root)
    }

    pub(super) fn is_of_root(&self, cell: &str) -> bool {
        self.design.type_named(cell).is_some_and(|it| it.is_root)
    }

    /// A bill often lists only what is in the product. Its top rows then get a unit to be in.
    fn settle_tops(&mut self, are_units: bool) -> Result<(), Diagnostic> {
        let is_top = |row: &u32| self.list.wholes[*row as usize] == Whole::None;
        let tops: Vec<u32> = self.list.rows().filter(is_top).collect();
        let facts = self.facts(tops.iter().copied());
        if are_units || facts.iter().all(|it| it.is_root) {
            return Ok(());
        }
        if facts.iter().any(|it| it.is_root) {
            let is_part = |row: &&u32| !self.is_of_root(self.list.field(**row, Field::Type));
            let row = *tops.iter().find(is_part).unwrap_or(&tops[0]);
            let (TreeSource::Column(at) | TreeSource::Indentation(at)) = self.list.tree else {
                return Ok(());
            };
            let message = format!(
                "by the column `{}`, this part is beside a unit, and not in one",
                self.name(at)
            );
            return Err(Code::Ambiguous.error(self.list.span(row), message));
        }
        let unit = self.add_unit("");
        for row in tops {
            self.list.wholes[row as usize] = Whole::Row(unit);
        }
        Ok(())
    }

    /// Adds the row of a unit that the list leaves out. With no type, the unit is of the root's.
    pub(super) fn add_unit(&mut self, class: &str) -> u32 {
        let types = self.list.fields[Field::Type as usize];
        let cells =
            (0..self.list.columns.len()).map(|at| if Some(at) == types { class } else { "" });
        self.list.push(self.list.header, cells);
        self.list.wholes.push(Whole::None);
        self.list.rows().end - 1
    }

    /// Whether a row that has no place in the tree is a remark or a line of totals.
    pub(super) fn is_note(&self, row: u32) -> bool {
        let list = &self.list;
        let class = list.field(row, Field::Type);
        if !list.field(row, Field::Slot).is_empty() {
            return false;
        }
        let is_total = |cell: &str| cell.len() < 16 && TOTALS.contains(&&*letters(cell));
        if !class.is_empty() {
            return is_total(class) && self.design.type_named(class).is_none();
        }
        let quantities = [Role::Quantity, Role::TotalQuantity].map(|role| list.column_of(role));
        let is_counted = quantities.into_iter().flatten().any(|at| !list.cell(row, at).is_empty());
        let has_types = list.fields[Field::Type as usize].is_some();
        has_types && !is_counted || (0..list.columns.len()).any(|at| is_total(list.cell(row, at)))
    }

    /// A line of a bill with no type and no slot could be anything, and is not what its whole lacks.
    fn refuse_untyped(&self) -> Result<(), Diagnostic> {
        let list = &self.list;
        let types = list.fields[Field::Type as usize];
        if types.is_none() && list.column_of(Role::Slot).is_none() && !list.has_serials() {
            let fault = Code::Input.error(list.header, "no column names a type of the design");
            return Err(fault.with_help("name the column that does, as in --column 'HEADING=type'"));
        }
        for (row, whole) in list.rows().zip(&list.wholes) {
            let is_unnamed =
                [Field::Type, Field::Slot].iter().all(|&it| list.field(row, it).is_empty());
            if let (Whole::Row(_), true, Some(at)) = (whole, is_unnamed, types) {
                return Err(self.fault(row, at, "leaves this part without a type"));
            }
        }
        Ok(())
    }
}
