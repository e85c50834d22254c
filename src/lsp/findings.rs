//! What a check found, in the forms that an editor shows.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use abd_analysis::base::{Location, one_line};
use abd_analysis::check::{Claim, Declaration, Design, Diagnostic, Report, clashing};
use abd_analysis::pipeline::{CheckedAnswers, FrozenProblem, Workspace};
use abd_analysis::verdict::Verdict;
use abd_frontend::base::input;
use abd_frontend::base::source::Span;
use abd_frontend::model::blocks::{BlockModel, ElementId};
use abd_frontend::model::problem::ClaimKind;
use rustc_hash::FxHashMap;

use super::lines::Lines;
use super::places::{Place, Places};
use super::protocol::{Position, Range, Severity};
use crate::render::editor;

/// The most related places of one problem, and the most characters quoted from each.
const MOST_RELATED: usize = 20;
const QUOTE_WIDTH: usize = 100;

/// The most problems that get related places, as finding those of each walks a proof or a type.
const MOST_EXPLAINED: usize = 200;

/// A diagnostic.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Problem {
    pub range: Range,
    pub severity: Severity,
    pub code: String,
    pub message: String,
    pub related: Vec<(Place, String)>,
}

/// By canonical path.
pub type Problems = BTreeMap<Arc<Path>, Vec<Problem>>;

/// What a check says of one claim, design or construct, whether or not that is a problem.
pub struct Note {
    pub place: Place,
    /// The qualified name of what it is about.
    pub name: String,
    pub text: String,
    pub hint: Option<Hint>,
}

pub struct Hint {
    pub position: Position,
    pub label: String,
    /// Of a claim. It tells the hints of one line apart.
    pub subject: String,
}

#[derive(Default)]
pub struct Findings {
    pub problems: Problems,
    pub notes: Vec<Note>,
    pub summary: String,
}

/// Collects the findings of one check.
pub struct Collector<'w> {
    workspace: &'w Workspace,
    places: Places<'w>,
    /// Where to show what has no place that an editor can open: `abd.toml`, or else an open file.
    anchor: &'w Path,
    explained: usize,
    findings: Findings,
}

impl<'w> Collector<'w> {
    pub fn new(workspace: &'w Workspace, anchor: &'w Path) -> Self {
        let places = Places::of_workspace(workspace);
        Self { workspace, places, anchor, explained: 0, findings: Findings::default() }
    }

    /// The faults that the workspace has so far.
    pub fn faults(mut self) -> Problems {
        for diagnostic in &Diagnostic::all(self.workspace) {
            self.diagnostic(diagnostic);
        }
        self.findings.problems
    }

    pub fn verdicts(
        mut self,
        report: &Report,
        frozen: &FrozenProblem,
        answers: &CheckedAnswers<'_>,
    ) -> Findings {
        for diagnostic in &report.diagnostics {
            self.diagnostic(diagnostic);
        }
        self.whole(report);
        for design in &report.designs {
            self.design(design);
        }
        let causes = Causes::new(report, frozen, answers);
        for (at, claim) in report.claims.iter().enumerate() {
            self.claim(claim, |places| causes.of_claim(at, places));
        }
        for entry in &report.not_checked {
            let text = format!("Not checked: {}", entry.kind);
            let note = |place| Note { place, name: String::new(), text, hint: None };
            self.findings.notes.extend(self.places.statement(&entry.location).map(note));
        }
        Findings { summary: editor::summary(report), ..self.findings }
    }

    fn add(
        &mut self,
        place: Place,
        severity: Severity,
        code: String,
        message: String,
    ) -> &mut Problem {
        let problems = self.findings.problems.entry(place.path).or_default();
        problems.push_mut(Problem {
            range: place.range,
            severity,
            code,
            message,
            related: Vec::new(),
        })
    }

    fn diagnostic(&mut self, found: &Diagnostic) {
        let length = found.excerpt[found.marked.clone()].chars().count();
        let mut message = found.message.clone();
        if let Some(help) = &found.help {
            message = format!("{message}\nhelp: {help}");
        }
        let place = self.places.characters(&found.location, length).unwrap_or_else(|| {
            if !found.location.is_argument() {
                message = format!("{}: {message}", found.location);
            }
            self.in_anchor(&found.excerpt)
        });
        let severity = if found.is_error() { Severity::Error } else { Severity::Warning };
        self.add(place, severity, found.code.to_owned(), message);
    }

    /// Where the anchor has this text, as `abd.toml` has that of an option, or else its start.
    fn in_anchor(&self, wanted: &str) -> Place {
        const MOST_BYTES: u64 = 1 << 20;
        let bytes = self.workspace.host.files.read(self.anchor, MOST_BYTES).unwrap_or_default();
        let text = input::decode(bytes);
        let quoted =
            ['"', '\''].into_iter().find_map(|mark| text.find(&format!("{mark}{wanted}{mark}")));
        let range = quoted.map(|at| Lines::new(&text).range(at + 1, at + 1 + wanted.len()));
        Place { path: self.anchor.into(), range: range.unwrap_or_default() }
    }

    /// Adds a note with a hint, and gives its place.
    fn note(
        &mut self,
        location: &Location,
        name: &str,
        text: &str,
        label: Option<String>,
        subject: &str,
    ) -> Place {
        let place = self.places.statement(location).unwrap_or_else(|| self.in_anchor(name));
        let hint = label.zip(self.places.end_of_line(location));
        let hint =
            hint.map(|(label, position)| Hint { position, label, subject: subject.to_owned() });
        let note =
            Note { place: place.clone(), name: name.to_owned(), text: text.to_owned(), hint };
        self.findings.notes.push(note);
        place
    }

