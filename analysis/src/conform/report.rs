//! What `abd conform` found. Its serialised form is the JSON report.

use std::path::Path;

use serde::Serialize;

use super::{CheckedUnits, Fleet, Instance, ListReading};
use crate::base::Error;
use crate::check::{Declaration, Diagnostic, FORMAT, NotChecked};
use crate::verdict::Status;

#[derive(Serialize)]
pub struct Conformance<'a> {
    pub format: u32,
    pub root: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub list: Option<&'a ListReading>,
    pub instances: &'a [Instance],
    /// The root's requirements that are prose, in whole or in part.
    pub informal: Vec<Declaration>,
    pub not_checked: Vec<NotChecked>,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'a> Conformance<'a> {
    /// Fails if there was nothing to check. `table` is the one that the fleet was loaded with.
    pub fn new(
        fleet: &'a Fleet,
        checked: &'a CheckedUnits,
        table: Option<&Path>,
    ) -> Result<Self, Error> {
        let report = Self {
            format: FORMAT,
            root: &fleet.root,
            list: checked.reading.as_ref(),
            instances: &checked.instances,
            informal: fleet.informal(),
            not_checked: NotChecked::all(&fleet.workspace),
            diagnostics: Diagnostic::all(&fleet.workspace),
        };
        if report.instances.is_empty() && !report.has_errors() {
            return Err(match table {
                Some(path) => Error::new(format!("{} lists no unit", path.display())),
                None => Error::new(format!("the model has no individual of `{}`", fleet.root))
                    .with_help("name a parts list with --instances FILE"),
            });
        }
        Ok(report)
    }

    fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub fn status(&self) -> Status {
        let worst = self.instances.iter().map(|unit| unit.conforms.status()).max();
        worst.filter(|_| !self.has_errors()).unwrap_or(Status::BadInput)
    }
}
