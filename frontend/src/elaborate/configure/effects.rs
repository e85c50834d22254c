//! What the constructs that are not checked could do to the ones that are.
//!
//! An action that assigns `level` takes away its default, a flow gives its target a value, and an
//! assertion in a state restricts the part that has the state. None of these is translated, so each
//! leaves an `Effect`, which makes `unknown` whatever could depend on it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::chains::LooseEnd;
use super::opaque::families_with_flows;
use super::overrides::Overrides;
use super::wiring::{Wiring, through_end};
use crate::base::reachable;
use crate::elaborate::core::{Category, CoreModel, Ownership, Treatment};
use crate::elaborate::flatten::{FlatModel, original};
use crate::model::blocks::{ElementId, Kind, Path, Role, enclosing, holder, is_outermost, subtree};
use crate::model::ledger::Construct;

/// Something untranslated that bears on the instances of a class.
pub struct Effect {
    pub origin: ElementId,
    pub what: &'static str,
    /// The feature that it gives a value. With `None`, it may rule out any instance.
    pub target: Option<ElementId>,
}

/// Something that may write a feature.
pub struct Writer {
    pub origin: ElementId,
    /// The root features of the path that it writes.
    pub path: Path,
    /// The object that the path leads down from, if that is known.
    pub owner: Option<ElementId>,
}

const FLOW: &str = "the value that a flow carries";
const IN_BEHAVIOUR: &str = "an assertion in a state or an action";
const LOST_NAME: &str = "an equation with a name that the model lacks";
const THROUGH_REFERENCE: &str = "a default that a binding through a reference may override";
const END_TYPE: &str = "what a connection asks of its end";

#[derive(Default)]
pub struct Effects {
    pub by_class: FxHashMap<ElementId, Vec<Effect>>,
    /// The root features, and the values in packages, that behaviour may write in any instance.
    pub written: FxHashSet<ElementId>,
    /// The root features that change over time in some instance.
    pub changing: FxHashSet<ElementId>,
    /// The root features in and around cases that an action, a flow or a binding may give a value.
    pub computed: FxHashSet<ElementId>,
    /// Each place where behaviour may write.
    pub writers: Vec<Writer>,
    /// The ends of connections whose types are not known of what they join.
    pub end_types: Vec<ElementId>,
}

impl Effects {
    pub(super) fn of<'a>(
        flat: &'a FlatModel<'a>,
        wiring: &Wiring,
        overrides: &mut Overrides<'a>,
    ) -> Self {
        let mut finder = Finder {
            flat,
            core: flat.core,
            wiring,
            overrides,
            found: Self::default(),
            flow_targets: FxHashSet::default(),
            loose_ends: Vec::new(),
            unknown_ends: Vec::new(),
        };
        finder.note_all();
        finder.found
    }
}

pub(super) struct Finder<'f, 'a> {
    pub flat: &'a FlatModel<'a>,
    pub core: &'a CoreModel<'a>,
    pub wiring: &'f Wiring,
    pub overrides: &'f mut Overrides<'a>,
    pub found: Effects,
    /// Each owner, with the path from it to a value that a flow reaches.
    flow_targets: FxHashSet<(ElementId, Path)>,
    /// Where something untranslated may give a value in place of a default.
    pub loose_ends: Vec<LooseEnd>,
    /// The values that are left unknown already, and that bindings may pass on.
    pub unknown_ends: Vec<LooseEnd>,
}

impl Finder<'_, '_> {
    pub fn note_all(&mut self) {
        let core = self.core;
        let model = core.model;
        let families = families_with_flows(core);
        for id in model.ids() {
            if let Some([source, target]) = self.flow_ends(id) {
                self.note_flow(id, id, [source, target]);
            }
            self.note_lost_link(id);
            self.note_unread_equality(id);
            self.note_outside(id);
            if core[id].kind == Kind::Connection && !model[id].is_definition {
                self.note_connection(id);
                self.note_inside(id, &families);
                self.loose_ends.extend(self.ends_bound_inside(id));
            } else if core[id].kind == Kind::Binding {
                self.note_bound_end(id);
            }
        }
        for &[class, rule, feature] in model.unread_equations() {
            self.add(class, Effect { origin: rule, what: LOST_NAME, target: Some(feature) });
        }
        for (origin, target) in std::mem::take(&mut self.overrides.untraced) {
            if core.is_in_frame(target) {
                self.note_computed(origin, target);
            } else if let Some(owner) = self.override_everywhere(target) {
                self.add(owner, Effect { origin, what: THROUGH_REFERENCE, target: Some(target) });
            }
        }
        self.note_cases();
        self.note_writes();
        self.note_written_links();
        self.note_loose_ends();
        self.note_assertions();
    }

