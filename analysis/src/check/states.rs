//! Which states can be reached, and the warnings about machines that need no claim.
//!
//! A declaration may be used in several designs. It is warned of only if the fault is in them all.

use std::collections::BTreeMap;

use abd_frontend::base::Code;
use abd_frontend::base::source::{Diagnostic, Span};
use abd_frontend::model::machines::{Machine, Transition};
use serde::Serialize;

use crate::base::Location;
use crate::pipeline::{CheckedAnswers, FrozenProblem};
use crate::verdict::{self, Verdict};

/// A state with one of these words in its name is taken to be meant as an end.
const FINAL_WORDS: [&str; 12] = [
    "final",
    "done",
    "end",
    "complete",
    "finish",
    "termin",
    "dead",
    "dispos",
    "decommission",
    "retire",
    "shutdown",
    "abort",
];

#[derive(Clone, Debug, Serialize)]
pub struct State {
    pub name: String,
    /// Whether some run of some design in the report makes it active.
    pub reachable: Verdict,
    #[serde(flatten)]
    pub location: Location,
}

fn machines(frozen: &FrozenProblem) -> impl Iterator<Item = &Machine> {
    frozen.workspace.systems.iter().flat_map(|it| &it.machines)
}

pub(super) fn states(frozen: &FrozenProblem, answers: &CheckedAnswers<'_>) -> Vec<State> {
    let mut verdicts: BTreeMap<(Span, &str), Vec<Verdict>> = BTreeMap::new();
    for state in machines(frozen).flat_map(|it| &it.states[1..]) {
        verdicts
            .entry((state.span, &state.name))
            .or_default()
            .push(answers.verdict(state.reachable));
    }
    let state = |((span, name), all): ((Span, &str), Vec<Verdict>)| State {
        name: name.to_owned(),
        reachable: verdict::of_any(all),
        location: Location::new(&frozen.workspace.sources, span),
    };
    verdicts.into_iter().map(state).collect()
}

pub(super) fn warnings(frozen: &FrozenProblem, answers: &CheckedAnswers<'_>) -> Vec<Diagnostic> {
    let sources = &frozen.workspace.sources;
    // `None` where some use of the declaration lacks the fault.
    let mut faults: BTreeMap<(Span, bool), Option<Diagnostic>> = BTreeMap::new();
    let mut overlaps = BTreeMap::new();
    for machine in machines(frozen) {
        let reader = Reader { machine, answers };
        let of_states = (1..machine.states.len())
            .map(|at| ((machine.states[at].span, true), reader.state_fault(at)));
        let of_transitions =
            machine.transitions.iter().map(|it| ((it.span, false), reader.transition_fault(it)));
        for (place, fault) in of_states.chain(of_transitions) {
            let known = faults.entry(place).or_insert_with(|| fault.clone());
            if fault.as_ref().map(|it| it.code) != known.as_ref().map(|it| it.code) {
                *known = None;
            }
        }
        for &(pair, _) in
            machine.overlaps.iter().filter(|it| answers.verdict(it.1) == Verdict::Proved)
        {
            let [first, second] = pair.map(|it| &machine.transitions[it]);
            let line = sources.position(first.span).0;
            let message =
                format!("this transition and the one on line {line} can both take the same event");
            let warning = Code::Overlap.warning(second.span, message);
            overlaps.entry(second.span).or_insert(
                warning.with_help("either may be taken: give them guards that exclude each other"),
            );
        }
    }
    let mut all: Vec<_> = faults.into_values().flatten().chain(overlaps.into_values()).collect();
    all.retain(|it| !sources.file(it.span.file).is_library);
    all.sort_by_key(|it| it.span);
    all
}

struct Reader<'r> {
    machine: &'r Machine,
    answers: &'r CheckedAnswers<'r>,
}

