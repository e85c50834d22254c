//! The values that behaviour may write: by `assign`, through an output, in a time slice, in a body
//! in another language, or through a binding to any of those. Such a value loses its default.

use rustc_hash::{FxHashMap, FxHashSet};

use super::computed::{bound_by_case, bound_by_frame};
use super::effects::{Effect, Finder, Writer, contents};
use super::overrides::has_value;
use crate::base::reachable;
use crate::elaborate::core::{Category, CoreModel, Ownership};
use crate::model::blocks::{
    Direction, ElementId, Expr, ExprKind, Function, Kind, Path, Role, enclosing, expressions,
    holder, is_outermost, mentions, subtree, walk,
};
use crate::model::ledger::Construct;

pub const ASSIGNED: &str = "a value that changes over time";

const GIVEN: &str = "a value that a state redefines or binds";

const RULED: &str = "an assertion on a value that a time slice gives";

struct Write {
    origin: ElementId,
    path: Path,
    /// The path is only the feature, which may be written in any instance.
    is_anywhere: bool,
}

impl Finder<'_, '_> {
    pub(super) fn note_writes(&mut self) {
        let core = self.core;
        let model = core.model;
        let stated = model.assignments().iter();
        let mut writes: Vec<_> = stated
            .map(|it| Write { origin: it.action, path: it.target.clone(), is_anywhere: false })
            .collect();
        let names: FxHashMap<_, _> = model.named_writes().iter().map(|it| (&*it.1, it.0)).collect();
        for id in model.ids() {
            let targets = outputs(core, id)
                .into_iter()
                .chain(bound_by_case(core, id))
                .chain(bound_by_frame(core, self.overrides, id));
            writes.extend(targets.map(|path| Write { origin: id, path, is_anywhere: false }));
            writes.extend(self.slice_writes(id));
            writes.extend(retyped_in_slice(core, id));
            writes.extend(self.given_in_state(id));
            let named = [&model[id].name, &model[id].short_name]
                .into_iter()
                .find_map(|it| names.get(it.as_deref()?));
            if let Some(&origin) = named.filter(|_| core[id].category == Category::Value) {
                writes.push(Write { origin, path: vec![id], is_anywhere: true });
            }
        }
        let assigned: FxHashSet<_> = writes
            .iter()
            .filter_map(|it| it.path.last())
            .map(|&it| core[it].root_feature)
            .collect();
        let samples =
            samples(core).into_iter().filter(|&it| !assigned.contains(&core[it].root_feature));
        writes.extend(samples.map(|id| Write { origin: id, path: vec![id], is_anywhere: false }));
        let reshaped: Vec<_> = model.ids().filter_map(|id| reshaped_in_slice(core, id)).collect();
        if !writes.is_empty() || !reshaped.is_empty() {
            self.add_followers(&mut writes, reshaped);
        }
        for write in &writes {
            self.note_write(write);
        }
        self.note_ruled_slices(&writes);
    }

    /// A slice must keep the assertions on the values that it gives, and nothing checks that it does.
    fn note_ruled_slices(&mut self, writes: &[Write]) {
        let core = self.core;
        let model = core.model;
        let mut ruled = FxHashSet::default();
        for id in model.ids().filter(|&id| !writes.is_empty() && core[id].role == Role::Asserted) {
            let named = subtree(model, id)
                .into_iter()
                .flat_map(|it| expressions(model, it))
                .flat_map(mentions);
            ruled.extend(named.map(|it| core[it].root_feature));
        }
        for &Write { origin, ref path, .. } in writes {
            let mut around = enclosing(model, origin).skip_while(|&it| !is_portion(core, it));
            if model[origin].value.is_some()
                && path.last().is_some_and(|&it| ruled.contains(&core[it].root_feature))
                && let Some(owner) = around.find(|&it| core[it].category.is_object())
            {
                self.add(owner, Effect { origin, what: RULED, target: None });
            }
        }
    }

