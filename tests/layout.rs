//! Which group of modules may import which, within each crate. Cargo keeps the crates in order.
//!
//! A group is a module just below a crate's root. Tests may import anything.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

/// A group, and the other names at its crate's root that it may use.
type Group = (&'static str, &'static [&'static str]);

/// Each crate's source folder, with all its groups. A group may use only groups that are listed
/// before it, so there can be no cycle.
const CRATES: &[(&str, &[Group])] = &[
    (
        "frontend/src",
        &[
            ("base", &[]),
            ("model", &["base"]),
            ("read", &["base", "model"]),
            ("elaborate", &["base", "model"]),
            ("inspect", &["base", "model"]),
            ("write", &["base", "model"]),
            ("compat", &["base", "model", "read", "inspect", "write"]),
        ],
    ),
    (
        "logic/src",
        &[("derived", &[]), ("forms", &[]), ("paged", &[]), ("index", &["forms", "paged"])],
    ),
    (
        "prover/src",
        &[
            ("ids", &[]),
            ("limits", &[]),
            ("threads", &[]),
            ("relevance", &[]),
            ("options", &["limits"]),
            ("outcome", &["limits"]),
            ("smt", &["ids", "limits", "options", "outcome", "threads"]),
            ("rewrite", &["limits", "outcome", "threads"]),
            ("choices", &["outcome"]),
            ("shared_witness", &["ids", "outcome", "threads"]),
            ("tableau", &["ids", "limits", "options", "outcome", "threads", "relevance", "smt"]),
            (
                "compositional",
                &["ids", "limits", "options", "outcome", "threads", "smt", "rewrite"],
            ),
            (
                "engines",
                &[
                    "ids",
                    "limits",
                    "options",
                    "outcome",
                    "relevance",
                    "rewrite",
                    "tableau",
                    "compositional",
                ],
            ),
            (
                "route",
                &[
                    "ids",
                    "limits",
                    "options",
                    "outcome",
                    "relevance",
                    "choices",
                    "shared_witness",
                    "engines",
                ],
            ),
            ("runs", &["limits", "options", "outcome", "smt", "choices", "route"]),
            ("compat", &["outcome", "tableau"]),
        ],
    ),
    (
        "analysis/src",
        &[
            ("base", &[]),
            ("verdict", &[]),
            ("script", &["base"]),
            ("pipeline", &["base", "verdict", "script"]),
            ("export", &["base", "pipeline"]),
            ("check", &["base", "verdict", "pipeline"]),
            ("baseline", &["base", "verdict", "pipeline", "check"]),
            ("conform", &["base", "verdict", "pipeline", "check"]),
            ("requirements", &["base", "verdict", "pipeline", "check"]),
            ("debug", &["base", "pipeline", "check"]),
            ("explain", &["base", "verdict", "pipeline", "check"]),
            ("parts", &["base", "verdict", "pipeline", "check"]),
            ("query", &["base", "verdict", "pipeline", "check"]),
            ("space", &["base", "verdict", "pipeline", "check"]),
            ("trade", &["base", "verdict", "pipeline", "check", "space"]),
            ("variants", &["base", "verdict", "pipeline", "check", "space"]),
            ("diff", &["base", "verdict", "pipeline", "check", "baseline"]),
            (
                "verify",
                &[
                    "base",
                    "verdict",
                    "pipeline",
                    "check",
                    "baseline",
                    "conform",
                    "requirements",
                    "trade",
                    "variants",
                ],
            ),
        ],
    ),
    (
        "src",
        &[
            ("render", &[]),
            ("overlay", &[]),
            ("outputs", &[]),
            ("warnings", &[]),
            ("api", &["render", "overlay", "outputs", "warnings"]),
            ("lsp", &["render", "overlay", "warnings"]),
            ("cli", &["render", "lsp", "outputs", "warnings"]),
        ],
    ),
];

/// A folder, a word that its code may not have, and the one file that may.
const FORBIDDEN: &[(&str, &str, &str)] = &[("frontend/src", "fs", "base/files.rs")];

/// The folders that use the frontend.
const CLIENTS: [&str; 4] = ["analysis/src", "src", "reference/src", "benches"];

/// The source files under a folder, without those of tests.
fn source_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.file_stem().is_some_and(|stem| stem == "tests") {
            continue;
        }
        if path.is_dir() {
            files.extend(source_files(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
    files
}

/// A file's code, without its comment lines and its inline tests.
fn code_of(file: &Path) -> String {
    let text = fs::read_to_string(file).unwrap().replace('\r', "");
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    code.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The first name of each path in `a::b` or in `{a::b, c::{d, e}}`, whatever follows.
fn first_names(paths: &str) -> Vec<&str> {
    let Some(list) = paths.strip_prefix('{') else {
        let end = paths.find(|c| !is_in_word(c) && c != '*').unwrap_or(paths.len());
        return vec![&paths[..end]];
    };
    let mut names = first_names(list.trim_start());
    let mut depth = 0;
    for (at, c) in list.char_indices() {
        match c {
            '{' => depth += 1,
            '}' if depth == 0 => break,
            '}' => depth -= 1,
            ',' if depth == 0 => names.extend(first_names(list[at + 1..].trim_start())),
            _ => {}
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

/// The names at the crate's root that some code uses, in a module this far below the root.
fn imports(code: &str, depth: usize) -> BTreeSet<&str> {
    let mut names = BTreeSet::new();
    for root in ["crate::".to_owned(), "super::".repeat(depth)] {
        for (at, _) in code.match_indices(&root) {
            names.extend(first_names(&code[at + root.len()..]));
        }
    }
    names
}

fn in_repository(folder: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)
}

#[test]
fn each_group_imports_only_what_it_may() {
    let mut faults = Vec::new();
    for &(folder, groups) in CRATES {
        let root = in_repository(folder);
        for file in source_files(&root) {
            let module = file.strip_prefix(&root).unwrap().with_extension("");
            let group = module.iter().next().unwrap().to_str().unwrap();
            if ["lib", "main"].contains(&group) {
                continue;
            }
            let Some((_, allowed)) = groups.iter().find(|(name, _)| *name == group) else {
                faults.push(format!("{} is in no listed group", file.display()));
                continue;
            };
            let depth = module.iter().count() - usize::from(module.ends_with("mod"));
            for name in imports(&code_of(&file), depth) {
                if name != group && !allowed.contains(&name) {
                    faults.push(format!("{} uses `{name}`", file.display()));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_allowed_imports_have_no_cycle() {
    for &(folder, groups) in CRATES {
        for (at, (group, allowed)) in groups.iter().enumerate() {
            for (later, _) in &groups[at..] {
                assert!(!allowed.contains(later), "in {folder}, `{group}` comes before `{later}`");
            }
        }
    }
}

#[test]
fn no_folder_has_a_word_that_it_may_not() {
    for &(folder, word, exception) in FORBIDDEN {
        for file in source_files(&in_repository(folder)) {
            let has_word = code_of(&file).split(|c| !is_in_word(c)).any(|found| found == word);
            assert_eq!(has_word, file.ends_with(exception), "`{word}` in {}", file.display());
        }
    }
}

#[test]
fn imports_are_found_however_they_are_written() {
    let code =
        "use crate::{a::{x, y},\n b,\n}; use super::super::c::z; use super::own; crate::d(e, f)";
    assert_eq!(Vec::from_iter(imports(code, 2)), ["a", "b", "c", "d"]);
}

#[test]
fn the_frontend_is_used_by_its_groups_and_not_by_its_old_paths() {
    const GROUPS: [&str; 6] = ["base", "model", "read", "elaborate", "inspect", "write"];
    for file in CLIENTS.iter().flat_map(|folder| source_files(&in_repository(folder))) {
        for paths in code_of(&file).split("abd_frontend::").skip(1) {
            for name in first_names(paths) {
                assert!(GROUPS.contains(&name), "{} uses `{name}`", file.display());
            }
        }
    }
}

/// A code that is given as a string would be missing from `docs/diagnostics.md`.
#[test]
fn every_diagnostic_takes_its_code_from_the_enum() {
    let folders = CLIENTS.iter().chain(&["frontend/src"]);
    for file in folders.flat_map(|folder| source_files(&in_repository(folder))) {
        for constructor in ["Diagnostic::error", "Diagnostic::warning"] {
            assert!(!code_of(&file).contains(constructor), "{constructor} in {}", file.display());
        }
    }
}

#[test]
fn only_one_module_reads_the_kernels_verdicts() {
    for file in source_files(&in_repository("analysis/src")) {
        let code = code_of(&file);
        let mut imports =
            code.split(';').filter(|statement| statement.contains("use abd_kernel::"));
        let reads_verdicts = imports.any(|import| import.contains("Verdict"))
            || ["abd_kernel::Verdict", "Outcome::"].iter().any(|path| code.contains(path));
        assert_eq!(reads_verdicts, file.ends_with("src/verdict.rs"), "{}", file.display());
    }
}

#[test]
fn the_analyses_and_the_renderers_use_neither_the_disk_nor_the_terminal() {
    let words = ["fs", "io", "process", "println", "eprintln", "is_file", "is_dir", "clap"];
    for folder in ["analysis/src", "src/render"] {
        for file in source_files(&in_repository(folder)) {
            let code = code_of(&file);
            let found = code.split(|c| !is_in_word(c)).find(|word| words.contains(word));
            assert_eq!(found, None, "{}", file.display());
        }
    }
}
