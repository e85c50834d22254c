//! Which values bindings may make equal, whichever parts have them.
//!
//! With `bind a.volts = bus; attribute shown = bus;`, each of `volts` and `bus` leads to the other,
//! and `shown` leads to both. This is asked only where the paths themselves cannot be followed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::aliases::through_result;
use super::effects::contents;
use crate::base::reachable;
use crate::elaborate::core::{Category, CoreModel};
use crate::model::blocks::{ElementId, Kind};
use crate::model::ledger::Construct;

type Edges = FxHashMap<ElementId, Vec<ElementId>>;

/// Every element in it is a root feature.
#[derive(Default)]
pub(super) struct Ties {
    next: Edges,
    /// Those with a default in some instance.
    defaults: FxHashSet<ElementId>,
    /// Those that lead to one with a default.
    before_defaults: FxHashSet<ElementId>,
    /// Those that `=`, a variation, a calculation or a flow gives a value in some instance.
    given: FxHashSet<ElementId>,
}

impl Ties {
    pub(super) fn of(core: &CoreModel<'_>) -> Self {
        let mut all = Self::default();
        let mut previous = Edges::default();
        let mut tie = |from: ElementId, to: ElementId| {
            let [from, to] = [from, to].map(|it| core[it].root_feature);
            all.next.entry(from).or_default().push(to);
            previous.entry(to).or_default().push(from);
        };
        let mut fed = FxHashSet::default();
        for id in core.model.ids() {
            let element = &core.model[id];
            let feature = core[id].root_feature;
            let ends = || core.ends(id).into_iter().filter_map(|path| path.last().copied());
            if core[id].kind == Kind::Binding
                && let [a, b] = ends().collect::<Vec<_>>()[..]
            {
                tie(a, b);
                tie(b, a);
            } else if core.model.construct(id) == Some(Construct::Flow) {
                fed.extend(ends().next_back());
            } else if element.is_variation || core[id].kind == Kind::Calculation {
                all.given.insert(feature);
                if let Some(named) = through_result(core, &[id]).and_then(|mut path| path.pop()) {
                    tie(id, named);
                }
            } else if let Some(value) = &element.value {
                if !value.is_default {
                    all.given.insert(feature);
                    if let Some(named) = value.expr.path().and_then(|mut path| path.pop()) {
                        tie(id, named);
                    }
                } else if core[id].category == Category::Value {
                    all.defaults.insert(feature);
                }
            }
        }
        let carried = fed.into_iter().flat_map(|it| contents(core, it));
        all.given.extend(carried.map(|it| core[it].root_feature));
        let defaults = Vec::from_iter(all.defaults.iter().copied());
        let before = reachable(defaults, |it| previous.get(&it).into_iter().flatten().copied());
        all.before_defaults.extend(before);
        all
    }

    pub(super) fn leads_to_default(&self, feature: ElementId) -> bool {
        self.before_defaults.contains(&feature)
    }

    /// Whether something may give a feature its value, other than by way of the features `apart`.
    pub(super) fn may_be_given(&self, feature: ElementId, apart: &[ElementId]) -> bool {
        self.given.contains(&feature)
            || self.reach(feature, apart).iter().any(|it| self.given.contains(it))
    }

    /// Whether a binding between two features may override a default at or beyond the first.
    pub(super) fn may_override(&self, near: ElementId, far: ElementId) -> bool {
        self.leads_to_default(near) && self.may_be_given(far, &[near])
    }

    /// The features with a default that one end of a binding leads to, other than through the other end.
    pub(super) fn defaults_beyond(&self, near: ElementId, far: ElementId) -> Vec<ElementId> {
        let mut all = self.reach(near, &[far]);
        all.retain(|it| self.defaults.contains(it));
        all
    }

    fn reach(&self, feature: ElementId, apart: &[ElementId]) -> Vec<ElementId> {
        reachable(vec![feature], |it| {
            self.next.get(&it).into_iter().flatten().copied().filter(|it| !apart.contains(it))
        })
    }
}
