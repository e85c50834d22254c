//! Kernel steps for the constraints that an answer needs. A constraint's fact compares two terms
//! whose difference is its form less its bound, under the hypothesis of its scope.

use abd_kernel::{Fact, KernelError, Op, Proof, Rational, Rule, Sort, Term};
use abd_logic::{Derived, DerivedRules};
use rustc_hash::FxHashMap;

use super::Relaxation;
use super::cases::{CaseId, GroupId, ROOT, assignment};
use super::denials::Denial;
use super::program::{
    ColumnId, Constraint, ConstraintId, Form, Kind, Linear, Origin, Refuters, Relation, Tree,
};
use crate::smt::simplex::{LOWER, UPPER};
use crate::smt::{Literal, Solver};
use crate::threads::deep;

/// The conjuncts of what is known of an indicator. A share has the first two.
const INSIDE: usize = 0;
const OUTSIDE: usize = 1;
const LIMITS: usize = 2;

type Premises = Vec<(Fact, Rational)>;

/// What has been proved so far.
#[derive(Clone, Debug, Default)]
pub(super) struct Proved {
    constraints: FxHashMap<ConstraintId, Fact>,
    /// What is known of the indicator of any formula.
    any_indicator: Option<Fact>,
    columns: FxHashMap<ColumnId, Fact>,
    conjuncts: FxHashMap<(ColumnId, usize), Fact>,
    /// The value of a column under a hypothesis.
    values: FxHashMap<(ColumnId, Term), Fact>,
    /// That a case implies that a literal is false.
    denials: FxHashMap<(CaseId, Literal), Fact>,
}

/// 1 if a formula holds, and otherwise 0. The floor lets the kernel see that it is whole.
pub(super) fn indicator(p: &Proof<'_>, formula: Term) -> Term {
    p.make(Op::Floor, &[p.make(Op::If, &[formula, p.integer(1), p.integer(0)])])
}

/// `term <= below` and `below + 1 <= term`
pub(super) fn branches(p: &Proof<'_>, term: Term, below: &Rational) -> [Term; 2] {
    let above = p.number_like(below + &Rational::ONE, term);
    [p.at_most(term, p.number_like(below.clone(), term)), p.at_most(above, term)]
}

fn any_formula(p: &Proof<'_>) -> Term {
    p.variable(u32::MAX / 2, Sort::Formula)
}

fn describe_any_indicator(solver: &Solver<'_>) -> Derived {
    let p = solver.p;
    let formula = any_formula(p);
    let term = indicator(p, formula);
    let goal = p.and(&[
        p.implies(formula, p.equal(term, p.integer(1))),
        p.implies(p.not(formula), p.equal(term, p.integer(0))),
        p.at_most(p.integer(0), term),
        p.at_most(term, p.integer(1)),
    ]);
    let mut small = Solver::new(p, crate::options::Cancel::NEVER);
    small.assert(p.state(Rule::Characterize, term)?)?;
    small.assert(p.state(Rule::Characterize, p.args(term)[0])?)?;
    small.check(&[p.not(goal)])?;
    small.proof_of(goal)
}

/// The goal, as the weighted sum of the premises.
fn summing(p: &Proof<'_>, goal: Term, premises: Premises) -> Derived {
    let (facts, mut weights): (Vec<Fact>, Vec<Rational>) = premises.into_iter().unzip();
    if !matches!(p.op(goal), Op::Equal | Op::False) {
        weights.insert(0, Rational::ONE);
    }
    p.linear(goal, &facts, &weights)
}

impl Relaxation {
    /// A form as a pure number, whatever the dimensions of its columns.
    fn term(&self, p: &Proof<'_>, form: &Form) -> Term {
        let one = p.integer(1);
        let terms: Vec<Term> = (form.iter())
            .map(|(column, coefficient)| {
                let term = self.program.columns[*column].term;
                let is_pure = p.sort(term) == Sort::PURE_NUMBER;
                if is_pure && *coefficient == Rational::ONE {
                    return term;
                }
                let unit = if is_pure { one } else { p.make(Op::Divide, &[one, term]) };
                p.make(Op::Multiply, &[p.number_like(coefficient.clone(), unit), term])
            })
            .collect();
        match terms[..] {
            [] => p.integer(0),
            [only] => only,
            _ => p.make(Op::Add, &terms),
        }
    }

