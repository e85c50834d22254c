//! The functions of the Rust library. The Python package's tests cover them further.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use abd::Verdict::{Open, Proved, Refuted, Unknown};
use abd::{Error, Options, Report, Verdict};

const DRONE: &str = "theories/drone.sysml";
const BICYCLE: &str = "theories/bicycle.sysml";

type Function = fn(&Options) -> Result<Report, Error>;

fn verdicts(report: &Report) -> Vec<(&str, Verdict)> {
    report.claims().map(|claim| (claim.name, claim.verdict)).collect()
}

fn drone() -> Options {
    Options::new([DRONE]).root("Drone")
}

fn fleet() -> Options {
    Options::new([BICYCLE]).root("Bicycle").instances("theories/bicycles.csv")
}

#[test]
fn each_function_gives_its_verdicts_and_a_certificate_of_its_model() {
    let claims = [("Survey::endurance", Proved), ("Survey::takeOffMass", Open)];
    let units = [("B-01", Proved), ("B-02", Refuted), ("B-03", Unknown)];
    let cases: [(Function, _, _, &[_]); 4] = [
        (abd::check, drone(), DRONE, &claims),
        (abd::requirements, drone(), DRONE, &claims),
        (abd::trade, drone().maximize("energy"), DRONE, &[("energy", Proved)]),
        (abd::conform, fleet(), BICYCLE, &units),
    ];
    let folder = tempfile::tempdir().unwrap();
    let certificate = folder.path().join("a.cert");
    for (function, options, model, expected) in cases {
        let report = function(&options.certificate(&certificate)).unwrap();
        assert_eq!(verdicts(&report), expected);
        let verified = abd::verify(&certificate, &Options::new([model])).unwrap();
        assert_eq!(verified.exit_code(), 0, "{verified}");
    }
    assert_eq!(verdicts(&abd::verify(&certificate, &Options::default()).unwrap()), units);
}

#[test]
fn a_text_hides_its_file() {
    let lighter = std::fs::read_to_string(DRONE).unwrap().replace("320 [g]", "310 [g]");
    assert_eq!(abd::check(&drone().text(DRONE, lighter)).unwrap().exit_code(), 0);
}

#[test]
fn an_option_that_would_be_passed_over_is_an_error() {
    let message = |result: Result<Report, Error>| result.unwrap_err().to_string();
    assert_eq!(message(abd::check(&drone().minimize("mass"))), "`check` takes no `objective`");
    assert_eq!(message(abd::trade(&drone().claim("true"))), "`trade` takes no `claim`");
    assert_eq!(message(abd::verify("a.cert", &drone())), "`verify` takes no `root`");
}

#[test]
fn a_cancelled_run_fails() {
    let options = drone().minimize("mass").cancel_on(Arc::new(AtomicBool::new(true)));
    assert_eq!(abd::trade(&options).unwrap_err().to_string(), "the run was cancelled");
}
