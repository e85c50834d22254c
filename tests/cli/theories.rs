//! `.abd` theories: the bundled ones, imports, expected failures, and the options that reach them.

use std::path::Path;

use rayon::prelude::*;
use serde_json::Value;

use crate::project::{CART, Project, REPOSITORY, bundled, named};

const BOX: &str = "\
type Box, Lid
disjoint Box, Lid
part lid : Box -> Lid [1..2]
axiom single [under one-lid] : Box subtype (lid max 1)
";

fn check(theory: &str, arguments: &[&str]) -> (i32, Value) {
    let project = Project::empty();
    project.write("t.abd", theory);
    let run = project.abd(&[&["check", "t.abd", "--format", "json"], arguments].concat());
    (run.code, run.json())
}

fn verdicts(report: &Value) -> Vec<&str> {
    let claims = report["claims"].as_array().unwrap();
    claims.iter().map(|claim| claim["verdict"].as_str().unwrap()).collect()
}

/// No bundled claim may be dropped, reworded or weakened unnoticed. To accept a change, run
/// `abd check MODEL --baseline tests/baselines/NAME.txt --write-baseline`.
#[test]
fn each_bundled_model_keeps_its_baseline_and_its_certificate_is_accepted() {
    let models =
        [bundled("theories", "abd"), bundled("theories", "sysml"), bundled("proofs", "abd")]
            .concat();
    assert_eq!(models.len(), bundled("tests/baselines", "txt").len(), "a baseline has no model");
    models.par_iter().for_each(|path| {
        let project = Project::empty();
        let name = Path::new(path).file_name().unwrap().display();
        let baseline = format!("{REPOSITORY}/tests/baselines/{name}.txt");
        let run = project.abd(&["check", path, "--baseline", &baseline, "--certificate", "c"]);
        run.expect(0, &["No change from the baseline."]);
        project.abd(&["verify", "c", path]).expect(0, &["Its axioms and claims are this model's."]);
    });
}

#[test]
fn the_figure_loses_one_bound_with_each_assumption() {
    let path = format!("{REPOSITORY}/theories/internal-diagram.abd");
    for (without, expected) in [
        ("distinct-parts", ["proved", "open", "proved", "proved", "refuted"]),
        ("closed-parts", ["proved", "proved", "open", "proved", "refuted"]),
    ] {
        let run = Project::empty().abd(&["check", &path, "--without", without, "--format", "json"]);
        assert_eq!(verdicts(&run.json()), expected, "without {without}");
    }
}

#[test]
fn an_expected_failure_passes_only_on_a_countermodel() {
    let claims = "\
        nontheorem open : Lid subtype (inverse(lid) some Box)\n\
        nontheorem never : Box subtype (lid min 2)\n\
        nontheorem follows : Box subtype (lid some Lid)\n\
        nontheorem of_nothing : forall x : Box and Lid, false\n";
    let (code, report) = check(&format!("{BOX}{claims}"), &[]);
    assert_eq!((code, verdicts(&report)), (1, vec!["proved", "proved", "refuted", "vacuous"]));
}

#[test]
fn a_broken_axiom_lets_no_model_through() {
    let claims = "theorem kept : Box subtype (lid min 1)\nnontheorem hidden : Lid subtype NoThing";
    let (code, report) = check(&format!("{BOX}axiom : Lid subtype Nothng\n{claims}"), &[]);
    assert_eq!((code, verdicts(&report)), (2, vec!["proved", "unknown"]));
}

#[test]
fn a_contradiction_makes_every_theorem_vacuous() {
    let (code, report) =
        check("type A\nindividual a : A\naxiom : not a : A\ntheorem t : false", &[]);
    assert_eq!((code, verdicts(&report)), (1, vec!["vacuous"]));
}

#[test]
fn without_takes_a_theorys_own_assumptions_and_sets_their_proofs_aside() {
    let theory = format!(
        "{BOX}theorem cited : Box subtype (lid max 1) by single\ntheorem found : Box subtype (lid max 1) by auto"
    );
    let (code, report) = check(&theory, &[]);
    assert_eq!((code, &report["claims"][0]["assumptions"][0]), (0, &"one-lid".into()));
    let (code, report) = check(&theory, &["--without", "one-lid"]);
    assert_eq!((code, verdicts(&report)), (3, vec!["open", "open"]));
    assert_eq!(check(&theory, &["--without", "one-lad"]).0, 2);
}

#[test]
fn a_root_selects_a_theorys_claims() {
    let theory = format!("{BOX}theorem of_box : Box subtype Box\ntheorem of_lid : Lid subtype Box");
    let (code, report) = check(&theory, &["--root", "Box", "--require", "design"]);
    assert_eq!((code, verdicts(&report)), (0, vec!["proved", "proved"]));
    assert_eq!(report["designs"].as_array().unwrap().len(), 1);
    assert_eq!(check(&theory, &["--root", "Bix"]).0, 2);
    assert_eq!(check(&theory, &["--root", "Box", "--claim", "true"]).0, 2);
}

#[test]
fn a_theory_speaks_of_the_model_that_it_imports() {
    let project = Project::with_model(CART);
    project.write(
        "in/t.abd",
        "import \"../model.sysml\"\ntheorem heavy : forall c : Cart, c.m >= 12 kg",
    );
    let run = project.abd(&["check", "in/t.abd", "--format", "json"]);
    let report = run.expect(0, &[]).json();
    for claim in ["heavy", "P::limit"] {
        assert_eq!(named(&report["claims"], claim)["verdict"], "proved");
    }
}

#[test]
fn imports_are_read_first_and_once_and_win_over_namesakes() {
    let project = Project::empty();
    project.write("a.abd", "theory Other\ntype T");
    project.write(
        "b.abd",
        "import \"c.abd\"\nimport \"./c.abd\"\ntheorem t : Base::T subtype T by sets",
    );
    project.write("c.abd", "theory Base\ntype T");
    project.abd(&["check", "."]).expect(0, &["1 claim proved"]);
    project.write("c.abd", "theory Base\nimport \"b.abd\"\ntype T");
    project.abd(&["check", "b.abd"]).expect(2, &["imported by way of itself"]);
}
