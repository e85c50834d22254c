//! The claims and the designs, in the words of the text report, with the evidence for each.

use std::cmp::Reverse;

use abd_analysis::base::{Interval, Length, Location, one_line};
use abd_analysis::check::names::WHOLE;
use abd_analysis::check::{self, Change, Declaration, Margin, Report, clashing};
use abd_analysis::explain::{Explainer, Item};
use abd_analysis::pipeline::{CheckedAnswers, FrozenProblem};
use abd_analysis::verdict::{Status, Verdict};
use abd_frontend::model::Assumption;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::diagram::{Blocks, Drawer};
use super::kinds::described;
use crate::render::explain::write_evidence;
use crate::render::page::Page;
use crate::render::wording::{
    buildability, causes, describe_counterexample, describe_margin, describe_structures, summary,
};

/// The most claims, and the most designs, whose evidence the page holds. Failures come first.
const MAX_EXPLAINED: usize = 200;

/// The most characters in a claim's text, and in a line of its evidence.
const MAX_TEXT_WIDTH: usize = 2000;

#[derive(Serialize)]
pub struct Verdicts<'a> {
    /// The worst of the verdicts, whatever a baseline excuses.
    status: Status,
    summary: String,
    /// Why the model as a whole is not known to be consistent, where that matters.
    whole: Option<(Verdict, &'static str, Vec<String>)>,
    /// What each built-in assumption says.
    meanings: [[&'static str; 2]; Assumption::ALL.len()],
    changes: Option<Vec<(bool, String)>>,
    claims: Vec<Claim<'a>>,
    designs: Vec<Design<'a>>,
}

#[derive(Serialize)]
pub struct Claim<'a> {
    name: &'a str,
    subject: &'a str,
    verdict: Verdict,
    text: String,
    is_prose: bool,
    reason: Option<&'a str>,
    counterexample: Option<String>,
    margin: Option<(String, &'a Margin)>,
    assumptions: &'a [String],
    place: Option<String>,
    evidence: Option<String>,
}

impl<'a> Claim<'a> {
    /// Without its evidence.
    pub fn new(claim: &'a check::Claim) -> Self {
        Self {
            name: &claim.name,
            subject: &claim.subject,
            verdict: claim.verdict,
            text: one_line(&claim.text, MAX_TEXT_WIDTH),
            is_prose: claim.verdict == Verdict::Informal && claim.reason.is_none(),
            reason: claim.reason.as_deref(),
            counterexample: claim
                .counterexample
                .as_ref()
                .map(|it| describe_counterexample(it, claim.verdict)),
            margin: claim
                .margin
                .as_ref()
                .and_then(|it| Some((describe_margin(it, claim.verdict)?, it))),
            assumptions: &claim.assumptions,
            place: (!claim.location.is_argument()).then(|| claim.location.to_string()),
            evidence: None,
        }
    }
}

#[derive(Serialize)]
struct Design<'a> {
    name: &'a str,
    verdict: Verdict,
    verdict_words: &'static str,
    reason: Option<&'a str>,
    clash: &'a [Declaration],
    parts: Option<String>,
    values: Vec<[String; 2]>,
    structure: Option<String>,
    assumptions: &'a [String],
    place: String,
    kind: Option<usize>,
    blocks: Option<Blocks>,
    evidence: Option<String>,
}

pub fn all<'a>(
    frozen: &FrozenProblem,
    answers: &CheckedAnswers<'_>,
    report: &'a Report,
    drawer: &mut Drawer<'_>,
) -> Verdicts<'a> {
    let mut explainer = Explainer::new(frozen, answers, Length::Short);
    let whole = report.whole().filter(|&verdict| verdict != Verdict::Proved);
    let change = |it: &Change| (it.is_regression, format!("{} {}", it.title(), it.what));
    Verdicts {
        status: report.status_without_baseline(),
        summary: summary(report),
        whole: whole.map(|it| (it, WHOLE, causes(report.reason.as_ref(), &report.clash).collect())),
        meanings: Assumption::ALL.map(|it| [it.name(), it.description()]),
        changes: report.changes.as_ref().map(|all| all.iter().map(change).collect()),
        claims: claims(frozen, report, &mut explainer),
        designs: designs(frozen, answers, report, &mut explainer, drawer),
    }
}

