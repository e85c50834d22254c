//! The claims and the designs, in the words of the text report, with the evidence for each.

use std::cmp::Reverse;

use abd_analysis::base::{Interval, Length, Location, Scale, one_line};
use abd_analysis::check::names::WHOLE;
use abd_analysis::check::{self, Change, Declaration, Margin, Report, clashing};
use abd_analysis::explain::{Explainer, Item};
use abd_analysis::pipeline::{CheckedAnswers, FrozenProblem};
use abd_analysis::verdict::{Status, Verdict};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::diagram::{Blocks, Drawer};
use super::kinds::described;
use crate::render::alike::{Alike, claim_key, design_key, gathered};
use crate::render::explain::write_evidence;
use crate::render::figures::{
    cells, check_name, claim_cells, describe_margin, figure_remarks, several_checks,
};
use crate::render::glossary;
use crate::render::page::Page;
use crate::render::wording::{
    buildability, causes, describe_waiver, design_reasons, is_told_by_members, outcome, own_id,
    reason_remarks, summary,
};

/// The most claims, and the most designs, whose evidence the page holds. Failures come first.
const MAX_EXPLAINED: usize = 200;

/// The most characters in a claim's text, and in a line of its evidence.
const MAX_TEXT_WIDTH: usize = 2000;

#[derive(Serialize)]
pub struct Verdicts<'a> {
    /// The worst of the verdicts, whatever a baseline excuses.
    status: Status,
    outcome: String,
    summary: String,
    /// Why the model as a whole is not known to be consistent, where that matters.
    whole: Option<(Verdict, &'static str, Vec<String>)>,
    glossary: [(&'static str, Vec<glossary::Entry>); 4],
    changes: Option<Vec<(bool, String)>>,
    claims: Vec<Claim<'a>>,
    designs: Vec<Design<'a>>,
}

#[derive(Serialize)]
pub struct Claim<'a> {
    name: &'a str,
    id: Option<&'a str>,
    subject: &'a str,
    verdict: Verdict,
    /// Empty if its members' texts say it better.
    text: String,
    documentation: Option<String>,
    is_prose: bool,
    /// Why it has its verdict, a sentence for each.
    remarks: Vec<String>,
    margin: Option<(String, &'a Margin)>,
    /// The value, the limit and the margin.
    cells: [String; 3],
    checks: Vec<Check<'a>>,
    omitted_checks: usize,
    assumptions: &'a [String],
    place: Option<String>,
    /// Each subject of which all this is so, with the name of its design.
    subjects: Vec<(&'a str, Option<&'a str>)>,
    evidence: Option<String>,
}

#[derive(Serialize)]
struct Check<'a> {
    name: String,
    id: Option<&'a str>,
    text: &'a str,
    verdict: Verdict,
    cells: [String; 3],
    margin: Option<&'a Margin>,
}

impl<'a> Claim<'a> {
    /// Without its evidence and its designs.
    pub fn new(claim: &'a check::Claim) -> Self {
        let checks = several_checks(claim);
        let check = |(at, check): (usize, &'a check::breakdown::Check)| Check {
            name: check_name(checks, at),
            id: check.member.as_ref().and_then(|it| it.id.as_deref()),
            text: &check.text,
            verdict: check.verdict,
            cells: cells(check.comparison.as_ref(), None),
            margin: check.comparison.as_ref().and_then(|it| it.margin.as_ref()),
        };
        let text = if is_told_by_members(claim) { "" } else { &claim.text };
        let documentation = claim.documentation.as_ref().filter(|&it| *it != claim.text);
        let margin = claim.margin.as_ref();
        let waivers = claim.waived.iter().map(describe_waiver).collect();
        Self {
            name: &claim.name,
            id: own_id(claim),
            subject: &claim.subject,
            verdict: claim.verdict,
            text: one_line(text, MAX_TEXT_WIDTH),
            documentation: documentation.map(|it| one_line(it, MAX_TEXT_WIDTH)),
            is_prose: claim.verdict == Verdict::Informal && claim.reason.is_none(),
            remarks: [reason_remarks(claim), figure_remarks(claim), waivers].concat(),
            margin: margin.and_then(|it| Some((describe_margin(it, claim.verdict)?, it))),
            cells: claim_cells(claim),
            checks: checks.iter().enumerate().map(check).collect(),
            omitted_checks: claim.breakdown.as_ref().map_or(0, |it| it.omitted),
            assumptions: &claim.assumptions,
            place: (!claim.location.is_argument()).then(|| claim.location.to_string()),
            subjects: Vec::new(),
            evidence: None,
        }
    }
}

#[derive(Serialize)]
struct Design<'a> {
    name: &'a str,
    /// The designs of which all this is so too, such as a definition's only usage.
    also: Vec<&'a str>,
    verdict: Verdict,
    verdict_words: &'static str,
    reasons: Vec<String>,
    clash: &'a [Declaration],
    parts: Option<String>,
    values: Vec<[String; 2]>,
    structure: Option<check::Structures>,
    assumptions: &'a [String],
    waivers: Vec<String>,
    place: String,
    kind: Option<usize>,
    blocks: Option<Blocks>,
    evidence: Option<String>,
}

