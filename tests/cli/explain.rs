//! `abd explain`.

use crate::project::{CART, CROWDED, Project, REPOSITORY, Run};

fn explain(body: &str, arguments: &[&str]) -> Run {
    Project::with_model(body).abd(&[&["explain", "model.sysml"], arguments].concat())
}

#[test]
fn a_proof_has_its_outline_its_axioms_and_then_its_steps() {
    let run = explain(CART, &["limit"]);
    let sections = ["Outline", "From the model", "Proof of L1"];
    run.expect(0, &sections).expect(0, &["model.sysml:2", "<= 20 kg", "by arithmetic"]);
    assert!(sections.map(|title| run.stdout.find(title)).is_sorted());
}

#[test]
fn steps_under_a_supposition_are_folded_away_unless_all_are_asked_for() {
    let path = format!("{REPOSITORY}/proofs/induction.abd");
    let explain =
        |more: &[&str]| Project::empty().abd(&[&["explain", &path, "nonnegative"], more].concat());
    assert!(!explain(&[]).expect(0, &["induction over parts"]).stdout.contains("suppos"));
    explain(&["--all"]).expect(0, &["suppose x.parts subtype", "supposing 2"]);
}

#[test]
fn a_counterexample_is_a_tree() {
    let claim = "m <= 15 [kg]";
    let run = explain(CART, &[claim, "--root", "cart", "--claim", claim]);
    run.expect(3, &["Counterexample", "m = 16 kg", "    wheels × 6 : Wheel   m = 2 kg"]);
}

#[test]
fn a_design_that_cannot_be_built_shows_why() {
    let run = explain(&format!("{CART}{CROWDED}"), &["Crowded"]);
    run.expect(1, &["P::Crowded cannot be built", "x.front subtype x.seats", "false"]);
}

#[test]
fn a_wrong_name_gets_the_choices() {
    explain(CART, &["imit"]).expect_error(2, &["no claim or design is named `imit`", "P::limit"]);
}

#[test]
fn a_cycle_of_blocks_is_named() {
    let model = "part def Top { part box : Box; } part def Box { part trays : Tray[2]; }
        part def Tray { part inner : Box[0..1]; }";
    let run = explain(model, &["decomposition", "--root", "Top", "--require", "decomposition"]);
    run.expect(1, &["a cycle of 2 blocks", "  Box → Tray\n", "  Tray → Box\n"]);
}
