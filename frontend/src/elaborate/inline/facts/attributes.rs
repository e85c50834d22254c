//! The facts of an attribute: what its type allows, how many values it has, and its value.
//!
//! The theory has no sequences, so a collection of values is held as its sum and its size.

use abd_kernel::{Op, Rational, Symbol, Term};

use super::FactBuilder;
use crate::base::Code;
use crate::elaborate::core::{CoreModel, Ignored};
use crate::elaborate::fact::{Basis, Purpose};
use crate::elaborate::flatten::Feature;
use crate::elaborate::inline::evaluate::{Polarity, Site};
use crate::elaborate::inline::warnings::warn_of_override;
use crate::elaborate::reason::{Reason, unsupported};
use crate::model::blocks::{ElementId, ExprKind, Role, Scalar, items};

fn has_read_value(core: &CoreModel<'_>, id: ElementId) -> bool {
    let mut values = core[id].value_sources.iter().flat_map(|&it| &core.model[it].value);
    values.any(|it| !matches!(it.expr.kind, ExprKind::Unsupported(_)))
}

/// Whether a list, read or not, has more items than its attribute has room for.
fn lists_too_many(core: &CoreModel<'_>, id: ElementId) -> bool {
    let room = match core[id].scalar {
        Some(Scalar::Opaque) => None,
        _ if core.is_vector(id) => core[id].components.map(u64::from),
        _ => core[id].bounds.most,
    };
    let listed = core.model[id].value.as_ref().map(|it| items(&it.expr).len() as u64);
    room.is_some() && listed > room
}

