//! Readers for each input format, the block model they share, its elaboration into ABD, and the
//! exporters. This crate serves the `abd` package and is not a stable interface.

pub mod abd;
pub mod blocks;
pub mod elaborate;
pub mod export;
pub mod input;
pub mod owl;
pub mod parts_list;
pub mod problem;
pub mod product;
pub mod requirements;
pub mod source;
pub mod step;
pub mod sysml1;
pub mod sysml2;
pub mod units;

/// Runs a step of a recursion whose depth the input decides, on more stack if need be.
fn with_stack<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(512 << 10, 8 << 20, step)
}
