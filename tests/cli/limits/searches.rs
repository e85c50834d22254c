//! Where the comparison of requirements and the search in an ontology stop.

use serde_json::Value;

use super::{capped, each, on_both};
use crate::owl::ontology;
use crate::project::Project;
use crate::requirements::limit;

/// The JSON reports of `abd requirements` at two sizes.
fn compared(sizes: [usize; 2], model: impl Fn(usize) -> String) -> [Value; 2] {
    let imported = |size| "private import ScalarValues::*;".to_owned() + &model(size);
    on_both("requirements a.sysml --format json", sizes, imported).map(|run| run.json())
}

/// A type with the values `x`, `v0`, `v1` and so on, and a requirement for each constraint.
fn plant(count: usize, constraint: impl Fn(usize) -> String) -> String {
    let values = each(count, |at| format!("attribute v{at} : Real;"));
    let requirements = each(count, |at| limit(&format!("r{at}"), "A", &constraint(at)));
    format!("part def A {{ attribute x : Real; {values} }} {requirements}")
}

fn length(list: &Value) -> usize {
    list.as_array().unwrap().len()
}

#[test]
fn requirements_that_share_nothing_are_tested_together() {
    let are_together = |count| {
        let project = Project::with_model(&plant(count, |at| format!("s.v{at} < 1")));
        capped(&project, "requirements model.sysml --certificate a.cert").expect(0, &[]);
        project.read("a.cert").lines().any(|line| line.contains("meeting") && line.contains("more"))
    };
    assert_eq!([32, 33].map(are_together), [true, false]);
}

#[test]
fn requirements_that_are_compared_in_pairs() {
    let sharing = compared([16, 17], |count| plant(count, |at| format!("s.x <= s.v{at}")));
    assert_eq!(sharing.map(|report| report["all_pairs_compared"].clone()), [true, false]);
    let one_sided = compared([6, 7], |count| plant(count, |at| format!("s.x <= {at}")));
    assert_eq!(one_sided.map(|report| length(&report["subsumptions"])), [15, 6]);
}

#[test]
fn the_conflicts_in_one_set() {
    let reports = compared([40, 41], |count| {
        plant(count, |at| format!("s.x < {at}")) + &limit("large", "A", "s.x > 99")
    });
    assert_eq!(reports.map(|report| report["all_conflicts_found"].clone()), [true, false]);
}

#[test]
#[ignore = "it proves hundreds of large sets consistent"]
fn the_members_of_a_minimal_conflict() {
    let ring = |count| plant(count, |at| format!("s.v{at} < s.v{}", (at + 1) % count));
    let minimal = |report: Value| report["conflicts"][0]["minimal"].clone();
    assert_eq!(compared([256, 257], ring).map(minimal), ["proved", "unknown"]);
}

#[test]
fn the_levels_that_a_requirement_counts_for() {
    let reports = compared([40, 41], |levels| {
        let wholes = each(levels, |at| format!("part def L{} {{ part p : L{at}; }}", at + 1));
        let high = limit("high", &format!("L{levels}"), &format!("s{}.x > 1", ".p".repeat(levels)));
        format!("part def L0 {{ attribute x : Real; }} {wholes} {high}")
            + &limit("low", "L0", "s.x < 1")
    });
    assert_eq!(reports.map(|report| length(&report["conflicts"])), [1, 0]);
}

#[test]
fn a_guess_is_not_held_to_the_fillers_that_the_tableau_lists() {
    let runs = on_both("check a.ofn", [200, 201], |count| {
        ontology(&format!(
            "SubObjectPropertyOf(:p :q) InverseFunctionalObjectProperty(:q)
            ClassAssertion(ObjectExactCardinality({count} :p) :w)
            ClassAssertion(ObjectMaxCardinality({count} :q) :w) ObjectPropertyAssertion(:q :w :a)"
        ))
    });
    assert_eq!(runs.map(|run| run.code), [0, 0]);
}

#[test]
fn the_anonymous_individuals_of_a_claim() {
    let project = Project::empty();
    project.write("a.ofn", ontology("ObjectPropertyAssertion(:p :a :a)"));
    let is_unsupported = |count: usize| {
        let link = |at| format!("ObjectPropertyAssertion(:p _:x{at} _:x{})", at + 1);
        project.write("b.ofn", ontology(&each(count - 1, link)));
        capped(&project, "check a.ofn --entails b.ofn").stdout.contains("anonymous individuals")
    };
    assert_eq!([32, 33].map(is_unsupported), [false, true]);
}
