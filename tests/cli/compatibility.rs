//! What users store must open in every later release, and mean the same.
//!
//! The samples, `proofs/*.cert` and `tests/version-1/`, are in version 1 of each format. They are
//! never written again: if a test here fails, the fault is in the change.

use std::fs;

use serde_json::Value;

use crate::project::{Project, REPOSITORY};

const DESIGN: &str = "version-1-design.cert";
const FLEET: &str = "version-1-fleet.cert";

fn samples() -> Project {
    let project = Project::empty();
    for entry in fs::read_dir(format!("{REPOSITORY}/tests/version-1")).unwrap() {
        let entry = entry.unwrap();
        project.write(entry.file_name(), fs::read(entry.path()).unwrap());
    }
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
        (DESIGN, "abd-certificate ", &["verify", DESIGN][..], 1, "of a version 1 certificate"),
        ("hinge.abd", "abd ", &["check", "hinge.abd"], 2, "in version 2 of the language"),
        ("abd.baseline", "abd-baseline ", &["check"], 2, later),
        ("abd.toml", "format = ", &["check"], 2, later),
        ("claims.toml", "format = ", &["check"], 2, later),
        ("buggy.stp", "abd-export ", &["requirements", "buggy.stp"], 2, later),
    ] {
        let project = samples();
        let text = project.read(file);
        project.write(file, text.replacen(&format!("{mark}1"), &format!("{mark}2"), 1));
        project.abd(arguments).expect(code, &[message]);
    }
}