    fn whole(&mut self, report: &Report) {
        let Some(severity) = report.whole().and_then(severity) else { return };
        let related = clash(&report.clash, &self.places);
        let place = related.last().map_or_else(|| self.in_anchor(""), |(last, _)| last.clone());
        let code = format!("consistency/{}", report.consistent);
        self.add(place, severity, code, editor::whole_text(report)).related = related;
    }

    fn design(&mut self, design: &Design) {
        let text = editor::design_text(design);
        let label = editor::design_hint(design);
        let place = self.note(&design.location, &design.name, &text, label, "");
        if let Some(severity) = severity(design.consistent) {
            let related = clash(&design.clash, &self.places);
            let code = format!("design/{}", design.consistent);
            self.add(place, severity, code, text).related = related;
        }
    }

    fn claim(&mut self, claim: &Claim, causes: impl FnOnce(&Places<'_>) -> Vec<(Place, String)>) {
        let text = editor::claim_text(claim);
        let label = Some(editor::claim_hint(claim));
        let place = self.note(&claim.location, &claim.name, &text, label, &claim.subject);
        let Some(severity) = severity(claim.verdict) else { return };
        let mut related = Vec::new();
        if claim.verdict != Verdict::Unknown && self.explained < MOST_EXPLAINED {
            self.explained += 1;
            related = causes(&self.places);
        }
        self.add(place, severity, format!("claim/{}", claim.verdict), text).related = related;
    }
}

fn severity(verdict: Verdict) -> Option<Severity> {
    match verdict {
        Verdict::Refuted | Verdict::Vacuous => Some(Severity::Error),
        Verdict::Open => Some(Severity::Warning),
        Verdict::Unknown => Some(Severity::Information),
        _ => None,
    }
}

fn clash(declarations: &[Declaration], places: &Places<'_>) -> Vec<(Place, String)> {
    let related = |it: &Declaration| Some((places.statement(&it.location)?, it.text.clone()));
    declarations.iter().filter_map(related).take(MOST_RELATED).collect()
}

/// Finds the declarations that a failing claim is to be blamed on.
struct Causes<'a> {
    report: &'a Report,
    frozen: &'a FrozenProblem,
    answers: &'a CheckedAnswers<'a>,
    elements: std::cell::OnceCell<FxHashMap<Span, ElementId>>,
}

impl<'a> Causes<'a> {
    fn new(report: &'a Report, frozen: &'a FrozenProblem, answers: &'a CheckedAnswers<'a>) -> Self {
        Self { report, frozen, answers, elements: Default::default() }
    }

    /// The values of its counterexample, and then what the proof of its failure cites.
    fn of_claim(&self, at: usize, places: &Places<'_>) -> Vec<(Place, String)> {
        let FrozenProblem { workspace, problem, .. } = self.frozen;
        let claim = &self.report.claims[at];
        let asked = problem.claims.get(at).filter(|it| it.name == claim.name);
        let design = asked.and_then(|it| it.design).map(|it| &problem.designs[it]);
        let mut related = Vec::new();
        let settings =
            claim.counterexample.iter().flat_map(|it| it.choices.iter().chain(&it.values));
        for setting in settings.take(MOST_RELATED) {
            let elements = self.elements.get_or_init(|| elements_by_span(&workspace.blocks));
            let subject = design.and_then(|design| elements.get(&design.span));
            let feature = subject.and_then(|&it| feature(&workspace.blocks, it, &setting.name));
            let place = feature.and_then(|it| places.span(workspace.blocks[it].span));
            let text = format!("in the counterexample, {}", setting.describe());
            related
                .extend(place.or_else(|| places.statement(&claim.location)).map(|it| (it, text)));
        }
        let buildable = design.map_or(self.frozen.consistent, |design| design.consistent);
        let question = match asked.map(|it| &it.kind) {
            _ if claim.verdict == Verdict::Open => return related,
            _ if self.answers.verdict(buildable) == Verdict::Refuted => buildable,
            Some(ClaimKind::Formal { question, .. } | ClaimKind::Unprovable(question)) => *question,
            _ => return related,
        };
        let quote =
            |span| Some((places.span(span)?, one_line(workspace.sources.text(span), QUOTE_WIDTH)));
        let cited = clashing(self.frozen, self.answers, question).into_iter().filter_map(quote);
        related.extend(cited.take(MOST_RELATED));
        related
    }
}

/// Of several elements with one span, the first is the one that is written there.
pub fn elements_by_span(blocks: &BlockModel) -> FxHashMap<Span, ElementId> {
    let mut elements = FxHashMap::default();
    for id in blocks.ids() {
        elements.entry(blocks[id].span).or_insert(id);
    }
    elements
}

/// The last feature that can be found along the name of a setting, such as `size(arms#(2).motors)`.
fn feature(blocks: &BlockModel, subject: ElementId, setting: &str) -> Option<ElementId> {
    let path = setting.strip_prefix("size(").and_then(|it| it.strip_suffix(')')).unwrap_or(setting);
    let mut found = None;
    for step in path.split('.') {
        let name = step.split(['#', '[']).next().unwrap_or(step).trim_matches('\'');
        match blocks.member_named(&blocks.generals(found.unwrap_or(subject)), name) {
            Some(member) => found = Some(member),
            None => break,
        }
    }
    found
}
