//! The text of requirements and comments, and the rules that are only text.

use quick_xml::escape::{resolve_predefined_entity, unescape_with};

use super::formula::Language;

/// The words that may stand beside a name in a formula or a script.
const KEYWORDS: [&str; 24] = [
    "and", "or", "xor", "not", "implies", "if", "then", "else", "elseif", "endif", "end", "in",
    "let", "inv", "context", "var", "return", "mod", "div", "int", "double", "float", "new", "def",
];

/// MagicDraw saves formatted text as HTML. Any other text is kept as it is.
pub(super) fn plain_text(text: &str) -> Box<str> {
    let text = text.trim();
    if !text.starts_with("<html") && !text.starts_with("<p>") {
        return text.into();
    }
    let body = text.split_once("</head>").map_or(text, |(_, body)| body);
    let mut plain = String::new();
    for piece in body.split('<') {
        let (tag, after) = piece.split_once('>').unwrap_or(("", piece));
        let name = tag.trim_matches('/').split(' ').next().unwrap_or_default();
        if matches!(name, "p" | "br" | "li" | "div" | "td" | "tr") {
            plain.push(' ');
        }
        let entity =
            |name: &str| resolve_predefined_entity(name).or((name == "nbsp").then_some(" "));
        plain.push_str(&unescape_with(after, entity).unwrap_or(after.into()));
    }
    crate::base::text::single_spaced(&plain).into()
}

/// Whether a body that is no formula that we can read is prose, and not a formula that we cannot.
/// Tools state `English` by default, so the language alone does not say.
pub(super) fn is_prose(body: &str, language: Language, is_feature: impl Fn(&str) -> bool) -> bool {
    let body = plain_text(body);
    let is_letter = |c: char| c.is_alphanumeric() || c == '_';
    let is_plain = |word: &&str| {
        word.starts_with(char::is_alphabetic)
            && word.trim_end_matches(['.', ',', ':']).chars().all(is_letter)
            && !KEYWORDS.contains(&word.to_lowercase().as_str())
    };
    let words: Vec<&str> = body.split_whitespace().collect();
    let has_sentence = words.windows(3).any(|run| run.iter().all(is_plain));
    let has_sign = body.contains(|c| "=<>≤≥≠&|!".contains(c))
        || words.iter().any(|word| matches!(*word, "xor" | "implies"));
    match language {
        Language::Natural => {}
        Language::Unstated => return has_sentence && !has_sign,
        _ => return false,
    }
    let names_feature = body.split(|c| !is_letter(c)).any(is_feature);
    let has_call = words.iter().any(|word| word.trim_start_matches('(').contains('('));
    if has_sentence || !has_sign && !(names_feature && (has_call || words.len() < 3)) {
        return true;
    }
    // `model == XX-3 code == v4` has signs, but no operator joins its two halves.
    let is_label = |rest: &[&str]| {
        let name = rest[0].split('=').next().unwrap_or_default();
        let is_compared =
            rest[0].contains('=') || rest.get(1).is_some_and(|it| it.starts_with('='));
        is_plain(&name) && is_compared
    };
    let is_unjoined = |at: usize| {
        let before = words[at - 1];
        is_plain(&before) && is_plain(&words[at])
            || before.ends_with(is_letter)
                && !KEYWORDS.contains(&before.to_lowercase().as_str())
                && is_label(&words[at..])
                && body.lines().count() == 1
    };
    // `v4.3` is neither a number nor a path.
    let has_version = body.split(|c| !is_letter(c) && c != '.').any(|word| {
        let mut members = word.split('.').skip(1);
        word.starts_with(char::is_alphabetic)
            && members.any(|it| it.starts_with(|c: char| c.is_ascii_digit()))
    });
    !names_feature && (has_version || (1..words.len()).any(is_unjoined))
}
