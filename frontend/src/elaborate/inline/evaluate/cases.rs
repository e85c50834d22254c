//! The subject and the values of a case.
//!
//! A case is read as a calculation is. But only its inputs range freely: any other value that no
//! expression gives is what the case computes, by means that are not translated.

use std::rc::Rc;

use super::{Evaluator, Instance, Scope, Value};
use crate::base::source::Span;
use crate::elaborate::core::Category;
use crate::elaborate::flatten::Feature;
use crate::elaborate::reason::{Result, unsupported};
use crate::model::blocks::{Direction, ElementId, Kind, Path, Role, subtree};
use crate::model::ledger::Construct;

impl Evaluator<'_> {
    pub(super) fn is_case(&self, instance: &Instance) -> bool {
        instance.frame().is_some() && self.core.is_case(instance.classes[0])
    }

    /// Whether a frame is inside a case with actions, which may give it its open values.
    pub(super) fn is_among_actions(&self, frame: &Rc<Instance>) -> bool {
        frame.outwards().skip(1).any(|it| self.is_case(it) && self.core.has_actions(&it.classes))
    }

    /// Refuses a case whose declarations may not be all that it has.
    pub(super) fn check_case(&self, case: &Instance, span: Span) -> Result<()> {
        let core = self.core;
        if let Some(reason) = core.hole_in(&case.classes) {
            return Err(reason);
        }
        if core.undecided(&case.classes).is_some() {
            return unsupported("a variation of a case", span);
        }
        if case.classes.iter().any(|&it| !core[it].value_sources.is_empty()) {
            return unsupported("a case that is bound to another", span);
        }
        Ok(())
    }

    /// The value of a frame's feature, or why it has none, where a case decides that. With `None`,
    /// the feature is read as in any frame.
    pub(super) fn read_in_case(
        &mut self,
        holder: &Rc<Instance>,
        feature: &Feature,
        span: Span,
    ) -> Result<Option<Value>> {
        let core = self.core;
        let id = feature.id();
        let name = self.words.name(id);
        let effects = &self.survey.effects;
        let is_case = self.is_case(holder);
        if is_case && effects.written.contains(&feature.root_feature) {
            return unsupported(format!("`{name}`, which an action assigns"), span);
        }
        if feature.binding.is_some() || core[id].category == Category::Inlined {
            return Ok(None);
        }
        if is_case {
            self.check_case(holder, span)?;
            if let Some((home, path)) = self.other_end(holder, feature) {
                let scope = Scope { home, instance: holder.clone() };
                let value = self.inline(span, |this| this.follow(&path, &scope, span))?;
                return self.check_dimension(value, id, span).map(Some);
            }
        }
        let is_result = core[id].role == Role::Return && feature.default.is_none();
        if effects.computed.contains(&feature.root_feature) && !is_result {
            let what = format!("`{name}`, which an action, a flow or a binding may give");
            return unsupported(what, span);
        }
        let direction = core.direction(id);
        let is_own_object =
            direction.is_none() && core[id].role != Role::Return && core[id].category.is_object();
        if !is_case || direction == Some(Direction::In) || is_own_object {
            return Ok(None);
        }
        let lineage = core.lineage_of(&holder.classes);
        if is_result && lineage.iter().any(|&it| self.model[it].result.is_some()) {
            return Ok(None);
        }
        if core.has_actions(&holder.classes) {
            return unsupported(format!("`{name}`, which an action may compute"), span);
        }
        match feature.default {
            Some(_) => Ok(None),
            None => unsupported(format!("`{name}`, which no expression of its case gives"), span),
        }
    }

    /// Refuses a result that an action may change.
    pub(super) fn check_result_of_case(
        &self,
        instance: &Instance,
        returned: &Feature,
        span: Span,
    ) -> Result<()> {
        if !self.is_case(instance) {
            return Ok(());
        }
        self.check_case(instance, span)?;
        let effects = &self.survey.effects;
        let is_overridden = returned.default.is_some()
            && (effects.computed.contains(&returned.root_feature)
                || self.core.has_actions(&instance.classes));
        if is_overridden || effects.written.contains(&returned.root_feature) {
            return unsupported("a result that an action may compute", span);
        }
        Ok(())
    }

    /// What a `bind` in a case makes one of its features equal to, and where that is named.
    fn other_end(&self, case: &Instance, feature: &Feature) -> Option<(ElementId, Path)> {
        let core = self.core;
        let is_feature =
            |path: &Path| matches!(path[..], [it] if core[it].root_feature == feature.root_feature);
        let features = self.flat.features(&case.classes);
        let mut bindings = features.iter().map(Feature::id);
        bindings.find_map(|id| {
            let home = self.model[id].owner.filter(|_| core[id].kind == Kind::Binding)?;
            match core.ends(id)[..] {
                [own, other] | [other, own] if is_feature(own) && feature.bounds.is_single() => {
                    Some((home, other.clone()))
                }
                _ => None,
            }
        })
    }

    /// What a case is bound to or subsets, or else the subject of the case that it is a step of.
    pub(super) fn subject_of_case(&mut self, case: &Rc<Instance>) -> Option<Result<Value>> {
        let subject = self.flat.feature_with_role(&case.classes, Role::Subject);
        let own = subject.and_then(|subject| {
            let span = self.model[subject.id()].span;
            // A name in the subject's value is first looked for in the subject.
            if self.context.pending_subjects.iter().any(|it| Rc::ptr_eq(it, case)) {
                return Some(unsupported("a subject whose value uses itself", span));
            }
            self.context.pending_subjects.push(case.clone());
            let own = self.own_subject(case, &subject, span).transpose();
            self.context.pending_subjects.pop();
            own
        });
        if own.is_some() {
            return own;
        }
        let is_step = |outer: &&Rc<Instance>| {
            self.is_case(outer) && self.flat.feature(&outer.classes, case.classes[0]).is_some()
        };
        let outer = case.parent.as_ref().filter(is_step)?;
        // A binding or a flow may give the step another subject.
        let subject = self.flat.feature_with_role(&case.classes, Role::Subject);
        if subject.is_some_and(|it| self.survey.effects.computed.contains(&it.root_feature)) {
            return None;
        }
        self.subject_of(outer)
    }

    fn own_subject(
        &mut self,
        case: &Rc<Instance>,
        subject: &Feature,
        span: Span,
    ) -> Result<Option<Value>> {
        let core = self.core;
        let declarations =
            core.ancestry(&subject.declarations, |it| core[it].role == Role::Subject);
        let mut inner = declarations.iter().flat_map(|&it| subtree(self.model, it).split_off(1));
        if inner.any(|it| self.model[it].value.is_some() || core[it].role == Role::Asserted) {
            return unsupported("what a case says inside its subject", span);
        }
        if let Some(binding) = subject.binding {
            return self.given_by(binding, case, span).map(Some);
        }
        self.check_case(case, span)?;
        let is_bound = self.survey.rules.bound_frames.contains(&core[case.classes[0]].root_feature);
        let is_provisional = case.frame().is_some_and(|it| it.is_provisional);
        let is_in_force = !is_bound && !is_provisional && !self.may_lose_defaults(case);
        if let Some(default) = subject.default.filter(|_| is_in_force) {
            return self.given_by(default, case, span).map(Some);
        }
        if subject.has_value || is_provisional {
            return unsupported("a subject that something else may bind", span);
        }
        let Some((declaration, path)) = core.subsetted_by_subject(subject.id()) else {
            return Ok(None);
        };
        let home = self.model[declaration].owner.unwrap_or(declaration);
        let scope = Scope { home, instance: case.clone() };
        match self.inline(span, |this| this.follow(path, &scope, span))? {
            only @ Value::Instance(_) if subject.bounds.is_single() => Ok(Some(only)),
            _ => unsupported("a subject that is some part of a collection", span),
        }
    }

    /// Whether the subject that a requirement wants from an objective is the result of the analysis.
    /// The library says that it always is, but models also use a requirement on the case's subject.
    pub(super) fn is_about_result(
        &self,
        objective: &Instance,
        case: &Instance,
        wanted: &Feature,
    ) -> bool {
        let core = self.core;
        if !self.is_case(case)
            || core[case.classes[0]].case == Some(Construct::Verification)
            || !core.is_objective(objective.classes[0])
        {
            return false;
        }
        if !core[wanted.id()].category.is_object() || wanted.classes.is_empty() {
            return true;
        }
        let returned = self.flat.feature_with_role(&case.classes, Role::Return);
        returned.is_some_and(|it| core.implies(&it.classes, &wanted.classes))
    }
}
