//! The axioms of an attribute: what its type allows, how many values it has, and its value.

use std::rc::Rc;

use abd_kernel::{Op, Rational, Sort, Term};

use super::Site;
use crate::blocks::{ElementId, HoleKind, Kind, Role, Scalar};
use crate::elaborate::Elaborator;
use crate::elaborate::catalog::{Feature, Nature};
use crate::elaborate::evaluate::{
    Body, Failure, Fold, Instance, Lean, Outcome, Value, unsupported,
};
use crate::elaborate::symbols::Source;
use crate::source::Span;

impl Elaborator<'_> {
    pub(super) fn state_attribute(&mut self, site: &Site, id: ElementId) {
        let (element, catalog) = (&self.model[id], self.catalog.clone());
        let (family, source) = (catalog[id].family, Source::declaration(element.span));
        self.warn_of_override(id);
        // Nothing can speak of an attribute with no sort, so it restricts nothing.
        let Some(operator) = self.operator(family) else { return };
        self.check_declared_dimension(id);
        for other in
            catalog.redefined(id).map(|other| catalog[other].family).filter(|&it| it != family)
        {
            let Some(same) = self.operator(other) else { continue };
            self.restrict(site, element.span, &mut |this, _| {
                let [own, same] = [operator, same].map(|it| this.applied(it, this.subject()));
                this.equation(own, same, element.span)
            });
        }
        if !catalog.bounds(family).is_single() {
            self.state_size(site, id);
        }
        self.state_facts(site, id);
        let is_collection = |&it: &ElementId| {
            self.model[it].multiplicity.is_some() && catalog[it].nature == Nature::Scalar
        };
        let supersets = element.subsets.iter().filter_map(|path| path.last().copied());
        for other in
            supersets.filter(|it| is_collection(it) && catalog.is_feature(*it)).collect::<Vec<_>>()
        {
            for symbol in [Some(operator), self.operator(catalog[other].family)] {
                let failure =
                    Failure::Unsupported("an attribute that subsets another".into(), element.span);
                self.leave_gap(site, symbol, failure, source);
            }
        }
        if catalog[id].binding == Some(id) {
            self.state_value(site, id, source);
            self.state_same_items(site, id);
        }
    }

    /// The operators of a collection hold only its sum and its size, so where it is given two
    /// values by `=`, their items are compared.
    fn state_same_items(&mut self, site: &Site, id: ElementId) {
        let (catalog, span) = (self.catalog.clone(), self.model[id].span);
        for earlier in catalog.redefined(id).filter_map(|it| catalog[it].binding) {
            let text = |it: ElementId| {
                self.model[it].value.as_ref().map(|it| self.sources.text(it.expr.span))
            };
            if !catalog.bounds(id).is_optional() && text(id) != text(earlier) {
                self.restrict(site, span, &mut |this, holder| {
                    let (own, other) =
                        (this.given_by(id, holder, span)?, this.given_by(earlier, holder, span)?);
                    this.equal_values(&own, &other, Lean::Positive, span)
                });
            }
        }
    }

    /// A redefinition has the operator of what it redefines, so it cannot have another dimension.
    fn check_declared_dimension(&mut self, id: ElementId) {
        let (span, family) = (self.model[id].span, self.catalog[id].family);
        if let (Some(Scalar::Quantity(own)), Some(Scalar::Quantity(first))) =
            (self.catalog[id].scalar, self.catalog[family].scalar)
            && own != first
        {
            let message = format!(
                "`{}` has another dimension than the attribute that it redefines",
                self.name(id)
            );
            self.error("dimension", span, message);
        }
    }

    fn state_size(&mut self, site: &Site, id: ElementId) {
        let (element, family) = (&self.model[id], self.catalog[id].family);
        let (size, total) = (self.size_operator(family), self.operator(family));
        if let Some(total) = total.filter(|_| id == family) {
            let ([size, total], t) =
                ([size, total].map(|it| self.applied(it, self.subject())), self.terms());
            let mut facts =
                vec![t.equal(t.make(Op::Floor, &[size]), size), t.at_most(t.integer(0), size)];
            if t.dimension(total).is_some() {
                let is_zero = t.equal(total, t.number_like(Rational::ZERO, total));
                facts.push(t.implies(t.at_most(size, t.integer(0)), is_zero));
            }
            facts
                .into_iter()
                .for_each(|fact| self.always(site.about, fact, Source::plumbing(element.span)));
        }
        if let Some(stated) = &element.multiplicity {
            self.restrict(site, element.span, &mut |this, holder| {
                let size = this.applied(size, holder.term().unwrap_or(Term::INVALID));
                this.within(size, stated, site.owner, holder)
            });
        }
    }

    /// States what the types that a declaration brings say of its value.
    fn state_facts(&mut self, site: &Site, id: ElementId) {
        let (catalog, span) = (self.catalog.clone(), self.model[id].span);
        let redefined: Vec<_> = catalog.redefined(id).collect();
        let is_new = |it: ElementId| catalog[it].is_restricted && !catalog.any_is_a(&redefined, it);
        let lineage = catalog.ancestry(&[id], is_new);
        if lineage.is_empty() {
            return;
        }
        let feature = Feature::of(&catalog, id);
        // A value that is not read is taken to be of its type, unless a constraint says more.
        let has_constraint = |&it: &ElementId| {
            self.model[it].members.iter().any(|&it| catalog[it].role == Role::Asserted)
        };
        let is_constrained = lineage.iter().any(has_constraint);
        let defined = self.operator(feature.family).filter(|_| !is_constrained);
        let outcome = self.formulate(site, false, &mut |this, holder| {
            let value =
                this.stored_value(holder.term().unwrap_or(Term::INVALID), &feature, span)?;
            let Ok((guard, term)) = this.scalar(&value, span) else {
                return this.facts_of_collection(id, &lineage, &value, holder, is_constrained);
            };
            let facts = this.facts_of_value(id, &lineage, term, Some(holder))?;
            Ok(this.implies(guard, this.all(facts.into_iter().map(|fact| fact.0).collect())))
        });
        match outcome {
            Ok(formula) => _ = self.commit(site, formula, Source::declaration(span), defined),
            Err(failure) => {
                let symbol = self.operator(feature.family);
                self.leave_gap(site, symbol, failure, Source::declaration(span));
            }
        }
    }

    /// What the elements of `lineage` say of `term`, which is a value of the usage `id`.
    pub(in crate::elaborate) fn facts_of_value(
        &mut self,
        id: ElementId,
        lineage: &[ElementId],
        term: Term,
        holder: Option<&Rc<Instance>>,
    ) -> Outcome<Vec<(Term, Span)>> {
        let (catalog, span, mut facts) = (self.catalog.clone(), self.model[id].span, Vec::new());
        let body = Body::Scalar(term);
        let instance = Rc::new(Instance { classes: [id].into(), parent: holder.cloned(), body });
        for &general in lineage.iter().filter(|&&it| catalog[it].nature == Nature::Scalar) {
            let element = &self.model[general];
            if let Some(hole) = element.holes.iter().find(|hole| hole.kind != HoleKind::MissingType)
            {
                return Err(Self::failure_of(hole));
            }
            facts.extend(self.wholeness(element.scalar, term).into_iter().map(|fact| (fact, span)));
            let chosen = (element.role == Role::Variant).then_some(general);
            let mut choices = Vec::new();
            for variant in catalog.variants(general).chain(chosen) {
                let value = self.named_value(variant, span)?;
                choices.push(self.equal_values(
                    &Value::Scalar(term),
                    &value,
                    Lean::Neither,
                    self.model[variant].span,
                )?);
            }
            facts.extend((!choices.is_empty()).then(|| (self.any(choices), span)));
            let is_asserted = |&&it: &&ElementId| {
                catalog[it].kind == Kind::Constraint && catalog[it].role == Role::Asserted
            };
            for &constraint in element.members.iter().filter(is_asserted) {
                let span = self.model[constraint].span;
                let frame = self.open_frame(&[constraint].into(), Some(&instance), span)?;
                facts
                    .extend(self.condition(&frame, Lean::Positive, span)?.map(|fact| (fact, span)));
            }
        }
        Ok(facts)
    }

    /// What the elements of `lineage` say of each value of a collection, if its values are listed.
    fn facts_of_collection(
        &mut self,
        id: ElementId,
        lineage: &[ElementId],
        stored: &Value,
        holder: &Rc<Instance>,
        is_constrained: bool,
    ) -> Outcome<Term> {
        let span = self.model[id].span;
        let given = self.catalog[id].binding.map(|it| self.given_by(it, holder, span));
        if let Some(Ok(listed @ Value::Sequence(_))) = given {
            return self.fold(&listed, Fold::All, span, &mut |this, item| {
                let (guard, term) = this.scalar(item, span)?;
                let facts = this.facts_of_value(id, lineage, term, Some(holder))?;
                Ok(this.implies(guard, this.all(facts.into_iter().map(|fact| fact.0).collect())))
            });
        }
        let is_numeric = matches!(self.sorts.of(self.catalog[id].family), Some(Sort::Number(_)));
        let has_variants = |&it: &ElementId| self.catalog.variants(it).next().is_some();
        if is_constrained || is_numeric && lineage.iter().any(has_variants) {
            return unsupported("what a type says of each value of a collection", span);
        }
        Ok(self.facts_of_sum(id, stored))
    }

    /// Of several values only the sum is known, which is whole if they are, and no less than they.
    fn facts_of_sum(&self, id: ElementId, value: &Value) -> Term {
        let (t, scalar) = (self.terms(), self.catalog[id].scalar);
        let &Value::Bag { total, size, .. } = value else { return t.truth(true) };
        match scalar {
            Some(Scalar::Positive) if t.sort(total) == Sort::PURE_NUMBER => {
                self.all(self.wholeness(Some(Scalar::Natural), t.difference(total, size)))
            }
            _ => self.all(self.wholeness(scalar, total)),
        }
    }

    fn wholeness(&self, scalar: Option<Scalar>, term: Term) -> Vec<Term> {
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

    /// States the value of an attribute, be it a binding or a default.
    pub(in crate::elaborate) fn state_value(&mut self, site: &Site, id: ElementId, source: Source) {
        let family = self.catalog[id].family;
        let Some(operator) = self.operator(family) else { return };
        let is_rebound = self.catalog.survey.rebound.contains(&id);
        match self.formulate(site, false, &mut |this, holder| this.value_formula(id, holder)) {
            Ok(formula) => {
                _ = self.commit(site, formula, source, (!is_rebound).then_some(operator))
            }
            Err(failure) if is_rebound => self.always_opaque(site.about, &failure, source),
            Err(failure) => {
                if !self.catalog.bounds(id).is_single() {
                    let size = self.size_operator(family);
                    self.leave_gap(site, Some(size), failure.clone(), source);
                }
                self.leave_gap(site, Some(operator), failure, source);
            }
        }
    }

    /// What the types of a collection say of each of the values that `id` gives it.
    fn facts_of_members(
        &mut self,
        id: ElementId,
        given: &Value,
        holder: &Rc<Instance>,
        span: Span,
    ) -> Outcome<Term> {
        let catalog = self.catalog.clone();
        let feature = catalog.feature(&holder.classes, id).unwrap_or(Feature::of(&catalog, id));
        let lineage = catalog.ancestry(&feature.declarations, |it| catalog[it].is_restricted);
        let is_listed = !matches!(given, Value::Bag { .. });
        if lineage.is_empty() || !is_listed || catalog.bounds(id).is_optional() {
            return Ok(self.terms().truth(true));
        }
        self.fold(given, Fold::All, span, &mut |this, item| {
            let (guard, term) = this.scalar(item, span)?;
            let facts = this.facts_of_value(id, &lineage, term, Some(holder))?;
            Ok(this.implies(guard, this.all(facts.into_iter().map(|fact| fact.0).collect())))
        })
    }

    fn value_formula(&mut self, id: ElementId, holder: &Rc<Instance>) -> Outcome<Term> {
        let (element, family) = (&self.model[id], self.catalog[id].family);
        let span = element.value.as_ref().map_or(element.span, |value| value.expr.span);
        let (Some(operator), Some(owner)) = (self.operator(family), holder.term()) else {
            return Err(Failure::Error(span));
        };
        let (given, own) = (self.given_by(id, holder, span)?, self.applied(operator, owner));
        self.context.has_guess |= self.sorts.is_guessed(family);
        let sort = self.terms().sort(own);
        let is_single = self.catalog.bounds(id).is_single();
        let (guard, term) = match sort {
            Sort::Number(_) if !is_single => (self.terms().truth(true), self.sum(&given, span)?),
            _ if !is_single => {
                self.scalar(&given, span).unwrap_or((self.terms().truth(false), own))
            }
            _ => self.scalar(&given, span)?,
        };
        let term = self.assign(term, sort, id, span)?;
        let mut all = Vec::from_iter(
            (term != own).then(|| self.implies(guard, self.terms().equal(own, term))),
        );
        if !is_single {
            let (size, count) = (self.size_operator(family), self.size(&given, span)?);
            all.push(self.terms().equal(self.applied(size, owner), count));
            all.push(self.facts_of_members(id, &given, holder, span)?);
        }
        Ok(self.all(all))
    }
}
