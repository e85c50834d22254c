//! From a list's columns to the design's values and references.
//!
//! `1,234` is two numbers. It is read as the list's unambiguous numbers are written, or else as its
//! separator suggests, and is otherwise an error.

use std::sync::{Arc, OnceLock};

use abd_frontend::base::Code;
use abd_frontend::base::source::Diagnostic;
use abd_frontend::base::units::{self, Unit};
use abd_frontend::read::parts_list::{
    Amount, Mark, PartsList, Role, is_blank, is_pieces, unit_named,
};
use abd_kernel::{Datum, Dimension, Rational, Sort, Symbol, SymbolKind};
use rustc_hash::FxHashMap;

use super::Fleet;
use super::columns::{Columns, is_one};
use super::schema::{features_of, last_name};
use crate::base::exact;

const TRUE: [&str; 9] = ["true", "yes", "y", "1", "wahr", "vrai", "verdadero", "vero", "waar"];
const FALSE: [&str; 8] = ["false", "no", "n", "0", "falsch", "faux", "falso", "onwaar"];

/// A column's value, in parts of one kind.
#[derive(Debug)]
pub struct Target {
    pub column: usize,
    pub symbol: Symbol,
    sort: Sort,
    /// Of the column's heading, or what is wrong with it.
    unit: Option<Result<Unit, String>>,
    /// The column that gives the unit of each cell.
    unit_column: Option<usize>,
}

/// A column that names a reference of some type.
pub struct Reference {
    pub column: usize,
    /// Each property of that name.
    pub slots: Vec<Symbol>,
    /// Some other type has a value of that name.
    pub is_a_value_too: bool,
}

/// The units that cells have named.
pub type KnownUnits<'a> = FxHashMap<(&'a str, Dimension), Result<Unit, String>>;

pub struct Cells<'a> {
    fleet: &'a Fleet,
    list: &'a PartsList,
    /// The columns that name a value of some type.
    pub values: Vec<usize>,
    /// The columns of the quantity in each whole, and of the quantity in all.
    pub quantities: [Option<usize>; 2],
    pub references: Vec<Reference>,
    pub columns: Columns<'a>,
    asked_mark: Option<Mark>,
    /// Whether some number can be read only with a point, and only with a comma.
    evidence: OnceLock<[bool; 2]>,
    are_all_single: OnceLock<bool>,
}

/// The last name of a path such as `outlet.pressure`.
pub fn last_step(path: &str) -> &str {
    path.rsplit('.').next().unwrap_or(path)
}

impl<'a> Cells<'a> {
    pub fn new(fleet: &'a Fleet, asked_mark: Option<Mark>) -> Self {
        let list = &fleet.list;
        let schema = &fleet.schema;

        let columns = Columns::new(fleet);
        let mut cells = Self {
            fleet,
            list,
            values: Vec::new(),
            references: Vec::new(),
            columns,
            asked_mark,
            evidence: OnceLock::new(),
            quantities: [Role::Quantity, Role::TotalQuantity].map(|role| list.column_of(role)),
            are_all_single: OnceLock::new(),
        };
        for at in list.value_columns() {
            let name = &list.columns[at].name;
            let slots = schema.slots_named(name).iter().map(|feature| feature.symbol);
            let mut slots: Vec<Symbol> = slots.filter(|&slot| !schema[slot].is_part).collect();
            slots.sort_unstable();
            slots.dedup();
            let is_value = !schema.values_named(last_step(name)).is_empty();
            if is_value {
                cells.values.push(at);
            }
            if !slots.is_empty() {
                cells.references.push(Reference { column: at, slots, is_a_value_too: is_value });
            }
        }
        cells
    }

    /// Whether a column with cells in it names a value at or below a path such as `outlet.`.
    pub fn leads_through(&self, path: &str) -> bool {
        self.columns.filled.iter().any(|column| {
            let start = self.list.columns[*column].name.get(..path.len());
            start.is_some_and(|it| it.eq_ignore_ascii_case(path)) && self.values.contains(column)
        })
    }

