//! The fillers of one individual, as a Venn diagram.
//!
//! Each finite set that the individual's facts mention is a *circle*: a property's fillers, a
//! slice, or those of a set that have some type. A *cell* is a region that the facts do not rule
//! out. Every count and sum is split over cells, so that no member is counted twice, and each cell's
//! members have one list of types. Circles that no fact connects are left in separate diagrams.
//!
//! ```text
//! facts    front and driven are each within wheels
//! circles  wheels, front, driven
//! cells    front and driven, front alone, driven alone, the other wheels
//! so       count(front) = count(front and driven) + count(front alone)
//! ```

mod cells;
mod proofs;
#[cfg(test)]
mod tests;

use abd_kernel::{Fact, KernelError, Op, Proof, Rule, Term};
use abd_logic::{Derived, DerivedRules};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ids::{Id, id_type};

id_type! {
    /// A position among the circles of a diagram.
    CircleId
}

id_type! {
    /// A position among the cells of a diagram.
    CellId
}

/// How a set divides into cells.
#[derive(Clone, Copy, Debug)]
pub(super) struct Partition {
    /// `set = the union of its cells`
    pub covering: Fact,
    /// That the cells are disjoint, unless there are none.
    pub disjoint: Option<Fact>,
}

#[derive(Debug, Default)]
pub(super) struct Circle {
    pub term: Term,
    /// The circles that it is stated to lie within.
    within: Vec<(CircleId, Fact)>,
    /// The other inclusions that may bind its members: `left subtype right`.
    inclusions: Vec<Fact>,
    /// The disjointness facts that list it, and at which position.
    listed: Vec<(usize, usize)>,
    /// Facts `set subtype type` that may give its members a type.
    typings: Vec<Fact>,
    /// Towards the representative of its diagram.
    joined: CircleId,
    pub cells: Vec<CellId>,
}

#[derive(Debug)]
pub(super) struct Cell {
    pub term: Term,
    /// The circles that it lies in, sorted.
    pub circles: Vec<CircleId>,
}

/// Why the members of a cell have a type.
#[derive(Clone, Copy, Debug)]
pub(super) enum Typing {
    Range(CircleId),
    Stated(Fact),
}

pub(super) struct Venn<'p> {
    p: &'p Proof<'p>,
    owner: Term,
    pub circles: Vec<Circle>,
    numbers: FxHashMap<Term, CircleId>,
    /// The members of each union of circles, so that a wide one is tested at once.
    unions: FxHashMap<Term, FxHashSet<CircleId>>,
    disjoint: Vec<Fact>,
    pub cells: Vec<Cell>,
    cell_numbers: FxHashMap<Term, CellId>,
    /// No circle is added once the cells are drawn.
    is_drawn: bool,
    partitions: FxHashMap<Term, Option<Partition>>,
}

impl<'p> Venn<'p> {
    pub(super) fn new(p: &'p Proof<'p>, owner: Term) -> Self {
        Self {
            p,
            owner,
            circles: Vec::new(),
            numbers: FxHashMap::default(),
            unions: FxHashMap::default(),
            disjoint: Vec::new(),
            cells: Vec::new(),
            cell_numbers: FxHashMap::default(),
            is_drawn: false,
            partitions: FxHashMap::default(),
        }
    }

    pub(super) fn circle(&self, set: Term) -> Option<CircleId> {
        self.numbers.get(&set).copied()
    }

    pub(super) fn cell(&self, set: Term) -> Option<CellId> {
        self.cell_numbers.get(&set).copied()
    }

    /// Whether a set is made of the owner's circles by intersection, union and complement.
    pub(super) fn is_own(&self, set: Term) -> bool {
        match self.p.view(set) {
            _ if self.unions.contains_key(&set) => true,
            (Op::Fillers, &[owner, _]) => owner == self.owner && self.p.is_finite(set),
            (Op::Nothing, _) => true,
            (Op::Slice | Op::Not, &[of, ..]) => self.is_own(of),
            (Op::Or, sets) => sets.iter().all(|&one| self.is_own(one)),
            (Op::And, sets) => {
                sets.iter().any(|&one| self.p.is_finite(one) && self.is_own(one))
                    || sets.iter().all(|&one| self.is_own(one))
            }
            _ => false,
        }
    }

