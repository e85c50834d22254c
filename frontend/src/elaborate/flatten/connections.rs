//! What a connection joins, and whether it joins all of it.

use super::{Feature, FlatModel};
use crate::base::reachable;
use crate::elaborate::core::Bounds;
use crate::model::blocks::{ElementId, Kind, Path, Role};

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
            && self.connected(id).iter().all(|(_, path)| core.starts_at_feature(owner, path))
    }

    /// How many of the things at this end are linked to each thing at the others.
    fn linked(&self, end: &Feature) -> Bounds {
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
        others.clone().all(|(end, _)| self.linked(end).least > 0)
            || others.all(|(_, path)| self.most_at(path).is_some_and(|it| it <= 1))
                && has_room(self.linked(&ends[at].0))
                && self.stated_count(connection).is_none_or(has_room)
    }

    /// Whether all that is at one of its `ends` is always linked, and so has the type of that end.
    pub fn gives_type(&self, connection: ElementId, ends: &[(Feature, Path)], at: usize) -> bool {
        let own = &ends[at].1;
        let is_there = |path: &Path| {
            path.iter().enumerate().all(|(depth, &it)| {
                self.core[it].bounds.least > 0
                    || !self.core[it].bounds.is_stated
                    || own.starts_with(&path[..=depth])
            })
        };
        ends.iter().all(|(_, path)| is_there(path)) && self.joins_each_member(connection, ends, at)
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
