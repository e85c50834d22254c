//! A feature that is redefined under another name is not inherited under its old one.

use super::table::borrowed_name;
use super::{Resolver, Target};
use crate::read::sysml2::tree::{DeclId, LinkKind, NodeKind, Tree};

impl Resolver<'_, '_> {
    /// Whether `scope`, or a type between it and the feature's owner, redefines it by another name.
    pub(super) fn is_renamed(&mut self, scope: DeclId, feature: Target) -> bool {
        let Some(feature) = feature.decl() else { return false };
        let decl = &self.tree.decls[feature];
        let is_listed = |name: &str| self.table.renamed.contains(name);
        let mut names = names_of(self.tree, feature).into_iter().flatten();
        if decl.owner() == Some(scope) || !(decl.slot.is_some() || names.any(is_listed)) {
            return false;
        }
        self.memoised(
            |memos| &mut memos.renamed,
            (scope, feature),
            |resolver| {
                let supertypes = resolver.supertypes(scope);
                let mut parents = supertypes.iter().filter_map(|parent| parent.decl());
                resolver.renames(scope, feature)
                    || parents.any(|parent| resolver.is_renamed(parent, Target::Decl(feature)))
            },
        )
    }

    /// Whether one of the scope's own members does so, as written or by its position.
    fn renames(&mut self, scope: DeclId, feature: DeclId) -> bool {
        let tree = self.tree;
        let names = names_of(tree, feature);
        let mut members = Vec::new();
        for name in names.into_iter().flatten() {
            members.extend(self.table.renamers.get(&(scope, name)).into_iter().flatten());
        }
        let positional = tree.decls[feature].slot.and_then(|it| self.table.slots.get(&(scope, it)));
        let has_other_name =
            |id: &&DeclId| tree.decls[**id].name.is_some_and(|name| !names.contains(&Some(name)));
        members.extend(positional.into_iter().flatten().filter(has_other_name));
        members.into_iter().any(|member| self.specialises(member, feature))
    }
}

fn names_of<'s>(tree: &Tree<'s>, id: DeclId) -> [Option<&'s str>; 2] {
    let decl = &tree.decls[id];
    [decl.name.or_else(|| borrowed_name(tree, id)), decl.short_name]
}

/// The names of the features that a usage redefines, other than its own.
pub(super) fn old_names<'s>(tree: &Tree<'s>, id: DeclId) -> impl Iterator<Item = &'s str> {
    let links = tree.links_of(id).iter().filter(|link| link.kind == LinkKind::Redefines);
    let names = links.filter_map(|link| match tree.nodes[link.node()].kind {
        NodeKind::Dot => None,
        NodeKind::Known => tree.decls[tree.nodes[link.node()].first as DeclId].name,
        _ => Some(tree.last_name(link.node())),
    });
    names.filter(move |&name| !names_of(tree, id).contains(&Some(name)))
}
