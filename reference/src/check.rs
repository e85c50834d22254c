//! Whether an instance keeps each declaration of its objects' types.

use std::rc::Rc;

use abd_frontend::model::blocks::{ElementId, Expr, ExprKind, Kind, Multiplicity, Role, Scalar};
use abd_kernel::Rational;

use crate::expression::whole;
use crate::instance::{Outcome, objects, unsupported};
use crate::schema::{Slot, Sort, has_identity};
use crate::world::{Frame, NodeId, Place, World};
use crate::{Assumption, Failure, ObjectId, Rule, Value, Violation};

/// How many values one declaration allows.
pub struct Bounds {
    pub lower: usize,
    pub upper: Option<usize>,
    pub rule: Rule,
    pub declaration: ElementId,
}

impl Bounds {
    pub fn allow(&self, count: usize) -> bool {
        self.lower <= count && self.upper.is_none_or(|most| count <= most)
    }
}

/// A violation outweighs whatever is unsupported, so checking goes on past the latter.
#[derive(Default)]
struct Findings {
    unsupported: Option<Failure>,
}

impl Findings {
    fn add(&mut self, outcome: Outcome<()>) -> Outcome<()> {
        let Err(failure @ Failure::Unsupported(_)) = outcome else { return outcome };
        self.unsupported.get_or_insert(failure);
        Ok(())
    }
}

