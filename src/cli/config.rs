//! `abd.toml`, which holds a project's paths and options so that CI can run a bare `abd check`.

use std::path::{Path, PathBuf};

use abd_analysis::base::{Error, one_line, parse_toml};
use abd_analysis::pipeline::Inputs;

use super::files::read_text;
use super::inputs::InputArguments;

const FILE_NAME: &str = "abd.toml";

#[derive(Debug, Default)]
pub struct Config {
    pub inputs: Inputs,
    pub baseline: Option<PathBuf>,
}

impl Config {
    /// Completes a command line that names no path from the nearest `abd.toml`. One that names a
    /// path means the same in every folder, so it is left alone.
    pub fn complete(given: InputArguments) -> Result<Self, Error> {
        let given = Inputs::from(given);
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

    pub fn read(folder: &Path) -> Result<Self, Error> {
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
        for path in inputs.each_path() {
            *path = folder.join(&path);
        }
        Ok(Self { inputs, baseline })
    }
}

/// The folder with the nearest `abd.toml`, as a relative path, which keeps reports portable.
fn nearest_folder() -> Option<PathBuf> {
    let here = std::env::current_dir().ok()?;
    let levels = here.ancestors().position(|folder| folder.join(FILE_NAME).exists())?;
    Some(std::iter::repeat_n("..", levels).collect())
}

/// What a run reads by name, and so must not replace. This folder's `abd.toml` counts.
pub fn named_files(inputs: &Inputs) -> impl Iterator<Item = &Path> {
    let named =
        [&inputs.paths, &inputs.libraries, &inputs.attach, &inputs.entails].into_iter().flatten();
    named.map(PathBuf::as_path).chain([Path::new(FILE_NAME)])
}
