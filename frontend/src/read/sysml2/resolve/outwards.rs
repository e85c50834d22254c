//! The first name of a path: looked for in the enclosing scopes, in other files and in the library.

use std::cmp::Reverse;

use super::paths::Query;
use super::table::Symbol;
use super::{Resolver, Target, Want};
use crate::base::units;
use crate::model::blocks::{Kind, Role, Scalar};
use crate::read::sysml2::library::{self, Meaning};
use crate::read::sysml2::tree::{DeclId, Form, NodeId, NodeKind, Visibility};

impl Resolver<'_, '_> {
    pub(super) fn look_outwards(&mut self, query: Query, first: NodeId, rest: &[NodeId]) -> Target {
        if self.tree.nodes[first].kind == NodeKind::Global {
            let file = self.tree.outwards(query.scope).last().unwrap_or(query.scope);
            // As a qualifier, `$` stands alone, and is no element.
            let Some((&first, rest)) = rest.split_first() else { return Target::Opaque };
            return self.look_outwards(Query { scope: file, ..query }, first, rest);
        }
        let name = self.symbol_of(first);
        let found = self.find(query, name, rest).or_else(|| self.unimported(query, first, rest));
        let found = found.unwrap_or_else(|| self.missing(query, first, None));
        if rest.is_empty() && self.has_rival(query.scope, name, found) {
            self.ambiguous.insert(first, query.scope);
        }
        found
    }

    /// Whether a scope around `start` imports both `found` and another of its name and its sort.
    fn has_rival(&mut self, start: DeclId, name: Symbol, found: Target) -> bool {
        let Some(id) = found.decl().filter(|_| self.table.info(name).count > 1) else {
            return false;
        };
        let tree = self.tree;
        let sort = |id: DeclId| {
            let decl = &tree.decls[id];
            (decl.kind, decl.is_definition, decl.is_type())
        };
        let is_rival = |it: &Target| it.decl().is_some_and(|it| it != id && sort(it) == sort(id));
        if tree.decls[id].owner().is_some_and(|owner| tree.decls[owner].is_type()) {
            return false;
        }
        for scope in tree.outwards(start) {
            if self.table.get(scope, name, Visibility::Private).is_some() {
                break;
            }
            let all = self.namesakes(scope, name);
            if all.contains(&found) && all.iter().any(is_rival) {
                return true;
            }
        }
        false
    }

    /// Tries each element called `name`, from the nearest, until `rest` leads to what is wanted.
    pub(super) fn find(&mut self, query: Query, name: Symbol, rest: &[NodeId]) -> Option<Target> {
        let tree = self.tree;
        let text = self.table.info(name).text;
        let mut second_best: Option<Target> = None;
        let mut attempt = |resolver: &mut Self, candidate: Option<Target>| {
            let target = resolver.look_inwards(query, candidate?, rest);
            if resolver.suits(query, target) || resolver.is_undecided(target) {
                return Some(target);
            }
            if second_best.is_none_or(|best| best.is_error() && !target.is_error()) {
                second_best = Some(target);
            }
            None
        };
        let mut file = query.scope;
        let mut renamed = None;
        let found = tree.outwards(query.scope).find_map(|scope| {
            file = scope;
            let mut member = self.visible_member(query, scope, name)?;
            let is_redefined = query.is_redefinition && scope == query.scope;
            if !is_redefined && self.is_renamed(scope, member) {
                renamed.get_or_insert(member);
                member = self.imported(scope, name, Visibility::Private)?;
            }
            attempt(self, Some(member)).or_else(|| {
                let others = self.namesakes(scope, name).into_iter();
                let mut others = others.filter(|other| other.decl() != query.except);
                others.find_map(|other| attempt(self, Some(other)))
            })
        });
        let found = found.or_else(|| {
            let nearest = self.nearest(file, name).filter(|target| target.decl() != query.except);
            attempt(self, nearest)
                .or_else(|| attempt(self, library::package(text).map(Target::Package)))
        });
        // An old name that means nothing else can only mean the feature that had it.
        let found = found.or_else(|| attempt(self, renamed));
        let found = found.or_else(|| self.unique_tail(query, name, rest));
        let found = found.or_else(|| {
            let mut members = library::members(text).filter(|_| self.sees_everything);
            let enumeration = members.find(|it| it.enumeration().is_some())?;
            Some(self.look_inwards(query, Target::Library(enumeration), rest))
        });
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
        if query.is_redefinition
            && scope == query.scope
            && let Some(feature) = self.redefinable(query, name)
        {
            return Some(feature);
        }
        own.or_else(|| self.acquired(scope, name, Visibility::Private).filter(is_other))
    }

    /// The feature with this name that the scope of a query has from elsewhere.
    pub(super) fn redefinable(&mut self, query: Query, name: Symbol) -> Option<Target> {
        let inherited = self.inherited(query.scope, name, Visibility::Protected);
        inherited
            .filter(|target| query.except.is_none_or(|id| *target != Target::Decl(id)))
            .or_else(|| self.unseen_member(query.scope, name))
            .or_else(|| self.through_value(query.scope, name, Visibility::Public))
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
        let tree = self.tree;
        let text = self.table.info(name).text;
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

    /// For a claim, the one element anywhere whose qualified name ends like this. Of several, it is
    /// the one that is imported, so that an unrelated package cannot spoil a claim.
    fn unique_tail(&mut self, query: Query, name: Symbol, rest: &[NodeId]) -> Option<Target> {
        let mut tails = self.tails(query, name, rest);
        if tails.len() > 1 {
            let mut heads: Vec<_> = self.table.entries(name).map(|entry| entry.target).collect();
            heads.retain(|head| head.decl().is_some_and(|id| self.tree.imported.contains(&id)));
            let imported: Vec<_> =
                heads.into_iter().map(|head| self.look_inwards(query, head, rest)).collect();
            tails.retain(|tail| imported.contains(tail));
        }
        match tails[..] {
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
            // `istype V::v` wants a definition, and takes a variant as one.
            let is_variant = |id: DeclId| self.tree.decls[id].role == Role::Variant;
            let is_named_variant = !rest.is_empty() && tail.decl().is_some_and(is_variant);
            is_named_variant || tail.decl().is_some() && self.suits(query, *tail)
        });
        tails.sort_by_key(|tail| tail.decl());
        tails.dedup();
        tails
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
            .or(library(|meaning| matches!(meaning, Meaning::Opaque | Meaning::Function(_)))),
        Want::Value => library(|meaning| matches!(meaning, Meaning::Constant(_))),
        Want::Definition => {
            library(|meaning| matches!(meaning, Meaning::Type(scalar) if scalar != Scalar::Opaque))
        }
        _ => None,
    }
}
