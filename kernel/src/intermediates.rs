//! The middle of a long chain of specialisations, which a list of types may leave out.
//!
//! An *intermediate* is a definition with one supertype, of which nothing else needs to be read. A list
//! that has an intermediate *implies* the intermediates above it, up to the first type that is none.
//! So a list need not grow with the length of a chain.
//!
//! ```text
//! axioms   D subtype C,  C subtype B,  B subtype A,  and more about A
//! listed   D and A
//! implied  C and B, where B is the top of D
//! ```

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::Symbol;

#[derive(Debug)]
struct Intermediate {
    /// Its own number, and then those of all the intermediates that imply it.
    numbers: Range<u32>,
    top: Symbol,
}

#[derive(Debug, Default)]
pub(crate) struct Intermediates(FxHashMap<Symbol, Intermediate>);

impl Intermediates {
    /// `parent` gives the supertype of an intermediate. No top leads to a cycle, so one is left out.
    pub(crate) fn new(symbols: usize, parent: impl Fn(Symbol) -> Option<Symbol>) -> Self {
        let mut below: FxHashMap<Symbol, Vec<Symbol>> = FxHashMap::default();
        for class in (0..symbols as u32).map(Symbol) {
            if let Some(above) = parent(class).filter(|&above| parent(above).is_some()) {
                below.entry(above).or_default().push(class);
            }
        }
        let is_top = |&class: &Symbol| parent(class).and_then(&parent).is_none();
        let mut all = FxHashMap::default();
        let mut next = 0;
        for top in below.keys().copied().filter(is_top) {
            let mut pending = vec![(top, None)];
            while let Some((class, own)) = pending.pop() {
                if let Some(own) = own {
                    all.insert(class, Intermediate { numbers: own..next, top });
                } else {
                    pending.push((class, Some(next)));
                    pending.extend(below.get(&class).into_iter().flatten().map(|&it| (it, None)));
                    next += 1;
                }
            }
        }
        Self(all)
    }

    /// Each intermediate, with the highest one that it implies.
    pub(crate) fn tops(&self) -> impl Iterator<Item = (Symbol, Symbol)> {
        self.0.iter().map(|(&class, it)| (class, it.top))
    }

    /// The sorted numbers of the intermediates in a list.
    pub(crate) fn numbers(&self, types: &[Symbol]) -> Vec<u32> {
        let listed = types.iter().filter_map(|class| self.0.get(class));
        let mut numbers = Vec::from_iter(listed.map(|it| it.numbers.start));
        numbers.sort_unstable();
        numbers
    }

    /// Whether another type of a list with these numbers implies a type.
    pub(crate) fn is_implied(&self, numbers: &[u32], class: Symbol) -> bool {
        let Some(Intermediate { numbers: range, .. }) = self.0.get(&class) else { return false };
        let later = numbers.get(numbers.partition_point(|&number| number <= range.start));
        later.is_some_and(|number| range.contains(number))
    }
}
