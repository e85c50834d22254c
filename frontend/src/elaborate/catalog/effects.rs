//! What the constructs that are not checked could do to the ones that are.
//!
//! An action that assigns `level` takes away its default, a flow gives its target a value, and an
//! assertion in a state restricts the part that has the state. None of these is translated, so each
//! leaves an `Effect`, which makes `unknown` whatever could depend on it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::paths::{enclosing, expressions, holder, is_outermost, mentions, subtree};
use super::releases::{Condition, Release};
use super::{Catalog, Feature, Nature, Survey, Tenure};
use crate::blocks::{Direction, ElementId, Kind, Path, Role};
use crate::ledger::Construct;
use crate::reachable;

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

pub(super) struct Effects<'s, 'a> {
    pub catalog: &'s Catalog<'a>,
    pub survey: &'s mut Survey,
}

impl Effects<'_, '_> {
    pub fn note_all(&mut self) {
        let catalog = self.catalog;
        let model = catalog.model;
        let mut writes: Vec<_> =
            model.assignments().iter().map(|it| (it.action, it.target.clone())).collect();
        let mut flow_targets = FxHashSet::default();
        for id in model.ids() {
            writes.extend(self.output_of(id).map(|target| (id, target)));
            if let Some([source, target]) = self.flow_ends(id) {
                self.note_flow(id, id, [source, target], &mut flow_targets);
            }
            if catalog[id].kind == Kind::Connection && !model[id].is_definition {
                self.note_connection(id, &mut flow_targets);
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
        let catalog = self.catalog;
        let model = catalog.model;
        let element = &model[id];
        if catalog[id].kind == Kind::Binding {
            let [first, second] = catalog.ends(id)[..] else { return None };
            let is_output = |path: &Path| {
                path.iter().any(|&step| catalog[step].nature == Nature::Ignored)
                    && path.last().is_some_and(|&it| model[it].direction != Some(Direction::In))
            };
            let pair = [(first, second), (second, first)];
            return pair.into_iter().find(|it| is_output(it.0)).map(|it| it.1.clone());
        }
        let value = element.value.as_ref()?;
        let behaviour = enclosing(model, id).find(|&it| catalog[it].nature == Nature::Ignored)?;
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
        let catalog = self.catalog;
        let (&first, rest) = path.split_first()?;
        if is_outermost(catalog.model, first) {
            let owner = Some(first).filter(|&it| catalog[it].nature.is_object())?;
            return Some((owner, catalog.way_down(owner, rest)?));
        }
        let mut owners =
            enclosing(catalog.model, origin).filter(|&it| catalog[it].nature.is_object());
        owners.find_map(|owner| Some((owner, catalog.way_down(owner, path)?)))
    }

    /// The feature at the end of a path, if it is one of an object's.
    fn structural_target(&self, path: &[ElementId]) -> Option<ElementId> {
        let catalog = self.catalog;
        let last = *path.last()?;
        let owner = holder(catalog.model, last)?;
        let is_data = catalog[last].nature == Nature::Scalar || catalog[last].nature.is_object();
        (is_data && catalog.is_feature(last) && catalog[owner].nature.is_object()).then_some(last)
    }

    /// Takes away the defaults at the end of a path, and gives the class in which it does so.
    fn release(&mut self, origin: ElementId, path: &[ElementId]) -> Option<ElementId> {
        let catalog = self.catalog;
        let target = self.structural_target(path)?;
        if let Some((owner, families)) = self.locate(origin, path) {
            self.survey.add_release(Release { owner, families, condition: Condition::Always });
            return Some(owner);
        }
        // Through a parameter or a reference, it may reach any instance.
        let family = catalog[target].family;
        match catalog[target].nature {
            Nature::Scalar => self.survey.written.insert(family),
            _ => self.survey.shared.insert(family),
        };
        catalog.model[family].owner
    }

    fn add(&mut self, owner: ElementId, effect: Effect) {
        self.survey.effects.entry(owner).or_default().push(effect);
    }

    fn note_assignment(&mut self, origin: ElementId, path: &[ElementId]) {
        let catalog = self.catalog;
        let Some(&last) = path.last() else { return };
        let family = catalog[last].family;
        if catalog[last].nature == Nature::Scalar && is_outermost(catalog.model, last) {
            self.survey.written.insert(last);
        }
        let Some(target) = self.structural_target(path) else { return };
        let is_default = |&it: &ElementId| {
            catalog.model[it].value.as_ref().is_some_and(|value| value.is_default)
        };
        // A value that has no first value may be anything already.
        let may_differ =
            self.survey.redefinitions_of(family).iter().chain([&family]).any(is_default)
                || catalog[target].nature.is_object() && catalog.has_defaults(target);
        if !may_differ {
            return;
        }
        if catalog[target].nature.is_object() && catalog[target].tenure == Tenure::Reference {
            self.survey.written.insert(family);
        }
        if let Some(owner) = self.release(origin, path) {
            self.add(owner, Effect { origin, what: ASSIGNED, target: Some(target) });
        }
    }

    /// A default keeps one value, so it does not follow a value that changes.
    fn note_dependent_defaults(&mut self, writes: &[(ElementId, Path)]) {
        let catalog = self.catalog;
        let model = catalog.model;
        let written = writes.iter().filter_map(|(_, path)| Some(catalog[*path.last()?].family));
        let mut written: Vec<_> =
            written.filter(|&it| catalog[it].nature == Nature::Scalar).collect();
        if written.is_empty() {
            return;
        }
        written.sort_unstable();
        written.dedup();
        let mut readers: FxHashMap<ElementId, Vec<ElementId>> = FxHashMap::default();
        for id in model.ids() {
            for read in expressions(model, id).flat_map(mentions).filter(|&it| it != id) {
                readers.entry(catalog[read].family).or_default().push(id);
            }
        }
        let readers_of = |family| readers.get(&family).into_iter().flatten().copied();
        let changing = reachable(written, |it| readers_of(it).map(|reader| catalog[reader].family));
        let mut dependents: Vec<_> = changing.into_iter().flat_map(readers_of).collect();
        dependents.sort_unstable();
        dependents.dedup();
        for id in dependents {
            if model[id].value.as_ref().is_some_and(|it| it.is_default) && catalog.is_feature(id) {
                self.note_assignment(id, &[id]);
            }
        }
    }

    fn flow_ends(&self, id: ElementId) -> Option<[Path; 2]> {
        let is_flow = self.catalog.model.construct(id) == Some(Construct::Flow);
        let [source, target] = is_flow.then(|| self.catalog.ends(id))?[..] else { return None };
        Some([source.clone(), target.clone()])
    }

    /// Notes the flow `flow`, whose ends are named from where `origin` is.
    fn note_flow(
        &mut self,
        flow: ElementId,
        origin: ElementId,
        [source, path]: [Path; 2],
        targets: &mut FxHashSet<(ElementId, Path)>,
    ) {
        let catalog = self.catalog;
        let Some(target) = self.structural_target(&path) else { return };
        let is_in_frame = |&it: &ElementId| {
            holder(catalog.model, it).is_some_and(|it| !catalog[it].nature.is_object())
        };
        let is_scalar = catalog[target].nature == Nature::Scalar;
        if path.first().is_some_and(is_in_frame) || !is_scalar && !catalog.has_values(target) {
            return;
        }
        let Some(owner) = self.release(origin, &path) else { return };
        let may_clash = if is_scalar {
            catalog[target].binding.is_some()
                || path.iter().any(|it| self.survey.overridden.contains(it) && *it != target)
                || !targets.insert((owner, path.clone()))
        } else {
            let sent = source.last().map(|&it| catalog[it].classes.clone()).unwrap_or_default();
            catalog.says_more(&catalog[target].classes, &sent)
        };
        self.add(
            owner,
            Effect { origin: flow, what: FLOW, target: (!may_clash).then_some(target) },
        );
    }

    /// Notes the flows in a connection, and the ends that ask more than is known of what they join.
    fn note_connection(&mut self, id: ElementId, targets: &mut FxHashSet<(ElementId, Path)>) {
        let catalog = self.catalog;
        let ends = catalog.connected(id);
        for (end, path) in &ends {
            let Some(&joined) = path.last().filter(|&&it| catalog[it].nature.is_object()) else {
                continue;
            };
            let asked = catalog.classes_of(end);
            let known = &catalog[joined].classes;
            if catalog.implies(known, &asked) {
                continue;
            }
            self.survey.end_types.push(end.id());
            if catalog.says_more(&asked, known)
                && let Some(owner) = self.release(id, path)
            {
                self.add(owner, Effect { origin: end.id(), what: END_TYPE, target: None });
            }
        }
        let outside = |inner: Path| {
            let (&first, rest) = inner.split_first()?;
            let (_, path) = ends.iter().find(|(end, _)| end.family == catalog[first].family)?;
            Some([&path[..], rest].concat())
        };
        for general in catalog.ancestry(&[id], |_| !ends.is_empty()) {
            for &flow in &catalog.model[general].members {
                if let Some([source, target]) = self.flow_ends(flow)
                    && let Some(target) = outside(target)
                {
                    let source = outside(source.clone()).unwrap_or(source);
                    self.note_flow(flow, id, [source, target], targets);
                }
            }
        }
    }

    /// An assertion in a state or an action restricts each object that has that behaviour.
    fn note_assertions(&mut self) {
        let catalog = self.catalog;
        let model = catalog.model;
        let is_ignored = |it: ElementId| catalog[it].nature == Nature::Ignored;
        let is_inside = |&&it: &&ElementId| enclosing(model, it).any(is_ignored);
        let inner: Vec<_> = self.survey.asserted.iter().filter(is_inside).copied().collect();
        if inner.is_empty() {
            return;
        }
        let mut users: FxHashMap<ElementId, Vec<ElementId>> = FxHashMap::default();
        for id in model.ids().filter(|&it| is_ignored(it)) {
            for &general in catalog.generals(id) {
                users.entry(general).or_default().push(id);
            }
        }
        let is_in_structure = |it| catalog[it].nature.is_object() && catalog.is_structure(it);
        let mut restricted = FxHashSet::default();
        for assertion in inner.into_iter().filter(|&it| catalog.has_formula(it)) {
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

impl Catalog<'_> {
    /// Each end of a connection, its own or inherited, with the path to what is at that end.
    pub fn connected(&self, connection: ElementId) -> Vec<(Feature, Path)> {
        let features = self.features(&[connection].into()).unwrap_or_default();
        let joined = |end: &Feature| {
            let redefined = self.ancestry(&end.declarations, |it| self[it].role == Role::End);
            redefined.into_iter().find_map(|it| {
                let element = &self.model[it];
                element.references.clone().or_else(|| element.value.as_ref()?.expr.path())
            })
        };
        let ends = features.iter().filter(|it| self[it.id()].role == Role::End);
        ends.filter_map(|end| Some((end.clone(), joined(end)?))).collect()
    }

    /// An element, what it inherits, and what those hold, at any depth.
    fn contents(&self, id: ElementId) -> Vec<ElementId> {
        let next = |it: ElementId| self.generals(it).iter().chain(&self.model[it].members).copied();
        reachable(vec![id], next)
    }

    fn has_values(&self, id: ElementId) -> bool {
        self.contents(id).into_iter().any(|it| self[it].nature == Nature::Scalar)
    }

    fn has_defaults(&self, id: ElementId) -> bool {
        let is_default =
            |it: ElementId| self.model[it].value.as_ref().is_some_and(|it| it.is_default);
        self.contents(id).into_iter().any(is_default)
    }

    /// Whether a constraint or a requirement has an expression, in itself or in a member.
    pub fn has_formula(&self, id: ElementId) -> bool {
        let is_condition = |it: ElementId| {
            matches!(self[it].kind, Kind::Constraint | Kind::Requirement | Kind::Calculation)
                || self.model.construct(it) == Some(Construct::Verify)
        };
        let next = |it: ElementId| {
            let all = self.generals(it).iter().chain(&self.model[it].members).copied();
            all.filter(|&it| is_condition(it))
        };
        reachable(vec![id], next).into_iter().any(|it| self.model[it].result.is_some())
    }

    /// Whether having the classes `asked` may restrict something that has the classes `known`.
    fn says_more(&self, asked: &[ElementId], known: &[ElementId]) -> bool {
        let restricts = |it: ElementId| {
            let element = &self.model[it];
            let is_asserted = self[it].role == Role::Asserted;
            is_asserted || element.value.is_some() || self[it].tenure == Tenure::Part
        };
        let extra = self.ancestry(asked, |it| !self.any_is_a(known, it));
        extra.into_iter().any(|class| {
            self.model[class].is_definition && self[class].nature == Nature::Block
                || subtree(self.model, class).into_iter().skip(1).any(restricts)
        })
    }

    /// The first assertion or value in the body of a requirement's subject.
    pub fn subject_rule(&self, classes: &super::Classes) -> Option<ElementId> {
        let features = self.features(classes)?;
        let subject = features.iter().find(|it| self[it.id()].role == Role::Subject)?;
        let declarations =
            self.ancestry(&subject.declarations, |it| self[it].role == Role::Subject);
        let mut inner =
            declarations.into_iter().flat_map(|it| subtree(self.model, it).into_iter().skip(1));
        inner.find(|&it| {
            let is_given = self.model[it].value.as_ref().is_some_and(|it| !it.is_default);
            self[it].role == Role::Asserted || is_given && !self.model[it].redefines.is_empty()
        })
    }

    /// The rule in a calculation, a constraint or a connection that reading it does not bring in.
    pub(super) fn unread_rule(&self, id: ElementId) -> Option<ElementId> {
        let model = self.model;
        let is_rule =
            |&it: &ElementId| self[it].role == Role::Asserted || self[it].kind == Kind::Binding;
        let members = || model[id].members.iter().copied();
        let of_parameter = || {
            let is_open =
                |it: ElementId| self[id].kind == Kind::Requirement && model[it].value.is_none();
            let parameters =
                members().filter(|&it| self[it].nature != Nature::Frame && !is_open(it));
            parameters.flat_map(|it| model[it].members.iter().copied()).find(is_rule)
        };
        match self[id].kind {
            Kind::Calculation => members().find(is_rule).or_else(of_parameter),
            Kind::Constraint | Kind::Requirement => of_parameter(),
            Kind::Connection if self.is_feature(id) && !self.must_connect(id) => {
                self.features(&[id].into())?.iter().map(Feature::id).find(is_rule)
            }
            _ => None,
        }
    }

    /// Whether each owner of a connection has one, so that its rules hold.
    pub fn must_connect(&self, id: ElementId) -> bool {
        let redefined = reachable(vec![id], |it| self.redefined(it));
        let mut stated = redefined.iter().filter_map(|&it| self.model[it].multiplicity.as_ref());
        match stated.clone().next() {
            Some(_) => stated.any(|it| {
                let bounds = self.stated_bounds(it);
                bounds.least > 0 || bounds.is_vague
            }),
            None => !self.connected(id).is_empty() || !self.ends(id).is_empty(),
        }
    }
}
