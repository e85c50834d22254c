//! The results of calculations and constraints, once their frames are open.

use std::rc::Rc;

use abd_kernel::Term;

use super::{Evaluator, Instance, Polarity, Scope, Value};
use crate::base::source::Span;
use crate::elaborate::core::Count;
use crate::elaborate::reason::{Result, unsupported};
use crate::model::blocks::{ElementId, Expr, Kind, Role};

impl<'a> Evaluator<'a> {
    /// The elements that give a frame a result expression, or why one of them cannot be read.
    pub(super) fn results(&mut self, instance: &Instance, span: Span) -> Result<Vec<ElementId>> {
        if let Some(reason) = self.core.hole_in(&instance.classes) {
            return Err(reason);
        }
        let mut lineage = self.core.lineage_of(&instance.classes);
        self.spend(lineage.len() / 8, span)?;
        if self.core.undecided(&instance.classes).is_some() {
            return unsupported("a variation of a constraint or a calculation", span);
        }
        lineage
            .retain(|&it| self.model[it].result.is_some() && self.model[it].kind != Kind::Satisfy);
        Ok(lineage)
    }

    pub fn calculate(&mut self, instance: &Rc<Instance>, span: Span) -> Result<Value> {
        if let Some(value) = self.named_function(instance, span)? {
            return Ok(value);
        }
        let (result, scope, returned) = self.result_of(instance, span)?;
        let value = self.inline(span, |this| this.evaluate(result, &scope))?;
        returned.map_or(Ok(value.clone()), |it| self.check_dimension(value, it, result.span))
    }

    /// The expression that a calculation comes to, its scope, and the parameter that returns it.
    pub(super) fn result_of(
        &mut self,
        instance: &Rc<Instance>,
        span: Span,
    ) -> Result<(&'a Expr, Scope, Option<ElementId>)> {
        let results = self.results(instance, span)?;
        let name = self.words.describe(&instance.classes);
        if instance.frame().is_some_and(|frame| frame.is_provisional) {
            return unsupported(format!("`{name}`, which a specialisation redefines"), span);
        }
        let returned = self.flat.feature_with_role(&instance.classes, Role::Return);
        if let Some(returned) = &returned {
            self.check_result_of_case(instance, returned, span)?;
        }
        let source = returned.as_ref().and_then(|it| self.survey.value_source(it));
        let scope = |home| Scope { home, instance: instance.clone() };
        let model = self.model;
        match (&self.core.most_specific(results)[..], source) {
            (&[home], _)
                if returned.as_ref().is_none_or(|it| it.binding.is_none())
                    && let Some(result) = &model[home].result =>
            {
                Ok((result, scope(home), returned.map(|it| it.id())))
            }
            ([], Some(source))
                if let (Some(home), Some(value)) = (model[source].owner, &model[source].value) =>
            {
                Ok((&value.expr, scope(home), Some(source)))
            }
            _ => unsupported(format!("the calculation `{name}`, which has no one result"), span),
        }
    }

    /// All that a constraint says, or `None` if it is prose.
    pub fn condition(
        &mut self,
        instance: &Rc<Instance>,
        polarity: Polarity,
        span: Span,
    ) -> Result<Option<Term>> {
        let own = &self.core[instance.classes[0]];
        if own.role == Role::Asserted && own.count == Count::Stated && own.bounds.least == 0 {
            return unsupported("an assertion that its owner need not have", span);
        }
        let is_negated = own.is_negated;
        if own.role == Role::Asserted {
            self.read_rules.extend(self.core.lineage_of(&instance.classes));
        }
        if self.core.is_requirement(instance.classes[0]) {
            let contract = self.inline(span, |this| this.read_requirement(instance, span))?;
            return match contract.formula(self.logic()) {
                Some(_) if contract.has_prose => {
                    unsupported("a requirement with prose, as a constraint", span)
                }
                formula => Ok(formula.map(|it| if is_negated { self.logic().not(it) } else { it })),
            };
        }
        let polarity = if is_negated { polarity.flipped() } else { polarity };
        let mut all = Vec::new();
        for home in self.results(instance, span)? {
            let scope = Scope { home, instance: instance.clone() };
            if let Some(result) = &self.model[home].result {
                all.push(self.inline(span, |this| this.formula(result, &scope, polarity))?);
            }
        }
        for feature in self.features(&instance.classes, span)?.iter() {
            let id = feature.id();
            let is_axiom = polarity == Polarity::Positive;
            match (self.core[id].kind, self.core[id].role) {
                (Kind::Constraint, Role::Asserted) => {
                    let inner = self.open_frame(&feature.declarations, Some(instance), span)?;
                    all.extend(self.inline(span, |this| this.condition(&inner, polarity, span))?);
                }
                (Kind::Binding, _) if is_axiom => all.push(self.binding_formula(id, instance)?),
                (Kind::Binding, _) => {
                    return unsupported("a binding in a constraint", self.model[id].span);
                }
                (_, Role::Return)
                    if let Some(binding) = feature.binding
                        && !self.core[binding].is_rebound
                        && let (Some(home), Some(value)) =
                            (self.model[binding].owner, &self.model[binding].value) =>
                {
                    let scope = Scope { home, instance: instance.clone() };
                    all.push(
                        self.inline(span, |this| this.formula(&value.expr, &scope, polarity))?,
                    );
                }
                (_, Role::Return) if feature.has_value => {
                    let value = self.read_in_frame(instance, feature, span)?;
                    all.push(self.truth(&value, polarity, span)?);
                }
                _ => {}
            }
        }
        let formula = (!all.is_empty()).then(|| self.logic().all(all));
        Ok(formula.map(|formula| if is_negated { self.logic().not(formula) } else { formula }))
    }
}