    /// The values of its owner that a state redefines or binds. Those are unknown, with or without a default.
    fn given_in_state(&mut self, id: ElementId) -> Vec<Write> {
        let core = self.core;
        let element = &core.model[id];
        if !element.owner.is_some_and(|it| core.is_state(it)) {
            return Vec::new();
        }
        let mut paths: Vec<Path> = element
            .redefines
            .iter()
            .filter(|_| element.value.is_some())
            .map(|&it| vec![it])
            .collect();
        paths.extend(core.ends(id).into_iter().filter(|_| core[id].kind == Kind::Binding).cloned());
        let mut writes = Vec::new();
        for path in paths {
            if let Some(target) =
                self.structural_target(&path).filter(|&it| core[it].binding.is_none())
                && let Some((owner, _)) = self.locate(id, &path)
            {
                self.add(owner, Effect { origin: id, what: GIVEN, target: Some(target) });
                writes.push(Write { origin: id, path, is_anywhere: false });
            }
        }
        writes
    }

    /// What an element in a time slice or a snapshot says of its owner's values.
    fn slice_writes(&self, id: ElementId) -> Vec<Write> {
        let core = self.core;
        let model = core.model;
        let is_slice = |it: &ElementId| model.construct(*it) == Some(Construct::Portion);
        let Some(slice) = enclosing(model, id).find(is_slice) else { return Vec::new() };
        let anywhere = |feature| Write { origin: id, path: vec![feature], is_anywhere: true };
        if let Some(rule) = &model[id].result {
            return mentions(rule)
                .into_iter()
                .filter(|&it| core[it].category == Category::Value)
                .map(anywhere)
                .collect();
        }
        if model[id].value.is_none() {
            return core
                .ends(id)
                .into_iter()
                .map(|path| Write { origin: id, path: path.clone(), is_anywhere: false })
                .collect();
        }
        // A parameter under a redefinition with no keyword redefines nothing, but is meant to.
        if model[id].redefines.is_empty() && model[id].direction.is_some() {
            let owner = Vec::from_iter(
                model[id].owner.into_iter().flat_map(|it| core.generals(it)).copied(),
            );
            let namesake =
                model[id].label().and_then(|it| model.member_named(&core.lineage_of(&owner), it));
            return Vec::from_iter(namesake.map(anywhere));
        }
        let steps = std::iter::once(id).chain(enclosing(model, id)).take_while(|&it| it != slice);
        let path = steps.map(|it| model[it].redefines.first().copied()).collect::<Option<Path>>();
        match path
            .map(|path| path.into_iter().rev().collect::<Path>())
            .filter(|it| self.locate(id, it).is_some())
        {
            Some(path) => vec![Write { origin: id, path, is_anywhere: false }],
            None => model[id].redefines.iter().copied().map(anywhere).collect(),
        }
    }

    /// Adds the other end of each binding of a value that changes. Adds each default that is worked
    /// out from such a value too, as a default keeps one value and does not follow.
    fn add_followers(&mut self, writes: &mut Vec<Write>, reshaped: Vec<ElementId>) {
        let core = self.core;
        let model = core.model;
        // For each root feature, the paths that change with it, and whether they are written by that.
        let mut followers: FxHashMap<ElementId, Vec<(Write, bool)>> = FxHashMap::default();
        let mut follow = |leader: Option<&ElementId>, origin, path: &[ElementId], is_written| {
            if let Some(&leader) = leader {
                let write = Write { origin, path: path.to_vec(), is_anywhere: false };
                followers.entry(core[leader].root_feature).or_default().push((write, is_written));
            }
        };
        for id in model.ids() {
            let is_default =
                model[id].value.as_ref().is_some_and(|it| it.is_default) && core.is_feature(id);
            for read in expressions(model, id).flat_map(mentions).filter(|&it| it != id) {
                follow(Some(&read), id, &[id], is_default);
            }
            for called in expressions(model, id).flat_map(callees).filter(|&it| it != id) {
                follow(Some(&called), id, &[id], is_default);
            }
            // A calculation or a constraint changes with what it is made of.
            if core[id].category == Category::Inlined {
                for part in model[id].members.iter().chain(core.generals(id)) {
                    let is_parameter = core.direction(*part) == Some(Direction::In);
                    if !is_parameter || model[*part].value.is_some() {
                        follow(Some(part), id, &[id], false);
                    }
                }
            }
            for (default, other) in equated_defaults(core, id) {
                for read in mentions(other) {
                    follow(Some(&read), id, &default, true);
                }
            }
            if let Some([source, target]) = self.flow_ends(id) {
                follow(source.last(), id, &target, false);
            } else if let (Kind::Binding, &[a, b]) = (core[id].kind, &core.ends(id)[..]) {
                // What a constraint's parameter is bound to is only read.
                let is_data =
                    |path: &Path| path.iter().all(|&it| core[it].category != Category::Inlined);
                follow(a.last(), id, b, is_data(a));
                follow(b.last(), id, a, is_data(b));
            }
        }
        let written = writes
            .iter()
            .filter_map(|it| it.path.last())
            .filter(|&&it| core[it].category == Category::Value);
        // Each comes with what it follows, as a binding leads a change on and never back.
        let first = written.map(|&it| core[it].root_feature).chain(reshaped);
        let mut pending: Vec<_> = first.map(|it| (it, None)).collect();
        while let Some((leader, through)) = pending.pop() {
            self.found.changing.insert(leader);
            let Some(all) = followers.get_mut(&leader) else { continue };
            let is_onward = |it: &mut (Write, bool)| {
                Some(it.0.origin) != through || core[it.0.origin].kind != Kind::Binding
            };
            for (write, is_written) in all.extract_if(.., is_onward) {
                pending.extend(
                    write.path.last().map(|&it| (core[it].root_feature, Some(write.origin))),
                );
                if is_written {
                    writes.push(write);
                }
            }
        }
    }

