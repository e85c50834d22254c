//! The model's own trade studies. Each alternative gets its best score, and the best of those wins.

use abd_frontend::model::blocks::ElementId;

use super::cost::above;
use super::optimum::{Optimised, optimise};
use super::{Direction, Objective, Optimum, Report, Request, Study};
use crate::base::{Error, Host, Stage};
use crate::check::{FORMAT, Setting};
use crate::pipeline::{Inputs, Workspace};
use crate::space::{Certifiable, Oracle, Reading};
use crate::verdict::{self, Verdict};

/// A study with the names of its alternatives, or what it is that cannot be read.
struct Plan {
    name: String,
    direction: Direction,
    alternatives: Result<Vec<String>, &'static str>,
}

pub(super) fn run(inputs: &Inputs, host: &Host) -> Result<(Report, Certifiable), Error> {
    let mut workspace = Workspace::read(inputs, host)?;
    workspace.imposes_claims = true;
    let roots: Vec<ElementId> = std::mem::take(&mut workspace.options.roots);
    let blocks = &workspace.blocks;
    let mut plans = Vec::new();
    let mut scores = Vec::new();
    for study in blocks.studies() {
        let is_asked =
            |&root: &ElementId| root == study.case || blocks[study.case].owner == Some(root);
        if workspace.sources.file(blocks[study.case].span.file).is_library
            || !(inputs.roots.is_empty() || roots.iter().any(is_asked))
        {
            continue;
        }
        let is_maximized = study.selection.as_ref().is_ok_and(|it| it.is_maximized);
        let own = study.scores(blocks);
        plans.push(Plan {
            name: blocks.qualified_name(study.case),
            direction: if is_maximized { Direction::Maximize } else { Direction::Minimize },
            alternatives: own
                .as_ref()
                .map(|all| all.iter().map(|it| it.name.clone()).collect())
                .map_err(|&what| what),
        });
        scores.extend(own.into_iter().flatten());
    }
    let reading = Reading::of_scores(workspace, inputs, scores)?;
    let mut report = Report {
        format: FORMAT,
        not_checked: reading.not_checked(),
        diagnostics: reading.diagnostics(),
        ..Report::default()
    };
    if reading.has_errors() {
        return Ok((report, reading.finish(None)?));
    }
    if plans.is_empty() {
        return Err(Error::new("there is no objective, and no trade study")
            .with_help("give --minimize or --maximize"));
    }
    let is_run = |name: &str| plans.iter().any(|it| it.name == name && it.alternatives.is_ok());
    report.not_checked.retain(|it| !is_run(&it.name));
    host.observer.begin(Stage::Searching);
    let mut oracle = None;
    let mut first = 0;
    for plan in plans {
        let optimum = select(&reading, &plan, first, &mut oracle, &mut report)?;
        first += plan.alternatives.map_or(0, |all| all.len());
        report.optima.push(optimum);
    }
    report.interrupted = oracle.as_ref().is_some_and(|it| it.is_interrupted);
    Ok((report, reading.finish(oracle)?))
}

/// `first` is the position of the study's first score among those that were read.
fn select(
    reading: &Reading,
    plan: &Plan,
    first: usize,
    oracle: &mut Option<Oracle>,
    report: &mut Report,
) -> Result<Optimum, Error> {
    let unknown = |reason: String| Optimum::unknown(&plan.name, plan.direction, reason);
    let alternatives = match &plan.alternatives {
        Ok(all) => all,
        Err(what) => return Ok(unknown(format!("not supported: {what}"))),
    };
    let objective = Objective { direction: plan.direction, expression: String::new() };
    let request = Request { objectives: vec![objective], ..Request::default() };
    let mut tried: Vec<(Optimised, Optimum)> = Vec::new();
    for (at, alternative) in alternatives.iter().enumerate() {
        let space = match reading.space_of_score(first + at, oracle)? {
            Ok(space) => space,
            Err(reason) => return Ok(unknown(format!("`{alternative}` has no score: {reason}"))),
        };
        let mut study = Study::new(reading, space, &request)?;
        let goal = study.goals[0].clone();
        let found = optimise(&mut study.space.oracle, &goal, &study.demand)?;
        found.keep(&mut study.space.oracle, &goal, &study.demand);
        let mut optimum = study.optimum(&goal, &found);
        let selected = Setting {
            name: "selectedAlternative".to_owned(),
            value: alternative.clone(),
            unit: String::new(),
            scale: None,
        };
        // An alternative that is a variant would be named twice.
        optimum.choices.retain(|it| it.name != "self" || it.value != *alternative);
        optimum.choices.insert(0, selected);
        optimum.name.clone_from(&plan.name);
        tried.push((found, optimum));
        study.space.rules.add_to(&mut report.conditions, &mut report.not_imposed);
        *oracle = Some(study.space.oracle);
    }
    let order = |it: &(Optimised, Optimum)| {
        (it.0.verdict() == Verdict::Refuted, it.0.best.is_none(), it.0.cost().map(above))
    };
    let Some(best) = (0..tried.len()).min_by_key(|&at| order(&tried[at])) else {
        return Ok(unknown("it has no alternatives".to_owned()));
    };
    let (found, mut optimum) = tried.remove(best);
    let rivals = tried.iter().map(|it| (it.0.verdict(), it.0.floor.as_ref()));
    let verdict = verdict::of_selection(optimum.verdict, found.cost(), rivals);
    if verdict == Verdict::Refuted {
        optimum.choices.clear();
    } else if verdict != Verdict::Proved && !tried.is_empty() {
        // The winner's own bound says nothing of its rivals.
        optimum.shortfall = optimum
            .shortfall
            .filter(|&it| it == super::Shortfall::Unbounded)
            .or(Some(super::Shortfall::Undecided));
        optimum.reason.get_or_insert("another alternative may have a better score".to_owned());
        optimum.bound = None;
        optimum.gap = None;
    }
    Ok(Optimum { verdict, ..optimum })
}
