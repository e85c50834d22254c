//! How many values a usage has, as far as its declarations say.

use std::sync::Arc;

use super::paths::is_outermost;
use super::{Catalog, Feature, Nature, Tie};
use crate::blocks::{ElementId, Expr, ExprKind, Function, HoleKind, Kind, Multiplicity, Role};
use crate::elaborate::with_stack;

/// How many named constants a bound may lead through.
const MAX_CONSTANTS: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    pub least: u64,
    /// `u64::MAX` is a bound that is computed, or is larger still.
    pub most: Option<u64>,
    /// Some declaration gives bounds, or SysML does for it.
    pub is_stated: bool,
    /// There may be a higher lower bound than `least`.
    pub is_vague: bool,
}

impl Bounds {
    pub const ANY: Self = Self { least: 0, most: None, is_stated: false, is_vague: false };
    pub const ONE: Self = Self { least: 1, most: Some(1), is_stated: true, is_vague: false };

    pub fn is_single(self) -> bool {
        self.least >= 1 && self.is_optional()
    }

    /// It never has two values.
    pub fn is_optional(self) -> bool {
        self.most.is_some_and(|most| most <= 1)
    }

    pub fn meet(self, other: Self) -> Self {
        Self {
            least: self.least.max(other.least),
            most: [self.most, other.most].into_iter().flatten().min(),
            is_stated: self.is_stated || other.is_stated,
            is_vague: self.is_vague || other.is_vague,
        }
    }
}

/// What one declaration adds to the bounds that it inherits.
#[derive(Clone, Copy, Debug)]
pub enum Count<'a> {
    Stated(&'a Multiplicity),
    /// SysML's default.
    One,
    /// One, by `single-valued`.
    Assumed,
    Free,
}

