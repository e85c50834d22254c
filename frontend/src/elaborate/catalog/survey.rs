//! Facts about the model as a whole, which decide what the assumptions may say of one part of it.
//! None but `Borrowed::roots` depends on the roots, so neither does a verdict.

use rustc_hash::{FxHashMap, FxHashSet};

use super::borrowed::Borrowed;
use super::effects::{Effect, Effects};
use super::paths::{enclosing, expressions, is_outermost, mentions, walk};
use super::releases::{Condition, Release};
use super::{Catalog, Classes, Nature, Tenure, Tie};
use crate::blocks::{ElementId, Expr, ExprKind, Kind, Path, Role};
use crate::elaborate::Options;

#[derive(Default)]
pub struct Survey {
    /// What each class declares of each family, other than the family's first usage.
    pub(super) redefinitions: FxHashMap<(ElementId, ElementId), Classes>,
    /// The redefinitions in each family that has any.
    members: FxHashMap<ElementId, Vec<ElementId>>,
    /// The usages that something redefines.
    pub overridden: FxHashSet<ElementId>,
    /// The `=` values that meet another `=` value, and so restrict each other.
    pub rebound: FxHashSet<ElementId>,
    /// The families that the model treats as collections, whatever their first usage states.
    pub widened: FxHashSet<ElementId>,
    /// The variations with a variant that is not just one thing.
    pub sized: FxHashSet<ElementId>,
    /// The paths that are bound to each collection among the parameters of each constraint.
    pub fillings: FxHashMap<[ElementId; 2], Vec<(ElementId, Path)>>,
    /// The families that are bound to a usage of other types, which may override their defaults,
    /// along a path that cannot be followed down.
    pub shared: FxHashSet<ElementId>,
    pub borrowed: Borrowed,
    /// The families of the constraints, calculations and requirements that a `bind` leads into.
    pub bound_frames: FxHashSet<ElementId>,
    /// The bindings of each parameter that has a default, by the families of its frame and itself.
    pub(super) parameters: FxHashMap<[ElementId; 2], Vec<Release>>,
    /// The restrictions in packages, by each object that they restrict, with the first.
    pub adopted: FxHashMap<ElementId, Vec<(ElementId, ElementId)>>,
    /// The values in packages that the restrictions of no object depend on.
    pub unsolved: FxHashSet<ElementId>,
    /// The defaults that bindings may override, by the first family on the way to each.
    pub(super) releases: FxHashMap<ElementId, Vec<Release>>,
    /// The values in packages that something other than a requirement uses.
    pub constants: FxHashSet<ElementId>,
    /// The types that a constraint on a structure tests for.
    pub sought: Vec<ElementId>,
    /// The elements that declare or inherit a part.
    pub assemblies: FxHashSet<ElementId>,
    /// The elements with a specialisation that may have other parts than they have.
    pub extended: FxHashSet<ElementId>,
    /// The asserted constraints, in source order.
    pub asserted: Vec<ElementId>,
    /// What untranslated constructs may do to the instances of each class.
    pub effects: FxHashMap<ElementId, Vec<Effect>>,
    /// The families, and the values in packages, that behaviour may write in any instance.
    pub written: FxHashSet<ElementId>,
    /// The ends of connections whose types are not known of what they join.
    pub end_types: Vec<ElementId>,
    /// For each calculation, constraint or connection, a rule in it that its uses do not state.
    pub unread_rules: FxHashMap<ElementId, ElementId>,
    /// The types that any expression tests for.
    pub tested: FxHashSet<ElementId>,
}

