//! How many ways some formulas can be true and false together, with no proof.
//!
//! The counts of independent components are multiplied. A component of short rules is counted by
//! [elimination]. Any other is searched: the count branches on one group at a time, drops the rows
//! that can no longer fail, divides what is left again, and remembers the count of each component.

mod elimination;
mod order;
mod plan;
mod tables;

use abd_kernel::{KernelError, Op, Rational, Sort, Term, Terms};
use abd_logic::DerivedRules;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Relaxation;
use super::branch::Search;
use super::cases::{GroupId, ROOT};
use super::presolve::Component;
use super::program::{ColumnId, ConstraintId, Kind, Linear, Origin, Relation};
use crate::ids::Id;
use crate::smt::{Literal, Solver};
use crate::threads::deep;
use order::Graph;

/// How many entries of rows one count may look at.
const COUNT_WORK: u64 = 400_000_000;
/// How many entries of tables its eliminations may make.
const TABLE_WORK: u64 = 1 << 30;
/// How many words the remembered components may take.
const MOST_REMEMBERED: usize = 30_000_000;
/// A row on more groups than this is taken for a long sum, and not for a rule.
const MOST_IN_RULE: usize = 8;

/// A number of configurations, which the kernel has not checked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Count {
    pub value: Rational,
    /// Otherwise some fact was left out, and there may be fewer.
    pub is_exact: bool,
}

struct Row {
    id: ConstraintId,
    /// With their coefficients, if the row is whole and has only indicators.
    columns: Vec<(ColumnId, i64)>,
    /// The least and the greatest value that it allows, if so.
    allowed: Option<[i64; 2]>,
}

struct Counter<'a, 'p> {
    solver: &'a Solver<'p>,
    relaxation: Relaxation,
    rows: Vec<Row>,
    rows_of: Vec<Vec<usize>>,
    /// The rows on each column alone.
    limits: Vec<Vec<ConstraintId>>,
    is_counted: Vec<bool>,
    /// For each column, how soon its group is branched on. With none, the busiest group is.
    ranks: Option<Vec<usize>>,
    values: Vec<Option<bool>>,
    trail: Vec<ColumnId>,
    /// For each column, the last division that reached it, and for each row the last that left it open.
    reached: Vec<u64>,
    open: Vec<u64>,
    divisions: u64,
    known: FxHashMap<Vec<i64>, Rational>,
    remembered: usize,
    work: u64,
    table_work_left: u64,
}

impl Solver<'_> {
    /// In how many ways the facts let these formulas hold and fail. `None` if the work runs out.
    pub(crate) fn count(&mut self, formulas: &[Term]) -> Result<Option<Count>, KernelError> {
        let p = self.p;
        let mut counted = Vec::new();
        for (at, &formula) in (0..).zip(formulas) {
            let mut literal = self.literal(formula)?;
            if self.propositions[literal / 2].is_compound {
                let name = p.variable(at, Sort::Formula);
                self.assert(p.assume(p.implies(formula, name))?)?;
                self.assert(p.assume(p.implies(name, guarded(p, formula)))?)?;
                literal = self.literal(name)?;
            }
            counted.push(literal);
        }
        self.relaxation_work = 0;
        self.round_presences()?;
        if !self.is_ready_to_relax() {
            return Ok(Some(Count { value: Rational::ZERO, is_exact: true }));
        }
        counted.retain(|&literal| self.settled(literal).is_none());
        let Some(mut relaxation) = Relaxation::for_count(self, &counted)? else { return Ok(None) };
        let has_products =
            relaxation.atoms.keys().any(|&it| matches!(p.op(it), Op::Multiply | Op::Divide));
        // No row says that two texts are the same, unless one of them is a literal.
        let compares_texts = self.text_equations.iter().any(|&number| {
            !p.args(self.propositions[number].term)
                .iter()
                .any(|&it| matches!(p.op(it), Op::Text(_)))
        });
        let is_exact = !relaxation.is_lossy
            && !has_products
            && !compares_texts
            && self.applications.is_empty();
        if relaxation.rows.iter().any(|&id| relaxation.is_absurd(id)) {
            return Ok(Some(Count { value: Rational::ZERO, is_exact: true }));
        }
        relaxation.drop_idle_rows(self);
        Ok(Counter::new(self, relaxation).count_all().map(|value| Count { value, is_exact }))
    }
}

