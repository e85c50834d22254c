//! A proof checker for system designs.
//!
//! [`check`] does what `abd check` does: it reads a model, proves what holds for every
//! implementation, and has a small kernel check each answer. [`trade`], [`requirements`],
//! [`conform`] and [`verify`] likewise do what their commands do.
//!
//! ```
//! let options = abd::Options::new(["theories/drone.sysml"])
//!     .root("Drone")
//!     .claim("mass >= 1 [kg]");
//! let report = abd::check(&options)?;
//! let claim = report.claims().find(|claim| claim.name == "mass >= 1 [kg]");
//! assert_eq!(claim.map(|claim| claim.verdict), Some(abd::Verdict::Proved));
//! # Ok::<(), abd::Error>(())
//! ```

mod api;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod lsp;
mod outputs;
mod overlay;
// The library alone uses only some of the wording and the styles that the reports share.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
mod render;
mod warnings;

pub use abd_analysis::base::Error;
pub use abd_analysis::verdict::Verdict;
pub use api::{Claim, Options, Report, assumptions, check, conform, requirements, trade, verify};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{run_arguments, run_command};

/// Runs the manual's example of this library.
#[cfg(doctest)]
#[doc = include_str!("../docs/rust-library.md")]
struct Manual;
