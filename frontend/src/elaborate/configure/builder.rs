//! Works out each configuration that is asked for, and then those of all that it holds.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::Key;
use super::openness::is_product_line;
use super::wired::Wired;
use super::{Configuration, ConfigurationId, Edge, Graph, Openness, Siblings, Slot, Survey};
use crate::base::hierarchy::reach;
use crate::base::source::Span;
use crate::elaborate::Options;
use crate::elaborate::core::{Category, Classes, CoreModel, Ownership};
use crate::elaborate::reason::{Budget, Result};
use crate::model::Assumption;
use crate::model::blocks::{ById, ElementId, Role};

/// The most features that all the configurations together may have.
const MAX_FEATURES: usize = 10_000_000;
/// The most configurations that are of variants of two or more variations at once.
const MAX_COMBINATIONS: usize = 2_000;
/// The most steps spent, in all, on finding the slots that overlap.
const MAX_OVERLAP_STEPS: usize = 50_000_000;

pub struct Builder<'b, 'a> {
    pub graph: Graph,
    pub survey: &'b Survey<'a>,
    core: &'a CoreModel<'a>,
    options: &'b Options,
    /// Nearly all keys are of a closed part with one class, and those need no hashing.
    plain: ById<Option<ConfigurationId>>,
    others: FxHashMap<Key, Option<ConfigurationId>>,
    /// How many configurations are worked out.
    built: usize,
    features: Budget,
    combinations: Budget,
    overlaps: Budget,
}

impl<'b, 'a> Builder<'b, 'a> {
    pub fn new(survey: &'b Survey<'a>, options: &'b Options) -> Self {
        let core = survey.flat.core;
        Self {
            graph: Graph { all: Vec::new(), designs: ById::filled(core.model, None) },
            survey,
            core,
            options,
            plain: ById::filled(core.model, None),
            others: FxHashMap::default(),
            built: 0,
            features: Budget::new(MAX_FEATURES),
            combinations: Budget::new(MAX_COMBINATIONS),
            overlaps: Budget::new(MAX_OVERLAP_STEPS),
        }
    }

    /// The key of the instances of a definition or a usage, as they are designed.
    pub fn key_of(&self, id: ElementId) -> Key {
        let openness = if self.survey.may_lose_overrides(id) {
            Openness::OpenValues
        } else {
            Openness::Closed
        };
        let is_part = self.core[id].category == Category::Part;
        Key { classes: self.core[id].classes.clone(), openness, is_part, ..Key::default() }
    }

    pub fn add_design(&mut self, id: ElementId) {
        self.graph.designs[id] = Some(self.intern(self.key_of(id), self.core.model[id].span));
    }

    /// `span` is the place of a usage that has the configuration, for when it has no class.
    fn intern(&mut self, key: Key, span: Span) -> ConfigurationId {
        let known = match (&key.classes[..], key.openness) {
            (&[class], Openness::Closed)
                if key.is_part && key.overridden.is_empty() && key.narrowed.is_empty() =>
            {
                &mut self.plain[class]
            }
            _ => self.others.entry(key.clone()).or_default(),
        };
        let span = key.classes.first().map_or(span, |&class| self.core.model[class].span);
        *known.get_or_insert_with(|| {
            self.graph.add(Configuration { key, span, ..Configuration::default() })
        })
    }

    /// Works out every configuration that is waiting.
    pub fn build(&mut self) {
        while let Some(waiting) = self.graph.all.get(self.built) {
            let mut own = Configuration {
                key: waiting.key.clone(),
                span: waiting.span,
                ..Configuration::default()
            };
            let outcome = match self.core.undecided(&own.key.classes) {
                _ if !own.key.classes.iter().all(|&it| self.core[it].category.is_object()) => {
                    Ok(())
                }
                Some(variation) => self.split(&mut own, variation),
                None => self.fill(&mut own),
            };
            match outcome {
                Ok(()) => self.graph.all[self.built] = own,
                Err(reason) => self.graph.all[self.built].unfinished = Some(reason),
            }
            self.built += 1;
        }
    }

