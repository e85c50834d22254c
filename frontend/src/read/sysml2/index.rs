//! The declarations and the references of SysML v2 text, by the resolver that a check uses.

use rustc_hash::FxHashMap;

use super::lexer::{tokenize, unescape, unquote};
use super::resolve::{Resolver, Target, Want, borrowed_name};
use super::token::{Lexeme, Token};
use super::tree::{Decl, DeclId, Form, Link, LinkKind, NodeId, NodeKind, Tree, Visibility};
use super::{LEAST_PIECES, parse_all};
use crate::base::source::{FileId, Sources, Span};
use crate::base::with_stack;
use crate::model::blocks::{Kind, Role};
use crate::read::index::{Category, Declaration, Index, Reference, Referent};

/// How many usages up a type or a multiplicity is looked for.
const MOST_STEPS: usize = 32;

/// The index numbers its declarations as the tree does.
pub(in crate::read) fn build(sources: &Sources, files: &[FileId]) -> Index {
    let (tree, _) = parse_all(sources, files, LEAST_PIECES[0]);
    let resolver = Resolver::new(&tree, sources, false);
    let mut indexer = Indexer { tree: &tree, sources, resolver, index: Index::default() };
    let mut bodies = Bodies::default();
    for (id, decl) in tree.decls.iter().enumerate() {
        if decl.form == Form::File {
            bodies = Bodies::of(&sources.file(decl.span.file).text);
        }
        for &link in tree.links_of(id) {
            indexer.link(id, link);
        }
        let declaration = indexer.declaration(id, &bodies);
        indexer.index.declarations.push(declaration);
    }
    indexer.index
}

/// Where each body of a file ends, which the tree does not keep.
#[derive(Default)]
pub(super) struct Bodies {
    pub lexemes: Vec<Lexeme>,
    /// From the start of each `{` to the end of its `}`.
    closes: FxHashMap<u32, u32>,
    length: u32,
}

impl Bodies {
    pub(super) fn of(text: &str) -> Self {
        let lexemes = tokenize(text);
        let mut closes = FxHashMap::default();
        let mut open = Vec::new();
        for lexeme in &lexemes {
            match lexeme.token {
                Token::OpenBrace => open.push(lexeme.start),
                Token::CloseBrace => closes.extend(open.pop().map(|start| (start, lexeme.end))),
                _ => {}
            }
        }
        Self { lexemes, closes, length: text.len() as u32 }
    }

    /// The `{` or the `;` that follows the head of a declaration.
    fn after(&self, head: Span) -> Option<&Lexeme> {
        let next = self.lexemes.partition_point(|it| it.start < head.end);
        self.lexemes[next..].iter().find(|it| it.token != Token::Parallel)
    }

    fn extent(&self, head: Span) -> Span {
        let end = match self.after(head) {
            Some(brace) if brace.token == Token::OpenBrace => {
                self.closes.get(&brace.start).copied().unwrap_or(self.length)
            }
            Some(semicolon) if semicolon.token == Token::Semicolon => semicolon.end,
            _ => head.end,
        };
        Span { end, ..head }
    }

    /// Whether an offset is between the braces of a declaration. An open body has no end.
    pub(super) fn encloses(&self, head: Span, offset: u32) -> bool {
        self.after(head).is_some_and(|brace| {
            brace.token == Token::OpenBrace
                && brace.end <= offset
                && self.closes.get(&brace.start).is_none_or(|&end| offset < end)
        })
    }
}

pub(super) fn category(decl: &Decl) -> Category {
    match (decl.form, decl.kind) {
        (Form::File | Form::Note, _) => Category::Unlisted,
        (Form::Package, _) => Category::Package,
        (_, Kind::Calculation) => Category::Function,
        (_, Kind::Requirement | Kind::Constraint | Kind::Satisfy) => Category::Statement,
        _ if decl.is_definition || decl.form == Form::Alias => Category::Definition,
        _ if decl.role == Role::Variant => Category::Variant,
        (_, Kind::Part | Kind::Item | Kind::Port) => Category::Part,
        (_, Kind::Attribute | Kind::Enumeration) => Category::Value,
        _ => Category::Usage,
    }
}

struct Indexer<'t, 's> {
    tree: &'t Tree<'s>,
    sources: &'s Sources,
    resolver: Resolver<'t, 's>,
    index: Index,
}

impl Indexer<'_, '_> {
    fn declaration(&mut self, id: DeclId, bodies: &Bodies) -> Declaration {
        let tree = self.tree;
        let decl = &tree.decls[id];
        let own_name = decl.name.or(decl.short_name);
        let name = own_name.or_else(|| borrowed_name(tree, id));
        let name_span = name.and_then(|name| self.place_of(name, decl.span.file));
        let lender = [LinkKind::Redefines, LinkKind::References]
            .into_iter()
            .filter_map(|kind| tree.find_link(id, kind))
            .find(|link| own_name.is_none() && Some(tree.last_name(link.node())) == name);
        let span_of = |link: Link| tree.span(link.decl as DeclId, link.node());
        let types =
            self.inherited_links(id, LinkKind::Type, &[LinkKind::Redefines, LinkKind::Subsets]);
        let multiplicity = self.inherited_links(id, LinkKind::Multiplicity, &[LinkKind::Redefines]);
        Declaration {
            name: name.map(unescape).unwrap_or_default().into(),
            category: category(decl),
            owner: decl.owner(),
            name_span: name_span.unwrap_or(decl.span),
            short_name_span: decl.short_name.and_then(|it| self.place_of(it, decl.span.file)),
            head: decl.span,
            extent: bodies.extent(decl.span),
            types: types.into_iter().map(span_of).collect(),
            multiplicity: multiplicity.first().copied().map(span_of),
            documentation: tree.find_link(id, LinkKind::Doc).map(span_of),
            named_after: lender.and_then(|link| self.resolver.link_target(link).decl()),
            is_hidden: decl.visibility != Visibility::Public,
        }
    }

