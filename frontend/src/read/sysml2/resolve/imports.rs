//! Imports. A membership import becomes an entry in the table, and a wildcard an edge to follow.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::table::{FEW, Symbol, Table};
use super::{Resolver, Target};
use crate::read::sysml2::library::{Meaning, Packages};
use crate::read::sysml2::tree::{DeclId, Import, Link, LinkKind, Tree, Visibility};

/// A scope's wildcard imports.
#[derive(Clone, Default)]
pub(super) struct Imports {
    pub edges: Vec<Edge>,
    /// Each imported scope's place in `edges`.
    places: FxHashMap<DeclId, usize>,
    /// The places of the scopes that have more than their own members to offer.
    onward: Vec<usize>,
    /// The library packages that a look-up sees, by its reach.
    library: [Packages; 3],
    /// It imports the members of a library type, such as an enumeration.
    pub opens_library_type: bool,
    /// Its membership imports, if they must pass a filter.
    pub named: Vec<(Link, Target, Visibility)>,
    /// A filter leaves in doubt what one of its wildcards names.
    pub doubt: Option<Target>,
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub scope: DeclId,
    pub visibility: Visibility,
    /// The most hidden members that it brings.
    pub reach: Visibility,
}

impl Imports {
    pub(super) fn onward_edges(&self) -> impl Iterator<Item = Edge> {
        self.onward.iter().map(|&place| self.edges[place])
    }

    fn places_declaring(&self, table: &Table, name: Symbol) -> impl Iterator<Item = usize> {
        table.entries(name).filter_map(|entry| self.places.get(&(entry.scope as DeclId)).copied())
    }
}

impl Resolver<'_, '_> {
    /// Resolves every import. One can need another, so failures are retried while any succeeds.
    pub(super) fn settle_imports(&mut self) {
        let import = |&link: &Link| match link.kind {
            LinkKind::Import(import) => Some((link, import)),
            _ => None,
        };
        let mut pending: Vec<_> = self.tree.links.iter().filter_map(import).collect();
        self.early_nodes = Some(Vec::new());
        loop {
            let count = pending.len();
            pending.retain(|&(link, import)| {
                let target = self.link_target(link);
                if !target.is_error() {
                    self.add_import(link, import, target);
                    self.early_nodes.as_mut().and_then(Vec::pop);
                }
                target.is_error()
            });
            self.forget();
            if pending.is_empty() || pending.len() == count {
                break;
            }
            // A chain of imports, each needing the next, then settles in two rounds.
            pending.reverse();
        }
        // The name of an import that failed stands for that failure, so it is reported once.
        let failures: Vec<_> = pending.iter().map(|&(link, _)| self.link_target(link)).collect();
        for ((link, import), failure) in pending.into_iter().zip(failures) {
            if (import.is_wildcard || import.is_recursive) && self.is_undecided(failure) {
                let imports = Arc::make_mut(&mut self.imports);
                imports.entry(link.decl as DeclId).or_default().doubt = Some(failure);
                self.table.declared().has_filtered_names = true;
            }
            self.note_failed_import(link, import, failure);
            if !import.is_wildcard {
                let name = self.tree.last_name(link.node());
                self.table.declared().add(
                    self.tree,
                    link.decl as DeclId,
                    name,
                    failure,
                    import.visibility,
                );
            }
        }
        self.early_nodes = None;
        self.memos = Default::default();
    }

    fn add_import(&mut self, link: Link, import: Import, target: Target) {
        let scope = link.decl as DeclId;
        if !import.is_wildcard && self.facts.filters.contains_key(&scope) {
            let imports = Arc::make_mut(&mut self.imports).entry(scope).or_default();
            imports.named.push((link, target, import.visibility));
            self.table.declared().has_filtered_names = true;
        } else if !import.is_wildcard {
            for name in imported_names(self.tree, link, target) {
                self.table.declared().add(self.tree, scope, name, target, import.visibility);
            }
        }
        if !import.is_wildcard && !import.is_recursive {
            return;
        }
        self.table.declared().types_pass_on_imports |=
            self.tree.decls[scope].is_type() && import.visibility < Visibility::Private;
        let package = match target {
            Target::Decl(id) => return self.add_edges(scope, id, import),
            Target::Package(package) => Some(package),
            Target::Library(member) if let Meaning::Package(inner) = member.meaning() => {
                Some(inner)
            }
            _ => None,
        };
        let imports = Arc::make_mut(&mut self.imports).entry(scope).or_default();
        imports.opens_library_type |= package.is_none() || import.is_recursive;
        for packages in &mut imports.library[import.visibility as usize..] {
            if let Some(package) = package {
                packages.insert(package);
            }
        }
    }

