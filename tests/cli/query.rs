//! `abd query`: the requirement ontology's product questions, and a test for each axiom of AIM-D.

use serde_json::Value;

use crate::project::{CROWDED, Project, REPOSITORY, Run, named};

/// The lamp of the requirement ontology's section 6, with the weights that it prints.
const LAMP: &str = "\
part def Piece { attribute weight : MassValue; }
part def Clip :> Piece { :>> weight = 0.02 [lb]; }
port def Thread;
port def ThreadedBar { port thread : Thread; }
part def Base :> Piece {
    part clip : Clip;
    part cover : Piece { :>> weight = 0.1 [lb]; }
    part disc : Piece { :>> weight = 0.7 [lb]; }
    :>> weight = clip.weight + cover.weight + disc.weight;
}
part def Arm :> Piece { port bars : ThreadedBar[2]; :>> weight = 0.3 [lb]; }
part def Lamp :> Piece {
    part base : Base;
    part arm : Arm;
    part head : Piece { :>> weight = 0.2 [lb]; }
    :>> weight = base.weight + arm.weight + head.weight;
}
private import USCustomaryUnits::*;
";

const SHAPES: &str = "\
part def Rod { attribute length : LengthValue; }
part def Tube { attribute span : LengthValue = 3 [m]; }
part def Plate { attribute width : LengthValue; attribute height : LengthValue; }
part def Weight { attribute mass : MassValue; }
part def Gear { attribute teeth : Natural; }
part def Lever { attribute advantage : Real = 1.5; }
part def Frame { part rods : Rod[0..4]; }
part def Rack { part tubes : Tube[2..3]; attribute mass : MassValue; }
part def Bare :> Frame { part :>> rods[0]; }
part def Tree { part branches : Tree[0..2]; attribute mass : MassValue; }
part def Bush { part twigs : Bush[0..5]; }
";

fn query(project: &Project, path: &str, arguments: &[&str]) -> Run {
    project.abd(&[&["query", path, "--format", "json"], arguments].concat())
}

fn ask(model: &str, arguments: &[&str]) -> Run {
    query(&Project::with_model(model), "model.sysml", arguments)
}

fn ask_theory(name: &str, arguments: &[&str]) -> Run {
    query(&Project::empty(), &format!("{REPOSITORY}/theories/{name}.abd"), arguments)
}

/// Each row as its unqualified name, its answer and its basis, once the exit code is as expected.
#[track_caller]
fn rows(run: Run, code: i32) -> Vec<String> {
    let line = |row: &Value| {
        let [name, answer, basis] =
            ["name", "answer", "basis"].map(|key| row[key].as_str().unwrap());
        format!("{}: {answer} ({basis})", name.rsplit("::").next().unwrap())
    };
    run.expect(code, &[]).json()["rows"].as_array().unwrap().iter().map(line).collect()
}

#[track_caller]
fn holds(arguments: &[&str]) -> bool {
    let run = ask(SHAPES, arguments);
    let holds = run.json()["holds"].as_bool().unwrap();
    run.expect(i32::from(!holds), &[]);
    holds
}

/// The verdict on a claim that is added to the linkage.
fn linkage_verdict(claim: &str) -> Value {
    let project = Project::empty();
    let linkage = std::fs::read_to_string(format!("{REPOSITORY}/theories/linkage.abd")).unwrap();
    project.write("t.abd", format!("{linkage}\n{claim}\n"));
    let report = project.abd(&["check", "t.abd", "--format", "json"]).json();
    named(&report["claims"], "FourBar::t")["verdict"].clone()
}

fn has_counterexample(claim: &str) -> bool {
    matches!(linkage_verdict(claim).as_str(), Some("open" | "refuted"))
}

#[test]
fn the_lamp_has_the_papers_components() {
    let direct = ["Lamp.base: 1 (theorem)", "Lamp.arm: 1 (theorem)", "Lamp.head: 1 (theorem)"];
    let below = ["Base.clip: 1 (theorem)", "Base.cover: 1 (theorem)", "Base.disc: 1 (theorem)"];
    assert_eq!(rows(ask(LAMP, &["--direct-components"]), 0), direct);
    assert_eq!(rows(ask(LAMP, &["--components"]), 0), [direct, below].concat());
    let kinds = rows(ask(LAMP, &["--primitive"]), 0);
    assert_eq!(kinds[1..3], ["Base: composite, an assembly (theorem)", "Arm: primitive (theorem)"]);
    let open = rows(ask(LAMP, &["--primitive", "--root", "Arm", "--without", "closed-parts"]), 0);
    assert_eq!(open, ["Arm: no part is declared (look-up)"]);
}

