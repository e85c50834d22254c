//! The other places where a `satisfy` holds: each configuration that has or inherits it.
//!
//! `Fan` satisfies a limit on its supply, and `Rack` binds its fan's supply to 48 V. That fan's
//! values come from its owner, so the claim is asked of `Rack`, along the path `fan`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::blocks::{ElementId, Kind, Role};
use crate::elaborate::Elaborator;
use crate::elaborate::catalog::paths::is_outermost;
use crate::elaborate::designed::{Edge, Likeness};
use crate::reachable;

/// How many steps may go into the paths to one `satisfy`, beyond a few for each configuration.
const MAX_STEPS: usize = 10_000;

/// Where a `satisfy` is asked: in a design, at the end of a path.
pub(super) struct Place {
    pub design: ElementId,
    pub path: Vec<Edge>,
}

/// The graph of configurations, read upwards.
#[derive(Default)]
pub(super) struct Holders {
    /// What directly specialises each object in the model.
    specials: FxHashMap<ElementId, Vec<ElementId>>,
    by_class: FxHashMap<ElementId, Vec<usize>>,
    owners: FxHashMap<usize, Vec<(usize, Edge)>>,
    /// The configurations that are those of a root, a definition or a usage in a package.
    designs: FxHashMap<usize, ElementId>,
}

/// What a search found, and whether that is all.
#[derive(Default)]
pub(super) struct Places {
    pub found: Vec<Place>,
    pub is_partial: bool,
}

impl Elaborator<'_> {
    pub(super) fn holders(&mut self) -> Holders {
        let mut holders = Holders::default();
        if !self.model.ids().any(|id| self.model[id].kind == Kind::Satisfy) {
            return holders;
        }
        for id in self.model.ids().filter(|&id| self.catalog[id].nature.is_object()) {
            for &general in self.catalog.generals(id) {
                holders.specials.entry(general).or_default().push(id);
            }
        }
        for (index, designed) in self.designed.all.iter().enumerate() {
            for &class in designed.classes.iter() {
                holders.by_class.entry(class).or_default().push(index);
            }
            for edge in &designed.edges {
                holders.owners.entry(edge.child).or_default().push((index, edge.clone()));
            }
            if let [class] = designed.classes[..]
                && is_outermost(self.model, class)
                && self.is_design_of(index, class)
            {
                holders.designs.insert(index, class);
            }
        }
        for &root in &self.options.roots {
            holders.designs.insert(self.design_of(root), root);
        }
        holders
    }

    /// The places that have the `satisfy` `id` of `owner`, apart from those that are like one in
    /// `asked`. Each of those is a design with the families and variants on its path.
    pub(super) fn inheritors(
        &mut self,
        id: ElementId,
        owner: ElementId,
        asked: Vec<(ElementId, Vec<ElementId>)>,
        holders: &Holders,
    ) -> Places {
        let catalog = self.catalog.clone();
        let specials = |general| holders.specials.get(&general).into_iter().flatten().copied();
        let classes = reachable(vec![owner], specials);
        let of_class = |class| holders.by_class.get(class).into_iter().flatten().copied();
        let mut having: Vec<_> = classes.iter().flat_map(of_class).collect();
        having.sort_unstable();
        having.dedup();
        // A `satisfy` that redefines this one is asked in its own right.
        having.retain(|&it| {
            let own = catalog.feature(&self.designed.all[it].classes, id);
            own.is_none_or(|own| own.id() == id || self.model[own.id()].kind != Kind::Satisfy)
        });
        having.sort_by_key(|it| holders.designs.get(it).map_or(u32::MAX, |&it| catalog.depth(it)));

        let mut seen: FxHashSet<(Likeness, Vec<ElementId>)> = FxHashSet::default();
        let mut exact = FxHashSet::default();
        for (design, steps) in asked {
            let index = self.design_of(design);
            seen.insert((self.likeness(index), steps.clone()));
            exact.insert((design, steps));
        }
        let mut places = Places::default();
        let mut budget = MAX_STEPS + 8 * having.len();
        for start in having {
            let is_design = holders.designs.contains_key(&start);
            if !is_design && seen.contains(&(self.likeness(start), Vec::new())) {
                continue;
            }
            let mut pending: Vec<(usize, Vec<Edge>)> = vec![(start, Vec::new())];
            while let Some((at, path)) = pending.pop() {
                if let Some(&design) = holders.designs.get(&at) {
                    let steps: Vec<_> = path.iter().map(|it| catalog[it.step()].family).collect();
                    let is_new = seen.insert((self.likeness(at), steps.clone()))
                        || self.options.roots.contains(&design);
                    if is_new && exact.insert((design, steps)) && !self.is_in_library(design) {
                        places.found.push(Place { design, path });
                    }
                    continue;
                }
                for (whole, edge) in holders.owners.get(&at).into_iter().flatten() {
                    if path.is_empty() && self.is_plain_variant(*whole, edge, owner) {
                        continue;
                    }
                    let is_cycle = *whole == at || path.iter().any(|it| it.child == *whole);
                    budget = budget.saturating_sub(1);
                    if is_cycle || budget == 0 {
                        places.is_partial = true;
                    } else {
                        pending.push((*whole, [std::slice::from_ref(edge), &path].concat()));
                    }
                }
            }
        }
        places.found.sort_by_key(|it| (it.path.last().map_or(it.design, Edge::step), it.design));
        places
    }

    /// Whether an edge only picks a variant that adds no feature, of something that has `owner`.
    fn is_plain_variant(&self, whole: usize, edge: &Edge, owner: ElementId) -> bool {
        let [wide, narrow] = [whole, edge.child].map(|it| &self.designed.all[it].classes);
        edge.usage.is_none()
            && self.model[edge.step()].role == Role::Variant
            && self.catalog.any_is_a(wide, owner)
            && self.catalog.features(wide) == self.catalog.features(narrow)
    }
}
