//! Long chains and long conjunctions take steps in proportion to their length, and their short cuts
//! give the answers of the long way round.

use abd_prover::Options;

use crate::large::{solved, theory_of};
use crate::project::{Project, named};

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (1..=count).map(text).collect::<Vec<_>>().join("\n")
}

/// Asserts that a claim on `Top` has this verdict, and that four times the size takes under six times the steps.
fn assert_linear(size: usize, model: impl Fn(usize) -> String, claim: &str, verdict: &str) {
    let [short, long] = [size, 4 * size].map(|size| {
        let options = ["--root", "Top", "--claim", claim, "--stats", "--format", "json"];
        let run = Project::with_model(&model(size)).check(&options);
        let report: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
        assert_eq!(named(&report["claims"], claim)["verdict"], verdict, "at {size}");
        assert_eq!(report["designs"][0]["consistent"], "proved", "at {size}");
        let steps =
            run.stderr.lines().filter_map(|it| it.split_whitespace().nth(1)?.parse::<u64>().ok());
        steps.sum::<u64>()
    });
    assert!(long < 6 * short, "{claim}: {short} steps, and then {long}");
}

const STAGE: &str = "part def Stage { attribute t0 : Real; attribute lag : Real;
    attribute t1 : Real = t0 + lag; assert constraint { lag >= 1 and lag <= 2 } }";

/// Stages that take 1 to 2 each. `link` relates the start of each to the end of the last.
fn pipeline(stages: usize, link: &str) -> String {
    let parts = each(stages, |n| {
        format!("part s{n} : Stage; assert constraint {{ s{n}.t0 {link} s{}.t1 }}", n - 1)
    });
    format!(
        "{STAGE} part def Top {{ part s0 : Stage; assert constraint {{ s0.t0 == 0 }} {parts}
            attribute delay : Real = s{stages}.t1; attribute n : Real = {stages} + 1; }}"
    )
}

#[test]
fn a_pipeline_is_linear() {
    assert_linear(150, |it| pipeline(it, "=="), "delay < 2 * n", "open");
    assert_linear(150, |it| pipeline(it, ">="), "delay >= n", "proved");
}

#[test]
fn a_deadline_for_each_stage_is_linear() {
    let model = |stages| {
        let deadlines = each(stages, |n| format!("and s{n}.t1 <= {}", 2 * n + 2));
        let met = format!("constraint met {{ true {deadlines} }} attribute delay");
        pipeline(stages, "==").replace("attribute delay", &met)
    };
    assert_linear(150, model, "met", "proved");
}

/// A claim `met` with a case for each of many parts. `last` is the limit on the last part.
fn specification(parts: usize, last: i64) -> String {
    let limit = |n| if n == parts { last } else { 4 };
    let cases = each(parts, |n| {
        format!("and (p{n}.a.m > 1 implies (p{n}.b.m <= 2 and p{n}.m <= {}))", limit(n))
    });
    let usages = each(parts, |n| format!("part p{n} : Pair;"));
    format!(
        "part def Leaf {{ attribute m : Real; assert constraint {{ m > 1 and m <= 2 }} }}
        part def Pair {{ part a : Leaf; part b : Leaf; attribute m : Real = a.m + b.m; }}
        part def Top {{ {usages} constraint met {{ true {cases} }} }}"
    )
}

#[test]
fn a_long_conjunction_is_linear() {
    assert_linear(150, |it| specification(it, 4), "met", "proved");
    assert_linear(150, |it| specification(it, 3), "met", "open");
}

/// The verdict of a claim on `Top`, which must be the same with both options.
fn agreed_verdict(model: &str, claim: &str, other: Options<'_>) -> String {
    let project = Project::with_model(model);
    let report = project.report(&["--root", "Top", "--claim", claim, "--certificate", "cert"]).1;
    let theory = theory_of(&project);
    assert_eq!(solved(&theory, Options::default()).0, solved(&theory, other).0, "{claim}");
    named(&report["claims"], claim)["verdict"].as_str().unwrap().to_owned()
}

#[test]
fn a_conjunction_has_the_same_verdict_in_pieces_as_whole() {
    let whole = Options::default().without_splitting();
    for (last, verdict) in [(4, "proved"), (3, "open"), (2, "refuted")] {
        assert_eq!(agreed_verdict(&specification(34, last), "met", whole), verdict);
    }
    let assumed = "p34.m <= 3 implies met";
    assert_eq!(agreed_verdict(&specification(34, 3), assumed, whole), "proved");
}

/// A chain of specialisations in which every second assertion follows from the one before.
fn generations(links: usize) -> String {
    let chain = each(links, |n| {
        let limit = 10 + links - n + 2 * (n % 2);
        format!("part def G{n} :> G{} {{ assert constraint {{ m <= {limit} }} }}", n - 1)
    });
    format!("part def G0 {{ attribute m : Real; part hull; }} {chain} part def Top :> G{links};")
}

#[test]
fn the_assertions_of_a_chain_of_specialisations_are_linear() {
    assert_linear(100, generations, "m < 11", "proved");
    let apart = Options::default().without_ancestries();
    assert_eq!(agreed_verdict(&generations(40), "m <= 9", apart), "open");
}

#[test]
fn a_running_balance_is_rolled_up() {
    let model = |burns| {
        let each = each(burns, |n| {
            format!(
                "attribute b{n} : Real; assert constraint {{ b{n} >= 1 and b{n} < 2 }}
                attribute left{n} : Real = left{} - b{n};",
                n - 1
            )
        });
        let left =
            format!("attribute left0 : Real = 2 * {burns}; attribute left : Real = left{burns};");
        format!("part def Top {{ {left} {each} }}")
    };
    assert_linear(100, model, "left > 0", "proved");
    let by_solver = Options::default().without_rollups();
    assert_eq!(agreed_verdict(&model(36), "left > 1", by_solver), "open");
}

