//! What each element of the block model is, and what it inherits. Nothing here makes a term.
//!
//! A *class* is an element that gets a type, or would if it were an object. A *family* is a usage
//! with all its redefinitions, which share one symbol, and is named by that first usage.

mod anchors;
mod borrowed;
mod bounds;
mod effects;
mod features;
mod ids;
mod lineage;
mod nature;
pub mod paths;
mod releases;
mod sorts;
mod survey;
mod ties;

use std::cell::{Cell, RefCell};
use std::ops::{Deref, Index};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use bounds::{Bounds, Count};
pub use features::Feature;
use ids::Ids;
pub use lineage::Classes;
use lineage::Lineage;
pub use nature::Nature;
pub use releases::{Released, released_under};
pub use sorts::Sorts;
pub use survey::Survey;
pub use ties::{Place, Tie};

use super::{Assumption, Options};
use crate::blocks::{BlockModel, ElementId, HoleKind, Kind, Role, Scalar};
use paths::{holder, is_outermost};

/// How an owner holds the fillers of a usage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tenure {
    Part,
    /// Its own, and no part: a port, an item or a structured value.
    Owned,
    #[default]
    Reference,
}

/// What an element is, with all that it inherits.
#[derive(Clone, Debug)]
pub struct Traits {
    pub nature: Nature,
    is_feature: bool,
    /// Its keyword, or that of what it specialises.
    pub kind: Kind,
    pub role: Role,
    /// It is asserted not to hold, or takes that role from what it redefines.
    pub is_negated: bool,
    pub scalar: Option<Scalar>,
    pub family: ElementId,
    pub tenure: Tenure,
    /// The most specific classes that its instances have.
    pub classes: Classes,
    /// The most specific definitions among those, or above them.
    pub definitions: Classes,
    /// The most specific classes, seen through variations and usages that declare no features.
    pub grounds: Classes,
    /// The siblings that it, or what it redefines, subsets.
    pub supersets: Ids,
    /// The nearest `=` among itself and what it redefines.
    pub binding: Option<ElementId>,
    /// The nearest values of either kind.
    pub givers: Classes,
    /// The variations and the variants among itself and what it specialises.
    pub choices: Ids,
    /// It, or what it specialises, may say more of a value than its sort.
    pub is_restricted: bool,
    /// The nearest element, among itself and what it specialises, with a hole.
    pub holed: Option<ElementId>,
}

type Tables = Arc<FxHashMap<Classes, Arc<[Feature]>>>;

/// Threads share what is fixed, and each remembers its own answers.
pub struct Catalog<'a> {
    pub model: &'a BlockModel,
    lineage: Lineage,
    traits: Arc<Vec<Traits>>,
    pub survey: Arc<Survey>,
    /// The families, other than its own, that a usage joins by redefining several.
    joined: Arc<FxHashMap<ElementId, Vec<ElementId>>>,
    assumes_single_values: bool,
    /// The usages that a value, a subsetting or a binding may tie to other objects.
    tied: Arc<FxHashSet<ElementId>>,
    /// Those that rest on others. In a cycle of values they depend on which is asked for first, so
    /// all are fixed at the start.
    bounds: RefCell<Arc<FxHashMap<ElementId, Bounds>>>,
    tables: RefCell<Tables>,
    /// Those of the catalog that it was forked from.
    earlier_tables: Tables,
    declarations: RefCell<FxHashMap<(ElementId, ElementId), Classes>>,
    /// How many features have been listed.
    work: Cell<usize>,
}

impl Deref for Catalog<'_> {
    type Target = Lineage;
    fn deref(&self) -> &Lineage {
        &self.lineage
    }
}

impl Index<ElementId> for Catalog<'_> {
    type Output = Traits;
    fn index(&self, id: ElementId) -> &Traits {
        &self.traits[id.0 as usize]
    }
}

