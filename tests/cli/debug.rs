//! `abd debug`.

use crate::project::{Project, Run};

const MODEL: &str = "
    part def Fan { attribute volts default 12; }
    part def Rack { part a : Fan; part b : Fan; }
    part def Shelf;";

fn emit(pass: &str, options: &[&str]) -> Run {
    Project::with_model(MODEL).abd(&[&["debug", "--emit", pass, "model.sysml"], options].concat())
}

#[test]
fn each_pass_prints_its_output() {
    for (pass, text) in [
        ("core", "Rack::a: part [1] of "),
        ("flatten", "Fan::volts [1] default 12"),
        ("typecheck", "Fan::volts: number"),
        ("configure", "  part a [1] -> "),
        ("inline", "  defines x.volts = 12  [as-designed]"),
        ("assume", "  disjoint a, b  [distinct-parts]"),
        ("encode", "Rack subtype a exactly 1"),
        ("ask", "  instance of 'Shelf (as designed)'"),
    ] {
        emit(pass, &[]).expect(0, &[text]);
    }
}

#[test]
fn the_options_of_a_check_apply() {
    let options = ["--root", "Rack", "--without", "as-designed", "--claim", "a.volts < 24"];
    let run = emit("inline", &options);
    run.expect(0, &["  show x.a.volts < 24"]);
    assert!(!run.stdout.contains("defines"), "{}", run.stdout);
}

#[test]
fn bad_input_is_an_error() {
    emit("parse", &[]).expect_error(2, &["possible values: core, flatten"]);
    let run = emit("core", &["--root", "Rock"]);
    run.expect_error(2, &["nothing is named `Rock`"]);
    assert_eq!(run.stdout, "");
}

#[test]
fn the_command_is_hidden() {
    let help = Project::empty().abd(&["--help"]);
    assert!(help.stdout.contains("check") && !help.stdout.contains("debug"), "{}", help.stdout);
}
