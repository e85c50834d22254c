//! What the constructs that are not checked could do to the ones that are.
//!
//! An action that assigns `level` takes away its default, a flow gives its target a value, and an
//! assertion in a state restricts the part that has the state. None of these is translated, so each
//! leaves an `Effect`, which makes `unknown` whatever could depend on it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::overrides::Overrides;
use crate::base::reachable;
use crate::elaborate::core::{Category, CoreModel, Ownership, Treatment};
use crate::elaborate::flatten::FlatModel;
use crate::model::blocks::{
    Direction, ElementId, Kind, Path, Role, enclosing, expressions, holder, is_outermost, mentions,
    subtree,
};
use crate::model::ledger::Construct;

/// Something untranslated that bears on the instances of a class.
pub struct Effect {
    pub origin: ElementId,
    pub what: &'static str,
    /// The feature that it gives a value. With `None`, it may rule out any instance.
    pub target: Option<ElementId>,
}

const ASSIGNED: &str = "a value that changes over time";
const FLOW: &str = "the value that a flow carries";
const IN_BEHAVIOUR: &str = "an assertion in a state or an action";
const END_TYPE: &str = "what a connection asks of its end";

#[derive(Default)]
pub struct Effects {
    pub by_class: FxHashMap<ElementId, Vec<Effect>>,
    /// The root features, and the values in packages, that behaviour may write in any instance.
    pub written: FxHashSet<ElementId>,
    /// The ends of connections whose types are not known of what they join.
    pub end_types: Vec<ElementId>,
}

impl Effects {
    pub(super) fn of<'a>(flat: &'a FlatModel<'a>, overrides: &mut Overrides<'a>) -> Self {
        let mut finder = Finder {
            flat,
            core: flat.core,
            overrides,
            found: Self::default(),
            flow_targets: FxHashSet::default(),
        };
        finder.note_all();
        finder.found
    }
}

struct Finder<'f, 'a> {
    flat: &'a FlatModel<'a>,
    core: &'a CoreModel<'a>,
    overrides: &'f mut Overrides<'a>,
    found: Effects,
    /// Each owner, with the path from it to a value that a flow reaches.
    flow_targets: FxHashSet<(ElementId, Path)>,
}

impl Finder<'_, '_> {
    pub fn note_all(&mut self) {
        let core = self.core;
        let model = core.model;
        let mut writes: Vec<_> =
            model.assignments().iter().map(|it| (it.action, it.target.clone())).collect();

        for id in model.ids() {
            writes.extend(self.output_of(id).map(|target| (id, target)));
            if let Some([source, target]) = self.flow_ends(id) {
                self.note_flow(id, id, [source, target]);
            }
            if core[id].kind == Kind::Connection && !model[id].is_definition {
                self.note_connection(id);
            }
        }
        for (origin, target) in &writes {
            self.note_assignment(*origin, target);
        }
        self.note_dependent_defaults(&writes);
        self.note_assertions();
    }

    /// The structure that an action's output, a binding to behaviour or a time slice gives a value.
    fn output_of(&self, id: ElementId) -> Option<Path> {
        let core = self.core;
        let model = core.model;
        let element = &model[id];
        if core[id].kind == Kind::Binding {
            let [first, second] = core.ends(id)[..] else { return None };
            let is_output = |path: &Path| {
                path.iter().any(|&step| core[step].category == Category::Ignored)
                    && path.last().is_some_and(|&it| model[it].direction != Some(Direction::In))
            };
            let pair = [(first, second), (second, first)];
            return pair.into_iter().find(|it| is_output(it.0)).map(|it| it.1.clone());
        }
        let value = element.value.as_ref()?;
        let behaviour = enclosing(model, id).find(|&it| core[it].category == Category::Ignored)?;
        match model.construct(behaviour)? {
            Construct::Action | Construct::StateMachine => {
                let is_output =
                    matches!(element.direction, Some(Direction::Out | Direction::InOut));
                value.expr.path().filter(|_| is_output)
            }
            Construct::Portion => {
                let inner = std::iter::once(id).chain(enclosing(model, id));
                let steps = inner.take_while(|&it| it != behaviour);
                let redefined = steps.map(|it| model[it].redefines.first().copied());
                let mut path = redefined.collect::<Option<Path>>()?;
                path.reverse();
                self.locate(id, &path).map(|_| path)
            }
            _ => None,
        }
    }

