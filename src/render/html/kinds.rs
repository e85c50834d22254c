//! The parts tree, as one record for each kind of part. The page unfolds it as far as it is asked.

use abd_analysis::base::{Interval, Location, one_line};
use abd_analysis::check::Value;
use abd_analysis::parts::shares::{self, Shares};
use abd_analysis::pipeline::{CheckedAnswers, FrozenProblem};
use abd_analysis::verdict::Verdict;
use abd_frontend::base::source::Span;
use abd_frontend::elaborate::{TreeConnection, TreeEntry, TreeSlot};
use abd_frontend::inspect::Elements;
use rayon::prelude::*;
use serde::Serialize;

use super::diagram::{Blocks, Links};

/// The most characters of documentation for one part.
const TEXT_WIDTH: usize = 600;

#[derive(Serialize)]
pub struct Kind<'a> {
    name: &'a str,
    #[serde(rename = "type")]
    type_name: String,
    /// Its nearest definitions, and the documentation of the first that has any.
    generals: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<String>,
    place: String,
    /// It may have parts that are not listed.
    open: bool,
    /// How many parts it has at every depth. Absent if it cannot be built.
    parts: Option<String>,
    values: Vec<[String; 2]>,
    assumptions: Vec<String>,
    members: Vec<Member<'a>>,
    /// Each one's name and ends, and whether it is a flow from its first end to its second.
    connections: Vec<(&'a str, &'a [String], bool)>,
    shares: Vec<Shares>,
    pub blocks: Option<Blocks>,
    pub links: Option<Links<'a>>,
}

/// A part usage, or a variant.
#[derive(Default, Serialize)]
struct Member<'a> {
    name: &'a str,
    kind: usize,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    is_variant: bool,
    /// Its multiplicity, as the model states it.
    #[serde(skip_serializing_if = "str::is_empty")]
    stated: &'a str,
    /// How many each owner is proved to have.
    #[serde(skip_serializing_if = "Option::is_none")]
    count: Option<String>,
    /// How many of those are in no sibling that subsets it, if any does.
    #[serde(skip_serializing_if = "Option::is_none")]
    others: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    subsets: Vec<&'a str>,
    /// Its own documentation.
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<String>,
}

/// What a diagram needs of a member.
pub struct Usage<'a> {
    pub name: &'a str,
    pub kind: usize,
    /// `None` if it is declared where its kind is.
    pub span: Option<Span>,
    pub is_subset: bool,
}

/// In the order of `Kind::members`.
pub fn usages(entry: &TreeEntry) -> impl Iterator<Item = Usage<'_>> {
    let variants = entry.variants.iter().map(|(name, kind)| Usage {
        name,
        kind: *kind,
        span: None,
        is_subset: false,
    });
    variants.chain(entry.slots.iter().map(|slot| Usage {
        name: &slot.name,
        kind: slot.child,
        span: Some(slot.span),
        is_subset: !slot.subsets.is_empty(),
    }))
}

/// The connections of a kind and then its flows, each with whether it is a flow.
pub fn wires<'a>(
    tree: &'a [TreeEntry],
    flows: &'a [Vec<TreeConnection>],
    kind: usize,
) -> impl Iterator<Item = (&'a TreeConnection, bool)> {
    let connections = tree[kind].connections.iter().map(|it| (it, false));
    connections.chain(flows.get(kind).into_iter().flatten().map(|it| (it, true)))
}

/// In the order of `Elaboration::tree`, and with no diagrams yet.
pub fn all<'a>(frozen: &'a FrozenProblem, answers: &CheckedAnswers<'_>) -> Vec<Kind<'a>> {
    let outline = &frozen.workspace.elaboration;
    let sources = &frozen.workspace.sources;
    let flows = &frozen.workspace.tree_flows;
    let elements = Elements::new(&frozen.workspace.blocks, sources);
    // Any bound is true of what cannot be built, so none is shown.
    let mut is_empty = vec![false; outline.tree.len()];
    for (&design, &kind) in &outline.design_entries {
        is_empty[kind] |=
            answers.verdict(frozen.problem.designs[design].consistent) == Verdict::Refuted;
    }
    let values: Vec<Vec<Value>> = outline
        .tree
        .par_iter()
        .zip(&is_empty)
        .map(|(entry, &is_empty): (&TreeEntry, &bool)| {
            let mut values = Value::all(answers, entry.ranges, &entry.values);
            values.retain(|value| !is_empty && !value.range.is_unbounded());
            values
        })
        .collect();
    outline
        .tree
        .par_iter()
        .enumerate()
        .map(|(at, entry): (usize, &'a TreeEntry)| {
            let count = |index| {
                let range = Interval::of_count(&answers.range(entry.ranges, index));
                (!is_empty[at]).then(|| range.multiplicity())
            };
            let definitions = elements.definitions_at(entry.span);
            Kind {
                generals: definitions.iter().map(|it| it.0).collect(),
                text: definitions.iter().find_map(|it| it.1).map(|it| one_line(it, TEXT_WIDTH)),
                name: &entry.name,
                type_name: entry.type_name(),
                place: Location::new(sources, entry.span).to_string(),
                open: entry.is_open,
                parts: count(0),
                values: described(&values[at]),
                assumptions: answers.assumptions(entry.ranges),
                members: members(entry, &elements, count),
                connections: wires(&outline.tree, flows, at)
                    .map(|(it, is_flow)| (&*it.name, &*it.ends, is_flow))
                    .collect(),
                shares: shares::all(outline, answers, at, &values),
                blocks: None,
                links: None,
            }
        })
        .collect()
}

/// The name and the bounds of each value.
pub fn described(values: &[Value]) -> Vec<[String; 2]> {
    let bounded = values.iter().filter(|value| !value.range.is_unbounded());
    bounded.map(|value| [value.name.clone(), value.describe()]).collect()
}

fn members<'a>(
    entry: &'a TreeEntry,
    elements: &Elements<'_>,
    count: impl Fn(usize) -> Option<String>,
) -> Vec<Member<'a>> {
    let variants = entry.variants.iter();
    let variants = variants.map(|(name, kind)| Member {
        name,
        kind: *kind,
        is_variant: true,
        ..Member::default()
    });
    variants
        .chain(entry.slots.iter().map(|slot: &'a TreeSlot| Member {
            name: &slot.name,
            kind: slot.child,
            is_variant: false,
            stated: &slot.multiplicity,
            count: count(slot.count),
            others: count(slot.remainder).filter(|_| slot.remainder != slot.count),
            subsets: slot.subsets.iter().map(|&at| &*entry.slots[at].name).collect(),
            text: elements.documentation_at(slot.span).map(|it| one_line(it, TEXT_WIDTH)),
        }))
        .collect()
}
