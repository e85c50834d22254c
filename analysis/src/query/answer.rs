//! The one shape that every answer has.

use abd_frontend::base::text::last_name;
use serde::Serialize;

use crate::base::{Error, Interval};
use crate::check::{Diagnostic, FORMAT, NotChecked};
use crate::pipeline::Workspace;
use crate::verdict::{Status, Verdict};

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
pub struct QueryReport {
    pub format: u32,
    #[serde(flatten)]
    pub answer: Answer,
    pub not_checked: Vec<NotChecked>,
    pub diagnostics: Vec<Diagnostic>,
    /// Why a model with errors has no answer.
    #[serde(skip)]
    pub error: Option<Error>,
}

/// Each name without its owners.
pub fn brief(names: &str) -> String {
    names.split(" & ").map(last_name).collect::<Vec<_>>().join(" & ")
}

impl QueryReport {
    /// With no answer yet.
    pub(super) fn new(workspace: &Workspace) -> Self {
        Self {
            format: FORMAT,
            answer: Answer::default(),
            not_checked: NotChecked::all(workspace),
            diagnostics: Diagnostic::all(workspace),
            error: None,
        }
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
}
