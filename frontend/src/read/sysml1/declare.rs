//! The first pass: an element for each package, classifier, property and instance.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Reader;
use super::prose::plain_text;
use super::stereotypes::{features, is_declaration};
use super::xmi::Node;
use crate::base::Code;
use crate::model::blocks::{Element, ElementId, Extras, HoleKind, Kind, Role, Tag};

const MEMBER_TAGS: [&str; 5] =
    ["packagedElement", "ownedMember", "nestedClassifier", "ownedType", "nestedPackage"];

fn members(node: Node<'_>) -> impl DoubleEndedIterator<Item = Node<'_>> {
    let is_member = move |child: &Node| match node.tag() {
        "XMI" => !child.fields().any(|(key, _)| key.starts_with("base_")),
        _ => MEMBER_TAGS.contains(&child.tag()),
    };
    node.children().filter(is_member).filter(|&child| is_declaration(child))
}

impl<'a> Reader<'a, '_> {
    pub(super) fn declare_all(&mut self) {
        for &root in &self.xmi.roots {
            let before = self.declared.len();
            let mut pending = vec![(root, None)];
            while let Some((node, owner)) = pending.pop() {
                let inner = self.kind_of(node).map(|kind| self.declare(node, kind, owner));
                pending.extend(members(node).rev().map(|member| (member, inner.or(owner))));
            }
            if self.declared.len() == before {
                let message = "this XML holds no UML or SysML model";
                self.diagnostics.push(Code::Input.error(root.span(), message));
            }
        }
        self.declare_association_ends();
        self.report_repeated_ids();
    }

    fn kind_of(&self, node: Node<'a>) -> Option<Kind> {
        self.kinds.get(&node).copied().or_else(|| match node.metaclass() {
            "Model" | "Package" | "Profile" => Some(Kind::Package),
            "Enumeration" => Some(Kind::Enumeration),
            "DataType" if self.is_structured(node) => Some(Kind::Attribute),
            "Interface" if self.is_flow_specification(node) => Some(Kind::Port),
            "InstanceSpecification" => self.instance_kind(node),
            _ => None,
        })
    }

    fn declare(&mut self, node: Node<'a>, kind: Kind, owner: Option<ElementId>) -> ElementId {
        let id = self.add(node, kind, owner);
        self.declared.push((node, id));
        let is_instance = node.metaclass() == "InstanceSpecification";
        let element = &mut self.model[id];
        element.is_definition = !is_instance && !matches!(kind, Kind::Package | Kind::Requirement);
        // UML marks an interface abstract, though a port needs no subtype of it.
        element.is_abstract = node.is("isAbstract") && node.metaclass() != "Interface";
        element.is_variation = kind == Kind::Enumeration;
        if kind == Kind::Requirement {
            element.extras_mut().short_name = self.stereotypes.value(node, "id").map(Into::into);
            let text = self.stereotypes.value(node, "text").map(plain_text);
            element.extras_mut().text = text.or(element.extras_mut().text.take());
        }
        for literal in node.all("ownedLiteral") {
            let literal = self.add(literal, Kind::Enumeration, Some(id));
            self.model[literal].role = Role::Variant;
        }
        self.declare_features(node, id);
        id
    }

    /// What an element says of itself, whatever it is.
    pub(super) fn describe(&self, node: Node<'a>, kind: Kind) -> Element {
        let comment = node.all("ownedComment").find_map(|comment| comment.field("body"));
        Element {
            kind,
            name: node.name().map(Into::into),
            span: node.span(),
            extras: Extras {
                external_id: node.attribute("xmi:id").map(Into::into),
                text: self.xmi.note(node).or(comment).map(plain_text),
                tags: self.stereotypes.applied(node).map(tag).collect(),
                ..Extras::default()
            }
            .boxed(),
            ..Element::default()
        }
    }

    pub(super) fn add(
        &mut self,
        node: Node<'a>,
        kind: Kind,
        owner: Option<ElementId>,
    ) -> ElementId {
        let id = self.model.add(Element { owner, ..self.describe(node, kind) });
        self.ids.insert(node, id);
        id
    }

    fn add_property(&mut self, node: Node<'a>, owner: ElementId) -> ElementId {
        let id = self.add(node, Kind::Plain, Some(owner));
        self.properties.push((node, id));
        self.nodes.insert(id, node);
        if let Some(name) = node.name()
            && *self.named.entry((owner, name)).or_insert(id) != id
        {
            let message = format!("`{}` names two properties", self.model.qualified_name(id));
            let warning = Code::Duplicate.warning(node.span(), message);
            self.diagnostics.push(warning.with_help("both count, and the name means the first"));
        }
        id
    }

    /// Modelio may write a part twice, once shared and once composite. The two are one.
    fn declare_features(&mut self, classifier: Node<'a>, owner: ElementId) {
        let xmi = self.xmi;
        let key = |node: Node<'a>| node.name().zip(xmi.target(node, "type"));
        let composites = features(classifier).filter(|feature| feature.is_composite());
        let parts: FxHashMap<_, _> = composites.filter_map(|it| Some((key(it)?, it))).collect();
        let mut twins = Vec::new();
        for feature in features(classifier) {
            match key(feature).and_then(|key| parts.get(&key)) {
                Some(&part) if !feature.is_composite() => twins.push((feature, part)),
                _ => drop(self.add_property(feature, owner)),
            }
        }
        for (twin, part) in twins {
            self.ids.insert(twin, self.ids[&part]);
        }
    }

    /// A composite end that its association owns is a part of the class at the other end, unless
    /// that class lists the part too, as Enterprise Architect's do.
    fn declare_association_ends(&mut self) {
        let xmi = self.xmi;
        let mut listed = FxHashMap::default();
        for &(node, id) in self.properties.iter().filter(|(node, _)| node.is_composite()) {
            let whole = self.model[id].owner;
            let part = xmi.target(node, "type");
            listed.insert((whole, part, node.name()), id);
            // An unnamed end repeats only a property that has no association of its own.
            if xmi.link(node, "association").is_none() {
                listed.entry((whole, part, None)).or_insert(id);
            }
        }
        for &end in xmi.nodes.iter().filter(|end| end.tag() == "ownedEnd" && end.is_composite()) {
            let whole = self.opposite(end).and_then(|other| xmi.target(other, "type"));
            let Some(&whole) = whole.and_then(|whole| self.ids.get(&whole)) else { continue };
            match listed.get(&(Some(whole), xmi.target(end, "type"), end.name())) {
                Some(&part) => drop(self.ids.insert(end, part)),
                None => drop(self.add_property(end, whole)),
            }
        }
    }

    /// The other end of a property's association.
    pub(super) fn opposite(&self, end: Node<'a>) -> Option<Node<'a>> {
        let owning = || end.parent().filter(|_| end.tag() == "ownedEnd");
        let association = self.xmi.target(end, "association").or_else(owning)?;
        let mut ends =
            self.xmi.targets(association, "memberEnd").chain(association.all("ownedEnd"));
        ends.find(|&other| other != end)
    }

    /// A link to a repeated id could mean either element.
    fn report_repeated_ids(&mut self) {
        let mut seen = FxHashSet::default();
        for &node in &self.xmi.repeated {
            let Some(&id) = self.ids.get(&node) else { continue };
            let what = format!("the id `{}`", node.attribute("xmi:id").unwrap_or_default());
            if seen.insert(what.clone()) {
                let message = format!("{what} belongs to an earlier element too");
                self.diagnostics.push(Code::Duplicate.error(node.span(), message));
            }
            self.add_hole(id, HoleKind::Error, node.span(), what);
        }
    }
}

fn tag(application: Node) -> Tag {
    let is_value = |(key, value): &(&str, &str)| {
        !key.contains(':') && !key.starts_with("base_") && !value.is_empty()
    };
    let values = application.fields().filter(is_value);
    let values = values.map(|(key, value)| (key.into(), plain_text(value))).collect();
    Tag { name: application.tag().into(), values }
}
