//! Pass 6, `assume`: the facts of each configuration, with one function for each named assumption.
//!
//! For `part def Bike { part front : Wheel; part rear : Wheel; }`, `distinct-parts` says that `front`
//! and `rear` are disjoint, and `closed-parts` that a `Bike (as designed)` has no other part.
//!
//! The defaults of `as-designed` are expressions, so `inline` states those.

mod classes;
mod parts;
mod totals;

use std::collections::BTreeSet;

use abd_kernel::{Dimension, Sort};

use super::configure::{ConfigurationId, Graph, Survey};
use super::core::{Category, CoreModel};
use super::fact::{Affects, Basis, Fact, FactBody, Subject};
use super::inline::Inlined;
use super::reason::Budget;
use super::signature::Signature;
use super::typecheck::Sorts;
use super::{Options, Resolved, RollupNote};
use crate::model::Assumption;

#[derive(Default)]
pub struct Assumed {
    pub facts: Vec<Fact>,
    /// Where an assumption is not applied, and why.
    pub waived: Vec<(ConfigurationId, Assumption, &'static str)>,
    pub rollups: Vec<RollupNote>,
}

struct Assumer<'a> {
    core: &'a CoreModel<'a>,
    graph: &'a Graph,
    options: &'a Options,
    sorts: &'a Sorts,
    survey: &'a Survey<'a>,
    signature: &'a Signature<'a>,
    inlined: &'a Inlined,
    assumed: Assumed,
}

pub fn assume<'a>(
    resolved: Resolved<'a>,
    signature: &'a Signature<'a>,
    inlined: &'a Inlined,
) -> Assumed {
    let Resolved { options, core, sorts, survey, graph, .. } = resolved;
    let mut assumer = Assumer {
        core,
        graph,
        options,
        sorts,
        survey,
        signature,
        inlined,
        assumed: Assumed::default(),
    };
    let mut budget = Budget::new(MAX_EXCLUSIONS);
    for &id in &signature.used {
        assumer.link_children(id);
        assumer.single_valued(id);
        assumer.distinct_parts(id);
        assumer.closed_parts(id);
        assumer.as_designed(id, &mut budget);
        assumer.nonnegative_mass(id);
    }
    assumer.disjoint_blocks();
    assumer.specialisations();
    for (rollup, total) in options.rollups.iter().zip(&signature.totals) {
        let note = total.and_then(|total| assumer.total(rollup, total));
        assumer.assumed.rollups.extend(note);
    }
    assumer.assumed
}

/// The most pairs of a configuration and a tested type that are gone through.
const MAX_EXCLUSIONS: usize = 5_000_000;

impl Assumer<'_> {
    /// Adds a fact, unless its assumption is left out.
    fn emit_about(&mut self, about: Subject, body: FactBody, basis: Basis) {
        if basis.assumption.is_none_or(|it| self.options.assumes(it)) {
            self.assumed.facts.push(Fact { about, body, basis });
        }
    }

    fn emit(&mut self, id: ConfigurationId, body: FactBody, basis: Basis) {
        self.emit_about(Subject::Configuration(id), body, basis);
    }

    /// An object is of no type that an expression tests for, unless its classes say so.
    fn as_designed(&mut self, id: ConfigurationId, budget: &mut Budget) {
        let own = &self.graph[id];
        if !own.is_final {
            return self.waive(id, Assumption::AsDesigned, "it may be of a specialisation");
        }
        if !own.is_closed || self.inlined.tested.is_empty() {
            return;
        }
        let basis = Basis::declared(own.span).under(Assumption::AsDesigned);
        let mut others = BTreeSet::new();
        if budget.spend(1, own.span).is_ok() {
            let classes = self.core.lineage_of(&own.key.classes);
            let keys = classes.iter().copied().map(Some).chain([None]);
            others.extend(keys.filter_map(|it| self.inlined.tested.get(&it)).flatten().copied());
            _ = budget.spend(classes.len() / 16, own.span);
        }
        if let Err(reason) = budget.spend(1 + others.len(), own.span) {
            return self.emit(id, FactBody::Unsupported(Affects::Existence, reason), basis);
        }
        for other in others {
            if own.key.is_part == (self.core[other].category == Category::Part)
                && !self.core.any_is_a(&own.key.classes, other)
            {
                self.emit(id, FactBody::NotOfType(other), basis);
            }
        }
    }

    fn nonnegative_mass(&mut self, id: ConfigurationId) {
        let own = &self.graph[id];
        for feature in own.features.iter() {
            if self.core[feature.id()].category == Category::Value
                && self.sorts.of(feature.root_feature) == Some(Sort::Number(Dimension::MASS))
                && !self.core.is_vector(feature.id())
                && !self.inlined.equated.is_defined(self.core, &own.key.classes, feature)
                && !self.survey.effects.changing.contains(&feature.root_feature)
                && let Some(operator) = self.signature.declared(feature.root_feature)
            {
                let basis = Basis::declared(self.core.model[feature.id()].span);
                let items: Vec<_> = self.signature.items_of(feature.root_feature).collect();
                for symbol in std::iter::once(operator).chain(items) {
                    let basis = basis.under(Assumption::NonnegativeMass);
                    self.emit(id, FactBody::Nonnegative(symbol), basis);
                }
            }
        }
    }

    /// A configuration that is split into variants leaves the assumptions to them.
    fn waive(&mut self, id: ConfigurationId, assumption: Assumption, why: &'static str) {
        if self.graph[id].variants.is_empty() {
            self.assumed.waived.push((id, assumption, why));
        }
    }
}
