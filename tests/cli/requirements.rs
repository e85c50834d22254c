//! `abd requirements` on SysML models.

use serde_json::{Value, json};

use crate::project::{Project, Run, named};

const LAMP: &str = "\
private import RequirementDerivation::*;
part def Piece { attribute m : MassValue; }
part def Base :> Piece;
part def Lamp {
    part base : Base;
    part arms : Piece[2];
    attribute m : MassValue = base.m + sum(arms.m);
}
";

pub fn limit(name: &str, subject: &str, constraint: &str) -> String {
    format!(
        "requirement {name} {{ subject s : {subject}; require constraint {{ {constraint} }} }}\n"
    )
}

fn derive(parent: &str, children: &[&str]) -> String {
    let ends: String = children.iter().map(|child| format!("end #derive ::> {child}; ")).collect();
    format!("#derivation connection {{ end #original ::> {parent}; {ends}}}\n")
}

fn lamp(declarations: &[String]) -> Project {
    Project::with_model(&(LAMP.to_owned() + &declarations.concat()))
}

/// The exit code and the report, with names as the package writes them.
fn report(project: &Project) -> (i32, Value) {
    let run = project.abd(&["requirements", "model.sysml", "--format", "json"]);
    (run.code, Run { stdout: run.stdout.replace("P::", ""), ..run }.json())
}

fn conflicts(report: &Value) -> Value {
    report["conflicts"].as_array().unwrap().iter().map(|it| it["between"].clone()).collect()
}

#[test]
fn the_values_that_a_design_chose_decide_only_whether_it_is_satisfied() {
    let project = Project::with_model(
        &[
            "part def Arm { attribute m : MassValue = 1 [kg]; }\n".to_owned(),
            limit("heavy", "Arm", "s.m > 2 [kg]"),
            limit("light", "Arm", "s.m < 5 [kg]"),
            limit("lighter", "Arm", "s.m < 4 [kg]"),
        ]
        .concat(),
    );
    let (code, report) = report(&project);
    assert_eq!((code, conflicts(&report)), (0, json!([])));
    let heavy = named(&report["requirements"], "heavy");
    assert_eq!([&heavy["satisfiable"], &heavy["satisfied"]], ["proved", "refuted"]);
    assert_eq!(named(&report["requirements"], "light")["trivial"], false);
    let [only] = &report["subsumptions"].as_array().unwrap()[..] else { panic!("{report:#}") };
    assert_eq!([&only["stronger"], &only["weaker"]], ["lighter", "light"]);
}

#[test]
fn a_requirement_on_a_type_of_part_counts_for_each_such_part() {
    let split = |most: &str| {
        let all = [
            limit("total", "Lamp", &format!("s.m <= {most} [kg]")),
            limit("each", "Piece", "s.m <= 1 [kg]"),
            derive("total", &["each"]),
        ];
        let (code, report) = report(&lamp(&all));
        (code, named(&report["requirements"], "total")["sufficient"].clone())
    };
    assert_eq!([split("3"), split("2.9")], [(0, json!("proved")), (1, json!("refuted"))]);
    let (code, report) = report(&lamp(&[
        limit("total", "Lamp", "s.m <= 3 [kg]"),
        limit("stable", "Base", "s.m > 3 [kg]"),
    ]));
    assert_eq!((code, conflicts(&report)), (1, json!([["total", "stable"]])));
    assert_eq!(report["conflicts"][0]["assumptions"], json!(["nonnegative-mass"]));
}

#[test]
fn requirements_that_are_assigned_to_different_parts_do_not_conflict() {
    let limits =
        [limit("heavy", "Piece", "s.m >= 2 [kg]"), limit("light", "Piece", "s.m <= 1 [kg]")]
            .concat();
    let assigned =
        |to| format!("part lamp : Lamp; satisfy heavy by lamp.base; satisfy light by lamp.{to};");
    assert_eq!(conflicts(&report(&lamp(&[limits.clone(), assigned("arms")])).1), json!([]));
    assert_eq!(
        conflicts(&report(&lamp(&[limits, assigned("base")])).1),
        json!([["heavy", "light"]])
    );
}

