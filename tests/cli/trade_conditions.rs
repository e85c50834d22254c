//! What `abd trade` and `abd variants` impose: inherited requirements, tolerances and open inputs.

use serde_json::{Value, json};

use crate::project::Project;
use crate::trade::{outcome, report, run};

fn proved(value: &str) -> Value {
    json!(["proved", null, value, value])
}

#[test]
fn each_part_and_variant_satisfies_its_own_version_of_a_requirement() {
    let kinds = "part def Unit { attribute c : Real; assert constraint { c >= 0 and c <= 10 } }
        requirement def Cap { subject u : Unit; attribute lim : Real default 3; require constraint { u.c <= lim } }
        part def B :> Unit { satisfy requirement s : Cap by self; }
        part def B7 :> B { satisfy requirement :>> s { :>> lim = 7; } }
        part def C :> Unit { requirement r { attribute lim : Real default 3; require constraint { c <= lim } } satisfy r; }
        part def C7 :> C { requirement :>> r { :>> lim = 7; } }
        part p : C;";
    let low = "variant part b { :>> c = 1; }";
    for (members, most) in [
        (format!("variation part e : Unit {{ variant part a : C; {low} }}"), "3"),
        (format!("variation part e : Unit {{ variant p; {low} }}"), "3"),
        (format!("variation part e : Unit {{ variant part a : C; {low} }} part other : C7;"), "3"),
        (format!("variation part e : B {{ variant part a : B7; {low} }}"), "7"),
        (format!("variation part e : C {{ variant part a : C7; {low} }}"), "7"),
        ("variation part e : Unit { variant part a : B7; variant part b : B; }".to_owned(), "7"),
        ("variation part e : Unit { variant part a : C7; variant part b : C; }".to_owned(), "7"),
    ] {
        let project = Project::with_model(&format!("{kinds} part def Rig {{ {members} }}"));
        assert_eq!(outcome(&project, "Rig", &["--maximize", "e.c"]), proved(most), "{members}");
    }
    let project = Project::with_model(&format!(
        "{kinds} part def Rig {{ variation part e : B {{ variant part a : B7 {{ :>> c = 5; }} variant part b {{ :>> c = 5; }} }} }}"
    ));
    let found = report(&project, "variants", "Rig", &["--satisfying"]);
    assert_eq!([0, 1].map(|at| &found["variants"][at]["possible"]), ["proved", "refuted"]);
    // A check does not ask the general `satisfy` of what redefines it either.
    for root in ["B7", "Rig"] {
        let claims = report(&project, "check", root, &[])["claims"].clone();
        let general = claims.as_array().unwrap().iter().filter(|it| it["name"] == "P::B::s");
        let asked: Vec<&Value> = general.map(|it| &it["subject"]).collect();
        let is_redefining =
            |it: &&Value| *it == "P::B7" || *it == "P::Rig::e" || *it == "P::Rig::e::a";
        assert!(!asked.iter().any(is_redefining), "{asked:?}");
    }
}

#[test]
fn the_range_of_a_tolerance_may_follow_a_chosen_value() {
    let spring = |range: &str| {
        format!(
            "part def Spring {{
                attribute rated : Real; attribute actual : Real; attribute force : Real = 2 * actual;
                assert constraint {{ rated >= 1 and rated <= 10 }}
                assert constraint within {{ {range} }}
            }}
            part def Rig {{ part s : Spring; assert constraint {{ s.force <= 10 }} }}"
        )
    };
    for range in
        ["actual >= 0.75 * rated and actual <= 1.25 * rated", "abs(actual - rated) <= rated / 4"]
    {
        let project = Project::with_model(&spring(range));
        let most = ["--maximize", "rated", "--for-all", "actual", "--where", "actual <= 5"];
        run(&project, "trade", "Spring", &most)
            .expect(0, &["rated is 4\n", "  within P::Spring::within"]);
        let least = ["--minimize", "force", "--for-all", "actual", "--where", "actual >= 3"];
        assert_eq!(outcome(&project, "Spring", &least), proved("10"));
        let limited = ["--maximize", "s.rated", "--for-all", "s.actual"];
        assert_eq!(outcome(&project, "Rig", &limited), proved("4"));
    }
    // Beside a fixed range, a tie could be a range or a limit.
    let project =
        Project::with_model(&spring("actual >= 0 and actual <= 3 and actual + rated <= 5"));
    assert_eq!(
        outcome(&project, "Spring", &["--maximize", "rated", "--for-all", "actual"])[0],
        "unknown"
    );
}

#[test]
fn a_tolerance_may_be_an_error_with_a_range_of_its_own() {
    let project = Project::with_model(
        "part def Spring {
            attribute rated : Real; attribute error : Real; attribute actual : Real = rated * (1 + error);
            assert constraint { rated >= 1 and rated <= 10 and error >= -0.25 and error <= 0.25 }
        }",
    );
    let apart = ["--maximize", "rated", "--for-all", "error", "--where", "actual <= 5"];
    assert_eq!(outcome(&project, "Spring", &apart), proved("4"));
    // The objective is worst at one end of the error, and the condition at the other.
    let both = ["--minimize", "actual", "--for-all", "error", "--where", "actual >= 3"];
    assert_eq!(outcome(&project, "Spring", &both), proved("5"));
}

