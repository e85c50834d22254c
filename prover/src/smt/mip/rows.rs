//! From the tree of cases to rows that always hold: the convex hull of each group, after Balas,
//! and each rule as an inequality.
//!
//! ```text
//! cases  steel, with mass = 4;  alloy, with 2 <= mass <= 3
//! rule   not (alloy and cargo)
//! rows   [steel] + [alloy] = 1,  mass = 4 [steel] + y,  2 [alloy] <= y <= 3 [alloy],
//!        [alloy] + [cargo] <= 1,  where y is the share of `alloy` in mass
//! ```

use abd_kernel::{Op, Rational};
use rustc_hash::FxHashSet;

use super::Relaxation;
use super::cases::{CaseId, GroupId, ROOT};
use super::program::{
    ColumnId, ConstraintId, Form, Kind, Linear, Origin, Refuters, Relation, collect,
};
use crate::ids::Id;
use crate::smt::Solver;
use crate::smt::simplex::{LOWER, UPPER};

/// How many rows one rule may give, where several groups decide its literals.
const MOST_READINGS: usize = 16;
/// How often bounds are passed along the sums.
const PROPAGATION_ROUNDS: usize = 6;
/// How many columns may get a bound from one row in one round.
const MOST_BOUNDED: usize = 3;

impl Relaxation {
    pub(super) fn add_rows(&mut self, solver: &Solver<'_>, rules: &[usize]) {
        for &clause in rules {
            for literal in self.clauses[clause].literals.clone() {
                // Outside the cases that decide it a literal is free. A count must follow it there
                // too, unless the rule holds there anyway.
                let is_enough = |it: &Refuters| {
                    let path = &self.cases.all[self.cases.groups[it.group].parent].path;
                    let literals = &self.clauses[clause].literals;
                    self.counted.is_empty() || path.iter().all(|it| literals.contains(&(it ^ 1)))
                };
                if !self.refuters(solver, literal).iter().any(is_enough) {
                    self.add_group(solver, ROOT, &[literal, literal ^ 1], None);
                }
            }
        }
        self.cases.are_constants_final = true;
        self.rows = self.cases.all[ROOT].constraints.clone();
        for group in GroupId::all(&self.cases.groups) {
            self.add_indicators(solver, group);
        }
        let mut seen = FxHashSet::default();
        for &clause in rules {
            self.add_rule(solver, clause, &mut seen);
        }
        for group in GroupId::all(&self.cases.groups) {
            self.link(solver, group, &mut seen);
        }
        for case in CaseId::all(&self.cases.all).skip(1) {
            for id in self.cases.all[case].constraints.clone() {
                if self.is_deferred(case, id) {
                    self.deferred.push((case, id));
                } else {
                    self.share_constraint(solver, case, id);
                }
            }
        }
        self.bound_shares(solver);
    }

    /// Whether a count is to state a case's constraint without shares.
    fn is_deferred(&self, case: CaseId, id: ConstraintId) -> bool {
        let Linear { form, relation, .. } = self.program.linear(id);
        !self.counted.is_empty()
            && *relation != Relation::Equal
            && self.value_in(case, form).is_none()
            && !self.shared_anyway.contains(&id)
    }

    /// Adds a row on indicators alone for each deferred inequality, and gives those that have none.
    /// Such a row keeps a strict inequality strict, and lets a count remember only its partial sum.
    pub(super) fn state_deferred(&mut self) -> Vec<ConstraintId> {
        let mut failed = Vec::new();
        for (case, id) in std::mem::take(&mut self.deferred) {
            let mut atoms = self.program.linear(id).form.iter();
            let has_share = atoms.any(|it| self.shares.contains_key(&(case, it.0)));
            let reduced = self.definitions.apply(&mut self.program, id);
            let reduced = self.program.tighten(reduced);
            let linear = self.program.linear(reduced);
            let mut kinds = linear.form.iter().map(|it| self.program.columns[it.0].kind);
            if has_share || !kinds.all(|it| matches!(it, Kind::Indicator(_))) {
                failed.push(id);
                continue;
            }
            let bound = linear.limit().floor();
            let rising = linear.form.iter().map(|it| &it.1).filter(|it| it.sign().is_gt());
            let most = rising.fold(Rational::ZERO, |sum, it| &sum + it);
            if most > bound {
                let switch = self.cases.all[case].indicator.map(|it| (it, &most - &bound));
                let form = collect(linear.form.iter().cloned().chain(switch));
                let row = Linear { form, relation: Relation::AtMost, bound: most };
                self.add_row(row, Origin::Supposed);
            }
        }
        failed
    }

