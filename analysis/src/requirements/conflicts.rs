//! The search for minimal conflicts: single demands and likely pairs first, and then Reiter's tree
//! of hitting sets, which leaves out a member of each known conflict and tests what remains.
//!
//! For example, let `{a, b}` be a known conflict among `a`, `b`, `c` and `d`. The search tests
//! `{b, c, d}` and `{a, c, d}`. If both can hold, there is no other conflict. If one cannot, it is
//! shrunk to a new minimal conflict.

use rustc_hash::FxHashSet;

use super::groups::{Group, Set};
use super::ids::DemandId;
use super::oracle::{Oracle, Probe};
use crate::base::Error;
use crate::verdict::Verdict;

/// A set can have exponentially many minimal conflicts, so each of these ends the search.
const MAX_ROUNDS: usize = 120;
const MAX_SPENT: usize = 2_000_000;
/// The most sets of demands that are left out of one group in turn.
const MAX_BRANCHES: usize = 400;
/// With more known conflicts than this, only one way to avoid them all is followed.
const MAX_BRANCHING_CONFLICTS: usize = 40;
/// The most members for which a conflict is shown to be minimal, which takes quadratic space.
pub const MAX_MEMBERS: usize = 256;
/// How many times finer each attempt to shrink a conflict cuts it.
const PIECES: usize = 8;

#[derive(Debug, Default)]
pub struct GroupConflicts {
    pub conflicts: Vec<Set>,
    /// The group has no other minimal conflict.
    pub is_complete: bool,
}

/// The conflicts of each group. `answer` is called once a round.
pub fn search(
    groups: &[Group],
    oracle: &mut Oracle,
    answer: impl Fn(&[Probe]) -> Result<Vec<Verdict>, Error>,
) -> Result<Vec<GroupConflicts>, Error> {
    let mut found: Vec<GroupConflicts> = groups.iter().map(|_| GroupConflicts::default()).collect();
    let mut active: Vec<usize> = (0..groups.len()).collect();
    for round in 0..=MAX_ROUNDS {
        // The first rounds take time in proportion to the model, and are never cut.
        let is_last = round == MAX_ROUNDS || round > 2 && oracle.spent > MAX_SPENT;
        active.retain(|&at| {
            let mut search =
                Search { group: &groups[at], oracle, conflicts: Vec::new(), has_gaps: false };
            let has_ended = search.run().is_some();
            found[at] = GroupConflicts {
                is_complete: has_ended && !search.has_gaps,
                conflicts: search.conflicts,
            };
            !has_ended
        });
        if is_last {
            break;
        }
        oracle.round(&answer)?;
        if active.is_empty() {
            break;
        }
    }
    Ok(found)
}

/// Each method gives `None` when it has to wait for a round.
struct Search<'a> {
    group: &'a Group,
    oracle: &'a mut Oracle,
    conflicts: Vec<Set>,
    has_gaps: bool,
}

pub fn without(set: &[DemandId], left_out: &[DemandId]) -> Set {
    set.iter().copied().filter(|demand| left_out.binary_search(demand).is_err()).collect()
}

