//! The inputs of cases and requirements that nothing binds. A check must hold for all their values,
//! so a search may not choose them.

use abd_kernel::{Sort, Symbol, Term};
use rustc_hash::FxHashSet;

use super::dependence::{attribute, definition, reads, with_dependents};
use super::{Reading, Space};

/// A condition is imposed for each value of up to this many truth values.
const MOST_FLAGS: usize = 6;

impl Reading {
    /// Imposes the requirements for each value of an input that is a truth value. Any other input
    /// puts the instances in doubt, unless it is one of the tolerances.
    pub(super) fn range_over_inputs(&self, space: &mut Space, tolerances: &[Term]) {
        let inputs: FxHashSet<Symbol> =
            self.workspace.remarks.open_inputs.iter().copied().collect();
        if inputs.is_empty() || space.rules.conditions.is_empty() {
            return;
        }
        let t = space.oracle.terms();
        let root = super::root(t);
        let stated = self.theory.axioms().iter().flat_map(|it| t.subterms(it.formula));
        let stated: FxHashSet<Symbol> = stated.filter_map(|it| attribute(t, it)).collect();
        let is_input = |term: Term| attribute(t, term).filter(|it| inputs.contains(it));
        let mut open = inputs.clone();
        open.retain(|&it| tolerances.iter().all(|&own| attribute(t, own) != Some(it)));
        for condition in &mut space.rules.conditions {
            let mut formula = t.open(condition.body, root);
            let is_flag = |&it: &Term| {
                is_input(it).is_some_and(|it| !stated.contains(&it))
                    && t.sort(it) == Sort::Formula
                    && t.loose(it) == 0
            };
            for flag in Vec::from_iter(t.subterms(formula).filter(is_flag).take(MOST_FLAGS)) {
                formula =
                    t.and(&[true, false].map(|it| t.replace(formula, &[(flag, t.truth(it))])));
            }
            condition.body = t.close(formula, root);
            // The same input of another part is no tolerance.
            let others = t.subterms(condition.body).filter(|it| !tolerances.contains(it));
            open.extend(others.filter_map(is_input));
        }
        let invariants = self.invariants(t).into_iter();
        let mut definitions: Vec<_> = invariants.filter_map(|it| definition(t, it)).collect();
        definitions.retain(|it| t.as_number(it.1).is_none());
        let all = t.and(&space.rules.bodies());
        let is_read =
            |input| reads(t, all, &with_dependents(t, FxHashSet::from_iter([input]), &definitions));
        if !reads(t, all, &with_dependents(t, open.clone(), &definitions)) {
            return;
        }
        let mut listed = self.workspace.remarks.open_inputs.iter().copied();
        let first = listed.find(|&it| open.contains(&it) && is_read(it));
        if let Some(input) = first.and_then(|it| t.declaration(it)) {
            space.rules.doubt.get_or_insert(format!(
                "nothing binds the input `{}`, so a check must hold for all its values. \
                Bind it, or make it a tolerance of `abd trade` with --for-all",
                input.name
            ));
        }
    }
}
