//! Branch and cut on one component: Gomory's cuts at the root, and then a search depth first.

use abd_kernel::{Proof, Rational};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cases::ROOT;
use super::presolve::Component;
use super::prices::Prices;
use super::program::{
    ColumnId, ConstraintId, Form, Linear, Origin, Program, Relation, Tree, Weighted, scaled,
};
use crate::options::Cancel;
use crate::smt::simplex::{DeltaRational, LOWER, Maximum, Reason, Simplex, UPPER, Var};
use crate::threads::deep;

const CUT_ROUNDS: usize = 24;
/// Long cuts, and those with long fractions, slow the simplex more than they help it.
const MOST_CUT_ROWS: usize = 48;
const MOST_CUT_COEFFICIENT: i64 = 12;
const MOST_DEPTH: usize = 4_000;
/// The work charged for each premise that the kernel would have to check.
const PREMISE_WORK: u64 = 4;
/// A brief search visits a few nodes for each column that is not whole at its root, and for this many more.
const BRIEF_COLUMNS: usize = 24;
/// An inequality this long is priced before it is imposed, unless there are too many of them.
pub(in crate::smt) const DENSE_ROW: usize = 100;
const MOST_PRICED: usize = 8;

pub(super) type Point = Vec<(ColumnId, DeltaRational)>;

#[derive(Default)]
pub(super) struct Solved {
    /// A bound on the objective, or an absurdity if nothing meets the rows.
    pub bound: Option<ConstraintId>,
    /// The best solution that was found, and its value.
    pub best: Option<(DeltaRational, Point)>,
    /// Where a brief search began, if it was too brief.
    pub unfinished: Option<Root>,
}

/// The relaxed maximum, once the cuts are made.
pub(super) struct Root {
    pub value: Rational,
    /// The constraints that sum to that bound. Each weight is a reduced cost.
    pub stops: Weighted,
    pub cuts: Vec<ConstraintId>,
}

