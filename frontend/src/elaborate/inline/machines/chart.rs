//! The states and the transitions of one machine, with all that it inherits.

use crate::base::source::Span;
use crate::elaborate::core::{Classes, CoreModel};
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::blocks::behaviour::{Behaviour, History, Route, Transition, Trigger, Vertex};
use crate::model::blocks::{ElementId, Expr, subtree};

/// A state definition that holds itself has no end of states.
const MAX_STATES: usize = 1_000;
const MAX_DEPTH: usize = 32;

pub struct Chart<'a> {
    /// The machine itself, and then each state after the state that holds it.
    pub states: Vec<State>,
    pub edges: Vec<Edge<'a>>,
    pub is_uml: bool,
}

pub struct State {
    pub declarations: Classes,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    pub is_parallel: bool,
    pub entry: Option<ElementId>,
    pub exit: Option<ElementId>,
    pub has_activity: bool,
    pub assertions: Vec<Assertion>,
    /// The inherited actions that its own replace, each with its transition if it is an effect.
    pub replaced: Vec<(Option<ElementId>, ElementId)>,
}

pub struct Assertion {
    pub id: ElementId,
    /// The actions on the way down to it from its state.
    pub actions: Vec<Classes>,
}

pub struct Edge<'a> {
    pub id: ElementId,
    /// The state that it is declared in.
    pub home: usize,
    /// `None` is the start of its home.
    pub source: Option<usize>,
    /// `None` is the end of its home.
    pub target: Option<usize>,
    pub trigger: Option<&'a Trigger>,
    pub guard: Option<&'a Expr>,
    pub effect: Option<ElementId>,
    pub route: Route,
    /// The further sources of a join, and the further targets of a fork.
    pub other_sources: Vec<usize>,
    pub other_targets: Vec<usize>,
    /// It goes on into whichever state in its target was active last.
    pub to_history: Option<History>,
    /// It is a start only for a history that has no state to return to.
    pub from_history: Option<History>,
}

impl Edge<'_> {
    pub fn sources(&self) -> impl Iterator<Item = usize> {
        self.source.iter().chain(&self.other_sources).copied()
    }

    pub fn targets(&self) -> impl Iterator<Item = usize> {
        self.target.iter().chain(&self.other_targets).copied()
    }
}

impl<'a> Chart<'a> {
    pub fn of(core: &CoreModel<'a>, machine: &Classes) -> Result<Self> {
        let mut chart = Self { states: Vec::new(), edges: Vec::new(), is_uml: false };
        chart.add_state(core, machine.clone(), None)?;
        for home in 0..chart.states.len() {
            chart.add_edges(core, home)?;
        }
        Ok(chart)
    }

    /// A state, and then the states around it.
    pub fn outwards(&self, state: usize) -> impl Iterator<Item = usize> + Clone {
        std::iter::successors(Some(state), |&it| self.states[it].parent)
    }

    pub fn holds(&self, outer: usize, inner: usize) -> bool {
        self.outwards(inner).any(|it| it == outer)
    }

    /// The outermost state that a transition leaves. Its parent is not parallel, and stays active.
    pub fn left_by(&self, edge: &Edge<'_>) -> Option<usize> {
        if edge.route == Route::Internal {
            return edge.source;
        }
        self.outwards(edge.source?).find(|&state| {
            self.states[state].parent.is_some_and(|parent| match edge.target {
                _ if self.states[parent].is_parallel => false,
                Some(target) => parent != target && self.holds(parent, target),
                None => self.holds(parent, edge.home),
            })
        })
    }

