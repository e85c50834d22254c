//! Analyses and verifications: the values that they leave unknown, and the checks that they ask for.

use std::rc::Rc;

use abd_frontend::model::blocks::{Direction, ElementId, Kind, Path, Role};
use abd_frontend::model::ledger::Construct;

use crate::computation::Condition;
use crate::instance::{Outcome, objects, unsupported};
use crate::schema::{Schema, Slot, Sort, Types};
use crate::world::{NodeId, Place, World};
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

    fn subject_of(&self, case: ElementId) -> Option<Rc<Slot>> {
        let slots = self.slots(&self.generals(case));
        slots.into_iter().find(|it| self.has_role(it, Role::Subject))
    }

    /// What a subject subsets, which binds it if that is a single object (CAS-11).
    fn subsetted(&self, subject: &Slot) -> Option<(ElementId, &Path)> {
        let first = |&id: &ElementId| Some((id, self.model[id].subsets.first()?));
        subject
            .declarations
            .iter()
            .find_map(first)
            .filter(|it| !it.1.iter().any(|&step| self.is_collection(&[step])))
    }

    fn is_unbound(&self, subject: &Slot) -> bool {
        self.fixing(subject).is_empty() && self.subsetted(subject).is_none()
    }

    /// Whether a case is only there to be specialised or performed (CAS-14).
    fn is_pattern(&self, case: ElementId) -> bool {
        let mut others = self.model.ids().filter(|&id| id != case);
        self.model[case].is_abstract || others.any(|id| self.generals(id).contains(&case))
    }

    /// The usage in a package, or else the definition, that a case with no value for its subject is about (CAS-11 and CAS-13).
    pub fn open_subject_type(&self, case: ElementId) -> Option<ElementId> {
        let is_case = self.is_case(&[case].into()) && self.is_in_package(case);
        let subject = is_case.then(|| self.subject_of(case)).flatten()?;
        if let Some((_, path)) = self.subsetted(&subject) {
            return path.first().copied();
        }
        let mut types = Vec::from_iter(subject.types.iter().copied());
        types.retain(|&id| self.model[id].is_definition);
        let [class] = self.most_specific(&types)[..] else { return None };
        (self.is_unbound(&subject) && !self.is_pattern(case)).then_some(class)
    }
}

