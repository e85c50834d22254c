//! Trade studies: the best implementation of a design, with a proof that none is better.

mod cost;
mod explicit;
mod following;
mod front;
mod members;
mod optimum;
mod report;
mod studies;
mod tolerance;
mod usage;

use abd_kernel::{Sort, SymbolKind};
use serde::{Deserialize, Serialize};

use crate::base::{Error, Host, Scale, Stage};
use crate::check::names::{unit_of, value_name};
use crate::check::{FORMAT, Setting, choice_setting};
use crate::pipeline::Inputs;
use crate::space::{
    Certifiable, Example, Expressions, FOR_ALL, Impossibility, Reading, Space, explain, shrink,
};
use crate::verdict::{self, Verdict};
use cost::{Demand, Goal};
use optimum::{Optimised, optimise};

pub use report::{Figure, Front, Optimum, Point, Report, Shortfall};

/// How a certificate's notes name this command. The request follows, as JSON.
pub const COMMAND: &str = "trade ";

/// The most points of a front, unless the user says otherwise.
pub const MOST_POINTS: u32 = 200;

/// With more assertions than this, finding those that limit an optimum takes longer than finding it.
const MOST_NAMED_ASSERTIONS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    Minimize,
    Maximize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Objective {
    pub direction: Direction,
    pub expression: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Request {
    pub objectives: Vec<Objective>,
    pub conditions: Vec<String>,
    pub tolerances: Vec<String>,
    /// The most points of a front.
    pub limit: usize,
}

pub fn run(
    inputs: &Inputs,
    request: &Request,
    host: &Host,
) -> Result<(Report, Certifiable), Error> {
    if request.objectives.is_empty() {
        if request.conditions.is_empty() && request.tolerances.is_empty() {
            return studies::run(inputs, host);
        }
        return Err(Error::new("there is no objective").with_help("give --minimize or --maximize"));
    }
    if !request.tolerances.is_empty() && request.objectives.len() > 1 {
        return Err(Error::new("--for-all takes one objective"));
    }
    if request.tolerances.len() > tolerance::MOST_TOLERANCES {
        return Err(Error::new(format!(
            "--for-all takes at most {} values",
            tolerance::MOST_TOLERANCES
        )));
    }
    let objectives = request.objectives.iter().map(|it| match it.direction {
        Direction::Minimize => ("--minimize", it.expression.as_str()),
        Direction::Maximize => ("--maximize", it.expression.as_str()),
    });
    let asked = Expressions {
        conditions: &request.conditions,
        quantities: objectives
            .chain(request.tolerances.iter().map(|it| (FOR_ALL, it.as_str())))
            .collect(),
        imposes_requirements: true,
    };
    let reading = Reading::new(inputs, &asked, host)?;
    let mut report = Report {
        format: FORMAT,
        tolerances: request.tolerances.clone(),
        not_checked: reading.not_checked(),
        diagnostics: reading.diagnostics(),
        ..Report::default()
    };
    let Some(space) = reading.space(&asked)? else { return Ok((report, reading.finish(None)?)) };
    host.observer.begin(Stage::Searching);
    let mut study = Study::new(&reading, space, request)?;
    study.fill(&mut report, request)?;
    let oracle = study.space.oracle;
    Ok((report, reading.finish(Some(oracle))?))
}

struct Study<'a> {
    reading: &'a Reading,
    space: Space,
    goals: Vec<Goal>,
    /// That each objective has a value.
    defined: Demand,
    /// That, and the conditions.
    demand: Demand,
}

