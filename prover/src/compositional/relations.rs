//! What a summary says beyond the bounds of its own numbers: how its shared values are related.
//!
//! The class's unfolding is projected on the values that its owners read. The projection is exact for
//! linear equations, and takes one face on each side of anything else. A choice that an owner can
//! make, such as a mode or the sign of a factor, gets a projection for each case.
//!
//! ```text
//! axioms     power = volts * amps, and 1 <= amps <= 3
//! shared     power, volts
//! relations  0 <= volts implies volts <= power <= 3 * volts, and the reverse for volts <= 0
//! ```

use abd_kernel::{Fact, KernelError, Op, Proof, Sort, Term, Theorem};
use abd_logic::DerivedRules;
use rustc_hash::FxHashSet;

use super::interface::Path;
use super::unfolding::{ROOT, State, Unfolding};
use crate::smt::{Solver, Status, atoms};

/// How many values one summary shares, how many cases it has, and how many relations in all.
const MOST_SHARED: usize = 24;
const MOST_CASES: usize = 16;
const MOST_RELATIONS: usize = 96;

/// A value that the owners of a class may read without unfolding it.
#[derive(Clone, Debug)]
pub(super) struct Export {
    pub path: Path,
    pub is_exact: bool,
    /// Some relation ties it to another value.
    pub is_related: bool,
}

/// A theorem `forall x : class, p` or `forall x : class, case implies p`.
#[derive(Debug)]
pub(super) struct Relation<T> {
    pub theorem: T,
    /// The position of the export that it speaks of, if it speaks of just one.
    pub only: Option<usize>,
}

/// The values that the root of an unfolding shares, and the choices among them.
pub(super) struct Projection<'p> {
    p: &'p Proof<'p>,
    shared: Vec<(Path, Term)>,
    /// Comparisons of shared numbers that some formula depends on.
    conditions: Vec<Term>,
    has_gaps: bool,
}

impl<'p> Projection<'p> {
    /// It must be planned before any bound is sought, as that adds comparisons to the solver.
    pub(super) fn plan(unfolding: &Unfolding<'p>) -> Self {
        let p = unfolding.p;
        let root = &unfolding.individuals[ROOT];
        let mut shared = Vec::new();
        if matches!(root.state, State::Unfolded(_)) {
            let optional = unfolding.individuals.iter().filter(|it| it.guard.is_some());
            let optional: FxHashSet<Term> = optional.map(|it| it.term).collect();
            for &atom in unfolding.individuals.iter().flat_map(|it| &it.atoms) {
                if let Some(path) = Path::from(p, root.term, atom)
                    && unfolding.context.shared().contains(&path)
                    && (optional.is_empty() || !p.subterms(atom).any(|it| optional.contains(&it)))
                {
                    shared.push((path, atom));
                }
            }
        }
        shared.sort_by(|a, b| (a.0.properties.len(), &a.0).cmp(&(b.0.properties.len(), &b.0)));
        shared.dedup();
        shared.truncate(MOST_SHARED);
        let mut projection =
            Self { p, shared, conditions: Vec::new(), has_gaps: unfolding.has_gaps };
        if projection.shared.len() > 1 {
            let mut conditions = unfolding.solver.open_inequalities();
            conditions.retain(|&it| projection.positions(it).is_some());
            projection.conditions = conditions;
        }
        projection
    }

    /// The positions of the atoms of a formula, if all are shared.
    fn positions(&self, formula: Term) -> Option<Vec<usize>> {
        let mut found = Vec::new();
        atoms(self.p, formula, &mut found).ok()?;
        found.sort_unstable();
        found.dedup();
        found.iter().map(|&atom| self.shared.iter().position(|it| it.1 == atom)).collect()
    }

    /// The exports and the relations. `known` are the bounds that the summary has already.
    pub(super) fn prove(
        &self,
        solver: &mut Solver<'_>,
        known: &[Fact],
        member: Term,
    ) -> Result<(Vec<Export>, Vec<Relation<Theorem>>), KernelError> {
        let p = self.p;
        let mut exports = Vec::new();
        let mut facts = Vec::new();
        let mut numbers = Vec::new();
        let mut choices = Vec::new();
        for (path, atom) in &self.shared {
            let is_exact = if p.dimension(*atom).is_none() {
                let values = self.values_of(solver, *atom, &mut facts)?;
                let is_exact = values.len() == 1;
                if values.len() > 1 {
                    choices.push(values);
                }
                is_exact
            } else if path.properties.is_empty() {
                known.iter().any(|&fact| matches!(p.view(p.formula(fact)), (Op::Equal, [value, _]) if value == atom))
            } else {
                let bounds = solver.bounds(*atom)?;
                facts.extend(bounds.facts);
                bounds.exact.is_some()
            };
            if !is_exact && p.dimension(*atom).is_some() {
                numbers.push(*atom);
            }
            exports.push(Export { path: path.clone(), is_exact, is_related: false });
        }
        if exports.iter().filter(|it| !it.is_exact).count() > 1 {
            self.add_conditions(solver, &mut choices)?;
            facts.extend(solver.faces(&numbers)?);
            let said: FxHashSet<Term> =
                known.iter().chain(&facts).map(|&fact| p.formula(fact)).collect();
            for case in cases(&choices) {
                facts.extend(self.in_case(solver, &case, &choices, &numbers, &said)?);
            }
        }
        facts.truncate(MOST_RELATIONS);
        let mut relations = Vec::new();
        for fact in facts {
            let positions = self.positions(p.formula(fact)).ok_or(KernelError::DoesNotFollow)?;
            let only = if let [only] = positions[..] { Some(only) } else { None };
            for at in positions {
                exports[at].is_related |= only.is_none();
            }
            relations.push(Relation { theorem: p.finish(p.generalize(fact, member)?)?, only });
        }
        Ok((exports, relations))
    }

