//! The declarations and the references of theories.
//!
//! References are found among the tokens, so that a declaration with an error still has them.

use rustc_hash::FxHashMap;

use super::Theories;
use super::lexer::{Kind, Token, tokens, unquoted};
use super::parser::KEYWORDS;
use super::syntax::{self, File};
use crate::base::notation::{is_reserved, qualified};
use crate::base::source::{FileId, Sources, Span};
use crate::base::tails::{Scope, Tails, last_segment};
use crate::base::units;
use crate::read::index::{
    Category, Completion, Completions, Declaration, Index, Reference, Referent, ends_in_comment,
    fits,
};

/// The words that a bound variable may follow.
const BINDERS: [&str; 6] = ["forall", "exists", "fix", "obtain", "{", "("];

pub(in crate::read) fn files(theories: &Theories) -> impl Iterator<Item = FileId> {
    theories.files.iter().map(|(id, _)| *id)
}

/// Adds the theories to an index of the SysML that they may import.
pub(in crate::read) fn extend(index: &mut Index, theories: &Theories, sources: &Sources) {
    if theories.is_empty() {
        return;
    }
    let mut indexer = Indexer { index, sources, names: Tails::default(), named: Vec::new() };
    for id in 0..indexer.index.declarations.len() {
        if indexer.index.declarations[id].category != Category::Package {
            indexer.make_known(id);
        }
    }
    for (id, file) in &theories.files {
        indexer.file(*id, file);
    }
}

struct Indexer<'a> {
    index: &'a mut Index,
    sources: &'a Sources,
    names: Tails,
    /// The declaration of each of `names`.
    named: Vec<usize>,
}

/// The tokens of one declaration.
#[derive(Clone, Copy)]
struct Words<'a> {
    text: &'a str,
    file: FileId,
    tokens: &'a [Token],
}

impl Indexer<'_> {
    fn make_known(&mut self, id: usize) {
        if !self.index.declarations[id].name.is_empty() {
            self.names.add(&self.index.qualified_name(id));
            self.named.push(id);
        }
    }

    fn add(&mut self, declaration: Declaration) -> usize {
        self.index.declarations.push(declaration);
        self.index.declarations.len() - 1
    }

    fn file(&mut self, id: FileId, file: &File) {
        let text = &self.sources.file(id).text;
        let tokens = tokens(text);
        let all = Words { text, file: id, tokens: &tokens };
        let keyword = (0..tokens.len()).find(|&at| all.spelling(at) == "theory");
        let owner = file.scope.prefix.strip_suffix("::").zip(keyword).map(|(name, at)| {
            let head = all.span(at, at + 1);
            self.add(Declaration {
                name: name.to_owned(),
                category: Category::Package,
                name_span: all.span(at + 1, at + 1),
                head,
                extent: Span { end: text.len() as u32, ..head },
                ..Declaration::default()
            })
        });
        for (span, declaration) in &file.declarations {
            let mut own_names = Vec::new();
            let is_reference = matches!(declaration, syntax::Declaration::Require(..));
            for name in declaration.names().iter().filter(|_| !is_reference) {
                let added = self.add(Declaration {
                    name: name.text.clone(),
                    category: category(declaration),
                    owner,
                    name_span: name.span,
                    head: *span,
                    extent: *span,
                    ..Declaration::default()
                });
                // `design Engine` names a type that is declared elsewhere.
                if !matches!(declaration, syntax::Declaration::Design(_)) {
                    self.make_known(added);
                    own_names.push(name.span.start);
                }
            }
            let first = tokens.partition_point(|it| it.start < span.start);
            let end = tokens.partition_point(|it| it.start < span.end);
            self.references(Words { tokens: &tokens[first..end], ..all }, &file.scope, &own_names);
        }
    }

    fn references(&mut self, words: Words<'_>, scope: &Scope, own_names: &[u32]) {
        let mut locals = FxHashMap::default();
        // The first token is the declaration's keyword.
        let mut next = 1;
        while next < words.tokens.len() {
            let at = next;
            next += 1;
            let Some(mut name) = words.name(at) else { continue };
            while let Some(more) = words.name(next + 1).filter(|_| words.spelling(next) == "::") {
                name = format!("{name}::{more}");
                next += 2;
            }
            let span = words.span(at, next - 1);
            let is_unit = words.tokens[at - 1].kind == Kind::Number && units::unit(&name).is_some();
            if is_unit || own_names.contains(&span.start) {
                continue;
            }
            if words.binds(at) {
                let local = Declaration {
                    name: name.clone(),
                    name_span: span,
                    head: span,
                    extent: span,
                    ..Declaration::default()
                };
                locals.insert(name, self.add(local));
                continue;
            }
            let meanings = match locals.get(&name).filter(|_| words.spelling(at - 1) != ".") {
                Some(&local) => vec![local],
                None => {
                    self.names.meanings(scope, &name).iter().map(|&it| self.named[it]).collect()
                }
            };
            for id in meanings {
                self.index.references.push(Reference { span, referent: Referent::Declared(id) });
            }
        }
    }
}