#[test]
fn prose_leaves_open_only_what_it_could_change() {
    let with_share = |most: &str| {
        let all = [
            limit("total", "Lamp", "s.m <= 3 [kg]"),
            limit("each", "Piece", &format!("s.m <= {most} [kg]")),
            "requirement tidy { doc /* It looks tidy. */ }".to_owned(),
            derive("total", &["each", "tidy"]),
        ];
        let (code, report) = report(&lamp(&all));
        let total = named(&report["requirements"], "total");
        (code, json!([total["sufficient"], total["faithful"]]))
    };
    assert_eq!(with_share("1"), (0, json!(["proved", "refuted"])));
    assert_eq!(with_share("2"), (0, json!(["unknown", "refuted"])));
}

#[test]
fn a_group_is_its_members_and_passes_on_its_assignment() {
    let (code, report) = report(&lamp(&["\
part lamp : Lamp { part :>> base { attribute :>> m = 2 [kg]; } }
requirement def Light { doc /* It is light. */ subject p : Piece; attribute most : MassValue;
    require constraint { p.m <= most } }
requirement <'S'> spec { subject l : Lamp;
    requirement <'S.1'> base : Light { subject p = l.base; attribute :>> most = 1.5 [kg]; }
    requirement stable { require constraint { l.base.m >= 1 [kg] } }
}
satisfy spec by lamp;\n"
        .to_owned()]));
    assert_eq!((code, report["requirements"].as_array().unwrap().len()), (1, 3));
    assert_eq!(named(&report["requirements"], "spec")["faithful"], "proved");
    let base = named(&report["requirements"], "spec::base");
    assert_eq!(
        [&base["id"], &base["text"], &base["satisfied"]],
        ["S.1", "It is light.", "refuted"]
    );
    assert_eq!(base["satisfaction"][0]["margin"]["max"], "-0.5");
    assert_eq!(named(&report["requirements"], "spec::stable")["assigned"], true);
    assert_eq!(report["subsumptions"], json!([]));
}

#[test]
fn the_members_of_a_group_are_about_what_it_is_assigned_to() {
    let group = |name: &str, constraint: &str| {
        let member =
            |name, text| format!("requirement {name} {{ require constraint {{ {text} }} }}");
        format!(
            "requirement {name} {{ subject s : Piece; {} {} }}",
            member("m", constraint),
            member("sane", "s.m < 9 [kg]")
        )
    };
    let groups = group("heavy", "s.m >= 2 [kg]") + &group("light", "s.m <= 1 [kg]");
    let assigned =
        |to| format!("part lamp : Lamp; satisfy heavy by lamp.base; satisfy light by lamp.{to};");
    assert_eq!(conflicts(&report(&lamp(&[groups.clone(), assigned("arms")])).1), json!([]));
    assert_eq!(
        conflicts(&report(&lamp(&[groups, assigned("base")])).1),
        json!([["heavy::m", "light::m"]])
    );
}

