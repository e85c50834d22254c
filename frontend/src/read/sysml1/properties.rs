//! What each property is: a part, a reference, a port, a value or a constraint.
//!
//! Its type decides, because MagicDraw marks nearly everything composite.

use rustc_hash::FxHashSet;

use super::Reader;
use super::ports::is_port;
use super::xmi::{Link, Missing, Node};
use crate::base::Code;
use crate::model::blocks::{Direction, Element, ElementId, HoleKind, Kind, Role};

/// The property from which one with no type takes it.
pub(super) fn narrowed(property: &Element) -> Option<ElementId> {
    property.redefines.iter().chain(property.subsets.iter().flatten()).next().copied()
}

impl<'a> Reader<'a, '_> {
    pub(super) fn read_properties(&mut self) {
        let properties = self.properties.clone();
        for &(node, id) in &properties {
            self.model[id].extras_mut().redefines = self.inherited(node, id, "redefinedProperty");
            let ports = self.inherited(node, id, "redefinedPort");
            self.model[id].extras_mut().redefines.extend(ports);
            self.model[id].extras_mut().redefines.dedup();
            let subsets = self.inherited(node, id, "subsettedProperty");
            self.model[id].extras_mut().subsets =
                subsets.into_iter().map(|other| vec![other]).collect();
        }
        let ids: Vec<ElementId> = properties.iter().map(|&(_, id)| id).collect();
        let nodes = self.nodes.clone();
        let order = self.cut_cycles(&ids);
        let bound = self.bound_properties();
        for &id in &order {
            if !self.model[id].redefines.is_empty() {
                self.redefined_roots.insert(self.root_of(id));
            }
            self.read_type(nodes[&id], id, bound.contains(&nodes[&id]));
            self.read_multiplicity(nodes[&id], id);
        }
        self.infer_value_types(&order, &nodes);
        for &(node, id) in &properties {
            self.read_default(node, id);
        }
        self.drop_lone_defaults(&order);
        self.report_shared();
        self.properties = order.iter().map(|id| (nodes[id], *id)).collect();
    }

    /// The properties that a field names, among those that the property's owner has.
    fn inherited(&mut self, node: Node<'a>, id: ElementId, field: &str) -> Vec<ElementId> {
        let mut found = Vec::new();
        for link in self.xmi.links(node, field) {
            let Some(other) = self.follow("property", link) else { continue };
            let is_property = self.model[other].kind == Kind::Plain;
            let owner = self.model[id].owner;
            if is_property && owner.is_some_and(|owner| self.has_feature(owner, other)) {
                found.push(other);
            } else {
                let name = self.model.qualified_name(other);
                let message = format!("this narrows `{name}`, which its owner does not inherit");
                let warning = Code::Unsupported.warning(node.span(), message);
                self.diagnostics.push(warning.with_help("it is read as a property of its own"));
            }
        }
        found
    }

    /// The properties at an end of a binding connector.
    fn bound_properties(&self) -> FxHashSet<Node<'a>> {
        let connectors = self.declared.iter().flat_map(|(node, _)| node.all("ownedConnector"));
        let bindings = connectors.filter(|&connector| self.is_binding(connector));
        let ends = bindings.flat_map(|binding| binding.all("end"));
        ends.filter_map(|end| self.xmi.target(end, "role")).collect()
    }

    fn read_type(&mut self, node: Node<'a>, id: ElementId, is_bound: bool) {
        let link = self.type_link(node);
        let definition = link.and_then(Link::found).and_then(|found| self.ids.get(&found)).copied();
        let element = &self.model[id];
        let is_part = |&other: &ElementId| {
            self.model[other].kind == Kind::Part && !self.model[other].is_reference
        };
        let is_composite = node.is_composite() || element.redefines.iter().any(is_part);
        let held = match (definition, link, narrowed(element)) {
            (Some(definition), ..) => self.typed_by(id, definition),
            (None, Some(link), _) => self.typed_outside(node, id, link),
            (None, None, Some(parent)) => self.model[parent].kind,
            (None, None, None) => self.untyped(node, is_bound),
        };
        let owner = self.model[id].owner.map(|owner| self.model[owner].kind);
        let is_parameter = owner == Some(Kind::Constraint) && held != Kind::Constraint;
        let is_port = is_port(node) && !is_parameter;
        let is_flow = self.stereotypes.has(node, "flowproperty");
        let is_value = matches!(held, Kind::Attribute | Kind::Enumeration);
        let is_atomic = is_port && (is_value && is_bound || self.is_atomic(node, id));
        let has_values = is_value && (is_bound || self.held_type(id).is_some());
        if is_atomic {
            self.model.set_atomic_port(id);
        }
        let element = &mut self.model[id];
        element.kind = match held {
            _ if is_atomic && has_values => held,
            _ if is_atomic => Kind::Item,
            Kind::Part if is_parameter || is_flow => Kind::Item,
            _ if is_port => Kind::Port,
            _ => held,
        };
        element.is_reference =
            element.kind == Kind::Item && !is_atomic || element.kind == Kind::Part && !is_composite;
        element.direction = is_parameter.then_some(Direction::In);
        if element.kind == Kind::Constraint {
            let is_required = owner == Some(Kind::Requirement);
            element.role = if is_required { Role::Required } else { Role::Asserted };
        }
        if element.kind != Kind::Attribute {
            self.value_types.remove(&id);
        }
        if let Some(Link::Missing(missing)) = link {
            self.note_missing_type(id, missing);
        }
    }

    /// Links a property to its type, and says what kind of thing that makes it hold.
    fn typed_by(&mut self, id: ElementId, definition: ElementId) -> Kind {
        match self.model[definition].is_definition {
            true => self.model[id].types.push(definition),
            false => self.model[id].extras_mut().subsets.push(vec![definition]),
        }
        match self.model[definition].kind {
            Kind::Port => Kind::Part,
            Kind::Package => Kind::Other,
            kind => kind,
        }
    }

    /// The type is a scalar, is out of scope like an actor or a signal, or is in a missing file.
    fn typed_outside(&mut self, node: Node<'a>, id: ElementId, link: Link<'a>) -> Kind {
        let is_data = |metaclass| matches!(metaclass, "DataType" | "PrimitiveType" | "Enumeration");
        let is_value = match link {
            Link::Found(found) => is_data(found.metaclass()),
            Link::Missing(Missing { metaclass: Some(metaclass), .. }) => is_data(metaclass),
            Link::Missing(_) => self.says_value(node) || self.value_type(link).is_some(),
        };
        if is_value {
            self.value_types.extend(self.value_type(link).map(|known| (id, known)));
            if let Some(rule) = self.rule_of_type(link) {
                let what = "a constraint on a value type".to_owned();
                self.doubt_owner(id, rule, what);
            }
            return Kind::Attribute;
        }
        match link {
            Link::Missing(_) if self.stereotypes.has(node, "constraintproperty") => {
                Kind::Constraint
            }
            Link::Missing(Missing { metaclass: None | Some("Class" | "Component"), .. }) => {
                Kind::Part
            }
            _ => Kind::Item,
        }
    }

    fn says_value(&self, node: Node<'a>) -> bool {
        self.stereotypes.has(node, "valueproperty")
            || node.field("default").is_some()
            || node.all("defaultValue").any(|value| value.metaclass() != "InstanceValue")
    }

    fn untyped(&self, node: Node<'a>, is_bound: bool) -> Kind {
        let says = |name| self.stereotypes.has(node, name);
        let in_block = node.parent().and_then(|owner| self.kinds.get(&owner)) == Some(&Kind::Part);
        let looks_like_part = in_block && node.is_composite() && !is_bound;
        if says("constraintproperty") {
            Kind::Constraint
        } else if ["partproperty", "referenceproperty", "sharedproperty"].into_iter().any(says)
            || looks_like_part && !self.says_value(node)
        {
            Kind::Part
        } else {
            Kind::Attribute
        }
    }

    /// Only a part's type can bring more parts, and only a constraint's can restrict values.
    fn note_missing_type(&mut self, id: ElementId, missing: Missing<'a>) {
        let is_known = self.value_type(Link::Missing(missing)).is_some()
            && missing.metaclass != Some("Enumeration");
        if is_known && self.model[id].kind != Kind::Part {
            return;
        }
        let what = self.report_missing("type", missing);
        match (self.model[id].kind, self.model[id].is_reference) {
            (Kind::Part, false) => self.add_hole(id, HoleKind::MissingType, missing.span, what),
            (Kind::Constraint, _) => self.add_hole(id, HoleKind::Unsupported, missing.span, what),
            _ => {}
        }
    }

    /// Modellers often mean a part by shared aggregation, so say once a file that it is not one.
    fn report_shared(&mut self) {
        let mut warned = FxHashSet::default();
        for &(node, id) in &self.properties {
            let element = &self.model[id];
            let is_shared = node.field("aggregation") == Some("shared");
            if is_shared && element.kind == Kind::Part && warned.insert(node.project()) {
                let message = "shared properties, such as this one, are not counted as parts";
                let warning = Code::Shared.warning(node.span(), message);
                self.diagnostics.push(warning.with_help("make it composite if it is a part"));
            }
        }
    }
}
