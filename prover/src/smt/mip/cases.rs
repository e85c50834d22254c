//! The choices that the clauses make, as a tree of cases, and what holds in each case.
//!
//! A *group* divides a case into further cases. Each of those is the first of the group's literals
//! to hold, so exactly one of them holds, whether or not the literals exclude each other.
//!
//! ```text
//! clauses  steel or alloy,  steel implies mass = 4,  alloy implies mass = 3
//! group    steel, in which mass is 4;  alloy and not steel, in which mass is 3
//! ```

use abd_kernel::{KernelError, Op, Polynomial, Rational, Term};
use rustc_hash::FxHashMap;

use super::Relaxation;
use super::program::{
    ColumnId, ConstraintId, Form, Kind, Linear, Origin, Refuters, Relation, collect, scaled,
};
use crate::ids::{Id, id_type};
use crate::smt::simplex::{DeltaRational, LOWER, UPPER};
use crate::smt::{Literal, Solver};

id_type! {
    /// A position among the cases. A case comes after its parent.
    CaseId
}

id_type! {
    /// A position among the groups of cases.
    GroupId
}

/// The case that always holds.
pub(super) const ROOT: CaseId = CaseId(0);

/// The proofs about a group take the square of its cases.
const MOST_CASES: usize = 200;
/// A clause with more literals is read only as a rule.
const MOST_CONDITIONS: usize = 12;
/// How many groups are asked whether they decide a literal.
const MOST_CANDIDATES: usize = 8;

#[derive(Clone, Debug)]
pub(super) struct Case {
    /// The formula that it is the case.
    pub condition: Term,
    pub group: Option<GroupId>,
    pub indicator: Option<ColumnId>,
    /// Its ancestors' literals, and then its own.
    pub path: Vec<Literal>,
    pub constraints: Vec<ConstraintId>,
}

#[derive(Clone, Debug)]
pub(super) struct Group {
    pub parent: CaseId,
    pub cases: Vec<CaseId>,
    /// The clause that lists its literals, unless they are two opposites.
    pub clause: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Cases {
    pub all: Vec<Case>,
    pub groups: Vec<Group>,
    /// The cases that each literal is the last of.
    pub of_literal: FxHashMap<Literal, Vec<CaseId>>,
    /// The clause that gives a literal in a case.
    pub implied: FxHashMap<(CaseId, Literal), usize>,
    /// `-column <= bound` and `column <= bound`.
    limits: FxHashMap<(CaseId, ColumnId, usize), ConstraintId>,
    /// `column = bound`
    constants: FxHashMap<(CaseId, ColumnId), ConstraintId>,
    /// The groups that say something of a proposition's formula, of a column's term or of a text.
    pub speakers: FxHashMap<Term, Vec<GroupId>>,
    /// The rows rest on the constants that there are, so one that follows from the rows is not added.
    pub are_constants_final: bool,
}

impl Cases {
    pub(super) fn new(truth: Term) -> Self {
        let root = Case {
            condition: truth,
            group: None,
            indicator: None,
            path: Vec::new(),
            constraints: Vec::new(),
        };
        Self { all: vec![root], ..Self::default() }
    }

    /// A case, and then each that it lies within.
    pub(super) fn lineage(&self, case: CaseId) -> impl Iterator<Item = CaseId> {
        std::iter::successors(Some(case), |&it| Some(self.groups[self.all[it].group?].parent))
    }

    pub(super) fn constant(&self, case: CaseId, column: ColumnId) -> Option<ConstraintId> {
        self.lineage(case).find_map(|it| self.constants.get(&(it, column)).copied())
    }

    pub(super) fn limit(
        &self,
        case: CaseId,
        column: ColumnId,
        side: usize,
    ) -> Option<ConstraintId> {
        self.lineage(case).find_map(|it| self.limits.get(&(it, column, side)).copied())
    }

    fn note_speaker(&mut self, term: Term, case: CaseId) {
        let Some(group) = self.all[case].group else { return };
        let groups = self.speakers.entry(term).or_default();
        if groups.len() < MOST_CANDIDATES && !groups.contains(&group) {
            groups.push(group);
        }
    }

