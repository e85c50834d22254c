//! Supertypes, and a summary of each type's ancestry that spares most look-ups the walk through it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::memo::{Memo, MemoState};
use super::table::{FEW, Symbol};
use super::{Resolver, Target};
use crate::model::blocks::{Role, Scalar};
use crate::model::ledger::Construct;
use crate::read::sysml2::library::Meaning;
use crate::read::sysml2::tree::{DeclId, LinkKind};

/// What holds of a type or of any of its ancestors.
#[derive(Clone, Copy, Default)]
pub(in crate::read::sysml2) struct Heritage {
    pub(super) has_names: bool,
    pub(super) has_imports: bool,
    /// It specialises a library type that is not modelled.
    pub(super) has_library_type: bool,
    /// It is a quantity or a unit.
    pub(super) is_quantity: bool,
    /// It specialises a library feature, whose own type may be anything.
    pub(super) is_opaque: bool,
    /// A declaration among them has an error, so no one can say that it lacks a member.
    pub(super) is_damaged: bool,
    pub is_unit: bool,
    pub is_dimension_one: bool,
    pub is_derivation: bool,
    pub derivation_role: Option<Role>,
    /// The longest way up to a type with no supertype.
    pub(super) depth: u32,
    /// The feature that it redefines, through any number of steps, and that redefines none.
    pub(super) origin: u32,
    run: Run,
}

/// A type's place in a stretch of single inheritance. The jumps form a skew-binary list, so any
/// ancestor in the stretch is a logarithmic number of steps away.
#[derive(Clone, Copy, Default)]
struct Run {
    top: u32,
    length: u32,
    parent: u32,
    jump: u32,
}

impl Heritage {
    /// Whether it may have members that no declaration in the model shows.
    pub(crate) fn is_open(self) -> bool {
        self.has_library_type || self.is_damaged
    }
}

impl Resolver<'_, '_> {
    /// Everything whose members a type has, as written or as implied.
    pub(crate) fn supertypes(&mut self, id: DeclId) -> Arc<[Target]> {
        self.memoised(
            |memos| &mut memos.supertypes,
            id,
            |resolver| {
                let mut supertypes = Vec::new();
                for &link in resolver.tree.links_of(id) {
                    match link.kind {
                        LinkKind::Type
                        | LinkKind::Subsets
                        | LinkKind::Redefines
                        | LinkKind::References => {
                            supertypes.extend(resolver.try_link(link));
                        }
                        LinkKind::Tag => supertypes.extend(resolver.base_of_tag(link)),
                        _ => {}
                    }
                }
                supertypes.extend(resolver.annotated_bases(id).iter().map(|base| base.1));
                supertypes
                    .extend(resolver.implicit_redefinitions(id).into_iter().map(Target::Decl));
                let decl = &resolver.tree.decls[id];
                // A time slice with no type has the features of what it is a slice of.
                let is_slice = decl.construct == Some(Construct::Portion)
                    && supertypes.is_empty()
                    && decl.owner().is_some_and(|owner| resolver.tree.decls[owner].is_type());
                if decl.role == Role::Variant || is_slice {
                    supertypes.extend(decl.owner().map(Target::Decl));
                }
                supertypes.into()
            },
        )
    }

    pub(crate) fn heritage(&mut self, id: DeclId) -> Heritage {
        self.memoised(|memos| &mut memos.heritage, id, |resolver| resolver.summarise(id))
    }

    fn summarise(&mut self, id: DeclId) -> Heritage {
        let has_nameless = self.table.nameless.contains_key(&id);
        let has_imports = self.passes_on_imports(id);
        let mut heritage = Heritage {
            has_names: self.table.has_names(id),
            has_imports,
            is_damaged: self.tree.decls[id].is_damaged,
            origin: id as u32,
            run: Run { top: id as u32, length: 0, parent: id as u32, jump: id as u32 },
            ..Heritage::default()
        };
        let supertypes = self.supertypes(id);
        for &supertype in supertypes.iter() {
            self.inherit(&mut heritage, supertype);
        }
        let redefinition = self.tree.find_link(id, LinkKind::Redefines);
        if let Some(redefined) = redefinition.and_then(|link| self.try_link(link)?.decl()) {
            heritage.origin = self.heritage(redefined).origin;
        }
        let mut parents = supertypes.iter().filter_map(|supertype| supertype.decl());
        if let (Some(parent), None, false) =
            (parents.next(), parents.next(), has_imports || has_nameless)
        {
            heritage.run = self.extend_run(parent).unwrap_or(heritage.run);
        }
        heritage
    }

