//! Files that a run reads or writes for itself, as opposed to the model's.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use abd_frontend::input;
use abd_frontend::source::Sources;

use crate::Error;

/// Reads a configuration or a baseline, within the limits and in the encodings that models have.
pub fn read_text(path: &Path) -> Result<String, Error> {
    let mut sources = Sources::default();
    match input::load_text(path, &mut sources) {
        Ok(file) => Ok(sources.file(file).text.clone()),
        Err(fault) => Err(Error::new(format!("{}: {}", path.display(), fault.message))),
    }
}

/// Guards against `--certificate *.sysml`, which would replace the first model file.
pub fn refuse_model(path: &Path) -> Result<(), Error> {
    if path.is_file() && input::may_be_model(path) {
        return Err(Error::file("write", path, "it would replace what looks like a model file"));
    }
    Ok(())
}

/// Replaces a file in one step, so that it holds either the old contents or the new.
pub fn write_file(path: &Path, contents: &str) -> Result<(), Error> {
    replace(path, contents.as_bytes()).map_err(|error| Error::file("write", path, error))
}

fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A pipe or a device must be written to, and not replaced.
        return fs::write(path, contents);
    }
    // A symbolic link stays one.
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = target.parent().unwrap_or(&target);
    // Made as any other file is, so that the user's umask decides who may read it.
    let mut file = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
    file.write_all(contents)?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.persist(target)?;
    Ok(())
}
