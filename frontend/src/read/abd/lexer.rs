//! Text to tokens. What is no token is kept as one, so the parser reports it in its place.

use crate::base::notation::{continues_word, starts_word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    /// A name in single quotes.
    Quoted,
    Text,
    Number,
    /// Punctuation, or any other character.
    Mark,
    /// A comment, a name or a text that is never closed.
    Unclosed,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
    pub starts_line: bool,
}

const PAIRS: [&str; 6] = ["::", "->", "<=", ">=", "!=", ".."];

/// The last token is `End`.
pub(super) fn tokens(text: &str) -> Vec<Token> {
    let mut found = Vec::new();
    let mut at = 0;
    let mut starts_line = true;
    loop {
        let rest = &text[at..];
        if let Some(length) = blank(rest) {
            starts_line |= rest[..length].contains('\n');
            at += length;
            continue;
        }
        let (kind, length) = token(rest);
        found.push(Token { kind, start: at as u32, end: (at + length) as u32, starts_line });
        if kind == Kind::End {
            return found;
        }
        at += length;
        starts_line = false;
    }
}

fn run(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

/// The length of the space or the comment that `text` starts with.
fn blank(text: &str) -> Option<usize> {
    if text.starts_with("//") {
        Some(run(text, |c| c != '\n'))
    } else if let Some(comment) = text.strip_prefix("/*") {
        Some(comment.find("*/")? + "/**/".len())
    } else {
        Some(run(text, char::is_whitespace)).filter(|&length| length > 0)
    }
}

fn token(text: &str) -> (Kind, usize) {
    match text.chars().next() {
        None => (Kind::End, 0),
        Some(c) if starts_word(c) => (Kind::Word, run(text, continues_word)),
        Some('0'..='9') => (Kind::Number, number(text)),
        Some('\'') => quotation(text, '\'', Kind::Quoted),
        Some('"') => quotation(text, '"', Kind::Text),
        _ if text.starts_with("/*") => (Kind::Unclosed, text.len()),
        _ if PAIRS.iter().any(|pair| text.starts_with(pair)) => (Kind::Mark, 2),
        Some(c) => (Kind::Mark, c.len_utf8()),
    }
}

fn number(text: &str) -> usize {
    let digits = |from: usize| run(&text[from..], |c| c.is_ascii_digit());
    let extended = |end: usize, leads: &[&str]| {
        let leads = leads.iter().filter(|lead| text[end..].starts_with(**lead));
        let after = leads.map(|lead| end + lead.len()).find(|&after| digits(after) > 0);
        after.map_or(end, |after| after + digits(after))
    };
    extended(extended(digits(0), &["."]), &["e", "e-", "e+", "E", "E-", "E+"])
}

fn quotation(text: &str, quote: char, kind: Kind) -> (Kind, usize) {
    let mut is_escaped = false;
    for (at, c) in text.char_indices().skip(1) {
        match c {
            '\n' => return (Kind::Unclosed, at),
            _ if c == quote && !is_escaped => return (kind, at + 1),
            _ => is_escaped = c == '\\' && !is_escaped,
        }
    }
    (Kind::Unclosed, text.len())
}

/// What a quotation says, unless it has an escape that means nothing.
pub(super) fn unquoted(quotation: &str) -> Option<String> {
    let mut rest = &quotation[1..quotation.len() - 1];
    let mut out = String::new();
    while let Some((before, after)) = rest.split_once('\\') {
        let (meant, after) = match after.split_at_checked(1)? {
            ("n", after) => ('\n', after),
            ("u", after) => {
                let (code, after) = after.strip_prefix('{')?.split_once('}')?;
                (char::from_u32(u32::from_str_radix(code, 16).ok()?)?, after)
            }
            (mark @ ("\\" | "'" | "\""), after) => (mark.chars().next()?, after),
            _ => return None,
        };
        out.push_str(before);
        out.push(meant);
        rest = after;
    }
    Some(out + rest)
}
