//! Analyses and verifications: the values that they leave unknown, and the checks that they ask for.

use std::rc::Rc;

use abd_frontend::model::blocks::{Direction, ElementId, Kind, Role};
use abd_frontend::model::ledger::Construct;

use crate::computation::Condition;
use crate::instance::{Outcome, objects, unsupported};
use crate::schema::{Schema, Slot, Sort, Types};
use crate::world::{NodeId, World};
use crate::{ObjectId, Satisfaction, Value};

impl Schema<'_> {
    fn has_construct<'i>(
        &self,
        ids: impl IntoIterator<Item = &'i ElementId>,
        construct: Construct,
    ) -> bool {
        ids.into_iter().any(|&id| self.model.construct(id) == Some(construct))
    }

    pub fn is_case(&self, types: &Types) -> bool {
        let calculations = types.iter().filter(|&&id| self.model[id].kind == Kind::Calculation);
        let mut constructs = calculations.filter_map(|&id| self.model.construct(id));
        constructs
            .any(|it| matches!(it, Construct::Analysis | Construct::Verification | Construct::Case))
    }

    pub fn is_verify(&self, slot: &Slot) -> bool {
        self.has_construct(&slot.declarations, Construct::Verify)
    }

    /// Whether an element is a case, or is inside one.
    pub fn is_in_case(&self, id: ElementId) -> bool {
        let mut outwards = std::iter::successors(Some(id), |&it| self.model[it].owner);
        outwards.any(|it| self.is_case(&self.generals(it)))
    }
}

impl World<'_> {
    /// What a case gives a feature that has no `=`. With `None`, the usual rules apply.
    pub fn given_by_case(&mut self, node: NodeId, slot: &Slot) -> Outcome<Option<Vec<Value>>> {
        let schema = self.schema;
        let case = self.ancestry(node).find(|&it| schema.is_case(&self.nodes[it].types));
        let Some(case) = case.filter(|_| schema.fixing(slot).is_empty()) else { return Ok(None) };
        let slots = &self.nodes[case].slots;
        if slots.iter().any(|it| it.sort == Sort::Computed(Kind::Binding)) {
            return unsupported("a binding in a case");
        }
        if schema.has_role(slot, Role::Subject) {
            let is_analysis =
                !schema.has_construct(&self.nodes[case].types, Construct::Verification);
            if node != case && is_analysis && slot.sort == Sort::Data {
                return self.result(case, None).map(Some);
            }
            return Ok(None);
        }
        let mut declarations = slot.declarations.iter().map(|&id| &schema.model[id]);
        if node == case && declarations.any(|it| it.direction == Some(Direction::In)) {
            return Ok(None);
        }
        if slots.iter().any(|it| schema.has_construct(&it.declarations, Construct::Action)) {
            return unsupported("a value that an action may compute");
        }
        let has_source = schema.default(slot).is_some() || schema.has_role(slot, Role::Return);
        if node == case && slot.sort == Sort::Data && !has_source {
            return unsupported("a value that its case does not compute");
        }
        Ok(None)
    }

    /// Asks each check of a case, or `only` one, of each member of the case's subject.
    pub fn checks(
        &mut self,
        owner: ObjectId,
        slot: &Rc<Slot>,
        only: Option<ElementId>,
    ) -> Outcome<Vec<Satisfaction>> {
        let schema = self.schema;
        let [usage] = objects(&self.values(owner, slot)?)[..] else { return Ok(Vec::new()) };
        let slots = self.nodes[usage].slots.clone();
        let subjects = match slots.iter().find(|it| schema.has_role(it, Role::Subject)) {
            Some(subject) if schema.is_collection(&subject.declarations) => vec![None],
            Some(subject) if schema.fixing(subject).is_empty() => vec![None],
            Some(subject) => self.values(usage, subject)?.into_iter().map(Some).collect(),
            None => vec![None],
        };
        let mut found = Vec::new();
        for subject in subjects {
            let mut case = self.nodes[usage].clone();
            case.subject = subject;
            case.base = Some(usage);
            let case = self.add(case)?;
            for (satisfy, condition) in self.conditions(case, slot, only)? {
                found.push(Satisfaction {
                    satisfy,
                    owner,
                    subject: Value::Literal(self.latest(slot)),
                    assumption_holds: condition.assumed,
                    requirement_holds: condition.required,
                    has_prose: condition.has_prose,
                });
            }
        }
        Ok(found)
    }

    fn latest(&self, slot: &Slot) -> ElementId {
        self.schema.most_specific(&slot.declarations)[0]
    }

    fn conditions(
        &mut self,
        case: NodeId,
        usage: &Slot,
        only: Option<ElementId>,
    ) -> Outcome<Vec<(ElementId, Condition)>> {
        let schema = self.schema;
        let is_wanted = |slot: &Slot| only.is_none_or(|id| slot.declarations.contains(&id));
        let mut found = Vec::new();
        let mut has_verdict = !self.bodies(case).is_empty();
        for slot in self.nodes[case].slots.clone() {
            has_verdict |= schema.has_role(&slot, Role::Return) && !schema.fixing(&slot).is_empty();
            if schema.has_role(&slot, Role::Asserted) && is_wanted(&slot) {
                found.push((self.latest(&slot), self.member_condition(case, &slot, None)?));
            }
            if !schema.has_construct(&slot.declarations, Construct::Objective) {
                continue;
            }
            let [objective] = objects(&self.values(case, &slot)?)[..] else { continue };
            let members = self.nodes[objective].slots.clone();
            if is_wanted(&slot) && members.iter().any(|it| schema.has_role(it, Role::Required)) {
                found.push((self.latest(&slot), self.member_condition(case, &slot, None)?));
            }
            for verify in members.iter().filter(|it| schema.is_verify(it) && is_wanted(it)) {
                let mut condition = self.member_condition(objective, verify, None)?;
                condition.assumed &= self.member_condition(case, &slot, None)?.assumed;
                found.push((self.latest(verify), condition));
            }
        }
        let is_verification = schema.has_construct(&usage.types, Construct::Verification);
        if is_verification && has_verdict && is_wanted(usage) {
            let passing = [Value::Text("VerdictKind::pass".into()), Value::Boolean(true)];
            let required = matches!(&self.result(case, None)?[..], [it] if passing.contains(it));
            found.push((
                self.latest(usage),
                Condition { assumed: true, required, has_prose: false },
            ));
        }
        Ok(found)
    }
}
