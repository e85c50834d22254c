//! How one verdict differs between two runs.

use serde::{Deserialize, Serialize};

use super::names::title;
use super::{Claim, Design};
use crate::base::Location;
use crate::verdict::Verdict;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum EntryKind {
    Claim,
    Design,
}

#[derive(Debug, Serialize)]
pub struct Change {
    pub kind: EntryKind,
    pub name: String,
    pub subject: String,
    #[serde(rename = "regression")]
    pub is_regression: bool,
    pub before: Option<Verdict>,
    pub after: Option<Verdict>,
    /// The rest of a sentence that starts with its title.
    pub what: String,
    /// What the new run reports, unless that is gone or is the theory as a whole.
    #[serde(skip)]
    pub now: Option<Reported>,
    #[serde(flatten)]
    pub location: Option<Location>,
}

#[derive(Debug)]
pub enum Reported {
    Claim(Box<Claim>),
    Design(Box<Design>),
}

impl Reported {
    pub fn location(&self) -> &Location {
        match self {
            Self::Claim(claim) => &claim.location,
            Self::Design(design) => &design.location,
        }
    }
}

impl Change {
    pub fn title(&self) -> String {
        title(&self.name, &self.subject)
    }
}
