//! The last pass: whatever no other pass read is listed as not checked, unless it is known to
//! restrict, assign and claim nothing.

use super::Reader;
use super::behaviour::Namesakes;
use super::bounds::restricts_count;
use super::constraints::{is_blank, is_rule};
use super::machines::is_machine;
use super::stereotypes::is_declaration;
use super::xmi::Node;
use crate::base::source::Span;
use crate::model::blocks::{Element, ElementId, HoleKind, Kind};
use crate::model::ledger::Construct;

enum Class {
    /// It says nothing of any design, or another element's pass reads it.
    Inert,
    /// It says nothing itself, and what it holds may.
    Container,
    Behaviour(Construct),
    Flow,
    Dependency,
    Connector,
    Unknown,
}

fn classify(node: Node) -> Class {
    match node.metaclass() {
        "StateMachine" | "ProtocolStateMachine" => Class::Behaviour(Construct::StateMachine),
        "Activity" | "OpaqueBehavior" | "FunctionBehavior" | "Operation" | "ownedOperation"
        | "ownedBehavior" => Class::Behaviour(Construct::Action),
        "Interaction" => Class::Behaviour(Construct::Message),
        "UseCase" | "ownedUseCase" => Class::Behaviour(Construct::UseCase),
        "InformationFlow" => Class::Flow,
        "Abstraction" | "Dependency" | "Realization" | "Usage" => Class::Dependency,
        "Connector" | "ownedConnector" => Class::Connector,
        "Model" | "Package" | "Profile" | "Class" | "Component" | "Node" | "Device" | "Actor"
        | "Interface" | "Signal" | "Artifact" | "DataType" | "PrimitiveType" | "Enumeration"
        | "Association" | "AssociationClass" | "Collaboration" | "Stereotype" | "Property"
        | "Port" | "InformationItem" | "ownedAttribute" | "ownedEnd" | "ownedStereotype" => {
            Class::Container
        }
        "Comment"
        | "Diagram"
        | "Extension"
        | "Image"
        | "Documentation"
        | "EAnnotation"
        | "PackageImport"
        | "ElementImport"
        | "ProfileApplication"
        | "InterfaceRealization"
        | "Reception"
        | "InstanceSpecification"
        | "InstanceValue"
        | "EnumerationLiteral" => Class::Inert,
        name if name.ends_with("Event") || name.ends_with("Diagram") => Class::Inert,
        literal if literal.starts_with("Literal") => Class::Inert,
        _ => match node.tag() {
            "ownedComment"
            | "ownedDiagram"
            | "eAnnotations"
            | "packageImport"
            | "elementImport"
            | "profileApplication"
            | "interfaceRealization"
            | "ownedReception"
            | "ownedLiteral"
            | "generalization"
            | "lowerValue"
            | "upperValue"
            | "defaultValue"
            | "slot"
            | "end"
            | "nameExpression" => Class::Inert,
            "ownedPort" | "qualifier" => Class::Container,
            _ => Class::Unknown,
        },
    }
}

/// Whether it is an element of the model, as opposed to a field, a link or a stereotype's use.
fn is_element(node: Node) -> bool {
    let is_in_model = node.parent().is_some_and(|parent| parent.tag() != "XMI");
    let is_typed = node.attribute("xmi:type").is_some();
    let is_application = node.fields().any(|(key, _)| key.starts_with("base_"));
    let is_uml = || {
        node.namespace()
            .is_some_and(|it| it.to_ascii_lowercase().ends_with("uml") || it.contains("/UML/"))
    };
    is_declaration(node)
        && !is_application
        && if is_in_model {
            is_typed || node.attribute("xmi:id").is_some() || node.tag().starts_with("owned")
        } else {
            is_uml()
        }
}

