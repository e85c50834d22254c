//! What SysML means, as data. Each file in `tests/meaning` is a model whose comments say what
//! `abd check` must find in it.
//!
//! | Comment | Says |
//! |---|---|
//! | `//> ARGUMENTS` | Starts a run with these arguments |
//! | `//= VERDICT: EXPRESSION` | The verdict of a `--claim` in that run |
//! | `//= consistent: VERDICT`, `//= parts: MIN..MAX` | What it says of the first design |
//! | `//= not checked: KIND, KIND` | The kinds of the entries in its ledger |
//! | `//~ WORDS` after code | The verdicts and diagnostic codes on this line, in a run on the whole file |

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

fn report(path: &Path, arguments: &[&str]) -> Value {
    let mut command = Command::new(crate::project::program());
    let output = command.arg("check").arg(path).args(["--format", "json"]).args(arguments).output();
    let output = output.expect("abd runs");
    let errors = String::from_utf8_lossy(&output.stderr);
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{arguments:?}: {errors}"))
}

fn list<'r>(report: &'r Value, field: &str) -> &'r [Value] {
    report[field].as_array().map_or(&[], Vec::as_slice)
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or("(nothing)")
}

/// How one run differs from what is expected of it.
fn faults_of_run(path: &Path, run: &str) -> Vec<String> {
    let heading = run.lines().next().unwrap_or_default();
    let expected: Vec<_> =
        run.lines().filter_map(|it| it.trim().strip_prefix("//= ")?.split_once(": ")).collect();
    let claims =
        expected.iter().filter(|pair| !matches!(pair.0, "consistent" | "parts" | "not checked"));
    let arguments: Vec<_> =
        heading.split(' ').chain(claims.flat_map(|pair| ["--claim", pair.1])).collect();
    let report = report(path, &arguments);
    let design = &report["designs"][0];
    let fault = |&(key, rest): &(&str, &str)| {
        let claim = list(&report, "claims").iter().find(|claim| claim["name"] == rest);
        let (wanted, found) = match key {
            "consistent" => (rest, text(&design[key]).to_owned()),
            "parts" => {
                (rest, format!("{}..{}", text(&design[key]["min"]), text(&design[key]["max"])))
            }
            "not checked" => {
                let kinds = list(&report, "not_checked").iter().map(|entry| text(&entry["kind"]));
                (rest, kinds.collect::<Vec<_>>().join(", "))
            }
            _ => (key, text(&claim.unwrap_or(&Value::Null)["verdict"]).to_owned()),
        };
        (wanted != found).then(|| format!("{heading}: `{key}: {rest}` is {found}"))
    };
    expected.iter().filter_map(fault).collect()
}

/// How the verdicts and the diagnostics of the whole file differ from those marked in it.
fn faults_of_lines(path: &Path, source: &str) -> Vec<String> {
    let report = report(path, &[]);
    let mut found: BTreeMap<u64, Vec<&str>> = BTreeMap::new();
    for (field, word) in [("claims", "verdict"), ("diagnostics", "code")] {
        for item in list(&report, field) {
            found.entry(item["line"].as_u64().unwrap_or(0)).or_default().push(text(&item[word]));
        }
    }
    let fault = |(number, line): (u64, &str)| {
        let wanted = line.split_once("//~ ").map_or("", |halves| halves.1);
        let found = found.get(&number).map(|words| words.join(" ")).unwrap_or_default();
        (wanted != found).then(|| format!("line {number}: expected `{wanted}`, found `{found}`"))
    };
    (1..).zip(source.lines()).filter_map(fault).collect()
}

/// How what `abd check` finds in a model differs from what the model's comments say.
pub fn faults_of_model(path: &Path, source: &str) -> Vec<String> {
    let mut faults = faults_of_lines(path, source);
    faults.extend(source.split("//> ").skip(1).flat_map(|run| faults_of_run(path, run)));
    faults
}

fn check(name: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/meaning/{name}.sysml"));
    let source = std::fs::read_to_string(&path).expect("the model is there");
    assert!(source.contains("//= "), "{name} expects nothing");
    let faults = faults_of_model(&path, &source);
    assert!(faults.is_empty(), "in {name}.sysml:\n{}", faults.join("\n"));
}

#[test]
fn a_default_is_unknown_behind_more_references_than_are_followed() {
    for (count, verdict) in [(60, "proved"), (70, "unknown")] {
        let references: String =
            (0..count).map(|at| format!("ref part r{} : Fan = r{at};\n", at + 1)).collect();
        let project = crate::project::Project::with_model(&format!(
            "part def Fan {{ attribute v : Real default 12; }}
            part def Rack {{ part r0 : Fan; attribute x : Real = 48; {references} bind r{count}.v = x; }}"
        ));
        let report =
            project.abd(&["check", "model.sysml", "--root", "Rack", "--format", "json"]).json();
        assert_eq!(report["designs"][0]["consistent"], verdict, "{count}");
    }
}

/// The reference evaluator lacks these rules, so the model is not among the files that it replays.
#[test]
fn a_default_yields_to_a_bound_result_a_narrower_type_and_a_parameter() {
    let source = "
        private import ScalarValues::*;
        part def Fan { attribute v : Real default 12; }
        calc def Same { in k : Real; k }
        part def Passed {
            part a : Fan;
            part b : Fan;
            attribute x : Real = 48;
            calc c : Same { in k = a.v; }
            bind c.result = x;
            calc d { b.v }
            calc e { d }
            attribute shown : Real = e;
            bind shown = x;
        }
        //> --root Passed
        //= proved: a.v == 48 and b.v == 48

        analysis def Echo { in x : Real default 2; return y : Real = x; }
        part def Review { analysis n : Echo; attribute k : Real = 5; bind n.result = k; }
        //> --root Review
        //= proved: n.x == 5

        enum def Size :> Real { one = 1; two = 2; }
        part def Sized :> Fan { :>> v : Size; }
        //> --root Sized
        //= consistent: proved
        //= refuted: v == 12

        part def Fast :> Fan { :>> v = 48; }
        part def Bench { part fan : Fan; action run { in it : Fast; } flow fan to run.it; } //~ unsupported wiring
        part def Stand { part fan : Fan; action run { in it : Fast; } bind run.it = fan; } //~ unsupported
        //> --root Bench
        //= unknown: fan.v == 12
        //> --root Stand
        //= unknown: fan.v == 12 or fan.v == 48
    ";
    let folder = tempfile::tempdir().expect("a folder");
    let path = folder.path().join("model.sysml");
    std::fs::write(&path, source).expect("the model is written");
    assert_eq!(faults_of_model(&path, source), [""; 0]);
}

macro_rules! models {
    ($($name:ident),*) => {
        $(#[test]
        fn $name() {
            check(stringify!($name));
        })*
    };
}

models!(
    assumptions,
    cases,
    collections,
    constraints,
    displaced,
    gaps,
    handed,
    heirs,
    misfits,
    indirect,
    unchecked,
    unwired,
    links,
    reading,
    reasoning,
    overrides,
    packages,
    requirements,
    scopes,
    totals,
    values,
    variations,
    miswired,
    wiring,
    written
);
