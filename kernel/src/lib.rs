//! The trusted kernel.

mod dimension;
mod rational;

pub use dimension::Dimension;
pub use rational::Rational;
