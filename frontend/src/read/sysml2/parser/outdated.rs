//! Notation from earlier drafts of the standard that has one plain meaning. It gets a warning.
//!
//! Most of it is turned into today's tokens before the parser starts. None of it is valid today.
//!
//! ```text
//! 75 @[kg]        75 [kg]
//! a && b          a and b
//! ```

use super::{Parsed, Parser};
use crate::base::Code;
use crate::base::source::{Diagnostic, FileId, Span};
use crate::model::blocks::Kind;
use crate::read::sysml2::token::Lexeme;
use crate::read::sysml2::token::Token::{self, *};
use crate::read::sysml2::tree::{DeclId, LinkKind};

/// Today's tokens for the first few of some older ones.
struct Rewrite {
    taken: usize,
    new: Vec<Lexeme>,
    what: &'static str,
    instead: &'static str,
}

fn warning(span: Span, what: &str, instead: &str) -> Diagnostic {
    let message = format!("{what} is from an earlier draft of SysML v2");
    Code::Outdated.warning(span, message).with_help(format!("write {instead}"))
}

/// The tokens in today's notation, and a warning for each change.
pub(super) fn modernise(
    old: Vec<Lexeme>,
    text: &str,
    file: FileId,
) -> (Vec<Lexeme>, Vec<Diagnostic>) {
    let mut new = Vec::new();
    let mut warnings = Vec::new();
    let mut copied = 0;
    let mut before = Semicolon;
    for (at, lexeme) in old.iter().enumerate() {
        if at >= copied
            && let Some(rewrite) = rewrite(before, &old[at..], text)
        {
            new.extend_from_slice(&old[copied..at]);
            new.extend(rewrite.new);
            copied = at + rewrite.taken;
            let span = Span { file, start: lexeme.start, end: old[copied - 1].end };
            warnings.push(warning(span, rewrite.what, rewrite.instead));
        }
        before = lexeme.token;
    }
    if warnings.is_empty() {
        return (old, warnings);
    }
    new.extend_from_slice(&old[copied..]);
    (new, warnings)
}

#[inline]
fn rewrite(before: Token, rest: &[Lexeme], text: &str) -> Option<Rewrite> {
    let [first, second, ..] = *rest else { return None };
    let change = |taken, tokens: &[Token], what, instead| {
        let new = tokens.iter().map(|&token| Lexeme { token, ..first }).collect();
        Some(Rewrite { taken, new, what, instead })
    };
    let word = |lexeme: Lexeme| &text[lexeme.start as usize..lexeme.end as usize];
    let are_joined = first.end == second.start;
    let starts_member = matches!(
        before,
        Semicolon
            | OpenBrace
            | CloseBrace
            | Prose
            | Public
            | Private
            | Protected
            | Abstract
            | In
            | Out
    );
    match (first.token, second.token) {
        (AtSign, OpenBracket) => change(1, &[], "`@` before a unit", "the unit in brackets alone"),
        (Ampersand, Ampersand) if are_joined => change(2, &[And], "`&&`", "`and`"),
        (Bar, Bar) if are_joined => change(2, &[Or], "`||`", "`or`"),
        (Invalid, Name | OpenParen) if word(first) == "!" => change(1, &[Not], "`!`", "`not`"),
        (OpenBrace, Name | Number | String) if before == Equals => braced_sequence(rest),
        (Name, Name)
            if word(first) == "id" && before.is_keyword() && word(second).starts_with('\'') =>
        {
            let new =
                vec![Lexeme { token: Less, ..first }, second, Lexeme { token: Greater, ..second }];
            Some(Rewrite { taken: 2, new, what: "`id`", instead: "the short name in `<` and `>`" })
        }
        (Name, Name | Def | Attribute | Ref | Part | Item | Port) if starts_member => {
            match (word(first), second.token) {
                ("stream", Name) => change(1, &[Flow], "`stream`", "`flow`"),
                ("block", Name) => change(1, &[Part, Def], "`block`", "`part def`"),
                ("block", Def) => change(1, &[Part], "`block`", "`part`"),
                ("value", Name) if word(second) == "type" && rest[2].token == Name => {
                    change(2, &[Attribute, Def], "`value type`", "`attribute def`")
                }
                ("value", Name) => change(1, &[Attribute], "`value`", "`attribute`"),
                ("readonly", _) => change(1, &[Constant], "`readonly`", "`constant`"),
                _ => None,
            }
        }
        _ => None,
    }
}

/// `= {a, b}`.
fn braced_sequence(rest: &[Lexeme]) -> Option<Rewrite> {
    let is_listed = |it: &&Lexeme| matches!(it.token, Name | Number | String | Scope | Dot | Comma);
    let end = 1 + rest[1..].iter().take_while(is_listed).count();
    if rest[end].token != CloseBrace || rest[..end].iter().all(|it| it.token != Comma) {
        return None;
    }
    let mut new = rest[..=end].to_vec();
    new[0].token = OpenParen;
    new[end].token = CloseParen;
    Some(Rewrite {
        taken: end + 1,
        new,
        what: "a sequence in braces",
        instead: "it in parentheses",
    })
}

impl Parser<'_, '_> {
    pub(super) fn warn_of_outdated(&mut self, span: Span, what: &str, instead: &str) {
        self.diagnostics.push(warning(span, what, instead));
    }

    /// What follows `alias` in `alias A::B as C`.
    pub(super) fn outdated_alias(&mut self, id: DeclId) -> Parsed {
        let target = self.qualified_name()?;
        self.tree.link(id, LinkKind::About, target);
        let span = self.token_span();
        self.expect(As)?;
        self.warn_of_outdated(span, "an alias with `as`", "`alias NAME for TARGET`");
        self.identification(id)
    }

    /// The `[0..1]` of `connect a[0..1] to b`. Authors also write `a[2]` for the second `a`. So one
    /// number is taken only in a bare `connect`, which has no rule to apply to the wrong members.
    pub(super) fn outdated_end_bounds(&mut self, connector: DeclId, end: DeclId) -> Parsed {
        if !self.is(OpenBracket) || self.decl(connector).kind != Kind::Connection {
            return Ok(());
        }
        let first =
            self.lexemes.partition_point(|it| it.start < self.tree.decls[connector].span.start);
        let is_bare = self.lexemes[first].token == Connect && self.scan(|_| false) == Semicolon;
        let is_range = self.ahead(1) == Star || self.ahead(2) == DotDot;
        if !is_bare && !is_range {
            return Ok(());
        }
        let start = self.start();
        self.multiplicity(end, LinkKind::CrossMultiplicity)?;
        let span = Span { file: self.file, start, end: self.end() };
        self.warn_of_outdated(
            span,
            "a multiplicity after an end",
            "it before the end; it is no index",
        );
        Ok(())
    }
}
