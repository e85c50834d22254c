//! Actions that may be performed at any moment (MAC-27), and the moments that an assertion is about.

use std::rc::Rc;

use abd_frontend::model::blocks::behaviour::Behaviour;

use super::chart::{Chart, StateId};
use super::moment::is_kept;
use crate::Value;
use crate::instance::{Outcome, unsupported};
use crate::schema::{Slot, Sort};
use crate::world::{NodeId, Place, World};

/// An action of an object, a `do` action, or an action in one of those.
pub struct Activity {
    pub node: NodeId,
    /// The state that is active whenever it is performed.
    state: Option<StateId>,
    /// It, and the actions that it is in.
    performed: Vec<NodeId>,
}

impl<'a> Chart<'a> {
    /// An action that only asserts never has to be performed, so it takes away no moment.
    pub(super) fn add_activity(
        &mut self,
        world: &mut World<'a>,
        owner: NodeId,
        slot: &Rc<Slot>,
    ) -> Outcome<()> {
        let schema = world.schema;
        let model = schema.model;
        let has_no_statement = slot.types.iter().all(|&id| {
            matches!(model.behaviour(id), Some(Behaviour::Block(_) | Behaviour::Unordered))
                && model[id].multiplicity.is_none()
                && model[id].holes.is_empty()
        });
        let is_in_itself =
            world.ancestry(owner).any(|it| world.nodes[it].types.contains(&slot.key()));
        if !has_no_statement
            || is_in_itself
            || !slot.types.iter().any(|&id| world.has_assertions(id))
        {
            return unsupported("behaviour that is no state machine, and does not just assert");
        }
        let node = world.use_of(Some(owner), slot)?;
        world.known.insert(Place { node: owner, key: slot.key() }, vec![Value::Object(node)]);
        let outer = self.activities.iter().find(|it| it.node == owner);
        let state = outer.map_or(self.state_of(owner), |it| it.state);
        let performed = outer.iter().flat_map(|it| it.performed.clone()).chain([node]).collect();
        self.activities.push(Activity { node, state, performed });
        for inner in world.nodes[node].slots.clone() {
            let is_parameter = inner.declarations.iter().any(|&id| model[id].direction.is_some());
            if inner.sort == Sort::Objects || is_parameter && schema.default(&inner).is_some() {
                return unsupported("an object in an action, or a parameter with only a default");
            }
            if inner.sort == Sort::Behaviour {
                self.add_activity(world, node, &inner)?;
            }
        }
        Ok(())
    }
}

impl World<'_> {
    /// The truth of the judged assertion in each object, active state and action that may be performed now.
    pub(super) fn judge_moment(&mut self, chart: &Chart<'_>) -> Outcome<Vec<bool>> {
        let Some(judged) = self.schema.judged else { return Ok(Vec::new()) };
        let mut holders = self.reached.clone();
        holders.extend(&self.now.active);
        for activity in &chart.activities {
            let mut is_possible =
                activity.state.is_none_or(|it| self.now.active.contains(&chart.states[it].node));
            for &node in &activity.performed {
                is_possible &= is_kept(self.check_assertions(node))?;
            }
            holders.extend(is_possible.then_some(activity.node));
        }
        let mut truths = Vec::new();
        for node in holders {
            if let Some(slot) = self.nodes[node].slots.iter().find(|it| it.key() == judged).cloned()
            {
                truths.push(self.assertion_holds(node, &slot)?);
            }
        }
        Ok(truths)
    }
}
