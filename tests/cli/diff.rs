//! `abd diff`.

use serde_json::{Value, json};

use crate::project::{CART, Project, Run, named};

const CAR: &str = "\
part def Engine { attribute m : MassValue default 100 [kg]; port shaft; }
part def V8 :> Engine { attribute :>> m = 180 [kg]; }
part def Motor { attribute m : MassValue = 40 [kg]; port shaft; }
part def Rocket { attribute m : MassValue; port shaft; }
part def Sail;
part def Axle { port hub; }
part def Car {
    part engine : Engine;
    part axle : Axle;
    connect engine.shaft to axle.hub;
    attribute m : MassValue = 800 [kg] + engine.m;
    satisfy limit;
}
part def Racer :> Car { part :>> engine : V8; part wing : Sail; }
part def Kart { part engine : Engine { attribute :>> m = 20 [kg]; } attribute m : MassValue = engine.m; }
requirement limit { subject c : Car; require constraint { c.m <= 950 [kg] } }
";

fn diff(old: &str, new: &str, more: &[&str]) -> Run {
    let project = Project::with_model(old);
    project.write("old.sysml", project.read("model.sysml"));
    project.set_model(new);
    project.abd(&[&["diff", "old.sysml", "model.sysml"], more].concat())
}

fn fates(design: &Value) -> Vec<String> {
    let parts = design["parts"].as_array().unwrap().iter();
    parts.map(|part| format!("{} {}", part["path"], part["change"]).replace('"', "")).collect()
}

#[test]
fn parts_totals_and_verdicts_move() {
    let new = CART.replace("[4..6];", "[4..9]; part bell : Bell;") + "part def Bell;";
    let report = diff(CART, &new, &["--root", "cart", "--format", "json"]).expect(3, &[]).json();
    let design = &report["designs"][0];
    assert_eq!(fates(design), ["wheels changed", "bell added"]);
    assert_eq!(design["types"], json!({"shared": ["Wheel"], "removed": [], "added": ["Bell"]}));
    assert_eq!(named(&design["totals"], "m")["after"], json!({"min": "12", "max": "22"}));
    let change = named(&report["changes"], "P::limit");
    assert_eq!([&change["before"], &change["after"]], ["proved", "open"]);

    diff(&new, CART, &[]).expect(0, &["removed   bell : Bell[1]", "was open, and is now proved"]);
    diff(&new, &new, &[]).expect(0, &["0 designs and 0 verdicts changed"]);
    let heavy = CART.replace("= 2 [kg]", "= 5 [kg]");
    diff(CART, &heavy, &[]).expect(1, &["m 2 kg → 5 kg (+3 kg, 150%)", "is now refuted"]);
    diff(CART, &CART.replace("20 [kg]", "30 [kg]"), &[]).expect(0, &["says something else"]);
    diff(CAR, &CAR.replace("connect engine.shaft to axle.hub;", ""), &["--root", "Car"])
        .expect(0, &["removed   connection engine.shaft to axle.hub"]);
}

#[test]
fn two_designs_of_one_model_are_compared() {
    let arguments =
        ["diff", "model.sysml", "--root", "Car", "--new-root", "Racer", "--format=json"];
    let report = Project::with_model(CAR).abd(&arguments).expect(1, &[]).json();
    let mut fates = fates(&report["designs"][0]);
    fates.sort();
    assert_eq!(fates, ["axle shared", "engine replaced", "wing added"]);
    assert_eq!(named(&report["designs"][0]["totals"], "m")["by"], "80");
    assert_eq!(report["changes"].as_array().unwrap().len(), 1);
}

#[test]
fn a_replacement_is_checked_with_the_change_made() {
    let project = Project::with_model(CAR);
    for (root, change, code, text) in [
        ("Car", "engine=Motor", 0, "m 900 kg → 840 kg"),
        ("Car", "Car::engine=Motor", 0, "all that was proved still is"),
        ("Car", "engine=V8", 1, "is now refuted"),
        ("Car", "engine=Rocket", 1, "is now open"),
        ("Kart", "engine=Rocket", 0, "Kart::engine"),
        ("Kart", "engine=V8", 1, "unbuildable"),
        ("Car", "engine=Sail", 2, "`P::Sail` has no `m`"),
        ("Racer", "engine=Motor", 2, "would also have to be a `P::Engine`"),
        ("Car", "m=Motor", 2, "must be a part usage"),
        ("Car", "engin=Motor", 2, "nothing is named `engin`"),
    ] {
        project
            .abd(&["diff", "model.sysml", "--root", root, "--replace", change])
            .expect(code, &[text]);
    }
    project
        .abd(&["diff", "model.sysml", "--root", "Car", "--replace", "engine"])
        .expect_error(2, &["expected SLOT=TYPE"]);
    project.abd(&["diff", "model.sysml"]).expect_error(2, &["takes two models"]);
}

#[test]
fn repeated_assemblies_are_opened_once() {
    let level = |n| format!("part def L{n} {{ part a : L{0}; part b : L{0}; }}\n", n + 1);
    let doubling = (0..30).map(level).collect::<String>() + "part def Pin; part def L30";
    let [old, new] = [";", " { part pin : Pin; }"].map(|end| format!("{doubling}{end}"));
    let report = diff(&old, &new, &["--root", "L0", "--format", "json"]).expect(0, &[]).json();
    assert_eq!(fates(&report["designs"][0]).len(), 61);
    assert_eq!(named(&report["designs"][0]["totals"], "parts")["by"], (1 << 30).to_string());
}
