//! STEP files, read and written by the command.

use serde_json::{Value, json};

use crate::project::{CART, Project, REPOSITORY, named};

fn with_copy(path: &str) -> (Project, &str) {
    let (project, name) = (Project::empty(), path.rsplit('/').next().unwrap());
    project.write(name, std::fs::read(format!("{REPOSITORY}/{path}")).unwrap());
    (project, name)
}

/// All that is reported of a model's requirements, apart from where they are written.
fn findings(project: &Project, file: &str) -> Value {
    fn unplaced(value: &mut Value) {
        if let Value::Object(fields) = value {
            fields.retain(|key, _| !["file", "line", "column"].contains(&key.as_str()));
            fields.values_mut().for_each(unplaced);
        }
        value.as_array_mut().into_iter().flatten().for_each(unplaced);
    }
    let report = project.abd(&["requirements", file, "--format", "json"]).json();
    let mut kept =
        json!(["requirements", "conflicts", "subsumptions", "diagnostics"].map(|key| &report[key]));
    unplaced(&mut kept);
    kept
}

#[track_caller]
fn round_trip(project: &Project, file: &str) {
    let original = findings(project, file);
    assert_ne!(original[0], json!([]));
    for (from, to) in [(file, "once.stp"), ("once.stp", "twice.stp")] {
        project.abd(&["export", from, "--to", "step", "--output", to]).expect(0, &[]);
        assert!(project.read(to).is_ascii());
        let again = findings(project, to);
        assert!(again == original, "{to} has\n{again:#}\nand {file} has\n{original:#}");
    }
}

#[test]
fn an_export_reads_back_with_the_same_data_and_the_same_verdicts() {
    for path in ["theories/lamp.abd", "tests/models/lamp.sysml", "tests/models/rover.stp"] {
        let (project, file) = with_copy(path);
        round_trip(&project, file);
    }
}

#[test]
fn awkward_texts_ids_and_times_survive() {
    let project = Project::empty();
    let long = "é".repeat(5000);
    project.write(
        "r.abd",
        format!(
            r#"
requirement 'it\'s' "a \\X2\\ ≤ 🚀\nline; /* '' */" id "1" created "2024-02-29T23:59:60-03:30"
requirement twin "{long}" id "1" source "ISO 1", "ISO 2" designer "Zoë" class a, b
requirement '1' within twin
"#
        ),
    );
    round_trip(&project, "r.abd");
}

#[test]
fn the_parts_keep_their_counts_and_their_assignments() {
    let project = Project::with_model(CART);
    round_trip(&project, "model.sysml");
    let report = project.abd(&["check", "once.stp", "--format", "json"]).json();
    assert_eq!(named(&report["designs"], "P::cart")["parts"], json!({"min": "4", "max": "6"}));
    assert_eq!(report["claims"][0]["verdict"], "proved");
}

#[test]
fn a_claim_can_be_made_of_a_part_in_a_step_file() {
    let (project, file) = with_copy("tests/models/rover.stp");
    let check = |claim| project.abd(&["check", file, "--root", "Rover", "--claim", claim]).code;
    assert_eq!([check("size(U1) == 6"), check("size(U1) == 5")], [0, 1]);
}

#[test]
fn a_usage_with_an_error_leaves_the_parts_count_unproved() {
    let (project, file) = with_copy("tests/models/rover.stp");
    project.write(file, project.read(file).replace("#14,#17,#21", "#14,#71,#21"));
    let run = project.abd(&["check", file, "--root", "Rover", "--format", "json"]);
    let report =
        run.expect(2, &["#22 NEXT_ASSEMBLY_USAGE refers to #71, which is not in the file"]).json();
    assert_eq!(named(&report["designs"], "Rover")["parts"]["max"], "*");
}
