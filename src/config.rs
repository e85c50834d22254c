//! `abd.toml`, which holds a project's paths and options so that CI can run a bare `abd check`.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::Error;
use crate::output::{one_line, read_text};
use crate::pipeline::Inputs;

const FILE_NAME: &str = "abd.toml";
/// The version of `abd.toml` and of an `--attach` file, which either may state as `format = 1`.
const FORMAT: i64 = 1;

#[derive(Debug, Default)]
pub struct Config {
    pub inputs: Inputs,
    pub baseline: Option<PathBuf>,
}

impl Config {
    /// Completes a command line that names no path from the nearest `abd.toml`. One that names a
    /// path means the same in every folder, so it is left alone.
    pub fn complete(given: Inputs) -> Result<Self, Error> {
        if !given.paths.is_empty() {
            return Ok(Self { inputs: given, baseline: None });
        }
        let Some(folder) = nearest_folder() else {
            let help = format!("name its files or folders, or list them as `paths` in {FILE_NAME}");
            return Err(Error::new("there is no model to read").with_help(help));
        };
        let Self { inputs, baseline } = Self::read(&folder)?;
        Ok(Self { inputs: given.or(inputs), baseline })
    }

    fn read(folder: &Path) -> Result<Self, Error> {
        let path = folder.join(FILE_NAME);
        let fault = |what: &str| Error::new(format!("{}: {what}", path.display()));
        let mut table: toml::Table = parse_toml(&path, &read_text(&path)?)?;
        table.remove("format");
        let baseline = match table.remove("baseline") {
            None => None,
            Some(toml::Value::String(name)) => Some(folder.join(name)),
            Some(_) => return Err(fault("`baseline` must be the name of a file")),
        };
        let mut inputs: Inputs = table
            .try_into()
            .map_err(|error: toml::de::Error| fault(&one_line(&error.to_string(), usize::MAX)))?;
        if inputs.paths.is_empty() {
            return Err(fault("there are no `paths`").with_help("add a line: paths = [\".\"]"));
        }
        inputs.each_path().for_each(|path| *path = folder.join(&path));
        Ok(Self { inputs, baseline })
    }
}

impl Inputs {
    /// What a run reads by name, and so must not replace. This folder's `abd.toml` counts.
    pub fn named_files(&self) -> impl Iterator<Item = &Path> {
        let named =
            [&self.paths, &self.libraries, &self.attach, &self.entails].into_iter().flatten();
        named.map(PathBuf::as_path).chain([Path::new(FILE_NAME)])
    }
}

/// The folder with the nearest `abd.toml`, as a relative path, which keeps reports portable.
fn nearest_folder() -> Option<PathBuf> {
    let here = std::env::current_dir().ok()?;
    let levels = here.ancestors().position(|folder| folder.join(FILE_NAME).exists())?;
    Some(std::iter::repeat_n("..", levels).collect())
}

/// Reads one of abd's TOML files. The version comes first, as a later one may have other keys.
pub fn parse_toml<T: DeserializeOwned>(path: &Path, text: &str) -> Result<T, Error> {
    #[derive(Deserialize)]
    struct Versioned {
        format: Option<i64>,
    }
    match deserialize::<Versioned>(path, text)?.format {
        None | Some(FORMAT) => deserialize(path, text),
        Some(other) => Err(Error::new(format!(
            "{}: this file is in version {other} of its format, and abd reads {FORMAT}",
            path.display()
        ))),
    }
}

/// With the line of any fault.
fn deserialize<T: DeserializeOwned>(path: &Path, text: &str) -> Result<T, Error> {
    toml::from_str(text).map_err(|error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        let line = before.matches('\n').count() + 1;
        Error::new(format!("{}:{line}: {}", path.display(), error.message()))
    })
}
