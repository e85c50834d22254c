//! A name for each of a theory's symbols. The kernel lets two share one, and a text cannot.

use abd_kernel::{Declaration, Symbol, SymbolKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::notation::qualified;
use super::tails::{Tails, last_segment};

/// Names a theory's symbols, and prints its terms. Make one and keep it: it indexes every symbol.
#[derive(Debug, Default)]
pub struct Names {
    /// Numbered as the symbols are.
    pub(super) index: Tails,
    has_plain_members: bool,
}

impl Names {
    /// A usage can be both a property and a type, and then the type is `name (type)`. Any other
    /// name that is taken gets `#2`, `#3` and so on, and an empty one is `(unnamed)`.
    pub fn new(declarations: &[Declaration]) -> Self {
        let is_type = |declaration: &Declaration| matches!(declaration.kind, SymbolKind::Type(_));
        let features: FxHashSet<&str> =
            declarations.iter().filter(|one| !is_type(one)).map(|one| &*one.name).collect();
        let (mut index, mut repeats) = (Tails::default(), FxHashMap::default());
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
        Self { index, has_plain_members: false }
    }

    /// Leaves each name after a dot unqualified, as SysML does. That is for people: the owner tells
    /// them which `mass` is meant, and may not tell the reader.
    #[must_use]
    pub fn with_plain_members(self) -> Self {
        Self { has_plain_members: true, ..self }
    }

    /// What a symbol is called after a dot.
    pub(super) fn member(&self, symbol: Symbol) -> String {
        match self.has_plain_members {
            true => qualified(last_segment(&self.index.names()[symbol.0 as usize])),
            false => self.short(symbol),
        }
    }

    /// The whole name, as a theory would write it.
    pub(super) fn full(&self, symbol: Symbol) -> String {
        qualified(&self.index.names()[symbol.0 as usize])
    }

    /// The shortest name that means this symbol, as a theory would write it.
    pub fn short(&self, symbol: Symbol) -> String {
        qualified(self.index.shortest(symbol.0 as usize))
    }
}
