//! Linear rows that hold of a product or a curve within a region.
//!
//! ```text
//! 1 <= x and y <= 5    give   0 <= (x - 1) * (5 - y),  which is linear in the node for x * y
//! 0 <= x <= 1          gives  1 <= exp(x) <= 2.7182818284591,  and  1 + x <= exp(x)
//! ```

use abd_kernel::{Rational, RealFunction};

use super::float::{self, DIGITS, near, rounded, sign, signed};
use super::problem::{Form, Kind, NodeId, Problem, Region, Relation, RowId, Why};
use super::{LOWER, UPPER};

/// The largest argument whose exponential is worked out, and the largest of a sine.
const MOST_EXPONENT: i64 = 220;
const MOST_ANGLE: f64 = 1e6;
/// More than the relative error of a few operations on floats.
const ERROR: f64 = 1e-14;

/// An argument at which an increasing function has a rational value, and that value.
pub(super) fn exact_point(function: RealFunction) -> (i64, i64) {
    match function {
        RealFunction::Exp => (0, 1),
        RealFunction::Ln => (1, 0),
        _ => (0, 0),
    }
}

impl Problem<'_> {
    /// The rows that follow from the bounds of a node's operands.
    pub(super) fn cuts(&mut self, region: &Region, node: NodeId) -> Vec<RowId> {
        if let Kind::Product(a, b) = self.nodes[node].kind {
            let mut cuts = Vec::new();
            for first in region.bounds[a].into_iter().flatten() {
                for second in region.bounds[b].into_iter().flatten() {
                    if a != b || first <= second {
                        cuts.push(self.product_cut(node, first, second));
                    }
                }
            }
            let [low, high] = self.interval(region, a);
            if a == b && low <= 0.0 && 0.0 <= high {
                cuts.push(self.tangent(node, a, Rational::ZERO, false));
            }
            return cuts;
        }
        let Some((function, x)) = self.curve_within_domain(region, node) else { return Vec::new() };
        let sides = [LOWER, UPPER].into_iter();
        if matches!(function, RealFunction::Sin | RealFunction::Cos) {
            return sides.filter_map(|side| self.wave_bound(region, node, side)).collect();
        }
        let lower = region.bounds[x][LOWER];
        sides
            .filter_map(|side| self.monotone_bound(node, function, region.bounds[x][side]?, lower))
            .collect()
    }

    pub(super) fn curve_within_domain(
        &self,
        region: &Region,
        node: NodeId,
    ) -> Option<(RealFunction, NodeId)> {
        self.curve(node).filter(|&(f, x)| f != RealFunction::Ln || self.has_sign(region, x, LOWER))
    }

    /// Whether a node is positive, for `LOWER`, or negative.
    pub(super) fn has_sign(&self, region: &Region, node: NodeId, side: usize) -> bool {
        region.bounds[node][side].is_some_and(|bound| {
            let sign = self.rows[bound].constant.exact.sign();
            sign.is_lt() || sign.is_eq() && self.rows[bound].is_strict()
        })
    }

    fn product_cut(&mut self, node: NodeId, first: RowId, second: RowId) -> RowId {
        let [one, other] = [first, second].map(|bound| &self.rows[bound]);
        let (a, a_side) = one.bounded();
        let (b, b_side) = other.bounded();
        let mut form = Form::constant(&one.constant.exact * &other.constant.exact);
        form.add_node(node, &signed(&Rational::ONE, a_side ^ b_side));
        form.add_node(a, &signed(&other.constant.exact, a_side));
        form.add_node(b, &signed(&one.constant.exact, b_side));
        let relation =
            if one.is_strict() && other.is_strict() { Relation::Over } else { Relation::AtLeast };
        self.add_row(
            form,
            relation,
            one.is_rounded || other.is_rounded,
            Why::Product(first, second),
        )
    }

    fn tangent(&mut self, square: NodeId, x: NodeId, point: Rational, is_rounded: bool) -> RowId {
        let mut form = Form::constant(&point * &point);
        form.add_node(square, &Rational::ONE);
        form.add_node(x, &(&point * &(-2).into()));
        self.add_row(form, Relation::AtLeast, is_rounded, Why::Square(x, point))
    }

    fn monotone_bound(
        &mut self,
        node: NodeId,
        function: RealFunction,
        bound: RowId,
        lower: Option<RowId>,
    ) -> Option<RowId> {
        let side = self.rows[bound].bounded().1;
        let mut point = self.rows[bound].limit();
        let (argument, value) = exact_point(function);
        if point == argument.into() {
            let is_strict = self.rows[bound].is_strict();
            let why = Why::Monotone { bound, point, lower };
            return Some(self.add_bound((node, side), &value.into(), is_strict, false, why));
        }
        if function == RealFunction::Exp && near(&point).abs() > MOST_EXPONENT as f64 {
            if sign(side) * near(&point) < 0.0 {
                return None;
            }
            point = signed(&MOST_EXPONENT.into(), side);
        }
        let x = near(&point);
        let y = float::value(function, x);
        let error = ERROR * (y.abs() + (x * float::slopes(function, [x, x])[0]).abs());
        let limit = rounded(y - sign(side) * error, side, DIGITS).filter(|_| y.is_finite())?;
        Some(self.add_bound(
            (node, side),
            &limit,
            false,
            true,
            Why::Monotone { bound, point, lower },
        ))
    }

    /// The bounds of a curve's argument, if the kernel can work between them.
    fn stretch(&self, region: &Region, curve: NodeId) -> Option<([RowId; 2], [f64; 2])> {
        let (function, x) = self.curve(curve)?;
        let [lower, upper] = region.bounds[x];
        let [low, high] = self.interval(region, x);
        let is_moderate = match function {
            RealFunction::Ln => 1e-12 * high < low,
            RealFunction::Exp => {
                low.abs().max(high.abs()) <= MOST_EXPONENT as f64 && high - low < 40.0
            }
            _ => low.abs().max(high.abs()) <= MOST_ANGLE,
        };
        is_moderate.then_some(([lower?, upper?], [low, high]))
    }

    fn wave_bound(&mut self, region: &Region, curve: NodeId, side: usize) -> Option<RowId> {
        let (function, _) = self.curve(curve)?;
        let (bounds, ends) = self.stretch(region, curve)?;
        let y = float::values(function, ends)[side];
        let at = usize::from(float::value(function, ends[UPPER]) == y);
        let error = ERROR * (y.abs() + ends[at].abs()) + if y == 0.0 { 0.0 } else { 1e-30 };
        let limit = rounded(y - sign(side) * error, side, DIGITS).filter(|_| y.abs() < 1.0)?;
        let why = Why::Line { curve, bounds, point: self.rows[bounds[at]].limit() };
        Some(self.add_bound((curve, side), &limit, false, y != 0.0, why))
    }

    /// Further rows, which are of use only together: tangents, and lines from each end.
    pub(super) fn lines(&mut self, region: &Region, node: NodeId, guide: &[f64]) -> Vec<RowId> {
        let x = match self.nodes[node].kind {
            Kind::Product(a, b) if a == b => a,
            _ if let Some((_, x)) = self.curve_within_domain(region, node) => x,
            _ => return Vec::new(),
        };
        let [low, high] = self.interval(region, x);
        let inner = [(low + high) / 2.0, guide.get(x).copied().unwrap_or(f64::NAN)];
        let inner = inner.into_iter().filter(|&point| low < point && point < high);
        let mut points: Vec<Rational> = inner.filter_map(float::snapped).collect();
        points.dedup();
        let Some((bounds, _)) = self.stretch(region, node) else {
            points.retain(|_| self.curve(node).is_none());
            return points.into_iter().map(|point| self.tangent(node, x, point, true)).collect();
        };
        points.extend(bounds.map(|bound| self.rows[bound].limit()));
        let mut lines = Vec::new();
        for point in points {
            for side in [LOWER, UPPER] {
                lines.extend(self.line(region, node, side, &point));
            }
        }
        lines
    }

    /// The line through a point of a curve that stays to one side of the curve, if there is one.
    fn line(
        &mut self,
        region: &Region,
        curve: NodeId,
        side: usize,
        point: &Rational,
    ) -> Option<RowId> {
        let (function, x) = self.curve(curve)?;
        let (bounds, [low, high]) = self.stretch(region, curve)?;
        let at = near(point);
        let slopes = |ends| {
            let [a, b] = float::slopes(function, ends).map(|slope| sign(side) * slope);
            [a.min(b), a.max(b)]
        };
        let before = slopes([low.min(at), at])[UPPER];
        let after = slopes([at, high.max(at)])[LOWER];
        let slope = float::snapped(if at <= low { -after } else { -before })?;
        let k = near(&slope);
        let loss = ((before + k) * (at - low)).max((after + k) * (at - high)).max(0.0);
        let y = sign(side) * float::value(function, at);
        let steepest = slopes([low, high]).map(f64::abs).into_iter().fold(k.abs(), f64::max);
        let reach = low.abs().max(high.abs());
        let is_wave = matches!(function, RealFunction::Sin | RealFunction::Cos);
        let spread = if is_wave { reach * (high - low) } else { 0.0 };
        let error = 8.0 * ERROR * (y.abs() + steepest * reach + spread);
        if loss > 0.1 * steepest * (high - low) {
            return None;
        }
        let mut form = Form::constant(-&rounded(y + k * at - loss - error, LOWER, DIGITS)?);
        form.add_node(curve, &signed(&Rational::ONE, side));
        form.add_node(x, &slope);
        Some(self.add_row(
            form,
            Relation::AtLeast,
            true,
            Why::Line { curve, bounds, point: point.clone() },
        ))
    }
}
