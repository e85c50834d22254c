//! The competency questions of "A Requirement Ontology for Engineering Design", section 3.1, put to
//! the desk lamp. Where its section 6 prints an answer, that is the answer expected here.
//! `query.rs` has the other questions on product structure: 1, 2, 5 and 6.

use serde_json::{Value, json};

use crate::project::{Project, REPOSITORY, Run, named};

const LAMP: &str = "DeskLamp::";

/// The desk lamp, with more declarations after it.
fn lamp(more: &str) -> Project {
    let theory = std::fs::read_to_string(format!("{REPOSITORY}/theories/lamp.abd")).unwrap();
    let project = Project::empty();
    project.write("lamp.abd", theory + more);
    project
}

/// Its parts and laws with other requirements in place of its own.
fn bare_lamp(requirements: &str) -> Project {
    let project = lamp("");
    let theory = project.read("lamp.abd");
    project.write(
        "lamp.abd",
        theory.split("\nrequirement ").next().unwrap().to_owned() + requirements,
    );
    project
}

/// The JSON report of a command, with names as the theory writes them.
fn ask(project: &Project, command: &str, arguments: &[&str]) -> Value {
    let run = project.abd(&[&[command, "lamp.abd", "--format", "json"], arguments].concat());
    assert_ne!(run.code, 2, "{run:?}");
    Run { stdout: run.stdout.replace(LAMP, ""), ..run }.json()
}

fn about(project: &Project, name: &str) -> Value {
    named(&ask(project, "requirements", &["--show", name])["requirements"], name).clone()
}

fn kept(project: &Project, arguments: &[&str]) -> Value {
    let report = ask(project, "requirements", arguments);
    report["requirements"].as_array().unwrap().iter().map(|it| it["name"].clone()).collect()
}

const FIGURE_4: &str = r#"
requirement r1 customer "a12" for l : Lamp shows l.weight < 2 lb
requirement r11 decomposes r1 designer "a7" for l : Lamp shows l.base.weight <= 1.3 lb
requirement r12 decomposes r1 for l : Lamp shows l.arm.weight < 0.3 lb
requirement r13 decomposes r1 for l : Lamp shows l.head.weight <= 0.4 lb
"#;

#[test]
fn refinement_1_the_shares_are_enough_and_do_not_preserve_the_meaning() {
    let r1 = about(&bare_lamp(FIGURE_4), "r1");
    assert_eq!((&r1["sufficient"], &r1["faithful"]), (&json!("proved"), &json!("refuted")));
    assert_ne!(r1["counterexample"]["choices"], json!([]));

    // 1.3 + 0.3 + 0.4 is under 2 only because one bound is strict.
    let r1 = about(&bare_lamp(&FIGURE_4.replace("< 0.3", "<= 0.3")), "r1");
    assert_eq!(r1["sufficient"], "refuted");
    assert_eq!(named(&r1["counterexample"]["values"], "weight")["value"], "0.90718474");
}

#[test]
fn refinement_2_a_looser_limit_is_redundant() {
    let project =
        bare_lamp(&format!("{FIGURE_4}requirement r2 for l : Lamp shows l.weight < 2.2 lb"));
    let report = ask(&project, "requirements", &[]);
    let [only] = &report["subsumptions"].as_array().unwrap()[..] else { panic!("{report:#}") };
    assert_eq!((&only["stronger"], &only["weaker"]), (&json!("r1"), &json!("r2")));
}

#[test]
fn refinement_3_what_the_customer_posts_is_explicit_and_its_shares_are_derived() {
    let project = bare_lamp(FIGURE_4);
    assert_eq!(about(&project, "r1")["explicit"], "proved");
    assert_eq!(about(&project, "r11")["explicit"], "refuted");
    let posted = bare_lamp(&FIGURE_4.replace("designer", "customer"));
    assert_eq!(about(&posted, "r11")["explicit"], "proved");
}

#[test]
fn a_faithful_decomposition_of_an_explicit_requirement_is_explicit() {
    let project = bare_lamp(
        "\nrequirement r for l : Lamp shows 1.9 lb <= l.weight and l.weight <= 2.1 lb
requirement floor_ decomposes r for l : Lamp shows l.weight >= 1.9 lb
requirement ceiling decomposes r for l : Lamp shows l.weight <= 2.1 lb",
    );
    assert_eq!(about(&project, "r")["faithful"], "proved");
    assert_eq!(about(&project, "ceiling")["explicit"], "proved");
}

