//! The report for a person: one screen for a small model, and failures first for a large one.

use std::fmt::Display;

use super::wording::{WHOLE, assuming, buildability, causes, tally_claims, tally_designs};
use super::{Claim, Declaration, Design, Location, Report, Rollup, write_diagnostics};
use crate::Verdict;
use crate::baseline::write_changes;
use crate::output::{BOLD, FAINT, Page, counted};

/// How many of each a short report shows.
const DESIGNS_SHOWN: usize = 10;
const CLAIMS_SHOWN: usize = 20;
const LINES_SHOWN: usize = 10;

/// Labels are aligned up to this width, so that one long name does not push every value away.
const MAX_LABEL_WIDTH: usize = 28;

/// Whether long lists are cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    Short,
    Full,
}

impl Length {
    /// The items to show, and the rest. One more item takes no more room than saying so.
    pub fn cut<T>(self, items: &[T], most: usize) -> (&[T], &[T]) {
        let is_cut = self == Self::Short && items.len() > most + 1;
        items.split_at(if is_cut { most } else { items.len() })
    }

    pub fn left_out(page: &mut Page, what: impl Display) {
        page.styled(FAINT, format_args!("… and {what} (--all shows them)")).end();
    }
}

pub fn text(report: &Report, length: Length, mut page: Page) -> String {
    write_diagnostics(&mut page, &report.diagnostics, length);
    if let Some(changes) = &report.changes {
        write_changes(&mut page, changes, length);
    } else {
        let mut writer = Writer { page: &mut page, length };
        writer.whole(report);
        writer.designs(report.designs.iter().collect());
        write_rollups(writer.page, &report.rollups, length);
        writer.claims(&report.claims);
        page.gap().styled(BOLD, report.summary()).end();
    }
    page.finish()
}

/// Writes only the designs that are not known to be buildable.
pub fn write_troubles(page: &mut Page, report: &Report, length: Length) {
    let mut writer = Writer { page, length };
    writer.whole(report);
    writer.designs(report.designs.iter().filter(|one| one.consistent != Verdict::Proved).collect());
}

pub fn write_rollups(page: &mut Page, rollups: &[Rollup], length: Length) {
    let names = |all: &[Declaration]| {
        let (shown, rest) = length.cut(all, LINES_SHOWN);
        let more = (!rest.is_empty()).then(|| format!("{} more", rest.len()));
        shown.iter().map(|one| one.text.clone()).chain(more).collect::<Vec<_>>().join(", ")
    };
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
    length: Length,
}

impl Writer<'_> {
    fn whole(&mut self, report: &Report) {
        let (verdict, words) = match report.whole() {
            Some(verdict @ Verdict::Refuted) => (verdict, "contradicts itself"),
            Some(verdict @ Verdict::Unknown) => (verdict, "is not known to be consistent"),
            _ => return,
        };
        self.page.gap().styled(BOLD, WHOLE).put(" ").judged(verdict, words).end();
        let lines: Vec<String> = causes(report.reason.as_ref(), &report.clash).collect();
        self.lines(&lines, "more declaration");
    }

    fn designs(&mut self, mut sorted: Vec<&Design>) {
        sorted.sort_by_key(|design| design.consistent.rank());
        let (shown, rest) = self.length.cut(&sorted, DESIGNS_SHOWN);
        shown.iter().for_each(|design| self.design(design));
        if !rest.is_empty() {
            let verdicts: Vec<Verdict> = rest.iter().map(|design| design.consistent).collect();
            Length::left_out(self.page.gap(), tally_designs("more design", &verdicts));
        }
    }

    fn design(&mut self, design: &Design) {
        self.page.gap().styled(BOLD, &design.name).put(" ");
        self.page.judged(design.consistent, buildability(design.consistent));
        self.place(&design.location);
        let lines: Vec<String> = causes(design.reason.as_ref(), &design.clash).collect();
        self.lines(&lines, "more declaration");
        if design.consistent != Verdict::Refuted {
            self.totals(design);
        }
        if let Some(assumed) = assuming(&design.assumptions) {
            self.page.put("  ").styled(FAINT, assumed).end();
        }
    }

    fn totals(&mut self, design: &Design) {
        let (Some(parts), Some(structure)) = (&design.parts, &design.structure) else { return };
        let mut values: Vec<_> = design.values.iter().collect();
        values.sort_by_key(|value| value.range.is_unbounded());
        let (shown, rest) = self.length.cut(&values, LINES_SHOWN);
        let mut rows = vec![("parts", parts.describe(""))];
        rows.extend(shown.iter().map(|value| (&*value.name, value.range.describe(&value.unit))));
        let widest = rows.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
        let width = widest.clamp("structure".len(), MAX_LABEL_WIDTH);
        for (label, value) in rows {
            self.page.put(format_args!("  {label:width$}  {value}")).end();
        }
        if !rest.is_empty() {
            Length::left_out(self.page.put("  "), counted(rest.len(), "more value"));
        }
        self.page.put(format_args!("  {:width$}  {}", "structure", structure.describe())).end();
    }

    fn lines(&mut self, lines: &[String], noun: &str) {
        let (shown, rest) = self.length.cut(lines, LINES_SHOWN);
        for line in shown {
            self.page.put("  ").put(line).end();
        }
        if !rest.is_empty() {
            Length::left_out(self.page.put("  "), counted(rest.len(), noun));
        }
    }

    fn claims(&mut self, claims: &[Claim]) {
        let mut sorted: Vec<&Claim> = claims.iter().collect();
        // What was asked for on the command line is never cut.
        sorted.sort_by_key(|claim| (!claim.location.is_argument(), claim.verdict.rank()));
        let asked = sorted.iter().filter(|claim| claim.location.is_argument()).count();
        let (shown, rest) = self.length.cut(&sorted, CLAIMS_SHOWN + asked);
        self.page.gap();
        shown.iter().for_each(|claim| self.claim(claim));
        if !rest.is_empty() {
            let verdicts: Vec<Verdict> = rest.iter().map(|claim| claim.verdict).collect();
            Length::left_out(self.page.gap(), tally_claims("more claim", &verdicts));
        }
    }

    fn claim(&mut self, claim: &Claim) {
        self.page.judged(claim.verdict, format_args!("{:10}", claim.verdict));
        self.page.styled(BOLD, &claim.name);
        if !claim.subject.is_empty() {
            self.page.put(" for ").put(&claim.subject);
        }
        self.place(&claim.location);
        for remark in claim.remarks() {
            self.page.put(format_args!("{:10}{remark}", "")).end();
        }
    }

    /// Ends a heading with its place.
    fn place(&mut self, location: &Location) {
        if !location.is_argument() {
            self.page.put("  ").styled(FAINT, location);
        }
        self.page.end();
    }
}