    /// Where the cells go that name something under `path` of a row.
    pub fn targets(&self, types: &[Symbol], path: &str) -> Vec<Target> {
        let mut targets = Vec::new();
        for &column in &self.values {
            let heading = &self.list.columns[column];
            let name = last_step(&heading.name);
            if !heading.name[..heading.name.len() - name.len()].eq_ignore_ascii_case(path) {
                continue;
            }
            let symbols = features_of(self.fleet.schema.values_named(name), name, types);
            for symbol in symbols {
                let sort = self.sort(symbol);
                let unit = match sort {
                    Sort::Number(dimension) if !heading.unit.is_empty() => {
                        Some(unit_named(&heading.unit, dimension))
                    }
                    _ => None,
                };
                let unit_column = self.list.unit_column(column);
                targets.push(Target { column, symbol, sort, unit, unit_column });
            }
        }
        targets
    }

    /// The reference that each column is, in a row of these types. One that they do not have is
    /// kept, for the kernel to refute.
    pub fn references_of(&self, types: &[Symbol]) -> Vec<(usize, Symbol)> {
        let slot = |reference: &Reference| {
            let name = &self.list.columns[reference.column].name;
            let own = features_of(self.fleet.schema.slots_named(name), name, types);
            let own = own.into_iter().find(|&slot| !self.fleet.schema[slot].is_part);
            if own.is_some() || reference.is_a_value_too { own } else { Some(reference.slots[0]) }
        };
        self.references.iter().filter_map(|it| Some((it.column, slot(it)?))).collect()
    }

    fn sort(&self, symbol: Symbol) -> Sort {
        match self.fleet.rules.theory.terms().declaration(symbol).map(|it| &it.kind) {
            Some(&SymbolKind::Operator { result, .. }) => result,
            _ => Sort::Invalid,
        }
    }

