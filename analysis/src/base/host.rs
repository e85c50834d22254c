//! What a run needs from the program that it runs in, be that a command line or an editor.

use std::fmt;
use std::sync::Arc;

use abd_frontend::base::files::{DiskFiles, Files};

use super::Error;

/// What a run is busy with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Reading,
    Elaborating,
    Proving,
    ComparingRequirements,
    /// A search among the implementations of a design, which `Observer::found` tells of.
    Searching,
    Verifying,
    ReadingUnits,
    /// `Observer::advance` counts up to this many units.
    CheckingUnits(usize),
}

/// Hears how far a run has got, and may stop it. Any of the run's threads may call any method.
pub trait Observer: Send + Sync {
    fn begin(&self, _stage: Stage) {}

    /// This many more of the stage's jobs are done.
    fn advance(&self, _jobs: usize) {}

    /// The best that a search has found so far, in words.
    fn found(&self, _best: &str) {}

    /// Whether the run should end with `Error::cancelled`. The prover asks often, so this should
    /// do no more than read a flag.
    fn is_cancelled(&self) -> bool {
        false
    }
}

/// Shows nothing, and never cancels.
impl Observer for () {}

/// The surroundings of a run. The default host reads the disk, and observes nothing.
#[derive(Clone)]
pub struct Host {
    /// Every file that the run reads comes from here.
    pub files: Arc<dyn Files>,
    pub observer: Arc<dyn Observer>,
}

impl Host {
    /// Starts a stage, unless the run is cancelled.
    pub(crate) fn begin(&self, stage: Stage) -> Result<(), Error> {
        self.observer.begin(stage);
        self.stop_if_cancelled()
    }

    pub fn stop_if_cancelled(&self) -> Result<(), Error> {
        if self.observer.is_cancelled() { Err(Error::cancelled()) } else { Ok(()) }
    }
}

impl Default for Host {
    fn default() -> Self {
        Self { files: Arc::new(DiskFiles), observer: Arc::new(()) }
    }
}

impl fmt::Debug for Host {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Host").field("files", &self.files).finish_non_exhaustive()
    }
}
