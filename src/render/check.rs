//! The report for a person: the outcome, the failures, a table of claims, and then the designs.

use std::cmp::Reverse;

use abd_analysis::base::{Interval, Length, Scale, counted, listed};
use abd_analysis::check::names::WHOLE;
use abd_analysis::check::{Declaration, Design, Report, Rollup};
use abd_analysis::verdict::{Status, Verdict};

use super::alike::{Alike, design_key, gathered};
use super::changes::write_changes;
use super::claims::write_claims;
use super::diagnostic::{write_diagnostics, write_errors, write_warnings};
use super::ledger::write_not_checked;
use super::names::{MAX_NAME_WIDTH, Names};
use super::page::{BOLD, FAINT, Page};
use super::wording::{
    assuming, buildability, describe_structures, describe_waiver, design_reasons, outcome, summary,
    tally_designs,
};

/// How many of each a short report shows.
const DESIGNS_SHOWN: usize = 10;
const LINES_SHOWN: usize = 10;
const NAMES_SHOWN: usize = 5;

/// Labels are aligned up to this width, so that one long name does not push every value away.
const MAX_LABEL_WIDTH: usize = 28;

pub fn text(report: &Report, length: Length, mut page: Page) -> String {
    if let Some(changes) = &report.changes {
        write_diagnostics(&mut page, &report.diagnostics, length);
        write_not_checked(&mut page, &report.not_checked, length);
        write_changes(&mut page, changes, length);
        return page.finish();
    }
    let tone = match report.status_without_baseline() {
        Status::Passed => Verdict::Proved,
        Status::Undecided => Verdict::Unknown,
        Status::Failed | Status::BadInput => Verdict::Refuted,
    };
    page.in_colour_of(tone, outcome(report)).end();
    write_errors(&mut page, &report.diagnostics, length);
    let names = Names { report, length };
    let mut writer = Writer { page: &mut page, names };
    writer.whole();
    writer.designs(|verdict| verdict == Verdict::Refuted);
    write_claims(writer.page, names);
    writer.designs(|verdict| verdict != Verdict::Refuted);
    write_rollups(&mut page, &report.rollups, length);
    write_warnings(&mut page, &report.diagnostics, length);
    write_not_checked(&mut page, &report.not_checked, length);
    page.gap();
    if !report.designs.is_empty() {
        page.styled(FAINT, "`abd glossary` explains the terms in this report.").end();
    }
    page.styled(BOLD, summary(report)).end();
    page.finish()
}

/// Writes only the designs that are not known to be buildable.
pub fn write_troubles(page: &mut Page, report: &Report, length: Length) {
    let mut writer = Writer { page, names: Names { report, length } };
    writer.whole();
    writer.designs(|verdict| verdict != Verdict::Proved);
}

pub fn write_rollups(page: &mut Page, rollups: &[Rollup], length: Length) {
    let names = |all: &[Declaration]| length.join(all, LINES_SHOWN, |one| &one.text);
    for Rollup { name, total, reading, assemblies, without_value } in rollups {
        page.gap()
            .styled(BOLD, total)
            .put(format_args!(" adds up {name} over the parts tree"))
            .end();
        if !assemblies.is_empty() {
            let (meaning, other) = match *reading {
                "own" => ("its own, and its parts are added", "total"),
                _ => ("its total, and its parts are not added again", "own"),
            };
            page.put(format_args!("  an assembly's {name} is read as {meaning}: "))
                .put(names(assemblies))
                .end();
            page.styled(FAINT, format_args!("  --rollup {name}:{other} reads it the other way"))
                .end();
        }
        if !without_value.is_empty() {
            page.put("  parts with no value, which add an unknown amount: ")
                .put(names(without_value))
                .end();
        }
    }
}

struct Writer<'a> {
    page: &'a mut Page,
    names: Names<'a>,
}

