//! What was found of a product line. Its serialised form is the JSON report.

use serde::Serialize;

use crate::base::Interval;
use crate::check::{Diagnostic, NotChecked, Setting};
use crate::space::{NotImposed, Rule};
use crate::verdict::{Status, Verdict};

#[derive(Debug, Serialize)]
pub struct Report {
    pub format: u32,
    pub root: String,
    /// Whether any implementation meets the conditions.
    pub consistent: Verdict,
    /// Why that is `unknown`, or why there is no count.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The rules that together leave no implementation.
    pub conflict: Vec<Rule>,
    pub conditions: Vec<Rule>,
    pub not_imposed: Vec<NotImposed>,
    pub variants: Vec<Variant>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub configurations: Option<String>,
    /// A bound on the count, where some rule could not be counted with.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at_most: Option<String>,
    /// The count of the points that were read, where something unsupported may hide others.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at_least: Option<String>,
    /// `proved` if the kernel checked the count, and otherwise `unknown`.
    pub counted: Verdict,
    /// Otherwise, the range that the kernel's instances and proofs leave the count.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub checked: Option<Interval>,
    /// Each has a setting for each point, which is empty where the point's owner is not there.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub listed: Option<Vec<Vec<Setting>>>,
    pub interrupted: bool,
    pub not_checked: Vec<NotChecked>,
    pub diagnostics: Vec<Diagnostic>,
}

/// A variant, an optional part or a listed value, at one place in the design.
#[derive(Debug, Serialize)]
pub struct Variant {
    pub name: String,
    /// The path of the place.
    pub point: String,
    /// Its short name, which is empty for an optional part.
    pub value: String,
    pub optional: bool,
    pub possible: Verdict,
    pub forced: Verdict,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub killed_by: Vec<Rule>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

impl Report {
    pub(super) fn empty(
        format: u32,
        not_checked: Vec<NotChecked>,
        diagnostics: Vec<Diagnostic>,
    ) -> Self {
        Self {
            format,
            root: String::new(),
            consistent: Verdict::Unknown,
            reason: None,
            conflict: Vec::new(),
            conditions: Vec::new(),
            not_imposed: Vec::new(),
            variants: Vec::new(),
            configurations: None,
            at_most: None,
            at_least: None,
            checked: None,
            counted: Verdict::Unknown,
            listed: None,
            interrupted: false,
            not_checked,
            diagnostics,
        }
    }

    /// A dead variant is a finding, and no failure.
    pub fn status(&self) -> Status {
        let is_undecided =
            |it: &Variant| it.possible == Verdict::Unknown || it.forced == Verdict::Unknown;
        if self.diagnostics.iter().any(Diagnostic::is_error) {
            Status::BadInput
        } else if self.interrupted || self.variants.iter().any(is_undecided) {
            Status::Undecided
        } else {
            self.consistent.status()
        }
    }
}
