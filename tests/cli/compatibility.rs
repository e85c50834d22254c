//! What users store must open in every later release, and mean the same.
//!
//! The samples, `proofs/*.cert`, `tests/version-1/` and `tests/stored/`, are never
//! written again: if a test here fails, the fault is in the change.

use std::fs;

use serde_json::Value;

use crate::project::{Project, REPOSITORY, Run};

const DESIGN: &str = "version-1-design.cert";
const FLEET: &str = "version-1-fleet.cert";

/// The models in `tests/stored/version-1/`, each of which has a certificate and a baseline there.
const MODELS: [&str; 6] =
    ["bicycle.sysml", "drone.sysml", "engine.abd", "lamp.sysml", "pump.sysml", "winch.xmi"];

/// A copy of some folders of `tests/`. A file of a later one replaces its namesake.
fn copy_of(folders: &[&str]) -> Project {
    let project = Project::empty();
    for folder in folders {
        for entry in fs::read_dir(format!("{REPOSITORY}/tests/{folder}")).unwrap() {
            let entry = entry.unwrap();
            project.write(entry.file_name(), fs::read(entry.path()).unwrap());
        }
    }
    project
}

fn samples() -> Project {
    let project = copy_of(&["version-1"]);
    for name in [DESIGN, FLEET] {
        project.write(name, fs::read(format!("{REPOSITORY}/proofs/{name}")).unwrap());
    }
    project
}

/// These keys of each element of a list, with spaces between.
fn rows(list: &Value, keys: &[&str]) -> Vec<String> {
    let row = |one: &Value| {
        keys.iter().map(|&key| one[key].as_str().unwrap()).collect::<Vec<_>>().join(" ")
    };
    let mut rows: Vec<String> = list.as_array().unwrap().iter().map(row).collect();
    rows.sort();
    rows
}

#[test]
fn a_certificate_keeps_its_verdicts() {
    samples().abd(&["verify", DESIGN]).expect(
        0,
        &[
            "Yard::buggy can be built",
            "parts      4 to 5",
            "mass       9 to 11 kg",
            "parts decomposition, design; not: detailed design, template",
            "refuted   Yard::heavy for Yard::buggy  assuming as-designed, single-valued",
            "open      Yard::lighter for Yard::buggy",
            "proved    Yard::light for Yard::buggy  assuming as-designed, single-valued",
            "Accepted",
        ],
    );
}

#[test]
fn a_certificate_of_built_units_keeps_its_verdicts() {
    let tally = "Accepted: 3 units: 1 not conforming, 1 unknown, 1 conforming";
    samples().abd(&["verify", FLEET]).expect(0, &["refuted   B-02", "unknown   B-03", tally]);
}

#[test]
fn a_theory_keeps_its_verdicts() {
    let report = samples().abd(&["check", "hinge.abd", "--format", "json"]).expect(0, &[]).json();
    let proved = ["carried", "has_leaf", "light", "lighter"].map(|it| format!("Door::{it} proved"));
    assert_eq!(rows(&report["claims"], &["name", "verdict"]), proved);
    assert_eq!(rows(&report["designs"][0]["values"], &["name", "min", "max"]), ["mass 0.08 0.12"]);
}

#[test]
fn a_configuration_and_its_attached_claims_still_match_their_baseline() {
    let project = samples();
    project.abd(&["check"]).expect(0, &["No change from the baseline."]);
    project.write("claims.toml", project.read("claims.toml").replace(">= 3", ">= 2"));
    project.abd(&["check"]).expect(1, &["regressed", "Yard::steady"]);
}

#[test]
fn a_step_export_keeps_its_requirements_and_its_parts() {
    let project = samples();
    let verdicts = ["refuted   heavy", "open      lighter", "proved    light ", "not tip over"];
    project.abd(&["requirements", "buggy.stp"]).expect(1, &verdicts);
    project.abd(&["parts", "buggy.stp", "--root", "buggy"]).expect(0, &["4..5", "wheels"]);
}

#[test]
fn a_later_version_of_each_format_is_refused() {
    let later = "in version 2 of its format, and abd reads 1";
    for (file, mark, arguments, code, message) in [
        (DESIGN, "abd-certificate ", &["verify", DESIGN][..], 1, "of a version 1 or 2 certificate"),
        ("hinge.abd", "abd ", &["check", "hinge.abd"], 2, "in version 2 of the language"),
        ("abd.toml", "format = ", &["check"], 2, later),
        ("claims.toml", "format = ", &["check"], 2, later),
        ("buggy.stp", "abd-export ", &["requirements", "buggy.stp"], 2, later),
    ] {
        let project = samples();
        let text = project.read(file);
        let version = if file == DESIGN { 3 } else { 2 };
        project.write(file, text.replacen(&format!("{mark}1"), &format!("{mark}{version}"), 1));
        let run = project.abd(arguments);
        // A fault in an option's file stops the run before it has a report.
        if file.ends_with(".toml") {
            run.expect_error(code, &[message]);
        } else {
            run.expect(code, &[message]);
        }
    }
    let project = samples();
    project.write("abd.baseline", project.read("abd.baseline").replace("baseline 1", "baseline 3"));
    project.abd(&["check"]).expect_error(2, &["in version 3 of its format, and abd reads 1 and 2"]);
}

