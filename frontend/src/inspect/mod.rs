//! Look-ups in a finished theory or block model. They do not search.

mod elements;
mod laws;
mod parameters;
pub mod product;
mod types;
mod written_units;

pub use elements::Elements;
pub use laws::{FixedValue, Laws, fixed_values};
pub use parameters::{Parameter, parameters};
pub use types::{Places, Types};
pub use written_units::{WrittenUnit, WrittenUnits};
