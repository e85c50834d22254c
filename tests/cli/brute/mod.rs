//! The readers and the elaborator against brute force.
//!
//! The kernel cannot check that a theory says what a model means. So each of many small designs is
//! checked as v2 text, as v1 XMI and as an exported theory, and every verdict and bound is compared
//! with a list of its implementations. `ABD_SEEDS=FIRST..END` tries other designs.

mod design;
mod list;
mod write;

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;
use serde_json::Value;

use crate::project::{Project, named};
use design::{Comparison, Design, Dice, Measure, names};
use list::Instance;

const ASSUMPTIONS: [&str; 5] =
    ["as-designed", "closed-parts", "distinct-parts", "single-valued", "disjoint-blocks"];

struct Case {
    root: String,
    instances: BTreeSet<Instance>,
    claims: BTreeMap<String, Comparison>,
}

#[derive(Default)]
struct Score {
    /// How many answers were exactly right, by what they were.
    right: BTreeMap<String, usize>,
    /// Answers that are true and could be better: `unknown`, or a bound that is not tight.
    weak: Vec<String>,
    wrong: Vec<String>,
}

/// Claims at and next to the ends of what the implementations have, where a mistake would show.
fn claims(dice: &mut Dice, design: &Design, instances: &BTreeSet<Instance>) -> Vec<Comparison> {
    let mut measures = vec![Measure::M, Measure::S, Measure::Total, Measure::Total];
    for name in names(&design.usages([design.root])) {
        measures.extend([Measure::Size(name), Measure::Sum(name)]);
    }
    let mut claim = || {
        let measure = dice.pick(&measures).unwrap();
        let values = || instances.iter().map(|it| it.measure(measure));
        let (least, most) = (values().min().unwrap_or(1), values().max().unwrap_or(1));
        let near =
            [least.saturating_sub(1), least, least + 1, most.saturating_sub(1), most, most + 1];
        let limit = Measure::Number(dice.pick(&near).unwrap());
        let other = if dice.one_in(5) { dice.pick(&measures).unwrap() } else { limit };
        Comparison(measure, dice.pick(&["<=", "<=", ">=", ">=", "==", "!="]).unwrap(), other)
    };
    (0..6).map(|_| claim()).collect()
}

impl Score {
    fn plus(mut self, other: Self) -> Self {
        for (answer, count) in other.right {
            *self.right.entry(answer).or_default() += count;
        }
        self.weak.extend(other.weak);
        self.wrong.extend(other.wrong);
        self
    }

    /// With `has_more`, an assumption was dropped, and there may be implementations not listed.
    fn compare(&mut self, label: &str, case: &Case, report: &Value, has_more: bool) {
        let design = named(&report["designs"], &case.root);
        let is_empty = case.instances.is_empty();
        let mut verdict = |what: &str, found: &Value, wanted: &str, wider: &[&str]| {
            let found = found.as_str().unwrap();
            let line = format!("{label}: {what} is {found}, not {wanted}");
            match found {
                _ if found == wanted => *self.right.entry(found.into()).or_default() += 1,
                _ if has_more && wider.contains(&found) => {}
                "unknown" => self.weak.push(line),
                // These stand where the prover could not tell that nothing can be built.
                "proved" | "refuted"
                    if wanted == "vacuous" && design["consistent"] == "unknown" =>
                {
                    self.weak.push(line)
                }
                "open" if wanted == "refuted" => self.weak.push(line),
                _ => self.wrong.push(line),
            }
        };
        let consistent = if is_empty { "refuted" } else { "proved" };
        verdict("consistent", &design["consistent"], consistent, &["proved", "unknown"]);
        for (text, &claim) in &case.claims {
            let meeting = case.instances.iter().filter(|it| it.meets(claim)).count();
            let (wanted, wider): (_, &[_]) = match meeting {
                _ if is_empty => ("vacuous", &["proved", "refuted", "open", "unknown"]),
                0 => ("refuted", &["open", "unknown"]),
                _ if meeting == case.instances.len() => ("proved", &["open", "unknown"]),
                _ => ("open", &["unknown"]),
            };
            let mut all = report["claims"].as_array().unwrap().iter();
            let found = all.rfind(|it| it["name"] == **text).unwrap();
            verdict(text, &found["verdict"], wanted, wider);
        }
        let parts = case.instances.iter().map(|it| it.own.parts).collect();
        self.compare_range(&format!("{label}: parts"), &design["parts"], &parts, has_more);
        for value in design["values"].as_array().into_iter().flatten() {
            let measure = match value["name"].as_str().unwrap() {
                "m" => Measure::M,
                "s" => Measure::S,
                _ => Measure::Total,
            };
            let all = case.instances.iter().map(|it| it.measure(measure)).collect();
            self.compare_range(&format!("{label}: {}", value["name"]), value, &all, has_more);
        }
    }

