//! The values in a frame: its subject, its arguments, and what is bound or left open.
//!
//! A value that nothing binds becomes a fresh operator of the object that holds the frame. An axiom
//! then says that there is some such value, and a claim speaks of every one.

use std::rc::Rc;

use abd_kernel::Term;
use rustc_hash::FxHashSet;

use super::value::Frame;
use super::{Evaluator, Instance, Scope, Step, Value};
use crate::base::source::Span;
use crate::elaborate::configure::{contents, is_abstract};
use crate::elaborate::core::{Category, Ownership};
use crate::elaborate::flatten::Feature;
use crate::elaborate::inline::warnings::warn_of_override;
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::blocks::{ElementId, Kind, Role, Scalar};

impl Evaluator<'_> {
    pub(super) fn read_in_frame(
        &mut self,
        holder: &Rc<Instance>,
        feature: &Feature,
        span: Span,
    ) -> Result<Value> {
        let Some(frame) = holder.frame() else { return Err(Reason::Error(span)) };
        let known = frame.values.borrow().get(&feature.root_feature).cloned();
        match known {
            Some(Some(value)) => return Ok(value),
            Some(None) => {
                let name = self.words.name(feature.id());
                return unsupported(format!("`{name}`, whose value uses itself"), span);
            }
            None => frame.values.borrow_mut().insert(feature.root_feature, None),
        };
        let outcome = self.work_out_in_frame(holder, frame, feature, span);
        match &outcome {
            // Anything else may point back at the frame, and would never be freed.
            Ok(value @ Value::Scalar(_)) => {
                frame.values.borrow_mut().insert(feature.root_feature, Some(value.clone()))
            }
            _ => frame.values.borrow_mut().remove(&feature.root_feature),
        };
        outcome
    }

    fn work_out_in_frame(
        &mut self,
        holder: &Rc<Instance>,
        frame: &Frame,
        feature: &Feature,
        span: Span,
    ) -> Result<Value> {
        let core = self.core;
        let id = feature.id();
        let name = self.words.name(id);
        if core[id].role == Role::Subject {
            let missing =
                || unsupported(format!("the subject `{name}`, which nothing gives"), span);
            let subject = self.subject_of(holder).unwrap_or_else(missing)?;
            if !feature.has_value
                && !self.is_case(holder)
                && self.redefines_default(feature, &subject)
            {
                let what = format!(
                    "the subject `{name}`, which overrides a default of what it stands for"
                );
                return unsupported(what, span);
            }
            return Ok(subject);
        }
        if let Some(reason) =
            self.core.hole_in(&feature.declarations).filter(|_| !core[id].category.is_object())
        {
            return Err(reason);
        }
        if let Some(value) = self.read_in_case(holder, feature, span)? {
            return Ok(value);
        }
        if let Some(binding) = feature.binding {
            return self.bound_in_frame(binding, holder, span);
        }
        if let Some(fillings) =
            self.survey.rules.fillings.get(&[holder.classes[0], feature.root_feature])
        {
            let (Some(home), Some(instance)) =
                (self.model[holder.classes[0]].owner, holder.parent.clone())
            else {
                return Err(Reason::Error(span));
            };
            let scope = Scope { home, instance };
            let each = fillings.iter().map(|(binding, path)| {
                self.inline(span, |this| this.follow(path, &scope, this.model[*binding].span))
            });
            return each.collect::<Result<_>>().map(Value::sequence);
        }
        let is_kept = |it: &ElementId| core[*it].root_feature == feature.root_feature;
        let declarations = core.ancestry(&feature.declarations, |it| is_kept(&it));
        let end =
            declarations.iter().find_map(|&it| Some((it, self.model[it].references.as_ref()?)));
        if let Some((end, path)) = end.filter(|_| core[id].role == Role::End) {
            let home = self.model[end].owner.unwrap_or(end);
            let scope = Scope { home, instance: holder.clone() };
            let joined = self.inline(span, |this| this.follow(path, &scope, span))?;
            return self.map(&joined, &Step::Narrow(feature.classes.clone()));
        }
        let has_result = |&it: &ElementId| self.model[it].result.is_some();
        let is_calculated = core[id].role == Role::Return
            && core.lineage_of(&holder.classes).iter().any(has_result);
        let default =
            self.default_in_frame(holder, frame, feature, span)?.filter(|_| !is_calculated);
        let is_constraint = self.is_frame_of(holder, Kind::Constraint);
        if frame.is_provisional && (default.is_some() || !is_constraint)
            || default.is_some() && self.may_lose_defaults(holder)
        {
            let what = format!("`{name}`, which a specialisation may give another value");
            return unsupported(what, span);
        }
        if let Some(default) = default {
            self.note_default(holder, default, span)?;
        }
        let is_record = (core[id].kind == Kind::Attribute || self.is_own_object(holder, feature))
            && feature.bounds.is_single();
        match (default, core[id].category) {
            (Some(default), _) => self.given_by(default, holder, span),
            _ if core[id].role == Role::Return
                && holder.classes.iter().any(|&it| core[it].kind == Kind::Calculation) =>
            {
                self.calculate(holder, span)
            }
            // Inlining a result leaves out the equations beside it.
            (_, Category::Value)
                if self.is_frame_of(holder, Kind::Calculation)
                    && !self.is_case(holder)
                    && self.flat.has_rules(&holder.classes) =>
            {
                let what = format!("`{name}`, which only its calculation's constraints give");
                unsupported(what, span)
            }
            (_, Category::Value) if self.is_among_actions(holder) => {
                unsupported(format!("`{name}`, which an action may compute"), span)
            }
            (_, Category::Value) if frame.holder.is_some() && core[id].role != Role::End => {
                let path = frame.path.iter().copied().chain([feature.root_feature]).collect();
                self.unknown_value(path, feature, frame.holder, span)
            }
            (_, Category::Part | Category::Object)
                if feature.bounds.least == 0
                    && feature.bounds.most == Some(1)
                    && !feature.bounds.is_vague
                    && frame.holder.is_some()
                    && self.is_own_object(holder, feature) =>
            {
                let path = frame.path.iter().copied().chain([feature.root_feature]).collect();
                let is_there = self.symbols.presence(path, frame.holder);
                let record = self.open_frame(&feature.declarations, Some(holder), span)?;
                self.note_rules_of_record(&record, span);
                Ok(self.when(is_there, Value::Instance(record)))
            }
            (_, Category::Inlined) => {
                self.open_frame(&feature.declarations, Some(holder), span).map(Value::Instance)
            }
            (_, Category::Part | Category::Object) if is_record => {
                let record = self.open_frame(&feature.declarations, Some(holder), span)?;
                self.note_rules_of_record(&record, span);
                Ok(Value::Instance(record))
            }
            _ => unsupported(format!("`{name}`, which nothing binds"), span),
        }
    }

    /// Whether the type or the body of a subject gives a value in place of a default of the object
    /// that it stands for. A `satisfy` changes no design, so the two would disagree.
    fn redefines_default(&self, subject: &Feature, object: &Value) -> bool {
        let core = self.core;
        let classes = match object {
            Value::Instance(it) => &it.classes,
            Value::Many(many) if many.steps.is_empty() => &many.classes,
            _ => return false,
        };
        let added = core.ancestry(&subject.classes, |it| !core.any_is_a(classes, it));
        if !added.iter().any(|&it| core.declares_features(it)) {
            return false;
        }
        let held: FxHashSet<_> = classes.iter().flat_map(|&it| contents(core, it)).collect();
        let is_default =
            |&&it: &&ElementId| self.model[it].value.as_ref().is_some_and(|it| it.is_default);
        let defaults: FxHashSet<_> =
            held.iter().filter(is_default).map(|&it| core[it].root_feature).collect();
        added.iter().flat_map(|&it| contents(core, it)).any(|it| {
            self.model[it].value.is_some()
                && !held.contains(&it)
                && defaults.contains(&core[it].root_feature)
                && self.flat.feature(classes, it).is_none_or(|own| own.binding.is_none())
        })
    }

    /// Whether a usage is an object that a requirement or a case has for itself, and that stands
    /// for no other.
    fn is_own_object(&self, holder: &Rc<Instance>, feature: &Feature) -> bool {
        let core = self.core;
        let mut frames = holder.outwards().map_while(|it| it.frame().and(it.classes.first()));
        let user = frames.find(|&&it| core[it].category == Category::Inlined);
        let is_own = |&id: &ElementId| {
            core[id].role == Role::Member
                && core[id].ownership != Ownership::Reference
                && core.direction(id).is_none()
                && !core.is_aliased(id)
        };
        let definitions = core.definitions_of(&feature.classes);
        user.is_some_and(|&it| {
            core.is_requirement(it) || core[it].kind == Kind::Satisfy || core.is_case(it)
        }) && feature.declarations.iter().all(is_own)
            && core.hole_in(&feature.declarations).is_none()
            && core.undecided(&feature.classes).is_none()
            && !definitions.iter().any(|&it| self.model[it].is_abstract)
    }

    /// A specialisation of the object that holds a frame may override the frame's defaults. So a
    /// default is read only of an object that is as designed wherever the subject is.
    fn note_default(&mut self, frame: &Rc<Instance>, default: ElementId, span: Span) -> Result<()> {
        let core = self.core;
        let mut object = frame;
        while object.frame().is_some() {
            // No specialisation changes a call of a definition, or what a `satisfy` claims.
            let id = object.classes[0];
            match &object.parent {
                Some(parent) if core.is_feature(id) && core[id].kind != Kind::Satisfy => {
                    object = parent
                }
                _ => return Ok(()),
            }
        }
        if object.term().is_none() {
            return Ok(());
        }
        let name = self.words.name(default);
        let what = format!("the default of `{name}`, which a specialisation may override");
        // A fact of the subject is stated again for those of its specialisations that are as designed.
        let mut owners =
            object.outwards().filter(|it| it.parent.is_some() || self.context.is_claim);
        if !object.is_owned() || owners.any(|it| is_abstract(core, &it.classes)) {
            return unsupported(what, span);
        }
        self.context.contextual_reads += 1;
        self.context.parameter_default = Some((what, span));
        Ok(())
    }

    /// The default of a frame's value, unless a `bind` overrides it.
    fn default_in_frame(
        &self,
        instance: &Instance,
        frame: &Frame,
        feature: &Feature,
        span: Span,
    ) -> Result<Option<ElementId>> {
        let default = self.survey.default_of(feature);
        let (Some(_), Some(&own), Some(parent)) = (default, frame.path.last(), &instance.parent)
        else {
            return Ok(default);
        };
        match self
            .survey
            .overrides
            .overrides_parameter(&parent.classes, [own, feature.root_feature])
        {
            Some(is_released) => Ok(default.filter(|_| !is_released)),
            None => {
                let name = self.words.name(feature.id());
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
    ) -> Result<Value> {
        let value = self.given_by(binding, holder, span)?;
        let core = self.core;
        for earlier in core.redefined(binding).filter_map(|it| core[it].binding) {
            let other = self.inline(span, |this| this.bound_in_frame(earlier, holder, span))?;
            let is_same = match (&value, other) {
                (Value::Scalar(own), Value::Scalar(other)) => *own == other,
                (Value::Instance(own), Value::Instance(other)) => {
                    own.term().is_some() && own.term() == other.term()
                }
                _ => false,
            };
            if !is_same {
                warn_of_override(core, self.reporter, binding);
                let what = format!("`{}`, which is bound to two values", self.words.name(binding));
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
    ) -> Result<Value> {
        let id = feature.id();
        let name = self.words.name(feature.id());
        let Some(sort) = self.sorts.of(feature.root_feature) else {
            return unsupported(format!("`{name}`, which is no number, truth value or text"), span);
        };
        if self.core.is_vector(id) {
            return unsupported(format!("the vector `{name}`, which nothing binds"), span);
        }
        self.check_real(feature, span)?;
        if feature.bounds.most == Some(0) {
            return Ok(Value::sequence(Vec::new()));
        }
        if !feature.bounds.is_optional() || feature.bounds.is_vague {
            return unsupported(format!("the collection `{name}`, which nothing binds"), span);
        }
        self.context.has_guess |= !matches!(self.core[id].scalar, Some(Scalar::Quantity(_)));
        let is_there = match feature.bounds.is_single() {
            true => self.terms().truth(true),
            false => self.symbols.presence(path.clone(), holder),
        };
        self.context.has_open_parameter |= path.len() > 1;
        let term = self.symbols.unknown(path, sort, holder);
        let lineage = self.core.ancestry(&feature.declarations, |it| self.core[it].is_restricted);
        let conditions =
            self.inline(span, |this| this.type_conditions(id, &lineage, term, None))?;
        for (condition, span) in conditions {
            let condition = self.logic().implies(is_there, condition);
            self.context.conditions.push((condition, span));
        }
        Ok(self.when(is_there, Value::Scalar(term)))
    }
}
