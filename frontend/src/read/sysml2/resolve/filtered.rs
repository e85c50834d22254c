//! The members that a scope with a filter imports.
//!
//! `import P::*[c]` imports an unnamed scope that imports `P::*` and has the filter `c`.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::imports::imported_names;
use super::table::Symbol;
use super::{Resolver, Target};
use crate::read::sysml2::tree::{DeclId, Visibility};

impl Resolver<'_, '_> {
    pub(super) fn is_filtered(&self, scope: DeclId) -> bool {
        self.facts.filters.contains_key(&scope)
            || self.imports.get(&scope).is_some_and(|imports| imports.doubt.is_some())
    }

    /// The imported members with this name that pass a scope's filters, the nearest first.
    pub(super) fn admitted(
        &mut self,
        scope: DeclId,
        name: Symbol,
        reach: Visibility,
    ) -> Arc<[Target]> {
        self.memoised(
            |memos| &mut memos.admitted,
            (scope, name, reach),
            |resolver| {
                let offered = resolver.offered(scope, name, reach).into_iter();
                offered.filter_map(|member| resolver.filter(scope, name, member)).collect()
            },
        )
    }

    /// All that a scope would import under this name without its own filters.
    fn offered(&mut self, start: DeclId, name: Symbol, reach: Visibility) -> Vec<Target> {
        let imports = self.imports.clone();
        let Some(own) = imports.get(&start) else { return Vec::new() };
        let text = self.table.info(name).text;
        let mut found = Vec::new();
        for &(link, target, visibility) in &own.named {
            if visibility <= reach && imported_names(self.tree, link, target).contains(&text) {
                found.push(target);
            }
        }
        let mut from_library = None;
        let mut queue = vec![(start, reach)];
        let mut seen = FxHashSet::from_iter([start]);
        let mut next = 0;
        while let Some(&(scope, reach)) = queue.get(next) {
            next += 1;
            if scope != start {
                found.extend(self.inherited(scope, name, Visibility::Public));
            }
            if scope != start && self.is_filtered(scope) {
                found.extend(self.admitted(scope, name, reach).iter());
                continue;
            }
            from_library = from_library.or(self.in_library(scope, name, reach));
            for edge in imports.get(&scope).into_iter().flat_map(|imports| &imports.edges) {
                if edge.visibility > reach || !seen.insert(edge.scope) {
                    continue;
                }
                match self.table.get(edge.scope, name, edge.reach) {
                    Some(member) => found.push(member),
                    None => queue.push((edge.scope, edge.reach)),
                }
            }
        }
        found.extend(own.doubt.filter(|_| self.table.info(name).count > 0));
        found.extend(from_library);
        found
    }

    /// The member if it passes, and a doubt if that cannot be told and would make a difference.
    fn filter(&mut self, scope: DeclId, name: Symbol, member: Target) -> Option<Target> {
        let element = self.unaliased(member);
        if element.is_error() || self.lifted == Some(scope) {
            return Some(member);
        }
        let mut undecided = None;
        for (link, condition) in self.facts.filters.get(&scope).into_iter().flatten() {
            match self.meets(element, condition) {
                Some(true) => {}
                Some(false) => return None,
                None => undecided = Some(*link),
            }
        }
        // A name that nothing else has either means this member or is an error.
        let has_namesake = self.table.entries(name).any(|entry| entry.target != member)
            || member.decl().is_some() && self.table.is_in_library(name);
        Some(match undecided {
            Some(link) if has_namesake => self.undecided(link, name),
            _ => member,
        })
    }

    /// What filters let into a scope under this name: its own, or else those of its imports.
    pub(super) fn filtered_namesakes(&mut self, scope: DeclId, name: Symbol) -> Vec<Target> {
        if self.is_filtered(scope) {
            return self.admitted(scope, name, Visibility::Private).to_vec();
        }
        let imports = self.imports.clone();
        let mut found = Vec::new();
        for edge in imports.get(&scope).into_iter().flat_map(|imports| imports.onward_edges()) {
            if self.is_filtered(edge.scope) {
                found.extend(self.admitted(edge.scope, name, edge.reach).iter());
            }
        }
        found
    }
}
