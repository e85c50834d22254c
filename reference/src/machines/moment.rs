//! Moments: which attributes a moment holds, and whether it keeps the design's rules.

use std::collections::{BTreeMap, BTreeSet};

use abd_frontend::model::blocks::{Expr, Kind, Role};

use super::actions::Statement;
use super::chart::{Chart, StateId};
use super::ports::Queue;
use crate::enumerate::candidates;
use crate::instance::{Outcome, objects, unsupported};
use crate::schema::Sort;
use crate::world::{Frame, NodeId, Place, World};
use crate::{Assumption, Failure, Limits, ObjectId, Rule, Value};

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment {
    pub active: BTreeSet<NodeId>,
    /// The attributes that nothing else gives a value. Of bound ones it has the representative.
    pub values: BTreeMap<Place, Vec<Value>>,
    /// Those that are not empty, by port.
    pub queues: BTreeMap<ObjectId, Queue>,
    /// The state that was active last in each region that a history state returns to.
    pub last: BTreeMap<StateId, StateId>,
}

/// An attribute, with the values to try for it.
pub type Open = (Place, Vec<Value>);

/// The attributes that a moment holds (MAC-4).
#[derive(Default)]
pub struct Variables {
    pub constants: Vec<Open>,
    pub inputs: Vec<Open>,
    /// Each has a first value, which is the default of the second feature.
    pub started: Vec<[Place; 2]>,
    pub lacks_values: bool,
}

impl Variables {
    pub fn read(world: &mut World<'_>, chart: &Chart<'_>, limits: &Limits) -> Outcome<Self> {
        let mut assigned = BTreeSet::new();
        for statement in chart.statements() {
            if let Statement::Assign(place, _) = statement {
                assigned.insert(*place);
            }
        }
        let mut variables = Self::default();
        let states = chart.states.iter().map(|it| it.node);
        let actions = chart.activities.iter().map(|it| it.node);
        for node in world.reached.clone().into_iter().chain(states).chain(actions) {
            for slot in world.nodes[node].slots.clone() {
                let place = Place { node, key: slot.key() };
                if slot.sort == Sort::Data && world.representative(place) == place {
                    variables.add(world, place, assigned.contains(&place), limits)?;
                }
            }
        }
        let may_change = |place: &Place| {
            let owner = chart.state_of(place.node);
            !world.is_constant(*place)
                && owner.is_none_or(|it| chart.states[it].parent.is_none())
                && chart.activities.iter().all(|it| it.node != place.node)
                && (variables.started.iter().any(|it| it[0] == *place)
                    || variables.inputs.iter().any(|it| it.0 == *place))
        };
        if !assigned.iter().all(may_change) {
            return unsupported(
                "an assignment to an attribute that cannot change, or is in a state",
            );
        }
        Ok(variables)
    }

    fn add(
        &mut self,
        world: &mut World<'_>,
        place: Place,
        is_assigned: bool,
        limits: &Limits,
    ) -> Outcome<()> {
        let schema = world.schema;
        let group = world.bound_group(place);
        for &peer in &group {
            let slot = world.slot(peer);
            let is_stated = !world.stated(peer.node, &slot).is_empty();
            if is_stated || !schema.fixing(&slot).is_empty() || world.flows.reaches(peer) {
                return Ok(());
            }
            if !world.is_single(peer.node, &slot)? {
                return unsupported("an attribute of a machine's design with a multiplicity");
            }
        }
        let mut defaults = group;
        defaults.retain(|&it| world.default_in_force(it).is_some() && !world.is_equated(it));
        match defaults[..] {
            [] => {
                let (values, are_all) = candidates(world, place, limits)?;
                self.lacks_values |= !are_all;
                let list =
                    if world.is_constant(place) { &mut self.constants } else { &mut self.inputs };
                list.push((place, values));
            }
            // A `default` follows what it is worked out from, while nothing assigns to it.
            [default] if !is_assigned && !world.is_initialised(default) => {}
            [default] => self.started.push([place, default]),
            _ => return unsupported("bound attributes with several first values"),
        }
        Ok(())
    }
}

