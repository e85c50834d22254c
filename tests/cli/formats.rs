//! JUnit and SARIF, against what `junit-10.xsd` and the SARIF 2.1.0 schema require and allow.

use std::collections::BTreeMap;

use quick_xml::events::Event;
use serde_json::{Value, json};

use crate::project::{CART, CRAMMED, CROWDED, Project};
use crate::reports::zipped;

/// One of each finding, with names that need escaping.
fn troubled() -> Project {
    Project::with_model(&format!(
        "{CART}{CRAMMED}
        requirement '<a> & \"b\"\u{1}' {{ subject c : Cart; require constraint {{ c.m < 13 [kg] }} }}
        requirement prose {{ doc /* Words. */ }}
        satisfy '<a> & \"b\"\u{1}' by cart; satisfy prose by cart;
        part def Van {{ attribute a = missing; }}"
    ))
}

struct Element {
    name: String,
    parent: String,
    attributes: BTreeMap<String, String>,
}

fn elements(xml: &str) -> Vec<Element> {
    assert!(!xml.contains(|c: char| c.is_control() && c != '\n'));
    let (mut reader, mut open, mut all) =
        (quick_xml::Reader::from_str(xml), vec![String::new()], Vec::new());
    let text = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).unwrap();
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) => {
                let attributes = tag.attributes().map(Result::unwrap);
                let attributes =
                    attributes.map(|a| (text(a.key.0), a.unescape_value().unwrap().into()));
                let (name, parent) = (text(tag.name().0), open.last().unwrap().clone());
                open.push(name.clone());
                all.push(Element { name, parent, attributes: attributes.collect() });
            }
            Event::End(_) => _ = open.pop(),
            Event::Eof if open.len() == 1 => return all,
            Event::Eof | Event::Empty(_) => panic!("unexpected markup in {xml}"),
            _ => {}
        }
    }
}

