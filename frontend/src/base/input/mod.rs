//! The one place that turns paths into sources: it walks folders, opens archives, decodes text
//! and recognises formats, so that no reader has to.

mod archive;
mod encoding;
mod format;
#[cfg(test)]
mod tests;

pub use encoding::decode;
pub use format::{Format, may_be_model};

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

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
        if path.is_dir() {
            loader.folder(path);
        } else if !loader.file(path) {
            loader.report(path, Problem::not_a_model("this is not a model that abd can read"));
        }
    }
    let is_blank = |input: &Input| {
        input.files.iter().all(|&file| loader.sources.file(file).text.trim().is_empty())
    };
    if let Some(first) = loader.inputs.first().filter(|_| !is_library)
        && loader.inputs.iter().all(is_blank)
    {
        let path = first.path.clone();
        loader
            .report(&path, Problem::not_a_model("this is empty, and no other file holds a model"));
    }
    loader.inputs
}

/// Reads and decodes a file that is not a model, such as a table or a list of claims.
pub fn load_text(path: &Path, sources: &mut Sources) -> Result<FileId, Diagnostic> {
    match read_file(path) {
        Ok(bytes) => Ok(sources.add(path.display().to_string(), decode(bytes), false)),
        Err(problem) => Err(problem.at(path, sources)),
    }
}

/// What is wrong with a whole file.
#[derive(Debug)]
struct Problem {
    code: &'static str,
    message: String,
    help: Option<&'static str>,
}

impl Problem {
    fn not_a_model(message: &str) -> Self {
        let help = "abd reads SysML v2 (.sysml), SysML v1 (.mdzip, .mdxml, .xmi, .xml, .uml), \
            theories (.abd), OWL functional syntax (.ofn, .owl) and STEP (.stp, .step, .p21)";
        Self { code: "input", message: message.to_owned(), help: Some(help) }
    }

    fn too_large() -> Self {
        let message = format!("this holds more than the limit of {} MiB", MAX_BYTES >> 20);
        Self { code: "limit", message, help: None }
    }

    /// An empty source stands for the file, to give the diagnostic a place.
    fn at(self, path: &Path, sources: &mut Sources) -> Diagnostic {
        let file = sources.add(path.display().to_string(), String::new(), false);
        let error = Diagnostic::error(self.code, Span { file, start: 0, end: 0 }, self.message);
        Diagnostic { help: self.help.map(str::to_owned), ..error }
    }
}

impl From<io::Error> for Problem {
    fn from(error: io::Error) -> Self {
        Self { code: "input", message: format!("cannot read this: {error}"), help: None }
    }
}

fn read_file(path: &Path) -> Result<Vec<u8>, Problem> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    read_within(file, size, MAX_BYTES)
}

/// The stated size is not trusted: a pipe has none, and an archive may lie.
fn read_within(reader: impl Read, stated_size: u64, limit: u64) -> Result<Vec<u8>, Problem> {
    if stated_size > limit {
        return Err(Problem::too_large());
    }
    let mut bytes = Vec::with_capacity(stated_size as usize);
    reader.take(limit + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit { Err(Problem::too_large()) } else { Ok(bytes) }
}

/// A model file's format, and the name and text of each source in it.
type Contents = (Format, Vec<(String, String)>);

fn contents(path: &Path) -> Result<Option<Contents>, Problem> {
    let (name, bytes) = (path.display().to_string(), read_file(path)?);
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
    fn report(&mut self, path: &Path, problem: Problem) {
        self.diagnostics.push(problem.at(path, self.sources));
    }

    fn folder(&mut self, root: &Path) {
        let (mut pending, mut visited) = (vec![root.to_owned()], FxHashSet::default());
        let mut holds_a_model = false;
        while let Some(path) = pending.pop() {
            if !path.is_dir() {
                // A pipe or a device would block. A dangling link is read, to report it.
                let is_special = path.exists() && !path.is_file();
                holds_a_model |= may_be_model(&path) && !is_special && self.file(&path);
            } else if visited.insert(identity(&path)) {
                match entries(&path) {
                    Ok(entries) => pending.extend(entries.into_iter().rev()),
                    Err(error) => self.report(&path, error.into()),
                }
            }
        }
        if !holds_a_model {
            self.report(root, Problem::not_a_model("this folder holds no model"));
        }
    }

    /// False if the file is readable and is no model, which only its caller can judge.
    fn file(&mut self, path: &Path) -> bool {
        let identity = identity(path);
        let earlier = self.sources.paths_read.get(&identity);
        if earlier.is_some_and(|&was_library| self.is_library || !was_library) {
            return true;
        }
        match contents(path) {
            Ok(None) => return false,
            Ok(Some((format, texts))) => {
                let add = |(name, text)| self.sources.add(name, text, self.is_library);
                let files = texts.into_iter().map(add).collect();
                self.inputs.push(Input { path: path.to_owned(), format, files });
            }
            Err(problem) => self.report(path, problem),
        }
        self.sources.paths_read.insert(identity, self.is_library);
        true
    }
}

fn identity(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// A folder's entries in sorted order, without hidden ones and build output.
fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name();
        if !name.as_encoded_bytes().starts_with(b".") && name != "target" {
            paths.push(entry.path());
        }
    }
    paths.sort();
    Ok(paths)
}
