//! Look-ups in a finished theory. They know no syntax, and they do not search.

mod laws;
mod parameters;
pub mod product;
mod types;

pub use laws::{FixedValue, Laws, fixed_values};
pub use parameters::{Parameter, parameters};
pub use types::{Places, Types};