    fn add_row(&mut self, linear: Linear, origin: Origin) -> ConstraintId {
        let id = self.program.add(linear, ROOT, origin);
        self.rows.push(id);
        id
    }

    fn add_indicators(&mut self, solver: &Solver<'_>, group: GroupId) {
        for case in self.cases.groups[group].cases.clone() {
            let Some(column) = self.cases.all[case].indicator else { continue };
            for (side, sign, bound) in [(LOWER, -1, 0), (UPPER, 1, 1)] {
                let form = vec![(column, sign.into())];
                let linear = Linear { form, relation: Relation::AtMost, bound: bound.into() };
                let id = self.add_row(linear, Origin::Indicator(case, side));
                self.note_limit(ROOT, id);
            }
        }
        self.split(solver, group, None);
    }

    /// A case's share in an atom, or in the number 1. The root's share in 1 has no column.
    fn share(
        &mut self,
        solver: &Solver<'_>,
        case: CaseId,
        atom: Option<ColumnId>,
    ) -> (Option<ColumnId>, Rational) {
        let indicator = self.cases.all[case].indicator;
        let Some(atom) = atom else { return (indicator, Rational::ONE) };
        if let Some(constant) = self.cases.constant(case, atom) {
            return (indicator, self.program.linear(constant).bound.clone());
        }
        if case == ROOT {
            return (Some(atom), Rational::ONE);
        }
        let column = self.shares.entry((case, atom)).or_insert_with(|| {
            let p = solver.p;
            let value = self.program.columns[atom].term;
            let zero = p.number_like(Rational::ZERO, value);
            let term = p.make(Op::If, &[self.cases.all[case].condition, value, zero]);
            self.program.add_column(term, Kind::Share(case), false)
        });
        (Some(*column), Rational::ONE)
    }

    /// Has the shares of a group sum to its parent's, and so on up to the root.
    fn split(&mut self, solver: &Solver<'_>, group: GroupId, atom: Option<ColumnId>) {
        let parent = self.cases.groups[group].parent;
        let is_fixed = atom.is_some_and(|atom| self.cases.constant(parent, atom).is_some());
        if self.splits.contains_key(&(group, atom)) {
            return;
        }
        let mut terms = Form::new();
        let mut bound = Rational::ZERO;
        match self.share(solver, parent, atom) {
            (Some(column), coefficient) => terms.push((column, coefficient)),
            (None, constant) => bound = -&constant,
        }
        for case in self.cases.groups[group].cases.clone() {
            let (column, coefficient) = self.share(solver, case, atom);
            terms.extend(column.map(|column| (column, -&coefficient)));
        }
        let linear = Linear { form: collect(terms), relation: Relation::Equal, bound };
        let id = self.add_row(linear, Origin::Split(group, atom));
        self.splits.insert((group, atom), id);
        if let Some(above) = self.cases.all[parent].group.filter(|_| !is_fixed) {
            self.split(solver, above, atom);
        }
    }

    /// Says of a case's shares what a constraint says of the atoms in that case.
    fn share_constraint(&mut self, solver: &Solver<'_>, case: CaseId, id: ConstraintId) {
        let Linear { form, relation, bound } = self.program.linear(id).clone();
        let Some(group) = self.cases.all[case].group else { return };
        let is_slack = self.value_in(case, &form).is_some_and(|value| value != bound);
        let mut terms = Form::from_iter(self.cases.all[case].indicator.map(|it| (it, -&bound)));
        for (atom, coefficient) in form {
            self.split(solver, group, Some(atom));
            let (column, scale) = self.share(solver, case, Some(atom));
            terms.extend(column.map(|column| (column, &coefficient * &scale)));
        }
        let form = collect(terms);
        self.is_lossy |= relation == Relation::Less && !is_slack;
        if !form.is_empty() {
            let relation = relation.min(Relation::AtMost);
            self.add_row(
                Linear { form, relation, bound: Rational::ZERO },
                Origin::Shared(case, id),
            );
        }
    }

    /// Gives each share the bounds of its atom, which make it zero outside its case.
    fn bound_shares(&mut self, solver: &Solver<'_>) {
        let mut open: Vec<(CaseId, ColumnId, usize)> = (self.shares.keys())
            .flat_map(|&(case, atom)| [(case, atom, LOWER), (case, atom, UPPER)])
            .collect();
        open.sort_unstable();
        for _ in 0..PROPAGATION_ROUNDS {
            open.retain(|&(case, atom, side)| {
                let Some(limit) = self.cases.limit(case, atom, side) else { return true };
                if self.program.constraints[limit].scope != case {
                    self.share_constraint(solver, case, limit);
                }
                false
            });
            if open.is_empty() || !self.propagate_bounds() {
                break;
            }
        }
        if !open.is_empty() {
            self.is_lossy |= self.can_leak(&open.iter().map(|it| (it.0, it.1)).collect());
        }
    }