    fn inherit(&mut self, heritage: &mut Heritage, supertype: Target) {
        match supertype {
            Target::Decl(parent) => {
                let parent = self.heritage(parent);
                heritage.has_names |= parent.has_names;
                heritage.has_imports |= parent.has_imports;
                heritage.has_library_type |= parent.has_library_type;
                heritage.is_quantity |= parent.is_quantity;
                heritage.is_opaque |= parent.is_opaque;
                heritage.is_damaged |= parent.is_damaged;
                heritage.is_unit |= parent.is_unit;
                heritage.is_dimension_one |= parent.is_dimension_one;
                heritage.is_derivation |= parent.is_derivation;
                heritage.derivation_role = heritage.derivation_role.or(parent.derivation_role);
                heritage.depth = heritage.depth.max(parent.depth + 1);
            }
            Target::Library(member) => {
                let meaning = member.meaning();
                let is_value = matches!(meaning, Meaning::Type(_) | Meaning::Unit);
                heritage.has_library_type |= !is_value;
                heritage.is_quantity |= is_value && member.package().name() != "ScalarValues";
                heritage.is_unit |= matches!(meaning, Meaning::Unit | Meaning::Type(Scalar::Unit));
                heritage.is_dimension_one |= member.name() == "DimensionOneUnit";
                heritage.is_derivation |= meaning == Meaning::Derivation;
                if let Meaning::DerivationEnd(role) = meaning {
                    heritage.derivation_role = Some(role);
                }
            }
            Target::Missing(_) | Target::Damaged => heritage.is_damaged = true,
            _ => (heritage.has_library_type, heritage.is_opaque) = (true, true),
        }
    }

    fn settled_run(&self, id: u32) -> Option<Run> {
        let (heritage, standing) = self.memos.heritage.recall(id as DeclId)?;
        (*standing == MemoState::Final).then_some(heritage.run)
    }

    fn extend_run(&self, parent: DeclId) -> Option<Run> {
        let parent = parent as u32;
        let run = self.settled_run(parent)?;
        let middle = self.settled_run(run.jump)?;
        let far = self.settled_run(middle.jump)?;
        let is_even = run.length - middle.length == middle.length - far.length;
        let jump = if is_even { middle.jump } else { parent };
        Some(Run { top: run.top, length: run.length + 1, parent, jump })
    }

    /// The nearest of a type and its ancestors in which a search for `name` could end or branch.
    pub(super) fn skip_to(&self, id: DeclId, name: Symbol) -> DeclId {
        let run = self.settled_run(id as u32);
        let Some(run) = run.filter(|run| run.length > FEW && self.table.info(name).count <= FEW)
        else {
            return id;
        };
        let ancestors = self.table.entries(name).filter_map(|entry| {
            let length = self.settled_run(entry.scope)?.length;
            (self.ancestor_at(id as u32, length)? == entry.scope).then_some((length, entry.scope))
        });
        ancestors.max().map_or(run.top, |(_, ancestor)| ancestor) as DeclId
    }

    fn ancestor_at(&self, mut id: u32, length: u32) -> Option<u32> {
        loop {
            let run = self.settled_run(id)?;
            if run.length <= length {
                return Some(id);
            }
            id = if self.settled_run(run.jump)?.length >= length { run.jump } else { run.parent };
        }
    }

    /// Whether `general` is among the ancestors of `special`.
    pub(crate) fn specialises(&mut self, special: DeclId, general: DeclId) -> bool {
        let floor = self.heritage(general).depth;
        let mut seen = FxHashSet::default();
        let mut pending = vec![special];
        while let Some(next) = pending.pop() {
            if next == general {
                return true;
            }
            if self.heritage(next).depth > floor && seen.insert(next) {
                pending.extend(self.supertypes(next).iter().filter_map(|parent| parent.decl()));
            }
        }
        false
    }
}
