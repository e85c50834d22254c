//! The report as a flat list, which is how CI systems want it: JUnit and SARIF are both this list.

use super::wording::{WHOLE, buildability, causes};
use super::{Claim, Declaration, Design, Diagnostic, Location, Report};
use crate::Verdict;
use crate::baseline::Change;
use crate::verdict::Status;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grade {
    Pass,
    /// Nothing was checked, as of prose.
    Skip,
    /// Worth a look, but it does not fail the run.
    Warning,
    Failure,
    BadInput,
}

#[derive(Debug)]
pub struct Finding<'a> {
    /// `designs`, `claims`, `input` or `baseline`.
    pub group: &'static str,
    /// What kind of finding it is, such as `claim/open`.
    pub rule: String,
    pub grade: Grade,
    /// What it is about. This stays the same when its verdict changes.
    pub name: String,
    pub message: String,
    pub remarks: Vec<String>,
    pub location: Option<&'a Location>,
    pub related: &'a [Declaration],
}

impl Report {
    pub(super) fn findings(&self) -> Vec<Finding<'_>> {
        let mut all = Vec::from_iter(self.whole().map(|_| self.finding()));
        all.extend(self.designs.iter().map(Design::finding));
        all.extend(self.claims.iter().map(Claim::finding));
        if let Some(changes) = &self.changes {
            // With a baseline, only a change can fail the run.
            for known in all.iter_mut().filter(|finding| finding.grade == Grade::Failure) {
                known.grade = Grade::Warning;
            }
            all.extend(changes.iter().filter(|change| change.is_regression).map(regression));
        }
        all.extend(self.diagnostics.iter().map(Diagnostic::finding));
        all
    }

    fn finding(&self) -> Finding<'_> {
        Finding {
            group: "designs",
            rule: format!("consistency/{}", self.consistent),
            grade: grade(self.consistent),
            name: WHOLE.to_owned(),
            message: format!("the consistency of {WHOLE} is {}", self.consistent),
            remarks: causes(self.reason.as_ref(), &self.clash).collect(),
            location: self.clash.first().map(|declaration| &declaration.location),
            related: &self.clash,
        }
    }
}

fn grade(verdict: Verdict) -> Grade {
    match verdict.status() {
        Status::Passed if verdict == Verdict::Proved => Grade::Pass,
        Status::Passed => Grade::Skip,
        _ => Grade::Failure,
    }
}

impl Design {
    fn finding(&self) -> Finding<'_> {
        Finding {
            group: "designs",
            rule: format!("design/{}", self.consistent),
            grade: grade(self.consistent),
            name: self.name.clone(),
            message: format!("{} {}", self.name, buildability(self.consistent)),
            remarks: self.remarks(),
            location: Some(&self.location),
            related: &self.clash,
        }
    }
}

impl Claim {
    fn finding(&self) -> Finding<'_> {
        Finding {
            group: "claims",
            rule: format!("claim/{}", self.verdict),
            grade: grade(self.verdict),
            name: self.title(),
            message: format!("{} is {}", self.title(), self.verdict),
            remarks: self.remarks(),
            location: Some(&self.location),
            related: &[],
        }
    }
}

impl Diagnostic {
    fn finding(&self) -> Finding<'_> {
        Finding {
            group: "input",
            rule: format!("input/{}", self.code),
            grade: if self.is_error() { Grade::BadInput } else { Grade::Warning },
            name: format!("{} at {}:{}", self.code, self.location, self.location.column),
            message: self.message.clone(),
            remarks: self.help.iter().cloned().collect(),
            location: Some(&self.location),
            related: &[],
        }
    }
}

fn regression(change: &Change) -> Finding<'_> {
    Finding {
        group: "baseline",
        rule: "baseline/regression".to_owned(),
        grade: Grade::Failure,
        name: change.title(),
        message: format!("{} {}", change.title(), change.what),
        remarks: change.remarks.clone(),
        location: change.location.as_ref(),
        related: &[],
    }
}
