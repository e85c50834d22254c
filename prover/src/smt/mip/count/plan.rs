//! The order in which vertices are summed out of some tables, so that the tables stay small.
//!
//! A rule tells few of a vertex's values apart. So an axis of a table has an entry for each *class*
//! of values, and not for each value.
//!
//! ```text
//! rules   engine = diesel implies ..,  engine = electric implies ..
//! axes    {diesel} {the rest},  and  {electric} {the rest}
//! joined  {diesel} {electric} {the rest}, however many engines there are
//! ```

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

/// A later try makes each score up to this many eighths greater.
const NOISE: usize = 8;
/// About how many steps of a sum it takes to join two axes in a plan.
const PLANNING_WORK: u64 = 32;
/// A plan is not improved if it is this many times too dear.
const HOPELESS: u64 = 1 << 6;

/// A position among the partitions.
pub(super) type PartitionId = usize;

/// The ways in which the values of a vertex are divided into classes.
#[derive(Default)]
pub(super) struct Partitions {
    /// The class of each value. The classes are numbered in the order of their first values.
    all: Vec<Vec<usize>>,
    sizes: Vec<usize>,
    ids: FxHashMap<Vec<usize>, PartitionId>,
    joins: FxHashMap<[PartitionId; 2], PartitionId>,
}

impl Partitions {
    /// The partition in which values with the same key are alike.
    pub(super) fn by_key<K: PartialEq>(&mut self, keys: impl Iterator<Item = K>) -> PartitionId {
        let mut seen = Vec::new();
        let mut classes = Vec::new();
        for key in keys {
            let class = seen.iter().position(|it| *it == key).unwrap_or(seen.len());
            seen.extend((class == seen.len()).then_some(key));
            classes.push(class);
        }
        *self.ids.entry(classes).or_insert_with_key(|classes| {
            self.all.push(classes.clone());
            self.sizes.push(seen.len());
            self.all.len() - 1
        })
    }

    pub(super) fn classes(&self, id: PartitionId) -> &[usize] {
        &self.all[id]
    }

    pub(super) fn size(&self, id: PartitionId) -> usize {
        self.sizes[id]
    }

    /// The first value of each class.
    pub(super) fn firsts(&self, id: PartitionId) -> Vec<usize> {
        let first = |class| self.all[id].iter().position(|&it| it == class);
        (0..self.size(id)).filter_map(first).collect()
    }

    fn join(&mut self, one: PartitionId, other: PartitionId) -> PartitionId {
        if one == other {
            return one;
        }
        if let Some(&known) = self.joins.get(&[one, other]) {
            return known;
        }
        let joined = self.by_key(self.all[one].clone().into_iter().zip(self.all[other].clone()));
        self.joins.insert([one, other], joined);
        joined
    }

    /// The axes of the product of some tables.
    pub(super) fn product<'a>(&mut self, shapes: impl Iterator<Item = &'a Shape>) -> Shape {
        let mut axes: Shape = shapes.flatten().copied().collect();
        axes.sort_by_key(|it| it.vertex);
        axes.dedup_by(|later, kept| {
            let is_same = later.vertex == kept.vertex;
            if is_same {
                kept.partition = self.join(kept.partition, later.partition);
            }
            is_same
        });
        axes
    }

    pub(super) fn entries(&self, shape: &[Axis]) -> u64 {
        shape.iter().fold(1, |all, it| all.saturating_mul(self.size(it.partition) as u64))
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    pub vertex: usize,
    pub partition: PartitionId,
}

/// The axes of a table, sorted by their vertices.
pub(super) type Shape = Vec<Axis>;

pub(super) struct Plan {
    pub order: Vec<usize>,
    /// How many entries the products have in all.
    pub work: u64,
}

pub(super) struct Planner<'a> {
    partitions: &'a mut Partitions,
    vertices: usize,
    shapes: &'a [Shape],
    random: u64,
    spent: u64,
}

impl<'a> Planner<'a> {
    pub(super) fn new(
        partitions: &'a mut Partitions,
        vertices: usize,
        shapes: &'a [Shape],
    ) -> Self {
        Self { partitions, vertices, shapes, random: 1, spent: 0 }
    }

    /// A plan within this work. Others are tried for as long as that takes less than the plan would.
    pub(super) fn plan(mut self, most_work: u64) -> Option<Plan> {
        let hopeless = most_work.saturating_mul(HOPELESS);
        let mut best = self.greedy(0, hopeless)?;
        while self.spent < best.work.min(most_work) / 2 {
            best = self.greedy(NOISE, best.work).unwrap_or(best);
        }
        Some(best).filter(|it| it.work <= most_work)
    }

    /// The same numbers in every run, by Knuth's linear congruence.
    fn below(&mut self, limit: usize) -> usize {
        self.random = self.random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.random >> 33) as usize % limit.max(1)
    }

    /// What is left when a vertex is summed out of some tables, and how many entries their product has.
    fn sum_out<'s>(
        &mut self,
        vertex: usize,
        shapes: impl Iterator<Item = &'s Shape>,
    ) -> (Shape, u64) {
        let mut shape = self.partitions.product(shapes);
        self.spent += PLANNING_WORK * (1 + shape.len() as u64);
        let work = self.partitions.entries(&shape);
        shape.retain(|it| it.vertex != vertex);
        (shape, work)
    }

    /// Each time takes the vertex whose table grows least, give or take some noise.
    fn greedy(&mut self, noise: usize, most_work: u64) -> Option<Plan> {
        let mut shapes = self.shapes.to_vec();
        let mut tables_of = vec![Vec::new(); self.vertices];
        for (at, shape) in shapes.iter().enumerate() {
            for axis in shape {
                tables_of[axis.vertex].push(at);
            }
        }
        let mut scores = vec![None; self.vertices];
        let mut heap = BinaryHeap::new();
        let mut changed: Vec<usize> = (0..self.vertices).collect();
        let mut plan = Plan { order: Vec::new(), work: 0 };
        while plan.order.len() < self.vertices {
            for vertex in changed {
                let own = || tables_of[vertex].iter().map(|&it: &usize| &shapes[it]);
                let (left, _) = self.sum_out(vertex, own());
                let largest = own().map(|it| self.partitions.entries(it)).max().unwrap_or(1);
                let blur = 8 + self.below(noise) as u128;
                let size = u128::from(self.partitions.entries(&left));
                let score = (size << 8) * blur / u128::from(largest.isqrt());
                scores[vertex] = Some(score);
                heap.push(Reverse((score, vertex)));
            }
            let mut entries = std::iter::from_fn(|| heap.pop());
            let Reverse((_, vertex)) = entries.find(|it| scores[it.0.1] == Some(it.0.0))?;
            scores[vertex] = None;
            let used = std::mem::take(&mut tables_of[vertex]);
            let (shape, work) = self.sum_out(vertex, used.iter().map(|&it| &shapes[it]));
            plan.work = plan.work.checked_add(work).filter(|&it| it <= most_work)?;
            plan.order.push(vertex);
            changed = shape.iter().map(|it| it.vertex).collect();
            for &other in &changed {
                tables_of[other].retain(|it| !used.contains(it));
                tables_of[other].push(shapes.len());
            }
            shapes.push(shape);
        }
        Some(plan)
    }
}
