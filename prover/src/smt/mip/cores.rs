//! A long search, as short ones in ever larger cores of the program.
//!
//! Suppose that the objective comes within some gap of its relaxed maximum. A whole constraint whose
//! reduced cost is more than that gap must then hold with equality. Those equations settle most
//! columns, and what they leave is the *core*. If the core has no solution, the gap is doubled.
//!
//! ```text
//! relaxed   value = 20.5 - 7 a - 1 b - 9 c,  with each of a, b and c whole and at least 0
//! supposed  value >= 19, so a = 0 and c = 0
//! result    value <= the best in the core of b alone, or else value < 19
//! ```

use abd_kernel::{Proof, Rational};
use rustc_hash::FxHashMap;

use super::branch::{Point, Root, Search, Solved};
use super::cases::ROOT;
use super::presolve::{Component, Definitions, Solving, presolve};
use super::program::{ConstraintId, Form, Linear, Origin, Program, Relation, Weighted, scaled};
use crate::options::Cancel;
use crate::smt::simplex::DeltaRational;

/// The first gap leaves about this many constraints loose.
const FIRST_CORE: usize = 16;
pub(in crate::smt) const PLAIN_NODES: usize = 2;
const MOST_CORES: usize = 16;

pub(super) struct Cores<'a> {
    pub p: &'a Proof<'a>,
    pub cancel: Cancel<'a>,
    pub program: &'a mut Program,
    pub most_work: u64,
    /// How long the plain search may take first, in nodes for each column that is not whole.
    pub plain_nodes: usize,
    /// The length from which a row is priced.
    pub dense_row: usize,
}

fn exactly(real: Rational) -> DeltaRational {
    DeltaRational { real, delta: Rational::ZERO }
}

