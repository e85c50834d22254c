//! Which elements specialise which, by any of typing, subsetting, redefinition and reference.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::paths::{enclosing, is_outermost};
use crate::blocks::{BlockModel, ElementId, Role};

/// Up to this many elements are compared in pairs, and more by marking their ancestors.
const FEW: usize = 8;

/// Sorted elements, none of which specialises another.
pub type Classes = Rc<[ElementId]>;

pub struct Lineage {
    generals: Vec<Box<[ElementId]>>,
    /// The longest way up. An element is deeper than all that it specialises, which cuts searches.
    depths: Vec<u32>,
    /// Every element, after all that it specialises.
    pub order: Vec<ElementId>,
    answers: RefCell<FxHashMap<(ElementId, ElementId), bool>>,
    /// The empty set, which most sets are. Sharing it spares each an allocation.
    pub none: Classes,
}

impl Lineage {
    pub fn new(model: &BlockModel) -> Self {
        let generals = model.ids().map(|id| stated_generals(model, id)).collect();
        let depths = vec![0; model.ids().len()];
        let (order, answers, none) = Default::default();
        let mut lineage = Self { generals, depths, order, answers, none };
        let mut is_entered = vec![false; model.ids().len()];
        let mut path = Vec::new();
        for start in model.ids() {
            path.push((start, 0));
            while let Some((id, next)) = path.pop() {
                if next == 0 && std::mem::replace(&mut is_entered[id.0 as usize], true) {
                    continue;
                }
                match lineage.generals(id).get(next) {
                    Some(&general) => path.extend([(id, next + 1), (general, 0)]),
                    None => lineage.place(id),
                }
            }
        }
        lineage
    }

    /// Puts an element after its generals. One that is not yet placed closes a cycle, through a
    /// variant or a value, and is dropped.
    fn place(&mut self, id: ElementId) {
        let mut generals = std::mem::take(&mut self.generals[id.0 as usize]).into_vec();
        generals.retain(|&general| self.depth(general) > 0);
        let above = generals.iter().map(|&general| self.depth(general)).max();
        self.depths[id.0 as usize] = above.unwrap_or(0) + 1;
        self.generals[id.0 as usize] = generals.into();
        self.order.push(id);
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
        let Some(first) = sets.next() else { return self.none.clone() };
        let Some(second) = sets.next() else { return first.clone() };
        let all = [first, second].into_iter().chain(sets);
        self.most_specific(all.flat_map(|set| set.iter().copied()).collect())
    }
}

fn stated_generals(model: &BlockModel, id: ElementId) -> Box<[ElementId]> {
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