impl<'a> Catalog<'a> {
    /// What each element is, and the sort of each value.
    pub fn of(model: &'a BlockModel, options: &Options) -> (Self, Sorts) {
        let lineage = Lineage::new(model);
        let traits = nature::classify(model, &lineage, options).into();
        let (survey, joined, bounds, tables, earlier_tables, declarations, work) =
            Default::default();
        let mut catalog = Self {
            model,
            lineage,
            traits,
            survey,
            joined,
            assumes_single_values: !options.without.contains(&Assumption::SingleValued),
            tied: Arc::default(),
            bounds,
            tables,
            earlier_tables,
            declarations,
            work,
        };
        catalog.tied = catalog.tied_usages().into();
        let aliases = catalog.bound_by_connectors();
        for &id in catalog.order.clone().iter() {
            catalog.join_family(id, aliases.contains(&id));
            catalog.inherit(id, options.roots.contains(&id));
        }
        let fork = catalog.fork();
        let survey = move || {
            catalog.survey = Survey::of(&catalog, options).into();
            catalog.fix_bounds();
            catalog
        };
        rayon::join(survey, move || Sorts::infer(&fork, options))
    }

    /// The same, for another thread.
    pub fn fork(&self) -> Self {
        let (tables, declarations, work) = Default::default();
        Self {
            model: self.model,
            lineage: self.lineage.fork(),
            traits: self.traits.clone(),
            survey: self.survey.clone(),
            joined: self.joined.clone(),
            assumes_single_values: self.assumes_single_values,
            tied: self.tied.clone(),
            bounds: self.bounds.clone(),
            tables,
            earlier_tables: self.tables.borrow().clone(),
            declarations,
            work,
        }
    }

    /// Whether it is a usage that its owner's instances have.
    pub fn is_feature(&self, id: ElementId) -> bool {
        self[id].is_feature
    }

    /// The usages that it redefines and that its owner inherits. Any other only gives it types.
    pub fn redefined(&self, id: ElementId) -> impl Iterator<Item = ElementId> {
        let owner = self.model[id].owner.filter(|_| self.is_feature(id));
        let is_in_frame = move || owner.is_some_and(|owner| self[owner].nature == Nature::Frame);
        self.model[id].redefines.iter().copied().filter(move |&other| {
            let owners = owner.zip(holder(self.model, other));
            let is_alike = self[id].nature.is_like(self[other].nature) || is_in_frame();
            owners
                .is_some_and(|(special, general)| special != general && self.is_a(special, general))
                && self.depth(other) < self.depth(id)
                && self.is_feature(other)
                && is_alike
        })
    }

    /// The families that a usage is in: its own, and then those that it makes equal to that.
    pub fn families(&self, id: ElementId) -> impl Iterator<Item = ElementId> {
        std::iter::once(self[id].family).chain(self.joined.get(&id).into_iter().flatten().copied())
    }

    fn join_family(&mut self, id: ElementId, is_alias: bool) {
        let own = if is_alias { Tenure::Reference } else { self.stated_tenure(id) };
        let redefined: Vec<_> = self.redefined(id).collect();
        // A property is a part property everywhere or nowhere, so a part cannot join any other.
        let parts = redefined.iter().find(|&&other| self[other].tenure == Tenure::Part);
        let first = parts.or(redefined.first().filter(|_| own != Tenure::Part));
        let (family, tenure) = first.map_or((id, own), |&it| (self[it].family, self[it].tenure));
        let mut others: Vec<_> = redefined.iter().flat_map(|&it| self.families(it)).collect();
        others.retain(|&other| other != family);
        others.sort_unstable();
        others.dedup();
        if !others.is_empty() {
            Arc::make_mut(&mut self.joined).insert(id, others);
        }
        let value = self.model[id].value.as_deref();
        let binding = (value.is_some_and(|value| !value.is_default).then_some(id))
            .or_else(|| redefined.iter().find_map(|&other| self[other].binding));
        let givers = match value {
            Some(_) => Classes::from([id]),
            None => self.merge(redefined.iter().map(|&other| &self[other].givers)),
        };
        let inherited = redefined.iter().flat_map(|&other| self[other].supersets.iter().copied());
        let mut supersets: Vec<_> = inherited.chain(self.sibling_supersets(id)).collect();
        supersets.sort_unstable();
        supersets.dedup();
        let traits = &mut Arc::make_mut(&mut self.traits)[id.0 as usize];
        if !supersets.is_empty() {
            traits.supersets = supersets.into_iter().collect();
        }
        (traits.family, traits.tenure, traits.binding, traits.givers) =
            (family, tenure, binding, givers);
    }

