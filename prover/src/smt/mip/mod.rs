//! Sums over many choices, as a mixed-integer program.
//!
//! Clause learning alone tries the combinations of such a sum one by one. Here each case of each
//! choice gets an indicator, the clauses become linear rows, and branch and cut solves each
//! independent component. The program is a relaxation of the facts. So its bounds are proved, and
//! its solutions only guide the solver's own search.
//!
//! ```text
//! facts   a is 1 or 4,  b is 2 or 4,  not (a = 4 and b = 4)
//! rows    a = [a = 1] + 4 [a = 4],  b = 2 [b = 2] + 4 [b = 4],  [a = 4] + [b = 4] <= 1, ..
//! result  a + b <= 6, by one weighted sum, and the guide  a = 4, b = 2
//! ```

mod branch;
mod cases;
mod clauses;
mod cores;
mod count;
mod denials;
mod leaks;

mod presolve;
mod prices;
mod program;
mod proofs;
mod rows;
#[cfg(test)]
mod tests;

use abd_kernel::{Fact, KernelError, Op, Polynomial, Rational, Rule, Term};
use abd_logic::DerivedRules;
use rustc_hash::{FxHashMap, FxHashSet};

use super::simplex::{DeltaRational, UPPER};
use super::{Literal, Proposition, Solver, Status};
pub(super) use branch::DENSE_ROW;
use branch::Solved;
use cases::{CaseId, Cases, GroupId};
use clauses::FlatClause;
use cores::Cores;
pub(super) use cores::PLAIN_NODES;
pub use count::Count;
use presolve::{Definitions, Solving, components, presolve};
use program::{ColumnId, ConstraintId, Form, Kind, Linear, Program, Relation, scaled};

/// With fewer values that depend on a choice, clause learning does as well.
const MANY_CHOICES: usize = 10;
/// A longer row would join many components, so it is left out until a solution breaks it.
const WIDE_ROW: usize = 12;
/// The work that all the programs of one solver may take, beside a share for each proposition.
const WORK: u64 = 40_000_000;
const WORK_SHARE: u64 = 2_000;
/// Outside a search among implementations they get this part of it, as a model has many summaries.
const ROUTINE_PART: u64 = 16;
/// A first try at an optimum gets this part of it, so that a long search soon has a result to show.
const BRIEF_PART: u64 = 8;
/// The work that clause learning may take before the program is asked, and its share likewise.
const PATIENCE: u64 = 10_000;
const PATIENCE_SHARE: u64 = 20;
/// It may take this many times that if bound propagation guides it, which most often finds a solution.
const GUIDED_PATIENCE: u64 = 16;

#[derive(Clone, Debug, Default)]
pub(super) struct Relaxation {
    /// How many facts the solver had when it was made.
    facts: usize,
    clauses: Vec<FlatClause>,
    /// What each proposition says, if it is a comparison.
    comparisons: FxHashMap<usize, Linear>,
    cases: Cases,
    program: Program,
    atoms: FxHashMap<Term, ColumnId>,
    shares: FxHashMap<(CaseId, ColumnId), ColumnId>,
    splits: FxHashMap<(GroupId, Option<ColumnId>), ConstraintId>,
    /// The constraints that always hold, and that a solution must meet.
    rows: Vec<ConstraintId>,
    definitions: Definitions,
    /// The indicators of the literals whose combinations are to be counted.
    counted: Vec<ColumnId>,
    /// A count states the inequalities of cases on the indicators, other than these.
    shared_anyway: FxHashSet<ConstraintId>,
    /// The inequalities that are left for that.
    deferred: Vec<(CaseId, ConstraintId)>,
    /// The rows may allow what the facts do not, even in whole numbers.
    is_lossy: bool,
    proved: proofs::Proved,
}

/// The value of each column.
type Values = Vec<DeltaRational>;

#[derive(Default)]
struct Outcome {
    /// A bound on the objective, or an absurdity.
    bound: Option<ConstraintId>,
    values: Option<Values>,
}

impl Relaxation {
    /// `None` if the work runs out.
    fn new(solver: &Solver<'_>, assumed: &[Literal]) -> Result<Option<Self>, KernelError> {
        Self::default().filled(solver, assumed, &[])
    }