#[test]
fn traceability_1_and_2_decompositions_and_source() {
    let lower = "requirement r21 decomposes r11\nrequirement r22 decomposes r11
requirement r23 decomposes r12\nrequirement r24 decomposes r12";
    let project = bare_lamp(&format!("{FIGURE_4}{lower}"));
    let all = json!(["r11", "r12", "r13", "r21", "r22", "r23", "r24"]);
    assert_eq!(about(&project, "r1")["descendants"], all);
    assert_eq!(about(&project, "r24")["source"], "r1");
}

#[test]
fn traceability_3_and_4_who_posted_it_and_from_where() {
    let project = bare_lamp(FIGURE_4);
    for (name, poster, origin) in [("r1", "a12", "external"), ("r11", "a7", "internal")] {
        let requirement = about(&project, name);
        assert_eq!([&requirement["posted_by"], &requirement["origin"]], [poster, origin]);
    }
}

#[test]
fn satisfaction_1_a_requirement_against_the_laws_is_not_satisfiable() {
    let project = lamp("requirement red for b : Base shows b.colour = \"red\"");
    assert_eq!(about(&project, "red")["satisfiable"], "refuted");
    assert_eq!(about(&project, "light_enough")["satisfiable"], "proved");
}

#[test]
fn satisfaction_2_two_requirements_conflict() {
    let project =
        bare_lamp(&format!("{FIGURE_4}requirement r4 for l : Lamp shows l.weight > 3 lb"));
    let conflicts = ask(&project, "requirements", &[])["conflicts"].clone();
    let sets: Value =
        conflicts.as_array().unwrap().iter().map(|it| it["between"].clone()).collect();
    assert_eq!(sets, json!([["r1", "r4"], ["r11", "r12", "r13", "r4"]]));
}

#[test]
fn satisfaction_3_which_are_satisfied_and_which_violated() {
    let project = lamp("");
    let report = ask(&project, "requirements", &[]);
    let all = report["requirements"].as_array().unwrap();
    let violated: Vec<_> = all.iter().filter(|it| it["satisfied"] != "proved").collect();
    let [arm] = violated[..] else { panic!("{violated:#?}") };
    assert_eq!([&arm["name"], &arm["satisfied"]], ["arm_share", "refuted"]);
    // 0.02 lb.
    assert_eq!(arm["satisfaction"][0]["margin"]["max"], "-0.0090718474");
    for class in ["physical", "structural", "performance", "functional", "cost"] {
        assert_ne!(kept(&project, &["--class", class]), json!([]), "{class}");
    }
}

#[test]
fn versions_1_and_2_the_latest_and_the_older_ones() {
    let project =
        lamp("requirement arm_share_c supersedes arm_share_b for a : Arm shows a.weight < 0.34 lb");
    assert_eq!(about(&project, "arm_share_b")["latest"], false);
    let newest = about(&project, "arm_share_c");
    assert_eq!(newest["latest"], true);
    assert_eq!(newest["older_versions"], json!(["arm_share_b", "arm_share"]));
    assert_eq!(newest["parents"], json!(["light_enough"]));
}

#[test]
fn versions_3_whether_a_change_keeps_the_set_consistent() {
    assert_eq!(about(&lamp(""), "arm_share_b")["keeps_consistent"], "proved");
    let project =
        lamp("requirement heavy_arm supersedes arm_share_b for a : Arm shows a.weight >= 2 lb");
    assert_eq!(about(&project, "heavy_arm")["keeps_consistent"], "refuted");
    let conflicts = &ask(&project, "requirements", &[])["conflicts"];
    assert_eq!(conflicts[0]["between"], json!(["light_enough", "heavy_arm"]));
}

#[test]
fn parts_1_to_3_the_requirements_on_a_part_and_their_parameters() {
    let project = bare_lamp(FIGURE_4);
    assert_eq!(kept(&project, &["--part", "Lamp.arm"]), json!(["r1", "r12"]));
    assert_eq!(kept(&project, &["--part", "Cover"]), json!([]));
    let domain = json!(["Lamp.weight", "Lamp.base.weight", "Lamp.arm.weight", "Lamp.head.weight"]);
    assert_eq!(about(&project, "r1")["domain"], domain);

    // A parameter of a feature counts for the part that has the feature.
    let parameters = &about(&lamp(""), "cord_hole")["parameters"];
    assert_eq!(
        parameters,
        &json!([{"name": "Arm.holes.diameter", "part": "Arm", "part_type": "Arm"}])
    );
}

#[test]
fn structure_3_and_4_the_constraints_on_a_part_and_on_one_of_its_parameters() {
    let project = lamp("");
    let on_base = json!(["light_enough", "base_share_b", "three_pieces", "stands", "dark_base"]);
    assert_eq!(kept(&project, &["--part", "Base"]), on_base);
    assert_eq!(kept(&project, &["--part", "Base", "--parameter", "colour"]), json!(["dark_base"]));
}
