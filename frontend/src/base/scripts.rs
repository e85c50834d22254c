//! Which names an opaque body may write to. Its language is not parsed, so this errs towards yes.

/// The signs that assign to the name before them, as far as they are not comparisons.
const ASSIGNMENTS: [&str; 14] =
    [":=", "+=", "-=", "*=", "/=", "%=", "|=", "&=", "^=", "**=", "<<=", ">>=", "++", "--"];

/// The words of a statement such as `set level to 3`.
const VERBS: [&str; 6] = ["set", "reset", "clear", "increment", "decrement", "assign"];

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Write<'a> {
    pub name: &'a str,
    /// Whether the name stands alone or after `self.`, and so is of the behaviour's own block.
    pub is_own: bool,
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

pub(crate) fn writes(body: &str) -> Vec<Write<'_>> {
    let mut found = Vec::new();
    let mut end = 0;
    let mut previous = "";
    while let Some(offset) = body[end..].find(is_word) {
        let start = end + offset;
        let gap = body[end..start].trim();
        end = body[start..].find(|c| !is_word(c)).map_or(body.len(), |length| start + length);
        let name = &body[start..end];
        let after = body[end..].trim_start();
        let is_member = gap.ends_with('.') || gap.ends_with("->");
        let is_own = !is_member || matches!(previous, "self" | "this");
        let is_marked = ["++", "--"].iter().any(|sign| gap.ends_with(sign))
            || gap.ends_with('&') && !gap.ends_with("&&")
            || gap.is_empty() && VERBS.iter().any(|verb| verb.eq_ignore_ascii_case(previous));
        if is_marked || is_assigned(after) {
            found.push(Write { name, is_own });
        }
        if let Some(name) = name.strip_prefix("set").filter(|_| after.starts_with('(')) {
            found.push(Write { name: name.trim_start_matches('_'), is_own });
        }
        previous = name;
    }
    // A tool's own functions take the name as a text: `ALH.setValue(tank, "level", 3)`.
    for quote in ['"', '\''] {
        let pieces: Vec<&str> = body.split(quote).collect();
        for pair in pieces.windows(2).filter(|pair| pair[0].trim_end().ends_with(['(', ',', '['])) {
            found.extend(pair[1].split('.').map(|name| Write { name, is_own: false }));
        }
    }
    found
}

/// Whether the text after a name assigns to it, to one of its members, or calls a method of it.
fn is_assigned(after: &str) -> bool {
    let rest = after.trim_start_matches([']', ')']).trim_start();
    let method = after.strip_prefix('.').or(after.strip_prefix("->"));
    let is_call = method.is_some_and(|it| it.trim_start_matches(is_word).starts_with('('));
    // `a, b = 1, 2` writes to both.
    let listed = after.trim_start_matches(|c| is_word(c) || ", ".contains(c));
    let is_equals = |text: &str| text.starts_with('=') && !text.starts_with("==");
    is_call
        || after.starts_with('[')
        || is_equals(rest)
        || after.starts_with(',') && is_equals(listed)
        || ASSIGNMENTS.iter().any(|sign| rest.starts_with(sign))
}
