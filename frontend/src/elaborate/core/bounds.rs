//! How many values a usage has, as far as its declarations say.

use rustc_hash::FxHashMap;

use super::{Category, Classes, CoreModel, ObjectBinding};
use crate::base::with_stack;
use crate::elaborate::Options;
use crate::model::Assumption;
use crate::model::blocks::{
    ById, ElementId, Expr, ExprKind, Function, HoleKind, Kind, Multiplicity, Role, is_outermost,
};

/// How many named constants a bound may lead through.
const MAX_CONSTANTS: usize = 100;
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Count {
    /// Its own multiplicity.
    Stated,
    /// One, by SysML's default.
    One,
    /// One, by `single-valued`.
    Assumed,
    #[default]
    Free,
}

impl<'a> CoreModel<'a> {
    pub(super) fn solve_bounds(&mut self, options: &Options) {
        self.find_collections();
        let assumes_single_values = options.assumes(Assumption::SingleValued);
        let mut solver =
            Solver { core: self, assumes_single_values, known: ById::filled(self.model, None) };
        for &id in self.order() {
            solver.bounds(id);
        }
        let known = solver.known;
        for id in self.model.ids() {
            (self.infos[id].count, self.infos[id].bounds) = known[id].unwrap_or_default();
        }
    }

    /// Marks the root features that any declaration treats as collections.
    fn find_collections(&mut self) {
        let mut first_subsetters = FxHashMap::default();
        for id in self.model.ids() {
            let element = &self.model[id];
            let feature = self[id].root_feature;
            let stated =
                element.multiplicity.as_ref().map(|it| !self.stated_bounds(it).is_single());
            if let (Some(true), Role::Variant, Some(variation)) =
                (stated, element.role, element.owner)
            {
                self.infos[variation].has_sized_variant = true;
            }
            if !self.is_feature(id) {
                continue;
            }
            let is_object = self[id].category.is_object();
            let is_plural = stated.unwrap_or_else(|| {
                is_object
                    && match self.object_binding(id) {
                        ObjectBinding::Named(all) => all.len() != 1,
                        ObjectBinding::Siblings(all) => {
                            !matches!(all[..], [only] if self.is_plainly_single(only))
                        }
                        ObjectBinding::Foreign => {
                            let path = element.value.as_ref().and_then(|it| it.expr.path());
                            !path.is_some_and(|path| {
                                path.iter().all(|&it| self.is_plainly_single(it))
                            })
                        }
                        ObjectBinding::Indexed(..) | ObjectBinding::Unread => false,
                    }
            });
            self.infos[feature].is_widened |= is_plural;
            let supersets = self.sibling_supersets(id).filter(|_| is_object);
            for superset in supersets.map(|it| self[it].root_feature).collect::<Classes>() {
                self.infos[superset].is_widened |=
                    is_plural || *first_subsetters.entry(superset).or_insert(feature) != feature;
            }
        }
    }

