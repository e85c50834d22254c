//! `abd check`: each verdict, option and exit code.

use serde_json::json;

use crate::project::{CART, CRAMMED, CROWDED, Project, named};

#[test]
fn a_proved_claim_has_its_margin_and_its_place() {
    let project = Project::with_model(CART);
    let (code, report) = project.report(&[]);
    assert_eq!((code, &report["format"], &report["consistent"]), (0, &json!(1), &json!("proved")));
    let claim = named(&report["claims"], "P::limit");
    assert_eq!(
        [&claim["subject"], &claim["verdict"], &claim["file"]],
        ["P::cart", "proved", "model.sysml"]
    );
    assert_eq!(claim["line"], 9);
    assert_eq!([&claim["margin"]["min"], &claim["margin"]["max"]], ["4", "8"]);
    let design = named(&report["designs"], "P::cart");
    assert_eq!(design["parts"], json!({"min": "4", "max": "6"}));
    assert_eq!(design["values"], json!([{"name": "m", "min": "12", "max": "16", "unit": "kg"}]));
    project.check(&[]).expect(0, &["limit for cart  12 to 16 kg  <= 20 kg  4 kg (20%)"]);
}

#[test]
fn each_verdict_has_its_exit_code() {
    let project = Project::with_model(CART);
    for (claim, verdict, code) in
        [("m <= 16 [kg]", "proved", 0), ("m < 12 [kg]", "refuted", 1), ("m <= 15 [kg]", "open", 3)]
    {
        let (found, report) = project.report(&["--root", "Cart", "--claim", claim]);
        assert_eq!((found, &named(&report["claims"], claim)["verdict"]), (code, &json!(verdict)));
    }
    let both = ["--root", "Cart", "--claim", "m <= 15 [kg]", "--claim", "m < 11 [kg]"];
    project.check(&both).expect(1, &["misses by at least 1 kg"]);
}

#[test]
fn a_counterexample_is_in_the_names_of_the_model() {
    let run = Project::with_model(CART).check(&["--root", "Cart", "--claim", "m <= 15 [kg]"]);
    run.expect(3, &["size(wheels) = 6", "m = 16 kg", "misses by up to 1 kg"]);
}

#[test]
fn a_refuted_conjunction_shows_the_part_that_fails() {
    let claim = "size(wheels) > 3 and m < 1 [kg]";
    let run = Project::with_model(CART).check(&["--root", "Cart", "--claim", claim]);
    run.expect(1, &["m is 12 to 16 kg, and must be under 1 kg"]);
}

#[test]
fn long_names_are_cut_to_tails_that_differ() {
    let inner = "package Inner { part def A { part b; } }";
    let project = Project::with_model(&format!(
        "package TheConfigurationsThatWereReviewedInSpring {{ package X {{ {inner} }} package Y {{ {inner} }} }}"
    ));
    project.check(&[]).expect(0, &["\nX::Inner::A can", "the same for Y::Inner::A\n"]);
    project.check(&["--all"]).expect(0, &["Spring::X::Inner::A"]);
}

#[test]
fn an_unbuildable_design_shows_its_clash_and_makes_claims_vacuous() {
    let project = Project::with_model(&format!("{CART}{CROWDED}"));
    project.check(&[]).expect(1, &["model.sysml:11  part seats", "model.sysml:12  part front"]);
    let (code, report) = project.report(&["--root", "Crowded", "--claim", "size(seats) == 2"]);
    assert_eq!((code, &report["claims"][0]["verdict"]), (1, &json!("vacuous")));
    assert_eq!(report["designs"][0]["consistent"], "refuted");
    assert!(report["designs"][0]["parts"].is_null());
    project.check(&["--root", "cart"]).expect(0, &[]);
}