fn against_baseline(project: &Project, model: &str) -> Run {
    project.abd(&["check", model, "--baseline", &format!("{model}.baseline")])
}

/// The same after an edit of the model, which is then undone.
fn edited(project: &Project, model: &str, old: &str, new: &str) -> Run {
    let text = project.read(model);
    assert!(text.contains(old), "{old}");
    project.write(model, text.replace(old, new));
    let run = against_baseline(project, model);
    project.write(model, text);
    run
}

#[test]
fn the_first_releases_certificates_and_baselines_pass_with_their_models() {
    let project = copy_of(&["stored/version-1"]);
    for model in MODELS {
        project.abd(&["verify", &format!("{model}.cert"), model]).expect(0, &["Accepted"]);
        against_baseline(&project, model).expect(0, &[]);
    }
    let shown = ["informal  Plant::quiet", "informal  Plant::tidy", "template"];
    project.abd(&["verify", "pump.sysml.cert", "pump.sysml"]).expect(0, &shown);
    project.abd(&["verify", "lamp.requirements.cert", "lamp.sysml"]).expect(0, &["Accepted"]);
    let fleet = ["verify", "bicycle.fleet.cert", "bicycle.sysml", "--instances", "bicycles.csv"];
    project.abd(&fleet).expect(0, &["Accepted"]);
    project.abd(&fleet[..3]).expect(0, &["Accepted"]);
}

#[test]
fn a_claim_reworded_since_a_baseline_of_version_1_does_not_pass_unmentioned() {
    let project = copy_of(&["stored/version-1"]);
    edited(&project, "pump.sysml", "not drip", "seldom drip").expect(1, &["says something else"]);
    // A moved limit is found only while the claim is translated as the first release did.
    let run = edited(&project, "pump.sysml", "stages <= 4", "stages <= 40");
    let rest = if run.code == 1 { "says something else" } else { "is reworded, or only" };
    assert!(run.stdout.contains(&format!("Plant::quiet for Plant::pump {rest}")), "{run:?}");
    // Another translation could also give this claim another shape.
    let run = edited(&project, "pump.sysml", "stages <= 4", "stages <= 4 or p.m > 1 [kg]");
    run.expect(0, &["warning[baseline]", "Plant::quiet for Plant::pump is reworded, or only"]);
}

#[test]
fn a_baseline_of_version_2_identifies_the_same_claims() {
    let project = copy_of(&["stored/version-1", "stored/version-2"]);
    for model in ["engine.abd", "pump.sysml", "winch.xmi"] {
        against_baseline(&project, model).expect(0, &[]);
    }
    for (old, new) in
        [("4000", "5000"), ("= sum(each)", "= 2 * sum(each)"), (r#""w1"/></"#, r#""m"/></"#)]
    {
        edited(&project, "winch.xmi", old, new).expect(1, &["regressed"]);
    }
    edited(&project, "winch.xmi", "\"tw\"", "\"other\"").expect(0, &[]);
}

#[test]
fn an_inherited_subject_may_have_another_name_than_it_had() {
    let project = copy_of(&["stored/version-1"]);
    let check = ["check", "rack.sysml", "--root", "Hall", "--baseline", "rack.sysml.baseline"];
    assert!(project.read("rack.sysml.baseline").contains("Room::Rack::shelf::fan"));
    project.abd(&check).expect(0, &["No change"]);
    project.abd(&["verify", "rack.sysml.cert", "rack.sysml"]).expect(0, &["Accepted"]);
    // Another subject is another claim.
    project.write("rack.sysml", project.read("rack.sysml").replace("by fan", "by spare"));
    project.abd(&check).expect(1, &["for Room::Rack::shelf::fan is gone"]);
}

#[test]
fn an_undecided_claim_that_is_now_listed_as_not_checked_is_no_regression() {
    let project = copy_of(&["stored/version-1"]);
    let text = project.read("prose-rule.uml");
    let rule = text.lines().find(|line| line.contains("<ownedRule")).unwrap();
    let activity = r#"<ownedBehavior xmi:type="uml:Activity" xmi:id="finish" name="finish"/>"#;
    against_baseline(&project, "prose-rule.uml").expect(0, &["was unknown, and is now informal"]);
    project.write("prose-rule.uml", text.replace(rule, activity));
    let listed = "M::Bench::finish for M::Bench is now listed as not checked";
    against_baseline(&project, "prose-rule.uml").expect(0, &[listed]);
    let stored = project.read("prose-rule.uml.baseline");
    project.write("prose-rule.uml.baseline", stored.replace("unknown", "proved"));
    against_baseline(&project, "prose-rule.uml")
        .expect(1, &["M::Bench::finish for M::Bench is gone"]);
}
