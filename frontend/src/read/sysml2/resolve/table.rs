//! The names that each scope declares, indexed both by scope and by name.
//!
//! The index by name lets a look-up start from the few scopes that declare a name, rather than from
//! the many that a long chain of supertypes or a long list of imports would offer.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Target;
use super::renames::old_names;
use crate::model::blocks::Role;
use crate::read::sysml2::library;
use crate::read::sysml2::tree::{
    DeclId, Form, LinkKind, NONE, NodeKind, Slot, Tree, Visibility, unpack,
};

/// The most members of a scope that are searched in turn. Later ones are hashed.
const LISTED: u32 = 8;

/// With more declarations of a name than this, searching for one is quicker than testing each.
pub(super) const FEW: u32 = 8;

/// An interned name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Symbol(u32);

/// The first symbol of a name that nothing declares.
const UNDECLARED: u32 = 1 << 31;

#[derive(Clone)]
pub(super) struct SymbolInfo<'s> {
    pub text: &'s str,
    /// How many scopes have a member with this name.
    pub count: u32,
    /// Some type has such a member, so it might be inherited.
    pub is_in_type: bool,

    /// It is in text that has a syntax error.
    pub is_skipped: bool,
    is_in_library: OnceLock<bool>,
    newest: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub target: Target,
    pub visibility: Visibility,
    pub scope: u32,
    /// The entry before this one with the same name.
    older: u32,
    symbol: Symbol,
    /// The listed entry before this one in the same scope.
    sibling: u32,
}

#[derive(Clone, Copy)]
struct Members {
    count: u32,
    last_listed: u32,
}

#[derive(Clone, Default)]
struct Names<'s> {
    numbers: FxHashMap<&'s str, u32>,
    infos: Vec<SymbolInfo<'s>>,
}

impl<'s> Names<'s> {
    fn number(&mut self, text: &'s str) -> u32 {
        *self.numbers.entry(text).or_insert_with(|| {
            self.infos.push(SymbolInfo {
                text,
                count: Default::default(),
                is_in_type: Default::default(),
                is_skipped: Default::default(),
                is_in_library: Default::default(),
                newest: NONE,
            });
            self.infos.len() as u32 - 1
        })
    }
}

/// What is declared, which threads share, and the other names that one resolver has met.
pub(super) struct Table<'s> {
    declared: Arc<Declared<'s>>,
    undeclared: Names<'s>,
}

impl<'s> Deref for Table<'s> {
    type Target = Declared<'s>;
    fn deref(&self) -> &Declared<'s> {
        &self.declared
    }
}

#[derive(Clone, Default)]
pub(super) struct Declared<'s> {
    names: Names<'s>,
    entries: Vec<Entry>,
    /// For each declaration, its named members.
    scopes: Vec<Members>,
    unlisted: FxHashMap<(u32, Symbol), u32>,
    /// The members of files, each with its file.
    top_level: FxHashMap<Symbol, Vec<(DeclId, Target)>>,
    /// The members that redefine by position, in order.
    pub slots: FxHashMap<(DeclId, Slot), Vec<DeclId>>,
    /// The members that have no name until they are known to redefine by position.
    pub nameless: FxHashMap<DeclId, Vec<DeclId>>,
    /// The members that redefine a feature under another name, by their owner and the old name.
    pub renamers: FxHashMap<(DeclId, &'s str), Vec<DeclId>>,
    /// Those old names.
    pub renamed: FxHashSet<&'s str>,
    /// Some scope imports by way of a filter what no wildcard brings.
    pub has_filtered_names: bool,
    pub duplicates: Vec<DeclId>,
    /// Some type lets its specialisations see what it imports by wildcard.
    pub types_pass_on_imports: bool,
}

impl<'s> Declared<'s> {
    fn new(tree: &Tree<'s>) -> Self {
        let mut table = Self {
            scopes: vec![Members { count: 0, last_listed: NONE }; tree.decls.len()],
            ..Self::default()
        };
        table.entries.reserve(tree.decls.len());
        table.names.infos.reserve(tree.decls.len());
        table.names.numbers.reserve(tree.decls.len() / 2);
        for name in &tree.skipped_names {
            let number = table.names.number(name);
            table.names.infos[number as usize].is_skipped = true;
        }
        let mut unnamed = Vec::new();
        for (id, decl) in tree.decls.iter().enumerate() {
            let Some(owner) = decl.owner() else { continue };
            let is_positional =
                |&slot: &Slot| slot != Slot::Parameter || tree.decls[owner].form == Form::Behaviour;
            if let Some(slot) = decl.slot.filter(is_positional) {
                table.slots.entry((owner, slot)).or_default().push(id);
            }
            for name in old_names(tree, id) {
                table.renamers.entry((owner, name)).or_default().push(id);
                table.renamed.insert(name);
            }
            if decl.name.is_none() && decl.short_name.is_none() {
                unnamed.push((id, owner));
            }
            let short_name = decl.short_name.filter(|&short| Some(short) != decl.name);
            for name in decl.name.into_iter().chain(short_name) {
                if !table.add(tree, owner, name, Target::Decl(id), decl.visibility) {
                    table.duplicates.push(id);
                }
            }
        }
        // A declared name wins over a borrowed one, wherever each is written.
        for (id, owner) in unnamed {
            let decl = &tree.decls[id];
            if let Some(name) = borrowed_name(tree, id) {
                table.add(tree, owner, name, Target::Decl(id), decl.visibility);
            } else if decl.slot.is_some() && decl.role != Role::End {
                table.nameless.entry(owner).or_default().push(id);
            }
        }
        table
    }

