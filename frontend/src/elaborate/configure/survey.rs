//! Facts about the model as a whole, which decide what the assumptions may say of one part of it.
//! None but `Borrowed::roots` depends on the roots, so neither does a verdict.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Borrowed;
use super::effects::Effects;
use super::itemised::{self, Itemised};
use super::overrides::Overrides;
use super::unreal::Unreal;
use super::wiring::Wiring;
use crate::elaborate::Options;
use crate::elaborate::core::{Category, CoreModel, Ownership};
use crate::elaborate::flatten::{Feature, FlatModel};
use crate::model::blocks::{
    CastType, ElementId, Expr, ExprKind, Kind, Path, Role, enclosing, expressions, is_outermost,
    mentions, walk,
};

pub struct Survey<'a> {
    pub flat: &'a FlatModel<'a>,
    pub wiring: Wiring,
    pub overrides: Overrides<'a>,
    pub effects: Effects,
    pub borrowed: Borrowed,
    pub rules: Rules,
    pub mentions: Mentions,
    pub assemblies: Assemblies,
    pub itemised: Itemised,
    pub unreal: Unreal,
}

impl<'a> Survey<'a> {
    pub(super) fn of(flat: &'a FlatModel<'a>, options: &Options) -> Self {
        let core = flat.core;
        let wiring = Wiring::of(flat);
        let mut overrides = Overrides::of(flat, &wiring);
        let effects = Effects::of(flat, &wiring, &mut overrides);
        let mut borrowed = Borrowed::of(flat, &options.roots);
        let nested = options.roots.iter().filter(|&&it| core.is_feature(it));
        borrowed.roots.extend(nested.filter(|&&it| is_reached_into(core, &overrides, &wiring, it)));
        overrides.shared.extend(borrowed.usages.iter().map(|&id| core[id].root_feature));
        Self {
            flat,
            wiring,
            overrides,
            effects,
            borrowed,
            rules: Rules::of(flat),
            mentions: Mentions::of(core),
            assemblies: Assemblies::of(core),
            itemised: itemised::find(core, options),
            unreal: Unreal::of(core),
        }
    }

    /// The default of a feature, unless behaviour may write the feature in any instance.
    pub fn default_of(&self, feature: &Feature) -> Option<ElementId> {
        feature.default.filter(|_| !self.effects.written.contains(&feature.root_feature))
    }

    /// The declaration whose value holds of a feature as it is designed.
    pub fn value_source(&self, feature: &Feature) -> Option<ElementId> {
        feature.binding.or_else(|| self.default_of(feature))
    }

    /// The expression of that declaration.
    pub fn value_of(&self, feature: &Feature) -> Option<&'a Expr> {
        Some(&self.flat.core.model[self.value_source(feature)?].value.as_ref()?.expr)
    }

    /// The root features that a value names, itself or through its owner's other values.
    pub fn named_in(&self, classes: &[ElementId], feature: &Feature) -> FxHashSet<ElementId> {
        let mut named = FxHashSet::default();
        let mut pending = vec![feature.clone()];
        while let Some(next) = pending.pop() {
            for id in self.value_of(&next).into_iter().flat_map(mentions) {
                if named.insert(self.flat.core[id].root_feature) {
                    pending.extend(self.flat.feature(classes, id));
                }
            }
        }
        named
    }

    /// Whether a design, apart from the owner that it comes from, may have lost an override of its
    /// defaults.
    pub fn may_lose_overrides(&self, id: ElementId) -> bool {
        self.borrowed.usages.contains(&id)
            || self.borrowed.roots.contains(&id)
                && is_reached_into(self.flat.core, &self.overrides, &self.wiring, id)
    }
}

/// Whether an owner of a nested usage may give it, or what it holds, other values or classes.
fn is_reached_into(
    core: &CoreModel<'_>,
    overrides: &Overrides<'_>,
    wiring: &Wiring,
    id: ElementId,
) -> bool {
    let feature = core[id].root_feature;
    overrides.leads_through(feature) || wiring.reached.contains(&feature)
}

