//! The layout of a sysand project: where its dependencies are installed, and where it is built.

use std::path::{Path, PathBuf};

use crate::base::files::{FileKind, Files};

fn is_project(files: &dyn Files, folder: &Path) -> bool {
    [".project.json", ".workspace.json"].iter().any(|name| files.kind(&folder.join(name)).is_some())
}

/// The folder of libraries, if this path is an environment. Early versions call it `sysand_env`.
pub(super) fn libraries_in(path: &Path) -> Option<PathBuf> {
    match path.file_name()?.to_str()? {
        ".sysand" => Some(path.join("lib")),
        "sysand_env" => Some(path.to_owned()),
        _ => None,
    }
}

/// The folder of libraries of the nearest project that a path is inside.
pub(super) fn libraries_around(files: &dyn Files, path: &Path) -> Option<PathBuf> {
    let path = files.canonical(path);
    let projects = path.ancestors().skip(1).filter(|folder| is_project(files, folder));
    let mut folders =
        projects.flat_map(|it| [it.join(".sysand").join("lib"), it.join("sysand_env")]);
    folders.find(|folder| files.kind(folder) == Some(FileKind::Folder))
}

/// Whether an archive is what `sysand build` made of the project around it.
pub(super) fn is_build_output(files: &dyn Files, archive: &Path) -> bool {
    let output = archive.parent().filter(|folder| folder.ends_with("output"));
    output.and_then(Path::parent).is_some_and(|folder| is_project(files, folder))
}
