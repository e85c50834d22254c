//! Proves what the diagram shows, by the kernel's `Sets`.
//!
//! Each proof is tried with the plainest facts first, so that a verdict lists an assumption only if
//! the step needs that kind of fact.

use abd_kernel::{Fact, KernelError, Op, Term};
use abd_logic::{Derived, DerivedRules};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{CellId, CircleId, Partition, Venn};
use crate::ids::Id;

/// How many cases a proof that some cells cover a set may split into.
const MOST_CASES: usize = 2_000;

/// The facts about some circles: plain inclusions, disjointness, and the other inclusions.
type Facts = [Vec<Fact>; 3];

impl Venn<'_> {
    /// The facts about these circles and all that they lie within. An inclusion that leads back to a
    /// circle met already, as a closed collection's does, is not among the plain ones.
    fn facts_about(&self, circles: impl IntoIterator<Item = CircleId>) -> Facts {
        let mut facts = Facts::default();
        let mut seen = FxHashSet::default();
        let mut pending: Vec<(CircleId, usize)> =
            circles.into_iter().map(|circle| (circle, 0)).collect();
        let mut heights: FxHashMap<CircleId, usize> = pending.iter().copied().collect();
        let mut next = 0;
        while let Some(&(id, height)) = pending.get(next) {
            let circle = &self.circles[id];
            for &(wide, fact) in circle.within.iter().filter(|within| seen.insert(within.1)) {
                let met = *heights.entry(wide).or_insert_with(|| {
                    pending.push((wide, height + 1));
                    height + 1
                });
                facts[if met < height { 2 } else { 0 }].push(fact);
            }
            facts[1].extend(
                circle
                    .listed
                    .iter()
                    .map(|at| self.disjoint[at.0])
                    .filter(|&fact| seen.insert(fact)),
            );
            facts[2].extend(circle.inclusions.iter().filter(|&&fact| seen.insert(fact)));
            next += 1;
        }
        facts
    }

    /// The circles that a cell's term says it lies in.
    fn narrowest(&self, cell: CellId) -> impl Iterator<Item = CircleId> {
        let term = &self.cells[cell].term;
        let operands = if self.circle(*term).is_some() {
            std::slice::from_ref(term)
        } else {
            self.p.operands(&Op::And, term)
        };
        operands.iter().filter_map(|&one| self.circle(one))
    }

    /// Runs `prove` on ever more of the facts, and at last on all that there are.
    fn with_few(
        &self,
        given: &[Fact],
        facts: &Facts,
        mut prove: impl FnMut(&[Fact]) -> Derived,
    ) -> Derived {
        let [within, apart, other] = facts;
        let choices: [&[&[Fact]]; 5] =
            [&[], &[within], &[within, other], &[within, apart], &[within, apart, other]];
        let useful = choices
            .into_iter()
            .filter(|lists| lists.iter().skip(1).chain(lists.last()).all(|list| !list.is_empty()));
        for lists in useful {
            if let Ok(fact) = prove(&[given, &lists.concat()].concat()) {
                return Ok(fact);
            }
        }
        prove(&[given, &self.facts_about(CircleId::all(&self.circles)).concat()].concat())
    }

    /// `cell subtype set`, with the help of some further facts.
    pub(crate) fn prove_within(&self, cell: CellId, set: Term, given: &[Fact]) -> Derived {
        let goal = self.p.subtype(self.cells[cell].term, set);
        if let [stated] = *given
            && self.p.formula(stated) == goal
        {
            return Ok(stated);
        }
        self.with_few(given, &self.facts_about(self.narrowest(cell)), |facts| {
            self.p.sets(goal, facts)
        })
    }

    /// `None` unless the set is made of drawn circles.
    pub(crate) fn partition(&mut self, set: Term) -> Option<Partition> {
        if let Some(&cached) = self.partitions.get(&set) {
            return cached;
        }
        let proved = self.cells_of(set).and_then(|cells| self.prove_partition(set, cells).ok());
        self.partitions.insert(set, proved);
        proved
    }

    fn prove_partition(&self, set: Term, mut cells: Vec<CellId>) -> Result<Partition, KernelError> {
        let mut circles: Vec<CircleId> =
            cells.iter().flat_map(|&cell| self.cells[cell].circles.iter().copied()).collect();
        circles.extend(self.entrances(set));
        circles.sort_unstable();
        circles.dedup();
        // A wider circle's own facts say nothing of how this set divides.
        let is_inner = |circle: &CircleId| {
            self.circles[*circle].cells.iter().all(|cell| cells.binary_search(cell).is_ok())
        };
        let mut facts = self.facts_about(circles.iter().copied());
        facts[2] =
            std::mem::take(&mut self.facts_about(circles.iter().copied().filter(is_inner))[2]);

        let disjoint =
            if cells.is_empty() { None } else { Some(self.prove_disjoint(&mut cells, &facts)?) };
        let p = self.p;
        let pieces = cells.iter().map(|&cell| self.cells[cell].term).collect::<Vec<_>>();
        let whole = p.union(&pieces);
        let mut cases = MOST_CASES;
        let equation = self
            .with_few(&[], &facts, |facts| p.sets(p.equal(set, whole), facts))
            .or_else(|_| {
                let facts = self.facts_about(CircleId::all(&self.circles)).concat();
                let covered =
                    self.prove_covered(&mut vec![set], whole, &facts, &circles, &mut cases)?;
                let inside = cells.iter().map(|&cell| self.prove_within(cell, set, &[]));
                p.sets(
                    p.equal(set, whole),
                    &inside.chain([Ok(covered)]).collect::<Result<Vec<_>, _>>()?,
                )
            })?;
        Ok(Partition { covering: equation, disjoint })
    }

    /// `the intersection of region subtype whole`, by cases on the circles left.
    fn prove_covered(
        &self,
        region: &mut Vec<Term>,
        whole: Term,
        facts: &[Fact],
        left: &[CircleId],
        cases: &mut usize,
    ) -> Derived {
        let p = self.p;
        *cases = cases.checked_sub(1).ok_or(KernelError::Limit("the cases of a diagram"))?;
        let goal = p.subtype(p.intersection(region), whole);
        p.sets(goal, facts).or_else(|error| {
            let (&next, left) = left.split_first().ok_or(error)?;
            let mut halves = Vec::new();
            for half in [self.circles[next].term, p.not(self.circles[next].term)] {
                region.push(half);
                halves.push(self.prove_covered(region, whole, facts, left, cases)?);
                region.pop();
            }
            p.sets(goal, &halves)
        })
    }

    /// The disjointness of some cells, which it puts in the order that the fact has them.
    fn prove_disjoint(&self, cells: &mut [CellId], facts: &Facts) -> Derived {
        let p = self.p;
        let places = |cell: CellId| {
            self.circle(self.cells[cell].term)
                .into_iter()
                .flat_map(|circle| self.lone_places(circle))
        };
        let mut lists: Vec<usize> =
            cells.iter().flat_map(|&cell| places(cell)).map(|at| at.0).collect();
        lists.sort_unstable();
        let longest = lists
            .chunk_by(|a, b| a == b)
            .filter(|run| run.len() > 1)
            .max_by_key(|run| run.len())
            .map(|run| run[0]);
        let position = |cell| places(cell).find(|at| Some(at.0) == longest).map(|at| at.1);
        cells.sort_by_key(|&cell| position(cell));
        let positions: Vec<usize> = cells.iter().filter_map(|&cell| position(cell)).collect();
        let pieces: Vec<Term> = cells.iter().map(|&cell| self.cells[cell].term).collect();

        let listed = longest.map(|list| p.pick(self.disjoint[list], &positions)).transpose()?;
        p.disjoint_by_each(&pieces, listed, |apart| {
            self.with_few(&[], facts, |facts| p.sets(apart, facts))
        })
    }
}
