//! The report of a check with all its warnings, for the command, the library and the editor alike.

use abd_analysis::base::Error;
use abd_analysis::check::Report;
use abd_analysis::pipeline::{CheckedAnswers, FrozenProblem};
use abd_analysis::variants::warn_of_dead_variants;

pub fn report(frozen: &FrozenProblem, answers: &CheckedAnswers<'_>) -> Result<Report, Error> {
    let mut report = Report::new(frozen, answers);
    report.warn_of_domains(frozen, answers)?;
    report.diagnostics.extend(warn_of_dead_variants(frozen, answers)?);
    Ok(report)
}
