//! Counts by summing one vertex after another out of a product of tables, which is Dechter's bucket
//! elimination.
//!
//! A count has hundreds of digits, and a table may have millions of entries. So the sums are taken
//! modulo a few word-sized numbers, and the Chinese remainder theorem gives the count.

use abd_kernel::Rational;

use super::plan::{Axis, Partitions, Planner, Shape};
use crate::options::Cancel;

/// How many entries the products of one plan may have, and one table that is kept.
const MOST_PRODUCT: u64 = 1 << 28;
const MOST_ENTRIES: u64 = 1 << 25;
/// Each modulus is over two to this power, and at most twice that.
const MODULUS_BITS: u32 = 61;

#[derive(Clone)]
pub(super) struct Table {
    pub shape: Shape,
    /// The last axis moves fastest.
    pub entries: Vec<u64>,
}

/// The sum, over all values of the vertices, of the product of the tables.
#[derive(Default)]
pub(super) struct Network {
    pub partitions: Partitions,
    /// How many values each vertex has. None has no value, and each is in some table.
    pub values: Vec<usize>,
    /// Their entries are 0 or 1.
    pub tables: Vec<Table>,
}

/// Arithmetic modulo an odd number. As Montgomery has it, `x` is kept as `x * 2^64`.
#[derive(Clone, Copy)]
struct Modulus {
    value: u64,
    /// Its product with the value is -1, modulo 2^64.
    inverse: u64,
    one: u64,
}

impl Modulus {
    fn new(value: u64) -> Self {
        // Each of Newton's steps doubles the bits that are right.
        let step = |it: u64, _| it.wrapping_mul(2u64.wrapping_sub(value.wrapping_mul(it)));
        let inverse = (0..6).fold(1, step).wrapping_neg();
        Self { value, inverse, one: ((1u128 << 64) % u128::from(value)) as u64 }
    }

    fn plus(self, a: u64, b: u64) -> u64 {
        if a + b >= self.value { a + b - self.value } else { a + b }
    }

    fn times(self, a: u64, b: u64) -> u64 {
        let product = u128::from(a) * u128::from(b);
        let multiple =
            u128::from((product as u64).wrapping_mul(self.inverse)) * u128::from(self.value);
        self.plus(((product + multiple) >> 64) as u64, 0)
    }
}

/// The greatest common divisor, and what `a` is multiplied by to give that, modulo `b`.
fn euclid(a: i128, b: i128) -> (i128, i128) {
    let (mut this, mut next) = ((a, 1), (b, 0));
    while next.0 != 0 {
        let times = this.0 / next.0;
        (this, next) = (next, (this.0 - times * next.0, this.1 - times * next.1));
    }
    (this.0, this.1.rem_euclid(b))
}

/// Odd numbers with no common divisor.
fn moduli(count: usize) -> Vec<u64> {
    let mut found: Vec<u64> = Vec::new();
    let mut next = (2 << MODULUS_BITS) - 1;
    while found.len() < count {
        if found.iter().all(|&it| euclid(it.into(), next.into()).0 == 1) {
            found.push(next);
        }
        next -= 2;
    }
    found
}

/// The least number with these remainders, by Garner's method.
fn with_remainders(remainders: &[(u64, u64)]) -> Rational {
    let mut digits: Vec<(i128, i128)> = Vec::new();
    for &(remainder, modulus) in remainders {
        let modulus = i128::from(modulus);
        let mut digit = i128::from(remainder);
        for &(earlier, base) in &digits {
            digit = (digit - earlier).rem_euclid(modulus) * euclid(base, modulus).1 % modulus;
        }
        digits.push((digit, modulus));
    }
    let whole = |number: i128| Rational::from(number as i64);
    digits.iter().rev().fold(Rational::ZERO, |rest, it| &(&rest * &whole(it.1)) + &whole(it.0))
}