    fn note_write(&mut self, &Write { origin, ref path, is_anywhere }: &Write) {
        let core = self.core;
        let Some(&last) = path.last() else { return };
        let feature = core[last].root_feature;
        let owner = self.locate(origin, path).filter(|_| !is_anywhere).map(|it| it.0);
        self.found.writers.push(Writer { origin, path: core.root_path(path), owner });
        if core[last].category == Category::Value && is_outermost(core.model, last) {
            self.found.written.insert(last);
        }
        self.note_computed(origin, last);
        let Some(target) = self.structural_target(path) else { return };
        let is_object = core[target].category.is_object();
        let mut holders = core.redefinitions_of(feature).to_vec();
        holders.extend(if is_object { contents(core, target) } else { vec![feature] });
        // A value that has no first value may be anything already.
        if !holders.iter().any(|&it| core.model[it].value.as_ref().is_some_and(|it| it.is_default))
        {
            return;
        }
        let stands_for_another = core.model[target].value.as_ref().is_some_and(|it| it.is_default);
        if is_object && (core[target].ownership == Ownership::Reference || stands_for_another) {
            self.found.written.insert(feature);
        }
        let owner = if is_anywhere {
            self.override_everywhere(target)
        } else {
            self.override_defaults(origin, path)
        };
        // A value that the invariants of states set is an input, of which those say all that is known.
        let state = core.model[origin].owner.and_then(|it| core.state(it));
        let is_input = core[origin].role == Role::Asserted && state.is_some_and(|it| it.is_uml);
        if let Some(owner) = owner.filter(|_| !is_input) {
            self.add(owner, Effect { origin, what: ASSIGNED, target: Some(target) });
        }
    }
}

/// The first values that are worked out from an input or from a state, which a run may then change
/// without them. Only a design with a machine in it has runs.
fn samples(core: &CoreModel<'_>) -> Vec<ElementId> {
    let model = core.model;
    let inside = |it: ElementId| core.generals(it).iter().chain(&model[it].members).copied();
    let is_input = |&it: &ElementId| {
        core.is_state(it)
            || core[it].category == Category::Value
                && core.is_feature(it)
                && core[it].value_sources.is_empty()
                && !model.is_constant(it)
                && holder(model, it).is_none_or(|it| core[it].category != Category::Inlined)
    };
    let is_sample = |&id: &ElementId| {
        let read = |it: ElementId| {
            let named = expressions(model, it).flat_map(|it| [mentions(it), callees(it)].concat());
            let is_whole = core[it].category == Category::Inlined || core[id].category.is_object();
            named.chain(inside(it).filter(move |_| is_whole))
        };
        model[id].value.is_some()
            && model.is_initialised(id)
            && reachable(vec![id], read).iter().any(is_input)
    };
    let machines: Vec<_> = model.ids().filter(|&it| core.is_state(it)).collect();
    let mut found: Vec<_> =
        model.ids().filter(|it| !machines.is_empty() && is_sample(it)).collect();
    if !found.is_empty() {
        let mut outside: FxHashMap<ElementId, Vec<ElementId>> = FxHashMap::default();
        for id in model.ids().filter(|&it| core[it].category.is_object()) {
            for inner in inside(id) {
                outside.entry(inner).or_default().push(id);
            }
        }
        let designs = reachable(machines, |it| outside.get(&it).into_iter().flatten().copied());
        let running = FxHashSet::from_iter(reachable(designs, inside));
        found.retain(|&it| {
            running.contains(&it)
                && holder(model, it).is_some_and(|it| core[it].category.is_object())
        });
    }
    found
}

