//! `abd export --to abd`.

use rayon::prelude::*;
use serde_json::Value;

use crate::project::{CART, Project, bundled};

/// A report without what depends on the files that it came from.
fn without_places(mut report: Value) -> Value {
    if let Value::Object(fields) = &mut report {
        let places = ["file", "line", "column", "clash", "diagnostics"];
        let wording = ["id", "why", "obstacle", "waived"];
        fields.retain(|key, _| !places.contains(&&**key) && !wording.contains(&&**key));
    }
    match &mut report {
        Value::Object(fields) => {
            fields.values_mut().for_each(|one| *one = without_places(one.take()))
        }
        Value::Array(items) => items.iter_mut().for_each(|one| *one = without_places(one.take())),
        _ => {}
    }
    report
}

#[test]
fn every_model_reads_back_with_the_same_report() {
    bundled("tests/models", "sysml").par_iter().for_each(|path| {
        let project = Project::empty();
        project.abd(&["export", path, "--to", "abd", "--output", "out.abd"]);
        let [before, after] =
            [path, "out.abd"].map(|path| project.abd(&["check", path, "--format", "json"]).json());
        assert_eq!(after["diagnostics"], Value::Array(Vec::new()), "{path}");
        assert_eq!(without_places(after), without_places(before), "{path}");
    });
}

#[test]
fn the_options_of_a_check_are_exported_as_claims() {
    let project = Project::with_model(CART);
    let options = ["--root", "cart", "--claim", "m <= 15 [kg]", "--require", "template"];
    let export = project.abd(&[&["export", "model.sysml", "--to", "abd"], &options[..]].concat());
    project.write("out.abd", &export.expect(0, &["abd 1\n"]).stdout);
    let after = project.abd(&["check", "out.abd", "--format", "json"]);
    assert_eq!(
        without_places(after.expect(1, &["open"]).json()),
        without_places(project.report(&options).1)
    );
}

#[test]
fn an_export_replaces_nothing_that_could_be_lost() {
    let project = Project::with_model(CART);
    project.write("other.sysml", "package Other;");
    project.write("own.abd", "type A // kept");
    project.write("broken.abd", "type");
    let export = |from, to| project.abd(&["export", from, "--to", "abd", "--output", to]);
    export("model.sysml", "other.sysml").expect_error(2, &["looks like a model file"]);
    export("own.abd", "./own.abd").expect_error(2, &["one of the files being read"]);
    export("broken.abd", "own.abd").expect_error(2, &["the model has errors"]);
    assert_eq!(
        [project.read("other.sysml"), project.read("own.abd")],
        ["package Other;", "type A // kept"]
    );
    export("model.sysml", "own.abd").expect(0, &[]);
    assert!(project.read("own.abd").contains("type P::Cart\n"));
}

#[test]
fn an_export_says_that_it_leaves_out_written_proofs() {
    let project = Project::empty();
    project.write("a.abd", "type A\ntheorem t : A subtype A by auto\n");
    let run = project.abd(&["export", "a.abd", "--to", "abd"]);
    run.expect_both(0, &["claim t"], &["the export leaves out 1 written proof"]);
}