    /// Draws the circles of an own set, and lists them.
    fn draw(&mut self, set: Term, found: &mut Vec<CircleId>) -> Result<(), KernelError> {
        let (op, args) = self.p.view(set);
        match op {
            _ if let Some(cached) = self.circle(set) => found.push(cached),
            Op::Fillers | Op::Slice => found.push(self.add_circle(set)?),
            Op::And if !args.iter().all(|&one| self.is_own(one)) => {
                found.push(self.add_circle(set)?)
            }
            _ => {
                for &one in args.iter() {
                    self.draw(one, found)?;
                }
                if *op == Op::Or
                    && let Some(members) = args.iter().map(|&one| self.circle(one)).collect()
                {
                    self.unions.insert(set, members);
                }
            }
        }
        Ok(())
    }

    fn add_circle(&mut self, set: Term) -> Result<CircleId, KernelError> {
        let p = self.p;
        let id = CircleId::after(&self.circles);
        self.numbers.insert(set, id);
        self.circles.push(Circle { term: set, joined: id, ..Circle::default() });
        match p.view(set) {
            (Op::Fillers, &[_, property]) if p.typing(property).is_some_and(|typing| typing.2) => {
                self.add_inclusion(p.apply(Rule::Part, &[], &[set])?)?;
            }
            (Op::Slice, _) => {
                self.add_inclusion(p.conjunct(p.apply(Rule::Characterize, &[], &[set])?, 0)?)?
            }
            (Op::And, operands) => {
                let (own, types): (Vec<Term>, Vec<Term>) =
                    operands.iter().partition(|&&one| self.is_own(one));
                let base = p.intersection(&own);
                let class = p.intersection(&types);
                self.add_inclusion(p.sets(p.subtype(set, base), &[])?)?;
                self.add_typing(p.sets(p.subtype(set, class), &[])?)?;
                self.add_typing(
                    p.sets(p.subtype(p.intersection(&[base, p.not(set)]), p.not(class)), &[])?,
                )?;
            }
            _ => {}
        }
        Ok(id)
    }

    /// Draws own sets, and keeps all their circles in one diagram.
    pub(super) fn add_sets(&mut self, sets: &[Term]) -> Result<(), KernelError> {
        let mut found = Vec::new();
        if !self.is_drawn {
            for &set in sets.iter() {
                self.draw(set, &mut found)?;
            }
        }
        for pair in found.windows(2) {
            let first = self.diagram_of(pair[0]);
            let second = self.diagram_of(pair[1]);
            self.circles[first.max(second)].joined = first.min(second);
        }
        Ok(())
    }

    fn diagram_of(&mut self, mut circle: CircleId) -> CircleId {
        while self.circles[circle].joined != circle {
            let above = self.circles[self.circles[circle].joined].joined;
            self.circles[circle].joined = above;
            circle = above;
        }
        circle
    }

    /// Circles of which each member of a finite own set is in at least one.
    fn entrances(&self, set: Term) -> Vec<CircleId> {
        match self.p.view(set) {
            _ if let Some(circle) = self.circle(set) => vec![circle],
            (Op::Or, sets) => sets.iter().flat_map(|&one| self.entrances(one)).collect(),
            (Op::And, sets) => sets
                .iter()
                .find(|&&one| self.p.is_finite(one))
                .map_or(Vec::new(), |&one| self.entrances(one)),
            _ => Vec::new(),
        }
    }

    /// Takes in `own set subtype own set`.
    pub(super) fn add_inclusion(&mut self, fact: Fact) -> Result<(), KernelError> {
        let [left, right] = self.p.sides(fact)?;
        self.add_sets(&[left, right])?;
        let is_plain = self.circle(left).is_some() || self.unions.contains_key(&left);
        let supersets = if self.circle(right).is_some() {
            std::slice::from_ref(&right)
        } else {
            self.p.operands(&Op::And, &right)
        };
        for circle in self.entrances(left) {
            for &superset in supersets.iter().filter(|_| is_plain) {
                let within = self.circle(superset).map(|wide| (wide, fact));
                self.circles[circle].within.extend(within);
            }
            if !is_plain || self.circle(right).is_none() {
                self.circles[circle].inclusions.push(fact);
            }
        }
        Ok(())
    }