    /// Splits a configuration on a variation that it leaves undecided.
    fn split(&mut self, own: &mut Configuration, variation: ElementId) -> Result<()> {
        let core = self.core;
        let classes = &own.key.classes;
        let mut variants: Vec<_> = core.variants(variation).collect();
        if classes.len() > 1 && classes.iter().any(|&it| core.model[it].role == Role::Variant) {
            self.combinations.spend(variants.len(), own.span)?;
        }
        // To have all that a variant is typed by is to have chosen among the variants of that type.
        let mut matched = Vec::new();
        for &variant in &variants {
            let generals = core.generals(variant).iter().filter(|&&it| !core.is_a(variation, it));
            let types = core.merge(generals.map(|&it| &core[it].classes));
            if !types.is_empty() && core.implies(classes, &types) {
                matched.push(types);
            }
        }
        own.are_variants_narrowed =
            self.options.assumes(Assumption::AsDesigned) && !matched.is_empty();
        if own.are_variants_narrowed {
            variants.retain(|&it| matched.iter().any(|types| core.implies(&[it], types)));
        }
        for variant in variants {
            let child = self.intern(
                Key { classes: core.narrowed(classes, variant), ..own.key.clone() },
                own.span,
            );
            own.variants.push((variant, child));
            own.edges.push(Edge { child, usage: None, choice: Some(variant), is_exact: true });
        }
        own.is_closed = true;
        Ok(())
    }

    /// Finds the defaults and the children of a configuration that has no variation left.
    fn fill(&mut self, own: &mut Configuration) -> Result<()> {
        let core = self.core;
        let classes = &own.key.classes;
        own.features = self.survey.flat.features(classes);
        self.features.spend(own.features.len(), own.span)?;
        own.opening = self.survey.opening(classes);
        let openness = own.opening.map_or(own.key.openness, |it| it.openness.max(own.key.openness));
        let holed: Classes = classes.iter().filter_map(|&class| core[class].holed).collect();
        own.is_closed =
            openness != Openness::Open && holed.is_empty() && core.unmet_cover(classes).is_none();
        let is_settled = openness == Openness::Closed && !is_product_line(core, classes);
        // A type that is missing may override any default but those that are declared under it.
        let untyped: Classes = holed.into_iter().filter(|it| classes.contains(it)).collect();
        own.is_final = is_settled && untyped.is_empty();

        let as_designed = self.options.assumes(Assumption::AsDesigned);
        let has_defaults = own.is_final && as_designed;
        let wired = Wired::of(self.survey, own, has_defaults, &mut self.features)?;
        for feature in own.features.iter().filter(|_| is_settled && as_designed) {
            let Some(default) = self.survey.default_of(feature) else { continue };
            let holds = match core[default].category {
                Category::Value => {
                    core.implies(core.model[default].owner.as_slice(), &untyped)
                        && !wired.overridden.contains(&[feature.root_feature][..])
                }
                Category::Part | Category::Object => has_defaults,
                Category::Inlined | Category::Ignored => false,
            };
            if holds {
                own.defaults.push(default);
            }
        }
        own.siblings = Siblings::new(self.survey, &own.features, &wired, has_defaults);
        if !wired.uncertain.is_empty() || !wired.flows.is_empty() || !wired.identities.is_empty() {
            own.wired = Some(Box::new(wired));
        }
        self.add_children(own, openness)
    }

