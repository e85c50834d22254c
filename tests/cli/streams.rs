//! What goes to which stream, word for word. `UPDATE_EXPECT=1 cargo test` accepts a change.

use expect_test::expect;

use crate::project::{CART, Project};

#[test]
fn a_report_and_its_diagnostics_are_on_standard_output() {
    let project = Project::with_model("part def Cart { part wheel : Wheeel; }\n");
    expect![[r#"
        exit 2
        --- stdout
        Incomplete: the input has 1 error. Also, 1 design is not known to be buildable.

        error[unresolved]: cannot find `Wheeel`
          ┌─ model.sysml:2:30
          │
        2 │ part def Cart { part wheel : Wheeel; }
          │                              ^^^^^^

        P::Cart is not known to be buildable  model.sysml:2
          it rests on an error (model.sysml:2, in Cart::wheel): cannot find `Wheeel`
          help: mend the error, or name a missing file with --library
          parts      at least 0
          structure  parts decomposition, design; not: detailed design; unknown: template
          closed-parts does not apply to wheel, as it was not read in full

        `abd glossary` explains the terms in this report.
        1 design unknown. 1 error.
        --- stderr
    "#]]
    .assert_eq(&project.check(&[]).transcript());
}

#[test]
fn what_stops_a_run_is_on_standard_error() {
    let project = Project::with_model(CART);
    expect![[r#"
        exit 2
        --- stdout
        --- stderr
        error: --write-baseline has no file to write
          help: name it with --baseline FILE, or as `baseline` in abd.toml
    "#]]
    .assert_eq(&project.check(&["--write-baseline"]).transcript());
}

#[test]
fn a_regression_is_shown_with_its_cause() {
    let project = Project::with_model(CART);
    project.check(&["--baseline", "base", "--write-baseline"]).expect(0, &[]);
    project.set_model(&CART.replace("[4..6]", "[9]"));
    expect![[r#"
        exit 1
        --- stdout
        regressed  P::limit for P::cart was proved, and is now refuted  model.sysml:9
                   c.m <= 20 [kg]
                   m is 22 kg, and must be at most 20 kg: it misses by 2 kg (10%)
                   the most comes from sum(wheels.m) (18 kg), then a constant (4 kg)

        1 change from the baseline, with 1 regression. --write-baseline accepts it.
        --- stderr
    "#]]
    .assert_eq(&project.check(&["--baseline", "base"]).transcript());
}

#[test]
fn an_export_has_standard_output_to_itself() {
    let project = Project::empty();
    project.write("a.abd", "type A\ntheorem t : A subtype A by auto\n");
    expect![[r#"
        exit 0
        --- stdout
        abd 1

        type A

        design A [brief]
          for x : A

        claim t
          on A
          text "A subtype A"
          for x : A
          shows x : A
        --- stderr
        warning[unsupported]: the export leaves out 1 written proof
          ┌─ a.abd:2:9
          │
        2 │ theorem t : A subtype A by auto
          │         ^
          help: each theorem is kept as a claim, which a prover must then decide
    "#]]
    .assert_eq(&project.abd(&["export", "a.abd", "--to", "abd"]).transcript());
}
