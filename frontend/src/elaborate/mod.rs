//! From the block model to an ABD theory with questions.

mod find;
mod options;
mod outline;

pub use find::{NotFound, find};
pub use options::{Assumption, Attached, CommandClaim, Options, Reading, Rollup};
pub use outline::{Elaboration, RollupNote, TreeConnection, TreeEntry, TreeSlot};

use crate::blocks::BlockModel;
use crate::problem::Problem;
use crate::source::{Diagnostic, Sources};

/// Adds what the model means to `problem`, with the designs and claims that `options` ask for.
pub fn elaborate(
    _model: &BlockModel,
    _sources: &Sources,
    _options: &Options,
    _problem: &mut Problem,
    _diagnostics: &mut Vec<Diagnostic>,
) -> Elaboration {
    Elaboration::default()
}