#[test]
fn a_subfeature_is_a_feature() {
    let features = rows(ask(LAMP, &["--features", "--root", "Arm"]), 0);
    assert_eq!(features, ["Arm.bars: 2 (theorem)", "ThreadedBar.thread: 1 (theorem)"]);
}

#[test]
fn the_clip_is_used_in_the_base_and_the_lamp() {
    let uses = rows(ask(LAMP, &["--where-used", "Clip"]), 0);
    assert_eq!(uses, ["Base.clip: 1 (theorem)", "Lamp.base: further down (look-up)"]);
    assert_eq!(rows(ask(LAMP, &["--where-used", "Clip", "--root", "Arm"]), 0), [""; 0]);
}

#[test]
fn the_base_the_arm_and_the_disc_exceed_a_fifth_of_the_lamp() {
    let expected =
        ["base", "arm", "base.disc"].map(|path| format!("Lamp.{path}: always (theorem)"));
    assert_eq!(rows(ask(LAMP, &["--above", "20%", "--of", "weight"]), 0), expected);
}

#[test]
fn a_huge_tree_is_not_unfolded() {
    let level = |at: usize| {
        let parts = format!("part a : L{0}; part b : L{0};", at + 1);
        format!("part def L{at} {{ {parts} attribute m : MassValue = a.m + b.m; }}\n")
    };
    let model = (0..40).map(level).collect::<String>() + "part def L40 { attribute m = 1 [g]; }";
    assert_eq!(rows(ask(&model, &["--components"]), 0).len(), 80);
    // A quarter is exactly the share of the second level, so that does not exceed it.
    let heavy = rows(ask(&model, &["--above", "0.25", "--of", "m"]), 0);
    assert_eq!(heavy, ["a", "b"].map(|it| format!("L0.{it}: always: 549755813.888 kg (theorem)")));
}

#[test]
fn variants_are_looked_into() {
    let model = "\
        part def Turbo; part def Plain; part def Boosted { part turbo : Turbo; }
        part def Car {
            variation part engine { variant part small : Plain; variant part big : Boosted; }
        }";
    let uses = rows(ask(model, &["--where-used", "Turbo", "--root", "Car"]), 0);
    assert_eq!(uses, ["big.turbo: 1 (theorem)", "Car.engine: in a variant (look-up)"]);
}

#[test]
fn nothing_is_said_of_a_root_that_cannot_be_built() {
    let run = ask(&format!("part def Wheel;\n{CROWDED}"), &["--components"]);
    assert_eq!(run.json()["unbuildable"][0], "P::Crowded");
    assert_eq!(rows(run, 1), [""; 0]);
}

#[test]
fn a_bad_question_is_an_error() {
    for (arguments, message) in [
        (&["--where-used", "Clop"][..], "no type is named `Clop`"),
        (&["--above", "20", "--of", "weight"], "no share"),
        (&["--above", "20%", "--of", "mass"], "no number named `mass`"),
        (&["--within", "Base", "Base", "3", "2"], "no number is from 3 to 2"),
        (&["--components", "--features"], "cannot be used with"),
        (&["--isa", "Arm", "Base", "--root", "Lamp"], "drop --root"),
    ] {
        ask(LAMP, arguments).expect_error(2, &[message]);
    }
    for (view, message) in
        [("p.weight > 3 m", "dimension"), ("p : Clip )", "expected nothing more")]
    {
        ask(LAMP, &["--view", view]).expect_both(2, &[message], &["a view cannot be read"]);
    }
}

#[test]
fn axiom_1_entities_with_the_same_elements_are_identical() {
    let same = |other| format!("theorem t : forall x : Linkage, hardware(x) = {other}");
    assert_eq!(linkage_verdict(&same("(drive(x) and output(x))")), "proved");
    assert!(has_counterexample(&same("drive(x)")));
}

#[test]
fn axiom_2_a_view_has_the_elements_that_meet_its_predicate() {
    let heavy = rows(ask(LAMP, &["--view", "p.weight >= 0.3 lb"]), 0);
    assert_eq!(heavy, ["Base", "Arm", "disc"].map(|it| format!("{it}: in the view (theorem)")));
    assert_eq!(
        linkage_verdict("theorem t : forall x : Linkage, x.crank subtype pinned(x)"),
        "proved"
    );
}

#[test]
fn axiom_3_views_combine_by_union_into_the_whole() {
    let cover = |other| ask(LAMP, &["--view", "p : Clip", "--view", other, "--cover"]);
    assert_eq!(cover("p.weight >= 0.1 lb").expect(0, &[]).json()["holds"], true);
    assert!(
        rows(cover("p.weight > 0.1 lb"), 1).contains(&"cover: not always in it (theorem)".into())
    );
}

