//! Input files, places in them, and diagnostics about those places.

use std::path::PathBuf;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

/// An index into `Sources`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

/// One decoded input: a file, an entry of an archive, or a command-line argument.
#[derive(Debug)]
pub struct SourceFile {
    /// The path as the user gave it.
    pub name: String,
    /// The text, with every line ending turned into `\n`.
    pub text: String,
    /// Read only to resolve names: nothing in it is checked or reported.
    pub is_library: bool,
    line_starts: OnceLock<Vec<u32>>,
}

/// Every input of a run.
#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
    /// The canonical path of each file read, and whether that was as a library.
    pub(crate) paths_read: FxHashMap<PathBuf, bool>,
}

impl Sources {
    pub fn add(&mut self, name: String, text: String, is_library: bool) -> FileId {
        self.files.push(SourceFile { name, text, is_library, line_starts: OnceLock::new() });
        FileId(self.files.len() as u32 - 1)
    }

    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }

    pub fn text(&self, span: Span) -> &str {
        self.file(span.file).text.get(span.start as usize..span.end as usize).unwrap_or("")
    }

    /// The line and the column, in characters, where a span starts. Both count from 1.
    pub fn position(&self, span: Span) -> (usize, usize) {
        let file = self.file(span.file);
        let starts = file.line_starts.get_or_init(|| {
            let after_breaks = file.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            std::iter::once(0).chain(after_breaks).collect()
        });
        let line = starts.partition_point(|&start| start <= span.start);
        let before = file.text.get(starts[line - 1] as usize..span.start as usize);
        (line, before.map_or(0, |text| text.chars().count()) + 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
}

/// Something wrong with the input, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    /// A stable word for scripts, such as `syntax`, `unresolved`, `dimension` or `limit`.
    pub code: &'static str,
    pub message: String,
    pub span: Span,
    /// What to do about it, such as the near name.
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn error(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, code, message: message.into(), span, help: None }
    }

    pub fn warning(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(code, span, message) }
    }

    #[must_use]
    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}
