//! The words and signs of a constraint's body, in each language's spelling.

use super::Parsed;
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

/// The families of language that give a sign different meanings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::read::sysml1) enum Language {
    Ocl,
    /// JavaScript and its kin.
    Script,
    Python,
    /// A language of people, which tools also state by default.
    Natural,
    Other,
}

impl Language {
    pub(crate) fn named(name: Option<&str>) -> Self {
        let name = name.unwrap_or_default().to_lowercase();
        let word = name.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
        match word {
            "ocl" => Self::Ocl,
            "javascript" | "js" | "ecmascript" | "java" | "c" | "groovy" | "beanshell" | "alf" => {
                Self::Script
            }
            "python" | "jython" => Self::Python,
            "english" | "natural" | "french" | "german" | "spanish" | "italian" => Self::Natural,
            _ => Self::Other,
        }
    }

    /// What follows the white space and the comments at the start of a text.
    fn skip_blanks(self, mut text: &str) -> &str {
        let line_comment = match self {
            Self::Ocl => "--",
            Self::Script => "//",
            Self::Python => "#",
            Self::Natural | Self::Other => return text.trim_start(),
        };
        loop {
            text = text.trim_start();
            if text.starts_with(line_comment) {
                text = text.split_once('\n').map_or("", |(_, after)| after);
            } else if let Some((_, after)) =
                text.strip_prefix("/*").and_then(|it| it.split_once("*/"))
            {
                text = after;
            } else {
                return text;
            }
        }
    }
}

/// Words, numbers and operators. A line break is `;` between a finished operand and a word.
pub(super) fn tokens(body: &str, language: Language) -> Parsed<Vec<&str>> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut tokens = Vec::<&str>::new();
    let mut rest = language.skip_blanks(body);
    while let Some(first) = rest.chars().next() {
        // `--` is no operator: it is a comment, a decrement or two signs, by language.
        let pairs = ["==", "!=", "<>", "<=", ">=", "&&", "||", "**", "->", "--"];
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
        if token == "^" && matches!(language, Language::Script | Language::Python) {
            return Err("`^` is not a power in its language".to_owned());
        }
        rest = language.skip_blanks(after);
        tokens.push(token);
        let next_word = rest.split(|c| !is_word(c)).next().unwrap_or_default();
        let ends_operand = token == ")" || is_word(first) && operator(token).is_none();
        let ends_line = after[..after.len() - rest.len()].contains('\n');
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
