//! Configurations, and the edges from each to those of its parts and variants.

use std::ops::Index;

use rustc_hash::FxHashSet;

use super::openness::Opening;
use super::overrides::OverriddenPaths;
use super::wired::{Narrowings, Wired};
use super::{Openness, Siblings};
use crate::base::reachable;
use crate::base::source::Span;
use crate::elaborate::core::{Classes, CoreModel};
use crate::elaborate::flatten::FlatClass;
use crate::elaborate::reason::Reason;
use crate::model::blocks::{ById, ElementId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ConfigurationId(u32);

impl ConfigurationId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What tells a configuration from the others.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Key {
    pub classes: Classes,
    /// How open its owners leave it.
    pub openness: Openness,
    /// The defaults in it that its owners override.
    pub overridden: OverriddenPaths,
    /// The further classes that its owners give to what it holds.
    pub narrowed: Narrowings,
    pub is_part: bool,
}

#[derive(Default)]
pub struct Configuration {
    pub key: Key,
    pub span: Span,
    /// Why its own classes leave it open, if they do.
    pub opening: Option<Opening>,
    /// It has no parts but those that are declared.
    pub is_closed: bool,
    /// It is of no type but its classes.
    pub is_final: bool,
    /// Why it was not worked out, if it was not. It then has no features and no children.
    pub unfinished: Option<Reason>,
    /// Empty if it is no object, or is split into variants.
    pub features: FlatClass,
    /// The declarations whose defaults hold of it.
    pub defaults: Vec<ElementId>,
    pub siblings: Siblings,
    pub wired: Option<Box<Wired>>,
    /// Each variant that it may be, with its configuration.
    pub variants: Vec<(ElementId, ConfigurationId)>,
    /// `as-designed` rules out its other variants.
    pub are_variants_narrowed: bool,
    pub edges: Vec<Edge>,
}

/// A way from a configuration down to another.
#[derive(Clone)]
pub struct Edge {
    pub child: ConfigurationId,
    /// The usage that holds the child, and `None` if the child is a variant of the whole itself.
    pub usage: Option<ElementId>,
    /// The variant, or the usage in a package, that tells the child from other members.
    pub choice: Option<ElementId>,
    /// All that the edge leads to has just the child's classes.
    pub is_exact: bool,
}

impl Edge {
    pub fn step(&self) -> ElementId {
        self.usage.or(self.choice).unwrap_or_default()
    }
}

impl Configuration {
    /// The name of its type.
    pub fn name(&self, core: &CoreModel<'_>) -> String {
        let mut name = match self.key.classes[..] {
            [] => core.words.describe(&[]),
            [only] => core.words.qualified(only),
            ref all => {
                all.iter().map(|&it| core.words.qualified(it)).collect::<Vec<_>>().join(" & ")
            }
        };
        name += match self.key.openness {
            Openness::Closed if self.key.overridden.is_empty() && self.key.narrowed.is_empty() => {
                " (as designed)"
            }
            Openness::Closed => " (as bound)",
            Openness::OpenValues => " (without defaults)",
            Openness::Open => " (as specified)",
        };
        name
    }

    /// The configurations of the objects that it holds, or of its variants.
    pub fn children(&self) -> impl Iterator<Item = ConfigurationId> {
        let slots = self.siblings.slots.iter();
        let members = slots.clone().flat_map(|slot| slot.member_children.iter().copied());
        slots
            .filter_map(|slot| slot.child)
            .chain(members)
            .chain(self.variants.iter().map(|it| it.1))
    }

    /// The roll-up pattern: an inherited `[0..*]` that is typed by its owner, or by a supertype of
    /// its owner.
    pub fn is_empty_pattern(&self, core: &CoreModel<'_>, at: usize) -> bool {
        let slot = &self.siblings.slots[at];
        let is_pattern = |owner: ElementId| {
            !self.key.classes.contains(&owner) && core.implies(&[owner], &slot.classes)
        };
        slot.is_unbounded()
            && self.siblings.hierarchy.below[at].is_empty()
            && slot.bounds.least == 0
            && slot.bounds.is_stated
            && !slot.classes.is_empty()
            && slot
                .feature
                .declarations
                .iter()
                .all(|&id| core.model[id].owner.is_some_and(is_pattern))
    }
}

pub struct Graph {
    pub(super) all: Vec<Configuration>,
    /// The configuration of each definition and usage that a claim may be about.
    pub(super) designs: ById<Option<ConfigurationId>>,
}

impl Index<ConfigurationId> for Graph {
    type Output = Configuration;
    fn index(&self, id: ConfigurationId) -> &Configuration {
        &self.all[id.index()]
    }
}

impl Graph {
    pub fn ids(&self) -> impl ExactSizeIterator<Item = ConfigurationId> + use<> {
        (0..self.all.len() as u32).map(ConfigurationId)
    }

    pub(super) fn add(&mut self, configuration: Configuration) -> ConfigurationId {
        self.all.push(configuration);
        ConfigurationId(self.all.len() as u32 - 1)
    }

    pub fn design_of(&self, id: ElementId) -> ConfigurationId {
        self.designs[id].expect("the plan lists each element that a claim may be about")
    }

    /// These configurations, and all that hold one of them at any depth.
    pub fn holders_of(&self, held: Vec<ConfigurationId>) -> FxHashSet<ConfigurationId> {
        if held.is_empty() {
            return FxHashSet::default();
        }
        let mut owners = vec![Vec::new(); self.all.len()];
        for whole in self.ids() {
            for child in self[whole].children() {
                owners[child.index()].push(whole);
            }
        }
        reachable(held, |it| owners[it.index()].iter().copied()).into_iter().collect()
    }
}
