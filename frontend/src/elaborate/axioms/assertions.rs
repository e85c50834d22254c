//! Asserted constraints, and which masses their equations may define.

use std::rc::Rc;

use abd_kernel::Term;
use rustc_hash::FxHashSet;

use super::Site;
use crate::blocks::ElementId;
use crate::elaborate::Elaborator;
use crate::elaborate::catalog::paths::{expressions, mentions, subtree};
use crate::elaborate::catalog::{Classes, Feature};
use crate::elaborate::evaluate::{Failure, Instance, Lean, Outcome};
use crate::elaborate::symbols::Source;

/// What an asserted constraint came to.
#[derive(Clone)]
pub enum Assertion {
    /// A body that holds of each instance of `root`.
    Formal {
        root: ElementId,
        body: Term,
        stage: u32,
    },
    Prose(ElementId),
    Failed(ElementId, Failure),
}

impl Elaborator<'_> {
    /// What an asserted constraint says of an instance, or `None` if it is prose.
    pub(super) fn asserted_formula(
        &mut self,
        id: ElementId,
        holder: &Rc<Instance>,
    ) -> Outcome<Option<Term>> {
        let span = self.model[id].span;
        let frame = self.open_frame(&[id].into(), Some(holder), span)?;
        self.condition(&frame, Lean::Positive, span)
    }

    pub(super) fn state_assertion(&mut self, site: &Site, id: ElementId) -> Assertion {
        let span = self.model[id].span;
        let stage =
            self.catalog.survey.asserted.partition_point(|&earlier| earlier < id) as u32 + 1;
        let place = self.model[id].result.as_ref().map_or(span, |result| result.span);
        let source = Source { stage, ..Source::declaration(place) };
        let mut is_prose = false;
        let outcome = self.formulate(site, false, &mut |this, holder| {
            let formula = this.asserted_formula(id, holder)?;
            is_prose = formula.is_none();
            Ok(formula.unwrap_or(this.terms().truth(true)))
        });
        if outcome.is_err() || self.context.has_opaque {
            self.equate_all_mentioned(site, id);
        }
        match outcome {
            Ok(_) if is_prose => Assertion::Prose(site.owner),
            Ok(formula) => {
                self.note_equated_masses();
                let body = self.commit(site, formula, source, None);
                Assertion::Formal { root: formula.root, body, stage }
            }
            Err(failure) => {
                self.always_opaque(site.about, &failure, source);
                Assertion::Failed(site.owner, failure)
            }
        }
    }

    /// An equation defines a mass that stands alone on one side and has no other value. If none
    /// does, it may define any mass in it, as `m + margin == limit` defines the margin.
    pub(super) fn note_equated_masses(&mut self) {
        let masses = std::mem::take(&mut self.context.masses);
        let equations = std::mem::take(&mut self.context.mass_equations);
        if equations.is_empty() {
            return;
        }
        let sides: FxHashSet<Term> = equations.iter().flatten().copied().collect();
        let is_free = |read: &&(Term, Classes, Feature)| {
            sides.contains(&read.0) && !self.may_have_value(&read.1, &read.2)
        };
        let alone: FxHashSet<Term> = masses.iter().filter(is_free).map(|read| read.0).collect();
        let is_explicit =
            equations.iter().all(|sides| sides.iter().any(|side| alone.contains(side)));
        for (term, classes, feature) in masses {
            if !is_explicit || alone.contains(&term) {
                self.note_equated(feature.family, classes);
            }
        }
    }

    fn may_have_value(&self, classes: &[ElementId], feature: &Feature) -> bool {
        let later = self.catalog.survey.redefinitions_of(feature.family);
        let gives_value = |&id: &ElementId| {
            let element = &self.model[id];
            element.value.is_some()
                && element.owner.is_some_and(|owner| self.catalog.implies(&[owner], classes))
        };
        self.catalog.has_value(feature) || later.iter().any(gives_value)
    }

    /// What could not be read may define any mass that it names, and any of its owner's.
    pub(super) fn equate_all_mentioned(&mut self, site: &Site, id: ElementId) {
        let inner = subtree(self.model, id);
        let named = inner.iter().flat_map(|&it| expressions(self.model, it)).flat_map(mentions);
        let ends = self.catalog.ends(id).into_iter().flatten().copied();
        for named in named.chain(ends).collect::<Vec<_>>() {
            let holder = self.model[named]
                .owner
                .filter(|&owner| !self.catalog.any_is_a(&site.classes, owner));
            let classes = holder.map_or(site.classes.clone(), |holder| [holder].into());
            self.note_equated(self.catalog[named].family, classes);
        }
    }

    fn note_equated(&mut self, family: ElementId, classes: Classes) {
        // Any one of the classes covers them all, and the owner covers an instance with none.
        let class = classes.first().copied().or(self.model[family].owner);
        self.stated.equated.entry(family).or_default().extend(class);
    }
}
