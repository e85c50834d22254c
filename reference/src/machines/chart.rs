//! The states and the transitions of an instance's machines, with what each one inherits.

use std::rc::Rc;

use abd_frontend::model::blocks::behaviour::{self, Behaviour, History, Route, Vertex};
use abd_frontend::model::blocks::{ElementId, Scalar};
use abd_frontend::model::ledger::Construct;

use super::actions::{Statement, Term};
use super::assertions::Activity;
use crate::ObjectId;
use crate::instance::{Outcome, objects, unsupported};
use crate::schema::{Schema, Slot, Sort, Types};
use crate::world::{Frame, NodeId, Place, World};

/// Only a state definition that holds a usage of itself goes deeper.
const MAX_DEPTH: usize = 16;

pub type StateId = usize;
pub type TransitionId = usize;

#[derive(Default)]
pub struct Chart<'a> {
    /// Each comes after the state that holds it.
    pub states: Vec<State<'a>>,
    pub transitions: Vec<Transition<'a>>,
    pub activities: Vec<Activity>,
}

#[derive(Default)]
pub struct State<'a> {
    pub node: NodeId,
    pub declaration: ElementId,
    pub parent: Option<StateId>,
    pub children: Vec<StateId>,
    pub is_parallel: bool,
    /// It is of SysML v1.
    pub is_uml: bool,
    pub entry: Vec<Statement<'a>>,
    pub exit: Vec<Statement<'a>>,
    pub starts: Vec<Transition<'a>>,
    /// The transitions from its history states.
    pub fallbacks: Vec<(History, Transition<'a>)>,
    /// Some history state returns to the state in it that was active last.
    pub is_remembered: bool,
}

pub struct Transition<'a> {
    pub declaration: ElementId,
    /// Only a join has several. Of a start, it is the state that has the start.
    pub sources: Vec<StateId>,
    /// A fork has several, and `done` has none.
    pub targets: Vec<StateId>,
    /// It goes to a history state in its target.
    pub history: Option<History>,
    pub scope: StateId,
    /// It leaves and enters no state.
    pub is_internal: bool,
    pub trigger: Trigger<'a>,
    pub guard: Option<Term<'a>>,
    pub effect: Vec<Statement<'a>>,
}

impl Transition<'_> {
    /// Its source, or the first of them.
    pub fn source(&self) -> StateId {
        self.sources[0]
    }
}

pub enum Trigger<'a> {
    None,
    /// `payload` is the name that the guard and the effect have for the signal.
    Signal {
        types: Types,
        port: Option<ObjectId>,
        payload: Place,
    },
    /// A signal that is one number, truth value or text.
    Plain {
        kind: Scalar,
        payload: Place,
    },
    Change(Term<'a>),
    Time,
}

/// What a state or a state definition says, with its own id.
type Body<'a> = (ElementId, &'a behaviour::State);

impl Schema<'_> {
    /// Whether a feature is a state, and states are run.
    pub fn is_run(&self, slot: &Slot) -> bool {
        self.runs_machines && matches!(self.model.behaviour(slot.key()), Some(Behaviour::State(_)))
    }
}

impl<'a> Chart<'a> {
    pub fn read(world: &mut World<'a>) -> Outcome<Self> {
        let schema = world.schema;
        let mut chart = Self::default();
        for object in world.reached.clone() {
            for slot in world.nodes[object].slots.clone() {
                if schema.is_run(&slot) {
                    if !world.nodes[object].is_designed || !world.keeps_defaults(object) {
                        return unsupported("a machine of an object that may be specialised");
                    }
                    chart.add_state(world, object, &slot, None)?;
                } else if slot.sort == Sort::Behaviour
                    && schema.model.construct(slot.key()) != Some(Construct::Flow)
                {
                    chart.add_activity(world, object, &slot)?;
                }
            }
        }
        for state in 0..chart.states.len() {
            chart.add_body(world, state)?;
        }
        let starts = chart.states.iter().flat_map(|it| &it.starts);
        let all = chart.transitions.iter().chain(starts);
        let histories: Vec<_> = all.filter_map(|it| Some((it.history?, it.targets[0]))).collect();
        for state in 0..chart.states.len() {
            chart.states[state].is_remembered = histories.iter().any(|&(kind, region)| {
                region == state || kind == History::Deep && chart.holds(region, state)
            });
        }
        Ok(chart)
    }

