//! Whether a default holds, or something overrides it.

use abd_frontend::model::blocks::{ElementId, Kind, Role};

use crate::Assumption;
use crate::schema::Sort;
use crate::world::{Place, World};

/// An attribute that `=` gives the value of one other attribute, as in `bus = fan.volts`.
pub struct Alias {
    place: Place,
    original: Place,
}

impl World<'_> {
    pub fn read_aliases(&mut self) {
        let schema = self.schema;
        self.aliases.clear();
        // Only a binding reaches a default through an alias.
        if self.bindings.is_empty() {
            return;
        }
        for node in self.reached.clone() {
            for slot in self.nodes[node].slots.clone() {
                for id in schema.fixing(&slot) {
                    if slot.sort == Sort::Data
                        && let Some(value) = &schema.model[id].value
                        && let Some(path) = value.expr.path()
                        && let Ok(places) = self.places(self.frame_of(node, id), &path)
                        && let [original] = places[..]
                    {
                        let place = Place { node, key: slot.key() };
                        self.aliases.push(Alias { place, original });
                    }
                }
            }
        }
    }

    pub fn default_in_force(&self, place: Place) -> Option<ElementId> {
        let schema = self.schema;
        let default = schema.default(&self.slot(place))?;
        // Where a moment has the value, the default gave only the first one.
        if self.bound_group(place).iter().any(|peer| self.now.values.contains_key(peer)) {
            return None;
        }
        let is_computation =
            self.nodes[place.node].types.iter().any(|&id| schema.is_computation(id));
        let is_designed = !self.is_object(place.node) || self.keeps_defaults(place.node);
        if !(is_computation || is_designed && schema.assumes(Assumption::AsDesigned)) {
            return None;
        }
        (!self.is_overridden(place)).then_some(default)
    }

    /// Whether behaviour or a flow gives this feature its values.
    pub fn is_driven(&self, place: Place) -> bool {
        self.is_written(place) || self.flows.reaches(place)
    }

    fn is_overridden(&self, place: Place) -> bool {
        if self.bound_group(place).into_iter().any(|peer| self.is_driven(peer)) {
            return true;
        }
        // An alias only passes the default on, so its own `=` overrides nothing.
        let mut passing = vec![place];
        let mut at = 0;
        while let Some(&next) = passing.get(at) {
            let group = self.bound_group(next);
            for alias in &self.aliases {
                if group.contains(&alias.original) && !passing.contains(&alias.place) {
                    passing.push(alias.place);
                }
            }
            at += 1;
        }
        let mut peers = passing.iter().flat_map(|&it| self.bound_group(it));
        peers.any(|peer| !passing.contains(&peer) && self.is_given(peer))
    }

    /// Whether `=`, a choice of variants or a calculation gives a feature its value.
    fn is_given(&self, place: Place) -> bool {
        let schema = self.schema;
        let slot = self.slot(place);
        let mut types = slot.types.iter().map(|&id| &schema.model[id]);
        let is_variation = types.any(|it| it.is_variation && it.kind != Kind::Enumeration);
        !schema.fixing(&slot).is_empty()
            || schema.has_role(&slot, Role::Return)
            || slot.sort == Sort::Data && is_variation
    }
}
