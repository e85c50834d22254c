//! The totals of a design in each of its modes.

use abd_frontend::model::machines::{Machine, System};
use serde::Serialize;

use crate::check::Value;
use crate::pipeline::CheckedAnswers;
use crate::verdict::Verdict;

#[derive(Serialize)]
pub struct Mode {
    /// The state, in dot notation.
    pub name: String,
    /// The proved range of each value while that state is active.
    pub values: Vec<Value>,
}

/// The states of a machine that may be reached, each with the values that differ among them.
pub fn modes(answers: &CheckedAnswers<'_>, system: &System, machine: &Machine) -> Vec<Mode> {
    let mut modes = Vec::new();
    for state in
        machine.states.iter().filter(|it| answers.verdict(it.reachable) != Verdict::Refuted)
    {
        if let Some(ranges) = state.ranges {
            let name = system.variables[state.variable].name.clone();
            modes.push(Mode { name, values: Value::all(answers, ranges, &system.totals) });
        }
    }
    let differs =
        |at: usize| modes.iter().any(|it| it.values[at].range.0 != modes[0].values[at].range.0);
    let shown: Vec<bool> = (0..system.totals.len()).map(differs).collect();
    for mode in &mut modes {
        let all = std::mem::take(&mut mode.values).into_iter().zip(&shown);
        mode.values = all.filter(|it| *it.1).map(|it| it.0).collect();
    }
    modes.retain(|it| !it.values.is_empty());
    modes
}