    fn filled(
        self,
        solver: &Solver<'_>,
        assumed: &[Literal],
        counted: &[Literal],
    ) -> Result<Option<Self>, KernelError> {
        let (mut clauses, is_lossy) = solver.flat_clauses(assumed);
        clauses.extend(counted.iter().map(|&it| FlatClause::tautology(it)));
        let mut this = Self {
            facts: solver.facts,
            clauses,
            is_lossy,
            cases: Cases::new(solver.p.truth(true)),
            ..self
        };
        this.program.work = solver.relaxation_work;
        this.read_comparisons(solver)?;
        this.clauses.truncate(this.clauses.len() - counted.len());
        let rules = this.find_cases(solver);
        this.counted = counted.iter().filter_map(|&it| this.indicator_of(solver, it)).collect();
        this.add_rows(solver, &rules);
        let presolved =
            presolve(&mut this.program, &this.rows, Solving::Values, solver.most_relaxation_work());
        let Some((definitions, mut rows)) = presolved else { return Ok(None) };
        rows.retain(|&id| !this.is_idle(id));
        Ok(Some(Self { definitions, rows, ..this }))
    }

    /// Whether an inequality on several indicators holds whichever case each group is in.
    fn is_idle(&self, id: ConstraintId) -> bool {
        let Linear { form, relation, bound } = self.program.linear(id);
        let group_of = |column: ColumnId| match self.program.columns[column].kind {
            Kind::Indicator(case) => self.cases.all[case].group,
            _ => None,
        };
        let mut most = Rational::ZERO;
        for own in form.chunk_by(|a, b| group_of(a.0) == group_of(b.0)) {
            let Some(group) = group_of(own[0].0).map(|it| &self.cases.groups[it]) else {
                return false;
            };
            let can_be_zero = group.parent != cases::ROOT || own.len() < group.cases.len();
            let values = own.iter().map(|it| &it.1).chain(can_be_zero.then_some(&Rational::ZERO));
            most = &most + values.max().unwrap_or(&Rational::ZERO);
        }
        form.len() > 1 && *relation == Relation::AtMost && most <= *bound
    }

    fn is_absurd(&self, id: ConstraintId) -> bool {
        self.program.linear(id).is_absurd()
    }

    /// Maximises a form that has no defined column. With no form, looks for any solution.
    fn solve(&mut self, solver: &Solver<'_>, objective: Option<&Form>) -> Outcome {
        if let Some(&absurd) = self.rows.iter().find(|&&id| self.is_absurd(id)) {
            return Outcome { bound: Some(absurd), values: None };
        }
        let (mut rows, mut wide) = self.narrow_and_wide();
        let mut form = objective.cloned().unwrap_or_default();
        // A wide row that is hard to meet serves best as the objective.
        let mut aim: Option<ConstraintId> = None;
        let mut last_bound = None;
        loop {
            let target = aim.map(|id| self.program.linear(id).limit().negated());
            let mut outcome = self.maximise(solver, &rows, &form, target);
            if let (Some(aim), Some(bound)) = (aim, outcome.bound.filter(|&it| !self.is_absurd(it)))
            {
                let both = vec![(aim, Rational::ONE), (bound, Rational::ONE)];
                outcome.bound = Some(self.program.sum(both, Relation::AtMost));
            }
            last_bound = outcome.bound.or(last_bound);
            outcome.bound = last_bound;
            if outcome.bound.is_some_and(|id| self.is_absurd(id)) {
                return Outcome { values: None, ..outcome };
            }
            let is_broken = |id: &ConstraintId| {
                outcome.values.as_ref().is_none_or(|values| {
                    let linear = self.program.linear(*id);
                    let terms = linear.form.iter();
                    !linear.holds_at(
                        &terms
                            .fold(DeltaRational::ZERO, |sum, it| sum.plus(&values[it.0.0], &it.1)),
                    )
                })
            };
            let mut broken: Vec<ConstraintId> = wide.extract_if(.., |id| is_broken(id)).collect();
            if broken.is_empty() {
                return outcome;
            }
            if self.program.work > solver.most_relaxation_work() {
                return Outcome { values: None, ..outcome };
            }
            let is_inequality =
                |&id: &ConstraintId| self.program.linear(id).relation != Relation::Equal;
            if outcome.values.is_none() {
                // The aim has no maximum, so it is a row like any other.
                broken.extend(aim.take());
                form = objective.cloned().unwrap_or_default();
            } else if objective.is_none()
                && aim.is_none()
                && let Some(at) = broken.iter().rposition(is_inequality)
            {
                aim = Some(broken.remove(at));
                form = aim.map_or(form, |id| scaled(&self.program.linear(id).form, &(-1).into()));
                wide.append(&mut broken);
            }
            rows.extend(broken);
        }
    }