impl<'a> Study<'a> {
    fn new(reading: &'a Reading, mut space: Space, request: &Request) -> Result<Self, Error> {
        let quantities = &space.quantities;
        let t = space.oracle.terms();
        for tolerance in &quantities[request.objectives.len()..] {
            let is_path = matches!(t.view(tolerance.term), (abd_kernel::Op::Symbol(_), [_]));
            if !is_path || value_name(t, tolerance.term, &|_| false).is_none() {
                return Err(Error::new(format!(
                    "--for-all {}: this is not the path of one value",
                    tolerance.text
                )));
            }
        }
        let goals: Vec<Goal> = (request.objectives.iter().zip(quantities).enumerate())
            .map(|(watched, (objective, quantity))| Goal {
                quantity: quantity.clone(),
                direction: objective.direction,
                watched,
                unit: unit_of(t, quantity.term),
                units: reading.workspace.units.clone(),
            })
            .collect();
        let mut bodies: Vec<_> = goals.iter().map(|it| it.quantity.is_defined).collect();
        bodies.extend(members::told_apart(t, &space.outline));
        let defined = Demand { bodies, words: Vec::new() };
        let demand =
            Demand { bodies: space.rules.bodies(), words: space.rules.words() }.and(&defined);
        space.oracle.watched = quantities.iter().map(|it| it.term).collect();
        let assertions = space.rules.assertions.iter().map(|it| it.1.body).collect();
        space.oracle.explained = [
            space.oracle.watched.clone(),
            demand.bodies.clone(),
            assertions,
            space.outline.bodies(),
        ]
        .concat();
        space.oracle.watched.extend(members::watched(&space.outline));
        Ok(Self { reading, space, goals, defined, demand })
    }

    fn fill(&mut self, report: &mut Report, request: &Request) -> Result<(), Error> {
        let tolerances: Vec<_> =
            self.space.quantities.iter().cloned().enumerate().skip(self.goals.len()).collect();
        let mut optima = Vec::new();
        for goal in self.goals.clone() {
            let (found, demand) = if tolerances.is_empty() {
                (optimise(&mut self.space.oracle, &goal, &self.demand)?, self.demand.clone())
            } else {
                let Self { reading, space, demand, .. } = self;
                let ranges = &mut report.following_ranges;
                tolerance::optimise_for_all(reading, space, &goal, demand, &tolerances, ranges)?
            };
            found.keep(&mut self.space.oracle, &goal, &demand);
            let mut optimum = self.optimum(&goal, &found);
            if demand.bodies == self.demand.bodies {
                self.name_rules(&mut optimum, &goal, &found)?;
            }
            report.optima.push(optimum);
            optima.push(found);
        }
        if self.goals.len() > 1 {
            report.front = Some(self.front(&optima, request.limit)?);
        }
        let Space { root, rules, oracle, .. } = &self.space;
        report.root.clone_from(root);
        report.conditions = rules.conditions.iter().map(|it| it.rule.clone()).collect();
        report.not_imposed.clone_from(&rules.not_imposed);
        report.interrupted = oracle.is_interrupted;
        Ok(())
    }

    fn front(&mut self, optima: &[Optimised], most: usize) -> Result<Front, Error> {
        let found = front::find(&mut self.space.oracle, &self.goals, &self.demand, optima, most)?;
        let doubt = self.space.rules.doubt.clone().filter(|_| !found.points.is_empty());
        let scale =
            |(at, goal): (usize, &Goal)| goal.scale(found.points.iter().map(|it| &it.costs[at]));
        let scales: Vec<Scale> = self.goals.iter().enumerate().map(scale).collect();
        let mut points = Vec::new();
        for point in &found.points {
            let costs = self.goals.iter().zip(&scales).zip(&point.costs);
            let values: Vec<Figure> =
                costs.map(|((goal, scale), it)| goal.value(scale, it)).collect();
            points.push(Point {
                rounded: values.iter().any(|it| it.is_rounded),
                values,
                efficient: verdict::of_doubted(point.efficient, doubt.is_some()),
                choices: self.settings(&point.example),
            });
        }
        let complete = verdict::of_doubted(found.complete, doubt.is_some());
        Ok(Front { points, complete, reason: found.reason.or(doubt) })
    }

    fn settings(&self, example: &Example) -> Vec<Setting> {
        let t = self.space.oracle.terms();
        let settings = example.choices.iter().filter_map(|it| choice_setting(t, it));
        let settings = settings.map(|it| it.scaled(&self.reading.workspace.units)).collect();
        let values = &example.values[self.space.quantities.len()..];
        members::by_position(settings, &self.space.outline, values)
    }

