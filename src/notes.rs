//! What a certificate records about the run that wrote it. The kernel checks none of it.

use std::fs::File;
use std::io;
use std::path::Path;

use sha2::{Digest, Sha256};

use crate::Error;
use crate::pipeline::{Inputs, Model};

const TOOL: &str = "tool ";
const OPTIONS: &str = "options ";
const INPUT: &str = "sha256 ";

#[derive(Debug, Default)]
pub struct Notes {
    /// The tool's name and version.
    pub tool: String,
    /// The `Inputs` other than the paths, as JSON.
    pub options: String,
    /// Each input file's SHA-256, and its path.
    pub files: Vec<(String, String)>,
}

impl Notes {
    pub fn of_run(inputs: &Inputs, model: &Model) -> Self {
        let paths = model.files.iter().map(|input| &input.path).chain(&inputs.attach);
        let hashed = paths.filter_map(|path| Some((sha256(path)?, path.display().to_string())));
        Self {
            tool: concat!("abd ", env!("CARGO_PKG_VERSION")).to_owned(),
            options: serde_json::to_string(inputs).expect("options are lists of strings"),
            files: hashed.collect(),
        }
    }

    pub fn write(&self) -> Vec<String> {
        let files = self.files.iter().map(|(hash, path)| format!("{INPUT}{hash} {path}"));
        let first = [format!("{TOOL}{}", self.tool), format!("{OPTIONS}{}", self.options)];
        first.into_iter().chain(files).collect()
    }

    /// Other tools may add notes of their own, which are passed over.
    pub fn read(notes: &[Box<str>]) -> Self {
        let all = |prefix: &'static str| notes.iter().filter_map(move |n| n.strip_prefix(prefix));
        let files = all(INPUT).filter_map(|note| note.split_once(' '));
        Self {
            tool: all(TOOL).next().unwrap_or_default().to_owned(),
            options: all(OPTIONS).next().unwrap_or("{}").to_owned(),
            files: files.map(|(hash, path)| (hash.to_owned(), path.to_owned())).collect(),
        }
    }

    pub fn inputs(&self) -> Result<Inputs, Error> {
        serde_json::from_str(&self.options).map_err(|error| {
            Error::new(format!("cannot follow the options that the certificate records: {error}"))
        })
    }
}

/// Of the file's bytes, as `sha256sum` gives it. A pipe cannot be read again, and has none.
fn sha256(path: &Path) -> Option<String> {
    let mut file = path.is_file().then(|| File::open(path))?.ok()?;
    let mut hasher = Sha256::new();
    io::copy(&mut file, &mut hasher).ok()?;
    Some(format!("{:x}", hasher.finalize()))
}
