//! The assumptions that wait until every type is known: `disjoint-blocks`, `nonnegative-mass`, and
//! that an as-designed part has no type that is only tested for.

use std::collections::BTreeSet;

use abd_kernel::{Dimension, Rational, Sort, Symbol, Term, TypeRole};
use rustc_hash::FxHashSet;

use super::Designed;
use super::overlap::{Graph, Separations};
use crate::blocks::ElementId;
use crate::elaborate::catalog::{Classes, Feature, Nature};
use crate::elaborate::symbols::Source;
use crate::elaborate::{Assumption, Elaborator};
use crate::source::Span;

/// The most pairs of an as-designed type and a tested type that are gone through.
const MAX_EXCLUSIONS: usize = 5_000_000;
/// Up to this many classes with equations are tried in turn, and more are looked up.
const FEW_EQUATIONS: usize = 16;

impl Elaborator<'_> {
    pub(in crate::elaborate) fn state_exclusions(&mut self) {
        let tested = std::mem::take(&mut self.tested);
        if tested.is_empty() {
            return;
        }
        let mut steps = 0;
        for index in 0..self.designed.all.len() {
            let Designed { ref classes, term, span, is_part, is_open, is_final, .. } =
                self.designed.all[index];
            if !is_final || is_open {
                continue;
            }
            if steps > MAX_EXCLUSIONS {
                let failure = self.too_large(span);
                self.always_opaque(term, &failure, Source::plumbing(span));
                continue;
            }
            let own = self.catalog.ancestry(classes, |_| true);
            let keys = own.iter().copied().map(Some).chain([None]);
            let mut others: BTreeSet<_> = keys.filter_map(|it| tested.get(&it)).flatten().collect();
            steps += others.len() + own.len() / 16;
            for class in &own {
                others.remove(class);
            }
            for &other in others {
                if is_part == (self.catalog[other].nature == Nature::Block) {
                    let excluded = self.class(other);
                    let source = Source::assumed(Assumption::AsDesigned, span);
                    self.subtype(term, self.terms().not(excluded), source);
                }
            }
        }
    }

    pub(in crate::elaborate) fn state_nonnegative_masses(&mut self) {
        for index in 0..self.designed.all.len() {
            let Designed { ref classes, term, ref features, .. } = self.designed.all[index];
            let is_free_mass = |it: &&Feature| {
                self.catalog[it.id()].nature == Nature::Scalar
                    && self.sorts.of(it.family) == Some(Sort::Number(Dimension::MASS))
                    && !self.is_defined(classes, it)
            };
            for mass in features.iter().filter(is_free_mass).cloned().collect::<Vec<_>>() {
                let Some(operator) = self.operator(mass.family) else { continue };
                self.state_nonnegative(term, operator, self.model[mass.id()].span);
            }
        }
    }

    pub(super) fn state_nonnegative(&mut self, about: Term, operator: Symbol, span: Span) {
        let (t, mass) = (self.terms(), self.applied(operator, self.terms().bound()));
        let body = t.at_most(t.number_like(Rational::ZERO, mass), mass);
        self.state_body(about, body, Source::assumed(Assumption::NonnegativeMass, span));
    }

    /// Whether a binding, a default or an equation may say what an attribute of these classes is.
    pub(super) fn is_defined(&self, classes: &[ElementId], feature: &Feature) -> bool {
        let is_equated = |holders: &FxHashSet<ElementId>| match holders.len() <= FEW_EQUATIONS {
            true => holders.iter().any(|&holder| self.catalog.any_is_a(classes, holder)),
            false => {
                self.catalog.ancestry(classes, |_| true).iter().any(|class| holders.contains(class))
            }
        };
        self.catalog.has_value(feature)
            || self.hole_in(&feature.declarations).is_some()
            || self.stated.equated.get(&feature.family).is_some_and(is_equated)
    }

    /// Whether a design is detailed depends on what specialises its types, so one such definition
    /// of each is declared even if no root reaches it.
    pub(in crate::elaborate) fn state_specialisations(&mut self) {
        let (catalog, model) = (self.catalog.clone(), self.model);
        let is_plain = |id: ElementId| {
            model[id].is_definition
                && !model[id].is_variation
                && catalog[id].nature == Nature::Block
        };
        let mut shown = FxHashSet::default();
        for id in model.ids().filter(|&id| is_plain(id)) {
            for general in catalog.generals(id).iter().filter(|&&general| is_plain(general)) {
                let known = |&id| self.symbols.classes.get(id).copied();
                if let (None, Some(wide)) = (known(&id), known(general))
                    && shown.insert(general)
                {
                    let narrow = self.declare_type(
                        &self.qualified(id),
                        TypeRole::Definition,
                        model[id].span,
                    );
                    self.subtype(narrow, wide, Source::declaration(model[id].span));
                }
            }
        }
    }

    pub(in crate::elaborate) fn state_disjoint_blocks(&mut self) {
        let (catalog, model) = (self.catalog.clone(), self.model);
        let is_block = |id: ElementId| catalog[id].nature == Nature::Block;
        // Any other definition is a silent node, as it may stand between two blocks.
        let is_node = |&id: &ElementId| {
            model[id].is_definition && (is_block(id) || !catalog.generals(id).is_empty())
        };
        let blocks: Vec<_> = model.ids().filter(is_node).collect();
        let place = |id: &ElementId| blocks.binary_search(id).ok();
        let mut edges: Vec<_> = (blocks.iter().enumerate())
            .flat_map(|(at, &block)| {
                catalog.generals(block).iter().filter_map(place).map(move |wide| (at, wide))
            })
            .collect();
        let mut sets: Vec<_> = blocks
            .iter()
            .map(|&it| {
                self.symbols
                    .classes
                    .get(it)
                    .copied()
                    .filter(|_| is_block(it))
                    .unwrap_or(Term::INVALID)
            })
            .collect();
        // Whatever has two definitions is a node under both, with no name of its own.
        let usages = model
            .ids()
            .filter(|&id| catalog[id].nature.is_object())
            .map(|id| catalog[id].definitions.clone());
        let designed =
            self.designed.all.iter().map(|it| {
                catalog.merge(it.classes.iter().map(|&class| &catalog[class].definitions))
            });
        let mut seen = FxHashSet::<Classes>::default();
        for both in usages.chain(designed).filter(|it| it.len() > 1 && seen.insert(it.clone())) {
            edges.extend(both.iter().filter_map(place).map(|wide| (sets.len(), wide)));
            sets.push(Term::INVALID);
        }
        let is_silent: Vec<_> = sets.iter().map(|&set| set == Term::INVALID).collect();
        let Separations { found, unfinished } =
            Graph::new(sets.len(), edges).separations(&is_silent);
        for node in unfinished.into_iter().filter(|&node| !is_silent[node]) {
            let span = model[blocks[node]].span;
            let failure = self.too_large(span);
            self.always_opaque(
                sets[node],
                &failure,
                Source::presumed(Assumption::DisjointBlocks, span),
            );
        }
        for unions in found {
            let source =
                Source::presumed(Assumption::DisjointBlocks, model[blocks[unions[0][0]]].span);
            self.axiom(self.disjoint(&unions, &sets), source);
        }
    }
}
