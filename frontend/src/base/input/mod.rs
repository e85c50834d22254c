//! The one place that turns paths into sources: it walks folders, opens archives, decodes text
//! and recognises formats, so that no reader has to.

mod archive;
mod encoding;
mod format;
#[cfg(test)]
mod tests;

pub use encoding::decode;
pub use format::{Format, may_be_model};

use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::base::Code;
use crate::base::files::{FileKind, Files};
use crate::base::source::{Diagnostic, FileId, Sources, Span};

/// The most bytes read from one file, or unzipped from one archive. Decoding at most triples
/// that, so every offset fits a `Span`.
const MAX_BYTES: u64 = 1 << 30;

/// One model file. An archive gives a source for each of its model entries.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    pub path: PathBuf,
    pub format: Format,
    pub files: Vec<FileId>,
}

/// Reads files and folders in order, each file once. A file already read as part of the model
/// is not read again as a library.
pub fn load(
    paths: &[PathBuf],
    is_library: bool,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Input> {
    let mut loader = Loader { is_library, sources, diagnostics, inputs: Vec::new() };
    for path in paths {
        if loader.sources.file_system().kind(path) == Some(FileKind::Folder) {
            loader.folder(path);
        } else if !loader.file(path) {
            loader.report(path, FileError::not_a_model("this is not a model that abd can read"));
        }
    }
    let is_blank = |input: &Input| {
        input.files.iter().all(|&file| loader.sources.file(file).text.trim().is_empty())
    };
    if let Some(first) = loader.inputs.first().filter(|_| !is_library)
        && loader.inputs.iter().all(is_blank)
    {
        let path = first.path.clone();
        loader.report(
            &path,
            FileError::not_a_model("this is empty, and no other file holds a model"),
        );
    }
    loader.inputs
}

/// Reads and decodes a file that is not a model, such as a table or a list of claims.
pub fn load_text(path: &Path, sources: &mut Sources) -> Result<FileId, Diagnostic> {
    match sources.file_system().read(path, MAX_BYTES) {
        Ok(bytes) => Ok(sources.add(path.display().to_string(), decode(bytes), false)),
        Err(error) => Err(FileError::from(error).at(path, sources)),
    }
}

/// What is wrong with a whole file.
#[derive(Debug)]
struct FileError {
    code: Code,
    message: String,
    help: Option<&'static str>,
}

impl FileError {
    fn not_a_model(message: &str) -> Self {
        let help = "abd reads SysML v2 (.sysml), SysML v1 (.mdzip, .mdxml, .xmi, .xml, .uml), \
            theories (.abd), OWL functional syntax (.ofn, .owl) and STEP (.stp, .step, .p21)";
        Self { code: Code::Input, message: message.to_owned(), help: Some(help) }
    }

    fn too_large() -> Self {
        let message = format!("this holds more than the limit of {} MiB", MAX_BYTES >> 20);
        Self { code: Code::Limit, message, help: None }
    }

    /// An empty source stands for the file, to give the diagnostic a place.
    fn at(self, path: &Path, sources: &mut Sources) -> Diagnostic {
        let file = sources.add(path.display().to_string(), String::new(), false);
        let error = self.code.error(Span { file, start: 0, end: 0 }, self.message);
        Diagnostic { help: self.help.map(str::to_owned), ..error }
    }
}

impl From<io::Error> for FileError {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::FileTooLarge {
            return Self::too_large();
        }
        Self { code: Code::Input, message: format!("cannot read this: {error}"), help: None }
    }
}

/// A model file's format, and the name and text of each source in it.
type Contents = (Format, Vec<(String, String)>);

fn contents(files: &dyn Files, path: &Path) -> Result<Option<Contents>, FileError> {
    let name = path.display().to_string();
    let bytes = files.read(path, MAX_BYTES)?;
    if archive::is_archive(path, &bytes) {
        return Ok(Some((Format::SysmlV1, archive::models(&name, &bytes, MAX_BYTES)?)));
    }
    let text = decode(bytes);
    Ok(format::recognise(path, &text)?.map(|format| (format, vec![(name, text)])))
}

struct Loader<'a> {
    is_library: bool,
    sources: &'a mut Sources,
    diagnostics: &'a mut Vec<Diagnostic>,
    inputs: Vec<Input>,
}

impl Loader<'_> {
    fn report(&mut self, path: &Path, error: FileError) {
        self.diagnostics.push(error.at(path, self.sources));
    }

    fn folder(&mut self, root: &Path) {
        let mut pending = vec![root.to_owned()];
        let mut visited = FxHashSet::default();
        let mut holds_a_model = false;
        while let Some(path) = pending.pop() {
            let files = self.sources.file_system();
            let kind = files.kind(&path);
            if kind != Some(FileKind::Folder) {
                // A pipe or a device would block. A dangling link is read, to report it.
                let is_special = kind == Some(FileKind::Special);
                holds_a_model |= may_be_model(&path) && !is_special && self.file(&path);
            } else if visited.insert(files.canonical(&path)) {
                match entries(files, &path) {
                    Ok(entries) => pending.extend(entries.into_iter().rev()),
                    Err(error) => self.report(&path, error.into()),
                }
            }
        }
        if !holds_a_model {
            self.report(root, FileError::not_a_model("this folder holds no model"));
        }
    }

    /// False if the file is readable and is no model, which only its caller can judge.
    fn file(&mut self, path: &Path) -> bool {
        let identity = self.sources.file_system().canonical(path);
        let earlier = self.sources.paths_read.get(&identity);
        if earlier.is_some_and(|&was_library| self.is_library || !was_library) {
            return true;
        }
        match contents(self.sources.file_system(), path) {
            Ok(None) => return false,
            Ok(Some((format, texts))) => {
                let add = |(name, text)| self.sources.add(name, text, self.is_library);
                let files = texts.into_iter().map(add).collect();
                self.inputs.push(Input { path: path.to_owned(), format, files });
            }
            Err(error) => self.report(path, error),
        }
        self.sources.paths_read.insert(identity, self.is_library);
        true
    }
}

/// A folder's entries in sorted order, without hidden ones and build output.
fn entries(files: &dyn Files, folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = files.list(folder)?;
    paths.retain(|path| {
        let name = path.file_name().unwrap_or_default();
        !name.as_encoded_bytes().starts_with(b".") && name != "target"
    });
    paths.sort();
    Ok(paths)
}