impl Reader<'_> {
    fn reachable(&self, state: usize) -> Verdict {
        self.answers.verdict(self.machine.states[state].reachable)
    }

    fn name(&self, state: usize) -> &str {
        self.machine.states[state].name.rsplit("::").next().unwrap_or_default()
    }

    fn outwards(&self, state: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(state), |&it| self.machine.states[it].parent)
    }

    fn state_fault(&self, at: usize) -> Option<Diagnostic> {
        let Machine { states, transitions, .. } = self.machine;
        let parent = states[at].parent?;
        let name = self.name(at);
        match self.reachable(at) {
            // The warning about a state stands for the states in it.
            Verdict::Refuted if self.reachable(parent) != Verdict::Refuted => {
                let is_entered = transitions
                    .iter()
                    .any(|it| it.target.is_some_and(|it| self.outwards(it).any(|it| it == at)));
                let help = match (is_entered, states[at].is_restricted) {
                    (false, _) => "no transition enters it",
                    (true, false) => "no transition into it can ever fire",
                    (true, true) => "no transition into it can fire so that its assertions hold",
                };
                Some(
                    Code::Unreachable
                        .warning(states[at].span, format!("the state `{name}` cannot be reached"))
                        .with_help(help),
                )
            }
            Verdict::Proved if self.is_dead_end(at) => {
                let warning = Code::DeadEnd
                    .warning(states[at].span, format!("the state `{name}` has no way out"));
                Some(warning.with_help(
                    "add a transition from it, or `then done;` if the machine ends there",
                ))
            }
            _ => None,
        }
    }

    fn is_dead_end(&self, at: usize) -> bool {
        let Machine { states, transitions, .. } = self.machine;
        let name = self.name(at).to_lowercase();
        let is_left = transitions
            .iter()
            .any(|it| it.source.is_some_and(|source| self.outwards(at).any(|it| it == source)));
        // A state that is only ever started in was not meant to be left.
        let is_entered = transitions.iter().any(|it| it.source.is_some() && it.target == Some(at));
        is_entered
            && !is_left
            && !self.ends_a_sequence(at)
            && states.iter().all(|it| it.parent != Some(at))
            && !FINAL_WORDS.iter().any(|word| starts_a_word(self.name(at), &name, word))
    }

    /// Whether the states beside a state hold no others, never come round again, and all lead to it.
    fn ends_a_sequence(&self, at: usize) -> bool {
        let Machine { states, transitions, .. } = self.machine;
        let beside = |state: Option<usize>| {
            self.outwards(state?).find(|&it| states[it].parent == states[at].parent)
        };
        let ends =
            transitions.iter().filter_map(|it| Some([beside(it.source)?, beside(it.target)?]));
        let mut steps: Vec<_> = ends.filter(|it| it[0] != it[1]).collect();
        let mut settled = vec![at];
        while let Some(target) = settled.pop() {
            let mut sources: Vec<_> =
                steps.extract_if(.., |it| it[1] == target).map(|it| it[0]).collect();
            sources.retain(|&source| steps.iter().all(|it| it[0] != source));
            settled.extend(sources);
        }
        steps.is_empty() && states.iter().all(|it| beside(it.parent).is_none())
    }

    fn transition_fault(&self, transition: &Transition) -> Option<Diagnostic> {
        let source = transition.source?;
        let is_dead = self.answers.verdict(transition.enabled?) == Verdict::Refuted;
        (is_dead && self.reachable(source) != Verdict::Refuted).then(|| {
            let help = format!(
                "its guard or its trigger never holds while `{}` is active",
                self.name(source)
            );
            Code::Unreachable
                .warning(transition.span, "this transition can never fire")
                .with_help(help)
        })
    }
}

/// Whether `word` starts one of the words of a name such as `missionComplete` or `end_of_life`.
fn starts_a_word(name: &str, lowered: &str, word: &str) -> bool {
    lowered.match_indices(word).any(|(at, _)| {
        let is_capital = name.get(at..).is_some_and(|it| it.starts_with(char::is_uppercase));
        is_capital || !lowered[..at].ends_with(char::is_alphabetic)
    })
}
