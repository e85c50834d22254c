//! Name resolution: what each name in the tree stands for.
//!
//! Imports are settled first. All else is worked out on demand and remembered, because finding a
//! name can need a type's supertypes, which are names too. Nothing is reported here: a failure is a
//! `Target::Missing`, which lowering reports once.

mod heritage;
mod imports;
mod members;
mod memo;
mod misses;
mod outwards;
mod paths;
mod slots;
mod table;

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::library;
use super::tree::{DeclId, NodeId, Slot, Tree, Visibility};
use crate::blocks::Function;
use crate::source::Sources;
use heritage::Heritage;
use imports::Imports;
use memo::{Dense, Progress, Sparse};
use misses::Miss;
pub(super) use paths::function_of;
use table::{Symbol, Table};

/// What a name stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Target {
    Decl(DeclId),
    /// `self`, within this declaration.
    This(DeclId),
    Package(library::Package),
    Library(library::Member),
    /// A library function that needed no import.
    Function(Function),
    /// A unit that needed no import, and that `units::unit` knows by the name as written.
    Unit,
    /// A feature of a library type, or what was reached through one.
    Opaque,
    /// Nothing. The number identifies the failure.
    Missing(usize),
    /// Perhaps something in text that has a syntax error.
    Damaged,
}

/// What a name's place calls for. Of several elements with that name, the nearest such one wins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Want {
    Anything,
    Definition,
    Value,
    Unit,
    Function,
}

#[derive(Clone, Copy)]
enum NodeState {
    Fresh,
    Busy,
    Done(Target),
}

type MemberKey = (DeclId, Symbol, Visibility);

pub(super) struct Resolver<'t, 's> {
    tree: &'t Tree<'s>,
    sources: &'s Sources,
    /// For a claim, which has no imports: the library and every element are within reach.
    sees_everything: bool,
    table: Table<'s>,
    imports: FxHashMap<DeclId, Imports>,
    /// The scopes that some wildcard imports.
    imported_scopes: FxHashSet<DeclId>,
    misses: Vec<Miss>,
    /// Each name that two wildcard imports bring, with the scope that it is written in.
    pub ambiguous: BTreeMap<NodeId, DeclId>,
    help_budget: usize,
    nodes: Vec<NodeState>,
    /// The nodes that were resolved while the imports were still incomplete.
    early_nodes: Option<Vec<NodeId>>,
    progress: Progress,
    memos: Memos,
}

#[derive(Default)]
struct Memos {
    supertypes: Dense<Rc<[Target]>>,
    heritage: Dense<Heritage>,
    slots: Sparse<(DeclId, Slot), Rc<[DeclId]>>,
    inherited: Sparse<MemberKey, Option<Target>>,
    through_value: Sparse<MemberKey, Option<Target>>,
    imported: FxHashMap<MemberKey, Option<Target>>,
    nearest: FxHashMap<(DeclId, Symbol), Option<Target>>,
}

impl<'t, 's> Resolver<'t, 's> {
    pub fn new(tree: &'t Tree<'s>, sources: &'s Sources, sees_everything: bool) -> Self {
        let mut resolver = Self {
            tree,
            sources,
            sees_everything,
            table: Table::new(tree),
            imports: FxHashMap::default(),
            imported_scopes: FxHashSet::default(),
            misses: Vec::new(),
            ambiguous: BTreeMap::new(),
            help_budget: misses::HELP_BUDGET,
            nodes: vec![NodeState::Fresh; tree.nodes.len()],
            early_nodes: None,
            progress: Progress::default(),
            memos: Memos::default(),
        };
        resolver.settle_imports();
        resolver
    }

    /// Each declaration whose name an earlier member of its owner already has.
    pub fn duplicates(&self) -> &[DeclId] {
        &self.table.duplicates
    }
}

impl Target {
    pub fn decl(self) -> Option<DeclId> {
        match self {
            Self::Decl(decl) => Some(decl),
            _ => None,
        }
    }

    pub fn is_error(self) -> bool {
        matches!(self, Self::Missing(_) | Self::Damaged)
    }
}
