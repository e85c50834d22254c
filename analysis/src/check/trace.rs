//! The runs in a countermodel, as steps in the model's own names.

use abd_frontend::model::machines::{Role, System, Variable};
use abd_frontend::model::problem::QuestionId;
use abd_kernel::{
    Datum, Evidence, Model, Node, NodeId, Op, Query, Rational, Sort, Symbol, Term, Terms,
};
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::counterexample::setting;
use super::names::{dotted, short_name, unit_of};
use super::{Counterexample, Setting};
use crate::base::{Interval, Scale, exact};
use crate::pipeline::CheckedAnswers;

/// The most objects whose runs are shown.
const MAX_RUNS: usize = 20;

/// One step of a run.
#[derive(Clone, Debug, Serialize)]
pub struct Step {
    /// The path to the part that has the machines, if that is not the subject itself.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub part: String,
    /// How many such parts take this step, if more than one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<String>,
    /// A signal's name, the words of a trigger, `(start)`, `(no event)` or `(inputs change)`.
    pub event: String,
    /// What the event carries, as far as it is read.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub payload: Vec<Setting>,
    /// The step needs a timed trigger to fire, and no clock says that it can.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub timed: bool,
    /// The innermost states that are active after it.
    pub states: Vec<String>,
    /// The values that it changed.
    pub values: Vec<Setting>,
    /// The positions of its system among the run's, and of it among that system's steps.
    #[serde(skip)]
    pub origin: [usize; 2],
}

/// Adds the runs that a claim's countermodel has of the machines that the claim depends on. Their
/// values are then no longer listed as choices.
pub(super) fn add_trace(
    example: &mut Counterexample,
    systems: &[System],
    answers: &CheckedAnswers<'_>,
    claim: QuestionId,
) {
    let environment = &answers.environment;
    let answer = &answers.by_question[claim];
    let query = &environment.theory().questions()[claim].query;
    let (Evidence::Example(witness), &Query::Claim { assumption, goal, .. }) =
        (&answer.evidence, query)
    else {
        return;
    };
    let Some(model) = environment.model(witness.model).ok().filter(|_| !systems.is_empty()) else {
        return;
    };
    let t = &environment.theory().terms();
    let mut named: FxHashSet<_> = answer.choices.iter().map(|it| it.symbol).collect();
    named.extend(t.subterms(t.and(&[assumption, goal])).filter_map(|it| head(t, it)));
    let matters = |it: &Variable| {
        it.role != Role::Constant && head(t, it.body).is_some_and(|it| named.contains(&it))
    };

    let mut shown = FxHashSet::default();
    let mut seen = FxHashSet::default();
    let mut runs = 0;
    let mut pending = vec![(witness.node, String::new(), Rational::ONE)];
    while let Some((node, part, count)) = pending.pop().filter(|_| runs < MAX_RUNS) {
        for edge in model.nodes[node.0 as usize].edges.iter().rev() {
            let Some(&property) = edge.properties.first() else { continue };
            let Some(at) = systems.iter().position(|it| it.now == property) else {
                let is_new = seen.insert((node, edge.node, property));
                pending.extend(is_new.then(|| {
                    (edge.node, dotted(&part, short_name(t, property)), &count * &edge.count)
                }));
                continue;
            };
            let system = &systems[at];
            let names = || {
                system
                    .variables
                    .iter()
                    .filter(|it| it.role != Role::Constant)
                    .map(|it| dotted(&part, &it.name))
            };
            // The run of a whole has the steps of its parts too.
            if system.variables.iter().any(matters)
                && !names().any(|it| shown.contains(&(it, true)))
            {
                runs += 1;
                shown.extend(names().flat_map(|it| {
                    [(it.clone(), system.machines.iter().any(|it| !it.is_own)), (it, false)]
                }));
                let count = (count != Rational::ONE).then(|| exact(&count));
                let steps = Reader { t, model, system, answers }.steps(edge.node, at);
                example.trace.extend(steps.into_iter().map(|it| Step {
                    part: part.clone(),
                    count: count.clone(),
                    ..it
                }));
            }
        }
    }
    let is_of_state = |symbol| {
        let mut all = systems.iter().flat_map(|it| &it.variables);
        all.any(|it| {
            !matches!(it.role, Role::Constant | Role::Input) && head(t, it.body) == Some(symbol)
        })
    };
    let of_states: Vec<_> = answer.choices.iter().filter(|it| is_of_state(it.symbol)).collect();
    let of_states: Vec<_> =
        of_states.into_iter().filter_map(|it| super::counterexample::choice(t, it)).collect();
    if !example.trace.is_empty() {
        example.choices.retain(|it| {
            of_states.iter().all(|other| other.name != it.name)
                && !shown.contains(&(it.name.clone(), false))
        });
    }
}