/// The moment with each combination of values for some attributes.
pub fn combinations(moment: &Moment, open: &[Open], limits: &Limits) -> Outcome<Vec<Moment>> {
    let mut found = vec![moment.clone()];
    for (place, values) in open {
        for partial in std::mem::take(&mut found) {
            for value in values {
                let mut next = partial.clone();
                next.values.insert(*place, vec![value.clone()]);
                found.push(next);
            }
        }
        if found.len() > limits.max_steps {
            return unsupported("too many open values");
        }
    }
    Ok(found)
}

/// Whether a check finds no violation.
pub fn is_kept(outcome: Outcome<()>) -> Outcome<bool> {
    match outcome {
        Ok(()) => Ok(true),
        Err(Failure::Violation(_)) => Ok(false),
        Err(failure) => Err(failure),
    }
}

impl World<'_> {
    /// The one among bound attributes under which a moment holds their value.
    pub(super) fn representative(&self, place: Place) -> Place {
        self.bound_group(place).into_iter().min().unwrap_or(place)
    }

    fn is_initialised(&self, place: Place) -> bool {
        self.default_in_force(place).is_some_and(|it| self.schema.model.is_initialised(it))
    }

    /// In SysML v1, several invariants set it.
    fn is_equated(&self, place: Place) -> bool {
        let model = self.schema.model;
        let mut writes = model.assignments().iter();
        writes.any(|it| model[it.action].role == Role::Asserted && it.target == [place.key])
    }

    /// A variation is a choice of the design, and so is made once.
    fn is_constant(&self, place: Place) -> bool {
        let model = self.schema.model;
        let is_choice = |id| model[id].is_variation && model[id].kind != Kind::Enumeration;
        // What is inside a constant structured value is constant too.
        let holders = self.ancestry(place.node).flat_map(|it| self.nodes[it].holders.clone());
        let mut slots: Vec<_> = self.bound_group(place).iter().map(|&it| self.slot(it)).collect();
        let is_chosen = slots.iter().any(|slot| slot.types.iter().any(|&id| is_choice(id)));
        slots.extend(holders.map(|it| it.1));
        is_chosen || slots.iter().flat_map(|it| &it.types).any(|&id| model.is_constant(id))
    }

    /// `ABD::active`.
    pub(crate) fn is_active(&mut self, frame: Frame, state: &Expr) -> Outcome<bool> {
        match objects(&self.values_of(frame, state)?)[..] {
            [node] if self.schema.runs_machines => Ok(self.now.active.contains(&node)),
            _ => unsupported("whether something other than one state is active"),
        }
    }

    /// MAC-5 and MAC-6. It leaves out the rules of structure, which no step can break.
    pub(super) fn check_moment(&mut self, chart: &Chart<'_>) -> Outcome<()> {
        for object in self.reached.clone() {
            for slot in self.statements(object).iter().filter(|it| it.sort != Sort::Objects) {
                self.check_slot(object, slot)?;
            }
            if let Some(mass) = self.negative_mass(object)? {
                self.require(false, Rule::Assumption(Assumption::NonnegativeMass), mass, object)?;
            }
        }
        for state in &chart.states {
            let is_active = self.now.active.contains(&state.node);
            for slot in self.nodes[state.node].slots.clone() {
                let is_asserted = self.schema.has_role(&slot, Role::Asserted);
                if slot.sort == Sort::Data || is_active && is_asserted {
                    self.check_slot(state.node, &slot)?;
                }
            }
        }
        for activity in &chart.activities {
            for slot in self.nodes[activity.node].slots.clone() {
                if slot.sort == Sort::Data {
                    self.check_slot(activity.node, &slot)?;
                }
            }
        }
        for binding in 0..self.bindings.len() {
            self.check_binding(binding)?;
        }
        self.check_flows()
    }
}
