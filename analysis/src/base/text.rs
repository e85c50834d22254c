//! Plain text that reports hold.

/// The most names listed for a user to choose from.
const MAX_CANDIDATES: usize = 10;

pub fn choose_from(names: impl ExactSizeIterator<Item = String>) -> String {
    let more = names.len().saturating_sub(MAX_CANDIDATES);
    let listed = names.take(MAX_CANDIDATES).collect::<Vec<_>>().join(", ");
    format!(
        "choose from {listed}{}",
        if more > 0 { format!(" and {more} more") } else { String::new() }
    )
}

/// `a, b and c`, or `a, b and 3 more` if there are more than `most`.
pub fn listed(mut items: Vec<String>, most: usize) -> String {
    if items.len() > most {
        let rest = items.split_off(most);
        items.push(format!("{} more", rest.len()));
    }
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}

/// `1 claim`, `2 claims`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Whether a terminal or a viewer would act on this character instead of showing it.
pub fn is_unsafe(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Source text on one line, cut to at most `width` characters.
pub fn one_line(text: &str, width: usize) -> String {
    let spaced = text.split_whitespace().flat_map(|word| " ".chars().chain(word.chars()));
    let mut line: Vec<char> = spaced.skip(1).take(width.saturating_add(1)).collect();
    if line.len() > width {
        line.truncate(width.saturating_sub(1));
        line.push('…');
    }
    line.into_iter().collect()
}