impl Words<'_> {
    fn spelling(&self, at: usize) -> &str {
        self.tokens.get(at).map_or("", |it| &self.text[it.start as usize..it.end as usize])
    }

    fn span(&self, first: usize, last: usize) -> Span {
        Span { file: self.file, start: self.tokens[first].start, end: self.tokens[last].end }
    }

    fn name(&self, at: usize) -> Option<String> {
        let spelling = self.spelling(at);
        match self.tokens.get(at)?.kind {
            Kind::Word if !is_reserved(spelling) => Some(spelling.to_owned()),
            Kind::Quoted => unquoted(spelling),
            _ => None,
        }
    }

    /// Whether a name is a new variable or label, as in `forall x, y : T` or `sum(x in S, ..)`.
    fn binds(&self, at: usize) -> bool {
        let before = self.spelling(at - 1);
        let mut last = at;
        if before == "," || BINDERS.contains(&before) {
            while self.spelling(last + 1) == "," && self.name(last + 2).is_some() {
                last += 2;
            }
        }
        match self.spelling(last + 1) {
            ":" => true,
            "|" => before == "{",
            "in" if before == "(" => at > 1 && self.spelling(at - 2) == "sum",
            "in" => BINDERS.contains(&before),
            _ => false,
        }
    }
}

fn category(declaration: &syntax::Declaration) -> Category {
    use syntax::Declaration::*;
    match declaration {
        Types { .. } | Design(_) => Category::Definition,
        Property(_) | Individuals { .. } => Category::Part,
        Operator(_) | Parameter(..) => Category::Value,
        Let(_) => Category::Function,
        _ => Category::Statement,
    }
}

/// Any declared name may stand in a theory, and a unit follows a number.
pub(in crate::read) fn complete(
    index: &Index,
    sources: &Sources,
    file: FileId,
    offset: u32,
) -> Completions {
    let text = sources.file(file).text.get(..offset as usize).unwrap_or_default();
    let mut before = tokens(text);
    before.pop();
    let gap = &text[before.last().map_or(0, |it| it.end as usize)..];
    let is_in_literal = before.last().is_some_and(|it| {
        it.end == offset && matches!(it.kind, Kind::Unclosed | Kind::Number | Kind::Text)
    });
    if is_in_literal || ends_in_comment(gap) {
        return Completions::default();
    }
    let word = before.pop_if(|it| it.end == offset && it.kind == Kind::Word);
    let typed = Span { file, start: word.map_or(offset, |it| it.start), end: offset };
    let letters = sources.text(typed);
    let starts_line = text[..typed.start as usize].rsplit('\n').next().is_none_or(str::is_empty);
    let built_in =
        |category, text| Completion { is_built_in: true, category, text, detail: String::new() };
    let mut words = Vec::new();
    if starts_line {
        let keywords = KEYWORDS.iter().filter(|word| fits(letters, word));
        words.extend(keywords.map(|&word| built_in(Category::Keyword, word.to_owned())));
        return Completions { typed, words };
    }
    if before.last().is_some_and(|it| it.kind == Kind::Number) {
        let symbols = units::symbols().filter(|symbol| fits(letters, symbol));
        words.extend(symbols.map(|symbol| built_in(Category::Unit, symbol)));
        return Completions { typed, words };
    }
    let is_member = text[..typed.start as usize].ends_with('.');
    for (id, declaration) in index.declarations.iter().enumerate() {
        let name = last_segment(&declaration.name);
        let category = declaration.category;
        let is_offered = match category {
            Category::Part | Category::Value => true,
            Category::Unlisted | Category::Package => false,
            _ => !is_member,
        };
        if is_offered && !name.is_empty() && fits(letters, name) {
            let detail = index.qualified_name(id);
            words.push(Completion { is_built_in: false, category, text: qualified(name), detail });
        }
    }
    Completions { typed, words }
}
