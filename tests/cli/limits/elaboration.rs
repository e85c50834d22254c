//! How much a SysML model may expand to.

use super::{each, ends_at, ends_between, nested};
use crate::project::Project;

const EXPORT: &str = "export a.sysml --to abd -o a.abd";

fn with_value(declarations: &str, value: &str) -> String {
    format!(
        "private import ScalarValues::*; private import RealFunctions::*; private import SI::*;
         {declarations} part def A {{ attribute x : Real; attribute y = {value}; }}"
    )
}

#[track_caller]
fn value_ends_at(most: usize, code: &str, value: impl Fn(usize) -> String) {
    ends_at(most, code, "a.sysml", |size| with_value("", &value(size)));
}

#[test]
fn numbers() {
    value_ends_at(100_000, "limit", |digits| "9".repeat(digits));
    value_ends_at(100_000, "limit", |exponent| format!("1e{exponent} * x"));
    value_ends_at(3, "limit", |factors| "1e100000 * ".repeat(factors) + "x");
    value_ends_at(8192, "limit", |power| format!("2 ** {power}"));
    value_ends_at(127, "limit", |power| "1 [m] * ".repeat(power) + "1");
    value_ends_at(10_000, "unsupported", |last| format!("sum(1..{last})"));
}

#[test]
fn inlining() {
    let countdown = "calc def F { in n : Integer; if n <= 2 ? 1 else F(n - 1) }";
    ends_at(150, "unsupported", "a.sysml", |depth| with_value(countdown, &format!("F({depth})")));
    // The axiom around the value takes the other levels.
    ends_between(EXPORT, [196, 197], |depth| with_value("", &nested("floor(", "x", depth)));
    ends_between(EXPORT, [9, 10], |depth| with_value("", &nested("abs(", "x", depth)));
}

/// It counts as about 11,250 inlined values.
const SUM: &str = "sum(1..10000)";

#[test]
fn what_one_declaration_inlines() {
    ends_between(EXPORT, [44, 45], |sums| with_value("", &vec![SUM; sums].join(" + ")));
}

#[test]
#[ignore = "it inlines five million values twice"]
fn what_a_whole_run_inlines() {
    ends_between(EXPORT, [440, 450], |sums| {
        let attributes = each(sums, |at| format!("attribute y{at} = {SUM};"));
        with_value(&format!("part def B {{ {attributes} }}"), "x")
    });
}

#[test]
#[ignore = "it lists ten million features twice"]
fn the_features_of_all_designs() {
    let base = format!("part def B {{ {} }}", each(10_000, |at| format!("attribute a{at};")));
    ends_between(EXPORT, [990, 1010], |heirs| {
        base.clone() + &each(heirs, |at| format!("part def D{at} :> B {{ attribute own; }}"))
    });
}

#[test]
#[ignore = "it lists ten million features three times"]
fn a_total_is_not_guessed_past_that_limit() {
    let heir = |at| match at {
        2415 => "part def T2415 { part leaf : Leaf; attribute m : Real = leaf.m; }".into(),
        _ => format!("part def T{at} :> Base {{ attribute own : Real; }}"),
    };
    for (features, code, verdict) in [(4, 1, "refuted"), (4_000, 2, "unknown")] {
        let project = Project::with_model(&format!(
            "part def Leaf {{ attribute m : Real = 1; }}
            part def Box {{ attribute m : Real = 5; part leaf : Leaf; item store : Store; }}
            part def Base {{ attribute m : Real = 1; {} }} {} item def Store {{ {} }}",
            each(features, |at| format!("attribute a{at} : Real;")),
            each(2_700, heir),
            each(2_700, |at| format!("part p{at} : T{at};"))
        ));
        let (found, report) =
            project.report(&["--root", "Box", "--rollup", "m", "--claim", "total_m == 6"]);
        assert_eq!((found, &report["claims"][0]["verdict"]), (code, &verdict.into()));
    }
}

#[test]
#[ignore = "it inlines over five million values"]
fn a_constant_counts_once_however_many_types_use_it() {
    let constants = each(40, |at| format!("attribute c{at} : Real = {};", [SUM; 4].join(" + ")));
    let uses = each(40, |at| format!("attribute w{at} : Real = c{at};"));
    let types = each(1_000, |at| format!("part def T{at} {{ {uses} }}"));
    let parts = each(1_000, |at| format!("part p{at} : T{at};"));
    let project = Project::with_model(&format!("{constants} {types} part def Top {{ {parts} }}"));
    project.check(&["--root", "Top"]).expect(0, &["1 design can be built."]);
}

#[test]
fn combinations_of_variants() {
    let variation = |name, count| {
        format!(
            "variation part def {name} {{ {} }}",
            each(count, |at| format!("variant part v{at};"))
        )
    };
    ends_between(EXPORT, [2000, 2001], |count| {
        let rows = if count % 2 == 0 { 40 } else { 29 };
        variation("A", rows) + &variation("B", count / rows) + "part x : A, B;"
    });
}

#[test]
fn what_doubles_at_each_step_meets_a_limit() {
    ends_between(EXPORT, [3, 30], |count| {
        let twice = |at| format!("attribute a{} = (a{at}, a{at});", at + 1);
        with_value(&format!("attribute a0 = 1; {}", each(count, twice)), "x")
    });
    ends_between(EXPORT, [3, 30], |count| {
        let twice = |at| format!("calc def F{} {{ in x : Real; F{at}(x + x) }}", at + 1);
        let all = format!("calc def F0 {{ in x : Real; x }} {}", each(count, twice));
        with_value(&all, &format!("F{count}(x)"))
    });
    ends_between(EXPORT, [3, 30], |count| {
        let two = |at| format!("variation part def V{at} {{ variant part a; variant part b; }}");
        format!(
            "part def B; {} part x : B{};",
            each(count, two),
            each(count, |at| format!(", V{at}"))
        )
    });
}
