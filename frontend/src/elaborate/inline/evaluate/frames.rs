//! Constraints, calculations, requirements and connections, which are inlined where they are used.

use std::rc::Rc;

use super::value::{Body, Frame};
use super::{Evaluator, Instance, Scope, Value};
use crate::base::source::Span;
use crate::elaborate::core::{Classes, just};
use crate::elaborate::fact::Affects;
use crate::elaborate::flatten::Feature;
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::Assumption;
use crate::model::blocks::{ElementId, Expr, Kind, Role};

impl Evaluator<'_> {
    pub(super) fn is_frame_of(&self, instance: &Instance, kind: Kind) -> bool {
        instance.frame().is_some() && self.core[instance.classes[0]].kind == kind
    }

    /// A use of these declarations by `parent`.
    pub fn open_frame(
        &mut self,
        classes: &Classes,
        parent: Option<&Rc<Instance>>,
        span: Span,
    ) -> Result<Rc<Instance>> {
        self.spend(1, span)?;
        let id = classes[0];
        let core = self.core;
        if core[id].kind == Kind::Calculation
            && !core[id].bounds.is_single()
            && core.redefinition_chain(id).any(|it| self.model[it].multiplicity.is_some())
        {
            return unsupported("a case or a calculation that is not used exactly once", span);
        }
        if core.is_case(id) && !self.read_rules.contains(&id) {
            self.read_rules.extend(core.lineage_of(classes));
        }
        let mut frame = Frame { path: vec![core[id].root_feature], ..Frame::default() };
        match parent.map(|parent| &parent.body).filter(|_| core.is_feature(id)) {
            _ if core[id].kind == Kind::Satisfy => {
                frame.holder =
                    Some(self.context.binders.last().copied().unwrap_or(self.symbols.subject));
            }
            Some(Body::Frame(outer)) => {
                frame.path.splice(0..0, outer.path.iter().copied());
                (frame.holder, frame.is_provisional) = (outer.holder, outer.is_provisional);
            }
            Some(&Body::Object { term, .. }) => {
                let is_decided = parent.is_some_and(|it| core.undecided(&it.classes).is_none());
                let is_exact = term == self.symbols.subject || Some(term) == self.context.exact;
                let is_subject = self.context.is_claim && is_exact && is_decided;
                frame.holder = Some(term);
                frame.is_provisional =
                    !is_subject && classes.iter().any(|it| core[*it].is_redefined);
            }
            Some(_) => {}
            None => frame.holder = (!self.model[id].is_definition).then_some(self.symbols.subject),
        }
        self.context.contextual_reads += usize::from(frame.holder.is_some());
        let redefinitions =
            parent.map(|parent| self.refer(&mut frame, id, parent, span)).transpose()?;
        // The declaration that is used stays first.
        let classes = &match redefinitions.flatten() {
            Some(more) => classes.iter().chain(more.iter()).copied().collect(),
            None => classes.clone(),
        };
        if let Some(&unread) = classes.iter().find_map(|it| self.survey.rules.unread.get(it)) {
            let what = match self.model[unread].label() {
                Some(name) => format!("what `{name}` says inside `{}`", self.words.name(id)),
                None => format!("an assertion inside `{}`", self.words.name(id)),
            };
            self.context.contextual_reads += 1;
            self.context
                .unsupported
                .push((Affects::Existence, Reason::new(what, self.model[unread].span)));
        }
        frame.holder = frame.holder.filter(|_| !self.are_many_connections(classes));
        let body = Body::Frame(Box::new(frame));
        Ok(Rc::new(Instance { classes: classes.clone(), parent: parent.cloned(), body }))
    }

    /// Whether a frame, or one around it, may stand for a usage that overrides its defaults.
    pub(super) fn may_lose_defaults(&self, instance: &Rc<Instance>) -> bool {
        let mut frames = instance.outwards().map_while(|it| it.frame().and(it.classes.first()));
        frames.any(|&id| self.may_be_another(id))
    }

    fn may_be_another(&self, id: ElementId) -> bool {
        let core = self.core;
        let element = &self.model[id];
        let is_held = element.owner.is_some_and(|it| core[it].category.is_object());
        let is_open = element.is_abstract
            || element.is_reference && element.references.is_none()
            || !self.options.assumes(Assumption::AsDesigned);
        let equated = &self.survey.rules.equated_frames;
        let is_equated = |it: &ElementId| equated.contains(&core[*it].root_feature);
        !equated.is_empty() && core.lineage_of(&[id]).iter().any(is_equated)
            || core[id].kind == Kind::Calculation && !element.is_definition && is_held && is_open
    }

    /// A use of a requirement, with this subject if one is given. Its open values are the subject's.
    pub fn open_with_subject(
        &mut self,
        classes: &Classes,
        parent: &Rc<Instance>,
        subject: Option<Result<Value>>,
        span: Span,
    ) -> Result<Rc<Instance>> {
        let mut instance = self.open_frame(classes, Some(parent), span)?;
        if let Body::Frame(frame) = &mut Rc::make_mut(&mut instance).body {
            frame.subject = subject;
            frame.holder = frame.holder.or(Some(self.symbols.subject));
        }
        Ok(instance)
    }

    /// Ties the frame of `id` to the usage that it stands for, as in `assert c` or `satisfy a.r`.
    /// Gives what redefines that usage in its holder, if anything does.
    fn refer(
        &mut self,
        frame: &mut Frame,
        id: ElementId,
        parent: &Rc<Instance>,
        span: Span,
    ) -> Result<Option<Classes>> {
        let element = &self.model[id];
        let core = self.core;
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
        let is_bound = self.survey.rules.bound_frames.contains(&core[last].root_feature);
        let is_argument = core.is_in_frame(last) && core[last].binding.is_some();
        if !is_bound && !is_argument && !core[last].is_redefined {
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
        Ok((!core.implies(&[id], &meant.classes)).then(|| meant.classes.clone()))
    }

    /// The holder may be of a specialisation, so a constraint that one redefines cannot be named.
    pub(super) fn check_settled(&self, named: &Instance, span: Span) -> Result<()> {
        let is_redefined = named.frame().is_some_and(|frame| frame.is_provisional)
            && named.classes.iter().any(|it| self.core[*it].is_redefined);
        if is_redefined {
            let name = self.words.describe(&named.classes);
            return unsupported(format!("`{name}`, which a specialisation redefines"), span);
        }
        Ok(())
    }

    /// Whether these declare a collection of connections, which one frame cannot stand for.
    pub(super) fn are_many_connections(&self, declarations: &[ElementId]) -> bool {
        let is_many = |&it: &ElementId| {
            self.model[it].multiplicity.is_some() && !self.core[it].bounds.is_single()
        };
        self.core[declarations[0]].kind == Kind::Connection && declarations.iter().any(is_many)
    }

    /// The group around a requirement that is used apart from it. They share their subject, unless
    /// the group gives the member another.
    pub(super) fn frame_around(&mut self, inner: &Rc<Instance>, outer: ElementId) -> Rc<Instance> {
        let core = self.core;
        let is_in_group = |it: ElementId| self.model[it].owner == Some(outer);
        let mut members = core.lineage_of(&inner.classes).into_iter().filter(|&it| is_in_group(it));
        let is_rebound = members.any(|member| {
            let subject = self.flat.feature_with_role(&just(member), Role::Subject);
            subject.is_some_and(|subject| subject.has_value)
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
        Rc::new(Instance { classes: just(outer), parent, body: Body::Frame(Box::new(frame)) })
    }

    /// What a requirement is about: what it was given, or is bound to, or its group is about.
    pub fn subject_of(&mut self, instance: &Rc<Instance>) -> Option<Result<Value>> {
        self.subject_for(instance, None)
    }

    /// `wanted` is the innermost subject that is declared on the way out to this instance.
    fn subject_for(
        &mut self,
        instance: &Rc<Instance>,
        wanted: Option<Feature>,
    ) -> Option<Result<Value>> {
        if let Some(given) = &instance.frame()?.subject {
            return Some(given.clone());
        }
        if self.is_case(instance) {
            return self.subject_of_case(instance);
        }
        let subject = self.flat.feature_with_role(&instance.classes, Role::Subject);
        if let Some(source) = subject.as_ref().and_then(|it| self.survey.value_source(it)) {
            return Some(self.given_by(source, instance, self.model[source].span));
        }
        let parent = instance.parent.as_ref()?;
        match wanted.or(subject) {
            Some(wanted) if self.is_about_result(instance, parent, &wanted) => {
                Some(self.calculate(parent, self.model[wanted.id()].span))
            }
            wanted => self.subject_for(parent, wanted),
        }
    }

    pub(super) fn call(
        &mut self,
        callee: ElementId,
        arguments: &[(ElementId, Expr)],
        scope: &Scope,
        span: Span,
    ) -> Result<Value> {
        // Inside a case, the name of its definition would stand for that use of it.
        let called = match self.core.is_case(callee) && self.model[callee].is_definition {
            true => Value::Instance(self.open_frame(&just(callee), Some(&scope.instance), span)?),
            false => self.resolve(callee, scope, span)?,
        };
        let Value::Instance(called) = called else {
            return unsupported(format!("this call of `{}`", self.words.name(callee)), span);
        };
        let arguments = self.arguments(arguments, scope)?;
        Ok(Value::Instance(self.with_arguments(&called, &arguments)))
    }

    pub(super) fn arguments(
        &mut self,
        arguments: &[(ElementId, Expr)],
        scope: &Scope,
    ) -> Result<Vec<(ElementId, Value)>> {
        let mut values = Vec::new();
        for (parameter, argument) in arguments {
            let value = self.evaluate(argument, scope)?;
            values.push((*parameter, self.check_dimension(value, *parameter, argument.span)?));
        }
        Ok(values)
    }

    pub(super) fn with_arguments(
        &self,
        called: &Instance,
        arguments: &[(ElementId, Value)],
    ) -> Rc<Instance> {
        let own = called.frame().cloned().unwrap_or_default();
        let mut frame = Frame { holder: None, values: Default::default(), ..own };
        for (parameter, value) in arguments {
            if self.core[*parameter].role == Role::Subject {
                frame.subject = Some(Ok(value.clone()));
            }
            frame.values.get_mut().insert(self.core[*parameter].root_feature, Some(value.clone()));
        }
        Rc::new(Instance { body: Body::Frame(Box::new(frame)), ..called.clone() })
    }

    pub(super) fn lambda_parameters(&self, lambda: ElementId) -> Vec<ElementId> {
        let mut members = self.model[lambda].members.clone();
        members.retain(|&it| {
            self.model[it].direction.is_some() && self.model[it].role != Role::Return
        });
        members
    }

    /// The scope of a lambda's body, with these values for its parameters.
    pub(super) fn enter_lambda(
        &mut self,
        lambda: ElementId,
        outside: &Scope,
        arguments: &[Value],
    ) -> Result<Scope> {
        let parameters = self.lambda_parameters(lambda);
        if parameters.len() != arguments.len() {
            let wanted = if arguments.len() == 1 { "one parameter" } else { "two parameters" };
            let what = format!("a function that does not take {wanted}");
            return unsupported(what, self.model[lambda].span);
        }
        let mut frame = Frame { closure: Some(outside.clone()), ..Frame::default() };
        for (parameter, argument) in parameters.into_iter().zip(arguments) {
            let feature = self.core[parameter].root_feature;
            frame.values.get_mut().insert(feature, Some(argument.clone()));
        }
        let parent = Some(outside.instance.clone());
        let body = Body::Frame(Box::new(frame));
        let instance = Rc::new(Instance { classes: just(lambda), parent, body });
        Ok(Scope { home: lambda, instance })
    }
}
