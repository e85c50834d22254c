//! Readers for each input format, the block model they share, its elaboration into ABD, and the
//! exporters. This crate serves the `abd` package and is not a stable interface.
//!
//! | Group | Job | May use | Trusted |
//! |---|---|---|---|
//! | [`base`] | Sources, diagnostics, units and notation | | Yes |
//! | [`model`] | The block model, requirements and `Problem` | `base` | Yes |
//! | [`read`] | A reader for each format | `base`, `model` | Yes |
//! | [`elaborate`] | From the block model to a theory | `base`, `model` | Yes |
//! | [`inspect`] | Look-ups in a finished theory | `base`, `model` | Yes |
//! | [`mod@write`] | The exporters | `base`, `model` | No |

#![warn(unreachable_pub)]

pub mod base;
mod compat;
#[allow(unreachable_pub)]
pub mod elaborate;
pub mod inspect;
pub mod model;
pub mod read;
pub mod write;

#[doc(hidden)]
pub use compat::*;
