//! `--baseline`: what fails a run, and what does not.

use crate::project::{CART, CROWDED, Project, Run};

/// Checks `after` against the baseline of `before`.
fn change(before: &str, after: &str) -> Run {
    let project = Project::with_model(before);
    project.check(&["--baseline", "base", "--write-baseline"]).expect(0, &[]);
    project.set_model(after);
    project.check(&["--baseline", "base"])
}

#[test]
fn known_failures_and_moved_lines_pass() {
    let imperfect = CART.replace("20 [kg]", "15 [kg]") + CROWDED;
    let run = change(&imperfect, &format!("\n\npart def Other;\n{imperfect}"));
    assert_eq!(run.expect(0, &[]).stdout, "No change from the baseline.\n");
}

#[test]
fn a_worse_verdict_fails_and_a_better_one_is_shown() {
    let heavy = CART.replace("2 [kg]", "3 [kg]");
    change(CART, &heavy).expect(1, &["was proved, and is now open", "size(wheels) = 6"]);
    change(&heavy, CART).expect(0, &["was open, and is now proved"]);
    change(&heavy, &CART.replace("2 [kg]", "9 [kg]")).expect(1, &["now refuted"]);
    change(CART, &CART.replace("2 [kg]", "2.1 [kg]")).expect(0, &["No change"]);
}

#[test]
fn a_claim_may_not_vanish_or_be_loosened() {
    change(CART, &CART.replace("satisfy limit by cart;", ""))
        .expect(1, &["P::limit for P::cart is gone"]);
    change(CART, &CART.replace("20 [kg]", "99 [kg]")).expect(1, &["says something else"]);
}

#[test]
fn a_proof_may_not_need_a_new_assumption() {
    change(CART, &CART.replace("= 2 [kg]", "default 2 [kg]"))
        .expect(1, &["now assumes as-designed"]);
}

#[test]
fn something_new_fails_only_if_it_is_a_failure() {
    change(CART, &format!("{CART}{CROWDED}")).expect(1, &["P::Crowded is new, and unbuildable"]);
    change(CART, &format!("{CART}part spare : Cart; satisfy limit by spare;"))
        .expect(0, &["is new"]);
    change(&format!("{CART}{CROWDED}"), CART).expect(0, &["P::Crowded"]);
}

#[test]
fn the_file_is_sorted_and_a_model_with_errors_leaves_it_alone() {
    let project = Project::with_model(&format!("{CART}{CROWDED}"));
    let write = ["--baseline", "base", "--write-baseline"];
    project.check(&write).expect(0, &[]);
    let written = project.read("base");
    assert!(written.starts_with("abd-baseline 1\n") && written.lines().skip(1).is_sorted());
    project.set_model("part def");
    project.check(&write).expect(2, &["the model has errors"]);
    assert_eq!(project.read("base"), written);
}

#[test]
fn a_missing_or_damaged_baseline_is_an_error() {
    let project = Project::with_model(CART);
    project.check(&["--write-baseline"]).expect(2, &["--baseline FILE"]);
    project.check(&["--baseline", "base"]).expect(2, &["--write-baseline"]);
    project.write("base", "abd-baseline 1\r\n<<<<<<< HEAD\r\n");
    project.check(&["--baseline", "base"]).expect(2, &["base:2"]);
    project.write("base", "abd-baseline 2\n");
    project.check(&["--baseline", "base"]).expect(2, &["base:1"]);
}
