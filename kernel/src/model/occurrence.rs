//! Individuals of a model's unfolding, without unfolding it.
//!
//! An unshared node has one occurrence. An occurrence of a shared node may be left vague: some
//! member of an edge, or some occurrence anywhere. Whatever is decided about a vague occurrence holds
//! for each that it could be, because asking whether two of them are the same is refused.
//!
//! ```text
//! a Wing has an edge to 1000 of the node Rivet, and a and b are each some member of that edge
//! same(a, a) = Ok(true)      same(a, the wing) = Ok(false)      same(a, b) = Err(Shared)
//! ```

use rustc_hash::FxHashMap;

use super::layout::Layout;
use super::{Edge, NodeId, Place};
use crate::error::{Fuel, require};
use crate::{KernelError, Rational};

/// How many occurrences of shared nodes the check of one node or one axiom may make.
const MAX_OCCURRENCES: usize = 1 << 23;

/// One individual, or a bundle: all the members of an edge whose count is above 1.
/// The occurrence of an unshared node has that node's number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Occurrence(usize);

#[derive(Clone, Copy)]
struct Shared {
    node: NodeId,
    /// `None` for some occurrence anywhere.
    owner: Option<(Occurrence, u32)>,
    is_bundle: bool,
}

pub(super) struct Occurrences<'a> {
    pub layout: &'a Layout,
    shared: Vec<Shared>,
    owned: FxHashMap<(Occurrence, u32), Occurrence>,
    fuel: Fuel,
}

impl<'a> Occurrences<'a> {
    pub(super) fn new(layout: &'a Layout, fuel: Fuel) -> Self {
        Self { layout, shared: Vec::new(), owned: FxHashMap::default(), fuel }
    }

    /// Makes room. No occurrence from before may be used again.
    pub(super) fn forget(&mut self) {
        self.shared.clear();
        // Clearing takes as long as the most that it has held.
        if self.owned.capacity() > 64 {
            self.owned = FxHashMap::default()
        } else {
            self.owned.clear()
        }
    }

    #[inline]
    pub(super) fn spend(&self, steps: usize) -> Result<(), KernelError> {
        require(
            self.shared.len() <= MAX_OCCURRENCES,
            KernelError::Limit("the unfolding of a model"),
        )?;
        self.fuel.spend(steps as u64)
    }

    fn shared(&self, occurrence: Occurrence) -> Option<Shared> {
        Some(self.shared[occurrence.0.checked_sub(self.layout.standings.len())?])
    }

    fn add(&mut self, shared: Shared) -> Occurrence {
        self.shared.push(shared);
        Occurrence(self.layout.standings.len() + self.shared.len() - 1)
    }

    pub(super) fn unshared(&self, node: NodeId) -> Result<Occurrence, KernelError> {
        let standing =
            self.layout.standings.get(node.0 as usize).ok_or(KernelError::Missing("node"))?;
        require(!standing.is_shared, KernelError::Shared)?;
        Ok(Occurrence(node.0 as usize))
    }

    /// An occurrence of a node that could be any of them.
    pub(super) fn any_of(&mut self, node: NodeId) -> Result<Occurrence, KernelError> {
        match self.unshared(node) {
            Err(KernelError::Shared) => {
                Ok(self.add(Shared { node, owner: None, is_bundle: false }))
            }
            other => other,
        }
    }

    /// For each edge to a node, an occurrence that could be any member of that edge.
    pub(super) fn by_owner(&mut self, node: NodeId) -> Result<Vec<Occurrence>, KernelError> {
        let mut found = Vec::new();
        for &(owner, at) in self.layout.edges_to(node) {
            let owner = self.any_of(owner)?;
            let owned = self.owned(owner, at);
            found.push(self.member(owned));
        }
        Ok(found)
    }

    pub(super) fn node_of(&self, occurrence: Occurrence) -> NodeId {
        self.shared(occurrence).map_or(NodeId(occurrence.0 as u32), |shared| shared.node)
    }

    /// Its owner and the owner's edge, or `None` if it has no owner.
    pub(super) fn owner(
        &self,
        occurrence: Occurrence,
    ) -> Result<Option<(Occurrence, u32)>, KernelError> {
        let Some(shared) = self.shared(occurrence) else {
            let owner = self.layout.standings[occurrence.0].owner;
            return Ok(owner.map(|(node, edge)| (Occurrence(node.0 as usize), edge)));
        };
        shared.owner.map(Some).ok_or(KernelError::Shared)
    }

