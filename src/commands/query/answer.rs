//! The one shape that every answer has, as text and as JSON.

use abd_frontend::product::last_name;
use serde::Serialize;

use crate::Verdict;
use crate::output::{BOLD, FAINT, Interval, Length, Page};
use crate::report::wording::{assuming, buildability};
use crate::report::{self, Diagnostic};
use crate::verdict::Status;

const ROWS_SHOWN: usize = 200;
/// A column is aligned up to this width, so that one long cell does not widen every row.
const MAX_COLUMN_WIDTH: usize = 50;

/// What an answer rests on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Basis {
    /// The kernel checked a proof or a model.
    Theorem,
    /// It was read from the declarations.
    #[default]
    LookUp,
    /// It takes a theorem, and none was found.
    Unknown,
}

#[derive(Debug, Default, Serialize)]
pub struct Row {
    /// A type, or a member of one after a dot.
    pub name: String,
    #[serde(rename = "type", skip_serializing_if = "String::is_empty")]
    pub kind: String,
    pub answer: String,
    pub basis: Basis,
    /// The bounds on a count or a value.
    #[serde(flatten)]
    pub range: Option<Interval>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub assumptions: Vec<String>,
}

impl Row {
    pub fn look_up(name: &str, answer: impl Into<String>) -> Self {
        Self { name: name.into(), answer: answer.into(), ..Self::default() }
    }
}

#[derive(Debug, Default, Serialize)]
pub struct Answer {
    pub question: String,
    /// For a yes-or-no question that is a look-up.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub holds: Option<bool>,
    /// For one that takes theorems.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub verdict: Option<Verdict>,
    /// The roots that cannot be built, of which anything would be a theorem.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unbuildable: Vec<String>,
    /// Those that have neither a model nor a proof that there is none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub not_known_buildable: Vec<String>,
    pub rows: Vec<Row>,
}

impl Answer {
    pub fn new(question: impl Into<String>, rows: Vec<Row>) -> Self {
        Self { question: question.into(), rows, ..Self::default() }
    }
}

#[derive(Serialize)]
pub struct Reply {
    format: u32,
    #[serde(flatten)]
    answer: Answer,
    not_checked: Vec<report::NotChecked>,
    diagnostics: Vec<Diagnostic>,
}

/// Each name without its owners.
pub fn brief(names: &str) -> String {
    names.split(" & ").map(last_name).collect::<Vec<_>>().join(" & ")
}

impl Reply {
    pub fn new(
        answer: Answer,
        not_checked: Vec<report::NotChecked>,
        diagnostics: Vec<Diagnostic>,
    ) -> Self {
        Self { format: report::FORMAT, answer, not_checked, diagnostics }
    }

    pub fn status(&self) -> Status {
        let Answer { holds, verdict, unbuildable, not_known_buildable, rows, .. } = &self.answer;
        match verdict {
            _ if self.diagnostics.iter().any(Diagnostic::is_error) => Status::BadInput,
            _ if *holds == Some(false) || !unbuildable.is_empty() => Status::Failed,
            None | Some(Verdict::Proved) if !not_known_buildable.is_empty() => Status::Undecided,
            Some(verdict) => verdict.status(),
            None if rows.iter().any(|row| row.basis == Basis::Unknown) => Status::Undecided,
            None => Status::Passed,
        }
    }

    pub fn text(&self, length: Length) -> String {
        let Answer { question, holds, verdict, unbuildable, not_known_buildable, rows } =
            &self.answer;
        let mut page = Page::for_stdout();
        report::write_diagnostics(&mut page, &self.diagnostics, length);
        report::write_not_checked(&mut page, &self.not_checked, length);
        if question.is_empty() {
            return page.finish();
        }
        page.gap().styled(BOLD, question);
        match (holds, *verdict) {
            (Some(holds), _) => {
                page.put(if *holds { " yes" } else { " no" }).styled(FAINT, "  look-up")
            }
            (_, Some(verdict)) => page.put(" ").judged(verdict, verdict),
            _ => page.put(if rows.is_empty() && unbuildable.is_empty() { " none" } else { "" }),
        };
        page.end();
        let troubles = [(unbuildable, Verdict::Refuted), (not_known_buildable, Verdict::Unknown)];
        for (roots, verdict) in troubles {
            for root in roots {
                page.put(format_args!("  {root} ")).judged(verdict, buildability(verdict));
                page.put(": `abd check` says why").end();
            }
        }
        let (shown, rest) = length.cut(rows, ROWS_SHOWN);
        write_rows(&mut page, shown);
        page.count_rest(2, rest, "row");
        page.finish()
    }
}

fn write_rows(page: &mut Page, rows: &[Row]) {
    let cells = |row: &Row| [brief(&row.name), brief(&row.kind), row.answer.clone()];
    let lines: Vec<[String; 3]> = rows.iter().map(cells).collect();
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