#[test]
fn axiom_4_a_feature_is_made_of_quantities() {
    let quantities = ask_theory("linkage", &["--quantities", "--root", "Foot"]);
    assert_eq!(quantities.json()["rows"][0]["type"], "count");
    assert_eq!(
        linkage_verdict(
            "value n : Foot -> Count\naxiom : forall f : Foot, f.n < 1\n\
        theorem t : forall f : Foot, f.n = 0"
        ),
        "proved"
    );
    let fault = "ThreadedBar: a feature contains a feature, `thread` (look-up)";
    assert_eq!(rows(ask(LAMP, &["--integrity", "--root", "Arm"]), 1), [fault]);
}

#[test]
fn axiom_5_a_part_is_made_of_features() {
    let features = rows(ask_theory("linkage", &["--features", "--root", "Ground"]), 0);
    assert_eq!(features, ["Ground.holes: 2 (theorem)", "Ground.feet: 2 (theorem)"]);
    assert_eq!(rows(ask_theory("linkage", &["--integrity"]), 0), [""; 0]);
    let model = "port def Hole; part def Pin; part def Hinge { part pin : Pin; port eye : Hole; }
        part def Door { part hinge : Hinge; }";
    let faults = [
        "Hinge: a part contains a part, `pin` (look-up)",
        "Hinge: it has both a part, `pin`, and a feature, `eye` (look-up)",
    ];
    assert_eq!(rows(ask(model, &["--integrity"]), 1), faults);
}

#[test]
fn axiom_6_a_subassembly_is_the_parts_that_meet_its_predicate() {
    let within = |set| format!("theorem t : forall x : Linkage, drive(x) subtype ({set})");
    assert_eq!(linkage_verdict(&within("x.parts and not Rocker")), "proved");
    assert!(has_counterexample(&within("Link")));
    let project = Project::empty();
    project.write("t.abd", "type A\nsubassembly s(x : A)\n");
    project.abd(&["check", "t.abd"]).expect(2, &["what selects its parts"]);
}

#[test]
fn axiom_7_subassemblies_cover_their_assembly() {
    assert_eq!(linkage_verdict("cover t : Linkage by output, drive"), "proved");
    assert!(has_counterexample("cover t : Linkage by drive, hardware"));
}

#[test]
fn axiom_8_a_type_ignores_values_and_takes_exactly_one_counterpart() {
    assert!(holds(&["--isa", "Tube", "Rod"]) && holds(&["--isa", "Rack", "Frame"]));
    assert!(!holds(&["--isa", "Plate", "Rod"]) && !holds(&["--isa", "Weight", "Rod"]));
    assert!(!holds(&["--isa", "Gear", "Lever"]), "a count is no ratio");
    assert!(!holds(&["--isa", "Tube", "Rod", "--by-name"]));
    assert!(holds(&["--isa", "Plate", "Plate", "--by-name"]));
}

#[test]
fn axiom_9_a_supertype_ignores_elements() {
    assert!(
        holds(&["--specializes", "Plate", "Rod"]) && holds(&["--generalizes", "Frame", "Rack"])
    );
    assert!(!holds(&["--specializes", "Frame", "Rack"]));
    assert!(
        holds(&["--specializes", "Tree", "Bush"]) && !holds(&["--specializes", "Bush", "Tree"])
    );
    let classes = rows(ask(SHAPES, &["--classify"]), 0);
    for row in ["Tube: is like Rod (look-up)", "Rack: specializes Weight, Frame (look-up)"] {
        assert!(classes.contains(&row.into()), "{classes:?}");
    }
    let declared = rows(ask(SHAPES, &["--specializations"]), 1);
    assert_eq!(declared, ["Bare: has no counterpart of rods (look-up)"]);
}

#[test]
fn axiom_10_a_range_ignores_the_number_of_values() {
    for (class, [least, most], verdict, code) in [
        ("Cylinder", ["2", "4"], "proved", 0),
        ("Cylinder", ["2", "3"], "open", 3),
        ("Economy", ["2", "3"], "proved", 0),
        ("Racing", ["2", "3"], "refuted", 1),
        ("Racing", ["4", "*"], "proved", 0),
    ] {
        let run = ask_theory("engine", &["--within", "Valved", class, least, most]);
        assert_eq!(run.expect(code, &[]).json()["verdict"], verdict, "{class} {least} {most}");
    }
    assert!(!holds(&["--within", "Frame", "Weight", "0", "9"]));
}
