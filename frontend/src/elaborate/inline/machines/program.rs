//! A chart with its guards and its actions evaluated to terms.

use std::rc::Rc;

use abd_kernel::{Sort, Term};
use rustc_hash::FxHashSet;

use super::chart::{Assertion, Chart, Edge};
use super::ports::accepts;
use super::scene::Scene;
use super::unread::Writing;
use crate::base::source::Span;
use crate::elaborate::core::{Classes, CoreModel, just};
use crate::elaborate::inline::evaluate::{Evaluator, Instance, Polarity, Scope};
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::blocks::behaviour::{Behaviour, Trigger};
use crate::model::blocks::{ElementId, Expr, Path, Role, Scalar, holder, mentions};

pub struct Program<'a> {
    pub chart: Chart<'a>,
    pub place: usize,
    /// One for each state of the chart.
    pub states: Vec<StateProgram>,
    /// One for each edge of the chart.
    pub edges: Vec<EdgeProgram>,
    pub assertions: Vec<StateAssertion>,
    /// The actions that never run, such as those that others replace. They account for their statements.
    pub dormant: Vec<Action>,
    /// The assertions in those.
    pub dormant_assertions: Vec<ElementId>,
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
    /// That it was active last of the states beside it, if a history asks.
    pub was_last: Option<Term>,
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
    /// The library's type of value that it has.
    pub scalar: Option<Scalar>,
    /// Its value, if that type is its only one.
    pub value: Option<Term>,
    /// The path from the head to its port, if it names one.
    pub port: Option<Result<Path>>,
}

pub struct StateAssertion {
    pub id: ElementId,
    pub state: usize,
    /// The actions on the way down to it from that state.
    pub actions: Path,
    /// That its state is active, and that its action is being performed if it is in one. In an
    /// action that is part of a step, that the machine's last step came to it.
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
    /// Notes that the step came to an assertion, and whether that failed.
    Assert {
        formula: Term,
        was_met: Term,
        has_failed: Term,
    },
    /// Something that is not read runs here. Each atom that it may write gets a stand-in.
    Unread(Span, Vec<(Term, Term)>),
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

