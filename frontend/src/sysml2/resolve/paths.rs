//! Names as they are written: found by looking outwards from a scope, then followed inwards.

use std::cmp::Reverse;

use super::table::Symbol;
use super::{Resolver, Target, Want};
use crate::blocks::{Function, Kind, Scalar};
use crate::sysml2::lexer::unquote;
use crate::sysml2::library::{self, Meaning};
use crate::sysml2::tree::{DeclId, Form, Link, LinkKind, NodeId, NodeKind, Slot, Visibility};
use crate::units;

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
    fn new(scope: DeclId, want: Want) -> Self {
        Self { scope, want, except: None, is_redefinition: false, sees_private: false }
    }
}

impl Resolver<'_, '_> {
    /// What a link points to.
    pub fn link_target(&mut self, link: Link) -> Target {
        self.try_link(link).unwrap_or(Target::Opaque)
    }

    /// The same, or `None` if that is the very question being answered.
    pub(super) fn try_link(&mut self, link: Link) -> Option<Target> {
        self.resolve(self.query_of(link), link.node())
    }

    /// What a part of an expression names, or else the element that says which members it has.
    pub fn expression_target(&mut self, scope: DeclId, node: NodeId, want: Want) -> Target {
        self.resolve(Query::new(scope, want), node).unwrap_or(Target::Opaque)
    }

