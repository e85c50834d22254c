//! What an editor asks about names: where each is declared and used, and which are in sight.
//!
//! The index reads the files afresh, and no verdict rests on it.
//!
//! ```text
//! part def Wheel;          Declaration 1, a Definition
//! part spare : Wheel;      Declaration 2, a Part. Reference `Wheel` -> Declared(1)
//! ```

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use super::abd::{self, Theories};
use super::sysml2;
use crate::base::files::Files;
use crate::base::input::{self, Format};
use crate::base::source::{FileId, Sources, Span};

/// The files of a model that people write by hand: SysML v2, KerML and theories.
#[derive(Debug)]
pub struct Texts {
    pub sources: Sources,
    sysml: Vec<FileId>,
    theories: Theories,
    index: OnceLock<Index>,
}

#[derive(Debug, Default)]
pub struct Index {
    /// Each owner comes before its members.
    pub declarations: Vec<Declaration>,
    /// In the order of their places.
    pub references: Vec<Reference>,
}

#[derive(Debug, Default)]
pub struct Declaration {
    /// Empty if it has none.
    pub name: String,
    pub category: Category,
    pub owner: Option<usize>,
    /// Where its name is written, or else its head.
    pub name_span: Span,
    pub short_name_span: Option<Span>,
    /// The declaration without its body.
    pub head: Span,
    /// The declaration with its body.
    pub extent: Span,
    /// The types of a usage, which may be written in a usage that it specialises.
    pub types: Vec<Span>,
    /// Its multiplicity, which may be written in a usage that it redefines.
    pub multiplicity: Option<Span>,
    pub documentation: Option<Span>,
    /// The declaration that it takes its name from, as `:>> mass` does.
    pub named_after: Option<usize>,
    pub is_hidden: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Category {
    /// A usage of a part, an item or a port, or a property of a theory.
    Part,
    Value,
    /// Any other usage.
    Usage,
    Variant,
    /// A requirement, a constraint, a `satisfy`, an axiom or a theorem.
    Statement,
    Function,
    Definition,
    Package,
    Unit,
    Keyword,
    /// A file, a comment or a bound variable, which no outline lists.
    #[default]
    Unlisted,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reference {
    pub span: Span,
    pub referent: Referent,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Referent {
    /// An index into `Index::declarations`.
    Declared(usize),
    /// The qualified name of an element of the standard library, which has no file.
    Library(String),
}

/// A word that may be written at some place.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Completion {
    /// The model's own names come before those of the library.
    pub is_built_in: bool,
    pub category: Category,
    /// As it must be written, with any quotes.
    pub text: String,
    pub detail: String,
}

#[derive(Debug, Default)]
pub struct Completions {
    /// What has been typed of the word so far.
    pub typed: Span,
    pub words: Vec<Completion>,
}

impl Texts {
    /// Reads the files that a check of these paths would. Their faults are the check's to report.
    pub fn load(paths: &[PathBuf], libraries: &[PathBuf], files: Arc<dyn Files>) -> Self {
        let mut sources = Sources::with_file_system(files);
        let faults = &mut Vec::new();
        let mut inputs = input::load(paths, false, &mut sources, faults);
        inputs.extend(input::load(libraries, true, &mut sources, faults));
        let theories = Theories::parse(&mut inputs, &mut sources, faults);
        inputs.retain(|input| input.format == Format::SysmlV2);
        let sysml = inputs.into_iter().flat_map(|input| input.files).collect();
        Self { sources, sysml, theories, index: OnceLock::new() }
    }

    pub fn files(&self) -> impl Iterator<Item = FileId> {
        self.sysml.iter().copied().chain(abd::index::files(&self.theories))
    }

    pub fn is_theory(&self, file: FileId) -> bool {
        !self.sysml.contains(&file)
    }

    pub fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let mut index = sysml2::index::build(&self.sources, &self.sysml);
            abd::index::extend(&mut index, &self.theories, &self.sources);
            index.references.sort();
            index.references.dedup();
            index
        })
    }

    /// The words that may stand at an offset, and that fit what is typed before it.
    pub fn complete(&self, file: FileId, offset: u32) -> Completions {
        let mut found = if self.is_theory(file) {
            abd::index::complete(self.index(), &self.sources, file, offset)
        } else {
            sysml2::completion::complete(&self.sources, &self.sysml, file, offset)
        };
        found.words.sort();
        let mut seen = rustc_hash::FxHashSet::default();
        found.words.retain(|word| seen.insert(word.text.clone()));
        found
    }

    /// A name as it must be written in a file, with any quotes.
    pub fn spell(&self, file: FileId, name: &str) -> String {
        if self.is_theory(file) {
            crate::base::notation::qualified(name)
        } else {
            sysml2::completion::spell(name)
        }
    }

    /// Each qualified name whose import would bring this name into sight in SysML.
    pub fn importable(&self, name: &str) -> Vec<String> {
        let index = self.index();
        let is_open = |it: &Declaration| it.category == Category::Package && !it.is_hidden;
        let mut paths = Vec::new();
        for (id, declaration) in index.declarations.iter().enumerate() {
            if declaration.name != name
                || declaration.is_hidden
                || self.is_theory(declaration.head.file)
            {
                continue;
            }
            let mut path: Vec<_> = index.outwards(id).filter(|it| it.owner.is_some()).collect();
            if path.len() > 1 && path[1..].iter().all(|it| is_open(it)) {
                path.reverse();
                let names = path.iter().map(|it| sysml2::completion::spell(&it.name));
                paths.push(names.collect::<Vec<_>>().join("::"));
            }
        }
        paths.extend(sysml2::completion::library_paths(name));
        paths
    }
}

