//! Functional syntax as trees. It knows brackets, names and literals, and no keyword but `Prefix`
//! and `Ontology`, so that one bad axiom does not hide the next.

use std::sync::Arc;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::names::{Iri, Names};
use crate::base::Code;
use crate::base::source::{Diagnostic, FileId, Span};

/// How deep expressions may nest. The kernel's limit on terms leaves room for proofs about them.
const MAX_NESTING: usize = 90;

pub(super) const OWL: &str = "http://www.w3.org/2002/07/owl#";
pub(super) const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
pub(super) const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
pub(super) const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

#[derive(Clone, Copy)]
pub(super) struct Tree<'a> {
    pub span: Span,
    pub form: Form<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Form<'a> {
    /// A keyword with its operands. The lists in `HasKey` have an empty keyword.
    List(&'a str, &'a [Tree<'a>]),
    Name(&'a Iri<'a>),
    /// An anonymous individual.
    Blank(&'a str),
    Number(&'a str),
    Literal(&'a Literal<'a>),
    /// A name whose prefix is not declared, which has been reported.
    Unresolved,
}

pub(super) struct Literal<'a> {
    pub text: &'a str,
    pub datatype: Option<&'a str>,
    pub language: &'a str,
}

/// A name that is not one of OWL's own, with its place.
pub(super) type SpannedIri<'a> = (&'a Iri<'a>, Span);

/// What an ontology lists. Most of a large one is of the first three forms, which need no tree.
pub(super) enum Item<'a> {
    /// `Declaration(NamedIndividual(a))`
    Individual(SpannedIri<'a>),
    /// `ClassAssertion(C a)`
    Member(Span, [SpannedIri<'a>; 2]),
    /// `ObjectPropertyAssertion(P a b)`
    Pair(Span, [SpannedIri<'a>; 3]),
    Tree(&'a Tree<'a>),
}

impl<'a> Item<'a> {
    pub(super) fn tree(&self) -> Option<&'a Tree<'a>> {
        if let Self::Tree(tree) = self { Some(tree) } else { None }
    }
}

pub(super) struct Parser<'a> {
    text: &'a str,
    file: FileId,
    at: usize,
    arena: &'a Bump,
    all_names: Arc<Names<'a>>,
    wants_trees: bool,
    prefixes: FxHashMap<&'a str, &'a str>,
    /// Each name as it is written, with what it stands for.
    names: FxHashMap<&'a str, Option<&'a Iri<'a>>>,
    /// Those that `all_names` does not have yet.
    unregistered: Vec<&'a Iri<'a>>,
    /// The operands so far of the lists that are open.
    open: Vec<Tree<'a>>,
    unresolved: Vec<Diagnostic>,
}

pub(super) type Parsed<T> = Result<T, Diagnostic>;

/// The items of an ontology from one place on.
pub(super) struct Piece<'a> {
    pub items: Vec<Item<'a>>,
    pub unresolved: Vec<Diagnostic>,
    /// Where the next item starts, or `None` after the end of the ontology.
    pub next: Parsed<Option<usize>>,
}

/// About how many bytes a plain item takes.
pub(super) const ITEM_BYTES: usize = 48;

fn ends_word(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '(' | ')' | '<' | '>' | '"' | '=' | '^' | '@' | '#')
}

/// The bytes that can be taken into a word with no decoding.
const IS_PLAIN: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b':' | b'_' | b'-');
        byte += 1;
    }
    table
};

impl<'a> Parser<'a> {
    pub(super) fn new(
        text: &'a str,
        file: FileId,
        arena: &'a Bump,
        all_names: Arc<Names<'a>>,
        wants_trees: bool,
    ) -> Self {
        Self {
            text,
            file,
            at: 0,
            arena,
            all_names,
            wants_trees,
            prefixes: Default::default(),
            names: Default::default(),
            unregistered: Default::default(),
            open: Default::default(),
            unresolved: Default::default(),
        }
    }

