//! The reference must accept what `abd` finds in each bundled model.

use std::path::{Path, PathBuf};

use abd_reference::replay::{Run, Tally, replay};

/// The samples with a value that `abd` lists as not checked. The design can be built with the right
/// value, which `abd` does not know, and no counterexample may depend on it.
const UNREAD_VALUES: [&str; 7] = [
    // A position in a list of collections.
    "in the sample of `Indirect::Cluster`, object 0 breaks the rule Value",
    // An attribute that subsets another.
    "in the sample of `Replayed::Gauge`, object 0 breaks the rule Subsetting",
    // What reaches a target by wiring that is not followed.
    "in the sample of `Unwired::Fewer`, object 0 breaks the rule Assumption(SteadyFlows)",
    "in the sample of `Unwired::Typed`, object 0 breaks the rule Assumption(SteadyFlows)",
    "in the sample of `Unwired::Unlike`, object 4 breaks the rule Default",
    // The type that a connection in a package gives to a port.
    "in the sample of `Gaps::taker`, object 1 breaks the rule Type",
    // The value that such a type gives to a part.
    "in the sample of `Displaced::Ends::loose`, object 0 breaks the rule Value",
];

fn find_models(folder: &Path, found: &mut Vec<PathBuf>) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            find_models(&path, found);
        } else if path.extension().is_some_and(|it| it == "sysml" || it == "xmi") {
            found.push(path);
        }
    }
}

/// The counts are pinned, so that skipping is no way to pass. Tighten them when they improve.
#[test]
fn bundled_models_are_replayed() {
    let repository = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let mut models = Vec::new();
    find_models(&repository.join("theories"), &mut models);
    find_models(&repository.join("tests"), &mut models);
    models.sort();
    let mut tally = Tally::default();
    for run in models.iter().flat_map(|path| Run::all_of(path)) {
        replay(&run, &mut tally).unwrap_or_else(|reason| panic!("{run:?}: {reason}"));
    }
    println!("{tally:#}");
    tally.disagreements.retain(|it| !UNREAD_VALUES.iter().any(|known| it.contains(known)));
    assert_eq!(tally.disagreements, [""; 0]);

    assert!(tally.accepted >= 728);
    assert!(tally.verdicts >= 272);
    assert!(tally.counterexamples >= 53);
    assert!(tally.ranges >= 796);
    assert!(tally.skipped_instances.len() * 6 <= tally.accepted);
    assert!(tally.skipped_claims.len() * 4 <= tally.verdicts);
    assert!(tally.skipped_ranges.is_empty());
}
