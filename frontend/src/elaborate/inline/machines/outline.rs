//! What a report says of a machine, and the questions behind that: which states a run can reach,
//! which transitions it can enable, and which two it can enable together.

use abd_kernel::Term;

use super::system::Assembler;
use super::timing::atoms_in;
use super::values::locate;
use crate::elaborate::reason::Reason;
use crate::elaborate::runs::TransitionSystem;
use crate::model::blocks::behaviour::Route;
use crate::model::machines::{Machine, Role, State, Transition};

impl Assembler<'_, '_> {
    pub fn outline(&mut self, at: usize, system: &mut TransitionSystem) -> Machine {
        let program = &self.programs[at];
        let chart = &program.chart;
        let words = self.eval.core.words;
        let is_action = self.eval.core.is_action(chart.states[0].declarations[0]);
        let mut machine = Machine { is_own: program.place == 0, is_action, ..Machine::default() };
        for (state, own) in chart.states.iter().zip(&program.states) {
            let id = state.declarations[0];
            let name = match state.parent {
                Some(parent) => format!("{}::{}", machine.states[parent].name, words.name(id)),
                None => words.qualified(id),
            };
            machine.states.push(State {
                reachable: self.probe(system, format!("{name} is active"), own.flag),
                name,
                span: words.model[id].span,
                parent: state.parent,
                is_parallel: state.is_parallel,
                is_restricted: !state.assertions.is_empty(),
                ranges: None,
                variable: system.variables.iter().position(|it| it.0 == own.flag).unwrap_or(0),
            });
        }

        let mut ways = vec![Vec::new(); chart.edges.len()];
        let mut pairs = Vec::new();
        let mut runner = self.runner(at);
        for event in runner.events() {
            for (nth, &edge) in event.edges.iter().enumerate() {
                let enabled = runner.enabled(&event, edge);
                let logic = runner.eval.logic();
                ways[edge].push(logic.both(event.arrival, enabled));
                for &other in &event.edges[..nth] {
                    let pair = [other, edge];
                    if chart.edges[other].source == chart.edges[edge].source
                        && pair.iter().any(|&it| chart.edges[it].route != Route::Branch)
                        && pairs.iter().all(|it: &(_, _)| it.0 != pair)
                    {
                        let [a, b] = pair.map(|it| runner.enabling(&event, it)[1]);
                        let mut all = vec![event.arrival, a, b];
                        if chart.is_uml && chart.edges[edge].trigger.is_some() {
                            all.extend(runner.no_completion(&event));
                        }
                        pairs.push((pair, runner.eval.logic().all(all)));
                    }
                }
            }
        }
        let labels: Vec<_> = (0..chart.edges.len()).map(|it| runner.trigger_text(it)).collect();

        for ((edge, ways), trigger) in chart.edges.iter().zip(ways).zip(labels) {
            let span = words.model[edge.id].span;
            let enabled = self.eval.logic().any(ways);
            let is_asked = edge.source.is_some_and(|it| enabled != program.states[it].flag);
            let guard = edge.guard.map(|it| format!(" if {}", words.quote(it))).unwrap_or_default();
            let name = format!("the transition at {} is enabled", words.place(span));
            machine.transitions.push(Transition {
                home: edge.home,
                source: edge.source,
                target: edge.target,
                label: (trigger + &guard).trim().to_owned(),
                span,
                enabled: is_asked.then(|| self.probe(system, name, enabled)),
            });
        }
        // A fork or a join is drawn, and is a way in or out, at each of its states.
        for (at, edge) in chart.edges.iter().enumerate() {
            let sources = edge.other_sources.iter().map(|&it| (Some(it), edge.target));
            let targets = edge.other_targets.iter().map(|&it| (edge.source, Some(it)));
            for (source, target) in sources.chain(targets) {
                let own = machine.transitions[at].clone();
                machine.transitions.push(Transition { source, target, ..own });
            }
        }
        for (pair, both) in pairs {
            let [a, b] = pair.map(|it| words.place(machine.transitions[it].span));
            let name = format!("the transitions at {a} and {b} are enabled");
            machine.overlaps.push((pair, self.probe(system, name, both)));
        }
        machine
    }

    /// Asks whether a run reaches a formula, and gives the position of that question.
    fn probe(&mut self, system: &mut TransitionSystem, name: String, formula: Term) -> usize {
        let t = self.eval.terms();
        let mut atoms = atoms_in(t, [formula]);
        atoms.retain(|it| self.values.roles.get(it) != Some(&Role::State));
        // A run by itself does not show which sums and counts the design allows.
        let is_structural = system.variables.iter().any(|it| locate(t, self.scene, it.0).is_none());
        let mut all = vec![formula];
        all.extend(self.doubt_of(&atoms));
        if is_structural {
            let reason = Reason::new("a run that depends on a collection", system.span);
            all.push(self.doubts.about(self.eval, &reason));
        }
        system.probes.push((name, self.eval.logic().all(all)));
        system.probes.len() - 1
    }
}
