//! `--baseline`: what fails a run, and what does not.

use crate::project::{CART, CRAMMED, CROWDED, Project, Run};

/// Checks `after` against the baseline of `before`.
fn change(before: &str, after: &str) -> Run {
    let project = Project::with_model(before);
    project.check(&["--baseline", "base", "--write-baseline"]).expect(0, &[]);
    project.set_model(after);
    project.check(&["--baseline", "base"])
}

#[test]
fn known_failures_and_moved_lines_pass() {
    let imperfect = CART.replace("20 [kg]", "15 [kg]") + CRAMMED;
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
    assert!(written.starts_with("abd-baseline 2\n") && written.lines().skip(1).is_sorted());
    project.set_model("part def");
    project.check(&write).expect_both(2, &["error[syntax]"], &["the model has errors"]);
    assert_eq!(project.read("base"), written);
}

#[test]
fn a_missing_or_damaged_baseline_is_an_error() {
    let project = Project::with_model(CART);
    project.check(&["--write-baseline"]).expect_error(2, &["--baseline FILE"]);
    project.check(&["--baseline", "base"]).expect_error(2, &["--write-baseline"]);
    project.write("base", "abd-baseline 1\r\n<<<<<<< HEAD\r\n");
    project.check(&["--baseline", "base"]).expect_error(2, &["base:2"]);
    project.write("base", "abd-baseline 3\n");
    project.check(&["--baseline", "base"]).expect_error(2, &["base:1"]);
}

#[test]
fn a_baseline_that_is_cut_short_anywhere_is_refused() {
    let project = Project::with_model(CART);
    project.check(&["--baseline", "base", "--write-baseline"]).expect(0, &[]);
    let whole = project.read("base");
    for (end, _) in whole.trim_end().match_indices('\n') {
        for length in [end, end + 1, end + 3] {
            project.write("base", &whole[..length]);
            project.check(&["--baseline", "base"]).expect_error(2, &["cut short"]);
        }
    }
    project.write("base", whole.replace('\n', "\r\n"));
    project.check(&["--baseline", "base"]).expect(0, &["No change"]);
}

/// Claims that say much of what they say elsewhere.
const INDIRECT: &str = "\
attribute base : MassValue = 10 [kg];
attribute most : MassValue = 3 * base;
attribute unused : MassValue = 7 [kg];
attribute def Limits { attribute least : MassValue = 1 [kg]; }
attribute limits : Limits;
calc def Loaded { in dry : MassValue; in load : MassValue; dry + 2 * load }
constraint def Below { in x : MassValue; in y : MassValue; x <= y }
part def Box {
    attribute m : MassValue = 5 [kg];
    assert constraint { m < 50 [kg] }
}
part box : Box;
requirement def Light {
    doc /* For one person to lift. */
    subject b : Box;
    attribute spare : MassValue default 4 [kg];
    require constraint { Below(Loaded(b.m, spare), most) }
    require constraint { (b.m > limits.least or b.m > 2 [kg]) and b.m > 0 [kg] }
}
requirement light : Light;
requirement tidy { doc /* It shall not drip. */ }
satisfy light by box;
satisfy tidy by box;
";

#[test]
fn a_claim_is_reworded_by_a_change_in_anything_that_it_uses() {
    for (old, new) in [
        ("10 [kg]", "11 [kg]"),
        ("3 * base", "4 * base"),
        ("= 1 [kg]", "= 0 [kg]"),
        ("2 * load", "load"),
        ("in dry : MassValue; in load : MassValue;", "in load : MassValue; in dry : MassValue;"),
        ("x <= y", "x <= 2 * y"),
        ("default 4 [kg]", "default 3 [kg]"),
        ("light : Light;", "light : Light { attribute :>> spare = 0 [kg]; }"),
        ("require constraint { Below", "assume constraint { Below"),
        ("(b.m > limits.least or b.m > 2 [kg])", "b.m > limits.least or b.m > 2 [kg]"),
        ("not drip", "not drip much"),
    ] {
        assert!(INDIRECT.contains(old), "{old}");
        let run = change(INDIRECT, &INDIRECT.replace(old, new));
        assert!(run.code == 1 && run.stdout.contains("says something else"), "{new}: {run:?}");
    }
}

#[test]
fn layout_comments_order_and_the_design_do_not_reword_a_claim() {
    let first = "    require constraint { Below(Loaded(b.m, spare), most) }\n";
    let reordered = INDIRECT
        .replace(first, "")
        .replace("0 [kg] }\n}\nreq", &format!("0 [kg] }}\n{first}}}\nreq"));
    for after in [
        INDIRECT.replace(" * ", "*").replace("m < 50", "m<50"),
        INDIRECT.replace(" * ", " /* times */\n * // and\n"),
        INDIRECT.replace("one person", "a child"),
        INDIRECT.replace("shall not", "shall\n  not"),
        INDIRECT.replace("light : Light;", "light : Light { /* Agreed. */ }"),
        INDIRECT.replace("7 [kg]", "8 [kg]").replace("= 5 [kg]", "= 6 [kg]"),
        reordered,
    ] {
        assert_ne!(after, INDIRECT);
        let run = change(INDIRECT, &after);
        assert!(run.stdout.ends_with("No change from the baseline.\n"), "{after}: {run:?}");
    }
}

#[test]
fn a_newly_asked_claim_that_fails_is_a_regression() {
    let more = "part heavy : Cart { part :>> wheels[6]; }
        requirement tight { subject c : Cart; require constraint { c.m <= 15 [kg] } }
        satisfy tight by heavy;";
    change(CART, &format!("{CART}{more}")).expect(1, &["P::heavy is new, and refuted"]);
}

#[test]
fn a_proof_is_tried_with_the_recorded_assumptions() {
    let project = Project::empty();
    let theory =
        |axioms: &str| format!("abd 1\ntype A\ntype B\n{axioms}\ntheorem t : A subtype B\n");
    let under = |name: &str| format!("axiom [under {name}] : A subtype B\n");
    let check = ["check", "t.abd", "--baseline", "base"];
    // Whichever of the two axioms the prover takes, it is the recorded one only once.
    for (recorded, other) in [("one", "two"), ("two", "one")] {
        project.write("t.abd", theory(&under(recorded)));
        project.abd(&[&check[..], &["--write-baseline"]].concat()).expect(0, &[recorded]);
        project.write("t.abd", theory(&(under("one") + &under("two"))));
        project.abd(&check).expect(0, &["No change"]);
        project.write("t.abd", theory(&under(other)));
        project.abd(&check).expect(1, &["now assumes", other]);
    }
}
