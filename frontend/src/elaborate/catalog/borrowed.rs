//! Parts that are taken apart from their owner: by a subset elsewhere, or as a root.
//!
//! Such a part keeps its own type and loses what its owner says of it, so where the owner says
//! anything, no counterexample is trusted.

use rustc_hash::FxHashSet;

use super::Catalog;
use super::paths::{enclosing, expressions, holder, is_outermost, mentions};
use crate::blocks::{ElementId, Path};

/// The usages and the roots that lose something which an owner says of them.
#[derive(Default)]
pub struct Borrowed {
    /// Those that subset such a part, and all that specialise them.
    pub usages: FxHashSet<ElementId>,
    pub roots: FxHashSet<ElementId>,
    /// All that subset another owner's part. Their members are shared in a way that is not stated.
    pub sharers: FxHashSet<ElementId>,
}

impl Catalog<'_> {
    pub(super) fn find_borrowed(&self, roots: &[ElementId]) -> Borrowed {
        let model = self.model;
        let far_paths = |id| self.borrowed_paths(id).map(move |path| (id, path));
        let borrowings: Vec<_> = model.ids().flat_map(far_paths).collect();
        if borrowings.is_empty() && !roots.iter().any(|&root| self.is_feature(root)) {
            return Borrowed::default();
        }
        let entangled = self.entangled();
        let says_more = |owners: Vec<ElementId>| {
            self.ancestry(&owners, |_| true).iter().any(|it| entangled.contains(it))
        };
        let owners_along = |path: &Path| {
            let holders = path.iter().filter_map(|&it| holder(model, it));
            holders.chain(path.iter().rev().skip(1).copied()).collect()
        };
        let sharers = borrowings.iter().map(|it| it.0).collect();
        let lossy = borrowings.into_iter().filter(|(_, path)| says_more(owners_along(path)));
        let mut usages: FxHashSet<_> = lossy.map(|(id, _)| id).collect();
        for &id in self.order.iter() {
            if self.generals(id).iter().any(|general| usages.contains(general)) {
                usages.insert(id);
            }
        }
        let is_lossy = |&root: &ElementId| {
            self.is_feature(root) && says_more(enclosing(model, root).collect())
        };
        Borrowed { usages, sharers, roots: roots.iter().copied().filter(is_lossy).collect() }
    }

    /// The paths to the objects that a usage subsets among the features of owners it is not in.
    fn borrowed_paths(&self, id: ElementId) -> impl Iterator<Item = &Path> {
        let element = &self.model[id];
        let is_in_package = is_outermost(self.model, id) && self[id].nature.is_object();
        let of_package = element.subsets.iter().chain(&element.references).filter(move |path| {
            is_in_package && path.last().is_some_and(|&last| self.is_feature(last))
        });
        self.named_supersets(id).chain(of_package)
    }

    /// The owners that say more of their parts than each part's own type does: by a binding, an
    /// assertion, or a value that a part reads from them.
    fn entangled(&self) -> FxHashSet<ElementId> {
        let (model, mut found) = (self.model, FxHashSet::default());
        for id in model.ids() {
            let owners = || enclosing(model, id).filter(|&it| self[it].nature.is_object());
            let owner = owners().next();
            if self.restricts(id) && !model[id].is_definition {
                found.extend(owner.map_or_else(|| self.restricted_by(id), |it| vec![it]));
            }
            let read = expressions(model, id).flat_map(mentions).filter_map(|it| holder(model, it));
            let reader = |holder| owners().find(|&it| self.is_a(it, holder));
            found.extend(read.filter_map(reader).filter(|&it| Some(it) != owner));
        }
        found
    }
}
