//! The limits on state machines. That on a queue is an example of the specification.

use super::on_both;

/// The verdict of a claim about `R` at each size.
fn verdicts(claim: &str, sizes: [usize; 2], text: impl Fn(usize) -> String) -> [String; 2] {
    let command = format!("check m.sysml --root R --format json --claim {claim}");
    let runs = on_both(&command, sizes, text);
    runs.map(|it| it.json()["claims"][0]["verdict"].as_str().unwrap().to_owned())
}

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

/// A machine with so many states, of which it is one itself.
fn with_states(count: usize) -> String {
    let states = each(count - 1, |at| format!("state s{at};"));
    let step = "transition first s0 do assign n := 1 then s1;";
    format!("part def R {{ attribute n := 0; state m {{ entry; then s0; {states} {step} }} }}")
}

#[test]
#[ignore = "takes too long in a debug build"]
fn the_states_of_a_machine() {
    assert_eq!(verdicts("ABD::active(m)", [1_000, 1_001], with_states), ["proved", "unknown"]);
}

#[test]
fn the_depth_of_a_machine() {
    let nested = |depth: usize| {
        let inner = each(depth - 1, |_| "entry; then s; state s {".to_owned());
        format!("part def R {{ state m {{ {inner} {} }}", "}".repeat(depth))
    };
    assert_eq!(verdicts("ABD::active(m.s)", [32, 33], nested), ["proved", "unknown"]);
}

#[test]
fn the_ways_of_one_step() {
    // Each region has two starts.
    let regions = |count| {
        let region = |at| {
            format!("state r{at} {{ state a; state b; first start then a; first start then b; }}")
        };
        format!("part def R {{ state m parallel {{ {} }} }}", each(count, region))
    };
    assert_eq!(verdicts("ABD::active(m.r0)", [8, 9], regions), ["proved", "unknown"]);
}

#[test]
fn the_objects_that_run_together() {
    // The root is one of the objects. Its machine names all the others, and waits for the last.
    let objects = |count: usize| {
        let parts = each(count - 2, |at| format!("part p{at} : Idle;"));
        let names = each(count - 2, |at| format!("send new Go() to p{at};"));
        format!(
            "attribute def Go; part def Idle;
            part def Sensor {{ attribute isSet : ScalarValues::Boolean; }}
            part def R {{
                {parts} part last : Sensor;
                state m {{ entry action {{ {names} }} then a; state a; accept when last.isSet then b; state b; }}
            }}"
        )
    };
    assert_eq!(verdicts("ABD::active(m.a)", [500, 501], objects), ["open", "unknown"]);
}

#[test]
fn the_states_that_have_totals() {
    let runs = on_both("parts m.sysml --root R --format json", [64, 65], with_states);
    assert_eq!(runs.map(|it| it.json()["trees"][0]["modes"].get(0).is_some()), [true, false]);
}
