//! Spatial branch and bound. A region is narrowed by propagation and by its relaxation, then searched
//! for a point, and only then split. With the goal among its rows, most regions never need a split.

use abd_kernel::{Rational, Real, Term};

use super::contract::{Contradiction, Target};
use super::float::{near, rounded, shortest, sign};
use super::problem::{Kind, NodeId, Problem, Region, Relation, RowId, Why};
use super::relax::Relaxation;
use super::{LOWER, UPPER};
use crate::threads::deep;

const MOST_DEPTH: usize = 48;
/// How often a region is relaxed before it is split, while each time narrows it well.
const MOST_ROUNDS: usize = 12;
/// How many operands are pushed to their ends in one round.
const MOST_PUSHED: usize = 32;
/// How many limits are tried for one bound.
const MOST_LIMITS: usize = 16;
/// How far a bound may be from a value that is reached, as a share of that value.
pub(super) const GAP: f64 = 1e-4;

pub(super) type Solution = Vec<(Term, Real)>;

/// What a search is to find, if it finds no contradiction.
#[derive(Clone, Copy)]
pub(super) enum Wanted {
    Solution,
    /// A point, as far out on this side of this node as it can find.
    Extreme(Target),
}

pub(super) enum Found {
    Solution(Solution),
    /// A region that is all but a point.
    Point(Region),
    Nothing,
}

struct Search<'a> {
    wanted: Wanted,
    root: &'a Region,
    /// The rows that are hard to meet.
    goals: Vec<RowId>,
    may_split: bool,
    /// How many regions have been entered. Points are sought in ever fewer of them.
    regions: usize,
}

