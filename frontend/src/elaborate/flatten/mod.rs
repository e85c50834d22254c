//! Pass 2, `flatten`: the features that each class has, its own and those it inherits.
//!
//! With `part def Car { attribute m default 900; }` and `part def Van :> Car { :>> m = 1500; }`,
//! the table of `Van` has the one feature `m`, whose binding is `Van::m` and which has no default.
//!
//! A table is a persistent map, which shares all that it does not redefine with the table of its
//! supertype. It is made when it is first asked for.

mod connections;
mod members;

use std::sync::{Arc, OnceLock};

use super::core::{Bounds, Classes, CoreModel, just};
use rustc_hash::FxHashMap;

use crate::base::with_stack;
use crate::model::blocks::{ById, ElementId, ExprKind};
pub use connections::original;

pub fn flatten<'a>(core: &'a CoreModel<'a>) -> FlatModel<'a> {
    FlatModel {
        core,
        tables: ById::filled(core.model, OnceLock::new()),
        flow_heirs: connections::flow_heirs(core),
    }
}

pub struct FlatModel<'a> {
    pub core: &'a CoreModel<'a>,
    tables: ById<OnceLock<FlatClass>>,
    /// The flows that redefine each flow, which is no feature of the theory.
    flow_heirs: FxHashMap<ElementId, Vec<ElementId>>,
}

/// The features of a set of classes, by root feature, and so in source order.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct FlatClass(im::OrdMap<ElementId, Arc<Feature>>);

/// A feature as one set of classes has it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Feature {
    pub root_feature: ElementId,
    /// Its most specific declarations. There are several only in a diamond.
    pub declarations: Classes,
    /// The most specific classes of its members.
    pub classes: Classes,
    pub bounds: Bounds,
    /// The declaration whose `=` holds.
    pub binding: Option<ElementId>,
    /// The most specific declaration with a default, if there is just one and no binding.
    pub default: Option<ElementId>,
    /// Some declaration gives it a binding or a default.
    pub has_value: bool,
}

impl Feature {
    pub fn new(core: &CoreModel<'_>, root_feature: ElementId, declarations: Classes) -> Self {
        let infos = declarations.iter().map(|&id| &core[id]);
        let binding = infos.clone().filter_map(|it| it.binding).max_by_key(|&id| core.depth(id));
        let sources = core.merge(infos.clone().map(|it| &it.value_sources));
        Self {
            root_feature,
            classes: core.merge(infos.clone().map(|it| &it.classes)),
            bounds: infos.map(|it| it.bounds).fold(Bounds::ANY, Bounds::meet),
            binding,
            default: if binding.is_some() { None } else { default_among(core, &sources) },
            has_value: !sources.is_empty(),
            declarations,
        }
    }

    /// A usage as its own owner has it.
    pub fn of(core: &CoreModel<'_>, id: ElementId) -> Self {
        Self::new(core, core[id].root_feature, just(id))
    }

    /// A declaration to name it by.
    pub fn id(&self) -> ElementId {
        self.declarations[0]
    }
}

/// A redefinition overrides all the defaults that its owner inherits, whichever of them it names.
fn default_among(core: &CoreModel<'_>, sources: &[ElementId]) -> Option<ElementId> {
    let owners =
        core.most_specific(sources.iter().filter_map(|&it| core.model[it].owner).collect());
    let mut kept =
        sources.iter().filter(|&&it| core.model[it].owner.is_none_or(|it| owners.contains(&it)));
    let (Some(&only), None) = (kept.next(), kept.next()) else { return None };
    // A default of the attribute itself says that there is none.
    match core.model[only].value.as_ref()?.expr.kind {
        ExprKind::Element(named) if named == only => None,
        _ => Some(only),
    }
}

impl FlatClass {
    pub fn iter(&self) -> impl Iterator<Item = &Feature> {
        self.0.values().map(|feature| &**feature)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl FlatModel<'_> {
    pub fn features(&self, classes: &[ElementId]) -> FlatClass {
        match classes.iter().max_by_key(|&&class| self.core.depth(class)) {
            Some(&only) if classes.len() == 1 => self.table(only).clone(),
            deepest => self.extend(deepest.copied(), classes),
        }
    }

    /// The feature of these classes that is `id` or redefines it.
    pub fn feature(&self, classes: &[ElementId], id: ElementId) -> Option<Feature> {
        let root_feature = self.core[id].root_feature;
        let mut found = classes.iter().filter_map(|&class| self.table(class).0.get(&root_feature));
        let first = Feature::clone(found.next()?);
        Some(found.fold(first, |so_far, other| self.merged(&so_far, &other.declarations)))
    }

    fn table(&self, class: ElementId) -> &FlatClass {
        self.tables[class].get_or_init(|| self.extend(self.core.deepest_general(class), &[class]))
    }

    /// The table of `base`, with the members of what `classes` are and `base` is not.
    fn extend(&self, base: Option<ElementId>, classes: &[ElementId]) -> FlatClass {
        let core = self.core;
        let mut table =
            base.map(|base| with_stack(|| self.table(base).clone())).unwrap_or_default();
        for class in core.ancestry(classes, |it| base.is_none_or(|base| !core.is_a(base, it))) {
            for &member in core.model[class].members.iter().filter(|&&it| core.is_feature(it)) {
                for root_feature in core.root_features(member) {
                    let feature = match table.0.get(&root_feature) {
                        Some(inherited) => self.merged(inherited, &just(member)),
                        None => Feature::new(core, root_feature, just(member)),
                    };
                    table.0.insert(root_feature, Arc::new(feature));
                }
            }
        }
        table
    }

    fn merged(&self, feature: &Feature, more: &Classes) -> Feature {
        Feature::new(
            self.core,
            feature.root_feature,
            self.core.merge([&feature.declarations, more]),
        )
    }
}
