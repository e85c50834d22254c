//! The examples of the specification, replayed. They test the reference as much as they test `abd`.

use std::path::Path;

use abd_reference::replay::{Run, Tally, replay};
use rayon::prelude::*;

/// Every rule of these pages is replayed.
const PAGES: [&str; 2] = ["functions", "cases"];

/// So are the rules on variations and on trade studies, which are on other pages.
const RULES: [(&str, &str); 7] = [
    ("structure", "STR-23"),
    ("structure", "STR-24"),
    ("structure", "STR-25"),
    ("structure", "STR-44"),
    ("values", "VAL-7"),
    ("requirements", "REQ-18"),
    ("expressions", "EXP-34"),
];

fn read(page: &str) -> String {
    let repository = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    std::fs::read_to_string(repository.join("docs").join(page)).unwrap()
}

fn first_example(text: &str) -> &str {
    text.split_once("```sysml\n").unwrap().1.split_once("```").unwrap().0
}

/// The id and the first example of each rule of a page.
fn examples(page: &str) -> Vec<(String, String)> {
    let text = read(&format!("meaning/{page}.md"));
    let rules = text.split("\n### ").skip(1).filter(|it| it.contains("```sysml\n"));
    rules.map(|it| (it.lines().next().unwrap().into(), first_example(it).into())).collect()
}

fn replay_example(example: &str) -> Tally {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("example.sysml");
    let text = first_example(&read("meaning.md")).replace("// The example goes here.", example);
    std::fs::write(&path, text).unwrap();
    let mut tally = Tally::default();
    for run in Run::all_of(&path) {
        replay(&run, &mut tally).unwrap();
    }
    tally
}

#[test]
fn the_reference_bears_out_each_example() {
    let mut all: Vec<_> = PAGES.into_iter().flat_map(examples).collect();
    for (page, id) in RULES {
        all.push(examples(page).into_iter().find(|it| it.0 == id).expect(id));
    }
    let fault = |(id, example): &(String, String)| {
        let tally = replay_example(example);
        let skipped =
            tally.skipped_instances.len() + tally.skipped_claims.len() + tally.skipped_ranges.len();
        let is_whole = tally.accepted > 0 && skipped == 0;
        let is_right = tally.disagreements.is_empty() && is_whole;
        (!is_right).then(|| format!("{id}:\n{tally:#}"))
    };
    let faults: Vec<_> = all.par_iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}
