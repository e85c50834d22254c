//! Where input files come from: the disk, or an editor's unsaved buffers.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::panic::RefUnwindSafe;
use std::path::{Component, Path, PathBuf};

/// A tree of files and folders. It is the readers' only way to any file.
pub trait Files: Debug + Send + Sync + RefUnwindSafe {
    /// What is at a path, after following links. `None` if nothing is.
    fn kind(&self, path: &Path) -> Option<FileKind>;

    /// A file's bytes. More than `limit` of them is an `ErrorKind::FileTooLarge`.
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>>;

    /// The entries of a folder, each joined to `folder`, in any order.
    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>>;

    /// A path that is equal for all the names of one file.
    fn canonical(&self, path: &Path) -> PathBuf;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    File,
    Folder,
    /// A pipe or a device. Reading one could block for ever.
    Special,
}

/// The operating system's files.
#[derive(Clone, Copy, Debug, Default)]
pub struct DiskFiles;

impl Files for DiskFiles {
    fn kind(&self, path: &Path) -> Option<FileKind> {
        let metadata = fs::metadata(path).ok()?;
        Some(if metadata.is_file() {
            FileKind::File
        } else if metadata.is_dir() {
            FileKind::Folder
        } else {
            FileKind::Special
        })
    }

    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        let file = File::open(path)?;
        let size = file.metadata()?.len();
        read_within(file, size, limit)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect()
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
    }
}

/// Files that are only in memory. A folder exists if some file is inside it.
#[derive(Clone, Debug, Default)]
pub struct MemoryFiles {
    contents: BTreeMap<PathBuf, Vec<u8>>,
}

impl MemoryFiles {
    /// Adds a file, or replaces the file at that path.
    pub fn insert(&mut self, path: impl AsRef<Path>, contents: impl Into<Vec<u8>>) {
        self.contents.insert(self.canonical(path.as_ref()), contents.into());
    }

    /// The name in `folder` that leads to each of the files inside it.
    fn children<'a>(&'a self, folder: &Path) -> impl Iterator<Item = Component<'a>> + use<'a> {
        let folder = self.canonical(folder);
        self.contents.keys().filter_map(move |file| {
            let first = file.strip_prefix(&folder).ok()?.components().next()?;
            matches!(first, Component::Normal(_)).then_some(first)
        })
    }
}

impl Files for MemoryFiles {
    fn kind(&self, path: &Path) -> Option<FileKind> {
        if self.contents.contains_key(&self.canonical(path)) {
            return Some(FileKind::File);
        }
        self.children(path).next().map(|_| FileKind::Folder)
    }

    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        let bytes = self.contents.get(&self.canonical(path)).ok_or(ErrorKind::NotFound)?;
        read_within(&bytes[..], bytes.len() as u64, limit)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        let names: BTreeSet<_> = self.children(folder).collect();
        if names.is_empty() {
            return Err(ErrorKind::NotFound.into());
        }
        Ok(names.into_iter().map(|name| folder.join(name)).collect())
    }

    /// There are no links, so `a/./b/../c` is `a/c`.
    fn canonical(&self, path: &Path) -> PathBuf {
        let mut plain = PathBuf::new();
        for component in path.components() {
            match component {
                Component::CurDir => {}
                Component::ParentDir if plain.file_name().is_some() => _ = plain.pop(),
                _ => plain.push(component),
            }
        }
        plain
    }
}

/// The stated size is not trusted: a pipe has none, and an archive may lie.
pub(crate) fn read_within(reader: impl Read, stated_size: u64, limit: u64) -> io::Result<Vec<u8>> {
    if stated_size > limit {
        return Err(ErrorKind::FileTooLarge.into());
    }
    let mut bytes = Vec::with_capacity(stated_size as usize);
    reader.take(limit.saturating_add(1)).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit {
        return Err(ErrorKind::FileTooLarge.into());
    }
    Ok(bytes)
}