#[test]
fn junit_keeps_to_its_schema_and_counts_its_cases() {
    let run = troubled().check(&["--format", "junit"]);
    let all = elements(&run.expect(2, &["model.sysml:9"]).stdout);
    for Element { name, parent, attributes } in &all {
        let (within, required, optional): (_, &[&str], &[&str]) = match &**name {
            "testsuites" => ("", &[], &["name", "tests", "failures", "errors"]),
            "testsuite" => ("testsuites", &["name", "tests", "failures", "errors"], &["skipped"]),
            "testcase" => ("testsuite", &["name"], &["classname"]),
            "failure" | "error" | "skipped" => ("testcase", &[], &["type", "message"]),
            "system-out" => ("testcase", &[], &[]),
            _ => panic!("the schema has no <{name}>"),
        };
        assert_eq!(parent, within);
        assert!(required.iter().all(|key| attributes.contains_key(*key)), "<{name}>");
        assert!(
            attributes.keys().all(|key| [required, optional].concat().contains(&&**key)),
            "<{name}>"
        );
    }
    let count = |name| all.iter().filter(|element| element.name == name).count();
    for (total, element) in [("tests", "testcase"), ("failures", "failure"), ("errors", "error")] {
        assert_eq!(all[0].attributes[total], count(element).to_string());
    }
    assert_eq!(["failure", "error", "skipped"].map(count), [2, 1, 1]);
    let names = all.iter().filter_map(|element| element.attributes.get("name"));
    assert_eq!(names.filter(|name| name.starts_with("P::<a> & \"b\"")).count(), 1);
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

#[test]
fn sarif_has_what_its_schema_requires_and_places_each_result() {
    let project = troubled();
    project.write("my models/a#1.sysml", project.read("model.sysml"));
    let log = project.abd(&["check", "my models", "--format", "sarif"]).expect(2, &[]).json();
    assert_eq!(log["version"], "2.1.0");
    let [run] = list(&log["runs"]) else { panic!("not one run") };
    assert_eq!(run["tool"]["driver"]["name"], "abd");
    let rules: Vec<&Value> =
        list(&run["tool"]["driver"]["rules"]).iter().map(|rule| &rule["id"]).collect();
    assert_eq!(rules, ["claim/open", "design/refuted", "input/unresolved"]);
    assert_eq!(list(&run["results"]).len(), 3);
    for result in list(&run["results"]) {
        assert!(rules.contains(&&result["ruleId"]) && result["message"]["text"].is_string());
        assert_eq!(result["level"], "error");
        for location in
            [&result["locations"][0]].into_iter().chain(list(&result["relatedLocations"]))
        {
            let place = &location["physicalLocation"];
            assert_eq!(place["artifactLocation"]["uri"], "my%20models/a%231.sysml");
            assert!(
                ["startLine", "startColumn"]
                    .iter()
                    .all(|key| place["region"][key].as_u64() >= Some(1))
            );
        }
    }
}

#[test]
fn with_a_baseline_only_regressions_fail() {
    let project = Project::with_model(&format!("{CART}{CROWDED}"));
    project.check(&["--baseline", "base", "--write-baseline"]);
    let failures = |code| {
        let run = project.check(&["--baseline", "base", "--format", "junit"]);
        elements(&run.expect(code, &[]).stdout)[0].attributes["failures"].clone()
    };
    assert_eq!(failures(0), "0");
    project.set_model(&format!("{}{CROWDED}", CART.replace("2 [kg]", "3 [kg]")));
    assert_eq!(failures(1), "1");
    let log = project.check(&["--baseline", "base", "--format", "sarif"]).json();
    let errors =
        list(&log["runs"][0]["results"]).iter().filter(|result| result["level"] == "error");
    assert_eq!(errors.map(|result| &result["ruleId"]).collect::<Vec<_>>(), ["baseline/regression"]);
    let change = &project.report(&["--baseline", "base"]).1["changes"][0];
    assert_eq!([&change["before"], &change["after"]], ["proved", "open"]);
}

fn sarif(project: &Project, arguments: &[&str]) -> Value {
    project.abd(&[&["check", "--format", "sarif"], arguments].concat()).json()["runs"][0].take()
}

fn place_of(result: &Value) -> &Value {
    &result["locations"][0]["physicalLocation"]
}

#[test]
fn sarif_has_what_github_requires() {
    let project = Project::with_model(&format!("{CART}part def A {{ part a : '{{0}}'; }}\n"));
    let run = sarif(&project, &["model.sysml", "--root", "Mistyped"]);
    for rule in list(&run["tool"]["driver"]["rules"]) {
        assert!(rule["fullDescription"]["text"].is_string() && rule["help"]["text"].is_string());
    }
    let [first, second] = list(&run["results"]) else { panic!("not two results in {run:#}") };
    assert_eq!(first["message"]["text"], "cannot find `{{0}}`");
    let region = json!({"startLine": 10, "startColumn": 23, "endLine": 10, "endColumn": 28});
    assert_eq!(place_of(first)["region"], region);
    assert_eq!(place_of(second)["artifactLocation"]["uri"], "model.sysml");
}

#[test]
fn a_result_in_an_archive_is_placed_in_the_archive() {
    let run = sarif(&zipped(include_str!("../models/pump.xmi")), &["model.mdzip"]);
    let result = &run["results"][0];
    assert_eq!(place_of(result)["artifactLocation"]["uri"], "model.mdzip");
    assert!(result["message"]["text"].as_str().unwrap().contains("of the archive's entry"));
}

#[test]
fn sarif_has_at_most_25000_results() {
    let imports: String = (0..25_001).map(|at| format!("private import M{at};\n")).collect();
    let run = sarif(&Project::with_model(&(imports + "part def A;")), &["model.sysml"]);
    let results = list(&run["results"]);
    assert_eq!((results.len(), &results[24_999]["ruleId"]), (25_000, &json!("report/cut")));
}
