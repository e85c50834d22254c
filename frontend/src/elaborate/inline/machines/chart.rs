//! The states and the transitions of one machine, with all that it inherits.

use crate::base::source::Span;
use crate::elaborate::core::{Classes, CoreModel};
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::blocks::behaviour::{Behaviour, Route, Transition, Trigger, Vertex};
use crate::model::blocks::{ElementId, Expr, Role, subtree};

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
            all.extend(state.transitions.iter().filter(|it| !(has_start && is_initial(it))));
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
            let edge = Edge {
                id: own.id,
                home,
                source: match &own.source {
                    Vertex::Start => None,
                    other => Some(self.find(core, home, other, span)?),
                },
                target: match &own.target {
                    Vertex::Done => None,
                    other => Some(self.find(core, home, other, span)?),
                },
                trigger: said().find_map(|it| it.trigger.as_ref()),
                guard: said().find_map(|it| it.guard.as_ref()),
                effect: said().find_map(|it| it.effect),
                route: own.route,
            };
            let is_plain = match edge.source {
                Some(_) => self.left_by(&edge).is_some(),
                None => {
                    let is_inside = |it| it != home && self.holds(home, it);
                    edge.trigger.is_none() && edge.target.is_none_or(is_inside)
                }
            };
            if !is_plain || self.states[home].is_parallel && edge.source.is_none() {
                return unsupported("this transition", span);
            }
            self.edges.push(edge);
        }
        Ok(())
    }

    /// The state that an end of a transition names. It is the nearest of that name.
    fn find(&self, core: &CoreModel<'_>, home: usize, end: &Vertex, span: Span) -> Result<usize> {
        let lost = || Reason::new("a transition with an end that is no state", span);
        let Vertex::State(path) = end else { return Err(lost()) };
        let is = |state: usize, id: ElementId| {
            core.first_declaration(self.states[state].declarations[0]) == core.first_declaration(id)
        };
        let child =
            |state: usize, id| self.states[state].children.iter().copied().find(|&it| is(it, id));
        let (&first, rest) = path.split_first().ok_or_else(lost)?;
        let near = self.outwards(home).find_map(|it| child(it, first));
        let start = near.or_else(|| {
            let mut all = (0..self.states.len()).filter(|&it| is(it, first));
            all.next().filter(|_| all.next().is_none())
        });
        start
            .and_then(|start| rest.iter().try_fold(start, |at, &id| child(at, id)))
            .ok_or_else(lost)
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
    let mut own = core.all_members(owners);
    own.retain(|&it| core[it].role == Role::Asserted && core.has_formula(it));
    found.extend(core.most_specific(own).iter().map(|&id| Assertion { id, actions: way.clone() }));
    for action in core.asserting_actions_in(owners) {
        let is_plain =
            action.iter().all(|&it| !instant.contains(&it) && check_state(core, it).is_ok());
        if is_plain && !way.contains(&action) && way.len() < MAX_DEPTH && found.len() < MAX_STATES {
            way.push(action.clone());
            find_assertions(core, &action, &[], way, found);
            way.pop();
        }
    }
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