    fn formula(&self, p: &Proof<'_>, linear: &Linear) -> Term {
        let op = match linear.relation {
            Relation::Equal => Op::Equal,
            Relation::AtMost => Op::AtMost,
            Relation::Less => Op::Less,
        };
        let term = self.term(p, &linear.form);
        p.make(op, &[term, p.number_like(linear.bound.clone(), term)])
    }

    pub(super) fn prove(&mut self, solver: &mut Solver<'_>, id: ConstraintId) -> Derived {
        if let Some(&fact) = self.proved.constraints.get(&id) {
            return Ok(fact);
        }
        let constraint = self.program.constraints[id].clone();
        let fact = deep(|| self.derive(solver, constraint))?;
        self.proved.constraints.insert(id, fact);
        Ok(fact)
    }

    /// A constraint under the hypothesis of a case within its scope.
    fn prove_in(&mut self, solver: &mut Solver<'_>, id: ConstraintId, case: CaseId) -> Derived {
        let p = solver.p;
        let fact = self.prove(solver, id)?;
        let scope = self.program.constraints[id].scope;
        if scope == ROOT || scope == case {
            return Ok(fact);
        }
        let conditional = p.discharge(fact, self.cases.all[scope].condition)?;
        p.propagate(p.formula(fact), &[conditional, p.assume(self.cases.all[case].condition)?])
    }

    fn prove_all(
        &mut self,
        solver: &mut Solver<'_>,
        weighted: &[(ConstraintId, Rational)],
        case: CaseId,
    ) -> Result<Premises, KernelError> {
        weighted
            .iter()
            .map(|(id, weight)| Ok((self.prove_in(solver, *id, case)?, weight.clone())))
            .collect()
    }

    fn derive(&mut self, solver: &mut Solver<'_>, constraint: Constraint) -> Derived {
        let p = solver.p;
        let Constraint { linear, scope, origin } = constraint;
        let goal = match origin {
            Origin::Literal(literal, clause) => {
                return self.follows(solver, scope, literal, clause);
            }
            Origin::Indicator(case, side) => {
                let column = self.cases.all[case].indicator.ok_or(KernelError::DoesNotFollow)?;
                return self.about(solver, column, LIMITS + side);
            }
            Origin::Branch(formula) => return p.assume(formula),
            _ => self.formula(p, &linear),
        };
        match origin {
            Origin::Sum(weighted) => summing(p, goal, self.prove_all(solver, &weighted, scope)?),
            Origin::Rounded(loose) => {
                let split = p.apply(Rule::Integer, &[], p.args(goal))?;
                let above = p.args(p.formula(split))[1];
                let never = p.adding(p.not(above), &[self.prove(solver, loose)?])?;
                p.propagate(goal, &[split, never])
            }
            Origin::Both([upper, lower]) => {
                let [term, value] = [p.args(goal)[0], p.args(goal)[1]];
                let upper =
                    p.adding(p.at_most(term, value), &[self.prove_in(solver, upper, scope)?])?;
                let lower =
                    p.adding(p.at_most(value, term), &[self.prove_in(solver, lower, scope)?])?;
                p.introduce(goal, p.conjunction(&[upper, lower])?)
            }
            Origin::Split(group, atom) => self.prove_split(solver, goal, &linear.form, group, atom),
            Origin::Shared(case, id) => self.prove_shared(solver, goal, &linear.form, case, id),
            Origin::Rule(clause, reading) => self.prove_rule(solver, goal, clause, &reading),
            Origin::Search(tree) => self.prove_tree(solver, goal, &tree),
            Origin::Supposed => p.assume(goal),
            Origin::Either { supposed, inner } => self.prove_either(solver, goal, supposed, inner),
            _ => Err(KernelError::DoesNotFollow),
        }
    }

