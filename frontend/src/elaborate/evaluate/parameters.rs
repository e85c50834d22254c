//! The values in a frame: its subject, its arguments, and what is bound or left open.
//!
//! A value that nothing binds becomes a fresh operator of the object that holds the frame. An axiom
//! then says that there is some such value, and a claim speaks of every one.

use std::rc::Rc;

use abd_kernel::Term;

use super::value::Frame;
use super::{Failure, Instance, Outcome, Scope, Value, unsupported};
use crate::blocks::{ElementId, Kind, Role, Scalar};
use crate::elaborate::Elaborator;
use crate::elaborate::catalog::{Feature, Nature};
use crate::source::Span;

impl Elaborator<'_> {
    pub(super) fn read_in_frame(
        &mut self,
        holder: &Rc<Instance>,
        feature: &Feature,
        span: Span,
    ) -> Outcome<Value> {
        let Some(frame) = holder.frame() else { return Err(Failure::Error(span)) };
        let known = frame.values.borrow().get(&feature.family).cloned();
        match known {
            Some(Some(value)) => return Ok(value),
            Some(None) => {
                return unsupported(
                    format!("`{}`, whose value uses itself", self.name(feature.id())),
                    span,
                );
            }
            None => frame.values.borrow_mut().insert(feature.family, None),
        };
        let outcome = self.work_out_in_frame(holder, frame, feature, span);
        match &outcome {
            // Anything else may point back at the frame, and would never be freed.
            Ok(value @ Value::Scalar(_)) => {
                frame.values.borrow_mut().insert(feature.family, Some(value.clone()))
            }
            _ => frame.values.borrow_mut().remove(&feature.family),
        };
        outcome
    }

    fn work_out_in_frame(
        &mut self,
        holder: &Rc<Instance>,
        frame: &Frame,
        feature: &Feature,
        span: Span,
    ) -> Outcome<Value> {
        let (catalog, id) = (self.catalog.clone(), feature.id());
        let name = self.name(id);
        if catalog[id].role == Role::Subject {
            let missing =
                || unsupported(format!("the subject `{name}`, which nothing gives"), span);
            return self.subject_of(holder).unwrap_or_else(missing);
        }
        if let Some(failure) =
            self.hole_in(&feature.declarations).filter(|_| !catalog[id].nature.is_object())
        {
            return Err(failure);
        }
        if let Some(binding) = catalog.binding(feature) {
            return self.bound_in_frame(binding, holder, span);
        }
        if let Some(fillings) = catalog.survey.fillings.get(&[holder.classes[0], feature.family]) {
            let (Some(home), Some(instance)) =
                (self.model[holder.classes[0]].owner, holder.parent.clone())
            else {
                return Err(Failure::Error(span));
            };
            let scope = Scope { home, instance };
            let each = fillings.iter().map(|(binding, path)| {
                self.inline(span, |this| this.follow(path, &scope, this.model[*binding].span))
            });
            return each.collect::<Outcome<_>>().map(Value::sequence);
        }
        let is_kept = |it: &ElementId| catalog[*it].family == feature.family;
        let declarations = catalog.ancestry(&feature.declarations, |it| is_kept(&it));
        let end =
            declarations.iter().find_map(|&it| Some((it, self.model[it].references.as_ref()?)));
        if let Some((end, path)) = end.filter(|_| catalog[id].role == Role::End) {
            let home = self.model[end].owner.unwrap_or(end);
            return self.inline(span, |this| {
                this.follow(path, &Scope { home, instance: holder.clone() }, span)
            });
        }
        let default = self.default_in_frame(holder, frame, feature, span)?;
        let is_constraint = self.is_frame_of(holder, Kind::Constraint);
        if frame.is_provisional && (default.is_some() || !is_constraint) {
            return unsupported(
                format!("`{name}`, which a specialisation may give another value"),
                span,
            );
        }
        let is_record =
            catalog[id].kind == Kind::Attribute && catalog.bounds_of(feature).is_single();
        match (default, catalog[id].nature) {
            (Some(default), _) => self.given_by(default, holder, span),
            _ if catalog[id].role == Role::Return
                && holder.classes.iter().any(|&it| catalog[it].kind == Kind::Calculation) =>
            {
                self.calculate(holder, span)
            }
            // Inlining a result leaves out the equations beside it.
            (_, Nature::Scalar)
                if self.is_frame_of(holder, Kind::Calculation)
                    && catalog.has_invariants(&holder.classes) =>
            {
                unsupported(
                    format!("`{name}`, which only its calculation's constraints give"),
                    span,
                )
            }
            (_, Nature::Scalar) if frame.holder.is_some() && catalog[id].role != Role::End => {
                let path = frame.path.iter().copied().chain([feature.family]).collect();
                self.unknown_value(path, feature, frame.holder, span)
            }
            (_, nature) if nature == Nature::Frame || nature == Nature::Holder && is_record => {
                self.open_frame(&feature.declarations, Some(holder), span).map(Value::Instance)
            }
            _ => unsupported(format!("`{name}`, which nothing binds"), span),
        }
    }

    /// The default of a frame's value, unless a `bind` overrides it.
    fn default_in_frame(
        &self,
        instance: &Instance,
        frame: &Frame,
        feature: &Feature,
        span: Span,
    ) -> Outcome<Option<ElementId>> {
        let default = self.catalog.default(feature);
        let (Some(_), Some(&own), Some(parent)) = (default, frame.path.last(), &instance.parent)
        else {
            return Ok(default);
        };
        match self.catalog.is_parameter_released(&parent.classes, [own, feature.family]) {
            Some(is_released) => Ok(default.filter(|_| !is_released)),
            None => {
                let name = self.name(feature.id());
                unsupported(format!("`{name}`, whose default a binding may override"), span)
            }
        }
    }

    /// A frame has no type to be empty, so a value that meets another must be the same term.
    fn bound_in_frame(
        &mut self,
        binding: ElementId,
        holder: &Rc<Instance>,
        span: Span,
    ) -> Outcome<Value> {
        let value = self.given_by(binding, holder, span)?;
        let catalog = self.catalog.clone();
        for earlier in catalog.redefined(binding).filter_map(|it| catalog[it].binding) {
            let is_same = match (
                &value,
                self.inline(span, |this| this.bound_in_frame(earlier, holder, span))?,
            ) {
                (Value::Scalar(own), Value::Scalar(other)) => *own == other,
                (Value::Instance(own), Value::Instance(other)) => {
                    own.term().is_some() && own.term() == other.term()
                }
                _ => false,
            };
            if !is_same {
                self.warn_of_override(binding);
                let what = format!("`{}`, which is bound to two values", self.name(binding));
                return unsupported(what, self.model[binding].span);
            }
        }
        Ok(value)
    }

    /// A fresh operator of `holder`, or with none a constant, for a value that nothing binds.
    pub(super) fn unknown_value(
        &mut self,
        path: Vec<ElementId>,
        feature: &Feature,
        holder: Option<Term>,
        span: Span,
    ) -> Outcome<Value> {
        let (id, name) = (feature.id(), self.name(feature.id()));
        let Some(sort) = self.sorts.of(feature.family) else {
            return unsupported(format!("`{name}`, which is no number, truth value or text"), span);
        };
        if !self.catalog.bounds_of(feature).is_single() {
            return unsupported(format!("the collection `{name}`, which nothing binds"), span);
        }
        self.context.has_guess |= !matches!(self.catalog[id].scalar, Some(Scalar::Quantity(_)));
        let term = self.unknown(path, sort, holder);
        let lineage =
            self.catalog.ancestry(&feature.declarations, |it| self.catalog[it].is_restricted);
        let facts = self.inline(span, |this| this.facts_of_value(id, &lineage, term, None))?;
        self.context.facts.extend(facts);
        Ok(Value::Scalar(term))
    }
}
