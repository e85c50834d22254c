//! What every analysis shares: its host, errors, places, exact numbers and plain text.

mod error;
pub(crate) mod fingerprint;
mod host;
mod length;
mod location;
mod number;
mod scale;
#[cfg(test)]
mod tests;
mod text;
mod toml;

pub use abd_kernel::Rational;

pub use self::toml::parse_toml;
pub use error::Error;
pub use host::{Host, Observer, Stage};
pub use length::Length;
pub use location::Location;
pub(crate) use number::approximate;
pub use number::{Interval, exact, percentage, quantity};
pub use scale::{Rounding, Scale};
pub use text::{choose_from, counted, is_unsafe, listed, one_line};
