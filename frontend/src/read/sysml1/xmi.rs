//! XMI's view of the documents: fields and links, however a tool chose to write them.
//!
//! ```text
//! <ownedAttribute type="W"/>
//! <ownedAttribute><type xmi:idref="W"/></ownedAttribute>    each has the link `type` to the node W
//! <ownedAttribute><type href="a.uml#W"/></ownedAttribute>
//! ```

use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;

use super::locate::{Files, Located, decoded};
use super::xml::{Document, Element};
use crate::base::source::Span;

/// Tools make ids at least this long, so such an id means the same in any file.
const GLOBAL_ID_LENGTH: usize = 16;

/// One file as the user knows it: an archive is several documents.
pub(super) struct Project<'a> {
    pub path: &'a str,
    pub documents: Vec<Document<'a>>,
}

/// An XML element of one of the projects.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    project: usize,
    document: &'a Document<'a>,
    element: &'a Element<'a>,
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.element, other.element)
    }
}

impl Eq for Node<'_> {}

impl Hash for Node<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.element, state);
    }
}

impl<'a> Node<'a> {
    fn at(self, index: usize) -> Self {
        Self { element: &self.document.elements[index], ..self }
    }

    pub(super) fn project(self) -> usize {
        self.project
    }

    pub(super) fn span(self) -> Span {
        self.element.span
    }

    pub(super) fn tag(self) -> &'a str {
        self.element.tag
    }

    pub(super) fn attribute(self, name: &str) -> Option<&'a str> {
        self.element.attribute(name)
    }

    pub(super) fn parent(self) -> Option<Self> {
        self.element.parent.map(|index| self.at(index))
    }

    pub(super) fn children(self) -> impl DoubleEndedIterator<Item = Self> {
        self.element.children.iter().map(move |&index| self.at(index))
    }

    pub(super) fn all(self, tag: &'static str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.tag() == tag)
    }

    /// The UML metaclass, such as `Class`, or else the tag.
    pub(super) fn metaclass(self) -> &'a str {
        self.attribute("xmi:type").map_or(self.tag(), |name| after_last(name, ":"))
    }

    /// The URI that the prefix of its tag stands for.
    pub(super) fn namespace(self) -> Option<&'a str> {
        let prefix = Some(self.element.prefix).filter(|prefix| !prefix.is_empty())?;
        let declared = std::iter::successors(Some(self), |node| node.parent())
            .flat_map(|node| &node.element.attributes)
            .find(|(key, _)| key.strip_prefix("xmlns:") == Some(prefix));
        Some(declared.map_or(prefix, |(_, uri)| uri))
    }

    /// Every field, whether written as an attribute or as a child element.
    pub(super) fn fields(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let attributes = self.element.attributes.iter().map(|(key, value)| (*key, value.as_ref()));
        attributes.chain(self.children().map(|child| (child.tag(), child.element.text.as_str())))
    }

    /// A field that is not blank.
    pub(super) fn field(self, name: &str) -> Option<&'a str> {
        let (_, value) = self.fields().find(|(key, _)| *key == name)?;
        Some(value.trim()).filter(|value| !value.is_empty())
    }

    pub(super) fn name(self) -> Option<&'a str> {
        self.field("name")
    }

    pub(super) fn is(self, flag: &str) -> bool {
        matches!(self.field(flag), Some("true" | "1"))
    }

    pub(super) fn is_composite(self) -> bool {
        self.field("aggregation").map_or_else(|| self.is("isComposite"), |kind| kind == "composite")
    }

    /// What it holds at any depth, in document order.
    pub(super) fn descendants(self) -> impl Iterator<Item = Self> {
        let mut pending: Vec<Self> = self.children().rev().collect();
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.children().rev());
            Some(next)
        })
    }

    /// The text of a literal or of an opaque expression.
    pub(super) fn literal(self) -> Option<&'a str> {
        self.field("value").or_else(|| self.field("body"))
    }
}

pub(super) fn after_last<'a>(text: &'a str, separator: &str) -> &'a str {
    text.rsplit(separator).next().unwrap_or(text)
}

#[derive(Clone, Copy)]
pub(super) enum Link<'a> {
    Found(Node<'a>),
    Missing(Missing<'a>),
}

/// What a link says of a target that is in no file given.
#[derive(Clone, Copy)]
pub(super) struct Missing<'a> {
    /// Its name where the link gives one, and otherwise its id.
    pub name: &'a str,
    pub is_named: bool,
    pub file: &'a str,
    /// Several of the files given fit `file` equally well.
    pub is_ambiguous: bool,
    pub metaclass: Option<&'a str>,
    pub span: Span,
}

