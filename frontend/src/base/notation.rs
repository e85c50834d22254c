//! What the printer and the parser of `.abd` must agree on: precedence, reserved words and literals.

use abd_kernel::{Dimension, Rational, RealFunction, TypeRole};

use crate::base::units;

/// The version of the language, which a file may state as `abd 1`.
pub(crate) const VERSION: u32 = 1;

pub(crate) const ROLES: [(&str, TypeRole); 4] = [
    ("usage", TypeRole::Usage),
    ("variant", TypeRole::Variant),
    ("variation", TypeRole::Variation),
    ("auxiliary", TypeRole::Auxiliary),
];

/// These words are not reserved: a theory's own name comes first, and then `ABD::` before the word reaches the function.
pub(crate) const FUNCTIONS: [(&str, RealFunction); 8] = [
    ("sqrt", RealFunction::Sqrt),
    ("exp", RealFunction::Exp),
    ("ln", RealFunction::Ln),
    ("sin", RealFunction::Sin),
    ("cos", RealFunction::Cos),
    ("atan", RealFunction::Atan),
    ("asin", RealFunction::Asin),
    ("pow", RealFunction::Power),
];

pub fn function_name(function: RealFunction) -> &'static str {
    word_for(&FUNCTIONS, function)
}

/// The word that a table has for a value, and nothing if it has none.
pub(crate) fn word_for<T: PartialEq>(table: &[(&'static str, T)], value: T) -> &'static str {
    table.iter().find(|(_, listed)| *listed == value).map_or("", |(word, _)| word)
}

/// How tightly a construction binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Binder,
    Iff,
    Implies,
    Or,
    And,
    Not,
    Relation,
    Restriction,
    Sum,
    Product,
    Prefix,
    Postfix,
}

/// Words that are names only in quotes. A word that starts a declaration is free elsewhere.
pub(crate) fn is_reserved(word: &str) -> bool {
    const RESERVED: [&str; 39] = [
        "forall", "exists", "if", "then", "else", "iff", "implies", "or", "and", "not", "subtype",
        "some", "only", "min", "max", "exactly", "o", "in", "by", "where", "true", "false",
        "Thing", "NoThing", "parts", "identity", "disjoint", "inverse", "restrict", "slice",
        "proj", "case", "floor", "sum", "count", "size", "Number", "Boolean", "Text",
    ];
    RESERVED.contains(&word)
}

pub(crate) fn starts_word(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

pub(crate) fn continues_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn is_word(text: &str) -> bool {
    text.starts_with(starts_word) && text.chars().all(continues_word)
}

/// A qualified name, with quotes around each segment that needs them.
pub(crate) fn qualified(name: &str) -> String {
    let segment = |text: &str| match is_word(text) && !is_reserved(text) {
        true => text.to_owned(),
        false => quoted(text, '\''),
    };
    name.split("::").map(segment).collect::<Vec<_>>().join("::")
}

/// The name of an assumption, which needs no quotes for its hyphens.
pub(crate) fn hyphenated(name: &str) -> String {
    if name.split('-').all(is_word) { name.to_owned() } else { quoted(name, '\'') }
}

/// The text on one line between two `quote`s, with nothing that a terminal would act on.
pub(crate) fn quoted(text: &str, quote: char) -> String {
    let mut out = String::from(quote);
    for c in text.chars() {
        match c {
            '\n' => out.push_str("\\n"),
            _ if c == quote || c == '\\' => out.extend(['\\', c]),
            _ if c.is_control() => out.extend(c.escape_unicode()),
            _ => out.push(c),
        }
    }
    out.push(quote);
    out
}

/// An exact value in coherent SI units: `413.7 kg`, `2 [m/s^2]`, or `830 kg / 3`.
pub fn quantity(value: &Rational, dimension: Dimension) -> String {
    let unit = match units::symbol(dimension) {
        symbol if symbol.is_empty() => symbol,
        symbol if is_word(&symbol) => format!(" {symbol}"),
        symbol => format!(" [{symbol}]"),
    };
    let digits = decimal(value).unwrap_or_else(|| value.to_string());
    match digits.split_once('/') {
        Some((above, below)) => format!("{above}{unit} / {below}"),
        None => digits + &unit,
    }
}

/// The value in decimal digits, if a few places give it exactly.
pub fn decimal(value: &Rational) -> Option<String> {
    const MAX_PLACES: usize = 60;
    let ten = Rational::from(10);
    let scaled = std::iter::successors(Some(value.clone()), |value| Some(value * &ten));
    let (places, whole) = scaled.take(MAX_PLACES).enumerate().find(|(_, v)| v.is_integer())?;
    let digits = whole.to_string();
    if places == 0 {
        return Some(digits);
    }
    let (sign, digits) = digits.split_at(usize::from(digits.starts_with('-')));
    let padded = "0".repeat((places + 1).saturating_sub(digits.len())) + digits;
    let (before, after) = padded.split_at(padded.len() - places);
    Some(format!("{sign}{before}.{after}"))
}

/// A hint at the candidate that `word` is most likely a slip for.
pub(crate) fn nearest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    const MAX_NAME_BYTES: usize = 200;
    let wanted = word.to_lowercase();
    let slips = word.len().div_ceil(4);
    let alike = candidates.into_iter().filter(|other| {
        *other != word && other.len().abs_diff(word.len()) <= slips && other.len() <= MAX_NAME_BYTES
    });
    let scored = alike.map(|other| (strsim::osa_distance(&wanted, &other.to_lowercase()), other));
    let (_, near) =
        scored.filter(|&(distance, _)| distance <= slips && distance < word.len()).min()?;
    Some(format!("did you mean `{near}`?"))
}
