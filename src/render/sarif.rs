//! The report as SARIF 2.1.0, which code hosts show beside the lines that it is about.

use std::collections::BTreeSet;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use abd_analysis::base::{Location, counted};
use abd_analysis::check::Report;
use serde_json::{Value, json};

use super::finding::{Finding, Grade, findings};

/// GitHub refuses a run with more results than this, and a result with more locations.
const MAX_RESULTS: usize = 25_000;
const MAX_RELATED: usize = 100;

/// Each rule's id, its title, what it means, and what to do about it.
const RULES: [[&str; 4]; 10] = [
    [
        "claim/refuted",
        "No implementation meets the claim",
        "It is proved that every implementation of the subject fails the claim.",
        "Change the design or the limit. `abd explain` shows the proof.",
    ],
    [
        "claim/open",
        "Some implementation fails the claim",
        "The model allows an implementation that fails the claim.",
        "Fix or bound the values and counts that the counterexample chooses.",
    ],
    [
        "claim/vacuous",
        "The claim is about something that cannot happen",
        "The subject cannot be built, or the claim's assumptions never hold.",
        "Mend the subject's clash, or the assumptions.",
    ],
    [
        "claim/unknown",
        "The claim is not decided",
        "There is neither a proof nor a counterexample, so the claim may be true or false.",
        "The message names what stands in the way, and a way round it.",
    ],
    [
        "design/refuted",
        "The design cannot be built",
        "It is proved that no instance meets all of the design's declarations.",
        "Change one of the related declarations.",
    ],
    [
        "design/unknown",
        "The design is not known to be buildable",
        "There is neither an instance of the design nor a proof that it has none.",
        "The message names what stands in the way, and a way round it.",
    ],
    [
        "consistency/refuted",
        "The model contradicts itself",
        "It is proved that the model's axioms cannot all hold.",
        "Change one of the related declarations.",
    ],
    [
        "consistency/unknown",
        "The model is not known to be consistent",
        "There is neither a model of the axioms nor a proof that they clash.",
        "`abd check --stats` shows where the search stopped.",
    ],
    [
        "baseline/regression",
        "The model is worse than its baseline",
        "A verdict is worse than the baseline records, or a claim is gone or says something else.",
        "Mend the model, or accept the change with `abd check --write-baseline`.",
    ],
    [
        "report/cut",
        "Some results are left out",
        "The run has more results than a code host accepts. Errors are kept before warnings.",
        "`abd check --format json` lists every result.",
    ],
];

const INPUT_RULE: [&str; 4] = [
    "input",
    "Something is wrong with the input",
    "The input has a fault, or a construct that is not checked. What depends on it is `unknown`.",
    "The message says what was found. docs/diagnostics.md in the manual explains each code.",
];

/// A result with no place in a file is put at the start of `home`, since a code host needs one.
pub fn sarif(report: &Report, home: Option<PathBuf>) -> String {
    let mut findings = findings(report);
    // A code host shows each result as an alert, so what passes is left out.
    findings.retain(|finding| !matches!(finding.grade, Grade::Pass | Grade::Skip));
    if findings.len() > MAX_RESULTS {
        findings.sort_by_key(|finding| finding.grade == Grade::Warning);
        let rest = findings.split_off(MAX_RESULTS - 1);
        findings.push(cut(&rest));
    }
    let rules: BTreeSet<&str> = findings.iter().map(|finding| &*finding.rule).collect();
    let rules: Vec<Value> = rules.into_iter().map(rule).collect();
    // A `--claim` is placed at its subject.
    let subject = report.designs.iter().map(|design| &design.location).find(|it| !it.is_argument());
    let home = home.map_or(".".to_owned(), |path| path.display().to_string());
    let fallback = subject.map_or_else(|| whole_file(&home), physical);
    let results: Vec<Value> = findings.iter().map(|finding| result(finding, &fallback)).collect();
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

/// The result that stands for those that are left out.
fn cut(rest: &[Finding<'_>]) -> Finding<'static> {
    let has_errors = rest.iter().any(|finding| finding.grade != Grade::Warning);
    Finding {
        group: "input",
        rule: "report/cut".to_owned(),
        grade: if has_errors { Grade::Failure } else { Grade::Warning },
        name: String::new(),
        message: format!("{} are left out of this file", counted(rest.len(), "more result")),
        remarks: Vec::new(),
        location: None,
        related: &[],
    }
}

fn rule(id: &str) -> Value {
    let [_, title, meaning, help] = RULES.into_iter().find(|it| it[0] == id).unwrap_or(INPUT_RULE);
    json!({
        "id": id,
        "shortDescription": {"text": title},
        "fullDescription": {"text": meaning},
        "help": {"text": help},
    })
}

fn result(finding: &Finding<'_>, fallback: &Value) -> Value {
    let mut lines: Vec<String> =
        [&finding.message].into_iter().chain(&finding.remarks).cloned().collect();
    if let Some(place) = finding.location
        && let Some((_, entry)) = place.archive()
    {
        lines.push(format!("at line {} of the archive's entry {entry}", place.line));
    }
    let place = finding.location.filter(|place| !place.is_argument());
    let related = finding.related.iter().filter(|it| !it.location.is_argument());
    let related = related.take(MAX_RELATED).enumerate().map(|(id, declaration)| {
        let place = physical(&declaration.location);
        let text = message(&declaration.text);
        json!({"id": id, "physicalLocation": place, "message": text})
    });
    json!({
        "ruleId": finding.rule,
        "level": if finding.grade == Grade::Warning { "warning" } else { "error" },
        "message": message(&lines.join("\n")),
        "locations": [{"physicalLocation": place.map_or_else(|| fallback.clone(), physical)}],
        "relatedLocations": related.collect::<Vec<_>>(),
    })
}

/// In a SARIF message, `[text](target)` is a link and `{0}` is a placeholder. A model's text must
/// make neither.
fn message(text: &str) -> Value {
    json!({"text": text.replace("](", "] (").replace('{', "{{").replace('}', "}}")})
}

fn physical(location: &Location) -> Value {
    match location.archive() {
        Some((archive, _)) => whole_file(archive),
        None => in_file(&location.file, (location.line, location.column), location.end),
    }
}

fn whole_file(path: &str) -> Value {
    in_file(path, (1, 1), (1, 1))
}

fn in_file(path: &str, start: (usize, usize), end: (usize, usize)) -> Value {
    json!({
        "artifactLocation": {"uri": uri(path)},
        "region": {"startLine": start.0, "startColumn": start.1, "endLine": end.0, "endColumn": end.1},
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
