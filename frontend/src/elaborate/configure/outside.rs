//! What cases, actions, allocations and the like say of the objects that they name. None of it is
//! translated, so each value that it may give loses its default, and is unknown.
//!
//! ```text
//! analysis hot { subject s : Fan = fan { :>> volts = 48; } }      fan.volts is unknown
//! allocation : Powers allocate fan to bus;                        so it is if `Powers` binds it
//! ```

use rustc_hash::FxHashSet;

use super::effects::{Effect, Finder, contents};
use super::opaque::has_default;
use super::wiring::declared_in;
use crate::base::reachable;
use crate::elaborate::core::{Category, Classes, CoreModel};
use crate::model::blocks::{
    Direction, ElementId, HoleKind, Kind, Path, Role, enclosing, expressions, holder, is_outermost,
    items, mentions,
};
use crate::model::ledger::Construct;

const STAND_IN: &str =
    "what a subject, a parameter or an end says of the object that it stands for";
const LINK: &str = "a value that a binding or a flow gives from outside the structure";

/// Whether it is a usage of objects in something that has no instances, other than a connection.
pub(super) fn is_outside(core: &CoreModel<'_>, id: ElementId) -> bool {
    core[id].category.is_object()
        && core.is_feature(id)
        && holder(core.model, id)
            .is_some_and(|it| !matches!(core[it].kind, Kind::Connection | Kind::Binding))
        && !core.is_structure(id)
}

impl Finder<'_, '_> {
    pub(super) fn note_outside(&mut self, id: ElementId) {
        let core = self.core;
        match core[id].category {
            Category::Part | Category::Object => {
                for (origin, path) in stood_for(core, id) {
                    let is_alike =
                        core.implies(&core[path[path.len() - 1]].classes, &core[id].classes);
                    if !is_alike && !is_unattached(core, path[0]) {
                        self.note_stand_in(id, &core[id].classes, origin, &path);
                    }
                }
            }
            Category::Inlined if core[id].kind == Kind::Binding => {
                self.note_bound_parameter(id);
                self.note_binding_outside(id);
            }
            Category::Ignored if !core.model[id].is_definition => self.note_connector(id),
            _ => {}
        }
    }

    /// The usage `id` gives some classes to the object at the end of a path that `origin` names.
    pub(super) fn note_stand_in(
        &mut self,
        id: ElementId,
        classes: &[ElementId],
        origin: ElementId,
        path: &Path,
    ) {
        let core = self.core;
        let Some(&object) = path.last().filter(|&&it| core[it].category.is_object()) else {
            return;
        };
        let known = &core[object].classes;
        let added = core.ancestry(classes, |it| !core.any_is_a(known, it));
        if added.is_empty() {
            return;
        }
        let said = Said::of(core, &added, object);
        for feature in self.flat.features(known).iter() {
            let mut held = feature.declarations.iter().flat_map(|&it| contents(core, it));
            if !said.given.is_empty() && held.any(|it| said.given.contains(&core[it].root_feature))
            {
                self.leave_unknown(origin, &[&path[..], &[feature.id()]].concat(), STAND_IN, false);
            }
        }
        if said.may_clash {
            let located = self.locate(origin, path).map(|it| it.0);
            let owners = located.map_or(known.to_vec(), |it| vec![it]);
            for owner in owners {
                self.add(owner, Effect { origin: id, what: STAND_IN, target: None });
            }
        }
    }

    /// `bind run.tested = fan;` gives `fan` the classes of the action's parameter.
    fn note_bound_parameter(&mut self, id: ElementId) {
        let core = self.core;
        let [first, second] = core.ends(id)[..] else { return };
        for (end, other) in [(first, second), (second, first)] {
            if let Some(&parameter) = end.last()
                && is_outside(core, parameter)
                && core.behaviour_around(parameter).is_some()
                && other.last().is_some_and(|&it| core.is_structure(it))
            {
                self.note_stand_in(id, &core[parameter].classes, id, other);
            }
        }
    }

