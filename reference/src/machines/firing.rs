//! Taking one transition: leaving states, running statements, and entering states.

use std::collections::BTreeSet;

use abd_frontend::model::blocks::behaviour::History;

use super::actions::{Statement, Term};
use super::chart::{StateId, Transition, TransitionId, Trigger};
use super::moment::is_kept;
use super::ports::Message;
use super::steps::{Interpreter, Payload, Progress, Ways};
use crate::instance::{Outcome, unsupported};

/// What decides which states inside a state are entered.
#[derive(Clone, Copy)]
pub enum Goal<'t, 'a> {
    Starts,
    TargetsOf(&'t Transition<'a>),
    /// Those that were active last, below a deep history state.
    Last,
}

impl Interpreter<'_, '_> {
    pub(super) fn in_any_order(
        &mut self,
        items: &[usize],
        so_far: Progress,
        act: &dyn Fn(&mut Self, usize, Progress) -> Outcome<Ways>,
    ) -> Outcome<Ways> {
        if items.is_empty() {
            return Ok([so_far].into());
        }
        let mut found = BTreeSet::new();
        for (at, &first) in items.iter().enumerate() {
            let rest = [&items[..at], &items[at + 1..]].concat();
            for next in act(self, first, so_far.clone())? {
                found.extend(self.in_any_order(&rest, next, act)?);
            }
        }
        Ok(found)
    }

    /// MAC-11 and MAC-12.
    pub(super) fn fire(
        &mut self,
        id: TransitionId,
        message: Option<&Message>,
        mut so_far: Progress,
    ) -> Outcome<Ways> {
        let chart = self.chart;
        let transition = &chart.transitions[id];
        let payload = match transition.trigger {
            Trigger::Signal { payload, .. } | Trigger::Plain { payload, .. } => {
                message.map(|it| (payload, it))
            }
            _ => None,
        };
        if transition.is_internal {
            let goes_on = self.run(&transition.effect, payload, &mut so_far)?;
            return Ok(Ways::from_iter(goes_on.then_some(so_far)));
        }
        let mut found = BTreeSet::new();
        for left in self.leave(chart.left_by(id), so_far)? {
            found.extend(self.arrive(transition, payload, left)?);
        }
        Ok(found)
    }

    /// Runs the effect of a transition or a start, and enters states down to its targets.
    fn arrive(
        &mut self,
        transition: &Transition<'_>,
        payload: Payload<'_>,
        mut so_far: Progress,
    ) -> Outcome<Ways> {
        if !self.run(&transition.effect, payload, &mut so_far)? {
            return Ok(Ways::new());
        }
        if transition.targets.is_empty() {
            so_far.moment.last.remove(&transition.scope);
            return Ok([so_far].into());
        }
        self.enter_inside(transition.scope, Goal::TargetsOf(transition), so_far)
    }

    /// MAC-9.
    pub(super) fn enter(
        &mut self,
        id: StateId,
        goal: Goal<'_, '_>,
        mut so_far: Progress,
    ) -> Outcome<Ways> {
        let chart = self.chart;
        let state = &chart.states[id];
        so_far.moment.active.insert(state.node);
        let remembered = state.parent.map(|it| (it, &chart.states[it]));
        if let Some((region, _)) = remembered.filter(|it| it.1.is_remembered && !it.1.is_parallel) {
            so_far.moment.last.insert(region, id);
        }
        if !self.run(&state.entry, None, &mut so_far)? {
            return Ok(Ways::new());
        }
        if state.is_parallel {
            let enter = |this: &mut Self, region, so_far| this.enter(region, goal, so_far);
            return self.in_any_order(&state.children, so_far, &enter);
        }
        self.enter_inside(id, goal, so_far)
    }

