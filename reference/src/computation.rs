//! Calculations, constraints, requirements, and what satisfies them.

use std::rc::Rc;

use abd_frontend::model::blocks::{ElementId, Expr, ExprKind, Kind, Role};

use crate::expression::{Missing, as_claim};
use crate::instance::{Outcome, objects, unsupported};
use crate::schema::{Slot, Sort};
use crate::world::{Frame, Node, NodeId, Place, World};
use crate::{Failure, ObjectId, Rule, Value};

/// One `satisfy`, asked of one subject.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Satisfaction {
    pub satisfy: ElementId,
    /// The object that has the `satisfy`, or for one in a package, the object that it names.
    pub owner: ObjectId,
    /// For a check in a case, it is a literal that stands for the case.
    pub subject: Value,
    /// Always true of a `not satisfy`.
    pub assumption_holds: bool,
    /// Of a `not satisfy`: that the assumptions hold, and the required constraints do not.
    pub requirement_holds: bool,
    /// Part of it is prose, which was taken to hold.
    pub has_prose: bool,
}

impl Satisfaction {
    pub fn holds(&self) -> bool {
        !self.assumption_holds || self.requirement_holds
    }
}

/// What a constraint or a requirement comes to.
pub(crate) struct Condition {
    pub assumed: bool,
    pub required: bool,
    pub has_prose: bool,
}

impl Condition {
    fn holds(&self) -> bool {
        !self.assumed || self.required
    }
}

