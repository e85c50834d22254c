//! Zip archives. In MagicDraw's `.mdzip`, one or two entries are the model, and the rest are
//! settings and copies of used libraries. In KerML's `.kpar`, each textual file is of the model.
//! A `.reqifz` has ReqIF files, and the pictures that they show.

use std::io::Cursor;
use std::path::Path;

use zip::ZipArchive;
use zip::result::ZipError;

use super::{Contents, FileError, Format, decode, format};
use crate::base::Code;
use crate::base::files::read_within;

const MODEL_ENTRIES: [&str; 2] =
    ["com.nomagic.magicdraw.uml_model.model", "com.nomagic.magicdraw.uml_model.shared_model"];

pub(super) fn is_archive(path: &Path, bytes: &[u8]) -> bool {
    let extension = format::extension(path);
    bytes.starts_with(b"PK\x03\x04")
        || extension == "kpar"
        || matches!(&*extension, "mdzip" | "reqifz") && !is_xml(bytes)
}

fn is_xml(bytes: &[u8]) -> bool {
    decode(&bytes[..bytes.len().min(64)]).trim_start().starts_with('<')
}

fn is_xmi_entry(name: &str) -> bool {
    MODEL_ENTRIES.contains(&name) || format::extension(Path::new(name)) == "mdxml"
}

fn is_textual_entry(name: &str) -> bool {
    matches!(format::extension(Path::new(name)).as_str(), "sysml" | "kerml")
}

pub(crate) fn is_reqif_entry(name: &str) -> bool {
    format::extension(Path::new(name)) == "reqif"
}

/// The names of the files in an archive, in order, without the copies that macOS adds.
fn entry_names(archive: &ZipArchive<Cursor<&[u8]>>) -> Vec<String> {
    let is_file = |name: &String| {
        !name.ends_with('/') && !name.rsplit('/').next().unwrap_or_default().starts_with("._")
    };
    let mut names: Vec<String> =
        archive.file_names().flatten().map(Into::into).filter(is_file).collect();
    names.sort();
    names
}

/// Whether some bytes are an archive with a model in it.
pub(super) fn holds_model(bytes: &[u8]) -> bool {
    let is_model =
        |name: &String| is_xmi_entry(name) || is_textual_entry(name) || is_reqif_entry(name);
    ZipArchive::new(Cursor::new(bytes)).is_ok_and(|it| entry_names(&it).iter().any(is_model))
}

/// The model entries, which together unzip to at most `limit` bytes. An archive in the archive is
/// never opened.
pub(super) fn models(
    archive_name: &str,
    bytes: &[u8],
    mut limit: u64,
) -> Result<Contents, FileError> {
    let mut archive = ZipArchive::new(Cursor::new(bytes))?;
    let names = entry_names(&archive);
    let has = |is_model: fn(&str) -> bool| names.iter().any(|name| is_model(name));
    let (format, is_model): (_, fn(&str) -> bool) =
        match &*format::extension(Path::new(archive_name)) {
            "kpar" => (Format::SysmlV2, is_textual_entry),
            "reqifz" => (Format::Reqif, is_reqif_entry),
            _ if has(is_xmi_entry) => (Format::SysmlV1, is_xmi_entry),
            _ if has(is_reqif_entry) && !has(is_textual_entry) => (Format::Reqif, is_reqif_entry),
            _ => (Format::SysmlV2, is_textual_entry),
        };
    let mut contents = Contents { format, texts: Vec::new(), unread: Vec::new() };
    for name in names {
        let full_name = format!("{archive_name}!{name}");
        if is_model(&name) {
            let entry = archive.by_name(&name)?;
            let size = entry.size();
            let mut bytes = read_within(entry, size, limit)?;
            // Room was made for the size that the entry states, which may be false.
            bytes.shrink_to_fit();
            limit -= bytes.len() as u64;
            contents.texts.push((full_name, decode(bytes)));
        } else if format != Format::SysmlV1 && super::unread::has_model_name(Path::new(&name)) {
            contents.unread.push(full_name);
        }
    }
    if contents.texts.is_empty() {
        let message = match format {
            Format::Reqif => "this archive holds no `.reqif` file",
            _ => "this archive holds no `.sysml` or `.kerml` file, and no MagicDraw model",
        };
        return Err(FileError::not_a_model(message));
    }
    Ok(contents)
}

impl From<ZipError> for FileError {
    fn from(error: ZipError) -> Self {
        Self { code: Code::Input, message: format!("cannot unzip this: {error}"), help: None }
    }
}
