//! The results of calculations and constraints, once their frames are open.

use super::{Instance, Lean, Outcome, Scope, Value, unsupported};
use crate::blocks::{ElementId, Expr, Kind, Role};
use crate::elaborate::Elaborator;
use crate::source::Span;
use abd_kernel::Term;
use std::rc::Rc;

impl<'a> Elaborator<'a> {
    /// The elements that give a frame a result expression, or why one of them cannot be read.
    pub(super) fn results(&mut self, instance: &Instance, span: Span) -> Outcome<Vec<ElementId>> {
        if let Some(failure) = self.hole_in(&instance.classes) {
            return Err(failure);
        }
        let mut lineage = self.catalog.ancestry(&instance.classes, |_| true);
        self.spend(lineage.len() / 8, span)?;
        if self.catalog.undecided(&instance.classes).is_some() {
            return unsupported("a variation of a constraint or a calculation", span);
        }
        lineage
            .retain(|&it| self.model[it].result.is_some() && self.model[it].kind != Kind::Satisfy);
        Ok(lineage)
    }

    pub(in crate::elaborate) fn calculate(
        &mut self,
        instance: &Rc<Instance>,
        span: Span,
    ) -> Outcome<Value> {
        let (result, scope, returned) = self.result_of(instance, span)?;
        let value = self.inline(span, |this| this.evaluate(result, &scope))?;
        returned.map_or(Ok(value.clone()), |it| self.suit(value, it, result.span))
    }

    /// The expression that a calculation comes to, its scope, and the parameter that returns it.
    pub(super) fn result_of(
        &mut self,
        instance: &Rc<Instance>,
        span: Span,
    ) -> Outcome<(&'a Expr, Scope, Option<ElementId>)> {
        let results = self.results(instance, span)?;
        let name = self.describe(&instance.classes);
        if instance.frame().is_some_and(|frame| frame.is_provisional) {
            return unsupported(format!("`{name}`, which a specialisation redefines"), span);
        }
        let returned = self.feature_with_role(&instance.classes, Role::Return);
        let giver = returned.as_ref().and_then(|it| self.catalog.giver(it));
        let scope = |home| Scope { home, instance: instance.clone() };
        let model = self.model;
        match (&self.catalog.most_specific(results)[..], giver) {
            (&[home], _) if let Some(result) = &model[home].result => {
                Ok((result, scope(home), returned.map(|it| it.id())))
            }
            ([], Some(giver))
                if let (Some(home), Some(value)) = (model[giver].owner, &model[giver].value) =>
            {
                Ok((&value.expr, scope(home), Some(giver)))
            }
            _ => unsupported(format!("the calculation `{name}`, which has no one result"), span),
        }
    }

    /// All that a constraint says, or `None` if it is prose.
    pub(in crate::elaborate) fn condition(
        &mut self,
        instance: &Rc<Instance>,
        lean: Lean,
        span: Span,
    ) -> Outcome<Option<Term>> {
        let is_negated = self.catalog[instance.classes[0]].is_negated;
        if self.catalog[instance.classes[0]].role == Role::Asserted {
            self.read_assertions.extend(self.catalog.ancestry(&instance.classes, |_| true));
        }
        if self.is_requirement(instance.classes[0]) {
            let reading = self.inline(span, |this| this.read_requirement(instance, span))?;
            return match reading.formula(self) {
                Some(_) if reading.has_prose => {
                    unsupported("a requirement with prose, as a constraint", span)
                }
                formula => Ok(formula.map(|it| if is_negated { self.not(it) } else { it })),
            };
        }
        let lean = if is_negated { lean.flipped() } else { lean };
        let mut all = Vec::new();
        for home in self.results(instance, span)? {
            let scope = Scope { home, instance: instance.clone() };
            if let Some(result) = &self.model[home].result {
                all.push(self.inline(span, |this| this.formula(result, &scope, lean))?);
            }
        }
        for feature in self.features(&instance.classes, span)?.iter() {
            let (id, is_axiom) = (feature.id(), lean == Lean::Positive);
            match (self.catalog[id].kind, self.catalog[id].role) {
                (Kind::Constraint, Role::Asserted) => {
                    let inner = self.open_frame(&feature.declarations, Some(instance), span)?;
                    all.extend(self.inline(span, |this| this.condition(&inner, lean, span))?);
                }
                (Kind::Binding, _) if is_axiom => all.push(self.binding_formula(id, instance)?),
                (Kind::Binding, _) => {
                    return unsupported("a binding in a constraint", self.model[id].span);
                }
                (_, Role::Return)
                    if let Some(binding) = self.catalog.binding(feature)
                        && !self.catalog.survey.rebound.contains(&binding)
                        && let (Some(home), Some(value)) =
                            (self.model[binding].owner, &self.model[binding].value) =>
                {
                    let scope = Scope { home, instance: instance.clone() };
                    all.push(self.inline(span, |this| this.formula(&value.expr, &scope, lean))?);
                }
                (_, Role::Return) if self.catalog.has_value(feature) => {
                    let value = self.read_in_frame(instance, feature, span)?;
                    all.push(self.truth(&value, lean, span)?);
                }
                _ => {}
            }
        }
        let formula = (!all.is_empty()).then(|| self.all(all));
        Ok(formula.map(|formula| if is_negated { self.not(formula) } else { formula }))
    }
}
