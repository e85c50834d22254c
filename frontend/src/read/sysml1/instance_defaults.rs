//! A default that is an instance specification.
//!
//! A default yields to a binding, and a slot does not. So the default names a copy of the instance,
//! in which each slot's value is a default too.

use rustc_hash::FxHashMap;

use super::Reader;
use crate::model::blocks::{Element, ElementId, Expr, ExprKind, Kind, Value};

impl Reader<'_, '_> {
    pub(super) fn read_instance_defaults(&mut self) {
        let mut copies = FxHashMap::default();
        for (node, id) in self.properties.clone() {
            let Some(default) = node.all("defaultValue").next() else { continue };
            let Some(instance) = self.instance_value(default) else { continue };
            if !self.can_hold(id, instance) {
                continue;
            }
            let copy = *copies.entry(instance).or_insert_with(|| self.copy_as_default(instance));
            let expr = Expr { kind: ExprKind::Element(copy), span: default.span() };
            self.model[id].value = Some(Box::new(Value { expr, is_default: true }));
        }
    }

    /// Whether a property has a type, and the instance is of that type.
    fn can_hold(&self, property: ElementId, instance: ElementId) -> bool {
        let model = &*self.model;
        let classes = model.generals(instance);
        let mut types = model.generals(property);
        types.retain(|&it| model[it].is_definition);
        matches!(model[property].kind, Kind::Part | Kind::Item | Kind::Port | Kind::Attribute)
            && !types.is_empty()
            && types.iter().all(|it| classes.contains(it))
    }

    fn copy_as_default(&mut self, instance: ElementId) -> ElementId {
        let mut element = self.model[instance].clone();
        let slots = std::mem::take(&mut element.members);
        element.extras_mut().external_id = None;
        element.name = element.label().map(|name| format!("{name} (default)").into());
        let copy = self.model.add_constructed(element);
        let mut copies = FxHashMap::default();
        for &slot in &slots {
            let mut member =
                Element { owner: Some(copy), members: Vec::new(), ..self.model[slot].clone() };
            if let Some(value) = &mut member.value {
                value.is_default = true;
            }
            copies.insert(slot, self.model.add(member));
        }
        for slot in slots {
            for step in self.model[copies[&slot]].extras_mut().subsets.iter_mut().flatten() {
                *step = copies.get(step).copied().unwrap_or(*step);
            }
        }
        copy
    }
}
