//! The questions about a model's requirements, and the report of the kernel's answers.
//!
//! Finding conflicts takes rounds of questions, which are asked of a scratch copy of the laws. Only
//! what is reported is then asked of the run's theory, so the certificate holds just that.
//!
//! | Module | Job |
//! |---|---|
//! | `demands` | What each requirement demands, and of which subject |
//! | `groups` | Which demands are worth comparing |
//! | `oracle`, `conflicts` | The search for minimal conflicts |
//! | `poser` | The final questions |
//! | `pose` | All of those in turn |
//! | `report` | Their answers |

mod conflicts;
mod demands;
mod groups;
mod oracle;
mod pose;
mod poser;
pub mod report;
#[cfg(test)]
mod tests;

pub use pose::{Asked, pose};

/// What a certificate's notes call a run of this command.
pub const COMMAND: &str = "requirements";
