//! Finds the cells of a diagram. Most circles are in one long disjointness, and only the few outside
//! it can overlap them, so the work grows with the cells and not with the pairs of circles.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use abd_kernel::{Op, Term};
use abd_logic::DerivedRules;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Cell, CellId, CircleId, Venn};
use crate::ids::Id;

/// A diagram may have this many cells, beside two for each circle.
const SPARE_CELLS: usize = 300;
/// With more parts than this that nothing keeps apart, their overlaps are too many to draw.
const MOST_LOOSE_PARTS: usize = 4;
/// A circle may lie within this many others, as the search is cubic in that.
const MOST_NESTED: usize = 100;
/// How many regions may be looked at for each cell that is allowed.
const TRIES_PER_CELL: usize = 40;

/// The search in one diagram.
struct Search<'a> {
    /// The place of each circle in the order of the search: a cell is found from its first circle.
    places: FxHashMap<CircleId, usize>,
    circles: &'a [CircleId],
    /// The disjointness that lists the most circles, and the circles that do not stand alone in it.
    longest: Option<usize>,
    outside: Vec<CircleId>,
    found: Vec<Vec<CircleId>>,
    most_cells: usize,
    tries: usize,
}

impl Venn<'_> {
    /// Draws the cells, and says whether every overlap is shown.
    pub(crate) fn draw_cells(&mut self) -> bool {
        self.is_drawn = true;
        let mut is_whole = true;
        for circles in self.diagrams(CircleId::all(&self.circles)) {
            if self.loose_parts(&circles) > MOST_LOOSE_PARTS || !self.draw_diagram(circles.clone())
            {
                self.draw_apart(circles);
                is_whole = false;
            }
        }
        is_whole
    }

    /// These circles, in groups that share a diagram.
    fn diagrams(&mut self, circles: impl IntoIterator<Item = CircleId>) -> Vec<Vec<CircleId>> {
        let mut diagrams: BTreeMap<CircleId, Vec<CircleId>> = BTreeMap::new();
        for circle in circles {
            diagrams.entry(self.diagram_of(circle)).or_default().push(circle);
        }
        diagrams.into_values().collect()
    }

    /// The fillers of the properties that have no others within them, one from any that are equal.
    pub(crate) fn innermost(&self) -> Vec<Term> {
        let is_named = |circle: CircleId| match self.p.view(self.circles[circle].term) {
            (Op::Fillers, &[_, property]) => self.p.as_named(property).is_some(),
            _ => false,
        };
        let mut circles: Vec<_> = CircleId::all(&self.circles)
            .filter(|&circle| is_named(circle))
            .map(|circle| (circle, self.closed(Vec::new(), circle)))
            .collect();
        circles.sort_by_key(|(_, within)| Reverse(within.len()));
        let mut outer = FxHashSet::default();
        circles.retain(|(circle, within)| {
            let is_innermost = !outer.contains(circle);
            outer.extend(within.iter().copied());
            is_innermost
        });
        circles.into_iter().map(|(circle, _)| self.circles[circle].term).collect()
    }

    /// How many circles lie directly within all the parts, and in no disjointness.
    fn loose_parts(&self, circles: &[CircleId]) -> usize {
        let parts = self.circle(self.p.parts_of(self.owner));
        let is_loose = |circle: &&super::Circle| {
            circle.listed.is_empty()
                && matches!(circle.within[..], [(wide, _)] if Some(wide) == parts)
        };
        circles.iter().map(|&circle| &self.circles[circle]).filter(is_loose).count()
    }

    /// With too many overlaps, gives up on the count of all parts, which is what ties unrelated
    /// circles together. Past that, a circle is its own cell and nothing is known of its overlaps.
    fn draw_apart(&mut self, mut circles: Vec<CircleId>) {
        let parts = self.circle(self.p.parts_of(self.owner));
        circles.retain(|&circle| Some(circle) != parts);
        self.numbers.retain(|_, circle| Some(*circle) != parts);
        for &circle in &circles {
            self.circles[circle].within.retain(|within| Some(within.0) != parts);
            self.circles[circle].joined = circle;
        }
        self.is_drawn = false;
        for &circle in &circles {
            for wide in self.circles[circle].within.clone() {
                _ = self.add_sets(&[self.circles[circle].term, self.circles[wide.0].term]);
            }
        }
        self.is_drawn = true;
        for circles in self.diagrams(circles) {
            if !self.draw_diagram(circles.clone()) {
                for circle in circles {
                    self.add_cell(self.circles[circle].term, vec![circle]);
                }
            }
        }
    }

    fn draw_diagram(&mut self, mut circles: Vec<CircleId>) -> bool {
        let nesting = |circle| self.closed(Vec::new(), circle).len();
        circles.sort_by_cached_key(|&circle| Reverse(nesting(circle)));
        if circles.first().is_some_and(|&deepest| nesting(deepest) > MOST_NESTED) {
            return false;
        }
        let mut tallies: BTreeMap<usize, usize> = BTreeMap::new();
        for at in circles.iter().flat_map(|&circle| self.lone_places(circle)) {
            *tallies.entry(at.0).or_default() += 1;
        }
        let longest = tallies.into_iter().max_by_key(|&(_, tally)| tally).map(|(list, _)| list);
        let most_cells = SPARE_CELLS + 2 * circles.len();
        let mut search = Search {
            places: circles.iter().copied().zip(0..).collect(),
            outside: circles
                .iter()
                .copied()
                .filter(|&circle| self.lone_places(circle).all(|at| Some(at.0) != longest))
                .collect(),
            circles: &circles,
            longest,
            found: Vec::new(),
            most_cells,
            tries: TRIES_PER_CELL * most_cells,
        };
        for (place, &first) in circles.iter().enumerate() {
            if !self.extend(&mut search, &[], first, place, &mut Vec::new()) {
                return false;
            }
        }
        for inside in std::mem::take(&mut search.found) {
            self.add_cell(self.cell_term(&search, &inside), inside);
        }
        true
    }

    /// The places in disjointness facts where a circle stands by itself, and not in a union.
    pub(super) fn lone_places(&self, circle: CircleId) -> impl Iterator<Item = (usize, usize)> {
        let super::Circle { term, listed, .. } = &self.circles[circle];
        listed.iter().copied().filter(|&(list, position)| {
            self.p.args(self.p.formula(self.disjoint[list]))[position] == *term
        })
    }

    fn add_cell(&mut self, term: Term, circles: Vec<CircleId>) {
        let cell = CellId::after(&self.cells);
        for &circle in circles.iter() {
            self.circles[circle].cells.push(cell);
        }
        self.cell_numbers.insert(term, cell);
        self.cells.push(Cell { term, circles });
    }

    /// `inside` with one more circle and all that it lies within, sorted. It stops once that is too
    /// many to draw.
    fn closed(&self, mut inside: Vec<CircleId>, circle: CircleId) -> Vec<CircleId> {
        let mut pending = vec![circle];
        let most = inside.len() + MOST_NESTED;
        while let Some(next) = pending.pop().filter(|_| inside.len() <= most) {
            if let Err(at) = inside.binary_search(&next) {
                inside.insert(at, next);
                pending.extend(self.circles[next].within.iter().map(|within| within.0));
            }
        }
        inside
    }

    /// Whether no disjointness lists two of these circles apart.
    fn can_meet(&self, inside: &[CircleId]) -> bool {
        let mut listed: Vec<_> =
            inside.iter().flat_map(|&circle| &self.circles[circle].listed).collect();
        listed.sort_unstable();
        listed.windows(2).all(|pair| pair[0].0 != pair[1].0 || pair[0] == pair[1])
    }

    /// The other circles that could overlap a region within `inside`.
    fn rivals(&self, search: &Search<'_>, inside: &[CircleId]) -> impl Iterator<Item = CircleId> {
        let is_listed = inside.iter().any(|&circle| {
            self.circles[circle].listed.iter().any(|at| Some(at.0) == search.longest)
        });
        let candidates = if is_listed { &search.outside[..] } else { search.circles };
        let possible = candidates.iter().copied().filter(|circle| !inside.contains(circle));
        possible
            .filter(|&circle| self.can_meet(&self.closed(inside.to_vec(), circle)))
            .collect::<Vec<_>>()
            .into_iter()
    }

    /// Finds each cell within `inside` and `circle`, in no circle before `place` or `excluded`.
    fn extend(
        &self,
        search: &mut Search<'_>,
        inside: &[CircleId],
        circle: CircleId,
        place: usize,
        excluded: &mut Vec<CircleId>,
    ) -> bool {
        let inside = self.closed(inside.to_vec(), circle);
        search.tries = search.tries.saturating_sub(1);
        let is_allowed = |one: &CircleId| {
            search.places.get(one).is_some_and(|&at| at >= place) && !excluded.contains(one)
        };
        if !inside.iter().all(is_allowed) || !self.can_meet(&inside) {
            return true;
        }
        let rivals: Vec<CircleId> = if place + 1 < search.circles.len() {
            self.rivals(search, &inside).filter(is_allowed).collect()
        } else {
            Vec::new()
        };
        let kept = excluded.len();
        for rival in rivals {
            if search.tries == 0 || !self.extend(search, &inside, rival, place, excluded) {
                return false;
            }
            excluded.push(rival);
        }
        excluded.truncate(kept);
        let mut inclusions = inside.iter().flat_map(|&one| &self.circles[one].inclusions);
        let is_broken = |sides: [Term; 2]| {
            sides.map(|set| self.holds(set, &inside)) == [Some(true), Some(false)]
        };
        if !inclusions.any(|&fact| self.p.sides(fact).is_ok_and(is_broken)) {
            search.found.push(inside);
        }
        search.found.len() <= search.most_cells
    }

    /// Its narrowest circles, less those that could overlap it. Most often that is one circle.
    fn cell_term(&self, search: &Search<'_>, inside: &[CircleId]) -> Term {
        let mut ordered = inside.to_vec();
        // Of circles that a closure makes equal, the property declared last is the one that names the
        // members, and a proof about them then needs no closure.
        let declared = |circle: CircleId| {
            self.p
                .args(self.circles[circle].term)
                .last()
                .and_then(|&property| self.p.as_named(property))
        };
        ordered.sort_by_cached_key(|&circle| {
            Reverse((self.closed(Vec::new(), circle).len(), declared(circle)))
        });
        let mut operands = Vec::new();
        let mut implied = Vec::new();
        for circle in ordered {
            if implied.binary_search(&circle).is_err() {
                operands.push(self.circles[circle].term);
                implied = self.closed(implied, circle);
            }
        }
        let rivals: Vec<Term> =
            self.rivals(search, inside).map(|circle| self.circles[circle].term).collect();
        if !rivals.is_empty() {
            operands.push(self.p.make(Op::Not, &[self.p.union(&rivals)]));
        }
        self.p.intersection(&operands)
    }
}