    /// The outermost cases in which all these literals hold.
    fn with_all(&self, literals: &[Literal]) -> Vec<CaseId> {
        let ending = literals.iter().filter_map(|literal| self.of_literal.get(literal)).flatten();
        let has_all = |case: &CaseId| literals.iter().all(|it| self.all[*case].path.contains(it));
        ending.copied().filter(has_all).collect()
    }
}

/// The term and the literal value that an equation gives it.
pub(super) fn assignment(solver: &Solver<'_>, formula: Term) -> Option<(Term, Term)> {
    let is_value = |term| matches!(solver.p.op(term), Op::Text(_) | Op::Number(_));
    match solver.p.view(formula) {
        (Op::Equal, &[subject, value] | &[value, subject]) if is_value(value) => {
            Some((subject, value))
        }
        _ => None,
    }
}

/// The alternatives at the end of a formula, if it is a choice of variants or of values.
fn alternatives(solver: &Solver<'_>, source: Literal) -> Option<Vec<Literal>> {
    let p = solver.p;
    let mut formula = solver.term_of(source);
    while let (Op::Implies, &[_, conclusion]) = p.view(formula) {
        formula = conclusion;
    }
    let (Op::Or, operands) = p.view(formula) else { return None };
    if !solver.choices.contains(&formula) {
        let (subject, _) = assignment(solver, *operands.first()?)?;
        if !operands.iter().all(|&it| assignment(solver, it).is_some_and(|it| it.0 == subject)) {
            return None;
        }
    }
    operands.iter().map(|&operand| solver.known_literal(operand)).collect()
}

/// Whether a literal is about `1 <= count(set)`, as the guard of an optional part is.
pub(super) fn is_presence(solver: &Solver<'_>, literal: Literal) -> bool {
    let p = solver.p;
    match p.view(solver.propositions[literal / 2].term) {
        (Op::AtMost, &[one, count]) => {
            *p.op(count) == Op::Sum && p.is_whole_atom(count) && one == p.integer(1)
        }
        _ => false,
    }
}

/// The negations of a clause's other literals.
fn conditions(literals: &[Literal], conclusion: Literal) -> Vec<Literal> {
    literals.iter().filter(|&&it| it != conclusion).map(|it| it ^ 1).collect()
}

impl Relaxation {
    /// A polynomial as a form, and its constant.
    pub(super) fn form(&mut self, solver: &Solver<'_>, sum: &Polynomial) -> (Form, Rational) {
        let p = solver.p;
        let mut terms = Vec::new();
        let mut constant = Rational::ZERO;
        for (atoms, coefficient) in sum.monomials() {
            let term = match *atoms {
                [] => {
                    constant = coefficient.clone();
                    continue;
                }
                [atom] => atom,
                _ => p.make(Op::Multiply, atoms),
            };
            let column = self.atoms.entry(term).or_insert_with(|| {
                self.program.add_column(term, Kind::Atom, p.is_whole_atom(term))
            });
            terms.push((*column, coefficient.clone()));
        }
        (collect(terms), constant)
    }

    /// Reads each comparison that the clauses have.
    pub(super) fn read_comparisons(&mut self, solver: &Solver<'_>) -> Result<(), KernelError> {
        let p = solver.p;
        let all: Vec<_> =
            self.clauses.iter().flat_map(|it| &it.literals).map(|it| it / 2).collect();
        for number in all {
            let proposition = &solver.propositions[number];
            if proposition.comparison.is_none() || self.comparisons.contains_key(&number) {
                continue;
            }
            let (op, sides) = p.view(proposition.term);
            let mut difference = Polynomial::default();
            difference.add_product(p, p.integer(1), sides[0], sides[1])?;
            let (form, constant) = self.form(solver, &difference);
            let relation = match op {
                Op::Equal => Relation::Equal,
                Op::Less => Relation::Less,
                _ => Relation::AtMost,
            };
            self.comparisons.insert(number, Linear { form, relation, bound: -&constant });
        }
        Ok(())
    }