fn is_portion(core: &CoreModel<'_>, id: ElementId) -> bool {
    core.model.construct(id) == Some(Construct::Portion)
}

/// The values that a time slice, or a usage in one, gives by a type that its original lacks.
fn retyped_in_slice(core: &CoreModel<'_>, id: ElementId) -> Vec<Write> {
    let model = core.model;
    if model[id].types.is_empty()
        || !std::iter::once(id).chain(enclosing(model, id)).any(|it| is_portion(core, it))
    {
        return Vec::new();
    }
    let original = if is_portion(core, id) {
        enclosing(model, id).find(|&it| !is_portion(core, it))
    } else {
        model[id].redefines.first().copied()
    };
    let Some(original) = original else { return Vec::new() };
    let added = core.ancestry(&model[id].types, |it| !core.is_a(original, it));
    let given =
        added.into_iter().flat_map(|it| subtree(model, it)).filter(|&it| model[it].value.is_some());
    let features = given.flat_map(|it| model[it].redefines.iter().copied());
    features.map(|feature| Write { origin: id, path: vec![feature], is_anywhere: true }).collect()
}

/// The root feature of the objects that an element in a time slice gives a count or a type.
fn reshaped_in_slice(core: &CoreModel<'_>, id: ElementId) -> Option<ElementId> {
    let model = core.model;
    let element = &model[id];
    let &original = element
        .redefines
        .first()
        .filter(|_| element.multiplicity.is_some() || !element.types.is_empty())?;
    let is_in_slice = || enclosing(model, id).any(|it| is_portion(core, it));
    (core[original].category.is_object() && is_in_slice()).then_some(core[original].root_feature)
}

/// Each value with a default that an assertion always equates with an expression, and that expression.
fn equated_defaults<'a>(core: &CoreModel<'a>, id: ElementId) -> Vec<(Path, &'a Expr)> {
    let model = core.model;
    let has_default = |path: &Path| path.last().is_some_and(|&it| has_value(core, it, true));
    let mut pending =
        Vec::from_iter(expressions(model, id).filter(|_| core[id].role == Role::Asserted));
    let mut found = Vec::new();
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            ExprKind::Apply(Function::And, operands) => pending.extend(operands),
            ExprKind::Apply(Function::Equal, sides) if let [a, b] = &sides[..] => {
                for (side, other) in [(a, b), (b, a)] {
                    found.extend(side.path().filter(has_default).map(|path| (path, other)));
                }
            }
            _ => {}
        }
    }
    found
}

/// The calculations, the constraints and the lambdas that an expression calls.
fn callees(expr: &Expr) -> Vec<ElementId> {
    let mut found = Vec::new();
    walk(expr, &mut |inner| {
        if let ExprKind::Call(id, _) | ExprKind::Lambda(id) = inner.kind {
            found.push(id);
        }
    });
    found
}

/// What an output of an action, or a binding to one, gives a value.
fn outputs(core: &CoreModel<'_>, id: ElementId) -> Vec<Path> {
    let model = core.model;
    let element = &model[id];
    if let (Kind::Binding, &[first, second]) = (core[id].kind, &core.ends(id)[..]) {
        let is_output = |path: &Path| {
            path.iter().any(|&step| core[step].category == Category::Ignored)
                && path.last().is_some_and(|&it| core.direction(it) != Some(Direction::In))
        };
        return [(first, second), (second, first)]
            .into_iter()
            .filter(|it| is_output(it.0))
            .map(|it| it.1.clone())
            .collect();
    }
    if !matches!(core.direction(id), Some(Direction::Out | Direction::InOut)) {
        return Vec::new();
    }
    let behaviour = enclosing(model, id).find(|&it| core[it].category == Category::Ignored);
    if !matches!(
        behaviour.and_then(|it| model.construct(it)),
        Some(Construct::Action | Construct::StateMachine)
    ) {
        return Vec::new();
    }
    let bound = element.value.as_ref().and_then(|value| value.expr.path());
    bound
        .into_iter()
        .chain(element.references.clone())
        .chain(element.subsets.iter().cloned())
        .collect()
}