    /// Whether a history may return to a state.
    pub fn is_remembered(&self, state: usize) -> bool {
        let Some(parent) = self.states[state].parent else { return false };
        let asks = |edge: &Edge<'_>| match (edge.to_history, edge.target) {
            (Some(History::Shallow), Some(target)) => target == parent,
            (Some(History::Deep), Some(target)) => self.holds(target, parent),
            _ => false,
        };
        !self.states[parent].is_parallel && self.edges.iter().any(asks)
    }

    /// Whether two states can be active together, with neither inside the other.
    pub fn are_orthogonal(&self, a: usize, b: usize) -> bool {
        let common = self.outwards(a).find(|&it| self.holds(it, b));
        common.is_some_and(|it| it != a && it != b && self.states[it].is_parallel)
    }

    fn add_state(
        &mut self,
        core: &CoreModel<'a>,
        declarations: Classes,
        parent: Option<usize>,
    ) -> Result<()> {
        let model = core.model;
        let span = model[declarations[0]].span;
        let depth = parent.map_or(0, |it| self.outwards(it).count());
        if self.states.len() >= MAX_STATES || depth >= MAX_DEPTH {
            return unsupported("a state machine with so many states", span);
        }
        if model[declarations[0]].is_abstract {
            return unsupported("an abstract state", span);
        }
        let lineage = most_specific_first(core, &declarations);
        for &id in &lineage {
            check_state(core, id)?;
        }
        let said = || lineage.iter().filter_map(|&it| core.state(it));
        // An entry action, an exit action and an effect are over before the next moment.
        let instant: Vec<_> = said().flat_map(|it| it.entry.into_iter().chain(it.exit)).collect();
        let mut assertions = Vec::new();
        find_assertions(core, &declarations, &instant, &mut Vec::new(), &mut assertions);
        self.is_uml |= said().any(|it| it.is_uml);
        let exits = said().filter_map(|it| it.exit).collect();
        let own = self.states.len();
        self.states.push(State {
            declarations: declarations.clone(),
            parent,
            children: Vec::new(),
            is_parallel: said().any(|it| it.is_parallel),
            entry: said().find_map(|it| it.entry),
            exit: said().find_map(|it| it.exit),
            has_activity: said().any(|it| it.has_activity),
            assertions,
            replaced: [said().filter_map(|it| it.entry).collect::<Vec<_>>(), exits]
                .iter()
                .flat_map(|all| replaced_among(core, all))
                .map(|it| (None, it))
                .collect(),
        });
        if let Some(parent) = parent {
            self.states[parent].children.push(own);
        }
        for inner in core
            .states_in(&declarations)
            .into_iter()
            .filter(|_| core.is_state(declarations[0]) || model[declarations[0]].is_definition)
        {
            self.add_state(core, inner, Some(own))?;
        }
        Ok(())
    }

    fn add_edges(&mut self, core: &CoreModel<'a>, home: usize) -> Result<()> {
        let lineage = most_specific_first(core, &self.states[home].declarations);
        let mut all: Vec<&Transition> = Vec::new();
        let is_initial = |it: &Transition| matches!(it.source, Vertex::Start);
        for state in lineage.iter().filter_map(|&it| core.state(it)) {
            // A start overrides the starts that are inherited.
            let has_start = all.iter().any(|it| is_initial(it));
            let (replaced, kept): (Vec<_>, Vec<_>) =
                state.transitions.iter().partition(|it| has_start && is_initial(it));
            all.extend(kept);
            let effects = replaced.iter().filter_map(|it| Some((Some(it.id), it.effect?)));
            self.states[home].replaced.extend(effects);
        }
        let redefines = |special: &Transition, general: &Transition| {
            special.id != general.id
                && !core.is_state(general.id)
                && core.is_a(special.id, general.id)
        };
        for &own in &all {
            let span = core.model[own.id].span;
            if all.iter().any(|other| redefines(other, own)) {
                if all.iter().all(|other| !core.model[other.id].redefines.contains(&own.id)) {
                    return unsupported("a transition that another subsets", span);
                }
                continue;
            }
            // A redefinition has what it does not state anew.
            let said =
                || std::iter::once(own).chain(all.iter().copied().filter(|it| redefines(own, it)));
            let effects: Vec<_> = said().filter_map(|it| it.effect).collect();
            let replaced = replaced_among(core, &effects).map(|it| (core.model[it].owner, it));
            self.states[home].replaced.extend(replaced);
            let sources = match &own.source {
                Vertex::Start | Vertex::History(..) => Vec::new(),
                other => self.find_all(core, home, other, span)?,
            };
            let targets = match &own.target {
                Vertex::Done => Vec::new(),
                other => self.find_all(core, home, other, span)?,
            };
            let history = |end: &Vertex| match *end {
                Vertex::History(_, history) => Some(history),
                _ => None,
            };
            let edge = Edge {
                id: own.id,
                home,
                source: sources.first().copied(),
                target: targets.first().copied(),
                trigger: said().find_map(|it| it.trigger.as_ref()),
                guard: said().find_map(|it| it.guard.as_ref()),
                effect: effects.first().copied(),
                route: own.route,
                other_sources: sources.into_iter().skip(1).collect(),
                other_targets: targets.into_iter().skip(1).collect(),
                to_history: history(&own.target),
                from_history: history(&own.source),
            };
            if !self.is_plain(&edge) {
                return unsupported("this transition", span);
            }
            self.edges.push(edge);
        }
        Ok(())
    }

    /// Whether a transition leaves one state that holds all its sources, and enters one beside it.
    fn is_plain(&self, edge: &Edge<'_>) -> bool {
        if edge.source.is_none() {
            let is_inside =
                |it| (it != edge.home || edge.to_history.is_some()) && self.holds(edge.home, it);
            return edge.trigger.is_none()
                && edge.targets().all(is_inside)
                && !self.states[edge.home].is_parallel;
        }
        self.left_by(edge).is_some_and(|left| {
            let scope = self.states[left].parent.unwrap_or(0);
            edge.sources().all(|it| self.holds(left, it))
                && edge.other_targets.iter().all(|&it| self.holds(scope, it))
        })
    }

    /// The states at one end of a transition.
    fn find_all(
        &self,
        core: &CoreModel<'_>,
        home: usize,
        end: &Vertex,
        span: Span,
    ) -> Result<Vec<usize>> {
        let paths: Vec<&[ElementId]> = match end {
            Vertex::State(path) => vec![path],
            Vertex::States(all) => all.chunks(1).collect(),
            Vertex::History(state, _) => vec![std::slice::from_ref(state)],
            Vertex::Start | Vertex::Done | Vertex::Unread => vec![&[]],
        };
        let mut found = Vec::new();
        for path in paths {
            let Some(state) = self.find(core, home, path) else {
                return unsupported("a transition with an end that is no state", span);
            };
            if !found.iter().all(|&it| self.are_orthogonal(it, state)) {
                return unsupported("a fork or a join of states that are not in parallel", span);
            }
            found.push(state);
        }
        Ok(found)
    }

    /// The state that a path names. It is the nearest of that name.
    fn find(&self, core: &CoreModel<'_>, home: usize, path: &[ElementId]) -> Option<usize> {
        let is = |state: usize, id: ElementId| {
            core.first_declaration(self.states[state].declarations[0]) == core.first_declaration(id)
        };
        let child =
            |state: usize, id| self.states[state].children.iter().copied().find(|&it| is(it, id));
        let (&first, rest) = path.split_first()?;
        let near = self.outwards(home).find_map(|it| child(it, first));
        let start = near.or_else(|| {
            let mut all = (0..self.states.len()).filter(|&it| is(it, first));
            all.next().filter(|_| all.next().is_none())
        });
        rest.iter().try_fold(start?, |at, &id| child(at, id))
    }
}

