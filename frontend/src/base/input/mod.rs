//! The one place that turns paths into sources: it walks folders, opens archives, decodes text
//! and recognises formats, so that no reader has to.

mod archive;
mod encoding;
mod format;
mod sysand;
#[cfg(test)]
mod tests;
mod unread;

pub(crate) use archive::is_reqif_entry;
pub use encoding::decode;
pub use format::{Format, may_be_model};

use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::base::Code;
use crate::base::files::{FileKind, Files};
use crate::base::source::{Diagnostic, FileId, Severity, Sources, Span};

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
/// is not read again as a library. The dependencies of a sysand project are read as libraries.
pub fn load(
    paths: &[PathBuf],
    is_library: bool,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Input> {
    let mut loader = Loader {
        is_library,
        sources,
        diagnostics,
        inputs: Vec::new(),
        dependencies: Vec::new(),
        skipped: FxHashSet::default(),
    };
    for path in paths {
        if loader.sources.file_system().kind(path) == Some(FileKind::Folder) {
            if !loader.folder(path) {
                loader.report(path, FileError::not_a_model("this folder holds no model"));
            }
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
    loader.load_dependencies(paths);
    loader.inputs
}

/// Reads and decodes a file that is not a model, such as a table or a list of claims.
pub fn load_text(path: &Path, sources: &mut Sources) -> Result<FileId, Diagnostic> {
    let bytes = load_bytes(path, sources)?;
    Ok(sources.add(path.display().to_string(), decode(bytes), false))
}

pub(crate) fn load_bytes(path: &Path, sources: &mut Sources) -> Result<Vec<u8>, Diagnostic> {
    let bytes = sources.file_system().read(path, MAX_BYTES);
    bytes.map_err(|error| FileError::from(error).at(path, sources))
}

/// What is wrong with a whole file.
#[derive(Debug)]
pub(crate) struct FileError {
    pub code: Code,
    pub message: String,
    pub help: Option<&'static str>,
}

impl FileError {
    fn not_a_model(message: &str) -> Self {
        let help = "abd reads SysML v2 (.sysml, .kerml, .kpar), \
            SysML v1 (.mdzip, .mdxml, .xmi, .xml, .uml), theories (.abd), OWL functional syntax (.ofn, .owl), \
            STEP (.stp, .step, .p21) and ReqIF (.reqif, .reqifz)";
        Self { code: Code::Input, message: message.to_owned(), help: Some(help) }
    }

    fn too_large() -> Self {
        let message = format!("this holds more than the limit of {} MiB", MAX_BYTES >> 20);
        Self { code: Code::Limit, message, help: None }
    }

    /// An empty source stands for the file, to give the diagnostic a place.
    pub(crate) fn at(self, path: &Path, sources: &mut Sources) -> Diagnostic {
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

/// What is in a model file.
#[derive(Debug)]
struct Contents {
    format: Format,
    /// The name and text of each source.
    texts: Vec<(String, String)>,
    /// The entries of an archive that look like models, and are not read.
    unread: Vec<String>,
}

fn contents(files: &dyn Files, path: &Path) -> Result<Option<Contents>, FileError> {
    let name = path.display().to_string();
    let bytes = files.read(path, MAX_BYTES)?;
    if archive::is_archive(path, &bytes) {
        return archive::models(&name, &bytes, MAX_BYTES).map(Some);
    }
    let text = decode(bytes);
    let Some(format) = format::recognise(path, &text)? else { return Ok(None) };
    Ok(Some(Contents { format, texts: vec![(name, text)], unread: Vec::new() }))
}

struct Loader<'a> {
    is_library: bool,
    sources: &'a mut Sources,
    diagnostics: &'a mut Vec<Diagnostic>,
    inputs: Vec<Input>,
    /// The folders of installed libraries that were met.
    dependencies: Vec<PathBuf>,
    skipped: FxHashSet<PathBuf>,
}

impl Loader<'_> {
    fn report(&mut self, path: &Path, error: FileError) {
        self.diagnostics.push(error.at(path, self.sources));
    }

    /// Warns, once, that a file is not read.
    fn skip(&mut self, path: &Path, why: &str, help: &'static str) {
        let identity = self.sources.file_system().canonical(path);
        if self.sources.paths_read.contains_key(&identity) || !self.skipped.insert(identity) {
            return;
        }
        let message = format!("this looks like a model, and is not read: {why}");
        let skipped = FileError { code: Code::Skipped, message, help: Some(help) };
        let warning = skipped.at(path, self.sources);
        self.diagnostics.push(Diagnostic { severity: Severity::Warning, ..warning });
    }

    fn load_dependencies(&mut self, paths: &[PathBuf]) {
        if self.inputs.iter().any(|input| input.format == Format::SysmlV2) {
            let files = self.sources.file_system();
            let around = paths.iter().filter_map(|path| sysand::libraries_around(files, path));
            self.dependencies.extend(around);
        }
        self.is_library = true;
        let mut visited = FxHashSet::default();
        while let Some(folder) = self.dependencies.pop() {
            let files = self.sources.file_system();
            if files.kind(&folder).is_some() && visited.insert(files.canonical(&folder)) {
                self.folder(&folder);
            }
        }
    }

    /// Reads a folder's entries in sorted order, and tells whether any is a model.
    fn folder(&mut self, root: &Path) -> bool {
        let mut pending = vec![root.to_owned()];
        let mut visited = FxHashSet::default();
        let mut archives = Vec::new();
        let mut holds_a_model = false;
        while let Some(path) = pending.pop() {
            let files = self.sources.file_system();
            let kind = files.kind(&path);
            if path != root
                && let Some(libraries) = sysand::libraries_in(&path)
            {
                self.dependencies.push(libraries);
            } else if path != root && is_hidden(&path) {
                if let Some(model) = unread::hidden_model(files, &path) {
                    let why = "hidden files and `target` folders are left out";
                    self.skip(&model, why, "to read it, name it or its folder on the command line");
                }
            } else if kind == Some(FileKind::Folder) {
                if visited.insert(files.canonical(&path)) {
                    match files.list(&path) {
                        Ok(mut entries) => {
                            entries.sort();
                            pending.extend(entries.into_iter().rev());
                        }
                        Err(error) => self.report(&path, error.into()),
                    }
                }
            } else if kind == Some(FileKind::Special) {
                // Reading it would block. A dangling link is read, to report it.
                if unread::has_model_name(&path) {
                    self.skip(&path, "it is a pipe or a device", "name it on the command line");
                }
            } else if format::extension(&path) == "kpar" {
                archives.push(path);
            } else if may_be_model(&path) {
                holds_a_model |= self.file(&path);
            } else if let Some(help) = unread::advice(files, &path) {
                self.skip(&path, "its format is not one that is read from a folder", help);
            }
        }
        // These come last, as they may hold copies of the files beside them.
        for path in archives {
            if holds_a_model && sysand::is_build_output(self.sources.file_system(), &path) {
                let why = "it is built from the project around it";
                self.skip(&path, why, "to check the archive, name it on the command line");
            } else {
                holds_a_model |= self.file(&path);
            }
        }
        holds_a_model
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
            Ok(Some(contents)) => self.add(path, contents),
            Err(error) => self.report(path, error),
        }
        self.sources.paths_read.insert(identity, self.is_library);
        true
    }

    fn add(&mut self, path: &Path, Contents { format, mut texts, unread }: Contents) {
        if format::extension(path) == "kpar" {
            // A second copy of a file would declare each of its designs again.
            let files = self.inputs.iter().flat_map(|input| &input.files);
            let read: FxHashSet<&str> = files.map(|&it| &*self.sources.file(it).text).collect();
            texts.retain(|(_, text)| !read.contains(text.as_str()));
        }
        let add = |(name, text)| self.sources.add(name, text, self.is_library);
        let files = texts.into_iter().map(add).collect();
        self.inputs.push(Input { path: path.to_owned(), format, files });
        for name in unread {
            let why = match format {
                Format::Reqif => "only `.reqif` files are read from this archive",
                _ => "only `.sysml` and `.kerml` files are read from this archive",
            };
            self.skip(Path::new(&name), why, "unzip it, and name it on the command line");
        }
    }
}

/// Whether a file or a folder is hidden, or is build output.
fn is_hidden(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default();
    name.as_encoded_bytes().starts_with(b".") || name == "target"
}
