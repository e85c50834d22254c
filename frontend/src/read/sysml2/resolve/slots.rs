//! Redefinition by position: parameters, results, subjects, objectives, actors and ends.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Resolver;
use crate::read::sysml2::tree::{DeclId, LinkKind, Slot, Visibility};

impl Resolver<'_, '_> {
    /// A type's members of one kind, own and inherited, in order.
    pub(crate) fn slots(&mut self, owner: DeclId, slot: Slot) -> Arc<[DeclId]> {
        self.memoised(
            |memos| &mut memos.slots,
            (owner, slot),
            |resolver| {
                let inherited = resolver.inherited_slots(owner, slot);
                let inherited = inherited.into_iter().map(|(_, slots)| slots).rev();
                let inherited = inherited.max_by_key(|slots| slots.len()).unwrap_or_default();
                let Some(own) = resolver.table.slots.get(&(owner, slot)).cloned() else {
                    return inherited;
                };
                let mut slots = inherited.to_vec();
                let places: FxHashMap<_, _> = inherited.iter().copied().zip(0_usize..).collect();
                for member in own {
                    let supertypes = resolver.supertypes(member);
                    match supertypes.iter().find_map(|supertype| places.get(&supertype.decl()?)) {
                        Some(&place) => slots[place] = member,
                        None => slots.push(member),
                    }
                }
                slots.into()
            },
        )
    }

    fn inherited_slots(&mut self, owner: DeclId, slot: Slot) -> Vec<(DeclId, Arc<[DeclId]>)> {
        let supertypes = self.supertypes(owner);
        let parents = supertypes.iter().filter_map(|supertype| supertype.decl());
        parents.map(|parent| (parent, self.slots(parent, slot))).collect()
    }

    /// What a member redefines without saying so: in each supertype of its owner, the member with
    /// its name or else the one in its place.
    pub(crate) fn implicit_redefinitions(&mut self, id: DeclId) -> Vec<DeclId> {
        let mut redefined: Vec<_> = self.counterparts(id).into_iter().map(|pair| pair.0).collect();
        let mut seen = FxHashSet::default();
        redefined.retain(|&feature| feature != id && seen.insert(feature));
        redefined
    }

    /// Whether a member's name and its place point to different members of a supertype.
    pub(crate) fn is_out_of_place(&mut self, id: DeclId) -> bool {
        self.counterparts(id).iter().any(|&(_, is_in_place)| !is_in_place)
    }

    fn counterparts(&mut self, id: DeclId) -> Vec<(DeclId, bool)> {
        let decl = &self.tree.decls[id];
        let Some((owner, slot)) = decl.owner().zip(decl.slot) else { return Vec::new() };
        let place =
            self.table.slots.get(&(owner, slot)).and_then(|own| own.binary_search(&id).ok());
        let Some(place) = place.filter(|_| self.tree.find_link(id, LinkKind::Redefines).is_none())
        else {
            return Vec::new();
        };
        let name = decl.name.map(|name| self.table.symbol(name));
        let mut counterparts = Vec::new();
        for (parent, slots) in self.inherited_slots(owner, slot) {
            let in_place = slots.get(place).copied();
            let namesake =
                name.and_then(|name| self.member(parent, name, Visibility::Protected)?.decl());
            let namesake = namesake.filter(|&other| self.tree.decls[other].slot == Some(slot));
            let elsewhere = namesake
                .filter(|&other| !in_place.is_some_and(|here| self.specialises(here, other)));
            counterparts.extend(elsewhere.or(in_place).map(|other| (other, elsewhere.is_none())));
        }
        counterparts
    }
}