    fn add_state(
        &mut self,
        world: &mut World<'a>,
        owner: NodeId,
        slot: &Rc<Slot>,
        parent: Option<StateId>,
    ) -> Outcome<()> {
        let schema = world.schema;
        let is_plain = slot.types.iter().map(|&id| &schema.model[id]).all(|it| {
            let has_value = it.value.is_some() || it.references.is_some();
            let is_one = it.multiplicity.is_none() && it.subsets.is_empty();
            is_one && !has_value && !it.is_variation && !it.is_abstract && it.holes.is_empty()
        });
        let depth = parent.map_or(0, |it| self.outwards(it).count());
        let [declaration] = schema.most_specific(&slot.declarations)[..] else {
            return unsupported("a state with two redefinitions");
        };
        if !is_plain || depth > MAX_DEPTH {
            return unsupported("a state that is not one state of its own");
        }
        let node = objects(&world.values(owner, slot)?)[0];
        let id = self.states.len();
        self.states.push(State { node, declaration, parent, ..State::default() });
        if let Some(parent) = parent {
            self.states[parent].children.push(id);
        }
        for inner in world.nodes[node].slots.clone() {
            if schema.is_run(&inner) {
                self.add_state(world, node, &inner, Some(id))?;
            }
        }
        self.states[id].is_parallel = bodies(world, node).iter().any(|it| it.1.is_parallel);
        Ok(())
    }