impl Cores<'_> {
    fn search(&mut self) -> Search<'_> {
        Search::new(self.p, self.cancel, self.program, self.most_work).pricing(self.dense_row)
    }

    /// With a target, any solution that reaches it will do.
    pub(super) fn maximise(
        &mut self,
        component: &Component,
        target: Option<DeltaRational>,
    ) -> Solved {
        let objective = &component.objective;
        if objective.is_empty() {
            return self.search().maximise(component, target);
        }
        let plain_nodes = self.plain_nodes;
        let mut solved = self.search().briefly(plain_nodes).maximise(component, target.clone());
        let Some(root) = solved.unfinished.take() else { return solved };
        let whole = Component {
            rows: [&component.rows[..], &root.cuts].concat(),
            objective: objective.clone(),
        };
        let step = self.program.step(objective);
        let past_best =
            |best: &(DeltaRational, Point)| &best.0.real + step.as_ref().unwrap_or(&Rational::ZERO);
        let needed = |solved: &Solved| {
            solved.best.as_ref().map(past_best).max(target.clone().map(|it| it.real))
        };
        let mut cutoffs = self.cutoffs(&root, step.as_ref()).into_iter();
        while let Some(cutoff) = cutoffs.next().max(needed(&solved)) {
            let within = self.within(&whole, &root, cutoff.clone(), target.clone());
            let Some(Solved { bound: Some(bound), best, .. }) = within else { return solved };
            let limit = |id: ConstraintId| self.program.linear(id).limit();
            let is_empty = limit(bound) < exactly(cutoff.clone());
            solved.bound = solved.bound.into_iter().chain([bound]).min_by_key(|&id| limit(id));
            solved.best = solved.best.take().into_iter().chain(best).max_by(|a, b| a.0.cmp(&b.0));
            if !is_empty || needed(&solved) >= Some(cutoff) {
                return solved;
            }
        }
        self.search().maximise(&whole, target)
    }

    /// Whether a constraint either holds with equality or has at least 1 to spare.
    fn is_whole(&self, id: ConstraintId) -> bool {
        let Linear { form, relation, bound } = self.program.linear(id);
        let is_whole = self.program.step(form).is_some_and(|step| step.is_integer());
        is_whole && *relation == Relation::AtMost && bound.is_integer()
    }

    /// The values to suppose in turn, for as long as they settle anything. The objective's values
    /// are multiples of `step`, if there is one.
    fn cutoffs(&self, root: &Root, step: Option<&Rational>) -> Vec<Rational> {
        let whole = root.stops.iter().filter(|it| self.is_whole(it.0));
        let mut costs: Vec<&Rational> = whole.map(|it| &it.1).collect();
        costs.sort_unstable();
        let Some(&first) = costs.get(FIRST_CORE.min(costs.len() / 4)) else { return Vec::new() };
        let mut cutoffs = Vec::new();
        let mut gap = first.clone();
        while cutoffs.len() < MOST_CORES && costs.last().is_some_and(|&most| gap < *most) {
            let cutoff = &root.value - &gap;
            cutoffs.push(match step.and_then(Rational::inverse).zip(step) {
                Some((inverse, step)) => &(&cutoff * &inverse).floor() * step,
                None => cutoff,
            });
            gap = &gap + &gap;
        }
        cutoffs.dedup();
        cutoffs
    }

    /// The best solution that is found in the core for a cutoff, and a bound on every solution. The
    /// bound is under the cutoff if no solution reaches that. `None` if the work runs out.
    fn within(
        &mut self,
        whole: &Component,
        root: &Root,
        cutoff: Rational,
        target: Option<DeltaRational>,
    ) -> Option<Solved> {
        let form = scaled(&whole.objective, &(-1).into());
        let supposed = Linear { form, relation: Relation::AtMost, bound: -&cutoff };
        let supposed = self.program.add(supposed, ROOT, Origin::Supposed);
        let gap = (&root.value - &cutoff).max(Rational::ZERO);
        let mut rows = self.equations(root, supposed, &gap);
        rows.extend(&whole.rows);
        let (definitions, rows) = presolve(self.program, &rows, Solving::Any, self.most_work)?;
        let (objective, added) = definitions.reduce(self.program, &whole.objective);
        let offset = self.offset(&added);

        let absurd = rows.iter().copied().find(|&id| self.program.linear(id).is_absurd());
        let mut inner = Solved { bound: absurd, ..Solved::default() };
        if inner.bound.is_none() {
            let target = target.map(|it| it.plus(&offset, &(-1).into()));
            let least = exactly(&cutoff - &offset.real);
            inner = self.search().above(least).maximise(&Component { rows, objective }, target);
        }
        let best = inner.best.map(|(value, point)| {
            (value.plus(&offset, &Rational::ONE), self.completed(whole, &definitions, point))
        });
        let is_empty = inner.bound.is_some_and(|id| self.program.linear(id).is_absurd());
        let bound = inner.bound.map(|mut inner| {
            let mut limit = DeltaRational { real: cutoff, delta: (-1).into() };
            if !is_empty {
                let undone = added.into_iter().map(|(id, weight)| (id, -&weight));
                let weighted = undone.chain([(inner, Rational::ONE)]).collect();
                inner = self.program.sum(weighted, Relation::AtMost);
                limit = limit.max(self.program.linear(inner).limit());
            }
            let linear = Linear::up_to(whole.objective.clone(), limit);
            let id = self.program.add(linear, ROOT, Origin::Either { supposed, inner });
            self.program.rounded(id)
        });
        Some(Solved { bound, best, unfinished: None })
    }

    /// What a form is more than its reduced form, given the equations that reduced it.
    fn offset(&self, added: &Weighted) -> DeltaRational {
        let mut offset = Rational::ZERO;
        for (id, weight) in added {
            offset = &offset - &(&self.program.linear(*id).bound * weight);
        }
        exactly(offset)
    }

    /// A solution of a core, with the value of each column that the equations give.
    fn completed(&mut self, whole: &Component, definitions: &Definitions, core: Point) -> Point {
        let known: FxHashMap<_, _> = core.into_iter().collect();
        let forms = whole.rows.iter().map(|&id| &self.program.linear(id).form);
        let mut columns: Vec<_> =
            forms.chain([&whole.objective]).flatten().map(|it| it.0).collect();
        columns.sort_unstable();
        columns.dedup();
        let mut point = Vec::new();
        for column in columns {
            let alone: Form = vec![(column, Rational::ONE)];
            let (form, added) = definitions.reduce(self.program, &alone);
            let mut value = self.offset(&added);
            for (other, coefficient) in &form {
                value = value.plus(known.get(other).unwrap_or(&DeltaRational::ZERO), coefficient);
            }
            point.push((column, value));
        }
        point
    }

    /// The constraints that have nothing to spare if the objective is as supposed, as equations.
    fn equations(
        &mut self,
        root: &Root,
        supposed: ConstraintId,
        gap: &Rational,
    ) -> Vec<ConstraintId> {
        let is_tight = |it: &&(ConstraintId, Rational)| it.1 > *gap && self.is_whole(it.0);
        let (tight, loose): (Vec<_>, Vec<_>) = root.stops.iter().partition(is_tight);
        let Some(scale) = tight.iter().map(|it| &it.1).min().and_then(Rational::inverse) else {
            return Vec::new();
        };
        // With one of each tight constraint left out, the sum says that they have under 1 to spare in all.
        let mut weighted = vec![(supposed, scale.clone())];
        weighted.extend(loose.iter().map(|(id, cost)| (*id, cost * &scale)));
        weighted.extend(tight.iter().map(|(id, cost)| (*id, &(cost * &scale) - &Rational::ONE)));
        weighted.retain(|it| !it.1.is_zero());
        let spare = self.program.sum(weighted, Relation::AtMost);
        let bounds = tight.iter().map(|it| &self.program.linear(it.0).bound);
        let bound = bounds.fold(Rational::ZERO, |sum, bound| &sum - bound);
        let form = self.program.linear(spare).form.clone();
        let none = Linear { form, relation: Relation::AtMost, bound };
        let none = self.program.add(none, ROOT, Origin::Rounded(spare));
        let mut equations = Vec::new();
        self.share_out(&Vec::from_iter(tight.iter().map(|it| it.0)), none, &mut equations);
        equations.sort_by_key(|&id| self.program.linear(id).form.len());
        equations
    }

    /// `none` says that some constraints have nothing to spare in all, so neither has each half of
    /// them. Halving keeps the proofs from taking the square of their number.
    fn share_out(
        &mut self,
        tight: &[ConstraintId],
        none: ConstraintId,
        equations: &mut Vec<ConstraintId>,
    ) {
        if let [only] = *tight {
            let linear = Linear { relation: Relation::Equal, ..self.program.linear(only).clone() };
            return equations.push(self.program.add(linear, ROOT, Origin::Both([only, none])));
        }
        let (first, second) = tight.split_at(tight.len() / 2);
        for (half, other) in [(first, second), (second, first)] {
            let weighted = other.iter().chain([&none]).map(|&id| (id, Rational::ONE)).collect();
            let none = self.program.sum(weighted, Relation::AtMost);
            self.share_out(half, none, equations);
        }
    }
}
