//! What a run read and did not check.

use abd_frontend::model::ledger::Construct;
use serde::Serialize;

use crate::base::Location;
use crate::pipeline::Workspace;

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
    pub fn all(workspace: &Workspace) -> Vec<Self> {
        let entries = workspace.not_checked.iter().map(|entry| Self {
            kind: entry.kind.nouns()[0],
            name: entry.name.clone(),
            location: Location::new(&workspace.sources, entry.span),
            construct: entry.kind,
        });
        entries.collect()
    }
}