impl Search<'_> {
    /// Whether each set is shown to be in conflict.
    fn clash(&mut self, sets: impl IntoIterator<Item = Set>) -> Option<Vec<Verdict>> {
        let design = self.group.design;
        self.oracle.ask_all(sets.into_iter().map(|set| Probe::Together { design, set }))
    }

    fn run(&mut self) -> Option<()> {
        let group = self.group;
        match self.clash([Vec::new(), group.all.clone()])?[..] {
            // Laws that nothing can obey are no fault of the requirements.
            [Verdict::Refuted, _] => self.has_gaps = true,
            [_, Verdict::Proved] => {}
            _ => {
                self.small_conflicts()?;
                self.hitting_sets()?;
            }
        }
        Some(())
    }

    fn small_conflicts(&mut self) -> Option<()> {
        let clusters = &self.group.clusters;
        let verdicts = self.clash(clusters.iter().map(|cluster| cluster.all.clone()))?;
        let mut sets: Vec<Set> = Vec::new();
        for (cluster, _) in clusters.iter().zip(verdicts).filter(|it| it.1 != Verdict::Proved) {
            sets.extend(cluster.all.iter().map(|&demand| vec![demand]));
            sets.extend(cluster.may_conflict.iter().map(|pair| pair.to_vec()));
        }
        let verdicts = self.clash(sets.clone())?;
        let mut alone = FxHashSet::default();
        for (set, _) in sets.into_iter().zip(verdicts).filter(|it| it.1 == Verdict::Refuted) {
            if set.iter().all(|demand| !alone.contains(demand)) {
                if let [only] = set[..] {
                    alone.insert(only);
                }
                self.conflicts.push(set);
            }
        }
        Some(())
    }

    fn hitting_sets(&mut self) -> Option<()> {
        loop {
            let rests: Vec<Set> =
                self.hitters().iter().map(|hitter| without(&self.group.all, hitter)).collect();
            let verdicts = self.clash(rests.clone())?;
            let Some(at) = verdicts.iter().position(|&verdict| verdict == Verdict::Refuted) else {
                self.has_gaps |= verdicts.contains(&Verdict::Unknown);
                return Some(());
            };
            let conflict = self.shrink(rests[at].clone())?;
            self.conflicts.push(conflict);
        }
    }

    /// The least sets that have a member of each known conflict, or just one if there are too many.
    fn hitters(&mut self) -> Vec<Set> {
        let has = |set: &Set, demand: &DemandId| set.binary_search(demand).is_ok();
        let mut hitters = vec![Set::new()];
        for conflict in &self.conflicts {
            let (mut kept, missing): (Vec<Set>, Vec<Set>) =
                hitters.into_iter().partition(|hitter| conflict.iter().any(|it| has(hitter, it)));
            if kept.len() + missing.len() * conflict.len() > MAX_BRANCHES
                || self.conflicts.len() > MAX_BRANCHING_CONFLICTS
            {
                self.has_gaps = true;
                return vec![self.one_hitter()];
            }
            let earlier = kept.len();
            for (hitter, &demand) in
                missing.iter().flat_map(|it| conflict.iter().map(move |demand| (it, demand)))
            {
                let mut grown = hitter.clone();
                grown.insert(grown.partition_point(|&other| other < demand), demand);
                if !kept[..earlier].iter().any(|less| less.iter().all(|it| has(&grown, it))) {
                    kept.push(grown);
                }
            }
            hitters = kept;
        }
        hitters
    }

    fn one_hitter(&self) -> Set {
        let mut hitter = std::collections::BTreeSet::new();
        for conflict in &self.conflicts {
            if conflict.iter().all(|demand| !hitter.contains(demand)) {
                hitter.extend(conflict.last());
            }
        }
        hitter.into_iter().collect()
    }

    /// A conflict within one, by dropping pieces of it, and finer ones when none can go.
    fn shrink(&mut self, mut conflict: Set) -> Option<Set> {
        let mut pieces = PIECES;
        loop {
            let size = conflict.len().div_ceil(pieces).max(1);
            let verdicts =
                self.clash(conflict.chunks(size).map(|piece| without(&conflict, piece)))?;
            let spare = conflict.chunks(size).zip(verdicts).filter(|it| it.1 == Verdict::Refuted);
            // Each spare piece can go alone, so try the first few of them together.
            let mut rests: Vec<Set> = Vec::new();
            for (piece, _) in spare {
                rests.push(without(rests.last().unwrap_or(&conflict), piece));
            }
            let verdicts = self.clash(rests.clone())?;
            match verdicts.iter().rposition(|&verdict| verdict == Verdict::Refuted) {
                Some(least) => (conflict, pieces) = (rests.swap_remove(least), PIECES),
                None if size == 1 || pieces >= MAX_MEMBERS => return Some(conflict),
                None => pieces = (pieces * PIECES).min(MAX_MEMBERS),
            }
        }
    }
}