    /// Gives a column that lacks a bound the one that follows from a row and its other columns'
    /// bounds. Says whether any column got one.
    fn propagate_bounds(&mut self) -> bool {
        let mut has_news = false;
        for row in self.rows.clone() {
            let Linear { form, relation, .. } = self.program.linear(row).clone();
            let signs: &[i64] = if relation == Relation::Equal { &[1, -1] } else { &[1] };
            for sign in signs.iter().map(|&sign| Rational::from(sign)) {
                // Each column is cancelled by its bound on the side where its term is least.
                let side =
                    |at: usize| if (&form[at].1 * &sign).sign().is_gt() { LOWER } else { UPPER };
                let limits: Vec<_> = (0..form.len())
                    .map(|at| self.cases.limit(ROOT, form[at].0, side(at)))
                    .collect();
                let missing = limits.iter().filter(|it| it.is_none()).count();
                let lacking: Vec<usize> = (0..form.len())
                    .filter(|&at| missing == usize::from(limits[at].is_none()))
                    .filter(|&at| self.cases.limit(ROOT, form[at].0, side(at) ^ 1).is_none())
                    .take(MOST_BOUNDED)
                    .collect();
                for kept in lacking {
                    let mut weighted = vec![(row, sign.clone())];
                    for (at, limit) in limits.iter().enumerate().filter(|it| it.0 != kept) {
                        let size = form[at].1.clone().max(-&form[at].1);
                        weighted.extend(limit.map(|limit| (limit, size)));
                    }
                    let id = self.program.sum(weighted, Relation::AtMost);
                    self.note_limit(ROOT, id);
                    has_news = true;
                }
            }
        }
        has_news
    }

    fn add_rule(&mut self, solver: &Solver<'_>, clause: usize, seen: &mut FxHashSet<Form>) {
        let mut readings: Vec<Vec<Refuters>> = vec![Vec::new()];
        for &literal in &self.clauses[clause].literals {
            let refuters = self.refuters(solver, literal);
            let longer = readings.iter().flat_map(|earlier| {
                refuters.iter().filter_map(move |more| with_refuters(earlier.clone(), more))
            });
            readings = longer.take(MOST_READINGS).collect();
            self.is_lossy |= readings.len() == MOST_READINGS;
        }
        for reading in readings {
            self.forbid(Some(clause), reading, seen);
        }
    }

    /// Ties a group of two opposites to the other groups that decide its literal.
    fn link(&mut self, solver: &Solver<'_>, group: GroupId, seen: &mut FxHashSet<Form>) {
        if self.cases.groups[group].clause.is_some() {
            return;
        }
        for case in self.cases.groups[group].cases.clone() {
            let Some(&literal) = self.cases.all[case].path.last() else { continue };
            let own = Refuters { group, cases: vec![case], literals: vec![literal ^ 1] };
            for other in self.all_refuters(solver, literal) {
                if let Some(reading) = with_refuters(vec![own.clone()], &other) {
                    self.forbid(None, reading, seen);
                }
            }
        }
    }

    /// Adds the row that some group is in none of its listed cases.
    fn forbid(
        &mut self,
        clause: Option<usize>,
        reading: Vec<Refuters>,
        seen: &mut FxHashSet<Form>,
    ) {
        let cases = reading.iter().flat_map(|refuters| &refuters.cases);
        let columns = cases.filter_map(|&case| self.cases.all[case].indicator);
        let form = collect(columns.map(|column| (column, Rational::ONE)));
        if seen.insert(form.clone()) {
            let bound = Rational::from(reading.len() as i64 - 1);
            let linear = Linear { form, relation: Relation::AtMost, bound };
            self.add_row(linear, Origin::Rule(clause, reading));
        }
    }
}

/// A reading of a clause with one more literal, unless no case makes all its literals false.
fn with_refuters(mut reading: Vec<Refuters>, more: &Refuters) -> Option<Vec<Refuters>> {
    match reading.iter_mut().find(|it| it.group == more.group) {
        Some(same) => {
            same.cases.retain(|case| more.cases.contains(case));
            same.literals.extend(&more.literals);
        }
        None => reading.push(more.clone()),
    }
    reading.iter().all(|it| !it.cases.is_empty()).then_some(reading)
}
