//! The report for a person: one screen for a small model, and failures first for a large one.

use std::cmp::Reverse;

use abd_analysis::base::{Interval, Length, Location};
use abd_analysis::check::names::WHOLE;
use abd_analysis::check::{Claim, Declaration, Design, Report, Rollup};
use abd_analysis::verdict::Verdict;

use super::changes::write_changes;
use super::diagnostic::write_diagnostics;
use super::ledger::write_not_checked;
use super::page::{BOLD, FAINT, Page};
use super::wording::{
    assuming, buildability, claim_remarks, describe_structures, summary, tally_claims,
    tally_designs,
};

/// How many of each a short report shows.
const DESIGNS_SHOWN: usize = 10;
const CLAIMS_SHOWN: usize = 20;
const LINES_SHOWN: usize = 10;

/// Labels are aligned up to this width, so that one long name does not push every value away.
const MAX_LABEL_WIDTH: usize = 28;

/// A short report shortens a name or a path that is longer than this.
const MAX_NAME_WIDTH: usize = 48;
const MAX_SEGMENTS: usize = 4;

pub fn text(report: &Report, length: Length, mut page: Page) -> String {
    write_diagnostics(&mut page, &report.diagnostics, length);
    if let Some(changes) = &report.changes {
        write_not_checked(&mut page, &report.not_checked, length);
        write_changes(&mut page, changes, length);
    } else {
        let mut writer = Writer { page: &mut page, report, length };
        writer.whole();
        writer.designs(report.designs.iter().collect());
        write_rollups(writer.page, &report.rollups, length);
        writer.claims(&report.claims);
        write_not_checked(&mut page, &report.not_checked, length);
        page.gap().styled(BOLD, summary(report)).end();
    }
    page.finish()
}

/// Writes only the designs that are not known to be buildable.
pub fn write_troubles(page: &mut Page, report: &Report, length: Length) {
    let mut writer = Writer { page, report, length };
    writer.whole();
    writer.designs(report.designs.iter().filter(|one| one.consistent != Verdict::Proved).collect());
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
    report: &'a Report,
    length: Length,
}

impl Writer<'_> {
    fn whole(&mut self) {
        let report = self.report;
        let (verdict, words) = match report.whole() {
            Some(verdict @ Verdict::Refuted) => (verdict, "contradicts itself"),
            Some(verdict @ Verdict::Unknown) => (verdict, "is not known to be consistent"),
            _ => return,
        };
        self.page.gap().styled(BOLD, WHOLE).put(" ").in_colour_of(verdict, words).end();
        self.causes(report.reason.as_ref(), &report.clash);
    }

    fn designs(&mut self, mut sorted: Vec<&Design>) {
        if self.length == Length::Short && sorted.len() > DESIGNS_SHOWN {
            // Of many designs, the largest are the ones that a reader came for.
            sorted.sort_by_key(|design| Reverse(design.parts.as_ref().and_then(Interval::min)));
        }
        sorted.sort_by_key(|design| design.consistent.rank());
        let (shown, rest) = self.length.cut(&sorted, DESIGNS_SHOWN);
        for design in shown.iter() {
            self.design(design);
        }
        if !rest.is_empty() {
            let verdicts: Vec<Verdict> = rest.iter().map(|design| design.consistent).collect();
            self.page.gap().left_out(tally_designs("more design", &verdicts));
        }
    }

    fn design(&mut self, design: &Design) {
        let name = self.tail(&design.name);
        self.page.gap().styled(BOLD, name).put(" ");
        self.page.in_colour_of(design.consistent, buildability(design.consistent));
        self.place(&design.location);
        self.causes(design.reason.as_ref(), &design.clash);
        if design.consistent != Verdict::Refuted {
            self.totals(design);
        }
        if let Some(assumed) = assuming(&design.assumptions) {
            self.page.put("  ").styled(FAINT, assumed).end();
        }
    }

    fn totals(&mut self, design: &Design) {
        let (Some(parts), Some(structure)) = (&design.parts, &design.structure) else { return };
        let (unbounded, values): (Vec<_>, Vec<_>) =
            design.values.iter().partition(|value| value.range.is_unbounded());
        let (shown, rest) = self.length.cut(&values, LINES_SHOWN);
        let mut rows = vec![("parts", parts.describe(""))];
        rows.extend(shown.iter().map(|value| (&*value.name, value.range.describe(&value.unit))));
        if !unbounded.is_empty() {
            rows.push((
                "no bounds",
                self.length.join(&unbounded, LINES_SHOWN, |value| &value.name),
            ));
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

    /// Why something is not `proved`: a reason, or the declarations that clash.
    fn causes(&mut self, reason: Option<&String>, clash: &[Declaration]) {
        if let Some(reason) = reason {
            self.page.put("  ").put(reason).end();
        }
        let (shown, rest) = self.length.cut(clash, LINES_SHOWN);
        let places: Vec<String> = shown.iter().map(|one| self.brief(&one.location)).collect();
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

    fn claims(&mut self, claims: &[Claim]) {
        let mut sorted: Vec<&Claim> = claims.iter().collect();
        // What was asked for on the command line is never cut.
        sorted.sort_by_key(|claim| (!claim.location.is_argument(), claim.verdict.rank()));
        let asked = sorted.iter().filter(|claim| claim.location.is_argument()).count();
        let (shown, rest) = self.length.cut(&sorted, CLAIMS_SHOWN + asked);
        self.page.gap();
        for claim in shown.iter() {
            self.claim(claim);
        }
        if !rest.is_empty() {
            let verdicts: Vec<Verdict> = rest.iter().map(|claim| claim.verdict).collect();
            self.page.gap().left_out(tally_claims("more claim", &verdicts));
        }
    }

    fn claim(&mut self, claim: &Claim) {
        self.page.verdict(claim.verdict);
        // A claim with no name of its own is called by its text.
        let name = if claim.name == claim.text { &claim.name } else { self.tail(&claim.name) };
        self.page.styled(BOLD, name);
        if !claim.subject.is_empty() {
            let subject = self.tail(&claim.subject);
            self.page.put(" for ").put(subject);
        }
        self.place(&claim.location);
        self.page.remarks(claim_remarks(claim));
    }

    /// Ends a heading with its place.
    fn place(&mut self, location: &Location) {
        if !location.is_argument() {
            let place = self.brief(location);
            self.page.put("  ").styled(FAINT, place);
        }
        self.page.end();
    }

    /// A place, with a long path cut to its file's name.
    fn brief(&self, location: &Location) -> String {
        match location.file.rsplit_once(['/', '\\']) {
            Some((_, name)) if self.is_too_long(&location.file) => {
                format!("…/{name}:{}", location.line)
            }
            _ => location.to_string(),
        }
    }

    /// A long qualified name, cut to the fewest of its last segments that tell it from the others.
    fn tail<'n>(&self, name: &'n str) -> &'n str {
        let designs = || self.report.designs.iter().map(|design| &design.name);
        let all = || designs().chain(self.report.claims.iter().map(|claim| &claim.name));
        let is_unique =
            |&at: &usize| all().all(|other| other == name || !other.ends_with(&name[at..]));
        let mut starts = name.rmatch_indices("::").map(|(at, _)| at).skip(1).take(MAX_SEGMENTS);
        let start = self.is_too_long(name).then(|| starts.find(is_unique)).flatten();
        start.map_or(name, |at| &name[at + "::".len()..])
    }

    fn is_too_long(&self, text: &str) -> bool {
        self.length == Length::Short && text.chars().count() > MAX_NAME_WIDTH
    }
}
