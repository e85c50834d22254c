//! A bill of materials as a table, with headings that `abd conform` reads back.

use abd_analysis::base::{Error, Interval, exact};
use abd_analysis::check::Value;
use abd_analysis::parts::bill::{Bill, Line};
use abd_frontend::base::text::last_name;
use rustc_hash::FxHashMap;

use super::table::{Cell, Table};

const SHEET: &str = "Parts";

/// A row for each usage, wherever it is used. A value has a cell only where the design fixes it.
pub fn indented(bill: &Bill) -> Table {
    let mut headings =
        Vec::from(["BOM level", "slot", "type", "part number", "qty per"].map(String::from));
    let mut columns: FxHashMap<(&str, &str), usize> = FxHashMap::default();
    for Value { name, unit, .. } in bill.lines.iter().flat_map(|line| &bill.kinds[line.kind].values)
    {
        columns.entry((name, unit)).or_insert_with(|| {
            headings.push(if unit.is_empty() { name.clone() } else { format!("{name} [{unit}]") });
            headings.len() - 1
        });
    }
    let notes: Vec<String> = bill.lines.iter().map(|line| note(bill, line)).collect();
    let has_notes = notes.iter().any(|note| !note.is_empty());
    let mut rows = Vec::new();
    for (line, note) in bill.lines.iter().zip(notes) {
        let kind = &bill.kinds[line.kind];
        // A part with no definition, or with several, is known by its slot.
        let class = match (&line.variant, &kind.definitions[..]) {
            (Some(variant), _) => variant,
            (None, [only]) => last_name(only),
            (None, []) if line.level == 0 => &kind.name,
            (None, _) => "",
        };
        let mut row = vec![
            Cell::Number(line.level.to_string()),
            Cell::Text(line.slot.clone()),
            Cell::Indented(class.to_owned(), line.level),
            Cell::Text(kind.part_number.clone()),
            count(&line.count),
        ];
        row.resize(headings.len(), Cell::Text(String::new()));
        for value in &kind.values {
            if let Some(number) = decimal(&value.range) {
                row[columns[&(&*value.name, &*value.unit)]] = Cell::Number(number);
            }
        }
        row.extend(has_notes.then_some(Cell::Text(note)));
        rows.push(row);
    }
    headings.extend(has_notes.then(|| "design notes".to_owned()));
    Table { name: SHEET, headings, rows }
}

/// A row for each type, with how many one root has in all.
pub fn flat(bill: &Bill) -> Result<Table, Error> {
    let headings = ["type", "part number", "total qty"].map(String::from).into();
    let rows = bill.totals()?.into_iter().map(|total| {
        vec![Cell::Text(total.name), Cell::Text(total.part_number.to_owned()), count(&total.count)]
    });
    Ok(Table { name: SHEET, headings, rows: rows.collect() })
}

fn decimal(range: &Interval) -> Option<String> {
    range.only().map(exact).filter(|text| !text.contains('/'))
}

fn count(range: &Interval) -> Cell {
    decimal(range).map_or_else(|| Cell::Text(range.multiplicity()), Cell::Number)
}

/// What the other cells of a line cannot say.
fn note(bill: &Bill, line: &Line) -> String {
    let kind = &bill.kinds[line.kind];
    let bounded =
        kind.values.iter().filter(|it| !it.range.is_unbounded() && decimal(&it.range).is_none());
    let mut notes: Vec<String> =
        bounded.map(|it| format!("{} {}", it.name, it.range.describe(&it.unit))).collect();
    if line.is_cut {
        notes.push("its parts are not listed".to_owned());
    }
    if kind.is_open {
        notes.push("may have more parts".to_owned());
    }
    notes.join("; ")
}
