//! What a search found, before it is in the environment. Searches share the environment, so they cannot
//! add to it: each hands back a finding, and these are recorded in the order of the questions.

use abd_kernel::{CheckedModel, Environment, Evidence, NodeId, Theorem, Witness};

use crate::{Answer, UnknownReason};

/// Each case but the last is the `Evidence` of the same name.
#[derive(Debug)]
pub enum Finding {
    Proof(Theorem),
    Refutation(Theorem),
    Vacuity(Theorem),
    Example(CheckedModel, NodeId),
    Unknown(UnknownReason),
}

impl Finding {
    /// Adds it to the environment that it was found in.
    pub fn record(self, environment: &mut Environment<'_>) -> Answer {
        let evidence = match self {
            Self::Proof(theorem) => environment.add(theorem).map(Evidence::Proof),
            Self::Refutation(theorem) => environment.add(theorem).map(Evidence::Refutation),
            Self::Vacuity(theorem) => environment.add(theorem).map(Evidence::Vacuity),
            Self::Example(model, node) => {
                environment.add_model(model).map(|model| Evidence::Example(Witness { model, node }))
            }
            Self::Unknown(obstacle) => {
                return Answer { obstacle: Some(obstacle), ..Answer::default() };
            }
        };
        match evidence {
            Ok(evidence) => Answer { evidence, ..Answer::default() },
            Err(_) => Self::Unknown(UnknownReason::Budget).record(environment),
        }
    }
}
