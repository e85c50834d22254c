//! What a report needs to explain a verdict, and a theory does not hold. No verdict rests on it.

use std::collections::BTreeMap;

use abd_kernel::Term;
use rustc_hash::FxHashMap;

use crate::base::source::Span;
use crate::model::Assumption;
use crate::model::blocks::{BlockModel, ElementId};

/// How many generals of a requirement are looked at for its id and its text.
const MAX_GENERALS: usize = 8;

/// A requirement, and then what it redefines or is of. The first id and the first text are its own.
pub(super) fn lineage(model: &BlockModel, id: ElementId) -> impl Iterator<Item = ElementId> {
    let general = move |&id: &ElementId| {
        let element = &model[id];
        element
            .redefines
            .first()
            .or(element.types.first())
            .copied()
            .filter(|_| !element.is_definition)
    };
    std::iter::successors(Some(id), general).take(MAX_GENERALS)
}

/// The short name that a requirement has, or takes from its lineage.
pub(super) fn id_of(model: &BlockModel, id: ElementId) -> Option<String> {
    lineage(model, id).find_map(|it| model[it].short_name.as_deref()).map(str::to_owned)
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Remarks {
    /// By the claim's index in `Problem::claims`.
    pub claims: FxHashMap<usize, ClaimOutline>,
    /// By the words that stand for each in the reason of an `unknown`.
    pub obstacles: FxHashMap<String, Obstacle>,
    /// By the design's index in `Problem::designs`.
    pub waivers: BTreeMap<usize, Vec<Waiver>>,
    /// The values in cases and requirements that nothing binds. A claim is of all their values.
    pub open_inputs: Vec<abd_kernel::Symbol>,
    /// The variation points of the designs that are no choice in the theory, such as those of actions.
    pub unread_variations: Vec<ElementId>,
    /// The operators that the theory leaves freer than the model does, such as one that is assigned.
    pub unknown_values: Vec<abd_kernel::Symbol>,
}

/// How a claim was written. Its terms speak of the subject as variable 0.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ClaimOutline {
    pub id: Option<String>,
    pub documentation: Option<String>,
    /// Each is a part of its goal. The list is empty if the goal was not taken apart.
    pub clauses: Vec<Clause>,
    /// The inequalities that were written as `value >= limit`.
    pub lower_limits: Vec<Term>,
}

/// One required constraint of a requirement, or of a member of it at any depth.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Clause {
    /// `None` for a constraint of the requirement itself.
    pub member: Option<GroupMember>,
    /// What the members around it assume.
    pub conditions: Vec<Term>,
    pub formula: Term,
    pub text: String,
}

/// A requirement within a group.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GroupMember {
    pub name: String,
    pub id: Option<String>,
    pub span: Span,
    pub has_prose: bool,
}

/// Something that was not translated.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Obstacle {
    pub span: Span,
    pub is_error: bool,
}

/// A part of a design to which a named assumption was not applied.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Waiver {
    pub assumption: Assumption,
    pub part: String,
    pub why: String,
    pub span: Span,
}