    /// A literal that a case gives, perhaps through a clause.
    fn follows(
        &mut self,
        solver: &mut Solver<'_>,
        case: CaseId,
        literal: Literal,
        clause: Option<usize>,
    ) -> Derived {
        let mut premises = self.premises(solver, clause)?;
        if case != ROOT {
            premises.push(solver.p.assume(self.cases.all[case].condition)?);
            for other in clause.map_or(Vec::new(), |at| self.clauses[at].literals.clone()) {
                if other != literal && !self.cases.all[case].path.contains(&(other ^ 1)) {
                    premises.push(self.prove_denial(solver, case, other)?);
                }
            }
        }
        solver.p.propagate(solver.term_of(literal), &premises)
    }

    fn premises(
        &self,
        solver: &mut Solver<'_>,
        clause: Option<usize>,
    ) -> Result<Vec<Fact>, KernelError> {
        clause.map_or(Ok(Vec::new()), |at| self.clauses[at].premises(solver))
    }

    /// One conjunct of what is known of an indicator or a share.
    fn about(&mut self, solver: &Solver<'_>, column: ColumnId, position: usize) -> Derived {
        let p = solver.p;
        if let Some(&fact) = self.proved.conjuncts.get(&(column, position)) {
            return Ok(fact);
        }
        let all = match (self.proved.columns.get(&column), self.program.columns[column].kind) {
            (Some(&all), _) => all,
            (None, Kind::Indicator(case)) => {
                let any =
                    self.proved.any_indicator.map_or_else(|| describe_any_indicator(solver), Ok)?;
                self.proved.any_indicator = Some(any);
                p.apply(
                    Rule::Substitute,
                    &[any],
                    &[any_formula(p), self.cases.all[case].condition],
                )?
            }
            (None, _) => p.state(Rule::Characterize, self.program.columns[column].term)?,
        };
        self.proved.columns.insert(column, all);
        let fact = p.conjunct(all, position)?;
        self.proved.conjuncts.insert((column, position), fact);
        Ok(fact)
    }

    /// `hypothesis implies goal`, from the values that the hypothesis gives the indicators and the
    /// shares of a form. It puts just these cases in force.
    fn supposing(
        &mut self,
        solver: &Solver<'_>,
        (goal, form): (Term, &Form),
        hypothesis: Term,
        in_force: &[CaseId],
        mut premises: Premises,
    ) -> Derived {
        let p = solver.p;
        let assumed = p.assume(hypothesis)?;
        for (column, coefficient) in form {
            let (Kind::Indicator(case) | Kind::Share(case)) = self.program.columns[*column].kind
            else {
                continue;
            };
            let value = match self.proved.values.get(&(*column, hypothesis)) {
                Some(&value) => value,
                None => {
                    let position = if in_force.contains(&case) { INSIDE } else { OUTSIDE };
                    let rule = self.about(solver, *column, position)?;
                    let value = p.propagate(p.sides(rule)?[1], &[rule, assumed])?;
                    self.proved.values.insert((*column, hypothesis), value);
                    value
                }
            };
            premises.push((value, coefficient.clone()));
        }
        p.discharge(summing(p, goal, premises)?, hypothesis)
    }

    fn prove_split(
        &mut self,
        solver: &mut Solver<'_>,
        goal: Term,
        form: &Form,
        group: GroupId,
        atom: Option<ColumnId>,
    ) -> Derived {
        let p = solver.p;
        let group = self.cases.groups[group].clone();
        let mut premises = self.premises(solver, group.clause)?;
        for case in group.cases {
            let mut constants = Vec::new();
            for (holder, sign) in [(group.parent, -1), (case, 1)] {
                let constant = atom.and_then(|atom| self.cases.constant(holder, atom));
                constants.extend(constant.map(|id| (id, sign.into())));
            }
            let constants = self.prove_all(solver, &constants, case)?;
            let condition = self.cases.all[case].condition;
            premises.push(self.supposing(
                solver,
                (goal, form),
                condition,
                &[group.parent, case],
                constants,
            )?);
        }
        if group.parent != ROOT {
            let outside = p.not(self.cases.all[group.parent].condition);
            premises.push(self.supposing(solver, (goal, form), outside, &[], Vec::new())?);
        }
        p.propagate(goal, &premises)
    }

