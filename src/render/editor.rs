//! Verdicts as an editor shows them: a few words at the end of a line, and more on request.

use abd_analysis::base::{Interval, counted};
use abd_analysis::check::names::WHOLE;
use abd_analysis::check::{Claim, Design, Report, Value};
use abd_analysis::verdict::Verdict;

use super::figures::describe_margin;
pub use super::wording::{assuming, summary};
use super::wording::{buildability, claim_remarks, design_reasons};

/// The most values at the end of a design's line, and in a longer text.
const VALUES_IN_HINT: usize = 4;
const VALUES_IN_TEXT: usize = 20;

/// `proved, margin at least 40 kJ (11.1%)`
pub fn claim_hint(claim: &Claim) -> String {
    match claim.margin.as_ref().and_then(|margin| describe_margin(margin, claim.verdict)) {
        Some(margin) => format!("{}, {margin}", claim.verdict),
        None => claim.verdict.to_string(),
    }
}

pub fn claim_text(claim: &Claim) -> String {
    let mut lines = vec![format!("{} is {}", claim.title(), claim.verdict)];
    lines.extend(claim_remarks(claim));
    if claim.verdict == Verdict::Proved && claim.assumptions.is_empty() {
        lines.push("with no assumptions".to_owned());
    }
    lines.join("\n")
}

/// `15 to 16 parts, mass 1.702 to 2.022 kg`. A design that can be built and has no totals gets none.
pub fn design_hint(design: &Design) -> Option<String> {
    let totals = totals(design.parts.as_ref(), &design.values, VALUES_IN_HINT);
    match (design.consistent, totals) {
        (Verdict::Proved, totals) => totals,
        (Verdict::Unknown, Some(totals)) => {
            Some(format!("{totals}; {}", buildability(Verdict::Unknown)))
        }
        (verdict, _) => Some(buildability(verdict).to_owned()),
    }
}

pub fn design_text(design: &Design) -> String {
    let mut lines = vec![format!("{} {}", design.name, buildability(design.consistent))];
    lines.extend(design_reasons(design));
    lines.extend(totals(design.parts.as_ref(), &design.values, VALUES_IN_TEXT));
    lines.extend(assuming(&design.assumptions));
    lines.join("\n")
}

/// Of a theory as a whole that is not known to be consistent.
pub fn whole_text(report: &Report) -> String {
    match (report.consistent, &report.reason) {
        (Verdict::Refuted, _) => format!("{WHOLE} contradicts itself"),
        (_, Some(reason)) => format!("{WHOLE} is not known to be consistent\n{reason}"),
        (_, None) => format!("{WHOLE} is not known to be consistent"),
    }
}

/// The number of parts, unless it is none, and the first few values that have a bound.
pub fn totals(parts: Option<&Interval>, values: &[Value], most: usize) -> Option<String> {
    let mut items = Vec::new();
    match parts.map(|parts| parts.describe("")).as_deref() {
        None | Some("0" | "at least 0") => {}
        Some("1") => items.push("1 part".to_owned()),
        Some(count) => items.push(format!("{count} parts")),
    }
    let mut bounded = values.iter().filter(|value| !value.range.is_unbounded());
    for value in bounded.by_ref().take(most) {
        items.push(format!("{} {}", value.name, value.describe()));
    }
    let rest = bounded.count();
    if rest > 0 {
        items.push(counted(rest, "more value"));
    }
    (!items.is_empty()).then(|| items.join(", "))
}