    /// Makes parsers of the same text for other threads.
    pub(super) fn fork(&self) -> impl Fn(&'a Bump) -> Self + use<'a> {
        let Self { text, file, wants_trees, .. } = *self;
        let all_names = self.all_names.clone();
        let prefixes = self.prefixes.clone();
        move |arena| Self {
            prefixes: prefixes.clone(),
            ..Self::new(text, file, arena, all_names.clone(), wants_trees)
        }
    }

    fn span(&self, start: usize) -> Span {
        Span { file: self.file, start: start as u32, end: self.at as u32 }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// Skips spaces and comments, and gives the next character.
    #[inline]
    fn peek(&mut self) -> Option<char> {
        loop {
            match self.text.as_bytes().get(self.at) {
                Some(b' ' | b'\n') => self.at += 1,
                Some(&byte) if byte > b'#' && byte.is_ascii() => return Some(byte.into()),
                _ => return self.peek_past_comments(),
            }
        }
    }

    fn peek_past_comments(&mut self) -> Option<char> {
        loop {
            self.at = self.text.len() - self.rest().trim_start().len();
            match self.rest().chars().next() {
                Some('#') => self.at += self.rest().find('\n').unwrap_or(self.rest().len()),
                next => return next,
            }
        }
    }

    fn expected(&mut self, what: &str) -> Diagnostic {
        let next = self.peek();
        let start = self.at;
        let word = self.word();
        let found = match next {
            None => "the end of the file".to_owned(),
            Some(next) if word.is_empty() => {
                self.at += next.len_utf8();
                format!("`{}`", next.escape_debug())
            }
            Some(_) => format!("`{}`", word.chars().take(40).collect::<String>().escape_debug()),
        };
        Code::Syntax.error(self.span(start), format!("expected {what}, found {found}"))
    }

    #[inline]
    fn eat(&mut self, wanted: char) -> bool {
        let is_next = self.peek() == Some(wanted);
        self.at += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, wanted: char) -> Parsed<()> {
        if self.eat(wanted) { Ok(()) } else { Err(self.expected(&format!("`{wanted}`"))) }
    }

    #[inline]
    fn word(&mut self) -> &'a str {
        let rest = self.rest();
        let plain = rest.bytes().take_while(|&byte| IS_PLAIN[usize::from(byte)]).count();
        let word = match rest.as_bytes().get(plain) {
            Some(b' ' | b'(' | b')') => &rest[..plain],
            _ => &rest[..rest[plain..].find(ends_word).map_or(rest.len(), |more| plain + more)],
        };
        self.at += word.len();
        word
    }

    /// Whether this keyword and its bracket come next.
    fn opens(&mut self, keyword: &str) -> bool {
        self.peek();
        let start = self.at;
        let is_next = self.word() == keyword && self.eat('(');
        self.at = if is_next { self.at } else { start };
        is_next
    }

    /// Reads up to the first item, and tells where that is.
    pub(super) fn heading(&mut self) -> Parsed<usize> {
        while self.opens("Prefix") {
            self.prefix()?;
        }
        for (prefix, full) in [("owl", OWL), ("rdf", RDF), ("rdfs", RDFS), ("xsd", XSD)] {
            self.prefixes.entry(prefix).or_insert(full);
        }
        if !self.opens("Ontology") {
            return Err(self.expected("`Prefix(` or `Ontology(`"));
        }
        Ok(self.at)
    }

    /// The items that start from `start` on, and before `end`.
    pub(super) fn piece(&mut self, start: usize, end: usize) -> Piece<'a> {
        let mut items = Vec::with_capacity((end.min(self.text.len()) - start) / ITEM_BYTES);
        self.names.reserve(items.capacity() / 2);
        self.at = start;
        let next = self.items(end, &mut items);
        self.all_names.register(&std::mem::take(&mut self.unregistered));
        Piece { items, unresolved: std::mem::take(&mut self.unresolved), next }
    }

    fn items(&mut self, end: usize, items: &mut Vec<Item<'a>>) -> Parsed<Option<usize>> {
        while !self.eat(')') {
            if self.at >= end {
                return Ok(Some(self.at));
            }
            let start = self.at;
            items.push(match self.plain_item() {
                Some(plain) => plain,
                None => {
                    self.at = start;
                    Item::Tree(self.arena.alloc(self.tree(0)?))
                }
            });
        }
        if self.peek().is_some() {
            Err(self.expected("nothing after the ontology"))
        } else {
            Ok(None)
        }
    }