impl FactBuilder<'_> {
    pub(super) fn emit_attribute(&mut self, site: &Site, id: ElementId) {
        let core = self.core;
        let element = &self.model[id];
        let feature = core[id].root_feature;
        let basis = Basis::declared(element.span);
        warn_of_override(core, self.eval.reporter, id);
        // No expression can read an attribute with no sort, so it restricts nothing.
        let Some(operator) = self.eval.symbols.operator(feature) else {
            return self.ignored.push((id, Ignored::NoData));
        };
        // A redefinition has the operator of what it redefines, so it cannot have another dimension.
        if let (Some(Scalar::Quantity(own)), Some(Scalar::Quantity(first))) =
            (core[id].scalar, core[feature].scalar)
            && own != first
        {
            let name = core.words.name(id);
            let message =
                format!("`{name}` has another dimension than the attribute that it redefines");
            self.eval.reporter.error(Code::Dimension, element.span, message);
        }
        for other in core.redefined(id).map(|it| core[it].root_feature).filter(|&it| it != feature)
        {
            let Some(same) = self.eval.symbols.operator(other) else { continue };
            self.restrict(site, element.span, &mut |eval, _| {
                if core.is_vector(id) {
                    return unsupported("a vector that redefines two others", element.span);
                }
                let [own, same] =
                    [operator, same].map(|it| eval.symbols.applied(it, eval.symbols.subject));
                eval.equation(own, same, element.span)
            });
        }
        if !core[feature].bounds.is_single() {
            self.emit_size(site, id, operator);
        }
        if id == feature && self.survey.itemised.contains_key(&feature) {
            self.emit_items(site, id);
        }
        self.emit_type(site, id, operator);
        for path in &element.subsets {
            self.emit_subset(site, id, path);
        }
        if core[id].binding == Some(id) {
            self.emit_value(site, id, basis);
            self.emit_same_items(site, id);
        } else {
            self.ignored.push((id, Ignored::Declaration));
        }
    }

    /// Where a collection is given two values by `=`, their items are compared.
    fn emit_same_items(&mut self, site: &Site, id: ElementId) {
        let core = self.core;
        let span = self.model[id].span;
        for earlier in core.redefined(id).filter_map(|it| core[it].binding) {
            let [own, other] = [id, earlier]
                .map(|it| Some(core.words.sources.text(core.model[it].value.as_ref()?.expr.span)));
            if !core[id].bounds.is_optional() && own != other {
                self.restrict(site, span, &mut |eval, holder| {
                    let own = eval.given_by(id, holder, span)?;
                    let other = eval.given_by(earlier, holder, span)?;
                    eval.equal_values(&own, &other, Polarity::Positive, span)
                });
            }
        }
    }

    fn emit_size(&mut self, site: &Site, id: ElementId, operator: Symbol) {
        let element = &self.model[id];
        let feature = self.core[id].root_feature;
        let symbols = &mut self.eval.symbols;
        let size = symbols.size(symbols.subject, feature);
        if id == feature {
            let total = symbols.applied(operator, symbols.subject);
            let t = symbols.terms();
            let mut formulas =
                vec![t.equal(t.make(Op::Floor, &[size]), size), t.at_most(t.integer(0), size)];
            if t.dimension(total).is_some() {
                let is_zero = t.equal(total, t.number_like(Rational::ZERO, total));
                formulas.push(t.implies(t.at_most(size, t.integer(0)), is_zero));
            }
            for formula in formulas {
                self.emit_structure(site.about, formula, Basis::plumbing(element.span));
            }
        }
        if let Some(stated) = &element.multiplicity {
            self.restrict(site, element.span, &mut |eval, holder| {
                let size = eval.symbols.size(holder.term().unwrap_or(Term::INVALID), feature);
                eval.within(size, stated, site.owner, holder)
            });
        }
    }

    fn emit_items(&mut self, site: &Site, id: ElementId) {
        let span = self.model[id].span;
        let feature = Feature::of(self.core, id);
        let outcome = self.eval.formulate(site, false, &mut |eval, holder| {
            let bag = eval.stored_value(holder.term().unwrap_or(Term::INVALID), &feature, span)?;
            eval.items_formula(&bag, span)
        });
        match outcome {
            Ok(formula) => {
                _ = self.commit(site, formula, Basis::plumbing(span), Purpose::Structure)
            }
            Err(reason) => self.emit_unsupported(site.about, reason, Basis::declared(span)),
        }
    }

    /// Emits what the types that a declaration brings say of its value.
    fn emit_type(&mut self, site: &Site, id: ElementId, operator: Symbol) {
        let core = self.core;
        let basis = Basis::declared(self.model[id].span);
        let lineage = core.ancestry(&[id], |it| {
            core[it].is_restricted && !core.redefined(id).any(|other| core.is_a(other, it))
        });
        if lineage.is_empty() {
            return;
        }
        // A value that is not read is taken to be of its type, unless a constraint says more.
        let mut members = lineage.iter().flat_map(|&it| &core.model[it].members);
        let is_constrained = members.any(|&it| core[it].role == Role::Asserted);
        let purpose =
            if is_constrained { Purpose::Restriction } else { Purpose::Definition(operator) };
        match self.eval.formulate(site, false, &mut |eval, holder| {
            eval.type_formula(id, &lineage, holder, is_constrained)
        }) {
            Ok(formula) => _ = self.commit(site, formula, basis, purpose),
            // What is not read of the type may rule out the value that is.
            Err(reason @ Reason::Unsupported(..)) if has_read_value(core, id) => {
                self.emit_unsupported(site.about, reason, basis)
            }
            Err(reason) => self.emit_unread(site.about, Some(operator), &reason, basis),
        }
    }

    /// Emits the value of an attribute, be it a binding or a default.
    pub(super) fn emit_value(&mut self, site: &Site, id: ElementId, basis: Basis) {
        let info = &self.core[id];
        let Some(operator) = self.eval.symbols.operator(info.root_feature) else { return };
        let purpose =
            if info.is_rebound { Purpose::Restriction } else { Purpose::Definition(operator) };
        let may_be_excluded = info.binding.is_none() && self.core[info.root_feature].is_redefined;
        let outcome = self.eval.formulate(site, false, &mut |eval, holder| {
            let formula = eval.value_formula(id, holder)?;
            if !may_be_excluded {
                return Ok(formula);
            }
            let is_choice = eval.default_is_choice(id, &site.classes, holder)?;
            Ok(eval.logic().implies(is_choice, formula))
        });
        match outcome {
            Ok(formula) => _ = self.commit(site, formula, basis, purpose),
            Err(reason) if info.is_rebound => self.emit_unsupported(site.about, reason, basis),
            Err(reason) => {
                if !info.bounds.is_single() {
                    let size = self.eval.symbols.size_operator(info.root_feature);
                    self.emit_unread(site.about, size, &reason, basis);
                }
                self.emit_unread(site.about, Some(operator), &reason, basis);
                if self.eval.context.has_misfit || lists_too_many(self.core, id) {
                    self.emit_unsupported(site.about, reason, basis);
                }
            }
        }
    }
}