    fn narrow_and_wide(&self) -> (Vec<ConstraintId>, Vec<ConstraintId>) {
        self.rows.iter().partition(|&&id| {
            let form = &self.program.linear(id).form;
            form.len() <= WIDE_ROW || self.is_one_group(form)
        })
    }

    /// Whether a form is about the cases of one group alone.
    fn is_one_group(&self, form: &Form) -> bool {
        let mut groups = form.iter().map(|it| match self.program.columns[it.0].kind {
            Kind::Indicator(case) | Kind::Share(case) => self.cases.all[case].group,
            Kind::Atom => None,
        });
        let last = groups.next_back().flatten();
        last.is_some() && groups.filter(|&group| group != last).count() <= 1
    }

    /// Solves each component, and adds up the results.
    fn maximise(
        &mut self,
        solver: &Solver<'_>,
        rows: &[ConstraintId],
        objective: &Form,
        mut target: Option<DeltaRational>,
    ) -> Outcome {
        let mut bounds = Some(Vec::new());
        let mut values = Some(vec![DeltaRational::ZERO; self.program.columns.len()]);
        let all = components(&self.program, rows, objective);
        let last = all.iter().rposition(|component| !component.objective.is_empty());
        for (at, component) in all.iter().enumerate() {
            let most_work = solver.most_relaxation_work();
            let program = &mut self.program;
            let mut search = Cores {
                p: solver.p,
                cancel: solver.cancel,
                program,
                most_work,
                plain_nodes: solver.plain_nodes,
                dense_row: solver.dense_row,
            };
            let own_target = target.clone().filter(|_| Some(at) == last);
            let Solved { bound, best, .. } = search.maximise(component, own_target);
            match (bound, &mut bounds) {
                (Some(id), _) if self.is_absurd(id) => return Outcome { bound, values: None },
                _ if component.objective.is_empty() => {}
                (Some(id), Some(bounds)) => bounds.push((id, Rational::ONE)),
                _ => bounds = None,
            }
            let Some((value, point)) = best else {
                values = None;
                continue;
            };
            target = target.map(|target| target.plus(&value, &(-1).into()));
            for (column, value) in point {
                if let Some(values) = &mut values {
                    values[column.0] = value;
                }
            }
        }
        Outcome { bound: bounds.map(|bounds| self.program.sum(bounds, Relation::AtMost)), values }
    }

    /// Formulas that lead the solver's search to a solution of the program.
    fn guide(&self, solver: &Solver<'_>, values: &Values) -> Vec<Term> {
        let p = solver.p;
        let mut guide = Vec::new();
        for group in &self.cases.groups {
            let is_chosen = |case: &CaseId| {
                self.cases.all[*case].indicator.is_some_and(|it| !values[it.0].real.is_zero())
            };
            if let Some(chosen) = group.cases.iter().copied().find(is_chosen) {
                let literal = |case: CaseId| self.cases.all[case].path.last().copied();
                guide.extend(literal(chosen).map(|it| solver.term_of(it)));
                let others = group.cases.iter().filter(|&&case| case != chosen);
                guide.extend(others.filter_map(|&case| Some(solver.term_of(literal(case)? ^ 1))));
            }
        }
        let mut seen = FxHashSet::default();
        for &(id, _) in self.rows.iter().flat_map(|&id| &self.program.linear(id).form) {
            let column = &self.program.columns[id];
            if column.kind == Kind::Atom && column.is_whole && seen.insert(id) {
                let value = p.number_like(values[id.0].real.clone(), column.term);
                guide.extend([p.at_most(column.term, value), p.at_most(value, column.term)]);
            }
        }
        guide
    }
}