    /// A binding in behaviour, in a value, or in an object outside the structure. Those in states
    /// and time slices are among the writes.
    fn note_binding_outside(&mut self, id: ElementId) {
        let core = self.core;
        let Some(owner) = holder(core.model, id) else { return };
        let is_portion = |it| core.model.construct(it) == Some(Construct::Portion);
        if core[owner].category != Category::Value
            && core.behaviour_around(id).is_none()
            && !is_outside(core, owner)
            || core.is_state(owner)
            || enclosing(core.model, id).any(is_portion)
        {
            return;
        }
        let [first, second] = core.ends(id)[..] else { return };
        for (end, other) in [(first, second), (second, first)] {
            let (Some(target), Some(&source)) = (self.structural_target(end), other.last()) else {
                continue;
            };
            let is_given = core[source].binding.is_some();
            let is_source = is_given || self.structural_target(other).is_some();
            let is_output = core.direction(source) != Some(Direction::In);
            let place = self.locate(id, end);
            if place.as_ref().is_some_and(|it| !core.is_structure(it.0)) {
                continue;
            }
            let is_placed = place.is_some();
            let has_default = || contents(core, target).into_iter().any(|it| has_default(core, it));
            if core[target].binding.is_some() {
                if is_given && is_placed {
                    self.leave_unknown(id, end, LINK, true);
                }
            } else if is_source && is_placed
                || (is_source || is_output) && core[end[0]].role != Role::End && has_default()
            {
                self.leave_unknown(id, end, LINK, false);
            }
        }
    }

    /// An allocation, a message or the like, with the classes of its ends and the links between them.
    fn note_connector(&mut self, id: ElementId) {
        let core = self.core;
        let model = core.model;
        let is_end = |it: &ElementId| model[*it].role == Role::End;
        if core.generals(id).is_empty()
            && model[id].holes.is_empty()
            && model[id].members.iter().all(is_end)
        {
            return;
        }
        let ends = declared_in(core, id).filter(is_end);
        let ends: Vec<_> =
            ends.filter_map(|it| Some((it, model[it].references.as_ref()?))).collect();
        let is_flow = |it| model.construct(it) == Some(Construct::Flow);
        let mut holes = core[id].holed.into_iter().flat_map(|it| &model[it].holes);
        let is_unread = !is_flow(id) && holes.any(|it| it.kind == HoleKind::Unsupported);
        for &(end, path) in &ends {
            let declared = declared_in(core, id).filter(|&it| {
                is_end(&it)
                    && core[it].category.is_object()
                    && (core.is_a(end, it) || core.is_a(it, end))
            });
            self.note_stand_in(end, &core.merge(declared.map(|it| &core[it].classes)), id, path);
            if is_unread {
                self.leave_unknown(id, path, LINK, true);
            }
        }
        for link in
            declared_in(core, id).filter(|&it| core[it].kind == Kind::Binding || is_flow(it))
        {
            let outside = |path: &Path| {
                let (&first, rest) = path.split_first()?;
                Some([&ends.iter().find(|it| core.is_a(it.0, first))?.1[..], rest].concat())
            };
            let [source, target] = core.ends(link)[..] else { continue };
            let ways = [(target, source), (source, target)];
            for &(end, other) in &ways[..if is_flow(link) { 1 } else { 2 }] {
                let Some(end) = outside(end) else { continue };
                let is_fixed = self.is_fixed(&end);
                // A binding only reads a value that is given by `=`, unless its other end is so too.
                if !is_fixed
                    || is_flow(link)
                    || self.is_fixed(&outside(other).unwrap_or(other.clone()))
                {
                    self.leave_unknown(id, &end, LINK, is_fixed);
                }
            }
        }
    }

    /// Whether `=` gives the value at the end of a path, as its steps are declared.
    fn is_fixed(&self, path: &[ElementId]) -> bool {
        let Some((&last, steps)) = path.split_last() else { return false };
        let feature = self.flat.feature(&self.flat.classes_at(&Classes::new(), steps), last);
        feature.map_or(self.core[last].binding, |it| it.binding).is_some()
    }

    /// A flow to a value of a parameter or a subject, which may be any object of its type.
    pub(super) fn note_flow_through(&mut self, flow: ElementId, origin: ElementId, path: &Path) {
        let core = self.core;
        let is_of_connector = core[path[0]].role == Role::End
            && (origin == flow || core.behaviour_around(origin).is_none());
        let mut held = path.last().into_iter().flat_map(|&it| contents(core, it));
        if !is_of_connector && held.any(|it| has_default(core, it)) {
            self.leave_unknown(origin, path, LINK, false);
        }
    }
}