    /// What a literal says of the columns, if that is linear.
    pub(super) fn linear_of(&self, literal: Literal) -> Option<Linear> {
        let linear = self.comparisons.get(&(literal / 2))?;
        let relation = match linear.relation {
            _ if literal & 1 == 0 => return Some(linear.clone()),
            Relation::Equal => return None,
            Relation::AtMost => Relation::Less,
            Relation::Less => Relation::AtMost,
        };
        Some(Linear { form: scaled(&linear.form, &(-1).into()), relation, bound: -&linear.bound })
    }

    /// Builds the tree of cases. Gives the clauses that no case's constraints account for.
    pub(super) fn find_cases(&mut self, solver: &Solver<'_>) -> Vec<usize> {
        let mut rest = Vec::new();
        for at in 0..self.clauses.len() {
            let literals = &self.clauses[at].literals;
            if literals.len() != 1 || !self.constrain(ROOT, literals[0], Some(at)) {
                rest.push(at);
            }
        }
        rest.retain(|&at| !self.add_choice(solver, at));
        // What a variant says of a count is needed by the cases for that count within the variant.
        let has_presence =
            |at: &usize| self.clauses[*at].literals.iter().any(|&it| is_presence(solver, it));
        let (mut optional, mut rest): (Vec<usize>, Vec<usize>) =
            rest.into_iter().partition(has_presence);
        rest.retain(|&at| !self.attach(solver, at));
        for &at in &optional {
            self.add_presences(solver, at);
        }
        optional.retain(|&at| !self.attach(solver, at));
        rest.append(&mut optional);
        rest.retain(|&at| !self.add_conditions(solver, at));
        rest
    }

    /// Makes a group of a clause that is a choice.
    fn add_choice(&mut self, solver: &Solver<'_>, clause: usize) -> bool {
        let Some(listed) = alternatives(solver, self.clauses[clause].source) else { return false };
        let (own, others): (Vec<Literal>, Vec<Literal>) =
            self.clauses[clause].literals.iter().partition(|it| listed.contains(it));
        if own.is_empty() || own.len() > MOST_CASES || others.len() > MOST_CONDITIONS {
            return false;
        }
        let guards: Vec<Literal> = others.iter().map(|it| it ^ 1).collect();
        for parent in self.cases_for(solver, &guards) {
            self.add_group(solver, parent, &own, Some(clause));
        }
        true
    }

    /// Makes the cases for an equation that holds where optional parts are there, or are not.
    fn add_presences(&mut self, solver: &Solver<'_>, clause: usize) {
        let literals = &self.clauses[clause].literals;
        let Some(&last) = literals.last().filter(|_| literals.len() <= MOST_CONDITIONS) else {
            return;
        };
        if last & 1 == 1 || *solver.op_of(last) != Op::Equal {
            return;
        }
        let guards = conditions(literals, last);
        let is_guard =
            |it: &Literal| is_presence(solver, *it) || self.cases.of_literal.contains_key(it);
        if guards.iter().any(|&it| is_presence(solver, it)) && guards.iter().all(is_guard) {
            self.cases_for(solver, &guards);
        }
    }

    /// Notes a clause's last literal in the cases that deny the others. Says whether that is all
    /// there is to the clause.
    fn attach(&mut self, solver: &Solver<'_>, clause: usize) -> bool {
        let literals = &self.clauses[clause].literals;
        let Some(&last) = literals.last().filter(|_| literals.len() <= MOST_CONDITIONS) else {
            return false;
        };
        if self.comparisons.contains_key(&(last / 2)) && self.cases.of_literal.contains_key(&last) {
            return false;
        }
        let mut is_constraint = false;
        for case in self.cases.with_all(&conditions(literals, last)) {
            is_constraint = self.constrain(case, last, Some(clause));
            self.cases.implied.insert((case, last), clause);
            self.cases.note_speaker(solver.propositions[last / 2].term, case);
        }
        is_constraint
    }

