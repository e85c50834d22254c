//! The findings for a person: a section for each kind of question, and failures first in each.

mod card;
#[cfg(feature = "cli")]
mod matrix;
#[cfg(feature = "cli")]
mod outcome;

use std::fmt::Display;

use abd_analysis::base::{Length, counted, one_line};
use abd_analysis::check::Claim;
use abd_analysis::check::names::title;
use abd_analysis::requirements::report::{Conflict, Decomposition, Entry, Findings, Subsumption};
use abd_analysis::verdict::Verdict::{self, Proved, Refuted, Unknown};

use crate::render::alike::{Alike, gathered};
use crate::render::check::write_troubles;
use crate::render::diagnostic::write_diagnostics;
use crate::render::ledger::write_not_checked;
use crate::render::page::{BOLD, FAINT, Page, VERDICT_WIDTH};
use crate::render::wording::{assuming, claim_remarks, common_cause, decomposition_remarks, tally};

#[cfg(feature = "cli")]
pub use matrix::matrix;
#[cfg(feature = "cli")]
pub use outcome::outcomes;

/// How many items of a section, and how many names of a list, a short report shows.
const SHOWN: usize = 20;
const NAMES_SHOWN: usize = 8;
const TEXT_WIDTH: usize = 100;

/// A look-up lists every requirement that it keeps, and a whole report only what needs attention.
pub fn text(findings: &Findings, is_lookup: bool, length: Length, page: Page) -> String {
    let mut writer = Writer { page, length, package: package(findings) };
    write_diagnostics(&mut writer.page, &findings.report.diagnostics, length);
    write_troubles(&mut writer.page, &findings.report, length);
    for entry in &findings.requirements {
        if let Some(closure) = &entry.closure {
            card::write(&mut writer.page, entry, closure);
        }
    }
    let current: Vec<&Entry> =
        findings.requirements.iter().filter(|it| it.latest || is_lookup).collect();

    writer.conflicts(findings);
    let mut splits: Vec<_> =
        current.iter().filter_map(|&it| Some((it, it.decomposition.as_ref()?))).collect();
    splits.sort_by_key(|(_, split)| split.verdict().rank());
    writer.section("Decompositions", &splits, Writer::decomposition);
    let weaker: Vec<_> = findings.subsumptions.chunk_by(|a, b| a.weaker == b.weaker).collect();
    let trivial = current.iter().filter(|it| it.trivial).map(|it| (&it.record.name, &[][..]));
    let redundant: Vec<_> =
        trivial.chain(weaker.iter().map(|&all| (&all[0].weaker, all))).collect();
    writer.section("Redundant", &redundant, Writer::redundant);
    if !findings.all_pairs_compared {
        writer
            .page
            .gap()
            .styled(FAINT, "Some parameters have too many requirements to compare each pair.")
            .end();
    }
    let revised: Vec<&Entry> =
        current.iter().copied().filter(|it| !it.supersedes.is_empty()).collect();
    writer.section("New versions", &revised, Writer::version);
    for (heading, is_assigned) in [("Assigned", true), ("Assigned to nothing", false)] {
        let mut entries: Vec<&Entry> =
            current.iter().copied().filter(|it| it.assigned == is_assigned).collect();
        entries.sort_by_key(|entry| entry.satisfied.rank());
        writer.section(heading, &entries, Writer::satisfaction);
    }
    // In a model that verifies nothing, this would only list every requirement again.
    if current.iter().any(|it| !it.verified_by.is_empty()) {
        let (unverified, verified): (Vec<&Entry>, _) =
            current.iter().filter(|it| !it.is_objective).partition(|it| it.verified_by.is_empty());
        writer.section("Verified", &verified, Writer::verification);
        writer.section("Verified by nothing", &unverified, Writer::verification);
    }
    write_not_checked(&mut writer.page, &findings.report.not_checked, length);
    writer.page.gap().styled(BOLD, summary(findings, &current, &splits, redundant.len())).end();
    writer.page.finish()
}

/// Only the conflicts.
pub fn conflicts(findings: &Findings, page: Page) -> String {
    let mut writer = Writer { page, length: Length::Short, package: package(findings) };
    writer.conflicts(findings);
    writer.page.finish()
}

fn summary(
    findings: &Findings,
    current: &[&Entry],
    splits: &[(&Entry, &Decomposition)],
    redundant: usize,
) -> String {
    let satisfied: Vec<Verdict> = current.iter().map(|entry| entry.satisfied).collect();
    let sufficient: Vec<Verdict> = splits.iter().map(|it| it.1.verdict()).collect();
    let errors = findings.report.diagnostics.iter().filter(|found| found.is_error()).count();
    let sentences = [
        Some(if current.is_empty() {
            "No requirement".to_owned()
        } else {
            tally("requirement", &satisfied, |it| it.to_string())
        }),
        (!splits.is_empty())
            .then(|| tally("decomposition", &sufficient, |it| sufficiency(it).to_owned())),
        (!findings.conflicts.is_empty()).then(|| counted(findings.conflicts.len(), "conflict")),
        (redundant > 0).then(|| format!("{redundant} redundant")),
        (errors > 0).then(|| counted(errors, "error")),
    ];
    sentences.into_iter().flatten().collect::<Vec<_>>().join(". ") + "."
}

fn sufficiency(sufficient: Verdict) -> &'static str {
    match sufficient {
        Proved => "sufficient",
        Refuted => "insufficient",
        Verdict::Informal => "informal",
        _ => "unknown",
    }
}

