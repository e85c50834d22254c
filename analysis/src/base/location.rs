//! A place in a source, as reports give it.

use std::fmt;

use abd_frontend::base::source::{Sources, Span};
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct Location {
    pub file: String,
    pub line: usize,
    pub column: usize,
}

impl Location {
    pub fn new(sources: &Sources, span: Span) -> Self {
        let (line, column) = sources.position(span);
        Self { file: sources.file(span.file).name.clone(), line, column }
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
