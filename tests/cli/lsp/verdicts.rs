//! Diagnostics, hints and hovers, and which files form a model.

use serde_json::{Value, json};

use super::editor::{Editor, brief};
use super::{CART, FILE, THEORY, editing};
use crate::project::Project;

const NONE: [&str; 0] = [];

fn related(editor: &Editor, diagnostic: &Value) -> Vec<String> {
    let all = diagnostic["relatedInformation"].as_array().unwrap();
    editor.places(&all.iter().map(|it| it["location"].clone()).collect())
}

fn has(lines: &[String], parts: &[&str]) -> bool {
    lines.iter().any(|line| parts.iter().all(|part| line.contains(part)))
}

#[test]
fn each_edit_of_an_unsaved_buffer_gets_its_verdict() {
    let (_project, mut editor) = editing(FILE, CART);
    assert_eq!(editor.problems(FILE), NONE);
    let hints = editor.hints(FILE);
    assert!(has(&hints, &["12: 4 to 6 parts, m 12 to 16 kg"]), "{hints:?}");
    assert!(has(&hints, &["14: proved", "4 kg"]), "{hints:?}");

    editor.replace(FILE, "20 [kg]", "15 [kg]");
    assert_eq!(editor.problems(FILE), ["14 warning claim/open"]);
    let open = &editor.shown(FILE)[0];
    assert_eq!(related(&editor, open)[0], "cart.sysml:9:part wheels : Wheel[4..6]");
    assert!(
        open["relatedInformation"][0]["message"].as_str().unwrap().ends_with("size(wheels) = 6")
    );

    editor.replace(FILE, "15 [kg]", "10 [kg]");
    assert_eq!(editor.problems(FILE), ["14 error claim/refuted"]);
    let causes = related(&editor, &editor.shown(FILE)[0]);
    assert!(has(&causes, &[":5:attribute m"]) && has(&causes, &[":9:part wheels"]), "{causes:?}");
}

#[test]
fn a_design_that_cannot_be_built_names_the_lines_that_clash() {
    let crowded = CART.replace(
        "[4..6];",
        "[4..6];\npart front : Wheel[4] :> wheels;\npart back : Wheel[3] :> wheels;",
    );
    let (_project, mut editor) = editing(FILE, &crowded);
    let problems = editor.problems(FILE);
    assert!(has(&problems, &["6 error design/refuted"]), "{problems:?}");
    assert!(has(&problems, &["16 error claim/vacuous"]), "{problems:?}");
    for diagnostic in editor.shown(FILE) {
        let clash = related(&editor, &diagnostic);
        assert!(has(&clash, &[":10:part front"]) && has(&clash, &[":11:part back"]), "{clash:?}");
    }
}

#[test]
fn a_hover_has_the_type_the_multiplicity_the_ranges_and_the_assumptions() {
    let heavy = CART.replace("part cart : Cart;", "part cart : Cart { part :>> wheels; }");
    let (_project, mut editor) = editing(FILE, &heavy);
    let wheels = editor.hover(FILE, ":>> whe|els");
    for wanted in
        ["type: Wheel", "multiplicity: [4..6]", "P::cart.wheels: count 4 to 6; each has m 2 kg"]
    {
        assert!(wheels.contains(wanted), "{wheels}");
    }
    let mass = editor.hover(FILE, "c.|m <=");
    assert!(mass.starts_with("P::Cart::m\n") && mass.contains(".m: 12 to 16 kg"), "{mass}");
    assert!(editor.hover(FILE, "def Ca|rt").contains("It is pushed by hand."));
    assert!(editor.hover(FILE, "[k|g]").starts_with("SI::kilogram"));

    editor.replace(FILE, " = 2 [kg]", "");
    editor.replace(FILE, "<= 20", ">= 4");
    let claim = editor.hover(FILE, "sat|isfy");
    assert!(claim.contains("is proved") && claim.contains("nonnegative-mass"), "{claim}");
}

#[test]
fn a_buffer_hides_its_file_from_the_whole_workspace_until_it_is_closed() {
    let project = Project::empty();
    let wheel = "part def Wheel { attribute m : ISQ::MassValue = 2 [SI::kg]; }";
    project.write("parts/wheel.sysml", wheel);
    project.write(FILE, CART.replace("part def Wheel { attribute m : MassValue = 2 [kg]; }", ""));
    project.write("other.sysml", "part def Other;");
    let mut editor = Editor::start(&project);
    editor.open("other.sysml", "part def Other;");
    editor.open("parts/wheel.sysml", &wheel.replace("= 2", "= 9"));
    assert_eq!(editor.problems("other.sysml"), NONE);
    assert_eq!(
        editor.shown(FILE).iter().map(brief).collect::<Vec<_>>(),
        ["14 error claim/refuted"]
    );

    editor.close("parts/wheel.sysml");
    editor.hints("other.sysml");
    assert!(editor.shown(FILE).is_empty());

    project.write("parts/wheel.sysml", wheel.replace("= 2", "= 3"));
    let changes = json!([{"uri": editor.uri("parts/wheel.sysml"), "type": 2}]);
    editor.notify("workspace/didChangeWatchedFiles", json!({"changes": changes}));
    editor.hints("other.sysml");
    assert_eq!(brief(&editor.shown(FILE)[0]), "14 warning claim/open");
}

#[test]
fn abd_toml_chooses_the_files_and_the_options() {
    let project = Project::empty();
    project.write("abd.toml", "paths = ['model']\nroots = ['cart']\nclaims = ['m <= 13 [kg]']\n");
    project.write("model/cart.sysml", CART);
    project.write("notes/broken.sysml", "part part");
    let mut editor = Editor::start(&project);
    editor.open("model/cart.sysml", CART);
    assert_eq!(editor.problems("model/cart.sysml"), NONE);
    assert_eq!(brief(&editor.shown("abd.toml")[0]), "3 warning claim/open");
    assert!(editor.shown("notes/broken.sysml").is_empty());

    editor.open("notes/broken.sysml", "part part");
    assert_eq!(editor.problems("notes/broken.sysml"), ["1 error syntax"]);

    project.write("abd.toml", "paths = ['model']\nrots = ['cart']\n");
    editor.notify("textDocument/didSave", json!({"textDocument": {"uri": editor.uri("abd.toml")}}));
    assert_eq!(editor.problems("model/cart.sysml"), ["1 error input"]);
    assert_eq!(editor.hints("model/cart.sysml"), NONE);
    assert!(editor.shown("abd.toml")[0]["message"].as_str().unwrap().contains("rots"));
}

#[test]
fn theories_kerml_and_buffers_with_no_file_are_checked() {
    let (_project, mut editor) = editing("untitled:new.abd", THEORY);
    assert_eq!(editor.hints("untitled:new.abd"), ["6: proved"]);
    editor.replace("untitled:new.abd", "min 1", "min 3");
    assert_eq!(editor.problems("untitled:new.abd"), ["6 error claim/refuted"]);

    editor.open("a.kerml", "package K {\n  datatype Stars;\n  class C { feature s : Strs; }\n}");
    assert_eq!(editor.problems("a.kerml")[0], "3 error unresolved");
}
