//! Mends an unfolded instance where the theory is known to say less than the model.
//!
//! Whatever is mended is checked again in full, so an accepted instance is a true implementation.

use std::collections::BTreeSet;

use abd_frontend::model::blocks::Scalar;
use abd_kernel::{Rational, Symbol};

use super::unfold::{MAX_OBJECTS, TOO_LARGE, Unfolding};
use crate::instance::{Outcome, objects, unsupported};
use crate::schema::Sort;
use crate::world::World;
use crate::{Failure, Object, ObjectId, Rule, Unstated, Value, Violation};

pub const COPIES_DIFFER: &str = "two copies of a bound object that differ";

impl Unfolding<'_> {
    /// Runs a question of the reference, and fills in what it turns out to need. Where several
    /// symbols stand for one attribute, the one among `preferred` is meant.
    pub fn ask<T>(
        &mut self,
        preferred: &BTreeSet<Symbol>,
        question: impl Fn(&mut World<'_>) -> Outcome<T>,
    ) -> Outcome<T> {
        let mut forgotten = BTreeSet::new();
        loop {
            let failure = match question(&mut self.world()) {
                Ok(answer) => return Ok(answer),
                Err(failure) => failure,
            };
            match &failure {
                Failure::Unstated(gap) => self.fill(gap, preferred)?,
                Failure::Violation(violation) => match violation.apart {
                    Some([a, b]) if self.are_copies(a, b) => self.merge(a.min(b), a.max(b))?,
                    None if self.has_merged && violation.rule == Rule::Redefinition => {
                        return unsupported(COPIES_DIFFER);
                    }
                    _ if self.is_unread(violation)
                        && forgotten.insert((violation.object, violation.declaration)) =>
                    {
                        self.forget(violation)?;
                    }
                    _ => return Err(failure),
                },
                Failure::Unsupported(_) => return Err(failure),
            }
        }
    }

    fn is_unread(&self, violation: &Violation) -> bool {
        matches!(violation.rule, Rule::Value | Rule::Default)
            && self.names.unread.affects(self.names.schema, violation.declaration)
    }

    /// Leaves a value for the reference to work out.
    fn forget(&mut self, violation: &Violation) -> Outcome<()> {
        let world = self.world();
        let slot = world.slot(world.place(violation.object, violation.declaration)?);
        let features = &mut self.instance.objects[violation.object].features;
        features.retain(|path, _| !slot.declarations.contains(&path[0]));
        self.is_completed = true;
        Ok(())
    }

    fn fill(&mut self, gap: &Unstated, preferred: &BTreeSet<Symbol>) -> Outcome<()> {
        let values = match self.missing_values(gap, preferred) {
            Some(values) if !self.needs_placeholders(gap, &values) => values,
            sized => {
                let values = self.placeholders(gap, sized.map(|it| it.len()))?;
                self.is_completed = true;
                values
            }
        };
        self.instance.state(gap, values);
        Ok(())
    }

    fn needs_placeholders(&self, gap: &Unstated, values: &[Value]) -> bool {
        let world = self.world();
        world.is_object(gap.place.node) && self.has_only_size(&world.slot(gap.place), values)
    }

    /// Any values of a feature's type. With no `size` from the theory, no expression may name it.
    fn placeholders(&self, gap: &Unstated, size: Option<usize>) -> Outcome<Vec<Value>> {
        let schema = self.names.schema;
        let mut world = self.world();
        if gap.object != Some(gap.place.node) {
            return unsupported("a feature that has no symbol");
        }
        let slot = world.slot(gap.place);
        let is_named = slot.declarations.iter().any(|id| schema.named.contains(id));
        if slot.sort != Sort::Data || size.is_none() && is_named {
            return unsupported("a feature that has no symbol");
        }
        let Ok(bounds) = world.bounds(gap.place.node, &slot) else {
            return unsupported("a feature that has no symbol, and a computed size");
        };
        let size = size.or(bounds.iter().map(|it| it.lower).max()).unwrap_or(1);
        if size > MAX_OBJECTS {
            return unsupported(TOO_LARGE);
        }
        let variant = slot.types.iter().flat_map(|&id| schema.variants(id)).next();
        let scalar = slot.types.iter().find_map(|&id| schema.model[id].scalar);
        let one = match (variant, scalar) {
            (Some(variant), _) => world.variant_value(None, variant)?,
            (None, Some(Scalar::Boolean)) => vec![Value::Boolean(false)],
            (None, Some(Scalar::String)) => vec![Value::Text(String::new())],
            (None, Some(Scalar::ThreeVector)) => {
                vec![Value::Vector(vec![Value::Number(Rational::ONE); 3])]
            }
            (None, _) => vec![Value::Number(Rational::ONE)],
        };
        Ok(vec![one; size].concat())
    }

    fn missing_values(&self, gap: &Unstated, preferred: &BTreeSet<Symbol>) -> Option<Vec<Value>> {
        let model = self.names.schema.model;
        let object = gap.object.unwrap_or(0);
        let slot = self.names.schema.redefinitions(*gap.path.last()?);
        if let (Some(_), [_]) = (gap.object, &gap.path[..]) {
            return self.values(object, slot.iter().find_map(|id| self.names.members.get(id))?);
        }
        let operators = slot.iter().filter_map(|&id| self.names.operators.get(&model[id].span));
        let mut symbols: Vec<Symbol> = operators.flatten().copied().collect();
        if symbols.len() > 1 {
            symbols.retain(|symbol| preferred.contains(symbol));
        }
        let [symbol] = symbols[..] else { return None };
        let is_single = slot.iter().all(|&id| model[id].multiplicity.is_none());
        Some(vec![self.operator_value(object, symbol).filter(|_| is_single)?])
    }

    /// The theory has a copy where an object is bound across owners, or where a structured value is.
    fn are_copies(&self, a: ObjectId, b: ObjectId) -> bool {
        self.owner(a) != self.owner(b) || !self.world().has_identity(a)
    }

    fn merge(&mut self, kept: ObjectId, copy: ObjectId) -> Outcome<()> {
        self.has_merged = true;
        let Object { types, features, other_parts } = self.instance.objects[copy].clone();
        self.instance.objects[kept].types.extend(types);
        self.instance.objects[kept].other_parts.extend(other_parts);
        let mut pairs = Vec::new();
        for (path, theirs) in features {
            let ours = self.instance.objects[kept].features.entry(path).or_insert(theirs.clone());
            if ours.len() != theirs.len() || objects(ours).is_empty() && *ours != theirs {
                return unsupported(COPIES_DIFFER);
            }
            pairs.extend(objects(ours).into_iter().zip(objects(&theirs)));
        }
        for object in &mut self.instance.objects {
            for value in object.features.values_mut().flatten() {
                if *value == Value::Object(copy) {
                    *value = Value::Object(kept);
                }
            }
        }
        self.instance.objects[copy] = Object::default();
        for (a, b) in pairs {
            if a != b && a != copy && b != copy {
                self.merge(a.min(b), a.max(b))?;
            }
        }
        Ok(())
    }
}
