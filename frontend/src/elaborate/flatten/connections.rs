//! What a connection joins, and whether it joins all of it.

use rustc_hash::FxHashMap;

use super::{Feature, FlatModel};
use crate::base::reachable;
use crate::elaborate::core::{Bounds, CoreModel};
use crate::model::blocks::{ElementId, Kind, Path, Role};
use crate::model::ledger::Construct;

/// The first declaration of a connection or a flow.
pub fn original(core: &CoreModel<'_>, id: ElementId) -> ElementId {
    if core.model.construct(id) != Some(Construct::Flow) {
        return core[id].root_feature;
    }
    let earlier = reachable(vec![id], |it| core.model[it].redefines.first().copied());
    earlier.last().copied().unwrap_or(id)
}

pub(super) fn flow_heirs(core: &CoreModel<'_>) -> FxHashMap<ElementId, Vec<ElementId>> {
    let model = core.model;
    let mut heirs: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for id in model.ids().filter(|&id| !model[id].redefines.is_empty()) {
        if model.construct(id) == Some(Construct::Flow) {
            heirs.entry(original(core, id)).or_default().push(id);
        }
    }
    heirs
}

impl FlatModel<'_> {
    /// Each end of a connection, its own or inherited, with the path to what is at that end.
    pub fn connected(&self, connection: ElementId) -> Vec<(Feature, Path)> {
        let core = self.core;
        let mut ends = Vec::new();
        for end in self.features(&[connection]).iter().filter(|it| core[it.id()].role == Role::End)
        {
            let declarations = core.ancestry(&end.declarations, |it| core[it].role == Role::End);
            let mut declarations = declarations.into_iter().map(|it| &core.model[it]);
            let path = declarations
                .find_map(|it| it.references.clone().or_else(|| it.value.as_ref()?.expr.path()));
            ends.extend(path.map(|path| (end.clone(), path)));
        }
        ends
    }

    /// How many of a connection each owner has, if any declaration says.
    fn stated_count(&self, id: ElementId) -> Option<Bounds> {
        let core = self.core;
        let redefined = reachable(vec![id], |it| core.redefined(it));
        let stated = redefined.iter().filter_map(|&it| core.model[it].multiplicity.as_ref());
        stated.map(|it| core.stated_bounds(it)).reduce(Bounds::meet)
    }

    /// Whether each owner of a connection has one, so that its rules hold.
    pub fn must_connect(&self, id: ElementId) -> bool {
        match self.stated_count(id) {
            Some(bounds) => bounds.least > 0 || bounds.is_vague,
            None => {
                self.core.undecided(&[id]).is_some()
                    || !self.connected(id).is_empty()
                    || !self.core.ends(id).is_empty()
            }
        }
    }

    /// Whether some redefinition takes a connection or a flow away, or moves one of its ends. What
    /// is stated of a class holds of its heirs, so no declaration of such a link can be stated.
    pub fn is_altered(&self, id: ElementId) -> bool {
        let core = self.core;
        let root = original(core, id);
        let heirs = self.flow_heirs.get(&root).map_or(core.redefinitions_of(root), Vec::as_slice);
        let paths =
            |it| core.ends(it).into_iter().map(|path| core.root_path(path)).collect::<Vec<_>>();
        let mut stated =
            heirs.iter().chain([&root]).map(|&it| paths(it)).filter(|it| !it.is_empty());
        let first = if heirs.is_empty() { None } else { stated.next() };
        let is_absent = |&it: &ElementId| {
            let count = core.model[it].multiplicity.as_ref();
            count.is_some_and(|count| core.stated_bounds(count).most == Some(0))
        };
        first.is_some_and(|first| stated.any(|it| it != first)) || heirs.iter().any(is_absent)
    }

    /// Whether an element is a connection that each of its owners has, between their own features.
    pub fn is_stated_connection(&self, id: ElementId) -> bool {
        let core = self.core;
        if core[id].kind != Kind::Connection || !core.is_feature(id) || !core[id].choices.is_empty()
        {
            return false;
        }
        let Some(owner) = core.model[id].owner.filter(|&it| core.is_structure(it)) else {
            return false;
        };
        self.must_connect(id)
            && !self.is_altered(id)
            && self.connected(id).iter().all(|(_, path)| core.starts_at_feature(owner, path))
    }

    /// How many of the things at this end are linked to each thing at the others.
    pub fn linked(&self, end: &Feature) -> Bounds {
        let core = self.core;
        let declarations = core.ancestry(&end.declarations, |it| core[it].role == Role::End);
        let stated = declarations.iter().filter_map(|&it| core.model[it].multiplicity.as_ref());
        stated.map(|it| core.stated_bounds(it)).fold(Bounds::ANY, Bounds::meet)
    }

    /// The most objects at the end of a path.
    fn most_at(&self, path: &Path) -> Option<u64> {
        path.iter()
            .try_fold(1, |most: u64, &step| Some(most.saturating_mul(self.core[step].bounds.most?)))
    }

    /// Whether a connection joins each member of what is at one of its `ends`. A connection from one
    /// thing to a collection does, unless a multiplicity leaves room for it not to.
    pub fn joins_each_member(
        &self,
        connection: ElementId,
        ends: &[(Feature, Path)],
        at: usize,
    ) -> bool {
        let Some(most) = self.most_at(&ends[at].1).or(Some(u64::MAX)).filter(|&most| most > 1)
        else {
            return true;
        };
        let mut others = ends.iter().enumerate().filter(|it| it.0 != at).map(|it| it.1);
        let has_room = |bounds: Bounds| bounds.most.is_none_or(|it| it >= most);
        if !others.clone().all(|(_, path)| self.most_at(path).is_some_and(|it| it <= 1)) {
            return others.all(|(end, _)| self.linked(end).least > 0);
        }
        let count = self.stated_count(connection);
        let is_each_linked =
            others.all(|(end, _)| self.linked(end).least > 0) && count.is_none_or(has_room);
        has_room(self.linked(&ends[at].0))
            && (is_each_linked || count.is_none_or(|count| count.least >= most))
    }

    /// Whether all that is at one of its `ends` is always linked, and so has the type of that end.
    pub fn gives_type(&self, connection: ElementId, ends: &[(Feature, Path)], at: usize) -> bool {
        ends.iter().all(|(_, path)| self.is_there(path, &ends[at].1))
            && self.joins_each_member(connection, ends, at)
    }

    /// Whether a path leads to something wherever another does.
    pub fn is_there(&self, path: &Path, other: &Path) -> bool {
        path.iter().enumerate().all(|(depth, &it)| {
            let bounds = self.core[it].bounds;
            bounds.least > 0 || !bounds.is_stated || other.starts_with(&path[..=depth])
        })
    }

    /// Whether a connection joins each thing at each of its `ends` to each thing at the others.
    pub fn joins_every_pair(&self, connection: ElementId, ends: &[(Feature, Path)]) -> bool {
        let mut collections =
            (0..ends.len()).filter(|&at| self.most_at(&ends[at].1).is_none_or(|it| it > 1));
        match (collections.next(), collections.next()) {
            (None, _) => true,
            (Some(at), None) => self.joins_each_member(connection, ends, at),
            (Some(_), Some(_)) => false,
        }
    }
}
