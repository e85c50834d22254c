//! The steps that every command shares: read the files, pose the questions, solve and judge them.
//!
//! A command with questions of its own calls `Workspace::read` and `Workspace::elaborate`, adds to the
//! `Problem`, and goes on with `FrozenProblem::new`. Any other calls `FrozenProblem::load`.

mod attach;
mod effort;
mod inputs;
mod judge;
mod notes;
mod read;
mod reqif;
mod requirements;
mod theories;

pub use effort::Effort;
pub use inputs::{Inputs, Property};
pub(crate) use judge::assumption_names;
pub use judge::{CheckedAnswers, FrozenProblem};
pub use notes::Notes;
pub(crate) use notes::{INDIVIDUALS, prose_questions};
pub use read::Workspace;
pub(crate) use requirements::RequirementIndex;

use crate::base::Error;

/// Address space only: a thread touches as much as it uses.
const STACK_BYTES: usize = 64 << 20;

/// Runs work on a pool of `jobs` threads, or of one for each core.
pub fn on_threads<T: Send>(
    jobs: Option<usize>,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.unwrap_or(0));
    let pool = pool.stack_size(STACK_BYTES).build().map_err(|error| {
        Error::new(format!("cannot start threads: {error}")).with_help("ask for fewer with --jobs")
    })?;
    pool.install(work)
}
