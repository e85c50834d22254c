//! What the page was made from, and how to check it again.

use std::path::Path;

use abd_analysis::pipeline::{Inputs, Notes};
use serde::Serialize;
use sha2::{Digest, Sha256};

#[derive(Serialize)]
pub struct Record {
    tool: String,
    paths: Vec<String>,
    /// The inputs other than the paths, as JSON.
    options: String,
    /// Each input file's SHA-256, and its path.
    files: Vec<(String, String)>,
    /// The same of the certificate, if one was written.
    certificate: Option<(String, String)>,
    verify: String,
}

impl Record {
    /// `certificate` is the path and the text of the one that the run wrote.
    pub fn new(inputs: &Inputs, notes: Notes, certificate: Option<(&Path, &str)>) -> Self {
        let name = certificate.map_or(Path::new("FILE"), |(path, _)| path);
        let paths = inputs.paths.iter().map(|path| argument(path));
        let arguments: Vec<String> = [argument(name)].into_iter().chain(paths).collect();
        let hashed = |(path, text): (&Path, &str)| {
            (format!("{:x}", Sha256::digest(text)), path.display().to_string())
        };
        Self {
            tool: notes.tool,
            paths: inputs.paths.iter().map(|path| path.display().to_string()).collect(),
            options: notes.options,
            files: notes.files,
            certificate: certificate.map(hashed),
            verify: format!("abd verify {}", arguments.join(" ")),
        }
    }
}

/// A path as one word of a POSIX shell, since a reader will paste the command.
fn argument(path: &Path) -> String {
    let text = path.display().to_string();
    let text = if text.starts_with('-') { format!("./{text}") } else { text };
    let is_plain = text.chars().all(|c| c.is_ascii_alphanumeric() || "_-./".contains(c));
    if is_plain { text } else { format!("'{}'", text.replace('\'', "'\\''")) }
}
