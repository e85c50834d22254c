//! The member of a given scope that has a given name: its own, an inherited or an imported one.

use super::table::Symbol;
use super::{Resolver, Target};
use crate::model::blocks::Kind;
use crate::read::sysml2::library::{self, Features, Meaning};
use crate::read::sysml2::tree::{DeclId, Form, LinkKind, Visibility};

/// The depth of inheritance up to which look-ups are not remembered.
const SHALLOW: u32 = 3;

impl<'s> Resolver<'_, 's> {
    pub(super) fn member(
        &mut self,
        scope: DeclId,
        name: Symbol,
        reach: Visibility,
    ) -> Option<Target> {
        self.table.get(scope, name, reach).or_else(|| self.acquired(scope, name, reach))
    }

    /// A member that is not the scope's own.
    pub(super) fn acquired(
        &mut self,
        scope: DeclId,
        name: Symbol,
        reach: Visibility,
    ) -> Option<Target> {
        let inherited = self.inherited(scope, name, reach.min(Visibility::Protected));
        let inherited = inherited.map(|feature| self.as_redefined(scope, feature));
        inherited.or_else(|| self.imported(scope, name, reach))
    }

    /// The most specific member that a type's supertypes offer.
    pub(super) fn inherited(
        &mut self,
        scope: DeclId,
        name: Symbol,
        reach: Visibility,
    ) -> Option<Target> {
        let is_in_type = self.table.info(name).is_in_type;
        if !self.tree.decls[scope].is_type() || !is_in_type && !self.table.types_pass_on_imports {
            return None;
        }
        let heritage = self.heritage(scope);
        if heritage.depth == 0 || !(heritage.has_imports || heritage.has_names && is_in_type) {
            return None;
        }
        let supertypes = self.supertypes(scope);
        let search = |resolver: &mut Self| resolver.most_specific(scope, &supertypes, name, reach);
        // A short way up is quicker to go again than to remember, provided that it does go up.
        let is_above = |parent: &Target| {
            parent.decl().is_none_or(|id| self.heritage(id).depth < heritage.depth)
        };
        if heritage.depth <= SHALLOW && supertypes.len() <= 2 && supertypes.iter().all(is_above) {
            return search(self);
        }
        self.memoised(|memos| &mut memos.inherited, (scope, name, reach), search)
    }

    fn most_specific(
        &mut self,
        scope: DeclId,
        parents: &[Target],
        name: Symbol,
        reach: Visibility,
    ) -> Option<Target> {
        let mut best: Option<Target> = None;
        for parent in parents.iter().filter_map(|parent| parent.decl()) {
            let found = self.member(self.skip_to(parent, name), name, reach);
            let rivals = found.and_then(Target::decl).zip(best.and_then(Target::decl));
            let is_better = |(new, old)| {
                self.specialises(new, old)
                    || self.is_renamed(scope, Target::Decl(old))
                        && !self.is_renamed(scope, Target::Decl(new))
            };
            if best.is_none() || rivals.is_some_and(is_better) {
                best = found;
            }
        }
        best
    }

    /// An inherited feature, or the unnamed member of `scope` that takes its place and its name.
    fn as_redefined(&mut self, scope: DeclId, inherited: Target) -> Target {
        let Some(slot) = inherited.decl().and_then(|feature| self.tree.decls[feature].slot) else {
            return inherited;
        };
        let mut members = self.table.nameless.get(&scope).cloned().unwrap_or_default();
        members.retain(|&member| self.tree.decls[member].slot == Some(slot));
        let redefines = |&member: &DeclId| {
            self.implicit_redefinitions(member)
                .into_iter()
                .any(|other| Target::Decl(other) == inherited)
        };
        members.into_iter().find(redefines).map_or(inherited, Target::Decl)
    }

    /// A member of what a feature is bound to, or ranges over.
    pub(super) fn through_value(
        &mut self,
        feature: DeclId,
        name: Symbol,
        reach: Visibility,
    ) -> Option<Target> {
        let link =
            self.tree.value_of(feature).or(self.tree.find_link(feature, LinkKind::RangesOver));
        if link.is_none() && !self.tree.decls[feature].is_usage() {
            return None;
        }
        self.memoised(
            |memos| &mut memos.through_value,
            (feature, name, reach),
            |resolver| {
                if let Some(value) = link.and_then(|link| resolver.try_link(link)) {
                    return resolver.member_of(value, name, reach);
                }
                let supertypes = resolver.supertypes(feature);
                supertypes
                    .iter()
                    .find_map(|general| resolver.through_value(general.decl()?, name, reach))
            },
        )
    }

    /// What `base::name` or `base.name` stands for.
    pub(super) fn member_of(
        &mut self,
        base: Target,
        name: Symbol,
        reach: Visibility,
    ) -> Option<Target> {
        let text = self.table.info(name).text;
        let scope = match base {
            Target::Decl(scope) | Target::This(scope) => scope,
            Target::Package(package) => return package.shown().member(text).map(Target::Library),
            Target::Library(member) if let Meaning::Package(package) = member.meaning() => {
                return self.member_of(Target::Package(package), name, reach);
            }
            // A unit has a few features, and no types in it: `L::Pump` is not in the litre.
            Target::Library(member)
                if matches!(member.meaning(), Meaning::Unit)
                    && text.starts_with(char::is_uppercase) =>
            {
                return None;
            }
            Target::Missing(_) | Target::Damaged => return Some(base),
            _ => return Some(Target::Opaque),
        };
        let member = self.member(scope, name, reach);
        let member = member.or_else(|| self.through_value(scope, name, reach));
        let member = member.or_else(|| self.unseen_member(scope, name));
        let is_opaque = |resolver: &mut Self| resolver.heritage(scope).is_opaque;
        member
            .map(|member| self.unaliased(member))
            .or_else(|| is_opaque(self).then_some(Target::Opaque))
    }

    /// A member that a type may have although no declaration shows it: one from the library, or
    /// one of a supertype that was lost to an error.
    pub(super) fn unseen_member(&mut self, scope: DeclId, name: Symbol) -> Option<Target> {
        let decl = &self.tree.decls[scope];
        let opens_library =
            self.imports.get(&scope).is_some_and(|imports| imports.opens_library_type);
        if !decl.is_type() && !opens_library {
            return None;
        }
        let heritage = self.heritage(scope);
        let features = match (decl.form, decl.kind) {
            _ if heritage.has_library_type || opens_library => Features::All,
            _ if heritage.is_quantity => Features::Quantity,
            (_, Kind::Connection | Kind::Binding) => Features::Connection,
            (_, Kind::Constraint | Kind::Requirement | Kind::Satisfy) => Features::Condition,
            (Form::Behaviour, _) | (_, Kind::Other) => Features::Behaviour,
            _ => Features::Structure,
        };
        if library::has_feature(features, self.table.info(name).text) {
            return Some(Target::Opaque);
        }
        heritage.is_damaged.then_some(Target::Damaged)
    }

    /// What an alias stands for; and anything else, itself.
    pub(super) fn unaliased(&mut self, target: Target) -> Target {
        let Some(alias) = target.decl().filter(|&id| self.tree.decls[id].form == Form::Alias)
        else {
            return target;
        };
        let Some(link) = self.tree.find_link(alias, LinkKind::About) else {
            return Target::Damaged;
        };
        self.try_link(link).unwrap_or_else(|| self.circular(alias, link.node()))
    }

    /// A type's member, for those who know what to look for.
    pub(crate) fn named_member(&mut self, base: Target, name: &'s str) -> Option<Target> {
        let name = self.table.symbol(name);
        self.member_of(base, name, Visibility::Public)
    }

    /// The features besides `redefined` that `:>> name` also means: where several supertypes of
    /// `owner` each redefine one feature, they are all that feature.
    pub(crate) fn fellow_redefinitions(
        &mut self,
        owner: DeclId,
        name: &'s str,
        redefined: DeclId,
    ) -> Vec<DeclId> {
        let supertypes = self.supertypes(owner);
        let mut fellows = Vec::new();
        if supertypes.len() < 2 {
            return fellows;
        }
        let name = self.table.symbol(name);
        let origin = self.heritage(redefined).origin;
        for parent in supertypes.iter().filter_map(|parent| parent.decl()) {
            if let Some(Target::Decl(other)) = self.member(parent, name, Visibility::Protected)
                && self.heritage(other).origin == origin
                && !self.specialises(redefined, other)
            {
                fellows.push(other);
            }
        }
        fellows
    }

    /// The inherited usage that has a member's name although the member does not specialise it.
    pub(crate) fn hidden_by(&mut self, id: DeclId) -> Option<DeclId> {
        let decl = &self.tree.decls[id];
        let name = self.table.symbol(decl.name?);
        if self.table.info(name).count < 2 {
            return None;
        }
        let owner = decl.owner()?;
        let other = self.inherited(owner, name, Visibility::Protected)?.decl()?;
        let is_feature =
            self.tree.decls[other].is_usage() && self.tree.decls[other].owner() != Some(owner);
        (is_feature && !self.specialises(id, other)).then_some(other)
    }
}
