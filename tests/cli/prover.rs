//! What the prover's budgets, statistics and rewriting come to for a user.

use crate::project::{Project, named};

#[test]
fn stats_list_each_question_on_standard_error_and_leave_the_report_alone() {
    let project = Project::with_model(
        "part def Wheel { attribute m : Real; assert constraint { m >= 1 and m <= 2 } }
        part def Car { part wheels : Wheel[2..4]; attribute m : Real = sum(wheels.m); }",
    );
    let options = ["--root", "Car", "--claim", "m <= 8"];
    let plain = project.check(&options);
    let counted = ["1", "2"].map(|jobs| {
        let run = project.check(&[&options[..], &["--stats", "--jobs", jobs]].concat());
        assert_eq!((run.code, &run.stdout), (0, &plain.stdout));
        // All but the time.
        let rows = run.stderr.lines().map(|line| {
            let mut words = Vec::from_iter(line.split_whitespace());
            words.remove(2);
            words.join(" ")
        });
        rows.collect::<Vec<_>>()
    });
    assert_eq!(plain.stderr, "");
    assert_eq!(counted[0], counted[1]);
    let claim = counted[0].iter().find(|row| row.contains("m <= 8")).unwrap();
    let words = Vec::from_iter(claim.split(' '));
    assert_eq!((words[0], words[2]), ("compositional", "claim"), "{claim}");
    assert!(words[1].parse::<u64>().unwrap() > 0 && claim.ends_with(": answered"), "{claim}");
}

#[test]
fn a_binding_is_put_into_a_product() {
    let project = Project::with_model(
        "part def A {
            attribute b : Real; attribute c : Real; attribute d : Real;
            attribute a : Real = b + c;
            attribute k : Real = a - c;
            assert constraint { a * d <= 10 }
        }",
    );
    let claims = [
        ("b*d + c*d <= 10", true),
        ("k*d <= b*d", true),
        ("a*a*d >= (b + c)*(b + c)*d", true),
        ("b*d + c*d <= 9", false),
    ];
    for (claim, holds) in claims {
        let report = project.report(&["--root", "A", "--claim", claim]).1;
        assert_eq!(named(&report["claims"], claim)["verdict"] == "proved", holds, "{claim}");
    }
}

#[test]
fn auto_knows_the_algebra_of_properties() {
    let goals = [
        ("forall x : A, count(x.(q o (r o s))) = count(x.u)", true),
        ("forall x : A, count(x.(inverse(inverse(u)))) = count(x.(q o r o s))", true),
        ("v o r o s subtype u", true),
        ("u subtype v o r o s", false),
    ];
    for (goal, holds) in goals {
        let properties =
            ["q", "r", "s", "u", "v"].map(|p| format!("property {p} : Thing -> Thing\n"));
        let project = Project::empty();
        let theory = format!(
            "theory T\ntype A\n{}axiom : u = q o r o s\naxiom : v subtype q
            theorem goal : {goal}\nproof\n  show {goal} by auto\nqed\n",
            properties.concat()
        );
        project.write("t.abd", theory);
        let run = project.abd(&["check", "t.abd"]);
        assert_eq!(run.code == 0, holds, "{}", run.transcript());
    }
}
