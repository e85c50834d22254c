//! Earlier names of public items, so that code which uses them still compiles.

pub use crate::outcome::UnknownReason as Obstacle;

pub mod general {
    pub use crate::tableau::{Prover, prove};
}