    fn add_edges(&mut self, scope: DeclId, root: DeclId, import: Import) {
        let reach = if import.is_all { Visibility::Private } else { Visibility::Public };
        let edge = |scope| Edge { scope, visibility: import.visibility, reach };
        self.add_edge(scope, edge(root));
        if !import.is_recursive {
            return;
        }
        let tree = self.tree;
        let mut reached = FxHashSet::from_iter([root]);
        let owner_within = |id: DeclId| Some((id, tree.decls[id].owner().filter(|&o| o >= root)?));
        for (id, owner) in (root + 1..tree.decls.len()).map_while(owner_within) {
            if reached.contains(&owner) && tree.decls[id].visibility <= reach {
                reached.insert(id);
                if self.table.has_names(id) || self.passes_on_imports(id) {
                    self.add_edge(scope, edge(id));
                }
            }
        }
    }

    /// Whether others can see what this scope imports by wildcard, or through a filter.
    pub(super) fn passes_on_imports(&self, scope: DeclId) -> bool {
        self.tree.links_of(scope).iter().any(|link| match link.kind {
            LinkKind::Import(import) => {
                (import.is_wildcard
                    || import.is_recursive
                    || self.facts.filters.contains_key(&scope))
                    && import.visibility < Visibility::Private
            }
            _ => false,
        })
    }

    fn add_edge(&mut self, scope: DeclId, edge: Edge) {
        use LinkKind::{Redefines, References, Subsets, Type};
        let specialises =
            |link: &Link| matches!(link.kind, Type | Subsets | Redefines | References);
        let is_onward = edge.reach == Visibility::Private
            || self.passes_on_imports(edge.scope)
            || self.tree.links_of(edge.scope).iter().any(specialises)
            || !self.annotated_bases(edge.scope).is_empty()
            || self.tree.find_link(edge.scope, LinkKind::Tag).is_some();
        let imports = Arc::make_mut(&mut self.imports).entry(scope).or_default();
        let place = *imports.places.entry(edge.scope).or_insert(imports.edges.len());
        if let Some(old) = imports.edges.get_mut(place) {
            old.visibility = old.visibility.min(edge.visibility);
            old.reach = old.reach.max(edge.reach);
            return;
        }
        Arc::make_mut(&mut self.imported_scopes).insert(edge.scope);
        imports.edges.push(edge);
        if is_onward {
            imports.onward.push(place);
        }
    }

    /// The member that a scope's wildcards bring. The model's own wins over the library's.
    pub(super) fn imported(
        &mut self,
        scope: DeclId,
        name: Symbol,
        reach: Visibility,
    ) -> Option<Target> {
        let is_direct = self.imports.get(&scope)?.onward.is_empty();
        if !self.may_be_imported(name) && !self.table.is_in_library(name) {
            return None;
        }
        if self.is_filtered(scope) {
            return self.admitted(scope, name, reach).first().copied();
        }
        if is_direct {
            return self
                .declared_by_edge(scope, name, reach)
                .or(self.in_library(scope, name, reach));
        }
        let key = (scope, name, reach);
        if let Some(&known) = self.memos.imported.get(&key) {
            return known;
        }
        // A supertype can import what specialises it, and so come back here.
        self.memos.imported.insert(key, None);
        let guesses = self.progress.guesses;
        let (found, passed) = self.search_imports(scope, name, reach);
        self.memos.imported.remove(&key);
        if self.progress.guesses == guesses && self.early_nodes.is_none() {
            let keys = passed.into_iter().map(|(scope, reach)| (scope, name, reach));
            self.memos.imported.extend(keys.map(|key| (key, found)));
        }
        found
    }

    /// Whether a wildcard anywhere could bring a member of the model with this name.
    fn may_be_imported(&self, name: Symbol) -> bool {
        let info = self.table.info(name);
        let mut scopes = self.table.entries(name).map(|entry| entry.scope as DeclId);
        info.is_in_type
            || self.table.has_filtered_names
            || info.count > FEW
            || scopes.any(|scope| self.imported_scopes.contains(&scope))
    }

