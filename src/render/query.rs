//! The answer to a question on product structure, as a table.

use abd_analysis::base::Length;
use abd_analysis::query::{Answer, Basis, QueryReport, Row, brief};
use abd_analysis::verdict::Verdict;

use super::diagnostic::write_diagnostics;
use super::ledger::write_not_run;
use super::page::{BOLD, FAINT, Page};
use super::wording::{assuming, buildability};

const ROWS_SHOWN: usize = 200;

/// A column is aligned up to this width, so that one long cell does not widen every row.
const MAX_COLUMN_WIDTH: usize = 50;

pub fn text(report: &QueryReport, length: Length, mut page: Page) -> String {
    let Answer { question, holds, verdict, unbuildable, not_known_buildable, rows } =
        &report.answer;
    write_diagnostics(&mut page, &report.diagnostics, length);
    write_not_run(&mut page, &report.not_checked, length);
    if question.is_empty() {
        return page.finish();
    }
    page.gap().styled(BOLD, question);
    match (holds, *verdict) {
        (Some(holds), _) => {
            page.put(if *holds { " yes" } else { " no" }).styled(FAINT, "  look-up")
        }
        (_, Some(verdict)) => page.put(" ").in_colour_of(verdict, verdict),
        _ => page.put(if rows.is_empty() && unbuildable.is_empty() { " none" } else { "" }),
    };
    page.end();
    let troubles = [(unbuildable, Verdict::Refuted), (not_known_buildable, Verdict::Unknown)];
    for (roots, verdict) in troubles {
        for root in roots {
            page.put(format_args!("  {root} ")).in_colour_of(verdict, buildability(verdict));
            page.put(": `abd check` says why").end();
        }
    }
    let (shown, rest) = length.cut(rows, ROWS_SHOWN);
    write_rows(&mut page, shown);
    page.count_rest(2, rest, "row");
    page.finish()
}

fn write_rows(page: &mut Page, rows: &[Row]) {
    let lines: Vec<[String; 3]> =
        rows.iter().map(|row| [brief(&row.name), brief(&row.kind), row.answer.clone()]).collect();
    let widths: [usize; 3] = std::array::from_fn(|column| {
        let longest = lines.iter().map(|line| line[column].chars().count()).max();
        longest.unwrap_or(0).min(MAX_COLUMN_WIDTH)
    });
    for (row, line) in rows.iter().zip(&lines) {
        for (cell, width) in line.iter().zip(widths).filter(|&(_, width)| width > 0) {
            page.put(format_args!("  {cell:width$}"));
        }
        page.styled(
            FAINT,
            match row.basis {
                Basis::Theorem => "  theorem",
                Basis::LookUp => "  look-up",
                Basis::Unknown => "  unknown",
            },
        );
        if let Some(assumed) = assuming(&row.assumptions) {
            page.styled(FAINT, format_args!(", {assumed}"));
        }
        page.end();
    }
}
