//! A place in a source, as reports give it.

use std::fmt;

use abd_frontend::base::source::{Sources, Span};
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct Location {
    pub file: String,
    pub line: usize,
    pub column: usize,
    /// The line and the column just after it.
    #[serde(skip)]
    pub end: (usize, usize),
}

impl Location {
    pub fn new(sources: &Sources, span: Span) -> Self {
        let (line, column) = sources.position(span);
        let end = sources.position(Span { start: span.end.max(span.start), ..span });
        Self { file: sources.file(span.file).name.clone(), line, column, end }
    }

    /// The archive that it is in, such as a `.mdzip`, and the entry of that archive.
    pub fn archive(&self) -> Option<(&str, &str)> {
        let mut cuts = self.file.match_indices('!').map(|(at, _)| self.file.split_at(at));
        let (archive, entry) = cuts.find(|it| it.0.to_ascii_lowercase().ends_with(".mdzip"))?;
        Some((archive, &entry[1..]))
    }

    /// Whether it is an argument such as `--claim`, and no file.
    pub fn is_argument(&self) -> bool {
        self.file.starts_with("--")
    }
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}", self.file, self.line)
    }
}