impl Survey {
    pub(super) fn of(catalog: &Catalog<'_>, options: &Options) -> Self {
        let (mut survey, model, mut closed) = (Self::default(), catalog.model, Vec::new());
        let mut subsetters: FxHashMap<ElementId, ElementId> = FxHashMap::default();
        for id in model.ids() {
            survey.note_redefinition(catalog, id);
            if catalog[id].nature.is_object() && catalog.is_feature(id) {
                survey.note_object(catalog, id, &mut subsetters);
            }
            if model[id]
                .multiplicity
                .as_ref()
                .is_some_and(|it| !catalog.stated_bounds(it).is_single())
            {
                survey.widened.extend(catalog.is_feature(id).then_some(catalog[id].family));
                survey.sized.extend(model[id].owner.filter(|_| model[id].role == Role::Variant));
            }
            match catalog[id].kind {
                Kind::Binding => survey.note_binding(catalog, id),
                Kind::Constraint if catalog[id].role == Role::Asserted => survey.asserted.push(id),
                _ => {}
            }
            if !model[id].is_definition && is_outermost(model, id) && catalog.restricts(id) {
                let objects = catalog.restricted_by(id);
                for &object in &objects {
                    survey.adopted.entry(object).or_default().push((id, objects[0]));
                }
                closed.extend(objects.is_empty().then_some(id));
            }
            expressions(model, id).for_each(|expr| survey.note_expression(catalog, id, expr));
        }
        Effects { catalog, survey: &mut survey }.note_all();
        for &id in catalog.order.iter().filter(|&&id| catalog[id].nature == Nature::Frame) {
            let is_inherited = |it: &&ElementId| catalog[**it].kind != Kind::Connection;
            let mut generals = catalog.generals(id).iter().filter(is_inherited);
            let inherited = generals.find_map(|it| survey.unread_rules.get(it).copied());
            if let Some(rule) = catalog.unread_rule(id).or(inherited) {
                survey.unread_rules.insert(id, rule);
            }
        }
        survey.borrowed = catalog.find_borrowed(&options.roots);
        survey.shared.extend(survey.borrowed.usages.iter().map(|&id| catalog[id].family));

        survey.unsolved.extend(catalog.constants_under(closed));
        survey.note_parts(catalog);
        survey.sought.sort_unstable();
        survey.sought.dedup();
        survey
    }

    pub(super) fn add_release(&mut self, release: Release) {
        self.releases.entry(release.families[0]).or_default().push(release);
    }

    pub(super) fn is_redefined(&self, family: ElementId) -> bool {
        self.members.contains_key(&family)
    }

    /// A family's usages, other than the first.
    pub fn redefinitions_of(&self, family: ElementId) -> &[ElementId] {
        self.members.get(&family).map_or(&[], Vec::as_slice)
    }

    fn note_parts(&mut self, catalog: &Catalog<'_>) {
        let is_part =
            |&it: &ElementId| catalog.is_feature(it) && catalog[it].tenure == Tenure::Part;
        let declares_part = |id: ElementId| catalog.model[id].members.iter().any(is_part);
        let objects = || catalog.order.iter().copied().filter(|&id| catalog[id].nature.is_object());
        for id in objects() {
            if declares_part(id)
                || catalog.generals(id).iter().any(|it| self.assemblies.contains(it))
            {
                self.assemblies.insert(id);
            }
        }
        for id in objects().rev() {
            let generals =
                catalog.merge(catalog.generals(id).iter().map(|&it| &catalog[it].classes));
            let with_parts = generals.iter().filter(|it| self.assemblies.contains(it)).count();
            let adds_parts = self.extended.contains(&id)
                || declares_part(id)
                || !catalog.model[id].holes.is_empty();
            let gains_parts = |it: &&ElementId| {
                adds_parts || with_parts > usize::from(self.assemblies.contains(it))
            };
            self.extended.extend(generals.iter().filter(gains_parts));
        }
    }

    fn note_redefinition(&mut self, catalog: &Catalog<'_>, id: ElementId) {
        let Some(owner) = catalog.model[id].owner else { return };
        for family in catalog.families(id).filter(|&family| family != id) {
            self.members.entry(family).or_default().push(id);
            let own = self.redefinitions.entry((owner, family)).or_default();
            *own = own.iter().copied().chain([id]).collect();
        }
        for other in catalog.redefined(id) {
            self.overridden.insert(other);
            if let (Some(own), Some(inherited)) = (catalog[id].binding, catalog[other].binding)
                && own != inherited
            {
                self.rebound.extend([own, inherited]);
            }
        }
    }

    fn note_object(
        &mut self,
        catalog: &Catalog<'_>,
        id: ElementId,
        subsetters: &mut FxHashMap<ElementId, ElementId>,
    ) {
        let (element, family) = (&catalog.model[id], catalog[id].family);
        let tie = element.value.as_ref().map(|_| catalog.tie(id));
        let is_plural = match (&element.multiplicity, &tie) {
            (Some(stated), _) => !catalog.stated_bounds(stated).is_single(),
            (None, Some(Tie::Named(all))) => all.len() != 1,
            (None, Some(Tie::Siblings(_) | Tie::Foreign)) => true,
            (None, _) => false,
        };
        if is_plural {
            self.widened.insert(family);
        }
        for superset in catalog.sibling_supersets(id).map(|it| catalog[it].family) {
            if is_plural || *subsetters.entry(superset).or_insert(family) != family {
                self.widened.insert(superset);
            }
        }
        let value = element.value.as_ref().filter(|_| tie == Some(Tie::Foreign));
        let target = value.and_then(|value| value.expr.path());
        let named = value.filter(|_| target.is_none()).map(|value| mentions(&value.expr));
        let differs =
            |it: &ElementId| !catalog.implies(&catalog[*it].classes, &catalog[id].classes);
        if let Some(first) = named.and_then(|all| all.first().copied()).filter(differs) {
            self.shared.extend([family, catalog[first].family]);
        }
        for path in target.iter().chain(catalog.foreign_supersets(id)) {
            if path.last().is_some_and(differs) {
                self.shared.insert(family);
                self.note_release(catalog, id, path, Condition::Always);
            }
        }
    }

