//! State machines: their runs, their certificates, their totals by mode, and protocols among them.
//! The rules of their meaning are tested as the examples of `docs/meaning/machines.md`.

use serde_json::{Value, json};

use crate::project::{Project, named};

/// Each heater is switched on at most twice, and the pump runs only while none is wanted.
const HUT: &str = "\
attribute def Flip;
part def Heater {
    attribute draw : PowerValue := 0 [W];
    attribute uses : Integer := 0;
    exhibit state modes {
        entry; then cold;
        state cold { entry assign draw := 0 [W]; }
        state warm { entry assign draw := 40 [W]; assert constraint few { uses <= 2 } }
        transition first cold accept Flip if uses < 2 do assign uses := uses + 1 then warm;
        transition first warm accept after 5 [min] then cold;
    }
}
part def Hut {
    part heaters : Heater[3..5];
    attribute lamp : PowerValue := 0 [W];
    attribute draw : PowerValue = lamp + sum(heaters.draw);
    exhibit state light {
        entry; then day;
        state day;
        state night { entry assign lamp := 15 [W]; exit assign lamp := 0 [W]; }
        transition first day accept Flip then night;
        transition first night accept Flip then day;
    }
}
";

fn claim(project: &Project, root: &str, text: &str) -> Value {
    let (_, report) = project.report(&["--root", root, "--claim", text]);
    named(&report["claims"], text).clone()
}

/// Stations that pass tokens round, of which the first `tokens` start with one.
fn ring(size: usize, tokens: usize) -> Project {
    let station = |name, first| {
        format!(
            "part def {name} {{
                port next; port previous;
                exhibit state modes {{
                    entry; then {first};
                    state idle; state waiting; state busy;
                    transition first idle accept Want then waiting;
                    transition first idle accept Token via previous do send new Token() via next then idle;
                    transition first waiting accept Token via previous then busy;
                    transition first busy accept Want do send new Token() via next then idle;
                }}
            }}"
        )
    };
    let part = |at| {
        let kind = if at < tokens { "Holder" } else { "Station" };
        format!("part s{at} : {kind}; connect s{at}.next to s{}.previous;", (at + 1) % size)
    };
    let parts: String = (0..size).map(part).collect();
    let definitions = station("Station", "idle") + &station("Holder", "busy");
    Project::with_model(&format!(
        "item def Want; item def Token; {definitions} part def Ring {{ {parts} }}"
    ))
}

#[test]
fn a_run_is_a_shortest_one_and_says_where_it_needs_a_clock() {
    let found = claim(&Project::with_model(HUT), "Heater", "uses < 2");
    let trace = found["counterexample"]["trace"].as_array().unwrap();
    let events: Vec<_> = trace.iter().map(|it| &it["event"]).collect();
    assert_eq!(events, ["(start)", "Flip", "after 5 [min]", "Flip"]);
    assert_eq!(trace[2]["timed"], true);
    assert_eq!(trace[3]["states"], json!(["modes.warm"]));
    assert_eq!(named(&trace[3]["values"], "uses")["value"], "2");
}

#[test]
fn a_certificate_holds_the_invariants_and_the_runs() {
    let project = Project::with_model(HUT);
    let claims = ["--claim", "draw <= 215 [W]", "--claim", "draw <= 214 [W]"];
    for page in [&[][..], &["--html", "review.html"]] {
        let arguments =
            [&["--root", "Hut", "--certificate", "hut.cert"], &claims[..], page].concat();
        project.check(&arguments).expect(3, &["after this run"]);
        let run = project.abd(&["verify", "hut.cert", "model.sysml", "--format", "json"]);
        let verified = run.expect(0, &[]).json();
        assert_eq!(named(&verified["claims"], claims[1])["verdict"], "proved");
        assert_eq!(named(&verified["claims"], claims[3])["verdict"], "open");
    }
    project.set_model(&HUT.replace("uses < 2", "uses < 3"));
    assert_eq!(project.abd(&["verify", "hut.cert", "model.sysml"]).code, 1);
}

#[test]
fn the_parts_report_has_a_total_for_each_mode() {
    let run = Project::with_model(HUT).abd(&[
        "parts",
        "model.sysml",
        "--root",
        "Hut",
        "--format",
        "json",
    ]);
    let modes = &run.json()["trees"][0]["modes"];
    for (mode, range) in [("light.day", ["0", "200"]), ("light.night", ["15", "215"])] {
        let draw = named(&named(modes, mode)["values"], "draw");
        assert_eq!([&draw["min"], &draw["max"]], range);
    }
}

#[test]
fn the_review_page_marks_a_run_on_its_machine() {
    let project = Project::with_model(HUT);
    project.check(&["--root", "Heater", "--claim", "uses < 2", "--html", "review.html"]);
    let page = project.read("review.html");
    let (_, rest) = page.split_once("id=\"contents\">").unwrap();
    let contents: Value = serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap();
    let machines = &contents["machines"];
    assert_eq!(
        machines["runs"][0]["marks"],
        json!([{"machine": 0, "steps": [[], [1, 3], [2]], "last": [2]}])
    );
    assert_eq!(machines["all"][0]["chart"]["boxes"].as_array().unwrap().len(), 3);
}

