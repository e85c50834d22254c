//! The rows of a parts tree. Each kind of part is unfolded once, where it is nearest the root, and
//! its other rows point there. So there is at most a row for each usage, however many parts.
//!
//! For example, a `Car` with `front : Axle` and `rear : Axle` has the rows `front`, `front.wheels`
//! and `rear`. The row `rear` has `same_as: "front"`.

use std::collections::VecDeque;

use abd_frontend::elaborate::TreeEntry;
use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::base::Interval;
use crate::check::Value;
use crate::check::names::dotted;
use crate::pipeline::CheckedAnswers;

#[derive(Debug, Serialize)]
pub struct Row {
    /// In dot notation from the root, which has the empty path. A variant is `engine::v6`.
    pub path: String,
    #[serde(rename = "type")]
    pub kind: String,
    /// How many each owner has, apart from those in the rows that subset this one.
    pub count: Interval,
    /// How many one root has: the product of the counts along the path.
    pub total: Interval,
    /// How many parts each has, at every depth.
    pub parts: Interval,
    pub values: Vec<Value>,
    /// The path of the row under which its parts are listed, if that is another.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub same_as: Option<String>,
    /// The sibling collections that its members are also in.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub subsets: Vec<String>,
    /// Its type is abstract or missing, so it may have parts that are not listed.
    pub open: bool,
    /// It has parts that are below the depth asked for.
    pub cut: bool,
    #[serde(skip)]
    entry: usize,
    #[serde(skip)]
    children: std::ops::Range<usize>,
}

/// The rows under an entry of `tree`, each owner before its parts.
pub fn unfold(
    tree: &[TreeEntry],
    answers: &CheckedAnswers<'_>,
    root: usize,
    depth: usize,
) -> Vec<Row> {
    let unfolder = Unfolder { tree, answers };
    let mut rows =
        vec![unfolder.row(root, String::new(), Interval::between(1, 1), &Interval::between(1, 1))];
    let mut unfolded_at: FxHashMap<usize, usize> = FxHashMap::default();
    let mut pending = VecDeque::from([(0, 0)]);
    while let Some((at, level)) = pending.pop_front() {
        if let Some(&first) = unfolded_at.get(&rows[at].entry) {
            rows[at].same_as = (!rows[first].children.is_empty()).then(|| rows[first].path.clone());
        } else if level < depth {
            unfolded_at.insert(rows[at].entry, at);
            let children = unfolder.children(&rows[at]);
            rows[at].children = rows.len()..rows.len() + children.len();
            pending.extend(rows[at].children.clone().map(|child| (child, level + 1)));
            rows.extend(children);
        } else {
            rows[at].cut = rows[at].parts.max().is_none_or(|most| !most.is_zero());
        }
    }
    depth_first(rows)
}

fn depth_first(rows: Vec<Row>) -> Vec<Row> {
    let mut rows: Vec<Option<Row>> = rows.into_iter().map(Some).collect();
    let mut ordered = Vec::new();
    let mut pending = vec![0];
    while let Some(row) = pending.pop().and_then(|at| rows[at].take()) {
        pending.extend(row.children.clone().rev());
        ordered.push(row);
    }
    ordered
}

struct Unfolder<'a> {
    tree: &'a [TreeEntry],
    answers: &'a CheckedAnswers<'a>,
}

impl Unfolder<'_> {
    fn row(&self, entry: usize, path: String, count: Interval, owners: &Interval) -> Row {
        let TreeEntry { ranges, values, is_open, .. } = &self.tree[entry];
        Row {
            path,
            kind: self.tree[entry].type_name(),
            total: owners.times(&count),
            count,
            parts: Interval::of_count(&self.answers.range(*ranges, 0)),
            values: Value::all(self.answers, *ranges, values),
            same_as: None,
            subsets: Vec::new(),
            open: *is_open,
            cut: false,
            entry,
            children: 0..0,
        }
    }

    fn children(&self, owner: &Row) -> Vec<Row> {
        let entry = &self.tree[owner.entry];
        let variants = entry.variants.iter().map(|(name, variant)| {
            self.row(
                *variant,
                format!("{}::{name}", owner.path),
                Interval::between(0, 1),
                &owner.total,
            )
        });
        let slots = entry.slots.iter().filter_map(|slot| {
            let count = Interval::of_count(&self.answers.range(entry.ranges, slot.remainder));
            count.max().is_none_or(|most| !most.is_zero()).then(|| Row {
                subsets: slot.subsets.iter().map(|&at| entry.slots[at].name.clone()).collect(),
                ..self.row(slot.child, dotted(&owner.path, &slot.name), count, &owner.total)
            })
        });
        variants.chain(slots).collect()
    }
}