    fn walk_mut(all: &mut [Self], visit: &mut impl FnMut(&mut Self)) {
        for action in all {
            visit(action);
            if let Self::If(_, then, otherwise) = action {
                Self::walk_mut(then, visit);
                Self::walk_mut(otherwise, visit);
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
            Self::Assert { formula, .. } => vec![*formula],
            Self::Unread(_, stand_ins) => stand_ins.iter().map(|it| it.1).collect(),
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
        writing: &Writing,
    ) -> Option<Self> {
        let mut reader = Reader {
            core: eval.core,
            eval,
            scene,
            place,
            writing,
            state: 0,
            way: Path::new(),
            is_dormant: false,
            assertions: Vec::new(),
            dormant_assertions: Vec::new(),
            entered: Vec::new(),
            read: Vec::new(),
            unread: Vec::new(),
        };
        let mut instances: Vec<Rc<Instance>> = Vec::new();
        let mut states = Vec::new();
        let mut dormant = Vec::new();
        let mut is_whole = true;
        for (at, state) in chart.states.iter().enumerate() {
            let outer = state.parent.map_or(&scene.places[place].instance, |it| &instances[it]);
            let own = reader.eval.part_of_machine(outer, state.declarations.clone())?;
            reader.state = at;
            states.push(StateProgram {
                flag: reader.eval.flag(&own),
                was_last: chart
                    .is_remembered(at)
                    .then(|| reader.record(state.declarations[0], "was last")),
                entry: reader.actions(state.entry, &own),
                exit: reader.actions(state.exit, &own),
            });
            for assertion in &state.assertions {
                let read = reader.assertion(assertion, at, &own);
                is_whole &= read.is_some();
                reader.assertions.extend(read);
            }
            reader.is_dormant = true;
            for &(transition, action) in &state.replaced {
                let outer = transition.and_then(|it| reader.scope(it, &own));
                dormant.extend(
                    reader.actions(Some(action), outer.as_ref().map_or(&own, |it| &it.instance)),
                );
            }
            reader.is_dormant = false;
            instances.push(own);
        }
        let edges = chart.edges.iter().map(|edge| reader.edge(edge, &instances[edge.home]));
        let edges: Vec<_> = edges.collect::<Option<_>>()?;
        is_whole &= edges.iter().all(|it| {
            it.guard.is_ok() && !it.effect.iter().any(|it| matches!(it, Action::Doubt(_)))
        });
        reader.note_other_actions(&chart);
        let Reader { core, assertions, dormant_assertions, read, unread, .. } = reader;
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
            dormant,
            dormant_assertions,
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
        Action::walk(&self.dormant, &mut |it| found.push(it));
        found
    }

    pub fn change_actions(&mut self, change: &mut impl FnMut(&mut Action)) {
        let of_states = self.states.iter_mut().flat_map(|it| [&mut it.entry, &mut it.exit]);
        for actions in of_states.chain(self.edges.iter_mut().map(|it| &mut it.effect)) {
            Action::walk_mut(actions, change);
        }
    }

    /// What its last step noted of the assertions in its actions.
    pub fn findings(&self) -> Vec<Term> {
        let of = |action: &Action| match *action {
            Action::Assert { was_met, has_failed, .. } => Some([was_met, has_failed]),
            _ => None,
        };
        self.actions().into_iter().filter_map(of).flatten().collect()
    }

    /// All that its steps note for later.
    pub fn records(&self) -> Vec<Term> {
        self.states.iter().filter_map(|it| it.was_last).chain(self.findings()).collect()
    }

    /// The terms of its guards and its actions.
    pub fn terms(&self) -> Vec<Term> {
        let guards = self.edges.iter().filter_map(|it| it.guard.as_ref().ok().copied());
        let payloads = self.edges.iter().filter_map(|it| it.accepted.as_ref()?.value);
        guards.chain(payloads).chain(self.actions().into_iter().flat_map(Action::terms)).collect()
    }
}

pub struct Reader<'r, 'a> {
    pub core: &'a CoreModel<'a>,
    pub eval: &'r mut Evaluator<'a>,
    pub scene: &'r Scene,
    place: usize,
    pub writing: &'r Writing,
    /// The state that it is in, and the named transition and actions on the way down from that.
    pub state: usize,
    pub way: Path,
    pub is_dormant: bool,
    pub assertions: Vec<StateAssertion>,
    pub dormant_assertions: Vec<ElementId>,
    /// The actions whose assertions it has looked for.
    pub entered: Vec<ElementId>,
    pub read: Vec<ElementId>,
    pub unread: Vec<ElementId>,
}

impl<'a> Reader<'_, 'a> {
    pub fn in_step<T>(
        &mut self,
        span: Span,
        read: impl FnOnce(&mut Evaluator<'a>) -> Result<T>,
    ) -> Result<T> {
        self.eval.in_step(&self.scene.head().instance.classes, span, read)
    }

    pub fn condition(&mut self, expr: &Expr, scope: &Scope) -> Result<Term> {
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
        let mut holders = vec![own.clone()];
        for action in &assertion.actions {
            holders.push(self.eval.part_of_machine(holders.last()?, action.clone())?);
            self.entered.extend(action.iter());
        }
        let Some(formula) = self.asserted(id, holders.last()?) else {
            self.unread.push(id);
            return None;
        };
        let mut all = vec![self.eval.flag(own)];
        // The model does not say when an action is performed, so that is one more input.
        for action in holders.iter().filter(|it| self.core.is_action(it.classes[0])) {
            let performance = self.eval.part_of_machine(action, action.classes.clone())?;
            all.push(self.eval.flag(&performance));
        }
        let actions = assertion.actions.iter().map(|it| it[0]).collect();
        Some(StateAssertion { id, state, actions, is_active: self.eval.logic().all(all), formula })
    }

    pub fn asserted(&mut self, id: ElementId, holder: &Rc<Instance>) -> Option<Term> {
        self.in_step(self.core.model[id].span, |eval| eval.asserted_formula(id, holder)).ok()?
    }

    /// A new truth value that steps note about an element.
    pub fn record(&mut self, id: ElementId, what: &str) -> Term {
        let words = self.core.words;
        let number = self.eval.terms().declarations().len();
        let name = format!("{} ({what}, {number})", words.name(id));
        self.eval.symbols.fresh_value(&name, Sort::Formula, words.model[id].span)
    }

    /// An action that was not looked into may have an assertion that was read at another place.
    fn note_other_actions(&mut self, chart: &Chart<'_>) {
        let core = self.core;
        if self.assertions.is_empty() {
            return;
        }
        let machine = chart.states[0].declarations.to_vec();
        self.entered.extend(&machine);
        let entered = FxHashSet::from_iter(core.lineage_of(&self.entered));
        let mut others = core.behaviour_in(machine);
        others.retain(|&it| {
            !entered.contains(&it)
                && !matches!(core.model.behaviour(it), None | Some(Behaviour::State(_)))
        });
        let is_assertion = |&it: &ElementId| core[it].role == Role::Asserted;
        self.unread.extend(core.behaviour_in(others).into_iter().filter(is_assertion));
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

    pub fn scope(&self, id: ElementId, outer: &Rc<Instance>) -> Option<Scope> {
        Some(Scope { home: id, instance: self.eval.part_of_machine(outer, just(id))? })
    }

    fn edge(&mut self, edge: &Edge<'_>, home: &Rc<Instance>) -> Option<EdgeProgram> {
        let scope = self.scope(edge.id, home)?;
        let mut conditions = Vec::from_iter(edge.guard);
        let mut accepted = None;
        match edge.trigger {
            Some(Trigger::Change(condition)) => conditions.push(condition),
            Some(Trigger::Signal { payload, port }) => {
                accepted = Some(self.accepted(*payload, port.as_ref(), &scope))
            }
            Some(Trigger::Time(_)) | None => {}
        }
        let all: Result<_> = conditions.into_iter().map(|it| self.condition(it, &scope)).collect();
        let guard = all.map(|all| self.eval.logic().all(all));
        self.state = edge.home;
        self.way.extend(Some(edge.id).filter(|&it| self.core.model[it].label().is_some()));
        let effect = self.actions(edge.effect, &scope.instance);
        self.way.clear();
        Some(EdgeProgram { guard, accepted, effect })
    }

    fn accepted(&mut self, payload: ElementId, port: Option<&Expr>, scope: &Scope) -> Accepted {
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
        let scalar = core[payload].scalar;
        let mut value = None;
        if scalar.is_some() && classes.is_empty() {
            let read = |eval: &mut Evaluator<'_>| Ok(eval.payload_term(&scope.instance, payload));
            value = self.in_step(core.model[payload].span, read).ok().flatten();
        }
        Accepted { payload, classes, name: name.trim().to_owned(), scalar, value, port }
    }

    /// The path from the head to a feature of the machine's owner, or of an owner of that.
    pub fn port(&self, expr: &Expr) -> Option<Path> {
        let core = self.core;
        let path = expr.path()?;
        let owner =
            holder(core.model, *path.first()?).filter(|&it| core[it].category.is_object())?;
        let mut places = self.scene.outwards(self.place).map(|it| &self.scene.places[it]);
        let place = places.find(|it| core.any_is_a(&it.instance.classes, owner))?;
        let is_plain = |&it: &ElementId| core[it].binding.is_none() && !core.model[it].is_reference;
        path.iter().all(is_plain).then(|| [&place.path[..], &core.root_path(&path)].concat())
    }
}
