//! Earlier names of public items, so that code which uses them still compiles.

pub use crate::UnknownReason as Obstacle;
