//! What a link, a path or an expression stands for, and the scope in which each is read.

use super::table::Symbol;
use super::{Resolver, Target, Want};
use crate::model::blocks::Function;
use crate::read::sysml2::lexer::unquote;
use crate::read::sysml2::library::{self, Meaning};
use crate::read::sysml2::tree::{DeclId, Form, Link, LinkKind, NodeId, NodeKind, Slot, Visibility};

/// Where a name is written, and what for.
#[derive(Clone, Copy)]
pub(super) struct Query {
    pub scope: DeclId,
    pub want: Want,
    /// The declaration being specialised, which its own name does not mean.
    pub except: Option<DeclId>,
    /// Inherited members come before the scope's own.
    pub is_redefinition: bool,
    /// `import all`.
    pub sees_private: bool,
}

impl Query {
    pub(super) fn new(scope: DeclId, want: Want) -> Self {
        Self { scope, want, except: None, is_redefinition: false, sees_private: false }
    }
}

impl Resolver<'_, '_> {
    /// What a link points to.
    pub(crate) fn link_target(&mut self, link: Link) -> Target {
        self.try_link(link).unwrap_or(Target::Opaque)
    }

    /// The same, or `None` if that is the very question being answered.
    pub(super) fn try_link(&mut self, link: Link) -> Option<Target> {
        self.resolve(self.query_of(link), link.node())
    }

    /// What a part of an expression names, or else the element that says which members it has.
    pub(crate) fn expression_target(&mut self, scope: DeclId, node: NodeId, want: Want) -> Target {
        self.resolve(Query::new(scope, want), node).unwrap_or(Target::Opaque)
    }

    /// What each qualifier of a qualified name stands for, outermost first.
    pub(crate) fn qualifiers(&mut self, scope: DeclId, node: NodeId) -> Vec<Target> {
        let (segments, query): (Vec<_>, _) =
            (self.tree.operands(node).collect(), Query::new(scope, Want::Anything));
        let prefix = |end| self.look_outwards(query, segments[0], &segments[1..end]);
        (1..segments.len()).map(prefix).collect()
    }

    /// What each step of a link's path stands for.
    pub(crate) fn link_path(&mut self, link: Link) -> Vec<Target> {
        let tree = self.tree;
        let query = self.query_of(link);
        let base =
            |&node: &NodeId| (tree.nodes[node].kind == NodeKind::Dot).then(|| tree.pair(node).0);
        let steps = std::iter::successors(Some(link.node()), base);
        let mut path: Vec<_> =
            steps.map(|step| self.resolve(query, step).unwrap_or(Target::Opaque)).collect();
        path.reverse();
        path
    }

    fn query_of(&self, link: Link) -> Query {
        let id = link.decl as DeclId;
        let decl = &self.tree.decls[id];
        let owner = decl.owner().unwrap_or(id);
        let outside = |want| Query { except: Some(id), ..Query::new(owner, want) };
        match link.kind {
            LinkKind::Type | LinkKind::Tag => outside(Want::Definition),
            LinkKind::Redefines => Query { is_redefinition: true, ..outside(Want::Value) },
            // An end names what is outside its connection.
            LinkKind::References if decl.slot == Some(Slot::End) => {
                let connection = &self.tree.decls[owner];
                let is_inside = connection.is_definition || connection.form == Form::Behaviour;
                let scope = connection.owner().filter(|_| !is_inside).unwrap_or(owner);
                Query { scope, ..outside(Want::Value) }
            }
            LinkKind::Subsets | LinkKind::References | LinkKind::Crosses | LinkKind::By => {
                outside(Want::Value)
            }
            LinkKind::About if decl.form == Form::Alias => outside(Want::Anything),
            LinkKind::About if decl.form == Form::Metadata => outside(Want::Anything),
            LinkKind::About => Query::new(id, Want::Anything),
            LinkKind::Import(import) => {
                Query { sees_private: import.is_all, ..Query::new(id, Want::Anything) }
            }
            LinkKind::RangesOver => {
                Query::new(self.tree.decls[owner].owner().unwrap_or(owner), Want::Value)
            }
            _ => Query::new(id, Want::Value),
        }
    }