impl Index {
    /// A declaration, and then its owners from the inside out.
    pub fn outwards(&self, id: usize) -> impl Iterator<Item = &Declaration> {
        let owner = |inner: &&Declaration| inner.owner.map(|owner| &self.declarations[owner]);
        std::iter::successors(self.declarations.get(id), owner)
    }

    pub fn qualified_name(&self, id: usize) -> String {
        let names = self.outwards(id).map(|it| it.name.as_str());
        let mut names: Vec<_> = names.filter(|name| !name.is_empty()).collect();
        names.reverse();
        names.join("::")
    }

    /// The declaration that first gave the name which this one has.
    pub fn origin(&self, id: usize) -> usize {
        // Redefinitions that lead back to themselves are an error, and must not be a hang.
        const MOST_STEPS: usize = 1000;
        let chain = std::iter::successors(Some(id), |&it| self.declarations[it].named_after);
        chain.take(MOST_STEPS).last().unwrap_or(id)
    }

    /// The declaration whose name is written at an offset.
    pub fn declaration_at(&self, file: FileId, offset: u32) -> Option<usize> {
        let is_there = |it: &Declaration| {
            let mut spans = it.short_name_span.into_iter().chain([it.name_span]);
            !it.name.is_empty() && spans.any(|span| holds(span, file, offset))
        };
        self.declarations.iter().position(is_there)
    }

    /// The meanings of the name that is used at an offset. Only a theory's name may have several.
    pub fn references_at(&self, file: FileId, offset: u32) -> impl Iterator<Item = &Reference> {
        self.references.iter().filter(move |it| holds(it.span, file, offset))
    }
}

/// A cursor just after a name is still on it.
fn holds(span: Span, file: FileId, offset: u32) -> bool {
    span.file == file && (span.start..=span.end).contains(&offset)
}

/// Whether a name starts as the typed letters do, and has the rest of them in order.
pub(super) fn fits(typed: &str, name: &str) -> bool {
    let mut typed = typed.chars().flat_map(char::to_lowercase);
    let mut letters = name.chars().flat_map(char::to_lowercase);
    let Some(first) = typed.next() else { return true };
    letters.next() == Some(first) && typed.all(|wanted| letters.any(|letter| letter == wanted))
}

/// Whether the blank text between a token and the cursor leaves the cursor in a comment.
pub(super) fn ends_in_comment(gap: &str) -> bool {
    let after_blocks = gap.rsplit("*/").next().unwrap_or(gap);
    let last_line = after_blocks.rsplit('\n').next().unwrap_or(gap);
    after_blocks.contains("/*") || last_line.contains("//")
}
