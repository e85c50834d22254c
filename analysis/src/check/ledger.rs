//! What a run read and did not check.

use abd_frontend::ledger::Construct;
use serde::Serialize;

use crate::base::Location;
use crate::pipeline::Model;

#[derive(Clone, Debug, Serialize)]
pub struct NotChecked {
    pub kind: &'static str,
    pub name: String,
    #[serde(flatten)]
    pub location: Location,
    #[serde(skip)]
    pub construct: Construct,
}

impl NotChecked {
    pub fn all(model: &Model) -> Vec<Self> {
        let entries = model.not_checked.iter().map(|entry| Self {
            kind: entry.kind.nouns()[0],
            name: entry.name.clone(),
            location: Location::new(&model.sources, entry.span),
            construct: entry.kind,
        });
        entries.collect()
    }
}
