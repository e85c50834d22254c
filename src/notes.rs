//! What a certificate records about the run that wrote it. The kernel checks none of it.

use std::fs::File;
use std::io;
use std::path::Path;

use clap::ValueEnum;
use sha2::{Digest, Sha256};

use crate::Error;
use crate::conform::Decimal;
use crate::pipeline::{Inputs, Model};

const TOOL: &str = "tool ";
const COMMAND: &str = "command ";
const OPTIONS: &str = "options ";
const FLEET: &str = "fleet ";
const INPUT: &str = "sha256 ";

/// Stands for the decimal mark of a fleet that has no list.
pub const INDIVIDUALS: &str = "individuals";

#[derive(Debug, Default)]
pub struct Notes {
    /// The tool's name and version.
    pub tool: String,
    /// The command that asked the questions, unless that is `check`.
    pub command: Option<String>,
    /// The `Inputs` other than the paths, as JSON.
    pub options: String,
    /// For a fleet: the `--decimal` that its list was read with, or `INDIVIDUALS`.
    pub fleet: Option<String>,
    /// Each input file's SHA-256, and its path.
    pub files: Vec<(String, String)>,
}

impl Notes {
    pub fn of_run(inputs: &Inputs, model: &Model) -> Self {
        let paths = model.files.iter().map(|input| &input.path).chain(&inputs.attach);
        let hashed = paths.filter_map(|path| Some((sha256(path)?, path.display().to_string())));
        Self {
            tool: concat!("abd ", env!("CARGO_PKG_VERSION")).to_owned(),
            command: None,
            options: serde_json::to_string(inputs).expect("options are lists of strings"),
            fleet: None,
            files: hashed.collect(),
        }
    }

    pub fn of_fleet(
        inputs: &Inputs,
        model: &Model,
        table: Option<&Path>,
        decimal: Decimal,
    ) -> Self {
        let mut notes = Self::of_run(inputs, model);
        notes.files.extend(table.and_then(|it| Some((sha256(it)?, it.display().to_string()))));
        let mark = table.and(decimal.to_possible_value());
        Self {
            fleet: Some(mark.as_ref().map_or(INDIVIDUALS, |it| it.get_name()).to_owned()),
            ..notes
        }
    }

    pub fn write(&self) -> Vec<String> {
        let files = self.files.iter().map(|(hash, path)| format!("{INPUT}{hash} {path}"));
        let first = [format!("{TOOL}{}", self.tool), format!("{OPTIONS}{}", self.options)];
        let command = self.command.iter().map(|command| format!("{COMMAND}{command}"));
        let fleet = self.fleet.iter().map(|decimal| format!("{FLEET}{decimal}"));
        first.into_iter().chain(command).chain(fleet).chain(files).collect()
    }

    /// Other tools may add notes of their own, which are passed over.
    pub fn read(notes: &[Box<str>]) -> Self {
        let all = |prefix: &'static str| notes.iter().filter_map(move |n| n.strip_prefix(prefix));
        let files = all(INPUT).filter_map(|note| note.split_once(' '));
        Self {
            tool: all(TOOL).next().unwrap_or_default().to_owned(),
            command: all(COMMAND).next().map(str::to_owned),
            options: all(OPTIONS).next().unwrap_or("{}").to_owned(),
            fleet: all(FLEET).next().map(str::to_owned),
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