    /// An item that needs no tree, as it is usually written. With `None`, it must be read again.
    fn plain_item(&mut self) -> Option<Item<'a>> {
        let start = self.at;
        if self.wants_trees {
            None
        } else if self.skip("ClassAssertion(") {
            let names = [self.plain_name()?, self.plain_name()?];
            self.eat(')').then(|| Item::Member(self.span(start), names))
        } else if self.skip("ObjectPropertyAssertion(") {
            let names = [self.plain_name()?, self.plain_name()?, self.plain_name()?];
            self.eat(')').then(|| Item::Pair(self.span(start), names))
        } else if self.skip("Declaration(")
            && self.peek().is_some()
            && self.skip("NamedIndividual(")
        {
            let name = self.plain_name()?;
            self.skip("))").then_some(Item::Individual(name))
        } else {
            None
        }
    }

    #[inline(always)]
    fn skip(&mut self, text: &str) -> bool {
        let is_next = self.text.as_bytes()[self.at..].starts_with(text.as_bytes());
        self.at += if is_next { text.len() } else { 0 };
        is_next
    }

    fn plain_name(&mut self) -> Option<SpannedIri<'a>> {
        let is_full = self.peek()? == '<';
        let start = self.at;
        let written = if is_full { self.bracketed().ok()? } else { self.word() };
        let is_name =
            is_full || written.bytes().any(|byte| byte == b':') && !written.starts_with("_:");
        let name = if is_name { self.written(written, start).ok()?? } else { return None };
        (!name.starts_with(OWL)).then(|| (name, self.span(start)))
    }

    fn prefix(&mut self) -> Parsed<()> {
        self.peek();
        let start = self.at;
        let Some(prefix) = self.word().strip_suffix(':') else {
            self.at = start;
            return Err(self.expected("a prefix that ends in `:`"));
        };
        let place = self.span(start);
        self.expect('=')?;
        let full = self.bracketed()?;
        let full = &full[1..full.len() - 1];
        if self.prefixes.insert(prefix, full).is_some_and(|earlier| earlier != full) {
            let message = format!("the prefix `{prefix}:` already stands for something else");
            return Err(Code::Syntax.error(place, message));
        }
        self.expect(')')
    }

    /// A full name, with its angle brackets.
    fn bracketed(&mut self) -> Parsed<&'a str> {
        self.expect('<')?;
        let start = self.at - 1;
        let rest = self.rest();
        self.at += rest.find(['>', '<', '\n']).unwrap_or(rest.len());
        if !self.rest().starts_with('>') {
            return Err(Code::Syntax.error(self.span(start), "this name has no closing `>`"));
        }
        self.at += 1;
        Ok(&self.text[start..self.at])
    }

    fn tree(&mut self, depth: usize) -> Parsed<Tree<'a>> {
        let next = self.peek();
        let start = self.at;
        let form = match next {
            Some('"') => self.literal()?,
            Some('<') => self.name()?.map_or(Form::Unresolved, Form::Name),
            _ => match self.word() {
                word if word.starts_with("_:") => Form::Blank(word),
                word if word.bytes().any(|byte| byte == b':') => {
                    self.written(word, start)?.map_or(Form::Unresolved, Form::Name)
                }
                word if !word.is_empty() && word.bytes().all(|b| b.is_ascii_digit()) => {
                    Form::Number(word)
                }
                keyword if self.eat('(') => Form::List(keyword, self.operands(start, depth)?),
                _ => {
                    self.at = start;
                    return Err(self.expected("a name, an expression or `)`"));
                }
            },
        };
        Ok(Tree { span: self.span(start), form })
    }

    fn operands(&mut self, start: usize, depth: usize) -> Parsed<&'a [Tree<'a>]> {
        let opening = self.span(start);
        if depth >= MAX_NESTING {
            let message = format!("expressions nest more than {MAX_NESTING} deep");
            return Err(Code::Limit.error(opening, message));
        }
        let first = self.open.len();
        while !self.eat(')') {
            if self.peek().is_none() {
                return Err(Code::Syntax.error(opening, "this `(` is never closed"));
            }
            let operand = self.tree(depth + 1)?;
            self.open.push(operand);
        }
        let operands = self.arena.alloc_slice_copy(&self.open[first..]);
        self.open.truncate(first);
        Ok(operands)
    }

    /// `None` if its prefix is not declared.
    fn name(&mut self) -> Parsed<Option<&'a Iri<'a>>> {
        let is_full = self.peek() == Some('<');
        let start = self.at;
        let written = if is_full { self.bracketed()? } else { self.word() };
        self.written(written, start)
    }

    /// The name that has just been read from `start`.
    fn written(&mut self, written: &'a str, start: usize) -> Parsed<Option<&'a Iri<'a>>> {
        if let Some(&known) = self.names.get(written) {
            return Ok(known);
        }
        let full = match written.bytes().position(|byte| byte == b':') {
            _ if written.starts_with('<') => Some(&written[1..written.len() - 1]),
            Some(colon) => self.prefixes.get(&written[..colon]).map(|prefix| {
                let local = &written[colon + 1..];
                let mut full = bumpalo::collections::String::with_capacity_in(
                    prefix.len() + local.len(),
                    self.arena,
                );
                full.push_str(prefix);
                full.push_str(local);
                full.into_bump_str()
            }),
            None => {
                self.at = start;
                return Err(self.expected("a name"));
            }
        };
        if full.is_none() {
            let message = format!("the prefix of `{written}` is not declared");
            self.unresolved.push(Code::Unresolved.error(self.span(start), message));
        }
        let name = full.map(|full| &*self.arena.alloc(Iri::new(full)));
        self.unregistered.extend(name);
        self.names.insert(written, name);
        Ok(name)
    }

    fn literal(&mut self) -> Parsed<Form<'a>> {
        let start = self.at;
        let mut text = String::new();
        self.at += 1;
        let unclosed = Code::Syntax.error(self.span(start), "this text has no closing quote");
        loop {
            let rest = self.rest();
            let stop = rest.find(['"', '\\']).ok_or_else(|| unclosed.clone())?;
            text.push_str(&rest[..stop]);
            self.at += stop + 1;
            match &rest.as_bytes()[stop..] {
                [b'"', ..] => break,
                [_, escaped @ (b'"' | b'\\'), ..] => {
                    text.push(char::from(*escaped));
                    self.at += 1;
                }
                _ => text.push('\\'),
            }
        }
        let end = self.at;
        let mut literal =
            Literal { text: self.arena.alloc_str(&text), datatype: None, language: "" };
        if self.eat('@') {
            literal.language = self.word();
        } else if self.eat('^') {
            self.expect('^')?;
            let Some(datatype) = self.name()? else { return Ok(Form::Unresolved) };
            literal.datatype = Some(datatype.full);
        } else {
            self.at = end;
        }
        Ok(Form::Literal(self.arena.alloc(literal)))
    }
}
