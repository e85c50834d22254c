//! Real functions from end to end: bounds, irrational examples, certificates, exports and warnings.

use abd_kernel::Rational;
use serde_json::Value;

use crate::project::{Project, REPOSITORY};

const RADIATOR: &str = "\
part def Radiator {
    attribute heat : Real; assert constraint { heat >= 180 and heat <= 220 }
    attribute skin : Real; assert constraint { skin > 0 and heat == 2.4e-8 * skin ** 4 + 0.1 * skin }
    attribute fin : Real; assert constraint { fin ** 3 + fin == 5 }
    attribute level : Real = 10 * ABD::log10(heat) * TrigFunctions::cos(heat / 1000);
}
";

const CLAIMS: [&str; 6] =
    ["--root", "Radiator", "--claim", "skin <= 300", "--claim", "level <= 22.5"];

/// A definition `D` with these ranged inputs, and the value `y`.
fn design(inputs: &[(String, f64, f64)], formula: &str) -> Project {
    let mut body = String::from("private import RealFunctions::sqrt; part def D {\n");
    for (name, low, high) in inputs {
        body += &format!(
            "attribute {name} : Real; assert constraint {{ {name} >= {low} and {name} <= {high} }}\n"
        );
    }
    Project::with_model(&format!("{body}attribute y : Real = {formula}; }}\n"))
}

fn bounds(project: &Project) -> [String; 2] {
    let (_, report) = project.report(&["--root", "D"]);
    let values = report["designs"][0]["values"].as_array().unwrap();
    let y: &Value = values.iter().find(|value| value["name"] == "y").unwrap();
    ["min", "max"].map(|end| y[end].as_str().unwrap_or_else(|| panic!("{y}")).to_owned())
}

#[test]
fn bounds_on_a_dozen_inputs_are_within_a_thousandth() {
    let named =
        |name: &'static str, low, high| (0..6).map(move |at| (format!("{name}{at}"), low, high));
    let inputs: Vec<_> = named("m", 4.0, 5.0).chain(named("x", 1.0, 2.0)).collect();
    let sum = |pattern: &str| {
        format!(
            "({})",
            (0..6).map(|at| pattern.replace('#', &at.to_string())).collect::<Vec<_>>().join(" + ")
        )
    };
    for (formula, least, most) in [
        (format!("sqrt{}", sum("m# ** 2 + x# ** 2")), 102f64.sqrt(), 174f64.sqrt()),
        (format!("{} / {}", sum("m# * (x# + #)"), sum("m#")), 90.0 / 27.0, 126.0 / 27.0),
        // Each input has its best value inside its range.
        (sum("m# * (9 - m#) + 3 * x# - x# ** 2"), 132.0, 135.0),
        (format!("ABD::ln(1 + {} / {})", sum("x#"), sum("m#")), 1.2f64.ln(), 1.5f64.ln()),
    ] {
        let [low, high] = bounds(&design(&inputs, &formula)).map(|end| {
            let (top, bottom) = Rational::parse(&end).and_then(|it| it.to_fraction()).unwrap();
            top as f64 / bottom as f64
        });
        assert!(least * 0.999 <= low && low <= least * (1.0 + 1e-12), "{formula}: {low}");
        assert!(most * (1.0 - 1e-12) <= high && high <= most * 1.001, "{formula}: {high}");
    }
}

#[test]
fn a_product_of_factors_of_either_sign_is_bounded_by_its_corners() {
    let inputs: Vec<_> = (0..12).map(|at| (format!("x{at}"), -1.0, 2.0)).collect();
    let names: Vec<_> = inputs.iter().map(|it| it.0.as_str()).collect();
    assert_eq!(bounds(&design(&inputs, &names.join(" * "))), ["-2048", "4096"]);
}

/// The tank grows with the fuel, and the fuel with the tank. Neither has a stated bound.
#[test]
fn a_sizing_loop_is_decided() {
    let inputs = [("bus".to_owned(), 50.0, 55.0)];
    let project = design(&inputs, "(bus + y / 10) * (ABD::exp(0.5) - 1)");
    let (_, report) =
        project.report(&["--root", "D", "--claim", "y <= 38.2", "--claim", "y <= 38.1"]);
    let verdict = |text: &str| {
        let claims = report["claims"].as_array().unwrap();
        claims.iter().find(|it| it["name"] == text).unwrap()["verdict"].clone()
    };
    assert_eq!([verdict("y <= 38.2"), verdict("y <= 38.1")], ["proved", "open"]);
}

#[test]
fn fixed_inputs_give_the_value_itself() {
    let inputs = [("a".to_owned(), 3.0, 3.0), ("b".to_owned(), 4.0, 4.0)];
    for (formula, value) in
        [("(a * b + 1) / (a + b)", "13/7"), ("sqrt(a * a + b * b)", "5"), ("b ** (a / 2)", "8")]
    {
        assert_eq!(bounds(&design(&inputs, formula)), [value; 2], "{formula}");
    }
}