impl World<'_> {
    pub fn check(&mut self) -> Outcome<()> {
        let mut findings = Findings::default();
        if let Some(failure) = self.unread_binding.clone() {
            // It may have overridden any default, so nothing else can be said.
            return Err(failure);
        }
        if !self.schema.fixing(&self.schema.slot_of(vec![self.root])).is_empty() {
            return unsupported("a root that is bound to something");
        }
        self.require_no_driven_alias()?;
        for binding in 0..self.bindings.len() {
            findings.add(self.check_binding(binding))?;
        }
        for object in self.reached.clone() {
            for slot in self.statements(object) {
                findings.add(self.check_slot(object, &slot))?;
            }
        }
        findings.add(self.check_flows())?;
        for object in self.reached.clone() {
            findings.add(self.check_types(object))?;
            findings.add(self.check_assumptions(object))?;
        }
        findings.unsupported.map_or(Ok(()), Err)
    }

    fn check_types(&mut self, object: ObjectId) -> Outcome<()> {
        let schema = self.schema;
        let stated = schema.closure(self.instance.objects[object].types.iter().copied());
        let types = &self.nodes[object].types;
        for &id in types {
            let element = &schema.model[id];
            if element.is_definition && schema.slot_of(vec![id]).sort == Sort::Objects {
                self.require(stated.contains(&id), Rule::Type, id, object)?;
            }
            if !element.holes.is_empty() {
                return unsupported("a type with a hole");
            }
            if element.is_variation {
                let variants = schema.variants(id);
                if variants.is_empty() {
                    return unsupported("a variation with no variants");
                }
                let chosen = variants.iter().filter(|variant| types.contains(variant));
                self.require(chosen.count() == 1, Rule::Variation, id, object)?;
            }
        }
        Ok(())
    }

    pub fn check_slot(&mut self, object: ObjectId, slot: &Rc<Slot>) -> Outcome<()> {
        match slot.sort {
            Sort::Data | Sort::Objects => self.check_feature(object, slot),
            _ if self.schema.has_role(slot, Role::Asserted) => self.check_assertion(object, slot),
            // Each moment is held to the assertions of its active states, and no action has to be performed.
            Sort::Behaviour if self.schema.runs_machines => Ok(()),
            // The assertions of a case are claims.
            _ if self.schema.is_case(&slot.types) => Ok(()),
            Sort::Computed(Kind::Connection) => self.check_connection(object, slot),
            Sort::Behaviour | Sort::Computed(Kind::Calculation)
                if slot.types.iter().any(|&id| self.has_assertions(id)) =>
            {
                unsupported("an assertion in behaviour, or in a calculation's usage")
            }
            _ => Ok(()),
        }
    }

    pub fn has_assertions(&self, id: ElementId) -> bool {
        let model = self.schema.model;
        let mut members = model[id].members.iter();
        members.any(|&member| model[member].role == Role::Asserted || self.has_assertions(member))
    }

    fn check_feature(&mut self, object: ObjectId, slot: &Rc<Slot>) -> Outcome<()> {
        let schema = self.schema;
        let values = self.values(object, slot)?;
        self.check_counted(object, slot, &values)?;
        for stated in self.stated(object, slot) {
            self.require_same(&values, &stated, Rule::Redefinition, slot.key(), object)?;
        }
        for id in schema.fixing(slot) {
            let given = self.given(object, id)?;
            self.require_same(&values, &given, Rule::Value, id, object)?;
        }
        if let Some(id) = self.default_in_force(Place { node: object, key: slot.key() }) {
            let given = self.given(object, id)?;
            self.require_same(&values, &given, Rule::Default, id, object)?;
        }
        let mut distinct = values.clone();
        if slot.sort == Sort::Objects {
            distinct.sort();
            distinct.dedup();
        }
        for bounds in self.bounds(object, slot)? {
            self.require(bounds.allow(distinct.len()), bounds.rule, bounds.declaration, object)?;
        }
        for (id, superset) in self.supersets(object, slot)? {
            let all = self.values_at(&superset)?;
            self.require_subset(&values, &all, id, object)?;
        }
        if slot.sort == Sort::Data {
            self.check_data(object, slot, &values)?;
        } else if self.is_outside(&values) {
            return unsupported("a link to something in a package");
        } else {
            self.require(objects(&values).len() == values.len(), Rule::Type, slot.key(), object)?;
        }
        if slot.declarations.iter().any(|&id| !schema.model[id].holes.is_empty()) {
            return unsupported("a feature with a hole");
        }
        Ok(())
    }

    fn require_subset(
        &self,
        values: &[Value],
        all: &[Value],
        declaration: ElementId,
        object: ObjectId,
    ) -> Outcome<()> {
        let Some(stray) = values.iter().find(|it| !all.contains(it)) else { return Ok(()) };
        if self.is_outside(all) {
            return unsupported("a subset of something in a package");
        }
        let apart = match (stray, all.iter().find(|it| !values.contains(it))) {
            (&Value::Object(a), Some(&Value::Object(b))) if self.is_object(a) => Some([a, b]),
            _ => None,
        };
        Err(Failure::Violation(Violation { rule: Rule::Subsetting, declaration, object, apart }))
    }

    /// Refuses a feature that is given objects that the instance does not have.
    pub fn require_inside(&mut self, node: NodeId, slot: &Slot) -> Outcome<()> {
        for id in self.schema.fixing(slot) {
            let given = self.given(node, id)?;
            if self.is_outside(&given) {
                return unsupported("a link to something in a package");
            }
        }
        Ok(())
    }

    /// Whether some of these values are objects that the instance does not have.
    pub fn is_outside(&self, values: &[Value]) -> bool {
        objects(values).iter().any(|&node| !self.is_object(node))
    }

    /// Values are compared in order, and objects as sets.
    fn require_same(
        &mut self,
        ours: &[Value],
        theirs: &[Value],
        rule: Rule,
        declaration: ElementId,
        object: ObjectId,
    ) -> Outcome<()> {
        if let [variant @ Value::Literal(_)] = theirs
            && objects(ours).len() == ours.len()
        {
            if ours.is_empty() {
                return unsupported("a variant that is given to a usage with no member");
            }
            if matches!(*variant, Value::Literal(id) if self.schema.slot_of(vec![id]).sort == Sort::Data)
            {
                return unsupported("a literal that is given to a usage of objects");
            }
            for member in ours {
                self.require(self.are_equal(member, variant)?, rule, declaration, object)?;
            }
            return Ok(());
        }
        if ours != theirs && self.is_outside(theirs) {
            return unsupported("a link to something in a package");
        }
        let mut ours = ours.to_vec();
        let mut theirs = theirs.to_vec();
        if objects(&ours).iter().any(|&node| self.has_identity(node)) {
            let shared: Vec<_> = ours.iter().filter(|it| theirs.contains(it)).cloned().collect();
            ours.retain(|it| !shared.contains(it));
            theirs.retain(|it| !shared.contains(it));
        }
        self.require(ours.len() == theirs.len(), rule, declaration, object)?;
        for pair in ours.iter().zip(&theirs) {
            match pair {
                (&Value::Object(a), &Value::Object(b))
                    if a != b && self.is_object(a) && self.is_object(b) =>
                {
                    let apart = Some([a, b]);
                    return Err(Failure::Violation(Violation { rule, declaration, object, apart }));
                }
                (a, b) => self.require(self.are_equal(a, b)?, rule, declaration, object)?,
            }
        }
        Ok(())
    }

    pub fn bounds(&mut self, node: NodeId, slot: &Rc<Slot>) -> Outcome<Vec<Bounds>> {
        let schema = self.schema;
        let mut all = Vec::new();
        for &declaration in &slot.declarations {
            let element = &schema.model[declaration];
            let rule = Rule::Multiplicity;
            let one = Bounds { lower: 1, upper: Some(1), rule, declaration };
            // A usage that is given a collection in a package takes that collection's size.
            let named = schema.type_given_as_value(declaration).map(|id| &schema.model[id]);
            if let Some(stated) =
                element.multiplicity.as_ref().or_else(|| named?.multiplicity.as_ref())
            {
                let (lower, upper) = self.counts(self.frame_of(node, declaration), stated)?;
                all.push(Bounds { lower, upper, ..one });
            } else if schema.has_counted_variants(declaration) {
                let each = self.variant_bounds(node, declaration)?;
                let lower = each.iter().map(|it| it.lower).min().unwrap_or(0);
                let upper = each.iter().try_fold(0, |most, it| Some(it.upper?.max(most)));
                all.push(Bounds { lower, upper, ..one });
            } else if element.redefines.iter().any(|id| slot.declarations.contains(id))
                || self.has_any_number(slot, declaration)
                || self.takes_size_of_value(slot, declaration)
            {
                continue;
            } else if element.subsets.is_empty() || slot.sort == Sort::Data {
                all.push(one);
            } else if self.is_single_valued(node, slot) {
                all.push(Bounds { rule: Rule::Assumption(Assumption::SingleValued), ..one });
            }
        }
        Ok(all)
    }

    /// SysML implies one value only for an attribute, an item, a part and a port. What the library
    /// says of an opaque feature is not known.
    fn has_any_number(&self, slot: &Slot, declaration: ElementId) -> bool {
        let element = &self.schema.model[declaration];
        slot.kind == Kind::Occurrence
            || element.kind == Kind::Plain && (element.is_reference || has_identity(slot.kind))
            || slot.sort == Sort::Data && element.scalar == Some(Scalar::Opaque)
    }

    fn takes_size_of_value(&self, slot: &Slot, declaration: ElementId) -> bool {
        let model = self.schema.model;
        match model[declaration].value.as_ref().map(|value| &value.expr.kind) {
            Some(&(ExprKind::Element(id) | ExprKind::Member(_, id))) if slot.sort != Sort::Data => {
                model[id].role != Role::Variant && !self.schema.is_in_package(id)
            }
            Some(_) => true,
            None => model[declaration].references.is_some(),
        }
    }

    /// The least and the most values that a multiplicity allows.
    pub fn counts(
        &mut self,
        frame: Frame,
        stated: &Multiplicity,
    ) -> Outcome<(usize, Option<usize>)> {
        let upper = stated.upper.as_ref().map(|it| self.count(frame, it)).transpose()?;
        Ok((self.count(frame, &stated.lower)?, upper))
    }

    fn count(&mut self, frame: Frame, bound: &Expr) -> Outcome<usize> {
        match &self.values_of(frame, bound)?[..] {
            [Value::Number(count)] if whole(count)? >= 0 => Ok(whole(count)? as usize),
            _ => unsupported("a bound that is not a natural number"),
        }
    }

    /// The features that each declaration subsets. Of any other usage it takes only the type.
    pub fn supersets(
        &mut self,
        node: NodeId,
        slot: &Slot,
    ) -> Outcome<Vec<(ElementId, Vec<Place>)>> {
        let schema = self.schema;
        let mut found = Vec::new();
        for &id in &slot.declarations {
            for path in &schema.model[id].subsets {
                let is_single = !path.iter().any(|&step| schema.is_collection(&[step]));
                let is_type = matches!(path[..], [only] if schema.is_in_package(only));
                let is_sibling = matches!(path[..], [only]
                    if self.nodes[node].slots.iter().any(|it| it.declarations.contains(&only)));
                if is_type || slot.sort == Sort::Data && is_single && !is_sibling {
                    continue;
                }
                found.push((id, self.places(self.frame_of(node, id), path)?));
            }
        }
        Ok(found)
    }

    pub fn has_restricted_type(&self, slot: &Slot) -> bool {
        slot.types.iter().any(|&id| {
            let scalar = self.schema.model[id].scalar;
            matches!(scalar, Some(Scalar::Integer | Scalar::Natural | Scalar::Positive))
                || self.has_assertions(id)
                || !self.schema.variants(id).is_empty()
        })
    }

    /// The types of an attribute hold of each of its values.
    pub fn check_data(&mut self, node: NodeId, slot: &Rc<Slot>, values: &[Value]) -> Outcome<()> {
        let schema = self.schema;
        if !objects(values).is_empty() && !self.has_restricted_type(slot) {
            return Ok(());
        }
        for value in values {
            for &id in &slot.types {
                if let Some(scalar) = schema.model[id].scalar {
                    self.require(fits(value, scalar)?, Rule::Type, slot.key(), node)?;
                }
                let mut choices = Vec::new();
                for variant in schema.variants(id) {
                    let frame = self.frame_of(node, slot.key());
                    choices.extend(self.variant_value(Some(frame), variant)?);
                }
                let is_chosen = choices.is_empty() || choices.contains(value);
                self.require(is_chosen, Rule::Variation, id, node)?;
            }
            if slot.types.iter().any(|&id| self.has_assertions(id)) {
                let holder = self.use_of(Some(node), slot)?;
                self.nodes[holder].this = Some(value.clone());
                self.check_assertions(holder)?;
            }
        }
        Ok(())
    }

    pub fn check_binding(&mut self, index: usize) -> Outcome<()> {
        let binding = &self.bindings[index];
        let declaration = binding.declaration;
        let owner = binding.owner;
        let mut ends = binding.ends.clone();
        for side in 0..2 {
            if let [place] = ends[side][..]
                && let Some(fillers) = self.fillers(place)
            {
                ends[1 - side] = fillers;
                break;
            }
        }
        let left = self.values_at(&ends[0])?;
        let right = self.values_at(&ends[1])?;
        let is_computed = |node: &NodeId| self.computes(*node);
        if objects(&left).iter().chain(&objects(&right)).any(is_computed) {
            return unsupported("a binding of a computation");
        }
        if left.len() != right.len() && left.len().min(right.len()) <= 1 {
            return unsupported("a binding of one value to none or to several");
        }
        self.require_same(&left, &right, Rule::Binding, declaration, owner)
    }
}

pub fn fits(value: &Value, scalar: Scalar) -> Outcome<bool> {
    Ok(match (scalar, value) {
        (Scalar::Opaque, _)
        | (Scalar::Boolean, Value::Boolean(_))
        | (Scalar::String, Value::Text(_))
        | (
            Scalar::Real | Scalar::Quantity(_) | Scalar::Unit,
            Value::Number(_) | Value::Inexact(_),
        ) => true,
        (Scalar::ThreeVector, Value::Vector(components)) => components.len() == 3,
        (Scalar::Integer, Value::Number(n)) => n.is_integer(),
        (Scalar::Natural, Value::Number(n)) => n.is_integer() && *n >= Rational::ZERO,
        (Scalar::Positive, Value::Number(n)) => n.is_integer() && *n >= Rational::ONE,
        _ => return unsupported("a value of another sort than its attribute"),
    })
}
