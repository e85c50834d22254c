//! A piece of SysML text without its layout and its comments.
//!
//! Baselines store hashes of the result, so it must not change. That is why the reader's lexer,
//! which grows with the language, is not used.

/// The words, numbers, quotations and signs of a text, with a space between each two.
pub fn words(text: &str) -> String {
    let mut found = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let comment = comment_length(rest);
        let length = comment.unwrap_or_else(|| word_length(rest, first));
        if comment.is_none() {
            found.push(&rest[..length]);
        }
        rest = rest[length..].trim_start();
    }
    // The brackets at an expression's ends follow from the rest, and a span may leave them out.
    found.join(" ").trim_start_matches(['(', ' ']).trim_end_matches([')', ';', ' ']).to_owned()
}

fn comment_length(text: &str) -> Option<usize> {
    for opening in ["/*", "//*"] {
        if let Some(at) = text.strip_prefix(opening).and_then(|rest| rest.find("*/")) {
            return Some(opening.len() + at + "*/".len());
        }
    }
    text.starts_with("//").then(|| text.find('\n').unwrap_or(text.len()))
}

fn word_length(text: &str, first: char) -> usize {
    let is_letter = |c: char| c.is_alphanumeric() || c == '_';
    if is_letter(first) {
        return text.find(|c| !is_letter(c)).unwrap_or(text.len());
    }
    if !matches!(first, '"' | '\'') {
        return first.len_utf8();
    }
    let mut is_escaped = false;
    for (at, c) in text.char_indices().skip(1) {
        if c == first && !is_escaped {
            return at + 1;
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::words;

    #[test]
    fn layout_and_comments_go_and_quotations_stay() {
        assert_eq!(words("(a.b<=2 /* c */ // d\n //* e\n f */ [kg])"), "a . b < = 2 [ kg ]");
        assert_eq!(words(r#"s=="a  \" //b"+'°  C"#), r#"s = = "a  \" //b" + '°  C"#);
        assert_ne!(words("(a or b) and c"), words("a or (b and c)"));
    }
}