/// The qualifier that every requirement's name starts with, which the sections leave out.
fn package(findings: &Findings) -> &str {
    let mut names = findings.requirements.iter().map(|entry| entry.record.name.as_str());
    let first = names.next().unwrap_or_default();
    let shared = names.fold(first.len(), |length, name| {
        first.bytes().zip(name.bytes()).take(length).take_while(|(a, b)| a == b).count()
    });
    &first[..first[..first.floor_char_boundary(shared)].rfind("::").map_or(0, |at| at + 2)]
}

struct Writer<'a> {
    page: Page,
    length: Length,
    package: &'a str,
}

impl Writer<'_> {
    fn short<'n>(&self, name: &'n str) -> &'n str {
        name.strip_prefix(self.package).unwrap_or(name)
    }

    fn section<T>(&mut self, heading: &str, items: &[T], write: impl Fn(&mut Self, &T)) {
        if items.is_empty() {
            return;
        }
        self.page.gap().styled(BOLD, heading).end();
        let (shown, rest) = self.length.cut(items, SHOWN);
        for item in shown.iter() {
            write(self, item);
        }
        if !rest.is_empty() {
            self.page.left_out(format_args!("{} more", rest.len()));
        }
    }

    fn list(&self, names: &[impl AsRef<str>]) -> String {
        self.length.join(names, NAMES_SHOWN, |name| self.short(name.as_ref()))
    }

    /// A line that starts with a verdict, and its remarks.
    fn item(
        &mut self,
        verdict: Verdict,
        line: impl Display,
        remarks: impl IntoIterator<Item = String>,
    ) {
        self.page.verdict(verdict).put(line).end();
        self.page.remarks(remarks);
    }

    fn conflicts(&mut self, findings: &Findings) {
        let common = &findings.in_every_conflict;
        if let Some(remark) = common_cause(findings, |name| self.short(name)) {
            self.page.gap().styled(BOLD, remark).end();
            self.constraints(&findings.conflicts[0], |name| common.contains(name));
        }
        self.section("Conflicts", &findings.conflicts, |this, it| this.conflict(it, common));
        if !findings.all_conflicts_found {
            let remark = "The search did not rule out other conflicts.";
            self.page.gap().in_colour_of(Unknown, remark).end();
        }
    }

    /// The constraints of `common` have been quoted already.
    fn conflict(&mut self, conflict: &Conflict, common: &[String]) {
        let names = self.list(&conflict.between);
        let doubt =
            (conflict.minimal != Proved).then(|| "fewer of them may conflict too".to_owned());
        let line = format!("no {} can meet {names}", self.short(&conflict.subject));
        self.page.labelled(Refuted, "conflict").put(line).end();
        self.constraints(conflict, |name| !common.contains(name));
        self.page.remarks(doubt.into_iter().chain(assuming(&conflict.assumptions)));
    }

    fn constraints(&mut self, conflict: &Conflict, is_wanted: impl Fn(&String) -> bool) {
        let quoted = conflict.between.iter().zip(&conflict.constraints);
        let quoted: Vec<String> = quoted
            .filter(|(name, _)| is_wanted(name))
            .map(|(name, it)| format!("{}: {}  {}", self.short(name), it.text, it.location))
            .collect();
        let (shown, rest) = self.length.cut(&quoted, NAMES_SHOWN);
        self.page.remarks(shown);
        self.page.count_rest(VERDICT_WIDTH, rest, "constraint");
    }

    fn decomposition(&mut self, &(entry, split): &(&Entry, &Decomposition)) {
        let children = self.list(&entry.children);
        let remarks = decomposition_remarks(split);
        self.item(
            split.verdict(),
            format_args!("{} follows from {children}", self.short(&entry.record.name)),
            remarks,
        );
    }

    fn redundant(&mut self, &(name, reasons): &(&String, &[Subsumption])) {
        let stronger: Vec<&String> = reasons.iter().map(|it| &it.stronger).collect();
        let premise = match stronger.len() {
            0 => "the laws alone".to_owned(),
            1 => self.list(&stronger),
            _ => format!("each of {}", self.list(&stronger)),
        };
        self.item(Proved, format_args!("{} follows from {premise}", self.short(name)), []);
    }

    fn version(&mut self, entry: &&Entry) {
        let name = self.short(&entry.record.name);
        let older = self.list(&entry.supersedes);
        let verdict = entry.keeps_consistent.unwrap_or(Verdict::Informal);
        self.item(verdict, format_args!("{name}, after {older}, keeps the set consistent"), []);
    }

    fn verification(&mut self, entry: &&Entry) {
        let mut line = format!("  {}", self.short(&entry.record.name));
        if !entry.verified_by.is_empty() {
            line += &format!(" by {}", self.list(&entry.verified_by));
        }
        self.page.put(line).end();
    }

    fn satisfaction(&mut self, entry: &&Entry) {
        let name = self.short(&entry.record.name);
        let words = entry.record.expression.as_ref().or(entry.record.text.as_ref());
        let text = words.into_iter().map(|text| one_line(text, TEXT_WIDTH));
        let said = |claim: &Claim| (claim.verdict, claim_remarks(claim));
        for Alike { first: claim, others } in gathered(&entry.satisfaction, said) {
            // That a design leaves open what nobody claims of it needs no example.
            let lines =
                if entry.assigned || claim.verdict != Verdict::Open { usize::MAX } else { 1 };
            let subjects: Vec<_> =
                [claim].into_iter().chain(others).map(|it| &it.subject).collect();
            let line = title(name, &self.list(&subjects));
            self.item(claim.verdict, line, claim_remarks(claim).into_iter().take(lines));
        }
        if entry.satisfaction.is_empty() {
            let to = self.list(&entry.record.assigned_to);
            self.item(entry.satisfied, title(name, &to), text.chain(entry.unsupported.clone()));
        }
    }
}
