//! The report as SARIF 2.1.0, which code hosts show beside the lines that it is about.

use std::collections::BTreeSet;
use std::path::{MAIN_SEPARATOR, Path};

use abd_analysis::base::Location;
use abd_analysis::check::Report;
use serde_json::{Value, json};

use super::finding::{Finding, Grade, findings};

pub fn sarif(report: &Report) -> String {
    let mut findings = findings(report);
    // A code host shows each result as an alert, so what passes is left out.
    findings.retain(|finding| !matches!(finding.grade, Grade::Pass | Grade::Skip));
    let rules: BTreeSet<&str> = findings.iter().map(|finding| &*finding.rule).collect();
    let rules: Vec<Value> = rules.into_iter().map(rule).collect();
    // A code host refuses a result with no file, so a `--claim` is placed at its subject.
    let fallback = report.designs.first().map(|design| &design.location);
    let results: Vec<Value> = findings.iter().map(|finding| result(finding, fallback)).collect();
    super::json(&json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {"name": "abd", "version": env!("CARGO_PKG_VERSION"), "rules": rules}},
            "columnKind": "unicodeCodePoints",
            "results": results,
        }],
    }))
}

fn rule(id: &str) -> Value {
    let description = match id {
        "claim/refuted" => "No implementation meets the claim",
        "claim/open" => "Some implementation fails the claim",
        "claim/vacuous" => "The claim is about something that cannot happen",
        "claim/unknown" => "The claim is not decided",
        "design/refuted" => "The design cannot be built",
        "design/unknown" => "The design is not known to be buildable",
        "consistency/refuted" => "The model contradicts itself",
        "consistency/unknown" => "The model is not known to be consistent",
        "baseline/regression" => "The model is worse than its baseline",
        _ => "Something is wrong with the input",
    };
    json!({"id": id, "shortDescription": {"text": description}})
}

fn result(finding: &Finding<'_>, fallback: Option<&Location>) -> Value {
    let lines: Vec<&str> =
        [&finding.message].into_iter().chain(&finding.remarks).map(|l| &**l).collect();
    let place = finding.location.into_iter().chain(fallback).find(|place| !place.is_argument());
    let locations = Vec::from_iter(place.map(|at| json!({"physicalLocation": physical(at)})));
    let related = finding.related.iter().enumerate().map(|(id, declaration)| {
        let place = physical(&declaration.location);
        let text = message(&declaration.text);
        json!({"id": id, "physicalLocation": place, "message": text})
    });
    json!({
        "ruleId": finding.rule,
        "level": if finding.grade == Grade::Warning { "warning" } else { "error" },
        "message": message(&lines.join("\n")),
        "locations": locations,
        "relatedLocations": related.collect::<Vec<_>>(),
    })
}

/// In a SARIF message, `[text](target)` is a link. A model's text must not make one.
fn message(text: &str) -> Value {
    json!({"text": text.replace("](", "] (")})
}

fn physical(location: &Location) -> Value {
    json!({
        "artifactLocation": {"uri": uri(&location.file)},
        "region": {"startLine": location.line, "startColumn": location.column},
    })
}

/// A relative reference for a relative path, and a `file` URI for any other.
fn uri(path: &str) -> String {
    let slashed = path.replace(MAIN_SEPARATOR, "/");
    let encoded: String = slashed
        .trim_start_matches("./")
        .bytes()
        .map(|byte: u8| match byte {
            b'/' | b'-' | b'.' | b'_' | b'~' => char::from(byte).to_string(),
            _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
            _ => format!("%{byte:02X}"),
        })
        .collect();
    if Path::new(path).is_absolute() {
        return format!("file:///{}", encoded.trim_start_matches('/'));
    }
    encoded
}