#[test]
fn an_assertion_cannot_spare_a_design_the_worst_of_a_tolerance() {
    // In each, the greatest `x` breaks an assertion at some value of `a.t` that is not a corner.
    for (range, rule) in [
        ("t >= 0 and t < 1", "a.t + x <= 5"),
        ("t >= 0 and t <= 1", "x <= 5 and (x <= 3 or a.t <= 0.25 or a.t >= 0.75)"),
    ] {
        let project = Project::with_model(&format!(
            "part def A {{ attribute t : Real; assert constraint {{ {range} }} }}
            part def Rig {{ part a : A; attribute x : Real; assert constraint {{ {rule} }} }}"
        ));
        let found = outcome(&project, "Rig", &["--maximize", "x", "--for-all", "a.t"]);
        assert_eq!(json!([found[0], found[3]]), json!(["unknown", null]), "{rule}");
    }
}

#[test]
fn the_open_input_of_a_case_is_not_chosen() {
    let rig = |case: &str| {
        Project::with_model(&format!(
            "part def Rig {{ attribute x : Real; assert constraint {{ x >= 0 and x <= 9 }} analysis a {{ {case} }} }}"
        ))
    };
    let flagged = rig("in gust : Boolean; assert constraint { x + (if gust ? 3 else 0) <= 8 }");
    assert_eq!(outcome(&flagged, "Rig", &["--maximize", "x"]), proved("5"));
    let project = rig(
        "in k : Natural; objective { assume constraint { k <= 3 } require constraint { x + k <= 8 } }",
    );
    run(&project, "trade", "Rig", &["--maximize", "x"])
        .expect(3, &["x is at most 9\n", "nothing binds the input `P::Rig::a::k`"]);
    assert_eq!(outcome(&project, "Rig", &["--maximize", "x", "--for-all", "a.k"]), proved("5"));
    assert_eq!(report(&project, "variants", "Rig", &["--satisfying"])["consistent"], "unknown");
}

#[test]
fn a_count_is_only_a_lower_bound_beside_a_variation_that_is_not_read() {
    let project = Project::with_model(
        "part def Item; part def Rig {
            variation part e : Item { variant part a; variant part b; }
            variation action go { variant action fast; variant action slow; }
        }",
    );
    run(&project, "variants", "Rig", &[])
        .expect(0, &["At least 2 configurations.\nThe variants of `P::Rig::go` are not read"]);
    let found = report(&project, "variants", "Rig", &[]);
    let figures = ["configurations", "at_least", "counted"].map(|key| &found[key]);
    assert_eq!(json!(figures), json!([null, "2", "unknown"]));
}

#[test]
fn a_tie_that_may_be_a_range_or_a_limit_gives_no_verdict() {
    for (tolerance, rest) in [
        ("a", "attribute a : Real; assert constraint { a <= r }"),
        ("a", "attribute a : Natural; assert constraint { a <= r }"),
        (
            "e",
            "attribute e : Real; attribute a : Real = r + e; assert constraint { a >= r / 2 and a <= 1.5 * r }",
        ),
        (
            "a",
            "attribute a : Real; attribute cap : Real; assert constraint { abs(a - r) <= 1 and a <= cap }",
        ),
    ] {
        let project = Project::with_model(&format!(
            "part def Rig {{ attribute r : Real; assert constraint {{ r >= 1 and r <= 10 }} {rest} }}"
        ));
        let arguments = ["--maximize", "r", "--for-all", tolerance, "--where", "a <= 5"];
        assert_eq!(outcome(&project, "Rig", &arguments)[0], "unknown", "{rest}");
    }
}

#[test]
fn a_rule_between_enumerations_gets_no_count_that_is_too_high() {
    let rig = |more: &str| {
        Project::with_model(&format!(
            "enum def E {{ a; b; c; }} part def Rig {{
                attribute p : E; attribute q : E; attribute r : E; attribute s : E; {more}
                assert constraint {{ p == q }}
            }}"
        ))
    };
    assert_eq!(report(&rig(""), "variants", "Rig", &[])["configurations"], "27");
    let found = report(&rig("attribute t : E;"), "variants", "Rig", &[]);
    assert_eq!(json!([found["configurations"], found["at_most"]]), json!([null, "243"]));
}

#[test]
fn a_value_that_a_machine_assigns_is_no_point() {
    let project = Project::with_model(
        "enum def Mode { x; y; z; } attribute def Go; part def Rig {
            attribute mode : Mode := Mode::x;
            exhibit state s {
                entry; then a; state a; state b { entry assign mode := Mode::y; }
                transition first a accept Go then b;
            }
        }",
    );
    let found = report(&project, "variants", "Rig", &[]);
    assert_eq!(json!([found["variants"], found["configurations"]]), json!([[], null]), "{found}");
}