pub(super) struct Search<'a> {
    p: &'a Proof<'a>,
    cancel: Cancel<'a>,
    program: &'a mut Program,
    most_work: u64,
    simplex: Simplex,
    vars: FxHashMap<ColumnId, Var>,
    columns: Vec<(ColumnId, Var)>,
    goal: Var,
    /// The objective takes only whole values.
    is_whole: bool,
    /// Any solution that reaches this will do, and no other is of use.
    target: Option<DeltaRational>,
    /// No solution under this is sought.
    cutoff: Option<DeltaRational>,
    best: Option<(DeltaRational, Point)>,
    /// The cuts that have been imposed, and what each says.
    cuts: Vec<ConstraintId>,
    seen: FxHashSet<(Form, Rational)>,
    dense_row: usize,
    /// The greatest bound at a leaf.
    highest: Option<DeltaRational>,
    nodes: usize,
    /// Only a brief search has this limit.
    most_nodes: Option<usize>,
    unfinished: Option<Root>,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        p: &'a Proof<'a>,
        cancel: Cancel<'a>,
        program: &'a mut Program,
        most_work: u64,
    ) -> Self {
        let mut simplex = Simplex::default();
        simplex.work = program.work;
        Self {
            p,
            cancel,
            program,
            most_work,
            simplex,
            vars: FxHashMap::default(),
            columns: Vec::new(),
            goal: 0,
            is_whole: false,
            target: None,
            cutoff: None,
            best: None,
            cuts: Vec::new(),
            seen: FxHashSet::default(),
            dense_row: usize::MAX,
            highest: None,
            nodes: 0,
            most_nodes: None,
            unfinished: None,
        }
    }

    pub(super) fn briefly(self, nodes_per_column: usize) -> Self {
        Self { most_nodes: Some(nodes_per_column), ..self }
    }

    /// Prices the rows that have at least this many columns.
    pub(super) fn pricing(self, dense_row: usize) -> Self {
        Self { dense_row, ..self }
    }

    pub(super) fn above(self, cutoff: DeltaRational) -> Self {
        Self { cutoff: Some(cutoff), ..self }
    }

    pub(super) fn maximise(
        mut self,
        component: &Component,
        target: Option<DeltaRational>,
    ) -> Solved {
        let step = self.program.step(&component.objective).filter(|step| !step.is_zero());
        self.is_whole = step.is_some();
        let step = step.unwrap_or(Rational::ONE);
        let scale = step.inverse().unwrap_or(Rational::ONE);
        let objective = scaled(&component.objective, &scale);
        self.target = target.map(|target| DeltaRational::ZERO.plus(&target, &scale));
        self.cutoff = self.cutoff.map(|cutoff| DeltaRational::ZERO.plus(&cutoff, &scale));
        let form = self.vars_of(&objective);

        let tree = self.solve(form, &component.rows);
        self.program.work = self.program.work.max(self.simplex.work);
        let bound = tree.map(|tree| {
            let linear = match self.highest {
                Some(highest) => Linear::up_to(objective, highest),
                None => {
                    Linear { form: Vec::new(), relation: Relation::Less, bound: Rational::ZERO }
                }
            };
            let id = self.program.add(linear, ROOT, Origin::Search(tree));
            let id = self.program.tighten(id);
            self.program.sum(vec![(id, step.clone())], Relation::AtMost)
        });
        let best = self.best.map(|(value, point)| (DeltaRational::ZERO.plus(&value, &step), point));
        let unfinished = self.unfinished.map(|root| Root {
            value: &root.value * &step,
            stops: root.stops.iter().map(|(id, cost)| (*id, cost * &step)).collect(),
            cuts: root.cuts,
        });
        Solved { bound, best, unfinished }
    }

    fn solve(&mut self, objective: Vec<(Var, Rational)>, rows: &[ConstraintId]) -> Option<Tree> {
        let is_dense = |id: &&ConstraintId| {
            let Linear { form, relation, .. } = self.program.linear(**id);
            form.len() >= self.dense_row && *relation != Relation::Equal
        };
        let (dense, sparse): (Vec<ConstraintId>, Vec<ConstraintId>) =
            rows.iter().partition(is_dense);
        let is_priced = !objective.is_empty() && (1..=MOST_PRICED).contains(&dense.len());
        self.goal = self.simplex.add_row(&objective);
        let mut imposed = self.impose_all(if is_priced { &sparse } else { rows });
        if is_priced && imposed.is_ok() {
            imposed = self.impose_priced(objective, &dense);
        }
        match imposed.map_or_else(Maximum::Infeasible, |()| self.maximise_with_cuts()) {
            Maximum::Reached => {}
            Maximum::Infeasible(reasons) => return Some(Tree::Infeasible(self.weights(reasons))),
            Maximum::Unknown => return None,
        }
        let relaxed = self.simplex.value(self.goal).clone();
        let stops = self.simplex.stops(self.goal);
        let fractional = self.fractional().len();
        // Each node would cost the length of a dense row, which the cores shorten.
        let columns = if is_priced { 0 } else { BRIEF_COLUMNS + fractional };
        self.most_nodes = self.most_nodes.map(|each| each.saturating_mul(columns).max(1));
        if self.cutoff.is_some() && self.target.is_none() && !self.is_hopeless(&relaxed) {
            self.dive();
        }
        self.explore(0).or_else(|| {
            let stops = self.weights(stops);
            if self.has_too_many_nodes() {
                let value = relaxed.real.clone();
                let cuts = std::mem::take(&mut self.cuts);
                self.unfinished = Some(Root { value, stops: stops.clone(), cuts });
            }
            self.highest = Some(relaxed);
            Some(Tree::Bounded(stops))
        })
    }

    fn maximise_with_cuts(&mut self) -> Maximum {
        for round in 0.. {
            let maximum = self.simplex.maximise(self.goal, self.most_work);
            if !matches!(maximum, Maximum::Reached) {
                return maximum;
            }
            let cuts = if round < CUT_ROUNDS { self.new_cuts() } else { Vec::new() };
            if cuts.is_empty() {
                break;
            }
            self.cuts.extend(&cuts);
            if let Err(reasons) = self.impose_all(&cuts) {
                return Maximum::Infeasible(reasons);
            }
        }
        Maximum::Reached
    }

    fn set_goal(&mut self, form: &[(Var, Rational)]) {
        self.simplex.retire(self.goal);
        self.goal = self.simplex.add_row(form);
    }

    /// Imposes dense rows, from a basis that is near the optimum with them if one is found.
    fn impose_priced(
        &mut self,
        objective: Vec<(Var, Rational)>,
        dense: &[ConstraintId],
    ) -> Result<(), Vec<Reason>> {
        let linears: Vec<Linear> =
            dense.iter().map(|&id| self.program.linear(id).clone()).collect();
        let rows = linears.iter().map(|it| (self.vars_of(&it.form), it.bound.clone())).collect();
        let mut prices = Prices::new(objective.clone(), rows, self.most_work);
        let mut is_near = true;
        // Cuts are cheap while the tableau is sparse, and they move the prices a little.
        for has_cuts in [false, true] {
            let maximum = match has_cuts {
                false => self.simplex.maximise(self.goal, self.most_work),
                true => self.maximise_with_cuts(),
            };
            if let Maximum::Infeasible(reasons) = maximum {
                return Err(reasons);
            }
            self.simplex.retire(self.goal);
            is_near =
                matches!(maximum, Maximum::Reached) && prices.settle(&mut self.simplex).is_some();
            self.set_goal(&prices.charged());
            if !is_near {
                break;
            }
        }
        let mut binding = Vec::new();
        for (row, &id) in prices.rows.iter().zip(dense) {
            let var = self.simplex.add_row(&row.form);
            let limit = self.program.linear(id).limit();
            self.simplex.limit(var, UPPER, limit.clone(), id.0, false)?;
            binding.extend((is_near && row.is_priced()).then_some((var, limit, id)));
        }
        // While the priced rows hold with equality, the two objectives differ by a constant.
        let mark = self.simplex.mark();
        for (var, limit, id) in binding {
            self.simplex.limit(var, LOWER, limit, id.0, false)?;
        }
        self.simplex.maximise(self.goal, self.most_work);
        self.simplex.undo(mark);
        self.set_goal(&objective);
        Ok(())
    }

    fn impose_all(&mut self, rows: &[ConstraintId]) -> Result<(), Vec<Reason>> {
        rows.iter().try_for_each(|&id| self.impose(id))
    }

    fn has_too_many_nodes(&self) -> bool {
        self.most_nodes.is_some_and(|most| self.nodes > most)
    }

    fn vars_of(&mut self, form: &Form) -> Vec<(Var, Rational)> {
        let mut found = Vec::with_capacity(form.len());
        for (column, coefficient) in form {
            let var = self.vars.entry(*column).or_insert_with(|| {
                let var = self.simplex.add_variable();
                self.columns.push((*column, var));
                var
            });
            found.push((*var, coefficient.clone()));
        }
        found
    }

    /// What a constraint's variable in the simplex is multiplied by, to give its form.
    fn scale_of(&self, id: ConstraintId) -> Rational {
        match &self.program.linear(id).form[..] {
            [(_, only)] => only.clone(),
            _ => Rational::ONE,
        }
    }

    fn impose(&mut self, id: ConstraintId) -> Result<(), Vec<Reason>> {
        let linear = self.program.linear(id).clone();
        let form = self.vars_of(&linear.form);
        let var = if let [(only, _)] = form[..] { only } else { self.simplex.add_row(&form) };
        let inverse = self.scale_of(id).inverse().unwrap_or(Rational::ONE);
        let value = DeltaRational::ZERO.plus(&linear.limit(), &inverse);
        let side = if inverse.sign().is_gt() { UPPER } else { LOWER };
        if linear.relation == Relation::Equal {
            self.simplex.limit(var, side ^ 1, value.clone(), id.0, false)?;
        }
        self.simplex.limit(var, side, value, id.0, false)
    }

    /// The weights of the constraints behind some bounds.
    fn weights(&mut self, reasons: Vec<Reason>) -> Weighted {
        self.simplex.work += PREMISE_WORK * reasons.len() as u64;
        let weighted = reasons.into_iter().map(|(at, side, amount)| {
            let id = ConstraintId(at);
            let weight = &amount * &self.scale_of(id).inverse().unwrap_or(Rational::ONE);
            (id, if side == UPPER { weight } else { -&weight })
        });
        weighted.collect()
    }

    /// The columns that should be whole and are not.
    fn fractional(&mut self) -> Vec<(ColumnId, Var)> {
        self.simplex.work += self.columns.len() as u64 / 4;
        let is_broken = |&(column, var): &(ColumnId, Var)| {
            let value = self.simplex.value(var);
            self.program.columns[column].is_whole
                && !(value.real.is_integer() && value.delta.is_zero())
        };
        self.columns.iter().copied().filter(is_broken).collect()
    }

    /// New cuts that the present values break.
    fn new_cuts(&mut self) -> Vec<ConstraintId> {
        let mut cuts = Vec::new();
        for (_, var) in self.fractional() {
            let both = [1, -1].map(|sign| self.simplex.gomory(var, &sign.into(), MOST_CUT_ROWS));
            let total =
                |reasons: &Vec<Reason>| reasons.iter().fold(Rational::ZERO, |sum, it| &sum + &it.2);
            let Some(reasons) = both.into_iter().flatten().min_by_key(total) else { continue };
            let weighted = self.weights(reasons);
            let sum = self.program.sum(weighted, Relation::AtMost);
            let cut = self.program.tighten(sum);
            let linear = self.program.linear(cut);
            let is_small = |it: &(ColumnId, Rational)| {
                it.1.to_i64().is_some_and(|it| it.abs() <= MOST_CUT_COEFFICIENT)
            };
            let value =
                linear.form.iter().fold(DeltaRational::ZERO, |sum, (column, coefficient)| {
                    sum.plus(self.simplex.value(self.vars[column]), coefficient)
                });
            if !linear.holds_at(&value)
                && linear.form.iter().all(is_small)
                && self.seen.insert((linear.form.clone(), linear.bound.clone()))
            {
                cuts.push(cut);
            }
        }
        cuts
    }

    /// Whether a solution with at most this value would be of no use.
    fn is_hopeless(&self, value: &DeltaRational) -> bool {
        let mut reach = value.clone();
        if self.is_whole {
            reach = DeltaRational { real: value.floor(), delta: Rational::ZERO };
        }
        self.best.as_ref().is_some_and(|best| reach <= best.0)
            || self.target.iter().chain(&self.cutoff).any(|least| reach < *least)
    }

    fn note_solution(&mut self) {
        let point = self.columns.iter().map(|&(it, var)| (it, self.simplex.value(var).clone()));
        self.best = Some((self.simplex.value(self.goal).clone(), point.collect()));
    }

    /// Takes the better branch each time, for a solution of any value. It leaves no proof.
    fn dive(&mut self) {
        let start = self.simplex.mark();
        'down: for _ in 0..MOST_DEPTH {
            let Some((column, first)) = self.choose() else {
                self.note_solution();
                break;
            };
            let below = self.simplex.value(self.vars[&column]).floor();
            for side in [first, first ^ 1] {
                let mark = self.simplex.mark();
                if self.impose_branch(column, &below, side).is_ok()
                    && !self.cancel.is_requested()
                    && matches!(self.simplex.maximise(self.goal, self.most_work), Maximum::Reached)
                {
                    continue 'down;
                }
                self.simplex.undo(mark);
            }
            break;
        }
        self.simplex.undo(start);
    }

    /// Searches within the bounds that stand. Gives `None` if the search was cut short.
    fn explore(&mut self, depth: usize) -> Option<Tree> {
        self.nodes += 1;
        if depth > MOST_DEPTH
            || self.has_too_many_nodes()
            || self.simplex.work > self.most_work
            || self.cancel.is_requested()
        {
            return None;
        }
        match self.simplex.maximise(self.goal, self.most_work) {
            Maximum::Reached => {}
            Maximum::Infeasible(reasons) => return Some(Tree::Infeasible(self.weights(reasons))),
            Maximum::Unknown => return None,
        }
        let value = self.simplex.value(self.goal).clone();
        if !self.is_hopeless(&value) {
            if let Some((column, first)) = self.choose() {
                return self.branch(column, first, depth);
            }
            self.note_solution();
            if self.target.is_some() {
                return None;
            }
        }
        self.highest = self.highest.take().max(Some(value));
        Some(Tree::Bounded(self.weights(self.simplex.stops(self.goal))))
    }

    /// The column whose two branches surely lose the most, and the way to move it that loses less.
    fn choose(&mut self) -> Option<(ColumnId, usize)> {
        let mut best = None;
        for (column, var) in self.fractional() {
            let value = self.simplex.value(var);
            let down = &value.real - &value.floor();
            let up = &Rational::ONE - &down;
            // A branch that cannot be taken loses more than any other.
            let [lower, upper] = [(LOWER, &down), (UPPER, &up)].map(|(side, distance)| {
                let penalty = self.simplex.penalty(self.goal, var, side);
                (penalty.is_none(), &penalty.unwrap_or(Rational::ZERO) * distance)
            });
            let first = if (&lower, &down) < (&upper, &up) { LOWER } else { UPPER };
            let score = (lower.0 || upper.0, &lower.1 * &upper.1, &lower.1 + &upper.1, &down * &up);
            if best.as_ref().is_none_or(|(most, _)| score > *most) {
                best = Some((score, (column, first)));
            }
        }
        best.map(|(_, choice)| choice)
    }

    /// Imposes that a column is at most a number, or on the upper side at least the next.
    fn impose_branch(
        &mut self,
        column: ColumnId,
        below: &Rational,
        side: usize,
    ) -> Result<(), Vec<Reason>> {
        let formulas = super::proofs::branches(self.p, self.program.columns[column].term, below);
        let (sign, bound) =
            if side == LOWER { (1, below.clone()) } else { (-1, -&(below + &Rational::ONE)) };
        let linear =
            Linear { form: vec![(column, sign.into())], relation: Relation::AtMost, bound };
        let id = self.program.add(linear, ROOT, Origin::Branch(formulas[side]));
        self.impose(id)
    }

    fn branch(&mut self, column: ColumnId, first: usize, depth: usize) -> Option<Tree> {
        let below = self.simplex.value(self.vars[&column]).floor();
        let mut trees = [None, None];
        for side in [first, first ^ 1] {
            let mark = self.simplex.mark();
            let tree = match self.impose_branch(column, &below, side) {
                Ok(()) => deep(|| self.explore(depth + 1))?,
                Err(reasons) => Tree::Infeasible(self.weights(reasons)),
            };
            self.simplex.undo(mark);
            trees[side] = Some(tree);
        }
        let [lower, upper] = trees;
        Some(Tree::Branch(column, below, Box::new([lower?, upper?])))
    }
}