    fn prove_shared(
        &mut self,
        solver: &mut Solver<'_>,
        goal: Term,
        form: &Form,
        case: CaseId,
        id: ConstraintId,
    ) -> Derived {
        let p = solver.p;
        let mut weighted = vec![(id, Rational::ONE)];
        for (atom, coefficient) in &self.program.linear(id).form {
            weighted.extend(self.cases.constant(case, *atom).map(|it| (it, -coefficient)));
        }
        let stated = self.prove_all(solver, &weighted, case)?;
        let condition = self.cases.all[case].condition;
        let inside = self.supposing(solver, (goal, form), condition, &[case], stated)?;
        let outside = self.supposing(solver, (goal, form), p.not(condition), &[], Vec::new())?;
        p.propagate(goal, &[inside, outside])
    }

    /// `case implies not literal`
    fn prove_denial(&mut self, solver: &mut Solver<'_>, case: CaseId, literal: Literal) -> Derived {
        let p = solver.p;
        if let Some(&fact) = self.proved.denials.get(&(case, literal)) {
            return Ok(fact);
        }
        let goal = solver.term_of(literal ^ 1);
        let denied = match self.denial(solver, case, literal).ok_or(KernelError::DoesNotFollow)? {
            Denial::Condition => self.follows(solver, case, literal ^ 1, None)?,
            Denial::Clause(clause) => self.follows(solver, case, literal ^ 1, Some(clause))?,
            Denial::Values => self.deny_by_values(solver, case, literal)?,
            Denial::Text => {
                let own = *self.cases.all[case].path.last().ok_or(KernelError::DoesNotFollow)?;
                let other = solver.term_of(literal);
                let [mine, theirs] = [solver.term_of(own), other].map(|it| assignment(solver, it));
                let ((subject, mine), (_, theirs)) =
                    mine.zip(theirs).ok_or(KernelError::DoesNotFollow)?;
                let held = p.rewriting(&[self.follows(solver, case, own, None)?], mine, subject)?;
                let same =
                    p.apply(Rule::Rewrite, &[held, p.assume(other)?], &[p.equal(mine, theirs)])?;
                let differ = p.state(Rule::Characterize, p.equal(mine, theirs))?;
                p.propagate(goal, &[p.discharge(same, other)?, differ])?
            }
        };
        let fact = p.discharge(denied, self.cases.all[case].condition)?;
        self.proved.denials.insert((case, literal), fact);
        Ok(fact)
    }

    fn deny_by_values(
        &mut self,
        solver: &mut Solver<'_>,
        case: CaseId,
        literal: Literal,
    ) -> Derived {
        let goal = solver.term_of(literal ^ 1);
        let false_one = self.linear_of(literal);
        let linear = false_one.as_ref().unwrap_or(&self.comparisons[&(literal / 2)]).clone();
        let value = self.value_in(case, &linear.form).ok_or(KernelError::DoesNotFollow)?;
        let sign = Rational::from(if value < linear.bound { -1 } else { 1 });
        let mut weights = Vec::from_iter(false_one.as_ref().map(|_| sign.clone()));
        let mut premises = Vec::new();
        for (atom, coefficient) in &linear.form {
            let constant = self.cases.constant(case, *atom).ok_or(KernelError::DoesNotFollow)?;
            premises.push(self.prove_in(solver, constant, case)?);
            weights.push(if false_one.is_some() {
                -&(coefficient * &sign)
            } else {
                coefficient.clone()
            });
        }
        solver.p.linear(goal, &premises, &weights)
    }

    /// Premises whose sum says that at most one of some cases of a group holds.
    fn at_most_one(
        &mut self,
        solver: &mut Solver<'_>,
        refuters: &Refuters,
    ) -> Result<Premises, KernelError> {
        let group = self.cases.groups[refuters.group].clone();
        let mut premises = Vec::new();
        let mut limited = vec![(refuters.cases[0], UPPER)];
        if refuters.cases.len() > 1 {
            premises.push((self.prove(solver, self.splits[&(refuters.group, None)])?, (-1).into()));
            let others = group.cases.iter().filter(|case| !refuters.cases.contains(case));
            limited = others.map(|&case| (case, LOWER)).chain([(group.parent, UPPER)]).collect();
        }
        for (case, side) in limited {
            if let Some(column) = self.cases.all[case].indicator {
                premises.push((self.about(solver, column, LIMITS + side)?, Rational::ONE));
            }
        }
        Ok(premises)
    }

