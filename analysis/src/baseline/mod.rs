//! The regression baseline: a small, sorted text file of verdicts that a team commits.
//!
//! Each line is one JSON array, so that any name fits on it and a diff shows one line a change.
//! It holds no line numbers or margins, which move with every edit.
//!
//! ```text
//! abd-baseline 2
//! ["claim","Room::safe","Room::fan","proved","ef77f3abbcf44477",["closed-parts"]]
//! ["design","Room::Hall","","proved","",[]]
//! end
//! ```

mod assumptions;
mod compare;
mod names;
mod statement;
mod version_1;
mod words;

pub(crate) use names::NameResolver;

use std::path::Path;

use abd_frontend::model::problem::ClaimKind;
use serde::Deserialize;

use crate::base::Error;
use crate::base::fingerprint::{Fingerprint, Fingerprints};
use crate::check::names::WHOLE;
use crate::check::{EntryKind, Report};
use crate::pipeline::FrozenProblem;
use crate::verdict::Verdict;
use statement::Statements;

/// The first line is this, and then the version of the format.
const HEADER: &str = "abd-baseline ";
const VERSION: u32 = 2;

/// The last line, from version 2 on. A file without it has lost claims.
const END: &str = "end";

#[derive(Debug)]
pub struct Baseline {
    version: u32,
    entries: Vec<Entry>,
}

#[derive(Debug, Deserialize)]
struct Entry {
    kind: EntryKind,
    name: String,
    subject: String,
    verdict: Verdict,
    /// A hash of what a claim says.
    statement: String,
    assumptions: Vec<String>,
}

impl Baseline {
    /// The help for a file that is missing, or is no baseline.
    pub const HOW_TO_WRITE: &str = "--write-baseline writes one";

    /// Each claim is identified by what its source says.
    pub fn of_run(frozen: &FrozenProblem, report: &Report) -> Self {
        let mut statements = Statements::new(frozen);
        Self::new(report, frozen.problem.claims.iter().map(|claim| statements.of(claim)))
    }

    /// Each claim is identified by its term, as in version 1. That is the closer comparison of two
    /// runs of one release.
    pub fn of_terms(frozen: &FrozenProblem, report: &Report) -> Self {
        let mut fingerprints = Fingerprints::new(&frozen.theory);
        let statements = frozen.problem.claims.iter().map(|claim| match claim.kind {
            ClaimKind::Formal { question, .. } => {
                fingerprints.query(&frozen.theory.questions()[question].query)
            }
            _ => version_1::of_text(&claim.text),
        });
        Self { version: 1, ..Self::new(report, statements) }
    }

    /// The report's claims in order, then its designs in order, and then the theory as a whole.
    fn new(report: &Report, statements: impl Iterator<Item = Fingerprint>) -> Self {
        let claims = report.claims.iter().zip(statements).map(|(claim, statement)| Entry {
            kind: EntryKind::Claim,
            name: claim.name.clone(),
            subject: claim.subject.clone(),
            verdict: claim.verdict,
            statement: stored(statement),
            assumptions: claim.assumptions.clone(),
        });
        let designs = report.designs.iter().map(|design| (&*design.name, design.consistent));
        let designs = designs.chain(report.whole().map(|verdict| (WHOLE, verdict)));
        let designs = designs.map(|(name, verdict)| Entry::design(name, verdict));
        Self { version: VERSION, entries: claims.chain(designs).collect() }
    }

    /// Adds to a report how it differs from this stored baseline.
    pub fn compare(mut self, frozen: &FrozenProblem, report: &mut Report) -> Result<(), Error> {
        let new = if self.version == 1 {
            let new = Self::of_terms(frozen, report);
            report.diagnostics.extend(self.carry_over(&new, frozen));
            new
        } else {
            Self::of_run(frozen, report)
        };
        report.changes = Some(new.changes_from(&self, frozen, report)?);
        Ok(())
    }

    /// `path` only names the file in an error.
    pub fn parse(path: &Path, text: &str) -> Result<Self, Error> {
        let fault = |line, what: &str| Error::new(format!("{}:{line}: {what}", path.display()));
        let mut lines = text.lines().zip(1..);
        let version = lines.next().and_then(|(line, _)| line.trim_end().strip_prefix(HEADER));
        let version = match version.and_then(|version| version.parse().ok()) {
            Some(known @ 1..=VERSION) => known,
            Some(other) => {
                let what = format!("this baseline is in version {other} of its format");
                return Err(fault(1, &format!("{what}, and abd reads 1 and {VERSION}")));
            }
            None => {
                let what = format!("a baseline starts with `{HEADER}{VERSION}`");
                return Err(fault(1, &what).with_help(Self::HOW_TO_WRITE));
            }
        };
        let mut lines: Vec<_> = lines.filter(|(line, _)| !line.trim().is_empty()).collect();
        if version > 1 && lines.pop_if(|(line, _)| line.trim() == END).is_none() {
            let what = format!("this baseline is cut short: its last line is not `{END}`");
            return Err(fault(text.lines().count(), &what).with_help("restore the whole file"));
        }
        let entries = lines.into_iter().map(|(line, number)| {
            serde_json::from_str(line).map_err(|_| fault(number, "this is no line of a baseline"))
        });
        Ok(Self { version, entries: entries.collect::<Result<_, _>>()? })
    }

    /// The contents of its file.
    pub fn text(&self) -> String {
        let mut lines: Vec<String> = self.entries.iter().map(Entry::line).collect();
        lines.sort();
        format!("{HEADER}{}\n{}{END}\n", self.version, lines.concat())
    }
}

/// As much of a fingerprint as a baseline keeps.
fn stored(fingerprint: Fingerprint) -> String {
    format!("{:016x}", fingerprint >> 64)
}

impl Entry {
    fn design(name: &str, verdict: Verdict) -> Self {
        Self {
            kind: EntryKind::Design,
            name: name.to_owned(),
            subject: String::new(),
            verdict,
            statement: String::new(),
            assumptions: Vec::new(),
        }
    }

    fn line(&self) -> String {
        let Self { kind, name, subject, verdict, statement, assumptions } = self;
        format!("{}\n", serde_json::json!([kind, name, subject, verdict, statement, assumptions]))
    }
}