#[test]
fn prose_and_assertions_pass_without_being_proved() {
    let project = Project::with_model(
        "part def Probe { attribute m : MassValue; assert constraint light { m <= 5 [kg] } }
        part probe : Probe;
        requirement robust { doc /* It shall be robust. */ subject p : Probe; }
        requirement small { subject p : Probe; require constraint { p.m <= 6 [kg] } }
        requirement both { subject p : Probe; require robust; require small; }
        satisfy robust by probe; satisfy both by probe;",
    );
    let (code, report) = project.report(&[]);
    let verdict = |name| &named(&report["claims"], name)["verdict"];
    assert_eq!(
        ["P::Probe::light", "P::robust", "P::both"].map(verdict),
        ["given", "informal", "informal"]
    );
    assert_eq!(code, 0);
}

#[test]
fn an_unknown_claim_says_why() {
    let claim = "size(includingAt(wheels.m, 1 [kg], 1)) > 0";
    let (code, report) = Project::with_model(CART).report(&["--root", "Cart", "--claim", claim]);
    let claim = named(&report["claims"], claim);
    assert_eq!((code, &claim["verdict"]), (3, &json!("unknown")));
    assert!(claim["reason"].as_str().unwrap().contains("includingAt"), "{claim}");
}

#[test]
fn require_makes_a_structural_property_a_claim() {
    let project = Project::with_model(CART);
    project.check(&["--require", "design"]).expect(0, &[]);
    project.check(&["--require", "detailed"]).expect(1, &["refuted"]);
    project.check(&["--require", "beauty"]).expect_error(2, &["template"]);
}

#[test]
fn without_drops_an_assumption_that_a_proof_names() {
    let project = Project::with_model("part def Box { attribute m : MassValue default 3 [kg]; }");
    let claim = ["--root", "Box", "--claim", "m == 3 [kg]"];
    assert_eq!(project.report(&claim).1["claims"][0]["assumptions"][0], "as-designed");
    project.check(&[&claim[..], &["--without", "as-designed"]].concat()).expect(3, &["open"]);
    project.check(&["--without", "as-built"]).expect_error(2, &["as-built", "closed-parts"]);
}

#[test]
fn a_claim_needs_one_design_or_a_root() {
    let one = "part def A { part b[2]; attribute m = 1; }";
    Project::with_model(one).check(&["--claim", "-m < 0"]).expect(0, &["proved"]);
    let two = Project::with_model(&format!("{one} part def C {{ part d[3]; }}"));
    two.check(&["--claim", "m == 1"]).expect_error(2, &["--root", "P::A, P::C"]);
}

#[test]
fn a_bad_root_is_an_error_and_the_other_roots_are_checked() {
    let project = Project::with_model(&format!(
        "{CART} package A {{ part def X; }} package B {{ part def X; }}"
    ));
    project.check(&["--root", "Cartt", "--root", "cart"]).expect(2, &["did you mean", "proved"]);
    project.check(&["--root", "X"]).expect(2, &["P::A::X", "P::B::X"]);
    assert_eq!(project.report(&["--root", "Nothing"]).1["designs"], json!([]));
}

#[test]
fn an_error_points_into_the_source_and_the_rest_is_checked() {
    let project = Project::with_model(&format!("{CART}part def Van {{ part w : Whel; }}"));
    project.check(&[]).expect(2, &["model.sysml:10:25", "^^^^", "`Wheel`", "proved"]);
    let fault = &project.report(&[]).1["diagnostics"][0];
    assert_eq!([&fault["severity"], &fault["code"]], ["error", "unresolved"]);
    assert_eq!([&fault["line"], &fault["column"]], [10, 25]);
    project.check(&["--root", "Cart", "--claim", "m <"]).expect(2, &["--claim:1:"]);
    project.abd(&["check", "missing.sysml"]).expect(2, &["missing.sysml"]);
}

#[test]
fn a_library_is_used_and_not_checked() {
    let project = Project::with_model("part def Car { part wheels : Stock::Wheel[4]; }");
    project.write("lib/stock.sysml", format!("package Stock {{ part def Wheel; {CROWDED} }}"));
    project.check(&[]).expect(2, &["Stock"]);
    project.check(&["--library", "lib"]).expect(0, &["P::Car"]);
}

