//! Whole text reports, as a reviewer reads them. `UPDATE_EXPECT=1 cargo test` accepts a change.

use std::fs;
use std::io::Write;
use std::path::Path;

use expect_test::expect_file;
use serde_json::json;

use crate::project::{CART, Project, REPOSITORY, named};

/// A project with a copy of a file of the repository, and the name of the copy.
fn copy_of(path: &str) -> (Project, &str) {
    let name = path.rsplit('/').next().unwrap();
    let project = Project::empty();
    project.write(name, fs::read(Path::new(REPOSITORY).join(path)).unwrap());
    (project, name)
}

/// A project in which `model.mdzip` holds this XMI, as Cameo would store it.
pub fn zipped(xmi: &str) -> Project {
    let project = Project::empty();
    let mut archive = zip::ZipWriter::new(fs::File::create(project.path("model.mdzip")).unwrap());
    let options = zip::write::SimpleFileOptions::default();
    archive.start_file("com.nomagic.magicdraw.uml_model.model", options).unwrap();
    archive.write_all(xmi.as_bytes()).unwrap();
    archive.finish().unwrap();
    project
}

#[track_caller]
fn pin(snapshot: &str, report: &str) {
    expect_file![format!("{REPOSITORY}/tests/reports/{snapshot}.txt")].assert_eq(report);
}

#[test]
fn whole_reports() {
    for (command, path) in [
        ("check", "theories/spacecraft.sysml"),
        ("check", "tests/models/van.sysml"),
        ("check", "tests/models/unbuildable.sysml"),
        ("check", "tests/reports/undecided.sysml"),
        ("requirements", "tests/models/lamp.sysml"),
    ] {
        let (project, name) = copy_of(path);
        pin(name, &project.abd(&[command, name]).transcript());
    }
}