    fn resolve(&mut self, query: Query, id: NodeId) -> Option<Target> {
        self.once(id, |resolver| {
            let tree = resolver.tree;
            let node = tree.nodes[id];
            let part = |resolver: &mut Self, node: Option<NodeId>, want| {
                let target = node.and_then(|node| resolver.resolve(Query { want, ..query }, node));
                target.unwrap_or(Target::Opaque)
            };
            let first = tree.operands(id).next();
            match node.kind {
                NodeKind::Name => resolver.look_outwards(query, id, &[]),
                NodeKind::Qualified => {
                    let segments: Vec<_> = tree.operands(id).collect();
                    resolver.look_outwards(query, segments[0], &segments[1..])
                }
                NodeKind::Dot => {
                    let base = part(resolver, first, Want::Value);
                    resolver.follow_dot(query, base, tree.pair(id).1)
                }
                NodeKind::Known => Target::Decl(node.first as DeclId),
                NodeKind::LibraryType => {
                    library::members(node.text).next().map_or(Target::Opaque, Target::Library)
                }
                NodeKind::Index
                | NodeKind::Sequence
                | NodeKind::Apply(Function::Select | Function::Otherwise) => {
                    part(resolver, first, Want::Value)
                }
                NodeKind::Apply(Function::If) => {
                    part(resolver, tree.operands(id).nth(1), Want::Value)
                }
                NodeKind::New => part(resolver, first, Want::Definition),
                NodeKind::Cast => part(resolver, tree.operands(id).last(), Want::Definition),
                NodeKind::Apply(Function::Collect) => resolver.result_of(tree.pair(id).1),
                NodeKind::Call => {
                    let callee = part(resolver, first, Want::Function);
                    let argument = |place: usize| tree.operands(id).nth(place);
                    match (callee, function_of(callee)) {
                        (Target::Decl(callee), _) => resolver
                            .slots(callee, Slot::Return)
                            .first()
                            .map_or(Target::Opaque, |&result| Target::Decl(result)),
                        (_, Some(function))
                            if function.picks()
                                || matches!(
                                    function,
                                    Function::Reduce | Function::Union | Function::Including
                                ) =>
                        {
                            part(resolver, argument(1), Want::Value)
                        }
                        (_, Some(Function::Collect)) => {
                            argument(2).map_or(Target::Opaque, |lambda| resolver.result_of(lambda))
                        }
                        _ => Target::Opaque,
                    }
                }
                _ => Target::Opaque,
            }
        })
    }

    fn result_of(&mut self, lambda: NodeId) -> Target {
        let node = Some(self.tree.nodes[lambda]).filter(|node| node.kind == NodeKind::Lambda);
        let result =
            node.and_then(|node| self.tree.find_link(node.first as DeclId, LinkKind::Result));
        result.map_or(Target::Opaque, |result| self.link_target(result))
    }

    /// What the name after a dot, or of a named argument, stands for in `base`.
    pub(crate) fn member_target(&mut self, scope: DeclId, base: Target, name: NodeId) -> Target {
        self.follow_dot(Query::new(scope, Want::Value), base, name)
    }

    fn follow_dot(&mut self, query: Query, base: Target, name: NodeId) -> Target {
        if self.tree.nodes[name].kind == NodeKind::Name {
            return self.look_inwards(query, base, &[name]);
        }
        let segments: Vec<_> = self.tree.operands(name).collect();
        match self.look_inwards(query, base, &segments) {
            Target::Missing(_) if !base.is_error() => {
                self.look_outwards(query, segments[0], &segments[1..])
            }
            target => target,
        }
    }

    pub(super) fn symbol_of(&mut self, name: NodeId) -> Symbol {
        self.table.symbol(unquote(self.tree.nodes[name].text))
    }

    pub(super) fn look_inwards(
        &mut self,
        query: Query,
        start: Target,
        segments: &[NodeId],
    ) -> Target {
        let mut target = self.unaliased(start);
        for &segment in segments {
            let name = self.symbol_of(segment);
            let reach = self.reach_into(query, target);
            let member = self.specialised_member(query, target, name);
            let member = member.or_else(|| self.member_of(target, name, reach));
            target = member.unwrap_or_else(|| self.missing(query, segment, Some(target)));
        }
        target
    }

    /// In `:>> owner::x`, or `x :> owner::x`, the `x` is the one that the owner inherits.
    fn specialised_member(&mut self, query: Query, base: Target, name: Symbol) -> Option<Target> {
        let itself = Target::Decl(query.except.filter(|_| base == Target::Decl(query.scope))?);
        let own = self.table.get(query.scope, name, Visibility::Private);
        if !query.is_redefinition && own != Some(itself) {
            return None;
        }
        self.redefinable(query, name).map(|member| self.unaliased(member))
    }

    /// A scope's hidden members are seen only from inside it, or from a specialisation.
    pub(super) fn reach_into(&self, query: Query, scope: Target) -> Visibility {
        let (Target::Decl(id) | Target::This(id)) = scope else { return Visibility::Public };
        let is_inside = || self.tree.outwards(query.scope).any(|outer| outer == id);
        if self.sees_everything || query.sees_private || is_inside() {
            Visibility::Private
        } else if query.except.is_some() && self.tree.decls[id].is_definition {
            Visibility::Protected
        } else {
            Visibility::Public
        }
    }
}

/// The library function that a name stands for, if it is modelled.
pub(in crate::read::sysml2) fn function_of(target: Target) -> Option<Function> {
    match target {
        Target::Function(function) => Some(function),
        Target::Library(member) if let Meaning::Function(function) = member.meaning() => {
            Some(function)
        }
        _ => None,
    }
}
