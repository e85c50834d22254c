//! The syntax tree: three flat tables, whatever the production.
//!
//! Each element is a `Decl`, each name or expression is a `Node`, and each thing that an element
//! says is a `Link` from the one to the other. Text is borrowed from the source.
//!
//! ```text
//! part wheels : Wheel[4];   Decl   Part, named `wheels`
//!                           Link   Type         -> Node Name `Wheel`
//!                           Link   Multiplicity -> Node Bounds -> Node Number `4`
//! ```

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::lexer::unquote;
use super::token::Token;
use crate::base::source::{FileId, Span};
use crate::model::blocks::{Direction, Function, Kind, Role};
use crate::model::ledger::Construct;

pub(super) type DeclId = usize;
pub(super) type NodeId = usize;

/// In a packed index, the absence of one.
pub(super) const NONE: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Tree<'s> {
    /// Each owner comes before its members.
    pub decls: Vec<Decl<'s>>,
    /// After `seal`, grouped by declaration.
    pub links: Vec<Link>,
    pub nodes: Vec<Node<'s>>,
    /// The names in text that was skipped after a syntax error, which may have declared them.
    pub skipped_names: Vec<&'s str>,
    /// For a claim, what its root and the root's owners import.
    pub imported: FxHashSet<DeclId>,
}

#[derive(Clone, Default)]
pub(super) struct Decl<'s> {
    pub name: Option<&'s str>,
    pub short_name: Option<&'s str>,
    /// The declaration, without its body.
    pub span: Span,
    pub owner: u32,
    pub links: Range<u32>,
    pub form: Form,
    pub kind: Kind,
    pub construct: Option<Construct>,
    /// Its first word after any prefix, such as `part`, `perform` or `entry`.
    pub keyword: Option<Token>,
    /// The word that says what an action does, such as `assign` or `if`.
    pub statement: Option<Token>,
    pub role: Role,
    pub slot: Option<Slot>,
    pub direction: Option<Direction>,
    pub visibility: Visibility,
    pub is_definition: bool,
    pub is_abstract: bool,
    pub is_variation: bool,
    pub is_reference: bool,
    pub is_individual: bool,
    pub is_negated: bool,
    pub is_nonunique: bool,
    pub is_conjugated: bool,
    pub is_constant: bool,
    pub is_parallel: bool,
    /// It is declared after `then`.
    pub follows_previous: bool,
    /// Its value is given with `:=`.
    pub is_initialised: bool,
    /// `standard library package`.
    pub is_standard: bool,
    pub is_view: bool,
    /// Lacking a name, it takes that of what it references, as `perform a.b` does.
    pub is_named_by_reference: bool,
    /// Its own declaration has a syntax error.
    pub is_damaged: bool,
}

/// How a declaration takes part in name resolution.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Form {
    File,
    Package,
    Alias,
    /// What has no place in the block model: a comment, a dependency, the body of an import.
    Note,
    #[default]
    Structure,
    /// What has parameters: an action, a state, a case, a calculation or a constraint.
    Behaviour,
    Metadata,
}

/// The kinds of member that redefine those of a supertype by position.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Parameter,
    Return,
    Subject,
    Objective,
    Actor,
    Stakeholder,
    End,
}

