//! An identifier for each symbol, in an alphabet that OWL and SMT-LIB both accept.

use abd_kernel::{Declaration, Symbol};
use rustc_hash::FxHashMap;

/// No two are equal, whatever the symbols are named.
pub(super) struct Identifiers(Vec<String>);

impl Identifiers {
    pub(super) fn new(declarations: &[Declaration]) -> Self {
        let mut uses: FxHashMap<String, usize> = FxHashMap::default();
        let distinct = |declaration: &Declaration| {
            let stem = stem(&declaration.name);
            // No stem has a hyphen, so a numbered one cannot meet another symbol's.
            match *uses.entry(stem.clone()).and_modify(|count| *count += 1).or_insert(1) {
                1 => stem,
                count => format!("{stem}-{count}"),
            }
        };
        Self(declarations.iter().map(distinct).collect())
    }

    pub(super) fn of(&self, symbol: Symbol) -> &str {
        &self.0[symbol.0 as usize]
    }
}

/// `P::Fuel tank (as designed)` gives `P.Fuel_tank_as_designed`.
fn stem(name: &str) -> String {
    let spelt = |word: &str| -> String {
        let letter = |c: char| match c.is_ascii() {
            true => c.to_string(),
            false => format!("u{:04X}", u32::from(c)),
        };
        word.chars().map(letter).collect()
    };
    let segment = |segment: &str| {
        let words = segment.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let joined = words.map(spelt).collect::<Vec<_>>().join("_");
        if joined.starts_with(char::is_alphabetic) { joined } else { format!("_{joined}") }
    };
    name.split("::").map(segment).collect::<Vec<_>>().join(".")
}