    /// The names that some scope has.
    pub(super) fn names(&self) -> impl Iterator<Item = &'s str> {
        self.names.infos.iter().filter(|info| info.count > 0).map(|info| info.text)
    }

    /// Gives a scope a member, unless it has one of that name.
    pub(super) fn add(
        &mut self,
        tree: &Tree,
        scope: DeclId,
        name: &'s str,
        target: Target,
        visibility: Visibility,
    ) -> bool {
        let symbol = Symbol(self.names.number(name));
        let index = self.entries.len() as u32;
        if let Some(taken) = self.position(scope, symbol) {
            let entry = &mut self.entries[taken];
            if entry.target == target {
                entry.visibility = entry.visibility.min(visibility);
            }
            return false;
        }
        let members = &mut self.scopes[scope];
        let sibling = members.last_listed;
        members.count += 1;
        if members.count <= LISTED {
            members.last_listed = index;
        } else {
            self.unlisted.insert((scope as u32, symbol), index);
        }
        let info = &mut self.names.infos[symbol.0 as usize];
        let older = std::mem::replace(&mut info.newest, index);
        info.count += 1;
        info.is_in_type |= tree.decls[scope].is_type();
        if tree.decls[scope].form == Form::File {
            self.top_level.entry(symbol).or_default().push((scope, target));
        }
        self.entries.push(Entry {
            target,
            visibility,
            scope: scope as u32,
            older,
            symbol,
            sibling,
        });
        true
    }

    fn position(&self, scope: DeclId, symbol: Symbol) -> Option<usize> {
        let Members { count, last_listed } = self.scopes[scope];
        let mut listed =
            std::iter::successors(unpack(last_listed), |&at| unpack(self.entries[at].sibling));
        listed.find(|&at| self.entries[at].symbol == symbol).or_else(|| {
            let is_possible = count > LISTED && symbol.0 < UNDECLARED;
            unpack(*is_possible.then(|| self.unlisted.get(&(scope as u32, symbol)))??)
        })
    }

    pub(super) fn has_names(&self, scope: DeclId) -> bool {
        self.scopes[scope].count > 0
    }

    /// A scope's own member, if a look-up with this `reach` sees it.
    pub(super) fn get(&self, scope: DeclId, symbol: Symbol, reach: Visibility) -> Option<Target> {
        let entry = self.entries[self.position(scope, symbol)?];
        (entry.visibility <= reach).then_some(entry.target)
    }

    pub(super) fn top_level(&self, symbol: Symbol) -> &[(DeclId, Target)] {
        self.top_level.get(&symbol).map_or(&[], Vec::as_slice)
    }
}

impl<'s> Table<'s> {
    pub(super) fn new(tree: &Tree<'s>) -> Self {
        Self { declared: Declared::new(tree).into(), undeclared: Names::default() }
    }

    pub(super) fn fork(&self) -> Self {
        Self { declared: self.declared.clone(), undeclared: Names::default() }
    }

    /// To add to. A name that is added has a new symbol from then on.
    pub(super) fn declared(&mut self) -> &mut Declared<'s> {
        Arc::make_mut(&mut self.declared)
    }

    pub(super) fn symbol(&mut self, text: &'s str) -> Symbol {
        let declared = self.declared.names.numbers.get(text).copied();
        Symbol(declared.unwrap_or_else(|| UNDECLARED + self.undeclared.number(text)))
    }

    pub(super) fn info(&self, symbol: Symbol) -> &SymbolInfo<'s> {
        match symbol.0.checked_sub(UNDECLARED) {
            Some(number) => &self.undeclared.infos[number as usize],
            None => &self.declared.names.infos[symbol.0 as usize],
        }
    }

    pub(super) fn is_in_library(&self, symbol: Symbol) -> bool {
        let info = self.info(symbol);
        *info.is_in_library.get_or_init(|| library::declares(info.text))
    }

    /// Every scope's member with this name, the last written first.
    pub(super) fn entries(&self, symbol: Symbol) -> impl Iterator<Item = Entry> {
        let entry = |index| unpack(index).map(|index| self.declared.entries[index]);
        std::iter::successors(entry(self.info(symbol).newest), move |newer| entry(newer.older))
    }
}

/// The name that an unnamed usage takes from what it redefines or stands for.
pub(in crate::read::sysml2) fn borrowed_name<'s>(tree: &Tree<'s>, id: DeclId) -> Option<&'s str> {
    let redefinition = tree.find_link(id, LinkKind::Redefines);
    let redefinition = redefinition.filter(|link| tree.nodes[link.node()].kind != NodeKind::Dot);
    let reference = tree.find_link(id, LinkKind::References);
    let reference = reference.filter(|_| tree.decls[id].is_named_by_reference);
    reference.or(redefinition).map(|link| tree.last_name(link.node()))
}
