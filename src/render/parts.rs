//! A parts tree as a table.

use abd_analysis::base::Length;
use abd_analysis::parts::{Parts, Row, Tree};

use super::check::{write_rollups, write_troubles};
use super::diagnostic::write_diagnostics;
use super::ledger::write_not_checked;
use super::page::{BOLD, FAINT, Page};
use super::wording::summary;

const TREES_SHOWN: usize = 10;
const ROWS_SHOWN: usize = 200;

/// A column is aligned up to this width, so that one long cell does not widen every row.
const MAX_COLUMN_WIDTH: usize = 60;

pub fn text(parts: &Parts, length: Length, mut page: Page) -> String {
    write_diagnostics(&mut page, &parts.report.diagnostics, length);
    write_troubles(&mut page, &parts.report, length);
    let (shown, rest) = length.cut(&parts.trees, TREES_SHOWN);
    for tree in shown.iter() {
        write_tree(tree, &mut page, length);
        super::modes::write_modes(&mut page, &tree.modes);
    }
    if !rest.is_empty() {
        page.gap().count_rest(0, rest, "tree");
    }
    write_rollups(&mut page, &parts.report.rollups, length);
    write_not_checked(&mut page, &parts.report.not_checked, length);
    if parts.trees.is_empty() {
        page.gap().styled(BOLD, summary(&parts.report)).end();
    }
    page.finish()
}

fn write_tree(tree: &Tree, page: &mut Page, length: Length) {
    let (shown, rest) = length.cut(&tree.rows, ROWS_SHOWN);
    let heading = ["part", "type", "count", "in all", "parts", "values of each"].map(String::from);
    let lines: Vec<[String; 6]> = shown.iter().map(|row| cells(tree, row)).collect();
    let widths: [usize; 5] = std::array::from_fn(|column| {
        let cells = lines.iter().chain([&heading]).map(|line| line[column].chars().count());
        cells.max().unwrap_or(0).min(MAX_COLUMN_WIDTH)
    });
    let aligned = |[path, kind, count, total, parts, values]: &[String; 6]| {
        let [a, b, c, d, e] = widths;
        let line = format!("{path:a$}  {kind:b$}  {count:>c$}  {total:>d$}  {parts:>e$}  {values}");
        line.trim_end().to_owned()
    };
    page.gap().styled(BOLD, aligned(&heading)).end();
    for (row, line) in shown.iter().zip(&lines) {
        page.put(aligned(line));
        for remark in remarks(row) {
            page.styled(FAINT, format_args!("  ({remark})"));
        }
        page.end();
    }
    page.count_rest(0, rest, "row");
}

fn cells(tree: &Tree, row: &Row) -> [String; 6] {
    let known = row.values.iter().filter(|value| !value.range.is_unbounded());
    let values = known.map(|value| format!("{} {}", value.name, value.describe()));
    [
        if row.path.is_empty() { &tree.root } else { &row.path }.clone(),
        row.kind.clone(),
        row.count.multiplicity(),
        row.total.multiplicity(),
        row.parts.multiplicity(),
        values.collect::<Vec<_>>().join(", "),
    ]
}

fn remarks(row: &Row) -> Vec<String> {
    let mut remarks = Vec::from_iter(row.same_as.as_deref().map(|path| match path {
        "" => "parts as for the root".to_owned(),
        _ => format!("parts as for {path}"),
    }));
    if row.cut {
        remarks.push("parts below --depth".to_owned());
    }
    if !row.subsets.is_empty() {
        remarks.push(format!("in {}", row.subsets.join(", ")));
    }
    if row.open {
        remarks.push("may have more parts".to_owned());
    }
    remarks
}
