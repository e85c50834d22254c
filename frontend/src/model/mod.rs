//! What the readers produce, whatever the format: the block model, requirements and a `Problem`.
//!
//! Nothing here knows of a reader or of the elaborator.

mod assumption;
pub mod blocks;
pub mod find;
pub mod ledger;
pub mod machines;
pub(crate) mod plcs;
pub mod problem;
pub mod proof;
pub mod requirements;
pub mod theory;
pub(crate) mod wording;

pub use assumption::Assumption;
