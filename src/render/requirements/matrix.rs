//! The traceability matrix: a row for each requirement and each thing that is to satisfy it.

use abd_analysis::check::Claim;
use abd_analysis::requirements::report::{Entry, Findings};
use abd_analysis::verdict::Verdict;
use rustc_hash::FxHashMap;

use crate::render::figures::describe_margin;
use crate::render::table::{Cell, Table};

const HEADINGS: [&str; 24] = [
    "requirement",
    "id",
    "version",
    "created",
    "superseded by",
    "class",
    "text",
    "expression",
    "posted by",
    "origin",
    "taken from",
    "source",
    "parents",
    "children",
    "explicit",
    "sufficient",
    "faithful",
    "conflicts",
    "assigned to",
    "checked on",
    "verdict",
    "margin",
    "verified by",
    "traced from",
];

pub fn matrix(findings: &Findings) -> Table {
    // A large conflict would fill each of its members' cells, so a cell has only its number.
    let mut conflicts: FxHashMap<&str, Vec<String>> = FxHashMap::default();
    for (conflict, number) in findings.conflicts.iter().zip(1..) {
        for name in &conflict.between {
            conflicts.entry(name).or_default().push(format!("C{number}"));
        }
    }
    let mut rows = Vec::new();
    for entry in &findings.requirements {
        let conflicts =
            conflicts.get(&*entry.record.name).map(|all| all.join("; ")).unwrap_or_default();
        if entry.satisfaction.is_empty() {
            rows.push(row(entry, &conflicts, None));
        }
        for claim in &entry.satisfaction {
            rows.push(row(entry, &conflicts, Some(claim)));
        }
    }
    let rows = rows.into_iter().map(|row| row.map(Cell::Text).into()).collect();
    Table { name: "Requirements", headings: HEADINGS.map(str::to_owned).into(), rows }
}

fn row(entry: &Entry, conflicts: &str, claim: Option<&Claim>) -> [String; HEADINGS.len()] {
    let record = &entry.record;
    let split = entry.decomposition.as_ref();
    let text = |text: &Option<String>| text.clone().unwrap_or_default();
    let word = |verdict: Option<Verdict>| text(&verdict.map(|verdict| verdict.to_string()));
    [
        record.name.clone(),
        text(&record.id),
        text(&record.version),
        text(&record.created),
        text(&entry.superseded_by),
        record.classes.join("; "),
        text(&record.text),
        text(&record.expression),
        text(&record.posted_by),
        record.origin.unwrap_or_default().to_owned(),
        record.taken_from.join("; "),
        text(&entry.source),
        entry.parents.join("; "),
        entry.children.join("; "),
        super::card::explicitness(entry.explicit).to_owned(),
        word(split.map(|split| split.sufficient)),
        word(split.map(|split| split.faithful)),
        conflicts.to_owned(),
        record.assigned_to.join("; "),
        text(&claim.map(|claim| claim.subject.clone())),
        claim.map_or(entry.satisfied, |claim| claim.verdict).to_string(),
        text(&claim.and_then(|claim| describe_margin(claim.margin.as_ref()?, claim.verdict))),
        entry.verified_by.join("; "),
        record.traced_from.join("; "),
    ]
}