#[test]
fn one_token_keeps_a_ring_safe_and_two_do_not() {
    let apart = "not (active(s2.modes.busy) and active(s3.modes.busy))";
    assert_eq!(claim(&ring(5, 1), "Ring", apart)["verdict"], "proved");
    assert_eq!(claim(&ring(4, 2), "Ring", apart)["verdict"], "open");
}

#[test]
fn a_failure_too_deep_to_find_is_unknown_with_the_depth_that_is_safe() {
    let project = Project::with_model(
        &HUT.replace("uses < 2", "uses < 1000000000").replace("uses <= 2", "true"),
    );
    let found = claim(&project, "Heater", "uses < 1000000000");
    assert_eq!(found["verdict"], "unknown");
    assert!(found["reason"].as_str().unwrap().contains("no run of up to"), "{found}");
}

#[test]
fn a_guard_on_a_value_that_is_both_bound_and_assigned_raises_no_alarm() {
    let (_, report) = Project::with_model(&HUT.replace("Integer := 0", "Integer = 2")).report(&[]);
    assert!(!report["diagnostics"].to_string().contains("unreachable"), "{report}");
}

#[test]
fn an_assertion_in_an_action_gets_a_verdict_for_each_use() {
    let project = Project::with_model(
        "action def Check { in x : Integer; assert constraint positive { x > 0 } }
        part def Uses {
            attribute n : Integer := 0;
            state m {
                entry; then a;
                state a { exit action leave : Check { in x = n + 1; } }
                state b { entry action enter : Check { in x = n; } }
                state c { entry action enter : Check { in x = n; } }
                transition first a then b;
            }
        }
        part def Looped :> Uses { state :>> m { state :>> c { exit action again[2] : Check { in x = n; } } } }",
    );
    let verdicts = |root| {
        let (_, report) = project.report(&["--root", root]);
        let claims = report["claims"].as_array().unwrap().iter();
        let line = |it: &Value| format!("{} {}", it["verdict"], it["subject"]).replace('"', "");
        (claims.map(line).collect::<Vec<_>>(), report["designs"][0]["consistent"].clone())
    };
    let (lines, consistent) = verdicts("Uses");
    let expected = [
        "proved P::Uses::m::a::leave",
        "refuted P::Uses::m::b::enter",
        "vacuous P::Uses::m::c::enter",
    ];
    assert_eq!(lines, expected);
    assert_eq!(consistent, "proved");
    let (lines, consistent) = verdicts("Looped");
    assert_eq!(lines.last().unwrap(), "unknown P::Check");
    assert_eq!(consistent, "unknown");
}

#[test]
fn a_command_that_does_not_run_machines_says_so() {
    let project = Project::with_model(HUT);
    project.write("units.csv", "id,parent,slot,type\nh,,,Heater\n");
    for (command, said) in [
        (&["trade", "--maximize", "uses"][..], "the greatest uses was not found"),
        (&["variants"], "state machine"),
        (&["query", "--quantities"], "Heater.uses"),
        (&["conform", "--instances", "units.csv"], "1 unit unknown"),
    ] {
        let run = project.abd(&[command, &["model.sysml", "--root", "Heater"]].concat());
        for text in [said, "This command does not run state machines"] {
            assert!(run.stdout.contains(text), "{}", run.stdout);
        }
    }
}

