//! Tokens to syntax. A declaration starts a line with its keyword, so after an error the parser
//! picks up at the next one.

mod claims;
mod declarations;
mod expressions;
mod literals;
mod proofs;
mod requirements;
mod views;

use super::lexer::{Kind, Token, tokens, unquoted};
use super::syntax::{Expr, File, Name};
use crate::base::notation::is_reserved;
use crate::base::source::{Diagnostic, FileId, Span};
use crate::base::units::Amount;
use crate::base::{Code, with_stack};
pub(super) use declarations::KEYWORDS;

/// How deep expressions and proofs may nest. It is over twice the depth of the kernel's deepest
/// term, as each level of a printed term may be in brackets.
pub(super) const MAX_NESTING: usize = 500;

/// The words of a proof that end an expression when they start a line.
const STEP_WORDS: [&str; 9] =
    ["proof", "qed", "fix", "variable", "let", "assume", "have", "obtain", "show"];

type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(super) fn parse(text: &str, file: FileId, diagnostics: &mut Vec<Diagnostic>) -> File {
    let mut parser = Parser::new(text, file);
    let parsed = parser.file(diagnostics);
    diagnostics.append(&mut parser.warnings);
    File { amounts: parser.amounts, ..parsed }
}

/// A whole text as one expression.
pub(super) fn parse_expression(
    text: &str,
    file: FileId,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Expr> {
    let mut parser = Parser::new(text, file);
    let parsed = parser.expression().and_then(|expr| match parser.token().kind {
        Kind::End => Ok(expr),
        _ => Err(parser.expected("nothing more")),
    });
    diagnostics.append(&mut parser.warnings);
    parsed.map_err(|error| diagnostics.push(*error)).ok()
}

struct Parser<'a> {
    text: &'a str,
    file: FileId,
    tokens: Vec<Token>,
    at: usize,
    nesting: usize,
    /// False where square brackets hold a multiplicity.
    takes_index: bool,
    warnings: Vec<Diagnostic>,
    amounts: Vec<Amount>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, file: FileId) -> Self {
        let tokens = tokens(text);
        Self {
            text,
            file,
            tokens,
            at: 0,
            nesting: 0,
            takes_index: true,
            warnings: Vec::new(),
            amounts: Vec::new(),
        }
    }

    fn token(&self) -> Token {
        self.tokens[self.at]
    }

    fn ahead(&self, distance: usize) -> Token {
        self.tokens[(self.at + distance).min(self.tokens.len() - 1)]
    }

    fn spelling(&self, token: Token) -> &'a str {
        &self.text[token.start as usize..token.end as usize]
    }

    /// A quotation keeps its quotes here, so it is never taken for a keyword.
    fn peek(&self) -> &'a str {
        self.spelling(self.token())
    }

    fn span(&self) -> Span {
        Span { file: self.file, start: self.token().start, end: self.token().end }
    }

    /// From the start of `first` to the end of the last token taken.
    fn since(&self, first: Span) -> Span {
        Span { end: self.tokens[self.at.saturating_sub(1)].end.max(first.start), ..first }
    }

    fn advance(&mut self) -> &'a str {
        let taken = self.peek();
        self.at += usize::from(self.token().kind != Kind::End);
        taken
    }

    fn eat(&mut self, spelling: &str) -> bool {
        let is_there = self.peek() == spelling;
        self.at += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, spelling: &str) -> Parsed<()> {
        if self.eat(spelling) { Ok(()) } else { Err(self.expected(&format!("`{spelling}`"))) }
    }

    /// Whether this token follows the last with no space between.
    fn is_joined(&self) -> bool {
        self.at > 0 && self.tokens[self.at - 1].end == self.token().start
    }

    fn expected(&self, what: &str) -> Box<Diagnostic> {
        let message = match self.token().kind {
            Kind::Unclosed if self.peek().starts_with('/') => "this comment is never closed".into(),
            Kind::Unclosed => "this quotation is not closed on its line".into(),
            Kind::End => format!("expected {what}, and the file ends"),
            _ => {
                let found: String = self.peek().chars().take(40).collect();
                format!("expected {what}, and found `{}`", found.escape_debug())
            }
        };
        syntax_error(self.span(), message)
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting >= MAX_NESTING {
            return Err(too_deep(self.span()));
        }
        self.nesting += 1;
        let parsed = with_stack(|| parse(self));
        self.nesting -= 1;
        parsed
    }

    /// One or more, with commas between.
    fn list<T>(&mut self, mut parse: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![parse(self)?];
        while self.eat(",") {
            items.push(parse(self)?);
        }
        Ok(items)
    }

    /// A list between two brackets, and an empty one if the first is not there.
    fn bracketed<T>(
        &mut self,
        [open, close]: [&str; 2],
        parse: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        if !self.eat(open) || self.eat(close) {
            return Ok(Vec::new());
        }
        let items = self.list(parse)?;
        self.expect(close)?;
        Ok(items)
    }

    /// What follows `word`, if that is next.
    fn clause<T>(
        &mut self,
        word: &str,
        parse: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        self.eat(word).then(|| parse(self)).transpose()
    }

    /// Whether one of `words` starts a line here, and is not the start of a call or a path.
    fn starts_line_with(&self, words: &[&str]) -> bool {
        let next = self.ahead(1);
        let goes_on = next.start == self.token().end && matches!(self.spelling(next), "(" | ".");
        self.token().starts_line && !goes_on && words.contains(&self.peek())
    }

    fn at_boundary(&self) -> bool {
        self.starts_line_with(&declarations::KEYWORDS) || self.starts_line_with(&STEP_WORDS)
    }

    fn at_name(&self) -> bool {
        match self.token().kind {
            Kind::Word => !is_reserved(self.peek()) && !self.at_boundary(),
            kind => kind == Kind::Quoted,
        }
    }

    fn quotation(&mut self) -> Parsed<String> {
        let span = self.span();
        unquoted(self.advance()).ok_or_else(|| {
            syntax_error(span, r#"the only escapes are \\, \', \", \n and \u{...}"#.to_owned())
        })
    }

    fn text(&mut self) -> Parsed<String> {
        if self.token().kind != Kind::Text {
            return Err(self.expected("a text in double quotes"));
        }
        self.quotation()
    }

    fn name(&mut self) -> Parsed<Name> {
        if !self.at_name() {
            let mut error = self.expected("a name");
            if is_reserved(self.peek()) {
                error.help = Some(format!("it is a reserved word, so write '{}'", self.peek()));
            }
            return Err(error);
        }
        let first = self.span();
        let mut text = String::new();
        loop {
            match self.token().kind {
                Kind::Quoted => text += &self.quotation()?,
                Kind::Word => text += self.advance(),
                _ => return Err(self.expected("a name")),
            }
            if !self.eat("::") {
                return Ok(Name { text, span: self.since(first) });
            }
            text += "::";
        }
    }

    /// The name of a rule or an assumption, which may have hyphens and reserved words in it.
    fn hyphenated(&mut self) -> Parsed<Name> {
        let is_plain = self.token().kind == Kind::Word && self.spelling(self.ahead(1)) != "::";
        // `axiom` is a rule too, so only a line's first word can be a boundary.
        if !is_plain || self.at_boundary() {
            return self.name();
        }
        let first = self.span();
        let mut text = self.advance().to_owned();
        while self.is_joined() && (self.peek() == "-" || self.token().kind == Kind::Word) {
            text += self.advance();
        }
        Ok(Name { text, span: self.since(first) })
    }
}

fn syntax_error(span: Span, message: String) -> Box<Diagnostic> {
    Box::new(Code::Syntax.error(span, message))
}

fn too_deep(span: Span) -> Box<Diagnostic> {
    let message = format!("this nests deeper than the limit of {MAX_NESTING}");
    Box::new(Code::Limit.error(span, message))
}
