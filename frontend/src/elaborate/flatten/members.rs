//! Look-ups among the features of a class: its subject, its rules and its ends.

use super::{Feature, FlatModel};
use crate::base::reachable;
use crate::elaborate::core::{Bounds, Category, Classes};
use crate::model::blocks::{ElementId, Kind, Path, Role, subtree};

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

    /// Each end of a connection, its own or inherited, with the path to what is at that end.
    pub fn connected(&self, connection: ElementId) -> Vec<(Feature, Path)> {
        let core = self.core;
        let mut ends = Vec::new();
        for end in self.features(&[connection]).iter().filter(|it| core[it.id()].role == Role::End)
        {
            let declarations = core.ancestry(&end.declarations, |it| core[it].role == Role::End);
            let mut declarations = declarations.into_iter().map(|it| &core.model[it]);
            let path = declarations
                .find_map(|it| it.references.clone().or_else(|| it.value.as_ref()?.expr.path()));
            ends.extend(path.map(|path| (end.clone(), path)));
        }
        ends
    }

    /// Whether each owner of a connection has one, so that its rules hold.
    pub fn must_connect(&self, id: ElementId) -> bool {
        let core = self.core;
        let redefined = reachable(vec![id], |it| core.redefined(it));
        let stated = redefined.iter().filter_map(|&it| core.model[it].multiplicity.as_ref());
        match stated.map(|it| core.stated_bounds(it)).reduce(Bounds::meet) {
            Some(bounds) => bounds.least > 0 || bounds.is_vague,
            None => !self.connected(id).is_empty() || !core.ends(id).is_empty(),
        }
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
            Kind::Calculation => members.find(|&it| self.is_rule(it)).or(of_parameter),
            Kind::Constraint | Kind::Requirement => of_parameter,
            Kind::Connection if core.is_feature(id) && !self.must_connect(id) => {
                self.features(&[id]).iter().map(Feature::id).find(|&it| self.is_rule(it))
            }
            _ => None,
        }
    }
}