/// The same formula, in which each conjunct is asked for only where those before it hold. A part
/// of an optional part is then spoken of only in the cases where its owner is there.
fn guarded(t: &Terms<'_>, formula: Term) -> Term {
    match t.view(formula) {
        (Op::And, [first, rest @ ..]) => {
            t.and(&[*first, t.implies(*first, guarded(t, t.and(rest)))])
        }
        _ => formula,
    }
}

impl Relaxation {
    fn for_count(solver: &Solver<'_>, counted: &[Literal]) -> Result<Option<Self>, KernelError> {
        let Some(mut first) = Self::default().filled(solver, &[], counted)? else {
            return Ok(None);
        };
        let shared_anyway: FxHashSet<_> = first.state_deferred().into_iter().collect();
        if shared_anyway.is_empty() {
            return Ok(Some(first));
        }
        let mut second = Self { shared_anyway, ..Self::default() }.filled(solver, &[], counted)?;
        if let Some(second) = &mut second {
            second.is_lossy |= !second.state_deferred().is_empty();
        }
        Ok(second)
    }

    /// Drops the wide rows that the others imply, as each would tie every component together.
    fn drop_idle_rows(&mut self, solver: &Solver<'_>) {
        let (narrow, mut wide) = self.narrow_and_wide();
        wide.retain(|&id| {
            let linear = self.program.linear(id).clone();
            if linear.relation == Relation::Equal {
                return true;
            }
            let bound = self.maximise(solver, &narrow, &linear.form, None).bound;
            bound.is_none_or(|it| {
                self.is_absurd(it) || !linear.holds_at(&self.program.linear(it).limit())
            })
        });
        self.rows = [narrow, wide].concat();
    }
}

impl<'a, 'p> Counter<'a, 'p> {
    fn new(solver: &'a Solver<'p>, relaxation: Relaxation) -> Self {
        let width = relaxation.program.columns.len();
        let is_indicator =
            |it: ColumnId| matches!(relaxation.program.columns[it].kind, Kind::Indicator(_));
        let small = |number: &Rational| number.to_i64().filter(|it| it.unsigned_abs() < 1 << 40);
        let mut rows = Vec::new();
        let mut rows_of = vec![Vec::new(); width];
        let mut limits = vec![Vec::new(); width];
        for &id in &relaxation.rows {
            let Linear { form, relation, bound } = relaxation.program.linear(id);
            if let [(only, _)] = form[..] {
                limits[only.0].push(id);
                if matches!(relaxation.program.constraints[id].origin, Origin::Indicator(..)) {
                    continue;
                }
            }
            let is_plain = form.iter().all(|it| is_indicator(it.0) && small(&it.1).is_some());
            let allowed = small(bound).filter(|_| is_plain).map(|bound| match relation {
                Relation::Equal => [bound, bound],
                Relation::AtMost => [i64::MIN, bound],
                Relation::Less => [i64::MIN, bound - 1],
            });
            for (column, _) in form {
                rows_of[column.0].push(rows.len());
            }
            let columns = form.iter().map(|it| (it.0, small(&it.1).unwrap_or(0))).collect();
            rows.push(Row { id, columns, allowed });
        }
        let mut is_counted = vec![false; width];
        for column in &relaxation.counted {
            is_counted[column.0] = true;
        }
        Self {
            solver,
            relaxation,
            open: vec![0; rows.len()],
            rows,
            rows_of,
            limits,
            is_counted,
            ranks: None,
            values: vec![None; width],
            trail: Vec::new(),
            reached: vec![0; width],
            divisions: 0,
            known: FxHashMap::default(),
            remembered: 0,
            table_work_left: if solver.uses_tables { TABLE_WORK } else { 0 },
            work: 0,
        }
    }

    fn count_all(&mut self) -> Option<Rational> {
        let rows: Vec<usize> = (0..self.rows.len()).collect();
        if !self.propagate(rows.clone()) {
            return Some(Rational::ZERO);
        }
        self.ranks = self.ranks();
        let columns: Vec<ColumnId> = ColumnId::all(&self.values).collect();
        self.product(&rows, &columns)
    }

    fn group_of(&self, column: ColumnId) -> Option<GroupId> {
        let Kind::Indicator(case) = self.relaxation.program.columns[column].kind else {
            return None;
        };
        self.relaxation.cases.all[case].group
    }

    fn can_fail(&self, row: usize) -> bool {
        let [least, most] = self.reach(row);
        self.rows[row].allowed.is_none_or(|[low, high]| least < low || most > high)
    }

