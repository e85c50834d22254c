//! The regression baseline: a small, sorted text file of verdicts that a team commits.
//!
//! Each line is one JSON array, so that any name fits on it and a diff shows one line a change.
//! It holds no line numbers or margins, which move with every edit.

mod compare;

pub use compare::{Change, write_changes};

use std::path::Path;

use abd_frontend::problem::ClaimKind;
use serde::{Deserialize, Serialize};

use crate::fingerprint::{self, Fingerprints};
use crate::output::{one_line, read_text, write_file};
use crate::pipeline::Posed;
use crate::report::Report;
use crate::report::wording::WHOLE;
use crate::{Error, Verdict};

/// The first line is this, and then the version of the format.
const HEADER: &str = "abd-baseline ";
const VERSION: u32 = 1;

#[derive(Debug)]
pub struct Baseline(Vec<Entry>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Claim,
    Design,
}

#[derive(Debug, Deserialize)]
struct Entry {
    kind: Kind,
    name: String,
    subject: String,
    verdict: Verdict,
    /// A hash of what a claim says.
    statement: String,
    assumptions: Vec<String>,
}

impl Baseline {
    /// The report's claims in order, then its designs in order, and then the theory as a whole.
    pub fn of_run(posed: &Posed, report: &Report) -> Self {
        let mut fingerprints = Fingerprints::new(&posed.theory);
        let claims = report.claims.iter().zip(&posed.problem.claims).map(|(claim, source)| {
            let statement = match source.kind {
                ClaimKind::Formal { question, .. } => {
                    fingerprints.query(&posed.theory.questions()[question].query)
                }
                _ => fingerprint::of_text(&one_line(&claim.text, usize::MAX)),
            };
            Entry {
                kind: Kind::Claim,
                name: claim.name.clone(),
                subject: claim.subject.clone(),
                verdict: claim.verdict,
                statement: format!("{:016x}", statement >> 64),
                assumptions: claim.assumptions.clone(),
            }
        });
        let designs = report.designs.iter().map(|design| (&*design.name, design.consistent));
        let designs = designs.chain(report.whole().map(|verdict| (WHOLE, verdict)));
        Self(claims.chain(designs.map(|(name, verdict)| Entry::design(name, verdict))).collect())
    }

    pub fn read(path: &Path) -> Result<Self, Error> {
        let help = "--write-baseline writes one";
        let text = read_text(path).map_err(|error| error.with_help(help))?;
        let fault = |line, what: &str| Error::new(format!("{}:{line}: {what}", path.display()));
        let mut lines = text.lines().zip(1..);
        let version = lines.next().and_then(|(line, _)| line.trim_end().strip_prefix(HEADER));
        match version.and_then(|version| version.parse().ok()) {
            Some(VERSION) => {}
            Some(other) => {
                let what = format!("this baseline is in version {other} of its format");
                return Err(fault(1, &format!("{what}, and abd reads {VERSION}")));
            }
            None => {
                let what = format!("a baseline starts with `{HEADER}{VERSION}`");
                return Err(fault(1, &what).with_help(help));
            }
        }
        let entries = lines.filter(|(line, _)| !line.trim().is_empty()).map(|(line, number)| {
            serde_json::from_str(line).map_err(|_| fault(number, "this is no line of a baseline"))
        });
        entries.collect::<Result<_, _>>().map(Self)
    }

    pub fn write(&self, path: &Path) -> Result<(), Error> {
        let mut lines: Vec<String> = self.0.iter().map(Entry::line).collect();
        lines.sort();
        write_file(path, &format!("{HEADER}{VERSION}\n{}", lines.concat()))
    }
}

impl Entry {
    fn design(name: &str, verdict: Verdict) -> Self {
        Self {
            kind: Kind::Design,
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
