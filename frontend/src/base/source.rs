//! Input files, places in them, and diagnostics about those places.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::files::{DiskFiles, Files};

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
    /// How many characters come before each block of the text.
    block_starts: OnceLock<Vec<usize>>,
}

/// A whole model may be on one line, so a column further on than this is not counted out.
const BLOCK_BYTES: usize = 4096;

impl SourceFile {
    /// How many characters there are between two offsets.
    fn distance(&self, start: usize, end: usize) -> usize {
        // The later bytes of a character are all 0b10xxxxxx.
        let count = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte >> 6 != 0b10).count();
        let bytes = self.text.as_bytes();
        if end - start <= BLOCK_BYTES {
            return count(&bytes[start..end]);
        }
        let blocks = self.block_starts.get_or_init(|| {
            let totals = bytes.chunks(BLOCK_BYTES).scan(0, |total, block| {
                *total += count(block);
                Some(*total)
            });
            std::iter::once(0).chain(totals).collect()
        });
        let before =
            |at: usize| blocks[at / BLOCK_BYTES] + count(&bytes[at - at % BLOCK_BYTES..at]);
        before(end) - before(start)
    }
}

/// Every input of a run. By default, inputs are read from the disk.
#[derive(Debug)]
pub struct Sources {
    file_system: Arc<dyn Files>,
    files: Vec<SourceFile>,
    /// The canonical path of each file read, and whether that was as a library.
    pub(crate) paths_read: FxHashMap<PathBuf, bool>,
}

impl Default for Sources {
    fn default() -> Self {
        Self::with_file_system(Arc::new(DiskFiles))
    }
}

impl Sources {
    /// No sources yet. Every path, and every import, is looked for in `file_system`.
    pub fn with_file_system(file_system: Arc<dyn Files>) -> Self {
        Self { file_system, files: Vec::new(), paths_read: FxHashMap::default() }
    }

    pub fn file_system(&self) -> &dyn Files {
        &*self.file_system
    }

    pub fn add(&mut self, name: String, text: String, is_library: bool) -> FileId {
        self.files.push(SourceFile {
            name,
            text,
            is_library,
            line_starts: Default::default(),
            block_starts: Default::default(),
        });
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
        let end = file.text.len().min(span.start as usize);
        (line, file.distance(starts[line - 1] as usize, end) + 1)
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
    /// The word of its [`Code`](super::Code), which is stable for scripts.
    pub code: &'static str,
    pub message: String,
    pub span: Span,
    /// What to do about it, such as the near name.
    pub help: Option<String>,
}

impl Diagnostic {
    /// For a code that is no [`Code`](super::Code). `abd` itself uses `Code::error`.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_counts_characters_on_a_line_of_any_length() {
        let mut sources = Sources::default();
        let file = sources.add("a".into(), format!("é\n{}", "€".repeat(5000)), false);
        for before in [0, 1, 1365, 1366, 4095, 4096, 5000] {
            let start = 3 + 3 * before as u32;
            assert_eq!(sources.position(Span { file, start, end: start }), (2, before + 1));
        }
    }
}
