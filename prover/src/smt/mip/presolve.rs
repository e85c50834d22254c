//! Solves the equations for the columns that they define, and divides what is left into
//! independent components.

use std::collections::BTreeMap;

use abd_kernel::Rational;
use rustc_hash::FxHashMap;

use super::program::{
    ColumnId, ConstraintId, Form, Kind, Program, Relation, Weighted, collect, scaled,
};

/// Equations that each give one column. Each speaks only of columns that later ones give, or none does.
#[derive(Clone, Debug, Default)]
pub(super) struct Definitions(FxHashMap<ColumnId, (usize, ConstraintId)>);

impl Definitions {
    /// A form without the defined columns, and the multiples of the equations that were added to it.
    pub(super) fn reduce(&self, program: &mut Program, form: &Form) -> (Form, Weighted) {
        let mut kept = Vec::new();
        let mut weighted = Vec::new();
        let mut pending: BTreeMap<(usize, ConstraintId, ColumnId), Rational> = BTreeMap::new();
        let mut added = form.clone();
        loop {
            program.work += added.len() as u64;
            for (column, coefficient) in added {
                match self.0.get(&column) {
                    Some(&(order, id)) => {
                        let sum = pending.entry((order, id, column)).or_insert(Rational::ZERO);
                        *sum = &*sum + &coefficient;
                    }
                    None => kept.push((column, coefficient)),
                }
            }
            let Some(((_, id, column), coefficient)) = pending.pop_first() else { break };
            let equation = &program.linear(id).form;
            let own = equation.iter().find(|it| it.0 == column).and_then(|it| it.1.inverse());
            let weight = -&(&coefficient * &own.unwrap_or(Rational::ONE));
            added = Vec::new();
            if !weight.is_zero() {
                added = scaled(equation, &weight);
                added.retain(|it| it.0 != column);
                weighted.push((id, weight));
            }
        }
        (collect(kept), weighted)
    }

    pub(super) fn apply(&self, program: &mut Program, id: ConstraintId) -> ConstraintId {
        let (_, mut weighted) = self.reduce(program, &program.linear(id).form.clone());
        weighted.push((id, Rational::ONE));
        program.sum(weighted, Relation::Equal)
    }
}

/// Which columns an equation may be solved for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Solving {
    /// The indicators stay, so that a solution names its cases.
    Values,
    Any,
}

/// The column that an equation can give with no loss: one that need not be whole, or one that the
/// others make whole.
fn definable(
    program: &Program,
    id: ConstraintId,
    uses: &[usize],
    solving: Solving,
) -> Option<ColumnId> {
    let linear = program.linear(id);
    let step = program.step(&linear.form);
    let is_lossless = |column: ColumnId, coefficient: &Rational| match &step {
        None => !program.columns[column].is_whole,
        Some(step) => {
            let divides = step.inverse().is_some_and(|it| (&linear.bound * &it).is_integer());
            divides && (coefficient == step || -coefficient == *step)
        }
    };
    let is_allowed = |column: ColumnId| {
        solving == Solving::Any || !matches!(program.columns[column].kind, Kind::Indicator(_))
    };
    let columns = linear.form.iter().filter(|it| is_allowed(it.0) && is_lossless(it.0, &it.1));
    columns.map(|it| it.0).min_by_key(|it| uses[it.0])
}

/// The definitions that the rows make, and the other rows without the defined columns.
pub(super) fn presolve(
    program: &mut Program,
    rows: &[ConstraintId],
    solving: Solving,
    most_work: u64,
) -> Option<(Definitions, Vec<ConstraintId>)> {
    let mut uses = vec![0; program.columns.len()];
    for (column, _) in rows.iter().flat_map(|&id| &program.linear(id).form) {
        uses[column.0] += 1;
    }
    let (mut equations, inequalities): (Vec<ConstraintId>, Vec<ConstraintId>) =
        rows.iter().partition(|&&id| program.linear(id).relation == Relation::Equal);
    equations.sort_by_cached_key(|&id| {
        let columns = program.linear(id).form.iter().map(|it| program.columns[it.0].kind);
        columns.filter(|kind| !matches!(kind, Kind::Indicator(_))).count()
    });
    let mut definitions = Definitions::default();
    let mut rest = Vec::new();
    for id in equations {
        let id = definitions.apply(program, id);
        match definable(program, id, &uses, solving) {
            Some(column) => _ = definitions.0.insert(column, (definitions.0.len(), id)),
            None => rest.push(id),
        }
        if program.work > most_work {
            return None;
        }
    }
    let mut reduced = Vec::new();
    for id in rest.into_iter().chain(inequalities) {
        let id = definitions.apply(program, id);
        let id = program.tighten(id);
        let linear = program.linear(id);
        let is_whole = !linear.form.is_empty() && program.step(&linear.form).is_some();
        if is_whole && !linear.bound.is_integer() {
            // No whole numbers meet this equation, as its two sides show once they are rounded.
            for sign in [1, -1] {
                let side = program.sum(vec![(id, sign.into())], Relation::AtMost);
                reduced.push(program.tighten(side));
            }
        } else if !linear.form.is_empty() || linear.is_absurd() {
            reduced.push(id);
        }
        if program.work > most_work {
            return None;
        }
    }
    Some((definitions, reduced))
}

/// Rows that share no column with any others, and their part of the objective.
#[derive(Debug, Default)]
pub(super) struct Component {
    pub rows: Vec<ConstraintId>,
    pub objective: Form,
}

/// The components, the smallest first.
pub(super) fn components(
    program: &Program,
    rows: &[ConstraintId],
    objective: &Form,
) -> Vec<Component> {
    fn find(leaders: &mut [usize], mut at: usize) -> usize {
        while leaders[at] != at {
            leaders[at] = leaders[leaders[at]];
            at = leaders[at];
        }
        at
    }
    let mut leaders: Vec<usize> = (0..program.columns.len()).collect();
    for pair in rows.iter().flat_map(|&id| program.linear(id).form.windows(2)) {
        let first = find(&mut leaders, pair[0].0.0);
        let second = find(&mut leaders, pair[1].0.0);
        leaders[first.max(second)] = first.min(second);
    }
    let mut found: BTreeMap<usize, Component> = BTreeMap::new();
    for &id in rows {
        if let Some((column, _)) = program.linear(id).form.first() {
            found.entry(find(&mut leaders, column.0)).or_default().rows.push(id);
        }
    }
    for term in objective {
        found.entry(find(&mut leaders, term.0.0)).or_default().objective.push(term.clone());
    }
    let mut found: Vec<Component> = found.into_values().collect();
    found.sort_by_key(|component| component.rows.len());
    found
}
