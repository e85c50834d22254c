//! What a trade study found. Its serialised form is the JSON report.

use serde::Serialize;

use super::Direction;
use crate::check::{Diagnostic, NotChecked, Setting};
use crate::space::{NotImposed, Rule};
use crate::verdict::{Status, Verdict};

#[derive(Debug, Default, Serialize)]
pub struct Report {
    pub format: u32,
    pub root: String,
    /// The requirements and the user's conditions, which each implementation here meets.
    pub conditions: Vec<Rule>,
    pub not_imposed: Vec<NotImposed>,
    /// The values that each implementation here must survive, and cannot choose.
    pub tolerances: Vec<String>,
    /// The assertions that were taken for their ranges, where a range follows a chosen value.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub following_ranges: Vec<Rule>,
    pub optima: Vec<Optimum>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub front: Option<Front>,
    pub interrupted: bool,
    pub not_checked: Vec<NotChecked>,
    pub diagnostics: Vec<Diagnostic>,
}

/// A number, exactly in coherent units and as a person reads it in the model's own.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct Figure {
    pub exact: String,
    #[serde(skip)]
    pub shown: String,
    /// As one end of a range that holds the optimum, so rounded outwards.
    #[serde(skip)]
    pub outer: String,
    /// It stands for an irrational number. A value is rounded to be worse, and a bound to be weaker.
    #[serde(skip)]
    pub is_rounded: bool,
}

/// Why a bound and an implementation do not meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Shortfall {
    /// An implementation is vastly better than the first. The kernel has not checked that there is no bound.
    Unbounded,
    /// No implementation reaches the bound, and one comes very near it.
    NotReached,
    /// The best implementation is very near the bound, and the optimum is between them.
    Enclosed,
    /// The prover could not close the gap.
    Undecided,
}

#[derive(Debug, Serialize)]
pub struct Optimum {
    pub name: String,
    pub direction: Direction,
    pub verdict: Verdict,
    /// That of the best implementation that was found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<Figure>,
    /// The value is irrational, and is given as a decimal that is slightly worse.
    pub rounded: bool,
    pub unit: String,
    /// No implementation is better than this.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bound: Option<Figure>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gap: Option<Figure>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shortfall: Option<Shortfall>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    pub choices: Vec<Setting>,
    /// The values among the choices, which the model leaves open and the search took to be free.
    pub free: Vec<String>,
    /// The rules that together keep it from being better.
    pub limited_by: Vec<Rule>,
    /// The rules that together leave no implementation.
    pub conflict: Vec<Rule>,
    /// Whether each of those rules was shown to be needed.
    pub minimal: bool,
    /// Whether no conflict has fewer rules.
    pub smallest: bool,
    pub assumptions: Vec<String>,
    /// The choices as SysML, or why they cannot be written so.
    #[serde(skip)]
    pub usage: Result<String, String>,
}

impl Optimum {
    pub(super) fn unknown(name: &str, direction: Direction, reason: String) -> Self {
        Self {
            name: name.to_owned(),
            direction,
            verdict: Verdict::Unknown,
            value: None,
            rounded: false,
            unit: String::new(),
            bound: None,
            gap: None,
            shortfall: Some(Shortfall::Undecided),
            usage: Err(reason.clone()),
            reason: Some(reason),
            choices: Vec::new(),
            free: Vec::new(),
            limited_by: Vec::new(),
            conflict: Vec::new(),
            minimal: false,
            smallest: false,
            assumptions: Vec::new(),
        }
    }
}

#[derive(Debug, Serialize)]
pub struct Front {
    pub points: Vec<Point>,
    pub complete: Verdict,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

#[derive(Debug, Serialize)]
pub struct Point {
    /// In the order of the objectives.
    pub values: Vec<Figure>,
    /// Whether some value is irrational, and is given as a decimal that is slightly worse.
    pub rounded: bool,
    /// That no implementation is better in one objective and as good in the rest.
    pub efficient: Verdict,
    pub choices: Vec<Setting>,
}

impl Report {
    pub fn status(&self) -> Status {
        if self.diagnostics.iter().any(Diagnostic::is_error) {
            return Status::BadInput;
        }
        let verdicts = self
            .optima
            .iter()
            .map(|it| it.verdict)
            .chain(self.front.as_ref().map(|it| it.complete));
        verdicts.map(Verdict::status).max().unwrap_or(Status::Passed)
    }
}
