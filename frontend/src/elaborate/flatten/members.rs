//! Look-ups among the features of a class: its subject and its rules.

use super::{Feature, FlatModel};
use crate::elaborate::core::{Category, Classes};
use crate::model::blocks::{ElementId, Kind, Role, subtree};

impl FlatModel<'_> {
    pub fn feature_with_role(&self, classes: &[ElementId], role: Role) -> Option<Feature> {
        self.features(classes).iter().find(|it| self.core[it.id()].role == role).cloned()
    }

    /// The classes of what is at the end of a path from an instance of these classes.
    pub fn classes_at(&self, classes: &Classes, path: &[ElementId]) -> Classes {
        path.iter().fold(classes.clone(), |classes, &step| match self.feature(&classes, step) {
            Some(feature) => feature.classes,
            None => self.core[step].classes.clone(),
        })
    }

    /// The sibling at a position of a collection that is bound to a list of single siblings.
    pub fn listed(
        &self,
        classes: &[ElementId],
        all: ElementId,
        position: i64,
    ) -> Option<ElementId> {
        self.core.object_binding(self.feature(classes, all)?.binding?).item_at(self.core, position)
    }

    /// Whether an element is a binding, an asserted constraint, or a connection that has either.
    pub fn restricts(&self, id: ElementId) -> bool {
        self.is_rule(id) && self.core[id].category == Category::Inlined
            || self.core[id].kind == Kind::Connection && self.has_rules(&[id])
    }

    fn is_rule(&self, id: ElementId) -> bool {
        self.core[id].kind == Kind::Binding || self.core[id].role == Role::Asserted
    }

    /// Whether these classes have a binding or an asserted constraint among their features.
    pub fn has_rules(&self, classes: &[ElementId]) -> bool {
        self.features(classes).iter().any(|it| self.is_rule(it.id()))
    }

    /// The first assertion or value in the body of a requirement's subject.
    pub fn subject_rule(&self, classes: &[ElementId]) -> Option<ElementId> {
        let core = self.core;
        let subject = self.feature_with_role(classes, Role::Subject)?;
        let declarations =
            core.ancestry(&subject.declarations, |it| core[it].role == Role::Subject);
        let mut inner =
            declarations.into_iter().flat_map(|it| subtree(core.model, it).into_iter().skip(1));
        inner.find(|&it| {
            let is_given = core.model[it].value.as_ref().is_some_and(|it| !it.is_default);
            core[it].role == Role::Asserted || is_given && !core.model[it].redefines.is_empty()
        })
    }

    /// The rule in a calculation, a constraint or a connection that reading it does not bring in.
    pub fn unread_rule(&self, id: ElementId) -> Option<ElementId> {
        let core = self.core;
        let model = core.model;
        let mut members = model[id].members.iter().copied();
        let is_open =
            |it: ElementId| core[id].kind == Kind::Requirement && model[it].value.is_none();
        let parameters =
            members.clone().filter(|&it| core[it].category != Category::Inlined && !is_open(it));
        let of_parameter =
            parameters.flat_map(|it| &model[it].members).copied().find(|&it| self.is_rule(it));
        match core[id].kind {
            // The assertions of a case are claims, and restrict nothing.
            _ if core.is_case(id) => None,
            Kind::Calculation => members.find(|&it| self.is_rule(it)).or(of_parameter),
            Kind::Constraint | Kind::Requirement => of_parameter,
            Kind::Connection if core.is_feature(id) && !self.must_connect(id) => {
                self.features(&[id]).iter().map(Feature::id).find(|&it| self.is_rule(it))
            }
            _ => None,
        }
    }
}
