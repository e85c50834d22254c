//! Connections and bindings.
//!
//! A model shares one node among all the parts that are alike, so an axiom never makes two owners'
//! objects one. It makes them equal in size and in their values, and leaves a gap for the rest.

use std::rc::Rc;

use abd_kernel::{Op, Term};
use rustc_hash::FxHashSet;

use super::Site;
use crate::blocks::{ElementId, HoleKind, Role};
use crate::elaborate::Elaborator;
use crate::elaborate::catalog::{Bounds, Feature, Nature, Tenure};
use crate::elaborate::evaluate::{Failure, Instance, Lean, Outcome, Scope, Value, unsupported};
use crate::elaborate::symbols::Source;
use crate::source::Span;

/// How deep the features of two bound objects are made equal.
const EQUATED_DEPTH: u32 = 3;

impl Elaborator<'_> {
    pub(super) fn state_binding(&mut self, site: &Site, id: ElementId) {
        let source = Source::declaration(self.model[id].span);
        // An end that is a library feature is not modelled, so nothing can tell what it is bound
        // to.
        let is_in_library = |&end: &ElementId| {
            self.model[end].holes.iter().any(|hole| hole.kind == HoleKind::Unsupported)
        };
        if self.catalog.filling(id).is_some() || self.model[id].members.iter().any(is_in_library) {
            return;
        }
        let is_partial = |&it: &ElementId| {
            let stated = self.model[it].multiplicity.as_ref();
            stated.is_some_and(|it| self.catalog.stated_bounds(it).least == 0)
        };
        if self.model[id].members.iter().chain([&id]).any(is_partial) {
            let what = "a binding that need not join all of its ends";
            let failure = Failure::Unsupported(what.into(), source.origin.span);
            return self.always_opaque(site.about, &failure, source);
        }
        if let Some([a, b]) = self.catalog.bound_siblings(id) {
            return self.state_same(site, [a, b], source);
        }
        match self.formulate(site, false, &mut |this, holder| this.binding_formula(id, holder)) {
            Ok(formula) => {
                self.note_equated_masses();
                self.commit(site, formula, source, None);
            }
            Err(failure) => {
                self.equate_all_mentioned(site, id);
                self.always_opaque(site.about, &failure, source);
            }
        }
    }

    pub(in crate::elaborate) fn binding_formula(
        &mut self,
        id: ElementId,
        holder: &Rc<Instance>,
    ) -> Outcome<Term> {
        let (catalog, span) = (self.catalog.clone(), self.model[id].span);
        let holes = self.model[id].members.iter().copied().chain([id]).collect::<Vec<_>>();
        let (Some(home), &[first, second]) = (self.model[id].owner, &catalog.ends(id)[..]) else {
            return Err(self
                .hole_in(&holes)
                .unwrap_or(Failure::Unsupported("a binding without two ends".into(), span)));
        };
        let ends: Vec<_> = [first, second].iter().filter_map(|path| path.last().copied()).collect();
        let is_out_of_scope = |&step: &ElementId| catalog[step].nature == Nature::Ignored;
        let has_no_sort = |&end: &ElementId| {
            catalog[end].nature == Nature::Scalar && self.sorts.of(catalog[end].family).is_none()
        };
        if first.iter().chain(second).any(is_out_of_scope) || ends.iter().any(has_no_sort) {
            return Ok(self.terms().truth(true));
        }
        let scope = Scope { home, instance: holder.clone() };
        let (a, b) = (self.follow(first, &scope, span)?, self.follow(second, &scope, span)?);
        if ends.iter().all(|&end| catalog[end].nature == Nature::Scalar) {
            return self.equate_scalars([&a, &b], span);
        }
        if ends.iter().any(|&end| !catalog[end].nature.is_object()) {
            return unsupported("a binding between things of different kinds", span);
        }
        if ends.iter().all(|&end| catalog[end].tenure == Tenure::Part) {
            return unsupported("a binding between the parts of two owners", span);
        }
        let families: Vec<_> = ends
            .iter()
            .filter(|&&end| catalog.is_feature(end))
            .map(|&end| catalog[end].family)
            .collect();
        self.equate_objects([&a, &b], &families, span)
    }

    fn equate_scalars(&mut self, [a, b]: [&Value; 2], span: Span) -> Outcome<Term> {
        if let (Value::Scalar(_), Value::Scalar(_)) = (a, b) {
            return self.equal_values(a, b, Lean::Positive, span);
        }
        let same_size = self.same_size([a, b], span)?;
        let same_values = match self.equal_values(a, b, Lean::Positive, span) {
            Ok(formula) if ![a, b].iter().any(|it| matches!(it, Value::Bag { .. })) => formula,
            _ if [a, b].iter().any(|it| matches!(it, Value::Bag { .. })) => {
                let sums = [self.sum(a, span)?, self.sum(b, span)?];
                self.equation(sums[0], sums[1], span)?
            }
            other => other?,
        };
        Ok(self.all(vec![same_size, same_values]))
    }

    fn same_size(&mut self, [a, b]: [&Value; 2], span: Span) -> Outcome<Term> {
        let (a, b) = (self.size(a, span)?, self.size(b, span)?);
        Ok(if a == b { self.terms().truth(true) } else { self.terms().equal(a, b) })
    }

    /// That two values, which are those of the usages of `families`, are alike.
    pub(super) fn equate_objects(
        &mut self,
        pair: [&Value; 2],
        families: &[ElementId],
        span: Span,
    ) -> Outcome<Term> {
        for &family in families {
            let property = self.property(family);
            self.stated.mirrors.extend(self.terms().as_named(property).map(|it| (it, span)));
        }
        self.equate_to_depth(pair, families, EQUATED_DEPTH, span)
    }

    fn equate_to_depth(
        &mut self,
        [a, b]: [&Value; 2],
        families: &[ElementId],
        depth: u32,
        span: Span,
    ) -> Outcome<Term> {
        let same_size = self.same_size([a, b], span)?;
        let are_single = self.is_at_most_one(a, span) || self.is_at_most_one(b, span);
        let only = match (self.optional(a, span), self.optional(b, span)) {
            (Ok((has_a, Value::Instance(a))), Ok((has_b, Value::Instance(b)))) => {
                Some((has_a, a, has_b, b))
            }
            _ => None,
        };
        if (only.is_none() || !are_single) && families.iter().all(|&it| self.has_data(it)) {
            self.lose(families);
        }
        let Some((has_a, a, has_b, b)) = only else { return Ok(same_size) };
        if a.term() != b.term() && self.may_share_more([&a, &b], families) {
            self.lose(families);
        }
        let mut all = Vec::new();
        for feature in self.features(&a.classes, span)?.iter() {
            if self.catalog.feature(&b.classes, feature.id()).is_none() || a.term() == b.term() {
                continue;
            }
            match self.equate_feature([&a, &b], feature, depth, span) {
                Ok(formula) => all.push(formula),
                Err(Failure::Unsupported(..)) => self.lose(families),
                Err(failure) => return Err(failure),
            }
        }
        Ok(self.all(vec![same_size, self.implies(self.all(vec![has_a, has_b]), self.all(all))]))
    }

    /// Whether redefinitions may give two bound objects a feature in common that these lack.
    fn may_share_more(&self, [a, b]: [&Rc<Instance>; 2], families: &[ElementId]) -> bool {
        let catalog = &self.catalog;
        let extras = |family: ElementId| {
            let usages = catalog.survey.redefinitions_of(family).iter();
            let tables = usages.filter_map(|&it| catalog.features(&catalog[it].classes));
            let mut extras = FxHashSet::default();
            for feature in tables.flat_map(|table| table.to_vec()) {
                let has = |it: &Instance| catalog.feature(&it.classes, feature.id()).is_some();
                if catalog[feature.id()].nature != Nature::Frame && !(has(a) && has(b)) {
                    extras.insert(feature.id());
                }
            }
            extras
        };
        let (Some(&near), Some(&far)) = (families.first(), families.last()) else { return false };
        let (near, far) = (extras(near), extras(far));
        let is_on = |it: &Instance, id: ElementId| catalog.feature(&it.classes, id).is_some();
        let far_families: FxHashSet<_> = far.iter().map(|&it| catalog[it].family).collect();
        near.iter().any(|&it| far_families.contains(&catalog[it].family) || is_on(b, it))
            || far.iter().any(|&it| is_on(a, it))
    }

    /// Whether the members of some usage of a family may have features.
    fn has_data(&self, family: ElementId) -> bool {
        let catalog = &self.catalog;
        let mut usages = catalog.survey.redefinitions_of(family).iter().chain([&family]);
        usages.any(|&it| catalog.features(&catalog[it].classes).is_none_or(|all| !all.is_empty()))
    }

    fn equate_feature(
        &mut self,
        [a, b]: [&Rc<Instance>; 2],
        feature: &Feature,
        depth: u32,
        span: Span,
    ) -> Outcome<Term> {
        let (id, nature) = (feature.id(), self.catalog[feature.id()].nature);
        if nature == Nature::Frame
            || nature == Nature::Scalar && self.sorts.of(feature.family).is_none()
        {
            return Ok(self.terms().truth(true));
        }
        self.spend(1, span)?;
        let (a, b) = (self.read(a, id, span)?, self.read(b, id, span)?);
        match (nature, depth.checked_sub(1)) {
            (Nature::Scalar, _) => self.equate_scalars([&a, &b], span),
            (_, Some(depth)) => self.equate_to_depth([&a, &b], &[feature.family], depth, span),
            (_, None) => unsupported("a deep structure", span),
        }
    }

    pub(super) fn lose(&mut self, families: &[ElementId]) {
        for &family in families {
            let property = self.property(family);
            if !self.context.lost.contains(&property) {
                self.context.lost.push(property);
            }
        }
    }

    pub(super) fn state_connection(&mut self, site: &Site, id: ElementId) {
        let (catalog, span) = (self.catalog.clone(), self.model[id].span);
        let Some(features) = catalog.features(&[id].into()) else { return };
        let ends: Vec<_> =
            features.iter().map(Feature::id).filter(|&it| catalog[it].role == Role::End).collect();
        // A connection's rules hold only where it exists.
        if !catalog.must_connect(id) {
            return;
        }
        for variant in catalog.variants(id).filter(|&it| catalog.restricts(it)) {
            let failure =
                Failure::Unsupported("a variant of a connection".into(), self.model[variant].span);
            self.always_opaque(site.about, &failure, Source::declaration(span));
        }
        if let [first, second] = ends[..] {
            let outcome = self
                .formulate(site, false, &mut |this, holder| this.link(id, [first, second], holder));
            // A link to something out of scope says nothing of the structure.
            if let Ok(formula) = outcome {
                self.always(formula.about, formula.body, Source::declaration(span));
            }
        }
        if catalog.restricts(id) {
            self.state_invariants(site, id);
        }
    }

    /// States the bindings and the asserted constraints of a connection.
    pub(super) fn state_invariants(&mut self, site: &Site, id: ElementId) {
        self.restrict(site, self.model[id].span, &mut |this, holder| {
            let formula = this.asserted_formula(id, holder)?;
            this.note_equated_masses();
            Ok(formula.unwrap_or(this.terms().truth(true)))
        });
    }

    /// That two single ends are linked, or else what the ends' multiplicities say of their sizes.
    fn link(
        &mut self,
        id: ElementId,
        ends: [ElementId; 2],
        holder: &Rc<Instance>,
    ) -> Outcome<Term> {
        let span = self.model[id].span;
        let frame = self.open_frame(&[id].into(), Some(holder), span)?;
        let values = [self.read(&frame, ends[0], span)?, self.read(&frame, ends[1], span)?];
        if let [Value::Instance(a), Value::Instance(b)] = &values {
            let terms = a.term().zip(b.term()).filter(|_| a.is_owned() && b.is_owned());
            let Some((a, b)) = terms else { return Ok(self.terms().truth(true)) };
            let property = self.property(self.catalog[id].family);
            return Ok(self.terms().relates(a, b, property));
        }
        let bounds = ends.map(|end| match &self.model[end].multiplicity {
            Some(stated) if self.model[end].owner == Some(id) => self.catalog.stated_bounds(stated),
            _ => Bounds::ANY,
        });
        let sizes = [self.size(&values[0], span)?, self.size(&values[1], span)?];
        Ok(self.all(
            [(0, 1), (1, 0)]
                .into_iter()
                .flat_map(|(near, far)| {
                    self.link_counts(
                        [sizes[near], sizes[far]],
                        bounds[near].most,
                        bounds[far].least,
                    )
                })
                .collect(),
        ))
    }

    /// Each near thing has at least `least` far ones, and each far one at most `most` near ones.
    fn link_counts(&self, [near, far]: [Term; 2], most: Option<u64>, least: u64) -> Vec<Term> {
        let t = self.terms();
        let Some(least) = i64::try_from(least).ok().filter(|&least| least > 0) else {
            return Vec::new();
        };
        let times = |factor: i64, size| t.make(Op::Multiply, &[t.integer(factor), size]);
        let enough = t.implies(t.at_most(t.integer(1), near), t.at_most(t.integer(least), far));
        let most = most.and_then(|most| i64::try_from(most).ok());
        std::iter::once(enough)
            .chain(most.map(|most| t.at_most(times(least, near), times(most, far))))
            .collect()
    }
}
