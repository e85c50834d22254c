//! The proved ranges of each usage, from the parts tree.
//!
//! A range holds for a part as it is designed in some whole, so each line starts with a path.

use std::collections::{BTreeMap, VecDeque};
use std::path::Path;
use std::sync::Arc;

use abd_analysis::base::Interval;
use abd_analysis::check::Value;
use abd_analysis::pipeline::{CheckedAnswers, FrozenProblem};
use abd_analysis::verdict::Verdict;
use abd_frontend::base::source::Span;
use abd_frontend::model::blocks::ElementId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::findings::elements_by_span;
use super::places::Places;
use super::protocol::Position;
use crate::render::editor;

/// The most lines for one usage, the most values on one line, and the longest path.
const MOST_LINES: usize = 8;
const MOST_VALUES: usize = 12;
const MOST_PATH_BYTES: usize = 120;

/// Lines of text, by where the usage's declaration starts.
pub type Ranges = BTreeMap<(Arc<Path>, Position), Vec<String>>;

/// A kind of part, where it is first met.
struct Visit {
    entry: usize,
    element: Option<ElementId>,
    path: String,
}

/// The check must have asked for the parts tree.
pub fn collect(frozen: &FrozenProblem, answers: &CheckedAnswers<'_>) -> Ranges {
    let workspace = &frozen.workspace;
    let blocks = &workspace.blocks;
    let tree = &workspace.elaboration.tree;
    let elements = elements_by_span(blocks);
    let places = Places::of_workspace(workspace);
    let mut ranges = Ranges::new();
    let mut add = |span: Span, line: &str, assumptions: &[String]| {
        let Some(place) = places.span(span) else { return };
        let lines = ranges.entry((place.path, place.range.start)).or_default();
        match lines.len() {
            ..MOST_LINES => lines.push(match editor::assuming(assumptions) {
                Some(assumed) => format!("{line} ({assumed})"),
                None => line.to_owned(),
            }),
            MOST_LINES => lines.push("and more".to_owned()),
            _ => {}
        }
    };

    let mut pending = VecDeque::new();
    for (&design, &entry) in &workspace.elaboration.design_entries {
        let design = &frozen.problem.designs[design];
        // Any bound is true of a design that cannot be built.
        if answers.verdict(design.consistent) != Verdict::Refuted {
            let element = elements.get(&design.span).copied();
            pending.push_back(Visit { entry, element, path: design.name.clone() });
        }
    }
    let mut seen = FxHashSet::default();
    while let Some(Visit { entry, element, path }) = pending.pop_front() {
        if !seen.insert(entry) {
            continue;
        }
        let entry = &tree[entry];
        let values = Value::all(answers, entry.ranges, &entry.values);
        let assumptions = answers.assumptions(entry.ranges);
        let by_name: FxHashMap<_, _> = values.iter().map(|it| (it.name.as_str(), it)).collect();
        let generals = element.filter(|_| !values.is_empty()).map(|it| blocks.generals(it));
        let mut named = FxHashSet::default();
        for &member in generals.iter().flatten().flat_map(|&general| &blocks[general].members) {
            let Some(value) = blocks[member].label().and_then(|name| by_name.get(name)) else {
                continue;
            };
            // The nearest member has the name, and one further up may be another feature.
            if named.insert(&value.name) {
                let line = format!("{path}.{}: {}", value.name, value.describe());
                let redefined = blocks[member].redefines.iter().copied();
                for feature in std::iter::once(member).chain(redefined) {
                    add(blocks[feature].span, &line, &assumptions);
                }
            }
        }
        for slot in &entry.slots {
            let path = format!("{}.{}", shortened(&path), slot.name);
            let count = Interval::of_count(&answers.range(entry.ranges, slot.count));
            let rest = Interval::of_count(&answers.range(entry.ranges, slot.remainder));
            let mut line = format!("{path}: count {}", count.describe(""));
            let mut assumptions = assumptions.clone();
            if rest.max().is_none_or(|most| !most.is_zero()) {
                let child = &tree[slot.child];
                let parts = Interval::of_count(&answers.range(child.ranges, 0));
                let values = Value::all(answers, child.ranges, &child.values);
                // The child stands only for the members that no other usage subsets.
                let which = if slot.count == slot.remainder { "each" } else { "each in no subset" };
                if let Some(totals) = editor::totals(Some(&parts), &values, MOST_VALUES) {
                    line = format!("{line}; {which} has {totals}");
                    assumptions.extend(answers.assumptions(child.ranges));
                    assumptions.sort();
                    assumptions.dedup();
                }
                if slot.count == slot.remainder {
                    let element = elements.get(&slot.span).copied();
                    pending.push_back(Visit { entry: slot.child, element, path });
                }
            }
            add(slot.span, &line, &assumptions);
        }
    }
    ranges
}

fn shortened(path: &str) -> String {
    match path.len().checked_sub(MOST_PATH_BYTES) {
        Some(excess) => format!("…{}", &path[path.ceil_char_boundary(excess)..]),
        None => path.to_owned(),
    }
}
