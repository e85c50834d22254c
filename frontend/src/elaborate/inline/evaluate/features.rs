//! What a feature of an instance holds: an operator, a property, or the value that it is bound to.

use std::rc::Rc;

use abd_kernel::{Dimension, Symbol, Term};

use super::value::{Body, Many};
use super::{Evaluator, Instance, Scope, Step, Value};
use crate::base::source::Span;
use crate::elaborate::core::{Category, Classes, ObjectBinding, Ownership};
use crate::elaborate::flatten::{Feature, FlatClass};
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::blocks::{ElementId, Kind, Scalar};
use crate::model::ledger::Construct;

impl Evaluator<'_> {
    pub fn read(&mut self, holder: &Rc<Instance>, id: ElementId, span: Span) -> Result<Value> {
        if let (Some(total), Some(term)) = (self.total_named(id), holder.term()) {
            return Ok(Value::Scalar(self.symbols.applied(total, term)));
        }
        if self.core.is_state(id)
            || self.is_one_action(holder, id)
            || matches!(holder.body, Body::State { .. })
        {
            return self.read_of_state(holder, id, span);
        }
        if self.is_portion(id) {
            return self.open_portion(holder, id, span);
        }
        if let Body::Portion(portion) = &holder.body {
            return self.read_in_portion(holder, portion, id, span);
        }
        let Some(feature) = self.flat.feature(&holder.classes, id) else {
            if let Body::Object { original: Some(original), .. } = &holder.body {
                return self.read(original, id, span);
            }
            if self.is_frame_of(holder, Kind::Calculation) && self.core.is_feature(id) {
                let result = self.calculate(holder, span)?;
                return self.inline(span, |this| this.map(&result, &Step::Member(id, span)));
            }
            let name = self.words.name(id);
            let of = self.words.describe(&holder.classes);
            return match self.core.is_feature(id) {
                true => unsupported(format!("`{name}`, which `{of}` does not have"), span),
                false if self.is_case(holder) => {
                    unsupported(format!("what the action `{name}` computes"), span)
                }
                false => {
                    unsupported(format!("`{name}`, which is not a part, an item or a port"), span)
                }
            };
        };
        if [feature.root_feature, feature.id()]
            .iter()
            .any(|&it| self.model.construct(it) == Some(Construct::Repeating))
        {
            return unsupported(
                format!("the members of `{}`, which may repeat", self.words.name(id)),
                span,
            );
        }
        match (&holder.body, self.core[feature.id()].category) {
            (Body::Frame(_), _) => self.read_in_frame(holder, &feature, span),
            (_, Category::Inlined) if self.are_many_connections(&feature.declarations) => {
                unsupported(
                    format!(
                        "the members of `{}`, a collection of connections",
                        self.words.name(id)
                    ),
                    span,
                )
            }
            (_, Category::Inlined) => {
                self.open_frame(&feature.declarations, Some(holder), span).map(Value::Instance)
            }
            (&Body::Object { term, .. }, Category::Value) => {
                self.read_scalar(holder, term, &feature, span)
            }
            (Body::Object { .. }, _) => self.read_objects(holder, &feature, span),
            _ => self.read_unplaced(holder, &feature, span),
        }
    }

    /// The total that an attribute added by `Rollup::declare` stands for.
    fn total_named(&self, id: ElementId) -> Option<Symbol> {
        self.symbols.totals[self.options.rollups.iter().position(|it| it.totals.contains(&id))?]
    }

    /// The features of some classes, at the price of going through them.
    pub(super) fn features(&mut self, classes: &Classes, span: Span) -> Result<FlatClass> {
        let features = self.flat.features(classes);
        self.spend(features.len() / 8, span)?;
        Ok(features)
    }

    /// The value that a declaration gives, for the instance that has its feature.
    pub fn given_by(
        &mut self,
        source: ElementId,
        holder: &Rc<Instance>,
        span: Span,
    ) -> Result<Value> {
        let element = &self.model[source];
        let (Some(home), Some(value)) = (element.owner, &element.value) else {
            return Err(Reason::Error(span));
        };
        let scope = Scope { home, instance: holder.clone() };
        let given = self.inline(span, |this| this.evaluate(&value.expr, &scope))?;
        self.check_dimension(given, source, value.expr.span)
    }

    fn read_unplaced(
        &mut self,
        holder: &Rc<Instance>,
        feature: &Feature,
        span: Span,
    ) -> Result<Value> {
        let is_object = self.core[feature.id()].category.is_object();
        match feature.binding {
            Some(binding) if !is_object => self.given_by(binding, holder, span),
            None if is_object && feature.bounds.is_single() => {
                let classes = feature.classes.clone();
                Ok(Value::Instance(Instance::unplaced(classes, Some(holder.clone()))))
            }
            _ => {
                let name = self.words.name(feature.id());
                let of = self.words.describe(&holder.classes);
                unsupported(
                    format!("`{name}` of `{of}`, which is not fixed and not in the subject"),
                    span,
                )
            }
        }
    }

    fn read_scalar(
        &mut self,
        holder: &Rc<Instance>,
        term: Term,
        feature: &Feature,
        span: Span,
    ) -> Result<Value> {
        let bounds = feature.bounds;
        // Only its value tells how long such a vector is.
        let info = &self.core[feature.id()];
        let has_own_length = info.components.is_some() && info.scalar != Some(Scalar::ThreeVector);
        if let Some(binding) = feature.binding
            && (!bounds.is_single() || has_own_length || self.context.wants_constants)
        {
            return self.given_by(binding, holder, span);
        }
        let value = self.stored_value(term, feature, span)?;
        self.check_real(feature, span)?;
        if let Value::Scalar(read) = value
            && self.terms().dimension(read) == Some(Dimension::MASS)
        {
            self.context.masses.reads.push((read, holder.classes.clone(), feature.clone()));
        }
        Ok(value)
    }

    /// The sort of an attribute with no type is a guess, on which no proof may rest if it is in doubt.
    pub(super) fn check_real(&self, feature: &Feature, span: Span) -> Result<()> {
        if self.survey.unreal.includes(self.core, feature) {
            let name = self.words.name(feature.id());
            return unsupported(format!("`{name}`, which may not be a real number"), span);
        }
        Ok(())
    }

    /// An attribute as its operators hold it.
    pub fn stored_value(&mut self, holder: Term, feature: &Feature, span: Span) -> Result<Value> {
        let Some(operator) = self.symbols.operator(feature.root_feature) else {
            let name = self.words.name(feature.id());
            return unsupported(format!("`{name}`, which is no number, truth value or text"), span);
        };
        self.context.has_guess |= self.sorts.is_guessed(feature.root_feature);
        let total = self.symbols.applied(operator, holder);
        let bounds = feature.bounds;
        if self.core.is_vector(feature.id()) || self.core.is_vector(feature.root_feature) {
            if !bounds.is_single() || !self.core.is_vector(feature.root_feature) {
                return unsupported(
                    format!("`{}`, which may not be one vector", self.words.name(feature.id())),
                    span,
                );
            }
            return Ok(self.stored_vector(holder, feature.root_feature));
        }
        if bounds.is_single() {
            return Ok(Value::Scalar(total));
        }
        let size = self.symbols.size(holder, feature.root_feature);
        Ok(match bounds.is_optional() {
            true => {
                self.when(self.terms().at_most(self.terms().integer(1), size), Value::Scalar(total))
            }
            false => Value::Bag { total, size, bounds, holder, feature: feature.root_feature },
        })
    }

    /// A usage that is bound to others is read as them.
    fn read_objects(
        &mut self,
        holder: &Rc<Instance>,
        feature: &Feature,
        span: Span,
    ) -> Result<Value> {
        let core = self.core;
        let classes = feature.classes.clone();
        match feature.binding.map(|binding| (binding, core.object_binding(binding))) {
            Some((binding, ObjectBinding::Siblings(_) | ObjectBinding::Indexed(..))) => {
                let given = self.given_by(binding, holder, span)?;
                self.map(&given, &Step::Narrow(classes))
            }
            Some((binding, ObjectBinding::Foreign)) => {
                let given = self.given_by(binding, holder, span)?;
                if self.all_have(&given, &classes, span)? {
                    return Ok(given);
                }
                // What its own types add is known only of its copy.
                match (self.fillers(holder, feature), given) {
                    (Value::Instance(mut copy), Value::Instance(given)) => {
                        if let Body::Object { original, .. } = &mut Rc::make_mut(&mut copy).body {
                            *original = Some(given);
                        }
                        Ok(Value::Instance(copy))
                    }
                    (copy, _) => Ok(copy),
                }
            }
            _ => Ok(self.fillers(holder, feature)),
        }
    }

    /// A usage as its property holds it.
    pub fn fillers(&mut self, owner: &Rc<Instance>, feature: &Feature) -> Value {
        let set = self.symbols.members(owner.term().unwrap_or(Term::INVALID), feature.root_feature);
        let bounds = feature.bounds;
        let classes = feature.classes.clone();

        let is_owned =
            owner.is_owned() && self.core[feature.root_feature].ownership != Ownership::Reference;
        if bounds.is_single() {
            let term = self.terms().first(set);
            return Value::Instance(Instance::object(classes, Some(owner.clone()), term, is_owned));
        }
        let feature = feature.root_feature;
        Value::Many(Rc::new(Many {
            owner: owner.clone(),
            feature,
            set,
            bounds,
            classes,
            is_owned,
            steps: Vec::new(),
        }))
    }
}
