//! Texts in memory, laid over the files on the disk.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use abd_frontend::base::files::{DiskFiles, FileKind, Files};

/// With this in front, no other encoding is guessed for a text.
const BYTE_ORDER_MARK: &str = "\u{feff}";

#[derive(Clone, Debug, Default)]
pub struct Overlay {
    /// By canonical path.
    texts: BTreeMap<PathBuf, Arc<str>>,
}

impl Overlay {
    /// Adds a text, which hides any file at that path. Gives the text that was there before.
    pub fn insert(&mut self, path: &Path, text: Arc<str>) -> Option<Arc<str>> {
        self.texts.insert(canonical(path), text)
    }
}

/// A path that is equal for all the names of one file, even if the file is not yet saved.
pub fn canonical(path: &Path) -> PathBuf {
    if let Ok(real) = path.canonicalize() {
        return real;
    }
    let whole = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    match whole.parent().zip(whole.file_name()) {
        Some((folder, name)) => canonical(folder).join(name),
        None => whole,
    }
}

impl Files for Overlay {
    fn kind(&self, path: &Path) -> Option<FileKind> {
        DiskFiles.kind(path).or_else(|| {
            let path = canonical(path);
            let (first, _) = self.texts.range(path.clone()..).next()?;
            let kind = if *first == path { FileKind::File } else { FileKind::Folder };
            first.starts_with(&path).then_some(kind)
        })
    }

    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        match self.texts.get(&canonical(path)) {
            Some(text) if text.len() as u64 > limit => Err(io::ErrorKind::FileTooLarge.into()),
            Some(text) => {
                let text = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text);
                Ok([BYTE_ORDER_MARK, text].concat().into_bytes())
            }
            None => DiskFiles.read(path, limit),
        }
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        let real = canonical(folder);
        let names = self.texts.keys().filter_map(|it| it.strip_prefix(&real).ok()?.iter().next());
        let mut entries: Vec<_> = names.map(|name| folder.join(name)).collect();
        match DiskFiles.list(folder) {
            Ok(saved) => entries.extend(saved),
            Err(error) if error.kind() == io::ErrorKind::NotFound && !entries.is_empty() => {}
            Err(error) => return Err(error),
        }
        entries.sort();
        entries.dedup();
        Ok(entries)
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        canonical(path)
    }
}
