//! Which stereotypes an element has, and so what each classifier is.
//!
//! Tools write only the most specific stereotype, and its profile is often in another file. So a
//! class is also a block when the model uses it as one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::xmi::{Link, Node, Xmi, after_last};
use crate::model::blocks::Kind;

const BLOCKS: [&str; 6] = ["block", "system", "subsystem", "domain", "external", "system_context"];

/// Parts of the namespaces in which the names of `BLOCKS` have their SysML meaning.
const SYSML_NAMESPACES: [&str; 3] = ["sysml", "/blocks.xmi", "/non_normative_extensions.xmi"];

pub(super) struct Stereotypes<'a> {
    applications: FxHashMap<Node<'a>, Vec<Node<'a>>>,
    /// The names of the stereotypes that a profile's own stereotype specialises, at any remove.
    ancestors: FxHashMap<String, FxHashSet<String>>,
}

impl<'a> Stereotypes<'a> {
    pub(super) fn new(xmi: &Xmi<'a>) -> Self {
        let mut this = Self { applications: <_>::default(), ancestors: <_>::default() };
        for &node in &xmi.nodes {
            if node.metaclass() == "Stereotype" {
                let name = normalised(node.name().unwrap_or_default());
                this.ancestors.entry(name).or_default().extend(ancestors(xmi, node));
            }
            let base = node.fields().find(|(key, _)| key.starts_with("base_"));
            if let Some(base) = base.and_then(|(key, _)| xmi.target(node, key)) {
                this.applications.entry(base).or_default().push(node);
            }
        }
        this
    }