    /// Whether a usage of objects has one member, whatever any other usage has.
    fn is_plainly_single(&self, id: ElementId) -> bool {
        let element = &self.model[id];
        match &element.multiplicity {
            Some(stated) => self.stated_bounds(stated).is_single(),
            None => {
                matches!(element.kind, Kind::Part | Kind::Item | Kind::Port)
                    && element.value.is_none()
                    && self.generals(id) == element.types
                    && self[id].choices.is_empty()
            }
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

    /// The variation, among a usage's types, whose variants say how many members it has.
    pub fn sized_variation(&self, id: ElementId) -> Option<ElementId> {
        self[id].choices.iter().copied().find(|&it| self[it].has_sized_variant)
    }

    /// The size of a usage that is bound to this variant, or to this usage in a package.
    pub fn chosen_bounds(&self, choice: ElementId) -> Bounds {
        let element = &self.model[choice];
        let is_sized = element.role == Role::Variant
            && element.owner.is_some_and(|it| self[it].has_sized_variant);
        match &element.multiplicity {
            Some(stated) if is_sized || self.is_plural_in_package(choice) => {
                self.stated_bounds(stated)
            }
            None if is_sized || self.model.is_constructed(choice) => Bounds::ONE,
            _ => Bounds { least: 1, ..Bounds::ANY },
        }
    }

    /// Whether it is a feature that may have several values.
    pub fn is_collection(&self, id: ElementId) -> bool {
        if !self.is_feature(id) || self[id].category == Category::Inlined {
            return false;
        }
        let bounds = self[id].bounds;
        !bounds.is_optional() && (bounds.is_stated || self[self[id].root_feature].is_widened)
    }

    /// Whether it is a usage of objects in a package that is not just one object.
    pub fn is_plural_in_package(&self, id: ElementId) -> bool {
        let element = &self.model[id];
        let is_usage = !element.is_definition && is_outermost(self.model, id);
        let is_plural = |stated: &Multiplicity| !self.stated_bounds(stated).is_single();
        is_usage
            && self[id].category.is_object()
            && element.multiplicity.as_deref().is_some_and(is_plural)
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
}

/// Works out bounds that depend on each other, as those of `a = b` depend on those of `b`.
struct Solver<'c> {
    core: &'c CoreModel<'c>,
    assumes_single_values: bool,
    known: ById<Option<(Count, Bounds)>>,
}

impl Solver<'_> {
    fn bounds(&mut self, id: ElementId) -> Bounds {
        if let Some((_, bounds)) = self.known[id] {
            return bounds;
        }
        // A value that leads back to its own usage says nothing of its size.
        self.known[id] = Some((Count::One, Bounds::ONE));
        let core = self.core;
        let count = self.count(id);
        let mut bounds = match (count, &core.model[id].multiplicity) {
            (_, Some(stated)) => core.stated_bounds(stated),
            (Count::One | Count::Assumed, None) => Bounds::ONE,
            (Count::Stated | Count::Free, None) => Bounds::ANY,
        };
        if core[id].category.is_object()
            && core[id].binding == Some(id)
            && let ObjectBinding::Named(types) = core.object_binding(id)
            && let [only] = types[..]
        {
            bounds = bounds.meet(core.chosen_bounds(only));
        }
        for other in core.redefined(id) {
            bounds = bounds.meet(with_stack(|| self.bounds(other)));
        }
        self.known[id] = Some((count, bounds));
        bounds
    }

    fn count(&mut self, id: ElementId) -> Count {
        let core = self.core;
        let element = &core.model[id];
        if element.multiplicity.is_some() {
            return Count::Stated;
        }
        if core.redefined(id).next().is_some() {
            return Count::Free;
        }
        if core[id].lists_components {
            return one_if(!core[id].is_widened);
        }
        if !core[id].category.is_object() {
            return one_if(
                !core[id].is_widened
                    && !element.value.as_ref().is_some_and(|it| self.is_plural(&it.expr)),
            );
        }
        let is_cut_short = element.holes.iter().any(|hole| hole.kind == HoleKind::Error);
        if is_cut_short || core.sized_variation(id).is_some() {
            return Count::Free;
        }
        if let Some(value) = element.value.as_ref().filter(|value| !value.is_default) {
            return one_if(match core.object_binding(id) {
                ObjectBinding::Named(types) => {
                    matches!(types[..], [only] if !core.is_plural_in_package(only))
                }
                ObjectBinding::Foreign => {
                    value.expr.path().is_some() && !self.is_plural(&value.expr)
                }
                ObjectBinding::Indexed(all, index) => {
                    with_stack(|| self.bounds(all)).least >= index as u64
                }
                ObjectBinding::Siblings(_) | ObjectBinding::Unread => false,
            });
        }
        if core.is_unsized_subset(id) {
            return if self.assumes_single_values && !core[id].is_widened {
                Count::Assumed
            } else {
                Count::Free
            };
        }
        // SysML's default of one is for usages with a keyword, and so not for a bare `ref`.
        let is_bare = element.kind == Kind::Plain
            && core[id].kind != Kind::Attribute
            && element.role == Role::Member;
        let is_occurrence = element.kind == Kind::Occurrence && core[id].category != Category::Part;
        one_if(!is_bare && !is_occurrence)
    }

    /// Whether an expression may have no value, or several.
    fn is_plural(&mut self, expr: &Expr) -> bool {
        use Function::If;
        with_stack(|| match &expr.kind {
            ExprKind::Sequence(items) => items.len() != 1 || self.is_plural(&items[0]),
            &ExprKind::Element(id) => self.has_several(id),
            ExprKind::Member(base, id) => self.has_several(*id) || self.is_plural(base),
            ExprKind::Quantity(value, _)
            | ExprKind::Cast(value, _)
            | ExprKind::Invoke(value, _) => self.is_plural(value),
            ExprKind::Apply(If, operands) => operands.iter().skip(1).any(|it| self.is_plural(it)),
            ExprKind::Apply(function, _) => function.gives_sequence(),
            _ => false,
        })
    }

    fn has_several(&mut self, id: ElementId) -> bool {
        let core = self.core;
        let is_sized =
            core.is_feature(id) || !core[id].category.is_object() && core.model[id].value.is_some();
        is_sized && !self.bounds(id).is_single() || core.is_plural_in_package(id)
    }
}

fn one_if(is_single: bool) -> Count {
    if is_single { Count::One } else { Count::Free }
}
