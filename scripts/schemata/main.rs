//! Mutation testing by mutant schemata: a copy of the tree is compiled once with all the mutants in
//! it, and an environment variable picks one for each run of the tests.

mod instrument;
mod suite;
// It is compiled here only to be linted.
#[expect(dead_code)]
mod switch;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};

use instrument::{Mutant, instrument};
use suite::{Kind, Selection, Suite};

type Result<T, E = Box<dyn std::error::Error>> = std::result::Result<T, E>;

const USAGE: &str = "\
usage: scripts/schemata/run [OPTION...]

  --resume      Keep the outcomes of earlier runs, and try the survivors only on new tests
  --seconds N   Start no mutant after N seconds
  --only TEXT   Try only the mutants whose file or name contains TEXT
  --snapshots   Leave out the end-to-end tests

The mutants that are not killed are listed in target/schemata/survivors.txt.";

const MUTATED: &str = "frontend/src/elaborate/";

/// The quick tests come first, so that the slow ones see only the survivors.
const KINDS: [Kind; 3] = [
    Kind {
        name: "snapshot",
        target: &["--package", "abd-frontend", "--lib"],
        package: "frontend",
        selection: Selection::Named("elaborate::"),
        most: usize::MAX,
        seconds: "3",
    },
    Kind {
        name: "specification",
        target: &["--package", "abd", "--test", "cli"],
        package: ".",
        selection: Selection::Rules("specification::each_example_has_the_verdicts_that_it_states"),
        most: 3,
        seconds: "10",
    },
    Kind {
        name: "meaning",
        target: &["--package", "abd", "--test", "cli"],
        package: ".",
        selection: Selection::Named("meaning::"),
        most: 1,
        seconds: "10",
    },
];

const KILLED: &str = "killed";
const SURVIVED: &str = "survived";
const NOT_REACHED: &str = "not reached";

#[derive(Default)]
struct Arguments {
    resume: bool,
    seconds: Option<u64>,
    only: String,
    snapshots: bool,
}

/// The outcome of each mutant under each kind of test, by `key`.
type Outcomes = BTreeMap<String, Outcome>;

#[derive(Clone, Copy)]
struct Outcome {
    fate: &'static str,
    /// `Suite::seen` when it was tried.
    seen: usize,
}

fn main() -> ExitCode {
    let Err(error) = arguments().and_then(|it| run(&it)) else { return ExitCode::SUCCESS };
    eprintln!("{error}");
    ExitCode::FAILURE
}

fn arguments() -> Result<Arguments> {
    let mut found = Arguments::default();
    let mut words = std::env::args().skip(1);
    while let Some(word) = words.next() {
        match word.as_str() {
            "--resume" => found.resume = true,
            "--seconds" => {
                found.seconds = Some(words.next().and_then(|it| it.parse().ok()).ok_or(USAGE)?);
            }
            "--only" => found.only = words.next().ok_or(USAGE)?,
            "--snapshots" => found.snapshots = true,
            _ => return Err(USAGE.into()),
        }
    }
    Ok(found)
}

fn run(arguments: &Arguments) -> Result<()> {
    let started = Instant::now();
    let allowed = arguments.seconds.map_or(Duration::MAX, Duration::from_secs);
    let work = std::env::current_dir()?.join("target/schemata");
    let mutants = copy_tree(&work.join("tree"))?;

    let path = work.join("outcomes.tsv");
    if !arguments.resume || !path.exists() {
        fs::write(&path, "")?;
    }
    let mut outcomes: Outcomes = fs::read_to_string(&path)?.lines().filter_map(parse).collect();
    let mut journal = File::options().append(true).open(&path)?;

    for kind in &KINDS[..if arguments.snapshots { 1 } else { KINDS.len() }] {
        if started.elapsed() > allowed {
            break;
        }
        let suite = Suite::build(kind, &work)?;
        for (number, mutant) in mutants.iter().enumerate() {
            let key = key(kind, mutant);
            let earlier =
                outcomes.get(&key).copied().unwrap_or(Outcome { fate: NOT_REACHED, seen: 0 });
            if key.contains(&arguments.only)
                && earlier.seen < suite.seen
                && killer(mutant, &outcomes).is_none()
                && started.elapsed() <= allowed
            {
                let outcome = Outcome { fate: attempt(&suite, number, earlier)?, seen: suite.seen };
                writeln!(journal, "{}\t{}\t{key}", outcome.fate, outcome.seen)?;
                outcomes.insert(key, outcome);
            }
        }
    }
    report(&mutants, &outcomes, &work.join("survivors.txt"))
}