#[test]
fn a_satisfy_or_a_require_that_binds_values_is_a_requirement_of_its_own() {
    let (_, report) = report(&lamp(&["\
requirement def Light { subject p : Piece; attribute most : MassValue; require constraint { p.m <= most } }
requirement any : Light;
requirement spec { subject l : Lamp; require any { subject p = l.base; attribute :>> most = 2 [kg]; } }
part lamp : Lamp;
satisfy requirement tight : Light by lamp.base { attribute :>> most = 1 [kg]; }\n".to_owned()]));
    assert_eq!(named(&report["requirements"], "spec")["faithful"], "proved");
    assert_eq!(named(&report["requirements"], "spec::any")["parameters"][0]["name"], "Lamp.base.m");
    assert_eq!(named(&report["requirements"], "tight")["assigned_to"], json!(["lamp::base"]));
}

#[test]
fn metadata_gives_the_class_the_poster_and_the_versions() {
    let (_, report) = report(&lamp(&[r#"
metadata def Info { attribute category : String; attribute customer : String; attribute version : String;
    attribute created : String; attribute risk : String; }
requirement <'R1'> newer { @Info { version = "B"; created = "2026-02-01"; category = "cost"; customer = "Acme"; risk = "high"; } }
requirement older { @Info { version = "A"; } }
package Old { requirement <'R1'> early { @Info { version = "A"; created = "2026-01-31T23:00:00Z"; } } }
"#.to_owned()]));
    let newer = named(&report["requirements"], "newer");
    assert_eq!(
        [&newer["posted_by"], &newer["origin"], &newer["classes"][0]],
        ["Acme", "external", "cost"]
    );
    assert_eq!(newer["notes"], json!([["Info.risk", "high"]]));
    assert_eq!(newer["supersedes"], json!(["Old::early"]));
    assert_eq!(named(&report["requirements"], "older")["latest"], true);
}

#[test]
fn cycles_and_two_parents_are_reported_with_their_chains() {
    let all = "requirement a; requirement b; requirement c; requirement d;\n".to_owned();
    let project =
        lamp(&[all.clone(), derive("a", &["b"]), derive("b", &["c"]), derive("c", &["a"])]);
    let chain = "`P::a` decomposes `P::c`, which decomposes `P::b`, which decomposes `P::a`";
    project.abd(&["requirements", "model.sysml"]).expect(2, &[chain]);
    let (code, report) = report(&lamp(&[all, derive("a", &["d"]), derive("b", &["d"])]));
    assert_eq!((code, &report["integrity"][0]["chain"]), (0, &json!(["d", "a", "b"])));

    project.write(
        "v.abd",
        "requirement a supersedes b\nrequirement b supersedes a\nrequirement c within e",
    );
    let faults = ["`a` supersedes `b`, which supersedes `a`", "no requirement is named `e`"];
    project.abd(&["requirements", "v.abd"]).expect(2, &faults);
}

#[test]
fn a_large_set_is_split_by_its_parameters_and_its_laws() {
    let attributes: String = (0..60).map(|at| format!("attribute v{at} : Real; ")).collect();
    let mut model =
        format!("part def Plant {{ {attributes} attribute both : Real = v3 + v50; }}\n");
    model.extend((0..60).map(|at| limit(&format!("r{at}"), "Plant", &format!("s.v{at} <= 1"))));
    model += &(limit("enough", "Plant", "s.both > 2") + &limit("high", "Plant", "s.v7 > 1"));
    let (_, report) = report(&Project::with_model(&model));
    assert_eq!(conflicts(&report), json!([["r7", "high"], ["r3", "r50", "enough"]]));
    assert_eq!(
        [&report["conflicts"][1]["minimal"], &report["all_conflicts_found"]],
        [&json!("proved"), &json!(true)]
    );
}

#[test]
fn the_certificate_holds_each_answer_and_is_tied_to_the_model() {
    let model = |most: &str| {
        let bulb = "part def Bulb { attribute m : MassValue = 1 [kg]; }\n".to_owned();
        [
            bulb,
            limit("a", "Bulb", &format!("s.m < {most} [kg]")),
            limit("b", "Bulb", "s.m > 3 [kg]"),
            limit("c", "Bulb", "s.m > 2 [kg]"),
        ]
        .concat()
    };
    let project = Project::with_model(&model("2.5"));
    project.abd(&["requirements", "model.sysml", "--certificate", "one", "-j", "1"]).expect(1, &[]);
    project
        .abd(&["requirements", "model.sysml", "--certificate", "four", "-j", "4"])
        .expect(1, &[]);
    assert_eq!(project.read("one"), project.read("four"));
    let shown =
        project.abd(&["verify", "one", "model.sysml", "--format", "json"]).expect(0, &[]).json();
    assert_eq!(named(&shown["designs"], "P::Bulb meeting P::a, P::b")["consistent"], "refuted");
    assert_eq!(named(&shown["designs"], "P::Bulb meeting P::b")["consistent"], "proved");
    assert_eq!(named(&shown["claims"], "P::c follows from P::b")["verdict"], "proved");
    project.set_model(&model("2.6"));
    project.abd(&["verify", "one", "model.sysml"]).expect(1, &["Rejected"]);
}

#[test]
fn the_matrix_keeps_formulas_as_text() {
    let project = Project::empty();
    let theory = r#"requirement '=1+1' " @SUM(A1), \"x\";-2" id "+7" customer "a-b""#;
    project.write("r.abd", theory);
    project.abd(&["requirements", "r.abd", "--matrix", "m.csv"]).expect(0, &[]);
    let matrix = project.read("m.csv");
    let rows: Vec<_> =
        csv::Reader::from_reader(matrix.as_bytes()).records().map(Result::unwrap).collect();
    let cells = [0, 1, 6, 8].map(|column| &rows[0][column]);
    assert_eq!(cells, ["'=1+1", "'+7", " '@SUM(A1), \"x\";'-2", "a-b"]);
    project
        .abd(&["requirements", "r.abd", "--matrix", "r.abd"])
        .expect_error(2, &["would replace"]);
    project
        .abd(&["requirements", "r.abd", "--show", "x"])
        .expect_error(2, &["no requirement is named `x`"]);
}

const SAT: &str = "\
private import RequirementDerivation::*;
part def Unit { attribute m : MassValue; }
part def Sat {
    part bus : Unit;
    part radio : Unit { :>> m = 2 [kg]; }
    attribute margin = 1.2;
    attribute hull : MassValue = 8 [kg];
    attribute dry : MassValue = hull * 2;
    attribute m : MassValue = margin * (bus.m + radio.m + hull);
}
";

#[test]
fn a_decomposition_uses_the_constants_that_no_share_could_limit() {
    let sufficient = |shares: &[&str]| {
        let mut model = SAT.to_owned() + &limit("whole", "Sat", "s.m <= 120 [kg]");
        let names = &["a", "b", "c"][..shares.len()];
        for (name, share) in names.iter().zip(shares) {
            model += &limit(name, "Sat", share);
        }
        let (_, report) = report(&Project::with_model(&(model + &derive("whole", names))));
        named(&report["requirements"], "whole")["sufficient"].clone()
    };
    let radio = "s.radio.m <= 2 [kg]";
    assert_eq!(sufficient(&["s.bus.m <= 90 [kg]", radio]), "proved");
    assert_eq!(sufficient(&["s.bus.m <= 91 [kg]", radio]), "refuted");
    // The radio has no share.
    assert_eq!(sufficient(&["s.bus.m <= 90 [kg]"]), "refuted");
    // The hull has a share, directly or through a value that it gives, so its own mass is not used.
    assert_eq!(sufficient(&["s.bus.m <= 90 [kg]", radio, "s.hull <= 9 [kg]"]), "refuted");
    assert_eq!(sufficient(&["s.bus.m <= 90 [kg]", radio, "s.dry <= 18 [kg]"]), "refuted");
    assert_eq!(sufficient(&["s.bus.m <= 89 [kg]", radio, "s.dry <= 18 [kg]"]), "proved");
}

#[test]
fn a_requirement_is_verified_by_each_use_of_a_case_and_through_its_group() {
    let model = [
        limit("member", "Sat", "s.hull <= 9 [kg]"),
        limit("alone", "Sat", "s.margin <= 2"),
        "requirement group { subject s : Sat; require member; }
         part sat : Sat;
         verification def Test { subject s : Sat; objective { verify group; } }
         verification early : Test { subject s = sat; }
         verification late : Test { subject s = sat; }"
            .into(),
    ];
    let (_, report) = report(&Project::with_model(&(SAT.to_owned() + &model.concat())));
    let verified_by = |name| named(&report["requirements"], name)["verified_by"].clone();
    assert_eq!(verified_by("group"), json!(["early", "late"]));
    assert_eq!(verified_by("member"), json!(["early", "late"]));
    assert_eq!(verified_by("alone"), json!([]));
}
