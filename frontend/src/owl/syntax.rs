//! Functional syntax as trees. It knows brackets, names and literals, and no keyword but `Prefix`
//! and `Ontology`, so that one bad axiom does not hide the next.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::source::{Diagnostic, FileId, Span};

/// How deep expressions may nest. The kernel's limit on terms leaves room for proofs about them.
const MAX_NESTING: usize = 90;

pub(super) const OWL: &str = "http://www.w3.org/2002/07/owl#";
pub(super) const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
pub(super) const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
pub(super) const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// A name in full.
pub(super) type Iri = Rc<str>;

pub(super) struct Tree<'a> {
    pub span: Span,
    pub form: Form<'a>,
}

pub(super) enum Form<'a> {
    /// A keyword with its operands. The lists in `HasKey` have an empty keyword.
    List(&'a str, Vec<Tree<'a>>),
    Name(Iri),
    /// An anonymous individual.
    Blank(&'a str),
    Number(&'a str),
    Literal(Box<Literal<'a>>),
    /// A name whose prefix is not declared, which has been reported.
    Unresolved,
}

pub(super) struct Literal<'a> {
    pub text: String,
    pub datatype: Option<Iri>,
    pub language: &'a str,
}

#[derive(Default)]
pub(super) struct Document<'a> {
    /// The ontology's name, and its version's.
    pub names: Vec<Iri>,
    /// Its imports, annotations and axioms.
    pub items: Vec<Tree<'a>>,
    /// Where the text stopped making sense, if it did.
    pub broken: Option<Span>,
}

struct Parser<'a, 'd> {
    text: &'a str,
    file: FileId,
    at: usize,
    prefixes: FxHashMap<&'a str, &'a str>,
    /// Each name as it is written, with what it stands for.
    names: FxHashMap<&'a str, Option<Iri>>,
    diagnostics: &'d mut Vec<Diagnostic>,
}

type Parsed<T> = Result<T, Diagnostic>;

pub(super) fn parse<'a>(
    text: &'a str,
    file: FileId,
    diagnostics: &mut Vec<Diagnostic>,
) -> Document<'a> {
    let (prefixes, names) = Default::default();
    let mut parser = Parser { text, file, at: 0, prefixes, names, diagnostics };
    let mut document = Document::default();
    if let Err(error) = parser.document(&mut document) {
        document.broken = Some(error.span);
        diagnostics.push(error);
    }
    document
}

