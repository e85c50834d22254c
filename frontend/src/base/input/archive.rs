//! MagicDraw's `.mdzip`: a zip in which one or two entries are the model, and the rest are
//! settings and copies of used libraries.

use std::io::Cursor;
use std::path::Path;

use zip::ZipArchive;
use zip::result::ZipError;

use super::{FileError, decode, format};
use crate::base::Code;
use crate::base::files::read_within;

const MODEL_ENTRIES: [&str; 2] =
    ["com.nomagic.magicdraw.uml_model.model", "com.nomagic.magicdraw.uml_model.shared_model"];

pub(super) fn is_archive(path: &Path, bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || format::extension(path) == "mdzip" && !is_xml(bytes)
}

fn is_xml(bytes: &[u8]) -> bool {
    decode(&bytes[..bytes.len().min(64)]).trim_start().starts_with('<')
}

/// The name and text of each model entry, which together unzip to at most `limit` bytes.
pub(super) fn models(
    archive_name: &str,
    bytes: &[u8],
    mut limit: u64,
) -> Result<Vec<(String, String)>, FileError> {
    let mut archive = ZipArchive::new(Cursor::new(bytes))?;
    let is_model =
        |name: &&str| MODEL_ENTRIES.contains(name) || format::extension(Path::new(name)) == "mdxml";
    let mut names: Vec<String> = archive.file_names().filter(is_model).map(Into::into).collect();
    if names.is_empty() {
        return Err(FileError::not_a_model("this archive holds no MagicDraw or Cameo model"));
    }
    names.sort();
    let mut models = Vec::new();
    for name in names {
        let entry = archive.by_name(&name)?;
        let size = entry.size();
        let bytes = read_within(entry, size, limit)?;
        limit -= bytes.len() as u64;
        models.push((format!("{archive_name}!{name}"), decode(bytes)));
    }
    Ok(models)
}

impl From<ZipError> for FileError {
    fn from(error: ZipError) -> Self {
        Self { code: Code::Input, message: format!("cannot unzip this: {error}"), help: None }
    }
}