    pub(super) fn edges(&self, owner: Occurrence) -> &'a [Edge] {
        &self.layout.node(self.node_of(owner)).edges
    }

    /// The member of an individual's edge, or the bundle if it has several.
    pub(super) fn owned(&mut self, owner: Occurrence, at: u32) -> Occurrence {
        let edge = &self.edges(owner)[at as usize];
        if let Some(known) = self.unshared(edge.node).ok().or(self.owned.get(&(owner, at)).copied())
        {
            return known;
        }
        let is_bundle = edge.count != Rational::ONE;
        let made = self.add(Shared { node: edge.node, owner: Some((owner, at)), is_bundle });
        self.owned.insert((owner, at), made);
        made
    }

    /// How many individuals it is.
    pub(super) fn weight(&self, occurrence: Occurrence) -> Rational {
        match self.shared(occurrence) {
            Some(Shared { owner: Some((owner, at)), is_bundle: true, .. }) => {
                self.edges(owner)[at as usize].count.clone()
            }
            _ => Rational::ONE,
        }
    }

    /// An individual that could be any member of a bundle.
    pub(super) fn member(&mut self, occurrence: Occurrence) -> Occurrence {
        match self.shared(occurrence) {
            Some(bundle) if bundle.is_bundle => self.add(Shared { is_bundle: false, ..bundle }),
            _ => occurrence,
        }
    }

    /// Refuses a bundle where one particular individual is needed.
    pub(super) fn single(&self, occurrence: Occurrence) -> Result<Occurrence, KernelError> {
        require(self.weight(occurrence) == Rational::ONE, KernelError::Shared)?;
        Ok(occurrence)
    }

    pub(super) fn follow(
        &mut self,
        mut from: Occurrence,
        place: &Place,
    ) -> Result<Occurrence, KernelError> {
        let (up, down) = match place {
            Place::Node(node) => return self.unshared(*node),
            Place::Path { up, down } => (*up, down),
        };
        self.spend(1 + up as usize + down.len())?;
        for _ in 0..up {
            from = self.owner(from)?.ok_or(KernelError::Missing("owner"))?.0;
        }
        for &at in down {
            require((at as usize) < self.edges(from).len(), KernelError::Missing("edge"))?;
            let owned = self.owned(from, at);
            from = self.single(owned)?;
        }
        Ok(from)
    }

    /// Whether two are the same. `false` means that they share no individual.
    pub(super) fn same(&self, mut a: Occurrence, mut b: Occurrence) -> Result<bool, KernelError> {
        if a == b {
            return Ok(true);
        }
        while a != b {
            self.spend(1)?;
            if self.node_of(a) != self.node_of(b) {
                return Ok(false);
            }
            let ((a_owner, a_edge), (b_owner, b_edge)) =
                self.owner(a)?.zip(self.owner(b)?).ok_or(KernelError::Shared)?;
            if a_edge != b_edge {
                return Ok(false);
            }
            a = a_owner;
            b = b_owner;
        }
        // They lie along the same edges, through members that may or may not coincide.
        Err(KernelError::Shared)
    }

    /// Drops repeats, and refuses if two that are left could overlap.
    pub(super) fn distinct(
        &self,
        mut all: Vec<Occurrence>,
    ) -> Result<Vec<Occurrence>, KernelError> {
        let edge_of = |&one: &Occurrence| {
            let owner = self.owner(one).ok().flatten();
            (self.node_of(one), owner.map(|(owner, at)| (self.node_of(owner), at)), one)
        };
        self.spend(all.len())?;
        all.sort_by_cached_key(edge_of);
        all.dedup();
        for alike in all.chunk_by(|&a, &b| self.node_of(a) == self.node_of(b)) {
            // One with no known owner sorts first, and could be any of the others.
            require(alike.len() == 1 || self.owner(alike[0]).is_ok(), KernelError::Shared)?;
            for along in alike.chunk_by(|a, b| edge_of(a).1 == edge_of(b).1) {
                for (at, &a) in along.iter().enumerate() {
                    for &b in &along[..at] {
                        self.same(a, b)?;
                    }
                }
            }
        }
        Ok(all)
    }

    /// The member at `index` in the order of a set, which depends on its members alone: by edge if
    /// they have one owner, and otherwise by node.
    pub(super) fn nth(
        &self,
        mut members: Vec<Occurrence>,
        index: &Rational,
    ) -> Result<Option<Occurrence>, KernelError> {
        if members.len() > 1 {
            let owners =
                members.iter().map(|&one| self.owner(one)).collect::<Result<Vec<_>, _>>()?;
            if owners.iter().all(|owner| owner.zip(owners[0]).is_some_and(|(a, b)| a.0 == b.0)) {
                members.sort_by_key(|&one| self.owner(one).ok());
            } else {
                require(
                    members.iter().all(|&one| self.shared(one).is_none()),
                    KernelError::Shared,
                )?;
                members.sort_unstable();
            }
        }
        let mut passed = Rational::ZERO;
        let found = members.into_iter().find(|&one| {
            passed = &passed + &self.weight(one);
            passed >= *index
        });
        found.map(|one| self.single(one)).transpose()
    }

    /// Individuals that together stand for the whole unfolding, starting at `node`. A shared node
    /// that links above itself is met through each of its owners instead.
    pub(super) fn standing_for(&mut self, node: NodeId) -> Result<Vec<Occurrence>, KernelError> {
        let layout = self.layout;
        let needs_owner = |node| layout.standing(node).is_shared && layout.standing(node).reach > 0;
        let mut found = if needs_owner(node) { Vec::new() } else { vec![self.any_of(node)?] };
        let mut next = 0;
        while let Some(&owner) = found.get(next) {
            self.spend(self.edges(owner).len())?;
            for (at, _) in (0..).zip(self.edges(owner)).filter(|(_, edge)| needs_owner(edge.node)) {
                let owned = self.owned(owner, at);
                found.push(self.member(owned));
            }
            next += 1;
        }
        Ok(found)
    }
}
