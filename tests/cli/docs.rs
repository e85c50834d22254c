//! Runs every `console` example in the README and the manual, and compares its output.
//!
//! Each page gets a folder of its own with copies of the bundled examples. A block whose fence has
//! `file=NAME` is saved there. Each `$ ` line is run by `sh`, and `$?` is the last one's exit code.
//! `UPDATE_DOCS=1 cargo test --test cli docs` rewrites the pages with what the commands print.
#![cfg(unix)]

use std::path::{Path, PathBuf};
use std::{env, fs};

use rayon::prelude::*;

use crate::project::{ABD, CART, Project, REPOSITORY, Run};

const BUNDLED: [&str; 3] = ["theories", "proofs", "tests/models"];

/// The files under a folder of the repository, relative to the repository.
fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(REPOSITORY).join(folder)).into_iter().flatten();
    let files = |entry: fs::DirEntry| match folder.join(entry.file_name()) {
        inner if entry.path().is_dir() => files_under(&inner),
        file => vec![file],
    };
    entries.map(Result::unwrap).flat_map(files).collect()
}

/// The page with what its examples really print, and how many there are.
fn rerun(page: &str) -> (String, usize) {
    let project = Project::empty();
    for file in BUNDLED.iter().flat_map(|folder| files_under(Path::new(folder))) {
        project.write(&file, fs::read(Path::new(REPOSITORY).join(&file)).unwrap());
    }
    let (mut lines, mut rewritten) = (page.split_inclusive('\n'), String::new());
    let (mut examples, mut code) = (0, 0);
    while let Some(line) = lines.next() {
        rewritten += line;
        let Some(fence) = line.trim_end().strip_prefix("```") else { continue };
        let mut block: String =
            lines.by_ref().take_while(|line| line.trim_end() != "```").collect();
        if let Some((_, name)) = fence.split_once(" file=") {
            project.write(name, &block);
        } else if fence == "console" {
            let commands = block.lines().filter_map(|line| line.strip_prefix("$ "));
            let transcript = commands.map(|command| {
                let run = shell(&project, command, code);
                (code, examples) = (run.code, examples + 1);
                format!("$ {command}\n{}", run.stdout)
            });
            block = transcript.collect();
        }
        rewritten += &(block + "```\n");
    }
    (rewritten, examples)
}

fn shell(project: &Project, command: &str, last_code: i32) -> Run {
    let folder = Path::new(ABD).parent().unwrap().display();
    let path = format!("{folder}:{}", env::var("PATH").unwrap());
    let script = format!("exec 2>&1; (exit {last_code}); {command}");
    Run::of(project.command("sh").env("PATH", path).args(["-c", &script]))
}

/// What is wrong with a page, and how many examples it has.
fn check_page(page: &Path) -> (Option<String>, usize) {
    let path = Path::new(REPOSITORY).join(page);
    let written = fs::read_to_string(&path).unwrap();
    let (actual, examples) = rerun(&written);
    if actual != written && env::var_os("UPDATE_DOCS").is_some() {
        fs::write(path, actual).unwrap();
        return (None, examples);
    }
    let lines =
        |text: &'_ str| text.lines().map(String::from).chain([String::new()]).collect::<Vec<_>>();
    let mut pairs = lines(&written).into_iter().zip(lines(&actual)).zip(1..);
    let fault =
        pairs.find(|((said, printed), _)| said != printed).map(|((said, printed), line)| {
            format!("{}:{line}\n  the page has: {said}\n  abd prints:   {printed}", page.display())
        });
    (fault, examples)
}

/// The pages of the manual, the guide for contributors, and last the README.
pub fn pages() -> Vec<PathBuf> {
    let mut pages = files_under(Path::new("docs"));
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md"));
    pages.extend(["CONTRIBUTING.md".into(), "README.md".into()]);
    pages
}

#[test]
fn every_example_prints_what_its_page_says() {
    let pages = pages();
    let (faults, counts): (Vec<_>, Vec<_>) = pages.par_iter().map(|page| check_page(page)).unzip();
    let faults: Vec<String> = faults.into_iter().flatten().collect();
    assert!(faults.is_empty(), "{}\nUPDATE_DOCS=1 rewrites the pages", faults.join("\n"));
    assert!(counts.last() > Some(&0), "the README has no example");
}

#[test]
fn a_stale_example_is_noticed() {
    let page = |output| {
        format!(
            "```text file=a\nnew\n```\n```console\n$ cat a; false\n{output}\n$ echo $?\n1\n```\n"
        )
    };
    assert_eq!(rerun(&page("old")), (page("new"), 2));
}

#[test]
fn each_ci_snippet_is_a_gate_and_writes_the_files_that_it_names() {
    let page = fs::read_to_string(Path::new(REPOSITORY).join("docs/ci.md")).unwrap();
    let snippets = page.split("```yaml").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    let snippets: Vec<&str> = snippets.collect();
    assert_eq!(snippets.len(), 3);
    for snippet in snippets {
        let line = snippet.lines().rfind(|line| line.contains(" abd check")).unwrap();
        let command = &line[line.find("abd check").unwrap()..];
        for (limit, code) in [("20 [kg]", 0), ("10 [kg]", 1)] {
            let project = Project::with_model(&CART.replace("20 [kg]", limit));
            project.write("abd.toml", "paths = ['.']");
            shell(&project, command, 0).expect(code, &[]);
            for (file, start) in [("abd.sarif", "{"), ("abd.xml", "<?xml"), ("design.cert", "abd-")]
            {
                assert!(!snippet.contains(file) || project.read(file).starts_with(start), "{file}");
            }
        }
    }
}