    /// The place of a name with its quotes. The tree borrows each written name from its file.
    fn place_of(&self, name: &str, file: FileId) -> Option<Span> {
        let text = &self.sources.file(file).text;
        let start = name.as_ptr().addr().checked_sub(text.as_ptr().addr())?;
        let end = start + name.len();
        let quotes = usize::from(text.get(..start)?.ends_with('\'') && end < text.len());
        Some(Span { file, start: (start - quotes) as u32, end: (end + quotes) as u32 })
    }

    /// A usage's links of one kind, or else those of the nearest usage that it leads to `by` links.
    fn inherited_links(&mut self, mut id: DeclId, kind: LinkKind, by: &[LinkKind]) -> Vec<Link> {
        for _ in 0..MOST_STEPS {
            if !self.tree.decls[id].is_usage() {
                break;
            }
            let links = self.tree.links_of(id);
            let own: Vec<_> = links.iter().copied().filter(|it| it.kind == kind).collect();
            let general = links.iter().find(|it| by.contains(&it.kind));
            match general.and_then(|&link| self.resolver.link_target(link).decl()) {
                Some(general) if own.is_empty() => id = general,
                _ => return own,
            }
        }
        Vec::new()
    }

    fn link(&mut self, id: DeclId, link: Link) {
        let scope = match link.kind {
            LinkKind::Multiplicity | LinkKind::CrossMultiplicity => {
                self.tree.decls[id].owner().unwrap_or(id)
            }
            LinkKind::Filter => self.tree.scope_of_filter(link),
            _ => {
                // Each kind of link has rules of its own, and the resolver remembers its answer.
                self.resolver.link_target(link);
                id
            }
        };
        self.expression(scope, link.node(), Want::Value);
    }

    fn expression(&mut self, scope: DeclId, node: NodeId, want: Want) {
        let tree = self.tree;
        let kind = tree.nodes[node].kind;
        if matches!(kind, NodeKind::Name | NodeKind::Qualified | NodeKind::Dot) {
            let target = self.resolver.expression_target(scope, node, want);
            if kind != NodeKind::Dot {
                return self.name(scope, node, target);
            }
            let (base, member) = tree.pair(node);
            self.name(scope, member, target);
            return with_stack(|| self.expression(scope, base, Want::Value));
        }
        let first = tree.nodes[node].first as NodeId;
        for (place, mut operand) in tree.operands(node).enumerate() {
            let is_last = tree.nodes[operand].next == super::tree::NONE;
            let want = match kind {
                NodeKind::Quantity if is_last => Want::Unit,
                NodeKind::Call if place == 0 => Want::Function,
                NodeKind::New if place == 0 => Want::Definition,
                NodeKind::IsType | NodeKind::Cast | NodeKind::Meta | NodeKind::Annotated
                    if is_last =>
                {
                    Want::Definition
                }
                NodeKind::Apply(_) => want,
                _ => Want::Value,
            };
            if tree.nodes[operand].kind == NodeKind::Argument {
                let (label, value) = tree.pair(operand);
                let callee = self.resolver.expression_target(scope, first, Want::Function);
                let parameter = self.resolver.member_target(scope, callee, label);
                self.name(scope, label, parameter);
                operand = value;
            }
            with_stack(|| self.expression(scope, operand, want));
        }
    }

    /// Adds a reference for a name, or for each segment of a qualified name.
    fn name(&mut self, scope: DeclId, node: NodeId, target: Target) {
        let tree = self.tree;
        if tree.nodes[node].kind != NodeKind::Qualified {
            return self.refer(scope, node, target);
        }
        let segments: Vec<_> = tree.operands(node).collect();
        let mut targets = self.resolver.qualifiers(scope, node);
        targets.push(target);
        // A nearer namesake of a qualifier is passed over if it lacks the member.
        for at in (1..targets.len()).rev() {
            let owner = targets[at].decl().and_then(|id| tree.decls[id].owner());
            let written = unquote(tree.nodes[segments[at - 1]].text);
            if let Some(owner) = owner.filter(|&it| tree.decls[it].name == Some(written)) {
                targets[at - 1] = Target::Decl(owner);
            }
        }
        for (segment, target) in segments.into_iter().zip(targets) {
            self.refer(scope, segment, target);
        }
    }

    fn refer(&mut self, scope: DeclId, node: NodeId, target: Target) {
        let referent = match target {
            Target::Decl(id) => Referent::Declared(id),
            Target::Package(package) => Referent::Library(package.name().to_owned()),
            Target::Library(member) => {
                Referent::Library(format!("{}::{}", member.package().name(), member.name()))
            }
            _ => return,
        };
        self.index.references.push(Reference { span: self.tree.span(scope, node), referent });
    }
}