impl World<'_> {
    /// What a case gives a feature that has no `=`. With `None`, the usual rules apply.
    pub fn given_by_case(&mut self, node: NodeId, slot: &Slot) -> Outcome<Option<Vec<Value>>> {
        let schema = self.schema;
        let case = self.ancestry(node).find(|&it| schema.is_case(&self.nodes[it].types));
        let Some(case) = case else { return Ok(None) };
        let place = Place { node, key: slot.key() };
        if node == case && self.is_written(place) {
            return unsupported("a value that an action assigns");
        }
        if !schema.fixing(slot).is_empty() {
            return Ok(None);
        }
        if let Some(source) = self.bound_in_case(case, place)? {
            return self.values_at(&source).map(Some);
        }
        if schema.has_role(slot, Role::Subject) {
            return self.subject_in_case(case, node, slot);
        }
        let slots = &self.nodes[case].slots;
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

    /// CAS-5: the other end of a `bind` of one of the case's own features.
    fn bound_in_case(&mut self, case: NodeId, place: Place) -> Outcome<Option<Vec<Place>>> {
        for slot in self.nodes[case].slots.clone() {
            if slot.sort != Sort::Computed(Kind::Binding) {
                continue;
            }
            if self.schema.binds_behaviour(slot.key()) {
                return unsupported("a binding of a feature of an action");
            }
            let ends = self.schema.end_paths(slot.key());
            // The ends of another binding may be reached through this very feature.
            let declarations = &self.slot(place).declarations;
            let is_own = |end: &&Path| matches!(end[..], [only] if declarations.contains(&only));
            if place.node == case
                && let Some(side) = ends.iter().position(is_own)
            {
                return Ok(Some(self.binding_ends(case, &slot)?[1 - side].clone()));
            }
        }
        Ok(None)
    }

    /// CAS-11 and CAS-12. With `None`, it is the subject of what encloses it.
    fn subject_in_case(
        &mut self,
        case: NodeId,
        node: NodeId,
        slot: &Slot,
    ) -> Outcome<Option<Vec<Value>>> {
        let schema = self.schema;
        if let Some((id, path)) = schema.subsetted(slot) {
            return self.follow(self.frame_of(node, id), path).map(Some);
        }
        if node == case || schema.has_construct(&self.nodes[case].types, Construct::Verification) {
            return Ok(None);
        }
        let mut wanted = slot.types.iter().filter(|&&id| schema.model[id].is_definition);
        let result = self.nodes[case].slots.iter().find(|it| schema.has_role(it, Role::Return));
        if slot.sort == Sort::Data
            || result.is_some_and(|it| wanted.all(|id| it.types.contains(id)))
        {
            return self.result(case, None).map(Some);
        }
        Ok(None)
    }

    /// Asks each check of a case, or `only` one, of each member of the case's subject. The case is
    /// a feature of `holder`, which is `owner` or a case in it.
    pub fn checks(
        &mut self,
        owner: ObjectId,
        holder: NodeId,
        slot: &Rc<Slot>,
        only: Option<ElementId>,
    ) -> Outcome<Vec<Satisfaction>> {
        let schema = self.schema;
        let [usage] = objects(&self.values(holder, slot)?)[..] else { return Ok(Vec::new()) };
        let slots = self.nodes[usage].slots.clone();
        let latest = self.latest(slot);
        let subjects = match slots.iter().find(|it| schema.has_role(it, Role::Subject)) {
            Some(subject) if schema.is_collection(&subject.declarations) => vec![None],
            Some(subject) if !schema.is_unbound(subject) => {
                self.values(usage, subject)?.into_iter().map(Some).collect()
            }
            Some(_) if let Some(class) = schema.open_subject_type(latest) => {
                let is_meant = owner == 0 && self.root == class;
                Vec::from_iter(is_meant.then_some(Some(Value::Object(owner))))
            }
            Some(_) if holder == owner && schema.is_pattern(latest) => Vec::new(),
            _ => vec![None],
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
                    subject: Value::Literal(latest),
                    assumption_holds: condition.assumed,
                    requirement_holds: condition.required,
                    has_prose: condition.has_prose,
                });
            }
            for inner in slots.iter().filter(|it| schema.is_case(&it.types)) {
                found.extend(self.checks(owner, case, inner, only)?);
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
        let mut has_action = false;
        let mut has_check = false;
        for slot in self.nodes[case].slots.clone() {
            has_action |= schema.has_construct(&slot.declarations, Construct::Action);
            has_check |= schema.has_role(&slot, Role::Asserted);
            has_verdict |= schema.has_role(&slot, Role::Return) && !schema.fixing(&slot).is_empty();
            if schema.has_role(&slot, Role::Asserted) && is_wanted(&slot) {
                found.push((self.latest(&slot), self.member_condition(case, &slot, None)?));
            }
            if !schema.has_construct(&slot.declarations, Construct::Objective) {
                continue;
            }
            let [objective] = objects(&self.values(case, &slot)?)[..] else { continue };
            let members = self.nodes[objective].slots.clone();
            let is_formal = members.iter().any(|it| schema.has_role(it, Role::Required));
            has_check |= is_formal || members.iter().any(|it| schema.is_verify(it));
            if is_wanted(&slot) && is_formal {
                found.push((self.latest(&slot), self.member_condition(case, &slot, None)?));
            }
            for verify in members.iter().filter(|it| schema.is_verify(it) && is_wanted(it)) {
                let mut condition = self.member_condition(objective, verify, None)?;
                condition.assumed &= self.member_condition(case, &slot, None)?.assumed;
                found.push((self.latest(verify), condition));
            }
        }
        let is_verification = schema.has_construct(&usage.types, Construct::Verification);
        if is_verification && has_verdict && !(has_action && has_check) && is_wanted(usage) {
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
