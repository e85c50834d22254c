//! The reader of the `.abd` theory language.
//!
//! Reading takes two steps, as a theory may import a SysML model. `Theories::parse` finds every
//! file, and `Theories::read` adds the theories to a problem that already holds the models.

mod files;
pub(super) mod index;
mod lexer;
mod lower;
mod parser;
mod syntax;
#[cfg(test)]
pub(crate) mod tests;

pub use files::Theories;
pub use lower::{Options, read_predicate};