#[test]
fn a_report_on_an_archive_shows_no_markup() {
    let (project, name) = copy_of("tests/models/pump.xmi");
    let project = zipped(&project.read(name).replace(r#"type="Pump""#, r#"type="Lost""#));
    pin("pump-with-a-lost-type.mdzip", &project.abd(&["check", "model.mdzip"]).transcript());
    let (project, name) = copy_of("tests/models/pump.xmi");
    pin("pump.mdzip", &zipped(&project.read(name)).abd(&["check", "model.mdzip"]).transcript());
}

#[test]
fn a_rejected_certificate_shows_no_markup() {
    let (project, name) = copy_of("tests/models/pump.xmi");
    project.abd(&["check", name, "--certificate", "cert"]);
    project.write(name, project.read(name).replace(r#"default="24""#, r#"default="28""#));
    let run = project.abd(&["verify", "cert", name]);
    assert!(!run.expect(1, &["Dc::volts[1] = 28 [V]"]).stdout.contains("<owned"));
}

#[test]
fn each_plain_clash_has_a_sentence() {
    for (model, sentence) in [
        ("part def A :> Wheel { :>> m = 30 [g]; }", "`m` is bound to both 2 kg and 30 g"),
        ("part def A { attribute n : Integer = 2.5; }", "`n` must be a whole number"),
        (
            "part def B { attribute m : MassValue = 7 [g]; }
            part def A { part a : Wheel; part b : B; bind a.m = b.m; }",
            "`a.m` is bound to `b.m`, and 2 kg is not 7 g",
        ),
        (
            "part def A { part a : Wheel[2]; part b : Wheel[3]; bind a = b; }",
            "`a` is bound to `b`, and 3 is more than 2",
        ),
        (
            "enum def C { red; green; } part def B { attribute c : C = C::red; }
            part def A :> B { :>> c = C::green; }",
            "`c` is bound to both `green` and `red`",
        ),
        ("part def A { part a : A; }", "each A must contain another A"),
    ] {
        let project = Project::with_model(&format!("{CART}{model}"));
        project.check(&["--root", "A"]).expect(1, &[sentence]);
        project.abd(&["explain", "model.sysml", "P::A"]).expect(1, &[sentence]);
    }
}

#[test]
fn an_assertion_has_figures_only_if_they_show_why_it_fails() {
    let model = "part def A :> Cart { assert constraint { m <= 10 [kg] } }
        part def B { attribute x : Real; assert constraint { x >= 5 } assert constraint { x <= 3 } }";
    let run = Project::with_model(&format!("{CART}{model}")).check(&[]);
    run.expect(1, &["m is 12 to 16 kg, and must be at most 10 kg", "x <= 3 for P::B"]);
    assert!(!run.stdout.contains("no proved bound"), "{}", run.stdout);
}

#[test]
fn a_theory_is_reported_in_its_own_units() {
    let project = Project::empty();
    project.write(
        "a.abd",
        "type A\nvalue m : A -> Mass\naxiom : forall a : A, a.m = 3 lb\n\
         theorem light : forall a : A, a.m <= 4 lb\n",
    );
    project.abd(&["check", "a.abd"]).expect(0, &["3 lb   <= 4 lb  1 lb (25%)"]);
}

#[test]
fn the_glossary_explains_each_word_of_a_designs_report() {
    let terms = ["parts decomposition", "detailed design", "template", "closed-parts", "margin"];
    let project = Project::with_model(CART);
    project.check(&[]).expect(0, &terms);
    project.abd(&["glossary"]).expect(0, &terms);
}

#[test]
fn a_certificate_shows_each_claims_text_and_margin() {
    let (project, name) = copy_of("theories/drone.sysml");
    project.abd(&["check", name, "--certificate", "cert"]);
    for (paths, text) in [(&[][..], "mass <= 2 kg"), (&[name], "drone.mass <= 2 [kg]")] {
        let run = project.abd(&[&["verify", "cert"], paths].concat());
        run.expect(0, &[text, "misses by up to 0.022 kg (1.1%)", "margin at least 40 kJ (11.1%)"]);
    }
}

#[test]
fn the_json_keeps_exact_values_and_has_breakdowns_on_request() {
    let (project, name) = copy_of("tests/models/van.sysml");
    let short = project.abd(&["check", name, "--format", "json"]).json();
    let torque = named(&named(&short["designs"], "Fleet::van")["values"], "torque");
    assert_eq!([&torque["min"], &torque["unit"]], ["320", "J"]);
    assert!(short["breakdowns"].is_null());

    let full = project.abd(&["check", name, "--format", "json", "--all"]).json();
    assert_eq!(full["claims"], short["claims"]);
    let mut claims = full["claims"].as_array().unwrap().iter();
    let at = claims.position(|it| it["name"] == "Fleet::specification").unwrap();
    let check = &full["breakdowns"][at]["checks"][0];
    assert_eq!([&check["member"]["id"], &check["verdict"]], ["V-1", "refuted"]);
    assert_eq!(check["comparison"]["limit"], json!({"min": "2000", "max": "2000"}));
}

/// A member is judged under all that it assumes, even what cannot be read.
#[test]
fn a_member_has_the_verdict_that_it_has_alone() {
    for (assumed, verdict) in [
        ("size(c.wheels) == 6", "open"),
        ("size(c.wheels) == 4", "proved"),
        ("size(c.wheels) == 7", "vacuous"),
        ("RationalFunctions::gcd(size(c.wheels), 4) == 4", "unknown"),
    ] {
        let project = Project::with_model(&format!(
            "{CART} requirement light {{
                subject c : Cart;
                assume constraint {{ {assumed} }}
                require constraint {{ c.m <= 15 [kg] }}
            }}
            requirement tiny {{ subject c : Cart; require constraint {{ c.m <= 1 [kg] }} }}
            requirement group {{ subject c : Cart; require light; require tiny; }}
            satisfy light by cart; satisfy group by cart;"
        ));
        let (_, report) = project.report(&["--all"]);
        assert_eq!(named(&report["claims"], "P::light")["verdict"], verdict);
        let member = &report["breakdowns"][2]["checks"][0];
        assert_eq!([&member["member"]["name"], &member["verdict"]], ["light", verdict]);
    }
}