    /// If the goal fails, each group is in one of its listed cases, and so each literal is false.
    fn prove_rule(
        &mut self,
        solver: &mut Solver<'_>,
        goal: Term,
        clause: Option<usize>,
        reading: &[Refuters],
    ) -> Derived {
        let p = solver.p;
        let limits = reading.iter().map(|it| self.at_most_one(solver, it));
        let limits = limits.collect::<Result<Vec<_>, _>>()?;
        let mut premises = self.premises(solver, clause)?;
        for (at, refuters) in reading.iter().enumerate() {
            let mut disjuncts = vec![goal];
            let mut steps = Vec::new();
            for column in refuters
                .cases
                .iter()
                .filter_map(|&case| self.cases.all[case].indicator)
                .collect::<Vec<_>>()
            {
                let outside = self.about(solver, column, OUTSIDE)?;
                disjuncts.push(p.not(p.sides(outside)?[1]));
                steps.push(outside);
            }
            let others = limits.iter().enumerate().filter(|it| it.0 != at).flat_map(|it| it.1);
            let (facts, weights): (Vec<Fact>, Vec<Rational>) = others.cloned().unzip();
            let weights = [vec![Rational::ONE; disjuncts.len()], weights].concat();
            steps.push(p.linear(p.or(&disjuncts), &facts, &weights)?);
            for &literal in &refuters.literals {
                let mut steps = steps.clone();
                for &case in &refuters.cases {
                    steps.push(self.prove_denial(solver, case, literal)?);
                }
                premises.push(p.propagate(p.or(&[goal, solver.term_of(literal ^ 1)]), &steps)?);
            }
        }
        p.propagate(goal, &premises)
    }

    fn prove_tree(&mut self, solver: &mut Solver<'_>, goal: Term, tree: &Tree) -> Derived {
        let p = solver.p;
        match tree {
            Tree::Bounded(weighted) => summing(p, goal, self.prove_all(solver, weighted, ROOT)?),
            Tree::Infeasible(weighted) => {
                let clash = self.prove_all(solver, weighted, ROOT)?;
                p.propagate(goal, &[summing(p, p.truth(false), clash)?])
            }
            Tree::Branch(column, below, trees) => {
                let formulas = branches(p, self.program.columns[*column].term, below);
                let mut premises = vec![p.apply(Rule::Integer, &[], p.args(formulas[0]))?];
                for (tree, formula) in trees.iter().zip(formulas) {
                    let fact = deep(|| self.prove_tree(solver, goal, tree))?;
                    premises.push(p.discharge(fact, formula)?);
                }
                p.propagate(goal, &premises)
            }
        }
    }

    fn prove_either(
        &mut self,
        solver: &mut Solver<'_>,
        goal: Term,
        supposed: ConstraintId,
        inner: ConstraintId,
    ) -> Derived {
        let p = solver.p;
        let holds = self.formula(p, self.program.linear(supposed));
        let inside = if self.is_absurd(inner) {
            p.propagate(goal, &[self.prove_absurd(solver, inner)?])?
        } else {
            p.adding(goal, &[self.prove(solver, inner)?])?
        };
        let outside = p.linear(p.or(&[holds, goal]), &[], &[Rational::ONE, Rational::ONE])?;
        p.propagate(goal, &[p.discharge(inside, holds)?, outside])
    }

    /// `false`, from a constraint that is absurd.
    pub(super) fn prove_absurd(&mut self, solver: &mut Solver<'_>, id: ConstraintId) -> Derived {
        let sign = if self.program.linear(id).bound.sign().is_gt() { -1 } else { 1 };
        summing(solver.p, solver.p.truth(false), vec![(self.prove(solver, id)?, sign.into())])
    }
}
