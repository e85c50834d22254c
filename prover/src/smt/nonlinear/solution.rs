//! From the values that a dive chose to an exact solution, whose other values may be irrational.
//!
//! Equations are solved one unknown at a time. If one is left over, a chosen value is given up, and
//! becomes the root that a change of sign encloses.
//!
//! ```text
//! x * x = 2          x = sqrt(2),  by inverting the square
//! x + exp(x) = 2     x is the root of that equation between 0.44285440100 and 0.44285440101
//! ```

use abd_kernel::{Op, Rational, Real, RealFunction};

use super::closed::Origin;
use super::dive::Dive;
use super::float::{near, near_real, rounded, snapped};
use super::problem::{Kind, NodeId, Problem, Region, Relation, RowId};
use super::search::Solution;
use super::{LOWER, UPPER};

/// How many equations may each be solved for a root, and how many of the chosen values are tried for each.
const MOST_ROOTS: usize = 3;
const MOST_TRIED: usize = 4;

type Pins = Vec<(NodeId, Real)>;

impl Problem<'_> {
    pub(super) fn exact_solution(&mut self, root: &Region, dive: &Dive) -> Option<Solution> {
        let is_wanted =
            |atom: &NodeId| !self.nodes[*atom].is_whole && self.fixed(root, *atom).is_none();
        let preferred = self.inputs(root).into_iter().filter(is_wanted);
        let preferred: Pins =
            preferred.filter_map(|atom| Some((atom, self.preferred.get(&atom)?.clone()))).collect();
        if !preferred.is_empty()
            && let Some(solution) = self.solution_with(root, dive, preferred)
        {
            return Some(solution);
        }
        self.solution_with(root, dive, Vec::new())
    }

    fn solution_with(&mut self, root: &Region, dive: &Dive, preferred: Pins) -> Option<Solution> {
        let mut start = root.clone();
        self.take_fixed(&mut start);
        for (atom, value) in preferred {
            self.give(&mut start, atom, value, Origin::Chosen);
        }
        self.spread(&mut start);
        start.bounds.clone_from(&dive.region.bounds);
        let mut pins: Pins =
            dive.pins.iter().map(|(atom, value)| (*atom, value.clone().into())).collect();
        let mut known = self.completed(&start, &pins);
        for atom in self.inputs(&start) {
            if known.closed[atom].is_none() {
                let [low, high] = self.interval(&start, atom);
                let middle = snapped((low + high) / 2.0).filter(|_| self.is_narrow(&start, atom));
                let value = self
                    .fixed(&start, atom)
                    .or(middle)
                    .or_else(|| self.candidates(&start, atom, None).into_iter().next())?;
                pins.push((atom, value.into()));
                known = self.completed(&known, &pins[pins.len() - 1..]);
            }
        }
        for _ in 0..=MOST_ROOTS {
            let values = self.recalculated(&known)?;
            let checked = self.premises.iter().filter(|it| !it.0.is_identity).map(|it| it.1);
            let broken: Vec<RowId> =
                checked.filter(|&row| self.holds(&values, row) != Some(true)).collect();
            if broken.is_empty() {
                let atoms = self
                    .nodes
                    .iter()
                    .enumerate()
                    .filter(|it| matches!(it.1.kind, Kind::Atom | Kind::Application(_)));
                let is_fit = |id: NodeId, value: &Real| {
                    !self.nodes[id].is_whole
                        || value.as_rational().is_some_and(Rational::is_integer)
                };
                let valued =
                    atoms.filter_map(|(id, node)| Some((id, node.term, self.value(&values, id)?)));
                return valued
                    .map(|(id, term, value)| is_fit(id, value).then(|| (term, value.clone())))
                    .collect();
            }
            let equation =
                broken.into_iter().find(|&row| self.rows[row].relation == Relation::Equal)?;
            let free = (0..pins.len()).rev().filter(|&at| {
                !self.nodes[pins[at].0].is_whole && pins[at].1.as_rational().is_some()
            });
            let free: Vec<usize> = free.take(MOST_TRIED).collect();
            let (at, root) = free
                .into_iter()
                .find_map(|at| Some((at, self.root_of(&start, &pins, at, equation)?)))?;
            pins[at].1 = root;
            known = self.completed(&start, &pins);
        }
        None
    }

    /// The values that follow from some chosen ones.
    fn completed(&mut self, start: &Region, pins: &[(NodeId, Real)]) -> Region {
        let mut region = start.clone();
        for (atom, value) in pins {
            // Rounding may have left a choice to a node that the earlier pins give a value.
            if self.nodes[*atom].is_output || !matches!(self.nodes[*atom].kind, Kind::Atom) {
                self.spread(&mut region);
            }
            if region.closed[*atom].is_none() {
                self.give(&mut region, *atom, value.clone(), Origin::Chosen);
            }
        }
        loop {
            self.spread(&mut region);
            self.work += self.nodes.len() as u64;
            let mut nodes = (0..self.nodes.len()).rev().take_while(|_| !self.is_spent());
            let Some((operand, value)) = nodes.find_map(|node| self.inverted(&region, node)) else {
                return region;
            };
            self.give(&mut region, operand, value, Origin::Chosen);
        }
    }

    /// The value of the only operand that has none, of a node that has one.
    fn inverted(&self, region: &Region, node: NodeId) -> Option<(NodeId, Real)> {
        let value = self.value(region, node)?;
        let operands = self.operands(node);
        let open = *operands.iter().find(|&&it| region.closed[it].is_none())?;
        let of = |function: RealFunction| function.at(std::slice::from_ref(value)).ok();
        let found = match (self.p.op(self.nodes[node].term), &operands[..]) {
            (Op::Multiply, &[a, b]) if a == b => {
                let [low, high] = self.interval(region, a);
                of(RealFunction::Sqrt)?.times(&if low + high < 0.0 { -1 } else { 1 }.into()).ok()?
            }
            (Op::Multiply, &[a, b]) => value.over(self.value(region, a + b - open)?).ok()?,
            (Op::Real(RealFunction::Exp), _) => of(RealFunction::Ln)?,
            (Op::Real(RealFunction::Ln), _) => of(RealFunction::Exp)?,
            _ => return None,
        };
        Some((open, found))
    }

    /// The values of the atoms, with all else worked out from them as the kernel will.
    fn recalculated(&mut self, known: &Region) -> Option<Region> {
        let mut region = Region { bounds: Vec::new(), closed: vec![None; self.nodes.len()] };
        for node in 0..self.nodes.len() {
            let is_same = |id: &usize| match &self.closed[*id].origin {
                Origin::Operands(used) => used.iter().all(|&it| {
                    self.value(&region, self.closed[it].node) == Some(&self.closed[it].value)
                }),
                _ => false,
            };
            let same = known.closed[node].filter(is_same);
            match self.nodes[node].kind.clone() {
                Kind::Atom => region.closed[node] = Some(known.closed[node]?),
                Kind::Sum(row) => _ = self.isolate(&mut region, row),
                _ if same.is_some() => region.closed[node] = same,
                _ if self.evaluate(&mut region, node).is_some() => {}
                // Outside its domain it may be anything. The kernel then refuses a model that rests on it.
                Kind::Application(_) => {
                    let value = self.value(known, node).cloned();
                    let value = value.or_else(|| {
                        self.candidates(known, node, None).into_iter().next().map(Real::from)
                    })?;
                    self.give(&mut region, node, value, Origin::Chosen);
                }
                Kind::Product(..) => {}
            }
        }
        Some(region).filter(|_| !self.is_spent())
    }

    /// What an equation comes to, with another value for one of the pins.
    fn excess(
        &mut self,
        start: &Region,
        pins: &Pins,
        at: usize,
        value: Real,
        equation: RowId,
    ) -> Option<Real> {
        let mut pins = pins.clone();
        pins[at].1 = value;
        let known = self.completed(start, &pins);
        let values = self.recalculated(&known)?;
        self.total(&values, equation, None)
    }

    /// The value for one pin that meets an equation, by the secant method.
    fn root_of(&mut self, start: &Region, pins: &Pins, at: usize, equation: RowId) -> Option<Real> {
        let mut x = pins[at].1.as_rational()?.clone();
        let mut y = self.excess(start, pins, at, x.clone().into(), equation)?;
        let [low, high] = self.interval(start, pins[at].0);
        let inwards = if near(&x) - low < high - near(&x) { 1.0 } else { -1.0 };
        let mut next = snapped(
            near(&x)
                + inwards * 1e-4 * if x.is_zero() { (high - low).min(1.0) } else { near(&x).abs() },
        )?;
        for round in 0..24 {
            let next_y = self.excess(start, pins, at, next.clone().into(), equation)?;
            if next_y == 0.into() {
                return Some(next.into());
            }
            let step = next_y
                .times(&(&next - &x).into())
                .and_then(|it| it.over(&next_y.minus(&y)?))
                .ok()?;
            // The first step solves a linear equation exactly.
            let exact = step.as_rational().filter(|_| round == 0).map(|step| &next - step);
            let estimate = near(&next) - near_real(&step)?;
            if (estimate - near(&next)).abs() <= 2e-12 * estimate.abs() {
                let blur = 1e-12 * estimate.abs();
                let low = rounded(estimate - blur, LOWER, 14)?;
                let high = rounded(estimate + blur, UPPER, 14)?;
                let unknown = Real::between(&low, &high).ok()?;
                return self.excess(start, pins, at, unknown, equation)?.root(&low, &high).ok();
            }
            x = next;
            y = next_y;
            next = exact.or_else(|| snapped(estimate))?;
        }
        None
    }
}