/// Who may see a member; or, of a look-up, the most hidden members that it sees.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Visibility {
    #[default]
    Public,
    Protected,
    Private,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Link {
    pub decl: u32,
    pub node: u32,
    pub kind: LinkKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LinkKind {
    /// A usage's type, or a definition's supertype.
    Type,
    Subsets,
    Redefines,
    References,
    Crosses,
    /// `#keyword`.
    Tag,
    /// What a comment or metadata is about, or what an alias stands for.
    About,
    Import(Import),
    /// A condition on all that a scope imports.
    Filter,
    Multiplicity,
    /// The multiplicity written before an end: how many are linked to each of the other ends.
    CrossMultiplicity,
    Value,
    Default,
    Result,
    /// The subject of a `satisfy`.
    By,
    /// The collection that a lambda's parameter ranges over.
    RangesOver,
    /// An expression that is resolved and otherwise out of scope, such as a view's filter.
    Mention,
    /// The same, after a word of an action or a transition, such as `if` or `via`.
    Clause(Token),
    /// The feature that an `assign` writes.
    Assigned,
    Doc,
    /// A representation in another language.
    Foreign,
    /// The body of a constraint, in a natural language.
    Prose,
    /// What a KerML relationship that is not translated says something of.
    Alters,
    /// Text with a syntax error.
    Damage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Import {
    pub visibility: Visibility,
    /// `::*`: the members, and not the element itself.
    pub is_wildcard: bool,
    /// `::**`.
    pub is_recursive: bool,
    /// `import all`, which sees private members too.
    pub is_all: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Node<'s> {
    pub text: &'s str,
    pub start: u32,
    /// The first operand; for a `Lambda` or a `Known`, a declaration.
    pub first: u32,
    /// The next operand of the same parent.
    pub next: u32,
    pub height: u16,
    pub kind: NodeKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NodeKind {
    Name,
    /// `$`, the namespace that holds every top-level element.
    Global,
    /// `a::b::c`, with one operand for each segment.
    Qualified,
    /// `base.name`.
    Dot,
    /// A name that is already resolved.
    Known,
    /// The name of a library type, wherever in the library it is.
    LibraryType,
    Number,
    String,
    Boolean(bool),
    /// `*`.
    Infinity,
    Sequence,
    /// `[a]` or `[a..b]`.
    Bounds,
    /// `amount [unit]`.
    Quantity,
    Index,
    Apply(Function),
    /// The function, then its arguments.
    Call,
    /// `parameter = value`.
    Argument,
    Lambda,
    /// `value istype T`.
    IsType,
    /// `@M`, with no value before it.
    Annotated,
    /// `-value`, as opposed to a term that is subtracted.
    Minus,
    /// `value as T`.
    Cast,
    /// `element meta T`.
    Meta,
    /// `new T(arguments)`.
    New,
    /// `all T`.
    Extent,
    /// An operation that the block model does not have.
    Unsupported,
    /// Source text that is not an expression: prose, or a syntax error.
    Text,
}

impl<'s> Node<'s> {
    pub(super) fn leaf(kind: NodeKind, text: &'s str, start: u32) -> Self {
        Self { text, start, first: NONE, next: NONE, height: 0, kind }
    }

    pub(super) fn span(&self, file: FileId) -> Span {
        Span { file, start: self.start, end: self.start + self.text.len() as u32 }
    }

    fn holds_decl(&self) -> bool {
        matches!(self.kind, NodeKind::Lambda | NodeKind::Known)
    }
}

impl Decl<'_> {
    pub(super) fn owner(&self) -> Option<DeclId> {
        unpack(self.owner)
    }

    pub(super) fn is_type(&self) -> bool {
        matches!(self.form, Form::Structure | Form::Behaviour | Form::Metadata)
    }

    pub(super) fn is_usage(&self) -> bool {
        self.is_type() && !self.is_definition
    }
}

impl Link {
    pub(super) fn node(self) -> NodeId {
        self.node as NodeId
    }
}

pub(super) fn unpack(index: u32) -> Option<usize> {
    (index != NONE).then_some(index as usize)
}

impl<'s> Tree<'s> {
    pub(super) fn link(&mut self, decl: DeclId, kind: LinkKind, node: NodeId) {
        self.links.push(Link { decl: decl as u32, node: node as u32, kind });
    }

    pub(super) fn add_node(&mut self, node: Node<'s>) -> NodeId {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// Groups the links by declaration, once all are made.
    pub(super) fn seal(&mut self) {
        self.links.sort_by_key(|link| link.decl);
        let mut start = 0;
        for group in self.links.chunk_by(|a, b| a.decl == b.decl) {
            let end = start + group.len() as u32;
            self.decls[group[0].decl as usize].links = start..end;
            start = end;
        }
    }

    /// Makes room for what about this many tokens say.
    pub(super) fn reserve(&mut self, tokens: usize) {
        self.decls.reserve(tokens / 8);
        self.links.reserve(tokens / 8);
        self.nodes.reserve(tokens / 2);
    }

    /// Adds another sealed tree's tables to these.
    pub(super) fn append(&mut self, other: Self) {
        if self.decls.is_empty() {
            *self = other;
            return;
        }
        let first = self.decls.len() as u32;
        self.extend(other, 0, |decl| decl + first);
    }

    /// Adds a tree whose first declaration stands for `owner`. Neither is sealed.
    pub(super) fn graft(&mut self, other: Self, owner: DeclId) {
        let last = self.decls.len() as u32 - 1;
        self.extend(other, 1, |decl| if decl == 0 { owner as u32 } else { decl + last });
    }

    /// Adds a tree but for its first few declarations, given the new number of each.
    fn extend(&mut self, other: Self, skipped: usize, number: impl Fn(u32) -> u32) {
        let [links, nodes] = [self.links.len(), self.nodes.len()].map(|length| length as u32);
        let moved = |decl| if decl == NONE { NONE } else { number(decl) };
        self.decls.extend(other.decls.into_iter().skip(skipped).map(|decl| Decl {
            owner: moved(decl.owner),
            links: decl.links.start + links..decl.links.end + links,
            ..decl
        }));
        self.skipped_names.extend(other.skipped_names);
        let link = |link: Link| Link { decl: moved(link.decl), node: link.node + nodes, ..link };
        self.links.extend(other.links.into_iter().map(link));
        self.nodes.extend(other.nodes.into_iter().map(|node| Node {
            first: if node.holds_decl() {
                moved(node.first)
            } else {
                node.first.saturating_add(nodes)
            },
            next: node.next.saturating_add(nodes),
            ..node
        }));
    }

    pub(super) fn links_of(&self, decl: DeclId) -> &[Link] {
        let Range { start, end } = self.decls[decl].links;
        &self.links[start as usize..end as usize]
    }

    pub(super) fn find_link(&self, decl: DeclId, kind: LinkKind) -> Option<Link> {
        self.links_of(decl).iter().copied().find(|link| link.kind == kind)
    }

    /// The bound value, or the default.
    pub(super) fn value_of(&self, decl: DeclId) -> Option<Link> {
        self.find_link(decl, LinkKind::Value).or_else(|| self.find_link(decl, LinkKind::Default))
    }

    pub(super) fn operands(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let node = &self.nodes[node];
        let first = unpack(node.first).filter(|_| !node.holds_decl());
        std::iter::successors(first, |&operand| unpack(self.nodes[operand].next))
    }

    /// The first two operands of a node that has at least two.
    pub(super) fn pair(&self, node: NodeId) -> (NodeId, NodeId) {
        let first = self.nodes[node].first as NodeId;
        (first, self.nodes[first].next as NodeId)
    }

    /// The name that a path ends with.
    pub(super) fn last_name(&self, mut path: NodeId) -> &'s str {
        while let Some(last) = self.operands(path).last() {
            path = last;
        }
        unquote(self.nodes[path].text)
    }

    /// Where the names in a filter are looked for. One in brackets is written in the importer.
    pub(super) fn scope_of_filter(&self, filter: Link) -> DeclId {
        let id = filter.decl as DeclId;
        self.decls[id].owner().filter(|_| self.decls[id].form == Form::Note).unwrap_or(id)
    }

    /// A declaration, then its owners from the inside out.
    pub(super) fn outwards(&self, decl: DeclId) -> impl Iterator<Item = DeclId> {
        std::iter::successors(Some(decl), |&inner| self.decls[inner].owner())
    }

    /// The place of a node that is written in `decl`.
    pub(super) fn span(&self, decl: DeclId, node: NodeId) -> Span {
        self.nodes[node].span(self.decls[decl].span.file)
    }
}
