//! Parts that are taken apart from their owner: by a subset elsewhere, or as a root.
//!
//! Such a part keeps its own type and loses what its owner says of it. So where the owner says
//! anything, no counterexample is trusted.

use rustc_hash::FxHashSet;

use crate::elaborate::core::{Category, CoreModel};
use crate::elaborate::flatten::FlatModel;
use crate::model::blocks::{
    ElementId, Path, enclosing, expressions, holder, is_outermost, mentions,
};

/// The usages and the roots that lose something which an owner says of them.
#[derive(Default)]
pub struct Borrowed {
    /// Those that subset such a part, and all that specialise them.
    pub usages: FxHashSet<ElementId>,
    pub roots: FxHashSet<ElementId>,
    /// All that subset another owner's part. Their members are shared in a way that is not stated.
    pub sharers: FxHashSet<ElementId>,
}

impl Borrowed {
    pub const REASON: &str = "a part without the owner that restricts it";

    /// Whether no counterexample is trusted in a configuration with this class.
    pub fn spoils_claims(&self, core: &CoreModel<'_>, class: ElementId) -> bool {
        self.usages.contains(&class)
            || self.roots.contains(&class)
            || self.sharers.contains(&class) && !core.is_feature(class)
    }

    pub(super) fn of(flat: &FlatModel<'_>, roots: &[ElementId]) -> Self {
        let core = flat.core;
        let model = core.model;
        let borrowings: Vec<_> = model
            .ids()
            .flat_map(|id| borrowed_paths(core, id).map(move |path| (id, path)))
            .collect();
        let mut found = Self::default();
        if borrowings.is_empty() && !roots.iter().any(|&root| core.is_feature(root)) {
            return found;
        }
        let entangled = entangled_owners(flat);
        let says_more = |owners: Vec<ElementId>| {
            core.lineage_of(&owners).iter().any(|it| entangled.contains(it))
        };
        for (id, path) in borrowings {
            found.sharers.insert(id);
            let holders = path.iter().filter_map(|&it| holder(model, it));
            if says_more(holders.chain(path.iter().rev().skip(1).copied()).collect()) {
                found.usages.insert(id);
            }
        }
        for &id in core.order() {
            if core.generals(id).iter().any(|general| found.usages.contains(general)) {
                found.usages.insert(id);
            }
        }
        found.roots.extend(
            roots
                .iter()
                .filter(|&&it| core.is_feature(it) && says_more(enclosing(model, it).collect())),
        );
        found
    }
}

/// The paths to the objects that a usage subsets among the features of owners it is not in.
fn borrowed_paths<'c>(core: &'c CoreModel<'_>, id: ElementId) -> impl Iterator<Item = &'c Path> {
    let element = &core.model[id];
    let is_in_package = is_outermost(core.model, id) && core[id].category.is_object();
    let paths = element.subsets.iter().chain(&element.references);
    let of_package = paths
        .filter(move |path| is_in_package && path.last().is_some_and(|&it| core.is_feature(it)));
    core.named_supersets(id).chain(of_package)
}

/// The owners that say more of their parts than each part's own type does: by a binding, an
/// assertion, or a value that a part reads from them.
fn entangled_owners(flat: &FlatModel<'_>) -> FxHashSet<ElementId> {
    let core = flat.core;
    let model = core.model;
    let mut found = FxHashSet::default();
    for id in model.ids() {
        let owners = || enclosing(model, id).filter(|&it| core[it].category.is_object());
        let owner = owners().next();
        let is_rule = flat.restricts(id)
            || core[id].category == Category::Value
                && core[id].binding.is_some()
                && core[id].is_restricted;
        if is_rule && !model[id].is_definition {
            found.extend(if owner.is_some() { owners().collect() } else { core.restricted_by(id) });
        }
        for read in expressions(model, id).flat_map(mentions).filter_map(|it| holder(model, it)) {
            found.extend(owners().find(|&it| core.is_a(it, read)).filter(|&it| Some(it) != owner));
        }
    }
    found
}