#[test]
fn a_certificate_holds_irrational_values_and_is_of_version_2() {
    let project = Project::with_model(RADIATOR);
    let verdicts = ["proved    skin <= 300", "open      level <= 22.5"];
    project.check(&[&CLAIMS[..], &["--certificate", "c"]].concat()).expect(3, &verdicts);
    assert!(
        project.read("c").starts_with("abd-certificate 2\n") && project.read("c").contains("root")
    );
    project.abd(&["verify", "c"]).expect(0, &["Accepted", verdicts[0], verdicts[1]]);
}

#[test]
fn a_stored_certificate_of_version_2_keeps_its_verdicts() {
    let stored = format!("{REPOSITORY}/proofs/version-2-reals.cert");
    let verdicts = ["Accepted", "proved    skin <= 300", "open      level <= 22.5"];
    Project::empty().abd(&["verify", &stored]).expect(0, &verdicts);
}

#[test]
fn a_theory_has_the_functions_and_may_reuse_their_names() {
    let project = Project::empty();
    project.write(
        "t.abd",
        "theory T\ntype A\nvalue exp : A -> Number\n\
         axiom ranged : forall x : A, 1 <= x.exp and x.exp <= 2\n\
         theorem grows : forall x : A, ABD::exp(x.exp) < 7.39 and pow(2, x.exp) <= 4.001\n\
         theorem turns : forall x : A, log10(x.exp) < tan(pi / 4) and acos(1) = 0\n",
    );
    let verdicts = ["proved    grows for A", "proved    turns for A"];
    project.abd(&["check", "t.abd"]).expect(0, &verdicts);
    project.write("again.abd", project.abd(&["export", "t.abd", "--to", "abd"]).stdout);
    project.abd(&["check", "again.abd"]).expect(0, &["2 claims proved"]);
}

#[test]
fn a_theory_has_products_and_vectors() {
    let check = |theorem: &str| {
        let project = Project::empty();
        let theory = "type Line, Stage\npart stages : Line -> Stage [3]\n\
                      value works : Stage -> Number\n\
                      axiom : forall s : Stage, 0.9 <= s.works and s.works <= 1\n";
        project.write("t.abd", format!("{theory}theorem t : forall l : Line, {theorem}\n"));
        project.abd(&["check", "t.abd"])
    };
    for (theorem, code) in [
        ("product(s in l.stages, s.works) >= 0.728", 0),
        ("product(s in l.stages, s.works) >= 0.73", 3),
        ("product(s in l.stages, -2) = -8", 0),
        ("product(s in l.stages, 0) = 0", 0),
        ("norm(2 * (1 m, 2 m, 0) - (-1 m, 0, 0)) = 5 m", 0),
        ("inner((1, 2), -(3, 4) / 2) = -5.5", 0),
        ("sin(rad(30)) = 0.5 and deg(pi) = 180 and cot(pi / 4) = 1", 0),
        ("product(s in l.stages, 2 m) > 0", 2),
        ("inner((1, 2), (1, 2, 3)) > 0", 2),
        ("norm((1 m, 2 kg)) > 0", 2),
        ("norm(2 / (1, 2)) > 0", 2),
        ("norm((1, 2) * (1, 2)) > 0", 2),
        ("norm(3) > 0", 2),
    ] {
        check(theorem).expect(code, &[]);
    }
}

#[test]
fn a_warning_gives_the_values_that_leave_a_domain() {
    let gear =
        "part def Gear { attribute teeth : Real; attribute ratio : Real = 12 / (teeth - 7); }\n";
    let warnings = |teeth: &str| {
        let project = Project::with_model(&format!(
            "{gear}part def Box {{ part g : Gear; assert constraint {{ {teeth} }} }}\n"
        ));
        let (_, report) = project.report(&["--root", "Box"]);
        let all = report["diagnostics"].as_array().unwrap().iter();
        all.map(|it| format!("{} {}", it["code"], it["message"])).collect::<Vec<_>>()
    };
    assert_eq!(
        warnings("g.teeth >= 5"),
        ["\"domain\" \"a divisor may be zero, as when g.teeth = 7\""]
    );
    assert_eq!(warnings("g.teeth >= 8"), [""; 0]);
}

#[test]
fn an_equation_that_is_too_close_to_call_shows_its_enclosure() {
    design(&[], "sqrt(2) * sqrt(3)")
        .check(&["--root", "D", "--claim", "y == sqrt(6)"])
        .expect(3, &["too close to call", "y is 2.449 to 2.45"]);
}