impl<'a> Catalog<'a> {
    pub fn count(&self, id: ElementId) -> Count<'a> {
        let element = &self.model[id];
        let is_cut_short = element.holes.iter().any(|hole| hole.kind == HoleKind::Error);
        match &element.multiplicity {
            Some(stated) => Count::Stated(stated),
            None if self.redefined(id).next().is_some() => Count::Free,
            None if !self[id].nature.is_object() => match &element.value {
                Some(value) if self.is_plural(&value.expr) => Count::Free,
                _ if self.survey.widened.contains(&id) => Count::Free,
                _ => Count::One,
            },
            None if is_cut_short => Count::Free,
            None => self.implied_count(id),
        }
    }

    fn implied_count(&self, id: ElementId) -> Count<'a> {
        let element = &self.model[id];
        if self.sized_variation(id).is_some() {
            return Count::Free;
        }
        if let Some(value) = element.value.as_ref().filter(|value| !value.is_default) {
            return match self.tie(id) {
                Tie::Named(types)
                    if let [only] = types[..]
                        && !self.is_plural_in_package(only) =>
                {
                    Count::One
                }
                Tie::Foreign if value.expr.path().is_some() && !self.is_plural(&value.expr) => {
                    Count::One
                }
                Tie::Indexed(all, index) if self.bounds(all).least >= index as u64 => Count::One,
                _ => Count::Free,
            };
        }
        match element.kind {
            _ if self.is_unsized_subset(id) => {
                let is_assumed = self.assumes_single_values && !self.survey.widened.contains(&id);
                if is_assumed { Count::Assumed } else { Count::Free }
            }
            Kind::Plain if self[id].kind == Kind::Attribute || element.role != Role::Member => {
                Count::One
            }
            Kind::Plain => Count::Free,
            Kind::Occurrence if self[id].nature != Nature::Block => Count::Free,
            _ => Count::One,
        }
    }

    /// Whether it is a usage that `single-valued` speaks of.
    pub fn is_unsized_subset(&self, id: ElementId) -> bool {
        let element = &self.model[id];
        let subsets = !element.subsets.is_empty()
            || element.references.is_some()
            || !element.redefines.is_empty() && self.redefined(id).next().is_none();
        subsets && element.multiplicity.is_none() && self[id].binding.is_none()
    }

    pub(super) fn fix_bounds(&self) {
        let leads_on = |id: &ElementId| self.rests_on_others(*id);
        self.order.iter().copied().filter(leads_on).for_each(|id| _ = self.bounds(id));
    }

    fn rests_on_others(&self, id: ElementId) -> bool {
        self.model[id].value.is_some() || !self.model[id].redefines.is_empty()
    }

    /// The bounds that a declaration states, inherits or is given by default.
    pub fn bounds(&self, id: ElementId) -> Bounds {
        let own = || match self.count(id) {
            Count::Stated(stated) => self.stated_bounds(stated),
            Count::One | Count::Assumed => Bounds::ONE,
            Count::Free => Bounds::ANY,
        };
        if !self.rests_on_others(id) {
            return own();
        }
        let known = self.bounds.borrow().get(&id).copied();
        let note = |bounds| Arc::make_mut(&mut self.bounds.borrow_mut()).insert(id, bounds);
        known.unwrap_or_else(|| {
            // A value that leads back to its own usage says nothing of its size.
            note(Bounds::ONE);
            let bounds = with_stack(|| {
                let own = own();
                let is_bound = self[id].nature.is_object() && self[id].binding == Some(id);
                let chosen = match is_bound.then(|| self.tie(id)) {
                    Some(Tie::Named(types)) if let [only] = types[..] => {
                        Some(self.chosen_bounds(only))
                    }
                    _ => None,
                };
                self.redefined(id)
                    .map(|other| self.bounds(other))
                    .chain(chosen)
                    .fold(own, Bounds::meet)
            });
            note(bounds);
            bounds
        })
    }

    /// The variation, among a usage's types, whose variants say how many members it has.
    pub fn sized_variation(&self, id: ElementId) -> Option<ElementId> {
        self[id].choices.iter().copied().find(|variation| self.survey.sized.contains(variation))
    }

    /// The size of a usage that is bound to this variant, or to this usage in a package.
    pub fn chosen_bounds(&self, choice: ElementId) -> Bounds {
        let element = &self.model[choice];
        let is_sized = element.role == Role::Variant
            && element.owner.is_some_and(|it| self.survey.sized.contains(&it));
        match &element.multiplicity {
            Some(stated) if is_sized || self.is_plural_in_package(choice) => {
                self.stated_bounds(stated)
            }
            None if is_sized => Bounds::ONE,
            _ => Bounds { least: 1, ..Bounds::ANY },
        }
    }

    /// Whether it is a feature that may have several values.
    pub fn is_collection(&self, id: ElementId) -> bool {
        if !self.is_feature(id) || self[id].nature == Nature::Frame {
            return false;
        }
        let bounds = self.bounds(id);
        !bounds.is_optional()
            && (bounds.is_stated || self.survey.widened.contains(&self[id].family))
    }

    /// Whether it is a usage of objects in a package that is not just one object.
    pub fn is_plural_in_package(&self, id: ElementId) -> bool {
        let element = &self.model[id];
        let is_usage = !element.is_definition && is_outermost(self.model, id);
        let is_plural = |stated: &Multiplicity| !self.stated_bounds(stated).is_single();
        is_usage
            && self[id].nature.is_object()
            && element.multiplicity.as_deref().is_some_and(is_plural)
    }

    pub fn bounds_of(&self, feature: &Feature) -> Bounds {
        feature.declarations.iter().map(|&id| self.bounds(id)).fold(Bounds::ANY, Bounds::meet)
    }

    pub fn stated_bounds(&self, stated: &Multiplicity) -> Bounds {
        let least = self.whole_number(&stated.lower);
        let most = stated.upper.as_ref().map(|upper| self.whole_number(upper).unwrap_or(u64::MAX));
        Bounds { least: least.unwrap_or(0), most, is_stated: true, is_vague: least.is_none() }
    }

    /// A literal, or a constant in a package that names one.
    fn whole_number(&self, mut expr: &'a Expr) -> Option<u64> {
        for _ in 0..MAX_CONSTANTS {
            expr = match &expr.kind {
                ExprKind::Number(number) => return number.to_i64()?.try_into().ok(),
                &ExprKind::Element(id) if is_outermost(self.model, id) => {
                    &self.model[id].value.as_ref()?.expr
                }
                _ => return None,
            };
        }
        None
    }

    /// Whether an expression may have no value, or several.
    fn is_plural(&self, expr: &Expr) -> bool {
        use Function::{Collect, If, Range, Reject, Select};
        let has_several = |id: ElementId| {
            let is_sized = self.is_feature(id)
                || !self[id].nature.is_object() && self.model[id].value.is_some();
            is_sized && !self.bounds(id).is_single() || self.is_plural_in_package(id)
        };
        with_stack(|| match &expr.kind {
            ExprKind::Sequence(items) => items.len() != 1 || self.is_plural(&items[0]),
            &ExprKind::Element(id) => has_several(id),
            ExprKind::Member(base, id) => has_several(*id) || self.is_plural(base),
            ExprKind::Quantity(amount, _) => self.is_plural(amount),
            ExprKind::Apply(If, operands) => operands.iter().skip(1).any(|it| self.is_plural(it)),
            ExprKind::Apply(function, _) => matches!(function, Collect | Select | Reject | Range),
            _ => false,
        })
    }
}