/// A line of the journal. A later line for the same key replaces it.
fn parse(line: &str) -> Option<(String, Outcome)> {
    let (fate, rest) = line.split_once('\t')?;
    let (seen, key) = rest.split_once('\t')?;
    let fate = [KILLED, SURVIVED, NOT_REACHED].into_iter().find(|it| *it == fate)?;
    Some((key.into(), Outcome { fate, seen: seen.parse().ok()? }))
}

fn key(kind: &Kind, mutant: &Mutant) -> String {
    format!("{}\t{}\t{}", kind.name, mutant.file, mutant.name)
}

fn killer(mutant: &Mutant, outcomes: &Outcomes) -> Option<&'static Kind> {
    KINDS.iter().find(|kind| outcomes.get(&key(kind, mutant)).is_some_and(|it| it.fate == KILLED))
}

fn attempt(suite: &Suite, mutant: usize, earlier: Outcome) -> Result<&'static str> {
    let tests = suite.tests_of(mutant, earlier.seen);
    // Most mutants fail the first test, and a process has a cost, so the batches grow.
    let mut done = 0;
    while done < tests.len() {
        let end = tests.len().min(done + (2 * done).clamp(1, 64));
        if !suite.passes(mutant, &tests[done..end])? {
            return Ok(KILLED);
        }
        done = end;
    }
    Ok(if tests.is_empty() { earlier.fate } else { SURVIVED })
}

/// Copies the files that Git does not ignore, with the mutants put in.
fn copy_tree(tree: &Path) -> Result<Vec<Mutant>> {
    let arguments = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"];
    let listed = String::from_utf8(Command::new("git").args(arguments).output()?.stdout)?;
    let mut files: Vec<_> = listed.split('\0').filter(|it| Path::new(it).is_file()).collect();
    files.sort_unstable();
    let mut mutants = Vec::new();
    for &file in &files {
        let mut bytes = fs::read(file)?;
        if let Some(inner) = file.strip_prefix(MUTATED)
            && !inner.starts_with("tests")
            && !inner.starts_with("print")
        {
            bytes = instrument(inner, &String::from_utf8(bytes)?, &mut mutants)?.into();
        } else if file == "frontend/src/lib.rs" {
            let text = String::from_utf8(bytes)?;
            let switch = include_str!("switch.rs");
            bytes = format!("#![allow(warnings)]\n{text}\nmod switch {{\n{switch}}}\n").into();
        }
        // A file that is left alone is not compiled again.
        let copy = tree.join(file);
        if fs::read(&copy).ok().as_ref() != Some(&bytes) {
            fs::create_dir_all(copy.parent().unwrap_or(tree))?;
            fs::write(copy, bytes)?;
        }
    }
    remove_others(tree, tree, &files)?;
    Ok(mutants)
}

/// Removes the copies of files that are gone.
fn remove_others(tree: &Path, folder: &Path, files: &[&str]) -> Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            remove_others(tree, &path, files)?;
        } else if files.binary_search(&&*path.strip_prefix(tree)?.to_string_lossy()).is_err() {
            fs::remove_file(path)?;
        }
    }
    Ok(())
}

fn report(mutants: &[Mutant], outcomes: &Outcomes, path: &Path) -> Result<()> {
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    let mut survivors = String::new();
    for mutant in mutants {
        if let Some(kind) = killer(mutant, outcomes) {
            *counts.entry(format!("killed by {} tests", kind.name)).or_default() += 1;
            continue;
        }
        let each = KINDS.iter().map(|kind| outcomes.get(&key(kind, mutant)));
        let each: Vec<_> = each.map(|it| it.map_or("not tried", |it| it.fate)).collect();
        let outcome = each.join(", then ");
        survivors += &format!("{}:{}\t{outcome}\t{}\n", mutant.file, mutant.line, mutant.name);
        *counts.entry(outcome).or_default() += 1;
    }
    fs::write(path, survivors)?;
    println!("{:6} mutants", mutants.len());
    for (outcome, count) in counts {
        println!("{count:6} {outcome}");
    }
    Ok(())
}
