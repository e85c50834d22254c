//! Files that a run reads or writes for itself, as opposed to the model's.

use std::path::Path;

use abd_analysis::base::Error;
use abd_frontend::base::input;
use abd_frontend::base::source::Sources;

use super::signals::uninterrupted;
use crate::outputs;

pub use crate::outputs::{refuse_inputs, refuse_outputs};

/// Reads a configuration or a baseline, within the limits and in the encodings that models have.
pub fn read_text(path: &Path) -> Result<String, Error> {
    let mut sources = Sources::default();
    match input::load_text(path, &mut sources) {
        Ok(file) => Ok(sources.file(file).text.clone()),
        Err(fault) => Err(Error::new(format!("{}: {}", path.display(), fault.message))),
    }
}

pub fn write_file(path: &Path, contents: &str) -> Result<(), Error> {
    write_bytes(path, contents.as_bytes())
}

/// Ctrl-C waits for the write, unless that is to a pipe, which may block.
pub fn write_bytes(path: &Path, contents: &[u8]) -> Result<(), Error> {
    let write = || outputs::write(path, contents);
    if outputs::is_special(path) { write() } else { uninterrupted(write) }
}
