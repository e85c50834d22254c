//! The reader, from text to diagnostics and elements. Each case is a text, given to one helper.
//!
//! In a text, `«` marks where a diagnostic must start, and `---path` on a line starts another file.

mod claims;
mod filters;
mod lowering;
mod names;
mod outline;
mod scale;
mod syntax;
mod wellformed;

use crate::base::source::{Diagnostic, Sources};
use crate::model::blocks::{BlockModel, ElementId};

struct Read {
    sources: Sources,
    model: BlockModel,
    diagnostics: Vec<Diagnostic>,
    /// The file and the offset of each `«`.
    marks: Vec<(u32, u32)>,
}

/// Reads a case. Its files under `lib/` are libraries.
fn read(text: &str) -> Read {
    let mut sources = Sources::default();
    let mut files = Vec::new();
    let mut marks = Vec::new();
    for file in format!("model/main.sysml\n{text}").split("\n---") {
        let (name, marked) = file.split_once('\n').unwrap();
        let id = sources.add(name.into(), marked.replace('«', ""), name.starts_with("lib/"));
        let offsets = marked.match_indices('«').enumerate();
        marks.extend(offsets.map(|(before, (at, mark))| (id.0, (at - before * mark.len()) as u32)));
        files.push(id);
    }
    let mut model = BlockModel::default();
    let mut diagnostics = Vec::new();
    super::read(&sources, &files, &mut model, &mut diagnostics);
    Read { sources, model, diagnostics, marks }
}

impl Read {
    fn element(&self, name: &str) -> ElementId {
        let found = self.model.ids().find(|&id| self.model.qualified_name(id) == name);
        found.unwrap_or_else(|| panic!("no element {name}"))
    }
}

/// Checks that a text has diagnostics at its marks and nowhere else, and that each of `phrases`
/// is in one of them, written as `severity code: message (help)`.
#[track_caller]
fn check(text: &str, phrases: &[&str]) -> Read {
    let read = read(text);
    let line = |found: &Diagnostic| {
        let help = found.help.as_deref().unwrap_or_default();
        format!("{:?} {}: {} ({help})\n", found.severity, found.code, found.message)
    };
    let report: String = read.diagnostics.iter().map(line).collect();
    let places: Vec<_> = read.diagnostics.iter().map(|d| (d.span.file.0, d.span.start)).collect();
    let text: String = text.chars().take(600).collect();
    assert_eq!(places, read.marks, "{text}\n{report}");
    for phrase in phrases {
        assert!(report.contains(phrase), "{text}\nno {phrase:?} in:\n{report}");
    }
    read
}

/// Checks each text's diagnostics for one phrase.
#[track_caller]
fn rejects(cases: &[(&str, &str)]) {
    for (text, phrase) in cases {
        check(text, &[phrase]);
    }
}

/// Checks that each text's outline has the line given with it.
#[track_caller]
fn yields(cases: &[(&str, &str)]) {
    for (text, line) in cases {
        let outline = outline::of_model(&check(text, &[]).model);
        assert!(outline.lines().any(|found| found == *line), "{text}\nno {line:?} in:\n{outline}");
    }
}

#[test]
fn the_manual_s_examples_are_read_as_it_says() {
    let page = include_str!("../../../../../docs/sysml-v2.md");
    let examples: Vec<_> = page.split("```sysml\n").skip(1).collect();
    assert!(!examples.is_empty());
    for example in examples {
        let example = example.split("```").next().unwrap();
        let read = read(example);
        let said = example
            .lines()
            .zip(1..)
            .filter_map(|(line, at)| Some((at, line.split_once("// error: ")?.1.to_owned())));
        let found = read.diagnostics.iter().map(|found| {
            let help = found.help.as_deref().unwrap_or_default();
            (read.sources.position(found.span).0, format!("{}; {help}", found.message))
        });
        assert_eq!(found.collect::<Vec<_>>(), said.collect::<Vec<_>>());
    }
}
