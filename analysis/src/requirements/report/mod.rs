//! What `abd requirements` found. Its serialised form is the JSON report.

mod build;
mod domain;
mod lookup;

use abd_frontend::model::requirements::RequirementId;
use serde::Serialize;

use crate::base::Location;
use crate::check::{Claim, Counterexample, Declaration, Report};
use crate::verdict::{Status, Verdict};

pub use lookup::Lookup;

#[derive(Debug, Serialize)]
pub struct Findings {
    /// Its claims are those that requirements are satisfied by what they are assigned to.
    #[serde(flatten)]
    pub report: Report,
    pub requirements: Vec<Entry>,
    pub conflicts: Vec<Conflict>,
    /// Whether the search showed that there is no other minimal conflict.
    pub all_conflicts_found: bool,
    /// The requirements that are in each of several conflicts.
    pub in_every_conflict: Vec<String>,
    pub subsumptions: Vec<Subsumption>,
    /// Whether every two requirements that share a parameter were compared.
    pub all_pairs_compared: bool,
    pub integrity: Vec<Fault>,
    /// Of the whole model, whatever a look-up leaves of it.
    #[serde(skip)]
    pub status: Status,
}

/// One version of a requirement.
#[derive(Debug, Serialize)]
pub struct Entry {
    #[serde(skip)]
    pub at: RequirementId,
    #[serde(flatten)]
    pub record: Record,
    pub latest: bool,
    /// The version that stands in its place.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub superseded_by: Option<String>,
    pub supersedes: Vec<String>,
    pub parents: Vec<String>,
    pub children: Vec<String>,
    /// The top of its decomposition, unless that is itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    /// `refuted` means that it is derived.
    pub explicit: Verdict,
    #[serde(flatten)]
    pub decomposition: Option<Decomposition>,
    /// Absent for prose, for a group that is only its members, and for an old version.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub satisfiable: Option<Verdict>,
    /// Of a new version: whether it can hold together with all that it is compared with.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub keeps_consistent: Option<Verdict>,
    /// It follows from the laws alone, and so asks for nothing.
    pub trivial: bool,
    /// It or its group is assigned to something.
    pub assigned: bool,
    /// The worst verdict in `satisfaction`.
    pub satisfied: Verdict,
    /// Why it has no formula, though it is not prose.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unsupported: Option<String>,
    pub satisfaction: Vec<Claim>,
    /// The cases that verify it, or a group that it is in.
    pub verified_by: Vec<String>,
    /// It is the objective of a case, and so nothing for another case to verify.
    #[serde(skip)]
    pub is_objective: bool,
    pub parameters: Vec<Parameter>,
    /// Only for a requirement that is asked for by name, as these can be long.
    #[serde(flatten)]
    pub closure: Option<Closure>,
    #[serde(flatten)]
    pub location: Location,
}

/// What the model says of a requirement.
#[derive(Debug, Serialize)]
pub struct Record {
    pub name: String,
    pub id: Option<String>,
    pub text: Option<String>,
    pub expression: Option<String>,
    pub classes: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub identifiers: Vec<Identifier>,
    pub posted_by: Option<String>,
    /// `external` or `internal`.
    pub origin: Option<&'static str>,
    pub version: Option<String>,
    pub created: Option<String>,
    /// The documents or parts that it was taken from.
    pub taken_from: Vec<String>,
    pub assigned_to: Vec<String>,
    /// The requirements that it is traced from, other than by decomposition.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub traced_from: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<(String, String)>,
}

#[derive(Debug, Serialize)]
pub struct Identifier {
    pub value: String,
    pub class: Option<String>,
    pub owner: Option<String>,
}

#[derive(Debug, Serialize)]
pub struct Decomposition {
    /// The children imply the parent.
    pub sufficient: Verdict,
    /// They are also no more than it.
    pub faithful: Verdict,
    /// Why either is `unknown`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// Whether that is only because something is prose.
    #[serde(skip)]
    pub is_prose: bool,
    /// Values that meet the children and not the parent, or if it is sufficient the reverse.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<Counterexample>,
    pub assumptions: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Parameter {
    /// `Lamp.base.weight`
    pub name: String,
    /// The part that has it, or whose feature has it: `Lamp.base`.
    pub part: String,
    pub part_type: String,
}

#[derive(Debug, Serialize)]
pub struct Closure {
    pub descendants: Vec<String>,
    pub older_versions: Vec<String>,
    /// Its parameters and its descendants'.
    pub domain: Vec<String>,
}

#[derive(Debug, Serialize)]
pub struct Conflict {
    pub between: Vec<String>,
    pub subject: String,
    /// Whether the others can hold together without each one.
    pub minimal: Verdict,
    pub assumptions: Vec<String>,
    /// What each of `between` says.
    pub constraints: Vec<Declaration>,
}

#[derive(Debug, Serialize)]
pub struct Subsumption {
    pub stronger: String,
    pub weaker: String,
    pub subject: String,
    pub assumptions: Vec<String>,
}

#[derive(Debug, Serialize)]
pub struct Fault {
    pub kind: &'static str,
    pub chain: Vec<String>,
    /// How many more there are in the middle of a long chain.
    pub left_out: usize,
}

impl Decomposition {
    /// Whether it is sufficient, and `informal` if prose leaves that open.
    pub fn verdict(&self) -> Verdict {
        crate::verdict::of_decomposition(self.sufficient, self.is_prose)
    }
}

impl Entry {
    /// An unfaithful decomposition is a design decision, and what is not assigned is not claimed.
    fn status(&self) -> Status {
        let checked = self.decomposition.iter().map(Decomposition::verdict);
        let claimed = if self.assigned { Some(self.satisfied) } else { None };
        let unread = self.unsupported.as_ref().map(|_| Verdict::Unknown);
        let verdicts = checked.chain(claimed).chain(self.satisfiable).chain(unread);
        verdicts.filter(|_| self.latest).map(Verdict::status).max().unwrap_or(Status::Passed)
    }
}
