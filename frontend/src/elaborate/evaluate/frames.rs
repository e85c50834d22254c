//! Constraints, calculations, requirements and connections, which are inlined where they are used.
//!
//! A value that nothing binds becomes a fresh operator of the object that holds the frame. An axiom
//! then says that there is some such value, and a claim speaks of every one.

use std::rc::Rc;

use abd_kernel::Term;

use super::value::Frame;
use super::{Body, Failure, Instance, Outcome, Scope, Value, unsupported};
use crate::blocks::{ElementId, Expr, Kind, Role, Scalar};
use crate::elaborate::Elaborator;
use crate::elaborate::catalog::{Classes, Feature, Nature};
use crate::source::Span;

impl Elaborator<'_> {
    pub(super) fn is_frame_of(&self, instance: &Instance, kind: Kind) -> bool {
        instance.frame().is_some() && self.catalog[instance.classes[0]].kind == kind
    }

    /// A use of these declarations by `parent`.
    pub(in crate::elaborate) fn open_frame(
        &mut self,
        classes: &Classes,
        parent: Option<&Rc<Instance>>,
        span: Span,
    ) -> Outcome<Rc<Instance>> {
        self.spend(1, span)?;
        let (id, catalog) = (classes[0], self.catalog.clone());
        let mut frame = Frame { path: vec![catalog[id].family], ..Frame::default() };
        match parent.map(|parent| &parent.body).filter(|_| catalog.is_feature(id)) {
            _ if catalog[id].kind == Kind::Satisfy => {
                frame.holder = Some(self.context.binders.last().copied().unwrap_or(self.subject()));
            }
            Some(Body::Frame(outer)) => {
                frame.path.splice(0..0, outer.path.iter().copied());
                (frame.holder, frame.is_provisional) = (outer.holder, outer.is_provisional);
            }
            Some(&Body::Object { term, .. }) => {
                let is_subject = self.context.is_claim && term == self.subject();
                frame.holder = Some(term);
                frame.is_provisional =
                    !is_subject && classes.iter().any(|it| catalog.survey.overridden.contains(it));
            }
            Some(_) => {}
            None => frame.holder = (!self.model[id].is_definition).then(|| self.subject()),
        }
        self.context.contextual_reads += usize::from(frame.holder.is_some());
        if let (Some([prefix @ .., last]), Some(home), Some(parent)) =
            (self.model[id].references.as_deref(), self.model[id].owner, parent)
            && !prefix.is_empty()
        {
            let scope = Scope { home, instance: parent.clone() };
            match self.inline(span, |this| this.follow(prefix, &scope, span))? {
                Value::Instance(holder) if holder.frame().is_none() => {
                    frame.referent = Some((*last, holder))
                }
                // A group is opened afresh, around the member that is meant.
                Value::Instance(_) => {}
                _ => return unsupported("a constraint or a requirement of a collection", span),
            }
        }
        if catalog[id].kind == Kind::Connection && catalog[id].nature == Nature::Frame {
            let is_many = |&it: &ElementId| {
                self.model[it].multiplicity.is_some() && !catalog.bounds(it).is_single()
            };
            frame.holder = frame.holder.filter(|_| !classes.iter().any(is_many));
        }
        let body = Body::Frame(Box::new(frame));
        Ok(Rc::new(Instance { classes: classes.clone(), parent: parent.cloned(), body }))
    }

    /// The group around a requirement that is used apart from it. They share their subject, unless
    /// the group gives the member another.
    pub(super) fn frame_around(&mut self, inner: &Rc<Instance>, outer: ElementId) -> Rc<Instance> {
        let catalog = self.catalog.clone();
        let is_in_group = |it: ElementId| self.model[it].owner == Some(outer);
        let members =
            catalog.ancestry(&inner.classes, |_| true).into_iter().filter(|&it| is_in_group(it));
        let is_rebound = members.collect::<Vec<_>>().into_iter().any(|member| {
            let subject = self.feature_with_role(&[member].into(), Role::Subject);
            subject.is_some_and(|subject| catalog.has_value(&subject))
        });
        let own = inner.frame().cloned().unwrap_or_default();
        let subject = match is_rebound {
            true => {
                Some(unsupported("the subject of a group, apart from it", self.model[outer].span))
            }
            false => own.subject,
        };
        let frame = Frame { path: vec![outer], holder: own.holder, subject, ..Frame::default() };
        let parent = inner.parent.clone();
        Rc::new(Instance { classes: [outer].into(), parent, body: Body::Frame(Box::new(frame)) })
    }

    pub(in crate::elaborate) fn feature_with_role(
        &self,
        classes: &Classes,
        role: Role,
    ) -> Option<Feature> {
        let features = self.catalog.features(classes)?;
        features.iter().find(|feature| self.catalog[feature.id()].role == role).cloned()
    }

    /// What a requirement is about: what it was given, or is bound to, or its group is about.
    pub(super) fn subject_of(&mut self, instance: &Rc<Instance>) -> Option<Outcome<Value>> {
        if let Some(given) = &instance.frame()?.subject {
            return Some(given.clone());
        }
        let subject = self.feature_with_role(&instance.classes, Role::Subject);
        let giver = subject.and_then(|it| self.catalog.binding(&it).or(self.catalog.default(&it)));
        match giver {
            Some(giver) => Some(self.given_by(giver, instance, self.model[giver].span)),
            None => self.subject_of(instance.parent.as_ref()?),
        }
    }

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
        let (default, is_constraint) =
            (catalog.default(feature), self.is_frame_of(holder, Kind::Constraint));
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

    pub(super) fn call(
        &mut self,
        callee: ElementId,
        arguments: &[(ElementId, Expr)],
        scope: &Scope,
        span: Span,
    ) -> Outcome<Value> {
        let Value::Instance(called) = self.resolve(callee, scope, span)? else {
            return unsupported(format!("this call of `{}`", self.name(callee)), span);
        };
        let own = called.frame().cloned().unwrap_or_default();
        let mut frame = Frame { holder: None, values: Default::default(), ..own };
        for (parameter, argument) in arguments {
            let value = self.evaluate(argument, scope)?;
            let value = self.suit(value, *parameter, argument.span)?;
            if self.catalog[*parameter].role == Role::Subject {
                frame.subject = Some(Ok(value.clone()));
            }
            frame.values.get_mut().insert(self.catalog[*parameter].family, Some(value));
        }
        let body = Body::Frame(Box::new(frame));
        Ok(Value::Instance(Rc::new(Instance { body, ..(*called).clone() })))
    }

    /// The scope of a lambda's body, with `argument` for its parameter.
    pub(super) fn enter_lambda(
        &mut self,
        lambda: ElementId,
        outside: &Scope,
        argument: &Value,
    ) -> Outcome<Scope> {
        let element = &self.model[lambda];
        let parameters: Vec<_> = element
            .members
            .iter()
            .filter(|&&it| {
                self.model[it].direction.is_some() && self.model[it].role != Role::Return
            })
            .collect();
        let [&parameter] = parameters[..] else {
            return unsupported("a function that does not take one parameter", element.span);
        };
        let mut frame = Frame { closure: Some(outside.clone()), ..Frame::default() };
        frame.values.get_mut().insert(self.catalog[parameter].family, Some(argument.clone()));
        let (parent, body) = (Some(outside.instance.clone()), Body::Frame(Box::new(frame)));
        let instance = Rc::new(Instance { classes: [lambda].into(), parent, body });
        Ok(Scope { home: lambda, instance })
    }
}
