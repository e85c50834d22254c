//! The linear relaxation of a region: its first rows and all its cuts, with each node scaled to its interval.

use abd_kernel::Rational;

use super::contract::{Contradiction, Target};
use super::float::{Number, sign, snapped};
use super::linear_program::{LinearProgram, Weights};
use super::problem::{NodeId, Problem, Region, Relation, RowId};

/// The most entries in a tableau.
const MOST_ENTRIES: usize = 400_000;

pub(super) struct Relaxation {
    program: LinearProgram,
    /// Each node is its offset, plus its scale times its column if it has one.
    scales: Vec<(Option<usize>, f64, f64)>,
    columns: usize,
    /// Each row, with what it was divided by.
    rows: Vec<(RowId, f64)>,
}

impl Relaxation {
    /// The value of each node.
    pub(super) fn point(&self) -> Vec<f64> {
        let value = |&(column, offset, scale): &(Option<usize>, f64, f64)| {
            offset + column.map_or(0.0, |column| scale * self.program.values[column])
        };
        self.scales.iter().map(value).collect()
    }
}

impl Problem<'_> {
    /// A solved relaxation, unless it is too large or the floats fail. `guide` places further tangents.
    pub(super) fn relax(
        &mut self,
        region: &Region,
        guide: &[f64],
    ) -> Result<Option<Relaxation>, Contradiction> {
        let mut scales = Vec::new();
        let mut limits = Vec::new();
        for node in 0..self.nodes.len() {
            let [low, high] = self.interval(region, node);
            if self.is_narrow(region, node) {
                scales.push((None, (low + high) / 2.0, high - low));
                continue;
            }
            let offset = [low, high].into_iter().find(|end| end.is_finite()).unwrap_or(0.0);
            let scale = if (high - low).is_finite() { high - low } else { offset.abs().max(1.0) };
            scales.push((Some(limits.len()), offset, scale));
            limits.push([low, high].map(|end| (end - offset) / scale));
        }
        let columns = limits.len();
        if columns == 0 || columns * columns > MOST_ENTRIES / 2 {
            return Ok(None);
        }
        let mut all = self.first_rows.clone();
        for node in (0..self.nodes.len())
            .filter(|&node| scales[node].0.is_some() || self.has_wide_operand(region, node))
            .collect::<Vec<_>>()
        {
            all.extend(self.cuts(region, node));
            all.extend(self.lines(region, node, guide));
        }
        let mut tableau = Vec::new();
        let mut rows = Vec::new();
        for id in all.into_iter().filter(|&id| self.rows[id].entries.len() > 1) {
            let row = &self.rows[id];
            let mut entries = vec![0.0; columns];
            let mut constant = row.constant.near;
            let mut slack = 1e-14 * constant.abs();
            for (node, coefficient) in &row.entries {
                let (column, offset, scale) = scales[*node];
                constant += coefficient.near * offset;
                slack += 1e-14 * (coefficient.near * offset).abs();
                match column {
                    Some(column) => entries[column] = coefficient.near * scale,
                    None => slack += coefficient.near.abs() * scale,
                }
            }
            let size = entries.iter().fold(0.0, |size: f64, entry| size.max(entry.abs()));
            if size > 0.0 && (size + constant).is_finite() {
                let most = if row.relation == Relation::Equal { slack } else { f64::INFINITY };
                limits.push([-slack, most].map(|end| (end - constant) / size));
                tableau.push(entries.into_iter().map(|entry| entry / size).collect());
                rows.push((id, size));
            }
        }
        if rows.len() * columns > MOST_ENTRIES {
            return Ok(None);
        }
        self.work += (rows.len() * columns) as u64;
        let mut relaxation =
            Relaxation { program: LinearProgram::new(tableau, limits), scales, columns, rows };
        let solved = relaxation.program.solve();
        self.work += std::mem::take(&mut relaxation.program.work);
        let Err(weights) = solved else { return Ok(Some(relaxation)) };
        let unit =
            weights.first().map_or(1.0, |&(row, weight)| relaxation.rows[row].1 / weight.abs());
        let sum = self.weighted(&relaxation, weights, unit);
        self.derive_balanced(region, sum, None).map_or(Ok(None), Err)
    }

    fn has_wide_operand(&self, region: &Region, node: NodeId) -> bool {
        self.operands(node).into_iter().any(|operand| !self.is_narrow(region, operand))
    }

    fn weighted(
        &self,
        relaxation: &Relaxation,
        weights: Weights,
        unit: f64,
    ) -> Vec<(RowId, Number)> {
        let mut sum = Vec::new();
        for (position, weight) in weights {
            let (row, size) = relaxation.rows[position];
            if (weight > 0.0 || self.rows[row].relation == Relation::Equal)
                && let Some(weight) = snapped(unit * weight / size).filter(|it| !it.is_zero())
            {
                sum.push((row, weight.into()));
            }
        }
        sum
    }

    /// The rows that stop a linear form from rising.
    fn blockers(
        &mut self,
        relaxation: &mut Relaxation,
        form: &[(NodeId, f64)],
    ) -> Option<Vec<(RowId, Number)>> {
        let mut costs = vec![0.0; relaxation.columns];
        for &(node, coefficient) in form {
            if let (Some(column), _, scale) = relaxation.scales[node] {
                costs[column] = coefficient * scale;
            }
        }
        let size = Some(costs.iter().fold(0.0, |size: f64, cost| size.max(cost.abs())))
            .filter(|&it| it > 0.0)?;
        let costs: Vec<f64> = costs.into_iter().map(|cost| cost / size).collect();
        let weights = relaxation.program.maximise(&costs);
        self.work += std::mem::take(&mut relaxation.program.work);
        Some(self.weighted(relaxation, weights?, size))
    }

    /// Pushes a node towards one side, and gives its bound there if that is tighter than the region's.
    pub(super) fn push(
        &mut self,
        region: &Region,
        relaxation: &mut Relaxation,
        (node, side): Target,
    ) -> Option<RowId> {
        let sum = self.blockers(relaxation, &[(node, -sign(side))])?;
        let (column, offset, scale) = relaxation.scales[node];
        let reached = offset + scale * relaxation.program.values[column?];
        let is_tighter = sign(side) * (reached - self.interval(region, node)[side]) > 1e-6 * scale;
        is_tighter.then(|| self.derive_balanced(region, sum, Some((node, side))))?
    }

    /// Makes a row hold by as much as it can. It may turn out that the row cannot hold at all.
    pub(super) fn ease(
        &mut self,
        region: &Region,
        relaxation: &mut Relaxation,
        row: RowId,
    ) -> Result<(), Contradiction> {
        let form: Vec<(NodeId, f64)> =
            self.rows[row].entries.iter().map(|(node, c)| (*node, c.near)).collect();
        let Some(mut sum) = self.blockers(relaxation, &form) else { return Ok(()) };
        sum.push((row, Rational::ONE.into()));
        self.derive_balanced(region, sum, None).map_or(Ok(()), Err)
    }
}
