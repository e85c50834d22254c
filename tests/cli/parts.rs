//! `abd parts`.

use serde_json::{Value, json};

use crate::project::{CART, CROWDED, Project};

fn rows(model: &str, options: &[&str]) -> Vec<Value> {
    let arguments = [&["parts", "model.sysml", "--format", "json"], options].concat();
    let report = Project::with_model(model).abd(&arguments).expect(0, &[]).json();
    report["trees"][0]["rows"].as_array().unwrap().clone()
}

fn paths(rows: &[Value]) -> Vec<&Value> {
    rows.iter().map(|row| &row["path"]).collect()
}

#[test]
fn rows_have_paths_counts_and_values() {
    let model = format!("{CART} part def Train {{ part carts : Cart[2..*]; part lead : Cart; }}");
    let all = rows(&model, &["--root", "Train"]);
    assert_eq!(paths(&all), ["", "carts", "carts.wheels", "lead"]);
    assert_eq!(all[2]["count"], json!({"min": "4", "max": "6"}));
    assert_eq!(all[2]["total"], json!({"min": "8", "max": "*"}));
    assert_eq!(all[1]["values"], json!([{"name": "m", "min": "12", "max": "16", "unit": "kg"}]));
    assert_eq!(all[3]["same_as"], "carts");
    assert_eq!(paths(&rows(&model, &["--root", "Train", "--depth", "1"])), ["", "carts", "lead"]);
}

#[test]
fn a_part_in_a_collection_is_counted_once() {
    let all =
        rows("part def W; part def A { part set : W[4]; part one : W :> set; }", &["--root", "A"]);
    assert_eq!([&all[1]["count"]["max"], &all[2]["count"]["max"]], ["3", "1"]);
    assert_eq!(all[2]["subsets"], json!(["set"]));
}

#[test]
fn repeats_and_recursion_are_folded() {
    let level = |n| format!("part def L{n} {{ part a : L{0}; part b : L{0}; }}\n", n + 1);
    let doubling = (0..30).map(level).collect::<String>() + "part def L30;";
    let all = rows(&doubling, &["--root", "L0"]);
    assert_eq!((all.len(), &all[0]["parts"]["max"]), (61, &json!("2147483646")));
    let all = rows("part def Folder { part inner : Folder[0..2]; }", &["--root", "Folder"]);
    assert_eq!((all.len(), &all[1]["same_as"]), (2, &json!("")));
}

#[test]
fn an_unbuildable_root_has_a_clash_and_no_tree() {
    let project = Project::with_model(&format!("{CART}{CROWDED}"));
    let run = project.abd(&["parts", "model.sysml", "--root", "Crowded"]);
    assert!(!run.expect(1, &["cannot be built"]).stdout.contains("in all"));
    project.abd(&["parts", "model.sysml", "--claim", "true"]).expect_error(2, &["abd check"]);
}
