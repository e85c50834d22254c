//! Constraints, calculations, requirements and connections, which are inlined where they are used.

use std::rc::Rc;

use super::value::Frame;
use super::{Body, Failure, Instance, Outcome, Scope, Value, unsupported};
use crate::blocks::{ElementId, Expr, Kind, Role};
use crate::elaborate::Elaborator;
use crate::elaborate::catalog::{Classes, Feature};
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
                let is_decided = parent.is_some_and(|it| catalog.undecided(&it.classes).is_none());
                let is_exact = term == self.subject() || Some(term) == self.context.exact;
                let is_subject = self.context.is_claim && is_exact && is_decided;
                frame.holder = Some(term);
                frame.is_provisional =
                    !is_subject && classes.iter().any(|it| catalog.survey.overridden.contains(it));
            }
            Some(_) => {}
            None => frame.holder = (!self.model[id].is_definition).then(|| self.subject()),
        }
        self.context.contextual_reads += usize::from(frame.holder.is_some());
        let redefinitions =
            parent.map(|parent| self.refer(&mut frame, id, parent, span)).transpose()?;
        // The declaration that is used stays first.
        let classes = &match redefinitions.flatten() {
            Some(more) => classes.iter().chain(more.iter()).copied().collect(),
            None => classes.clone(),
        };
        if let Some(&unread) = classes.iter().find_map(|it| catalog.survey.unread_rules.get(it)) {
            let what = format!("what `{}` says inside `{}`", self.name(unread), self.name(id));
            let what = match self.model[unread].label() {
                Some(_) => what,
                None => format!("an assertion inside `{}`", self.name(id)),
            };
            self.context.contextual_reads += 1;
            self.context.caveats.push(Failure::Unsupported(what.into(), self.model[unread].span));
        }
        frame.holder = frame.holder.filter(|_| !self.are_many_connections(classes));
        let body = Body::Frame(Box::new(frame));
        Ok(Rc::new(Instance { classes: classes.clone(), parent: parent.cloned(), body }))
    }

    /// Ties the frame of `id` to the usage that it stands for, as in `assert c` or `satisfy a.r`.
    /// Gives what redefines that usage in its holder, if anything does.
    fn refer(
        &mut self,
        frame: &mut Frame,
        id: ElementId,
        parent: &Rc<Instance>,
        span: Span,
    ) -> Outcome<Option<Classes>> {
        let (element, catalog) = (&self.model[id], self.catalog.clone());
        let (Some(path @ &[ref prefix @ .., last]), Some(home)) =
            (element.references.as_deref(), element.owner)
        else {
            return Ok(None);
        };
        let scope = Scope { home, instance: parent.clone() };
        if !prefix.is_empty() {
            match self.inline(span, |this| this.follow(prefix, &scope, span))? {
                Value::Instance(holder) if holder.frame().is_none() => {
                    frame.referent = Some((last, holder))
                }
                // A group is opened afresh, around the member that is meant.
                Value::Instance(_) => {}
                _ => return unsupported("a constraint or a requirement of a collection", span),
            }
        }
        let is_bound = catalog.survey.bound_frames.contains(&catalog[last].family);
        if !is_bound && !catalog.survey.overridden.contains(&last) {
            return Ok(None);
        }
        let Value::Instance(meant) = self.inline(span, |this| this.follow(path, &scope, span))?
        else {
            return Ok(None);
        };
        self.check_settled(&meant, span)?;
        // A `bind` speaks of that usage's own operators, so this frame must have the same.
        if let Some(meant) = meant.frame().filter(|_| is_bound) {
            (frame.path, frame.holder) = (meant.path.clone(), meant.holder);
        }
        if let Some((referent, _)) = &mut frame.referent {
            *referent = meant.classes[0];
        }
        Ok((!catalog.implies(&[id], &meant.classes)).then(|| meant.classes.clone()))
    }

    /// An axiom holds of specialisations too, so it cannot name a constraint that they redefine.
    pub(super) fn check_settled(&self, named: &Instance, span: Span) -> Outcome<()> {
        let is_redefined = named.frame().is_some_and(|frame| frame.is_provisional)
            && named.classes.iter().any(|it| self.catalog.survey.overridden.contains(it));
        if is_redefined && !self.context.is_claim {
            let name = self.describe(&named.classes);
            return unsupported(format!("`{name}`, which a specialisation redefines"), span);
        }
        Ok(())
    }

    /// Whether these declare a collection of connections, which one frame cannot stand for.
    pub(super) fn are_many_connections(&self, declarations: &[ElementId]) -> bool {
        let is_many = |&it: &ElementId| {
            self.model[it].multiplicity.is_some() && !self.catalog.bounds(it).is_single()
        };
        self.catalog[declarations[0]].kind == Kind::Connection && declarations.iter().any(is_many)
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
        let giver = subject.and_then(|it| self.catalog.giver(&it));
        match giver {
            Some(giver) => Some(self.given_by(giver, instance, self.model[giver].span)),
            None => self.subject_of(instance.parent.as_ref()?),
        }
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
