//! What a feature of an instance holds: an operator, a property, or the value that it is bound to.

use super::value::Many;
use super::{Body, Failure, Instance, Outcome, Scope, Step, Value, unsupported};
use crate::blocks::ElementId;
use crate::elaborate::Elaborator;
use crate::elaborate::catalog::{Feature, Nature, Tenure, Tie};
use crate::source::Span;
use abd_kernel::{Dimension, Term};
use std::rc::Rc;

impl Elaborator<'_> {
    pub(in crate::elaborate) fn read(
        &mut self,
        holder: &Rc<Instance>,
        id: ElementId,
        span: Span,
    ) -> Outcome<Value> {
        if let (Some(total), Some(term)) = (self.total_named(id), holder.term()) {
            return Ok(Value::Scalar(self.applied(total, term)));
        }
        let Some(feature) = self.catalog.feature(&holder.classes, id) else {
            if let Body::Object { original: Some(original), .. } = &holder.body {
                return self.read(original, id, span);
            }
            let (name, of) = (self.name(id), self.describe(&holder.classes));
            return match self.catalog.is_feature(id) {
                true => unsupported(format!("`{name}`, which `{of}` does not have"), span),
                false => unsupported(format!("`{name}`, which is no structure"), span),
            };
        };
        match (&holder.body, self.catalog[feature.id()].nature) {
            (Body::Frame(_), _) => self.read_in_frame(holder, &feature, span),
            (_, Nature::Frame) if self.are_many_connections(&feature.declarations) => unsupported(
                format!("the members of `{}`, a collection of connections", self.name(id)),
                span,
            ),
            (_, Nature::Frame) => {
                self.open_frame(&feature.declarations, Some(holder), span).map(Value::Instance)
            }
            (&Body::Object { term, .. }, Nature::Scalar) => {
                self.read_scalar(holder, term, &feature, span)
            }
            (Body::Object { .. }, _) => self.read_objects(holder, &feature, span),
            _ => self.read_unplaced(holder, &feature, span),
        }
    }

    /// The value that a declaration gives, for the instance that has its feature.
    pub(in crate::elaborate) fn given_by(
        &mut self,
        giver: ElementId,
        holder: &Rc<Instance>,
        span: Span,
    ) -> Outcome<Value> {
        let element = &self.model[giver];
        let (Some(home), Some(value)) = (element.owner, &element.value) else {
            return Err(Failure::Error(span));
        };
        let scope = Scope { home, instance: holder.clone() };
        let given = self.inline(span, |this| this.evaluate(&value.expr, &scope))?;
        self.suit(given, giver, value.expr.span)
    }

    fn read_unplaced(
        &mut self,
        holder: &Rc<Instance>,
        feature: &Feature,
        span: Span,
    ) -> Outcome<Value> {
        let is_object = self.catalog[feature.id()].nature.is_object();
        match self.catalog.binding(feature) {
            Some(binding) if !is_object => self.given_by(binding, holder, span),
            None if is_object && self.catalog.bounds_of(feature).is_single() => {
                let classes = self.catalog.classes_of(feature);
                Ok(Value::Instance(Instance::unplaced(classes, Some(holder.clone()))))
            }
            _ => {
                let (name, of) = (self.name(feature.id()), self.describe(&holder.classes));
                unsupported(
                    format!("`{name}` of `{of}`, which is not fixed and not in the subject"),
                    span,
                )
            }
        }
    }

    fn read_scalar(
        &mut self,
        holder: &Rc<Instance>,
        term: Term,
        feature: &Feature,
        span: Span,
    ) -> Outcome<Value> {
        let bounds = self.catalog.bounds_of(feature);
        if let Some(binding) = self.catalog.binding(feature).filter(|_| !bounds.is_single()) {
            return self.given_by(binding, holder, span);
        }
        let value = self.stored_value(term, feature, span)?;
        if let Value::Scalar(read) = value
            && self.terms().dimension(read) == Some(Dimension::MASS)
        {
            self.context.masses.push((read, holder.classes.clone(), feature.clone()));
        }
        Ok(value)
    }

    /// An attribute as its operators hold it.
    pub(in crate::elaborate) fn stored_value(
        &mut self,
        holder: Term,
        feature: &Feature,
        span: Span,
    ) -> Outcome<Value> {
        let Some(operator) = self.operator(feature.family) else {
            let name = self.name(feature.id());
            return unsupported(format!("`{name}`, which is no number, truth value or text"), span);
        };
        self.context.has_guess |= self.sorts.is_guessed(feature.family);
        let (total, bounds) = (self.applied(operator, holder), self.catalog.bounds_of(feature));
        if bounds.is_single() {
            return Ok(Value::Scalar(total));
        }
        let size = self.size_operator(feature.family);
        let size = self.applied(size, holder);
        Ok(match bounds.is_optional() {
            true => {
                self.when(self.terms().at_most(self.terms().integer(1), size), Value::Scalar(total))
            }
            false => Value::Bag { total, size, bounds },
        })
    }

    /// A usage that is bound to others is read as them.
    fn read_objects(
        &mut self,
        holder: &Rc<Instance>,
        feature: &Feature,
        span: Span,
    ) -> Outcome<Value> {
        let catalog = self.catalog.clone();
        let classes = catalog.classes_of(feature);
        match catalog.binding(feature).map(|binding| (binding, catalog.tie(binding))) {
            Some((binding, Tie::Siblings(_) | Tie::Indexed(..))) => {
                let given = self.given_by(binding, holder, span)?;
                self.map(&given, &Step::Narrow(classes))
            }
            Some((binding, Tie::Foreign)) => {
                let given = self.given_by(binding, holder, span)?;
                if self.all_have(&given, &classes, span)? {
                    return Ok(given);
                }
                // What its own types add is known only of its copy.
                match (self.fillers(holder, feature), given) {
                    (Value::Instance(mut copy), Value::Instance(given)) => {
                        if let Body::Object { original, .. } = &mut Rc::make_mut(&mut copy).body {
                            *original = Some(given);
                        }
                        Ok(Value::Instance(copy))
                    }
                    (copy, _) => Ok(copy),
                }
            }
            _ => Ok(self.fillers(holder, feature)),
        }
    }

    /// A usage as its property holds it.
    pub(in crate::elaborate) fn fillers(
        &mut self,
        owner: &Rc<Instance>,
        feature: &Feature,
    ) -> Value {
        let property = self.property(feature.family);
        let set = self.terms().fillers(owner.term().unwrap_or(Term::INVALID), property);
        let (bounds, classes) = (self.catalog.bounds_of(feature), self.catalog.classes_of(feature));

        let is_owned = owner.is_owned() && self.catalog[feature.family].tenure != Tenure::Reference;
        if bounds.is_single() {
            let term = self.terms().first(set);
            return Value::Instance(Instance::object(classes, Some(owner.clone()), term, is_owned));
        }
        let (owner, steps) = (owner.clone(), Vec::new());
        Value::Many(Rc::new(Many { owner, set, bounds, classes, is_owned, steps }))
    }
}
