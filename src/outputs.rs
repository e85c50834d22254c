//! Writes a run's files. It sets no signal handler, as the library runs in other people's processes.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use abd_analysis::base::Error;
use abd_frontend::base::input;

/// The longest chain of symbolic links that is followed, as on Linux.
const MAX_LINKS: usize = 40;

/// Fails if writing these files would lose something. `--certificate *.sysml` would replace the
/// first model file, and one path for two outputs would keep only the second.
pub fn refuse_outputs<'a>(
    outputs: impl IntoIterator<Item = &'a Path>,
    inputs: impl IntoIterator<Item = &'a Path>,
) -> Result<(), Error> {
    let inputs = Vec::from_iter(inputs);
    let mut earlier = Vec::new();
    for path in outputs {
        if path.is_file() && input::may_be_model(path) {
            return Err(Error::file(
                "write",
                path,
                "it would replace what looks like a model file",
            ));
        }
        refuse_inputs(path, inputs.iter().copied())?;
        refuse_read_only(path).map_err(|error| Error::file("write", path, error))?;
        let own = target(path).ok().filter(|_| !is_special(path));
        if own.as_ref().is_some_and(|own| earlier.contains(own)) {
            return Err(Error::file("write", path, "it is named for two outputs"));
        }
        earlier.extend(own);
    }
    Ok(())
}

pub fn refuse_inputs<'a>(
    output: &Path,
    mut inputs: impl Iterator<Item = &'a Path>,
) -> Result<(), Error> {
    let Some(own) = fs::canonicalize(output).ok().filter(|own| own.is_file()) else {
        return Ok(());
    };
    if inputs.any(|input| fs::canonicalize(input).is_ok_and(|read| read == own)) {
        return Err(Error::file("write", output, "it is one of the files being read"));
    }
    Ok(())
}

/// Whether it is a pipe or a device, which must be written to and not replaced.
pub fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|old| !old.is_file())
}

/// A rename would replace a read-only file, as it asks only for the right to change the folder.
fn refuse_read_only(path: &Path) -> io::Result<()> {
    match fs::metadata(path) {
        Ok(old) if old.is_file() && old.permissions().readonly() => {
            Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"))
        }
        _ => Ok(()),
    }
}

/// The file that a write to this path replaces. A symbolic link stays one, even if it dangles.
fn target(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let folder = path.parent().unwrap_or(&path);
        match fs::read_link(&path) {
            Ok(next) => path = folder.join(next),
            Err(_) => {
                let real = fs::canonicalize(folder).ok().zip(path.file_name());
                return Ok(real.map_or_else(|| path.clone(), |(folder, name)| folder.join(name)));
            }
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// Replaces a file in one step, so that it holds either the old contents or the new.
pub fn write(path: &Path, contents: &[u8]) -> Result<(), Error> {
    replace(path, contents).map_err(|error| Error::file("write", path, error))
}

fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    if is_special(path) {
        return fs::write(path, contents);
    }
    refuse_read_only(path)?;
    write_beside(&target(path)?, contents)
}

/// Writes a temporary file, and renames it. On an error the temporary file is removed.
fn write_beside(target: &Path, contents: &[u8]) -> io::Result<()> {
    let folder = target.parent().unwrap_or(target);
    // Made as any other file is, so that the user's umask decides who may read it.
    let mut file = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
    file.write_all(contents)?;
    if let Ok(old) = fs::metadata(target) {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.persist(target)?;
    Ok(())
}