    fn optimum(&self, goal: &Goal, found: &Optimised) -> Optimum {
        let t = self.space.oracle.terms();
        let doubt = &self.space.rules.doubt;
        let best = found.best.as_ref();
        let is_open = found.verdict() == Verdict::Unknown;
        let floor = found.floor.as_ref().map(|it| &it.value);
        let scale = &goal.scale(found.cost().or(floor));
        let gap = found.cost().zip(floor).map(|(best, floor)| cost::gap(scale, best, floor));
        let value = found.cost().map(|it| goal.value(scale, it));
        let is_value = |choice: &&abd_prover::Choice| {
            t.declaration(choice.symbol).is_some_and(|it| {
                matches!(
                    it.kind,
                    SymbolKind::Operator {
                        result: Sort::Number(_) | Sort::Formula | Sort::Text,
                        ..
                    }
                )
            })
        };
        let free = best.iter().flat_map(|it| &it.example.choices).filter(is_value);
        let no_usage = || Err("no implementation was found".to_owned());
        Optimum {
            name: goal.quantity.text.clone(),
            direction: goal.direction,
            verdict: verdict::of_doubted(found.verdict(), doubt.is_some()),
            rounded: value.as_ref().is_some_and(|it| it.is_rounded),
            value,
            unit: goal.unit.clone(),
            bound: floor.map(|it| goal.bound(scale, it)),
            gap: gap.filter(|_| is_open),
            shortfall: Some(found.shortfall).filter(|_| is_open),
            reason: found
                .reason
                .clone()
                .filter(|_| is_open)
                .or(doubt.clone().filter(|_| best.is_some())),
            choices: best.map_or(Vec::new(), |it| self.settings(&it.example)),
            free: free.filter_map(|it| Some(choice_setting(t, it)?.name)).collect(),
            limited_by: Vec::new(),
            conflict: Vec::new(),
            minimal: false,
            smallest: false,
            assumptions: found.bounded_by.as_ref().unwrap_or(&found.feasible).assumptions.clone(),
            usage: best.map_or_else(no_usage, |it| {
                let inputs = &self.reading.workspace.remarks.open_inputs;
                if it.example.choices.iter().any(|choice| inputs.contains(&choice.symbol)) {
                    return Err(
                        "an input of a case or a requirement is among the choices".to_owned()
                    );
                }
                usage::write(t, &self.reading.workspace, &self.space.root, &it.example.choices)
            }),
        }
    }

    /// Adds the rules that conflict, or those that keep the optimum from being better.
    fn name_rules(
        &mut self,
        optimum: &mut Optimum,
        goal: &Goal,
        found: &Optimised,
    ) -> Result<(), Error> {
        if found.verdict() == Verdict::Refuted {
            let impossibility = Impossibility {
                bodies: self.defined.bodies.clone(),
                axioms: found.feasible.axioms.clone(),
                names_assertions: true,
            };
            let conflict = explain(&mut self.space, &[impossibility])?.remove(0);
            let conflict = shrink(&mut self.space, &self.defined.bodies, conflict)?;
            optimum.minimal = conflict.is_minimal;
            optimum.smallest = conflict.is_smallest;
            optimum.conflict = conflict.rules;
        } else if let (Some(floor), Some(reply)) = (&found.floor, &found.bounded_by)
            && optimum.shortfall != Some(Shortfall::Undecided)
        {
            let better = goal.within(self.space.oracle.terms(), &floor.value, !floor.is_strict);
            let impossibility = Impossibility {
                bodies: self.defined.and(&better).bodies,
                axioms: reply.axioms.clone(),
                names_assertions: self.space.rules.assertions.len() <= MOST_NAMED_ASSERTIONS,
            };
            let limits = explain(&mut self.space, &[impossibility])?.remove(0);
            optimum.minimal = limits.is_minimal;
            optimum.limited_by = limits.rules;
        }
        Ok(())
    }
}