impl Solver<'_> {
    /// Notes a disjunction whose operands are the variants of one thing.
    pub(crate) fn note_choice(&mut self, disjunction: Term) {
        self.choices.insert(disjunction);
    }

    /// Notes the count of an optional part whose values are multiples of that count.
    pub(crate) fn note_optional_part(&mut self, count: Term) {
        self.optional_parts.insert(count);
    }

    /// Whether many values depend on choices that are still to be made.
    pub(crate) fn has_many_choices(&self) -> bool {
        // A guide denies the equations of the cases that it does not choose.
        let was_guided = self.relaxation_work > 0;
        self.has_many_open(|proposition| {
            proposition.matters[0]
                && (was_guided || !proposition.matters[1])
                && matches!(self.p.view(proposition.term),
                    (Op::Equal, &[left, _]) if !matches!(self.p.op(left), Op::Multiply | Op::Real(_)))
        })
    }

    /// Whether rules compare many numbers, such as counts. Clause learning most often copes with those.
    pub(super) fn has_many_conditions(&self) -> bool {
        self.monomials.iter().all(|(atoms, _)| atoms.len() == 1)
            && (self.optional_parts.len() >= MANY_CHOICES
                || self.has_many_open(|proposition| proposition.matters != [false; 2]))
    }

    /// Whether many numbers have a comparison of some kind that is not settled.
    fn has_many_open(&self, is_of_kind: impl Fn(&Proposition) -> bool) -> bool {
        let mut vars = FxHashSet::default();
        self.propositions.iter().enumerate().any(|(number, proposition)| {
            proposition.comparison.as_ref().is_some_and(|comparison| {
                self.settled(2 * number).is_none()
                    && is_of_kind(proposition)
                    && vars.insert(comparison.var)
                    && vars.len() >= MANY_CHOICES
            })
        })
    }

    /// The result of a short search by clause learning, and whether it used up its time.
    pub(super) fn briefly<T>(
        &mut self,
        search: impl FnOnce(&mut Self) -> Result<T, KernelError>,
    ) -> Result<(T, bool), KernelError> {
        let most_work = self.most_work;
        let patience = PATIENCE + PATIENCE_SHARE * self.propositions.len() as u64;
        let times = if self.has_corners() { GUIDED_PATIENCE } else { 1 };
        let limit = most_work.min(self.simplex.work + times * patience);
        self.most_work = limit;
        let found = search(self);
        self.most_work = most_work;
        Ok((found?, self.simplex.work > limit))
    }

    /// Has each optional part that is not there count as none, with no search for each in turn.
    pub(super) fn round_presences(&mut self) -> Result<(), KernelError> {
        let p = self.p;
        for number in 0..self.propositions.len() {
            if cases::is_presence(self, 2 * number) && self.settled(2 * number).is_none() {
                let count = p.args(self.propositions[number].term)[1];
                let [none, _] = proofs::branches(p, count, &Rational::ZERO);
                if self.lemmas.insert(none) {
                    self.assert_lemma(p.apply(Rule::Integer, &[], p.args(none))?)?;
                }
            }
        }
        Ok(())
    }

    /// Searches for a short while, and then with what the program finds.
    pub(super) fn search_among_choices(&mut self, assumed: &[Term]) -> Result<Status, KernelError> {
        if self.has_many_choices() {
            self.round_presences()?;
        }
        match self.briefly(|this| this.search_under(assumed))?.0 {
            Status::Undecided => self.round_presences()?,
            status => return Ok(status),
        }
        let literals: Vec<Literal> =
            assumed.iter().filter_map(|&it| self.known_literal(it)).collect();
        self.consult_relaxation(&literals)?;
        self.search_under(assumed)
    }

    fn most_relaxation_work(&self) -> u64 {
        let work = WORK + WORK_SHARE * self.propositions.len() as u64;
        match (self.is_routine, self.is_brief) {
            (true, _) => work / ROUTINE_PART,
            (_, true) => work / BRIEF_PART,
            _ => work,
        }
    }

    /// Whether a brief search has spent the work of its programs, so that a full one may do better.
    pub(crate) fn was_too_brief(&self) -> bool {
        self.is_brief && self.relaxation_work >= self.most_relaxation_work()
    }

    /// Draws what follows with no decision made, and says whether a program is worth making.
    fn is_ready_to_relax(&mut self) -> bool {
        self.backtrack(0);
        if let Err(super::search::Halt::Conflict(id)) = self.propagate(false) {
            self.learn(id);
        }
        self.refuted.is_none() && self.relaxation_work < self.most_relaxation_work()
    }

    /// Takes in what a program found: a clash of the facts with some assumptions, or a guide.
    fn heed(
        &mut self,
        relaxation: &mut Relaxation,
        outcome: &Outcome,
        assumed: &[Literal],
    ) -> Result<(), KernelError> {
        self.cancel.spend(relaxation.program.work.saturating_sub(self.relaxation_work));
        self.relaxation_work = relaxation.program.work;
        if let Some(absurd) = outcome.bound.filter(|&id| relaxation.is_absurd(id)) {
            let mut lemma = relaxation.prove_absurd(self, absurd)?;
            for &literal in assumed {
                if self.p.hypotheses(lemma).contains(&self.term_of(literal)) {
                    lemma = self.p.discharge(lemma, self.term_of(literal))?;
                }
            }
            return self.assert_lemma(lemma);
        }
        if let Some(values) = &outcome.values {
            let guide = relaxation.guide(self, values);
            self.follow(&guide)?;
        }
        Ok(())
    }

    /// Has the program decide whether the facts can hold with these literals, and heeds it.
    fn consult_relaxation(&mut self, assumed: &[Literal]) -> Result<(), KernelError> {
        if !self.is_ready_to_relax() {
            return Ok(());
        }
        let open: Vec<Literal> =
            assumed.iter().copied().filter(|&it| self.settled(it).is_none()).collect();
        let Some(mut relaxation) = Relaxation::new(self, &open)? else {
            self.relaxation_work = u64::MAX;
            return Ok(());
        };
        let outcome = relaxation.solve(self, None);
        self.heed(&mut relaxation, &outcome, &open)
    }

    /// The bound that the program proves on one side of a number. The next search is led to it.
    pub(super) fn bound_by_relaxation(
        &mut self,
        term: Term,
        side: usize,
    ) -> Result<Option<(DeltaRational, Fact)>, KernelError> {
        if !self.is_ready_to_relax() {
            return Ok(None);
        }
        let mut relaxation = match self.relaxation.take().filter(|it| it.facts == self.facts) {
            Some(kept) => kept,
            None if let Some(new) = Relaxation::new(self, &[])? => Box::new(new),
            None => {
                self.relaxation_work = u64::MAX;
                return Ok(None);
            }
        };
        relaxation.program.work = self.relaxation_work;
        let sign = Rational::from(if side == UPPER { 1 } else { -1 });
        let (form, constant) = relaxation.form(self, &Polynomial::of(self.p, term)?);
        let Relaxation { definitions, program, .. } = &mut *relaxation;
        let (reduced, added) = definitions.reduce(program, &scaled(&form, &sign));
        let outcome = if reduced.is_empty() {
            Outcome { bound: Some(program.sum(Vec::new(), Relation::AtMost)), values: None }
        } else {
            relaxation.solve(self, Some(&reduced))
        };
        self.heed(&mut relaxation, &outcome, &[])?;
        let mut found = None;
        if let Some(bound) = outcome.bound.filter(|&id| !relaxation.is_absurd(id)) {
            let undone = added.into_iter().map(|(id, weight)| (id, -&weight));
            let weighted = undone.chain([(bound, Rational::ONE)]).collect();
            let id = relaxation.program.sum(weighted, Relation::AtMost);
            let offset = DeltaRational { real: constant, delta: Rational::ZERO };
            let value = offset.plus(&relaxation.program.linear(id).limit(), &sign);
            let fact = relaxation.prove(self, id)?;
            found =
                Some((value.clone(), self.p.adding(self.keeps_to(term, &value, side), &[fact])?));
        }
        self.relaxation = Some(relaxation);
        Ok(found)
    }
}
