//! An index of qualified names by their tails: a trie over segments, from last to first.

use abd_kernel::{Declaration, SymbolKind};
use rustc_hash::{FxHashMap, FxHashSet};

/// Where a name is looked up. A prefix is a theory's name and `::`, or nothing.
#[derive(Debug, Default)]
pub(crate) struct Scope {
    pub prefix: String,
    /// The prefixes of the theories that it imports.
    pub imported: Vec<String>,
    /// It sees no name but its own.
    pub is_sealed: bool,
}

impl Scope {
    /// That of a name on the command line.
    pub(crate) const OUTSIDE: &Self =
        &Self { prefix: String::new(), imported: Vec::new(), is_sealed: false };
}

/// The names that end in the same segments.
#[derive(Debug, Default)]
struct Tail {
    ending: Vec<usize>,
    /// Those that have no other segment.
    whole: Vec<usize>,
}

/// Names are numbered in the order they were added.
#[derive(Debug, Default)]
pub(crate) struct Tails {
    names: Vec<Box<str>>,
    segments: FxHashMap<Box<str>, usize>,
    /// From a tail, or `None` for the empty one, and a segment before it, to the longer tail.
    longer: FxHashMap<(Option<usize>, usize), usize>,
    tails: Vec<Tail>,
}

impl Tails {
    /// A distinct name for each symbol, numbered as the symbols are.
    ///
    /// A usage can be both a property and a type, and then the type is `name (type)`. Any other
    /// name that is taken gets `#2`, `#3` and so on, and an empty one is `(unnamed)`.
    pub(crate) fn of_symbols(declarations: &[Declaration]) -> Self {
        let is_type = |declaration: &Declaration| matches!(declaration.kind, SymbolKind::Type(_));
        let features: FxHashSet<&str> =
            declarations.iter().filter(|one| !is_type(one)).map(|one| &*one.name).collect();
        let mut index = Self::default();
        let mut repeats = FxHashMap::default();
        for declaration in declarations {
            let is_both = is_type(declaration) && features.contains(&*declaration.name);
            let own = if declaration.name.is_empty() { "(unnamed)" } else { &declaration.name };
            let stem = format!("{own}{}", if is_both { " (type)" } else { "" });
            let mut name = stem.clone();
            while !index.exactly(&name).is_empty() {
                let repeat = repeats.entry(stem.clone()).or_insert(1_usize);
                *repeat += 1;
                name = format!("{stem}#{repeat}");
            }
            index.add(&name);
        }
        index
    }

    pub(crate) fn names(&self) -> &[Box<str>] {
        &self.names
    }

    pub(crate) fn add(&mut self, name: &str) {
        let number = self.names.len();
        let mut tail = None;
        for segment in segments(name) {
            let fresh = self.segments.len();
            let segment = *self.segments.entry(segment.into()).or_insert(fresh);
            let longer = *self.longer.entry((tail, segment)).or_insert_with(|| {
                self.tails.push(Tail::default());
                self.tails.len() - 1
            });
            self.tails[longer].ending.push(number);
            tail = Some(longer);
        }
        if let Some(whole) = tail {
            self.tails[whole].whole.push(number);
        }
        self.names.push(name.into());
    }

    fn step(&self, tail: Option<usize>, segment: &str) -> Option<usize> {
        self.longer.get(&(tail, *self.segments.get(segment)?)).copied()
    }

    fn tail(&self, name: &str) -> Option<&Tail> {
        let found = segments(name).try_fold(None, |tail, part| self.step(tail, part).map(Some));
        Some(&self.tails[found??])
    }

    pub(crate) fn exactly(&self, name: &str) -> &[usize] {
        self.tail(name).map_or(&[], |tail| &tail.whole)
    }

    pub(crate) fn ending_in(&self, name: &str) -> &[usize] {
        self.tail(name).map_or(&[], |tail| &tail.ending)
    }

    /// What `name` may mean in a theory: one of its own, or else a whole name, or else any name that
    /// ends so. Among several of those, one from a theory that it imports wins.
    pub(crate) fn meanings(&self, scope: &Scope, name: &str) -> &[usize] {
        let within = |prefix: &String| self.exactly(&format!("{prefix}{name}"));
        if scope.is_sealed && within(&scope.prefix).is_empty() {
            // The theory being read has added the last names.
            let found = self.ending_in(name);
            return &found
                [found.partition_point(|&at| !self.names[at].starts_with(&scope.prefix))..];
        }
        let ranked = [within(&scope.prefix), self.exactly(name)];
        if let Some(found) = ranked.into_iter().find(|found| !found.is_empty()) {
            return found;
        }
        let mut imported = scope.imported.iter().map(within).filter(|found| !found.is_empty());
        match self.ending_in(name) {
            [_, _, ..] if let (Some(only), None) = (imported.next(), imported.next()) => only,
            found => found,
        }
    }

    /// The shortest tail of a name that no other has, or else all of it.
    pub(crate) fn shortest(&self, number: usize) -> &str {
        let name = &self.names[number];
        let mut tail = None;
        let mut length = 0;
        for segment in segments(name) {
            length += segment.len() + if tail.is_some() { "::".len() } else { 0 };
            tail = self.step(tail, segment);
            if tail.is_none_or(|tail| self.tails[tail].ending.len() == 1) {
                break;
            }
        }
        &name[name.len() - length..]
    }
}

/// Last first. They are split from the left, as they are when printed.
fn segments(name: &str) -> impl Iterator<Item = &str> {
    name.split("::").collect::<Vec<_>>().into_iter().rev()
}

pub(crate) fn last_segment(name: &str) -> &str {
    name.split("::").last().unwrap_or(name)
}
