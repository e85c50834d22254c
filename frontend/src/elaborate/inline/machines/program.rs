//! A chart with its guards and its actions evaluated to terms.
//!
//! A statement that cannot be read is left out, and is not listed as read. So what it writes is
//! still unknown, as it is for behaviour that is not read at all.

use std::rc::Rc;

use abd_kernel::{Op, Term};

use super::chart::{Assertion, Chart, Edge};
use super::ports::accepts;
use super::scene::Scene;
use crate::base::source::Span;
use crate::elaborate::core::{Classes, CoreModel, just};
use crate::elaborate::inline::evaluate::{Evaluator, Instance, Polarity, Scope};
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::blocks::behaviour::{Behaviour, Trigger};
use crate::model::blocks::{ElementId, Expr, ExprKind, Kind, Path, holder, mentions, subtree};

pub struct Program<'a> {
    pub chart: Chart<'a>,
    pub place: usize,
    /// One for each state of the chart.
    pub states: Vec<StateProgram>,
    /// One for each edge of the chart.
    pub edges: Vec<EdgeProgram>,
    pub assertions: Vec<StateAssertion>,
    /// The assignments and the sends that are among its actions.
    pub read: Vec<ElementId>,
    /// The actions that are not, at some place where they are used.
    pub unread: Vec<ElementId>,
    /// The signals with several supertypes that more than one of its transitions accepts.
    pub joint_signals: Vec<ElementId>,
    /// No guard and no assertion was left out.
    pub is_whole: bool,
}

pub struct StateProgram {
    /// That it is active.
    pub flag: Term,
    pub entry: Vec<Action>,
    pub exit: Vec<Action>,
}

pub struct EdgeProgram {
    /// With the condition of a change trigger.
    pub guard: Result<Term>,
    pub accepted: Option<Accepted>,
    pub effect: Vec<Action>,
}

/// A signal that a transition waits for.
pub struct Accepted {
    pub payload: ElementId,
    /// Empty if it is a library type, or has an error.
    pub classes: Classes,
    pub name: String,
    /// The path from the head to its port, if it names one.
    pub port: Option<Result<Path>>,
}

pub struct StateAssertion {
    pub id: ElementId,
    pub state: usize,
    /// The actions on the way down to it from that state.
    pub actions: Path,
    /// That its state is active, and that its action is being performed if it is in one.
    pub is_active: Term,
    pub formula: Term,
}

pub enum Action {
    Assign {
        origin: ElementId,
        target: Term,
        value: Term,
    },
    Send(Message),
    If(Term, Vec<Action>, Vec<Action>),
    /// The step goes on only if this holds.
    Require(Term),
    /// The step may not be able to go on.
    Doubt(Reason),
}

pub struct Message {
    /// The path from the head to the port that it leaves by.
    pub port: Path,
    /// Its definition, or a usage that holds it.
    pub signal: ElementId,
    /// The values that it is given, by root feature.
    pub arguments: Vec<(ElementId, Term)>,
}

impl Action {
    /// Calls `visit` on each of these actions, and on each action in them.
    pub fn walk<'x>(all: &'x [Self], visit: &mut impl FnMut(&'x Self)) {
        for action in all {
            visit(action);
            if let Self::If(_, then, otherwise) = action {
                Self::walk(then, visit);
                Self::walk(otherwise, visit);
            }
        }
    }

    /// The terms that it reads or writes itself.
    pub fn terms(&self) -> Vec<Term> {
        match self {
            Self::Assign { target, value, .. } => vec![*target, *value],
            Self::Send(message) => message.arguments.iter().map(|it| it.1).collect(),
            Self::If(condition, ..) | Self::Require(condition) => vec![*condition],
            Self::Doubt(_) => Vec::new(),
        }
    }
}

