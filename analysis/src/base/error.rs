//! What stops a run before it has a report.

use std::fmt;
use std::path::Path;

/// Bad usage, or a file of the run's own that cannot be read or written.
#[derive(Debug)]
pub struct Error {
    message: String,
    help: Option<String>,
    is_cancelled: bool,
}

// These serve the command line. They are no part of the stable library.
#[doc(hidden)]
impl Error {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), help: None, is_cancelled: false }
    }

    pub(crate) fn cancelled() -> Self {
        Self { is_cancelled: true, ..Self::new("the run was cancelled") }
    }

    /// `action` is a verb: "read" or "write".
    pub fn file(action: &str, path: &Path, cause: impl fmt::Display) -> Self {
        Self::new(format!("cannot {action} {}: {cause}", path.display()))
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn message(&self) -> &str {
        &self.message
    }

    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// Whether the host's observer stopped the run.
    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)?;
        match &self.help {
            Some(help) => write!(out, " ({help})"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}
