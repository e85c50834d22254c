//! A reader for each input format.
//!
//! A reader turns `Sources` into the types of `model`. No reader knows of the elaborator, or of
//! another reader's syntax.

pub mod abd;
pub mod index;
pub mod owl;
pub mod parts_list;
pub mod reqif;
pub mod step;
pub mod sysml1;
pub mod sysml2;
#[cfg(test)]
mod tests;
