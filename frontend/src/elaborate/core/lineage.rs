//! Which elements specialise which, by any of typing, subsetting, redefinition and reference.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::CoreModel;
use crate::base::with_stack;
use crate::model::blocks::{BlockModel, ById, Cover, ElementId, Role, enclosing, is_outermost};

/// Up to this many elements are compared in pairs, and more by marking their ancestors.
const FEW: usize = 8;

/// Sorted elements, none of which specialises another.
pub type Classes = SmallVec<[ElementId; 4]>;

pub fn just(id: ElementId) -> Classes {
    Classes::from_slice(&[id])
}

pub(super) struct Lineage {
    generals: ById<Classes>,
    /// The longest way up. An element is deeper than all that it specialises, which cuts searches.
    depths: ById<u32>,
    order: Vec<ElementId>,
    /// Each set shares all but a few entries with that of the element's deepest general.
    ancestors: ById<OnceLock<im::OrdSet<ElementId>>>,
}

impl Lineage {
    pub(super) fn new(model: &BlockModel) -> Self {
        let mut generals: ById<_> = model.ids().map(|id| stated_generals(model, id)).collect();
        let mut depths = ById::filled(model, 0);
        let mut is_entered = ById::filled(model, false);
        let mut order = Vec::with_capacity(model.ids().len());
        let mut path = Vec::new();
        for start in model.ids() {
            path.push((start, 0));
            while let Some((id, next)) = path.pop() {
                if next == 0 && std::mem::replace(&mut is_entered[id], true) {
                    continue;
                }
                if let Some(&general) = generals[id].get(next) {
                    path.extend([(id, next + 1), (general, 0)]);
                    continue;
                }
                // A general that is not yet placed closes a cycle, through a variant or a value.
                generals[id].retain(|general| depths[*general] > 0);
                depths[id] = generals[id].iter().map(|&it| depths[it]).max().unwrap_or(0) + 1;
                order.push(id);
            }
        }
        Self { generals, depths, order, ancestors: ById::filled(model, OnceLock::new()) }
    }
}

impl CoreModel<'_> {
    /// Every element, after all that it specialises.
    pub fn order(&self) -> &[ElementId] {
        &self.lineage.order
    }

    /// A covering set that is not asserted, and of whose subtypes these classes have none.
    pub fn unmet_cover(&self, classes: &[ElementId]) -> Option<&Cover> {
        let has = |class: &ElementId| self.any_is_a(classes, *class);
        self.model.covers().iter().find(|it| has(&it.general) && !it.subtypes.iter().any(has))
    }

    pub fn depth(&self, id: ElementId) -> u32 {
        self.lineage.depths[id]
    }

    /// What an element directly specialises, with what it redefines first.
    pub fn generals(&self, id: ElementId) -> &[ElementId] {
        &self.lineage.generals[id]
    }

    /// The general that an element most likely inherits most from.
    pub fn deepest_general(&self, id: ElementId) -> Option<ElementId> {
        self.generals(id).iter().copied().max_by_key(|&it| self.depth(it))
    }

    pub fn is_a(&self, special: ElementId, general: ElementId) -> bool {
        let floor = self.depth(general);
        let leads_there = |&it: &ElementId| {
            it == general || self.depth(it) > floor && self.ancestors(it).contains(&general)
        };
        special == general
            || self.depth(special) > floor && self.generals(special).iter().any(leads_there)
    }

    fn ancestors(&self, id: ElementId) -> &im::OrdSet<ElementId> {
        self.lineage.ancestors[id].get_or_init(|| {
            let deepest = self.deepest_general(id);
            let mut all =
                deepest.map(|it| with_stack(|| self.ancestors(it).clone())).unwrap_or_default();
            all.extend(self.ancestry(&[id], |it| !all.contains(&it)));
            all
        })
    }

    pub fn any_is_a(&self, specials: &[ElementId], general: ElementId) -> bool {
        specials.iter().any(|&special| self.is_a(special, general))
    }

    /// Whether whatever has all of `specials` has all of `generals`.
    pub fn implies(&self, specials: &[ElementId], generals: &[ElementId]) -> bool {
        generals.iter().all(|&general| self.any_is_a(specials, general))
    }

    /// These elements and all that they specialise.
    pub fn lineage_of(&self, ids: &[ElementId]) -> Vec<ElementId> {
        self.ancestry(ids, |_| true)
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

    /// The most specific of some classes and one more.
    pub fn narrowed(&self, classes: &[ElementId], class: ElementId) -> Classes {
        self.most_specific([classes, &[class]].concat())
    }
}

fn stated_generals(model: &BlockModel, id: ElementId) -> Classes {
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
    use crate::model::blocks::Kind::{Item, Occurrence, Part, Port};
    let path = model[id].value.as_ref().filter(|value| !value.is_default)?.expr.path()?;
    let first = *path.first()?;
    let last = *path.last()?;
    let is_named = model[last].role == Role::Variant
        || is_outermost(model, first) && enclosing(model, id).all(|outer| outer != first);
    let holder = if model[last].role == Role::Variant { model[last].owner? } else { last };
    let is_object = |id: ElementId| matches!(model[id].kind, Part | Item | Port | Occurrence);
    (is_named && (is_object(holder) || is_object(last) || is_object(id))).then_some(last)
}
