//! What every other group uses: sources, diagnostics, units and notation.
//!
//! Nothing here knows of a model, or of any other group.

mod code;
pub mod files;
pub(crate) mod hierarchy;
pub mod input;
pub(crate) mod languages;
pub mod notation;
pub(crate) mod part21;
pub(crate) mod products;
pub(crate) mod reqif;
pub(crate) mod scripts;
pub mod source;
pub(crate) mod tails;
pub mod text;
#[doc(hidden)]
pub mod threads;
pub mod units;
pub(crate) mod xml;

pub use code::Code;

use std::hash::Hash;

use rustc_hash::FxHashSet;

/// Runs a step of a recursion whose depth the input decides, on more stack if need be.
pub(crate) fn with_stack<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(512 << 10, 8 << 20, step)
}

/// `found`, and then all that `next` leads to from those, nearest first and each once.
pub(crate) fn reachable<T: Copy + Eq + Hash, Next: IntoIterator<Item = T>>(
    mut found: Vec<T>,
    next: impl Fn(T) -> Next,
) -> Vec<T> {
    let mut seen: FxHashSet<T> = found.iter().copied().collect();
    let mut at = 0;
    while let Some(&from) = found.get(at) {
        found.extend(next(from).into_iter().filter(|&to| seen.insert(to)));
        at += 1;
    }
    found
}