    /// Ranks the columns by the graph that the rows make of the groups.
    fn ranks(&self) -> Option<Vec<usize>> {
        let groups = self.relaxation.cases.groups.len();
        let vertex = |column: ColumnId| self.group_of(column).map_or(groups + column.0, |it| it.0);
        let mut graph: Graph = vec![Default::default(); groups + self.values.len()];
        let mut has_long_sum = false;
        for row in (0..self.rows.len()).filter(|&row| self.can_fail(row)) {
            let open = self.rows[row].columns.iter().filter(|it| self.values[it.0.0].is_none());
            let mut tied: Vec<usize> = open.map(|it| vertex(it.0)).collect();
            tied.dedup();
            if tied.len() > MOST_IN_RULE {
                has_long_sum = true;
                continue;
            }
            for &one in &tied {
                graph[one].extend(tied.iter().filter(|&&other| other != one));
            }
        }
        let ranks = if has_long_sum { order::by_sweep(&graph) } else { order::by_division(graph)? };
        Some(ColumnId::all(&self.values).map(|column| ranks[vertex(column)]).collect())
    }

    /// The least and the greatest value that a plain row can still take.
    fn reach(&self, row: usize) -> [i64; 2] {
        let mut reach = [0, 0];
        for &(column, coefficient) in &self.rows[row].columns {
            let [least, most] = match self.values[column.0] {
                Some(true) => [coefficient; 2],
                Some(false) => continue,
                None => [coefficient.min(0), coefficient.max(0)],
            };
            reach = [reach[0] + least, reach[1] + most];
        }
        reach
    }

    /// Sets what these rows force, and so on. Says whether every row can still hold.
    fn propagate(&mut self, mut pending: Vec<usize>) -> bool {
        while let Some(row) = pending.pop() {
            let Some([low, high]) = self.rows[row].allowed else { continue };
            let [least, most] = self.reach(row);
            self.work += self.rows[row].columns.len() as u64;
            if least > high || most < low {
                return false;
            }
            for &(column, coefficient) in &self.rows[row].columns {
                let must_be_low = least + coefficient.abs() > high;
                if self.values[column.0].is_none()
                    && (must_be_low || most - coefficient.abs() < low)
                {
                    self.values[column.0] = Some(must_be_low == (coefficient < 0));
                    self.trail.push(column);
                    pending.extend(&self.rows_of[column.0]);
                }
            }
        }
        true
    }

    fn set(&mut self, column: ColumnId, value: bool) -> bool {
        self.values[column.0] = Some(value);
        self.trail.push(column);
        self.propagate(self.rows_of[column.0].clone())
    }

    fn undo(&mut self, mark: usize) {
        for column in self.trail.drain(mark..) {
            self.values[column.0] = None;
        }
    }

    /// The count of some rows, as the product over the components of those that can still fail.
    fn product(&mut self, rows: &[usize], columns: &[ColumnId]) -> Option<Rational> {
        self.divisions += 1;
        let now = self.divisions;
        let mut components = Vec::new();
        for &row in rows {
            self.work += self.rows[row].columns.len() as u64;
            if self.can_fail(row) {
                self.open[row] = now;
                if self.rows[row].columns.iter().all(|it| self.values[it.0.0].is_some()) {
                    components.push((vec![row], Vec::new()));
                }
            }
        }
        for &first in columns {
            if self.values[first.0].is_none() && self.reached[first.0] != now {
                components.push(self.component(first, now));
            }
        }
        let mut product = Rational::ONE;
        for (rows, columns) in components {
            // The parts of a component that a search divides are too many to plan for.
            let network = if now == 1 { self.network(&rows, &columns) } else { None };
            let summed =
                network.and_then(|it| it.count(&mut self.table_work_left, self.solver.cancel));
            product = &product * &summed.or_else(|| deep(|| self.count(&rows, &columns)))?;
            if product.is_zero() {
                break;
            }
        }
        Some(product)
    }

    /// The open rows and the columns with no value that a column is tied to, each sorted.
    fn component(&mut self, first: ColumnId, now: u64) -> (Vec<usize>, Vec<ColumnId>) {
        let mut rows = Vec::new();
        let mut columns = vec![first];
        self.reached[first.0] = now;
        let mut next = 0;
        while let Some(&column) = columns.get(next) {
            next += 1;
            for &row in &self.rows_of[column.0] {
                self.work += 4;
                if std::mem::take(&mut self.open[row]) != now {
                    continue;
                }
                rows.push(row);
                for &(other, _) in &self.rows[row].columns {
                    if self.values[other.0].is_none() && self.reached[other.0] != now {
                        self.reached[other.0] = now;
                        columns.push(other);
                    }
                }
            }
        }
        rows.sort_unstable();
        columns.sort_unstable();
        (rows, columns)
    }

