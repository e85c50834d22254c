//! The words and signs of a constraint's body, in each language's spelling.

use super::{Language, Parsed};
use crate::model::blocks::Function;

pub(super) const COMPARISON: u8 = 4;
pub(super) const UNARY: u8 = 7;

/// How tightly an infix operator binds, and what it means.
pub(super) fn operator(token: &str) -> Option<(u8, Function)> {
    Some(match token {
        "implies" => (1, Function::Implies),
        "or" | "||" | "|" => (2, Function::Or),
        "and" | "&&" | "&" => (3, Function::And),
        "=" | "==" => (COMPARISON, Function::Equal),
        "!=" | "<>" | "≠" => (COMPARISON, Function::NotEqual),
        "<" => (COMPARISON, Function::Less),
        "<=" | "≤" => (COMPARISON, Function::LessOrEqual),
        ">" => (COMPARISON, Function::Greater),
        ">=" | "≥" => (COMPARISON, Function::GreaterOrEqual),
        "+" => (5, Function::Add),
        "-" => (5, Function::Subtract),
        "*" => (6, Function::Multiply),
        "/" => (6, Function::Divide),
        "^" | "**" => (UNARY + 1, Function::Power),
        _ => return None,
    })
}

/// Words, numbers and operators. A line break is `;` between a finished operand and a word.
pub(super) fn tokens(body: &str, language: Language) -> Parsed<Vec<&str>> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut tokens = Vec::<&str>::new();
    let mut rest = language.skip_blanks(body);
    let mut depth = 0;
    while let Some(first) = rest.chars().next() {
        // `--` is no operator: it is a comment, a decrement or two signs, by language.
        let pairs = ["==", "!=", "<>", "<=", ">=", "&&", "||", "**", "->", "--", "::"];
        let length = if first.is_ascii_digit() {
            number_length(rest)
        } else if is_word(first) {
            rest.find(|c| !is_word(c)).unwrap_or(rest.len())
        } else if pairs.iter().any(|pair| rest.starts_with(pair)) {
            2
        } else {
            first.len_utf8()
        };
        let (token, after) = rest.split_at(length);
        language.check_token(token)?;
        depth += i32::from(token == "(") - i32::from(token == ")");
        rest = language.skip_blanks(after);
        tokens.push(token);
        let next_word = rest.split(|c| !is_word(c)).next().unwrap_or_default();
        let ends_operand = token == ")" || is_word(first) && operator(token).is_none();
        let ends_line = after[..after.len() - rest.len()].contains('\n');
        let is_cut = ends_line && ends_operand && depth == 0 && language.ends_at_line_break();
        if is_cut && rest.starts_with(['+', '-']) {
            return Err("a line that starts with a sign is a new statement in its language".into());
        }
        if ends_line && ends_operand && !next_word.is_empty() && operator(next_word).is_none() {
            tokens.push(";");
        }
    }
    Ok(tokens)
}

fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let continues = |at: usize| match bytes[at] {
        b'0'..=b'9' | b'.' | b'e' | b'E' => true,
        b'+' | b'-' => bytes[at - 1].eq_ignore_ascii_case(&b'e'),
        _ => false,
    };
    (1..bytes.len()).find(|&at| !continues(at)).unwrap_or(bytes.len())
}