    /// Takes in `own set subtype type`.
    pub(super) fn add_typing(&mut self, fact: Fact) -> Result<(), KernelError> {
        let [set, _] = self.p.sides(fact)?;
        self.add_sets(&[set])?;
        for circle in self.entrances(set) {
            self.circles[circle].typings.push(fact);
        }
        Ok(())
    }

    /// The fillers of declared properties that no disjointness lists, each with its range.
    pub(super) fn unlisted(&self) -> Vec<(Term, Term)> {
        self.circles
            .iter()
            .filter_map(|circle| match self.p.view(circle.term) {
                (Op::Fillers, &[_, property])
                    if circle.listed.is_empty() && !circle.within.is_empty() =>
                {
                    Some((circle.term, self.p.typing(property)?.1))
                }
                _ => None,
            })
            .collect()
    }

    /// Takes in the disjointness of own sets.
    pub(super) fn add_disjoint(&mut self, fact: Fact) -> Result<(), KernelError> {
        for (position, set) in self.p.args(self.p.formula(fact)).iter().enumerate() {
            self.draw(*set, &mut Vec::new())?;
            for &member in self.p.operands(&Op::Or, set) {
                if let Some(circle) = self.circle(member) {
                    self.circles[circle].listed.push((self.disjoint.len(), position));
                }
            }
        }
        self.disjoint.push(fact);
        Ok(())
    }

    /// Whether a member of just these circles is in a set, if the set is made of drawn circles.
    pub(super) fn holds(&self, set: Term, circles: &[CircleId]) -> Option<bool> {
        match self.p.view(set) {
            _ if let Some(circle) = self.circle(set) => Some(circles.contains(&circle)),
            _ if let Some(members) = self.unions.get(&set) => {
                Some(circles.iter().any(|one| members.contains(one)))
            }
            (Op::Nothing, _) => Some(false),
            (Op::Not, &[of]) => self.holds(of, circles).map(|holds| !holds),
            (Op::And, sets) => {
                sets.iter().try_fold(true, |all, &one| Some(all & self.holds(one, circles)?))
            }
            (Op::Or, sets) => {
                sets.iter().try_fold(false, |any, &one| Some(any | self.holds(one, circles)?))
            }
            _ => None,
        }
    }

    /// The cells that make up a finite set.
    pub(super) fn cells_of(&self, set: Term) -> Option<Vec<CellId>> {
        self.holds(set, &[])?;
        let mut cells: Vec<CellId> = self
            .entrances(set)
            .into_iter()
            .flat_map(|c| self.circles[c].cells.iter().copied())
            .collect();
        cells.sort_unstable();
        cells.dedup();
        cells.retain(|&cell| self.holds(set, &self.cells[cell].circles) == Some(true));
        Some(cells)
    }

    /// The types of a cell's members.
    pub(super) fn types_of(&self, cell: CellId) -> Vec<(Term, Typing)> {
        let p = self.p;
        let circles = &self.cells[cell].circles;
        let mut found = Vec::new();
        for &id in circles {
            let circle = &self.circles[id];
            let range = match p.view(circle.term) {
                (Op::Fillers, &[_, property]) => {
                    p.typing(property).map(|typing| (typing.1, Typing::Range(id)))
                }
                _ => None,
            };
            let stated = circle.typings.iter().filter_map(|&fact| {
                let [set, class] = p.sides(fact).ok()?;
                self.holds(set, circles)?.then_some((class, Typing::Stated(fact)))
            });
            for (class, typing) in range.into_iter().chain(stated) {
                let conjuncts =
                    p.operands(&Op::And, &class).iter().filter(|&&one| *p.op(one) != Op::Thing);
                found.extend(conjuncts.map(|&one| (one, typing)));
            }
        }
        found
    }

    /// `cell subtype class`, for a type that `types_of` gave.
    pub(super) fn prove_type(&self, cell: CellId, class: Term, typing: Typing) -> Derived {
        let stated = match typing {
            Typing::Range(circle) => {
                self.p.apply(Rule::Range, &[], &[self.circles[circle].term])?
            }
            Typing::Stated(fact) => fact,
        };
        self.prove_within(cell, class, &[stated])
    }
}
