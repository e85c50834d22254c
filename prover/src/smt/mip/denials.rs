//! Which literals are false in which cases, and why.
//!
//! ```text
//! cases    steel, in which mass is 4;  alloy, in which mass is 3
//! literal  mass <= 3
//! result   the group decides it, and it is false in steel, by the values
//! ```

use abd_kernel::{Rational, Sort};

use super::Relaxation;
use super::cases::{Case, CaseId, GroupId, ROOT, assignment};
use super::program::{Form, Refuters};
use crate::smt::simplex::DeltaRational;
use crate::smt::{Literal, Solver};

/// Why a literal is false in a case.
#[derive(Clone, Copy, Debug)]
pub(super) enum Denial {
    /// The case's own condition says so.
    Condition,
    Clause(usize),
    /// It is a comparison of values that the case fixes.
    Values,
    /// It gives a text another value than the case does.
    Text,
}

impl Relaxation {
    /// The value of a form in a case that fixes all its columns.
    pub(super) fn value_in(&self, case: CaseId, form: &Form) -> Option<Rational> {
        form.iter().try_fold(Rational::ZERO, |sum, (column, coefficient)| {
            let value = &self.program.linear(self.cases.constant(case, *column)?).bound;
            Some(&sum + &(coefficient * value))
        })
    }

    pub(super) fn denial(
        &self,
        solver: &Solver<'_>,
        case: CaseId,
        literal: Literal,
    ) -> Option<Denial> {
        let Case { path, group, .. } = &self.cases.all[case];
        if let Some(&clause) = self.cases.implied.get(&(case, literal ^ 1)) {
            return Some(Denial::Clause(clause));
        }
        let mut namesakes = self.cases.of_literal.get(&literal).into_iter().flatten();
        if path.contains(&(literal ^ 1))
            || namesakes.any(|&it| it < case && self.cases.all[it].group == *group)
        {
            return Some(Denial::Condition);
        }
        if let Some(linear) = self.comparisons.get(&(literal / 2)) {
            let value =
                DeltaRational { real: self.value_in(case, &linear.form)?, delta: Rational::ZERO };
            return (linear.holds_at(&value) == (literal & 1 == 1)).then_some(Denial::Values);
        }
        let own = *path.last().filter(|&&own| own & 1 == 0 && literal & 1 == 0)?;
        let (subject, value) = assignment(solver, solver.term_of(own))?;
        let (other_subject, other) = assignment(solver, solver.term_of(literal))?;
        let is_text = solver.p.sort(value) == Sort::Text;
        (is_text && subject == other_subject && value != other).then_some(Denial::Text)
    }

    /// The cases of one group in which a literal is false.
    pub(super) fn refuters_in(
        &self,
        solver: &Solver<'_>,
        group: GroupId,
        literal: Literal,
    ) -> Refuters {
        let mut cases = self.cases.groups[group].cases.clone();
        cases.retain(|&case| self.denial(solver, case, literal).is_some());
        Refuters { group, cases, literals: vec![literal] }
    }

    /// As `all_refuters`, but one group that is always there is enough.
    pub(super) fn refuters(&self, solver: &Solver<'_>, literal: Literal) -> Vec<Refuters> {
        let mut all = self.all_refuters(solver, literal);
        match all.iter().position(|it| self.cases.groups[it.group].parent == ROOT) {
            Some(at) => vec![all.swap_remove(at)],
            None => all,
        }
    }

    /// For each group whose cases all decide a literal, those in which it is false.
    pub(super) fn all_refuters(&self, solver: &Solver<'_>, literal: Literal) -> Vec<Refuters> {
        let formula = solver.propositions[literal / 2].term;
        let subject = match self.comparisons.get(&(literal / 2)) {
            Some(linear) => {
                let mut columns = linear.form.iter().map(|it| it.0);
                let open = columns.find(|&it| self.cases.constant(ROOT, it).is_none());
                open.map(|it| self.program.columns[it].term)
            }
            None => assignment(solver, formula).map(|it| it.0),
        };
        let terms = [Some(formula), subject].into_iter().flatten();
        let mut groups: Vec<GroupId> =
            terms.filter_map(|term| self.cases.speakers.get(&term)).flatten().copied().collect();
        let own = self.cases.of_literal.get(&(literal ^ 1)).into_iter().flatten();
        groups.extend(own.filter_map(|&case| self.cases.all[case].group));
        groups.sort_unstable();
        groups.dedup();
        let mut found = Vec::new();
        for group in groups {
            let cases = &self.cases.groups[group].cases;
            let refuters = self.refuters_in(solver, group, literal);
            let is_decided = |case: &CaseId| {
                refuters.cases.contains(case) || self.denial(solver, *case, literal ^ 1).is_some()
            };
            let is_own = |case: &CaseId| self.cases.all[*case].path.last() == Some(&(literal ^ 1));
            if cases.iter().all(is_decided) || cases.iter().any(is_own) {
                found.push(refuters);
            }
        }
        found
    }
}