    /// The formulas that give a text or a truth value each value that it can have, if they are few.
    fn values_of(
        &self,
        solver: &mut Solver<'_>,
        atom: Term,
        facts: &mut Vec<Fact>,
    ) -> Result<Vec<Term>, KernelError> {
        let p = self.p;
        let is_truth = p.sort(atom) == Sort::Formula;
        let candidates =
            if is_truth { vec![atom, p.not(atom)] } else { solver.literal_equations(atom) };
        if candidates.is_empty() || candidates.len() > MOST_CASES {
            return Ok(Vec::new());
        }
        let mut values = Vec::new();
        for candidate in candidates {
            if may_hold(solver, candidate)? {
                values.push(candidate);
            }
        }
        let any = p.or(&values);
        if values.is_empty() || may_hold(solver, p.not(any))? {
            return Ok(Vec::new());
        }
        if !is_truth || values.len() == 1 {
            facts.push(solver.proof_of(any)?);
        }
        Ok(values)
    }

    /// Adds each condition that can go either way, as a choice between it and its opposite.
    fn add_conditions(
        &self,
        solver: &mut Solver<'_>,
        choices: &mut Vec<Vec<Term>>,
    ) -> Result<(), KernelError> {
        let p = self.p;
        for &condition in self.conditions.iter().take(MOST_CASES) {
            let sides = p.args(condition);
            let converse = p.at_most(sides[1], sides[0]);
            let opposite =
                if self.conditions.contains(&converse) { converse } else { p.not(condition) };
            if !choices.iter().any(|choice| choice.contains(&condition))
                && may_hold(solver, p.not(condition))?
                && may_hold(solver, p.not(opposite))?
            {
                choices.push(vec![condition, opposite]);
            }
        }
        Ok(())
    }

    /// What holds in one case, and has not been said of all.
    fn in_case(
        &self,
        solver: &Solver<'_>,
        case: &[Term],
        choices: &[Vec<Term>],
        numbers: &[Term],
        said: &FxHashSet<Term>,
    ) -> Result<Vec<Fact>, KernelError> {
        let p = self.p;
        let guard = p.and(case);
        let mut solver = solver.assuming(guard)?;
        if let Status::Unsatisfiable(_) = solver.check(&[])? {
            let contradiction = solver.contradiction()?.ok_or(KernelError::DoesNotFollow)?;
            return Ok(vec![p.discharge(contradiction, guard)?]);
        }
        // Each failed check settles a formula, which the faces need to see.
        for &other in choices.iter().flatten().filter(|it| !case.contains(it)) {
            match p.view(other) {
                (Op::AtMost | Op::Less, _) => solver.settle(other)?,
                _ => _ = solver.check(&[other])?,
            }
        }
        let mut facts = Vec::new();
        let mut open = Vec::new();
        for &number in numbers {
            let bounds = solver.quick_bounds(number, self.has_gaps)?;
            facts.extend(bounds.facts);
            if bounds.exact.is_none() {
                open.push(number);
            }
        }
        facts.extend(solver.faces(&open)?);
        facts.retain(|&fact| !said.contains(&p.formula(fact)) && !case.contains(&p.formula(fact)));
        facts.into_iter().map(|fact| p.discharge(fact, guard)).collect()
    }
}

fn may_hold(solver: &mut Solver<'_>, formula: Term) -> Result<bool, KernelError> {
    Ok(!matches!(solver.check(&[formula])?, Status::Unsatisfiable(_)))
}

/// Each way to make all the choices. If those are too many, each choice is made alone.
fn cases(choices: &[Vec<Term>]) -> Vec<Vec<Term>> {
    let count = choices.iter().fold(1, |count: usize, choice| count.saturating_mul(choice.len()));
    if choices.is_empty() || count > MOST_CASES {
        return choices.iter().flatten().take(MOST_CASES).map(|&it| vec![it]).collect();
    }
    let mut cases = vec![Vec::new()];
    for choice in choices {
        let extended =
            cases.iter().flat_map(|case| choice.iter().map(move |&it| [&case[..], &[it]].concat()));
        cases = extended.collect();
    }
    cases
}
