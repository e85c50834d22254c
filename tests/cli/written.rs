//! Written proofs that must fail, and what they then say. `proofs/` has those that must pass.

use crate::project::Project;

const SIGNATURE: &str = "\
type A, B, C
property P : A -> B
individual a : A
individual b, c : B
axiom ab : (a, b) : P
axiom cc : c : C
axiom any : a : P some C
";

/// A goal, its reason, and how that fails. No goal follows from the axioms.
const WRONG: [(&str, &str, &str); 20] = [
    ("b : C", "by cc", "`cc` fails: it gives `c : C`"),
    ("b : C", "by axiom", "an axiom that states just this"),
    ("b : C", "by auto", "the prover found none"),
    ("b : C", "by assume", "a hypothesis is not discharged"),
    ("b : C", "by propagate(cc)", "does not follow by this rule"),
    ("b : C", "by rewrite(cc, ab)", "expected an equation"),
    ("b : C", "by and_elim(cc)", "a first premise with its construction"),
    ("b : C", "by cc(b)", "fewer arguments"),
    ("b : (B and C)", "by and_intro(b)", "do not give `b : (B and C)`"),
    ("a : P some A", "by some_intro(ab, a)", "do not give `b : A`"),
    ("a : P min 2", "by min_intro(ab)", "as many different fillers"),
    ("a : P min 2", "by min_intro(ab, ab)", "do not give `b != b`"),
    ("a : P exactly 1", "by exactly_intro(ab)", "do not give"),
    ("a.P : C", "by dot_elim(any)", "do not give `a.P : C`"),
    ("a.P[2] : B", "by dot_elim(any)", "a count that reaches the index"),
    ("count({b, c}) = 2", "by enum_count", "do not give `b != c`"),
    ("B subtype C", "proof fix x : C show x : C by x qed", "`fix` fails"),
    ("b : C", "proof assume h : b : C show b : C by h qed", "`assume` fails"),
    ("b : C", "proof show c : C by cc qed", "`show` fails"),
    (
        "B subtype C",
        "proof fix x : B assume h : not x : C show false by generalize(h)[x, B] qed",
        "a hypothesis still speaks of the variable",
    ),
];

#[test]
fn a_wrong_step_is_an_error_that_says_why() {
    let theorem = |(at, (goal, reason, _))| format!("theorem t{at} : {goal} {reason}\n");
    let project = Project::empty();
    project
        .write("t.abd", SIGNATURE.to_owned() + &(0..).zip(WRONG).map(theorem).collect::<String>());
    let report = project.abd(&["check", "t.abd", "--format", "json"]).expect(2, &[]).json();
    for (at, (goal, reason, why)) in WRONG.into_iter().enumerate() {
        let message = report["diagnostics"][at]["message"].as_str().unwrap_or_default();
        assert!(message.contains(why), "{goal} {reason}: {message}");
        assert_ne!(report["claims"][at]["verdict"], "proved", "{goal} {reason}");
    }
}

#[test]
fn a_failed_step_shows_the_goal_and_the_hypotheses_and_fails_what_cites_it() {
    let project = Project::empty();
    let theorems = "\
theorem true_anyway : forall x : A, x : C implies x : (A and C)
proof
  fix x : A
  assume also : x : C
  show x : (A and C) by and_intro(also)
qed
theorem later : a : C implies a : (A and C) by true_anyway(a)
";
    project.write("t.abd", format!("{SIGNATURE}{theorems}"));
    let state = "  the goal is x : (A and C)\n  given x : A\n  given also : x : C\n";
    project.abd(&["check", "t.abd"]).expect(2, &["t.abd:12:25", state, "2 claims unknown"]);
}
