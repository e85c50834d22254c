//! Name resolution: what each name in the tree stands for.
//!
//! Imports are settled first. All else is worked out on demand and remembered, because finding a
//! name can need a type's supertypes, which are names too. Nothing is reported here: a failure is a
//! `Target::Missing`, which lowering reports once.
//!
//! ```text
//! part def Car { part engine; }
//! part def Van :> Car { part :>> engine; }
//!
//! `engine` in Van  ->  needs Van's supertypes  ->  resolves `Car`  ->  Target::Decl(Car::engine)
//! ```

mod annotations;
mod filtered;
mod filters;
mod heritage;
mod imports;
mod members;
mod memo;
mod metaclasses;
mod misses;
mod outwards;
mod paths;
mod renames;
mod sight;
mod slots;
mod table;
mod unimported;

use std::collections::BTreeMap;
use std::sync::Arc;

use abd_logic::Paged;
use rustc_hash::{FxHashMap, FxHashSet};

use super::library;
use super::tree::{DeclId, Link, NodeId, Slot, Tree, Visibility};
use crate::base::source::Sources;
use crate::model::blocks::Function;
use annotations::Facts;
use heritage::Heritage;
use imports::Imports;
use memo::{Dense, Progress, Sparse};
use misses::Miss;

pub(super) use paths::function_of;
pub(super) use sight::Expected;
pub(super) use table::borrowed_name;
use table::{Symbol, Table};

/// How often names are resolved afresh for what metadata says, before that is given up.
const MAX_ROUNDS: usize = 8;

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
    imports: Arc<FxHashMap<DeclId, Imports>>,
    /// The scopes that some wildcard imports.
    imported_scopes: Arc<FxHashSet<DeclId>>,
    facts: Arc<Facts<'s>>,
    /// The scope whose filters let everything in, for the moment.
    lifted: Option<DeclId>,
    misses: Vec<Miss>,
    /// Each name that two wildcard imports bring, with the scope that it is written in.
    pub ambiguous: BTreeMap<NodeId, DeclId>,
    /// Each name that is read as if it were imported, with its scope and its meaning.
    unimported: BTreeMap<NodeId, (DeclId, library::Member)>,
    /// The scopes with a wildcard import that is not found, each with its widest visibility.
    failed_wildcards: Arc<FxHashMap<DeclId, Visibility>>,
    /// The packages that some import does not find, and whether each has had its error.
    missing_packages: FxHashMap<&'s str, bool>,
    /// A failure has been asked about since `has_nothing_to_report`.
    has_explained: bool,
    help_budget: usize,
    nodes: Paged<NodeState>,
    /// The nodes that were resolved while the imports were still incomplete.
    early_nodes: Option<Vec<NodeId>>,
    progress: Progress,
    memos: Memos,
}

#[derive(Default)]
struct Memos {
    supertypes: Dense<Arc<[Target]>>,
    heritage: Dense<Heritage>,
    slots: Sparse<(DeclId, Slot), Arc<[DeclId]>>,
    inherited: Sparse<MemberKey, Option<Target>>,
    through_value: Sparse<MemberKey, Option<Target>>,
    imported: FxHashMap<MemberKey, Option<Target>>,
    admitted: Sparse<MemberKey, Arc<[Target]>>,
    renamed: Sparse<(DeclId, DeclId), bool>,
    in_model: FxHashMap<(Symbol, u8), bool>,
    imports_failure: FxHashMap<DeclId, bool>,
    nearest: FxHashMap<(DeclId, Symbol), Option<Target>>,
}

impl<'t, 's> Resolver<'t, 's> {
    pub(super) fn new(tree: &'t Tree<'s>, sources: &'s Sources, sees_everything: bool) -> Self {
        let mut resolver = Self::with_facts(tree, sources, sees_everything, Facts::default());
        for round in 1..=MAX_ROUNDS {
            let mut facts = resolver.gather_facts();
            if facts == *resolver.facts {
                break;
            }
            if round == MAX_ROUNDS {
                facts.doubt();
            }
            resolver = Self::with_facts(tree, sources, sees_everything, facts);
        }
        resolver
    }

    fn with_facts(
        tree: &'t Tree<'s>,
        sources: &'s Sources,
        sees_everything: bool,
        facts: Facts<'s>,
    ) -> Self {
        let mut resolver = Self {
            tree,
            sources,
            sees_everything,
            table: Table::new(tree),
            imports: Arc::default(),
            imported_scopes: Arc::default(),
            facts: facts.into(),
            lifted: None,
            misses: Vec::new(),
            ambiguous: BTreeMap::new(),
            unimported: BTreeMap::new(),
            failed_wildcards: Arc::default(),
            missing_packages: FxHashMap::default(),
            has_explained: false,
            help_budget: misses::HELP_BUDGET,
            nodes: Paged::default(),
            early_nodes: None,
            progress: Progress::default(),
            memos: Memos::default(),
        };
        resolver.settle_imports();
        resolver
    }

    /// A resolver for another thread, with the same names and imports. It gives no help.
    pub(super) fn fork(&self) -> Self {
        Self {
            table: self.table.fork(),
            imports: self.imports.clone(),
            imported_scopes: self.imported_scopes.clone(),
            facts: self.facts.clone(),
            misses: self.misses.clone(),
            ambiguous: Default::default(),
            unimported: Default::default(),
            failed_wildcards: self.failed_wildcards.clone(),
            missing_packages: Default::default(),
            has_explained: Default::default(),
            help_budget: Default::default(),
            nodes: Default::default(),
            early_nodes: Default::default(),
            progress: Default::default(),
            memos: Default::default(),
            ..*self
        }
    }

    /// Whether the answers since it was last asked are sure to be those of any other resolver, and
    /// need no diagnostic. A name is resolved once, so a doubt stays with all that come after it.
    pub(super) fn has_nothing_to_report(&mut self) -> bool {
        !std::mem::take(&mut self.has_explained)
            && self.ambiguous.is_empty()
            && self.unimported.is_empty()
            && !self.progress.has_met_cycle
    }

    /// Takes a fork's answer, unless there is one already.
    pub(super) fn learn(&mut self, link: Link, target: Target) {
        self.nodes.slot(link.node()).get_or_insert(NodeState::Done(target));
    }

    /// Each declaration whose name an earlier member of its owner already has.
    pub(super) fn duplicates(&self) -> &[DeclId] {
        &self.table.duplicates
    }
}

impl Target {
    pub(super) fn decl(self) -> Option<DeclId> {
        match self {
            Self::Decl(decl) => Some(decl),
            _ => None,
        }
    }

    pub(super) fn is_error(self) -> bool {
        matches!(self, Self::Missing(_) | Self::Damaged)
    }
}
