//! A theory's symbols by name. Any unique tail of a qualified name stands for it, so the index is a
//! trie over segments from last to first.

use abd_kernel::{Declaration, Symbol};
use rustc_hash::FxHashMap;

use super::notation::qualified;

/// The symbols whose names end in the same segments.
#[derive(Debug, Default)]
struct Tail {
    symbols: Vec<Symbol>,
    /// The one whose whole name this is.
    exact: Option<Symbol>,
}

/// Names a theory's symbols, and prints its terms. Make one and keep it: it indexes every symbol.
#[derive(Debug, Default)]
pub struct Names {
    full: Vec<Box<str>>,
    segments: FxHashMap<Box<str>, usize>,
    /// From a tail, or `None` for the empty one, and a segment before it, to the longer tail.
    longer: FxHashMap<(Option<usize>, usize), usize>,
    tails: Vec<Tail>,
    repeats: FxHashMap<Box<str>, usize>,
}

impl Names {
    pub fn new(declarations: &[Declaration]) -> Self {
        let mut names = Self::default();
        names.catch_up(declarations);
        names
    }

    /// Indexes the declarations that are new. A name that is taken gets `#2`, `#3` and so on.
    pub(super) fn catch_up(&mut self, declarations: &[Declaration]) {
        for declaration in &declarations[self.full.len()..] {
            let mut name = declaration.name.to_string();
            while self.exact(&name).is_some() {
                let repeats = self.repeats.entry(declaration.name.clone()).or_insert(1);
                *repeats += 1;
                name = format!("{}#{repeats}", declaration.name);
            }
            self.insert(name.into());
        }
    }

    fn insert(&mut self, name: Box<str>) {
        let (symbol, mut tail) = (Symbol(self.full.len() as u32), None);
        for segment in segments(&name) {
            let fresh = self.segments.len();
            let segment = *self.segments.entry(segment.into()).or_insert(fresh);
            let longer = *self.longer.entry((tail, segment)).or_insert_with(|| {
                self.tails.push(Tail::default());
                self.tails.len() - 1
            });
            self.tails[longer].symbols.push(symbol);
            tail = Some(longer);
        }
        if let Some(whole) = tail {
            self.tails[whole].exact = Some(symbol);
        }
        self.full.push(name);
    }

    fn step(&self, tail: Option<usize>, segment: &str) -> Option<usize> {
        self.longer.get(&(tail, *self.segments.get(segment)?)).copied()
    }

    fn tail(&self, name: &str) -> Option<&Tail> {
        let found = segments(name).try_fold(None, |tail, part| self.step(tail, part).map(Some));
        Some(&self.tails[found??])
    }

    /// The symbol whose whole name this is.
    pub(super) fn exact(&self, name: &str) -> Option<Symbol> {
        self.tail(name)?.exact
    }

    /// Every symbol whose name ends in these segments.
    pub(super) fn ending_in(&self, name: &str) -> &[Symbol] {
        self.tail(name).map_or(&[], |tail| &tail.symbols)
    }

    /// The whole name, which no other symbol has, without quotes.
    pub(super) fn full(&self, symbol: Symbol) -> &str {
        self.full.get(symbol.0 as usize).map_or("?", |name| name)
    }

    /// The shortest name that means this symbol, as a theory would write it.
    pub fn short(&self, symbol: Symbol) -> String {
        let (name, mut tail, mut length) = (self.full(symbol), None, 0);
        for segment in segments(name) {
            length += segment.len() + if tail.is_some() { "::".len() } else { 0 };
            tail = self.step(tail, segment);
            if tail.is_none_or(|tail| self.tails[tail].symbols.len() == 1) {
                break;
            }
        }
        qualified(&name[name.len() - length..])
    }
}

/// Last first. They are split from the left, as `qualified` splits them.
fn segments(name: &str) -> impl Iterator<Item = &str> {
    name.split("::").collect::<Vec<_>>().into_iter().rev()
}
