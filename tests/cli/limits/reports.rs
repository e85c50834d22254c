//! How much `abd parts`, `abd query` and the review page show.

use serde_json::Value;

use super::{capped, each, ends_between};
use crate::html::contents;
use crate::project::{CART, Project, named};

#[test]
fn the_depth_of_a_parts_tree() {
    let chain = each(1001, |at| format!("part def D{at} {{ part p : D{}; }}", at + 1));
    let project = Project::with_model(&(chain + "part def D1001;"));
    let tree = capped(&project, "parts model.sysml --depth 1000 --format json").json();
    assert_eq!(tree["trees"][0]["rows"].as_array().unwrap().len(), 1001);
    capped(&project, "parts model.sysml --depth 1001").expect_error(2, &["1000"]);
}

#[test]
#[ignore = "it lists two million rows twice"]
fn the_rows_of_parts_trees() {
    let assembly =
        format!("part def L; part def B {{ {} }}", each(998, |at| format!("part a{at} : L;")));
    ends_between("parts a.sysml", [2000, 2001], |roots| {
        assembly.clone() + &each(roots, |at| format!("part def D{at} {{ part b : B; }}"))
    });
}

#[test]
#[ignore = "it takes fifty million steps"]
fn the_steps_of_a_classification() {
    ends_between("query a.abd --classify --by-name", [2000, 3000], |types| {
        each(types, |at| format!("type T{at}\nvalue v{at} : T{at} -> Mass\n"))
    });
}

fn page(model: &str) -> Value {
    let project = Project::with_model(model);
    capped(&project, "check model.sysml --html page.html").expect(0, &[]);
    contents(&project)
}

/// A definition with this many parts, and a connection for each pair.
fn assembly(name: &str, parts: usize, pairs: impl Iterator<Item = (usize, usize)>) -> String {
    let connections: String = pairs.map(|(a, b)| format!("connect p{a} to p{b};")).collect();
    format!("part def {name} {{ {} {connections} }}", each(parts, |at| format!("part p{at};")))
}

fn chain(parts: usize) -> impl Iterator<Item = (usize, usize)> {
    (1..parts).map(|at| (at - 1, at))
}

fn all_pairs(parts: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..parts).flat_map(move |a| (a + 1..parts).map(move |b| (a, b)))
}

/// How many items of a list on the page have something under a key.
fn having(list: &Value, key: &str) -> usize {
    list.as_array().unwrap().iter().filter(|item| !item[key].is_null()).count()
}

#[test]
fn the_boxes_and_lines_of_a_diagram() {
    for (parts, boxes) in [(34, 35), (35, 36), (36, 36)] {
        let page = page(&assembly("A", parts, chain(0)));
        let drawn = &named(&page["designs"], "P::A")["blocks"]["boxes"];
        assert_eq!(1 + drawn.as_array().unwrap().len(), boxes);
    }
    let drawn = |model: String| having(&page(&model)["kinds"], "links");
    assert_eq!([36, 37].map(|parts| drawn(assembly("A", parts, chain(parts)))), [1, 0]);
    assert_eq!([60, 61].map(|lines| drawn(assembly("A", 12, all_pairs(12).take(lines)))), [1, 0]);
}

#[test]
#[ignore = "it lays out over 160 networks"]
fn the_diagrams_of_one_page() {
    // Each network has 30 boxes and 30 lines, and the one shape of their block diagrams has 61.
    let shortcuts: Vec<_> = all_pairs(30).filter(|(a, b)| a + 1 < *b).collect();
    let shaped = |at| assembly(&format!("A{at}"), 30, chain(30).chain([shortcuts[at]]));
    let drawn = |count| having(&page(&each(count, shaped))["kinds"], "links");
    assert_eq!([83, 84].map(drawn), [83, 83]);
}

#[test]
fn the_evidence_on_one_page() {
    for count in [200, 201] {
        let claimed =
            |at| format!("part c{at} : Cart {{ attribute n = {at}; }} satisfy limit by c{at};");
        let page = page(&(CART.to_owned() + &each(count - 1, claimed)));
        assert_eq!(page["claims"].as_array().unwrap().len(), count);
        assert_eq!(["claims", "designs"].map(|list| having(&page[list], "evidence")), [200; 2]);
    }
}