impl Network {
    /// `None` if that would take more than the work that is left, which it draws on.
    pub(super) fn count(mut self, work_left: &mut u64, cancel: Cancel<'_>) -> Option<Rational> {
        let bits: u32 = self.values.iter().map(|it| it.next_power_of_two().ilog2()).sum();
        let passes = u64::from(bits / MODULUS_BITS + 1);
        let shapes: Vec<Shape> = self.tables.iter().map(|it| it.shape.clone()).collect();
        let planner = Planner::new(&mut self.partitions, self.values.len(), &shapes);
        let plan = planner.plan(MOST_PRODUCT.min(*work_left / passes))?;
        *work_left -= plan.work * passes;
        let mut remainders = Vec::new();
        for modulus in moduli(passes as usize) {
            remainders.push((self.sum(&plan.order, Modulus::new(modulus), cancel)?, modulus));
        }
        Some(with_remainders(&remainders))
    }

    fn sum(&mut self, order: &[usize], modulus: Modulus, cancel: Cancel<'_>) -> Option<u64> {
        let mut positions = vec![0; order.len()];
        for (at, &vertex) in order.iter().enumerate() {
            positions[vertex] = at;
        }
        // A table waits for the first of its vertices. The last bucket has those with none left.
        let bucket = |table: &Table| {
            table.shape.iter().map(|it| positions[it.vertex]).min().unwrap_or(order.len())
        };
        let mut buckets = vec![Vec::new(); order.len() + 1];
        for table in &self.tables {
            let entries = table.entries.iter().map(|it| it * modulus.one).collect();
            buckets[bucket(table)].push(Table { shape: table.shape.clone(), entries });
        }
        for (at, &vertex) in order.iter().enumerate() {
            let tables = std::mem::take(&mut buckets[at]);
            let left = self.sum_out(vertex, &tables, modulus).filter(|_| !cancel.is_requested())?;
            buckets[bucket(&left)].push(left);
        }
        Some(buckets[order.len()].iter().fold(1, |all, it| modulus.times(all, it.entries[0])))
    }

    /// For each class of an axis, how far it lies into each of some tables.
    fn offsets(&self, axis: Axis, tables: &[Table]) -> Vec<Vec<usize>> {
        let offset = |table: &Table, value: usize| {
            let Some(at) = table.shape.iter().position(|it| it.vertex == axis.vertex) else {
                return 0;
            };
            let stride = self.partitions.entries(&table.shape[at + 1..]) as usize;
            self.partitions.classes(table.shape[at].partition)[value] * stride
        };
        let firsts = self.partitions.firsts(axis.partition).into_iter();
        firsts.map(|value| tables.iter().map(|it| offset(it, value)).collect()).collect()
    }

    fn sum_out(&mut self, vertex: usize, tables: &[Table], modulus: Modulus) -> Option<Table> {
        let mut shape = self.partitions.product(tables.iter().map(|it| &it.shape));
        let own = shape.remove(shape.iter().position(|it| it.vertex == vertex)?);
        let size = Some(self.partitions.entries(&shape)).filter(|&it| it <= MOST_ENTRIES)?;
        // A class stands for each of its values.
        let mut weights = vec![0; self.partitions.size(own.partition)];
        for &class in self.partitions.classes(own.partition) {
            weights[class] = modulus.plus(weights[class], modulus.one);
        }
        let summed: Vec<(u64, Vec<usize>)> =
            weights.into_iter().zip(self.offsets(own, tables)).collect();
        let axes: Vec<_> = shape.iter().map(|&it| self.offsets(it, tables)).collect();
        let mut classes = vec![0; axes.len()];
        let mut starts = vec![0; tables.len()];
        let mut entries = Vec::with_capacity(size as usize);
        for _ in 0..size {
            let mut sum = 0;
            for (weight, offsets) in &summed {
                let mut product = *weight;
                for (table, (start, offset)) in tables.iter().zip(starts.iter().zip(offsets)) {
                    product = modulus.times(product, table.entries[start + offset]);
                }
                sum = modulus.plus(sum, product);
            }
            entries.push(sum);
            for (class, offsets) in classes.iter_mut().zip(&axes).rev() {
                let next = if *class + 1 == offsets.len() { 0 } else { *class + 1 };
                for (start, (old, new)) in
                    starts.iter_mut().zip(offsets[*class].iter().zip(&offsets[next]))
                {
                    *start = *start - old + new;
                }
                *class = next;
                if next > 0 {
                    break;
                }
            }
        }
        Some(Table { shape, entries })
    }
}