    /// Makes a case of a clause's other literals, for a comparison that no group decides.
    fn add_conditions(&mut self, solver: &Solver<'_>, clause: usize) -> bool {
        let literals = self.clauses[clause].literals.clone();
        // The lemmas about products are many, and tell little of choices.
        let has_product = |literal: &Literal| {
            let columns = self.comparisons.get(&(literal / 2)).into_iter().flat_map(|it| &it.form);
            columns
                .into_iter()
                .any(|it| *solver.p.op(self.program.columns[it.0].term) == Op::Multiply)
        };
        if literals.iter().any(has_product) {
            self.is_lossy = true;
            return true;
        }
        let is_open = |it: &&Literal| {
            self.linear_of(**it).is_some() && self.refuters(solver, **it).is_empty()
        };
        let Some(&conclusion) = literals.iter().rev().find(is_open).filter(|_| literals.len() <= 4)
        else {
            return false;
        };
        let conditions = conditions(&literals, conclusion);
        let cases = self.cases_of_one_group(solver, &conditions, conclusion);
        for case in cases.unwrap_or_else(|| self.cases_for(solver, &conditions)) {
            self.constrain(case, conclusion, Some(clause));
        }
        true
    }

    /// The cases in which some conditions hold, if one group decides them. The `else` of
    /// `if trim == gt` then joins the cases of `trim`, where a group of its own would leave the
    /// value free in half the cases of each.
    fn cases_of_one_group(
        &self,
        solver: &Solver<'_>,
        conditions: &[Literal],
        conclusion: Literal,
    ) -> Option<Vec<CaseId>> {
        let form = &self.comparisons.get(&(conclusion / 2))?.form;
        let is_false = |case: CaseId, literal| self.denial(solver, case, literal).is_some();
        let mut candidates = conditions.iter().flat_map(|&it| self.all_refuters(solver, it));
        candidates.find_map(|candidate| {
            let Group { parent, cases, .. } = &self.cases.groups[candidate.group];
            let mut cases = cases.clone();
            cases.retain(|&case| !conditions.iter().any(|&it| is_false(case, it)));
            // A value that is known already may be why a condition holds.
            let is_fit = |&case: &CaseId| {
                conditions.iter().all(|&it| is_false(case, it ^ 1))
                    && self.value_in(case, form).is_none()
            };
            let is_within = self.cases.all[*parent].path.iter().all(|it| conditions.contains(it));
            (is_within && cases.iter().all(is_fit)).then_some(cases)
        })
    }

    /// The cases in which these literals hold. If there is none, the tree grows one.
    pub(super) fn cases_for(&mut self, solver: &Solver<'_>, literals: &[Literal]) -> Vec<CaseId> {
        let found = self.cases.with_all(literals);
        if !found.is_empty() {
            return found;
        }
        let mut case = ROOT;
        let mut left = literals.to_vec();
        while let Some(&first) = left.first() {
            let ending = left.iter().filter_map(|it| self.cases.of_literal.get(it)).flatten();
            let child = ending.copied().filter(|&it| self.cases.lineage(it).nth(1) == Some(case));
            case = match child.min() {
                Some(child) => child,
                None => self.add_group(solver, case, &[first, first ^ 1], None),
            };
            left.retain(|it| !self.cases.all[case].path.contains(it));
        }
        vec![case]
    }

    /// A column that is 1 just where a literal holds.
    pub(super) fn indicator_of(
        &mut self,
        solver: &Solver<'_>,
        literal: Literal,
    ) -> Option<ColumnId> {
        let case = match &self.refuters(solver, literal ^ 1)[..] {
            [Refuters { group, cases, .. }]
                if cases.len() == 1 && self.cases.groups[*group].parent == ROOT =>
            {
                cases[0]
            }
            _ => self.add_group(solver, ROOT, &[literal, literal ^ 1], None),
        };
        self.cases.all[case].indicator
    }