    fn add_children(&mut self, own: &mut Configuration, openness: Openness) -> Result<()> {
        let siblings = &mut own.siblings;
        let mut loose = Vec::new();
        for at in 0..siblings.slots.len() {
            let span = self.core.model[siblings.slots[at].feature.id()].span;
            let child = self.child_key(siblings, at, openness).map(|key| self.intern(key, span));
            let slot = &mut siblings.slots[at];
            slot.child = child;
            if let Some(child) = child.filter(|_| slot.members.is_empty()) {
                let is_exact = siblings.hierarchy.below[at].is_empty();
                own.edges.push(Edge {
                    child,
                    usage: Some(slot.feature.id()),
                    choice: None,
                    is_exact,
                });
            }
            if slot.is_loose && child.is_some() {
                loose.push(at);
            }
        }
        for at in 0..siblings.slots.len() {
            let Some(child) = siblings.slots[at].child else { continue };
            siblings.slots[at].rivals = self.rivals(siblings, at, &loose, own.span)?;
            let slot = &mut siblings.slots[at];
            for &member in slot.members.iter().filter(|_| slot.rivals.is_empty() && !slot.is_listed)
            {
                let key = Key {
                    classes: self.core.narrowed(&slot.classes, member),
                    ..self.graph[child].key.clone()
                };
                let child = self.intern(key, own.span);
                slot.member_children.push(child);
                own.edges.push(Edge {
                    child,
                    usage: Some(slot.feature.id()),
                    choice: Some(member),
                    is_exact: false,
                });
            }
        }
        Ok(())
    }

    /// The key of a slot's members, if they need a configuration of their own.
    fn child_key(&self, siblings: &Siblings, at: usize, openness: Openness) -> Option<Key> {
        let slot = &siblings.slots[at];
        let mut above = siblings.hierarchy.above[at].iter().map(|&it| &siblings.slots[it]);
        let has_own_type = match slot.ownership {
            _ if slot.is_unread || slot.is_alias => false,
            _ if slot.is_loose => above.clone().all(|wide| wide.classes != slot.classes),
            Ownership::Part => true,
            Ownership::Owned => {
                !self.survey.flat.features(&slot.classes).is_empty()
                    || slot.classes.iter().any(|&it| !self.core[it].choices.is_empty())
            }
            Ownership::Reference => false,
        };
        has_own_type.then(|| Key {
            classes: slot.classes.clone(),
            openness: openness.max(slot.openness),
            overridden: slot.overridden.clone(),
            narrowed: slot.narrowed.clone(),
            is_part: slot.ownership == Ownership::Part
                || above.any(|wide| wide.ownership == Ownership::Part),
        })
    }

    /// The slots that may give a member of this slot another configuration.
    fn rivals(
        &mut self,
        siblings: &Siblings,
        at: usize,
        loose: &[usize],
        span: Span,
    ) -> Result<Vec<usize>> {
        let Siblings { slots, hierarchy } = siblings;
        let is_distinct = self.options.assumes(Assumption::DistinctParts);
        if is_distinct && hierarchy.is_isolated(at) {
            return Ok(Vec::new());
        }
        let supersets = reach(&hierarchy.above, &[at]);
        let is_superset = FxHashSet::from_iter(supersets.iter().copied());
        let mut all = reach(&hierarchy.above, &reach(&hierarchy.below, &[at]));
        if slots[at].is_loose || !is_distinct {
            all.extend(reach(&hierarchy.below, &supersets));
        }
        if !is_distinct && slots[at].ownership == Ownership::Part {
            all.extend(siblings.parts().map(|part| part.0));
        }
        self.overlaps.spend(all.len() + loose.len(), span)?;
        all.extend(loose.iter().filter(|&&it| {
            reach(&hierarchy.above, &[it]).iter().any(|wide| is_superset.contains(wide))
        }));
        let differs = |other: &Slot| match other.child {
            Some(_) => other.child != slots[at].child || !other.members.is_empty(),
            None => other.is_unread && other.ownership != Ownership::Reference,
        };
        all.retain(|it| !is_superset.contains(it) && differs(&slots[*it]));
        all.sort_unstable();
        all.dedup();
        Ok(all)
    }
}