    /// Enters one of the states in a state that is not parallel.
    fn enter_inside(&mut self, id: StateId, goal: Goal<'_, '_>, so_far: Progress) -> Outcome<Ways> {
        let chart = self.chart;
        let last = so_far.moment.last.get(&id).copied();
        let next = match goal {
            Goal::Starts => None,
            Goal::Last => last.map(|it| (it, goal)),
            Goal::TargetsOf(Transition { history: Some(kind), targets, .. })
                if targets[0] == id =>
            {
                let fallback = chart.states[id].fallbacks.iter().find(|it| it.0 == *kind);
                if let (None, Some((_, fallback))) = (last, fallback) {
                    return self.arrive(fallback, None, so_far);
                }
                last.map(|it| (it, if *kind == History::Deep { Goal::Last } else { Goal::Starts }))
            }
            Goal::TargetsOf(transition) => {
                transition.targets.iter().find_map(|&it| Some((chart.towards(id, it)?, goal)))
            }
        };
        match next {
            Some((inner, goal)) => self.enter(inner, goal, so_far),
            None => self.start(id, so_far),
        }
    }

    /// MAC-9 and MAC-10.
    fn start(&mut self, id: StateId, mut so_far: Progress) -> Outcome<Ways> {
        let chart = self.chart;
        let state = &chart.states[id];
        let mut found = BTreeSet::new();
        let mut is_started = false;
        for start in &state.starts {
            if !matches!(start.trigger, Trigger::None) {
                return unsupported("a start with a trigger");
            }
            if self.holds(start.guard, &so_far.moment, None)? {
                is_started = true;
                found.extend(self.arrive(start, None, so_far.clone())?);
            }
        }
        if !is_started {
            found.insert(so_far.clone());
        }
        if state.starts.is_empty() {
            so_far.is_doubtful = true;
            for &child in &state.children {
                found.extend(self.enter(child, Goal::Starts, so_far.clone())?);
            }
        }
        Ok(found)
    }

    /// MAC-11.
    fn leave(&mut self, id: StateId, so_far: Progress) -> Outcome<Ways> {
        let chart = self.chart;
        let state = &chart.states[id];
        let mut inner = state.children.clone();
        inner.retain(|&it| self.is_active(it, &so_far.moment));
        let mut found = BTreeSet::new();
        for mut next in self.in_any_order(&inner, so_far, &Self::leave)? {
            if self.run(&state.exit, None, &mut next)? {
                next.moment.active.remove(&state.node);
                found.insert(next);
            }
        }
        Ok(found)
    }

    /// MAC-13 and MAC-28. Says whether the step can go on.
    fn run(
        &mut self,
        statements: &[Statement<'_>],
        payload: Payload<'_>,
        so_far: &mut Progress,
    ) -> Outcome<bool> {
        for statement in statements {
            match statement {
                Statement::Assign(place, Term { frame, expr }) => {
                    let values =
                        self.receiving(&so_far.moment, payload)?.values_of(*frame, expr)?;
                    so_far.moment.values.insert(*place, values);
                    if self.variables.inputs.iter().any(|it| it.0 == *place) {
                        so_far.assigned_inputs.insert(*place);
                    }
                }
                Statement::Send(sent, port) => {
                    let message = self.receiving(&so_far.moment, payload)?.message(*sent)?;
                    if let Some(destination) = self.wiring.destination(*port, message.signal)? {
                        so_far.enqueue(destination, message);
                    }
                }
                Statement::Require(guard) => {
                    if !self.holds(Some(*guard), &so_far.moment, payload)? {
                        return Ok(false);
                    }
                }
                Statement::Give(action, slot) => {
                    let world = self.receiving(&so_far.moment, payload)?;
                    so_far.is_doubtful |= !is_kept(world.check_slot(*action, slot))?;
                }
                Statement::Assert(action, slot) => {
                    let world = self.receiving(&so_far.moment, payload)?;
                    if world.schema.judged == Some(slot.key()) {
                        so_far.judged.insert(world.assertion_holds(*action, slot)?);
                    } else if !is_kept(world.check_assertion(*action, slot))? {
                        return Ok(false);
                    }
                }
                Statement::If(branches) => {
                    for (condition, body) in branches {
                        if self.holds(*condition, &so_far.moment, payload)? {
                            if !self.run(body, payload, so_far)? {
                                return Ok(false);
                            }
                            break;
                        }
                    }
                }
            }
        }
        Ok(true)
    }
}