impl<'a> Program<'a> {
    pub fn of(
        eval: &mut Evaluator<'a>,
        scene: &Scene,
        place: usize,
        chart: Chart<'a>,
        with_several_supertypes: &[ElementId],
    ) -> Option<Self> {
        let mut reader =
            Reader { core: eval.core, eval, scene, place, read: Vec::new(), unread: Vec::new() };
        let mut instances: Vec<Rc<Instance>> = Vec::new();
        let mut states = Vec::new();
        let mut assertions = Vec::new();
        let mut is_whole = true;
        for (at, state) in chart.states.iter().enumerate() {
            let outer = state.parent.map_or(&scene.places[place].instance, |it| &instances[it]);
            let own = reader.eval.part_of_machine(outer, state.declarations.clone())?;
            states.push(StateProgram {
                flag: reader.eval.flag(&own),
                entry: reader.actions(state.entry, &own),
                exit: reader.actions(state.exit, &own),
            });
            for assertion in &state.assertions {
                let read = reader.assertion(assertion, at, &own);
                is_whole &= read.is_some();
                assertions.extend(read);
            }
            instances.push(own);
        }
        let edges = chart.edges.iter().map(|edge| reader.edge(edge, &instances[edge.home]));
        let edges: Vec<_> = edges.collect::<Option<_>>()?;
        is_whole &= edges.iter().all(|it| {
            it.guard.is_ok() && !it.effect.iter().any(|it| matches!(it, Action::Doubt(_)))
        });
        let Reader { core, read, unread, .. } = reader;
        let accepted = || edges.iter().filter_map(|it| it.accepted.as_ref());
        let is_joint =
            |&signal: &ElementId| accepted().filter(|it| accepts(core, it, &[signal])).count() > 1;
        let joint_signals = with_several_supertypes.iter().copied().filter(is_joint).collect();
        Some(Self {
            chart,
            place,
            states,
            edges,
            assertions,
            read,
            unread,
            joint_signals,
            is_whole,
        })
    }

    pub fn actions(&self) -> Vec<&Action> {
        let mut found = Vec::new();
        let of_states = self.states.iter().flat_map(|it| [&it.entry, &it.exit]);
        for actions in of_states.chain(self.edges.iter().map(|it| &it.effect)) {
            Action::walk(actions, &mut |it| found.push(it));
        }
        found
    }

    /// The terms of its guards and its actions.
    pub fn terms(&self) -> Vec<Term> {
        let guards = self.edges.iter().filter_map(|it| it.guard.as_ref().ok().copied());
        guards.chain(self.actions().into_iter().flat_map(Action::terms)).collect()
    }
}

struct Reader<'r, 'a> {
    core: &'a CoreModel<'a>,
    eval: &'r mut Evaluator<'a>,
    scene: &'r Scene,
    place: usize,
    read: Vec<ElementId>,
    unread: Vec<ElementId>,
}