#[test]
fn a_step_is_read_only_where_its_meaning_is_certain() {
    let model = "
        attribute def Go; attribute def Stop; attribute def Both :> Go, Stop;
        part def Cell { attribute n : Integer; }
        part def Pointer {
            part p : Cell { attribute :>> n = 1; } part q : Cell { attribute :>> n = 2; }
            ref part cell : Cell := p;
            attribute k : Integer := 0;
            exhibit state m {
                entry; then a; state a; state b; state c;
                transition first a if cell.n == 1 do assign k := 1 then a;
                transition first a accept Go do assign cell := q then b;
                transition first b if cell.n == 2 then c;
            }
        }
        part def Diamond {
            attribute x : Integer := 0;
            exhibit state m parallel {
                state l { entry; then a; state a; accept Go if x == 0 do assign x := x + 1 then a; }
                state r { entry; then a; state a; accept Stop if x == 0 do assign x := x + 2 then a; }
            }
        }
        part def Sample { attribute i : Integer; attribute k : Integer := i; exhibit state m { entry; then a; state a; } }
        part def Choice {
            variation attribute most : Integer { variant attribute x = 1; variant attribute y = 3; }
            attribute n : Integer := 0;
            exhibit state m { entry; then a; state a; transition first a if n < most do assign n := n + 1 then a; }
        }
        part def Unordered {
            attribute n : Integer := 0;
            exhibit state m { entry action { action p { assign n := 1; } action q { assign n := 2; } } then a; state a; }
        }
        part def Thirds {
            attribute t : Real := 0.1;
            exhibit state m { entry; then a; state a; transition first a if t < 1 do assign t := t + 0.4 then a; }
        }
        item def Ping { attribute n : Integer; }
        part def Talker { port line; exhibit state m { entry action { send new Ping(1) via line; send new Ping(2) via line; } then a; state a; } }
        part def Hearer {
            port ear; attribute log : Integer := 0;
            exhibit state m { entry; then a; state a; accept p : Ping via ear do assign log := 10 * log + p.n then a; }
        }
        part def Talk { part a : Talker; part b : Hearer; connect a.line to b.ear; }
        part def Maybe { part a : Talker; variation part b : Hearer { variant part keen : Hearer; } connect a.line to b.ear; }
        part def Greedy :> Hearer { action eat { accept Ping via ear; } }
        part def Stolen { part a : Talker; part b : Greedy; connect a.line to b.ear; }
        part def Limited {
            exhibit state m { constant attribute k : Positive; assert constraint { k <= 2 } entry; then a; state a; }
        }
        part def Crossed {
            state p { entry; then a; state a; transition first a then q.b; }
            state q { entry; then a; state a; state b; }
        }
        part def Thrice { attribute n : Integer := 0; exhibit state m { entry action up[3] { assign n := n + 1; } then a; state a; } }
        part def Mode { attribute n : Integer default 0; exhibit state m { entry; then a; state a { attribute :>> n = 5; } } }
        part def Bumped {
            attribute x : Integer := 1; attribute y : Integer := 1;
            action def Bump { assign x := 2; }
            exhibit state m { entry action { assign x := 1; then action : Bump; then assign y := x; } then a; state a; }
        }
        part def Fed { in attribute i : Integer := 0; exhibit state m { entry assign i := 1; then a; state a; } }
        part def Feed { attribute o : Integer = 7; part t : Fed; flow o to t.i; }
        part def Heir :> Fed { exhibit state :>> m { entry assign i := i + 2; } }
        part def Level {
            attribute x : Integer := 0; attribute y : Integer := 0;
            exhibit state m parallel {
                state l { entry; then a; state a; accept s : Natural do assign x := s then a; }
                state r { entry; then a; state a; accept s : Integer if x == 0 do assign y := s then a; }
            }
        }
        part def Base { attribute i : Integer; attribute t : Integer := i; }
        part def Timed :> Base { attribute was : Boolean := ABD::active(m.a); part q : Base; state m { entry; then a; state a; then state b; } }
        attribute def Pair { attribute x : Integer; }
        part def Copied { attribute v : Pair; attribute t : Pair := v; state m { entry; then a; state a; } }
        action def Use { in x : Positive; }
        part def Misuse {
            attribute n : Integer := 0;
            state m { entry; then a; state a; accept Go then b; state b { entry action : Use { in x = n; } } }
        }
        part def Guarded { attribute v = 3; action x { action p; action q { assert constraint never { v > 5 } } first p if v > 5 then q; } }
        part def Bound { part source : Thirds; attribute seen : Real; bind seen = source.t; }
    ";
    let project = Project::with_model(model);
    for (root, text, verdict) in [
        ("Pointer", "not (active(m.c) and k == 1)", "unknown"),
        ("Diamond", "x != 3", "open"),
        ("Sample", "k == i", "open"),
        ("Choice", "n <= most", "proved"),
        ("Unordered", "n == 2", "unknown"),
        ("Thirds", "t <= 1.3", "proved"),
        ("Talk", "b.log == 0 or b.log == 1 or b.log == 12", "proved"),
        ("Talk", "b.log != 12", "open"),
        ("Maybe", "b.log <= 12", "unknown"),
        ("Stolen", "b.log != 2", "unknown"),
        ("Limited", "m.k == 1", "open"),
        ("Crossed", "not active(q.b)", "unknown"),
        ("Thrice", "n <= 1", "unknown"),
        ("Mode", "n == 0", "unknown"),
        ("Limited", "m.k >= 1", "proved"),
        ("Timed", "t == i", "unknown"),
        ("Timed", "q.t == q.i", "unknown"),
        ("Timed", "was == active(m.a)", "unknown"),
        ("Copied", "t.x == v.x", "unknown"),
        ("Misuse", "active(m.a)", "unknown"),
        ("Bumped", "y == 1", "unknown"),
        ("Feed", "t.i <= 1", "unknown"),
        ("Heir", "i == 2", "proved"),
        ("Level", "x >= 0", "proved"),
        ("Level", "y >= 0", "open"),
        ("Level", "x <= 0 or y != x", "open"),
        ("Bound", "seen <= 1.3", "proved"),
        ("Bound", "seen <= 1.2", "open"),
    ] {
        assert_eq!(claim(&project, root, text)["verdict"], verdict, "{root}: {text}");
    }
    assert_eq!(project.report(&["--root", "Guarded"]).1["claims"][0]["verdict"], "unknown");
}
