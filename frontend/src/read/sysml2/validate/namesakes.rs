//! Two inherited features with one name, of which neither redefines the other.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use super::ancestry::Decls;
use crate::base::Code;
use crate::model::blocks::Role;
use crate::read::sysml2::tree::{DeclId, LinkKind, Slot, Visibility};

/// The most inherited features that are compared for one type.
const MOST_FEATURES: usize = 512;

pub(super) type Clash = [DeclId; 2];

impl Checker<'_, '_, '_> {
    pub(super) fn check_namesakes(&mut self) {
        self.check_hidden_behaviour();
        let parents = self.parents(self.id);
        if parents.len() < 2 || self.decl.slot == Some(Slot::End) {
            return;
        }
        let clashes = match self.kept.clashes.get(&parents) {
            Some(known) => known.clone(),
            None => {
                let found: Arc<[Clash]> = self.find_clashes(&parents).unwrap_or_default().into();
                self.kept.clashes.insert(parents, found.clone());
                found
            }
        };
        if clashes.is_empty() {
            return;
        }
        let mut names = FxHashSet::default();
        let mut redefined = FxHashSet::default();
        for member in self.members(self.id) {
            names.extend(self.label(member));
            redefined.extend(self.redefined(member));
        }
        for &[a, b] in clashes.iter() {
            let name = self.label(a).unwrap_or_default();
            if redefined.contains(&a) || redefined.contains(&b) || !names.insert(name) {
                continue;
            }
            let [first, second] = [a, b]
                .map(|it| self.owning_type(it).and_then(|it| self.label(it)).unwrap_or("..."));
            let message = format!(
                "{} inherits one `{name}` from `{first}` and another from `{second}`",
                self.name(self.id)
            );
            let help =
                format!("rename one, or join them with `:>> {first}::{name}, {second}::{name}`");
            self.warn(Code::Duplicate, self.decl.span, message, &help);
        }
    }

    /// The clashes that no one parent has already. `None` if the parents are past a limit.
    fn find_clashes(&mut self, parents: &Decls) -> Option<Vec<Clash>> {
        // Each ancestor that has features, with a bit for each parent that leads to it.
        let mut ways: Vec<(DeclId, u64)> = Vec::new();
        for (place, &parent) in parents.iter().enumerate() {
            let ancestors = Some(self.ancestors(parent)).filter(|it| it.is_whole)?;
            for ancestor in ancestors.decls {
                match ways.iter_mut().find(|it| it.0 == ancestor) {
                    Some(way) => way.1 |= 1 << place,
                    None if self.members(ancestor).next().is_none() => {}
                    None => ways.push((ancestor, 1 << place)),
                }
            }
        }
        if ways.iter().fold(u64::MAX, |common, way| common & way.1) != 0 {
            return None;
        }
        let mut features = Vec::new();
        let mut redefined = FxHashSet::default();
        for (ancestor, bits) in ways {
            for member in self.members(ancestor) {
                if features.len() == MOST_FEATURES {
                    return None;
                }
                features.push((member, bits));
                redefined.extend(self.redefined(member));
            }
        }
        let mut by_name = FxHashMap::default();
        let mut clashes = Vec::new();
        for (feature, bits) in features {
            let decl = &self.tree.decls[feature];
            let is_inherited = decl.visibility != Visibility::Private
                && decl.role != Role::Variant
                && decl.slot.is_none()
                && !redefined.contains(&feature);
            if let Some(name) = self.label(feature).filter(|_| is_inherited) {
                let (first, first_bits) = *by_name.entry(name).or_insert((feature, bits));
                if first_bits & bits == 0 {
                    clashes.push([first, feature]);
                }
            }
        }
        Some(clashes)
    }

    /// Lowering gives this warning for the features that verdicts depend on.
    fn check_hidden_behaviour(&mut self) {
        let Some(name) = self.decl.name.filter(|_| self.decl.is_usage()) else { return };
        if self.is_out_of_scope(self.id)
            && self.tree.find_link(self.id, LinkKind::Redefines).is_none()
            && self.decl.keyword.is_some()
            && self.decl.slot.is_none()
            && let Some(hidden) = self.resolver.hidden_by(self.id)
            && self.tree.decls[hidden].keyword == self.decl.keyword
        {
            let message =
                format!("`{name}` is a new feature, beside the inherited one of that name");
            let help = format!("to redefine it, write `:>> {name}`");
            self.warn(Code::Duplicate, self.decl.span, message, &help);
        }
    }
}