    /// Notes that the declaration `id` may override the defaults at the end of a path.
    fn note_release(
        &mut self,
        catalog: &Catalog<'_>,
        id: ElementId,
        path: &Path,
        condition: Condition,
    ) {
        let (owner, way) = match path[..] {
            [first, ref rest @ ..] if is_outermost(catalog.model, id) => (Some(first), rest),
            _ => (catalog.model[id].owner, &path[..]),
        };
        let owner = owner.filter(|&it| catalog[it].nature.is_object());
        match owner.and_then(|owner| Some((owner, catalog.way_down(owner, way)?))) {
            Some((owner, families)) => self.add_release(Release { owner, families, condition }),
            None => {
                let may_differ = match condition {
                    Condition::Always => true,
                    Condition::Fixed(_) => false,
                    Condition::Unlike(ends) => {
                        let [near, far] =
                            ends.map(|end| end.last().map(|&it| &catalog[it].classes));
                        near != far
                    }
                };
                self.shared
                    .extend(path.last().filter(|_| may_differ).map(|&it| catalog[it].family));
            }
        }
    }

    fn note_binding(&mut self, catalog: &Catalog<'_>, id: ElementId) {
        if let Some((parameter, filling)) = catalog.filling(id) {
            self.fillings.entry(parameter).or_default().push((id, filling.clone()));
        }
        let [first, second] = catalog.ends(id)[..] else { return };
        for (near, far) in [(first, second), (second, first)] {
            let (Some(&own), Some(_)) = (near.last(), far.last()) else { return };
            self.note_parameter(catalog, id, near, far);
            if catalog[own].nature == Nature::Scalar {
                self.note_release(catalog, id, near, Condition::Fixed(far.clone()));
            } else if catalog.bound_siblings(id).is_none() {
                self.note_release(
                    catalog,
                    id,
                    near,
                    Condition::Unlike([near.clone(), far.clone()]),
                );
            }
        }
    }

    /// Notes the end `near` of a binding, if it leads into a frame.
    fn note_parameter(&mut self, catalog: &Catalog<'_>, id: ElementId, near: &Path, far: &Path) {
        let [ref way @ .., parameter] = near[..] else { return };
        let is_frame = |it: &&ElementId| catalog[**it].nature == Nature::Frame;
        self.bound_frames.extend(way.iter().filter(is_frame).map(|&it| catalog[it].family));
        if let (Some(&frame), Some(owner)) = (way.last().filter(is_frame), catalog.model[id].owner)
            && catalog[parameter].binding.is_none()
            && !catalog[parameter].givers.is_empty()
        {
            let families = near.iter().map(|&it| catalog[it].family).collect();
            let all = self.parameters.entry([frame, parameter].map(|it| catalog[it].family));
            all.or_default().push(Release {
                owner,
                families,
                condition: Condition::Fixed(far.clone()),
            });
        }
    }

    fn note_expression(&mut self, catalog: &Catalog<'_>, id: ElementId, expr: &Expr) {
        let model = catalog.model;
        let is_in = |is_wanted: fn(Kind) -> bool| {
            std::iter::once(id).chain(enclosing(model, id)).any(|it| is_wanted(catalog[it].kind))
        };
        let is_axiom =
            || !is_in(|kind| matches!(kind, Kind::Requirement | Kind::Satisfy | Kind::Other));
        walk(expr, &mut |inner| {
            if let ExprKind::IsType(_, class) = inner.kind {
                self.tested.insert(class);
            }
            match inner.kind {
                ExprKind::Element(value)
                    if catalog[value].nature == Nature::Scalar
                        && is_outermost(model, value)
                        && is_axiom() =>
                {
                    self.constants.insert(value);
                }
                ExprKind::IsType(_, class) if is_axiom() && is_in(|it| it == Kind::Constraint) => {
                    self.sought.push(class);
                }
                _ => {}
            }
        });
    }
}