    /// MAC-22.
    fn add_body(&mut self, world: &mut World<'a>, home: StateId) -> Outcome<()> {
        let schema = world.schema;
        let node = self.states[home].node;
        let bodies = bodies(world, node);
        if bodies.iter().any(|it| it.1.has_activity || it.1.unread.is_some()) {
            return unsupported("a machine with an activity, or one that is not read");
        }
        self.states[home].is_uml = bodies.iter().any(|it| it.1.is_uml);
        if let Some(entry) = nearest(schema, &bodies, |it| it.entry)? {
            self.states[home].entry = world.read_action(node, entry)?;
        }
        if let Some(exit) = nearest(schema, &bodies, |it| it.exit)? {
            self.states[home].exit = world.read_action(node, exit)?;
        }
        let starts = nearest(schema, &bodies, |body| {
            let starts = body.transitions.iter().filter(|it| matches!(it.source, Vertex::Start));
            Some(starts.map(|it| it.id).collect::<Vec<_>>()).filter(|it| !it.is_empty())
        })?;
        let declared: Vec<_> = bodies.iter().flat_map(|it| &it.1.transitions).collect();
        for slot in world.nodes[node].slots.clone() {
            // The most specific comes first.
            let mut line = declared.clone();
            line.retain(|it| slot.declarations.contains(&it.id));
            line.sort_by_key(|it| std::cmp::Reverse(schema.generals(it.id).len()));
            match line.first().map(|it| (it.id, &it.source)) {
                Some((id, Vertex::Start)) if starts.iter().flatten().any(|&it| it == id) => {
                    let start = self.read_transition(world, home, &slot, &line)?;
                    self.states[home].starts.push(start);
                }
                Some((_, Vertex::Start)) => {}
                Some((_, &Vertex::History(_, kind))) => {
                    let fallback = self.read_transition(world, home, &slot, &line)?;
                    self.states[home].fallbacks.push((kind, fallback));
                }
                Some(_) => {
                    let transition = self.read_transition(world, home, &slot, &line)?;
                    self.transitions.push(transition);
                }
                None => {
                    let is_action =
                        |id| bodies.iter().any(|it| [it.1.entry, it.1.exit].contains(&Some(id)));
                    let is_read = schema.is_run(&slot) || is_action(slot.key());
                    if slot.sort == Sort::Objects {
                        return unsupported("an object in a state");
                    }
                    if slot.sort == Sort::Behaviour && !is_read {
                        self.add_activity(world, node, &slot)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// `line` is a transition, and then those that it redefines.
    fn read_transition(
        &self,
        world: &mut World<'a>,
        home: StateId,
        slot: &Rc<Slot>,
        line: &[&'a behaviour::Transition],
    ) -> Outcome<Transition<'a>> {
        let own = line[0];
        let around = world.frame_of(self.states[home].node, own.id);
        let targets = self.states_at(world, around, &own.target)?;
        let history = if let Vertex::History(_, kind) = own.target { Some(kind) } else { None };
        let (sources, scope) = match &own.source {
            Vertex::Start | Vertex::History(..) => (vec![home], home),
            vertex => {
                let sources = self.states_at(world, around, vertex)?;
                let scope = self.scope(home, &sources, &targets)?;
                (sources, scope)
            }
        };
        let is_in_scope = |&it: &StateId| self.holds(scope, it) || history.is_some() && it == scope;
        if !targets.iter().all(is_in_scope) || self.states[scope].is_parallel {
            return unsupported("a start or an end that leaves its state, or is in a parallel one");
        }
        let node = world.use_of(Some(around.node), slot)?;
        let mut transition = Transition {
            declaration: own.id,
            sources,
            targets,
            history,
            scope,
            is_internal: own.route == Route::Internal,
            trigger: Trigger::None,
            guard: None,
            effect: Vec::new(),
        };
        for declared in line.iter().rev() {
            let frame = Frame { node, scope: declared.id };
            if let Some(trigger) = &declared.trigger {
                transition.trigger = read_trigger(world, frame, trigger)?;
            }
            if let Some(expr) = &declared.guard {
                transition.guard = Some(Term { frame, expr });
            }
            if let Some(effect) = declared.effect {
                transition.effect = world.read_action(node, effect)?;
            }
        }
        if self.states[home].is_uml
            && matches!(transition.trigger, Trigger::Signal { port: Some(_), .. })
        {
            return unsupported("a trigger at a port of SysML v1");
        }
        Ok(transition)
    }

    fn states_at(
        &self,
        world: &mut World<'a>,
        frame: Frame,
        vertex: &Vertex,
    ) -> Outcome<Vec<StateId>> {
        // A machine of SysML v1 names a state at any depth without a path, and has it only once.
        let machine = self.state_of(frame.node).map(|it| self.machine_of(it));
        let named = |id: &ElementId| {
            let mut all = 0..self.states.len();
            all.find(|&it| {
                self.states[it].declaration == *id && Some(self.machine_of(it)) == machine
            })
        };
        let is_uml = |id| matches!(world.schema.model.behaviour(id), Some(Behaviour::State(it)) if it.is_uml);
        let found: Option<Vec<_>> = match vertex {
            Vertex::Done => return Ok(Vec::new()),
            Vertex::States(all) => all.iter().map(named).collect(),
            Vertex::History(region, _) => named(region).map(|it| vec![it]),
            Vertex::State(path) if is_uml(path[0]) => named(&path[0]).map(|it| vec![it]),
            Vertex::State(path) => objects(&world.follow(frame, path)?)
                .into_iter()
                .map(|it| self.state_of(it))
                .collect(),
            _ => None,
        };
        let found = found.filter(|it| it.len() == 1 || matches!(vertex, Vertex::States(_)));
        found.map_or_else(|| unsupported("a transition with an end that is no state"), Ok)
    }

    /// MAC-11 and MAC-12.
    fn scope(&self, home: StateId, sources: &[StateId], targets: &[StateId]) -> Outcome<StateId> {
        let mut around = sources.first().into_iter().flat_map(|&it| self.outwards(it).skip(1));
        let found = around.find(|&it| match targets {
            [] => it == home,
            _ => {
                !self.states[it].is_parallel
                    && sources.iter().chain(targets).all(|&end| self.holds(it, end))
            }
        });
        found.map_or_else(|| unsupported("a transition with no scope"), Ok)
    }

    pub fn state_of(&self, node: NodeId) -> Option<StateId> {
        self.states.iter().position(|it| it.node == node)
    }

    pub fn machines(&self) -> Vec<StateId> {
        (0..self.states.len()).filter(|&it| self.states[it].parent.is_none()).collect()
    }

    pub fn machine_of(&self, state: StateId) -> StateId {
        self.outwards(state).last().unwrap_or(state)
    }

    /// A state, the state that holds it, and so on.
    pub fn outwards(&self, state: StateId) -> impl Iterator<Item = StateId> {
        std::iter::successors(Some(state), |&it| self.states[it].parent)
    }

    /// Whether `inner` is in `outer`, at any depth.
    pub fn holds(&self, outer: StateId, inner: StateId) -> bool {
        self.outwards(inner).skip(1).any(|it| it == outer)
    }

    /// The state directly in `outer` that is or holds `inner`.
    pub fn towards(&self, outer: StateId, inner: StateId) -> Option<StateId> {
        self.outwards(inner).find(|&it| self.states[it].parent == Some(outer))
    }

    /// The state that taking a transition leaves.
    pub fn left_by(&self, id: TransitionId) -> StateId {
        let transition = &self.transitions[id];
        self.towards(transition.scope, transition.source()).unwrap_or(transition.source())
    }

    /// MAC-17.
    pub fn are_apart(&self, a: TransitionId, b: TransitionId) -> bool {
        let [a, b] = [a, b].map(|it| self.left_by(it));
        self.outwards(a).any(|around| {
            let regions = [a, b].map(|it| self.towards(around, it));
            self.states[around].is_parallel && matches!(regions, [Some(a), Some(b)] if a != b)
        })
    }

    /// The statements of all actions, also those inside an `if`.
    pub fn statements(&self) -> Vec<&Statement<'a>> {
        let starts = self.states.iter().flat_map(|it| &it.starts);
        let fallbacks = self.states.iter().flat_map(|it| &it.fallbacks).map(|it| &it.1);
        let effects =
            self.transitions.iter().chain(starts).chain(fallbacks).flat_map(|it| &it.effect);
        let own = self.states.iter().flat_map(|it| it.entry.iter().chain(&it.exit));
        let mut found: Vec<_> = effects.chain(own).collect();
        let mut at = 0;
        while let Some(&statement) = found.get(at) {
            if let Statement::If(branches) = statement {
                found.extend(branches.iter().flat_map(|it| &it.1));
            }
            at += 1;
        }
        found
    }
}

fn bodies<'a>(world: &World<'a>, node: NodeId) -> Vec<Body<'a>> {
    let mut found = Vec::new();
    for &id in &world.nodes[node].types {
        if let Some(Behaviour::State(state)) = world.schema.model.behaviour(id) {
            found.push((id, state));
        }
    }
    found
}

/// What the most specific of the bodies that have something has.
fn nearest<'a, T>(
    schema: &Schema<'_>,
    bodies: &[Body<'a>],
    part: impl Fn(&'a behaviour::State) -> Option<T>,
) -> Outcome<Option<T>> {
    let having: Vec<_> = bodies.iter().filter(|it| part(it.1).is_some()).map(|it| it.0).collect();
    let found = schema.most_specific(&having);
    if found.len() > 1 {
        return unsupported("a state that inherits two actions or two sets of starts");
    }
    Ok(bodies.iter().find(|it| found.contains(&it.0)).and_then(|it| part(it.1)))
}

fn is_plain_signal(kind: Scalar) -> bool {
    use Scalar::*;
    matches!(kind, Boolean | String | Real | Integer | Natural | Positive)
}

fn read_trigger<'a>(
    world: &mut World<'a>,
    frame: Frame,
    trigger: &'a behaviour::Trigger,
) -> Outcome<Trigger<'a>> {
    match trigger {
        behaviour::Trigger::Signal { payload, port } => {
            let types = Types::from_iter(world.schema.model[*payload].types.iter().copied());
            if let Some(kind) = world.schema.model[*payload].scalar
                && is_plain_signal(kind)
                && port.is_none()
            {
                return Ok(Trigger::Plain { kind, payload: world.place(frame.node, *payload)? });
            }
            if types.is_empty() || types.iter().any(|&id| world.is_plain_value(id)) {
                return unsupported("a signal of no type, or another kind of plain value");
            }
            let port = port.as_ref().map(|it| world.port_at(frame, it)).transpose()?;
            Ok(Trigger::Signal { types, port, payload: world.place(frame.node, *payload)? })
        }
        behaviour::Trigger::Change(expr) => Ok(Trigger::Change(Term { frame, expr })),
        behaviour::Trigger::Time(_) => Ok(Trigger::Time),
        _ => unsupported("a trigger of another kind"),
    }
}