    /// The value in a row, or `None` if it was not measured. A guess is noted among `faults`.
    pub fn read(
        &self,
        row: u32,
        target: &Target,
        known: &mut KnownUnits<'a>,
        faults: &mut Vec<Diagnostic>,
    ) -> Result<Option<Datum>, Diagnostic> {
        let cell = self.list.cell(row, target.column);
        let is_one_of = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(cell));
        Ok(Some(match target.sort {
            _ if cell.is_empty() => return Ok(None),
            Sort::Text if let Some(literal) = self.literal(cell, target.symbol) => {
                Datum::Text(literal)
            }
            _ if is_blank(cell) => return Ok(None),
            Sort::Number(dimension) if self.list.is_from_model => {
                let (number, unit) = cell.split_once(' ').unwrap_or((cell, ""));
                let number = Rational::parse(number)
                    .ok_or_else(|| self.fault(row, target, "is no number"))?;
                Datum::Number(self.convert(row, target, (number, unit), dimension, known)?)
            }
            Sort::Number(dimension) => {
                let amount =
                    Amount::split(cell).ok_or_else(|| self.fault(row, target, "is no number"))?;
                let number = self.number(row, target.column, &amount, faults)?;
                let unit = self.own_unit(row, target, amount.unit, dimension)?;
                Datum::Number(self.convert(row, target, (number, unit), dimension, known)?)
            }
            Sort::Formula if is_one_of(&TRUE) || is_one_of(&FALSE) => {
                Datum::Truth(is_one_of(&TRUE))
            }
            Sort::Formula => return Err(self.fault(row, target, "is neither true nor false")),
            _ => Datum::Text(cell.into()),
        }))
    }

    /// The text that the design has for a value, which for an enumeration is a qualified name.
    fn literal(&self, cell: &str, value: Symbol) -> Option<Arc<str>> {
        let texts = &self.fleet.schema[value].texts;
        let literals = || texts.iter().filter(|text| text.contains("::"));
        let name = last_name(cell);
        let tail = format!("::{cell}");
        let exact = texts.iter().find(|text| ***text == *cell || text.ends_with(&tail));
        exact
            .or_else(|| literals().find(|text| last_name(text).eq_ignore_ascii_case(name)))
            .cloned()
    }

    /// The unit that a cell has, or that its row gives it. Empty if only its heading has one.
    fn own_unit(
        &self,
        row: u32,
        target: &Target,
        written: &'a str,
        dimension: Dimension,
    ) -> Result<&'a str, Diagnostic> {
        let Some(column) = target.unit_column else { return Ok(written) };
        let beside = self.list.cell(row, column);
        if is_blank(beside) {
            return Ok(written);
        }
        let other =
            if written.is_empty() { &self.list.columns[target.column].unit } else { written };
        if !other.is_empty()
            && other != beside
            && unit_named(other, dimension) != unit_named(beside, dimension)
        {
            return Err(self.fault(
                row,
                target,
                &format!("is both in `{other}` and in `{beside}`"),
            ));
        }
        Ok(beside)
    }

    /// The number of pieces in a cell, unless the cell is empty.
    pub fn count(
        &self,
        row: u32,
        column: usize,
        faults: &mut Vec<Diagnostic>,
    ) -> Result<Option<Rational>, Diagnostic> {
        let cell = self.list.cell(row, column);
        if cell.is_empty() {
            return Ok(None);
        }
        let no_count = || self.fault_in(row, column, "is no whole number of parts");
        let amount = Amount::split(cell).ok_or_else(no_count)?;
        let beside = self.list.unit_column(column).map_or("", |at| self.list.cell(row, at));
        if let Some(unit) = [amount.unit, beside].iter().find(|it| !is_blank(it) && !is_pieces(it))
        {
            return Err(self.fault_in(
                row,
                column,
                &format!("is in `{unit}`, and so is no number of parts"),
            ));
        }
        if Mark::BOTH.iter().all(|&mark| amount.value(mark).is_none()) && !amount.is_too_large() {
            return Err(no_count());
        }
        let count = self.number(row, column, &amount, faults)?;
        if count.is_integer() && count.sign().is_ge() { Ok(Some(count)) } else { Err(no_count()) }
    }

    /// Whether the list has serial numbers, and no quantity but 1.
    pub fn are_all_single(&self) -> bool {
        let is_single = |cell: &str| cell.is_empty() || is_one(cell);
        let has_no_other =
            |&at: &usize| self.list.rows().all(|row| is_single(self.list.cell(row, at)));
        let test = || self.list.has_serials() && self.quantities.iter().flatten().all(has_no_other);
        *self.are_all_single.get_or_init(test)
    }

    fn fault(&self, row: u32, target: &Target, what: &str) -> Diagnostic {
        self.fault_in(row, target.column, what)
    }

    pub fn fault_in(&self, row: u32, column: usize, what: &str) -> Diagnostic {
        let cell = self.list.cell(row, column);
        let name = &self.list.columns[column].name;
        Code::Input.error(self.list.span(row), format!("`{cell}` under `{name}` {what}"))
    }

    fn number(
        &self,
        row: u32,
        column: usize,
        amount: &Amount<'_>,
        faults: &mut Vec<Diagnostic>,
    ) -> Result<Rational, Diagnostic> {
        if amount.is_too_large() {
            let name = &self.list.columns[column].name;
            let most = Amount::MAX_DIGITS;
            let message =
                format!("the digits or the exponent under `{name}` pass the limit of {most}");
            return Err(Code::Limit.error(self.list.span(row), message));
        }
        let no_number = || self.fault_in(row, column, "is no number");
        if let Some(mark) = self.asked_mark {
            // The point of a workbook's own number is no matter of taste.
            let stored = || amount.value(Mark::Point).filter(|_| self.list.is_numeric(column));
            return amount.value(mark).or_else(stored).ok_or_else(no_number);
        }
        let (point, comma) = match Mark::BOTH.map(|mark| amount.value(mark)) {
            [Some(point), Some(comma)] if point != comma => (point, comma),
            [point, comma] => return point.or(comma).ok_or_else(no_number),
        };
        let help = "say which with --decimal point or --decimal comma";
        let usual = self.list.usual_mark.filter(|&mark| amount.has(mark));
        let mark = match self.evidence.get_or_init(|| self.gather_evidence()) {
            [true, false] => Mark::Point,
            [false, true] => Mark::Comma,
            [false, false] if let Some(usual) = usual => usual,
            _ => {
                let what =
                    format!("is ambiguous: it could be {} or {}", exact(&point), exact(&comma));
                return Err(Diagnostic {
                    code: Code::Ambiguous.as_str(),
                    ..self.fault_in(row, column, &what)
                }
                .with_help(help));
            }
        };
        if !amount.has(mark) {
            let column = &self.list.columns[column];
            let name = &column.name;
            let other = if mark == Mark::Point { ',' } else { '.' };
            let message = format!(
                "`1{other}234` is ambiguous. Under `{name}` it is read as 1234, since other numbers have a decimal `{}`",
                mark.character()
            );
            faults.push(Code::Ambiguous.warning(column.span, message).with_help(help));
        }
        Ok(if mark == Mark::Point { point } else { comma })
    }

    fn gather_evidence(&self) -> [bool; 2] {
        let is_numeric = |&&column: &&usize| {
            let named = self.fleet.schema.values_named(last_step(&self.list.columns[column].name));
            named.iter().all(|feature| matches!(self.sort(feature.symbol), Sort::Number(_)))
        };
        let columns = self.values.iter().filter(is_numeric).chain(self.quantities.iter().flatten());
        let columns = columns.filter(|&&column| !self.list.is_numeric(column));
        let cells = columns
            .flat_map(|&column| self.list.rows().map(move |row| self.list.cell(row, column)));
        cells.filter_map(Amount::split).fold([false; 2], |[point, comma], amount| {
            let [as_point, as_comma] = Mark::BOTH.map(|mark| amount.value(mark).is_some());
            [point || as_point && !as_comma, comma || as_comma && !as_point]
        })
    }

    /// To coherent SI units, from the cell's own unit or else its column's.
    fn convert(
        &self,
        row: u32,
        target: &Target,
        (number, own): (Rational, &'a str),
        dimension: Dimension,
        known: &mut KnownUnits<'a>,
    ) -> Result<Rational, Diagnostic> {
        let column = &self.list.columns[target.column];
        let of_column = |why: &String| {
            Code::Dimension.error(column.span, format!("under `{}`, {why}", column.name))
        };
        let unit = match &target.unit {
            _ if !own.is_empty() => {
                let unit =
                    known.entry((own, dimension)).or_insert_with(|| unit_named(own, dimension));
                &*unit
                    .as_mut()
                    .map_err(|why| self.fault(row, target, &format!("cannot be read: {why}")))?
            }
            Some(unit) => unit.as_ref().map_err(of_column)?,
            None if dimension == Dimension::NONE || number.is_zero() => return Ok(number),
            None => {
                let help = format!(
                    "write the heading as `{} [{}]`",
                    column.name,
                    units::symbol(dimension)
                );
                return Err(of_column(&"the numbers have no unit".to_owned()).with_help(help));
            }
        };
        let scaled = if unit.factor == Rational::ONE { number } else { &number * &unit.factor };
        // `°C` is a step of the scale where the design has a difference.
        let written = if own.is_empty() { &column.unit } else { own };
        let is_step =
            || self.fleet.schema[target.symbol].is_difference && !written.ends_with("_abs");
        Ok(if unit.offset.is_zero() || is_step() { scaled } else { &scaled + &unit.offset })
    }
}
