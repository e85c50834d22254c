//! Pass 1, `core`: what each element is, with all that it inherits.
//!
//! A *class* is an element that gets a type, or would if it were an object. A *root feature* is the
//! first usage in a chain of redefinitions, and the whole chain shares its symbol. In
//!
//! ```text
//! part def Car { part engine : Engine; }
//! part def Truck :> Car { :>> engine : Diesel; }
//! ```
//!
//! `Truck::engine` has no keyword. It is found to be a part, with the bounds `1..1`, the class
//! `Diesel` and the root feature `Car::engine`.

mod aliasing;
mod anchors;
mod bounds;

mod cases;
mod category;
mod inheritance;
mod lineage;
mod states;

mod treatment;
mod vectors;

use std::ops::Index;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Options;
use super::reason::Reason;
use crate::base::reachable;
use crate::base::source::Sources;
use crate::model::blocks::{
    BlockModel, ById, Direction, Element, ElementId, Kind, Role, Scalar, enclosing, holder,
    is_outermost,
};
use crate::model::ledger::Construct;
use crate::model::wording::Wording;
use lineage::Lineage;

pub use aliasing::{ObjectBinding, Place};
pub use bounds::{Bounds, Count};

pub use category::Category;
pub use lineage::{Classes, just};

pub use treatment::{Ignored, Treatment};

pub fn classify<'a>(
    model: &'a BlockModel,
    sources: &'a Sources,
    options: &Options,
) -> CoreModel<'a> {
    let mut core = CoreModel {
        model,
        words: Wording { model, sources },
        lineage: Lineage::new(model),
        infos: model.ids().map(|id| ElementInfo::stated(model, id)).collect(),
        joined: FxHashMap::default(),
        redefinitions: FxHashMap::default(),
        aliased: FxHashSet::default(),
    };
    core.assign_categories(options);
    core.resolve_inheritance(options);
    core.find_vectors();
    core.solve_bounds(options);
    core
}

pub struct CoreModel<'a> {
    pub model: &'a BlockModel,
    pub words: Wording<'a>,
    lineage: Lineage,
    infos: ById<ElementInfo>,
    /// The root features, other than its own, that a usage joins by redefining several.
    joined: FxHashMap<ElementId, Vec<ElementId>>,
    /// The redefinitions of each root feature that has any.
    redefinitions: FxHashMap<ElementId, Vec<ElementId>>,
    /// The usages that a value, a subsetting or a binding may make stand for other objects.
    aliased: FxHashSet<ElementId>,
}

/// How an owner holds the members of a usage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ownership {
    Part,
    /// Its own, and no part: a port, an item or a structured value.
    Owned,
    #[default]
    Reference,
}

/// What an element is, with all that it inherits.
#[derive(Default)]
pub struct ElementInfo {
    pub category: Category,
    is_feature: bool,
    /// Its keyword, or that of what it specialises.
    pub kind: Kind,
    pub role: Role,
    /// The kind of case that a calculation is, or specialises.
    pub case: Option<Construct>,
    /// It is asserted not to hold, or takes that role from what it redefines.
    pub is_negated: bool,
    pub scalar: Option<Scalar>,
    pub root_feature: ElementId,
    pub ownership: Ownership,
    direction: Option<Direction>,
    /// The most specific classes that its instances have.
    pub classes: Classes,
    /// The most specific definitions among those, or above them.
    pub definitions: Classes,
    /// The most specific classes, seen through variations and usages that declare no features.
    pub grounds: Classes,
    /// The siblings that it, or what it redefines, subsets.
    pub supersets: Classes,
    /// The variations and the variants among itself and what it specialises.
    pub choices: Classes,
    /// The nearest `=` among itself and what it redefines.
    pub binding: Option<ElementId>,
    /// The nearest declarations with a value of either kind.
    pub value_sources: Classes,
    pub count: Count,
    pub bounds: Bounds,
    /// The nearest element, among itself and what it specialises, with a hole.
    pub holed: Option<ElementId>,
    /// It, or what it specialises, may say more of a value than its sort.
    pub is_restricted: bool,
    pub is_redefined: bool,
    /// Its `=` meets another `=`, so the two values restrict each other.
    pub is_rebound: bool,
    /// It is a root feature that the model treats as a collection, whatever it states.
    pub is_widened: bool,
    /// How many components it has, if it is a vector.
    pub components: Option<u8>,
    /// It is a vector whose value is the sequence of its components.
    lists_components: bool,
    /// It is a variation with a variant that is not just one thing.
    has_sized_variant: bool,
}

impl ElementInfo {
    fn stated(model: &BlockModel, id: ElementId) -> Self {
        let Element { kind, role, is_negated, scalar, .. } = model[id];
        let case = model.construct(id).filter(|it| it.is_case() && kind == Kind::Calculation);
        Self { kind, role, case, is_negated, scalar, root_feature: id, ..Self::default() }
    }
}

impl Index<ElementId> for CoreModel<'_> {
    type Output = ElementInfo;
    fn index(&self, id: ElementId) -> &ElementInfo {
        &self.infos[id]
    }
}