    /// All that the count of a component depends on.
    fn key(&self, rows: &[usize], columns: &[ColumnId]) -> Vec<i64> {
        let mut key = vec![columns.len() as i64];
        key.extend(columns.iter().map(|column| column.0 as i64));
        for &row in rows {
            let held = self.rows[row].columns.iter().filter(|it| self.values[it.0.0] == Some(true));
            key.push(row as i64);
            if self.rows[row].allowed.is_some() {
                key.push(held.map(|it| it.1).sum());
            } else {
                key.extend(held.map(|it| it.0.0 as i64).chain([-1]));
            }
        }
        key
    }

    fn count(&mut self, rows: &[usize], columns: &[ColumnId]) -> Option<Rational> {
        if rows.is_empty() {
            return Some(Rational::from(1 + i64::from(self.is_counted[columns[0].0])));
        }
        if self.work > COUNT_WORK || self.solver.cancel.is_requested() {
            return None;
        }
        let key = self.key(rows, columns);
        if let Some(count) = self.known.get(&key) {
            return Some(count.clone());
        }
        let count = match self.next_group(columns) {
            Some(group) => self.branch(&group, rows, columns)?,
            None => Rational::from(i64::from(self.has_solution(rows)?)),
        };
        if self.remembered < MOST_REMEMBERED {
            self.remembered += key.len() + 12;
            self.known.insert(key, count.clone());
        }
        Some(count)
    }

    /// The counted columns of the group with the highest rank, or else of the group that most rows
    /// tie to others.
    fn next_group(&self, columns: &[ColumnId]) -> Option<Vec<ColumnId>> {
        let counted: Vec<ColumnId> =
            columns.iter().copied().filter(|it| self.is_counted[it.0]).collect();
        let ties = |&column: &ColumnId| {
            let is_other = |it: ColumnId| {
                self.values[it.0].is_none() && self.group_of(it) != self.group_of(column)
            };
            let is_tied = |&&row: &&usize| {
                self.can_fail(row) && self.rows[row].columns.iter().any(|it| is_other(it.0))
            };
            self.rows_of[column.0].iter().filter(is_tied).count()
        };
        let groups = counted.chunk_by(|&a, &b| self.group_of(a) == self.group_of(b));
        let next = groups.max_by_key(|group| match &self.ranks {
            Some(ranks) => ranks[group[0].0],
            None => group.iter().map(ties).sum(),
        });
        next.map(<[ColumnId]>::to_vec)
    }

    /// Adds up the counts with each of a group's columns the first to be 1, and with none.
    fn branch(
        &mut self,
        group: &[ColumnId],
        rows: &[usize],
        columns: &[ColumnId],
    ) -> Option<Rational> {
        let start = self.trail.len();
        let mut total = Rational::ZERO;
        let mut can_hold = true;
        for &column in group {
            if !can_hold || self.values[column.0].is_some() {
                continue;
            }
            let mark = self.trail.len();
            if self.set(column, true) {
                total = &total + &self.product(rows, columns)?;
            }
            self.undo(mark);
            can_hold = self.set(column, false);
        }
        if can_hold {
            total = &total + &self.product(rows, columns)?;
        }
        self.undo(start);
        Some(total)
    }

    /// Whether some rows can hold, given the columns that have values.
    fn has_solution(&mut self, rows: &[usize]) -> Option<bool> {
        let program = &mut self.relaxation.program;
        let mut component = Component::default();
        let kept = program.constraints.len();
        for &row in rows {
            component.rows.push(self.rows[row].id);
            for &(column, _) in &self.rows[row].columns {
                let Some(value) = self.values[column.0] else {
                    component.rows.extend(&self.limits[column.0]);
                    continue;
                };
                let form = vec![(column, Rational::ONE)];
                let linear =
                    Linear { form, relation: Relation::Equal, bound: i64::from(value).into() };
                component.rows.push(program.add(
                    linear,
                    ROOT,
                    Origin::Branch(self.solver.p.truth(true)),
                ));
            }
        }
        program.work = 0;
        let most_work = self.solver.most_relaxation_work();
        let solved = Search::new(self.solver.p, self.solver.cancel, program, most_work)
            .maximise(&component, None);
        let is_refuted = solved.bound.is_some_and(|id| program.linear(id).is_absurd());
        program.constraints.truncate(kept);
        self.work += 40 * (program.work + component.rows.len() as u64);
        (is_refuted || solved.best.is_some()).then_some(!is_refuted)
    }
}
