//! Follows the runs of a counterexample, as the report writes them (MAC-25).
//!
//! A report does not say which transitions a step took, or in which order. So this keeps every
//! moment that fits the report so far.

use std::collections::{BTreeMap, BTreeSet};

use abd_frontend::model::blocks::{BlockModel, ElementId, Expr};
use abd_kernel::Rational;

use super::chart::{StateId, Trigger};
use super::for_each_structure;
use super::moment::Moment;
use super::steps::{Event, Interpreter, Offer};
use crate::expression::as_truth;
use crate::instance::{Outcome, objects, unsupported};
use crate::world::{NodeId, World};
use crate::{Failure, Limits, Value};

/// A name in dot notation, and its value as the report writes it.
pub type Setting = (String, String);

/// The run of one group of machines.
#[derive(Clone, Debug)]
pub struct Run {
    /// The path to the parts that the names start from. It is empty for the root.
    pub part: String,
    /// How many of those parts take this run.
    pub count: usize,
    /// The first one is the start.
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, Default)]
pub struct Step {
    pub event: String,
    pub is_timed: bool,
    pub payload: Vec<Setting>,
    pub states: Vec<String>,
    pub values: Vec<Setting>,
}

/// How far a counterexample can be followed. The further is the greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Followed {
    /// This run's step at this position is impossible, or doubtful.
    Stuck {
        run: usize,
        step: usize,
    },
    /// The runs are possible, and do not end in the chosen values and a failure of the claim.
    ClaimHolds,
    ClaimFails,
}

/// Takes some runs one after another, in each choice of parts, and then evaluates a claim.
///
/// `choices` are further values that the last moment has. Those that name no value are passed over.
pub fn follow(
    model: &BlockModel,
    root: ElementId,
    limits: &Limits,
    runs: &[Run],
    choices: &[Setting],
    claim: &Expr,
) -> Result<Followed, Failure> {
    let mut limits = limits.clone();
    let steps = runs.iter().flat_map(|it| &it.steps);
    let settings = steps.flat_map(|it| it.values.iter().chain(&it.payload)).chain(choices);
    limits.numbers.extend(settings.filter_map(|it| number(&it.1)));
    limits.numbers.sort();
    limits.numbers.dedup();
    let mut furthest = Followed::Stuck { run: 0, step: 0 };
    for_each_structure(model, root, &limits, None, |interpreter| {
        if furthest != Followed::ClaimFails {
            furthest = furthest.max(Follower::new(interpreter)?.follow(runs, choices, claim)?);
        }
        Ok(())
    })?;
    Ok(furthest)
}

struct Follower<'f, 'i, 'a> {
    interpreter: &'f mut Interpreter<'i, 'a>,
    moments: BTreeSet<Moment>,
    /// The last value that the report gave each name, from each part.
    values: BTreeMap<(NodeId, String), String>,
    /// The machines whose runs have been followed.
    started: BTreeSet<StateId>,
}

impl<'f, 'i, 'a> Follower<'f, 'i, 'a> {
    fn new(interpreter: &'f mut Interpreter<'i, 'a>) -> Outcome<Self> {
        let first = interpreter.first_moments()?.into_iter();
        let moments = first.filter(|it| !it.is_doubtful).map(|it| it.moment).collect();
        Ok(Self { interpreter, moments, values: BTreeMap::new(), started: BTreeSet::new() })
    }

    fn follow(&mut self, runs: &[Run], choices: &[Setting], claim: &Expr) -> Outcome<Followed> {
        for (at, run) in runs.iter().enumerate() {
            for _ in 0..run.count {
                if let Some(step) = self.follow_run(run)? {
                    return Ok(Followed::Stuck { run: at, step });
                }
            }
        }
        for moment in &self.moments {
            let world = self.interpreter.at(moment);
            let is_chosen = choices.iter().all(|it| has_setting(world, 0, it).unwrap_or(true));
            if is_chosen && !as_truth(&world.evaluate(claim)?, None)? {
                return Ok(Followed::ClaimFails);
            }
        }
        Ok(Followed::ClaimHolds)
    }

    /// Gives the position of the first step that cannot be taken.
    fn follow_run(&mut self, run: &Run) -> Outcome<Option<usize>> {
        let Some((part, machines)) = self.idle_part(run)? else { return Ok(Some(0)) };
        self.started.extend(&machines);
        for (at, step) in run.steps.iter().enumerate() {
            if at > 0 {
                self.advance(step, &machines)?;
            }
            for (name, value) in &step.values {
                self.values.insert((part, name.clone()), value.clone());
            }
            let Some(innermost) = self.states(part, &step.states) else { return Ok(Some(at)) };
            for moment in std::mem::take(&mut self.moments) {
                if self.innermost(&moment, &machines) == innermost && self.has_values(&moment)? {
                    self.moments.insert(moment);
                }
            }
            if self.moments.is_empty() {
                return Ok(Some(at));
            }
        }
        Ok(None)
    }

