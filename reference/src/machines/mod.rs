//! State machines, run one step at a time on an explicit instance.
//!
//! It is written from `docs/meaning/machines.md`, whose rules the comments cite, and from
//! the differences that `docs/sysml-v1.md` lists. `explore` lists the
//! moments that a design can reach, `judge` tries an assertion on them, and `follow` takes the steps
//! of a run that `abd` reports.
//!
//! These are not covered: the ports and the activities of SysML v1, what MAC-21, MAC-23 and MAC-24
//! list, an action with statements outside a step, a plain value as a signal at a port, a collection
//! of values that changes, and a port that is nested or bound. A value that MAC-4 and MAC-29 call
//! unknown is worked out as any other, and a step that reads a collection is never doubtful.

mod actions;
mod assertions;
mod chart;
mod firing;
mod moment;
mod ports;
mod steps;
mod trace;

pub(crate) use moment::Moment;
pub use trace::{Followed, Run, Setting, Step, follow};

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use abd_frontend::model::blocks::{BlockModel, ElementId, Expr};

use crate::instance::{Outcome, unsupported};
use crate::schema::Schema;
use crate::world::World;
use crate::{Assumption, Failure, Limits, Value, enumerate};
use chart::Chart;
use steps::{Interpreter, Offer};

/// How a moment is reached. The better way is the lesser.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// The number of steps in a shortest run that has no doubtful step.
    Surely(usize),
    Doubtfully,
}

/// One moment of one choice of parts and constants.
#[derive(Clone, Debug)]
pub struct Reached {
    pub reach: Reach,
    /// What each of the expressions comes to.
    pub values: Vec<Vec<Value>>,
}

/// A state or a transition is listed under its most specific declaration.
#[derive(Clone, Debug, Default)]
pub struct Exploration {
    pub moments: Vec<Reached>,
    /// The states that are ever active, and the transitions that are ever enabled.
    pub used: BTreeMap<ElementId, Reach>,
    /// Two transitions from one state that are enabled for one signal.
    pub overlaps: BTreeMap<[ElementId; 2], Reach>,
    /// What the assertion of `judge` comes to, at the moments or the steps that it is about.
    pub judged: BTreeSet<(Reach, bool)>,
    /// No limit was reached. If one was, a moment may be reached in a better way than is listed.
    pub has_every_run: bool,
    /// No number or text was free, so none was taken from a list of candidates.
    pub has_every_value: bool,
}

/// Lists up to `limits.max_steps` moments of `root`, and evaluates some expressions at each.
pub fn explore(
    model: &BlockModel,
    root: ElementId,
    limits: &Limits,
    expressions: &[Expr],
) -> Result<Exploration, Failure> {
    list(model, root, limits, None, expressions)
}

/// Lists the moments of `root` without an assertion and the later ones, and tries that assertion.
pub fn judge(
    model: &BlockModel,
    root: ElementId,
    limits: &Limits,
    assertion: ElementId,
) -> Result<Exploration, Failure> {
    list(model, root, limits, Some(assertion), &[])
}

fn list(
    model: &BlockModel,
    root: ElementId,
    limits: &Limits,
    judged: Option<ElementId>,
    expressions: &[Expr],
) -> Outcome<Exploration> {
    let mut found =
        Exploration { has_every_run: true, has_every_value: true, ..Default::default() };
    let has_every_structure = for_each_structure(model, root, limits, judged, |interpreter| {
        found.has_every_value &= interpreter.has_every_value;
        found.add_moments(interpreter, limits, expressions)
    })?;
    found.has_every_run &= has_every_structure;
    Ok(found)
}

