//! Readers for each input format, the block model they share, its elaboration into ABD, and the
//! exporters. This crate serves the `abd` package and is not a stable interface.

pub mod abd;
pub mod blocks;
pub mod elaborate;
pub mod export;
pub mod input;
pub mod ledger;
pub mod owl;
mod paged;
pub mod parts_list;
pub mod problem;
pub mod product;
pub mod requirements;
pub mod source;
pub mod step;
pub mod sysml1;
pub mod sysml2;
mod threads;
pub mod units;

pub use threads::discard;

use std::hash::Hash;

use rustc_hash::FxHashSet;

/// Runs a step of a recursion whose depth the input decides, on more stack if need be.
fn with_stack<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(512 << 10, 8 << 20, step)
}

/// `found`, and then all that `next` leads to from those, nearest first and each once.
fn reachable<T: Copy + Eq + Hash, Next: IntoIterator<Item = T>>(
    mut found: Vec<T>,
    next: impl Fn(T) -> Next,
) -> Vec<T> {
    let (mut seen, mut at): (FxHashSet<T>, _) = (found.iter().copied().collect(), 0);
    while let Some(&from) = found.get(at) {
        found.extend(next(from).into_iter().filter(|&to| seen.insert(to)));
        at += 1;
    }
    found
}

/// A text on one line, with one space between its words.
fn single_spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