/// Adds the assertions of a state or an action, and those of the actions in it.
fn find_assertions(
    core: &CoreModel<'_>,
    owners: &Classes,
    instant: &[ElementId],
    way: &mut Vec<Classes>,
    found: &mut Vec<Assertion>,
) {
    let own = core.assertions_in(owners);
    found.extend(own.iter().map(|&id| Assertion { id, actions: way.clone() }));
    for action in core.asserting_actions_in(owners).into_iter().filter(|_| !has_guard(core, owners))
    {
        let is_plain =
            action.iter().all(|&it| !instant.contains(&it) && check_state(core, it).is_ok());
        if is_plain && !way.contains(&action) && way.len() < MAX_DEPTH && found.len() < MAX_STATES {
            way.push(action.clone());
            find_assertions(core, &action, &[], way, found);
            way.pop();
        }
    }
}

/// Whether a succession with a guard may keep an action of these owners from being performed.
pub fn has_guard(core: &CoreModel<'_>, owners: &[ElementId]) -> bool {
    let is_guard =
        |&it: &ElementId| matches!(core.model.behaviour(it), Some(Behaviour::Require(_)));
    core.all_members(owners).iter().any(is_guard)
}

/// Those of some actions in one role that the first replaces. It inherits from one that it redefines.
fn replaced_among(core: &CoreModel<'_>, all: &[ElementId]) -> impl Iterator<Item = ElementId> {
    let owner = |it: ElementId| core.model[it].owner.unwrap_or(it);
    let others = all.iter().skip(1).copied();
    others.filter(move |&it| core.is_a(owner(all[0]), owner(it)) && !core.is_a(all[0], it))
}

fn most_specific_first(core: &CoreModel<'_>, declarations: &[ElementId]) -> Vec<ElementId> {
    let mut lineage = core.lineage_of(declarations);
    lineage.sort_by_key(|&it| (std::cmp::Reverse(core.depth(it)), it));
    lineage
}

/// Refuses a declaration that may say more of which states are active than a chart holds.
fn check_state(core: &CoreModel<'_>, id: ElementId) -> Result<()> {
    let model = core.model;
    let element = &model[id];
    if let Some(hole) = element.holes.first() {
        return Err(Reason::of_hole(hole));
    }
    if let Some((what, span)) = core.state(id).and_then(|it| it.unread) {
        return unsupported(what, span);
    }
    let is_one = element.multiplicity.as_ref().is_none_or(|it| core.stated_bounds(it).is_single());
    let is_alias = super::scene::is_alias(core, id) || element.value.is_some();
    if !is_one || is_alias || element.is_variation || !element.subsets.is_empty() {
        return unsupported("a state that is not just one state of its own", element.span);
    }
    let mut inner =
        element.members.iter().filter(|&&it| !core.is_state(it)).flat_map(|&it| subtree(model, it));
    match inner.find(|&it| matches!(model.behaviour(it), Some(Behaviour::Terminate))) {
        Some(found) => unsupported("`terminate`", model[found].span),
        None => Ok(()),
    }
}
