//! The `.abd` theory language: its notation for terms, its reader and its writer.
//!
//! Reading takes two steps, as a theory may import a SysML model. `Theories::parse` finds every
//! file, and `Theories::read` adds the theories to a problem that already holds the models.

mod files;
mod lexer;
mod lower;
mod names;
mod notation;
mod parser;
mod print;
pub mod proof;
mod syntax;
mod tails;
#[cfg(test)]
pub(crate) mod tests;
mod write;

pub use files::Theories;
pub use lower::{Options, Reading, read_predicate};
pub use names::Names;
pub(crate) use notation::qualified;
pub use notation::{decimal, quantity};
pub(crate) use write::MAX_TERM_BYTES;
pub use write::{TooLarge, write, write_statements};

/// The version of the language, which a file may state as `abd 1`.
const VERSION: u32 = 1;