pub fn all<'a>(
    frozen: &'a FrozenProblem,
    answers: &CheckedAnswers<'_>,
    report: &'a Report,
    drawer: &mut Drawer<'_>,
) -> Verdicts<'a> {
    let mut explainer = Explainer::new(frozen, answers, Length::Short);
    let whole = report.whole().filter(|&verdict| verdict != Verdict::Proved);
    let change = |it: &Change| (it.is_regression, format!("{} {}", it.title(), it.what));
    Verdicts {
        status: report.status_without_baseline(),
        outcome: outcome(report),
        summary: summary(report),
        whole: whole.map(|it| (it, WHOLE, causes(report.reason.as_ref(), &report.clash).collect())),
        glossary: glossary::groups(),
        changes: report.changes.as_ref().map(|all| all.iter().map(change).collect()),
        claims: claims(frozen, report, &mut explainer),
        designs: designs(frozen, answers, report, &mut explainer, drawer),
    }
}

fn claims<'a>(
    frozen: &'a FrozenProblem,
    report: &'a Report,
    explainer: &mut Explainer<'_>,
) -> Vec<Claim<'a>> {
    let problem = &frozen.problem;
    let mut sorted: Vec<(usize, &check::Claim)> = report.claims.iter().enumerate().collect();
    sorted.sort_by_key(|(_, claim)| claim.verdict.rank());
    let subject = |(index, claim): (usize, &'a check::Claim)| {
        (&*claim.subject, problem.claims[index].design.map(|at| &*problem.designs[at].name))
    };
    let mut claims = Vec::new();
    for group in gathered(sorted, |(_, claim)| claim_key(claim)) {
        let (index, claim) = group.first;
        let evidence = (claims.len() < MAX_EXPLAINED)
            .then(|| shortened(&explainer.claim_evidence(&problem.claims[index], claim.verdict)));
        let subjects = group.all().map(subject).collect();
        claims.push(Claim { evidence, subjects, ..Claim::new(claim) });
    }
    claims
}

fn designs<'a>(
    frozen: &FrozenProblem,
    answers: &CheckedAnswers<'_>,
    report: &'a Report,
    explainer: &mut Explainer<'_>,
    drawer: &mut Drawer<'_>,
) -> Vec<Design<'a>> {
    let mut designs = Vec::new();
    for Alike { first: (index, design), others } in in_order(frozen, report) {
        let asked = &frozen.problem.designs[index];
        let kind = frozen.workspace.elaboration.design_entries.get(&index).copied();
        let mut clash = match design.clash.is_empty() {
            true => Vec::new(),
            false => clashing(frozen, answers, asked.consistent),
        };
        clash.extend(design.broken.as_ref().map(|it| it.span));
        let evidence =
            (designs.len() < MAX_EXPLAINED).then(|| shortened(&explainer.design_evidence(asked)));
        designs.push(Design {
            name: &design.name,
            also: others.iter().map(|it| &*it.1.name).collect(),
            verdict: design.consistent,
            verdict_words: buildability(design.consistent),
            reasons: design_reasons(design),
            clash: &design.clash,
            parts: design.parts.as_ref().map(|parts| Scale::default().range(parts)),
            values: described(&design.values),
            structure: design.structure.filter(|_| design.consistent != Verdict::Refuted),
            assumptions: &design.assumptions,
            waivers: design.waived.iter().map(describe_waiver).collect(),
            place: design.location.to_string(),
            kind,
            blocks: kind.and_then(|kind| drawer.design(kind, &clash)),
            evidence,
        });
    }
    designs
}

/// The reported designs with their indices in the problem: the worst first, and then the largest.
fn in_order<'a>(
    frozen: &FrozenProblem,
    report: &'a Report,
) -> Vec<Alike<(usize, &'a check::Design)>> {
    // The report has only some of the problem's designs, and a name alone may not tell which.
    let key = |name: &str, at: &Location| (name.to_owned(), at.file.clone(), at.line, at.column);
    let indices: FxHashMap<_, usize> = frozen
        .problem
        .designs
        .iter()
        .map(|it| key(&it.name, &Location::new(&frozen.workspace.sources, it.span)))
        .zip(0..)
        .collect();
    // A design that fails a claim itself comes before one that only holds such a part.
    let mut worst_claim = vec![(usize::MAX, false); frozen.problem.designs.len()];
    for (claim, reported) in frozen.problem.claims.iter().zip(&report.claims) {
        if let Some(design) = claim.design.filter(|_| reported.verdict.status() != Status::Passed) {
            let is_of_part = claim.subject != frozen.problem.designs[design].name;
            worst_claim[design] = worst_claim[design].min((reported.verdict.rank(), is_of_part));
        }
    }
    let indexed = report.designs.iter().map(|it| (indices[&key(&it.name, &it.location)], it));
    let mut sorted: Vec<(usize, &check::Design)> = indexed.collect();
    sorted.sort_by_key(|&(index, it)| {
        let size = it.parts.as_ref().and_then(Interval::min);
        let clash = (it.consistent != Verdict::Refuted, it.clash.is_empty(), it.clash.len());
        (clash, worst_claim[index], it.consistent.rank(), Reverse(size))
    });
    // Designs share a card only if they would have the same diagrams too.
    let outline = &frozen.workspace.elaboration;
    gathered(sorted, |(index, design)| {
        let entry = outline.design_entries.get(&index).map(|&at| &outline.tree[at]);
        let shape = entry.filter(|it| !it.definitions.is_empty()).map(|entry| {
            let slots: Vec<_> = entry.slots.iter().map(|it| (it.span, it.child)).collect();
            (
                slots.is_empty().then_some(&entry.definitions),
                slots,
                &entry.variants,
                entry.connections.len(),
            )
        });
        (design_key(design), shape.ok_or(index))
    })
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
