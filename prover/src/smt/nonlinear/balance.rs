//! Mends the weights that the relaxation found in floats, so that each unbounded node cancels exactly.
//! A bounded node can absorb an error of rounding, and an unbounded one cannot.
//!
//! ```text
//! rows      y <= 0.64872127070013 * x,   x = 50 + y / 10
//! weights   1.069372, 0.693724           leave 1e-7 * x, and x has no upper bound
//! ```

use abd_kernel::Rational;

use super::contract::Target;
use super::float::{Number, near};
use super::problem::{NodeId, Problem, Region, Relation, RowId};

/// The most nodes that are made to cancel.
const MOST_NODES: usize = 12;
/// What is left of a node is taken for an error of rounding under this share of what was added.
const NEGLIGIBLE: f64 = 1e-6;

type Sum = Vec<(RowId, Number)>;

impl Problem<'_> {
    /// As `derive`, with a second try after the weights are mended.
    pub(super) fn derive_balanced(
        &mut self,
        region: &Region,
        sum: Sum,
        target: Option<Target>,
    ) -> Option<RowId> {
        if let Some(row) = self.derive(region, sum.clone(), target) {
            return Some(row);
        }
        let mended = self.balanced(region, sum, target)?;
        self.derive(region, mended, target)
    }

    fn coefficient(&self, row: RowId, node: NodeId) -> Rational {
        let entry = self.rows[row].entries.iter().find(|it| it.0 == node);
        entry.map_or(Rational::ZERO, |it| it.1.exact.clone())
    }

    /// By Gauss-Jordan elimination, with one equation for each node and one unknown for each weight.
    fn balanced(&mut self, region: &Region, mut sum: Sum, target: Option<Target>) -> Option<Sum> {
        let entries = sum.iter().flat_map(|it| &self.rows[it.0].entries);
        let mut unbounded: Vec<NodeId> =
            entries.map(|it| it.0).filter(|&it| region.bounds[it].contains(&None)).collect();
        unbounded.sort_unstable();
        unbounded.dedup();
        if unbounded.is_empty() || unbounded.len() > MOST_NODES {
            return None;
        }
        self.work += 200 * (unbounded.len().pow(2) * sum.len()) as u64;
        let residue = self.residue(&sum, target);
        let mut equations = Vec::new();
        for node in unbounded {
            let mut equation: Vec<_> = sum.iter().map(|it| self.coefficient(it.0, node)).collect();
            let added: f64 =
                sum.iter().zip(&equation).map(|(it, c)| (it.1.near * near(c)).abs()).sum();
            let left = residue.entries.get(&node).cloned().unwrap_or(Rational::ZERO);
            if near(&left).abs() <= NEGLIGIBLE * added {
                equation.push(left);
                equations.push(equation);
            }
        }
        if equations.iter().all(|it| it[sum.len()].is_zero()) {
            return None;
        }
        let mut pivots = Vec::new();
        for at in 0..equations.len() {
            let size = |column: usize| (sum[column].1.near * near(&equations[at][column])).abs();
            let pivot = (0..sum.len()).max_by(|&a, &b| size(a).total_cmp(&size(b)))?;
            let Some(inverse) = equations[at][pivot].inverse() else { continue };
            let solved: Vec<_> = equations[at].iter().map(|it| it * &inverse).collect();
            for equation in &mut equations {
                let factor = equation[pivot].clone();
                for (entry, own) in equation.iter_mut().zip(&solved) {
                    *entry = &*entry - &(&factor * own);
                }
            }
            equations[at] = solved;
            pivots.push((at, pivot));
        }
        for (at, pivot) in pivots {
            let weight = &sum[pivot].1.exact - equations[at].last()?;
            sum[pivot].1 = weight.into();
        }
        let is_allowed = |(row, weight): &(RowId, Number)| {
            weight.near > 0.0 || self.rows[*row].relation == Relation::Equal
        };
        sum.iter().all(is_allowed).then_some(sum)
    }
}
