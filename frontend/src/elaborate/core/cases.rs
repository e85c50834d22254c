//! Analyses and verifications. Each is a calculation with a subject, and may have actions.

use super::{Category, CoreModel};
use crate::model::blocks::{ElementId, Path, Role, enclosing};
use crate::model::ledger::Construct;

impl CoreModel<'_> {
    /// False for a use case, which is only behaviour.
    pub fn is_case(&self, id: ElementId) -> bool {
        self[id].case.is_some()
    }

    pub fn is_in_case(&self, id: ElementId) -> bool {
        enclosing(self.model, id).any(|it| self.is_case(it))
    }

    pub fn is_objective(&self, id: ElementId) -> bool {
        self.redefinition_chain(id).any(|it| self.model.construct(it) == Some(Construct::Objective))
    }

    pub fn is_verify(&self, id: ElementId) -> bool {
        self.redefinition_chain(id).any(|it| self.model.construct(it) == Some(Construct::Verify))
    }

    /// Whether a case has a result expression or a return parameter, of its own or inherited.
    pub fn has_result(&self, id: ElementId) -> bool {
        self.lineage_of(&[id]).into_iter().map(|it| &self.model[it]).any(|case| {
            case.result.is_some() || case.members.iter().any(|&it| self[it].role == Role::Return)
        })
    }

    /// Whether a case with these classes has behaviour, which may compute its values.
    pub fn has_actions(&self, classes: &[ElementId]) -> bool {
        let lineage = self.lineage_of(classes);
        let members = lineage.iter().flat_map(|&it| &self.model[it].members);
        let mut usages = members.filter(|&&it| !self.model[it].is_definition);
        usages.any(|&it| {
            matches!(
                self.model.construct(it),
                Some(Construct::Action | Construct::StateMachine | Construct::UseCase)
            )
        })
    }

    /// The objects that a subject is among, as in `subject tested :> prototype`, and the
    /// declaration that says so.
    pub fn subsetted_by_subject(&self, subject: ElementId) -> Option<(ElementId, &Path)> {
        self.redefinition_chain(subject).find_map(|it| {
            let mut paths = self.model[it].references.iter().chain(&self.model[it].subsets);
            let is_other_object = |&last: &ElementId| {
                self[last].category.is_object() && self[last].role != Role::Subject
            };
            Some((it, paths.find(|path| path.last().is_some_and(is_other_object))?))
        })
    }

    /// Whether it is a value of a constraint, a calculation, a requirement or a case.
    pub fn is_in_frame(&self, id: ElementId) -> bool {
        self.model[id].owner.is_some_and(|it| self[it].category == Category::Inlined)
    }
}