#[test]
fn a_rollup_totals_what_the_model_never_summed() {
    let project = Project::with_model(
        "part def Bolt { attribute m : MassValue = 1 [kg]; }
        part def Rack { attribute m : MassValue = 10 [kg]; part bolts : Bolt[3]; }",
    );
    let total =
        |rollup, claim| project.check(&["--root", "Rack", "--rollup", rollup, "--claim", claim]);
    total("m:own", "total_m == 13 [kg]").expect(0, &["read as its own", "m:total"]);
    total("m:total", "total_m == 10 [kg]").expect(0, &["read as its total"]);
    project.check(&["--rollup", "mass"]).expect(2, &["no part has a value named `mass`"]);
    project.check(&["--rollup", "m:both"]).expect_error(2, &["NAME:own"]);
}

#[test]
fn a_side_file_makes_a_prose_requirement_formal() {
    let prose = "requirement <'R-1'> light { doc /* It shall be light. */ } satisfy light by cart;";
    let project = Project::with_model(&format!("{CART}{prose}"));
    let attach = |entry: &str| {
        project.write("claims.toml", format!("[[requirement]]\n{entry}\n"));
        project.check(&["--attach", "claims.toml"])
    };
    project.check(&[]).expect(0, &["informal  R-1  light for cart"]);
    attach("id = 'R-1'\nclaim = 'm <= 16 [kg]'").expect(0, &["proved    R-1  light for cart"]);
    attach("id = 'R-1'\nsubject = 'Wheel'\nclaim = 'm > 3 [kg]'")
        .expect(1, &["P::light <R-1> for P::Wheel"]);
    attach("id = 'R-2'\nclaim = 'true'").expect(2, &["claims.toml:2:6"]);
    attach("id = 'R-1'\nclaim = 'mm < 1'").expect(2, &["claims.toml:3:10"]);
    attach("id = 'Cart'\nclaim = 'true'").expect(2, &["not a requirement"]);
    attach("id = 'R-1'\nclam = 'true'").expect_error(2, &["claims.toml:3", "clam"]);
    project.write("claims.toml", "");
    project.check(&["--attach", "claims.toml"]).expect_error(2, &["missing field `requirement`"]);
}

#[test]
fn a_large_report_is_cut_with_its_failures_first() {
    let sound: String =
        (0..40).map(|n| format!("part def A{n} {{ part w : Wheel[{}]; }}\n", 40 - n)).collect();
    let project = Project::with_model(&format!("{CART}{sound}{CRAMMED}"));
    let short = project.check(&[]);
    let start = "Failed: 1 design cannot be built.\n\nP::Crowded cannot be built";
    assert!(short.expect(1, &["more designs"]).stdout.starts_with(start));
    assert!(!short.stdout.contains("P::A39"));
    project.check(&["--all"]).expect(1, &["P::A39"]);
}

#[test]
fn the_library_reports_what_the_command_does() {
    let project = Project::with_model(CART);
    let path = project.path("model.sysml");
    let report = abd::check(&abd::Options::new([&path]).root("Cart").claim("m < 13 [kg]")).unwrap();
    let options = ["--root", "Cart", "--claim", "m < 13 [kg]", "--format", "json"];
    let run = project.abd(&[&["check", path.to_str().unwrap()], &options[..]].concat());
    assert_eq!((report.exit_code(), report.to_json()), (3, run.stdout));
    assert!(report.claims().any(|claim| claim.verdict == abd::Verdict::Open));
    assert!(abd::check(&abd::Options::new([&path]).without("gravity")).is_err());
}

#[test]
fn an_output_replaces_no_input_and_no_other_output() {
    let project = Project::with_model(CART);
    project.write("claims.toml", "format = 1\n");
    project.check(&["--baseline", "known", "--write-baseline"]).expect(0, &[]);
    let before = ["claims.toml", "known"].map(|name| project.read(name));
    for (arguments, why) in [
        (["--attach", "claims.toml", "--certificate", "./claims.toml"], "being read"),
        (["--baseline", "known", "--html", "known"], "being read"),
        (["--certificate", "out", "--html", "./out"], "two outputs"),
    ] {
        project.check(&arguments).expect_error(2, &[why]);
    }
    assert_eq!(["claims.toml", "known"].map(|name| project.read(name)), before);
}