fn head(t: &Terms<'_>, term: Term) -> Option<Symbol> {
    if let Op::Symbol(symbol) = t.op(term) { Some(*symbol) } else { None }
}

struct Reader<'r> {
    t: &'r Terms<'r>,
    model: &'r Model,
    system: &'r System,
    answers: &'r CheckedAnswers<'r>,
}

impl Reader<'_> {
    fn steps(&self, last: NodeId, system: usize) -> Vec<Step> {
        let node = |id: NodeId| &self.model.nodes[id.0 as usize];
        let back = std::iter::successors(Some(node(last)), |it| Some(node(it.edges.first()?.node)));
        let mut moments: Vec<_> = back.collect();
        moments.reverse();
        let previous = std::iter::once(None).chain(moments.iter().copied().map(Some));
        previous
            .zip(&moments)
            .filter_map(|(previous, moment)| self.step(previous, moment, system))
            .collect()
    }

    fn step(&self, previous: Option<&Node>, moment: &Node, system: usize) -> Option<Step> {
        let variables = &self.system.variables;
        let number = match moment.values.iter().find(|it| it.0 == self.system.step) {
            Some((_, Datum::Number(number))) => usize::try_from(number.to_i64()?).ok()?,
            _ => 0,
        };
        let step = self.system.steps.get(number)?;
        let is_changed = |it: &&Variable| {
            matches!(it.role, Role::Assigned | Role::Input)
                && previous
                    .is_none_or(|previous| self.value(previous, it) != self.value(moment, it))
        };
        let carried =
            step.payload.iter().map(|&at| &variables[at]).filter(|it| it.role == Role::Payload);
        let payload =
            carried.filter_map(|it| self.setting(previous?, it, it.name.rsplit('.').next()?));
        let mut states = Vec::new();
        for machine in self.system.machines.iter().filter(|it| !it.is_action) {
            let is_active = |at: usize| {
                self.value(moment, &variables[machine.states[at].variable]) == Datum::Truth(true)
            };
            let is_inside =
                |outer, at: usize| machine.states[at].parent == Some(outer) && is_active(at);
            let all = || 0..machine.states.len();
            let innermost =
                all().filter(|&it| is_active(it) && !all().any(|inner| is_inside(it, inner)));
            states.extend(innermost.map(|it| variables[machine.states[it].variable].name.clone()));
        }
        Some(Step {
            part: String::new(),
            count: None,
            event: step.event.clone(),
            payload: payload.collect(),
            timed: step.is_timed,
            states,
            values: variables
                .iter()
                .filter(is_changed)
                .filter_map(|it| self.setting(moment, it, &it.name))
                .collect(),
            origin: [system, number],
        })
    }

    fn value(&self, moment: &Node, variable: &Variable) -> Datum {
        match (moment.values.iter().find(|it| it.0 == variable.symbol), self.t.sort(variable.body))
        {
            (Some(given), _) => given.1.clone(),
            (None, Sort::Formula) => Datum::Truth(false),
            (None, Sort::Text) => Datum::Text("".into()),
            (None, _) => Datum::Number(Rational::ZERO),
        }
    }

    fn setting(&self, moment: &Node, variable: &Variable, name: &str) -> Option<Setting> {
        let found = setting(
            name.to_owned(),
            &self.value(moment, variable),
            &unit_of(self.t, variable.body),
        )?;
        let range = found.number().map(Interval::point);
        let scale = range.map(|it| Scale::of_value(&self.answers.units, name, &found.unit, &it));
        Some(Setting { scale, ..found })
    }
}
