//! The reader for SysML v2 text: tokens, a syntax tree, resolved names, and then the block model.

mod claim;
pub(super) mod completion;
pub(super) mod index;
mod lexer;
mod library;
mod lower;
mod parser;
mod resolve;
#[cfg(test)]
mod tests;
mod token;
mod tree;
mod validate;

use rayon::prelude::*;

use crate::base::source::{Diagnostic, FileId, Severity, Sources};
use crate::base::{Code, with_stack};
use crate::model::blocks::BlockModel;
pub use claim::read_claim;
use lower::Lowering;
use tree::Tree;

/// The fewest tokens that are worth parsing on another thread, and declarations worth resolving.
const LEAST_PIECES: [usize; 2] = [8_192, 512];

/// A name as a model must write it, which is in quotes unless it is a plain word.
pub fn written_name(name: &str) -> String {
    let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_word && !token::Token::of_word(name).is_keyword() {
        return name.to_owned();
    }
    format!("'{}'", name.replace('\\', "\\\\").replace('\'', "\\'").replace('\n', "\\n"))
}

/// Reads files as one model, and adds its elements to `model`.
pub fn read(
    sources: &Sources,
    files: &[FileId],
    model: &mut BlockModel,
    diagnostics: &mut Vec<Diagnostic>,
) {
    read_in_pieces(sources, files, model, diagnostics, LEAST_PIECES);
}

/// Reads files without checking the standard's rules. Other readers check fewer, so the elaborator
/// is tested on ill-formed models too.
#[cfg(test)]
pub(crate) fn read_unchecked(
    sources: &Sources,
    files: &[FileId],
    model: &mut BlockModel,
    diagnostics: &mut Vec<Diagnostic>,
) {
    read_files(sources, files, model, diagnostics, LEAST_PIECES, false);
}

pub(crate) fn read_in_pieces(
    sources: &Sources,
    files: &[FileId],
    model: &mut BlockModel,
    diagnostics: &mut Vec<Diagnostic>,
    pieces: [usize; 2],
) {
    read_files(sources, files, model, diagnostics, pieces, true);
}

fn read_files(
    sources: &Sources,
    files: &[FileId],
    model: &mut BlockModel,
    diagnostics: &mut Vec<Diagnostic>,
    [tokens, declarations]: [usize; 2],
    checks_rules: bool,
) {
    let (tree, mut found) = parse_all(sources, files, tokens);
    let first = model.ids().len();
    let mut lowering = Lowering::new(&tree, sources, model, &mut found, 0);
    if checks_rules {
        // KerML allows much that SysML does not.
        let exempt = files.iter().copied().filter(|&file| is_kerml(sources, file));
        lowering.check_rules(exempt.collect());
    }
    lowering.run(first, declarations);
    lowering.mend_bare_numbers(first, sources);
    lowering.warn_of_temperatures(first, None);
    found.retain(|diagnostic| !sources.file(diagnostic.span.file).is_library);
    found.sort_by_key(|diagnostic| diagnostic.span);
    found.dedup();
    diagnostics.append(&mut found);
}

/// One tree of all the files, without any copy of the standard library.
fn parse_all<'s>(
    sources: &'s Sources,
    files: &[FileId],
    tokens: usize,
) -> (Tree<'s>, Vec<Diagnostic>) {
    let parse = |&file: &FileId| parse(sources, file, tokens);
    let parsed: Vec<_> = files.par_iter().map(parse).collect();
    let mut tree = Tree::default();
    let mut found = Vec::new();
    let mut standard_copies = Vec::new();
    for (&file, (mut file_tree, errors)) in files.iter().zip(parsed) {
        if sources.file(file).is_library {
            if is_standard_library(&file_tree) {
                continue;
            }
            // Its errors are not reported, so they must not excuse a name that is missing.
            file_tree.skipped_names.clear();
        } else if file_tree.decls.len() > 1 && is_standard_library(&file_tree) {
            standard_copies.push(file_tree.decls[1].span);
            continue;
        }
        tree.append(file_tree);
        found.extend(errors);
    }
    if let Some(&span) = standard_copies.first() {
        let count = standard_copies.len();
        let message =
            format!("this is of the standard library, which is built in ({count} such files)");
        found.push(Code::Skipped.warning(span, message));
    }
    (tree, found)
}

/// How many syntax errors a file has. It only parses, so a benchmark can time that stage alone.
#[doc(hidden)]
pub fn count_syntax_errors(sources: &Sources, file: FileId) -> usize {
    parse(sources, file, LEAST_PIECES[0])
        .1
        .iter()
        .filter(|it| it.severity == Severity::Error)
        .count()
}

fn is_kerml(sources: &Sources, file: FileId) -> bool {
    let extension = sources.file(file).name.rsplit('.').next().unwrap_or_default();
    extension.eq_ignore_ascii_case("kerml")
}

fn parse(sources: &Sources, file: FileId, least_piece: usize) -> (Tree<'_>, Vec<Diagnostic>) {
    let source = sources.file(file);
    if is_kerml(sources, file) {
        parser::parse_kerml(&source.text, file)
    } else {
        parser::parse_file(&source.text, file, least_piece)
    }
}

/// Whether a file holds only standard packages, for which our own tables are used instead.
fn is_standard_library(file: &Tree) -> bool {
    let mut top_level = file.decls.iter().filter(|decl| decl.owner() == Some(0));
    top_level.all(|decl| decl.is_standard && decl.name.and_then(library::package).is_some())
}
