//! Text to tokens, in one pass over bytes. It never fails: the parser reports `Token::Invalid`.

use super::token::{Lexeme, Token};

/// The tokens of `text`, ending with `Token::EndOfFile`. The text is shorter than 4 GB.
pub(super) fn tokenize(text: &str) -> Vec<Lexeme> {
    let mut lexemes = Vec::with_capacity(text.len() / 3 + 1);
    // A comment is a token only where it is the body of what came before it.
    let mut wants_prose = false;
    let last_close = memchr::memmem::find_iter(text.as_bytes(), "*/").last().unwrap_or(0);
    let mut start = 0;
    while let Some(first) = text.as_bytes().get(start) {
        if first.is_ascii_whitespace() {
            start += 1;
            continue;
        }
        let (token, length) = scan(&text[start..], start < last_close);
        if let Some(token) = token.filter(|&token| token != Token::Prose || wants_prose) {
            wants_prose = match token {
                Token::Doc | Token::Comment | Token::Language | Token::Locale => true,
                Token::Prose | Token::Semicolon | Token::OpenBrace | Token::CloseBrace => false,
                _ => wants_prose,
            };
            lexemes.push(Lexeme { token, start: start as u32, end: (start + length) as u32 });
        }
        start += length;
    }
    let end = lexemes.last().map_or(0, |last| last.end);
    lexemes.push(Lexeme { token: Token::EndOfFile, start: end, end });
    lexemes
}

/// The token that `rest` starts with, or `None` for a note or a space, and its length.
/// Without `has_close`, no `*/` is left to look for.
#[inline]
fn scan(rest: &str, has_close: bool) -> (Option<Token>, usize) {
    let (token, length) = match rest.as_bytes() {
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => word(rest),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => number(rest.as_bytes()),
        [b'\'', ..] => quoted(rest.as_bytes(), Token::Name),
        [b'"', ..] => quoted(rest.as_bytes(), Token::String),
        [b'/', b'/', tail @ ..] => {
            // A `//*` that nothing closes is a note of one line, such as a row of stars.
            let block =
                (has_close && tail.starts_with(b"*")).then(|| rest[3..].find("*/")).flatten();
            let line = || rest.find('\n').unwrap_or(rest.len());
            return (None, block.map_or_else(line, |at| at + 5));
        }
        [b'/', b'*', ..] => {
            rest[2..].find("*/").map_or((Token::Invalid, rest.len()), |at| (Token::Prose, at + 4))
        }
        [0x80..=0xff, ..] => match rest.chars().next().unwrap_or_default() {
            letter if letter.is_alphabetic() => word(rest),
            space if space.is_whitespace() || space == '\u{feff}' => {
                return (None, space.len_utf8());
            }
            other => (Token::Invalid, other.len_utf8()),
        },
        bytes => sign(bytes),
    };
    (Some(token), length)
}

fn word(rest: &str) -> (Token, usize) {
    let lowercase = rest.bytes().take_while(u8::is_ascii_lowercase).count();
    let is_plain = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_';
    let mut length = lowercase + rest.as_bytes()[lowercase..].iter().take_while(is_plain).count();
    if rest.as_bytes().get(length).is_some_and(|byte| !byte.is_ascii()) {
        let tail = &rest[length..];
        length += tail.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(tail.len());
    }
    (if length == lowercase { Token::of_word(&rest[..length]) } else { Token::Name }, length)
}

fn number(bytes: &[u8]) -> (Token, usize) {
    let digits =
        |from: usize| from + bytes[from..].iter().take_while(|b| b.is_ascii_digit()).count();
    let mut end = digits(0);
    if let [b'.', b'0'..=b'9', ..] = bytes[end..] {
        end = digits(end + 1);
    }
    end = match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(end + 2),
        _ => end,
    };
    (Token::Number, end)
}

/// A string may span lines. A name may not, so that a stray apostrophe costs one line.
fn quoted(bytes: &[u8], token: Token) -> (Token, usize) {
    let mut at = 1;
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'\\' => at += 2,
            b'\n' if token == Token::Name => break,
            _ if byte == bytes[0] => return (token, at + 1),
            _ => at += 1,
        }
    }
    (Token::Invalid, at.min(bytes.len()))
}

fn sign(bytes: &[u8]) -> (Token, usize) {
    use Token::*;
    match bytes {
        [b':', b':', b'>', ..] => (ReferencesSign, 3),
        [b':', b'>', b'>', ..] => (RedefinesSign, 3),
        [b'=', b'=', b'=', ..] => (Same, 3),
        [b'!', b'=', b'=', ..] => (NotSame, 3),
        [b':', b':', ..] => (Scope, 2),
        [b':', b'>', ..] => (SubsetsSign, 2),
        [b':', b'=', ..] => (Becomes, 2),
        [b'=', b'=', ..] => (Equal, 2),
        [b'=', b'>', ..] => (CrossesSign, 2),
        [b'!', b'=', ..] => (NotEqual, 2),
        [b'<', b'=', ..] => (LessOrEqual, 2),
        [b'>', b'=', ..] => (GreaterOrEqual, 2),
        [b'*', b'*', ..] => (StarStar, 2),
        [b'.', b'.', ..] => (DotDot, 2),
        [b'.', b'?', ..] => (DotQuestion, 2),
        [b'-', b'>', ..] => (Arrow, 2),
        [b'?', b'?', ..] => (Otherwise, 2),
        [b'@', b'@', ..] => (AtAt, 2),
        _ => (single_sign(bytes[0]), 1),
    }
}

fn single_sign(byte: u8) -> Token {
    use Token::*;
    match byte {
        b';' => Semicolon,
        b',' => Comma,
        b'{' => OpenBrace,
        b'}' => CloseBrace,
        b'(' => OpenParen,
        b')' => CloseParen,
        b'[' => OpenBracket,
        b']' => CloseBracket,
        b':' => Colon,
        b'=' => Equals,
        b'<' => Less,
        b'>' => Greater,
        b'+' => Plus,
        b'-' => Minus,
        b'*' => Star,
        b'/' => Slash,
        b'%' => Percent,
        b'^' => Caret,
        b'~' => Tilde,
        b'&' => Ampersand,
        b'|' => Bar,
        b'.' => Dot,
        b'?' => Question,
        b'#' => Hash,
        b'@' => AtSign,
        b'$' => Dollar,
        _ => Invalid,
    }
}

/// The text that a quoted name or a string stands for, given what lies between its quotes.
pub(super) fn unescape(inner: &str) -> Box<str> {
    if !inner.contains('\\') {
        return inner.into();
    }
    let mut chars = inner.chars();
    let unescaped = std::iter::from_fn(|| match chars.next()? {
        '\\' => chars.next().map(|escaped| match escaped {
            'b' => '\u{8}',
            'f' => '\u{c}',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'v' => '\u{b}',
            other => other,
        }),
        plain => Some(plain),
    });
    unescaped.collect()
}

/// A name or a string without its quotes, if it has any.
pub(super) fn unquote(text: &str) -> &str {
    let inside = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    inside('\'').or_else(|| inside('"')).unwrap_or(text)
}
