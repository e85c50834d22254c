//! States as things that expressions name: whether one is active, and what its attributes hold.
//!
//! `active(modes.idle)` is a truth value of the object that has `modes`. Nothing here says when it
//! is true. `machines` says that, or else says that it is unknown.

use std::collections::BTreeMap;
use std::rc::Rc;

use abd_kernel::{Op, Sort, Term};

use super::value::Body;
use super::{Evaluator, Instance, Scope, Value};
use crate::base::source::Span;
use crate::elaborate::core::{Category, Classes, just};
use crate::elaborate::reason::{Result, unsupported};
use crate::model::Assumption;
use crate::model::blocks::behaviour::Behaviour;
use crate::model::blocks::{ElementId, Expr, Path, Scalar};

/// By the term that reads each.
pub type StateValues = BTreeMap<Term, StateValue>;

/// Whether a state is active, an attribute of a machine, or a value in a payload.
#[derive(Clone)]
pub struct StateValue {
    /// The first declarations from the machine down to it.
    pub path: Path,
    /// What its type says of it.
    pub conditions: Vec<Term>,
    /// What it is when the machine starts, if it has a default.
    pub first: Option<Result<Term>>,
}

impl Evaluator<'_> {
    /// Reads an expression of a step, in which each `=` is written out. One that would need a side
    /// condition is not read, as that would have to hold in the middle of the step.
    pub fn in_step<T>(
        &mut self,
        classes: &Classes,
        span: Span,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.begin(classes[0], classes.clone(), false);
        self.context.wants_constants = true;
        self.context.is_in_step = true;
        let reporter = self.reporter;
        let found = reporter.quietly(|| read(self))?;
        let context = &self.context;
        let is_plain = !context.has_opaque
            && context.conditions.is_empty()
            && context.provisos.is_empty()
            && context.unsupported.is_empty();
        if is_plain { Ok(found) } else { unsupported("this expression in a state machine", span) }
    }

    /// What stands for a state, a transition or an action in an object or in a state.
    pub fn part_of_machine(&self, holder: &Rc<Instance>, classes: Classes) -> Option<Rc<Instance>> {
        let (owner, mut path) = match &holder.body {
            Body::State { owner, path } => (*owner, path.clone()),
            _ => (holder.term().filter(|_| holder.is_owned())?, Path::new()),
        };
        path.push(self.core.first_declaration(*classes.first()?));
        let body = Body::State { owner, path };
        Some(Rc::new(Instance { classes, parent: Some(holder.clone()), body }))
    }

    pub(super) fn is_active(&mut self, state: &Expr, scope: &Scope) -> Result<Term> {
        let value = self.locate(state, scope)?;
        match self.optional(&value, state.span)? {
            (is_there, Value::Instance(it))
                if it.classes.iter().any(|&it| self.core.is_state(it)) =>
            {
                let flag = self.flag(&it);
                Ok(self.logic().both(is_there, flag))
            }
            _ => unsupported("`active` of what is not one state", state.span),
        }
    }

    /// That a state is active.
    pub fn flag(&mut self, state: &Instance) -> Term {
        let Body::State { owner, path } = &state.body else { return Term::INVALID };
        let flag = self.symbols.unknown(path.clone(), Sort::Formula, Some(*owner));
        let value = StateValue { path: path.clone(), conditions: Vec::new(), first: None };
        self.state_values.insert(flag, value);
        flag
    }

    /// A state of an object, or any member of a part of a machine.
    pub(super) fn read_of_state(
        &mut self,
        holder: &Rc<Instance>,
        id: ElementId,
        span: Span,
    ) -> Result<Value> {
        let core = self.core;
        let declarations = core.declarations_in(&holder.classes, id);
        let is_payload = matches!(self.model.behaviour(id), Some(Behaviour::Payload));
        let refused =
            || unsupported(format!("`{}`, which is no structure", core.words.name(id)), span);
        let Some(inner) = self.part_of_machine(holder, declarations.clone()) else {
            return refused();
        };
        if core.is_state(id) || self.is_one_action(holder, id) {
            return Ok(Value::Instance(inner));
        }
        let [own] = declarations[..] else { return refused() };
        if core.hole_in(&[own]).is_some() || is_payload && !self.context.is_in_step {
            return refused();
        }
        let info = &core[own];
        match (info.category, info.binding) {
            _ if is_payload => self.payload(inner, span),
            (Category::Inlined, _) => {
                self.open_frame(&declarations, Some(holder), span).map(Value::Instance)
            }
            (Category::Value, None) if info.bounds.is_single() => {
                self.unbound_in_state(&inner, holder, span).unwrap_or_else(refused)
            }
            (_, Some(binding)) => self.given_by(binding, holder, span),
            _ => refused(),
        }
    }

    /// Whether a member of an object or of a state is a single action, whose attributes can be read.
    pub(super) fn is_one_action(&self, holder: &Instance, id: ElementId) -> bool {
        let core = self.core;
        let is_single = |it: ElementId| {
            let element = &self.model[it];
            element.multiplicity.as_ref().is_none_or(|it| core.stated_bounds(it).is_single())
                && element.references.is_none()
                && element.value.is_none()
                && element.holes.is_empty()
        };
        core.is_action(id)
            && !matches!(holder.body, Body::Frame(_))
            && core.redefinition_chain(id).all(is_single)
    }

    fn is_payload(&self, instance: &Instance) -> bool {
        matches!(self.model.behaviour(instance.classes[0]), Some(Behaviour::Payload))
    }

    /// The term of a transition's payload, if that is one value.
    pub fn payload_term(&mut self, transition: &Rc<Instance>, id: ElementId) -> Option<Term> {
        match self.read_of_state(transition, id, self.model[id].span) {
            Ok(Value::Scalar(term)) => Some(term),
            _ => None,
        }
    }

    /// A payload is one value, or an object whose attributes are.
    fn payload(&mut self, payload: Rc<Instance>, span: Span) -> Result<Value> {
        let core = self.core;
        let id = payload.classes[0];
        let sort = match (core[id].scalar.or(self.model[id].scalar), core.generals(id)) {
            (Some(Scalar::Boolean), _) => Sort::Formula,
            (Some(Scalar::String), _) => Sort::Text,
            (Some(Scalar::Quantity(dimension)), _) => Sort::Number(dimension),
            (Some(Scalar::Real | Scalar::Integer | Scalar::Natural | Scalar::Positive), _) => {
                Sort::PURE_NUMBER
            }
            (None, &[class]) if core.variants(class).next().is_some() => {
                self.sorts.of(class).unwrap_or(Sort::Text)
            }
            _ => return Ok(Value::Instance(payload)),
        };
        self.state_value(&payload, sort, None, span)
    }

    /// An attribute with no `=`, of a state or of a payload.
    fn unbound_in_state(
        &mut self,
        attribute: &Instance,
        holder: &Rc<Instance>,
        span: Span,
    ) -> Option<Result<Value>> {
        let core = self.core;
        let Body::State { owner, path } = &attribute.body else { return None };
        let info = &core[attribute.classes[0]];
        let sort = self.sorts.of(info.root_feature)?;
        if self.is_payload(holder) {
            let members = core.all_members(&holder.classes);
            let is_ruled = members.iter().any(|&it| core[it].category == Category::Inlined);
            return (!is_ruled).then(|| self.state_value(attribute, sort, None, span));
        }
        // Any other state has its attributes anew each time that it is entered.
        let is_of_machine = path.len() == 2 && !core.is_action(path[0]);
        // A flow or a binding may give a parameter its value.
        let is_changed = self.survey.effects.changing.contains(&info.root_feature);
        let is_written =
            is_changed || !is_of_machine && core.direction(attribute.classes[0]).is_some();
        // Only a system says what its type allows. A constant would be chosen anew at each entry.
        let is_free = |it: ElementId| {
            let own = &self.model[it];
            !self.model.is_constant(it) && own.references.is_none() && own.subsets.is_empty()
        };
        let is_input = !is_changed
            && (core.is_state(path[0]) || core.is_asserting_action(path[0]))
            && core.redefinition_chain(attribute.classes[0]).all(is_free);
        // Only the subject is known to have no redefinition that overrides a default.
        let is_settled = self.options.assumes(Assumption::AsDesigned)
            && (self.context.is_in_step || *owner == self.symbols.subject && self.context.is_claim);
        match info.value_sources[..] {
            [] if is_of_machine || is_input => Some(self.state_value(attribute, sort, None, span)),
            [source] if is_of_machine && is_written => {
                let first = Some(self.first_value(source, holder, sort, span));
                Some(self.state_value(attribute, sort, first, span))
            }
            [source] if is_settled && !is_written => {
                let value = self.first_value(source, holder, sort, span).ok()?;
                // A default keeps one value, whatever becomes of those that it is worked out from.
                (!self.terms().has_variable(value)).then_some(Ok(Value::Scalar(value)))
            }
            _ => None,
        }
    }

    /// The value after a declaration's `:=` or `default`.
    pub fn first_value(
        &mut self,
        source: ElementId,
        holder: &Rc<Instance>,
        sort: Sort,
        span: Span,
    ) -> Result<Term> {
        let value = self.given_by(source, holder, span)?;
        self.one_value(&value, sort, source, span)
    }

    /// That the value which `source` gives the attribute `id` of an action is one that its type allows.
    pub fn is_of_its_type(
        &mut self,
        id: ElementId,
        source: ElementId,
        action: &Rc<Instance>,
    ) -> Result<Term> {
        let core = self.core;
        let span = self.model[id].span;
        let Some(sort) = self.sorts.of(core[id].root_feature) else {
            return unsupported("this value", span);
        };
        let term = self.first_value(source, action, sort, span)?;
        let mut all = self.wholeness(core[id].scalar, term);
        let lineage = core.lineage_of(&[id]);
        all.extend(self.type_conditions(id, &lineage, term, None)?.iter().map(|it| it.0));
        Ok(self.logic().all(all))
    }

    /// A value that is sure to be there, as the attribute `id` holds it.
    pub fn one_value(
        &mut self,
        value: &Value,
        sort: Sort,
        id: ElementId,
        span: Span,
    ) -> Result<Term> {
        let (is_there, term) = self.scalar(value, span)?;
        if *self.terms().op(is_there) != Op::True {
            return unsupported("a value that may be missing", span);
        }
        self.assign(term, sort, id, span)
    }

    /// The value of an expression, as the attribute `id` holds it.
    pub fn value_for(
        &mut self,
        expr: &Expr,
        scope: &Scope,
        sort: Sort,
        id: ElementId,
    ) -> Result<Term> {
        let value = self.evaluate(expr, scope)?;
        self.one_value(&value, sort, id, expr.span)
    }

    pub fn sort_of(&self, root_feature: ElementId) -> Option<Sort> {
        self.sorts.of(root_feature)
    }

    /// The term of an expression that names one value.
    pub fn named_term(&mut self, expr: &Expr, scope: &Scope) -> Result<Term> {
        match self.evaluate(expr, scope)? {
            Value::Scalar(term) => Ok(term),
            _ => unsupported("an assignment to what is not one value", expr.span),
        }
    }

    fn state_value(
        &mut self,
        value: &Instance,
        sort: Sort,
        first: Option<Result<Term>>,
        span: Span,
    ) -> Result<Value> {
        let core = self.core;
        let Body::State { owner, path } = &value.body else {
            return unsupported("this value", span);
        };
        let id = value.classes[0];
        let term = self.symbols.unknown(path.clone(), sort, Some(*owner));
        let lineage = core.lineage_of(&just(id));
        let mut conditions = self.wholeness(core[id].scalar.or(self.model[id].scalar), term);
        conditions.extend(self.type_conditions(id, &lineage, term, None)?.iter().map(|it| it.0));
        let found = StateValue { path: path.clone(), conditions, first };
        // What a step reads has the last word, as it knows the object's own classes.
        if self.context.is_in_step || !self.state_values.contains_key(&term) {
            self.state_values.insert(term, found);
        }
        Ok(Value::Scalar(term))
    }
}