fn claims<'a>(
    frozen: &FrozenProblem,
    report: &'a Report,
    explainer: &mut Explainer<'_>,
) -> Vec<Claim<'a>> {
    let mut sorted: Vec<(usize, &check::Claim)> = report.claims.iter().enumerate().collect();
    sorted.sort_by_key(|(_, claim)| claim.verdict.rank());
    sorted
        .into_iter()
        .enumerate()
        .map(|(rank, (index, claim)): (usize, (usize, &'a check::Claim))| Claim {
            evidence: (rank < MAX_EXPLAINED).then(|| {
                shortened(&explainer.claim_evidence(&frozen.problem.claims[index], claim.verdict))
            }),
            ..Claim::new(claim)
        })
        .collect()
}

fn designs<'a>(
    frozen: &FrozenProblem,
    answers: &CheckedAnswers<'_>,
    report: &'a Report,
    explainer: &mut Explainer<'_>,
    drawer: &mut Drawer<'_>,
) -> Vec<Design<'a>> {
    // The report has only some of the problem's designs, and a name alone may not tell which.
    let key = |name: &str, at: &Location| (name.to_owned(), at.file.clone(), at.line, at.column);
    let indices: FxHashMap<_, usize> = frozen
        .problem
        .designs
        .iter()
        .map(|it| key(&it.name, &Location::new(&frozen.workspace.sources, it.span)))
        .zip(0..)
        .collect();
    let mut worst_claim = vec![usize::MAX; frozen.problem.designs.len()];
    for (claim, reported) in frozen.problem.claims.iter().zip(&report.claims) {
        if let Some(design) = claim.design.filter(|_| reported.verdict.status() != Status::Passed) {
            worst_claim[design] = worst_claim[design].min(reported.verdict.rank());
        }
    }
    let indexed = report.designs.iter().map(|it| (indices[&key(&it.name, &it.location)], it));
    let mut sorted: Vec<(usize, &check::Design)> = indexed.collect();
    sorted.sort_by_key(|&(index, it)| {
        let size = it.parts.as_ref().and_then(Interval::min);
        (it.consistent.rank(), worst_claim[index], Reverse(size))
    });
    sorted
        .into_iter()
        .enumerate()
        .map(|(rank, (index, design)): (usize, (usize, &'a check::Design))| {
            let asked = &frozen.problem.designs[index];
            let kind = frozen.workspace.elaboration.design_entries.get(&index).copied();
            let mut clash = match design.clash.is_empty() {
                true => Vec::new(),
                false => clashing(frozen, answers, asked.consistent),
            };
            clash.extend(design.broken.as_ref().map(|it| it.span));
            Design {
                name: &design.name,
                verdict: design.consistent,
                verdict_words: buildability(design.consistent),
                reason: design.reason.as_deref(),
                clash: &design.clash,
                parts: design.parts.as_ref().map(|parts| parts.describe("")),
                values: described(&design.values),
                structure: design.structure.map(|structure| describe_structures(&structure)),
                assumptions: &design.assumptions,
                place: design.location.to_string(),
                kind,
                blocks: kind.and_then(|kind| drawer.design(kind, &clash)),
                evidence: (rank < MAX_EXPLAINED)
                    .then(|| shortened(&explainer.design_evidence(asked))),
            }
        })
        .collect()
}

/// One formula of a very wide assembly may be megabytes long.
fn shortened(evidence: &[Item]) -> String {
    let mut page = Page::plain();
    write_evidence(&mut page, evidence);
    page.finish()
        .lines()
        .map(|line| match line.char_indices().nth(MAX_TEXT_WIDTH) {
            Some((at, _)) => format!("{}…\n", &line[..at]),
            None => format!("{line}\n"),
        })
        .collect()
}
