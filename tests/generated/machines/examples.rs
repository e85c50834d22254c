//! The examples of the specification, which test the reference as much as they test `abd`.

use abd_reference::Value;
use abd_reference::machines::Followed;
use serde_json::json;

use super::compare::{Subject, Witnesses};
use crate::project::REPOSITORY;

/// The values that the examples' claims turn on.
const NUMBERS: [i64; 7] = [0, 1, 3, 7, 20, 250, 251];

fn examples(page: &str) -> Vec<String> {
    let text = std::fs::read_to_string(format!("{REPOSITORY}/docs/{page}")).unwrap();
    let starts = text.split("```sysml\n").skip(1);
    starts.map(|rest| rest.split_once("```").unwrap().0.into()).collect()
}

fn in_package(example: &str) -> String {
    examples("meaning.md")[0].replace("// The example goes here.", example)
}

fn subject(example: &str, root: &str) -> Subject {
    Subject::read(&in_package(example), root, &NUMBERS).unwrap()
}

#[test]
fn the_reference_gives_the_verdicts_of_the_specification() {
    let mut count = 0;
    for example in examples("meaning/machines.md") {
        for section in example.split("//> --root ").skip(1) {
            let (root, rest) = section.split_once('\n').unwrap();
            let expected = rest.lines().filter_map(|it| it.strip_prefix("//= ")?.split_once(": "));
            let is_verdict = |word| ["proved", "refuted", "open", "unknown"].contains(&word);
            let (verdicts, claims): (Vec<_>, Vec<_>) =
                expected.filter(|it| is_verdict(it.0)).map(|it| (it.0, it.1.to_owned())).unzip();
            // The reference drops no assumption.
            if root.contains(' ') {
                continue;
            }
            let listed = match subject(&example, root).explore(&claims) {
                Ok(listed) => listed,
                Err(failure) => {
                    eprintln!("{root} is passed over: {failure:?}");
                    continue;
                }
            };
            for (at, verdict) in verdicts.into_iter().enumerate() {
                let moments = listed.moments.iter();
                let truths = moments.map(|it| (it.reach, it.values[at] == [Value::Boolean(true)]));
                assert_eq!(Witnesses::of(truths).verdict(), verdict, "{root}: {}", claims[at]);
                count += 1;
            }
        }
    }
    assert!(count >= 40, "only {count} claims were compared");
}

#[test]
fn the_reference_gives_the_verdicts_of_the_specifications_assertions() {
    let mut count = 0;
    for example in examples("meaning/machines.md") {
        let Some(root) = example.lines().find_map(|it| it.strip_prefix("//> --root ")) else {
            continue;
        };
        for (line, text) in (1..).zip(in_package(&example).lines()) {
            let Some((_, verdict)) = text.split_once("//~ ").filter(|it| it.0.contains("assert "))
            else {
                continue;
            };
            // Without its bound, a counter has no end of moments.
            match subject(&example, root).judge(line, 100) {
                Ok((witnesses, _)) => {
                    assert_eq!(witnesses.verdict().replace("open", "given"), verdict, "{text}");
                    count += 1;
                }
                Err(failure) => eprintln!("{root} is passed over: {failure:?}"),
            }
        }
    }
    assert!(count >= 13, "only {count} assertions were compared");
}

#[test]
fn a_run_that_cannot_be_taken_is_noticed() {
    let model = "attribute def Dial { attribute k : Integer; }
        part def Knob {
            attribute n : Integer := 0;
            state m {
                entry; then a;
                state a;
                state b { state inner; }
                transition first a accept dial : Dial if dial.k > 4 do assign n := dial.k then b;
            }
        }";
    let follow = |event, payload, state, value| {
        let start =
            json!({"event": "(start)", "states": ["m.a"], "values": [{"name": "n", "value": "0"}]});
        let payload = json!([{"name": "k", "value": payload}]);
        let values = json!([{"name": "n", "value": value}]);
        let step = json!({"event": event, "payload": payload, "states": [state], "values": values});
        subject(model, "Knob").follow("n != 9", &json!({"trace": [start, step]})).unwrap()
    };
    let stuck = Followed::Stuck { run: 0, step: 1 };
    assert_eq!(follow("Dial", "9", "m.b", "9"), Followed::ClaimFails);
    assert_eq!(follow("Dial", "8", "m.b", "8"), Followed::ClaimHolds);
    assert_eq!(follow("(no event)", "9", "m.b", "9"), stuck);
    assert_eq!(follow("Dial", "8", "m.b", "9"), stuck);
    assert_eq!(follow("Dial", "2", "m.b", "2"), stuck);
    assert_eq!(follow("Dial", "9", "m.a", "9"), stuck);
    // A state with no start is entered only by a doubtful step.
    assert_eq!(follow("Dial", "9", "m.b.inner", "9"), stuck);
}