    /// The object around `origin`, or at the head of the path, that a path leads down from.
    fn locate(&self, origin: ElementId, path: &[ElementId]) -> Option<(ElementId, Path)> {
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
    fn structural_target(&self, path: &[ElementId]) -> Option<ElementId> {
        let core = self.core;
        let last = *path.last()?;
        let owner = holder(core.model, last)?;
        let is_data = core[last].category == Category::Value || core[last].category.is_object();
        (is_data && core.is_feature(last) && core[owner].category.is_object()).then_some(last)
    }

    /// Takes away the defaults at the end of a path, and gives the class in which it does so.
    fn override_defaults(&mut self, origin: ElementId, path: &[ElementId]) -> Option<ElementId> {
        let core = self.core;
        let target = self.structural_target(path)?;
        if let Some((owner, root_features)) = self.locate(origin, path) {
            self.overrides.add(owner, root_features);
            return Some(owner);
        }
        // Through a parameter or a reference, it may reach any instance.
        let root_feature = core[target].root_feature;
        match core[target].category {
            Category::Value => self.found.written.insert(root_feature),
            _ => self.overrides.shared.insert(root_feature),
        };
        core.model[root_feature].owner
    }

    fn add(&mut self, owner: ElementId, effect: Effect) {
        self.found.by_class.entry(owner).or_default().push(effect);
    }

    fn note_assignment(&mut self, origin: ElementId, path: &[ElementId]) {
        let core = self.core;
        let Some(&last) = path.last() else { return };
        let root_feature = core[last].root_feature;
        if core[last].category == Category::Value && is_outermost(core.model, last) {
            self.found.written.insert(last);
        }
        let Some(target) = self.structural_target(path) else { return };
        let is_default =
            |&it: &ElementId| core.model[it].value.as_ref().is_some_and(|value| value.is_default);
        // A value that has no first value may be anything already.
        let may_differ =
            core.redefinitions_of(root_feature).iter().chain([&root_feature]).any(is_default)
                || core[target].category.is_object() && has_defaults(core, target);
        if !may_differ {
            return;
        }
        if core[target].category.is_object() && core[target].ownership == Ownership::Reference {
            self.found.written.insert(root_feature);
        }
        if let Some(owner) = self.override_defaults(origin, path) {
            self.add(owner, Effect { origin, what: ASSIGNED, target: Some(target) });
        }
    }

    /// A default keeps one value, so it does not follow a value that changes.
    fn note_dependent_defaults(&mut self, writes: &[(ElementId, Path)]) {
        let core = self.core;
        let model = core.model;
        let written = writes.iter().filter_map(|(_, path)| Some(core[*path.last()?].root_feature));
        let mut written: Vec<_> =
            written.filter(|&it| core[it].category == Category::Value).collect();
        if written.is_empty() {
            return;
        }
        written.sort_unstable();
        written.dedup();
        let mut readers: FxHashMap<ElementId, Vec<ElementId>> = FxHashMap::default();
        for id in model.ids() {
            for read in expressions(model, id).flat_map(mentions).filter(|&it| it != id) {
                readers.entry(core[read].root_feature).or_default().push(id);
            }
        }
        let readers_of = |root_feature| readers.get(&root_feature).into_iter().flatten().copied();
        let changing =
            reachable(written, |it| readers_of(it).map(|reader| core[reader].root_feature));
        let mut dependents: Vec<_> = changing.into_iter().flat_map(readers_of).collect();
        dependents.sort_unstable();
        dependents.dedup();
        for id in dependents {
            if model[id].value.as_ref().is_some_and(|it| it.is_default) && core.is_feature(id) {
                self.note_assignment(id, &[id]);
            }
        }
    }

    fn flow_ends(&self, id: ElementId) -> Option<[Path; 2]> {
        let is_flow = self.core.model.construct(id) == Some(Construct::Flow);
        let [source, target] = is_flow.then(|| self.core.ends(id))?[..] else { return None };
        Some([source.clone(), target.clone()])
    }

    /// Notes the flow `flow`, whose ends are named from where `origin` is.
    fn note_flow(&mut self, flow: ElementId, origin: ElementId, [source, path]: [Path; 2]) {
        let core = self.core;
        let Some(target) = self.structural_target(&path) else { return };
        let is_in_frame = |&it: &ElementId| {
            holder(core.model, it).is_some_and(|it| !core[it].category.is_object())
        };
        let is_scalar = core[target].category == Category::Value;
        if path.first().is_some_and(is_in_frame) || !is_scalar && !has_values(core, target) {
            return;
        }
        let Some(owner) = self.override_defaults(origin, &path) else { return };
        let may_clash = if is_scalar {
            core[target].binding.is_some()
                || path.iter().any(|it| core[*it].is_redefined && *it != target)
                || !self.flow_targets.insert((owner, path.clone()))
        } else {
            let sent = source.last().map(|&it| core[it].classes.clone()).unwrap_or_default();
            says_more(core, &core[target].classes, &sent)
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
        for (end, path) in &ends {
            let Some(&joined) = path.last().filter(|&&it| core[it].category.is_object()) else {
                continue;
            };
            let asked = &end.classes;
            let known = &core[joined].classes;
            if core.implies(known, asked) {
                continue;
            }
            self.found.end_types.push(end.id());
            if says_more(core, asked, known)
                && let Some(owner) = self.override_defaults(id, path)
            {
                self.add(owner, Effect { origin: end.id(), what: END_TYPE, target: None });
            }
        }
        let outside = |inner: Path| {
            let (&first, rest) = inner.split_first()?;
            let (_, path) =
                ends.iter().find(|(end, _)| end.root_feature == core[first].root_feature)?;
            Some([&path[..], rest].concat())
        };
        for general in core.ancestry(&[id], |_| !ends.is_empty()) {
            for &flow in &core.model[general].members {
                if let Some([source, target]) = self.flow_ends(flow)
                    && let Some(target) = outside(target)
                {
                    let source = outside(source.clone()).unwrap_or(source);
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
        let mut restricted = FxHashSet::default();
        for assertion in inner.into_iter().filter(|&it| core.has_formula(it)) {
            let holders = reachable(vec![assertion], |it| {
                let owner = holder(model, it).filter(|_| !model[it].is_definition);
                let is_behaviour = !model.construct(it).is_some_and(Construct::is_case);
                let next = owner.into_iter().chain(users.get(&it).into_iter().flatten().copied());
                next.filter(move |_| is_behaviour && !is_in_structure(it))
            });
            for owner in holders.into_iter().filter(|&it| is_in_structure(it)) {
                if restricted.insert(owner) {
                    self.add(owner, Effect { origin: assertion, what: IN_BEHAVIOUR, target: None });
                }
            }
        }
    }
}

/// An element, what it inherits, and what those hold, at any depth.
fn contents(core: &CoreModel<'_>, id: ElementId) -> Vec<ElementId> {
    reachable(vec![id], |it| core.generals(it).iter().chain(&core.model[it].members).copied())
}

fn has_values(core: &CoreModel<'_>, id: ElementId) -> bool {
    contents(core, id).into_iter().any(|it| core[it].category == Category::Value)
}

fn has_defaults(core: &CoreModel<'_>, id: ElementId) -> bool {
    contents(core, id)
        .into_iter()
        .any(|it| core.model[it].value.as_ref().is_some_and(|it| it.is_default))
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
