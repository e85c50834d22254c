//! The editor's open buffers, and the names that it has for files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::lines::Lines;
use super::projects::ModelId;
use super::protocol::{Change, TextDocument};
use super::uri;
use crate::overlay::{Overlay, canonical};

pub struct Document {
    /// Canonical. A buffer with no file has a path at which there is none.
    pub path: PathBuf,
    pub is_file: bool,
    pub version: Option<i64>,
    /// Its lines end in `\n`, as those of a source do.
    pub text: Arc<str>,
    pub model: ModelId,
}

/// A workspace folder, as the editor spells it and as the disk does.
pub struct Folder {
    spelt: PathBuf,
    pub path: PathBuf,
}

#[derive(Default)]
pub struct Documents {
    /// By URI.
    pub open: BTreeMap<String, Document>,
    pub folders: Vec<Folder>,
}

impl Documents {
    pub fn add_folder(&mut self, uri: &str) {
        let folder = uri::to_path(uri).map(|spelt| Folder { path: canonical(&spelt), spelt });
        self.folders.extend(folder);
    }

    pub fn remove_folder(&mut self, uri: &str) {
        let spelt = uri::to_path(uri);
        self.folders.retain(|folder| Some(&folder.spelt) != spelt.as_ref());
    }

    /// Gives the document's path.
    pub fn add(&mut self, opened: TextDocument) -> PathBuf {
        let file = uri::to_path(&opened.uri);
        let path = canonical(&file.clone().unwrap_or_else(|| path_without_file(&opened)));
        let document = Document {
            path: path.clone(),
            is_file: file.is_some(),
            version: opened.version,
            text: normalise(&opened.text).into(),
            model: ModelId::Alone(path.clone()),
        };
        self.open.insert(opened.uri, document);
        path
    }

    /// Gives the document's path, if it is open.
    pub fn edit(&mut self, edited: &TextDocument, changes: &[Change]) -> Option<PathBuf> {
        let document = self.open.get_mut(&edited.uri)?;
        let mut text = document.text.to_string();
        for change in changes {
            let replaced = change.range.map_or(0..text.len(), |range| {
                let lines = Lines::new(&text);
                let start = lines.offset(range.start);
                start..lines.offset(range.end).max(start)
            });
            text.replace_range(replaced, &normalise(&change.text));
        }
        document.text = text.into();
        document.version = edited.version;
        Some(document.path.clone())
    }

    pub fn at(&self, path: &Path) -> Option<(&String, &Document)> {
        self.open.iter().find(|(_, document)| document.path == path)
    }

    pub fn overlay(&self) -> Overlay {
        let mut overlay = Overlay::default();
        for document in self.open.values() {
            overlay.insert(&document.path, document.text.clone());
        }
        overlay
    }

    /// The editor's name for a canonical path. It would take any other name for another file.
    pub fn uri(&self, path: &Path) -> String {
        if let Some((uri, _)) = self.at(path) {
            return uri.clone();
        }
        let respell =
            |folder: &Folder| Some(folder.spelt.join(path.strip_prefix(&folder.path).ok()?));
        uri::from_path(self.folders.iter().find_map(respell).as_deref().unwrap_or(path))
    }
}

/// Leaves each character at its position. A byte-order mark becomes a space.
fn normalise(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    text.strip_prefix('\u{feff}').map(|rest| format!(" {rest}")).unwrap_or(text)
}

/// The extension tells the readers which language it is in.
fn path_without_file(document: &TextDocument) -> PathBuf {
    let extension = match document.language_id.as_str() {
        language @ ("abd" | "kerml") => language,
        _ => "sysml",
    };
    let name =
        percent_encoding::utf8_percent_encode(&document.uri, percent_encoding::NON_ALPHANUMERIC);
    format!("/abd-buffers/{name}.{extension}").into()
}
