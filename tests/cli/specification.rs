//! Runs the example of each rule in `docs/meaning`, whose comments are those of `meaning.rs`.
//! A `console` example is run by `docs.rs`, as on any other page.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use rayon::prelude::*;

use crate::meaning::faults_of_model;
use crate::project::{Project, REPOSITORY};

/// Each page, with the prefix of its ids.
const PAGES: [(&str, &str); 9] = [
    ("structure", "STR"),
    ("values", "VAL"),
    ("expressions", "EXP"),
    ("functions", "FUN"),
    ("requirements", "REQ"),
    ("cases", "CAS"),
    ("machines", "MAC"),
    ("assumptions", "ASM"),
    ("unchecked", "UNC"),
];

/// The line of the overview's package that an example replaces.
const PLACEHOLDER: &str = "// The example goes here.";

struct Rule {
    id: String,
    /// All that follows the id, up to the next rule.
    text: String,
}

fn read(page: &str) -> String {
    fs::read_to_string(Path::new(REPOSITORY).join("docs").join(page)).unwrap()
}

fn rules(page: &str) -> Vec<Rule> {
    let text = read(&format!("meaning/{page}.md"));
    let mut rules = Vec::new();
    for section in text.split("\n### ").skip(1) {
        let (id, text) = section.split_once('\n').unwrap();
        rules.push(Rule { id: id.to_owned(), text: text.to_owned() });
    }
    rules
}

fn examples(text: &str) -> Vec<&str> {
    text.split("```sysml\n").skip(1).map(|rest| rest.split_once("```").unwrap().0).collect()
}

fn faults_of_example(example: &str) -> Vec<String> {
    let source = examples(&read("meaning.md"))[0].replace(PLACEHOLDER, example);
    let project = Project::empty();
    project.write("example.sysml", &source);
    faults_of_model(&project.path("example.sysml"), &source)
}

#[test]
fn each_rule_has_its_own_id_and_an_example() {
    let pages = fs::read_dir(Path::new(REPOSITORY).join("docs/meaning")).unwrap();
    assert_eq!(pages.count(), PAGES.len(), "a page is not in `PAGES`");
    for (page, prefix) in PAGES {
        let mut numbers = BTreeSet::new();
        for Rule { id, text } in rules(page) {
            let number = id.strip_prefix(&format!("{prefix}-")).and_then(|it| it.parse().ok());
            let number: usize = number.unwrap_or_else(|| panic!("`{id}` is no id of {page}.md"));
            assert!(numbers.insert(number), "two rules have the id {id}");
            let examples = examples(&text);
            assert!(!examples.is_empty() || text.contains("```console\n$ "), "{id} has no example");
            for example in examples {
                let is_run = example.split("//= ").next().unwrap().contains("//> ");
                assert!(is_run || !example.contains("//= "), "{id} has a result before any run");
                assert!(example.contains("//= ") || example.contains("//~ "), "{id} has no result");
            }
        }
        // A rule that is withdrawn keeps its id, and says what holds instead.
        assert_eq!(numbers.last(), Some(&numbers.len()), "an id is missing from {page}.md");
    }
}

#[test]
fn each_example_has_the_verdicts_that_it_states() {
    let mut rules: Vec<Rule> = PAGES.iter().flat_map(|(page, _)| rules(page)).collect();
    // `ABD_RULES='STR-1 VAL-2'` runs only those rules.
    if let Ok(wanted) = std::env::var("ABD_RULES") {
        rules.retain(|rule| wanted.split(' ').any(|id| id == rule.id));
    }
    assert!(!rules.is_empty(), "there is no such rule");
    let faults_of_rule = |rule: &Rule| {
        let faults = examples(&rule.text).into_iter().flat_map(faults_of_example);
        faults.map(|fault| format!("{}: {fault}", rule.id)).collect::<Vec<_>>()
    };
    let faults: Vec<String> = rules.par_iter().flat_map(faults_of_rule).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_wrong_example_is_noticed() {
    let example = "part def A { part b[2]; } //~ proved
        //> --root A
        //= proved: size(b) == 3
        //= parts: 3..3
        //= not checked: action
        //= consistent: proved\n";
    assert_eq!(faults_of_example(example).len(), 4);
}
