//! Built units for a person: the ones that do not conform, and why.

use abd_analysis::base::Length;
use abd_analysis::check::Declaration;
use abd_analysis::conform::{ColumnReading, Conformance, Finding, Instance, ListReading};
use abd_analysis::verdict::Verdict;

use super::diagnostic::write_diagnostics;
use super::ledger::write_not_run;
use super::page::{BOLD, FAINT, Page, VERDICT_WIDTH};
use super::wording::tally_units;

pub(super) const UNITS_SHOWN: usize = 20;

const FINDINGS_SHOWN: usize = 5;
const COLUMNS_SHOWN: usize = 40;
const MAX_HEADING_WIDTH: usize = 30;

pub fn text(report: &Conformance<'_>, length: Length, mut page: Page) -> String {
    write_diagnostics(&mut page, &report.diagnostics, length);
    if let Some(list) = report.list {
        write_reading(&mut page, list, length);
    }
    let listed = notable_units(report.instances, length, |unit| unit.conforms);
    page.gap().list(length.cut(&listed, UNITS_SHOWN), "unit", |unit, page| {
        write_unit(page, unit, length)
    });
    for Declaration { text, location } in length.cut(&report.informal, UNITS_SHOWN).0 {
        page.verdict(Verdict::Informal);
        page.put(format_args!("the prose of {text} is not checked  "))
            .styled(FAINT, location)
            .end();
    }
    write_not_run(&mut page, &report.not_checked, length);
    let verdicts: Vec<Verdict> = report.instances.iter().map(|unit| unit.conforms).collect();
    page.gap().styled(BOLD, tally_units(report.root, &verdicts)).end();
    page.finish()
}

fn write_reading(page: &mut Page, list: &ListReading, length: Length) {
    let sheet = list.sheet.as_ref().map_or(String::new(), |name| format!(" of the sheet {name}"));
    page.gap()
        .put(format_args!("The columns on row {}{sheet} are read as:", list.header_row))
        .end();
    let (shown, rest) = length.cut(&list.columns, COLUMNS_SHOWN);
    let width =
        shown.iter().map(|it| it.name.chars().count()).max().unwrap_or(0).min(MAX_HEADING_WIDTH);
    for ColumnReading { name, role, unit } in shown {
        let meaning = match *role {
            "serial" => "serial number",
            "part-number" => "part number",
            "item" => "item number, which gives the tree",
            "quantity" => "quantity in each parent",
            "total-quantity" => "quantity in the whole unit",
            "value" => "measurement",
            "unit" => "unit of another column",
            "numbering" => "numbering, which says nothing of the part",
            "ignore" => "nothing, as asked",
            "remark" => "not checked",
            other => other,
        };
        let unit = if unit.is_empty() { String::new() } else { format!(", in {unit}") };
        page.put(format_args!("  {name:width$}  "))
            .styled(FAINT, format_args!("{meaning}{unit}"))
            .end();
    }
    page.count_rest(2, rest, "column");
    if list.tree == "indentation" {
        page.put("The indentation gives the tree.").end();
    }
    if list.implied_unit {
        page.put("The unit has no row, so the top rows are read as its parts.").end();
    }
}

/// The units that a text report lists, failures first.
pub(super) fn notable_units<T>(units: &[T], length: Length, verdict: fn(&T) -> Verdict) -> Vec<&T> {
    let mut listed: Vec<&T> = units
        .iter()
        .filter(|unit| length == Length::Full || verdict(unit) != Verdict::Proved)
        .collect();
    listed.sort_by_key(|unit| verdict(unit).rank());
    listed
}

fn write_unit(page: &mut Page, unit: &Instance, length: Length) {
    page.verdict(unit.conforms).styled(BOLD, &unit.name).end();
    let (shown, rest) = length.cut(&unit.findings, FINDINGS_SHOWN);
    for Finding { path, serial, row, message, rule, .. } in shown {
        page.put(format_args!("{:VERDICT_WIDTH$}row {row}: ", ""));
        match (path.as_str(), serial.as_str()) {
            ("", "") => page.put(&unit.name),
            ("", _) => page.put(serial),
            (_, "") => page.put(path),
            _ => page.put(format_args!("{path} ({serial})")),
        };
        page.put(" ").put(message).end();
        if let Some(Declaration { text, location }) = rule {
            let place =
                if location.is_argument() { location.file.clone() } else { location.to_string() };
            page.styled(FAINT, format_args!("{:12}{place}  {text}", "")).end();
        }
    }
    page.count_rest(VERDICT_WIDTH, rest, "finding");
}