    /// The object around `origin`, or at the head of the path, that a path leads down from.
    pub(super) fn locate(
        &self,
        origin: ElementId,
        path: &[ElementId],
    ) -> Option<(ElementId, Path)> {
        let core = self.core;
        let (&first, rest) = path.split_first()?;
        if is_outermost(core.model, first) {
            let owner = Some(first).filter(|&it| core[it].category.is_object())?;
            return Some((owner, core.way_down(owner, rest)?));
        }
        let mut owners = enclosing(core.model, origin).filter(|&it| core[it].category.is_object());
        owners.find_map(|owner| Some((owner, core.way_down(owner, path)?)))
    }

    /// The feature at the end of a path, if it is one of an object's.
    pub(super) fn structural_target(&self, path: &[ElementId]) -> Option<ElementId> {
        let core = self.core;
        let last = *path.last()?;
        let owner = holder(core.model, last)?;
        let is_data = core[last].category == Category::Value || core[last].category.is_object();
        (is_data && core.is_feature(last) && core[owner].category.is_object()).then_some(last)
    }

    /// Takes away the defaults at the end of a path, and gives the class in which it does so.
    pub(super) fn override_defaults(
        &mut self,
        origin: ElementId,
        path: &[ElementId],
    ) -> Option<ElementId> {
        let target = self.structural_target(path)?;
        if let Some((owner, root_features)) = self.locate(origin, path) {
            self.overrides.add(owner, root_features);
            return Some(owner);
        }
        // Through a parameter or a reference, it may reach any instance.
        self.override_everywhere(target)
    }

    pub(super) fn override_everywhere(&mut self, target: ElementId) -> Option<ElementId> {
        let core = self.core;
        let root_feature = core[target].root_feature;
        match core[target].category {
            Category::Value => self.found.written.insert(root_feature),
            _ => self.overrides.shared.insert(root_feature),
        };
        core.model[root_feature].owner
    }

    pub(super) fn add(&mut self, owner: ElementId, effect: Effect) {
        self.found.by_class.entry(owner).or_default().push(effect);
    }

    pub(super) fn flow_ends(&self, id: ElementId) -> Option<[Path; 2]> {
        let is_flow = self.core.model.construct(id) == Some(Construct::Flow);
        let [source, target] = is_flow.then(|| self.core.ends(id))?[..] else { return None };
        Some([source.clone(), target.clone()])
    }

    /// Notes the flow `flow`, whose ends are named from where `origin` is.
    fn note_flow(&mut self, flow: ElementId, origin: ElementId, [source, path]: [Path; 2]) {
        let core = self.core;
        // What arrives at a reference is the very part that was sent.
        if let Some(&target) = path.last()
            && core[target].category == Category::Part
            && core[target].ownership == Ownership::Reference
        {
            let heirs = core.redefinitions_of(core[target].root_feature).iter();
            for &usage in
                heirs.filter(|&&it| it != target && core.is_a(it, target)).chain([&target])
            {
                self.note_stand_in(flow, &core[usage].classes, origin, &source);
            }
        }
        let Some(target) =
            self.structural_target(&path).filter(|_| !self.wiring.is_stated(flow, origin))
        else {
            return;
        };
        let is_in_frame = |&it: &ElementId| {
            holder(core.model, it).is_some_and(|it| !core[it].category.is_object())
        };
        let is_scalar = core[target].category == Category::Value;
        if path.first().is_some_and(is_in_frame) {
            return self.note_flow_through(flow, origin, &path);
        }
        if !is_scalar && !has_values(core, target) {
            return;
        }
        let Some(owner) = self.override_defaults(origin, &path) else { return };
        if is_scalar {
            self.unknown_ends.push(LooseEnd { origin, path: path.clone(), what: FLOW });
        }
        let may_clash = if is_scalar {
            core[target].binding.is_some()
                || may_be_given_elsewhere(core, &path, target)
                || !self.flow_targets.insert((owner, path.clone()))
        } else {
            let sent = source.last().map(|&it| core[it].classes.clone()).unwrap_or_default();
            says_more(core, &core[target].classes, &sent) && !takes_anything(core, flow, target)
        };
        self.add(
            owner,
            Effect { origin: flow, what: FLOW, target: (!may_clash).then_some(target) },
        );
    }

    /// Notes the flows in a connection, and the ends that ask more than is known of what they join.
    fn note_connection(&mut self, id: ElementId) {
        let core = self.core;
        let ends = self.flat.connected(id);
        let is_stated = self.flat.is_stated_connection(id);
        for (at, (end, path)) in ends.iter().enumerate() {
            let Some(&joined) = path.last().filter(|&&it| core[it].category.is_object()) else {
                continue;
            };
            let asked = &end.classes;
            let known = &core[joined].classes;
            if core.implies(known, asked) || is_stated && self.flat.gives_type(id, &ends, at) {
                continue;
            }
            self.found.end_types.push(end.id());
            if is_outermost(core.model, joined) {
                self.note_stand_in(end.id(), asked, id, path);
            } else if says_more(core, asked, known)
                && let Some(owner) = self.override_defaults(id, path)
            {
                self.add(owner, Effect { origin: end.id(), what: END_TYPE, target: None });
            } else if let Some((owner, _)) = self.locate(id, path) {
                let target = self.structural_target(path);
                if target.is_some() {
                    self.add(owner, Effect { origin: end.id(), what: END_TYPE, target });
                }
            }
        }
        for general in core.ancestry(&[id], |_| !ends.is_empty()) {
            for &flow in &core.model[general].members {
                if let Some([source, target]) = self.flow_ends(flow)
                    && let Some(target) = through_end(core, &ends, &target)
                {
                    let source = through_end(core, &ends, &source).unwrap_or(source);
                    self.note_flow(flow, id, [source, target]);
                }
            }
        }
    }

