//! The report as a flat list, which is how CI systems want it: JUnit and SARIF are both this list.

use abd_analysis::base::Location;
use abd_analysis::check::names::WHOLE;
use abd_analysis::check::{Change, Claim, Declaration, Design, Diagnostic, Report};
use abd_analysis::verdict::{Status, Verdict};

use super::wording::{buildability, causes, claim_remarks, design_remarks, regression_remarks};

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

pub(super) fn findings(report: &Report) -> Vec<Finding<'_>> {
    let mut all = Vec::from_iter(report.whole().map(|_| of_whole(report)));
    all.extend(report.designs.iter().map(of_design));
    all.extend(report.claims.iter().map(of_claim));
    if let Some(changes) = &report.changes {
        // With a baseline, only a change can fail the run.
        for known in all.iter_mut().filter(|finding| finding.grade == Grade::Failure) {
            known.grade = Grade::Warning;
        }
        all.extend(changes.iter().filter(|change| change.is_regression).map(regression));
    }
    all.extend(report.diagnostics.iter().map(of_diagnostic));
    all
}

fn of_whole(report: &Report) -> Finding<'_> {
    Finding {
        group: "designs",
        rule: format!("consistency/{}", report.consistent),
        grade: grade(report.consistent),
        name: WHOLE.to_owned(),
        message: format!("the consistency of {WHOLE} is {}", report.consistent),
        remarks: causes(report.reason.as_ref(), &report.clash).collect(),
        location: report.clash.first().map(|declaration| &declaration.location),
        related: &report.clash,
    }
}

fn grade(verdict: Verdict) -> Grade {
    match verdict.status() {
        Status::Passed if verdict == Verdict::Proved => Grade::Pass,
        Status::Passed => Grade::Skip,
        _ => Grade::Failure,
    }
}

fn of_design(design: &Design) -> Finding<'_> {
    Finding {
        group: "designs",
        rule: format!("design/{}", design.consistent),
        grade: grade(design.consistent),
        name: design.name.clone(),
        message: format!("{} {}", design.name, buildability(design.consistent)),
        remarks: design_remarks(design),
        location: Some(&design.location),
        related: &design.clash,
    }
}

fn of_claim(claim: &Claim) -> Finding<'_> {
    Finding {
        group: "claims",
        rule: format!("claim/{}", claim.verdict),
        grade: grade(claim.verdict),
        name: claim.title(),
        message: format!("{} is {}", claim.title(), claim.verdict),
        remarks: claim_remarks(claim),
        location: Some(&claim.location),
        related: &[],
    }
}

fn of_diagnostic(diagnostic: &Diagnostic) -> Finding<'_> {
    Finding {
        group: "input",
        rule: format!("input/{}", diagnostic.code),
        grade: if diagnostic.is_error() { Grade::BadInput } else { Grade::Warning },
        name: format!(
            "{} at {}:{}",
            diagnostic.code, diagnostic.location, diagnostic.location.column
        ),
        message: diagnostic.message.clone(),
        remarks: (diagnostic.element.iter().map(|element| format!("in {element}")))
            .chain(diagnostic.help.clone())
            .collect(),
        location: Some(&diagnostic.location),
        related: &[],
    }
}

fn regression(change: &Change) -> Finding<'_> {
    Finding {
        group: "baseline",
        rule: "baseline/regression".to_owned(),
        grade: Grade::Failure,
        name: change.title(),
        message: format!("{} {}", change.title(), change.what),
        remarks: regression_remarks(change),
        location: change.location.as_ref(),
        related: &[],
    }
}
