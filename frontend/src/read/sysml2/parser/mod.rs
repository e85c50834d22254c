//! A recursive-descent parser for the whole textual notation. This file holds the cursor, the
//! errors and the recovery; the grammar is in its modules.
//!
//! It never backtracks. Where the grammar needs more than one token to decide, it scans ahead.

mod behaviour;
mod connectors;
mod declarations;
mod elements;
mod expressions;
mod kerml;
mod members;
mod outdated;
mod pieces;
mod recovery;

use super::lexer::{tokenize, unquote};
use super::token::{Lexeme, Token};
use super::tree::{Decl, DeclId, Form, LinkKind, NONE, Node, NodeId, NodeKind, Tree};
use crate::base::Code;
use crate::base::source::{Diagnostic, FileId, Span};
pub(super) use kerml::parse_kerml;
use members::Body;

/// The deepest nesting of bodies and brackets, and the greatest height of an expression.
pub(super) const MAX_NESTING: usize = 500;

/// The most members of one file that are given up before the file itself is.
pub(super) const MAX_DAMAGED_MEMBERS: usize = 200;

/// An error is reported, and the member that holds it is given up.
struct Stop;

type Parsed<T = ()> = Result<T, Stop>;

struct Parser<'s, 'l> {
    text: &'s str,
    file: FileId,
    lexemes: &'l [Lexeme],
    /// The fewest tokens that are worth a piece.
    least_piece: usize,
    is_kerml: bool,
    at: usize,
    depth: usize,
    damaged_members: usize,
    /// The outermost body so far that the file ends in.
    unclosed: Option<DeclId>,
    tree: Tree<'s>,
    diagnostics: Vec<Diagnostic>,
}

/// Parses a file. The tree's first declaration is the file itself.
pub(super) fn parse_file(
    text: &str,
    file: FileId,
    least_piece: usize,
) -> (Tree<'_>, Vec<Diagnostic>) {
    let (lexemes, warnings) = outdated::modernise(tokenize(text), text, file);
    let (tree, mut diagnostics) = Parser::new(text, file, &lexemes, least_piece).whole_file();
    diagnostics.extend(warnings);
    (tree, diagnostics)
}

/// Parses a text that is one expression: the result of the tree's first declaration.
pub(super) fn parse_expression(text: &str, file: FileId) -> (Tree<'_>, Vec<Diagnostic>) {
    let lexemes = tokenize(text);
    let mut parser = Parser::new(text, file, &lexemes, usize::MAX);
    if let Ok(expression) = parser.expression(0)
        && parser.expect(Token::EndOfFile).is_ok()
    {
        parser.tree.link(0, LinkKind::Result, expression);
    }
    parser.finish()
}

impl<'s, 'l> Parser<'s, 'l> {
    fn new(text: &'s str, file: FileId, lexemes: &'l [Lexeme], least_piece: usize) -> Self {
        let span = Span { file, start: 0, end: 0 };
        let root = Decl { form: Form::File, owner: NONE, span, ..Decl::default() };
        let tree = Tree { decls: vec![root], ..Tree::default() };
        Self {
            text,
            file,
            lexemes,
            least_piece,
            is_kerml: false,
            at: 0,
            depth: 0,
            damaged_members: 0,
            unclosed: None,
            tree,
            diagnostics: Vec::new(),
        }
    }

    fn whole_file(mut self) -> (Tree<'s>, Vec<Diagnostic>) {
        self.tree.reserve(self.lexemes.len());
        loop {
            self.members(0, Body::Package);
            if self.is(Token::EndOfFile) {
                return self.finish();
            }
            self.fail("this `}` closes nothing");
            self.bump();
            self.count_damage();
        }
    }

    fn finish(mut self) -> (Tree<'s>, Vec<Diagnostic>) {
        self.tree.seal();
        (self.tree, self.diagnostics)
    }

    fn peek(&self) -> Token {
        self.lexemes[self.at].token
    }

    fn ahead(&self, distance: usize) -> Token {
        self.lexemes.get(self.at + distance).map_or(Token::EndOfFile, |lexeme| lexeme.token)
    }

    fn is(&self, token: Token) -> bool {
        self.peek() == token
    }

