//! Each answer about state machines is the one that a list of all their moments gives, and each
//! run that `abd` reports can be taken.

mod chart;
mod claims;
mod compare;
mod design;
mod examples;
mod uml;

use proptest::strategy::{Strategy, ValueTree};
use rayon::prelude::*;

use crate::answers::{Check, list, text};
use crate::plan::{Choices, choices};
use crate::score::Tally;
use crate::search::{Fault, chosen_seeds, runner};
use compare::{Comparison, MAX_MOMENTS, Subject};
use design::{Design, Layout};

/// A generated model keeps each input, constant and payload within these.
const NUMBERS: [i64; 3] = [0, 1, 2];

/// The most assertions of one design whose verdicts are compared. Each takes a list of its own.
const MAX_ASSERTIONS: usize = 4;

/// A debug build of `abd` takes many seconds on each of these, so the fixed seeds leave them out.
const SLOW_SEEDS: [u64; 5] = [1, 9, 20, 22, 29];

#[test]
fn machines_agree_with_their_moments() {
    let fixed = (0..30).filter(|it| !SLOW_SEEDS.contains(it)).collect();
    try_seeds(fixed, |seed, choices| {
        Design::draw(Layout::ALL[seed as usize % Layout::ALL.len()], false, choices)
    });
}

#[test]
fn v1_machines_agree_with_their_moments() {
    try_seeds(vec![1, 2, 3, 4, 6, 8, 10, 14, 15, 18], |_, choices| uml::draw(choices));
}

#[test]
fn assertions_in_actions_agree_with_their_steps() {
    try_seeds(vec![115, 118, 124, 161, 186, 190, 212, 247, 269, 273], |seed, choices| {
        Design::draw(Layout::RICH[seed as usize % Layout::RICH.len()], true, choices)
    });
}

#[test]
fn v1_pseudostates_agree_with_their_moments() {
    try_seeds(vec![51, 53, 55, 58, 81, 88, 91, 103], |_, choices| {
        uml::draw_with_pseudostates(choices)
    });
}

fn try_seeds(fixed: Vec<u64>, draw: impl Fn(u64, Choices) -> Design + Sync) {
    let seeds = chosen_seeds().map_or(fixed, Iterator::collect);
    let count = seeds.len();
    let is_alone = count == 1;
    let try_seed = |seed: u64| {
        let supply = || choices(2048).new_tree(&mut runner(seed)).unwrap().current();
        let design = draw(seed, supply());
        let outcome = try_design(&design, supply());
        if outcome.as_ref().is_ok_and(|it| it.contains_key("weak")) {
            let text = if is_alone { design.text() } else { String::new() };
            eprintln!("seed {seed} has weak answers\n{text}");
        }
        outcome.map_err(|mut fault| {
            if is_alone {
                fault = shrink(design, fault, |it| try_design(it, supply()).err());
            }
            eprintln!("seed {seed}, {}: {}\n{}", fault.kind, fault.summary, fault.input);
            seed
        })
    };
    let mut total = Tally::new();
    let mut failed = Vec::new();
    for outcome in seeds.into_par_iter().map(try_seed).collect::<Vec<_>>() {
        match outcome {
            Ok(tally) => tally.into_iter().for_each(|it| *total.entry(it.0).or_default() += it.1),
            Err(seed) => failed.push(seed),
        }
    }
    eprintln!("{total:?}");
    assert!(failed.is_empty(), "run one of the seeds {failed:?} alone to shrink its model");
    if chosen_seeds().is_none() {
        for answer in ["proved", "refuted", "open", "unknown", "run", "unreachable", "overlap"] {
            assert!(total.contains_key(answer), "nothing was {answer}");
        }
        // Saying less is no way to pass.
        let decided = total["proved"] + total["refuted"] + total["open"];
        assert!(total.get("weak").is_none_or(|weak| weak * 7 <= decided), "too much is weak");
        assert_eq!(total["model"], count, "a model was too large");
        assert!(!total.contains_key("run passed over"));
    }
}

fn try_design(design: &Design, mut choices: Choices) -> Result<Tally, Fault> {
    let mut check =
        Check { root: Some("P::Root".into()), has_no_mass: true, ..Check::of(design.text()) };
    if design.is_xmi() {
        check.files[0].0 = "model.xmi".into();
    }
    let Some(mut subject) = Subject::read(&design.text(), "Root", &NUMBERS) else {
        check.run()?;
        return Err(check.fault("no root", String::new()));
    };
    // Shrinking takes out what some measures name.
    let mut measures = design.measures.clone();
    measures.retain(|it| subject.expression(it).is_ok());
    let listed = subject.explore(&measures);
    let listed = listed.map_err(|failure| check.fault("no moments", format!("{failure:?}")))?;
    if !listed.has_every_run {
        return Ok([("model too large".into(), 1)].into());
    }
    let claims = claims::claims(&measures, &listed.moments, &mut choices);
    check.claims = claims.iter().map(|it| it.text.clone()).collect();
    let mut tally = Tally::from([("model".into(), 1), ("moment".into(), listed.moments.len())]);
    let mut comparison = Comparison {
        subject: &mut subject,
        listed: &listed,
        is_complete: true,
        check: &check,
        report: &check.report_in(&check.project(), &check.arguments())?,
        tally: &mut tally,
    };
    comparison.all(&claims)?;
    compare_assertions(design, &mut comparison)?;
    Ok(tally)
}

/// The verdicts of the root's last assertions (MAC-5, MAC-6, MAC-27 and MAC-28).
fn compare_assertions(design: &Design, comparison: &mut Comparison<'_>) -> Result<(), Fault> {
    let mut lines = Vec::from_iter(
        (1..).zip(&design.lines).skip_while(|it| !it.1.starts_with("part def Root")),
    );
    // One that has a line of its own and no label keeps a value among `NUMBERS`.
    lines.retain(|(_, it)| {
        it.contains(" assert ") || it.starts_with("assert ") && it.contains(" // ")
    });
    for (line, _) in lines.into_iter().rev().take(MAX_ASSERTIONS) {
        let judged = comparison.subject.judge(line, MAX_MOMENTS);
        let fault = |failure| comparison.check.fault("no moments", format!("{failure:?}"));
        let (witnesses, true) = judged.map_err(fault)? else { break };
        let mut claims = list(&comparison.report["claims"]);
        let claim = claims.find(|it| it["file"] == "model.sysml" && it["line"] == line);
        let mut found = claim.map_or("missing".into(), |it| text(&it["verdict"]));
        // An assertion is `given` wherever it is neither proved nor refuted.
        if found == "given" {
            found = if witnesses.verdict() == "open" { "open" } else { "unknown" }.into();
        }
        comparison.verdict(&format!("the assertion on line {line}"), &found, witnesses)?;
    }
    Ok(())
}

/// Takes out one member at a time, for as long as a fault of the same kind is left.
fn shrink(mut design: Design, mut fault: Fault, test: impl Fn(&Design) -> Option<Fault>) -> Fault {
    for _ in 0..2 {
        for line in (0..design.lines.len()).rev() {
            if let Some(smaller) = design.without(line)
                && let Some(found) = test(&smaller).filter(|it| it.kind == fault.kind)
            {
                design = smaller;
                fault = found;
            }
        }
    }
    fault
}