/// A chain whose links take turns at these members, where `#` is the link's number.
fn links(count: usize, members: &[&str]) -> String {
    let chain = each(count, |n| {
        let member = members[n % members.len()].replace('#', &n.to_string());
        format!("part def G{n} :> G{} {{ {member} }}", n - 1)
    });
    format!(
        "part def Kit; part def Tagged;
        part def G0 {{ part kit : Kit; attribute m : Real; attribute rev : Natural default 0; }} {chain}"
    )
}

const TIGHTER: &str = "assert constraint { m <= 1000 - # }";
const REVISED: &str = "attribute :>> rev default #;";

#[test]
fn the_certificate_of_a_chain_of_designs_is_linear() {
    for members in [&[""][..], &[TIGHTER], &[REVISED]] {
        let [short, long] = [150, 600].map(|count| {
            let project = Project::with_model(&links(count, members));
            project.check(&["--certificate", "cert"]).expect(0, &["designs can be built"]);
            project.abd(&["verify", "cert", "model.sysml"]).expect(0, &[]);
            project.read("cert").len()
        });
        assert!(long < 5 * short, "{members:?}: {short} bytes, and then {long}");
    }
}

#[test]
fn the_links_of_a_chain_have_the_answers_that_they_have_with_all_their_supertypes() {
    let looser = "assert constraint { m <= 1000 + # } assert constraint { m >= 0 }";
    let twice = "assert constraint { 2 * m <= 2004 - 2 * # } assert constraint { m < 1000 - # }";
    let clashing = "assert constraint { m >= 900 + # }";
    let users = "part def Fleet { part any : G35; part late : G50 :> any; part spare : G45[0..1];
            assert constraint { late istype G40 } }
        part def Marked :> G48, Tagged { assert constraint { m <= 990 } }";
    for members in [&[TIGHTER, REVISED, ""][..], &[looser, ""], &[twice], &[TIGHTER, clashing]] {
        let project = Project::with_model(&format!("{} {users}", links(56, members)));
        project.check(&["--certificate", "cert"]);
        let theory = theory_of(&project);
        let apart = Options::default().without_ancestries();
        assert_eq!(solved(&theory, Options::default()).0, solved(&theory, apart).0, "{members:?}");
    }
}

/// Tasks that start when two earlier ones have ended, or when the first of those has.
fn schedule(tasks: usize, extreme: &str) -> String {
    let starts = each(tasks, |n| {
        let ends = [1, 2 + n % 3].map(|back| format!("s{}.t1", n.saturating_sub(back))).join(", ");
        format!("part s{n} : Stage {{ attribute :>> t0 = {extreme}({ends}); }}")
    });
    format!(
        "{STAGE} part def Top {{ part s0 : Stage {{ attribute :>> t0 = 0; }} {starts}
            attribute delay : Real = s{tasks}.t1; attribute n : Real = {tasks} + 1; }}"
    )
}

#[test]
fn the_ranges_of_many_values_that_are_clamped_are_linear() {
    let model = |steps| {
        let charges = each(steps, |n| {
            let flow = if n % 2 == 0 { "3 <= f# and f# <= 5" } else { "-3 <= f# and f# <= -1" };
            format!(
                "attribute f{n} : Real; assert constraint {{ {} }}
                attribute c{n} : Real = RealFunctions::min(c{} + f{n}, 100);",
                flow.replace('#', &n.to_string()),
                n - 1
            )
        });
        format!(
            "part def Top {{ attribute c0 : Real = 100; {charges} attribute c : Real = c{steps}; }}"
        )
    };
    assert_linear(70, model, "c >= 100", "proved");
}

#[test]
fn many_parts_whose_summary_misleads_are_built() {
    let parts = each(120, |n| format!("part s{n} : Stage; bind s{n}.t0 = s{}.t1;", n - 1));
    let stage = STAGE.replace("t0 + lag", "RealFunctions::min(t0 + lag, 50)");
    let model =
        format!("{stage} part def Top {{ part s0 : Stage {{ attribute :>> t0 = 0; }} {parts} }}");
    Project::with_model(&model).check(&["--root", "Top"]).expect(0, &["Top can be built"]);
}

#[test]
fn a_schedule_with_a_maximum_at_each_start_is_linear() {
    assert_linear(70, |it| schedule(it, "RealFunctions::max"), "delay <= 2 * n", "proved");
    assert_linear(70, |it| schedule(it, "RealFunctions::max"), "delay < 2 * n", "open");
    assert_linear(70, |it| schedule(it, "RealFunctions::min"), "delay >= n / 4", "proved");
}

#[test]
fn a_binding_reaches_a_default_through_any_number_of_links() {
    let links = each(70, |n| format!("attribute f{n} : Real = f{};", n - 1));
    let calls = each(70, |n| format!("calc c{n} {{ c{} }}", n - 1));
    for (members, claim) in [
        (format!("attribute f0 : Real; {links} attribute a : Real = d; bind a = f70;"), "d == 2"),
        (format!("calc c0 {{ d }} {calls} attribute k : Real = 5; bind c70 = k;"), "d == 5"),
    ] {
        let model = format!("part def Top {{ attribute d : Real default 2; {members} }}");
        let report = Project::with_model(&model).report(&["--root", "Top", "--claim", claim]).1;
        assert_eq!(named(&report["claims"], claim)["verdict"], "proved", "{members}");
    }
}
