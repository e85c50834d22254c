//! Each state machine as a drawing with its totals, and the runs that are marked on those drawings.

use abd_analysis::check::{Claim, Report, Step};
use abd_analysis::parts::modes;
use abd_analysis::pipeline::{CheckedAnswers, FrozenProblem};
use abd_analysis::verdict::Verdict;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::statechart::{Arrow, Chart, Node};
use crate::render::{modes as totals, trace};

/// The most states and transitions that are drawn for one machine, and for one page.
const MAX_DRAWN: usize = 200;
const BUDGET: usize = 2000;

#[derive(Serialize)]
pub struct Machines<'a> {
    all: Vec<Machine<'a>>,
    runs: Vec<Run<'a>>,
}

#[derive(Serialize)]
struct Machine<'a> {
    name: &'a str,
    /// The name of each state, and whether it can be reached.
    states: Vec<(&'a str, Verdict)>,
    labels: Vec<&'a str>,
    chart: Option<Chart>,
    totals: Vec<Vec<String>>,
}

#[derive(Serialize)]
struct Run<'a> {
    claim: &'a str,
    subject: &'a str,
    title: String,
    rows: Vec<Vec<String>>,
    note: Option<&'static str>,
    marks: Vec<Marks>,
}

/// What a run does in one machine.
#[derive(Serialize)]
struct Marks {
    machine: usize,
    /// The numbers of the steps that take each transition.
    steps: Vec<Vec<usize>>,
    /// The innermost states that are active at its end.
    last: Vec<usize>,
}

pub fn all<'a>(
    frozen: &'a FrozenProblem,
    answers: &CheckedAnswers<'_>,
    report: &'a Report,
) -> Machines<'a> {
    let mut all: Vec<Machine> = Vec::new();
    let mut known = FxHashMap::default();
    let mut positions = FxHashMap::default();
    let mut spent = 0;
    for (at, system) in frozen.workspace.systems.iter().enumerate() {
        for (nth, own) in system.machines.iter().enumerate().filter(|it| it.1.states.len() > 1) {
            let name = |at: usize| own.states[at].name.rsplit("::").next().unwrap_or_default();
            let states: Vec<_> = own
                .states
                .iter()
                .enumerate()
                .map(|(at, it)| (name(at), answers.verdict(it.reachable)))
                .collect();
            let labels: Vec<_> = own.transitions.iter().map(|it| &*it.label).collect();
            let totals = totals::rows(&modes(answers, system, own));
            // Several designs may have one machine, and mostly it is the same in each.
            let verdicts: Vec<_> = states.iter().map(|it| it.1.rank()).collect();
            let key = (own.states[0].span, verdicts, labels.clone(), totals.clone());
            let position = *known.entry(key).or_insert_with(|| {
                let nodes: Vec<_> = own
                    .states
                    .iter()
                    .enumerate()
                    .map(|(at, it)| Node { name: name(at), parent: it.parent })
                    .collect();
                let arrows = own.transitions.iter().map(|it| Arrow {
                    home: it.home,
                    source: it.source,
                    target: it.target,
                    label: &it.label,
                });
                let size = states.len() + labels.len();
                let is_drawn = size <= MAX_DRAWN && spent < BUDGET;
                spent += if is_drawn { size } else { 0 };
                let chart = is_drawn.then(|| Chart::of(&nodes, &Vec::from_iter(arrows)));
                all.push(Machine { name: &own.states[0].name, states, labels, chart, totals });
                all.len() - 1
            });
            positions.insert([at, nth], position);
        }
    }
    let mut runs = Vec::new();
    for claim in &report.claims {
        for steps in claim.counterexample.iter().flat_map(|it| trace::runs(&it.trace)) {
            runs.push(run(frozen, claim, steps, &positions));
        }
    }
    Machines { all, runs }
}

fn run<'a>(
    frozen: &FrozenProblem,
    claim: &'a Claim,
    steps: &[Step],
    positions: &FxHashMap<[usize; 2], usize>,
) -> Run<'a> {
    let at = steps[0].origin[0];
    let system = &frozen.workspace.systems[at];
    let mut marks = Vec::new();
    for (nth, own) in system.machines.iter().enumerate() {
        let Some(&machine) = positions.get(&[at, nth]) else { continue };
        let takes = |step: usize, transition| {
            system.steps[steps[step].origin[1]].transitions.contains(&[nth, transition])
        };
        let taking = |transition| (0..steps.len()).filter(|&it| takes(it, transition)).collect();
        let is_last = |&state: &usize| {
            steps[steps.len() - 1]
                .states
                .contains(&system.variables[own.states[state].variable].name)
        };
        marks.push(Marks {
            machine,
            steps: (0..own.transitions.len()).map(taking).collect(),
            last: (0..own.states.len()).filter(is_last).collect(),
        });
    }
    Run {
        claim: &claim.name,
        subject: &claim.subject,
        title: trace::title(steps),
        rows: trace::rows(steps),
        note: steps.iter().any(|it| it.timed).then_some(trace::TIMED),
        marks,
    }
}
