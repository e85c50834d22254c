//! The formulas of a declaration: that a value is of its type, is the one given, or has so many
//! members.

use std::rc::Rc;

use abd_kernel::{Op, Rational, Sort, Term};

use super::value::Body;
use super::{Evaluator, Fold, Instance, Polarity, Scope, Value};
use crate::base::Code;
use crate::base::source::Span;
use crate::elaborate::core::{Category, just};
use crate::elaborate::fact::Affects;
use crate::elaborate::flatten::Feature;
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::blocks::{ElementId, Expr, HoleKind, Kind, Multiplicity, Role, Scalar};

impl Evaluator<'_> {
    fn bound(&mut self, expr: &Expr, scope: &Scope) -> Result<Term> {
        match self.evaluate(expr, scope)? {
            Value::Scalar(term) if self.terms().sort(term) == Sort::PURE_NUMBER => Ok(term),
            _ => unsupported("a bound that is not one pure number", expr.span),
        }
    }

    /// A bound of a multiplicity, if it comes to a natural number.
    pub fn constant_bound(&mut self, expr: &Expr, scope: &Scope) -> Option<Rational> {
        let term = self.bound(expr, scope).ok()?;
        self.terms().as_number(term).filter(|it| it.is_integer() && **it >= Rational::ZERO).cloned()
    }

    /// That a count is within a multiplicity that is written in `home`.
    pub fn within(
        &mut self,
        count: Term,
        stated: &Multiplicity,
        home: ElementId,
        holder: &Rc<Instance>,
    ) -> Result<Term> {
        let scope = Scope { home, instance: holder.clone() };
        let least = self.bound(&stated.lower, &scope)?;
        let most = stated.upper.as_ref().map(|upper| self.bound(upper, &scope)).transpose()?;
        let t = self.terms();
        Ok(match most {
            Some(most) if most == least => t.equal(count, least),
            Some(most) => t.and(&[t.at_most(least, count), t.at_most(count, most)]),
            None => t.at_most(least, count),
        })
    }

    /// What the elements of `lineage` say of the values of the attribute `id`.
    pub fn type_formula(
        &mut self,
        id: ElementId,
        lineage: &[ElementId],
        holder: &Rc<Instance>,
        is_constrained: bool,
    ) -> Result<Term> {
        let core = self.core;
        let span = self.model[id].span;
        let mut holes = lineage.iter().flat_map(|&it| &core.model[it].holes);
        if let Some(hole) = holes.find(|hole| hole.kind == HoleKind::Unsupported) {
            return Err(Reason::of_hole(hole));
        }
        let stored = self.stored_value(
            holder.term().unwrap_or(Term::INVALID),
            &Feature::of(core, id),
            span,
        )?;
        let first_values = self.first_values(&stored);
        if !first_values.is_empty() {
            let each =
                self.fold(&Value::sequence(first_values), Fold::All, span, &mut |this, item| {
                    this.is_of_type(id, lineage, item, holder)
                })?;
            return Ok(self.logic().both(each, self.type_of_sum(id, stored)));
        }
        if let Ok(formula) =
            self.scalar(&stored, span).map(|_| self.is_of_type(id, lineage, &stored, holder))
        {
            return formula;
        }
        if let Some(Ok(listed @ Value::Sequence(_))) =
            core[id].binding.map(|it| self.given_by(it, holder, span))
        {
            return self.fold(&listed, Fold::All, span, &mut |this, item| {
                this.is_of_type(id, lineage, item, holder)
            });
        }
        let is_numeric = matches!(self.sorts.of(core[id].root_feature), Some(Sort::Number(_)));
        if is_constrained
            || is_numeric && lineage.iter().any(|&it| core.variants(it).next().is_some())
        {
            return unsupported("what a type says of each value of a collection", span);
        }
        Ok(self.type_of_sum(id, stored))
    }

    /// The sum of several values is whole if they are, and is no less than they are.
    fn type_of_sum(&self, id: ElementId, stored: Value) -> Term {
        let t = self.terms();
        self.logic().all(match (stored, self.core[id].scalar) {
            (Value::Bag { total, size, .. }, Some(Scalar::Positive))
                if t.sort(total) == Sort::PURE_NUMBER =>
            {
                self.wholeness(Some(Scalar::Natural), t.difference(total, size))
            }
            (Value::Bag { total, .. }, scalar) => self.wholeness(scalar, total),
            _ => Vec::new(),
        })
    }

    /// What the elements of `lineage` say of one value of the usage `id`, if it is there.
    fn is_of_type(
        &mut self,
        id: ElementId,
        lineage: &[ElementId],
        value: &Value,
        holder: &Rc<Instance>,
    ) -> Result<Term> {
        let (guard, term) = self.scalar(value, self.model[id].span)?;
        let conditions = self.type_conditions(id, lineage, term, Some(holder))?;
        let logic = self.logic();
        Ok(logic.implies(guard, logic.all(conditions.into_iter().map(|it| it.0).collect())))
    }

    /// What the elements of `lineage` say of `term`, which is a value of the usage `id`.
    pub fn type_conditions(
        &mut self,
        id: ElementId,
        lineage: &[ElementId],
        term: Term,
        holder: Option<&Rc<Instance>>,
    ) -> Result<Vec<(Term, Span)>> {
        let core = self.core;
        let span = self.model[id].span;
        let mut found = Vec::new();
        let body = Body::Scalar(term);
        let instance = Rc::new(Instance { classes: just(id), parent: holder.cloned(), body });
        for &general in lineage.iter().filter(|&&it| core[it].category == Category::Value) {
            let element = &self.model[general];
            if let Some(hole) = element.holes.iter().find(|hole| hole.kind != HoleKind::MissingType)
            {
                return Err(Reason::of_hole(hole));
            }
            found.extend(self.wholeness(element.scalar, term).into_iter().map(|fact| (fact, span)));
            let chosen = (element.role == Role::Variant).then_some(general);
            let mut choices = Vec::new();
            for variant in core.variants(general).chain(chosen) {
                let value = self.named_value(variant, span)?;
                let span = self.model[variant].span;
                choices.push(self.equal_values(
                    &Value::Scalar(term),
                    &value,
                    Polarity::Neither,
                    span,
                )?);
            }
            if !choices.is_empty() {
                found.push((self.logic().any(choices), span));
            }
            let is_asserted = |&&it: &&ElementId| {
                core[it].kind == Kind::Constraint && core[it].role == Role::Asserted
            };
            for &constraint in element.members.iter().filter(is_asserted) {
                let span = self.model[constraint].span;
                let frame = self.open_frame(&just(constraint), Some(&instance), span)?;
                found.extend(
                    self.condition(&frame, Polarity::Positive, span)?.map(|fact| (fact, span)),
                );
            }
        }
        Ok(found)
    }

    pub(super) fn wholeness(&self, scalar: Option<Scalar>, term: Term) -> Vec<Term> {
        let t = self.terms();
        let least = match scalar.filter(|_| t.sort(term) == Sort::PURE_NUMBER) {
            Some(Scalar::Integer) => None,
            Some(Scalar::Natural) => Some(0),
            Some(Scalar::Positive) => Some(1),
            _ => return Vec::new(),
        };
        let is_whole = t.equal(t.make(Op::Floor, &[term]), term);
        std::iter::once(is_whole)
            .chain(least.map(|least| t.at_most(t.integer(least), term)))
            .collect()
    }

    /// What the types of a collection say of each of the values that `id` gives it.
    fn members_are_of_type(
        &mut self,
        id: ElementId,
        given: &Value,
        holder: &Rc<Instance>,
        span: Span,
    ) -> Result<Term> {
        let core = self.core;
        let declarations =
            self.flat.feature(&holder.classes, id).map_or(just(id), |it| it.declarations);
        let lineage = core.ancestry(&declarations, |it| core[it].is_restricted);
        if lineage.is_empty() || matches!(given, Value::Bag { .. }) || core[id].bounds.is_optional()
        {
            return Ok(self.terms().truth(true));
        }
        self.fold(given, Fold::All, span, &mut |this, item| {
            this.is_of_type(id, &lineage, item, holder)
        })
    }

    /// Whether the attribute `id` holds one value, and what it is given may be of another shape.
    fn may_not_fit(&mut self, id: ElementId, given: &Value, span: Span) -> bool {
        let info = &self.core[id];
        if matches!(given, Value::Scalar(_)) {
            return info.scalar == Some(Scalar::ThreeVector);
        }
        let is_vector = matches!(self.where_present(given, span), Ok((_, Value::Vector(_))));
        match info.scalar {
            _ if !info.bounds.is_single() => false,
            Some(Scalar::ThreeVector) => !is_vector,
            // A list may stand for one array, or one vector of any length.
            Some(Scalar::Opaque) => false,
            scalar if is_vector => scalar.is_some(),
            _ => !self.is_at_most_one(given, span),
        }
    }

    /// That a default is among the values of each enumeration and variation that these classes add
    /// to its types. If it is not, the choice of one of those values overrides it.
    pub fn default_is_choice(
        &mut self,
        id: ElementId,
        classes: &[ElementId],
        holder: &Rc<Instance>,
    ) -> Result<Term> {
        let core = self.core;
        let span = self.model[id].span;
        let declarations = self.flat.feature(classes, id).map_or(just(id), |it| it.declarations);
        let choices = declarations.iter().flat_map(|&it| core[it].choices.iter().copied());
        let added: Vec<_> =
            choices.filter(|&it| self.model[it].is_definition && !core.is_a(id, it)).collect();
        if added.is_empty() {
            return Ok(self.terms().truth(true));
        }
        let given = self.given_by(id, holder, span)?;
        self.fold(&given, Fold::All, span, &mut |this, item| {
            this.is_of_type(id, &added, item, holder)
        })
    }

    /// That an attribute has the value which its declaration `id` gives.
    pub fn value_formula(&mut self, id: ElementId, holder: &Rc<Instance>) -> Result<Term> {
        let element = &self.model[id];
        let root_feature = self.core[id].root_feature;
        let span = element.value.as_ref().map_or(element.span, |value| value.expr.span);
        let (Some(operator), Some(owner)) = (self.symbols.operator(root_feature), holder.term())
        else {
            return Err(Reason::Error(span));
        };
        let given = self.given_by(id, holder, span)?;
        self.context.has_misfit |= self.may_not_fit(id, &given, span);
        if self.core.is_vector(id) {
            self.context.has_guess |= self.sorts.is_guessed(root_feature);
            let stored = self.stored_value(owner, &Feature::of(self.core, id), span)?;
            let own = self.components(&stored, span)?.len();
            let other = self.components(&given, span)?.len();
            if own != other && self.core[id].scalar == Some(Scalar::ThreeVector) {
                self.context.has_misfit = true;
                let name = self.words.name(id);
                let message = format!("`{name}` has {own} components, and this value has {other}");
                return Err(self.reporter.error(Code::Type, span, message));
            }
            return self.equal_vectors([&stored, &given], span);
        }
        let own = self.symbols.applied(operator, owner);
        self.context.has_guess |= self.sorts.is_guessed(root_feature);
        let sort = self.terms().sort(own);
        let is_single = self.core[id].bounds.is_single();
        let (guard, term) = match sort {
            Sort::Number(_) if !is_single => (self.terms().truth(true), self.sum(&given, span)?),
            _ if !is_single => {
                self.scalar(&given, span).unwrap_or((self.terms().truth(false), own))
            }
            _ => self.scalar(&given, span)?,
        };
        let term = self.assign(term, sort, id, span)?;
        let mut all = Vec::new();
        if term != own {
            all.push(self.logic().implies(guard, self.terms().equal(own, term)));
        }
        if !is_single {
            let size = self.symbols.size(owner, root_feature);
            let count = self.size(&given, span)?;
            all.push(self.terms().equal(size, count));
            all.push(self.members_are_of_type(id, &given, holder, span)?);
            let stored = self.stored_value(owner, &Feature::of(self.core, id), span)?;
            if self.survey.itemised.contains_key(&root_feature) {
                match self.same_items([&stored, &given], span) {
                    Ok(formula) => all.push(formula),
                    Err(reason @ Reason::Unsupported(..)) => {
                        self.context.unsupported.push((Affects::Values(operator), reason));
                    }
                    Err(reason) => return Err(reason),
                }
            }
        }
        Ok(self.logic().all(all))
    }
}
