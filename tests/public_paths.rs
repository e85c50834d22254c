//! Every path of the library at version 0.1, with its signature.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};

use abd::{Claim, Error, Options, Report, Verdict, check};
use serde::Serialize;
use serde::de::DeserializeOwned;

#[cfg(feature = "cli")]
const _: fn() -> std::process::ExitCode = abd::run_command;

fn is_plain_data<T: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
fn is_a_word<T: Copy + Eq + Hash + Display + Serialize + DeserializeOwned>() {}

#[test]
fn the_first_releases_paths_still_compile_and_work() {
    is_plain_data::<(Claim<'_>, Error, Options, Report, Verdict)>();
    is_a_word::<Verdict>();
    use Verdict::{Given, Informal, Open, Proved, Refuted, Unknown, Vacuous};
    let words = [Proved, Refuted, Open, Vacuous, Given, Informal, Unknown].map(|it| it.to_string());
    assert_eq!(words.join(" "), "proved refuted open vacuous given informal unknown");

    let options: Options = Options::new(["theories/drone.sysml"])
        .root("Drone")
        .claim("mass >= 1 [kg]")
        .without("disjoint-blocks")
        .library("theories/drone.sysml");
    let report: Report = check(&options.clone()).unwrap();
    let claim = report.claims().find(|claim| claim.name == "mass >= 1 [kg]").unwrap();
    let Claim { subject, verdict, .. } = claim;
    assert_eq!((subject, verdict), ("Survey::Drone", Proved));
    assert_eq!(report.exit_code(), 3_u8);
    assert!(report.to_json().starts_with("{\n  \"format\": 1,"));
    assert!(report.to_string().contains("Survey::Drone can be built"));

    let error: Box<dyn std::error::Error> = check(&options.without("this")).unwrap_err().into();
    assert!(error.to_string().starts_with("no assumption is named `this` (choose from"));
}