    fn compare_range(&mut self, label: &str, found: &Value, all: &BTreeSet<usize>, has_more: bool) {
        let (Some(&least), Some(&most)) = (all.first(), all.last()) else { return };
        let end = |key: &str, unbounded: f64| match found[key].as_str().unwrap_or("*") {
            "*" => unbounded,
            text => text.split('/').map(|it| it.parse().unwrap()).reduce(|a, b| a / b).unwrap(),
        };
        let (low, high) = (end("min", f64::NEG_INFINITY), end("max", f64::INFINITY));
        let line = format!("{label} is {low}..{high}, not {least}..{most}");
        if low > least as f64 || high < most as f64 {
            self.wrong.push(line);
        } else if (low, high) == (least as f64, most as f64) {
            *self.right.entry("range".into()).or_default() += 1;
        } else if !has_more {
            self.weak.push(line);
        }
    }

    fn try_seed(&mut self, seed: u64) {
        let mut dice = Dice(seed);
        let design = Design::draw(&mut dice);
        let Some(instances) = list::instances(&design, &[design.root]) else { return };
        let claims = claims(&mut dice, &design, &instances);
        let claims = claims.into_iter().map(|it| (write::comparison(it), it)).collect();
        let case = Case { root: format!("P::C{}", design.root), instances, claims };
        let mut options = vec!["--root", &case.root, "--rollup", "m:own"];
        options.extend(case.claims.keys().flat_map(|text| ["--claim", text]));
        let (project, text) = (Project::empty(), write::v2(&design));
        let mut check = |label: &str, arguments: &[&str], has_more| {
            let run = project.abd(&[&["check", "--format", "json", "-j1"], arguments].concat());
            assert_ne!(run.code, 2, "seed {seed}, {label}:\n{text}{}{}", run.stdout, run.stderr);
            self.compare(&format!("seed {seed}, {label}"), &case, &run.json(), has_more);
        };
        project.write("v2.sysml", &text);
        check("v2", &[&["v2.sysml"], &options[..]].concat(), false);
        let dropped = dice.pick(&ASSUMPTIONS).unwrap();
        let arguments = [&["v2.sysml", "--without", dropped], &options[..]].concat();
        check(&format!("without {dropped}"), &arguments, true);
        if let Some(xmi) = write::v1(&design) {
            project.write("v1.xmi", xmi);
            check("v1", &[&["v1.xmi"], &options[..]].concat(), false);
        }
        let export = ["export", "v2.sysml", "--to", "abd", "-o", "theory.abd"];
        project.abd(&[&export, &options[..]].concat()).expect(0, &[]);
        check("exported", &["theory.abd"], false);
        if !self.wrong.is_empty() || !self.weak.is_empty() {
            eprintln!("// seed {seed}\n{text}");
        }
    }
}

#[test]
fn every_verdict_and_bound_agrees_with_a_list_of_the_implementations() {
    let seeds = std::env::var("ABD_SEEDS").unwrap_or("0..24".into());
    let (first, end) = seeds.split_once("..").expect("ABD_SEEDS is FIRST..END");
    let score = |seed: u64| {
        let mut score = Score::default();
        score.try_seed(seed);
        score
    };
    let scores = (first.parse::<u64>().unwrap()..end.parse().unwrap()).into_par_iter().map(score);
    let Score { right, weak, wrong } = scores.reduce(Score::default, Score::plus);
    eprintln!("{}\n{} weak, {} wrong, right: {right:?}", weak.join("\n"), weak.len(), wrong.len());
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    for answer in ["proved", "refuted", "open", "vacuous", "range"] {
        assert!(right.contains_key(answer), "nothing was {answer}");
    }
    assert!(weak.len() * 10 < right.values().sum(), "too few answers are decided");
}
