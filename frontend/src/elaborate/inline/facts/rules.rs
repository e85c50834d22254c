//! The facts of assertions and bindings, and of the rules inside calculations.

use abd_kernel::Term;
use rustc_hash::FxHashMap;

use super::FactBuilder;
use crate::elaborate::core::{Ignored, just};
use crate::elaborate::fact::{Basis, FactBody, Purpose};
use crate::elaborate::inline::evaluate::{Formula, Site};
use crate::elaborate::reason::{Reason, Result};
use crate::model::blocks::{Direction, ElementId, HoleKind, Kind, Role};

pub type Assertions = FxHashMap<ElementId, Assertion>;

/// What an asserted constraint came to.
pub struct Assertion {
    /// The class that it is stated of.
    pub root: ElementId,
    /// Its place among all the assertions, from 1.
    pub stage: u32,
    /// The body that holds of each instance, or `None` if it is prose.
    pub body: Result<Option<Term>>,
}

impl FactBuilder<'_> {
    pub(super) fn emit_assertion(&mut self, site: &Site, id: ElementId) -> Assertion {
        let element = &self.model[id];
        let stage = self.survey.rules.asserted.partition_point(|&earlier| earlier < id) as u32 + 1;
        let basis = Basis {
            stage,
            ..Basis::declared(element.result.as_ref().map_or(element.span, |it| it.span))
        };
        let mut is_prose = false;
        let outcome = self.eval.formulate(site, false, &mut |eval, holder| {
            let formula = eval.asserted_formula(id, holder)?;
            is_prose = formula.is_none();
            Ok(formula.unwrap_or(eval.terms().truth(true)))
        });
        if outcome.is_err() || self.eval.context.has_opaque {
            self.equated.note_unread(self.core, &site.classes, id);
        }
        match outcome {
            Ok(_) if is_prose => {
                self.ignored.push((id, Ignored::Prose));
                Assertion { root: site.owner, stage, body: Ok(None) }
            }
            Ok(formula) => Assertion {
                root: formula.root,
                stage,
                body: Ok(Some(self.commit_rule(site, formula, basis))),
            },
            Err(reason) => {
                self.emit_unsupported(site.about, reason.clone(), basis);
                Assertion { root: site.owner, stage, body: Err(reason) }
            }
        }
    }

    pub(super) fn commit_rule(&mut self, site: &Site, formula: Formula, basis: Basis) -> Term {
        self.equated.note_formula(self.core, std::mem::take(&mut self.eval.context.masses));
        self.commit(site, formula, basis, Purpose::Restriction)
    }

    /// Emits a binding, or the bindings and the assertions in a connection.
    pub(super) fn emit_rule(&mut self, site: &Site, id: ElementId) {
        let basis = Basis::declared(self.model[id].span);
        match self.eval.formulate(site, false, &mut |eval, holder| eval.rule_formula(id, holder)) {
            Ok(formula) => _ = self.commit_rule(site, formula, basis),
            Err(reason) => {
                self.equated.note_unread(self.core, &site.classes, id);
                self.emit_unsupported(site.about, reason, basis);
            }
        }
    }

    /// Emits a rule in a package. It speaks of the `first` object that it names, and where it
    /// cannot be read of that object alone, of each other object too.
    pub(super) fn emit_adopted(&mut self, site: &Site, id: ElementId, first: ElementId) {
        if site.owner != first && self.is_readable(id, first) {
            return;
        }
        match self.core[id].kind {
            Kind::Binding => self.emit_binding(site, id),
            Kind::Connection if self.eval.flat.must_connect(id) => self.emit_rule(site, id),
            Kind::Connection => self.ignored.push((id, Ignored::Optional)),
            _ => {
                let assertion = self.emit_assertion(site, id);
                if site.owner == first {
                    self.assertions.insert(id, assertion);
                }
            }
        }
    }

    fn is_readable(&mut self, id: ElementId, first: ElementId) -> bool {
        *self.is_readable.entry(id).or_insert_with(|| {
            self.eval.symbols.class(first);
            let outcome = self.eval.formulate(&Site::of(first), false, &mut |eval, holder| {
                eval.rule_formula(id, holder)
            });
            outcome.is_ok() && !self.eval.context.has_opaque
        })
    }

    pub(super) fn emit_binding(&mut self, site: &Site, id: ElementId) {
        let core = self.core;
        let element = &self.model[id];
        let basis = Basis::declared(element.span);
        let ends = element.members.iter().map(|&it| &core.model[it]);
        let multiplicities =
            ends.clone().chain([element]).filter_map(|it| it.multiplicity.as_ref());
        if core.filling(id).is_some() {
            self.ignored.push((id, Ignored::ReadWhereUsed));
        } else if ends.flat_map(|it| &it.holes).any(|hole| hole.kind == HoleKind::Unsupported) {
            // An end that is a library feature is not modelled, so nothing can tell what it holds.
            self.ignored.push((id, Ignored::NoData));
        } else if multiplicities.into_iter().any(|it| core.stated_bounds(it).least == 0)
            || self.eval.flat.is_altered(id)
        {
            let reason = Reason::new("a binding that need not join all of its ends", element.span);
            self.emit_unsupported(site.about, reason, basis);
        } else if let Some([a, b]) = core.bound_siblings(id) {
            self.emit(
                site.about,
                FactBody::SameObjects(core[a].root_feature, core[b].root_feature),
                basis,
            );
        } else {
            self.emit_rule(site, id);
        }
    }

    /// Emits the variant that a requirement or a connection is bound to, if it is bound to one.
    pub(super) fn emit_choice(&mut self, site: &Site, id: ElementId) {
        if let Some(value) = &self.model[id].value
            && let Some(variant) = value.expr.path().and_then(|mut path| path.pop())
            && self.model[variant].role == Role::Variant
        {
            let span = value.expr.span;
            self.restrict(site, span, &mut |eval, holder| eval.has_variant(holder, variant, span));
        } else {
            self.ignored.push((id, Ignored::ReadWhereUsed));
        }
    }

    /// A calculation whose inputs are given restricts them by the rules inside it.
    pub(super) fn emit_calculation(&mut self, site: &Site, id: ElementId) {
        let element = &self.model[id];
        let mut parameters = element.members.iter().map(|&it| &self.model[it]);
        let has_input =
            parameters.any(|it| it.direction == Some(Direction::In) && it.value.is_some());
        if !has_input || !self.survey.rules.unread.contains_key(&id) {
            return self.ignored.push((id, Ignored::ReadWhereUsed));
        }
        self.restrict(site, element.span, &mut |eval, holder| {
            eval.open_frame(&just(id), Some(holder), element.span)?;
            Ok(eval.terms().truth(true))
        });
    }
}