impl World<'_> {
    fn has_kind(&self, node: NodeId, kinds: &[Kind]) -> bool {
        self.nodes[node].types.iter().any(|&id| kinds.contains(&self.schema.model[id].kind))
    }

    pub fn computes(&self, node: NodeId) -> bool {
        let kinds = [Kind::Calculation, Kind::Constraint, Kind::Requirement, Kind::Connection];
        !self.is_object(node) && self.has_kind(node, &kinds)
    }

    /// A structured value has none, since two with equal features are equal.
    pub fn has_identity(&self, node: NodeId) -> bool {
        let kinds = [Kind::Part, Kind::Item, Kind::Port, Kind::Occurrence];
        self.is_object(node) && self.has_kind(node, &kinds)
    }

    pub fn call(
        &mut self,
        frame: Frame,
        callee: ElementId,
        arguments: &[(ElementId, Expr)],
    ) -> Outcome<NodeId> {
        let mut node = Node { parent: Some(frame.node), ..Node::default() };
        node.types = self.schema.closure([callee]);
        if !self.schema.model[callee].is_definition {
            // A usage is called as its owner redefines it.
            for usage in objects(&self.follow(frame, &[callee])?) {
                node.types = self.nodes[usage].types.clone();
                node.outer = self.nodes[usage].outer.clone();
            }
        }
        self.add_with_arguments(frame, node, arguments)
    }

    pub fn add_with_arguments(
        &mut self,
        frame: Frame,
        mut node: Node,
        arguments: &[(ElementId, Expr)],
    ) -> Outcome<NodeId> {
        for (parameter, argument) in arguments {
            if node.arguments.iter().any(|it| it.0 == *parameter) {
                return unsupported("a parameter with two values");
            }
            node.arguments.push((*parameter, self.values_of(frame, argument)?));
        }
        self.add(node)
    }

    /// What one use of a calculation, a constraint or a requirement comes to.
    pub fn result(&mut self, node: NodeId, missing: Missing) -> Outcome<Vec<Value>> {
        let schema = self.schema;
        if self.has_kind(node, &[Kind::Connection]) {
            return unsupported("a connection as a value");
        }
        if !self.has_kind(node, &[Kind::Calculation]) {
            let condition = self.condition(node, missing)?;
            if condition.has_prose {
                return unsupported("prose as a value");
            }
            return Ok(vec![Value::Boolean(condition.holds())]);
        }
        self.check_use(node)?;
        if !schema.is_case(&self.nodes[node].types) {
            self.check_assertions(node)?;
        }
        if let Some(selected) = self.selected(node)? {
            return Ok(selected);
        }
        if let [scope] = schema.most_specific(&self.bodies(node))[..]
            && let Some(body) = &schema.model[scope].result
        {
            return self.read(Frame { node, scope }, body, missing);
        }
        for slot in self.nodes[node].slots.clone() {
            if schema.has_role(&slot, Role::Return)
                && let [id] = schema.most_specific(&schema.fixing(&slot))[..]
                && let Some(value) = &schema.model[id].value
            {
                return self.read(self.frame_of(node, id), &value.expr, missing);
            }
        }
        unsupported("a calculation without one result")
    }

    /// The types of a node that have a result expression.
    pub fn bodies(&self, node: NodeId) -> Vec<ElementId> {
        let model = self.schema.model;
        let types = self.nodes[node].types.iter().copied();
        types.filter(|&id| model[id].result.is_some() && model[id].kind != Kind::Satisfy).collect()
    }

    /// Refuses what is not covered in a use, and checks the types of its open values.
    pub fn check_use(&mut self, node: NodeId) -> Outcome<()> {
        let schema = self.schema;
        for element in self.nodes[node].types.iter().map(|&id| &schema.model[id]) {
            let is_variation = element.is_variation
                && !matches!(element.kind, Kind::Connection | Kind::Requirement);
            if !element.holes.is_empty() || is_variation || element.value.is_some() {
                return unsupported("a computation with a hole, a value or variants");
            }
        }
        for slot in self.nodes[node].slots.clone() {
            if slot.sort == Sort::Computed(Kind::Binding)
                && !schema.is_case(&self.nodes[node].types)
            {
                return unsupported("a binding inside a computation or a connection");
            }
            if slot.sort == Sort::Objects && self.restricts_its_members(&slot) {
                return unsupported("a parameter, a subject or an end with rules of its own");
            }
            if slot.sort != Sort::Data || schema.has_role(&slot, Role::Return) {
                continue;
            }
            let fixing = schema.fixing(&slot);
            let is_bound = self.is_bound(Place { node, key: slot.key() });
            let is_open =
                !is_bound && schema.default(&slot).is_none() && self.nodes[node].address.is_some();
            if fixing.len() > 1 {
                return unsupported("a parameter with two values");
            }
            if !self.has_restricted_type(&slot) {
                continue;
            }
            let values = self.values(node, &slot)?;
            match self.check_data(node, &slot, &values) {
                Err(Failure::Violation(_)) if !is_open => {
                    return unsupported("a parameter that is given a value outside its type");
                }
                outcome => outcome?,
            }
        }
        Ok(())
    }

    fn restricts_its_members(&self, slot: &Slot) -> bool {
        let model = self.schema.model;
        let mut members = slot.declarations.iter().flat_map(|&id| &model[id].members);
        members.any(|&id| model[id].value.is_some() || model[id].role == Role::Asserted)
    }

    pub fn check_assertions(&mut self, node: NodeId) -> Outcome<()> {
        for slot in self.nodes[node].slots.clone() {
            if self.schema.has_role(&slot, Role::Asserted) {
                self.check_assertion(node, &slot)?;
            }
        }
        Ok(())
    }

    pub fn check_assertion(&mut self, node: NodeId, slot: &Rc<Slot>) -> Outcome<()> {
        let is_dropped = self.schema.judged.is_some_and(|it| it <= slot.key());
        let holds = is_dropped || self.assertion_holds(node, slot)?;
        self.require(holds, Rule::Assertion, slot.key(), node)
    }

    pub fn assertion_holds(&mut self, node: NodeId, slot: &Rc<Slot>) -> Outcome<bool> {
        Ok(self.member_condition(node, slot, Some(true))?.holds())
    }

    fn is_negated(&self, slot: &Slot) -> bool {
        slot.declarations.iter().any(|&id| self.schema.model[id].is_negated)
    }

    pub(crate) fn member_condition(
        &mut self,
        owner: NodeId,
        slot: &Rc<Slot>,
        missing: Missing,
    ) -> Outcome<Condition> {
        let [node] = objects(&self.values(owner, slot)?)[..] else {
            return unsupported("a condition that is no constraint");
        };
        if !self.is_negated(slot) {
            return self.nested(|world| world.condition(node, missing));
        }
        let inner = self.nested(|world| world.condition(node, missing.map(|it| !it)))?;
        let required = inner.has_prose || !inner.holds();
        Ok(Condition { assumed: true, required, has_prose: inner.has_prose })
    }

    fn condition(&mut self, node: NodeId, missing: Missing) -> Outcome<Condition> {
        let schema = self.schema;
        let mut condition = Condition { assumed: true, required: true, has_prose: false };
        let is_requirement = self.has_kind(node, &[Kind::Requirement, Kind::Satisfy]);
        match self.check_use(node) {
            // A requirement speaks only of the values that its attributes can have.
            Err(Failure::Violation(_)) if is_requirement => {
                return Ok(Condition { assumed: false, ..condition });
            }
            outcome => outcome?,
        }
        let mut required = Vec::new();
        for slot in self.nodes[node].slots.clone() {
            let is_asserted = schema.has_role(&slot, Role::Asserted);
            if schema.has_role(&slot, Role::Assumed) {
                let member = self.member_condition(node, &slot, missing.map(|it| !it))?;
                if member.has_prose {
                    return unsupported("an assumption in prose");
                }
                condition.assumed &= member.holds();
            } else if is_asserted && is_requirement || slot.sort == Sort::Computed(Kind::Satisfy) {
                return unsupported("an assertion or a `satisfy` inside a requirement");
            } else if schema.is_verify(&slot) {
                // It is a claim of its own.
                continue;
            } else if is_asserted
                || schema.has_role(&slot, Role::Required)
                || slot.sort == Sort::Computed(Kind::Requirement) && !slot.is_reference
            {
                required.push(slot);
            }
        }
        let bodies = self.bodies(node);
        condition.has_prose = bodies.is_empty() && required.is_empty();
        let mut evaluate = || -> Outcome<()> {
            for &scope in &bodies {
                if let Some(body) = &schema.model[scope].result {
                    condition.required &= self.truth(Frame { node, scope }, body, missing)?;
                }
            }
            for slot in &required {
                let member = self.member_condition(node, slot, missing)?;
                condition.required &= member.holds();
                condition.has_prose |= member.has_prose;
            }
            Ok(())
        };
        match evaluate() {
            // An assumption may be what keeps a divisor from being zero.
            Err(Failure::Unsupported(_)) if !condition.assumed => Ok(condition),
            outcome => outcome.map(|()| condition),
        }
    }

    /// Asks each `satisfy`, or `only` one, of each object that has it.
    pub fn satisfactions(&mut self, only: Option<ElementId>) -> Outcome<Vec<Satisfaction>> {
        let mut found = Vec::new();
        for owner in self.reached.clone() {
            for slot in self.statements(owner) {
                let is_wanted = only.is_none_or(|id| slot.declarations.contains(&id));
                if slot.sort == Sort::Computed(Kind::Satisfy) && is_wanted {
                    found.extend(as_claim(self.satisfy(owner, &slot))?);
                } else if slot.sort == Sort::Computed(Kind::Calculation)
                    && self.schema.is_case(&slot.types)
                {
                    found.extend(as_claim(self.checks(owner, owner, &slot, only))?);
                }
            }
        }
        Ok(found)
    }

    fn behaviour_named(&self, expr: &Expr) -> Option<ElementId> {
        match expr.kind {
            ExprKind::Element(id) | ExprKind::Member(_, id)
                if self.schema.model[id].kind == Kind::Other =>
            {
                Some(id)
            }
            _ => None,
        }
    }

    fn satisfy(&mut self, owner: ObjectId, slot: &Rc<Slot>) -> Outcome<Vec<Satisfaction>> {
        let schema = self.schema;
        let mut claims = slot.declarations.clone();
        claims.retain(|&id| schema.model[id].kind == Kind::Satisfy);
        let [satisfy] = schema.most_specific(&claims)[..] else {
            return unsupported("a `satisfy` with two redefinitions");
        };
        claims.retain(|&id| schema.model[id].result.is_some());
        let scope = schema.most_specific(&claims).pop().unwrap_or(satisfy);
        let [usage] = objects(&self.values(owner, slot)?)[..] else { return Ok(Vec::new()) };
        if self.has_kind(usage, &[Kind::Part, Kind::Item, Kind::Other]) {
            return unsupported("a `satisfy` of something that is no requirement");
        }
        let slots = self.nodes[usage].slots.clone();
        let declared = slots.iter().find(|slot| schema.has_role(slot, Role::Subject));
        if declared.is_some_and(|slot| schema.is_collection(&slot.declarations)) {
            return unsupported("a subject that is declared as a collection");
        }
        let bound = declared.filter(|slot| self.is_bound(Place { node: usage, key: slot.key() }));
        let subjects = match (&schema.model[scope].result, bound) {
            // Behaviour has no objects. A literal stands for it, whose features cannot be named.
            (Some(by), _) if let Some(id) = self.behaviour_named(by) => vec![Value::Literal(id)],
            (Some(by), _) => self.values_of(Frame { node: usage, scope }, by)?,
            (None, Some(slot)) => self.values(usage, slot)?,
            (None, None) => vec![Value::Object(owner)],
        };
        let mut found = Vec::new();
        for subject in subjects {
            let mut node = self.nodes[usage].clone();
            node.subject = Some(subject.clone());
            node.base = Some(usage);
            let node = self.add(node)?;
            let condition = self.condition(node, None)?;
            let is_negated = self.is_negated(slot);
            found.push(Satisfaction {
                satisfy,
                owner,
                subject,
                assumption_holds: is_negated || condition.assumed,
                requirement_holds: if is_negated { !condition.holds() } else { condition.required },
                has_prose: condition.has_prose,
            });
        }
        Ok(found)
    }
}
