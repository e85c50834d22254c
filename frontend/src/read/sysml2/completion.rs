//! The words that may come next in SysML v2 text.
//!
//! The member at the cursor is half written, so its tokens say what is wanted. The tree only gives
//! the scope.
//!
//! ```text
//! part def Car { attribute m = engine.ma|    scope Car, qualifiers [engine], typed `ma`
//! ```

use super::index::{Bodies, category};
use super::lexer::{tokenize, unescape, unquote};
use super::library::{self, Meaning};
use super::resolve::{Expected, Resolver, Target};
use super::token::{Lexeme, Token};
use super::tree::{Form, Tree};
use super::{LEAST_PIECES, is_kerml, parse_all};
use crate::base::source::{FileId, Sources, Span};
use crate::read::index::{Category, Completion, Completions, ends_in_comment, fits};

pub(in crate::read) fn complete(
    sources: &Sources,
    files: &[FileId],
    file: FileId,
    offset: u32,
) -> Completions {
    let text = &sources.file(file).text;
    let bodies = Bodies::of(text);
    let Some(Cursor { start, mut before }) = cursor(text, &bodies.lexemes, offset) else {
        return Completions::default();
    };
    let typed = Span { file, start, end: offset };
    let letters = sources.text(typed).trim_start_matches('\'');
    let mut qualifiers = Vec::new();
    while let [rest @ .., name, Lexeme { token: Token::Dot | Token::Scope, .. }] = before {
        if name.token != Token::Name {
            return Completions::default();
        }
        qualifiers.insert(0, unquote(&text[name.start as usize..name.end as usize]));
        before = rest;
    }

    let (tree, _) = parse_all(sources, files, LEAST_PIECES[0]);
    let scope = tree.decls.iter().rposition(|decl| {
        decl.span.file == file && (decl.form == Form::File || bodies.encloses(decl.span, offset))
    });
    let Some(scope) = scope else { return Completions::default() };
    let expected = expected(before);
    let mut resolver = Resolver::new(&tree, sources, false);
    let found = resolver.names_in_sight(scope, &qualifiers, expected, |name| fits(letters, name));
    let mut words: Vec<_> =
        found.into_iter().filter_map(|(name, it)| describe(&tree, sources, name, it)).collect();
    if qualifiers.is_empty() && expected == Expected::Anything && !is_kerml(sources, file) {
        let keywords = Token::KEYWORDS.iter().filter(|word| fits(letters, word));
        words.extend(keywords.map(|&word| Completion {
            is_built_in: true,
            category: Category::Keyword,
            text: word.to_owned(),
            detail: String::new(),
        }));
    }
    Completions { typed, words }
}

struct Cursor<'l> {
    /// Where the word at the cursor starts.
    start: u32,
    /// The tokens before that word.
    before: &'l [Lexeme],
}

/// `None` where no name can stand: in a comment, a string or a number.
fn cursor<'l>(text: &str, lexemes: &'l [Lexeme], offset: u32) -> Option<Cursor<'l>> {
    let count = lexemes.partition_point(|it| it.start < offset && it.token != Token::EndOfFile);
    let before = &lexemes[..count];
    match before.split_last() {
        Some((last, rest)) if last.end >= offset => match last.token {
            Token::Invalid if text[last.start as usize..].starts_with('\'') => {
                Some(Cursor { start: last.start, before: rest })
            }
            Token::Number | Token::String | Token::Prose | Token::Invalid => None,
            word if word == Token::Name || word.is_keyword() => {
                Some(Cursor { start: last.start, before: rest })
            }
            _ => Some(Cursor { start: offset, before }),
        },
        last => {
            let gap = text.get(last.map_or(0, |(it, _)| it.end) as usize..offset as usize)?;
            (!ends_in_comment(gap)).then_some(Cursor { start: offset, before })
        }
    }
}

fn expected(before: &[Lexeme]) -> Expected {
    use Token::*;
    let mut tokens = before.iter().rev().map(|it| it.token);
    match tokens.clone().next() {
        Some(Colon | Istype | Hastype | Tilde) => return Expected::Type,
        Some(RedefinesSign | Redefines) => return Expected::Inherited,
        _ => {}
    }
    // Brackets hold a unit after an amount, and a multiplicity after a name.
    let bracket =
        tokens.find(|it| matches!(it, OpenBracket | CloseBracket | Semicolon | OpenBrace));
    match (bracket, tokens.next()) {
        (Some(OpenBracket), Some(Number | CloseParen)) => Expected::Unit,
        _ => Expected::Anything,
    }
}

fn describe(tree: &Tree, sources: &Sources, name: &str, target: Target) -> Option<Completion> {
    let (category, detail) = match target {
        Target::Decl(id) => {
            let decl = &tree.decls[id];
            (category(decl), sources.text(decl.span).lines().next().unwrap_or_default().to_owned())
        }
        Target::Package(_) => (Category::Package, String::new()),
        Target::Library(member) => {
            let category = match member.meaning() {
                Meaning::Unit => Category::Unit,
                // An operator is written as one, and not called by its name.
                _ if !name.starts_with(char::is_alphabetic) => return None,
                Meaning::Function(_) => Category::Function,
                _ if name.starts_with(char::is_uppercase) => Category::Definition,
                _ => Category::Value,
            };
            (category, format!("{}::{}", member.package().name(), member.name()))
        }
        _ => return None,
    };
    let is_built_in = target.decl().is_none();
    Some(Completion { is_built_in, category, text: spell(&unescape(name)), detail })
}

/// A name, in quotes if it needs them.
pub(in crate::read) fn spell(name: &str) -> String {
    let is_plain = matches!(
        tokenize(name)[..],
        [Lexeme { token: Token::Name, start: 0, end }, _] if end as usize == name.len()
    );
    if is_plain && !name.starts_with('\'') {
        return name.to_owned();
    }
    format!("'{}'", name.replace('\\', "\\\\").replace('\'', "\\'").replace('\n', "\\n"))
}

/// The qualified name of each element of the standard library that has this name.
pub(in crate::read) fn library_paths(name: &str) -> Vec<String> {
    let path = |member: library::Member| format!("{}::{}", member.package().name(), spell(name));
    let mut paths: Vec<_> = library::members(name).map(path).collect();
    paths.sort();
    paths.dedup();
    paths
}
