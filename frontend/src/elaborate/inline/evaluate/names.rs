//! Which instance a name belongs to.
//!
//! A name belongs to the innermost element around the expression that has the feature. That is
//! decided where the expression is written, so inheriting it never changes whom it speaks of.

use std::rc::Rc;

use super::value::Body;
use super::{Evaluator, Instance, Scope, Step, Value};
use crate::base::source::Span;
use crate::base::with_stack;
use crate::elaborate::core::{Category, just};
use crate::elaborate::flatten::Feature;
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::blocks::{ElementId, HoleKind, Role, Scalar, enclosing, holder, is_outermost};

impl Evaluator<'_> {
    /// False for a variant or a definition, which is the same whoever holds it.
    pub(super) fn is_read_from_holder(&self, id: ElementId) -> bool {
        !is_outermost(self.model, id) && self.model[id].role != Role::Variant
    }

    pub fn follow(&mut self, path: &[ElementId], scope: &Scope, span: Span) -> Result<Value> {
        let [first, rest @ ..] = path else { return self.this(scope, span) };
        let start = self.resolve(*first, scope, span)?;
        rest.iter().try_fold(start, |base, &member| match self.is_read_from_holder(member) {
            true => self.map(&base, &Step::Member(member, span)),
            false => self.resolve(member, scope, span),
        })
    }

    pub(super) fn resolve(&mut self, id: ElementId, scope: &Scope, span: Span) -> Result<Value> {
        let owner = holder(self.model, id).filter(|_| self.is_read_from_holder(id));
        let has = |level: ElementId| owner.is_some_and(|owner| self.core.is_a(level, owner));
        if let Some(outside) = scope.instance.frame().and_then(|frame| frame.closure.as_ref())
            && !has(scope.home)
        {
            return self.resolve(id, outside, span);
        }
        let is_placed = !matches!(scope.instance.body, Body::Unplaced);
        let is_named = |level: ElementId| match self.model[id].is_definition {
            true if self.core.is_case(id) => self.core.is_a(level, id),
            true => self.core[id].category.is_object() && self.core.is_a(level, id),
            // Inside a collection, its name means all of it, and that is a feature of its owner.
            false if self.core.is_collection(id) => false,
            false => level == id && (is_placed || self.core[id].category != Category::Value),
        };
        let mut levels = std::iter::once(scope.home).chain(enclosing(self.model, scope.home));
        let Some(level) = levels.find(|&level| has(level) || is_named(level)) else {
            return self.resolve_elsewhere(id, scope, span);
        };
        let is_feature = has(level);
        let instance = self.climb(scope, level, span)?;
        if is_feature { self.read(&instance, id, span) } else { Ok(self.stand_for(id, instance)) }
    }

    /// `self`: the nearest thing around that is no constraint, calculation or requirement.
    pub(super) fn this(&mut self, scope: &Scope, span: Span) -> Result<Value> {
        if let Some(outside) = scope.instance.frame().and_then(|frame| frame.closure.as_ref()) {
            return self.this(outside, span);
        }
        let mut levels = std::iter::once(scope.home).chain(enclosing(self.model, scope.home));
        match levels.find(|&level| self.core[level].category != Category::Inlined) {
            Some(level) => self.climb(scope, level, span).map(itself),
            None => unsupported("`self` outside any definition", span),
        }
    }

    fn climb(&mut self, scope: &Scope, level: ElementId, span: Span) -> Result<Rc<Instance>> {
        let Scope { mut home, mut instance } = scope.clone();
        while let Some(outer) = holder(self.model, home).filter(|_| home != level) {
            instance = self.outer_instance(&instance, home, outer, span)?;
            home = outer;
        }
        Ok(instance)
    }

    /// The instance of `outer` that holds `inner`, which is an instance of its member `from`.
    fn outer_instance(
        &mut self,
        inner: &Rc<Instance>,
        from: ElementId,
        outer: ElementId,
        span: Span,
    ) -> Result<Rc<Instance>> {
        let core = self.core;
        let fits = |it: &&Rc<Instance>| core.any_is_a(&it.classes, outer);
        let referent = inner.frame().and_then(|frame| frame.referent.as_ref());
        let found = match &inner.body {
            _ if self.model[from].role == Role::Variant => Some(inner).filter(fits),
            Body::Portion(_) if self.is_portion(from) => Some(inner).filter(fits),
            _ if let Some((_, holder)) = referent.filter(|it| core.is_a(it.0, from)) => {
                Some(holder).filter(fits)
            }
            Body::Frame(_) | Body::State { .. } => inner.outwards().skip(1).find(fits),
            _ => inner.parent.as_ref().filter(fits),
        };
        if let Some(found) = found {
            return Ok(found.clone());
        }
        let root = self.context.root.as_ref().map(|root| root.0);
        let is_around_root = root.is_some_and(|root| {
            !is_outermost(self.model, root) && enclosing(self.model, root).any(|it| it == outer)
        });
        if is_around_root && inner.outwards().last().is_some_and(|it| it.term().is_some()) {
            return Err(Reason::Outer(outer));
        }
        match core[outer].category {
            Category::Inlined => Ok(self.frame_around(inner, outer)),
            Category::Ignored => {
                unsupported(format!("a value of `{}`", self.words.name(outer)), span)
            }
            _ => Ok(Instance::unplaced(core[outer].classes.clone(), None)),
        }
    }

    /// A name that nothing around the expression has.
    fn resolve_elsewhere(&mut self, id: ElementId, scope: &Scope, span: Span) -> Result<Value> {
        let owner = holder(self.model, id).filter(|_| self.is_read_from_holder(id));
        let class = owner.unwrap_or(id);
        if self.core[class].category.is_object() && self.model[id].role != Role::Variant {
            self.context.contextual_reads += 1;
            let root = self.context.root.clone().filter(|root| root.0 == class).map(|root| root.1);
            let may_be_subject = owner.is_some() || self.model[id].is_definition;
            let subject = may_be_subject.then(|| self.subject_with(class, scope)).flatten();
            if let Some(instance) = subject.or(root) {
                return match owner {
                    Some(_) => self.read(&instance, id, span),
                    None => Ok(self.stand_for(id, instance)),
                };
            }
        }
        if let Some(owner) = owner {
            let base = with_stack(|| self.resolve(owner, scope, span))?;
            return self.map(&base, &Step::Member(id, span));
        }
        match self.core[id].category {
            Category::Value => self.named_value(id, span),
            Category::Inlined => {
                self.open_frame(&just(id), Some(&scope.instance), span).map(Value::Instance)
            }
            Category::Ignored => unsupported(
                format!("`{}`, which is not a part, an item or a port", self.words.name(id)),
                span,
            ),
            _ => Ok(self.stand_for(id, Instance::unplaced(just(id), None))),
        }
    }

    /// The value of the name `id`, given an instance that it stands for.
    fn stand_for(&self, id: ElementId, instance: Rc<Instance>) -> Value {
        match self.core.is_plural_in_package(id) {
            true => Value::AnyOf(id, Rc::new(itself(instance))),
            false => itself(instance),
        }
    }

    /// The subject of the requirement around an expression, if it has this class.
    fn subject_with(&mut self, class: ElementId, scope: &Scope) -> Option<Rc<Instance>> {
        match self.subject_of(&scope.instance)? {
            Ok(Value::Instance(it)) if self.core.any_is_a(&it.classes, class) => Some(it),
            _ => None,
        }
    }

    /// A value in a package, or a variant of a value. It is remembered if it is the same
    /// everywhere.
    pub fn named_value(&mut self, id: ElementId, span: Span) -> Result<Value> {
        match self.constants.get(&id) {
            Some(Some(known)) => return known.clone(),
            Some(None) => {
                return unsupported(
                    format!("`{}`, whose value uses itself", self.words.name(id)),
                    span,
                );
            }
            None => self.constants.insert(id, None),
        };
        let reads = self.context.contextual_reads;
        let outcome = with_stack(|| self.work_out_named_value(id, span));
        if reads == self.context.contextual_reads {
            self.constants.insert(id, Some(outcome.clone()));
        } else {
            self.constants.remove(&id);
            self.spend(1, span)?;
        }
        outcome
    }

    fn work_out_named_value(&mut self, id: ElementId, span: Span) -> Result<Value> {
        let element = &self.model[id];
        let name = self.words.name(id);
        let scope = Scope { home: id, instance: Instance::unplaced(just(id), None) };
        if let Some(hole) = element.holes.iter().find(|hole| hole.kind != HoleKind::MissingType) {
            return Err(Reason::of_hole(hole));
        }
        if self.survey.effects.written.contains(&id) {
            return unsupported(format!("`{name}`, which changes over time"), span);
        }
        if let Some(value) = &element.value {
            if value.is_default && self.survey.rules.bound_constants.contains(&id) {
                return unsupported(
                    format!("`{name}`, whose default a binding may override"),
                    span,
                );
            }
            let given = self.evaluate(&value.expr, &scope)?;
            return self.check_dimension(given, id, value.expr.span);
        }
        match (&element.references, self.core[id].scalar) {
            (Some(path), _) => self.follow(path, &scope, span),
            _ if element.is_definition => unsupported(format!("`{name}` as a value"), span),
            (_, Some(Scalar::Unit)) => {
                unsupported(format!("the unit `{name}`, which has no definition"), span)
            }
            _ if element.role == Role::Variant => {
                Ok(Value::Scalar(self.text(&self.words.qualified(id))))
            }
            _ if self.survey.rules.unsolved.contains(&id) => unsupported(
                format!("`{name}`, which a constraint or a binding in a package restricts"),
                span,
            ),
            _ => {
                self.context.contextual_reads += 1;
                let holder =
                    (!self.survey.mentions.constants.contains(&id)).then_some(self.symbols.subject);
                self.unknown_value(vec![id], &Feature::new(self.core, id, just(id)), holder, span)
            }
        }
    }
}

fn itself(instance: Rc<Instance>) -> Value {
    match instance.body {
        Body::Scalar(term) => Value::Scalar(term),
        _ => Value::Instance(instance),
    }
}
