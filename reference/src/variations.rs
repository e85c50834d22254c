//! Variants that state multiplicities (STR-25), and variations of requirements (REQ-18).

use abd_frontend::model::blocks::{ElementId, Kind};

use crate::check::Bounds;
use crate::instance::{Outcome, objects, unsupported};
use crate::schema::{Schema, Slot};
use crate::world::{NodeId, Place, World};
use crate::{Rule, Value};

impl Schema<'_> {
    pub fn has_counted_variants(&self, id: ElementId) -> bool {
        let model = self.model;
        model[id].is_variation
            && self.variants(id).iter().any(|&it| model[it].multiplicity.is_some())
    }
}

impl World<'_> {
    /// How many members a usage has with each of its variants.
    pub fn variant_bounds(&mut self, node: NodeId, usage: ElementId) -> Outcome<Vec<Bounds>> {
        let schema = self.schema;
        let mut all = Vec::new();
        for declaration in schema.variants(usage) {
            let (lower, upper) = match &schema.model[declaration].multiplicity {
                Some(stated) => self.counts(self.frame_of(node, usage), stated)?,
                None => (1, Some(1)),
            };
            all.push(Bounds { lower, upper, rule: Rule::Multiplicity, declaration });
        }
        Ok(all)
    }

    /// All the members are of one variant, and there are as many as that variant says.
    pub fn check_counted(&mut self, node: NodeId, slot: &Slot, values: &[Value]) -> Outcome<()> {
        let schema = self.schema;
        for &usage in slot.types.iter().filter(|&&id| schema.has_counted_variants(id)) {
            let members = objects(values);
            let is_plain = slot.declarations.contains(&usage)
                && schema.model[usage].multiplicity.is_none()
                && members.len() == values.len();
            if !is_plain {
                return unsupported(
                    "counted variants of anything but a usage with no multiplicity",
                );
            }
            let fits = self.variant_bounds(node, usage)?.iter().any(|it| {
                it.allow(members.len())
                    && members
                        .iter()
                        .all(|&member| self.nodes[member].types.contains(&it.declaration))
            });
            self.require(fits, Rule::Variation, usage, node)?;
        }
        Ok(())
    }

    /// A variation of requirements among a node's types, of which the node has no variant.
    fn open_variation(&self, node: NodeId) -> Option<ElementId> {
        let schema = self.schema;
        let types = &self.nodes[node].types;
        types.iter().copied().find(|&id| {
            schema.model[id].is_variation
                && schema.model[id].kind == Kind::Requirement
                && !schema.variants(id).iter().any(|variant| types.contains(variant))
        })
    }

    /// Makes a requirement the variant that the instance states, as if that were its attribute.
    pub fn take_chosen_variant(&mut self, node: NodeId) -> Outcome<()> {
        let schema = self.schema;
        while let Some(variation) = self.open_variation(node) {
            let stated = self.stated(node, &schema.slot_of(vec![variation])).concat();
            let variant = match stated[..] {
                [] => return Err(self.unstated(Place { node, key: variation })),
                [Value::Literal(id)] if schema.variants(variation).contains(&id) => id,
                _ => return unsupported("a choice of something other than a variant"),
            };
            let node = &mut self.nodes[node];
            node.types.extend(schema.generals(variant).iter());
            node.slots = schema.slots(&node.types);
        }
        Ok(())
    }
}
