//! The features that a class has, its own and those it inherits.
//!
//! Looking up one feature never lists the others, so a long chain of specialisations costs a list
//! only for the classes whose instances are asked about.

use std::sync::Arc;

use super::paths::holder;
use super::{Catalog, Classes, Tie};
use crate::blocks::{ElementId, ExprKind, Kind, Role};
use crate::elaborate::with_stack;

/// The most features that all the lists together may hold.
const MAX_LISTED: usize = 10_000_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Feature {
    pub family: ElementId,
    /// Its most specific declarations in this class. There are several only in a diamond.
    pub declarations: Classes,
}

impl Feature {
    /// A usage as its own owner has it.
    pub fn of(catalog: &Catalog<'_>, id: ElementId) -> Self {
        Self { family: catalog[id].family, declarations: [id].into() }
    }

    /// A declaration to name it by.
    pub fn id(&self) -> ElementId {
        self.declarations[0]
    }
}

impl Catalog<'_> {
    /// The feature of these classes that is `id` or redefines it.
    pub fn feature(&self, classes: &[ElementId], id: ElementId) -> Option<Feature> {
        let owner = holder(self.model, id).filter(|_| self.is_feature(id))?;
        let family = self[id].family;
        let declarations = if self.survey.is_redefined(family) {
            let each: Vec<_> = classes.iter().map(|&it| self.declared(it, family)).collect();
            self.merge(&each)
        } else {
            self.any_is_a(classes, owner).then(|| Classes::from([id]))?
        };
        (!declarations.is_empty()).then_some(Feature { family, declarations })
    }

    fn declared(&self, class: ElementId, family: ElementId) -> Classes {
        let own = self.survey.redefinitions.get(&(class, family));
        if let Some(own) = own {
            return own.clone();
        }
        match self.model[family].owner {
            Some(first) if first == class => return Classes::from([family]),
            Some(first) if self.depth(first) < self.depth(class) => {}
            _ => return Classes::default(),
        }
        if let Some(known) = self.declarations.borrow().get(&(class, family)) {
            return known.clone();
        }
        let inherit = |&general: &ElementId| with_stack(|| self.declared(general, family));
        let found = self.merge(&self.generals(class).iter().map(inherit).collect::<Vec<_>>());
        self.declarations.borrow_mut().insert((class, family), found.clone());
        found
    }

    /// All the features of these classes, in source order, or `None` if too many have been listed.
    pub fn features(&self, classes: &Classes) -> Option<Arc<[Feature]>> {
        let is_bare =
            |&it: &ElementId| self.model[it].members.is_empty() && self.generals(it).is_empty();
        if classes.iter().all(is_bare) {
            return Some(Arc::default());
        }
        let mut tables = self.tables.borrow_mut();
        let known =
            |classes: &[ElementId]| tables.get(classes).or(self.earlier_tables.get(classes));
        if let Some(known) = known(classes) {
            return Some(known.clone());
        }
        if !self.can_list(0) {
            return None;
        }
        let mut listed = Vec::new();
        let unlisted = self.ancestry(classes, |class| {
            known(&[class]).map(|table| listed.push(table.clone())).is_none()
        });
        let members = unlisted.iter().flat_map(|&class| &self.model[class].members).copied();
        let own =
            |id| self.families(id).map(move |family| Feature { family, declarations: [id].into() });
        let mut all: Vec<_> = members.filter(|&it| self.is_feature(it)).flat_map(own).collect();
        let table = if all.is_empty() && listed.len() == 1 {
            listed.remove(0)
        } else {
            all.extend(listed.iter().flat_map(|table| table.iter().cloned()));
            all.sort_by_key(|feature| feature.family);
            let merged = |group: &[Feature]| match group {
                [only] => only.clone(),
                _ => Feature {
                    family: group[0].family,
                    declarations: self.merge(group.iter().map(|it| &it.declarations)),
                },
            };
            all.chunk_by(|a, b| a.family == b.family).map(merged).collect()
        };
        self.work.set(self.work.get() + unlisted.len() + table.len());
        Arc::make_mut(&mut tables).insert(classes.clone(), table.clone());
        Some(table)
    }

    pub fn can_list(&self, more: usize) -> bool {
        self.work.get() + more <= MAX_LISTED
    }

    /// The most specific classes of a feature's members.
    pub fn classes_of(&self, feature: &Feature) -> Classes {
        self.merge(feature.declarations.iter().map(|&id| &self[id].classes))
    }

    /// The declaration whose `=` holds of a feature.
    pub fn binding(&self, feature: &Feature) -> Option<ElementId> {
        let bindings = feature.declarations.iter().filter_map(|&id| self[id].binding);
        bindings.max_by_key(|&id| self.depth(id))
    }

    /// The declaration whose default holds of a feature: the most specific, if one is.
    pub fn default(&self, feature: &Feature) -> Option<ElementId> {
        let givers = self.merge(feature.declarations.iter().map(|&id| &self[id].givers));
        // A redefinition overrides all that its owner inherits, whichever of them it names.
        let owners = || givers.iter().filter_map(|&it| self.model[it].owner);
        let is_overridden = |&&giver: &&ElementId| {
            self.model[giver]
                .owner
                .is_some_and(|own| owners().any(|it| it != own && self.is_a(it, own)))
        };
        let mut kept = givers.iter().filter(|it| !is_overridden(it));
        let (Some(&only), None) = (kept.next(), kept.next()) else { return None };
        // A default of the attribute itself says that there is none.
        let expr = &self.model[only].value.as_ref()?.expr;
        let is_void = matches!(expr.kind, ExprKind::Element(it) if it == only);
        (self.binding(feature).is_none()
            && !is_void
            && !self.survey.written.contains(&feature.family))
        .then_some(only)
    }

    /// The declaration whose value holds of a feature as it is designed.
    pub fn giver(&self, feature: &Feature) -> Option<ElementId> {
        self.binding(feature).or_else(|| self.default(feature))
    }

    /// The sibling at a position of a collection that is bound to a list of single siblings.
    pub fn listed(
        &self,
        classes: &[ElementId],
        all: ElementId,
        position: i64,
    ) -> Option<ElementId> {
        let Tie::Siblings(listed) = self.tie(self.binding(&self.feature(classes, all)?)?) else {
            return None;
        };
        let first = listed.get(..position as usize)?;
        first.last().copied().filter(|_| first.iter().all(|&it| self.bounds(it).is_single()))
    }

    /// Whether it is a binding, an asserted constraint, or a connection that has either.
    pub fn restricts(&self, id: ElementId) -> bool {
        match self[id].kind {
            Kind::Binding => true,
            Kind::Constraint => self[id].role == Role::Asserted,
            Kind::Connection => self.has_invariants(&[id].into()),
            _ => false,
        }
    }

    /// Whether these classes may have a binding or an asserted constraint among their features.
    pub fn has_invariants(&self, classes: &Classes) -> bool {
        let is_one = |it: &Feature| {
            self[it.id()].kind == Kind::Binding || self[it.id()].role == Role::Asserted
        };
        self.features(classes).is_none_or(|all| all.iter().any(is_one))
    }

    pub fn has_value(&self, feature: &Feature) -> bool {
        feature.declarations.iter().any(|&id| !self[id].givers.is_empty())
    }
}
