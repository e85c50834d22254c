//! Finds the files that theories import, and puts each theory after those it imports.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::parser::parse;
use super::syntax::{Declaration, File, Name, Role};
use crate::base::Code;
use crate::base::files::FileKind;
use crate::base::input::{self, Format, Input};
use crate::base::source::{Diagnostic, FileId, Sources};
use crate::base::units::Amount;

/// The parsed theories of a run, in the order they are to be read.
#[derive(Debug, Default)]
pub struct Theories {
    pub(super) files: Vec<(FileId, File)>,
}

/// A theory whose imports are being followed.
struct Open {
    id: FileId,
    file: File,
    /// The theories that it imports and that are not yet finished, last first.
    pending: Vec<(FileId, Name)>,
}

impl Theories {
    /// Parses the theories among `inputs`, and adds to `inputs` whatever they import.
    pub fn parse(
        inputs: &mut Vec<Input>,
        sources: &mut Sources,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut finder = Finder { inputs, sources, diagnostics, found: Found::default() };
        finder.note_theories();
        for root in finder.found.theories.clone() {
            if !finder.found.prefixes.contains_key(&root) {
                finder.visit(root);
            }
        }
        Self { files: finder.found.finished }
    }

    /// Adds a theory that a file of another format carries. It stands alone, and imports nothing.
    pub(crate) fn add_carried(
        &mut self,
        id: FileId,
        sources: &Sources,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        let mut file = parse(&sources.file(id).text, id, diagnostics);
        file.scope.is_sealed = true;
        let refused =
            |import: &Name| Code::Input.error(import.span, "this theory cannot import another");
        diagnostics.extend(file.imports.iter().map(refused));
        self.files.push((id, file));
    }

    /// Some of the amounts that they write.
    pub fn amounts(&self) -> impl Iterator<Item = &Amount> {
        self.files.iter().flat_map(|(_, file)| &file.amounts)
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }
}

struct Finder<'a> {
    inputs: &'a mut Vec<Input>,
    sources: &'a mut Sources,
    diagnostics: &'a mut Vec<Diagnostic>,
    found: Found,
}

#[derive(Default)]
struct Found {
    /// How many of the inputs have been looked at.
    inputs: usize,
    theories: Vec<FileId>,
    by_path: FxHashMap<PathBuf, FileId>,
    /// Each theory that has been opened, with its prefix once it is finished.
    prefixes: FxHashMap<FileId, Option<String>>,
    finished: Vec<(FileId, File)>,
}

impl Finder<'_> {
    fn note_theories(&mut self) {
        let new = self.inputs[self.found.inputs..].iter();
        for input in new.filter(|input| input.format == Format::Abd) {
            self.found.theories.extend(&input.files);
            if let Some(&file) = input.files.first() {
                self.found.by_path.insert(self.sources.file_system().canonical(&input.path), file);
            }
        }
        self.found.inputs = self.inputs.len();
    }

    /// Finishes a theory, and before it all that it imports.
    fn visit(&mut self, root: FileId) {
        let mut path = vec![self.open(root)];
        while let Some(mut top) = path.pop() {
            let Some((id, import)) = top.pending.pop() else {
                top.file.scope.imported.sort();
                top.file.scope.imported.dedup();
                self.found.prefixes.insert(top.id, Some(top.file.scope.prefix.clone()));
                self.found.finished.push((top.id, top.file));
                continue;
            };
            match self.found.prefixes.get(&id) {
                Some(Some(prefix)) => top.file.scope.imported.push(prefix.clone()),
                Some(None) => {
                    let message = "this theory is imported by way of itself";
                    self.diagnostics.push(Code::Cycle.error(import.span, message));
                }
                None => {
                    top.pending.push((id, import));
                    path.extend([top, self.open(id)]);
                    continue;
                }
            }
            path.push(top);
        }
    }

    fn open(&mut self, id: FileId) -> Open {
        self.found.prefixes.insert(id, None);
        let mut file = parse(&self.sources.file(id).text, id, self.diagnostics);
        let mut pending = Vec::new();
        for import in std::mem::take(&mut file.imports) {
            match self.load(id, &import) {
                Some(path) => pending.extend(self.found.by_path.get(&path).map(|&id| (id, import))),
                None => {
                    let unread = Declaration::Broken { role: Role::Restricts, name: None };
                    file.declarations.push((import.span, unread));
                }
            }
        }
        pending.reverse();
        Open { id, file, pending }
    }

    /// Reads an import, which is relative to its theory, and gives its canonical path.
    fn load(&mut self, importer: FileId, import: &Name) -> Option<PathBuf> {
        let source = self.sources.file(importer);
        let path = Path::new(&source.name).parent().unwrap_or(Path::new("")).join(&import.text);
        // Reading a pipe or a device could block for ever.
        if self.sources.file_system().kind(&path) != Some(FileKind::File) {
            let message =
                format!("there is no file `{}`", path.display().to_string().escape_debug());
            self.diagnostics.push(Code::Unresolved.error(import.span, message));
            return None;
        }
        let is_library = source.is_library;
        let errors = self.diagnostics.len();
        let paths = [path];
        self.inputs.extend(input::load(&paths, is_library, self.sources, self.diagnostics));
        self.note_theories();
        (self.diagnostics.len() == errors).then(|| self.sources.file_system().canonical(&paths[0]))
    }
}