impl Problem<'_> {
    pub(super) fn operands(&self, node: NodeId) -> Vec<NodeId> {
        match self.nodes[node].kind {
            Kind::Product(a, b) => vec![a, b],
            _ => Vec::from_iter(self.curve(node).map(|(_, x)| x)),
        }
    }

    /// An exact solution near the hint if there is one, and otherwise anywhere in the region.
    pub(super) fn solve(&mut self, region: &Region, hint: &[f64]) -> Result<Found, Contradiction> {
        let inequalities =
            self.premises.iter().rev().filter(|it| self.rows[it.1].relation != Relation::Equal);
        let mut goals: Vec<_> =
            inequalities.filter(|it| it.0.is_open || self.rows[it.1].is_strict()).collect();
        goals.sort_by_key(|(premise, row)| {
            (premise.is_identity, !premise.is_open, self.rows[*row].constant.near == 0.0)
        });
        let goals = goals.into_iter().take(3).map(|it| it.1).rev().collect();
        let mut search =
            Search { wanted: Wanted::Solution, root: region, goals, may_split: true, regions: 0 };
        if let Some(found) = self.find(region, hint, &search, false) {
            return Ok(found);
        }
        self.search(region.clone(), &mut search, Vec::new(), 0)
    }

    fn find(
        &mut self,
        region: &Region,
        hint: &[f64],
        search: &Search<'_>,
        relaxes: bool,
    ) -> Option<Found> {
        let goals = relaxes.then_some(&search.goals[..]);
        let dive = self.dive(region, hint, goals)?;
        match search.wanted {
            Wanted::Solution => self.exact_solution(search.root, &dive).map(Found::Solution),
            Wanted::Extreme((node, _)) => (dive.is_clean && self.is_narrow(&dive.region, node))
                .then_some(Found::Point(dive.region)),
        }
    }

    fn search(
        &mut self,
        mut region: Region,
        search: &mut Search<'_>,
        mut point: Vec<f64>,
        depth: usize,
    ) -> Result<Found, Contradiction> {
        search.regions += 1;
        let seeks = search.regions <= 4 || search.regions.is_multiple_of(8);
        self.close(&mut region)?;
        for round in 0..MOST_ROUNDS {
            if self.is_spent() {
                return Ok(Found::Nothing);
            }
            let Some(mut relaxation) = self.relax(&region, &point)? else {
                point.clear();
                break;
            };
            for &goal in &search.goals {
                self.ease(&region, &mut relaxation, goal)?;
            }
            point = relaxation.point();
            let is_exact = self.violations(&region, &point).is_empty();
            if (round == 0 && seeks || is_exact)
                && let Some(found) = self.find(&region, &point, search, false)
            {
                return Ok(found);
            }
            if !self.push_operands(&mut region, &mut relaxation, &point)? {
                break;
            }
            self.close(&mut region)?;
        }
        if seeks && let Some(found) = self.find(&region, &point, search, true) {
            return Ok(found);
        }
        let split = self.split(&region, search.root, &point);
        let Some(half) = split.filter(|_| search.may_split && depth < MOST_DEPTH) else {
            return Ok(Found::Nothing);
        };
        let mut first = region.clone();
        let outcome = self
            .restrict(&mut first, &[half])
            .and_then(|()| deep(|| self.search(first, search, point.clone(), depth + 1)));
        match outcome {
            Err(contradiction) => {
                let other = self.opposite_of(half, contradiction);
                self.restrict(&mut region, &[other])?;
                deep(|| self.search(region, search, point, depth + 1))
            }
            // There can be no refutation now, but the other half may still hold a point.
            Ok(Found::Nothing) if depth < 3 => {
                let other = self.opposite_of(half, half);
                let found = self
                    .restrict(&mut region, &[other])
                    .and_then(|()| self.search(region, search, point, depth + 1));
                Ok(found.unwrap_or(Found::Nothing))
            }
            found => found,
        }
    }

    /// The nodes whose values are not what their operands give, the worst first.
    fn violations(&self, region: &Region, point: &[f64]) -> Vec<NodeId> {
        let mut found = Vec::new();
        for node in 0..self.nodes.len() {
            if self.operands(node).into_iter().all(|operand| self.is_narrow(region, operand)) {
                continue;
            }
            let value = match self.nodes[node].kind {
                _ if point.is_empty() => f64::NAN,
                Kind::Product(a, b) => point[a] * point[b],
                _ => self.curve(node).map_or(f64::NAN, |(f, x)| super::float::value(f, point[x])),
            };
            let stated = point.get(node).copied().unwrap_or(0.0);
            let error = (value - stated).abs() / (value.abs() + stated.abs() + 1e-99);
            if error.is_nan() || error > 1e-10 {
                found.push((if error.is_nan() { 1.0 } else { error }, node));
            }
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        found.into_iter().map(|it| it.1).collect()
    }

    /// Narrows the operands of what the point gets wrong, and tells whether that gained much.
    fn push_operands(
        &mut self,
        region: &mut Region,
        relaxation: &mut Relaxation,
        point: &[f64],
    ) -> Result<bool, Contradiction> {
        let mut pushed = Vec::new();
        for operand in
            self.violations(region, point).into_iter().flat_map(|node| self.operands(node))
        {
            if pushed.len() < MOST_PUSHED
                && !pushed.contains(&operand)
                && !self.is_narrow(region, operand)
            {
                pushed.push(operand);
            }
        }
        let before = region.clone();
        let mut bounds = Vec::new();
        for side in [LOWER, UPPER] {
            for &node in &pushed {
                bounds.extend(self.push(region, relaxation, (node, side)));
            }
        }
        self.restrict(region, &bounds)?;
        let width = |region, node| {
            let [low, high] = self.interval(region, node);
            high - low
        };
        Ok(pushed.iter().any(|&node| width(region, node) < 0.8 * width(&before, node)))
    }

    /// The half of the region to look at first.
    fn split(&mut self, region: &Region, root: &Region, point: &[f64]) -> Option<RowId> {
        let share = |node: NodeId| {
            let [low, high] = self.interval(region, node);
            let [first, last] = self.interval(root, node);
            let whole =
                if (last - first).is_finite() { last - first } else { low.abs().max(high.abs()) };
            if (high - low).is_finite() { (high - low) / whole } else { 2.0 }
        };
        let is_open = |&node: &NodeId| !self.is_narrow(region, node);
        let wholes: Vec<NodeId> =
            (0..self.nodes.len()).filter(|&it| self.nodes[it].is_whole).filter(is_open).collect();
        let broken =
            wholes.iter().find(|&&it| point.get(it).is_some_and(|x| (x - x.round()).abs() > 1e-6));
        let few = wholes.iter().find(|&&it| {
            let [low, high] = self.interval(region, it);
            high - low <= 16.0 && !self.nodes[it].users.is_empty()
        });
        let violations = self.violations(region, point);
        let operands =
            violations.iter().take(3).flat_map(|&node| self.operands(node)).filter(is_open);
        let widest = operands.rev().max_by(|&a, &b| share(a).total_cmp(&share(b)));
        let node = broken.or(few).copied().or(widest).or(wholes.first().copied())?;

        let [low, high] = self.interval(region, node);
        let at = point.get(node).copied().unwrap_or(f64::NAN);
        let middle = match (low.is_finite(), high.is_finite()) {
            _ if broken == Some(&node) => at,
            _ if low < 0.0 && 0.0 < high && share(node) >= 1.0 => 0.0,
            (true, true) if at.is_finite() => 0.35 * (low + high) + 0.3 * at.max(low).min(high),
            (true, true) => (low + high) / 2.0,
            (true, false) => 8.0 * low.max(0.125),
            (false, _) => 8.0 * high.min(-0.125),
        };
        let blur = 0.02 * (high - low).min(middle.abs());
        let is_whole = self.nodes[node].is_whole;
        let limit = if is_whole {
            Rational::from(middle.floor() as i64)
        } else {
            shortest(middle - blur, middle + blur)?
        };
        let side = if at > near(&limit) { LOWER } else { UPPER };
        (middle.abs() < 1e15).then(|| {
            self.add_bound(
                (node, side),
                &limit,
                side == LOWER,
                !is_whole && middle != 0.0,
                Why::Supposed,
            )
        })
    }

    /// Tightens one side of a node until some point comes within a share of its bound, or the work runs out.
    pub(super) fn tighten(
        &mut self,
        region: &mut Region,
        target: Target,
        allowed_gap: f64,
    ) -> Result<(), Contradiction> {
        let (node, side) = target;
        let out = -sign(side);
        let root = region.clone();
        let mut search = Search {
            wanted: Wanted::Extreme(target),
            root: &root,
            goals: Vec::new(),
            may_split: true,
            regions: 0,
        };
        let [low, high] = self.interval(region, node);
        if self.is_narrow(region, node)
            || high - low <= 1e-7 * low.abs().min(high.abs()) && low.is_finite()
        {
            return Ok(());
        }
        let mut point = Vec::new();
        if let Some(mut relaxation) = self.relax(region, &[])? {
            let bound = self.push(region, &mut relaxation, target);
            point = relaxation.point();
            // A tight bound that is exact is better than the same bound rounded.
            let is_attained = bound.is_none() && self.violations(region, &point).is_empty();
            self.restrict(region, bound.as_slice())?;
            if is_attained && region.bounds[node][side].is_some() && !self.has_broken_whole(&point)
            {
                return Ok(());
            }
        }
        let mut best = match self.find(region, &point, &search, false) {
            Some(found) => found,
            None => self.search(region.clone(), &mut search, point, 0)?,
        };
        let mut reached = self.interval(region, node)[side ^ 1];
        // How far from what is reached to the bound the next limit lies. It grows when a try fails.
        let mut share = 0.0_f64;
        let offset = match self.nodes[node].kind {
            Kind::Sum(row) => self.rows[row].constant.near.abs(),
            _ => 0.0,
        };
        let all_work = self.most_work;
        for round in 0..MOST_LIMITS {
            let ends = self.interval(region, node);
            let mut attained = None;
            if let Found::Point(point) = std::mem::replace(&mut best, Found::Nothing) {
                reached = self.interval(&point, node)[side];
                attained = self.fixed(&point, node).filter(|value| value.to_fraction().is_some());
            }
            let width = Some(ends[UPPER] - ends[LOWER]).filter(|it| it.is_finite()).unwrap_or(1.0);
            let gap =
                (allowed_gap * (reached.abs() + 0.3 * offset).min(10.0 * width)).max(1e-7 * width);
            let is_held =
                region.bounds[node][side].is_some_and(|it| Some(self.rows[it].limit()) == attained);
            if !reached.is_finite() || is_held || self.is_spent() {
                break;
            }
            let distance = out * (ends[side] - reached);
            let left = (all_work - self.work) / if distance.is_finite() { 1 } else { 8 };
            let mut outcome = Ok(Found::Nothing);
            if let Some(value) = attained {
                self.most_work = self.work + left / 8;
                search.may_split = false;
                outcome = self.search_past(region, &mut search, target, &value, false);
            }
            let step = if distance.is_finite() { gap.max(share * distance) } else { gap };
            if matches!(outcome, Ok(Found::Nothing))
                && distance > 2.0 * gap
                && let Some(limit) = rounded(reached + out * step, side, 9)
            {
                self.most_work = self.work + left / 3;
                search.may_split = true;
                outcome = self.search_past(region, &mut search, target, &limit, true);
            }
            self.most_work = all_work;
            match outcome {
                Err(bound) => {
                    self.restrict(region, &[bound])?;
                    share = share.min(0.1);
                }
                Ok(_) if distance <= 2.0 * gap || distance.is_infinite() => break,
                Ok(Found::Nothing) => share = if share < 0.05 { 0.05 } else { (1.0 + share) / 2.0 },
                Ok(found) => {
                    best = found;
                    // Points that each gain little would never end.
                    share = if round < 2 { share } else { 0.2 };
                }
            }
        }
        Ok(())
    }

    fn has_broken_whole(&self, point: &[f64]) -> bool {
        self.nodes.iter().zip(point).any(|(node, x)| node.is_whole && (x - x.round()).abs() > 1e-6)
    }

    /// Looks for a point past a limit. If there is none, the error is the bound that says so.
    fn search_past(
        &mut self,
        region: &Region,
        search: &mut Search<'_>,
        (node, side): Target,
        limit: &Rational,
        is_rounded: bool,
    ) -> Result<Found, RowId> {
        let past = self.add_bound((node, side ^ 1), limit, true, is_rounded, Why::Supposed);
        search.goals = vec![past];
        search.regions = 0;
        let mut beyond = region.clone();
        let outcome = self
            .restrict(&mut beyond, &[past])
            .and_then(|()| self.search(beyond, search, Vec::new(), 0));
        outcome.map_err(|contradiction| self.opposite_of(past, contradiction))
    }
}