    /// A breadth-first search along edges: its answer, and the scopes that share that answer.
    fn search_imports(
        &mut self,
        start: DeclId,
        name: Symbol,
        reach: Visibility,
    ) -> (Option<Target>, Vec<(DeclId, Visibility)>) {
        // Each scope to search, with the place here of the one that imports it.
        let mut queue = vec![(start, reach, 0)];
        let mut seen = FxHashSet::from_iter([start]);
        let mut best: Option<(Target, usize)> = None;
        let mut next = 0;
        while let Some(&(scope, reach, _)) = queue.get(next) {
            let known =
                self.memos.imported.get(&(scope, name, reach)).copied().filter(|_| next > 0);
            let found = match next {
                0 => None,
                _ => self.inherited(scope, name, Visibility::Public),
            };
            let known = match self.is_filtered(scope) {
                true => Some(self.admitted(scope, name, reach).first().copied()),
                false => known,
            };
            let found = found.or_else(|| match known {
                Some(known) => known,
                None => self
                    .declared_by_edge(scope, name, reach)
                    .or_else(|| self.in_library(scope, name, reach)),
            });
            if let Some(target) = found {
                let is_library = matches!(target, Target::Library(_));
                if best.is_none() || !is_library {
                    best = Some((target, next));
                }
                if !is_library || !self.may_be_imported(name) {
                    break;
                }
            }
            if let Some(imports) = self.imports.get(&scope).filter(|_| known.is_none()) {
                let edges = imports.onward_edges();
                let fresh =
                    edges.filter(|edge| edge.visibility <= reach && seen.insert(edge.scope));
                queue.extend(fresh.map(|edge| (edge.scope, edge.reach, next)));
            }
            next += 1;
        }
        let sharers: Vec<usize> = match best {
            Some((_, last)) => {
                std::iter::successors(Some(last), |&at| (at > 0).then(|| queue[at].2)).collect()
            }
            None => (0..queue.len()).collect(),
        };
        // Only a scope that leads further is worth remembering.
        let leads_on = |scope| self.imports.get(&scope).is_some_and(|next| !next.onward.is_empty());
        let sharers = sharers.into_iter().map(|at| (queue[at].0, queue[at].1));
        (best.map(|(target, _)| target), sharers.filter(|&(scope, _)| leads_on(scope)).collect())
    }

    /// Every directly imported scope's own member with this name, in the order of the imports.
    pub(super) fn namesakes(&mut self, scope: DeclId, name: Symbol) -> Vec<Target> {
        let mut all =
            if self.is_filtered(scope) { Vec::new() } else { self.unfiltered(scope, name) };
        if !self.facts.filters.is_empty() {
            all.extend(self.filtered_namesakes(scope, name));
        }
        all
    }

    fn unfiltered(&self, scope: DeclId, name: Symbol) -> Vec<Target> {
        let Some(imports) = self.imports.get(&scope) else { return Vec::new() };
        let mut places: Vec<usize> =
            match imports.edges.len() <= self.table.info(name).count as usize {
                true => (0..imports.edges.len()).collect(),
                false => imports.places_declaring(&self.table, name).collect(),
            };
        places.sort_unstable();
        let edges = places.into_iter().map(|place| imports.edges[place]);
        edges.filter_map(|edge| self.table.get(edge.scope, name, edge.reach)).collect()
    }

    /// The own member of the first directly imported scope that has one.
    fn declared_by_edge(&self, scope: DeclId, name: Symbol, reach: Visibility) -> Option<Target> {
        let imports = self.imports.get(&scope)?;
        let member = |edge: &Edge| {
            self.table.get(edge.scope, name, edge.reach).filter(|_| edge.visibility <= reach)
        };
        if imports.edges.len() <= self.table.info(name).count as usize {
            return imports.edges.iter().find_map(member);
        }
        let places = imports.places_declaring(&self.table, name);
        let members = places.filter_map(|place| Some((place, member(&imports.edges[place])?)));
        members.min_by_key(|&(place, _)| place).map(|(_, target)| target)
    }

    pub(super) fn in_library(
        &self,
        scope: DeclId,
        name: Symbol,
        reach: Visibility,
    ) -> Option<Target> {
        let packages = self.imports.get(&scope)?.library[reach as usize];
        packages.member(self.table.info(name).text).map(Target::Library)
    }
}

/// The names under which a membership import brings its target.
pub(super) fn imported_names<'s>(tree: &Tree<'s>, link: Link, target: Target) -> Vec<&'s str> {
    let written = tree.last_name(link.node());
    let names = match target {
        Target::Decl(id) => [tree.decls[id].name, tree.decls[id].short_name],
        Target::Library(member) => [Some(member.name()), member.short_name()],
        _ => [None; 2],
    };
    // An alias brings its own name alone.
    let others = names.into_iter().flatten().filter(|_| names.contains(&Some(written)));
    others.chain([written]).collect()
}
