//! The limits in `docs/limits.md` from both sides, where no reader's own tests stand there, and what
//! a failed run leaves behind.

use crate::project::{CART, Project, Run, xmi};

/// Asserts that a file of size `most` is read without remark, and one of the next size is not.
#[track_caller]
fn ends_at(most: usize, code: &str, name: &str, text: impl Fn(usize) -> String) {
    let project = Project::empty();
    let has_code = |size| {
        project.write(name, text(size));
        let run = project.abd(&["check", name, "--format", "json"]);
        let report = run.json();
        let all = report["diagnostics"].as_array().unwrap();
        let has_code = all.iter().any(|it| it["code"] == code);
        assert_eq!(run.code == 2, has_code && code == "limit", "at {size}: {all:?}");
        has_code
    };
    assert_eq!([most, most + 1].map(has_code), [false, true], "{code} in {name}");
}

fn nested(opening: &str, inner: &str, depth: usize) -> String {
    opening.repeat(depth) + inner + &")".repeat(depth)
}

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

/// Declarations that each name the one before twice.
fn doubling(count: usize, declare: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|earlier| declare(earlier + 1, earlier)).collect()
}

#[test]
fn nesting_in_each_format() {
    ends_at(498, "limit", "a.abd", |depth| {
        format!("theory T\ntype A\naxiom a : A subtype {}", nested("(", "A", depth))
    });
    ends_at(1000, "limit", "a.xmi", |depth| {
        xmi(&("<a>".repeat(depth - 2) + &"</a>".repeat(depth - 2)))
    });
    ends_at(90, "limit", "a.ofn", |depth| {
        let class = nested("ObjectComplementOf(", ":B", depth - 1);
        format!("Prefix(:=<urn:a:>) Ontology(SubClassOf(:A {class}))")
    });
    ends_at(64, "limit", "a.stp", |depth| {
        let lists = nested("(", "", depth);
        format!("ISO-10303-21;HEADER;ENDSEC;DATA;#1=A{lists};ENDSEC;END-ISO-10303-21;")
    });
}

#[test]
fn the_body_of_a_v1_constraint() {
    let with_rule = |body: String| {
        xmi(&format!(
            "<packagedElement xmi:type='uml:DataType' xmi:id='R' name='Real'/>\
             <packagedElement xmi:type='uml:Class' name='A'><ownedAttribute name='x' type='R'/>\
             <ownedRule><specification><body>{body}</body></specification></ownedRule>\
             </packagedElement>"
        ))
    };
    ends_at(2000, "unsupported", "a.xmi", |words| {
        with_rule(format!("x > 1{}", ";".repeat(words - 3)))
    });
    ends_at(64, "unsupported", "a.xmi", |depth| with_rule(nested("(", "x > 1", depth - 2)));
}

#[test]
fn numbers() {
    value_ends_at(100_000, "limit", |digits| "9".repeat(digits));
    value_ends_at(100_000, "limit", |exponent| format!("1e{exponent} * x"));
    value_ends_at(3, "limit", |factors| "1e100000 * ".repeat(factors) + "x");
    value_ends_at(127, "limit", |power| "1 [m] * ".repeat(power) + "1");
    value_ends_at(32, "unsupported", |power| format!("x ** {power}"));
    value_ends_at(10_000, "unsupported", |last| format!("sum(1..{last})"));
}

#[test]
fn inlining() {
    let countdown = "calc def F { in n : Integer; if n <= 2 ? 1 else F(n - 1) }";
    ends_at(150, "unsupported", "a.sysml", |depth| with_value(countdown, &format!("F({depth})")));
    value_ends_at(19, "limit", |tens| nested("floor(", "x", tens * 10 + 1));
}

#[test]
fn what_doubles_at_each_step_meets_a_limit() {
    let sequences = |count| {
        let twice = |new, old| format!("attribute a{new} = (a{old}, a{old});");
        with_value(&format!("attribute a0 = 1; {}", doubling(count, twice)), "x")
    };
    let calls = |count| {
        let twice = |new, old| format!("calc def F{new} {{ in x : Real; F{old}(x + x) }}");
        let all = format!("calc def F0 {{ in x : Real; x }} {}", doubling(count, twice));
        with_value(&all, &format!("F{count}(x)"))
    };
    let variations = |count| {
        let two =
            |new, _| format!("variation part def V{new} {{ variant part a; variant part b; }}");
        let types = doubling(count, |new, _| format!(", V{new}"));
        format!("part def V0; {} part x : V0{types};", doubling(count, two))
    };
    let absolutes = |count| with_value("", &nested("abs(", "x", count));
    let shapes: [&dyn Fn(usize) -> String; 4] = [&sequences, &calls, &variations, &absolutes];
    let project = Project::empty();
    for shape in shapes {
        for (count, code, texts) in [(3, 0, &[][..]), (30, 2, &["[limit]"])] {
            project.write("a.sysml", shape(count));
            project.abd(&["export", "a.sysml", "--to", "abd"]).expect(code, texts);
        }
    }
}

#[test]
fn a_run_with_nothing_to_check_is_no_pass() {
    let project = Project::empty();
    project.write("notes/a.txt", "part def A;");
    project.abd(&["check", "notes"]).expect(2, &["holds no model"]);
    for name in ["models/a.sysml", "models/b.abd"] {
        project.write(name, " \n");
        project.abd(&["check", name]).expect(2, &["is empty"]);
    }
    project.abd(&["check", "models"]).expect(2, &["is empty"]);
    project.write("models/c.sysml", "part def A;");
    project.abd(&["check", "models"]).expect(0, &[]);
}

/// A cap of one block on the size of files stops each write part of the way.
#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_the_earlier_file_whole() {
    let project = Project::with_model(CART);
    for arguments in ["check --certificate out", "export --to abd -o out"] {
        project.write("out", "earlier");
        let abd = crate::project::ABD;
        let script = format!("trap '' XFSZ; ulimit -f 1; exec '{abd}' {arguments} model.sysml");
        Run::of(project.command("sh").args(["-c", &script])).expect(2, &["out"]);
        assert_eq!(project.read("out"), "earlier");
    }
}