impl<'a> Reader<'a, '_> {
    pub(super) fn account_for_the_rest(&mut self) {
        let namesakes = self.namesakes();
        self.read_machines(&namesakes);
        let mut pending: Vec<Node> = self.xmi.roots.iter().rev().copied().collect();
        while let Some(node) = pending.pop() {
            if node.parent().is_none() || self.account_for(node, &namesakes) {
                let is_held = |&it: &Node| self.ids.contains_key(&it) || is_element(it);
                pending.extend(node.children().rev().filter(is_held));
            }
        }
        for (node, id) in self.properties.clone() {
            self.read_restrictions(node, id);
        }
    }

    /// True if what it holds is still to be accounted for.
    fn account_for(&mut self, node: Node<'a>, namesakes: &Namesakes) -> bool {
        let owner = self.enclosing(node);
        let is_read = self.accounted.contains(&node) || self.ids.contains_key(&node);
        match classify(node) {
            Class::Behaviour(_) if is_machine(node) && self.accounted.contains(&node) => {}
            Class::Behaviour(construct) => {
                let is_test = self.stereotypes.has(node, "testcase");
                let construct = if is_test { Construct::Verification } else { construct };
                let id = self.leave_aside(node, owner, construct);
                self.read_behaviour(node, id, self.model[id].owner, namesakes);
                if is_machine(node) && !is_test {
                    self.read_idle_machine(node, namesakes);
                }
            }
            Class::Flow if is_read => {}
            Class::Flow => {
                let id = self.leave_aside(node, owner, Construct::Flow);
                self.assign(id, self.item_properties(node));
            }
            Class::Connector if is_read => self.account_for_connector(node),
            Class::Connector => drop(self.leave_aside(node, owner, Construct::Unsupported)),
            Class::Container => {
                self.account_for_end(node);
                return true;
            }
            _ if is_read => {}
            _ if is_rule(node) => self.account_for_rule(node),
            Class::Dependency => self.account_for_dependency(node),
            Class::Inert => {}
            Class::Unknown => {
                self.leave_aside(node, owner, Construct::Unsupported);
                let holder = node.parent().and_then(|parent| self.ids.get(&parent)).copied();
                if let Some(holder) = holder.filter(|&it| self.model[it].kind != Kind::Package) {
                    let what = format!("a UML {}", node.metaclass());
                    self.add_hole(holder, HoleKind::Unsupported, node.span(), what);
                }
            }
        }
        false
    }

    /// A rule of something that is not read, such as `xor` on an association.
    fn account_for_rule(&mut self, rule: Node<'a>) {
        if is_blank(rule) {
            return;
        }
        self.leave_aside(rule, self.enclosing(rule), Construct::Assertion);
        let mut restricted = self.constrained(rule);
        let named = self.xmi.targets(rule, "constrainedElement").chain(rule.parent());
        for end in named.flat_map(|association| self.xmi.targets(association, "memberEnd")) {
            restricted.extend(self.ids.get(&end).and_then(|&end| self.model[end].owner));
        }
        for id in restricted {
            let what = "a constraint that no block owns".to_owned();
            self.add_hole(id, HoleKind::Unsupported, rule.span(), what);
        }
    }

    /// A trace, a refinement or a plain dependency claims nothing that could be false.
    fn account_for_dependency(&mut self, link: Node<'a>) {
        let has = |name| self.stereotypes.has(link, name);
        let construct = if has("allocate") {
            Construct::Allocation
        } else if has("satisfy") || has("derivereqt") {
            Construct::Unsupported
        } else {
            return;
        };
        self.leave_aside(link, self.enclosing(link), construct);
    }

    fn account_for_connector(&mut self, connector: Node<'a>) {
        let is_connection = |&&id: &&ElementId| self.model[id].kind == Kind::Connection;
        let Some(&id) = self.ids.get(&connector).filter(is_connection) else { return };
        let owner = self.model[id].owner;
        let has_unread_type =
            self.xmi.link(connector, "type").is_some() && !self.associations.is_read(connector);
        if has_unread_type || connector.all("end").any(restricts_count) {
            self.leave_aside(connector, owner, Construct::EndType);
        }
    }

    /// An end that only its association owns is no property of a block, and its bounds are not read.
    fn account_for_end(&mut self, end: Node<'a>) {
        if end.tag() != "ownedEnd" || self.ids.contains_key(&end) || !restricts_count(end) {
            return;
        }
        let Some(other) = self.opposite(end).filter(|other| !other.is_composite()) else { return };
        if let Some(&block) = self.xmi.target(other, "type").and_then(|it| self.ids.get(&it)) {
            self.leave_aside(end, Some(block), Construct::Unsupported);
        }
    }

    /// Notes an unread restriction on a property, which any value given to it may break.
    pub(super) fn doubt_owner(&mut self, property: ElementId, span: Span, what: String) {
        let owner = self.model[property].owner.unwrap_or(property);
        self.add_hole(owner, HoleKind::Unsupported, span, what);
    }

    /// Lists a node under "Not checked".
    pub(super) fn leave_aside(
        &mut self,
        node: Node<'a>,
        owner: Option<ElementId>,
        construct: Construct,
    ) -> ElementId {
        self.accounted.insert(node);
        // The client of a `satisfy` has its element already.
        let earlier = self.ids.get(&node).copied().filter(|&it| self.model[it].kind == Kind::Other);
        let id = earlier.unwrap_or_else(|| {
            let name = node.name().map(Into::into);
            let span = node.span();
            self.model.add(Element { kind: Kind::Other, name, span, owner, ..Element::default() })
        });
        self.model.set_construct(id, construct);
        id
    }

    /// As `leave_aside`, for something that the source only implies.
    pub(super) fn add_aside(
        &mut self,
        owner: ElementId,
        span: Span,
        construct: Construct,
    ) -> ElementId {
        let id = self.add_member(owner, span, Element { kind: Kind::Other, ..Element::default() });
        self.model.set_construct(id, construct);
        id
    }
}
