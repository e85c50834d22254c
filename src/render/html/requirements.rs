//! The requirements as a tree, with what `abd requirements` finds of each.

use abd_analysis::requirements::report::{Conflict, Decomposition, Entry, Findings, Subsumption};
use abd_analysis::verdict::{Status, Verdict};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::verdicts::Claim;
use crate::render::wording::{common_cause, decomposition_remarks};

#[derive(Serialize)]
pub struct Requirements<'a> {
    status: Status,
    all: Vec<Requirement<'a>>,
    conflicts: &'a [Conflict],
    all_conflicts_found: bool,
    common_cause: Option<String>,
    in_every_conflict: &'a [String],
    subsumptions: &'a [Subsumption],
}

#[derive(Serialize)]
struct Requirement<'a> {
    name: &'a str,
    id: Option<&'a str>,
    text: Option<&'a str>,
    place: String,
    verdict: Verdict,
    unsupported: Option<&'a str>,
    is_assigned: bool,
    is_top: bool,
    /// It follows from the laws alone.
    is_trivial: bool,
    claims: Vec<Claim<'a>>,
    children: Vec<usize>,
    /// Whether its children imply it, and what more there is to say of that.
    decomposition: Option<(Verdict, Vec<String>)>,
}

impl<'a> Requirements<'a> {
    /// Only the latest version of each.
    pub fn new(findings: &'a Findings) -> Self {
        let current = || findings.requirements.iter().filter(|entry| entry.latest);
        let indices: FxHashMap<&String, usize> =
            current().map(|entry| &entry.record.name).zip(0..).collect();
        let listed = |names: &[String]| -> Vec<usize> {
            names.iter().filter_map(|name| indices.get(name).copied()).collect()
        };
        let formal = |split: &Decomposition| {
            (split.verdict() != Verdict::Informal)
                .then(|| (split.sufficient, decomposition_remarks(split)))
        };
        Self {
            status: findings.status,
            all: current()
                .map(|entry: &'a Entry| Requirement {
                    name: &entry.record.name,
                    id: entry.record.id.as_deref(),
                    text: entry.record.text.as_deref(),
                    place: entry.location.to_string(),
                    verdict: entry.satisfied,
                    unsupported: entry.unsupported.as_deref(),
                    is_assigned: entry.assigned,
                    is_trivial: entry.trivial,
                    is_top: listed(&entry.parents).is_empty(),
                    claims: entry.satisfaction.iter().map(Claim::new).collect(),
                    children: listed(&entry.children),
                    decomposition: entry.decomposition.as_ref().and_then(formal),
                })
                .collect(),
            conflicts: &findings.conflicts,
            all_conflicts_found: findings.all_conflicts_found,
            common_cause: common_cause(findings, |name| name.rsplit("::").next().unwrap_or(name)),
            in_every_conflict: &findings.in_every_conflict,
            subsumptions: &findings.subsumptions,
        }
    }
}
