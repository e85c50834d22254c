//! Times `abd requirements` on models of 10,000 requirements, from the text to the JSON report.
//!
//! `cargo bench --bench requirements [-- SHAPE...]`. Each shape strains another part of the search.

use std::process::Command;
use std::time::{Duration, Instant};

const REQUIREMENTS: usize = 10_000;
const RUNS: usize = 3;

/// A name, what makes its model, and how many conflicts that has.
type Shape = (&'static str, fn() -> String, usize);

const SHAPES: [Shape; 4] = [
    ("assemblies", assemblies, REQUIREMENTS / 100),
    ("parameters", parameters, REQUIREMENTS / 500),
    ("budgets", budgets, 0),
    ("limits", limits, 0),
];

fn requirement(name: &str, subject: &str, constraint: &str) -> String {
    format!(
        "requirement {name} {{ subject s : {subject}; require constraint {{ {constraint} }} }}\n"
    )
}

fn derivation(parent: &str, children: impl Iterator<Item = String>) -> String {
    let ends: String = children.map(|child| format!("end #derive ::> {child}; ")).collect();
    format!("#derivation connection {{ end #original ::> {parent}; {ends}}}\n")
}

/// An assembly whose mass is shared out among its parts, with a requirement for each and for it.
fn budget(at: usize, parts: usize) -> String {
    let (name, all) = (format!("A{at}"), || 0..parts);
    let slots: String = all().map(|part| format!("part p{part} : Piece; ")).collect();
    let sum = all().map(|part| format!("p{part}.m")).collect::<Vec<_>>().join(" + ");
    let mut text = format!("part def {name} {{ {slots}attribute m : MassValue = {sum}; }}\n");
    text += &requirement(&format!("total{at}"), &name, &format!("s.m <= {parts} [kg]"));
    let share = |part| format!("share{at}_{part}");
    text.extend(
        all().map(|part| requirement(&share(part), &name, &format!("s.p{part}.m <= 1 [kg]"))),
    );
    text + &derivation(&format!("total{at}"), all().map(share))
}

/// Ten requirements on each assembly. The last is redundant, or on every tenth in conflict.
fn assemblies() -> String {
    let last = |at: usize| if at.is_multiple_of(10) { "s.p0.m > 2 [kg]" } else { "s.m < 20 [kg]" };
    let all = |at| budget(at, 8) + &requirement(&format!("last{at}"), &format!("A{at}"), last(at));
    (0..REQUIREMENTS / 10).map(all).collect()
}

/// One subject, with five requirements on each of its values.
fn parameters() -> String {
    let values = 0..REQUIREMENTS / 5;
    let attributes: String =
        values.clone().map(|at| format!("attribute v{at} : Real;\n")).collect();
    let mut text = format!("part def Plant {{\n{attributes}}}\n");
    for at in values {
        let floor = if at.is_multiple_of(100) { ">= 11" } else { ">= 2" };
        for (bound, number) in ["<= 10", "<= 12", "< 15", "> 0", floor].into_iter().zip(0..) {
            text += &requirement(&format!("r{at}_{number}"), "Plant", &format!("s.v{at} {bound}"));
        }
    }
    text
}

/// Totals that are each shared out among 99 parts.
fn budgets() -> String {
    (0..REQUIREMENTS / 100).map(|at| budget(at, 99)).collect()
}

/// Every requirement on one value.
fn limits() -> String {
    let limit = |at| requirement(&format!("r{at}"), "Piece", &format!("s.m <= {at} [kg]"));
    (1..=REQUIREMENTS).map(limit).collect()
}

fn time(body: &str, conflicts: usize) -> Duration {
    let imports = ["ISQ", "SI", "ScalarValues", "RequirementDerivation"];
    let imports = imports.map(|name| format!("private import {name}::*;\n")).concat();
    let model =
        format!("package P {{\n{imports}part def Piece {{ attribute m : MassValue; }}\n{body}}}\n");
    let folder = tempfile::tempdir().expect("a scratch folder");
    let path = folder.path().join("model.sysml");
    std::fs::write(&path, model).expect("room for the model");
    let run = |_| {
        let (mut command, start) = (Command::new(env!("CARGO_BIN_EXE_abd")), Instant::now());
        let output = command.args(["requirements", "--format", "json"]).arg(&path).output();
        let (elapsed, output) = (start.elapsed(), output.expect("abd runs"));
        let report: serde_json::Value = serde_json::from_slice(&output.stdout).expect("a report");
        let count = |key: &str| report[key].as_array().map(Vec::len);
        assert_eq!(count("requirements"), Some(REQUIREMENTS));
        assert_eq!(count("conflicts"), Some(conflicts));
        assert_eq!(report["all_conflicts_found"], true);
        elapsed
    };
    (0..RUNS).map(run).min().unwrap_or_default()
}

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|it| !it.starts_with('-')).collect();
    for (name, model, conflicts) in SHAPES {
        if wanted.is_empty() || wanted.iter().any(|it| it == name) {
            println!("{name:12}{:.2} s", time(&model(), conflicts).as_secs_f64());
        }
    }
}