    pub(super) fn applied(&self, node: Node<'a>) -> impl Iterator<Item = Node<'a>> {
        self.applications.get(&node).into_iter().flatten().copied()
    }

    /// The application of this stereotype, named in lower case, or of one that specialises it.
    pub(super) fn find(&self, node: Node<'a>, name: &str) -> Option<Node<'a>> {
        self.applied(node).find(|application| {
            application.tag().eq_ignore_ascii_case(name) || self.inherits(*application, name)
        })
    }

    pub(super) fn has(&self, node: Node<'a>, name: &str) -> bool {
        self.find(node, name).is_some()
    }

    fn inherits(&self, application: Node<'a>, name: &str) -> bool {
        let ancestors = self.ancestors.get(&normalised(application.tag()));
        ancestors.is_some_and(|ancestors| ancestors.contains(name))
    }

    /// A tag of any stereotype on the element. Tools differ on its case.
    pub(super) fn value(&self, node: Node<'a>, tag: &str) -> Option<&'a str> {
        let fields = self.applied(node).flat_map(Node::fields);
        let values = fields.filter(|(key, _)| key.eq_ignore_ascii_case(tag));
        values.map(|(_, value)| value.trim()).find(|value| !matches!(*value, "" | "undefined"))
    }

    fn says_block(&self, application: Node<'a>) -> bool {
        let namespace = application.namespace().unwrap_or_default().to_ascii_lowercase();
        let is_sysml = SYSML_NAMESPACES.iter().any(|part| namespace.contains(part));
        BLOCKS.iter().any(|name| {
            is_sysml && application.tag().eq_ignore_ascii_case(name)
                || self.inherits(application, name)
        })
    }

    fn says_requirement(&self, application: Node<'a>) -> bool {
        let name = application.tag().to_ascii_lowercase();
        name.ends_with("requirement")
            || name == "designconstraint"
            || self.inherits(application, "requirement")
            || self.inherits(application, "abstractrequirement")
            || application.field("Id").is_some() && application.field("Text").is_some()
    }

    fn stated_kind(&self, class: Node<'a>) -> Option<Kind> {
        if self.applied(class).any(|application| self.says_requirement(application)) {
            Some(Kind::Requirement)
        } else if self.has(class, "constraintblock") {
            Some(Kind::Constraint)
        } else if self.has(class, "interfaceblock") {
            Some(Kind::Port)
        } else {
            self.applied(class).any(|applied| self.says_block(applied)).then_some(Kind::Part)
        }
    }

    /// The kind of each class that the block model holds.
    pub(super) fn classify(&self, xmi: &Xmi<'a>) -> FxHashMap<Node<'a>, Kind> {
        let classes: Vec<Node> = xmi.nodes.iter().copied().filter(|&node| is_class(node)).collect();
        let mut kinds: FxHashMap<Node, Kind> =
            classes.iter().filter_map(|&class| Some((class, self.stated_kind(class)?))).collect();
        let blocks = kinds.iter().filter(|(_, kind)| **kind == Kind::Part);
        let with_blocks: FxHashSet<usize> = blocks.map(|(class, _)| class.project()).collect();
        let mut relatives: FxHashMap<Node, Vec<Node>> = FxHashMap::default();
        for &class in &classes {
            let is_plain = !with_blocks.contains(&class.project())
                && self.applied(class).all(|applied| applied.tag() != "View");
            if is_plain || features(class).any(|feature| self.has(feature, "partproperty")) {
                kinds.entry(class).or_insert(Kind::Part);
            }
            for general in generals(xmi, class).filter_map(Link::found) {
                relatives.entry(class).or_default().push(general);
                relatives.entry(general).or_default().push(class);
            }
        }
        let mut pending: Vec<Node> = classes;
        pending.retain(|class| kinds.contains_key(class));
        while let Some(class) = pending.pop() {
            let kind = kinds[&class];
            let kin = relatives.get(&class).into_iter().flatten().map(|&other| (other, kind));
            let held = features(class).filter(|held| kind == Kind::Part && held.is_composite());
            let parts = held.filter_map(|part| Some((xmi.target(part, "type")?, Kind::Part)));
            for (other, kind) in kin.chain(parts) {
                if is_class(other) && !kinds.contains_key(&other) {
                    kinds.insert(other, kind);
                    pending.push(other);
                }
            }
        }
        kinds
    }
}

fn is_class(node: Node) -> bool {
    matches!(node.metaclass(), "Class" | "Component" | "AssociationClass" | "Node" | "Device")
        && is_declaration(node)
}

/// Whether it declares an element, as opposed to linking to one.
pub(super) fn is_declaration(node: Node) -> bool {
    node.attribute("href").is_none() && node.attribute("xmi:idref").is_none()
}

/// The properties and ports that a classifier owns.
pub(super) fn features(classifier: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let is_feature = |tag| matches!(tag, "ownedAttribute" | "ownedPort" | "qualifier");
    classifier.children().filter(move |&child| is_feature(child.tag()) && is_declaration(child))
}

pub(super) fn generals<'a>(xmi: &Xmi<'a>, classifier: Node<'a>) -> impl Iterator<Item = Link<'a>> {
    let arrows = classifier.all("generalization").filter_map(|arrow| xmi.link(arrow, "general"));
    let mut found: Vec<Link> = arrows.collect();
    // These two are derived from the arrows, and some tools write nothing else.
    for field in ["general", "superClass"] {
        if found.is_empty() {
            found = xmi.links(classifier, field);
        }
    }
    found.into_iter()
}

/// Profiles are a few stereotypes deep.
const MAX_ANCESTORS: usize = 64;

fn ancestors<'a>(xmi: &Xmi<'a>, stereotype: Node<'a>) -> Vec<String> {
    let mut names = Vec::new();
    let mut pending = vec![stereotype];
    while let Some(next) = pending.pop().filter(|_| names.len() < MAX_ANCESTORS) {
        for general in generals(xmi, next) {
            // The OMG's ids end in the name: `SysML.Block`.
            names.push(normalised(after_last(general.name().unwrap_or_default(), ".")));
            pending.extend(general.found());
        }
    }
    names
}

/// A stereotype's name as an XML tag would spell it, in lower case.
fn normalised(name: &str) -> String {
    name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "_")
}
