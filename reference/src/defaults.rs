//! Whether a default holds, or something overrides it.

use std::collections::BTreeSet;

use abd_frontend::model::blocks::{ElementId, Kind, Role};

use crate::Assumption;
use crate::instance::{Outcome, objects, unsupported};
use crate::schema::Sort;
use crate::world::{Place, World};

/// An attribute that `=` gives the value of one other attribute, as in `bus = fan.volts`.
pub struct Alias {
    place: Place,
    original: Place,
}

impl World<'_> {
    /// Follows `=` from each end of a binding, also into a calculation or a case (VAL-17).
    pub fn read_aliases(&mut self) {
        let mut pending: Vec<_> = self.bindings.iter().flat_map(|it| it.ends.concat()).collect();
        let mut seen = BTreeSet::new();
        while let Some(place) = pending.pop() {
            if seen.insert(place) {
                for original in self.originals(place) {
                    self.aliases.push(Alias { place, original });
                    pending.push(original);
                }
            }
        }
    }

    /// The attributes that this one is an alias of.
    fn originals(&mut self, place: Place) -> Vec<Place> {
        let schema = self.schema;
        let slot = self.slot(place);
        let mut found = Vec::new();
        for id in schema.fixing(&slot) {
            if slot.sort == Sort::Data
                && let Some(value) = &schema.model[id].value
                && let Some(path) = value.expr.path()
                && let Ok(places) = self.places(self.frame_of(place.node, id), &path)
                && let [original] = places[..]
            {
                found.push(self.result_of(original).unwrap_or(original));
            }
        }
        found
    }

    /// The `return` of a case or a calculation. The block model names it by its usage alone (CAS-1).
    fn result_of(&mut self, usage: Place) -> Option<Place> {
        if self.slot(usage).sort != Sort::Computed(Kind::Calculation) {
            return None;
        }
        let [node] = objects(&self.values_at(&[usage]).ok()?)[..] else { return None };
        let slots = &self.nodes[node].slots;
        let result = slots.iter().find(|it| self.schema.has_role(it, Role::Return))?;
        Some(Place { node, key: result.key() })
    }

    /// Refuses a default that an alias leads to from the target of a flow or an assignment (VAL-17).
    pub fn require_no_driven_alias(&mut self) -> Outcome<()> {
        let mut pending = Vec::new();
        for node in self.reached.clone() {
            for slot in self.nodes[node].slots.clone() {
                let place = Place { node, key: slot.key() };
                if slot.sort == Sort::Data
                    && !self.schema.fixing(&slot).is_empty()
                    && self.bound_group(place).into_iter().any(|peer| self.is_driven(peer))
                {
                    pending.extend(self.originals(place));
                }
            }
        }
        let mut seen = BTreeSet::new();
        while let Some(place) = pending.pop() {
            if !seen.insert(place) {
                continue;
            }
            if self.default_in_force(place).is_some() {
                return unsupported("a default that a flow or an assignment reaches through `=`");
            }
            pending.extend(self.bound_group(place));
            pending.extend(self.originals(place));
        }
        Ok(())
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
        (!self.is_varied(place, default) && !self.is_overridden(place)).then_some(default)
    }

    /// Whether a variation inherits this default, so that the choice of a variant overrides it (VAL-7).
    fn is_varied(&self, place: Place, default: ElementId) -> bool {
        let schema = self.schema;
        let model = schema.model;
        // The owners are compared, since a redefinition may name a feature above the default (VAL-49).
        let inherits = |id: ElementId| match (model[id].owner, model[default].owner) {
            (Some(own), Some(other)) => own != other && schema.generals(own).contains(&other),
            _ => false,
        };
        self.slot(place).declarations.iter().any(|&id| model[id].is_variation && inherits(id))
    }

    /// Whether behaviour or a flow gives this feature its values.
    pub fn is_driven(&self, place: Place) -> bool {
        self.is_written(place) || self.flows.reaches(place)
    }

    fn is_overridden(&self, place: Place) -> bool {
        self.bound_group(place).into_iter().any(|peer| self.is_driven(peer))
            || self.giver(place).is_some()
    }

    /// A feature with a value of its own, from which bindings and aliases lead to this one.
    pub fn giver(&self, place: Place) -> Option<Place> {
        // An alias only passes the default on, so its own `=` overrides nothing.
        let passing = self.with_aliases(place);
        let mut peers = passing.iter().flat_map(|&it| self.bound_group(it));
        peers.find(|&peer| !passing.contains(&peer) && self.is_given(peer))
    }

    /// A feature, and each alias from which bindings and aliases lead to it.
    pub fn with_aliases(&self, place: Place) -> Vec<Place> {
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
        passing
    }

    /// Whether `=`, a choice of variants or a calculation gives a feature its value, or it is a literal.
    fn is_given(&self, place: Place) -> bool {
        let schema = self.schema;
        let slot = self.slot(place);
        let mut types = slot.types.iter().map(|&id| &schema.model[id]);
        let is_variation = types.any(|it| it.is_variation && it.kind != Kind::Enumeration);
        !schema.fixing(&slot).is_empty()
            || schema.has_role(&slot, Role::Return)
            || schema.has_role(&slot, Role::Variant)
            || slot.sort == Sort::Data && is_variation
    }
}