    /// What each step of a link's path stands for.
    pub fn link_path(&mut self, link: Link) -> Vec<Target> {
        let (tree, query) = (self.tree, self.query_of(link));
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
                        (
                            _,
                            Some(
                                Function::Select
                                | Function::Reject
                                | Function::Head
                                | Function::Last,
                            ),
                        ) => part(resolver, argument(1), Want::Value),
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
    pub fn member_target(&mut self, scope: DeclId, base: Target, name: NodeId) -> Target {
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

    fn look_inwards(&mut self, query: Query, start: Target, segments: &[NodeId]) -> Target {
        let mut target = self.unaliased(start);
        for &segment in segments {
            let (name, reach) = (self.symbol_of(segment), self.reach_into(query, target));
            let member = self.member_of(target, name, reach);
            target = member.unwrap_or_else(|| self.missing(query, segment, Some(target)));
        }
        target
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

    fn look_outwards(&mut self, query: Query, first: NodeId, rest: &[NodeId]) -> Target {
        if self.tree.nodes[first].kind == NodeKind::Global {
            let file = self.tree.outwards(query.scope).last().unwrap_or(query.scope);
            return self.look_outwards(Query { scope: file, ..query }, rest[0], &rest[1..]);
        }
        let name = self.symbol_of(first);
        self.find(query, name, rest).unwrap_or_else(|| self.missing(query, first, None))
    }

    /// Tries each element called `name`, from the nearest, until `rest` leads to what is wanted.
    pub(super) fn find(&mut self, query: Query, name: Symbol, rest: &[NodeId]) -> Option<Target> {
        let (tree, text) = (self.tree, self.table.info(name).text);
        let mut second_best: Option<Target> = None;
        let mut attempt = |resolver: &mut Self, candidate: Option<Target>| {
            let target = resolver.look_inwards(query, candidate?, rest);
            if resolver.suits(query, target) {
                return Some(target);
            }
            if second_best.is_none_or(|best| best.is_error() && !target.is_error()) {
                second_best = Some(target);
            }
            None
        };
        let mut file = query.scope;
        let found = tree.outwards(query.scope).find_map(|scope| {
            file = scope;
            let member = self.visible_member(query, scope, name);
            attempt(self, member)
        });
        let found = found.or_else(|| {
            let nearest = self.nearest(file, name).filter(|target| target.decl() != query.except);
            attempt(self, nearest)
                .or_else(|| attempt(self, library::package(text).map(Target::Package)))
        });
        let found = found.or_else(|| self.unique_tail(query, name, rest));
        let is_shadowed = second_best.is_some_and(|best| !best.is_error());
        let is_always_visible = rest.is_empty() && (is_shadowed || self.sees_everything);
        let found = found.or_else(|| builtin(query.want, text).filter(|_| is_always_visible));
        found.or(second_best).or_else(|| {
            let unseen = self.unseen(query, name)?;
            Some(self.look_inwards(query, unseen, rest))
        })
    }

    fn visible_member(&mut self, query: Query, scope: DeclId, name: Symbol) -> Option<Target> {
        let is_other = |target: &Target| query.except.is_none_or(|id| *target != Target::Decl(id));
        let own = self.table.get(scope, name, Visibility::Private).filter(is_other);
        if query.is_redefinition && scope == query.scope {
            let inherited = self.inherited(scope, name, Visibility::Protected).filter(is_other);
            let unseen = |resolver: &mut Self| resolver.unseen_member(scope, name);
            let bound =
                |resolver: &mut Self| resolver.through_value(scope, name, Visibility::Public);
            if let Some(feature) = inherited.or_else(|| unseen(self)).or_else(|| bound(self)) {
                return Some(feature);
            }
        }
        own.or_else(|| self.acquired(scope, name, Visibility::Private).filter(is_other))
    }

    pub(super) fn suits(&mut self, query: Query, target: Target) -> bool {
        let meaning = match target {
            Target::Decl(id) => return self.decl_suits(query, id),
            Target::Missing(_) | Target::Damaged => return false,
            Target::Package(_) => return query.want == Want::Anything,
            Target::Library(member) if query.want != Want::Anything => member.meaning(),
            _ => return true,
        };
        match query.want {
            Want::Unit => meaning == Meaning::Unit || meaning == Meaning::Opaque,
            Want::Function => matches!(meaning, Meaning::Function(_) | Meaning::Opaque),
            Want::Definition => !matches!(meaning, Meaning::Unit | Meaning::Function(_)),
            _ => true,
        }
    }

    fn decl_suits(&mut self, query: Query, id: DeclId) -> bool {
        let decl = &self.tree.decls[id];
        match query.want {
            Want::Anything => true,
            Want::Definition => decl.is_definition,
            // `in mass = mass` passes on the mass outside.
            Want::Value => {
                decl.is_type()
                    && !(id == query.scope && decl.slot.is_some() && query.except.is_none())
            }
            Want::Unit => decl.is_usage() && self.heritage(id).is_unit,
            Want::Function => decl.form == Form::Behaviour || decl.is_definition,
        }
    }

    /// What a name can still mean when no declaration in sight has it.
    fn unseen(&mut self, query: Query, name: Symbol) -> Option<Target> {
        let (tree, text) = (self.tree, self.table.info(name).text);
        let is_whole = |&id: &DeclId| {
            let decl = &tree.decls[id];
            decl.form == Form::Structure
                && decl.kind != Kind::Attribute
                && tree.value_of(id).is_none()
        };
        if text == "self" && query.except.is_none() {
            return Some(
                tree.outwards(query.scope).find(is_whole).map_or(Target::Opaque, Target::This),
            );
        }
        // A specialisation of itself is a cycle, which is named as one later.
        let is_named_so = |&id: &DeclId| tree.decls[id].name == Some(text);
        let means_itself = |&id: &DeclId| {
            let is_for_usage = query.want != Want::Definition && !query.is_redefinition;
            tree.decls[id].is_definition || is_for_usage && !library::declares(text)
        };
        let itself = query.except.filter(is_named_so).filter(means_itself);
        if query.want == Want::Definition {
            return itself.map(Target::Decl);
        }
        let inherited =
            tree.outwards(query.scope).find_map(|scope| self.unseen_member(scope, name));
        itself.map(Target::Decl).or(inherited)
    }

    /// The top-level element of another file. Of several, that of the file nearest by path.
    fn nearest(&mut self, file: DeclId, name: Symbol) -> Option<Target> {
        if let Some(&known) = self.memos.nearest.get(&(file, name)) {
            return known;
        }
        let source = |file: DeclId| self.sources.file(self.tree.decls[file].span.file);
        let folders = |file| source(file).name.split(['/', '\\']);
        let is_top_level = |scope: DeclId, id: Option<DeclId>| {
            scope != file && id.is_some_and(|id| self.tree.decls[id].owner() == Some(scope))
        };
        let entries = self.table.top_level(name).iter().copied();
        let entries = entries.filter(|&(scope, target)| is_top_level(scope, target.decl()));
        let nearest = entries.min_by_key(|&(other, _)| {
            let shared = folders(file).zip(folders(other)).take_while(|(a, b)| a == b).count();
            (source(other).is_library, Reverse(shared), folders(other).count(), other)
        });
        let nearest = nearest.map(|(_, target)| target);
        self.memos.nearest.insert((file, name), nearest);
        nearest
    }

    /// For a claim, the one element anywhere whose qualified name ends like this.
    fn unique_tail(&mut self, query: Query, name: Symbol, rest: &[NodeId]) -> Option<Target> {
        match self.tails(query, name, rest)[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    pub(super) fn tails(&mut self, query: Query, name: Symbol, rest: &[NodeId]) -> Vec<Target> {
        if !self.sees_everything {
            return Vec::new();
        }
        let mut tails: Vec<_> = self.table.entries(name).map(|entry| entry.target).collect();
        tails.retain_mut(|tail| {
            *tail = self.look_inwards(query, *tail, rest);
            tail.decl().is_some() && self.suits(query, *tail)
        });
        tails.sort_by_key(|tail| tail.decl());
        tails.dedup();
        tails
    }
}

/// The library function that a name stands for, if it is modelled.
pub(in crate::sysml2) fn function_of(target: Target) -> Option<Function> {
    match target {
        Target::Function(function) => Some(function),
        Target::Library(member) if let Meaning::Function(function) = member.meaning() => {
            Some(function)
        }
        _ => None,
    }
}

/// The library's meaning for a name that is plainly meant as a unit, a function or a type.
fn builtin(want: Want, name: &str) -> Option<Target> {
    let library = |is_wanted: fn(Meaning) -> bool| {
        library::members(name).find(|member| is_wanted(member.meaning())).map(Target::Library)
    };
    match want {
        Want::Unit if units::unit(name).is_some() || units::is_inexact(name) => Some(Target::Unit),
        Want::Function => library::function(name)
            .map(Target::Function)
            .or(library(|meaning| meaning == Meaning::Opaque)),
        Want::Definition => {
            library(|meaning| matches!(meaning, Meaning::Type(scalar) if scalar != Scalar::Opaque))
        }
        _ => None,
    }
}