/// The assertions and the bindings.
#[derive(Default)]
pub struct Rules {
    /// The asserted constraints, in source order.
    pub asserted: Vec<ElementId>,
    /// The rules in packages, by each object that they restrict, with the first such object.
    pub adopted: FxHashMap<ElementId, Vec<(ElementId, ElementId)>>,
    /// The values in packages that a rule about no object restricts.
    pub unsolved: FxHashSet<ElementId>,
    /// The paths that are bound to each collection among the parameters of each constraint.
    pub fillings: FxHashMap<[ElementId; 2], Vec<(ElementId, Path)>>,
    /// The root features of the constraints, calculations and requirements that a `bind` enters,
    /// and of the requirements that an assertion enters.
    pub bound_frames: FxHashSet<ElementId>,
    /// The values in packages that a `bind` makes equal.
    pub bound_constants: FxHashSet<ElementId>,
    /// The root features of the frames that are one with another, which may override their defaults.
    pub equated_frames: FxHashSet<ElementId>,
    /// For each calculation, constraint or connection, a rule in it that its uses do not state.
    pub unread: FxHashMap<ElementId, ElementId>,
}

impl Rules {
    fn of(flat: &FlatModel<'_>) -> Self {
        let core = flat.core;
        let mut rules = Self::default();
        let mut closed = Vec::new();
        for id in core.model.ids() {
            if core[id].kind == Kind::Binding {
                rules.note_binding(core, id);
            } else if core[id].kind == Kind::Constraint && core[id].role == Role::Asserted {
                rules.asserted.push(id);
                rules.note_assertion(core, id);
            }
            if core[id].category != Category::Value {
                rules.note_alias(core, id);
            }
            if !core.model[id].is_definition && is_outermost(core.model, id) && flat.restricts(id) {
                let objects = core.restricted_by(id);
                for &object in &objects {
                    rules.adopted.entry(object).or_default().push((id, objects[0]));
                }
                if objects.is_empty() {
                    closed.push(id);
                }
            }
        }
        rules.unsolved.extend(core.constants_under(closed));
        for &id in core.order().iter().filter(|&&id| core[id].category == Category::Inlined) {
            let mut generals =
                core.generals(id).iter().filter(|&&it| core[it].kind != Kind::Connection);
            let inherited = generals.find_map(|it| rules.unread.get(it).copied());
            if let Some(rule) = flat.unread_rule(id).or(inherited) {
                rules.unread.insert(id, rule);
            }
        }
        rules
    }

    fn note_binding(&mut self, core: &CoreModel<'_>, id: ElementId) {
        if let Some((parameter, filling)) = core.filling(id) {
            self.fillings.entry(parameter).or_default().push((id, filling.clone()));
        }
        let ways = core.ends(id).into_iter().flat_map(|path| path.iter().rev().skip(1));
        let frames = ways.filter(|&&it| core[it].category == Category::Inlined);
        self.bound_frames.extend(frames.map(|&it| core[it].root_feature));
        let ends: Vec<_> = core.ends(id).into_iter().filter_map(|path| path.last()).collect();
        if ends.iter().all(|&&it| core[it].category == Category::Inlined) {
            self.equated_frames.extend(ends.iter().map(|&&it| core[it].root_feature));
        }
        if ends.iter().all(|&&it| is_outermost(core.model, it)) {
            self.bound_constants.extend(ends);
        }
    }

    /// An assertion about a requirement's own values speaks of each `satisfy` of it too.
    fn note_assertion(&mut self, core: &CoreModel<'_>, id: ElementId) {
        for expr in expressions(core.model, id) {
            walk(expr, &mut |inner| {
                if let ExprKind::Member(base, _) = &inner.kind
                    && let ExprKind::Element(entered) | ExprKind::Member(_, entered) = base.kind
                    && core[entered].kind == Kind::Requirement
                {
                    self.bound_frames.insert(core[entered].root_feature);
                }
            });
        }
    }

