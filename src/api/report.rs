//! What a run found.

use std::fmt;

use abd_analysis::base::Length;
use abd_analysis::verdict::{Status, Verdict};
use serde::Serialize;

use crate::render;
use crate::render::page::Page;

/// What a run found. It displays as the text report, in full and without colour.
#[derive(Debug)]
pub struct Report {
    status: Status,
    claims: Vec<(String, String, Verdict)>,
    json: String,
    text: String,
}

impl Report {
    pub(super) fn new<R: Serialize>(
        found: &R,
        status: Status,
        text: impl FnOnce(&R, Length, Page) -> String,
    ) -> Self {
        let text = text(found, Length::Full, Page::plain());
        Self { status, claims: Vec::new(), json: render::json(found), text }
    }

    pub(super) fn add(&mut self, name: &str, subject: &str, verdict: Verdict) {
        self.claims.push((name.to_owned(), subject.to_owned(), verdict));
    }

    /// What the command would exit with: 2 for an error in the input, 1 for a failure, 3 for
    /// something undecided, and otherwise 0.
    pub fn exit_code(&self) -> u8 {
        self.status.code()
    }

    /// Each claim, in the order of the JSON report.
    ///
    /// A built unit is the claim that it conforms. An objective is the claim that its best value
    /// is the optimum.
    pub fn claims(&self) -> impl Iterator<Item = Claim<'_>> {
        self.claims.iter().map(|(name, subject, verdict)| Claim {
            name,
            subject,
            verdict: *verdict,
        })
    }

    /// Everything in the report, as `--format json` writes it.
    pub fn to_json(&self) -> String {
        self.json.clone()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

/// A claim and its verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Claim<'report> {
    /// The requirement's qualified name, the unit's serial number, or the text of an expression.
    pub name: &'report str,
    /// The qualified name of what it is about.
    pub subject: &'report str,
    /// What the kernel checked.
    pub verdict: Verdict,
}
