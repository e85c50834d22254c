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
//! | `builder` | The final questions |
//! | `pose` | All of those in turn |
//! | `report` | Their answers |

mod builder;
mod conflicts;
mod demands;
mod groups;
mod ids;
mod oracle;
mod pose;
pub mod report;
#[cfg(test)]
mod tests;

pub use pose::{RequirementQuestions, pose};

use abd_frontend::base::files::FileKind;

use crate::base::Error;
use crate::pipeline::{Inputs, Workspace};
use report::Findings;

/// What a certificate's notes call a run of this command.
pub const COMMAND: &str = "requirements";

/// The findings that go with a check of this model, from a theory of their own.
///
/// There are none for a model with no requirement, or one from a pipe, which cannot be read again.
pub fn beside_check(inputs: &Inputs, workspace: &Workspace) -> Result<Option<Findings>, Error> {
    let can_be_reread =
        |path| matches!(workspace.host.files.kind(path), Some(FileKind::File | FileKind::Folder));
    let mut paths = inputs.paths.iter().chain(&inputs.libraries).chain(&inputs.attach);
    if !workspace.has_requirements() || !paths.all(|path| can_be_reread(path)) {
        return Ok(None);
    }

    let (frozen, asked) = pose(
        &Inputs { claims: Vec::new(), require: Vec::new(), parts_tree: false, ..inputs.clone() },
        &workspace.host,
    )?;
    let findings = Findings::new(&frozen, &asked, &frozen.solve()?);
    Ok(Some(findings).filter(|found| !found.requirements.is_empty()))
}
