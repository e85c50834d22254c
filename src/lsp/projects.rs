//! Which files form a model together with an open one.

use std::path::{Path, PathBuf};

use abd_analysis::base::Error;
use abd_analysis::pipeline::Inputs;
use abd_frontend::base::files::{DiskFiles, FileKind, Files};
use abd_frontend::base::input::may_be_model;

use super::documents::Folder;
use crate::overlay::canonical;

const CONFIG: &str = "abd.toml";

/// Reads the `abd.toml` in a folder.
pub type ReadConfig = fn(&Path) -> Result<Inputs, Error>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ModelId {
    /// What the `abd.toml` in this folder lists.
    Project(PathBuf),
    /// Everything in this workspace folder.
    Folder(PathBuf),
    /// One file that is in neither.
    Alone(PathBuf),
}

impl ModelId {
    pub fn of_file(path: &Path, folders: &[Folder], read_config: ReadConfig) -> Self {
        if let Some(project) = project_around(path) {
            // A fault in `abd.toml` is shown, and no verdict is given under other options.
            let is_listed = read_config(project).map_or(true, |inputs| {
                inputs.paths.iter().chain(&inputs.libraries).any(|it| reaches(&canonical(it), path))
            });
            return if is_listed {
                Self::Project(project.into())
            } else {
                Self::Alone(path.into())
            };
        }
        let holders = folders.iter().map(|it| &it.path).filter(|folder| reaches(folder, path));
        holders.max().map_or_else(|| Self::Alone(path.into()), |it| Self::Folder(it.clone()))
    }

    /// The project of a workspace folder, which is checked before any file is opened.
    pub fn of_folder(folder: &Folder) -> Option<Self> {
        project_around(&folder.path).map(|project| Self::Project(project.into()))
    }

    pub fn config(&self) -> Option<PathBuf> {
        match self {
            Self::Project(folder) => Some(folder.join(CONFIG)),
            Self::Folder(_) | Self::Alone(_) => None,
        }
    }

    pub fn inputs(&self, read_config: ReadConfig) -> Result<Inputs, Error> {
        let (path, libraries) = match self {
            Self::Project(folder) => return read_config(folder),
            Self::Folder(folder) => (folder, Vec::new()),
            Self::Alone(file) => (file, neighbours(file)),
        };
        Ok(Inputs { paths: vec![path.clone()], libraries, ..Inputs::default() })
    }
}

fn project_around(path: &Path) -> Option<&Path> {
    path.ancestors().find(|folder| folder.join(CONFIG).is_file())
}

/// Whether a check of `listed` reads this file. It leaves out hidden files and `target` folders.
fn reaches(listed: &Path, file: &Path) -> bool {
    let Ok(rest) = file.strip_prefix(listed) else { return false };
    let is_hidden = rest.iter().any(|it| it.as_encoded_bytes().starts_with(b".") || it == "target");
    listed == file || may_be_model(file) && !is_hidden
}

/// The SysML files that a SysML file most likely imports from. A theory names its imports itself.
fn neighbours(file: &Path) -> Vec<PathBuf> {
    let is_sysml = |path: &Path| path.extension().is_some_and(|it| it == "sysml" || it == "kerml");
    let folder = file.parent().filter(|_| is_sysml(file));
    let mut found = folder.and_then(|folder| DiskFiles.list(folder).ok()).unwrap_or_default();
    found.retain(|it| is_sysml(it) && it != file && DiskFiles.kind(it) == Some(FileKind::File));
    found.sort();
    found
}
