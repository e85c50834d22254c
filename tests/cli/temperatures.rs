//! `°C` and `°F` are differences, and get a warning where a temperature may be meant.

use serde_json::Value;

use crate::project::Project;

/// The help of each such warning.
fn warnings(report: &Value) -> Vec<&str> {
    let all = report["diagnostics"].as_array().unwrap();
    assert!(all.iter().all(|one| one["severity"] != "error"), "{all:#?}");
    let own = all.iter().filter(|one| one["code"] == "temperature");
    own.map(|one| one["help"].as_str().unwrap()).collect()
}

fn oven(member: &str) -> Project {
    Project::with_model(&format!(
        "private import USCustomaryUnits::*;
        attribute def Rise :> TemperatureDifferenceValue;
        calc def Above {{ in t : TemperatureValue; in step : Rise; t + step }}
        part def Box {{ attribute t : TemperatureValue; attribute room : TemperatureValue;
            attribute rise : Rise; }}
        part def Oven :> Box {{ {member} }}\n"
    ))
}

#[test]
fn a_difference_that_stands_for_a_temperature_gets_a_warning() {
    for (member, count) in [
        ("attribute :>> t = 40 ['°C'];", 1),
        ("attribute limit = -40 ['°C'];", 1),
        ("attribute limit = if t > room ? 40 ['°C'] else 300 [K];", 1),
        ("attribute limit = Above(40 ['°C'], 5 ['°C']);", 1),
        ("assert constraint { t <= 40 ['°C'] - rise }", 1),
        ("assert constraint { t <= 40 ['°C'] + rise }", 1),
        ("assert constraint { t - rise <= 40 ['°C'] }", 1),
        ("assert constraint { 40 ['°C'] == 104 ['°F'] }", 2),
        ("assert constraint { 40 ['°C'] <= 40 ['°C_abs'] }", 1),
        ("attribute :>> t = 40 ['°C_abs'];", 0),
        ("attribute :>> rise = 5 ['°C'];", 0),
        ("attribute :>> t = room + 5 ['°C'];", 0),
        ("assert constraint { t - room <= 5 ['°C'] and rise <= 9 ['°F'] }", 0),
        ("assert constraint { 4 ['°C'] <= 5 ['°C'] }", 0),
    ] {
        assert_eq!(warnings(&oven(member).report(&[]).1).len(), count, "{member}");
    }
}

#[test]
fn the_warning_on_a_claim_names_the_scale() {
    let claimed = |claim| oven("").report(&["--root", "Oven", "--claim", claim]);
    let (code, report) = claimed("300 [K] <= 40 ['°C']");
    assert!(code == 1 && warnings(&report)[0].contains("`°C_abs`"));
    assert!(warnings(&claimed("t <= 104 ['°F']").1)[0].contains("`°F_abs`"));
    assert!(warnings(&claimed("rise <= 5 ['°C']").1).is_empty());
    let (code, report) = claimed("300 [K] <= 40 ['°C_abs']");
    assert!(code == 0 && warnings(&report).is_empty());
}

#[test]
fn a_theory_gets_it_unless_the_difference_is_added_or_taken_away() {
    for (formula, count) in
        [("300 K <= 40 [°C]", 1), ("-40 [°F] <= 300 K", 1), ("300 K <= 290 K + 40 [°C]", 0)]
    {
        let project = Project::empty();
        project.write("t.abd", format!("theorem t : {formula}"));
        let report = project.abd(&["check", "t.abd", "--format", "json"]).json();
        assert_eq!(warnings(&report).len(), count, "{formula}");
    }
}