/// The paths to the objects that a usage outside the structure stands for, each with the
/// declaration that names it.
fn stood_for(core: &CoreModel<'_>, id: ElementId) -> Vec<(ElementId, Path)> {
    let model = core.model;
    let element = &model[id];
    let names_none = core[id].value_sources.is_empty()
        && element.subsets.is_empty()
        && element.references.is_none();
    if names_none || !is_outside(core, id) {
        return Vec::new();
    }
    let subsetted = element.subsets.iter().chain(&element.references);
    let mut found: Vec<_> = subsetted.map(|path| (id, path.clone())).collect();
    for &source in &core[id].value_sources {
        for item in model[source].value.iter().flat_map(|it| items(&it.expr)) {
            let named = || mentions(item).into_iter().filter(|&it| core.is_feature(it));
            match item.path() {
                Some(path) => found.push((source, path)),
                None => found.extend(named().map(|it| (source, vec![it]))),
            }
        }
    }
    // A usage in a package only stands for a type.
    found.retain(|(_, path)| path.last().is_some_and(|&it| !is_outermost(model, it)));
    found
}

/// Whether it is a usage outside the structure that no declaration makes stand for another.
fn is_unattached(core: &CoreModel<'_>, id: ElementId) -> bool {
    let feature = core[id].root_feature;
    let mut all = core.redefinitions_of(feature).iter().chain([&feature]);
    is_outside(core, id)
        && core[id].role != Role::End
        && all.all(|&it| stood_for(core, it).is_empty())
}

/// What some further classes say of an object's own features.
#[derive(Default)]
struct Said {
    /// The root features that they may give a value or a type.
    given: FxHashSet<ElementId>,
    /// They may rule the object out.
    may_clash: bool,
}

impl Said {
    fn of(core: &CoreModel<'_>, classes: &[ElementId], object: ElementId) -> Self {
        let model = core.model;
        let held = FxHashSet::from_iter(contents(core, object));
        let features: FxHashSet<_> = held.iter().map(|&it| core[it].root_feature).collect();
        let is_known =
            |it: &ElementId| core.is_feature(*it) && features.contains(&core[*it].root_feature);
        let is_fixed = |feature: ElementId| {
            let mut all = core.redefinitions_of(feature).iter().chain([&feature]);
            all.any(|&it| held.contains(&it) && core[it].binding.is_some())
        };
        let mut said = Self::default();
        let members = classes.iter().flat_map(|&it| &model[it].members).copied().collect();
        let inside = |it: ElementId| core.generals(it).iter().chain(&model[it].members).copied();
        for id in reachable(members, inside).into_iter().filter(|it| !held.contains(it)) {
            let element = &model[id];
            let feature = core[id].root_feature;
            if core[id].role == Role::Asserted {
                let inner = contents(core, id).into_iter().flat_map(|it| expressions(model, it));
                said.may_clash |= inner.flat_map(mentions).any(|it| is_known(&it));
            } else if core[id].kind == Kind::Binding || model.construct(id) == Some(Construct::Flow)
            {
                let ends = core.ends(id).into_iter().filter_map(|path| path.last().copied());
                said.given.extend(ends.filter(is_known).map(|it| core[it].root_feature));
            } else if is_known(&id) {
                if element.value.is_some() || element.types.iter().any(|it| !held.contains(it)) {
                    said.given.insert(feature);
                }
                said.may_clash |= element.multiplicity.is_some()
                    && core[id].bounds != core[feature].bounds
                    || core[id].binding == Some(id) && is_fixed(feature);
            }
        }
        // Some specialisation of such a class has the object, and may override any of its defaults.
        let is_open = |&&it: &&ElementId| {
            model[it].is_abstract || model[it].is_variation || !model[it].holes.is_empty()
        };
        for &class in classes.iter().filter(is_open) {
            let inherited = contents(core, class).into_iter().filter(is_known);
            said.given.extend(
                inherited.filter(|&it| has_default(core, it)).map(|it| core[it].root_feature),
            );
        }
        said
    }
}
