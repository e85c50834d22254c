//! A design as a bill of materials, in which each assembly is unfolded wherever it is used.
//!
//! ```text
//! level  slot    type   count  in all
//! 0              Stool  1      1
//! 1      legs    Leg    3      3
//! 2      screws  Screw  4      12
//! ```

use abd_frontend::base::text::last_name;
use abd_frontend::elaborate::TreeEntry;
use abd_kernel::Rational;
use rustc_hash::FxHashMap;

use crate::base::{Error, Interval};
use crate::check::Value;
use crate::pipeline::{CheckedAnswers, FrozenProblem};
use crate::verdict::Verdict;

/// With its header, a bill fits on one sheet.
const MAX_LINES: usize = 1_000_000;

pub struct Bill {
    /// Each whole comes before its parts.
    pub lines: Vec<Line>,
    /// One for each entry of the parts tree.
    pub kinds: Vec<PartKind>,
}

pub struct Line {
    pub level: usize,
    pub slot: String,
    /// An index into the bill's kinds.
    pub kind: usize,
    /// Its name among the choices of a variation, if it is one of them.
    pub variant: Option<String>,
    /// How many each of its wholes has.
    pub count: Interval,
    /// How many one root has.
    pub total: Interval,
    /// Its parts are left out, as it is too deep, or is in a part of its own kind.
    pub is_cut: bool,
}

pub struct PartKind {
    /// The qualified names of its definitions.
    pub definitions: Vec<String>,
    /// What to call it if it has no definition.
    pub name: String,
    /// The short name of its one definition.
    pub part_number: String,
    pub values: Vec<Value>,
    pub is_open: bool,
}

/// How many parts of one type a root has.
pub struct Total<'a> {
    pub name: String,
    pub part_number: &'a str,
    pub count: Interval,
}

impl Bill {
    /// The run's inputs must have asked for the parts tree, of one design.
    pub fn new(
        frozen: &FrozenProblem,
        answers: &CheckedAnswers<'_>,
        depth: usize,
    ) -> Result<Self, Error> {
        let elaboration = &frozen.workspace.elaboration;
        let [(design, root)] = elaboration.tree_roots[..] else {
            return Err(Error::new("a bill of materials is of one design")
                .with_help("name the design with --root"));
        };
        let design = &frozen.problem.designs[design];
        if answers.verdict(design.consistent) == Verdict::Refuted {
            let error = Error::new(format!(
                "{} cannot be built, so it has no bill of materials",
                design.name
            ));
            return Err(error.with_help("`abd check` says why"));
        }
        let blocks = &frozen.workspace.blocks;
        let short_name = |id| Some((blocks.qualified_name(id), blocks[id].short_name.as_deref()?));
        let numbered =
            blocks.ids().filter(|&id| blocks[id].is_definition && blocks[id].short_name.is_some());
        let numbers: FxHashMap<String, &str> = numbered.filter_map(short_name).collect();
        let kind = |entry: &TreeEntry| PartKind {
            definitions: entry.definitions.clone(),
            name: entry.name.clone(),
            part_number: match &entry.definitions[..] {
                [only] => numbers.get(only).copied().unwrap_or_default().to_owned(),
                _ => String::new(),
            },
            values: Value::all(answers, entry.ranges, &entry.values),
            is_open: entry.is_open,
        };
        let kinds = elaboration.tree.iter().map(kind).collect();
        Ok(Self { lines: unfold(&elaboration.tree, answers, root, depth)?, kinds })
    }

    /// One for each type of part, in the order of their first lines.
    pub fn totals(&self) -> Result<Vec<Total<'_>>, Error> {
        if let Some(cut) = self.lines.iter().find(|line| line.is_cut) {
            let error = Error::new(format!("the parts in `{}` cannot be totalled", cut.slot));
            return Err(error.with_help("they lie below --depth, or the design contains itself"));
        }
        let mut places: FxHashMap<String, usize> = FxHashMap::default();
        let mut totals: Vec<Total<'_>> = Vec::new();
        for line in self.lines.iter().filter(|line| line.level > 0) {
            let kind = &self.kinds[line.kind];
            let name = if kind.definitions.is_empty() {
                kind.name.clone()
            } else {
                kind.definitions.join(", ")
            };
            let at = *places.entry(name.clone()).or_insert(totals.len());
            if at == totals.len() {
                totals.push(Total {
                    name,
                    part_number: &kind.part_number,
                    count: Interval::between(0, 0),
                });
            }
            let sum = &totals[at].count;
            let ends = [sum.min().zip(line.total.min()), sum.max().zip(line.total.max())];
            let [min, max] = ends.map(|end| end.map(|(a, b)| a + b));
            totals[at].count = Interval::closed(min, max);
        }
        let mut namesakes: FxHashMap<String, usize> = FxHashMap::default();
        for total in &totals {
            *namesakes.entry(last_name(&total.name).to_owned()).or_default() += 1;
        }
        for total in &mut totals {
            if namesakes[last_name(&total.name)] == 1 && !total.name.contains(", ") {
                total.name = last_name(&total.name).to_owned();
            }
        }
        Ok(totals)
    }
}

fn unfold(
    tree: &[TreeEntry],
    answers: &CheckedAnswers<'_>,
    root: usize,
    depth: usize,
) -> Result<Vec<Line>, Error> {
    let one = Interval::between(1, 1);
    let mut pending = vec![Line {
        level: 0,
        slot: String::new(),
        kind: root,
        variant: None,
        count: one.clone(),
        total: one,
        is_cut: false,
    }];
    let mut lines = Vec::new();
    // The kinds of the last line and of its wholes.
    let mut path: Vec<usize> = Vec::new();
    while let Some(mut line) = pending.pop() {
        if lines.len() + pending.len() >= MAX_LINES {
            let error = Error::new(format!("the bill has more than the limit of {MAX_LINES} rows"));
            return Err(error.with_help("choose a smaller --depth, or a smaller --root"));
        }
        let entry = &tree[line.kind];
        if !entry.variants.is_empty() {
            // Any of the parts may be of each variant.
            let optional = |count: &Interval| match entry.variants.len() {
                1 => count.clone(),
                _ => Interval::closed(Some(Rational::ZERO), count.max().cloned()),
            };
            pending.extend(entry.variants.iter().rev().map(|(name, kind)| Line {
                slot: line.slot.clone(),
                kind: *kind,
                variant: Some(name.clone()),
                count: optional(&line.count),
                total: optional(&line.total),
                ..line
            }));
            continue;
        }
        path.truncate(line.level);
        let parts = entry.slots.iter().rev().filter_map(|slot| {
            let count = Interval::of_count(&answers.range(entry.ranges, slot.remainder));
            count.max().is_none_or(|most| !most.is_zero()).then(|| Line {
                level: line.level + 1,
                slot: slot.name.clone(),
                kind: slot.child,
                variant: None,
                total: line.total.times(&count),
                count,
                is_cut: false,
            })
        });
        let parts: Vec<Line> = parts.collect();
        line.is_cut = !parts.is_empty() && (line.level >= depth || path.contains(&line.kind));
        if !line.is_cut {
            pending.extend(parts);
        }
        path.push(line.kind);
        lines.push(line);
    }
    Ok(lines)
}
