//! Two parts trees side by side. Slots are matched by name, and each pair of kinds is opened once,
//! so the work follows the models' text and not their part counts.

use std::collections::{BTreeSet, VecDeque};

use abd_frontend::base::text::last_name;
use abd_frontend::elaborate::TreeEntry;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::totals::{ValueChange, moved};
use crate::base::Interval;
use crate::check::Value;
use crate::check::names::dotted;
use crate::pipeline::CheckedAnswers;

/// A path longer than this keeps only its end, so that a deep chain takes linear room.
const MAX_PATH_BYTES: usize = 400;

/// One design's tree, with what the kernel made of it.
#[derive(Clone, Copy)]
pub struct Tree<'a> {
    pub entries: &'a [TreeEntry],
    pub answers: &'a CheckedAnswers<'a>,
    pub root: usize,
    /// Whether types are told apart by their packages too. Two versions may rename those.
    pub is_qualified: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ChangeKind {
    Added,
    Removed,
    /// It has another type.
    Replaced,
    /// It has another count, or other values.
    Changed,
    Shared,
}

#[derive(Debug, Serialize)]
pub struct Part {
    pub path: String,
    pub change: ChangeKind,
    pub before: Option<Filling>,
    pub after: Option<Filling>,
    /// The values of each that differ.
    pub values: Vec<ValueChange>,
}

#[derive(Debug, PartialEq, Eq, Serialize)]
pub struct Filling {
    #[serde(rename = "type")]
    pub kind: String,
    /// How many each owner has.
    pub count: Interval,
}

#[derive(Debug, Serialize)]
pub struct Connection {
    pub change: ChangeKind,
    /// The paths of its ends.
    pub ends: Vec<String>,
}

/// The definitions that the parts have.
#[derive(Debug, Default, Serialize)]
pub struct Types {
    pub shared: Vec<String>,
    pub removed: Vec<String>,
    pub added: Vec<String>,
}

#[derive(Debug, Default, Serialize)]
pub struct Differences {
    pub parts: Vec<Part>,
    pub connections: Vec<Connection>,
    pub types: Types,
}

/// A slot or a variant.
struct Child {
    /// Its step in a path.
    step: String,
    entry: usize,
    count: Interval,
}

impl Tree<'_> {
    fn children(&self, entry: usize) -> Vec<Child> {
        let entry = &self.entries[entry];
        let variants = entry.variants.iter().map(|(name, at)| Child {
            step: format!("::{name}"),
            entry: *at,
            count: Interval::between(0, 1),
        });
        let slots = entry.slots.iter().filter_map(|slot| {
            let count = Interval::of_count(&self.answers.range(entry.ranges, slot.count));
            count.max().is_none_or(|most| !most.is_zero()).then(|| Child {
                step: slot.name.clone(),
                entry: slot.child,
                count,
            })
        });
        variants.chain(slots).collect()
    }

    fn definitions(&self, entry: usize) -> impl Iterator<Item = &str> {
        self.entries[entry].definitions.iter().map(|name| match self.is_qualified {
            true => name,
            false => last_name(name),
        })
    }

    fn filling(&self, child: &Child) -> Filling {
        Filling {
            kind: self.definitions(child.entry).collect::<Vec<_>>().join(" & "),
            count: child.count.clone(),
        }
    }

    fn values(&self, entry: usize) -> Vec<Value> {
        Value::all(self.answers, self.entries[entry].ranges, &self.entries[entry].values)
    }

    fn connections(&self, entry: usize) -> BTreeSet<&Vec<String>> {
        self.entries[entry].connections.iter().map(|connection| &connection.ends).collect()
    }

    fn types(&self) -> BTreeSet<&str> {
        let mut pending = vec![self.root];
        let mut seen = FxHashSet::default();
        while let Some(entry) = pending.pop() {
            pending.extend(
                self.children(entry).iter().map(|it| it.entry).filter(|&it| seen.insert(it)),
            );
        }
        seen.into_iter().flat_map(|entry| self.definitions(entry)).collect()
    }
}

fn path_to(owner: &str, step: &str) -> String {
    let path = if step.starts_with("::") { format!("{owner}{step}") } else { dotted(owner, step) };
    match path.len().checked_sub(MAX_PATH_BYTES) {
        Some(excess) => format!("…{}", &path[path.ceil_char_boundary(excess)..]),
        None => path,
    }
}

/// Pairs the items of two lists by name: those of the new in order, and then those that are gone.
pub fn paired<'a, T>(
    old: &'a [T],
    new: &'a [T],
    name: impl Fn(&T) -> &str,
) -> Vec<[Option<&'a T>; 2]> {
    let mut places: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    for (at, it) in old.iter().enumerate().rev() {
        places.entry(name(it)).or_default().push(at);
    }
    let mut unpaired: Vec<Option<&T>> = old.iter().map(Some).collect();
    let mut partner = |it| unpaired[places.get_mut(name(it))?.pop()?].take();
    let mut pairs: Vec<_> = new.iter().map(|it| [partner(it), Some(it)]).collect();
    pairs.extend(unpaired.into_iter().flatten().map(|it| [Some(it), None]));
    pairs
}

impl Differences {
    pub(super) fn between(old: Tree<'_>, new: Tree<'_>) -> Self {
        let mut found = Self::default();
        let mut pending = VecDeque::from([(String::new(), old.root, new.root)]);
        let mut opened = FxHashSet::from_iter([(old.root, new.root)]);
        while let Some((owner, was, is)) = pending.pop_front() {
            let children = (old.children(was), new.children(is));
            for [before, after] in paired(&children.0, &children.1, |child| &child.step) {
                let path = path_to(&owner, after.or(before).map_or("", |child| &child.step));
                let both = before.zip(after).map(|(before, after)| (before.entry, after.entry));
                let next = both.filter(|&pair| opened.insert(pair));
                pending.extend(next.map(|(was, is)| (path.clone(), was, is)));
                let values = both.map(|(was, is)| moved(&old.values(was), &new.values(is)));
                let fillings = (before.map(|it| old.filling(it)), after.map(|it| new.filling(it)));
                found.parts.push(Part::new(path, fillings, values.unwrap_or_default()));
            }
            found.compare_connections(&owner, [old.connections(was), new.connections(is)]);
        }
        let before = old.types();
        let after = new.types();
        let owned = |names: BTreeSet<&str>| names.into_iter().map(str::to_owned).collect();
        let shared = owned(&before & &after);
        let removed = owned(&before - &after);
        let added = owned(&after - &before);
        Self { types: Types { shared, removed, added }, ..found }
    }

    fn compare_connections(&mut self, owner: &str, [old, new]: [BTreeSet<&Vec<String>>; 2]) {
        for (change, all) in [(ChangeKind::Removed, &old - &new), (ChangeKind::Added, &new - &old)]
        {
            let paths = |ends: &Vec<String>| ends.iter().map(|end| path_to(owner, end)).collect();
            self.connections
                .extend(all.into_iter().map(|ends| Connection { change, ends: paths(ends) }));
        }
    }
}

impl Part {
    fn new(
        path: String,
        (before, after): (Option<Filling>, Option<Filling>),
        mut values: Vec<ValueChange>,
    ) -> Self {
        values.retain(ValueChange::has_moved);
        let change = match (&before, &after) {
            (None, _) => ChangeKind::Added,
            (_, None) => ChangeKind::Removed,
            (Some(before), Some(after)) if before.kind != after.kind => ChangeKind::Replaced,
            _ if before == after && values.is_empty() => ChangeKind::Shared,
            _ => ChangeKind::Changed,
        };
        Self { path, change, before, after, values }
    }
}