/// Gives an interpreter for each choice of parts, and says whether those are all the choices.
fn for_each_structure(
    model: &BlockModel,
    root: ElementId,
    limits: &Limits,
    judged: Option<ElementId>,
    mut visit: impl FnMut(&mut Interpreter<'_, '_>) -> Outcome<()>,
) -> Outcome<bool> {
    let mut schema = Schema::with_machines(model, &Assumption::ALL);
    schema.judged = judged;
    if !schema.only_flows_write() {
        return unsupported("a value that behaviour writes with no assignment");
    }
    let structures = enumerate::list(&schema, root, limits)?;
    for instance in &structures.instances {
        let mut world = World::new(&schema, root, instance);
        let chart = Chart::read(&mut world)?;
        visit(&mut Interpreter::new(&mut world, &chart, limits)?)?;
    }
    Ok(structures.is_complete())
}

impl Exploration {
    /// Breadth first, and a doubtful step only when no other is left.
    fn add_moments(
        &mut self,
        interpreter: &mut Interpreter<'_, '_>,
        limits: &Limits,
        expressions: &[Expr],
    ) -> Outcome<()> {
        let mut sure = VecDeque::new();
        let mut doubtful = VecDeque::new();
        for first in interpreter.first_moments()? {
            let reach = if first.is_doubtful { Reach::Doubtfully } else { Reach::Surely(0) };
            self.judged.extend(first.judged.iter().map(|&it| (reach, it)));
            let queue = if first.is_doubtful { &mut doubtful } else { &mut sure };
            queue.push_back((first.moment, reach));
        }
        let mut seen = BTreeSet::new();
        let mut completed = BTreeSet::new();
        while let Some((moment, reach)) = sure.pop_front().or_else(|| doubtful.pop_front()) {
            if !seen.insert(moment.clone()) {
                continue;
            }
            if self.moments.len() >= limits.max_steps {
                self.has_every_run = false;
                break;
            }
            let values = expressions.iter().map(|it| interpreter.evaluate(&moment, it));
            self.moments.push(Reached { reach, values: values.collect::<Outcome<_>>()? });
            if interpreter.world.schema.judged.is_some() {
                let chart = interpreter.chart;
                let truths = interpreter.at(&moment).judge_moment(chart)?;
                self.judged.extend(truths.into_iter().map(|it| (reach, it)));
            }
            for state in &interpreter.chart.states {
                if moment.active.contains(&state.node) {
                    keep_best(&mut self.used, state.declaration, reach);
                }
            }
            for offer in interpreter.offers(&moment)? {
                self.add_enabled(interpreter.chart, &offer, reach);
                for mut after in interpreter.take(&offer)? {
                    after.is_doubtful |= reach == Reach::Doubtfully;
                    interpreter.forget_inputs(&mut after);
                    if !completed.insert(after.clone()) {
                        continue;
                    }
                    let (queue, reach) = match reach {
                        Reach::Surely(steps) if !after.is_doubtful => {
                            (&mut sure, Reach::Surely(steps + 1))
                        }
                        _ => (&mut doubtful, Reach::Doubtfully),
                    };
                    for next in interpreter.with_any_inputs(&after.moment)? {
                        self.judged.extend(after.judged.iter().map(|&it| (reach, it)));
                        queue.push_back((next, reach));
                    }
                }
            }
        }
        Ok(())
    }

    fn add_enabled(&mut self, chart: &Chart<'_>, offer: &Offer, reach: Reach) {
        let reach = if offer.before.is_doubtful { Reach::Doubtfully } else { reach };
        for (at, &id) in offer.enabled.iter().enumerate() {
            let second = &chart.transitions[id];
            keep_best(&mut self.used, second.declaration, reach);
            for first in offer.enabled[..at].iter().map(|&it| &chart.transitions[it]) {
                if first.sources == second.sources {
                    keep_best(&mut self.overlaps, [first.declaration, second.declaration], reach);
                }
            }
        }
    }
}

fn keep_best<K: Ord>(known: &mut BTreeMap<K, Reach>, key: K, reach: Reach) {
    let best = known.entry(key).or_insert(reach);
    *best = reach.min(*best);
}
