//! The `.abd` theory language: its notation for terms, its reader and its writer.

mod names;
mod notation;
mod print;

pub use names::Names;
pub use notation::{decimal, quantity};