impl<'a> Reader<'_, 'a> {
    fn in_step<T>(
        &mut self,
        span: Span,
        read: impl FnOnce(&mut Evaluator<'a>) -> Result<T>,
    ) -> Result<T> {
        self.eval.in_step(&self.scene.head().instance.classes, span, read)
    }

    fn condition(&mut self, expr: &Expr, scope: &Scope) -> Result<Term> {
        if self.reads_contested(expr) {
            return unsupported(
                "a condition on a value that has `=` and is assigned too",
                expr.span,
            );
        }
        let read = self.in_step(expr.span, |eval| eval.formula(expr, scope, Polarity::Neither));
        read.or_else(|_| {
            unsupported("a condition in a state machine that cannot be read", expr.span)
        })
    }

    fn assertion(
        &mut self,
        assertion: &Assertion,
        state: usize,
        own: &Rc<Instance>,
    ) -> Option<StateAssertion> {
        let id = assertion.id;
        let mut holder = own.clone();
        for action in &assertion.actions {
            holder = self.eval.part_of_machine(&holder, action.clone())?;
        }
        let formula = self
            .in_step(self.core.model[id].span, |eval| eval.asserted_formula(id, &holder))
            .ok()??;
        let mut all = vec![self.eval.flag(own)];
        // The model does not say when an action is performed, so that is one more input.
        if self.core.is_action(holder.classes[0]) {
            let performance = self.eval.part_of_machine(&holder, just(id))?;
            all.push(self.eval.flag(&performance));
        }
        let actions = assertion.actions.iter().map(|it| it[0]).collect();
        Some(StateAssertion { id, state, actions, is_active: self.eval.logic().all(all), formula })
    }

    /// Whether an expression reads a value that `=` binds and an action assigns as well. The model
    /// then says two things of that value, so a condition on it is not read.
    fn reads_contested(&self, expr: &Expr) -> bool {
        let core = self.core;
        let classes = &self.scene.places[self.place].instance.classes;
        mentions(expr).into_iter().any(|id| {
            let root = core[id].root_feature;
            let own = self.eval.flat.feature(classes, root);
            let mut assigned = core.model.assignments().iter().filter_map(|it| it.target.last());
            (core[id].binding.is_some() || own.is_some_and(|it| it.binding.is_some()))
                && assigned.any(|&it| core[it].root_feature == root)
        })
    }

    fn scope(&self, id: ElementId, outer: &Rc<Instance>) -> Option<Scope> {
        Some(Scope { home: id, instance: self.eval.part_of_machine(outer, just(id))? })
    }

    fn edge(&mut self, edge: &Edge<'_>, home: &Rc<Instance>) -> Option<EdgeProgram> {
        let scope = self.scope(edge.id, home)?;
        let mut conditions = Vec::from_iter(edge.guard);
        let mut accepted = None;
        match edge.trigger {
            Some(Trigger::Change(condition)) => conditions.push(condition),
            Some(Trigger::Signal { payload, port }) => {
                accepted = Some(self.accepted(*payload, port.as_ref()))
            }
            Some(Trigger::Time(_)) | None => {}
        }
        let all: Result<_> = conditions.into_iter().map(|it| self.condition(it, &scope)).collect();
        let guard = all.map(|all| self.eval.logic().all(all));
        Some(EdgeProgram { guard, accepted, effect: self.actions(edge.effect, &scope.instance) })
    }

    fn accepted(&self, payload: ElementId, port: Option<&Expr>) -> Accepted {
        let core = self.core;
        let classes = Classes::from_slice(core.generals(payload));
        let name = match classes.first() {
            Some(&class) => core.words.name(class),
            None => {
                core.words.sources.text(core.model[payload].span).rsplit(':').next().unwrap_or("")
            }
        };
        let port = port.map(|expr| {
            self.port(expr)
                .ok_or_else(|| Reason::new("a port that is not the object's own", expr.span))
        });
        Accepted { payload, classes, name: name.trim().to_owned(), port }
    }

    /// The path from the head to a feature of the machine's owner, or of an owner of that.
    fn port(&self, expr: &Expr) -> Option<Path> {
        let core = self.core;
        let path = expr.path()?;
        let owner =
            holder(core.model, *path.first()?).filter(|&it| core[it].category.is_object())?;
        let mut places = self.scene.outwards(self.place).map(|it| &self.scene.places[it]);
        let place = places.find(|it| core.any_is_a(&it.instance.classes, owner))?;
        let is_plain = |&it: &ElementId| core[it].binding.is_none() && !core.model[it].is_reference;
        path.iter().all(is_plain).then(|| [&place.path[..], &core.root_path(&path)].concat())
    }

    fn actions(&mut self, id: Option<ElementId>, outer: &Rc<Instance>) -> Vec<Action> {
        let Some(id) = id else { return Vec::new() };
        let model = self.core.model;
        match self.scope(id, outer).and_then(|scope| self.action(id, &scope)) {
            Some(actions) => actions,
            None => {
                let inner = subtree(model, id);
                let waits =
                    inner.iter().find(|&&it| matches!(model.behaviour(it), Some(Behaviour::Wait)));
                let doubt =
                    waits.map(|&it| Reason::new("an action that may not end", model[it].span));
                self.unread.extend(inner);
                Vec::from_iter(doubt.map(Action::Doubt))
            }
        }
    }

    fn action(&mut self, id: ElementId, scope: &Scope) -> Option<Vec<Action>> {
        let core = self.core;
        let inside = &scope.instance;
        let element = &core.model[id];
        if element.multiplicity.as_ref().is_some_and(|it| !core.stated_bounds(it).is_single()) {
            return None;
        }
        match core.model.behaviour(id)? {
            // Its arguments are in its body.
            Behaviour::Send { .. }
                if element.members.iter().any(|&it| {
                    core.model[it].value.is_some() || core[it].kind == Kind::Binding
                }) =>
            {
                None
            }
            Behaviour::Block(all) => {
                Some(all.iter().flat_map(|&it| self.actions(Some(it), inside)).collect())
            }
            Behaviour::If(branches) => {
                let conditions: Vec<_> = (branches.iter())
                    .map(|it| it.0.as_ref().map(|it| self.condition(it, scope)).transpose().ok())
                    .collect::<Option<_>>()?;
                let mut otherwise = Vec::new();
                for (condition, branch) in conditions.into_iter().zip(branches).rev() {
                    let then = self.actions(Some(branch.1), inside);
                    otherwise = match condition {
                        Some(condition) => vec![Action::If(condition, then, otherwise)],
                        None => then,
                    };
                }
                Some(otherwise)
            }
            Behaviour::Assign { target, value } => {
                let action = self.assignment(id, [target, value], scope)?;
                self.read.push(id);
                Some(vec![action])
            }
            Behaviour::Send { payload, port, receiver } => {
                let actions = match (port, receiver) {
                    (Some(port), None) => {
                        vec![Action::Send(self.message(payload.as_ref()?, port, scope)?)]
                    }
                    // What has no port can come from the environment at any step anyway.
                    (None, receiver) if receiver.as_ref().is_none_or(|it| is_no_port(core, it)) => {
                        Vec::new()
                    }
                    _ => return None,
                };
                self.read.push(id);
                Some(actions)
            }
            Behaviour::Require(condition) => Some(vec![
                self.condition(condition, scope).map_or_else(Action::Doubt, Action::Require),
            ]),
            Behaviour::State(_)
            | Behaviour::Payload
            | Behaviour::Unordered
            | Behaviour::Wait
            | Behaviour::Terminate => None,
        }
    }

    fn assignment(
        &mut self,
        origin: ElementId,
        [named, value]: [&Expr; 2],
        scope: &Scope,
    ) -> Option<Action> {
        let core = self.core;
        let feature = named.path()?.pop()?;
        let target = self.in_step(named.span, |eval| eval.named_term(named, scope)).ok()?;
        let (&Op::Symbol(symbol), &[owner]) = self.eval.terms().view(target) else { return None };
        // An attribute with `=` is read as what it is bound to, which is not what is assigned.
        let is_named = match self.eval.state_values.get(&target) {
            Some(local) => local.path[1..] == [core.first_declaration(feature)],
            None => self.eval.symbols.declared(core[feature].root_feature) == Some(symbol),
        };
        let is_in_scene = self.scene.places.iter().any(|it| it.term == owner);
        if !is_named
            || !is_in_scene
            || core.redefinition_chain(feature).any(|it| core.model.is_constant(it))
        {
            return None;
        }
        let sort = self.eval.terms().sort(target);
        let value =
            self.in_step(value.span, |eval| eval.value_for(value, scope, sort, feature)).ok()?;
        Some(Action::Assign { origin, target, value })
    }

    fn message(&mut self, payload: &Expr, port: &Expr, scope: &Scope) -> Option<Message> {
        let port = self.port(port)?;
        let mut arguments = Vec::new();
        for (feature, value) in match &payload.kind {
            ExprKind::New(_, given) => &given[..],
            _ => &[],
        } {
            let root = self.core[*feature].root_feature;
            let Some(sort) = self.eval.sort_of(root) else { continue };
            let term =
                self.in_step(value.span, |eval| eval.value_for(value, scope, sort, *feature));
            arguments.extend(term.ok().map(|term| (root, term)));
        }
        Some(Message { port, signal: signal_of(payload)?, arguments })
    }
}

/// The definition of what is sent, or the usage that holds it.
pub fn signal_of(payload: &Expr) -> Option<ElementId> {
    match payload.kind {
        ExprKind::New(class, _) => Some(class),
        _ => payload.path()?.pop(),
    }
}

fn is_no_port(core: &CoreModel<'_>, receiver: &Expr) -> bool {
    match receiver.path() {
        Some(path) => {
            path.last().is_none_or(|&it| matches!(core[it].kind, Kind::Part | Kind::Item))
        }
        None => matches!(core.words.sources.text(receiver.span), "this" | "self"),
    }
}
