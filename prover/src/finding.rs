//! What a search found, before it is in the library. Searches share the library, so they cannot
//! add to it: each hands back a finding, and these are recorded in the order of the questions.

use abd_kernel::{CheckedModel, Evidence, Example, Library, NodeId, Theorem};

use crate::{Answer, Obstacle};

/// Each case but the last is the `Evidence` of the same name.
#[derive(Debug)]
pub enum Finding {
    Proof(Theorem),
    Refutation(Theorem),
    Vacuity(Theorem),
    Example(CheckedModel, NodeId),
    Unknown(Obstacle),
}

impl Finding {
    /// Adds it to the library that it was found in.
    pub fn record(self, library: &mut Library<'_>) -> Answer {
        let evidence = match self {
            Self::Proof(theorem) => library.add(theorem).map(Evidence::Proof),
            Self::Refutation(theorem) => library.add(theorem).map(Evidence::Refutation),
            Self::Vacuity(theorem) => library.add(theorem).map(Evidence::Vacuity),
            Self::Example(model, node) => {
                library.add_model(model).map(|model| Evidence::Example(Example { model, node }))
            }
            Self::Unknown(obstacle) => {
                return Answer { obstacle: Some(obstacle), ..Answer::default() };
            }
        };
        match evidence {
            Ok(evidence) => Answer { evidence, ..Answer::default() },
            Err(_) => Self::Unknown(Obstacle::Budget).record(library),
        }
    }
}