    /// Whether the next token is this name, which is a keyword only where it is tested for.
    fn is_word(&self, word: &str) -> bool {
        self.is(Token::Name) && self.token_text() == word
    }

    fn token_text(&self) -> &'s str {
        let Lexeme { start, end, .. } = self.lexemes[self.at];
        &self.text[start as usize..end as usize]
    }

    fn bump(&mut self) -> Token {
        let token = self.peek();
        self.at += usize::from(token != Token::EndOfFile);
        token
    }

    fn eat(&mut self, token: Token) -> bool {
        self.is(token) && self.bump() == token
    }

    fn expect(&mut self, token: Token) -> Parsed {
        if self.eat(token) { Ok(()) } else { Err(self.expected(token.description())) }
    }

    /// Where the next token starts.
    fn start(&self) -> u32 {
        self.lexemes[self.at].start
    }

    /// Where the last token ended.
    fn end(&self) -> u32 {
        self.at.checked_sub(1).map_or(0, |last| self.lexemes[last].end)
    }

    fn starts_line(&self) -> bool {
        self.text[self.end() as usize..self.start() as usize].contains('\n')
    }

    /// The first token that `is_wanted`, outside brackets and before the declaration ends, or else
    /// the token that ends it.
    fn scan(&self, is_wanted: impl Fn(Token) -> bool) -> Token {
        use Token::*;
        let mut depth = 0_usize;
        let mut before = [EndOfFile; 2];
        for &Lexeme { token, .. } in &self.lexemes[self.at..] {
            let opens_lambda = matches!(before, [Arrow | Scope, Name] | [_, Dot | DotQuestion]);
            let follows_call = opens_lambda && self.is(If);
            match token {
                _ if depth == 0 && is_wanted(token) => return token,
                OpenBrace if depth == 0 && !follows_call => return token,
                Semicolon | CloseBrace if depth == 0 => return token,
                OpenBrace | OpenParen | OpenBracket if depth < MAX_NESTING => depth += 1,
                OpenBrace | OpenParen | OpenBracket => return token,
                CloseBrace | CloseParen | CloseBracket => depth = depth.saturating_sub(1),
                _ => {}
            }
            before = [before[1], token];
        }
        EndOfFile
    }

    /// The token at this distance, or the one after a multiplicity that starts there.
    fn past_multiplicity(&self, distance: usize) -> Token {
        use Token::*;
        if self.ahead(distance) != OpenBracket {
            return self.ahead(distance);
        }
        let is_inside = |at| matches!(self.ahead(at), Number | Star | DotDot | Name | Scope);
        let length = (distance + 1..).take_while(|&at| is_inside(at)).count();
        self.ahead(distance + length + 2)
    }

    fn token_span(&self) -> Span {
        Span { file: self.file, start: self.start(), end: self.lexemes[self.at].end }
    }

    fn report(&mut self, diagnostic: Diagnostic) -> Stop {
        let is_repeat = self.diagnostics.last().is_some_and(|last| last.span == diagnostic.span);
        if !is_repeat && self.damaged_members <= MAX_DAMAGED_MEMBERS {
            self.diagnostics.push(diagnostic);
        }
        Stop
    }

    fn fail(&mut self, message: impl Into<String>) -> Stop {
        self.report(Code::Syntax.error(self.token_span(), message))
    }

    fn expected(&mut self, wanted: &str) -> Stop {
        let token = self.peek();
        let text = self.token_text();
        let mut span = self.token_span();
        if token == Token::Invalid {
            return self.invalid_token();
        }
        let found = match token {
            Token::Name | Token::Number | Token::Reserved if text.len() < 60 => format!("`{text}`"),
            _ => token.description().into(),
        };
        // What is missing from the end of a line is reported on that line.
        if self.at > 0 && self.starts_line() && wanted.starts_with('`') {
            span.start = self.end();
            span.end = self.end();
        }
        let mut error = Code::Syntax.error(span, format!("expected {wanted}, found {found}"));
        let ends_name = matches!(self.ahead(1), Token::Colon | Token::Semicolon | Token::Equals);
        if token.is_keyword() && (wanted == Token::Name.description() || ends_name) {
            error = error.with_help(format!("{found} is a keyword; as a name, write `'{text}'`"));
        }
        self.report(error)
    }

    fn invalid_token(&mut self) -> Stop {
        let first = self.token_text().chars().next().unwrap_or_default();
        let message = match first {
            '/' => "this comment is never closed".into(),
            '"' => "this string is never closed".into(),
            '\'' => "this quoted name is not closed on its line".into(),
            _ => format!("unexpected character `{}`", first.escape_debug()),
        };
        let span = Span { end: self.start() + first.len_utf8() as u32, ..self.token_span() };
        self.report(Code::Syntax.error(span, message))
    }

    fn too_deep(&mut self) -> Stop {
        let message = format!("this is nested more than {MAX_NESTING} levels deep");
        self.report(Code::Limit.error(self.token_span(), message))
    }

    /// Runs a rule that can contain itself.
    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let parsed = super::with_stack(|| rule(self));
        self.depth -= 1;
        parsed
    }

    /// Past the limit, skips the rest of the file: it is most likely not SysML at all.
    fn count_damage(&mut self) {
        if self.damaged_members == MAX_DAMAGED_MEMBERS {
            let message = format!(
                "more than {MAX_DAMAGED_MEMBERS} syntax errors: the rest of this file is not read"
            );
            self.report(Code::Limit.error(self.token_span(), message));
            self.at = self.lexemes.len() - 1;
        }
        self.damaged_members += 1;
    }

    /// Skips the rest of a damaged member that began at token `first`.
    fn recover(&mut self, first: usize) {
        let mut depth = 0_usize;
        loop {
            let is_next_member = depth == 0 && self.at > first && self.starts_member();
            match self.peek() {
                Token::EndOfFile => return,
                Token::CloseBrace if depth == 0 => return,
                _ if is_next_member && self.starts_line() => return,
                Token::Name if self.may_be_declared() => {
                    self.tree.skipped_names.push(unquote(self.token_text()));
                }
                _ => {}
            }
            match self.bump() {
                Token::OpenBrace => depth += 1,
                Token::CloseBrace if depth > 1 => depth -= 1,
                Token::CloseBrace => {
                    self.eat(Token::Semicolon);
                    return;
                }
                Token::Semicolon | Token::Prose if depth == 0 => return,
                _ => {}
            }
        }
    }

    fn decl(&mut self, id: DeclId) -> &mut Decl<'s> {
        &mut self.tree.decls[id]
    }

    /// Starts a declaration at the next token.
    fn open(&mut self, owner: DeclId) -> DeclId {
        let span = Span { end: self.start(), ..self.token_span() };
        self.tree.decls.push(Decl { owner: owner as u32, span, ..Decl::default() });
        self.tree.decls.len() - 1
    }

    /// Ends a declaration's span at the last token, unless it has already ended.
    fn close(&mut self, id: DeclId) {
        let end = self.end();
        let span = &mut self.decl(id).span;
        if span.end == span.start {
            span.end = end.max(span.start);
        }
    }

    /// The next token, as a node.
    fn leaf(&mut self, kind: NodeKind) -> NodeId {
        let leaf = Node::leaf(kind, self.token_text(), self.start());
        self.bump();
        self.tree.add_node(leaf)
    }

    /// A node without operands, from `start` to the last token.
    fn spanning(&mut self, kind: NodeKind, start: u32) -> NodeId {
        let text = &self.text[start as usize..self.end().max(start) as usize];
        self.tree.add_node(Node::leaf(kind, text, start))
    }

    /// A node that stands for a declaration which the text implies.
    fn known(&mut self, decl: DeclId, start: u32) -> NodeId {
        let node = self.spanning(NodeKind::Known, start);
        self.tree.nodes[node].first = decl as u32;
        node
    }

    /// A node from `start` to the last token.
    fn node(&mut self, kind: NodeKind, start: u32, operands: &[NodeId]) -> Parsed<NodeId> {
        let mut next = NONE;
        let mut height = 0;
        for &operand in operands.iter().rev() {
            let node = &mut self.tree.nodes[operand];
            node.next = std::mem::replace(&mut next, operand as u32);
            height = height.max(node.height + 1);
        }
        if usize::from(height) > MAX_NESTING {
            return Err(self.too_deep());
        }
        let id = self.spanning(kind, start);
        let node = &mut self.tree.nodes[id];
        node.first = next;
        node.height = height;
        Ok(id)
    }
}