impl<'a> Parser<'a, '_> {
    fn span(&self, start: usize) -> Span {
        Span { file: self.file, start: start as u32, end: self.at as u32 }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// Skips spaces and comments, and gives the next character.
    fn peek(&mut self) -> Option<char> {
        loop {
            self.at = self.text.len() - self.rest().trim_start().len();
            match self.rest().chars().next() {
                Some('#') => self.at += self.rest().find('\n').unwrap_or(self.rest().len()),
                next => return next,
            }
        }
    }

    fn expected(&mut self, what: &str) -> Diagnostic {
        let (next, start) = (self.peek(), self.at);
        let word = self.word();
        let found = match next {
            None => "the end of the file".to_owned(),
            Some(next) if word.is_empty() => {
                self.at += next.len_utf8();
                format!("`{}`", next.escape_debug())
            }
            Some(_) => format!("`{}`", word.chars().take(40).collect::<String>().escape_debug()),
        };
        Diagnostic::error("syntax", self.span(start), format!("expected {what}, found {found}"))
    }

    fn eat(&mut self, wanted: char) -> bool {
        let is_next = self.peek() == Some(wanted);
        self.at += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, wanted: char) -> Parsed<()> {
        if self.eat(wanted) { Ok(()) } else { Err(self.expected(&format!("`{wanted}`"))) }
    }

    fn word(&mut self) -> &'a str {
        let rest = self.rest();
        let ends = |c: char| {
            c.is_whitespace() || matches!(c, '(' | ')' | '<' | '>' | '"' | '=' | '^' | '@' | '#')
        };
        let word = &rest[..rest.find(ends).unwrap_or(rest.len())];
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

    fn document(&mut self, document: &mut Document<'a>) -> Parsed<()> {
        while self.opens("Prefix") {
            self.prefix()?;
        }
        for (prefix, full) in [("owl", OWL), ("rdf", RDF), ("rdfs", RDFS), ("xsd", XSD)] {
            self.prefixes.entry(prefix).or_insert(full);
        }
        if !self.opens("Ontology") {
            return Err(self.expected("`Prefix(` or `Ontology(`"));
        }
        while !self.eat(')') {
            match self.tree(0)? {
                Tree { form: Form::Name(name), .. }
                    if document.items.is_empty() && document.names.len() < 2 =>
                {
                    document.names.push(name);
                }
                item => document.items.push(item),
            }
        }
        if self.peek().is_some() {
            Err(self.expected("nothing after the ontology"))
        } else {
            Ok(())
        }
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
            return Err(Diagnostic::error("syntax", place, message));
        }
        self.expect(')')
    }

    /// A full name, with its angle brackets.
    fn bracketed(&mut self) -> Parsed<&'a str> {
        self.expect('<')?;
        let (start, rest) = (self.at - 1, self.rest());
        self.at += rest.find(['>', '<', '\n']).unwrap_or(rest.len());
        if !self.rest().starts_with('>') {
            return Err(Diagnostic::error(
                "syntax",
                self.span(start),
                "this name has no closing `>`",
            ));
        }
        self.at += 1;
        Ok(&self.text[start..self.at])
    }

    fn tree(&mut self, depth: usize) -> Parsed<Tree<'a>> {
        let (next, start) = (self.peek(), self.at);
        let form = match next {
            Some('"') => self.literal()?,
            Some('<') => self.name()?.map_or(Form::Unresolved, Form::Name),
            _ => match self.word() {
                word if word.starts_with("_:") => Form::Blank(word),
                word if word.contains(':') => {
                    self.at = start;
                    self.name()?.map_or(Form::Unresolved, Form::Name)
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

    fn operands(&mut self, start: usize, depth: usize) -> Parsed<Vec<Tree<'a>>> {
        let opening = self.span(start);
        if depth >= MAX_NESTING {
            let message = format!("expressions nest more than {MAX_NESTING} deep");
            return Err(Diagnostic::error("limit", opening, message));
        }
        let mut operands = Vec::with_capacity(2);
        while !self.eat(')') {
            if self.peek().is_none() {
                return Err(Diagnostic::error("syntax", opening, "this `(` is never closed"));
            }
            operands.push(self.tree(depth + 1)?);
        }
        Ok(operands)
    }

    /// `None` if its prefix is not declared.
    fn name(&mut self) -> Parsed<Option<Iri>> {
        let (is_full, start) = (self.peek() == Some('<'), self.at);
        let written = if is_full { self.bracketed()? } else { self.word() };
        if let Some(known) = self.names.get(written) {
            return Ok(known.clone());
        }
        let name = match written.split_once(':') {
            _ if is_full => Some(written[1..written.len() - 1].into()),
            Some((prefix, local)) => {
                self.prefixes.get(prefix).map(|full| [full, local].concat().into())
            }
            None => {
                self.at = start;
                return Err(self.expected("a name"));
            }
        };
        if name.is_none() {
            let message = format!("the prefix of `{written}` is not declared");
            self.diagnostics.push(Diagnostic::error("unresolved", self.span(start), message));
        }
        self.names.insert(written, name.clone());
        Ok(name)
    }

    fn literal(&mut self) -> Parsed<Form<'a>> {
        let (start, mut text) = (self.at, String::new());
        self.at += 1;
        let unclosed =
            Diagnostic::error("syntax", self.span(start), "this text has no closing quote");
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
        let (end, mut literal) = (self.at, Literal { text, datatype: None, language: "" });
        if self.eat('@') {
            literal.language = self.word();
        } else if self.eat('^') {
            self.expect('^')?;
            let Some(datatype) = self.name()? else { return Ok(Form::Unresolved) };
            literal.datatype = Some(datatype);
        } else {
            self.at = end;
        }
        Ok(Form::Literal(Box::new(literal)))
    }
}