    /// Divides a case, and gives the first of the new cases.
    pub(super) fn add_group(
        &mut self,
        solver: &Solver<'_>,
        parent: CaseId,
        literals: &[Literal],
        clause: Option<usize>,
    ) -> CaseId {
        let p = solver.p;
        let group = GroupId::after(&self.cases.groups);
        let first = CaseId::after(&self.cases.all);
        // No row can say that two numbers or two texts differ, unless another group decides that,
        // or the numbers are known.
        let comparison = self.comparisons.get(&(literals[0] / 2));
        let is_known = comparison.is_some_and(|it| self.value_in(parent, &it.form).is_some());
        if clause.is_none() && *solver.op_of(literals[0]) == Op::Equal && !is_known {
            self.is_lossy |= self.refuters(solver, literals[0]).is_empty();
        }
        self.cases.groups.push(Group { parent, cases: Vec::new(), clause });
        let mut earlier = Vec::new();
        if parent != ROOT {
            earlier.push(self.cases.all[parent].condition);
        }
        for &literal in literals {
            let case = CaseId::after(&self.cases.all);
            let condition = p.and(&[&earlier[..], &[solver.term_of(literal)]].concat());
            if clause.is_some() {
                earlier.push(solver.term_of(literal ^ 1));
            }
            let term = super::proofs::indicator(p, condition);
            self.cases.all.push(Case {
                condition,
                group: Some(group),
                indicator: Some(self.program.add_column(term, Kind::Indicator(case), true)),
                path: [&self.cases.all[parent].path[..], &[literal]].concat(),
                constraints: Vec::new(),
            });
            self.cases.groups[group].cases.push(case);
            self.cases.of_literal.entry(literal).or_default().push(case);
            let formula = solver.propositions[literal / 2].term;
            self.cases.note_speaker(formula, case);
            if let Some((subject, _)) = assignment(solver, formula) {
                self.cases.note_speaker(subject, case);
            }
            self.constrain(case, literal, None);
        }
        first
    }

    /// Adds a literal to the constraints of a case, if it is linear.
    fn constrain(&mut self, case: CaseId, literal: Literal, clause: Option<usize>) -> bool {
        let Some(linear) = self.linear_of(literal) else { return false };
        let mut id = self.program.add(linear, case, Origin::Literal(literal, clause));
        if self.program.linear(id).form.len() == 1 {
            id = self.program.tighten(id);
            self.note_limit(case, id);
        }
        self.cases.all[case].constraints.push(id);
        true
    }

    /// Takes in a constraint on one column.
    pub(super) fn note_limit(&mut self, case: CaseId, id: ConstraintId) {
        let Linear { form, relation, .. } = self.program.linear(id);
        let relation = *relation;
        let column = form[0].0;
        let inverse = form[0].1.inverse().unwrap_or(Rational::ONE);
        let side = if inverse.sign().is_gt() { UPPER } else { LOWER };
        let constant = if relation == Relation::Equal {
            self.program.sum(vec![(id, inverse)], relation)
        } else {
            let weight = if side == UPPER { inverse } else { -&inverse };
            let id = self.program.sum(vec![(id, weight)], relation);
            let limit = self.program.linear(id).limit();
            let old = self.cases.limit(case, column, side);
            if old.is_some_and(|old| self.program.linear(old).limit() <= limit) {
                return;
            }
            self.cases.limits.insert((case, column, side), id);
            let Some(other) = self.cases.limit(case, column, side ^ 1) else { return };
            if limit.plus(&self.program.linear(other).limit(), &Rational::ONE)
                != DeltaRational::ZERO
            {
                return;
            }
            let both = if side == UPPER { [id, other] } else { [other, id] };
            let linear =
                Linear { relation: Relation::Equal, ..self.program.linear(both[0]).clone() };
            self.program.add(linear, case, Origin::Both(both))
        };
        if self.cases.are_constants_final {
            return;
        }
        self.cases.constants.entry((case, column)).or_insert(constant);
        self.cases.note_speaker(self.program.columns[column].term, case);
    }
}
