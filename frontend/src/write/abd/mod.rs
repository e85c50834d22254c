//! Terms and theories in the `.abd` language.

mod names;
mod print;
mod theory;

pub use names::Names;
pub(crate) use theory::MAX_TERM_BYTES;
pub use theory::{TooLarge, write, write_statements};