    fn stated_tenure(&self, id: ElementId) -> Tenure {
        let element = &self.model[id];
        let is_elsewhere = || {
            let is_held = |path: &Vec<ElementId>| !self.is_free_reference(path);
            let binding = element.value.as_ref().filter(|value| !value.is_default);
            self.foreign_supersets(id).any(is_held)
                || self[id].nature.is_object()
                    && binding.is_some_and(|it| it.expr.path().as_ref().is_none_or(is_held))
                    && self.tie(id) == Tie::Foreign
        };
        match (self[id].nature, element.kind) {
            _ if element.is_reference || element.role != Role::Member || is_elsewhere() => {
                Tenure::Reference
            }
            (Nature::Block, Kind::Part | Kind::Occurrence) if element.direction.is_none() => {
                Tenure::Part
            }
            (Nature::Holder, _) => Tenure::Owned,
            _ => Tenure::Reference,
        }
    }

    fn inherit(&mut self, id: ElementId, is_root: bool) {
        let (element, nature) = (&self.model[id], self[id].nature);
        let generals = || {
            let all = self.generals(id).iter().map(|&general| &self[general]);
            all.filter(move |general| general.nature.is_like(nature))
        };
        let is_class = is_root
            || !nature.is_object()
            || !self.is_feature(id)
            || self.declares_features(id)
            || self.variants(id).next().is_some()
            || !element.holes.is_empty();
        let own = || Classes::from([id]);
        let classes = if is_class { own() } else { self.merge(generals().map(|it| &it.classes)) };
        let definitions = match element.is_definition {
            true => classes.clone(),
            false => self.merge(generals().map(|general| &general.definitions)),
        };
        let is_seen_through = self.variants(id).next().is_some()
            || !element.is_definition && !self.declares_features(id);
        let grounds = match is_seen_through {
            true => self.merge(generals().map(|general| &general.grounds)),
            false => classes.clone(),
        };
        let is_choice = element.role == Role::Variant || self.variants(id).next().is_some();
        let inherited: Vec<_> =
            generals().map(|general| &general.choices).filter(|it| !it.is_empty()).collect();
        let choices = match inherited[..] {
            [] if !is_choice => Ids::default(),
            [only] if !is_choice => only.clone(),
            _ => {
                let all = inherited.iter().flat_map(|it| it.iter().copied());
                let mut all: Vec<_> = all.chain(is_choice.then_some(id)).collect();
                all.sort_unstable();
                all.dedup();
                all.into_iter().collect()
            }
        };
        // What spoils the meaning of an element outranks a missing type.
        let holed = (!element.holes.is_empty()).then_some(id).into_iter();
        let holed = (holed.chain(generals().filter_map(|general| general.holed)))
            .min_by_key(|&it| self.model[it].holes.iter().all(|h| h.kind == HoleKind::MissingType));
        let is_restricted =
            matches!(element.scalar, Some(Scalar::Integer | Scalar::Natural | Scalar::Positive))
                || !element.members.is_empty()
                || !element.holes.is_empty()
                || generals().any(|general| general.is_restricted);
        let traits = &mut Arc::make_mut(&mut self.traits)[id.0 as usize];
        (traits.grounds, traits.is_restricted) = (grounds, is_restricted);
        (traits.classes, traits.definitions, traits.choices, traits.holed) =
            (classes, definitions, choices, holed);
    }

    pub fn declares_features(&self, id: ElementId) -> bool {
        let counts =
            |&member: &ElementId| self.is_feature(member) && self[member].kind != Kind::Calculation;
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
        std::iter::successors(Some(id), owner).all(|link| self[link].nature.is_object())
    }

    /// The definition, or the usage in a package, that holds an element, or else is it.
    pub fn outermost(&self, id: ElementId) -> ElementId {
        let mut outwards = std::iter::once(id).chain(paths::enclosing(self.model, id));
        outwards.find(|&outer| is_outermost(self.model, outer)).unwrap_or(id)
    }
}