impl CoreModel<'_> {
    /// Whether it is a usage that its owner's instances have.
    pub fn is_feature(&self, id: ElementId) -> bool {
        self[id].is_feature
    }

    /// The usages that it redefines and that its owner inherits. Any other only gives it types.
    pub fn redefined(&self, id: ElementId) -> impl Iterator<Item = ElementId> {
        let owner = self.model[id].owner.filter(|_| self.is_feature(id));
        let is_in_frame =
            move || owner.is_some_and(|owner| self[owner].category == Category::Inlined);
        self.model[id].redefines.iter().copied().filter(move |&other| {
            let owners = owner.zip(holder(self.model, other));
            let is_alike = self[id].category.is_like(self[other].category) || is_in_frame();
            owners
                .is_some_and(|(special, general)| special != general && self.is_a(special, general))
                && self.depth(other) < self.depth(id)
                && self.is_feature(other)
                && is_alike
        })
    }

    /// The root features that a usage is in: its own, and then those that it makes equal to that.
    pub fn root_features(&self, id: ElementId) -> impl Iterator<Item = ElementId> {
        std::iter::once(self[id].root_feature)
            .chain(self.joined.get(&id).into_iter().flatten().copied())
    }

    pub fn declares_features(&self, id: ElementId) -> bool {
        let counts = |&member: &ElementId| {
            self.is_feature(member)
                && (self[member].kind != Kind::Calculation
                    || self.is_case(member)
                    || !self.model[member].redefines.is_empty())
        };
        self.model[id].members.iter().any(counts)
    }

    /// The variants of a variation, or the literals of an enumeration.
    pub fn variants(&self, id: ElementId) -> impl Iterator<Item = ElementId> {
        let element = &self.model[id];
        let is_choice = element.is_variation || element.kind == Kind::Enumeration;
        let members = if is_choice { &element.members[..] } else { &[] };
        members.iter().copied().filter(|&member| self.model[member].role == Role::Variant)
    }

    /// The first variation among these classes' that they have no variant of.
    pub fn undecided(&self, classes: &[ElementId]) -> Option<ElementId> {
        let mut choices = classes.iter().flat_map(|&class| self[class].choices.iter().copied());
        let variants = choices.clone().filter(|&it| self.model[it].role == Role::Variant);
        let decided: FxHashSet<_> = variants.filter_map(|it| self.model[it].owner).collect();
        choices.find(|it| self.variants(*it).next().is_some() && !decided.contains(it))
    }

    /// Whether it is an object whose owners are all objects, and not, say, a part in an action.
    pub fn is_structure(&self, id: ElementId) -> bool {
        let owner = |&inner: &ElementId| {
            holder(self.model, inner).filter(|_| !self.model[inner].is_definition)
        };
        std::iter::successors(Some(id), owner).all(|link| self[link].category.is_object())
    }

    /// The definition, or the usage in a package, that holds an element, or else is it.
    pub fn outermost(&self, id: ElementId) -> ElementId {
        let mut outwards = std::iter::once(id).chain(enclosing(self.model, id));
        outwards.find(|&outer| is_outermost(self.model, outer)).unwrap_or(id)
    }

    /// The redefinitions of a root feature.
    pub fn redefinitions_of(&self, feature: ElementId) -> &[ElementId] {
        self.redefinitions.get(&feature).map_or(&[], Vec::as_slice)
    }

    pub fn is_in_library(&self, id: ElementId) -> bool {
        self.words.is_in_library(self.model[id].span)
    }

    /// What was lost from one of these elements, or from one that they specialise.
    pub fn hole_in(&self, ids: &[ElementId]) -> Option<Reason> {
        let holed = ids.iter().find_map(|&id| self[id].holed)?;
        self.model[holed].holes.first().map(Reason::of_hole)
    }

    /// The most specific definitions of what has these classes.
    pub fn definitions_of(&self, classes: &[ElementId]) -> Classes {
        self.merge(classes.iter().map(|&class| &self[class].definitions))
    }

    /// The behaviour, or the like, that an element is inside.
    pub fn behaviour_around(&self, id: ElementId) -> Option<ElementId> {
        enclosing(self.model, id).filter(|&it| self[it].category == Category::Ignored).last()
    }

    /// The direction of a feature, or of the nearest that it redefines.
    pub fn direction(&self, id: ElementId) -> Option<Direction> {
        self[id].direction
    }

    /// Whether a port has the opposite directions to those of its definition.
    pub fn is_conjugated(&self, id: ElementId) -> bool {
        let typed = self.redefinition_chain(id).find(|&it| !self.model[it].types.is_empty());
        typed.is_some_and(|it| self.model.is_conjugated(it))
    }

    /// A usage, then the first usage that it redefines, and so on.
    pub fn redefinition_chain(&self, id: ElementId) -> impl Iterator<Item = ElementId> {
        std::iter::successors(Some(id), |&it| self.redefined(it).next())
    }

    /// `require r` is a constraint by its keyword, whatever `r` is.
    pub fn is_requirement(&self, id: ElementId) -> bool {
        self.lineage_of(&[id]).iter().any(|&it| self.model[it].kind == Kind::Requirement)
    }

    /// Whether a constraint or a requirement has an expression, in itself or in a member.
    pub fn has_formula(&self, id: ElementId) -> bool {
        let is_condition = |it: ElementId| {
            matches!(self[it].kind, Kind::Constraint | Kind::Requirement | Kind::Calculation)
        };
        let next = |it: ElementId| {
            let all = self.generals(it).iter().chain(&self.model[it].members).copied();
            all.filter(|&it| is_condition(it))
        };
        reachable(vec![id], next).into_iter().any(|it| self.model[it].result.is_some())
    }
}