    /// A part at a run's path that has the run's machines, and has taken no run of them yet.
    fn idle_part(&mut self, run: &Run) -> Outcome<Option<(NodeId, BTreeSet<StateId>)>> {
        let chart = self.interpreter.chart;
        let names = run.part.split('.').filter(|it| !it.is_empty());
        for part in objects(&self.interpreter.world.follow_names(0, names)?) {
            let Some(states) = run.steps.first().and_then(|it| self.states(part, &it.states))
            else {
                continue;
            };
            let machines: BTreeSet<_> = states.iter().map(|&it| chart.machine_of(it)).collect();
            if machines.is_disjoint(&self.started) {
                return Ok(Some((part, machines)));
            }
        }
        Ok(None)
    }

    /// `None` if the part lacks one of them, as another variant of it may.
    fn states(&mut self, part: NodeId, names: &[String]) -> Option<BTreeSet<StateId>> {
        let mut found = BTreeSet::new();
        for name in names {
            let values = self.interpreter.world.follow_names(part, name.split('.')).ok()?;
            found.insert(self.interpreter.chart.state_of(*objects(&values).first()?)?);
        }
        Some(found)
    }

    fn innermost(&self, moment: &Moment, machines: &BTreeSet<StateId>) -> BTreeSet<StateId> {
        let chart = self.interpreter.chart;
        let is_active = |id: &StateId| moment.active.contains(&chart.states[*id].node);
        let mut found: BTreeSet<_> = (0..chart.states.len()).filter(is_active).collect();
        found.retain(|&it| machines.contains(&chart.machine_of(it)));
        found.retain(|&it| !chart.states[it].children.iter().any(is_active));
        found
    }

    fn has_values(&mut self, moment: &Moment) -> Outcome<bool> {
        let world = self.interpreter.at(moment);
        for ((part, name), value) in &self.values {
            if !has_setting(world, *part, &(name.clone(), value.clone()))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn advance(&mut self, step: &Step, machines: &BTreeSet<StateId>) -> Outcome<()> {
        let mut ends = BTreeSet::new();
        for moment in std::mem::take(&mut self.moments) {
            for offer in self.interpreter.offers(&moment)? {
                if offer.machine.is_none_or(|it| machines.contains(&it))
                    && self.is_meant(&offer, step)
                {
                    for mut after in self.interpreter.take(&offer)? {
                        self.interpreter.forget_inputs(&mut after);
                        ends.extend((!after.is_doubtful).then_some(after.moment));
                    }
                }
            }
        }
        for end in ends {
            self.moments.extend(self.interpreter.with_any_inputs(&end)?);
        }
        Ok(())
    }

    fn is_meant(&self, offer: &Offer, step: &Step) -> bool {
        let model = self.interpreter.world.schema.model;
        let is_named = |id: ElementId, name: &str| model[id].label() == Some(name);
        match &offer.event {
            Event::Inputs => step.event == "(inputs change)",
            Event::Own(id) => match self.interpreter.chart.transitions[*id].trigger {
                Trigger::Time => step.is_timed,
                Trigger::Change(_) => step.event.starts_with("when"),
                _ => step.event == "(no event)",
            },
            Event::Signal(message) if model[message.signal].scalar.is_some() => {
                let value = &message.values[0].1[0];
                model[message.signal].scalar.is_some_and(|kind| format!("{kind:?}") == step.event)
                    && step.payload.iter().all(|it| is_written(model, value, &it.1))
            }
            Event::Signal(message) => {
                is_named(message.signal, &step.event)
                    && step.payload.iter().all(|(name, written)| {
                        let mut values = message.values.iter().filter(|it| is_named(it.0, name));
                        values.all(|it| it.1.iter().all(|it| is_written(model, it, written)))
                    })
            }
        }
    }
}

fn has_setting(world: &mut World<'_>, part: NodeId, (name, written): &Setting) -> Outcome<bool> {
    match &world.follow_names(part, name.split('.'))?[..] {
        [Value::Object(_)] | [] | [_, _, ..] => unsupported("a name of no single value"),
        [value] => Ok(is_written(world.schema.model, value, written)),
    }
}

fn is_written(model: &BlockModel, value: &Value, written: &str) -> bool {
    let text = written.trim_matches('"');
    match value {
        Value::Boolean(truth) => truth.to_string() == written,
        Value::Number(value) => number(written).as_ref() == Some(value),
        Value::Text(value) => value == text,
        Value::Literal(id) => model[*id].label() == text.rsplit("::").next(),
        Value::Object(_) | Value::Inexact(_) | Value::Vector(_) => false,
    }
}

/// A decimal or a fraction.
fn number(text: &str) -> Option<Rational> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    Some(&Rational::parse(numerator)? * &Rational::parse(denominator)?.inverse()?)
}