    /// Notes the frames that a usage is bound to, and the calculations whose inputs it gives.
    fn note_alias(&mut self, core: &CoreModel<'_>, id: ElementId) {
        let element = &core.model[id];
        let is_frame = |it: &ElementId| {
            core[*it].category == Category::Inlined && core.model[*it].role != Role::Variant
        };
        let named = element.value.as_ref().and_then(|it| it.expr.path()?.pop());
        if let Some(other) = named.filter(|it| is_frame(it) && core[id].kind == core[*it].kind) {
            self.equated_frames.extend([id, other].map(|it| core[it].root_feature));
        }
        let paths = element.subsets.iter().chain(&element.references);
        for &other in paths.filter_map(|path| path.last()) {
            let is_held = core.model[other].owner.is_some_and(|it| core[it].category.is_object());
            let gives_values = || element.members.iter().any(|&it| core.model[it].value.is_some());
            if core[other].kind == Kind::Calculation && is_held && gives_values() {
                self.equated_frames.insert(core[other].root_feature);
            }
        }
    }
}

/// What the expressions name.
#[derive(Default)]
pub struct Mentions {
    /// The values in packages that something other than a requirement uses.
    pub constants: FxHashSet<ElementId>,
    /// The types that a constraint on a structure tests for.
    pub sought: BTreeSet<ElementId>,
    /// The types that any expression tests for.
    pub tested: FxHashSet<ElementId>,
}

impl Mentions {
    fn of(core: &CoreModel<'_>) -> Self {
        let mut found = Self::default();
        for id in core.model.ids() {
            for expr in expressions(core.model, id) {
                walk(expr, &mut |inner| found.note(core, id, inner));
            }
        }
        found
    }

    fn note(&mut self, core: &CoreModel<'_>, id: ElementId, expr: &Expr) {
        let kinds = || std::iter::once(id).chain(enclosing(core.model, id)).map(|it| core[it].kind);
        let is_axiom =
            || !kinds().any(|it| matches!(it, Kind::Requirement | Kind::Satisfy | Kind::Other));
        if let ExprKind::IsType(_, class) | ExprKind::Cast(_, CastType::Class(class)) = expr.kind {
            self.tested.insert(class);
            // Each variant has a configuration already.
            if core[class].role != Role::Variant
                && is_axiom()
                && kinds().any(|it| it == Kind::Constraint)
                && !core.is_in_case(id)
            {
                self.sought.insert(class);
            }
        }
        if let ExprKind::Element(value) = expr.kind
            && core[value].category == Category::Value
            && is_outermost(core.model, value)
            && is_axiom()
        {
            self.constants.insert(value);
        }
    }
}

/// The objects that have parts.
#[derive(Default)]
pub struct Assemblies {
    /// The elements that declare or inherit a part.
    pub all: FxHashSet<ElementId>,
    /// The elements with a specialisation that may have other parts than they have.
    pub extended: FxHashSet<ElementId>,
}

impl Assemblies {
    fn of(core: &CoreModel<'_>) -> Self {
        let Self { mut all, mut extended } = Self::default();
        let declares_part = |id: ElementId| {
            core.model[id]
                .members
                .iter()
                .any(|&it| core.is_feature(it) && core[it].ownership == Ownership::Part)
        };
        let objects = core.order().iter().copied().filter(|&id| core[id].category.is_object());
        for id in objects.clone() {
            if declares_part(id) || core.generals(id).iter().any(|it| all.contains(it)) {
                all.insert(id);
            }
        }
        for id in objects.rev() {
            let generals = core.merge(core.generals(id).iter().map(|&it| &core[it].classes));
            let with_parts = generals.iter().filter(|it| all.contains(it)).count();
            let adds_parts =
                extended.contains(&id) || declares_part(id) || !core.model[id].holes.is_empty();
            extended.extend(
                generals
                    .iter()
                    .filter(|it| adds_parts || with_parts > usize::from(all.contains(it))),
            );
        }
        Self { all, extended }
    }
}
