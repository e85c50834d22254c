//! Builds a set of tests, finds the mutants that each test reaches, and runs tests on a mutant.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::Result;

/// A mutant may loop or allocate without end. The limit on CPU time does not depend on the load.
const LIMITS: &str = r#"ulimit -c 0 -v 8000000 -t "$0" && exec timeout 300 "$@""#;

pub struct Kind {
    pub name: &'static str,
    /// The arguments of `cargo test`.
    pub target: &'static [&'static str],
    /// The folder that the tests run in.
    pub package: &'static str,
    pub selection: Selection,
    /// The most tests that are run on one mutant.
    pub most: usize,
    /// The seconds of CPU time after which a process counts as hung.
    pub seconds: &'static str,
}

pub enum Selection {
    /// The tests whose names contain this.
    Named(&'static str),
    /// Each rule of the specification, as a run of this one test.
    Rules(&'static str),
}

pub struct Suite {
    kind: &'static Kind,
    program: PathBuf,
    folder: PathBuf,
    tests: Vec<Test>,
    /// How many tests any run has seen.
    pub seen: usize,
}

struct Test {
    name: String,
    /// Its place among all the tests that any run has seen, in the order that they were first seen.
    rank: usize,
    reached: HashSet<usize>,
}

impl Suite {
    pub fn build(kind: &'static Kind, work: &Path) -> Result<Self> {
        let tree = work.join("tree");
        let output = Command::new("cargo")
            .args(["test", "--no-run", "--message-format", "json-render-diagnostics"])
            .args(kind.target)
            .env("CARGO_TARGET_DIR", work.join("target"))
            .current_dir(&tree)
            .stderr(Stdio::inherit())
            .output()?;
        let program = serde_json::Deserializer::from_slice(&output.stdout)
            .into_iter::<serde_json::Value>()
            .flatten()
            .filter(|message| output.status.success() && message["profile"]["test"] == true)
            .find_map(|message| message["executable"].as_str().map(PathBuf::from))
            .ok_or("the tests do not build")?;
        let mut suite =
            Self { kind, program, folder: tree.join(kind.package), tests: Vec::new(), seen: 0 };

        let logs = work.join("reached").join(kind.name);
        fs::create_dir_all(&logs)?;
        let list = logs.with_extension("txt");
        let mut seen: Vec<_> =
            fs::read_to_string(&list).unwrap_or_default().lines().map(String::from).collect();
        for name in suite.names()? {
            let rank = seen.iter().position(|it| *it == name).unwrap_or(seen.len());
            if rank == seen.len() {
                seen.push(name.clone());
            }
            let reached = suite.reached_by(&name, &logs.join(&name))?;
            suite.tests.push(Test { name, rank, reached });
        }
        fs::write(list, seen.join("\n"))?;
        suite.seen = seen.len();
        if suite.tests.is_empty() {
            return Err(format!("there are no {} tests", kind.name).into());
        }
        Ok(suite)
    }

    fn names(&self) -> Result<Vec<String>> {
        let mut names = Vec::new();
        if let Selection::Named(filter) = self.kind.selection {
            let listed = Command::new(&self.program).args(["--list", filter]).output()?.stdout;
            let listed = String::from_utf8(listed)?;
            names.extend(listed.lines().filter_map(|it| it.strip_suffix(": test")).map(Into::into));
        } else {
            for page in fs::read_dir("docs/meaning")? {
                let text = fs::read_to_string(page?.path())?;
                names.extend(text.lines().filter_map(|it| it.strip_prefix("### ")).map(Into::into));
            }
        }
        names.sort();
        Ok(names)
    }

    fn command(&self, tests: &[&str]) -> Command {
        let mut command = Command::new("bash");
        command.args(["-c", LIMITS, self.kind.seconds]).arg(&self.program);
        command.current_dir(&self.folder).env("CARGO_MANIFEST_DIR", &self.folder);
        command
            .env("RUST_BACKTRACE", "0")
            .env("RUST_TEST_THREADS", "1")
            .env("RAYON_NUM_THREADS", "1");
        command.env_remove("UPDATE_EXPECT").arg("--exact");
        match self.kind.selection {
            Selection::Named(_) => command.args(tests),
            Selection::Rules(test) => command.arg(test).env("ABD_RULES", tests.join(" ")),
        };
        command
    }

    /// Runs a test with no mutant, unless its log is newer than the program.
    fn reached_by(&self, test: &str, log: &Path) -> Result<HashSet<usize>> {
        let built = self.program.metadata()?.modified()?;
        if !log.metadata().and_then(|it| it.modified()).is_ok_and(|written| written > built) {
            let partial = log.with_extension("partial");
            fs::write(&partial, "")?;
            let output = self.command(&[test]).env("ABD_MUTANT_LOG", &partial).output()?;
            if !output.status.success() {
                let printed = String::from_utf8_lossy(&output.stdout);
                return Err(format!("{test} fails with no mutant:\n{printed}").into());
            }
            fs::rename(partial, log)?;
        }
        Ok(fs::read_to_string(log)?.lines().map(str::parse).collect::<Result<_, _>>()?)
    }

    /// The tests, from a rank on, in which a mutant changes a value. Those that reach the fewest
    /// others come first.
    pub fn tests_of(&self, mutant: usize, from: usize) -> Vec<&str> {
        let mut tests: Vec<_> = self
            .tests
            .iter()
            .filter(|it| it.rank >= from && it.reached.contains(&mutant))
            .collect();
        tests.sort_by_key(|it| it.reached.len());
        tests.iter().take(self.kind.most).map(|it| it.name.as_str()).collect()
    }

    /// Whether all of these tests pass with a mutant.
    pub fn passes(&self, mutant: usize, tests: &[&str]) -> Result<bool> {
        let mut command = self.command(tests);
        command.env("ABD_MUTANT", mutant.to_string());
        Ok(command.stdout(Stdio::null()).stderr(Stdio::null()).status()?.success())
    }
}
