//! A proof checker for system designs.
//!
//! [`check`] does what `abd check` does: it reads a model, proves what holds for every
//! implementation, and has a small kernel check each answer.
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
mod baseline;
mod commands;
mod config;
mod conform;
mod error;
mod explain;
mod fingerprint;
mod html;
mod notes;
mod output;
mod pipeline;
mod report;
mod requirements;
mod verdict;
mod written;

pub use api::{Claim, Options, Report, check};
#[doc(hidden)]
pub use commands::run_command;
pub use error::Error;
pub use verdict::Verdict;
