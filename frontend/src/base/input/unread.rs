//! The files in a folder that look like models and are not read. Each gets a warning.

use std::path::{Path, PathBuf};

use super::format::{extension, may_be_model};
use super::{archive, decode};
use crate::base::files::{FileKind, Files};

/// A larger file is judged by its name alone.
const MAX_SNIFFED_BYTES: u64 = 8 << 20;

/// How many entries of a hidden folder are looked at.
const MAX_HIDDEN_ENTRIES: usize = 2_000;

const AS_TEXT: &str = "save the model in the textual notation, as a `.sysml` file";
const AS_XMI: &str = "export the model as XMI 2.1 or later";
const BY_NAME: &str = "to read it, name it on the command line";

/// What to do with a file in a format that has no reader, going by its extension.
fn advice_by_name(path: &Path) -> Option<&'static str> {
    Some(match extension(path).as_str() {
        "sysml2" | "sysmlv2" | "sysml_v2" | "kml2" => "rename it to end in `.sysml`",
        "sysmlx" | "kermlx" => AS_TEXT,
        "eap" | "eapx" | "qea" | "qeax" | "feap" | "rpy" | "rpyx" | "emx" | "mdzipx" => AS_XMI,
        "owx" | "omn" => "save it as OWL Functional Syntax, for example from Protégé",
        "stpx" | "stpz" => "save it as a plain Part 21 file",
        _ => return None,
    })
}

/// Whether a name alone says that a file is a model. Most `.xml` files are something else.
pub(super) fn has_model_name(path: &Path) -> bool {
    may_be_model(path) && extension(path) != "xml" || advice_by_name(path).is_some()
}

/// What to do with a file that no reader takes, if it looks like a model.
pub(super) fn advice(files: &dyn Files, path: &Path) -> Option<&'static str> {
    let extension = extension(path);
    if !matches!(extension.as_str(), "json" | "ipynb" | "zip" | "txt") {
        return advice_by_name(path);
    }
    let bytes = files.read(path, MAX_SNIFFED_BYTES).ok()?;
    let has = |text: &str| memchr::memmem::find(&bytes, text.as_bytes()).is_some();
    let (is_model, advice) = match extension.as_str() {
        "json" => {
            (has("\"@type\"") && (has("\"OwningMembership\"") || has("\"PartUsage\"")), AS_TEXT)
        }
        "ipynb" => (has("\"text/x-sysml\"") || has("\"language\": \"sysml\""), AS_TEXT),
        "zip" => (archive::holds_model(&bytes), BY_NAME),
        _ => (is_textual_model(&decode(&bytes[..])), BY_NAME),
    };
    if is_model { Some(advice) } else { None }
}

fn is_textual_model(text: &str) -> bool {
    let first =
        text.lines().map(str::trim).find(|it| !it.is_empty() && !it.starts_with(['/', '*']));
    first.is_some_and(|line| line.starts_with("package ")) && text.trim_end().ends_with('}')
}

/// A model that is at, or under, a hidden path or a folder of build output.
pub(super) fn hidden_model(files: &dyn Files, root: &Path) -> Option<PathBuf> {
    // These hold copies that a tool made.
    let is_copy = |path: &Path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.starts_with("._")
            || name.starts_with(".#")
            || matches!(&*name, ".git" | ".hg" | ".svn" | ".history" | ".ipynb_checkpoints")
    };
    let mut paths = vec![root.to_owned()];
    for next in 0..MAX_HIDDEN_ENTRIES {
        let path = paths.get(next)?;
        if is_copy(path) {
            continue;
        }
        if files.kind(path) == Some(FileKind::Folder) {
            let mut inside = files.list(path).unwrap_or_default();
            inside.sort();
            paths.append(&mut inside);
        } else if has_model_name(path) {
            return Some(path.clone());
        }
    }
    None
}