impl Writer<'_> {
    fn whole(&mut self) {
        let report = self.names.report;
        let (verdict, words) = match report.whole() {
            Some(verdict @ Verdict::Refuted) => (verdict, "contradicts itself"),
            Some(verdict @ Verdict::Unknown) => (verdict, "is not known to be consistent"),
            _ => return,
        };
        self.page.gap().styled(BOLD, WHOLE).put(" ").in_colour_of(verdict, words).end();
        self.causes(report.reason.clone(), &report.clash);
    }

    fn designs(&mut self, is_wanted: impl Fn(Verdict) -> bool) {
        let Names { report, length } = self.names;
        let mut sorted: Vec<&Design> =
            report.designs.iter().filter(|it| is_wanted(it.consistent)).collect();
        // The largest designs are the ones that a reader came for.
        sorted.sort_by_key(|design| Reverse(design.parts.as_ref().and_then(Interval::min)));
        // The smallest clash is most likely the cause of the others. One that is not listed is last.
        sorted.sort_by_key(|it| (it.consistent.rank(), it.clash.is_empty(), it.clash.len()));
        let groups = gathered(sorted, design_key);
        let (shown, rest) = length.cut(&groups, DESIGNS_SHOWN);
        for group in shown {
            self.design(group);
        }
        if !rest.is_empty() {
            let verdicts: Vec<Verdict> =
                rest.iter().flat_map(Alike::all).map(|design| design.consistent).collect();
            self.page.gap().left_out(tally_designs("more design", &verdicts));
        }
    }

    fn design(&mut self, group: &Alike<&Design>) {
        let design = group.first;
        self.page.gap().styled(BOLD, self.names.tail(&design.name)).put(" ");
        self.page.in_colour_of(design.consistent, buildability(design.consistent));
        if !design.location.is_argument() {
            self.page.put("  ").styled(FAINT, self.names.place(&design.location));
        }
        self.page.end();
        self.causes(design_reasons(design), &design.clash);
        if design.consistent != Verdict::Refuted {
            self.totals(design);
        }
        let waivers = design.waived.iter().map(describe_waiver);
        for remark in assuming(&design.assumptions).into_iter().chain(waivers) {
            self.page.put("  ").styled(FAINT, remark).end();
        }
        if !group.others.is_empty() {
            let (shown, rest) = self.names.length.cut(&group.others, NAMES_SHOWN);
            let mut others: Vec<String> =
                shown.iter().map(|it| self.names.shortest(&it.name).to_owned()).collect();
            others.extend((!rest.is_empty()).then(|| counted(rest.len(), "more design")));
            self.page.put("  the same for ").styled(BOLD, listed(others, usize::MAX)).end();
        }
    }

    fn totals(&mut self, design: &Design) {
        let (Some(parts), Some(structure)) = (&design.parts, &design.structure) else { return };
        let length = self.names.length;
        let (unbounded, values): (Vec<_>, Vec<_>) =
            design.values.iter().partition(|value| value.range.is_unbounded());
        let (shown, rest) = length.cut(&values, LINES_SHOWN);
        let mut rows = vec![("parts", Scale::default().range(parts))];
        rows.extend(shown.iter().map(|value| (&*value.name, value.describe())));
        if !unbounded.is_empty() {
            rows.push(("no bounds", length.join(&unbounded, LINES_SHOWN, |value| &value.name)));
        }
        let widest = rows.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
        let width = widest.clamp("structure".len(), MAX_LABEL_WIDTH);
        for (label, value) in rows {
            self.page.put(format_args!("  {label:width$}  {value}")).end();
        }
        self.page.count_rest(2, rest, "value");
        self.page
            .put(format_args!("  {:width$}  {}", "structure", describe_structures(structure)))
            .end();
    }

    /// Why something is not `proved`: its reasons, and the declarations that clash.
    fn causes(&mut self, reasons: impl IntoIterator<Item = String>, clash: &[Declaration]) {
        let mut reasons: Vec<String> = reasons.into_iter().collect();
        if reasons.is_empty() && clash.len() > 1 {
            reasons.push("these declarations cannot all hold at once".to_owned());
        }
        for reason in reasons {
            self.page.put("  ").put(reason).end();
        }
        let (shown, rest) = self.names.length.cut(clash, LINES_SHOWN);
        let places: Vec<String> = shown.iter().map(|one| self.names.place(&one.location)).collect();
        let width = places.iter().map(|place| place.chars().count()).max().unwrap_or(0);
        let width = width.min(MAX_NAME_WIDTH);
        for (place, declaration) in places.iter().zip(shown) {
            self.page
                .styled(FAINT, format_args!("  {place:width$}  "))
                .put(&declaration.text)
                .end();
        }
        self.page.count_rest(2, rest, "declaration");
    }
}
