//! A `.reqifz`: ReqIF files, with the pictures and documents that their texts refer to.

use std::io::{Cursor, Write};

use rustc_hash::FxHashSet;
use zip::write::SimpleFileOptions;
use zip::{DateTime, ZipArchive, ZipWriter};

use crate::base::input::is_reqif_entry;

fn is_attachment(name: &str) -> bool {
    !name.ends_with('/') && !is_reqif_entry(name)
}

/// How many files an archive has beside its ReqIF files.
pub fn attachments(archive: &[u8]) -> usize {
    let Ok(archive) = ZipArchive::new(Cursor::new(archive)) else { return 0 };
    archive.file_names().flatten().filter(|name| is_attachment(name)).count()
}

/// An archive of these named texts, and of the attachments in the archives that were `read`.
/// An attachment is copied as it is stored, and is never unzipped.
pub fn zipped(texts: &[(String, String)], read: &[Vec<u8>]) -> Result<Vec<u8>, String> {
    let failed = |error: zip::result::ZipError| error.to_string();
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().last_modified_time(DateTime::default());
    for (name, text) in texts {
        writer.start_file(name, options).map_err(failed)?;
        writer.write_all(text.as_bytes()).map_err(|error| error.to_string())?;
    }
    let mut copied = FxHashSet::default();
    for bytes in read {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(failed)?;
        // Entries that overlap could make a small archive copy to any size.
        let mut room = bytes.len() as u64;
        for at in 0..archive.len() {
            let name =
                archive.name_for_index(at).and_then(Result::ok).unwrap_or_default().into_owned();
            let entry = archive.by_index_raw(at).map_err(failed)?;
            room =
                room.checked_sub(entry.compressed_size()).ok_or("an archive's entries overlap")?;
            // Two different files of one name are an error.
            if is_attachment(&name) && copied.insert((name, entry.crc32())) {
                writer.raw_copy_file(entry).map_err(failed)?;
            }
        }
    }
    Ok(writer.finish().map_err(failed)?.into_inner())
}