impl<'a> Link<'a> {
    pub(super) fn found(self) -> Option<Node<'a>> {
        match self {
            Self::Found(node) => Some(node),
            Self::Missing(_) => None,
        }
    }

    pub(super) fn name(self) -> Option<&'a str> {
        match self {
            Self::Found(node) => node.name(),
            Self::Missing(missing) => Some(missing.name),
        }
    }
}

/// Every project, indexed by id. Ids are kept apart by project, as copies of a file share them.
#[derive(Default)]
pub(super) struct Xmi<'a> {
    pub roots: Vec<Node<'a>>,
    pub nodes: Vec<Node<'a>>,
    local: FxHashMap<(usize, &'a str), Node<'a>>,
    global: FxHashMap<&'a str, Node<'a>>,
    files: Files,
    notes: FxHashMap<(usize, &'a str), &'a str>,
    /// Each element whose id an earlier one in its project has.
    pub repeated: Vec<Node<'a>>,
}

impl<'a> Xmi<'a> {
    pub(super) fn new(projects: &'a [Project<'a>]) -> Self {
        let mut xmi = Self::default();
        for (index, project) in projects.iter().enumerate() {
            xmi.files.add(project.path);
            for document in &project.documents {
                xmi.add(index, document);
            }
        }
        xmi
    }

    fn add(&mut self, project: usize, document: &'a Document<'a>) {
        self.notes.extend(document.notes.iter().map(|(id, note)| ((project, &**id), &**note)));
        for element in &document.elements {
            let node = Node { project, document, element };
            self.nodes.push(node);
            if element.parent.is_none() {
                self.roots.push(node);
            }
            let Some(id) = node.attribute("xmi:id") else { continue };
            if *self.local.entry((project, id)).or_insert(node) != node {
                self.repeated.push(node);
            } else if id.len() >= GLOBAL_ID_LENGTH {
                self.global.entry(id).or_insert(node);
            }
        }
    }

    pub(super) fn note(&self, node: Node<'a>) -> Option<&'a str> {
        self.notes.get(&(node.project, node.attribute("xmi:id")?)).copied()
    }

    /// The targets of a field, written as ids in an attribute or as one child element each.
    pub(super) fn links(&self, node: Node<'a>, field: &str) -> Vec<Link<'a>> {
        let listed = node.attribute(field).unwrap_or_default().split_whitespace();
        let children = node.children().filter(|child| child.tag() == field).filter_map(|child| {
            let target = child.attribute("xmi:idref").or_else(|| child.attribute("href"))?;
            Some(self.resolve(child, target, true))
        });
        listed.map(|id| self.resolve(node, id, false)).chain(children).collect()
    }

    pub(super) fn link(&self, node: Node<'a>, field: &str) -> Option<Link<'a>> {
        self.links(node, field).first().copied()
    }

    pub(super) fn target(&self, node: Node<'a>, field: &str) -> Option<Node<'a>> {
        self.link(node, field)?.found()
    }

    pub(super) fn targets(
        &self,
        node: Node<'a>,
        field: &str,
    ) -> impl Iterator<Item = Node<'a>> + use<'a> {
        self.links(node, field).into_iter().filter_map(Link::found)
    }

    /// `is_own_element` says that `source` stands for the link, and so describes its target.
    fn resolve(&self, source: Node<'a>, target: &'a str, is_own_element: bool) -> Link<'a> {
        let (file, id) = target.rsplit_once('#').unwrap_or(("", target));
        let hint = |name| source.attribute(name).filter(|_| is_own_element);
        let plain_id = decoded(id);
        let within = |project| {
            let found = self.local.get(&(project, id));
            found.or_else(|| self.local.get(&(project, &*plain_id))).copied()
        };
        let anywhere = || {
            let is_here = id.len() >= GLOBAL_ID_LENGTH || file.starts_with("local:");
            within(source.project).filter(|_| is_here).or_else(|| self.global.get(id).copied())
        };
        let place = match file {
            "" => Located::Likely(source.project),
            _ => self.files.locate(source.project, file),
        };
        let found = match place {
            Located::Exact(project) => within(project),
            Located::Likely(project) => within(project).or_else(anywhere),
            Located::Nowhere => anywhere(),
            Located::Ambiguous => None,
        };
        let built_in = || self.global.get(hint("referentPath")?.split_once("rollup patterns::")?.1);
        let found = found.or_else(|| built_in().copied());
        found.map(Link::Found).unwrap_or_else(|| {
            let metaclass = hint("referentType").or_else(|| hint("xmi:type"));
            Link::Missing(Missing {
                name: hint("referentPath").map_or(id, |path| after_last(path, "::")),
                is_named: hint("referentPath").is_some(),
                file,
                is_ambiguous: place == Located::Ambiguous,
                metaclass: metaclass.map(|name| after_last(name, ":")),
                span: source.span(),
            })
        })
    }
}
