//! Which elements specialise which, by any of typing, subsetting, redefinition and reference.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Ids;
use super::paths::{enclosing, is_outermost};
use crate::blocks::{BlockModel, ElementId, Role};

/// Up to this many elements are compared in pairs, and more by marking their ancestors.
const FEW: usize = 8;

/// Sorted elements, none of which specialises another.
pub type Classes = Ids;

pub struct Lineage {
    generals: Arc<[Ids]>,
    /// The longest way up. An element is deeper than all that it specialises, which cuts searches.
    depths: Arc<[u32]>,
    /// Every element, after all that it specialises.
    pub order: Arc<[ElementId]>,
    answers: RefCell<FxHashMap<(ElementId, ElementId), bool>>,
}

impl Lineage {
    pub fn new(model: &BlockModel) -> Self {
        let mut all: Arc<[Ids]> = model.ids().map(|id| stated_generals(model, id)).collect();
        let (generals, count) = (Arc::make_mut(&mut all), model.ids().len());
        let (mut depths, mut is_entered) = (vec![0; count], vec![false; count]);
        let (mut order, mut path) = (Vec::with_capacity(count), Vec::new());
        for start in model.ids() {
            path.push((start, 0));
            while let Some((id, next)) = path.pop() {
                if next == 0 && std::mem::replace(&mut is_entered[id.0 as usize], true) {
                    continue;
                }
                let own = &mut generals[id.0 as usize];
                if let Some(&general) = own.get(next) {
                    path.extend([(id, next + 1), (general, 0)]);
                    continue;
                }
                // One that is not yet placed closes a cycle, through a variant or a value.
                let depth = |general: &ElementId| depths[general.0 as usize];
                *own = own.iter().copied().filter(|general| depth(general) > 0).collect();
                depths[id.0 as usize] = own.iter().map(depth).max().unwrap_or(0) + 1;
                order.push(id);
            }
        }
        Self {
            generals: all,
            depths: depths.into(),
            order: order.into(),
            answers: RefCell::default(),
        }
    }

    /// The same, for another thread.
    pub fn fork(&self) -> Self {
        let (generals, depths, order) =
            (self.generals.clone(), self.depths.clone(), self.order.clone());
        Self { generals, depths, order, answers: RefCell::default() }
    }

    pub fn depth(&self, id: ElementId) -> u32 {
        self.depths[id.0 as usize]
    }

    /// What it directly specialises, with what it redefines first.
    pub fn generals(&self, id: ElementId) -> &[ElementId] {
        &self.generals[id.0 as usize]
    }

    pub fn is_a(&self, special: ElementId, general: ElementId) -> bool {
        let floor = self.depth(general);
        if special == general || self.depth(special) <= floor {
            return special == general;
        }
        if self.generals(special).contains(&general) {
            return true;
        }
        let mut answers = self.answers.borrow_mut();
        let (mut pending, mut seen, mut found) = (vec![special], FxHashSet::default(), false);
        while let Some(id) = pending.pop().filter(|_| !found) {
            match answers.get(&(id, general)) {
                Some(&known) => found = known,
                None if self.depth(id) <= floor => found = id == general,
                None => pending.extend(self.generals(id).iter().filter(|&&up| seen.insert(up))),
            }
        }
        answers.insert((special, general), found);
        found
    }

    pub fn any_is_a(&self, specials: &[ElementId], general: ElementId) -> bool {
        specials.iter().any(|&special| self.is_a(special, general))
    }

    /// Whether whatever has all of `specials` has all of `generals`.
    pub fn implies(&self, specials: &[ElementId], generals: &[ElementId]) -> bool {
        generals.iter().all(|&general| self.any_is_a(specials, general))
    }

    /// These elements and all that they specialise, without going past one that `is_wanted`
    /// refuses.
    pub fn ancestry(
        &self,
        of: &[ElementId],
        mut is_wanted: impl FnMut(ElementId) -> bool,
    ) -> Vec<ElementId> {
        if let [only] = *of
            && self.generals(only).is_empty()
        {
            return Vec::from_iter(is_wanted(only).then_some(only));
        }
        let mut seen = FxHashSet::default();
        let mut is_new = |id: &ElementId| seen.insert(*id) && is_wanted(*id);
        let mut found: Vec<_> = of.iter().copied().filter(&mut is_new).collect();
        let mut next = 0;
        while let Some(&id) = found.get(next) {
            found.extend(self.generals(id).iter().copied().filter(&mut is_new));
            next += 1;
        }
        found
    }

    pub fn most_specific(&self, mut all: Vec<ElementId>) -> Classes {
        all.sort_unstable();
        all.dedup();
        if all.len() <= FEW {
            let is_general = |id| all.iter().any(|&other| other != id && self.is_a(other, id));
            return all.iter().copied().filter(|&id| !is_general(id)).collect();
        }
        let floor = all.iter().map(|&id| self.depth(id)).min().unwrap_or(0);
        let above: Vec<_> = all.iter().flat_map(|&id| self.generals(id)).copied().collect();
        let above = FxHashSet::from_iter(self.ancestry(&above, |id| self.depth(id) >= floor));
        all.into_iter().filter(|id| !above.contains(id)).collect()
    }

    /// The most specific of several sets, shared with one of them where that is all there is.
    pub fn merge<'s>(&self, sets: impl IntoIterator<Item = &'s Classes>) -> Classes {
        let mut sets = sets.into_iter().filter(|set| !set.is_empty());
        let Some(first) = sets.next() else { return Classes::default() };
        let Some(second) = sets.next() else { return first.clone() };
        let all = [first, second].into_iter().chain(sets);
        self.most_specific(all.flat_map(|set| set.iter().copied()).collect())
    }
}

fn stated_generals(model: &BlockModel, id: ElementId) -> Ids {
    let element = &model[id];
    let paths = element.subsets.iter().chain(&element.references);
    let variation = element.owner.filter(|_| element.role == Role::Variant);
    (element.redefines.iter().chain(&element.types).chain(paths.filter_map(|path| path.last())))
        .copied()
        .chain(variation)
        .chain(named_value(model, id))
        .collect()
}

/// The variant, or the usage in a package, that an element is bound to. Each of those stands for a
/// type, so the element has that type.
fn named_value(model: &BlockModel, id: ElementId) -> Option<ElementId> {
    use crate::blocks::Kind::{Item, Occurrence, Part, Port};
    let path = model[id].value.as_ref().filter(|value| !value.is_default)?.expr.path()?;
    let (first, last) = (*path.first()?, *path.last()?);
    let is_named = model[last].role == Role::Variant
        || is_outermost(model, first) && enclosing(model, id).all(|outer| outer != first);
    let holder = if model[last].role == Role::Variant { model[last].owner? } else { last };
    let is_object = |id: ElementId| matches!(model[id].kind, Part | Item | Port | Occurrence);
    (is_named && (is_object(holder) || is_object(last) || is_object(id))).then_some(last)
}
