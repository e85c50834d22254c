//! The formulas of bindings.
//!
//! Two single objects that are bound are one object. Their values are said to be equal as well,
//! which follows from that, and which the prover works with. Collections are only made alike in
//! size and in their values, and the rest of such a binding is unsupported.

use std::rc::Rc;

use abd_kernel::{Op, Symbol, Term};
use rustc_hash::FxHashSet;

use super::{Evaluator, Instance, Polarity, Scope, Step, Value};
use crate::base::source::Span;
use crate::elaborate::configure::Route;
use crate::elaborate::core::{Category, Ownership, just};
use crate::elaborate::fact::Affects;
use crate::elaborate::flatten::{Feature, FlatClass};
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::blocks::{ElementId, Kind};

/// How deep the features of two bound objects are made equal.
const EQUATED_DEPTH: u32 = 12;

impl Evaluator<'_> {
    /// What an asserted constraint says of an instance, or `None` if it is prose.
    pub fn asserted_formula(
        &mut self,
        id: ElementId,
        holder: &Rc<Instance>,
    ) -> Result<Option<Term>> {
        let span = self.model[id].span;
        let frame = self.open_frame(&just(id), Some(holder), span)?;
        self.condition(&frame, Polarity::Positive, span)
    }

    /// What a binding, an assertion or the rules of a connection say of an instance.
    pub fn rule_formula(&mut self, id: ElementId, holder: &Rc<Instance>) -> Result<Term> {
        if self.core[id].kind == Kind::Binding {
            return self.binding_formula(id, holder);
        }
        if self.core[id].kind == Kind::Connection {
            return self.connection_formula(id, None, holder);
        }
        Ok(self.asserted_formula(id, holder)?.unwrap_or(self.terms().truth(true)))
    }

    pub fn binding_formula(&mut self, id: ElementId, holder: &Rc<Instance>) -> Result<Term> {
        let core = self.core;
        let span = self.model[id].span;
        let holes = self.model[id].members.iter().copied().chain([id]).collect::<Vec<_>>();
        let (Some(home), &[first, second]) = (self.model[id].owner, &core.ends(id)[..]) else {
            return Err(core
                .hole_in(&holes)
                .unwrap_or(Reason::new("a binding without two ends", span)));
        };
        let ends: Vec<_> = [first, second].iter().filter_map(|path| path.last().copied()).collect();
        let is_out_of_scope = |&step: &ElementId| core[step].category == Category::Ignored;
        let has_no_sort = |&end: &ElementId| {
            core[end].category == Category::Value && self.sorts.of(core[end].root_feature).is_none()
        };
        if first.iter().chain(second).any(is_out_of_scope) || ends.iter().any(has_no_sort) {
            return Ok(self.terms().truth(true));
        }
        let scope = Scope { home, instance: holder.clone() };
        let a = self.follow(first, &scope, span)?;
        let b = self.follow(second, &scope, span)?;
        // A calculation that is bound to a value stands for its result.
        let is_value = |&end: &ElementId| core[end].category == Category::Value;
        let has_value = |end: &ElementId| is_value(end) || core[*end].kind == Kind::Calculation;
        if ends.iter().any(is_value) && ends.iter().all(has_value) {
            let a = self.map(&a, &Step::Result(span))?;
            let b = self.map(&b, &Step::Result(span))?;
            return self.equate_scalars([&a, &b], span);
        }
        if ends.iter().any(|&end| !core[end].category.is_object()) {
            return unsupported("a binding between things of different kinds", span);
        }
        if self.survey.wiring.is_identity(id) {
            return self.identify([&a, &b], span);
        }
        if ends.iter().all(|&end| core[end].ownership == Ownership::Part) {
            return unsupported("a binding between the parts of two owners", span);
        }
        let features: Vec<_> = ends.into_iter().filter(|&end| core.is_feature(end)).collect();
        self.equate_objects([&a, &b], &core.root_path(&features), span)
    }

    pub(super) fn equate_scalars(&mut self, [a, b]: [&Value; 2], span: Span) -> Result<Term> {
        if let (Value::Scalar(_), Value::Scalar(_)) = (a, b) {
            return self.equal_values(a, b, Polarity::Positive, span);
        }
        let same_size = self.same_size([a, b], span)?;
        let same_values = match self.equal_values(a, b, Polarity::Positive, span) {
            Ok(formula) if ![a, b].iter().any(|it| matches!(it, Value::Bag { .. })) => formula,
            _ if [a, b].iter().any(|it| matches!(it, Value::Bag { .. })) => {
                let sums = [self.sum(a, span)?, self.sum(b, span)?];
                let same_sum = self.equation(sums[0], sums[1], span)?;
                let same_items = self.same_items([a, b], span)?;
                self.logic().both(same_sum, same_items)
            }
            other => other?,
        };
        Ok(self.logic().both(same_size, same_values))
    }

    pub(super) fn same_size(&mut self, [a, b]: [&Value; 2], span: Span) -> Result<Term> {
        let a = self.size(a, span)?;
        let b = self.size(b, span)?;
        Ok(if a == b { self.terms().truth(true) } else { self.terms().equal(a, b) })
    }

    /// That two single objects are one.
    pub fn identify(&mut self, [a, b]: [&Value; 2], span: Span) -> Result<Term> {
        let (Value::Instance(first), Value::Instance(second)) = (a, b) else {
            return unsupported("a binding of an object that may be missing", span);
        };
        let same = self.same_object([first, second], span)?;
        // What is not made equal here is equal all the same, so nothing is unsupported.
        let known = self.context.unsupported.len();
        let alike = self.equate_to_depth([a, b], &[], EQUATED_DEPTH, span)?;
        self.context.unsupported.truncate(known);
        self.context.is_identity = true;
        Ok(self.logic().both(same, alike))
    }

    /// As `identify`, for the ends of two routes.
    pub fn identify_along(
        &mut self,
        holder: &Rc<Instance>,
        routes: &[Route; 2],
        span: Span,
    ) -> Result<Term> {
        let a = self.along(holder, &routes[0], span)?;
        let b = self.along(holder, &routes[1], span)?;
        let mut all = vec![self.identify([&a, &b], span)?];
        for route in routes {
            let Some((last, way)) = route.split_last() else { continue };
            // What only stands for an object has no configuration to give it its classes.
            let owner = self.along(holder, way, span)?;
            let declared = self.map(&owner, &Step::Member(last.id(), span))?;
            for &class in &last.classes {
                all.push(self.all_are(&declared, class, span)?);
            }
        }
        Ok(self.logic().all(all))
    }

    pub(super) fn same_object(&self, [a, b]: [&Rc<Instance>; 2], span: Span) -> Result<Term> {
        let (Some(a), Some(b)) = (a.term(), b.term()) else {
            return unsupported("a test of whether two objects outside the subject are one", span);
        };
        let t = self.terms();
        Ok(if a == b {
            t.truth(true)
        } else {
            t.relates(a.min(b), a.max(b), t.make(Op::Identity, &[]))
        })
    }

    /// That two values, which are those of the usages of `root features`, are alike.
    pub fn equate_objects(
        &mut self,
        pair: [&Value; 2],
        root_features: &[ElementId],
        span: Span,
    ) -> Result<Term> {
        let reason = Reason::new("the type of what is bound to another owner's object", span);
        self.note_unsupported(root_features, Affects::Types, &reason);
        self.equate_to_depth(pair, root_features, EQUATED_DEPTH, span)
    }

    fn equate_to_depth(
        &mut self,
        [a, b]: [&Value; 2],
        root_features: &[ElementId],
        depth: u32,
        span: Span,
    ) -> Result<Term> {
        let mut same_size = self.same_size([a, b], span)?;
        let are_single = self.is_at_most_one(a, span) || self.is_at_most_one(b, span);
        let only = match (self.optional(a, span), self.optional(b, span)) {
            (Ok((has_a, Value::Instance(a))), Ok((has_b, Value::Instance(b)))) => {
                Some((has_a, a, has_b, b))
            }
            _ => None,
        };
        if (only.is_none() || !are_single) && root_features.iter().all(|&it| self.has_data(it)) {
            self.note_unequal(root_features, span);
        }
        if (only.is_none() || !are_single) && depth == EQUATED_DEPTH {
            let totals = self.same_totals([a, b], span)?;
            same_size = self.logic().both(same_size, totals);
        }
        let Some((has_a, a, has_b, b)) = only else { return Ok(same_size) };
        if a.term() != b.term() && self.may_share_more([&a, &b], root_features) {
            self.note_unequal(root_features, span);
        }
        let mut all = Vec::new();
        for feature in self.flat.features(&a.classes).iter() {
            if self.flat.feature(&b.classes, feature.id()).is_none() || a.term() == b.term() {
                continue;
            }
            match self.equate_feature([&a, &b], feature, depth, span) {
                Ok(formula) => all.push(formula),
                Err(Reason::Unsupported(..)) => self.note_unequal(root_features, span),
                Err(reason) => return Err(reason),
            }
        }
        Ok(self.logic().all(vec![
            same_size,
            self.logic().implies(self.logic().both(has_a, has_b), self.logic().all(all)),
        ]))
    }

    /// Whether redefinitions may give two bound objects a feature in common that these lack.
    fn may_share_more(&self, [a, b]: [&Rc<Instance>; 2], root_features: &[ElementId]) -> bool {
        let core = self.core;
        let extras = |root_feature: ElementId| {
            let usages = core.redefinitions_of(root_feature).iter();
            let tables: Vec<_> = usages.map(|&it| self.flat.features(&core[it].classes)).collect();
            let mut extras = FxHashSet::default();
            for feature in tables.iter().flat_map(FlatClass::iter) {
                let has = |it: &Instance| self.flat.feature(&it.classes, feature.id()).is_some();
                if core[feature.id()].category != Category::Inlined && !(has(a) && has(b)) {
                    extras.insert(feature.id());
                }
            }
            extras
        };
        let (Some(&near), Some(&far)) = (root_features.first(), root_features.last()) else {
            return false;
        };
        let near = extras(near);
        let far = extras(far);
        let is_on = |it: &Instance, id: ElementId| self.flat.feature(&it.classes, id).is_some();
        let far_root_features: FxHashSet<_> = far.iter().map(|&it| core[it].root_feature).collect();
        near.iter().any(|&it| far_root_features.contains(&core[it].root_feature) || is_on(b, it))
            || far.iter().any(|&it| is_on(a, it))
    }

    /// Whether the members of a feature have that feature too.
    fn is_recursive(&self, feature: &Feature) -> bool {
        self.flat.feature(&feature.classes, feature.id()).is_some()
    }

    /// Whether the members of some usage of a root feature may have features.
    fn has_data(&self, root_feature: ElementId) -> bool {
        let core = &self.core;
        let mut usages = core.redefinitions_of(root_feature).iter().chain([&root_feature]);
        usages.any(|&it| !self.flat.features(&core[it].classes).is_empty())
    }

    fn equate_feature(
        &mut self,
        [a, b]: [&Rc<Instance>; 2],
        feature: &Feature,
        depth: u32,
        span: Span,
    ) -> Result<Term> {
        let id = feature.id();
        let category = self.core[feature.id()].category;
        if category == Category::Inlined
            || category == Category::Value && self.sorts.of(feature.root_feature).is_none()
        {
            return Ok(self.terms().truth(true));
        }
        self.spend(1, span)?;
        let a = self.read(a, id, span)?;
        let b = self.read(b, id, span)?;
        match (category, depth.checked_sub(1)) {
            (Category::Value, _) => self.equate_scalars([&a, &b], span),
            (_, Some(depth)) if depth + 3 >= EQUATED_DEPTH || !self.is_recursive(feature) => {
                self.equate_to_depth([&a, &b], &[feature.root_feature], depth, span)
            }
            _ => unsupported("a deep structure", span),
        }
    }

    /// That the members of one value are like some of those of another.
    pub fn is_among(
        &mut self,
        [copy, all]: [&Value; 2],
        features: &[ElementId],
        span: Span,
    ) -> Result<Term> {
        if let (Value::Instance(_), Value::Instance(_)) = (copy, all) {
            return self.equate_objects([copy, all], features, span);
        }
        self.note_unequal(features, span);
        let sizes = [self.size(copy, span)?, self.size(all, span)?];
        Ok(self.terms().at_most(sizes[0], sizes[1]))
    }

    /// Notes that the members of these root features should have been made equal, and were not.
    fn note_unequal(&mut self, features: &[ElementId], span: Span) {
        let what = "a binding between collections or deep structures of two owners";
        self.note_unsupported(features, Affects::Values, &Reason::new(what, span));
    }

    fn note_unsupported(
        &mut self,
        features: &[ElementId],
        affects: fn(Symbol) -> Affects,
        reason: &Reason,
    ) {
        for &feature in features {
            let symbol = self.symbols.property_symbol(feature);
            self.context
                .unsupported
                .push((symbol.map_or(Affects::Existence, affects), reason.clone()));
        }
    }
}