    /// An assertion in a state or an action restricts each object that has that behaviour.
    fn note_assertions(&mut self) {
        let core = self.core;
        let model = core.model;
        let is_ignored = |it: ElementId| core[it].category == Category::Ignored;
        let asserted = model.ids().filter(|&it| core.treatment(it) == Treatment::Assertion);
        let inner: Vec<_> = asserted.filter(|&it| core.behaviour_around(it).is_some()).collect();
        if inner.is_empty() {
            return;
        }
        let mut users: FxHashMap<ElementId, Vec<ElementId>> = FxHashMap::default();
        for id in model.ids().filter(|&it| is_ignored(it)) {
            for &general in core.generals(id) {
                users.entry(general).or_default().push(id);
            }
        }
        let is_in_structure = |it| core[it].category.is_object() && core.is_structure(it);
        for assertion in inner.into_iter().filter(|&it| core.has_formula(it)) {
            let holders = reachable(vec![assertion], |it| {
                let owner = holder(model, it).filter(|_| !model[it].is_definition);
                let is_behaviour = !model.construct(it).is_some_and(Construct::is_case);
                let next = owner.into_iter().chain(users.get(&it).into_iter().flatten().copied());
                next.filter(move |_| is_behaviour && !is_in_structure(it))
            });
            for owner in holders.into_iter().filter(|&it| is_in_structure(it)) {
                self.add(owner, Effect { origin: assertion, what: IN_BEHAVIOUR, target: None });
            }
        }
    }
}

/// Whether a flow cannot clash with its target. A part or a port with no direction only says where
/// something arrives. Then only its rules and its fixed values could object, and not to a message.
fn takes_anything(core: &CoreModel<'_>, flow: ElementId, target: ElementId) -> bool {
    let is_fixed =
        |it: ElementId| core.model[it].direction.is_none() && !core.model[it].is_reference;
    let is_piece = core[target].ownership == Ownership::Part || core[target].kind == Kind::Port;
    let restricts = |it: ElementId| {
        let is_given = core[it].category == Category::Value && core[it].binding.is_some();
        core[it].role == Role::Asserted
            || (is_given || core[it].kind == Kind::Binding) && core.behaviour_around(it).is_none()
    };
    let is_message = core.model.construct(original(core, flow)) == Some(Construct::Message);
    is_piece
        && is_fixed(target)
        && core.redefined(target).all(is_fixed)
        && (is_message || !contents(core, target).into_iter().any(restricts))
}

/// Whether a redefinition of a step on the way to `target` may give `target` a value: by redefining
/// `target` too, or by making the step stand for another object.
fn may_be_given_elsewhere(core: &CoreModel<'_>, path: &[ElementId], target: ElementId) -> bool {
    let redefinitions =
        |id: ElementId| core.redefinitions_of(core[id].root_feature).iter().copied();
    let is_alias = |step: ElementId, id: ElementId| {
        let element = &core.model[id];
        let names_other =
            element.value.is_some() || element.references.is_some() || !element.subsets.is_empty();
        id != step && core.is_a(id, step) && names_other
    };
    let mut steps = path.iter().copied().filter(|&it| it != target && core[it].is_redefined);
    steps.any(|step| {
        redefinitions(target).next().is_some() || redefinitions(step).any(|it| is_alias(step, it))
    })
}

/// An element, what it inherits, and what those hold, at any depth.
pub fn contents(core: &CoreModel<'_>, id: ElementId) -> Vec<ElementId> {
    reachable(vec![id], |it| core.generals(it).iter().chain(&core.model[it].members).copied())
}

pub(super) fn has_values(core: &CoreModel<'_>, id: ElementId) -> bool {
    contents(core, id).into_iter().any(|it| core[it].category == Category::Value)
}

/// Whether having the classes `asked` may restrict something that has the classes `known`.
fn says_more(core: &CoreModel<'_>, asked: &[ElementId], known: &[ElementId]) -> bool {
    let restricts = |it: ElementId| {
        core[it].role == Role::Asserted
            || core.model[it].value.is_some()
            || core[it].ownership == Ownership::Part
    };
    core.ancestry(asked, |it| !core.any_is_a(known, it)).into_iter().any(|class| {
        core.model[class].is_definition && core[class].category == Category::Part
            || subtree(core.model, class).into_iter().skip(1).any(restricts)
    })
}
